//! In a coarse summary, one member stands for all the maps that the terms of crowds have. With a member for each, a
//! lookup in a crowd would make a cell for its key in every map of the program.
//!
//! That member's cells have what those of each such map have. What is put through it goes to one more member, whose
//! cells fill those of each such map. So a map that is known apart gets nothing of the others.

use super::cells::CellId;
use super::{Member, MemberId, Selector, Summary};
use crate::solve::refined::planted::Flaw;
use crate::store::word::tag;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct CrowdedMaps {
    /// The member that is read, and the one that is written.
    crowd: Option<[MemberId; 2]>,
    /// The cells of each map that is not in the crowd yet.
    cells: FxHashMap<MemberId, Vec<(Selector, CellId)>>,
}

impl Summary<'_> {
    /// Gives what stands for the map in a crowd. It leaves writes to settle.
    pub(super) fn crowd_map(&mut self, map: MemberId) -> MemberId {
        let both = || [0, 1].map(|index| self.members.intern(Member::CrowdAddress(tag::ADDRESS, index)));
        let [read, _] = *self.crowded_maps.crowd.get_or_insert_with(both);
        if self.members.join_crowd(map) {
            for (selector, cell) in self.crowded_maps.cells.remove(&map).unwrap_or_default() {
                self.link_map_cell(map, selector, cell);
            }
        }
        read
    }

    /// Links a new cell, if it is one of a map. It leaves writes to settle.
    pub(super) fn link_map_cell(&mut self, map: MemberId, selector: Selector, cell: CellId) {
        use Selector::{Keys, Removed, Under, UnderAny, UnderVague};
        if !matches!(selector, Under(_) | UnderVague(_) | UnderAny(_) | Keys | Removed) {
            return;
        }
        let is_in_crowd = self.members.traits(map).is_in_crowd;
        match self.crowded_maps.crowd {
            Some([_, written]) if map == written => {}
            Some([read, written]) if map == read || is_in_crowd => {
                let [read, written] = [read, written].map(|crowd| self.cell(crowd, selector));
                self.link(cell, read);
                if cell == read || !Flaw::PutThroughCrowd.is_planted() {
                    self.link(written, cell);
                }
            }
            _ => self.crowded_maps.cells.entry(map).or_default().push((selector, cell)),
        }
    }

    /// The member whose cells get what is put in a map.
    pub fn written_map(&self, map: MemberId) -> MemberId {
        self.crowded_maps.crowd.filter(|[read, _]| *read == map).map_or(map, |[_, written]| written)
    }
}
