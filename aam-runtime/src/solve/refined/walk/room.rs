//! The tables of a walk, emptied for the next. Growing them anew would take much of a short walk's time.

use super::cycles::Cycles;
use super::maps::Maps;
use super::names::Names;
use super::path::Custody;
use super::value::Value;
use super::{Pushed, Walk, dooms, states};
use crate::solve::refined::summary::SetId;
use rustc_hash::FxHashMap;

/// A walk that took more than this frees its tables.
const MOST_BYTES: usize = 4 << 20;

#[derive(Default)]
pub struct Room {
    pub(super) names: Names,
    pub(super) narrowings: Maps<SetId>,
    pub(super) custodies: Maps<Custody>,
    pub(super) cycles: Cycles,
    pub(super) waiting: states::Waiting,
    pub(super) spare_slots: Vec<Vec<Value>>,
    pub(super) pushed: Pushed,
    pub(super) fates: dooms::Fates,
}

/// Emptying a table takes time for all its room, so one that has far too much is made anew.
pub fn empty<K, V>(table: &mut FxHashMap<K, V>) {
    if table.capacity() > 16 * table.len() + 1024 { *table = FxHashMap::default() } else { table.clear() }
}

impl Walk<'_, '_> {
    pub(super) fn bytes(&self) -> usize {
        self.names.bytes() + self.narrowings.bytes() + self.custodies.bytes() + self.cycles.bytes()
    }

    pub(super) fn vacate(mut self) {
        if self.bytes() > MOST_BYTES {
            return;
        }
        self.names.clear();
        self.narrowings.clear();
        self.custodies.clear();
        self.cycles.clear();
        self.waiting.clear();
        self.fates.clear();
        empty(&mut self.pushed);
        let Walk { shared, names, narrowings, custodies, cycles, waiting, spare_slots, pushed, fates, .. } = self;
        shared.rooms.push(Room { names, narrowings, custodies, cycles, waiting, spare_slots, pushed, fates });
    }
}
