//! All that can be asked of a result, as data.

mod analyzer;
mod descriptions;
mod explorer;
pub(crate) mod findings;
#[cfg(feature = "cli")]
pub(crate) mod flows;
#[cfg(feature = "cli")]
pub(crate) mod graphs;
mod results;
#[cfg(feature = "cli")]
mod statistics;
#[cfg(feature = "cli")]
pub(crate) mod stuck;
#[cfg(feature = "cli")]
pub(crate) mod topics;

pub use analyzer::Analyzer;
pub use explorer::{AbstractState, Explorer};
pub use findings::{Certainty, Finding};
pub use results::{Analysis, Binding, Site};
