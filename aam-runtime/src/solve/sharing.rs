//! When keeping the calls of a library apart costs too much.
//!
//! Each call of a library has its own variables and addresses. That is linear, until a closure of the library outlives its
//! call, as a handler or a continuation does, or an address of its making is part of every state's key, as a register of
//! handlers is. Then each other call runs it once for each call that made one. A large analysis in which many states are of that
//! kind starts again, and all calls share just those variables and addresses. Any choice of addresses is sound.

use super::space::Space;
use crate::step::clock::{CellId, CellName, Purpose, unstamp};
use crate::store::word::{Word, tag};
use crate::syntax::Label;
use rustc_hash::FxHashSet;

/// The first look is at so many states, and each later one at twice as many.
pub const FIRST_SURVEY: usize = 100_000;

/// One state in so many must be of that kind.
const SHARE: usize = 8;

/// The variables and the places of allocation that multiply the states, if they do.
pub fn culprits(space: &Space) -> Option<Vec<(Purpose, Label)>> {
    let (heap, clock) = (&space.heap, &space.clock);
    let name = |word: Word| clock.cells[CellId::of(word).index()];
    let (mut culprits, mut count) = (FxHashSet::default(), 0);
    for state in &space.states {
        let (registers, stamp) = space.registers(*state);
        let entry = clock.entry(unstamp(stamp).1);
        let environments = registers.iter().filter(|register| register.tag() == tag::RIB);
        let bindings = environments.flat_map(|env| heap.ribs(*env)).flat_map(|rib| heap.rib_values(rib));
        let addresses = registers.iter().filter(|register| register.tag() == tag::ADDRESS);
        let is_foreign = |cell: &CellName| clock.entry(cell.context).is_some_and(|own| Some(own) != entry);
        let cells = bindings.filter(|cell| **cell != Word::UNSET).chain(addresses).map(|cell| name(*cell));
        let mut foreign = cells.filter(is_foreign).map(|cell| (cell.purpose, cell.label)).peekable();
        count += usize::from(foreign.peek().is_some());
        culprits.extend(foreign);
    }
    (count * SHARE > space.states.len()).then(|| culprits.into_iter().collect())
}
