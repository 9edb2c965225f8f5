//! Maps and sets that paths share. Forking a path copies nothing, and two paths are compared in time
//! that depends on what they have learnt since they parted.

use super::value::NameId;
use std::rc::Rc;

/// One version of a map, in its [`Maps`].
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct Map(u32);

#[derive(Clone, Copy)]
enum Node<V> {
    Empty,
    Leaf(NameId, V),
    /// By the next bit of the key, from the lowest up.
    Branch([Map; 2]),
}

pub struct Maps<V>(Vec<Node<V>>);

/// A key, and what each of two maps has for it.
pub type Difference<V> = (NameId, Option<V>, Option<V>);

impl<V> Default for Maps<V> {
    fn default() -> Maps<V> {
        Maps(vec![Node::Empty])
    }
}

fn side(key: NameId, depth: u32) -> usize {
    (key.0 >> depth & 1) as usize
}

impl<V: Copy + PartialEq> Maps<V> {
    #[inline]
    pub fn get(&self, mut map: Map, key: NameId) -> Option<V> {
        let mut depth = 0;
        loop {
            match &self.0[map.0 as usize] {
                Node::Branch(halves) => (map, depth) = (halves[side(key, depth)], depth + 1),
                Node::Leaf(own, value) if *own == key => return Some(*value),
                Node::Leaf(..) | Node::Empty => return None,
            }
        }
    }

    /// Gives a key a value, or takes it away.
    pub fn set(&mut self, map: &mut Map, key: NameId, value: Option<V>) {
        *map = self.changed(*map, key, value, 0);
    }

    fn changed(&mut self, map: Map, key: NameId, value: Option<V>, depth: u32) -> Map {
        let node = match (self.0[map.0 as usize], value) {
            (Node::Leaf(own, _), None) if own != key => return map,
            (Node::Empty | Node::Leaf(..), None) => return Map::default(),
            (Node::Empty, Some(value)) => Node::Leaf(key, value),
            (Node::Leaf(own, _), Some(value)) if own == key => Node::Leaf(key, value),
            _ => {
                let mut halves = self.halves(map, depth);
                halves[side(key, depth)] = self.changed(halves[side(key, depth)], key, value, depth + 1);
                Node::Branch(halves)
            }
        };
        self.0.push(node);
        Map(self.0.len() as u32 - 1)
    }

    fn halves(&self, map: Map, depth: u32) -> [Map; 2] {
        match self.0[map.0 as usize] {
            Node::Branch(halves) => halves,
            Node::Leaf(key, _) => [0, 1].map(|half| if half == side(key, depth) { map } else { Map::default() }),
            Node::Empty => [map; 2],
        }
    }

    pub fn differences(&self, left: Map, right: Map) -> Vec<Difference<V>> {
        let (mut found, mut pending) = (Vec::new(), smallvec::SmallVec::<[_; 32]>::from_slice(&[(left, right, 0)]));
        while let Some((left, right, depth)) = pending.pop() {
            match (self.0[left.0 as usize], self.0[right.0 as usize]) {
                _ if left == right => {}
                (Node::Leaf(key, value), Node::Empty) => found.push((key, Some(value), None)),
                (Node::Empty, Node::Leaf(key, value)) => found.push((key, None, Some(value))),
                (Node::Leaf(key, own), Node::Leaf(other_key, other)) if key == other_key => {
                    found.extend((own != other).then_some((key, Some(own), Some(other))));
                }
                _ => {
                    let halves = self.halves(left, depth).into_iter().zip(self.halves(right, depth));
                    pending.extend(halves.map(|(left, right)| (left, right, depth + 1)));
                }
            }
        }
        found
    }

    pub fn clear(&mut self) {
        self.0.truncate(1);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.0.as_slice())
    }
}

/// A set of small numbers.
#[derive(Clone, Default)]
pub struct Bits(Option<Rc<Vec<u64>>>);

impl Bits {
    fn words(&self) -> &[u64] {
        self.0.as_ref().map_or(&[], |words| words)
    }

    fn word(&self, index: usize) -> u64 {
        self.words().get(index).copied().unwrap_or(0)
    }

    pub fn has(&self, bit: usize) -> bool {
        self.word(bit / 64) >> (bit % 64) & 1 == 1
    }

    pub fn set(&mut self, bit: usize, is_set: bool) {
        if self.has(bit) != is_set {
            let words = Rc::make_mut(self.0.get_or_insert_default());
            words.resize(words.len().max(bit / 64 + 1), 0);
            words[bit / 64] ^= 1 << (bit % 64);
        }
    }

    /// Says whether that changed it.
    pub fn keep_common(&mut self, other: &Bits) -> bool {
        self.combine(other, |own, other| own & other)
    }

    /// Says whether that changed it.
    pub fn add_all(&mut self, other: &Bits) -> bool {
        self.combine(other, |own, other| own | other)
    }

    pub fn remove_all(&mut self, other: &Bits) {
        if self.0.is_some() && std::ptr::eq(self.words(), other.words()) {
            self.0 = None;
        }
        self.combine(other, |own, other| own & !other);
    }

    fn combine(&mut self, other: &Bits, operation: fn(u64, u64) -> u64) -> bool {
        if std::ptr::eq(self.words(), other.words()) {
            return false;
        }
        let indices = 0..self.words().len().max(other.words().len());
        let combined = |index| operation(self.word(index), other.word(index));
        let changes = indices.clone().any(|index| combined(index) != self.word(index));
        if changes {
            self.0 = Some(Rc::new(indices.map(combined).collect()));
        }
        changes
    }
}
