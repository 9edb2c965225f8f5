//! The world of the store, pointer and timed stages: every address is new, and holds one term.

use super::runner::Runner;
use crate::step::clock::{CellId, Clock, stamp};
use crate::step::execute::{
    Activation, Concrete, ConcreteWorld, Demand, Memory, Moment, Observer, Owner, Reading, Words, World, execute,
};
use crate::store::heap::{Fault, Heap, RunHeap};
use crate::store::word::{Tag, Word, tag};
use crate::syntax::Label;
use crate::table::{Holder, RuleKind, Slot};

/// What a stage keeps in the store.
#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    /// Only bindings have addresses.
    Bindings,
    /// Recursive fields have addresses too.
    Pointers,
}

/// What a step did besides change the registers.
#[derive(Clone, Copy)]
pub enum Deed {
    Wrote {
        address: Word,
        cell: CellId,
        value: Word,
    },
    Read {
        reading: Reading,
        at: Label,
        address: Word,
        value: Word,
    },
    /// The fact, the label, the entry of the time, and the value.
    Recorded(u16, Label, Option<Label>, Word),
    Fired(u16, Label),
    /// The rule has warned, at the expression that is blamed.
    Warned(u16, Label),
    /// What that warning quotes, by its place in the message.
    Quoted(u16, Label, u8, Word),
    /// A stack has outgrown its depth, which an analysis assumes that none does.
    Overflowed(Label),
}

pub struct Refinement {
    pub storage: Storage,
    pub clock: Clock,
    /// The label and time of the current state.
    pub stamp: Word,
    /// What the last step did, if `aam check` is following the run.
    pub deeds: Option<Vec<Deed>>,
    /// The arms of switches that were taken, if anyone is watching.
    pub arms: Option<Vec<u32>>,
    allocated: u64,
}

struct Refined<'a> {
    runner: &'a mut Runner,
    refinement: &'a mut Refinement,
    fuel: u64,
    returned: Option<Word>,
    moved: bool,
    /// How many tail calls the current step has made.
    tail_calls: usize,
}

impl Refinement {
    pub fn new(storage: Storage, clock: Clock, stamp: Word) -> Refinement {
        Refinement { storage, clock, stamp, deeds: None, arms: None, allocated: 0 }
    }

    /// Like the generated interpreter, it takes up to `fuel` steps and returns the fuel left.
    pub fn run(&mut self, runner: &mut Runner, fuel: u64) -> u64 {
        let mut activation = Activation::new(&[], self.stamp, Owner::NOBODY);
        let mut world = Refined { runner, refinement: self, fuel, returned: None, moved: false, tail_calls: 0 };
        loop {
            world.tail_calls = 0;
            activation.slots.clear();
            activation.slots.extend_from_slice(&world.runner.registers);
            activation.at = Moment::new(world.refinement.stamp, Owner::NOBODY);
            let entry = world.runner.heap.table.entry(world.runner.form);
            execute(&mut world, &mut activation, entry);
            if !std::mem::take(&mut world.moved) || world.fuel == 0 {
                return world.fuel;
            }
        }
    }
}

impl Refined<'_> {
    fn note(&mut self, deed: Deed) {
        if let Some(deeds) = &mut self.refinement.deeds {
            deeds.push(deed);
        }
    }

    fn node(&self, at: &Moment) -> Word {
        self.runner.heap.tree.node(at.blamed(&self.refinement.clock)).word
    }
}

impl Memory for Refined<'_> {
    const BY_REFERENCE: bool = false;

    fn heap(&mut self) -> &mut Heap {
        &mut self.runner.heap
    }

    fn clock(&mut self) -> &mut Clock {
        &mut self.refinement.clock
    }

    fn make(&mut self, tag: Tag, fields: &[Word]) -> Word {
        self.runner.heap.make_from(tag, fields)
    }

    fn allocate(&mut self, cell: CellId) -> Word {
        self.refinement.allocated += 1;
        self.runner.heap.fresh_cell(cell, self.refinement.allocated)
    }

    fn abstraction(&mut self, address: Word) -> CellId {
        self.runner.heap.abstraction(address)
    }

    fn write(&mut self, address: Word, value: Word) {
        let value = self.runner.heap.follow(value);
        self.runner.heap.write(address, value);
        self.wrote(address, value);
    }

    fn keeps_in_place(&self, value: Word, cut: bool, _: Holder, _: &Moment) -> bool {
        self.refinement.storage == Storage::Bindings || value.tag() == tag::CELL || !cut
    }
}

impl Observer for Refined<'_> {
    fn fire(&mut self, at: &Moment) -> bool {
        if self.runner.heap.table.rules[usize::from(at.rule)].kind == RuleKind::Step {
            let Some(fuel) = self.fuel.checked_sub(1) else { return false };
            (self.fuel, self.runner.rule) = (fuel, at.rule);
        }
        self.note(Deed::Fired(at.rule, at.label));
        true
    }

    fn stop(&mut self, rule: u16, values: &[Word], at: &Moment) {
        let values: Words = values.iter().map(|value| self.runner.heap.follow(*value)).collect();
        self.runner.stop(rule, self.node(at), &values);
    }

    fn warn(&mut self, rule: u16, values: &[Word], at: &Moment) {
        let values: Words = values.iter().map(|value| self.runner.heap.follow(*value)).collect();
        let blamed = at.blamed(&self.refinement.clock);
        self.note(Deed::Warned(rule, blamed));
        values.iter().zip(0..).for_each(|(value, place)| self.note(Deed::Quoted(rule, blamed, place, *value)));
        self.runner.warn(rule, self.node(at), &values);
    }

    fn fault(&mut self, fault: Fault, at: &Moment) {
        self.runner.fault(fault, self.node(at));
    }

    fn record(&mut self, fact: u16, value: Word, at: &Moment) {
        let entry = self.refinement.clock.entry(at.time);
        self.note(Deed::Recorded(fact, at.label, entry, self.runner.heap.follow(value)));
    }
}

impl World for Refined<'_> {
    type Side = Concrete;

    fn force(&mut self, _: Demand, slot: Slot, activation: &Activation, _: u32) -> Option<Word> {
        Some(self.runner.heap.follow(activation.get(slot)))
    }

    fn call(&mut self, function: Tag, arguments: &[Word], caller: &Activation, _: u32) -> Option<Word> {
        if self.runner.descend(self.node(&caller.at)) {
            let mut callee = Activation::new(arguments, stamp(caller.at.label, caller.at.time), Owner::NOBODY);
            let entry = self.runner.heap.table.entry(function);
            crate::with_stack(|| execute(self, &mut callee, entry));
        }
        self.runner.depth -= 1;
        self.returned.take()
    }

    fn tail_call(&mut self, _: Tag, _: &[Word], at: &Moment) -> bool {
        self.tail_calls += 1;
        self.runner.has_room_for(self.tail_calls, self.node(at))
    }

    fn give(&mut self, value: Word, _: &Moment) {
        self.returned = Some(value);
    }

    fn goto(&mut self, form: Tag, registers: &[Word], stamp: Word, at: &Moment) -> bool {
        self.runner.label = self.node(at);
        (self.runner.form, self.runner.registers) = (form, Words::from_slice(registers));
        (self.refinement.stamp, self.moved) = (stamp, true);
        false
    }
}

impl ConcreteWorld for Refined<'_> {
    fn run_heap(&mut self) -> &mut RunHeap {
        &mut self.runner.heap
    }

    fn is_deeper_than(&mut self, frames: Word, depth: u32, at: &Moment) -> bool {
        let is_deeper = self.runner.is_deeper_than(frames, depth, self.fuel);
        if is_deeper {
            self.note(Deed::Overflowed(at.blamed(&self.refinement.clock)));
        }
        is_deeper
    }

    fn took_arm(&mut self, target: u32) {
        if let Some(arms) = &mut self.refinement.arms {
            arms.push(target);
        }
    }

    fn wrote(&mut self, address: Word, value: Word) {
        let cell = self.abstraction(address);
        self.note(Deed::Wrote { address, cell, value });
    }

    fn has_read(&mut self, reading: Reading, address: Word, value: Word, at: &Moment) {
        self.note(Deed::Read { reading, at: at.label, address, value: self.runner.heap.follow(value) });
    }

    fn choose(&mut self, count: usize) -> usize {
        self.runner.choose(count, self.fuel)
    }

    fn perform(&mut self, function: usize, arguments: &[Word]) -> Word {
        let Runner { heap, console, tape, .. } = &mut *self.runner;
        let lifted = &heap.table.lifted[function];
        if let Some((result, boxed)) = tape.pop_front_if(|_| lifted.effect) {
            return heap.replay(result, boxed);
        }
        let arguments: Words = arguments.iter().map(|argument| heap.follow(*argument)).collect();
        lifted.call(heap, console, &arguments)
    }
}
