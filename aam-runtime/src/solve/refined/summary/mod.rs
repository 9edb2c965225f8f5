//! What holds of all runs at all times: for each field, variable and address, a set of members.
//!
//! Regions talk to each other only through this. What a [walk](super::walk) knows beyond it, it may
//! always forget.

mod cells;
mod growth;
mod maps;
mod members;
mod sets;

pub use cells::{ANY_ADDRESS, Reader, Selector, UNBOUND};
pub use growth::Pace;
pub use members::{AddressKind, Held, Member, MemberId, Members, Site};
pub use sets::{MemberList, SetId};

use crate::store::heap::AbstractHeap;
use crate::store::word::{Tag, Word, tag};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct RegionId(pub u32);

pub struct Summary<'h> {
    pub heap: &'h mut AbstractHeap,
    pub members: members::Members,
    sets: sets::Sets,
    cells: cells::Cells,
    /// For each map, the constant keys that it has had whenever it was published.
    first_keys: FxHashMap<MemberId, SetId>,
    /// The literals -1, 0 and 1 of each sort with a lattice, at which rounding always stops.
    units: Vec<Word>,
    /// The regions that have read something that has grown since.
    pub stale: BTreeSet<RegionId>,
    /// Counts operations, in units of about equal time.
    pub work: u64,
    /// Cells are rounded as soon as they grow, since much of the budget is gone.
    pub is_hasty: bool,
    /// Small sets become crowds, also those of closures and of sequences, so that sets soon stop changing. No address
    /// is single, and a region may write anywhere.
    pub is_coarse: bool,
    /// For each tag, whether its terms may form a crowd.
    crowding: Vec<bool>,
    /// The members of each crowd that holds code.
    crowds: FxHashMap<Tag, Vec<MemberId>>,
    crowded_maps: maps::CrowdedMaps,
    /// If no run looks up a key that is not bound: a member with a cell for all the bindings of each key.
    pub every_env: Option<MemberId>,
}

impl<'h> Summary<'h> {
    pub fn new(heap: &'h mut AbstractHeap, is_closed: bool, is_coarse: bool) -> Summary<'h> {
        let is_unit = |word: &Word| heap.is_base(word.tag()) && matches!(heap.as_integer(*word), Some(-1..=1));
        let mut units: Vec<Word> = heap.tree.literals.iter().copied().filter(is_unit).collect();
        units.sort_unstable();
        let (mut members, sets, cells, stale): (members::Members, _, _, _) = Default::default();
        let every_env = (is_closed && heap.table.lexical).then(|| members.intern(Member::Crowd(tag::RIB)));
        let tags = 0..heap.table.constructors.len() as Tag;
        Summary {
            crowding: tags.map(|tag| Summary::forms_crowds(heap, is_coarse, tag)).collect(),
            heap,
            members,
            sets,
            cells,
            first_keys: FxHashMap::default(),
            units,
            stale,
            work: 0,
            is_hasty: false,
            crowds: FxHashMap::default(),
            crowded_maps: Default::default(),
            is_coarse,
            every_env,
        }
    }

    pub fn bytes(&self) -> usize {
        self.members.bytes() + self.sets.bytes() + self.cells.bytes()
    }
}
