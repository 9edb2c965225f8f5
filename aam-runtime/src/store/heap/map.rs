//! The maps of a run. They live among the other terms, so the collector frees them like any other.
//!
//! A map is an array of the fields below. The keys 0 or 1, 2, 3 and so on are indices of its *dense* part.
//! Any other key is in its *entries*, in the order in which they were put there, and a few more than
//! [`SEARCHED`] of those get a hash table, the *index*. Removing a key only takes its value away, so a loop
//! over the keys can go on from it. Such gaps are closed when a new key needs their room.
//!
//! A base value that the program mentions is kept as the program's own word, so a constant key is found by its word alone.
//!
//! A key with an address in it is hashed by where that is, and the collector moves it: once when it grows
//! old, and at each full collection. The index is mended when such a key is next sought.

use super::run::follow;
use super::{Heap, RunHeap};
use crate::store::word::{Payload, Word, tag};
use crate::table::{MapQuery, Role};
use rustc_hash::FxHasher;
use std::hash::{Hash, Hasher};

#[derive(Clone, Copy)]
pub enum Field {
    /// An array of values, with `UNSET` for a key that is missing.
    Dense,
    /// How much of that is in use. Its spare bits have the tag of the keys.
    DenseEnd,
    /// An array of a key and a value, or `UNSET`, for each entry.
    Entries,
    EntriesEnd,
    /// An array with one more than the number of an entry, and some bits of its hash; or `UNSET` in a free place.
    Index,
    Size,
    /// No key has a position before this one. The positions of the entries follow those of the dense part.
    First,
    /// How many collections there had been when the index was last mended, and how many entries had old keys.
    MendedAt,
    MendedEnd,
}

const FIELDS: usize = Field::MendedEnd as usize + 1;
/// Where the elements of an array start.
pub const ELEMENTS: usize = 2;
const SEARCHED: usize = 8;
/// An entry may be in the index twice, from before and after its key grew old, and a third stays free.
const PLACES_FOR_AN_ENTRY: usize = 3;
/// How many terms of a key are hashed.
const HASHED_TERMS: usize = 24;

impl Word {
    /// A map is an array with this mark.
    pub(crate) fn is_map(self) -> bool {
        self.tag() == tag::ARRAY && self.spare() == 1
    }
}

fn raw(number: usize) -> Word {
    Word::new(tag::RAW, number)
}

struct Digest {
    hash: u64,
    /// It depends on where something is.
    may_move: bool,
}

impl Digest {
    fn mark(&self) -> usize {
        usize::from(self.hash as u16)
    }

    /// The places to try in turn, in an index of this length.
    fn places(&self, length: usize) -> impl Iterator<Item = usize> + use<> {
        let first = (((self.hash >> 32) * length as u64) >> 32) as usize;
        (first..length).chain(0..first)
    }
}

impl Heap {
    fn of_map(&self, map: Word, field: Field) -> Word {
        self.field(map, ELEMENTS + field as usize)
    }

    fn count(&self, map: Word, field: Field) -> usize {
        self.of_map(map, field).index()
    }

    fn part(&self, map: Word, field: Field) -> &[Word] {
        let array = self.of_map(map, field);
        if array == Word::NIL { &[] } else { &self.words[array.index() + ELEMENTS..][..self.field(array, 0).index()] }
    }

    pub(crate) fn map_size(&self, map: Word) -> usize {
        self.count(map, Field::Size)
    }

    /// Each key from a position on, with its position and its value.
    fn entries_from(&self, map: Word, first: usize) -> impl Iterator<Item = (usize, Word, Word)> + '_ {
        let (end, sort) = (self.count(map, Field::DenseEnd), self.of_map(map, Field::DenseEnd).spare() as u16);
        let (dense, entries) = (self.part(map, Field::Dense), self.part(map, Field::Entries));
        let at = move |position: usize| match position.checked_sub(end) {
            Some(entry) => Some((position, entries[2 * entry], entries[2 * entry + 1])),
            None => Some((position, Word::small(sort, position as i64)?, dense[position])),
        };
        (first..end + self.count(map, Field::EntriesEnd)).filter_map(at).filter(|(.., value)| *value != Word::UNSET)
    }

    /// The keys of a run's map in their order, with their values.
    pub(crate) fn entries(&self, map: Word) -> impl Iterator<Item = (Word, Word)> + '_ {
        self.entries_from(map, self.count(map, Field::First)).map(|(_, key, value)| (key, value))
    }

    /// The index that a key would have in the dense part.
    #[inline]
    fn dense_index(&self, map: Word, key: Word) -> Option<usize> {
        let (Payload::Small(index), end) = (key.payload(), self.of_map(map, Field::DenseEnd)) else { return None };
        let is_number = || end.index() == 0 && matches!(self.table.constructor(key.tag()).role, Role::Base(_));
        usize::try_from(index).ok().filter(|_| end.index() > 0 && usize::from(key.tag()) == end.spare() || is_number())
    }

    /// Keys that `==` finds equal have one hash.
    fn digest(&self, key: Word) -> Digest {
        if let Payload::Boxed(index) = key.payload()
            && let Some(known) = self.literal_hashes.get(index).filter(|_| self.is_base(key.tag()))
        {
            if known.get() == 0 {
                known.set(self.digest_parts(key).hash);
            }
            return Digest { hash: known.get(), may_move: false };
        }
        self.digest_parts(key)
    }

    /// Whether a key is equal to no other word in a map.
    #[inline]
    fn is_canonical(&self, key: Word) -> bool {
        match key.payload() {
            _ if !self.is_base(key.tag()) => matches!(key.tag(), tag::ADDRESS | tag::ARRAY),
            Payload::Boxed(index) => index < self.tree.boxes.len(),
            payload => payload != Payload::Any,
        }
    }

    /// The word that a map keeps for a key.
    pub(crate) fn as_key(&self, key: Word) -> Word {
        let is_made = self.is_base(key.tag()) && !self.is_canonical(key);
        is_made.then(|| self.as_literal(key)).flatten().unwrap_or(key)
    }

    fn digest_parts(&self, key: Word) -> Digest {
        let (mut hasher, mut may_move) = (FxHasher::default(), false);
        let mut pending = smallvec::SmallVec::<[Word; 8]>::from_slice(&[key]);
        for _ in 0..HASHED_TERMS {
            let Some(word) = pending.pop().map(|word| self.unwrap_literal(follow(self, word))) else { break };
            let constructor = self.table.constructor(word.tag());
            word.tag().hash(&mut hasher);
            match (&constructor.role, word.payload()) {
                (Role::Base(_), Payload::Boxed(index)) => self.boxes[index].hash(&mut hasher),
                (Role::Base(_), Payload::Any) => self.boxed(word).iter().for_each(|value| value.hash(&mut hasher)),
                (Role::Base(_), _) => word.hash(&mut hasher),
                _ if word.tag() == tag::VAR => self.field(word, 0).hash(&mut hasher),
                _ if word.tag() == tag::CONS => pending.extend(self.pair(word).into_iter().rev()),
                (Role::Syntax { .. }, _) if constructor.fields.is_empty() => {}
                (Role::Syntax { .. } | Role::Builtin, _) => {
                    may_move |= word.index() >= self.tree.words.len();
                    word.hash(&mut hasher);
                }
                _ => pending.extend(self.fields(word)[..constructor.fields.len()].iter().rev().copied()),
            }
        }
        // The places are picked by the high bits, which that hasher leaves alike for neighbouring numbers.
        Digest { hash: hasher.finish().wrapping_mul(0x9e37_79b9_7f4a_7c15), may_move }
    }
}

impl RunHeap {
    pub fn fresh_map(&mut self) -> Word {
        let map = self.array(FIELDS, raw(0)).with_spare(1);
        [Field::Dense, Field::Entries, Field::Index].into_iter().for_each(|part| self.set(map, part, Word::NIL));
        map
    }

    #[inline]
    pub fn query(&mut self, query: MapQuery, map: Word, key: Word) -> Word {
        let key = self.unwrap_literal(self.follow(key));
        let answer = match query {
            MapQuery::Get => self.position(map, key).map(|position| self.words[self.value_offset(map, position)]),
            MapQuery::NextKey => self.next_key(map, key),
            MapQuery::Size => Word::small(key.tag(), self.map_size(map) as i64),
            MapQuery::Border => Word::small(key.tag(), self.border(map, key)),
        };
        answer.filter(|word| *word != Word::UNSET).unwrap_or(Word::NOTHING)
    }

    /// The value under a key, or `NOTHING`.
    #[cfg(native)]
    #[inline]
    pub(crate) fn get(&mut self, map: Word, key: Word) -> Word {
        self.query(MapQuery::Get, map, key)
    }

    /// The same for a boxed value of the program's, with the number of its entry.
    #[cfg(native)]
    #[inline]
    pub(crate) fn get_constant(&mut self, map: Word, key: Word) -> (Word, Option<usize>) {
        let entry = self.entry(map, key);
        let value = entry.map(|entry| self.part(map, Field::Entries)[2 * entry + 1]);
        (value.filter(|word| *word != Word::UNSET).unwrap_or(Word::NOTHING), entry)
    }

    /// Gives a key a value, or removes it if that is `NOTHING`.
    pub fn put(&mut self, map: Word, key: Word, value: Word) {
        let (key, value) = (self.unwrap_literal(self.follow(key)), self.follow(value));
        let (size, position) = (self.map_size(map), self.position(map, key));
        let place = position.map(|position| (position, self.value_offset(map, position)));
        match (place, value) {
            (Some((_, offset)), Word::NOTHING) if self.words[offset] != Word::UNSET => {
                self.words[offset] = Word::UNSET;
                return self.set(map, Field::Size, raw(size - 1));
            }
            (_, Word::NOTHING) => return,
            (Some((_, offset)), _) if self.words[offset] != Word::UNSET => return self.overwrite(offset, value),
            (Some((position, offset)), _) if position < self.count(map, Field::DenseEnd) => {
                self.overwrite(offset, value);
                self.set(map, Field::First, raw(position.min(self.count(map, Field::First))));
            }
            _ => {
                // A key that comes back is a new one, and goes last.
                place.into_iter().for_each(|(_, offset)| self.words[offset - 1] = Word::UNSET);
                self.insert(map, key, value);
            }
        }
        self.set(map, Field::Size, raw(size + 1));
    }

    fn set(&mut self, map: Word, field: Field, word: Word) {
        let offset = map.index() + ELEMENTS + field as usize;
        if word.tag() == tag::ARRAY { self.overwrite(offset, word) } else { self.words[offset] = word }
    }

    fn value_offset(&self, map: Word, position: usize) -> usize {
        match position.checked_sub(self.count(map, Field::DenseEnd)) {
            Some(entry) => self.count(map, Field::Entries) + ELEMENTS + 2 * entry + 1,
            None => self.count(map, Field::Dense) + ELEMENTS + position,
        }
    }

    /// Where a key is, or was until it was removed.
    #[inline]
    fn position(&mut self, map: Word, key: Word) -> Option<usize> {
        let end = self.count(map, Field::DenseEnd);
        self.dense_index(map, key).filter(|index| *index < end).or_else(|| Some(end + self.entry(map, key)?))
    }

    fn entry(&mut self, map: Word, key: Word) -> Option<usize> {
        let is_canonical = self.is_canonical(key);
        let is_key =
            |heap: &Self, own: Word| own == key || !is_canonical && own.tag() == key.tag() && heap.equal(own, key);
        let is_it = |heap: &Self, entry: usize| is_key(heap, heap.part(map, Field::Entries)[2 * entry]);
        if self.of_map(map, Field::Index) == Word::NIL {
            let entries = &self.part(map, Field::Entries)[..2 * self.count(map, Field::EntriesEnd)];
            return entries.chunks_exact(2).position(|entry| is_key(self, entry[0]));
        }
        let digest = self.digest(key);
        if digest.may_move {
            self.mend_index(map);
        }
        let index = self.part(map, Field::Index);
        let taken = digest.places(index.len()).map(|place| index[place]).take_while(|word| *word != Word::UNSET);
        taken
            .filter(|word| word.spare() == digest.mark())
            .map(|word| word.index() - 1)
            .find(|entry| is_it(self, *entry))
    }

    /// It looks first at the end of the dense part, and next just before that, since most lists change at their ends.
    fn border(&mut self, map: Word, zero: Word) -> i64 {
        let dense = self.of_map(map, Field::DenseEnd);
        let last = if dense.spare() == usize::from(zero.tag()) { dense.index().saturating_sub(1) as i64 } else { 0 };
        let mut has = |number: i64| {
            number == 0
                || Word::small(zero.tag(), number)
                    .is_some_and(|key| self.query(MapQuery::Get, map, key) != Word::NOTHING)
        };
        let (mut present, mut missing, mut stride) = (last, last + 1, 1);
        while !has(present) {
            (present, missing, stride) = ((present - stride).max(0), present, 2 * stride);
        }
        while has(missing) {
            (present, missing) = (missing, 2 * missing);
        }
        while missing - present > 1 {
            let middle = present.midpoint(missing);
            if has(middle) { present = middle } else { missing = middle }
        }
        present
    }

    fn next_key(&mut self, map: Word, key: Word) -> Option<Word> {
        let is_first = key == Word::NOTHING;
        let from = if is_first { self.count(map, Field::First) } else { self.position(map, key)? + 1 };
        let (position, next, _) = self.entries_from(map, from).next()?;
        if is_first {
            self.set(map, Field::First, raw(position));
        }
        Some(next)
    }

    /// Adds a key that has no position.
    fn insert(&mut self, map: Word, key: Word, value: Word) {
        let end = self.count(map, Field::DenseEnd);

        match self.dense_index(map, key) {
            Some(index) if index == end || (end, index) == (0, 1) => self.extend_dense(map, key, index, value),
            _ => self.add_entry(map, key, value),
        }
    }

    /// Takes the value of the entry for a number of the same sort as `like`.
    fn take_entry(&mut self, map: Word, like: Word, number: usize) -> Option<Word> {
        let entry = self.entry(map, Word::small(like.tag(), number as i64)?)?;
        let offset = self.value_offset(map, self.count(map, Field::DenseEnd) + entry);
        let value = Some(self.words[offset]).filter(|value| *value != Word::UNSET)?;
        self.words[offset - 1..=offset].fill(Word::UNSET);
        Some(value)
    }

    /// Puts a value at the end of the dense part, and after it those of the entries that go on from there.
    fn extend_dense(&mut self, map: Word, key: Word, mut index: usize, value: Word) {
        if index >= self.part(map, Field::Dense).len() && self.is_sparse(map) {
            // The map is used as a queue, and its dense part would grow for ever.
            let dense: Vec<_> = self.entries_from(map, 0).take_while(|(position, ..)| *position < index).collect();
            self.set(map, Field::Dense, Word::NIL);
            [Field::DenseEnd, Field::First].into_iter().for_each(|field| self.set(map, field, raw(0)));
            return dense
                .into_iter()
                .chain([(index, key, value)])
                .for_each(|(_, key, value)| self.add_entry(map, key, value));
        }
        self.set(map, Field::First, raw(index.min(self.count(map, Field::First))));
        let mut next = Some(value);
        while let Some(value) = next {
            if index >= self.part(map, Field::Dense).len() {
                let old = self.part(map, Field::Dense).to_vec();
                self.replace(map, Field::Dense, &old, (2 * index).max(4));
            }
            self.overwrite(self.count(map, Field::Dense) + ELEMENTS + index, value);
            index += 1;
            self.set(map, Field::DenseEnd, raw(index).with_spare(usize::from(key.tag())));
            next = self.take_entry(map, key, index);
        }
    }

    fn is_sparse(&self, map: Word) -> bool {
        let dense = self.part(map, Field::Dense);
        dense.len() > 4 * SEARCHED && dense.iter().filter(|value| **value != Word::UNSET).count() < dense.len() / 4
    }

    /// Gives a part a new array, which starts with these words.
    fn replace(&mut self, map: Word, part: Field, words: &[Word], length: usize) {
        let array = self.array(length, Word::UNSET);
        self.words[array.index() + ELEMENTS..][..words.len()].copy_from_slice(words);
        self.set(map, part, array);
    }

    fn add_entry(&mut self, map: Word, key: Word, value: Word) {
        let key = self.as_key(key);
        if 2 * self.count(map, Field::EntriesEnd) == self.part(map, Field::Entries).len() {
            self.close_gaps(map);
        }
        let entry = self.count(map, Field::EntriesEnd);
        if self.of_map(map, Field::Index) != Word::NIL {
            let digest = self.digest(key);
            if digest.may_move {
                self.mend_index(map);
            }
            self.enter(map, entry, &digest);
        }
        let offset = self.count(map, Field::Entries) + ELEMENTS + 2 * entry;
        self.overwrite(offset, key);
        self.overwrite(offset + 1, value);
        self.set(map, Field::EntriesEnd, raw(entry + 1));
    }

    /// Moves the entries that have values to an array with room for as many again.
    fn close_gaps(&mut self, map: Word) {
        let end = self.count(map, Field::DenseEnd);
        let kept: Vec<Word> = self.entries_from(map, end).flat_map(|(_, key, value)| [key, value]).collect();
        let room = kept.len().max(4);
        self.replace(map, Field::Entries, &kept, 2 * room);
        self.set(map, Field::EntriesEnd, raw(kept.len() / 2));
        self.set(map, Field::First, raw(end.min(self.count(map, Field::First))));
        self.set(map, Field::Index, Word::NIL);
        if room > SEARCHED {
            self.replace(map, Field::Index, &[], PLACES_FOR_AN_ENTRY * room);
            self.fill_index(map, true);
        }
    }

    fn enter(&mut self, map: Word, entry: usize, digest: &Digest) {
        let index = self.part(map, Field::Index);
        let free = digest.places(index.len()).find(|place| index[*place] == Word::UNSET);
        let offset = self.count(map, Field::Index) + ELEMENTS + free.expect("a third of the index is free");
        self.words[offset] = raw(entry + 1).with_spare(digest.mark());
    }

    /// Brings the index up to date: an empty one with every entry, or else with the keys that may have grown old.
    fn fill_index(&mut self, map: Word, is_empty: bool) {
        let end = self.count(map, Field::EntriesEnd);
        let is_wanted = |digest: &Digest| is_empty || digest.may_move;
        for entry in if is_empty { 0 } else { self.count(map, Field::MendedEnd) }..end {
            let key = self.part(map, Field::Entries)[2 * entry];
            if let Some(digest) = (key != Word::UNSET).then(|| self.digest(key)).filter(is_wanted) {
                self.enter(map, entry, &digest);
            }
        }
        self.set(map, Field::MendedAt, Word::wide(self.collector.collections));
        // After a new index is filled, any of its keys may still be young.
        self.set(map, Field::MendedEnd, raw(if is_empty { 0 } else { end }));
    }

    fn mend_index(&mut self, map: Word) {
        let mended_at = self.of_map(map, Field::MendedAt).wide_value();
        if mended_at < self.collector.last_full_collection {
            let (start, length) = (self.count(map, Field::Index) + ELEMENTS, self.part(map, Field::Index).len());
            self.words[start..][..length].fill(Word::UNSET);
            self.fill_index(map, true);
        } else if mended_at < self.collector.collections {
            self.fill_index(map, false);
        }
    }
}
