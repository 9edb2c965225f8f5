//! One transition of a machine, in a run or in an analysis.

pub(crate) mod clock;
#[doc(hidden)]
pub(crate) mod execute;
pub(crate) mod policy;
