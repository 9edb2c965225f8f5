//! Cells, which only grow, and the regions that must be walked again when they do.

use super::growth::Pace;
use super::members::{Held, Member, MemberId};
use super::sets::{MemberList, SetId};
use super::{RegionId, Summary};
use crate::solve::refined::planted::Flaw;
use crate::store::word::{Tag, Word, tag};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::collections::BTreeSet;

/// Picks one of the cells of a member.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Selector {
    Field(u16),
    /// Which field is the length of the array in this one; [`Word::NOTHING`] if none is.
    LengthField(u16),
    /// Of an environment: what a key is bound to, and the environment around it.
    Variable(u32),
    Outer,
    /// Of an address: all that is ever at it, at any index.
    Content,
    /// What is put at this index. Reading it also gives `AnyElement`, which is put at an unknown one.
    Element(u8),
    AnyElement,
    Length,
    /// Of a map: what is put under this constant key. Reading it also gives `UnderVague` for the key's tag, and
    /// `nothing` unless the map had the key whenever it was published.
    Under(MemberId),
    /// What is put under a key with this tag that is no constant, and under any key with it.
    UnderVague(Tag),
    UnderAny(Tag),
    /// The keys that are put in it, and those that are removed.
    Keys,
    Removed,
    /// What is written outside the program's outermost region.
    Later,
    /// What is written in it, once the address is shared.
    Rewritten,
    /// Of a closure or a frame. It holds nothing, and is touched when less is known of its birth.
    Birth,
    /// Of a crowd that holds code. It too holds nothing, and is touched when the crowd grows.
    Members,
    /// Marks, which hold `true` or nothing. The address is written after it was shared, by any way or
    /// through its crowd; it stands for more than one location.
    Overwritten,
    OverwrittenInCrowd,
    Several,
    /// Of a region: the states in which it is left, and the addresses that it may overwrite.
    Exits,
    Writes,
    /// Those of them that are variables with one location. They are listed however many they are.
    SingleWrites,
    /// A mark: the region looks at the frames that it was entered with.
    ReadsFrames,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CellId(u32);

#[derive(Clone, Copy)]
struct LoadId(u32);

struct Cell {
    set: SetId,
    /// How often it has got new computed values.
    growths: u8,
    selector: Selector,
    loads: SmallVec<[LoadId; 2]>,
    /// Cells that have all that this one has.
    links: Vec<CellId>,
}

/// What one selector gives of all the members of a set.
struct Load {
    result: Option<SetId>,
    may_change: bool,
    /// The walk that read it last.
    walk: u32,
    readers: SmallVec<[RegionId; 2]>,
}

#[derive(Default)]
pub struct Cells {
    all: Vec<Cell>,
    ids: FxHashMap<(MemberId, Selector), CellId>,
    loads: Vec<Load>,
    load_ids: FxHashMap<(SetId, Selector), LoadId>,
    links: FxHashSet<(CellId, CellId)>,
    /// The regions that count on a cell not to have a member.
    absences: FxHashMap<CellId, BTreeSet<(MemberId, RegionId)>>,
    postponed: Vec<(CellId, SetId)>,

    /// Writes that wait for the end of a round.
    deferred: Vec<(CellId, SetId)>,
    registered: usize,
}

impl Cells {
    pub fn bytes(&self) -> usize {
        self.all.len() * 96 + self.loads.len() * 80 + self.links.len() * 24 + self.registered * 6
    }
}

/// What an environment gives for a key that it does not bind.
pub const UNBOUND: Word = Word::immediate(tag::FORWARD);
/// In place of a region's writes, when they are too many to list.
pub const ANY_ADDRESS: Word = Word::TRUE;
const MOST_WRITES: usize = 64;
/// A key that lies further out than this is taken to have any of its bindings.
const DEEPEST_LOOKUP: u32 = 10;

/// Who is reading.
#[derive(Clone, Copy)]
pub struct Reader {
    pub region: RegionId,
    pub walk: u32,
}

impl Summary<'_> {
    pub fn cell(&mut self, member: MemberId, selector: Selector) -> CellId {
        let Cells { all, ids, .. } = &mut self.cells;
        let next = CellId(all.len() as u32);
        let cell = *ids.entry((member, selector)).or_insert_with(|| {
            all.push(Cell { set: SetId::EMPTY, growths: 0, selector, loads: SmallVec::new(), links: Vec::new() });
            next
        });
        if cell == next && self.is_coarse {
            self.link_map_cell(member, selector, cell);
        }
        cell
    }

    /// What a cell holds now, for a reader that is right whatever else it gets.
    pub fn peek(&self, member: MemberId, selector: Selector) -> SetId {
        self.cells.ids.get(&(member, selector)).map_or(SetId::EMPTY, |cell| self.cells.all[cell.0 as usize].set)
    }

    pub fn write(&mut self, member: MemberId, selector: Selector, set: SetId, thresholds: &[Word]) {
        let cell = self.cell(member, selector);
        self.work += 1;
        if self.cells.all[cell.0 as usize].set != set {
            self.postpone(cell, set);
        }
        self.settle(thresholds);
    }

    /// A map is published, and surely has these constant keys, which are sorted.
    pub fn note_first_keys(&mut self, map: MemberId, keys: &[MemberId]) {
        let before = self.first_keys.get(&map).map_or_else(|| keys.into(), |before| self.list(*before));
        let (kept, lost): (MemberList, MemberList) =
            before.into_iter().partition(|key| keys.binary_search(key).is_ok() || Flaw::FirstKeys.is_planted());
        let (kept, nothing) = (self.intern_set(&kept), self.set_of_word(Word::NOTHING));
        self.first_keys.insert(map, kept);
        lost.into_iter().for_each(|key| self.write(map, Selector::Under(key), nothing, &[]));
    }

    pub fn mark(&mut self, member: MemberId, selector: Selector) {
        let mark = self.set_of_word(Word::TRUE);
        self.write(member, selector, mark, &[]);
    }

    /// A write that waits for [`settle`](Self::settle), since another may be under way.
    pub(super) fn postpone(&mut self, cell: CellId, set: SetId) {
        self.cells.postponed.push((cell, set));
    }

    /// A write to a cell that very many write to. Taking them one by one would cost the square of their number.
    pub fn write_later(&mut self, member: MemberId, selector: Selector, set: SetId) {
        let cell = self.cell(member, selector);
        if !self.is_subset(set, self.cells.all[cell.0 as usize].set) {
            self.cells.deferred.push((cell, set));
        }
    }

    /// Makes the writes that have waited.
    pub fn catch_up(&mut self) {
        let mut deferred = std::mem::take(&mut self.cells.deferred);
        deferred.sort_unstable();
        deferred.dedup();
        for writes in deferred.chunk_by(|left, right| left.0 == right.0) {
            let set = self.tidy_set(writes.iter().flat_map(|(_, set)| self.list(*set)).collect());
            self.postpone(writes[0].0, set);
        }
        self.settle(&[]);
    }

    pub fn link(&mut self, from: CellId, to: CellId) {
        if from != to && self.cells.links.insert((from, to)) {
            self.cells.all[from.0 as usize].links.push(to);
            self.postpone(to, self.cells.all[from.0 as usize].set);
        }
    }

    #[inline]
    pub fn settle(&mut self, thresholds: &[Word]) {
        if !self.cells.postponed.is_empty() {
            self.make_writes(thresholds);
        }
    }

    fn make_writes(&mut self, thresholds: &[Word]) {
        while let Some((id, new)) = self.cells.postponed.pop() {
            self.work += 1;
            let Cell { set: old, growths, selector, .. } = self.cells.all[id.0 as usize];
            let pace = match growths {
                _ if self.is_hasty && growths > 0 => Pace::Rounded(&[]),
                0..2 => Pace::Exact,
                2 => Pace::Joined,
                3..8 => Pace::Rounded(thresholds),
                _ => Pace::Rounded(&[]),
            };
            let (mut set, has_new_values) = self.grown(old, new, pace);
            if selector == Selector::Writes {
                let any = self.members.word(self.heap, ANY_ADDRESS);
                if self.count(set) > MOST_WRITES || self.has(set, any) {
                    set = SetId::of(any);
                }
            }
            if set != old {
                let cell = &mut self.cells.all[id.0 as usize];
                (cell.set, cell.growths) = (set, growths.saturating_add(u8::from(has_new_values)));
                self.cells.postponed.extend(cell.links.iter().map(|to| (*to, set)));
                if let Some(mut absences) = self.cells.absences.remove(&id) {
                    self.work += absences.len() as u64 / 2;
                    let ended: Vec<_> = absences.extract_if(.., |(member, _)| self.has(set, *member)).collect();
                    self.stale.extend(ended.into_iter().map(|(_, reader)| reader));
                    self.cells.absences.insert(id, absences);
                }
                // A load goes through the environments of such a cell, and does not give them.
                self.outdate(id, (selector != Selector::Outer).then_some(set));
            }
        }
    }

    /// Whether a cell has a member. The reader is walked again if that changes, and not for any other.
    pub fn watch_member(&mut self, owner: MemberId, selector: Selector, member: MemberId, reader: Reader) -> bool {
        let cell = self.cell(owner, selector);
        let has = self.has(self.cells.all[cell.0 as usize].set, member);
        if !has && self.cells.absences.entry(cell).or_default().insert((member, reader.region)) {
            self.cells.registered += 4;
        }
        has
    }

    /// Has the reader walked again when a cell is [touched](Self::touch).
    pub fn heed(&mut self, member: MemberId, selector: Selector, reader: Reader) {
        self.load(SetId::of(member), selector, reader);
    }

    /// Has every region that read a cell walked again.
    pub fn touch(&mut self, member: MemberId, selector: Selector) {
        let cell = self.cell(member, selector);
        self.outdate(cell, None);
    }

    /// Outdates the loads from a cell, but for those that have its new set already.
    fn outdate(&mut self, cell: CellId, new: Option<SetId>) {
        let mut loads = std::mem::take(&mut self.cells.all[cell.0 as usize].loads);
        self.cells.registered -= loads.len();
        loads.sort_unstable_by_key(|load| load.0);
        loads.dedup_by_key(|load| load.0);
        self.work += loads.len() as u64;
        loads.retain(|id| {
            let Some(result) = self.cells.loads[id.0 as usize].result else { return false };
            self.work += new.map_or(0, |new| self.count(new) as u64 / 8);
            if new.is_some_and(|new| self.is_subset(new, result)) {
                return true;
            }
            let load = &mut self.cells.loads[id.0 as usize];
            (load.result, load.walk) = (None, 0);
            self.stale.extend(load.readers.drain(..));
            false
        });
        self.cells.registered += loads.len();
        self.cells.all[cell.0 as usize].loads = loads;
    }

    fn is_subset(&self, inner: SetId, outer: SetId) -> bool {
        self.count(inner) <= self.count(outer) && self.list(inner).into_iter().all(|member| self.has(outer, member))
    }

    /// All that the members of a set have for a selector. The reader is walked again if that grows.
    pub fn load(&mut self, set: SetId, selector: Selector, reader: Reader) -> SetId {
        let Cells { loads, load_ids, .. } = &mut self.cells;
        let id = *load_ids.entry((set, selector)).or_insert_with(|| {
            loads.push(Load { result: None, may_change: false, walk: 0, readers: SmallVec::new() });
            LoadId(loads.len() as u32 - 1)
        });
        self.work += 1;
        let result = loop {
            match self.cells.loads[id.0 as usize].result {
                Some(result) => break result,
                None => {
                    self.cells.loads[id.0 as usize].result = Some(self.gather(id, set, selector));
                    // Gathering may have formed a crowd, whose cells are still to be filled.
                    self.settle(&[]);
                }
            }
        };
        let load = &mut self.cells.loads[id.0 as usize];
        if load.may_change && std::mem::replace(&mut load.walk, reader.walk) != reader.walk {
            if load.readers.len() >= 8 && load.readers.len() == load.readers.capacity() {
                load.readers.sort_unstable();
                load.readers.dedup();
                load.readers.reserve(load.readers.len());
            }
            load.readers.push(reader.region);
        }
        result
    }

    fn gather(&mut self, load: LoadId, set: SetId, selector: Selector) -> SetId {
        let (mut sets, mut pending) = (SmallVec::<[SetId; 8]>::new(), self.list(set));
        let mut outer_envs = FxHashSet::default();
        let (mut outer, mut level) = (MemberList::new(), 0);
        loop {
            if pending.is_empty() && !outer.is_empty() {
                (pending, level) = (std::mem::take(&mut outer), level + 1);
                if let Some(every_env) = self.every_env.filter(|_| level > DEEPEST_LOOKUP) {
                    pending = MemberList::from_slice(&[every_env]);
                }
            }
            let Some(member) = pending.pop() else { break };
            self.work += 2;
            match (self.members.get(member), selector) {
                (&Member::Word(word), Selector::Field(index)) => {
                    let field =
                        self.heap.is_static(word).then(|| self.heap.fields(word).get(usize::from(index)).copied());
                    sets.extend(field.flatten().map(|field| self.set_of_word(field)));
                }
                (Member::Word(_), Selector::Variable(_)) => sets.push(self.set_of_word(UNBOUND)),
                (Member::Crowd(_), Selector::LengthField(_)) => sets.push(self.set_of_word(Word::NOTHING)),
                (&Member::Crowd(tag), Selector::Field(_)) if self.is_listed(tag) => {
                    self.watch(load, member, Selector::Members);
                    pending.extend(self.crowds.get(&tag).into_iter().flatten().copied());
                }
                (_, Selector::Birth) => sets.push(self.watch(load, member, selector)),
                (Member::Word(_), _) => {}
                (Member::Term { fields, .. }, Selector::Field(index)) => match fields.get(usize::from(index)) {
                    Some(Held::Inline(field)) => sets.push(SetId::of(*field)),
                    Some(Held::Cell) => sets.push(self.watch(load, member, selector)),
                    Some(Held::Passed(_)) | None => {}
                },
                (Member::Env { keys, .. }, Selector::Variable(key)) if keys.binary_search(&key).is_err() => {
                    let around = self.watch(load, member, Selector::Outer);
                    outer.extend(self.list(around).into_iter().filter(|env| outer_envs.insert(*env)));
                }
                (_, Selector::Under(key)) => {
                    let vague = Selector::UnderVague(self.members.traits(key).tag);
                    sets.extend([selector, vague].map(|selector| self.watch(load, member, selector)));
                    if self.first_keys.get(&member).is_none_or(|keys| !self.has(*keys, key)) {
                        sets.push(self.set_of_word(Word::NOTHING));
                    }
                }
                (_, Selector::Element(_)) => {
                    sets.extend([selector, Selector::AnyElement].map(|selector| self.watch(load, member, selector)));
                }
                _ => sets.push(self.watch(load, member, selector)),
            }
        }
        sets.sort_unstable();
        sets.dedup();
        match sets[..] {
            [only] => only,
            [left, right] => self.union(left, right),
            _ => self.tidy_set(sets.iter().flat_map(|set| self.list(*set)).collect()),
        }
    }

    fn watch(&mut self, load: LoadId, member: MemberId, selector: Selector) -> SetId {
        let cell = self.cell(member, selector);
        self.cells.loads[load.0 as usize].may_change = true;
        self.cells.registered += 1;
        let cell = &mut self.cells.all[cell.0 as usize];
        cell.loads.push(load);
        cell.set
    }
}
