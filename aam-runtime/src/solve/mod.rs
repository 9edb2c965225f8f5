//! The engines that find a program's fixed point.

mod cells;
mod crowds;
pub(crate) mod exits;
#[doc(hidden)]
pub(crate) mod fast;
pub(crate) mod fired;
pub(crate) mod flow;
pub(crate) mod global;
mod hazards;
mod lists;
mod numbering;
pub(crate) mod per_state;
#[cfg(test)]
pub(crate) mod planted;
pub(crate) mod provenance;
mod readers;
pub(crate) mod refined;
mod repeats;
mod schedule;
pub(crate) mod sharing;
pub(crate) mod solver;
pub(crate) mod space;
pub(crate) mod stores;
pub(crate) mod widened;

pub(crate) use global::Global;

/// How an analysis reaches its fixed point.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum Engine {
    /// One store, with values passed by reference. As precise as `Widened`, or nearly, and far faster.
    Fast,
    /// The paper's machine with one store for all states.
    Widened,
    /// The paper's machine with a store in each state. It may take exponential time.
    PerState,
    /// `PerState`, with each store cut down to what its state can reach.
    Collecting,
    /// `Fast`, and then a pass that narrows values by tests and lets an assignment replace them.
    #[default]
    Refined,
}

impl Engine {
    /// Every engine.
    pub const ALL: &[Engine] = &[Engine::Fast, Engine::Widened, Engine::PerState, Engine::Collecting, Engine::Refined];

    /// Whether its states are the paper's, so that each state of a run has one that abstracts it.
    pub(crate) fn has_paper_states(self) -> bool {
        !matches!(self, Engine::Fast | Engine::Refined)
    }
}

/// The positions of the bits that are set.
#[inline(always)]
fn bits(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(lowest)
    })
}
