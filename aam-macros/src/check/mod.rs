//! The checks of a table after extension.

mod coverage;
pub mod scope;

use crate::diagnostics::Diagnostics;
use crate::model::Machine;

pub fn check(machine: &Machine, diagnostics: &mut Diagnostics) {
    coverage::check(machine, diagnostics);
}
