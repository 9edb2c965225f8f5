//! Numbers for times and abstract addresses. An analysis and the timed run that checks it share
//! them, so the abstraction of a concrete address is a number that it carries.
//!
//! In code of a library, a time also has an *entry*: the program's expression through which the library was
//! entered. It has one exactly while a rule works on such code, under every policy, and no policy sees it.
//! A step into library code never ticks, so the library works in the context of its caller.

use crate::step::policy::{Allocation, Call, Event, Policy, Time};
use crate::store::ids::id;
use crate::store::word::{Tag, Word};
use crate::syntax::{Label, Tree};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

pub use crate::store::ids::CellId;

id! {
    /// A [`Time`], which also serves as the context of an address.
    TimeId
}

/// The time at which every run starts.
pub const ORIGIN: TimeId = TimeId(0);
const TIME_BITS: u32 = 22;

/// Where and when a frame was pushed, or a state reached, in one word.
#[inline(always)]
pub fn stamp(label: Label, time: TimeId) -> Word {
    Word::wide(u64::from(label.0) << TIME_BITS | u64::from(time.0) & ((1 << TIME_BITS) - 1))
}

#[inline(always)]
pub fn unstamp(stamp: Word) -> (Label, TimeId) {
    (Label((stamp.wide_value() >> TIME_BITS) as u32), TimeId((stamp.wide_value() & ((1 << TIME_BITS) - 1)) as u32))
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Purpose {
    Binding(u32),
    /// An allocation in the table; for an element of a sequence, also its distance from the start.
    Place(u32, u8),
    /// A register of a state of the fast engine, or the result of a metafunction.
    Register,
    /// Some of the values of a map, and its keys.
    MapValues,
    MapKeys,
}

/// What one cell of a map holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum MapPart {
    /// The values that are put under this constant key.
    Under(Word),
    /// Those under a key with this tag that is no constant.
    UnderVague(Tag),
    /// Those under any key with this tag.
    UnderAny(Tag),
    Keys,
}

/// An abstract address.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct CellName {
    pub purpose: Purpose,
    pub label: Label,
    /// The [anchor](super::execute::Moment::anchor) of the rule that allocated it.
    pub anchor: u32,
    pub context: TimeId,
}

#[derive(Clone)]
pub struct Clock {
    policy: Rc<dyn Policy>,
    /// The policy never changes a time, so it need not be asked.
    is_constant: bool,
    pub has_library: bool,
    pub has_flat_closures: bool,
    /// The label of a state that needs none.
    pub root: Label,
    pub times: Vec<Time>,
    time_ids: FxHashMap<Time, TimeId>,
    /// For each time, the same without an entry, and its entry.
    parts: Vec<(TimeId, Option<Label>)>,
    entered_ids: FxHashMap<(TimeId, Label), TimeId>,
    /// For each binder, whether it has a cell for each entry, as those of a library do. It is empty if there is none.
    library_binders: Vec<bool>,
    /// The variables and places of a library that have one cell [for all entries](crate::solve::sharing).
    pub shared: FxHashSet<(Purpose, Label)>,
    ticks: FxHashMap<(TimeId, Event), TimeId>,
    contexts: FxHashMap<(TimeId, TimeId, Allocation), TimeId>,
    /// Cell `n` is the binding of binder `n` at the origin.
    pub cells: Vec<CellName>,
    cell_ids: FxHashMap<CellName, CellId>,
    map_parts: FxHashMap<(CellId, MapPart), CellId>,
    joins: FxHashMap<(u32, Label, u32, TimeId), u8>,
    binders: usize,
}

impl Clock {
    pub fn new(tree: &Tree, policy: Rc<dyn Policy>, is_constant: bool) -> Clock {
        let binding = |(binder, index): (&crate::syntax::Binder, u32)| CellName {
            purpose: Purpose::Binding(index),
            label: binder.label,
            anchor: 0,
            context: ORIGIN,
        };
        let has_library = !tree.library.is_empty();
        let binders = tree.binders.iter().take_while(|_| has_library);
        Clock {
            is_constant,
            has_library,
            parts: vec![(ORIGIN, None)],
            entered_ids: FxHashMap::default(),
            library_binders: binders.map(|binder| tree.is_library(binder.label)).collect(),
            shared: FxHashSet::default(),
            root: tree.root_label(),
            has_flat_closures: policy.has_flat_closures(),
            policy,
            times: vec![Time::default()],
            time_ids: [(Time::default(), ORIGIN)].into_iter().collect(),
            ticks: FxHashMap::default(),
            contexts: FxHashMap::default(),
            cells: tree.binders.iter().zip(0..).map(binding).collect(),
            cell_ids: FxHashMap::default(),
            map_parts: FxHashMap::default(),
            joins: FxHashMap::default(),
            binders: tree.binders.len(),
        }
    }

    /// The same, for a run. That may read code, which counts as a library's.
    pub fn for_run(self, tree: &Tree) -> Clock {
        Clock { has_library: self.has_library || tree.table.reads_code(), ..self }
    }

    /// Whether every time is the origin.
    #[inline(always)]
    pub fn is_timeless(&self) -> bool {
        self.is_constant && !self.has_flat_closures && !self.has_library
    }

    /// Past the last number that a stamp can hold, times merge, which is still sound.
    fn is_full(&self) -> bool {
        self.times.len() == 1 << TIME_BITS
    }

    fn intern(&mut self, time: Time) -> TimeId {
        if self.is_full() {
            return self.time_ids.get(&time).copied().unwrap_or(ORIGIN);
        }
        *self.time_ids.entry(time).or_insert_with_key(|time| {
            let id = TimeId::new(self.times.len());
            self.times.push(time.clone());
            self.parts.push((id, None));
            id
        })
    }

    /// The expression of the program that answers for what happens at a label and a time.
    #[inline(always)]
    pub fn blame(&self, label: Label, time: TimeId) -> Label {
        self.entry(time).unwrap_or(label)
    }

    #[inline(always)]
    pub fn entry(&self, time: TimeId) -> Option<Label> {
        if time == ORIGIN { None } else { self.parts[time.index()].1 }
    }

    /// The same time with this entry, or with none.
    #[inline(always)]
    pub fn with_entry(&mut self, time: TimeId, entry: Option<Label>) -> TimeId {
        if !self.has_library {
            return time;
        }
        match (self.parts[time.index()], entry) {
            ((_, own), _) if own == entry => time,
            ((plain, _), None) => plain,
            ((plain, _), Some(entry)) => self.entered(plain, entry),
        }
    }

    fn entered(&mut self, plain: TimeId, entry: Label) -> TimeId {
        if self.is_full() {
            return self.entered_ids.get(&(plain, entry)).copied().unwrap_or(plain);
        }
        *self.entered_ids.entry((plain, entry)).or_insert_with(|| {
            self.times.push(self.times[plain.index()].clone());
            self.parts.push((plain, Some(entry)));
            TimeId::new(self.times.len() - 1)
        })
    }

    /// The time at which the next state evaluates an expression. The rule works at `label`, began at `before`,
    /// and has ticked to `after`.
    #[inline(always)]
    pub fn evaluating(&mut self, is_library: bool, label: Label, before: TimeId, after: TimeId) -> TimeId {
        match is_library {
            true => self.with_entry(before, Some(self.blame(label, before))),
            false => self.with_entry(after, None),
        }
    }

    /// The time that a frame keeps, if it is pushed at `time`.
    #[inline(always)]
    pub fn pushing(&mut self, time: TimeId) -> TimeId {
        if self.has_flat_closures || self.is_constant { time } else { self.with_entry(ORIGIN, self.entry(time)) }
    }

    /// The time once a frame that has `kept` one is popped at `time`.
    #[inline(always)]
    pub fn popping(&mut self, kept: TimeId, time: TimeId) -> TimeId {
        if self.has_flat_closures || self.is_constant { kept } else { self.with_entry(time, self.entry(kept)) }
    }

    /// The entry stays. In a library, the event should name the [blamed](Self::blame) expression.
    #[inline(always)]
    pub fn tick(&mut self, time: TimeId, event: Event) -> TimeId {
        if self.is_constant { time } else { self.ask_tick(time, event) }
    }

    fn ask_tick(&mut self, time: TimeId, event: Event) -> TimeId {
        if let Some(next) = self.ticks.get(&(time, event)) {
            return *next;
        }
        let next = self.intern(self.policy.tick(&self.times[time.index()], event));
        let next = self.with_entry(next, self.entry(time));
        self.ticks.insert((time, event), next);
        next
    }

    /// Asks the policy in which context the body of a call runs. The entry stays.
    pub fn enter(&mut self, time: TimeId, call: &Call) -> TimeId {
        let next = self.policy.enter(&self.times[time.index()], call);
        if next == self.times[time.index()] || call.undecided.get().is_some() {
            return time;
        }
        let next = self.intern(next);
        self.with_entry(next, self.entry(time))
    }

    /// It has the entry of `before`.
    #[inline]
    pub fn context(&mut self, allocation: Allocation, before: TimeId, after: TimeId) -> TimeId {
        if self.is_constant {
            return before;
        }
        if let Some(context) = self.contexts.get(&(before, after, allocation)) {
            return *context;
        }
        let context =
            self.intern(self.policy.alloc(allocation, &self.times[before.index()], &self.times[after.index()]));
        let context = self.with_entry(context, self.entry(before));
        self.contexts.insert((before, after, allocation), context);
        context
    }

    /// The address of a binding that a rule makes at `label`. A variable of a library has one for each entry.
    #[inline]
    pub fn binding(&mut self, binder: usize, label: Label, before: TimeId, after: TimeId) -> CellId {
        let is_library = self.library_binders.get(binder) == Some(&true);
        // No analysis sees code that a run has read, so any number will do for its variables.
        if self.is_constant && !is_library || binder >= self.binders {
            return CellId::new(binder);
        }
        let (name, after) = (self.cells[binder], self.evaluating(is_library, label, before, after));
        let before = self.with_entry(before, self.entry(after));
        match self.context(Allocation::Binding(name.label), before, after) {
            ORIGIN => CellId::new(binder),
            context => self.cell(CellName { context, ..name }),
        }
    }

    pub fn share(&mut self, shared: impl Iterator<Item = (Purpose, Label)>) {
        for (purpose, label) in shared {
            self.shared.insert((purpose, label));
            if let Purpose::Binding(binder) = purpose {
                self.library_binders[binder as usize] = false;
            }
        }
    }

    pub fn cell(&mut self, mut name: CellName) -> CellId {
        if !self.shared.is_empty() && self.shared.contains(&(name.purpose, name.label)) {
            name.context = self.with_entry(name.context, None);
        }
        *self.cell_ids.entry(name).or_insert_with(|| {
            self.cells.push(name);
            CellId::new(self.cells.len() - 1)
        })
    }

    /// How often a place in the table has joined sequences at a label, an anchor and a time, counting this once.
    pub fn count_join(&mut self, place: u32, label: Label, anchor: u32, time: TimeId) -> u8 {
        let count = self.joins.entry((place, label, anchor, time)).or_default();
        *count = count.saturating_add(1);
        *count
    }

    pub fn map_part(&mut self, map: CellId, part: MapPart) -> CellId {
        *self.map_parts.entry((map, part)).or_insert_with(|| {
            let purpose = if part == MapPart::Keys { Purpose::MapKeys } else { Purpose::MapValues };
            self.cells.push(CellName { purpose, ..self.cells[map.index()] });
            CellId::new(self.cells.len() - 1)
        })
    }

    /// The cell for a part of a map, if any rule has asked for that.
    pub fn known_map_part(&self, map: CellId, part: MapPart) -> Option<CellId> {
        self.map_parts.get(&(map, part)).copied()
    }

    pub fn known_cell(&self, name: &CellName) -> Option<CellId> {
        self.cell_ids.get(name).copied()
    }

    /// A new cell for a state's register or a call's result. The state or the call keeps its number, so
    /// it is never looked up by name.
    #[inline]
    pub fn register(&mut self, label: Label, context: TimeId) -> CellId {
        self.cells.push(CellName { purpose: Purpose::Register, label, anchor: 0, context });
        CellId::new(self.cells.len() - 1)
    }

    /// Takes back a cell that was never used, if it is the latest.
    #[inline]
    pub fn release(&mut self, cell: CellId) {
        if cell.index() + 1 == self.cells.len() {
            self.cells.pop();
        }
    }

    pub fn bytes(&self) -> usize {
        let calls = self.times.last().map_or(0, |time| time.calls.len());
        self.cells.len() * 24
            + (self.cell_ids.len() + self.map_parts.len() + self.joins.len()) * 40
            + (self.ticks.len() + self.contexts.len()) * 32
            + self.times.len() * (144 + 16 * calls)
    }
}
