//! The fast engine without the states that nobody needs.
//!
//! A state is recorded so that it runs only once. But while a rule has made no choice, the first state of
//! each form at an expression is surely new, as is the first return to the frame pushed for it. So the
//! engine runs on into those with the registers as they are, and runs metafunctions in place too. A second
//! visit is recorded as usual, which ends every loop.

use super::Fast;
use super::calls::IN_TAIL;
use super::states::Visit;
use crate::solve::bits;
use crate::solve::solver::Solver;
use crate::solve::space::{Space, Subject};
use crate::step::clock::{CellId, stamp};
use crate::step::execute::{Abstract, Activation, Demand, Moment, Words, World, execute};
use crate::store::heap::layout::Layout;
use crate::store::word::{Tag, Word};
use crate::syntax::Label;
use crate::table::{Control, Holder, Slot};

/// How many calls of metafunctions, and returns to a frame just built, may run in place after a step
/// that is sure to run only once. The rest are recorded, which ends any recursion.
const ALLOWANCE: u32 = 64;

/// A table's code as straight Rust. It runs from a position until no state is left to run on into.
pub type FastCode = fn(&mut RunAhead, &mut Activation, u32);

/// A call of a metafunction that is running in place.
#[derive(Clone, Copy)]
struct InPlace {
    /// Its first result.
    result: Option<Word>,
    /// It has given several results, or may give more later, so they go through its cell.
    needs_cell: bool,
}

pub struct RunAhead {
    pub(super) fast: Fast,
    /// For each label, the `form_bit`s of the states that have carried it.
    carried: Vec<u8>,
    /// How much of the [`ALLOWANCE`] is left.
    allowance: u32,
    innermost_call: Option<InPlace>,
    spare_activations: Vec<Activation>,
}

impl RunAhead {
    pub(super) fn solve(fast: Fast) -> Fast {
        let (mut activation, start) = fast.space.start();
        let run: FastCode = fast.space.heap.table.analyze.get();
        let carried = vec![0; fast.visits.len()];
        let mut engine = RunAhead { fast, carried, allowance: 0, innermost_call: None, spare_activations: Vec::new() };
        run(&mut engine, &mut activation, start);
        while let Some(work) = engine.fast.next_work(&mut activation) {
            engine.allowance = if work.is_only_run { ALLOWANCE } else { 0 };
            run(&mut engine, &mut activation, work.next);
        }
        engine.fast
    }

    #[inline(always)]
    fn may_run_in_place(&mut self, at: &Moment) -> bool {
        let may = self.allowance > 0 && !at.has_forked;
        self.allowance -= u32::from(may);
        may
    }

    /// Notes a step, and says whether its state is surely new, so that the rule may run on into it.
    /// `label` is that of the expression which the state evaluates.
    #[inline(always)]
    pub(super) fn runs_on(&mut self, layout: &Layout, registers: &[Word], label: Option<Label>, at: &Moment) -> bool {
        self.fast.space.step(at, layout.control, registers);
        if at.has_forked {
            return false;
        }
        match layout.control {
            Control::Evaluates(_) => {
                let Some(label) = label else { return false };
                let visit = &mut self.fast.visits[label.0 as usize];
                if *visit != Visit::NEVER {
                    return false;
                }
                *visit = Visit::PASSED;
            }
            Control::Returns(register) if self.fast.is_loose(registers[register]) => return self.may_run_in_place(at),
            Control::Returns(register) if self.fast.pop_once(registers[register]) => {}
            Control::Returns(_) => return false,
            Control::Carries => {
                let carried = &mut self.carried[at.label.0 as usize];
                if std::mem::replace(carried, *carried | layout.form_bit) & layout.form_bit == layout.form_bit {
                    return false;
                }
            }
        }
        bits(layout.holding_frames).for_each(|index| self.fast.anchor(registers[index]));
        self.allowance = ALLOWANCE;
        true
    }

    /// The result of a metafunction, or a cell for its results.
    #[inline(never)]
    pub fn call_function(&mut self, function: Tag, arguments: &[Word], position: u32, at: Moment) -> Word {
        match self.may_run_in_place(&at) {
            true => self.call_in_place(function, arguments, &at),
            false => self.fast.result_of(function, arguments, position, &at),
        }
    }

    fn call_in_place(&mut self, function: Tag, arguments: &[Word], at: &Moment) -> Word {
        self.fast.space.note_call(function, at);
        let cell = self.fast.owned_cell(at);
        let outer = self.innermost_call.replace(InPlace { result: None, needs_cell: false });
        let mut activation = self.spare_activations.pop().unwrap_or_else(|| Activation { slots: Vec::new(), at: *at });
        activation.load(arguments);
        activation.at = Moment::new(stamp(at.label, at.time), cell.into());
        execute(self, &mut activation, self.fast.space.heap.layout(function).entry);
        self.spare_activations.push(activation);
        match std::mem::replace(&mut self.innermost_call, outer) {
            Some(InPlace { result: Some(result), needs_cell: false }) => {
                self.fast.space.clock.release(cell);
                result
            }
            Some(InPlace { result: Some(result), .. }) => {
                self.join(cell, result);
                cell.word()
            }
            _ => cell.word(),
        }
    }
}

impl Solver for RunAhead {
    const PASSES_CELLS: bool = true;

    #[inline(always)]
    fn space(&mut self) -> &mut Space {
        &mut self.fast.space
    }

    #[inline(always)]
    fn join(&mut self, cell: CellId, value: Word) {
        self.fast.join(cell, value);
    }

    #[inline(always)]
    fn note(&mut self, subject: Subject, value: Word) {
        self.fast.note(subject, value);
    }

    /// Most frames are never kept, so none is interned until it is.
    #[inline]
    fn build(&mut self, tag: Tag, fields: &[Word]) -> Word {
        if !self.fast.is_frame(tag) {
            return self.fast.space.make(tag, fields);
        }
        self.fast.space.heap.make_loose_frame(tag, &mut [Word::UNSET].iter().chain(fields).copied().collect::<Words>())
    }

    #[inline(always)]
    fn needs_no_cell(&self, value: Word, cut: bool, holder: Holder, at: &Moment) -> bool {
        self.fast.needs_no_cell(value, cut, holder, at)
    }
}

impl World for RunAhead {
    type Side = Abstract;

    #[inline]
    fn force(&mut self, demand: Demand, slot: Slot, activation: &Activation, next: u32) -> Option<Word> {
        let forced = self.fast.force(demand, slot, activation, next);
        if let (None, Some(call)) = (forced, &mut self.innermost_call) {
            call.needs_cell = true;
        }
        forced
    }

    fn call(&mut self, function: Tag, arguments: &[Word], caller: &Activation, next: u32) -> Option<Word> {
        Some(self.call_function(function, arguments, next, caller.at))
    }

    fn tail_call(&mut self, function: Tag, arguments: &[Word], at: &Moment) -> bool {
        if self.may_run_in_place(at) {
            self.fast.space.note_call(function, at);
            return true;
        }
        let result = self.fast.result_of(function, arguments, IN_TAIL, at);
        self.give(result, at);
        false
    }

    #[inline]
    fn give(&mut self, value: Word, at: &Moment) {
        match &mut self.innermost_call {
            Some(InPlace { result: result @ None, .. }) => return *result = Some(value),
            Some(InPlace { needs_cell, .. }) => *needs_cell = true,
            None => {}
        }
        self.fast.give(value, at);
    }

    #[inline]
    fn goto(&mut self, form: Tag, registers: &[Word], stamp: Word, at: &Moment) -> bool {
        let heap = &self.fast.space.heap;
        let layout = *heap.layout(form);
        let label =
            if let Control::Evaluates(register) = layout.control { heap.label(registers[register]) } else { None };
        if self.runs_on(&layout, registers, label, at) {
            return self.fast.space.pass_state();
        }
        self.fast.reach(form, &layout, registers, stamp, at);
        false
    }
}
