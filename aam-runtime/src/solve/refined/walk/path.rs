//! What is known on one path through a region. Any of it may be forgotten, except which addresses are
//! private and which have been shared.

use super::cycles::RoundId;
use super::maps::{Bits, Map};
use super::value::{NameId, Value};
use crate::solve::refined::questions::Question;
use crate::solve::refined::summary::SetId;
use crate::store::word::Tag;
use std::rc::Rc;

#[derive(Clone, Default)]
pub struct Path {
    /// For some names, a smaller set than their definitions give.
    pub narrowed: Map,
    /// The [`Custody`] of the terms and addresses that the walk has made.
    pub custody: Map,
    pub memory: Recent<Remembered, 40>,
    pub answers: Recent<Answer, 12>,
    pub bounds: Recent<Bound, 16>,
    /// The first values of single addresses that have surely been overwritten.
    pub gone: Bits,
    /// The addresses of which the outermost region may have shared one.
    pub shared: Bits,
    /// Changes at each write to a shared address. Paths with one number have seen the same writes.
    pub writes: u32,
    /// The innermost loop that the path has gone through.
    pub round: Option<RoundId>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Custody {
    /// Only names lead to this address, so the summary need not know what it holds. An array has this
    /// at every index.
    Holds(Value),
    /// Likewise, for an array with a value for each index: their number among the walk's arrays.
    HoldsEach(u32),
    /// Likewise, for a map with only constant keys: the number of its entries among the walk's.
    HoldsEntries(u32),
    /// The summary has it, as this set.
    Shared(SetId),
}

/// What a shared address holds now.
#[derive(Clone, Copy, PartialEq)]
pub struct Remembered {
    pub address: NameId,
    pub index: Option<Value>,
    /// What the address may be.
    pub addresses: SetId,
    /// That is one location in a run, so every name for it finds this.
    pub is_single: bool,
    pub value: Value,
    pub source: Source,
}

/// How a path came to know what an address holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    /// The value got its name by being read there.
    Read,
    Written,
    /// The address held it when it was shared.
    Published,
}

/// A question that has had an answer with this tag, and will have it again.
#[derive(Clone, Copy, PartialEq)]
pub struct Answer {
    pub question: Question,
    pub operands: [Value; 2],
    pub count: u8,
    pub tag: Tag,
    /// Nothing can change the operands.
    pub is_lasting: bool,
}

/// `left - right <= most`, of integers.
#[derive(Clone, Copy, PartialEq)]
pub struct Bound {
    pub left: NameId,
    pub right: NameId,
    pub most: i64,
}

/// What one of two paths knew when they met, and the other did not.
pub struct Branch {
    pub narrowed: Vec<(NameId, SetId)>,
    pub answers: Vec<Answer>,
    pub bounds: Vec<Bound>,
}

/// The latest few facts of a kind, oldest first.
#[derive(Clone)]
pub struct Recent<T, const MOST: usize>(Option<Rc<Vec<T>>>);

impl<T, const MOST: usize> Default for Recent<T, MOST> {
    fn default() -> Self {
        Recent(None)
    }
}

impl<T, const MOST: usize> std::ops::Deref for Recent<T, MOST> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        self.0.as_ref().map_or(&[], |facts| facts)
    }
}

impl<T: Copy + PartialEq, const MOST: usize> Recent<T, MOST> {
    pub fn add(&mut self, fact: T) {
        if !self.contains(&fact) {
            let facts = Rc::make_mut(self.0.get_or_insert_default());
            if facts.len() == MOST {
                facts.remove(0);
            }
            facts.push(fact);
        }
    }

    /// Makes room for one more, and loses a fact that `is_dear` picks only if there is no other.
    pub fn make_room(&mut self, is_dear: impl Fn(&T) -> bool) {
        if self.len() == MOST {
            let index = self[..MOST / 2].iter().position(|fact| !is_dear(fact)).unwrap_or(0);
            Rc::make_mut(self.0.get_or_insert_default()).remove(index);
        }
    }

    pub fn retain(&mut self, mut keeps: impl FnMut(&T) -> bool) {
        if let Some(first) = self.iter().position(|fact| !keeps(fact)) {
            let later = self[first + 1..].iter().filter(|fact| keeps(fact));
            self.0 = Some(Rc::new(self[..first].iter().chain(later).copied().collect()));
        }
    }

    pub fn is_same(&self, other: &Self) -> bool {
        std::ptr::eq::<[T]>(&**self, &**other)
    }
}

impl<T: Copy + PartialEq, const MOST: usize> FromIterator<T> for Recent<T, MOST> {
    fn from_iter<I: IntoIterator<Item = T>>(facts: I) -> Self {
        let mut facts: Vec<T> = facts.into_iter().collect();
        facts.drain(..facts.len().saturating_sub(MOST));
        Recent((!facts.is_empty()).then(|| Rc::new(facts)))
    }
}
