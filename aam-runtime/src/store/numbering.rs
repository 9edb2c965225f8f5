//! Numbers for things, from 0 in the order in which they are first seen.

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::hash::{BuildHasher, Hash};

/// It is also the list of those things.
pub struct Numbering<T> {
    items: Vec<T>,
    numbers: HashTable<usize>,
}

impl<T: Eq + Hash> Numbering<T> {
    pub fn number(&mut self, item: T) -> usize {
        self.find(&item).unwrap_or_else(|| {
            let hash = |number: &usize| FxBuildHasher.hash_one(&self.items[*number]);
            self.numbers.insert_unique(FxBuildHasher.hash_one(&item), self.items.len(), hash);
            self.items.push(item);
            self.items.len() - 1
        })
    }

    pub fn find(&self, item: &T) -> Option<usize> {
        self.numbers.find(FxBuildHasher.hash_one(item), |number| self.items[*number] == *item).copied()
    }
}

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Numbering { items: Vec::new(), numbers: HashTable::new() }
    }
}

impl<T> std::ops::Deref for Numbering<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items
    }
}
