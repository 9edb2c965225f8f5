//! The fast engine, which has one store and passes values by reference. Moving a value is a subset edge,
//! and only a rule that looks inside one reads it. `docs/architecture.md` explains it from the start.
//!
//! [`Fast`] records every state, as a state graph and `why` need. [`RunAhead`] wraps it, and skips the
//! states that are surely new. [`states`] says what a state is here, and [`stacks`] what a continuation is.

mod ahead;
mod calls;
mod compiled;
mod members;
mod stacks;
mod states;

pub use ahead::{FastCode, RunAhead};
pub use compiled::DONE;
pub use stacks::{Stacks, is_stack};

use super::Global;
use super::flow::Flow;
use super::readers::{ReaderId, Readers};
use super::solver::Solver;
use super::space::{Space, StateId, Subject};
use crate::step::clock::CellId;
use crate::step::execute::{Abstract, Activation, Demand, Moment, Owner, World, execute};
use crate::store::word::{Tag, Word, tag};
use crate::table::{Control, Holder, Slot};
use members::Summaries;
use states::Visit;

#[derive(Clone, Copy)]
enum Task {
    /// Run a state or a metafunction's call.
    Run(Word, Owner),
    /// A returning state returns to one of the sources of its stack.
    Return(StateId, Word),
    /// A cell gets the frames of a source of a stack.
    Flatten(CellId, Word),
}

/// Code to run in the activation that has been set up for it.
struct Work {
    next: u32,
    /// It starts a state or a call that was just recorded, and so this is the only time that it runs.
    is_only_run: bool,
}

struct Fast {
    space: Space,
    flow: Flow,
    /// The new states, and the new sources of stacks, that have yet to be dealt with.
    tasks: Vec<Task>,
    readers: Readers,
    summaries: Summaries,
    stacks: Stacks,
    /// For each label, whether its expression has been evaluated, and in which state first.
    visits: Vec<Visit>,
}

/// Finds the fixed point. It runs ahead unless the space keeps a graph or a log, which need every state.
pub fn solve(space: Space) -> Global {
    let records_all = space.transitions.is_some() || space.provenance.is_some();
    let fast = Fast::new(space);
    let Fast { space, flow, stacks, readers, .. } = if records_all { fast.record_all() } else { RunAhead::solve(fast) };
    Global { space, flow, stacks, readers: readers.count() }
}

impl Fast {
    fn new(space: Space) -> Fast {
        let size = space.heap.tree.nodes.len();
        Fast {
            flow: Flow::joining(&space.heap.tree),
            space,
            tasks: Vec::new(),
            readers: Readers::new(size),
            summaries: Summaries::default(),
            stacks: Stacks::with_capacity(size),
            visits: vec![Visit::NEVER; size],
        }
    }

    fn record_all(mut self) -> Fast {
        let (mut activation, start) = self.space.start();
        execute(&mut self, &mut activation, start);
        while let Some(work) = self.next_work(&mut activation) {
            execute(&mut self, &mut activation, work.next);
        }
        self
    }

    /// Goes on until some code must run, or else to the fixed point or a limit. Tasks come before readers,
    /// and members move along edges last, so that more of them move at once.
    #[inline(always)]
    fn next_work(&mut self, activation: &mut Activation) -> Option<Work> {
        while self.may_go_on() {
            let work = if let Some(task) = self.tasks.pop() {
                self.begin(task, activation)
            } else if let Some((reader, member)) = self.flow.next_job() {
                self.resume(reader, member, activation).map(|next| Work { next, is_only_run: false })
            } else if self.flow.propagate(&mut self.space) {
                None
            } else {
                break;
            };
            if work.is_some() {
                return work;
            }
        }
        None
    }

    #[inline]
    fn may_go_on(&mut self) -> bool {
        let own = || self.readers.bytes() + size_of_val(self.tasks.as_slice());
        self.space.may_go_on(|| own() + self.flow.bytes() + self.stacks.bytes())
    }

    /// Does a task, or sets up the code that it runs.
    #[inline(always)]
    fn begin(&mut self, task: Task, activation: &mut Activation) -> Option<Work> {
        self.space.log(|log| log.begin());
        match task {
            Task::Run(term, owner) => {
                return Some(Work { next: self.space.begin(term, owner, activation), is_only_run: true });
            }
            Task::Return(state, source) if self.gathers(source) => self.return_through(state, source),
            Task::Return(state, frame) => {
                let term = self.space.states[state.index()];
                let layout = self.space.load(term, state.into(), activation);
                if let Control::Returns(register) = layout.control {
                    activation.slots[register] = frame;
                }
                return Some(Work { next: layout.entry, is_only_run: false });
            }
            Task::Flatten(flat, source) => self.join(flat, source),
        }
        None
    }

    /// Leaves the rest of a rule to wait for the members of a cell.
    #[inline(always)]
    fn wait(&mut self, cell: CellId, slot: Slot, slots: &[Word], at: &Moment, next: u32) -> ReaderId {
        let reader = self.readers.add(&mut self.space, cell, slot, slots, at, next);
        self.flow.subscribe(cell, reader);
        reader
    }
}

impl Solver for Fast {
    const PASSES_CELLS: bool = true;

    #[inline(always)]
    fn space(&mut self) -> &mut Space {
        &mut self.space
    }

    #[inline]
    fn join(&mut self, cell: CellId, value: Word) {
        let value = if value.tag() == tag::CELL { self.readable(value).word() } else { self.canonical(value) };
        self.flow.join(&mut self.space, cell, value);
    }

    #[inline(always)]
    fn note(&mut self, subject: Subject, value: Word) {
        let value = if value.tag() == tag::CELL { self.readable(value).word() } else { value };
        self.space.note(subject, value);
    }

    #[inline(always)]
    fn needs_no_cell(&self, value: Word, cut: bool, holder: Holder, at: &Moment) -> bool {
        let is_cell = value.tag() == tag::CELL;
        match holder {
            Holder::Register => true,
            // One frame for each member would undo the point of cells.
            Holder::Frame if !cut => is_cell || !at.has_forked,
            Holder::Frame => is_cell || value == Word::immediate(value.tag()) || self.is_anchored(value),
            // A value may outlive the state that made it, so it gets cells of its own.
            Holder::Value => false,
        }
    }
}

impl World for Fast {
    type Side = Abstract;

    #[inline]
    fn force(&mut self, demand: Demand, slot: Slot, activation: &Activation, next: u32) -> Option<Word> {
        let word = activation.get(slot);
        let cell = self.readable(word);
        if demand == Demand::Arrive && !self.flow.is_empty(cell) {
            return Some(word);
        }
        let reader = self.wait(cell, slot, &activation.slots, &activation.at, next);
        self.readers[reader].only_waits = demand == Demand::Arrive;
        None
    }

    fn call(&mut self, function: Tag, arguments: &[Word], caller: &Activation, next: u32) -> Option<Word> {
        Some(self.result_of(function, arguments, next, &caller.at))
    }

    fn tail_call(&mut self, function: Tag, arguments: &[Word], at: &Moment) -> bool {
        let result = self.result_of(function, arguments, calls::IN_TAIL, at);
        self.give(result, at);
        false
    }

    #[inline]
    fn give(&mut self, value: Word, at: &Moment) {
        self.join(at.owner.into(), value);
    }

    #[inline]
    fn goto(&mut self, form: Tag, registers: &[Word], stamp: Word, at: &Moment) -> bool {
        let layout = *self.space.heap.layout(form);
        self.space.step(at, layout.control, registers);
        self.reach(form, &layout, registers, stamp, at);
        false
    }
}
