//! Tells an analysis of the operations at which a run may be stuck, and of what makes them so.

use super::{AbstractWorld, Activation, Words, bindings};
use crate::store::heap::Fault;
use crate::store::word::Word;

/// Whether the operation that ends before `next` leaves something without a value, or makes an array,
/// and the table does not vouch for it.
fn is_hazard<W: AbstractWorld>(world: &mut W, next: u32) -> bool {
    world.heap().table.hazards.contains(&(next - 1))
}

/// An analysis keeps no lengths, so any index may be out of range.
#[inline]
pub fn note_index<W: AbstractWorld>(world: &mut W, this: &Activation) {
    if !world.heap().table.trusts_indices {
        world.fault(Fault::Index, &this.at);
    }
}

#[inline]
pub fn note_read<W: AbstractWorld>(world: &mut W, address: Word, this: &Activation) {
    if !world.heap().table.hazards.is_empty() {
        let at = this.at.blamed(world.clock());
        world.note_read(address, at);
    }
}

pub fn note_fresh<W: AbstractWorld>(world: &mut W, address: Word, is_array: bool, this: &Activation, next: u32) {
    if is_hazard(world, next) {
        if is_array {
            world.fault(Fault::Index, &this.at);
        }
        world.note_risky(address, if is_array { Fault::Index } else { Fault::Unset });
    }
}

/// `env` has just been extended with `names`: one variable, or a sequence if there are `many`.
#[inline]
pub fn note_extended<W: AbstractWorld>(world: &mut W, env: Word, names: Word, many: bool, next: u32) {
    if !is_hazard(world, next) {
        return;
    }
    let variables: Words = if many { world.heap().elements(names).collect() } else { Words::from_slice(&[names]) };
    for variable in variables {
        let Ok(cell) = bindings::locate(world, env, variable) else { return };
        world.note_risky(cell, Fault::Unset);
    }
}
