//! What all the engines have in common as worlds: an address is a cell, and what the rules do goes
//! into the [`Space`].

use super::space::{Space, Subject};
use crate::step::clock::{CellId, Clock};
use crate::step::execute::{AbstractWorld, Activation, Memory, Moment, Observer, World, execute};
use crate::store::heap::{AbstractHeap, Fault, Heap};
use crate::store::word::{Tag, Word, tag};
use crate::syntax::Label;
use crate::table::Holder;

/// An engine. With this and [`World`], it has all that [`execute`] needs. The default methods are those of the
/// paper's abstract machine, in which only a recursive field goes through the store.
pub trait Solver: Sized {
    /// See [`Memory::BY_REFERENCE`].
    const PASSES_CELLS: bool = false;

    fn space(&mut self) -> &mut Space;
    /// Adds a term to a cell, or all that another cell holds.
    fn join(&mut self, cell: CellId, value: Word);
    /// Adds a term, or all that a cell holds, to the values of a subject.
    fn note(&mut self, subject: Subject, value: Word);

    #[inline]
    fn build(&mut self, tag: Tag, fields: &[Word]) -> Word {
        self.space().make(tag, fields)
    }

    /// See [`Memory::keeps_in_place`].
    #[inline]
    fn needs_no_cell(&self, value: Word, cut: bool, _: Holder, _: &Moment) -> bool {
        value.tag() == tag::CELL || !cut
    }

    /// See [`AbstractWorld::branch`].
    fn follow(&mut self, mut activation: Activation, next: u32)
    where
        Self: World,
    {
        execute(self, &mut activation, next);
    }
}

impl<S: Solver> Memory for S {
    const BY_REFERENCE: bool = S::PASSES_CELLS;

    #[inline(always)]
    fn heap(&mut self) -> &mut Heap {
        &mut self.space().heap
    }

    #[inline(always)]
    fn clock(&mut self) -> &mut Clock {
        &mut self.space().clock
    }

    #[inline(always)]
    fn make(&mut self, tag: Tag, fields: &[Word]) -> Word {
        self.build(tag, fields)
    }

    #[inline(always)]
    fn allocate(&mut self, cell: CellId) -> Word {
        cell.word()
    }

    #[inline(always)]
    fn abstraction(&mut self, address: Word) -> CellId {
        CellId::of(address)
    }

    #[inline(always)]
    fn write(&mut self, address: Word, value: Word) {
        self.join(CellId::of(address), value);
    }

    #[inline(always)]
    fn keeps_in_place(&self, value: Word, cut: bool, holder: Holder, at: &Moment) -> bool {
        self.needs_no_cell(value, cut, holder, at)
    }
}

impl<S: Solver> Observer for S {
    #[inline]
    fn fire(&mut self, at: &Moment) -> bool {
        let space = self.space();
        let may_fire = space.guide.as_ref().is_none_or(|guide| guide.contains(&(at.label, at.rule)));
        if may_fire {
            space.fire(at);
        }
        may_fire
    }

    fn stop(&mut self, rule: u16, values: &[Word], at: &Moment) {
        let subject = self.space().stop(rule, at);
        values.iter().enumerate().for_each(|(index, value)| self.note(subject(index), *value));
    }

    fn warn(&mut self, rule: u16, values: &[Word], at: &Moment) {
        self.stop(rule, values, at);
    }

    fn fault(&mut self, fault: Fault, at: &Moment) {
        let space = self.space();
        space.facts.faults.insert((fault, at.blamed(&space.clock)));
    }

    #[inline(always)]
    fn record(&mut self, fact: u16, value: Word, at: &Moment) {
        let entry = self.space().clock.entry(at.time);
        self.note(Subject::recorded(fact, at.label, entry), value);
    }
}

impl<S: Solver + World> AbstractWorld for S {
    #[inline(always)]
    fn abstract_heap(&mut self) -> &mut AbstractHeap {
        &mut self.space().heap
    }

    fn branch(&mut self, activation: Activation, next: u32) {
        self.follow(activation, next);
    }

    fn computed(&mut self, arguments: &[Word], results: &[Word]) {
        self.space().log(|log| log.compute(arguments, results));
    }

    fn note_read(&mut self, address: Word, at: Label) {
        self.space().note_read(address, at);
    }

    fn note_risky(&mut self, address: Word, fault: Fault) {
        self.space().note_risky(address, fault);
    }
}
