//! Hashes for the keys that a map cannot take as they are.

use std::hash::{Hash, Hasher};

use aam_runtime::{Console, Term};
use rustc_hash::FxHasher;

use super::inspect::{identity, part};
use super::{Char, Number, Symbol, Text};

/// How many values of a datum count, so that a cyclic one has a hash.
const HASHED_VALUES: usize = 256;

/// A natural number that needs no box.
fn finish(hasher: FxHasher) -> i64 {
    (hasher.finish() % (1 << 40)) as i64
}

/// The same for any two values that are `equal?`. It goes by levels, since keys often share a long first part.
pub fn of_contents(_: &mut Console, root: &Term<'_>) -> i64 {
    let (mut hasher, mut values, mut next) = (FxHasher::default(), vec![*root], 0);
    while let Some(&value) = values.get(next) {
        next += 1;
        if identity(value).is_some() {
            let room = HASHED_VALUES - values.len();
            values.extend((0..room).map_while(|index| part(value, index)));
            value.constructor().hash(&mut hasher);
        } else {
            let atom = (value.get::<Number>(), value.get::<Text>(), value.get::<Symbol>(), value.get::<Char>());
            (atom, value.get::<bool>()).hash(&mut hasher);
        }
    }
    finish(hasher)
}

pub fn of_identity(_: &mut Console, text: &Text) -> i64 {
    let mut hasher = FxHasher::default();
    text.address().hash(&mut hasher);
    finish(hasher)
}
