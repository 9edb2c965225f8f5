//! `eq?` and `equal?` on values with parts.

use aam_runtime::{Console, Term};
use rustc_hash::FxHashSet;

use super::Title;
use super::inspect::{Identity, content, identity, part, title};
use super::limits::Pace;

/// How many pairs of parts `equal?` compares before it starts to look out for cycles.
const UNCHECKED_COMPARISONS: usize = 100_000;

#[inline]
pub fn same_object(_: &mut Console, a: &Term<'_>, b: &Term<'_>) -> bool {
    a.equals(*b)
}

/// Each reference to a library procedure makes a closure, and they are all the one procedure.
pub fn same_procedure(_: &mut Console, a: &Term<'_>, b: &Term<'_>) -> bool {
    a.equals(*b) || title(*a).is_some_and(|name| matches!(name, Title::Builtin(_)) && Some(name) == title(*b))
}

/// Two objects that have been met together before are taken as equal, which ends any cycle.
pub fn equal(console: &mut Console, a: &Term<'_>, b: &Term<'_>) -> bool {
    // Two values, or else two vectors and the index from which they have yet to be compared.
    let mut pending = vec![(*a, *b, None)];
    let (mut met, mut comparisons, mut pace) = (FxHashSet::default(), 0, Pace::default());
    while let Some((a, b, from)) = pending.pop() {
        let held = || size_of_val(&pending[..]) + 2 * met.capacity() * size_of::<[Identity; 2]>();
        if pace.turn(held).is_err() {
            return false;
        } else if let Some(index) = from {
            match (part(a, index), part(b, index)) {
                (Some(first), Some(second)) => pending.extend([(a, b, Some(index + 1)), (first, second, None)]),
                (None, None) => {}
                _ => return false,
            }
            continue;
        }
        let (Some(first), Some(second)) = (identity(a), identity(b)) else {
            if same_procedure(console, &a, &b) { continue } else { return false }
        };
        comparisons += 1;
        if first == second || comparisons > UNCHECKED_COMPARISONS && !met.insert([first, second]) {
            continue;
        }
        match (a.constructor(), b.constructor()) {
            ("pair", "pair") => pending
                .extend([1, 0].into_iter().filter_map(|index| Some((content(a, index)?, content(b, index)?, None)))),
            ("vector", "vector") | ("octets", "octets") => pending.push((a, b, Some(0))),
            _ => return false,
        }
    }
    true
}
