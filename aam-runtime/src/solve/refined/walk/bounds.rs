//! Orders between named integers, such as that of an index and a length.

use super::Walk;
use super::names::Definition;
use super::path::{Bound, Path};
use super::value::{NameId, Seen, Value};
use crate::solve::refined::questions::Question;
use crate::solve::refined::summary::SetId;
use crate::store::lattice::exact::{ANY_ORDER, EQUAL, GREATER, LESS, UNORDERED, ordering_bit};
use crate::store::word::Word;

/// How many bounds are chained to find one.
const LONGEST_CHAIN: u8 = 3;
/// Offsets stay far from where adding a few could overflow.
const LARGEST_OFFSET: i64 = 1 << 40;

impl Walk<'_, '_> {
    pub fn is_integer(&mut self, path: &Path, value: Value) -> bool {
        let (set, summary) = (self.set_of(path, value), &*self.summary);
        *self.shared.integers.entry(set).or_insert_with(|| {
            let is_integer = |word: Word| summary.heap.is_base(word.tag()) && summary.heap.is_integral(word);
            !set.is_empty()
                && summary.list(set).into_iter().all(|own| summary.members.as_word(own).is_some_and(is_integer))
        })
    }

    pub fn are_named_integers(&mut self, path: &Path, values: &[Value]) -> bool {
        values.iter().all(|value| matches!(value.seen(), Seen::Named(_)) && self.is_integer(path, *value))
    }

    /// A name for a result that is a named integer plus a constant.
    pub fn sum(&mut self, path: &Path, question: Question, operands: &[Value], set: SetId) -> Option<Value> {
        let Question::Rust(function) = question else { return None };
        let &[left, right] = operands else { return None };
        let (sign, name, constant) = match (self.shared.steps[function as usize]?, left.seen(), right.seen()) {
            (sign, Seen::Named(name), Seen::Known(constant)) => (sign, name, constant),
            (1, Seen::Known(constant), Seen::Named(name)) => (1, name, constant),
            _ => return None,
        };
        let (base, offset) = self.with_offset(name);
        let offset = offset.checked_add(self.summary.heap.as_integer(constant)?.checked_mul(sign)?)?;
        let is_number = self.summary.heap.is_base(self.summary.members.traits(self.summary.first(set)?).tag);
        let is_sum = is_number
            && (-LARGEST_OFFSET..LARGEST_OFFSET).contains(&offset)
            && self.is_integer(path, Value::named(name));
        is_sum.then(|| Value::named(self.names.add(Definition::Sum { set, base, offset })))
    }

    pub fn with_offset(&self, name: NameId) -> (NameId, i64) {
        if let Definition::Sum { base, offset, .. } = *self.names.get(name) { (base, offset) } else { (name, 0) }
    }

    /// How a value may compare with zero.
    pub fn sign(&mut self, path: &Path, value: Value) -> u8 {
        let set = self.set_of(path, value);
        let zero = self.summary.first(set).and_then(|member| Word::small(self.summary.members.traits(member).tag, 0));
        zero.map_or(ANY_ORDER, |zero| self.order_of_sets(path, value, Value::known(zero)))
    }

    /// How two values may compare.
    pub fn relation(&mut self, path: &Path, left: Value, right: Value) -> u8 {
        let mut possible = self.order_of_sets(path, left, right);
        if let (Seen::Named(own), Seen::Named(other)) = (left.seen(), right.seen())
            && self.are_named_integers(path, &[left, right])
        {
            for (own, other, above) in [(own, other, GREATER), (other, own, LESS)] {
                match self.chained(path, own, other) {
                    Some(..0) => possible &= !(above | EQUAL | UNORDERED),
                    Some(0) => possible &= !(above | UNORDERED),
                    _ => {}
                }
            }
        }
        possible
    }

    fn order_of_sets(&mut self, path: &Path, left: Value, right: Value) -> u8 {
        let sets = [left, right].map(|value| self.set_of(path, value));
        let summary = &mut *self.summary;
        *self.shared.orderings.entry(sets).or_insert_with(|| {
            let [left, right] = sets.map(|set| summary.list(set));
            summary.work += (left.len() * right.len()) as u64;
            let pairs = left.iter().flat_map(|left| right.iter().map(move |right| [*left, *right]));
            pairs.fold(0, |possible, pair| match pair.map(|member| summary.members.as_word(member)) {
                [Some(left), Some(right)] if left.tag() == right.tag() && summary.heap.is_base(left.tag()) => {
                    possible
                        | match [left, right].map(|word| summary.heap.as_integer(word)) {
                            [Some(left), Some(right)] => ordering_bit(left.cmp(&right)),
                            _ => summary.heap.orderings(left, right),
                        }
                }
                _ => ANY_ORDER,
            })
        })
    }

    /// The most that `left - right` can be, by the path's bounds.
    fn chained(&mut self, path: &Path, left: NameId, right: NameId) -> Option<i64> {
        fn search(bounds: &[Bound], left: NameId, right: NameId, length: u8) -> Option<i64> {
            if left == right || length == 0 {
                return (left == right).then_some(0);
            }
            let steps = bounds.iter().filter(|bound| bound.left == left);
            steps.filter_map(|bound| Some(bound.most + search(bounds, bound.right, right, length - 1)?)).min()
        }
        let [(left, up), (right, down)] = [left, right].map(|name| self.with_offset(name));
        self.summary.work += path.bounds.len() as u64 / 2;
        Some(search(&path.bounds, left, right, LONGEST_CHAIN)? + up - down)
    }

    /// -1 or 0, if `left - right` is surely at most that.
    pub fn most_difference(&mut self, path: &Path, left: Value, right: Value) -> Option<i64> {
        (self.is_integer(path, left) && self.is_integer(path, right)).then_some(())?;
        let possible = self.relation(path, left, right);
        (possible & GREATER == 0).then_some(if possible & EQUAL == 0 { -1 } else { 0 })
    }

    /// Whether a bound holds on a path.
    pub fn implies(&mut self, path: &Path, left: Value, right: Value, most: i64) -> bool {
        matches!((left.seen(), right.seen()), (Seen::Named(left), Seen::Named(right)) if self.chained(path, left, right).is_some_and(|own| own <= most))
            || self.most_difference(path, left, right).is_some_and(|own| own <= most)
    }

    /// Two named integers compare in one of these ways. It gives nothing if they cannot.
    pub fn learn_order(&mut self, path: &mut Path, left: Value, right: Value, orderings: u8) -> Option<()> {
        let (Seen::Named(own), Seen::Named(other)) = (left.seen(), right.seen()) else { return Some(()) };
        let possible = self.relation(path, left, right) & orderings & !UNORDERED;
        (possible != 0).then_some(())?;
        for (own, other, above) in [(own, other, GREATER), (other, own, LESS)] {
            if possible & above == 0 {
                let [(left, up), (right, down)] = [own, other].map(|name| self.with_offset(name));
                path.bounds.add(Bound { left, right, most: down - up - i64::from(possible & EQUAL == 0) });
            }
        }
        Some(())
    }
}
