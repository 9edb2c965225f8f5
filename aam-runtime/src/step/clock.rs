//! Numbers for times and abstract addresses. An analysis and the timed run that checks it share
//! them, so the abstraction of a concrete address is a number that it carries.

use crate::step::policy::{Allocation, Event, Policy, Time};
use crate::store::ids::id;
use crate::store::word::Word;
use crate::syntax::{Label, Tree};
use rustc_hash::FxHashMap;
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
    /// Time never changes, so the policy need not be asked.
    pub is_constant: bool,
    pub has_flat_closures: bool,
    /// The label of a state that needs none.
    pub root: Label,
    pub times: Vec<Time>,
    time_ids: FxHashMap<Time, TimeId>,
    ticks: FxHashMap<(TimeId, Event), TimeId>,
    contexts: FxHashMap<(TimeId, TimeId, Allocation), TimeId>,
    /// Cell `n` is the binding of binder `n` at the origin.
    pub cells: Vec<CellName>,
    cell_ids: FxHashMap<CellName, CellId>,
}

impl Clock {
    pub fn new(tree: &Tree, policy: Rc<dyn Policy>, is_constant: bool) -> Clock {
        let binding = |(binder, index): (&crate::syntax::Binder, u32)| CellName {
            purpose: Purpose::Binding(index),
            label: binder.label,
            anchor: 0,
            context: ORIGIN,
        };
        Clock {
            is_constant,
            root: tree.root_label(),
            has_flat_closures: policy.has_flat_closures(),
            policy,
            times: vec![Time::default()],
            time_ids: [(Time::default(), ORIGIN)].into_iter().collect(),
            ticks: FxHashMap::default(),
            contexts: FxHashMap::default(),
            cells: tree.binders.iter().zip(0..).map(binding).collect(),
            cell_ids: FxHashMap::default(),
        }
    }

    fn intern(&mut self, time: Time) -> TimeId {
        // Past the last number that a stamp can hold, times merge, which is still sound.
        if self.times.len() == 1 << TIME_BITS {
            return self.time_ids.get(&time).copied().unwrap_or(ORIGIN);
        }
        *self.time_ids.entry(time).or_insert_with_key(|time| {
            self.times.push(time.clone());
            TimeId::new(self.times.len() - 1)
        })
    }

    #[inline(always)]
    pub fn tick(&mut self, time: TimeId, event: Event) -> TimeId {
        if self.is_constant { ORIGIN } else { self.ask_tick(time, event) }
    }

    fn ask_tick(&mut self, time: TimeId, event: Event) -> TimeId {
        if let Some(next) = self.ticks.get(&(time, event)) {
            return *next;
        }
        let next = self.intern(self.policy.tick(&self.times[time.index()], event));
        self.ticks.insert((time, event), next);
        next
    }

    #[inline]
    pub fn context(&mut self, allocation: Allocation, before: TimeId, after: TimeId) -> TimeId {
        if self.is_constant {
            return ORIGIN;
        }
        if let Some(context) = self.contexts.get(&(before, after, allocation)) {
            return *context;
        }
        let context =
            self.intern(self.policy.alloc(allocation, &self.times[before.index()], &self.times[after.index()]));
        self.contexts.insert((before, after, allocation), context);
        context
    }

    #[inline]
    pub fn binding(&mut self, binder: usize, before: TimeId, after: TimeId) -> CellId {
        if self.is_constant {
            return CellId::new(binder);
        }
        let name = self.cells[binder];
        match self.context(Allocation::Binding(name.label), before, after) {
            ORIGIN => CellId::new(binder),
            context => self.cell(CellName { context, ..name }),
        }
    }

    pub fn cell(&mut self, name: CellName) -> CellId {
        *self.cell_ids.entry(name).or_insert_with(|| {
            self.cells.push(name);
            CellId::new(self.cells.len() - 1)
        })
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
            + self.cell_ids.len() * 40
            + (self.ticks.len() + self.contexts.len()) * 32
            + self.times.len() * (128 + 16 * calls)
    }
}
