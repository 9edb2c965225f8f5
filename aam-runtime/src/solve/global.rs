//! The result of an engine with one store for all states.

use super::fast::Stacks;
use super::flow::Flow;
use super::space::Space;

pub struct Global {
    pub space: Space,
    pub flow: Flow,
    /// The continuations of the fast engine. The widened one keeps its frames in cells, and has none.
    pub stacks: Stacks,
    /// How many times a rule had to wait for the members of a cell.
    pub readers: usize,
}
