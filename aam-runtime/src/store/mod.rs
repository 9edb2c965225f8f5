//! Words, the heap that they point into, and the values of base sorts and lattices.

pub(crate) mod base;
#[doc(hidden)]
pub(crate) mod heap;
pub mod lattice;
pub(crate) mod limits;
pub(crate) mod numbering;
#[doc(hidden)]
pub(crate) mod word;
