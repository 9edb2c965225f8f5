//! Lattices, for an analysis that knows more of a computed value than its sort.
//!
//! A table picks one with `lattice Interval for n { add: checked_add, less };`. Each entry pairs a
//! Rust function of the table with the lattice's version of it. That version takes a reference to an
//! element wherever the function takes the sort, and lists all that the function may return, again
//! with an element in place of the sort.

pub(crate) mod elements;
mod interval;
mod sign;

pub(crate) use elements::Elements;
pub use interval::Interval;
pub use sign::Sign;

use crate::Base;
use std::fmt::{Debug, Display};
use std::hash::Hash;

/// Each element stands for a set of values of a base sort.
pub trait Lattice: Clone + Eq + Hash + Debug + Display + 'static {
    /// The type of the values.
    type Base: Base;

    /// Whether the element stands for this value. `aam check` holds all else to this.
    fn contains(&self, value: &Self::Base) -> bool;

    /// An element that contains a value.
    fn of(value: &Self::Base) -> Self;

    /// The element that contains every value.
    fn top() -> Self;

    /// An element that contains all that either does.
    #[must_use]
    fn join(&self, other: &Self) -> Self;

    /// An element that contains all that this does, from a finite set that depends only on the
    /// program's literals. An infinite lattice needs this for an analysis to end.
    #[must_use]
    fn round(&self, _literals: &[Self::Base]) -> Self {
        self.clone()
    }

    /// The same as [`round`](Lattice::round), for literals in the order of their [packed](Base::pack)
    /// values. A lattice that bisects them here stays fast on a program with many.
    #[must_use]
    fn round_sorted(&self, literals: &[Self::Base]) -> Self {
        self.round(literals)
    }

    /// A leap for an element that has grown many times, now to `grown`. A few leaps should reach an element
    /// that grows no more. The analysis joins the result with `grown`, so no answer is unsound.
    #[must_use]
    fn widen(&self, grown: &Self) -> Self {
        grown.round(&[])
    }
}
