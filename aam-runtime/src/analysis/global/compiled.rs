//! What the Rust that `machine!` writes for the fast engine calls. Each method is one operation of
//! `execute`, with its operands in hand.

use super::{Global, stacks};
use crate::execute::{self, Activation, Moment, bindings};
use crate::heap::layout::Layout;
use crate::table::{Holder, Slot};
use crate::word::{Tag, Word, tag};

/// In place of the position of more code to run.
pub const DONE: u32 = u32::MAX;

impl Activation {
    #[inline(always)]
    pub fn unpack<const N: usize>(&self) -> Option<([Word; N], Moment)> {
        Some((self.slots.as_slice().try_into().ok()?, self.at))
    }
}

impl Global {
    /// Interprets the rest of a rule, and returns where its next state starts if that runs at once.
    #[inline(never)]
    pub fn interpret(&mut self, this: &mut Activation, next: u32) -> u32 {
        execute::execute(self, this, next);
        std::mem::replace(&mut self.handed_back, DONE)
    }

    #[inline(never)]
    pub fn hand_over(&mut self, this: &mut Activation, slots: &[Word], at: &Moment, next: u32) -> u32 {
        this.load(slots);
        this.at = *at;
        self.interpret(this, next)
    }

    #[inline(never)]
    pub fn choose_member(&mut self, this: &mut Activation, slot: Slot, slots: &[Word], at: &Moment, next: u32) -> u32 {
        let subject = slots[usize::from(slot)];
        if subject.tag() == tag::CELL {
            let cell = self.readable(subject);
            self.wait(cell, slot, slots, at, next, false);
            return DONE;
        }
        this.load(slots);
        this.at = *at;
        next
    }

    /// Where the code of a state starts, if it is surely new and so runs at once.
    #[inline(always)]
    pub fn run_on(
        &mut self,
        this: &mut Activation,
        form: Tag,
        layout: &Layout,
        registers: &[Word],
        at: &Moment,
    ) -> Option<u32> {
        self.space.step(at, form, registers);
        if at.has_forked || !self.is_surely_new(layout, registers, at) {
            return None;
        }
        this.load(registers);
        this.at = Moment::new(execute::state_stamp(layout.control, &self.space.clock, at), at.owner);
        Some(if self.space.pass_state() { layout.entry } else { DONE })
    }

    #[inline(always)]
    pub fn arrive_at(&mut self, form: Tag, layout: &Layout, registers: &[Word], at: &Moment) -> u32 {
        let stamp = execute::state_stamp(layout.control, &self.space.clock, at);
        self.reach(form, layout, true, registers, stamp, at);
        DONE
    }

    #[inline(always)]
    pub fn is_term(&self, word: Word) -> bool {
        word.tag() != tag::CELL
    }

    #[inline(always)]
    pub fn is_inhabited(&self, word: Word) -> bool {
        self.is_term(word) || !stacks::is_stack(word) && !self.flow.is_empty(word.index() as u32)
    }

    #[inline(always)]
    pub fn fire_rule(&mut self, rule: u16, at: &mut Moment) {
        at.rule = rule;
        self.space.note_fired(at);
    }

    #[inline(always)]
    pub fn work_on(&mut self, expression: Word, at: &mut Moment) {
        at.work_on(&self.space.heap, expression);
    }

    #[inline(always)]
    pub fn resume_frame(&mut self, frame: Word, at: &mut Moment) {
        at.resume(self.space.heap.stamp(frame), &self.space.clock);
    }

    #[inline(always)]
    pub fn work_towards(&mut self, syntax: Word, at: &mut Moment) {
        at.work_towards(&self.space.heap, syntax);
    }

    #[inline(always)]
    pub fn tick(&mut self, is_call: bool, at: &mut Moment) {
        at.tick(&mut self.space.clock, is_call);
    }

    #[inline]
    pub fn record_fact(&mut self, fact: u16, value: Word, at: &Moment) {
        self.note(super::Subject::Recorded(fact, at.label), value);
    }

    #[inline(always)]
    pub fn constant(&self, index: usize) -> Word {
        self.space.heap.constant(index)
    }

    #[inline(always)]
    pub fn field(&self, word: Word, index: usize) -> Word {
        self.space.heap.field(word, index)
    }

    #[inline(always)]
    pub fn second_field(&self, word: Word) -> Option<Word> {
        Some(self.field(word, 1)).filter(|field| field.tag() != tag::MANY)
    }

    #[inline(always)]
    pub fn hold(&mut self, value: Word, place: u32, cut: bool, holder: Holder, at: &Moment) -> Word {
        if execute::stays_by_reference(self, value, cut, holder, at) { value } else { self.store(value, place, at) }
    }

    #[inline(never)]
    fn store(&mut self, value: Word, place: u32, at: &Moment) -> Word {
        execute::store(self, value, place, at)
    }

    #[inline(always)]
    pub fn frame_stamp(&self, at: &Moment) -> Word {
        at.frame_stamp(&self.space.clock)
    }

    #[inline(always)]
    pub fn make_frame<const N: usize>(&mut self, tag: Tag, fields: [Word; N]) -> Word {
        self.loose_frame(tag, &fields)
    }

    #[inline]
    pub fn make_term<const N: usize>(&mut self, tag: Tag, fields: [Word; N]) -> Word {
        self.space.make(tag, &fields)
    }

    #[inline(always)]
    pub fn lookup(&mut self, env: Word, variable: Word) -> Option<Word> {
        bindings::locate(self, env, variable).ok()
    }

    #[inline(never)]
    pub fn bind(&mut self, env: Word, variable: Word, value: Word, at: &Moment) -> Word {
        bindings::extend_one(self, env, variable, Some(value), at)
    }

    #[inline(always)]
    pub fn flatten_env(&mut self, env: Word, body: Word, at: &Moment) -> Word {
        if self.space.clock.has_flat_closures { self.copy_free_variables(env, body, at) } else { env }
    }

    #[inline(never)]
    fn copy_free_variables(&mut self, env: Word, body: Word, at: &Moment) -> Word {
        bindings::flatten(self, env, body, at)
    }

    #[inline(never)]
    pub fn call_function(&mut self, function: Tag, arguments: &[Word], at: &Moment) -> Word {
        match self.may_run_in_place(at) {
            true => self.call_in_place(function, arguments, at),
            false => self.result_of(function, arguments, at),
        }
    }
}
