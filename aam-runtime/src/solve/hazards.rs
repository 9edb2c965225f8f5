//! Reads that may be stuck: of a binding or an address that has no value yet, or outside an array.
//!
//! A cell holds only the values that it gets, in no order. So any read of a cell that starts without
//! a value may come too early, and any index may be out of range.

use super::space::Space;
use crate::step::clock::{CellId, Purpose};
use crate::store::heap::Fault;
use crate::store::word::Word;
use crate::syntax::Label;
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Hazards {
    /// Cells, each with what may go wrong when it is read without an index.
    risky: FxHashSet<(CellId, Fault)>,
    reads: FxHashSet<(CellId, Label)>,
}

impl Space {
    /// A binding may be copied to another context, so its binder's first cell stands for them all.
    fn representative(&self, address: Word) -> CellId {
        match self.clock.cells[address.index()].purpose {
            Purpose::Binding(binder) => CellId::new(binder as usize),
            _ => CellId::of(address),
        }
    }

    pub fn note_risky(&mut self, address: Word, fault: Fault) {
        self.hazards.risky.insert((self.representative(address), fault));
    }

    pub fn note_read(&mut self, address: Word, at: Label) {
        self.hazards.reads.insert((self.representative(address), at));
    }

    pub(super) fn list_hazards(&mut self) {
        let Hazards { risky, reads } = std::mem::take(&mut self.hazards);
        for (cell, at) in reads {
            let faults = [Fault::Unset, Fault::Index].into_iter().filter(|fault| risky.contains(&(cell, *fault)));
            self.facts.faults.extend(faults.map(|fault| (fault, at)));
        }
    }
}
