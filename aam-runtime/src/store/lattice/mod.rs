//! Lattices, for an analysis that knows more of a computed value than its sort.
//!
//! A table picks one with `lattice Interval for n { add: checked_add, less };`. Each entry pairs a
//! Rust function of the table with the lattice's version of it. That version takes a reference to an
//! element wherever the function takes the sort, and lists all that the function may return, again
//! with an element in place of the sort. A function may instead name its own version, with
//! `#[approximate(path)]`, which gives [`Answers`].

pub(crate) mod elements;
pub(crate) mod exact;
mod interval;
mod sign;
pub(crate) mod transfer;

pub(crate) use elements::Elements;
pub use interval::Interval;
pub use sign::Sign;
pub use transfer::Answers;

use crate::Base;
use std::cmp::Ordering;
use std::fmt::{Debug, Display};
use std::hash::Hash;

/// Each element stands for a set of values of a base sort.
pub trait Lattice: Clone + Eq + Hash + Debug + Display + 'static {
    /// The type of the values.
    type Base: Base;

    /// The methods that compare two values, each with the orderings for which it answers `true`, as in
    /// `("less", &[Ordering::Less])`. All speak of one order, and answer `false` for values outside it.
    const ORDERS: &'static [(&'static str, &'static [Ordering])] = &[];

    /// The methods that add (1) or subtract (-1) their second operand. On [integers](Lattice::is_integral)
    /// they must be exact, if they give a result at all.
    const STEPS: &'static [(&'static str, i64)] = &[];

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

    /// A few elements, about seven at most, that together contain all that this does. They are cut where
    /// the answer of an operation with these other operands may change, so that a test can tell them apart.
    fn parts(&self, _others: &[Self]) -> Vec<Self> {
        vec![self.clone()]
    }

    /// Its value, if it contains just one.
    fn only(&self) -> Option<Self::Base> {
        None
    }

    /// Whether all its values have a place in the order of [`ORDERS`](Lattice::ORDERS), as NaN does not.
    fn is_ordered(&self) -> bool {
        true
    }

    /// Whether all its values are exact integers.
    fn is_integral(&self) -> bool {
        false
    }

    /// Its value, if it contains just one and that is a small exact integer.
    fn as_integer(&self) -> Option<i64> {
        None
    }
}
