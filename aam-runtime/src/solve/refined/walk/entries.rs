//! The maps of a table, and whether a key must, may or cannot be in one.
//!
//! A missing key has the value `nothing`, so a key is a location like any other. A private map has a name for the
//! value of each key. Once it is published, the summary has `nothing` under a key if some map of that site lacked
//! it then, or if it is ever removed. A path knows more of a key that it has read or written, and of one that has
//! surely been put in a single map.

use super::Walk;
use super::path::{Custody, Path, Remembered, Source};
use super::rule::{Results, Thread};
use super::value::{NameId, Seen, Value};
use crate::solve::refined::planted::Flaw;
use crate::solve::refined::summary::{AddressKind, MemberId, Selector, SetId};
use crate::store::word::{Word, tag};
use crate::table::MapQuery;
use std::collections::BTreeMap;

/// By constant key.
pub type Entries = BTreeMap<Word, Value>;

/// A larger map is published, since each write copies a private one.
const MOST_PRIVATE_ENTRIES: usize = 64;
const NOTHING: Value = Value::known(Word::NOTHING);

impl Walk<'_, '_> {
    pub fn constant_key(&self, key: Option<Value>) -> Option<Word> {
        if let Some(Seen::Known(word)) = key.map(Value::seen) { self.summary.heap.constant_key(word) } else { None }
    }

    /// A key as a map keeps it.
    fn kept_key(&mut self, path: &Path, key: Value) -> Option<Value> {
        let key = self.resolved(path, key)?;
        Some(match key.seen() {
            Seen::Known(word) => Value::known(self.summary.heap.unwrap_literal(word)),
            Seen::Named(_) => key,
        })
    }

    /// The members of a set of keys, as a map keeps them.
    fn unwrapped(&mut self, keys: SetId) -> SetId {
        let keys = self.summary.list(keys);
        let unwrap = |member| match self.summary.members.as_word(member) {
            Some(word) => self.summary.members.word(self.summary.heap, self.summary.heap.unwrap_literal(word)),
            None => member,
        };
        let members = keys.into_iter().map(unwrap).collect();
        self.summary.tidy_set(members)
    }

    fn is_constant(&self, key: MemberId) -> bool {
        self.summary.members.as_word(key).is_some_and(|word| self.summary.heap.constant_key(word).is_some())
    }

    pub fn holding_entries(&mut self, entries: Entries) -> Custody {
        self.summary.work += entries.len() as u64 / 2;
        self.entries.push(entries);
        Custody::HoldsEntries(self.entries.len() as u32 - 1)
    }

    /// Each key that either of two private maps has, with its value in both.
    pub fn paired_entries(&self, both: [u32; 2]) -> BTreeMap<Word, [Value; 2]> {
        let both = both.map(|entries| &self.entries[entries as usize]);
        let pair = |key: &Word| (*key, both.map(|entries| entries.get(key).copied().unwrap_or(NOTHING)));
        both.into_iter().flat_map(Entries::keys).map(pair).collect()
    }

    pub fn fresh_map(&mut self, this: &mut Thread) -> Value {
        let site = self.site(this);
        let (map, empty) =
            (self.allocate(this, site, AddressKind::Map, None, Some(NOTHING)), self.holding_entries(Entries::new()));
        if let Seen::Named(name) = map.seen() {
            self.custodies.set(&mut this.path.custody, name, Some(empty));
        }
        map
    }

    fn private_entries(&self, path: &Path, map: NameId) -> Option<&Entries> {
        let Custody::HoldsEntries(entries) = self.custodies.get(path.custody, map)? else { return None };
        Some(&self.entries[entries as usize])
    }

    pub fn query(&mut self, this: &mut Thread, query: MapQuery, map: Value, key: Value) -> Option<Value> {
        let (Seen::Named(map), path) = (map.seen(), &mut this.path) else { return None };
        match query {
            MapQuery::Get => self.get(path, map, key),
            MapQuery::NextKey => self.next_key(this, map),
            MapQuery::Size => self.size(path, map, key),
            MapQuery::Border => self.any_size(key),
        }
    }

    fn get(&mut self, path: &mut Path, map: NameId, key: Value) -> Option<Value> {
        let key = self.kept_key(path, key)?;
        let value = self.value_under(path, map, key)?;
        if let Some(key) = self.constant_key(Some(key)) {
            *self.shared.notes.keys.entry(key).or_default() |= value != NOTHING;
        }
        Some(value)
    }

    fn value_under(&mut self, path: &mut Path, map: NameId, key: Value) -> Option<Value> {
        if let Some((entries, key)) = self.private_entries(path, map).zip(self.constant_key(Some(key))) {
            return self.resolved(path, entries.get(&key).copied().unwrap_or(NOTHING));
        }
        // What is found under a key with a name depends on what this path knows of that.
        let source = if matches!(key.seen(), Seen::Known(_)) { Source::Read } else { Source::Written };
        self.recall(path, map, Some(key), source, |walk, path, single| {
            let keys = walk.set_of(path, key);
            let keys = walk.unwrapped(keys);
            let Some(key) = keys.only().filter(|key| walk.is_constant(*key)) else {
                let values = walk.values_under(path, map, keys);
                return walk.one_of(values);
            };
            let value = walk.content(path, map, Selector::Under(key))?;
            match single {
                Some(map) if walk.is_present(path, map, key) => walk.without(path, value, Word::NOTHING).0,
                _ => Some(value),
            }
        })
    }

    /// All that the summary has under some keys.
    fn values_under(&mut self, path: &Path, map: NameId, keys: SetId) -> SetId {
        let (maps, mut values) = (self.set_of_name(path, map), SetId::EMPTY);
        for key in self.summary.list(keys) {
            let (own, missing) = match self.is_constant(key) {
                true => (Selector::Under(key), SetId::EMPTY),
                false => {
                    (Selector::UnderAny(self.summary.members.traits(key).tag), self.summary.set_of_word(Word::NOTHING))
                }
            };
            values =
                [self.load(maps, own), missing].into_iter().fold(values, |all, more| self.summary.union(all, more));
        }
        values
    }

    /// Whether a key has been put in a single map on this path, and no path removes it.
    fn is_present(&mut self, path: &Path, map: MemberId, key: MemberId) -> bool {
        path.gone.has(self.shared.singles.present_key(map, key)) && {
            let removed = self.load(SetId::of(map), Selector::Removed);
            self.summary.meet(SetId::of(key), removed).is_empty() || Flaw::RemovedKeys.is_planted()
        }
    }

    /// The path remembers that the key which it gives has a value.
    fn next_key(&mut self, this: &mut Thread, address: NameId) -> Option<Value> {
        let addresses = self.publish(&mut this.path, Value::named(address));
        let keys = self.load(addresses, Selector::Keys);
        let (mut results, values) =
            (Results::from_buf([(NOTHING, this.path.clone())]), self.values_under(&this.path, address, keys));
        let values = self.summary.filter_tags(values, |tag| tag != tag::NOTHING);
        if let Some((key, value)) = self.one_of(keys).zip(self.one_of(values)) {
            // Its name is not that of a part, so it is not a read that another path could take for its own.
            let (mut path, source) = (std::mem::take(&mut this.path), Source::Written);
            self.remember(
                &mut path,
                Remembered { address, index: Some(key), addresses, is_single: false, value, source },
            );
            results.push((key, path));
        }
        self.each(this, results)
    }

    fn size(&mut self, path: &Path, map: NameId, zero: Value) -> Option<Value> {
        let Seen::Known(zero) = zero.seen() else { return None };
        let values: Option<Vec<Value>> =
            self.private_entries(path, map).map(|entries| entries.values().copied().collect());
        let exact = values.filter(|values| values.iter().all(|value| !self.may_be_nothing(path, *value)));
        let size = exact.and_then(|values| Word::small(zero.tag(), values.len() as i64));
        size.map(Value::known).or_else(|| self.any_size(Value::known(zero)))
    }

    fn any_size(&mut self, zero: Value) -> Option<Value> {
        let Seen::Known(zero) = zero.seen() else { return None };
        let size = self.summary.heap.any_size(zero);
        let set = self.summary.set_of_word(size);
        self.one_of(set)
    }

    fn may_be_nothing(&mut self, path: &Path, value: Value) -> bool {
        let set = self.set_of(path, value);
        self.summary.filter_tags(set, |tag| tag != tag::NOTHING) != set
    }

    pub fn put(&mut self, this: &mut Thread, map: Value, key: Value, value: Value) -> Option<()> {
        let (Seen::Named(address), path) = (map.seen(), &mut this.path) else { return None };
        let key = self.kept_key(path, key)?;
        self.shared.notes.keys.extend(self.constant_key(Some(key)).map(|key| (key, true)));
        let private = self.private_entries(path, address).filter(|entries| entries.len() < MOST_PRIVATE_ENTRIES);
        if let Some((mut entries, key)) = private.cloned().zip(self.constant_key(Some(key))) {
            _ = if value == NOTHING { entries.remove(&key) } else { entries.insert(key, value) };
            let custody = self.holding_entries(entries);
            self.custodies.set(&mut path.custody, address, Some(custody));
            return Some(());
        }
        let [addresses, keys, values] = [map, key, value].map(|value| self.publish(path, value));
        let (keys, single) = (self.unwrapped(keys), self.single(addresses));
        for member in self.summary.list(addresses) {
            let member = self.summary.written_map(member);
            self.store_under(member, keys, values);
            if value == NOTHING {
                self.store(member, Selector::Removed, keys);
            }
        }
        if let Some((map, key)) = single.zip(keys.only()).filter(|(_, key)| value != NOTHING && self.is_constant(*key))
        {
            path.gone.set(self.shared.singles.present_key(map, key), true);
        }
        let (index, is_single) = (Some(key), single.is_some());
        self.note_written(path, Remembered { address, index, addresses, is_single, value, source: Source::Written });
        Some(())
    }

    fn store_under(&mut self, map: MemberId, keys: SetId, values: SetId) {
        for key in self.summary.list(keys) {
            let tag = self.summary.members.traits(key).tag;
            let own = if self.is_constant(key) { Selector::Under(key) } else { Selector::UnderVague(tag) };
            self.shared.notes.keys.extend(
                self.summary.members.as_word(key).filter(|_| own == Selector::Under(key)).map(|key| (key, true)),
            );
            [own, Selector::UnderAny(tag)].into_iter().for_each(|cell| self.store(map, cell, values));
        }
        if self.summary.exact_word(values) != Some(Word::NOTHING) {
            self.store(map, Selector::Keys, keys);
        }
    }

    /// Writes the cells of a map that was private. It leaves jobs.
    pub fn publish_entries(&mut self, path: &mut Path, map: MemberId, entries: u32) {
        let mut keys = Vec::new();
        for (key, value) in self.entries[entries as usize].clone() {
            let (key, values) = (self.summary.members.word(self.summary.heap, key), self.abstraction(path, value));
            self.store_under(map, SetId::of(key), values);
            // A key that only some paths have put there has `nothing` among its values.
            keys.push(key);
        }
        keys.sort_unstable();
        self.summary.note_first_keys(map, &keys);
    }
}
