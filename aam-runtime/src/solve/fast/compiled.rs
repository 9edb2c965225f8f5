//! What the Rust that `machine!` writes for the fast engine calls. Each method is one operation of
//! `execute`, with its operands in hand.
//!
//! That Rust is compiled twice. With `TIMELESS`, it is for an analysis in which time never changes.
//! A method that is not inlined gets a copy of the [`Moment`], so that the caller's stays in registers.

use super::RunAhead;
use crate::solve::solver::Solver;
use crate::step::clock::{CellId, ORIGIN, stamp, unstamp};
use crate::step::execute::{self, Activation, Memory, Moment, Observer, bindings};
use crate::store::heap::layout::Layout;
use crate::store::word::{Tag, Word, tag};
use crate::syntax::Label;
use crate::table::{Control, Holder, Slot};

/// In place of the position of more code to run.
pub const DONE: u32 = u32::MAX;

impl Activation {
    #[inline(always)]
    pub fn slots<const N: usize>(&self) -> [Word; N] {
        *self.slots.first_chunk().expect("an activation has the slots that its code expects")
    }

    #[inline(always)]
    pub fn moment<const TIMELESS: bool>(&self, has_forked: bool) -> Moment {
        let at = Moment { has_forked, ..self.at };
        if TIMELESS { Moment { before: ORIGIN, time: ORIGIN, ..at } } else { at }
    }
}

impl RunAhead {
    #[inline(always)]
    pub fn is_timeless(&self) -> bool {
        self.fast.space.clock.is_timeless()
    }

    /// Interprets the rest of a rule, and returns where its next state starts if that runs at once.
    #[inline(never)]
    pub fn interpret(&mut self, this: &mut Activation, next: u32) -> u32 {
        execute::execute(self, this, next).unwrap_or(DONE)
    }

    #[inline(never)]
    pub fn hand_over(&mut self, this: &mut Activation, slots: &[Word], at: Moment, next: u32) -> u32 {
        this.load(slots);
        this.at = at;
        self.interpret(this, next)
    }

    #[inline(never)]
    pub fn await_members<const N: usize>(&mut self, slot: Slot, slots: &[Word; N], at: Moment, next: u32) -> u32 {
        let cell = self.fast.readable(slots[usize::from(slot)]);
        self.fast.wait(cell, slot, slots, &at, next);
        DONE
    }

    /// The label of an expression. `is_node` says that its sort has nothing without one.
    #[inline(always)]
    fn label(&self, expression: Word, is_node: bool) -> Option<Label> {
        if is_node {
            Some(self.fast.space.heap.label_of_node(expression))
        } else {
            self.fast.space.heap.label(expression)
        }
    }

    /// Says whether the next state is surely new, and so runs at once. If it is, `at` gets that state's label and
    /// time.
    #[inline(always)]
    pub fn run_on<const TIMELESS: bool>(
        &mut self,
        layout: &Layout,
        registers: &[Word],
        is_node: bool,
        at: &mut Moment,
    ) -> bool {
        let label = if let Control::Evaluates(register) = layout.control {
            self.label(registers[register], is_node)
        } else {
            None
        };
        if !self.runs_on(layout, registers, label, at) {
            return false;
        }
        let clock = &mut self.fast.space.clock;
        let time =
            if TIMELESS { ORIGIN } else { unstamp(execute::state_stamp(layout.control, registers, clock, at)).1 };
        let label =
            label.unwrap_or(if let Control::Carries = layout.control { at.label } else { self.fast.space.clock.root });
        *at = Moment { label, anchor: 0, before: time, time, rule: 0, ..*at };
        true
    }

    #[inline(always)]
    pub fn pass_state(&mut self) -> bool {
        self.fast.space.pass_state()
    }

    #[inline(always)]
    pub fn arrive_at(&mut self, form: Tag, layout: &Layout, registers: &[Word], at: &Moment) -> u32 {
        let stamp = execute::state_stamp(layout.control, registers, &mut self.fast.space.clock, at);
        self.fast.reach(form, layout, registers, stamp, at);
        DONE
    }

    #[inline(always)]
    pub fn is_term(&self, word: Word) -> bool {
        word.tag() != tag::CELL
    }

    #[inline(always)]
    pub fn is_inhabited(&self, word: Word) -> bool {
        self.is_term(word) || !super::stacks::is_stack(word) && !self.fast.flow.is_empty(CellId::of(word))
    }

    #[inline(always)]
    pub fn fire_rule(&mut self, rule: u16, at: &mut Moment) {
        at.rule = rule;
        self.fast.space.note_fired(at);
    }

    #[inline(always)]
    pub fn work_on(&mut self, expression: Word, is_node: bool, at: &mut Moment) {
        (at.label, at.anchor) = (self.label(expression, is_node).unwrap_or(at.label), 0);
    }

    /// `stamp` is the index of the frame's stamp, if its constructor is known.
    #[inline(always)]
    pub fn resume_frame<const TIMELESS: bool>(&mut self, frame: Word, stamp: Option<usize>, at: &mut Moment) {
        let heap = &self.fast.space.heap;
        let stamp = stamp.map_or_else(|| heap.stamp(frame), |index| Some(heap.field(frame, index)));
        if !TIMELESS {
            at.resume(stamp, &mut self.fast.space.clock);
        } else if let Some(stamp) = stamp {
            (at.label, at.anchor) = (unstamp(stamp).0, 0);
        }
    }

    #[inline(always)]
    pub fn work_towards(&mut self, syntax: Word, at: &mut Moment) {
        at.work_towards(&self.fast.space.heap, syntax);
    }

    #[inline(always)]
    pub fn tick<const TIMELESS: bool>(&mut self, is_call: bool, at: &mut Moment) {
        if !TIMELESS {
            at.tick(&mut self.fast.space.clock, is_call);
        }
    }

    #[inline(always)]
    pub fn record_fact(&mut self, fact: u16, value: Word, at: &Moment) {
        self.record(fact, value, at);
    }

    #[inline(always)]
    pub fn constant(&self, index: usize) -> Word {
        self.fast.space.heap.constant(index)
    }

    #[inline(always)]
    pub fn field(&self, word: Word, index: usize) -> Word {
        self.fast.space.heap.field(word, index)
    }

    /// `None` for a summary at the tail of a sequence, which only `execute` can unfold.
    #[inline(always)]
    pub fn second_field(&self, word: Word) -> Option<Word> {
        Some(self.field(word, 1)).filter(|field| word.tag() != tag::CONS || field.tag() != tag::MANY)
    }

    #[inline(always)]
    pub fn hold(&mut self, value: Word, place: u32, cut: bool, holder: Holder, at: &Moment) -> Word {
        if self.keeps_in_place(value, cut, holder, at) { value } else { self.store(value, place, *at) }
    }

    #[inline(never)]
    fn store(&mut self, value: Word, place: u32, at: Moment) -> Word {
        execute::store(self, value, place, &at)
    }

    #[inline(always)]
    pub fn frame_stamp<const TIMELESS: bool>(&mut self, at: &Moment) -> Word {
        if TIMELESS { stamp(at.label, ORIGIN) } else { at.frame_stamp(&mut self.fast.space.clock) }
    }

    /// The frame's fields follow the first word, which is room for its header.
    #[inline(always)]
    pub fn make_frame<const N: usize>(&mut self, tag: Tag, mut words: [Word; N]) -> Word {
        self.fast.space.heap.make_loose_frame(tag, &mut words)
    }

    #[inline(always)]
    pub fn make_term<const N: usize>(&mut self, tag: Tag, fields: [Word; N]) -> Word {
        self.fast.space.make(tag, &fields)
    }

    #[inline(always)]
    fn cell_at_origin(&self, variable: Word) -> CellId {
        CellId::new(self.fast.space.heap.binder_of(variable))
    }

    /// Without time and under lexical scope, every environment is empty, and a variable's cell is its binder.
    #[inline(always)]
    pub fn lookup<const TIMELESS: bool>(&mut self, env: Word, variable: Word, is_lexical: bool) -> Option<Word> {
        if TIMELESS && is_lexical {
            return Some(self.cell_at_origin(variable).word());
        }
        bindings::locate(self, env, variable).ok()
    }

    #[inline(always)]
    pub fn bind<const TIMELESS: bool>(
        &mut self,
        env: Word,
        variable: Word,
        value: Word,
        is_lexical: bool,
        at: &Moment,
    ) -> Word {
        if TIMELESS && is_lexical {
            self.join(self.cell_at_origin(variable), value);
            return env;
        }
        self.extend(env, variable, value, *at)
    }

    #[inline(never)]
    fn extend(&mut self, env: Word, variable: Word, value: Word, at: Moment) -> Word {
        bindings::extend_one(self, env, variable, Some(value), &at)
    }

    #[inline(always)]
    pub fn flatten_env<const TIMELESS: bool>(&mut self, env: Word, body: Word, at: &Moment) -> Word {
        if !TIMELESS && self.fast.space.clock.has_flat_closures {
            self.copy_free_variables(env, body, *at)
        } else {
            env
        }
    }

    #[inline(never)]
    fn copy_free_variables(&mut self, env: Word, body: Word, at: Moment) -> Word {
        bindings::flatten(self, env, body, &at)
    }
}
