//! From the normal form to the operations that every stage and engine runs.

mod calls;
mod control;
mod fuse;
mod hazards;
pub mod layout;
pub mod lower;
pub mod ops;
pub mod stacks;
pub mod transient;
pub mod tree;
mod usage;

use crate::model::{Constant, Machine, Role, Tag};
use fuse::Split;
use layout::Layout;

pub struct Derived {
    /// The machine with its closures fused. It keeps the tags of the machine as written.
    pub machine: Machine,
    pub splits: Vec<Split>,
    pub layout: Layout,
    /// The code of each state form and metafunction.
    pub code: Vec<(Tag, ops::Block)>,
    /// The constants that the code names by their index.
    pub constants: Vec<Constant>,
    /// For each rule of the fused machine, the rule as written.
    pub origins: Vec<usize>,
}

impl Derived {
    pub fn code_of(&self, form: Tag) -> Option<&ops::Block> {
        self.code.iter().find(|(own, _)| *own == form).map(|(_, block)| block)
    }

    /// Where the code of a state form or a metafunction starts.
    pub fn entry(&self, form: Tag) -> usize {
        self.code_of(form).expect("states and metafunctions have code").position(0)
    }
}

pub fn derive(written: &Machine) -> Derived {
    let (machine, splits, origins) = fuse::fuse(written);
    let layout = Layout::new(&machine);
    let mut derived = Derived { machine, splits, layout, code: Vec::new(), constants: Vec::new(), origins };
    let runs = |tag: &Tag| matches!(derived.machine.constructor(*tag).role, Role::State | Role::Function { .. });
    let (numbers, mut position) = (lower::Numbers::default(), 0);
    let code_of = |form: Tag| {
        let mut block = lower::lower(&derived, form, &numbers);
        block.lay_out(&mut position);
        derived.note_usage(&mut block);
        (form, block)
    };
    derived.code = derived.machine.tags().filter(runs).map(code_of).collect();
    derived.constants = numbers.constants.into_inner();
    derived
}
