//! Tells an analysis of the operations at which a run may be stuck, and of what makes them so.

use super::{Activation, Words, World, bindings};
use crate::store::heap::Fault;
use crate::store::word::Word;
use crate::table::Op;

/// The operation at `position` has given `result`.
pub fn note<W: World>(world: &mut W, position: u32, result: Word, this: &Activation) -> Option<()> {
    let table = world.heap().table;
    let is_hazard = || table.hazards.contains(&position);
    match table.code[position as usize] {
        Op::Read { index: Some(_), .. } if !table.trusts_indices => world.fault(Fault::Index, &this.at),
        Op::Read { index: None, .. } | Op::Lookup { .. } if !table.hazards.is_empty() => {
            world.space()?.note_read(result, this.at.label);
        }
        Op::Fresh { length: Some(_), .. } if is_hazard() => {
            world.fault(Fault::Index, &this.at);
            world.space()?.note_risky(result, Fault::Index);
        }
        Op::Fresh { .. } if is_hazard() => world.space()?.note_risky(result, Fault::Unset),
        Op::Extend { names, many, .. } if is_hazard() => {
            let names = this.get(names);
            let variables: Words =
                if many { world.heap().elements(names).collect() } else { Words::from_slice(&[names]) };
            for variable in variables {
                let cell = bindings::locate(world, result, variable).ok()?;
                world.space()?.note_risky(cell, Fault::Unset);
            }
        }
        _ => {}
    }
    Some(())
}
