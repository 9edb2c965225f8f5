//! What [`execute`](super::execute) asks of the stage or the engine that it runs in.
//!
//! Every [`World`] has a [`Memory`] and an [`Observer`]. It is also either a [`ConcreteWorld`] or an
//! [`AbstractWorld`], and names the [`Side`] that has the operations for that kind.

use super::{Activation, Moment, Side};
use crate::step::clock::{CellId, Clock};
use crate::store::heap::{AbstractHeap, Fault, Heap, RunHeap};
use crate::store::word::{Tag, Word, Words};
use crate::syntax::Label;
use crate::table::{Holder, MapQuery, Slot};

/// Why a rule reads a cell.
#[derive(Clone, Copy, PartialEq)]
pub enum Demand {
    /// To look inside what it holds.
    Force,
    /// Only to know that it holds something.
    Arrive,
}

/// How a rule comes to read an address.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Reading {
    /// It looks up this occurrence of a variable.
    Variable(Word),
    /// By the operation at this position of the table's code.
    Operation(u32),
}

/// Where terms are built, and what an address is.
pub trait Memory {
    /// Whether a cell may stand in any field or register, in place of the terms that it holds.
    const BY_REFERENCE: bool;

    fn heap(&mut self) -> &mut Heap;
    fn clock(&mut self) -> &mut Clock;
    fn make(&mut self, tag: Tag, fields: &[Word]) -> Word;
    /// An address whose abstraction is `cell`.
    fn allocate(&mut self, cell: CellId) -> Word;
    /// The abstraction of an address.
    fn abstraction(&mut self, address: Word) -> CellId;
    /// Puts a value at an address; if the value is a cell, what that holds.
    fn write(&mut self, address: Word, value: Word);
    /// Whether a value goes into a field as it is, and needs no address. A field that is `cut` is
    /// one by which its sort is recursive.
    fn keeps_in_place(&self, value: Word, cut: bool, holder: Holder, at: &Moment) -> bool;
}

/// Hears what the rules do.
pub trait Observer {
    /// A rule is chosen. Returns whether it may run.
    fn fire(&mut self, at: &Moment) -> bool;
    /// A final or error rule ends the run.
    fn stop(&mut self, rule: u16, values: &[Word], at: &Moment);
    fn warn(&mut self, rule: u16, values: &[Word], at: &Moment);
    fn fault(&mut self, fault: Fault, at: &Moment);
    fn record(&mut self, fact: u16, value: Word, at: &Moment);
}

/// What becomes of a rule when it needs something from outside, or is done.
pub trait World: Memory + Observer + Sized {
    type Side: Side<Self>;

    /// Reads the cell in a slot. It returns what to go on with, or else sees to it that the code
    /// from `next` runs with each member in the slot.
    fn force(&mut self, demand: Demand, slot: Slot, activation: &Activation, next: u32) -> Option<Word>;
    /// Like `force`, for the result of a metafunction, which goes in a new slot.
    fn call(&mut self, function: Tag, arguments: &[Word], activation: &Activation, next: u32) -> Option<Word>;
    /// Returns whether `execute` should run the function itself, in place of the current one.
    fn tail_call(&mut self, function: Tag, arguments: &[Word], at: &Moment) -> bool;
    /// The running metafunction has a result.
    fn give(&mut self, value: Word, at: &Moment);
    /// The rule has come to its next state. Returns whether that is to run at once, in the same activation.
    fn goto(&mut self, form: Tag, registers: &[Word], stamp: Word, at: &Moment) -> bool;
}

/// A run. It follows one path, and each address holds one term.
pub trait ConcreteWorld: World {
    fn run_heap(&mut self) -> &mut RunHeap;
    /// The choice among so many rules.
    fn choose(&mut self, count: usize) -> usize;
    /// Calls a Rust function. It gives `UNSET` if a limit refuses the call.
    fn perform(&mut self, function: usize, arguments: &[Word]) -> Word;
    fn is_deeper_than(&mut self, frames: Word, depth: u32, at: &Moment) -> bool;
    /// Notes the arm of a switch that the run takes.
    fn took_arm(&mut self, target: u32);
    /// Notes that an address, or an element of the array there, has got a value.
    fn wrote(&mut self, address: Word, value: Word);
    /// Notes that one has given a value.
    fn has_read(&mut self, reading: Reading, address: Word, value: Word, at: &Moment);
}

/// An analysis. It follows every path, and each address holds a set of terms.
pub trait AbstractWorld: World {
    fn abstract_heap(&mut self) -> &mut AbstractHeap;
    /// Follows one of several paths to its end, and leaves the world ready for the next.
    fn branch(&mut self, activation: Activation, next: u32);
    /// Notes what a Rust function may give for these arguments.
    fn computed(&mut self, arguments: &[Word], results: &[Word]);
    /// What a map may answer, if the world knows better than the cells of the map's parts.
    fn answers(&mut self, _query: MapQuery, _map: Word, _key: Word) -> Option<Words> {
        None
    }
    /// Notes a read without an index, which is a fault if the address turns out to be risky.
    fn note_read(&mut self, address: Word, at: Label);
    /// Notes that reading an address without an index may be this fault.
    fn note_risky(&mut self, address: Word, fault: Fault);
}
