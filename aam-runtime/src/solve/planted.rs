//! Faults that a test can plant in the engines, to show that random testing finds them.

use super::space::Space;
use super::stores::{StoreId, Stores};
use crate::step::clock::CellId;
use crate::store::word::Word;
use std::cell::Cell;

#[derive(Clone, Copy, PartialEq)]
pub enum Flaw {
    /// The collector overlooks the last register.
    MissedRoot,
    /// A write replaces what its cell held.
    StrongUpdate,
    /// An analysis that records the paths of values forgets how the program may end.
    ForgetfulRecording,
}

thread_local!(pub static PLANTED: Cell<Option<Flaw>> = const { Cell::new(None) });

pub fn roots(registers: &[Word]) -> &[Word] {
    &registers[..registers.len() - usize::from(PLANTED.get() == Some(Flaw::MissedRoot))]
}

pub fn before_write(stores: &mut Stores, store: &mut StoreId, cell: CellId) {
    if PLANTED.get() == Some(Flaw::StrongUpdate) {
        *store = stores.retain(*store, &|other| other != cell);
    }
}

pub fn before_finish(space: &mut Space) {
    if PLANTED.get() == Some(Flaw::ForgetfulRecording) && space.provenance.is_some() {
        space.facts.stops.clear();
    }
}
