//! Faults that a test can plant in the per-state engine, to show that random testing finds them.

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
