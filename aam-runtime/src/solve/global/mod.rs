//! The two engines with one store.
//!
//! `widened` is the paper's: a state holds its values, and a read goes on once for each member.
//!
//! `fast` passes values by reference. Moving a value is a subset edge, and only a rule that looks
//! inside one reads it. [`states`] says what a state is then, and [`stacks`] what a continuation is.

mod calls;
mod compiled;
mod readers;
mod stacks;
mod states;

pub use compiled::DONE;

use super::flow::Flow;
use super::provenance::Target;
use super::space::{NOBODY, Space, StateId, Subject};
use crate::step::clock::{CellId, Clock, ORIGIN, stamp};
use crate::step::execute::{Activation, Demand, Moment, Storage, Words, World, execute};
use crate::store::heap::{Fault, Heap};
use crate::store::word::{Tag, Word, tag};
use crate::table::{Control, Slot};
use readers::{Bulk, Reader};
use stacks::Stacks;

#[derive(Clone, Copy)]
enum Task {
    /// Run a state or a metafunction's call, as the given owner.
    Run(Word, u32),
    /// A returning state returns to one of the sources of its stack.
    Return(StateId, Word),
    /// A cell gets the frames of a source of a stack.
    Flatten(CellId, Word),
}

pub type FastCode = fn(&mut Global, &mut Activation, u32);

pub struct Global {
    pub(crate) space: Space,
    pub(crate) flow: Flow,
    by_reference: bool,
    /// Whether a state may go unrecorded when it is certain to be new.
    runs_ahead: bool,
    tasks: Vec<Task>,
    readers: Vec<Reader>,
    saved: Vec<Word>,
    bulk: Bulk,
    stacks: Stacks,
    /// For each expression, how often it has been evaluated; see [`states`].
    visits: Vec<u32>,
    /// For each expression, a bit for each form that has carried its label.
    carrying_visits: Vec<u8>,
    in_place: Option<calls::InPlace>,
    /// How much more may run in place; see [`states::ALLOWANCE`].
    allowance: u32,
    spare_activations: Vec<Activation>,
    /// Where the generated code is to go on, once the interpreter has finished a rule.
    handed_back: u32,
}

fn cell_word(cell: CellId) -> Word {
    Word::new(tag::CELL, cell as usize)
}

impl Global {
    pub(crate) fn solve(space: Space, by_reference: bool) -> Global {
        let tree = space.heap.tree.clone();
        let size = tree.nodes.len();
        let mut global = Global {
            runs_ahead: by_reference && space.transitions.is_none() && space.provenance.is_none(),
            space,
            flow: Flow::new(size, tree.table.constructors.len()),
            by_reference,
            tasks: Vec::new(),
            readers: Vec::with_capacity(size / 3),
            saved: Vec::with_capacity(2 * size),
            bulk: Bulk::default(),
            stacks: Stacks::with_capacity(size),
            visits: vec![0; size],
            carrying_visits: vec![0; size],
            in_place: None,
            allowance: 0,
            spare_activations: Vec::new(),
            handed_back: DONE,
        };
        let mut activation = Activation::new(&[tree.root], stamp(tree.root_label(), ORIGIN), NOBODY);
        global.run(&mut activation, tree.table.entry(tree.table.start));
        while global.may_go_on() {
            global.allowance = 0;
            let next = if let Some(task) = global.tasks.pop() {
                global.begin(task, &mut activation)
            } else if let Some((reader, member)) = global.flow.next_job() {
                global.resume(reader, member, &mut activation)
            } else {
                match global.flow.propagate(global.space.room()) {
                    Ok(true) => {}
                    Ok(false) => break,
                    Err(limit) => global.space.limit = Some(limit),
                }
                continue;
            };
            if let Some(next) = next {
                global.run(&mut activation, next);
            }
        }
        global
    }

    pub(crate) fn reader_count(&self) -> usize {
        self.readers.len()
    }

    #[inline]
    fn may_go_on(&mut self) -> bool {
        let own = || {
            size_of_val(self.readers.as_slice())
                + size_of_val(self.saved.as_slice())
                + size_of_val(self.tasks.as_slice())
        };
        self.space.may_go_on(|| own() + self.flow.bytes() + self.stacks.bytes())
    }

    /// Does a task, or sets up the code that it runs.
    #[inline]
    fn begin(&mut self, task: Task, activation: &mut Activation) -> Option<u32> {
        self.space.log(|log| log.begin());
        let (term, owner) = match task {
            Task::Run(term, owner) => {
                self.allowance = if self.runs_ahead { states::ALLOWANCE } else { 0 };
                (term, owner)
            }
            Task::Return(state, source) if self.gathers(source) => {
                self.return_through(state, source);
                return None;
            }
            Task::Return(state, _) => (self.space.states[state as usize], state),
            Task::Flatten(flat, source) => {
                self.join(flat, source);
                return None;
            }
        };
        let (registers, stamp) = self.space.registers(term);
        activation.load(registers);
        activation.at = Moment::new(stamp, owner);
        if matches!(task, Task::Run(..)) {
            self.space.log(|log| log.work_at(activation.at.label));
        }
        let layout = self.space.heap.layout(term.tag());
        if let (Task::Return(_, frame), Control::Returns(register)) = (task, layout.control) {
            activation.slots[register] = frame;
        }
        Some(layout.entry)
    }

    #[inline]
    fn run(&mut self, activation: &mut Activation, next: u32) {
        if self.runs_ahead {
            self.space.heap.table.analyze.get::<FastCode>()(self, activation, next);
        } else {
            execute(self, activation, next);
        }
    }

    /// Leaves the rest of a rule to wait for the members of a cell.
    #[inline(always)]
    fn wait(&mut self, cell: CellId, slot: Slot, slots: &[Word], at: &Moment, next: u32, only_waits: bool) {
        self.space.log(|log| log.subscribe(self.readers.len() as u32, cell));
        self.in_place.iter_mut().for_each(|call| call.needs_cell = true);
        let (saved, count) = (self.saved.len() as u32, slots.len() as u16);
        self.saved.extend_from_slice(slots);
        self.readers.push(Reader { at: *at, next, saved, slots: count, slot, only_waits, spent: 0, exact_operands: 0 });
        self.flow.subscribe(cell, self.readers.len() as u32 - 1);
    }

    /// Adds a term to a cell of the store, or all that another cell stands for.
    #[inline]
    fn join(&mut self, cell: CellId, value: Word) {
        if value.tag() == tag::CELL {
            let source = self.readable(value);
            self.space.log(|log| log.pass(cell_word(source), Target::Cell(cell)));
            self.flow.connect(source, cell);
        } else {
            let value = self.canonical(value);
            self.space.log(|log| log.pass(value, Target::Cell(cell)));
            self.flow.insert(&mut self.space.heap, cell, value);
        }
    }

    #[inline(always)]
    fn note(&mut self, subject: Subject, value: Word) {
        let value = if value.tag() == tag::CELL { cell_word(self.readable(value)) } else { value };
        self.space.log(|log| log.pass(value, Target::Fact(subject)));
        self.space.facts.values.push((subject, value));
    }
}

impl World for Global {
    const ABSTRACT: bool = true;

    #[inline]
    fn heap(&mut self) -> &mut Heap {
        &mut self.space.heap
    }

    #[inline]
    fn clock(&mut self) -> &mut Clock {
        &mut self.space.clock
    }

    #[inline]
    fn storage(&self) -> Storage {
        if self.by_reference { Storage::References } else { Storage::Pointers }
    }

    #[inline]
    fn make(&mut self, tag: Tag, fields: &[Word]) -> Word {
        if !self.runs_ahead || !self.is_frame(tag) {
            return self.space.make(tag, fields);
        }
        self.loose_frame(tag, &mut [Word::UNSET].iter().chain(fields).copied().collect::<Words>())
    }

    #[inline]
    fn is_own_address(&self, frame: Word) -> bool {
        self.is_anchored(frame)
    }

    fn allocate(&mut self, cell: CellId) -> Word {
        cell_word(cell)
    }

    fn abstraction(&mut self, address: Word) -> CellId {
        address.index() as CellId
    }

    #[inline]
    fn write(&mut self, address: Word, value: Word) {
        self.join(address.index() as CellId, value);
    }

    #[inline]
    fn force(&mut self, demand: Demand, slot: Slot, activation: &Activation, next: u32) -> Option<Word> {
        let word = activation.get(slot);
        let cell = self.readable(word);
        let only_waits = demand == Demand::Arrive && self.by_reference;
        if only_waits && !self.flow.is_empty(cell) {
            return Some(word);
        }
        self.wait(cell, slot, &activation.slots, &activation.at, next, only_waits);
        None
    }

    fn branch(&mut self, mut activation: Activation, next: u32) {
        execute(self, &mut activation, next);
    }

    fn call(&mut self, function: Tag, arguments: &[Word], caller: &Activation, _: u32) -> Option<Word> {
        Some(self.call_function(function, arguments, caller.at))
    }

    fn tail_call(&mut self, function: Tag, arguments: &[Word], at: &Moment) -> bool {
        if self.may_run_in_place(at) {
            self.space.calls[usize::from(function)] += 1;
            return true;
        }
        let result = self.result_of(function, arguments, at);
        self.give(result, at);
        false
    }

    fn give(&mut self, value: Word, at: &Moment) {
        self.give_result(value, at);
    }

    #[inline]
    fn fire(&mut self, at: &Moment) -> bool {
        self.space.fire(at);
        true
    }

    #[inline]
    fn goto(&mut self, form: Tag, registers: &[Word], stamp: Word, at: &Moment) -> bool {
        let layout = *self.space.heap.layout(form);
        let label = if let Control::Evaluates(register) = layout.control {
            self.space.heap.label(registers[register])
        } else {
            None
        };
        if self.runs_on(&layout, registers, label, at) {
            return self.space.pass_state();
        }
        self.reach(form, &layout, self.by_reference, registers, stamp, at);
        false
    }

    fn computed(&mut self, results: &[Word]) {
        self.space.log(|log| log.compute(results));
    }

    fn takes_over(&mut self, entry: u32) -> bool {
        self.handed_back = entry;
        true
    }

    fn stop(&mut self, rule: u16, values: &[Word], at: &Moment) {
        let subject = self.space.stop(rule, at);
        values.iter().enumerate().for_each(|(index, value)| self.note(subject(index), *value));
    }

    fn space(&mut self) -> Option<&mut Space> {
        Some(&mut self.space)
    }

    fn fault(&mut self, fault: Fault, at: &Moment) {
        self.space.facts.faults.insert((fault, at.label));
    }

    #[inline(always)]
    fn record(&mut self, fact: u16, value: Word, at: &Moment) {
        self.note(Subject::Recorded(fact, at.label), value);
    }
}
