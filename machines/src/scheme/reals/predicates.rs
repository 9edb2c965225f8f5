//! Comparisons and other tests, on sets of reals.

use aam_runtime::lattice::Answers;

use super::{EXACT, EXACT_INTEGERS, FLOAT_ZERO, FRACTION, INFINITE, INFINITY, INTEGER, INTEGERS, Kinds, NAN};
use super::{RATIO, Reals, WHOLE, ZERO, ZEROS};

impl Reals {
    /// Whether a member may be `=` to one of another set.
    fn meets(self, other: Reals) -> bool {
        let alike = [ZERO | FLOAT_ZERO, INTEGER | WHOLE, RATIO | FRACTION, INFINITE];
        let shared = alike.into_iter().filter(|kinds| other.has(*kinds)).fold(0, |all, kinds| all | kinds);
        !self.keep(shared).between(other.low, other.high).is_empty()
    }

    /// The answers of a comparison that is true for some of "less", "equal" and "greater".
    fn compared(self, other: Reals, holds: [bool; 3]) -> Answers {
        let possible = [self.low < other.high, self.meets(other), self.high > other.low];
        let may_be = |answer: bool| possible.into_iter().zip(holds).any(|(may, holds)| may && holds == answer);
        Answers::new().truths(may_be(true), may_be(false) || self.has(NAN) || other.has(NAN))
    }

    pub fn less(&self, other: &Reals) -> Answers {
        self.compared(*other, [true, false, false])
    }

    pub fn at_most(&self, other: &Reals) -> Answers {
        self.compared(*other, [true, true, false])
    }

    pub fn equal(&self, other: &Reals) -> Answers {
        self.compared(*other, [false, true, false])
    }

    pub fn at_least(&self, other: &Reals) -> Answers {
        other.at_most(self)
    }

    pub fn greater(&self, other: &Reals) -> Answers {
        other.less(self)
    }

    fn is_of(self, kinds: Kinds) -> Answers {
        Answers::new().truths(self.has(kinds), self.has(!kinds))
    }

    pub fn is_zero(&self) -> Answers {
        self.is_of(ZEROS)
    }

    pub fn is_nonzero(&self) -> Answers {
        self.is_of(!ZEROS)
    }

    pub fn is_positive(&self) -> Answers {
        self.greater(&Reals::all(ZERO))
    }

    pub fn is_negative(&self) -> Answers {
        self.less(&Reals::all(ZERO))
    }

    pub fn is_integer(&self) -> Answers {
        self.is_of(INTEGERS)
    }

    pub fn is_exact_integer(&self) -> Answers {
        self.is_of(EXACT_INTEGERS)
    }

    pub fn is_exact(&self) -> Answers {
        self.is_of(EXACT)
    }

    pub fn is_inexact(&self) -> Answers {
        self.is_of(!EXACT)
    }

    pub fn is_finite(&self) -> Answers {
        self.is_of(!(INFINITE | NAN))
    }

    pub fn is_nan(&self) -> Answers {
        self.is_of(NAN)
    }

    pub fn is_natural(&self) -> Answers {
        Answers::new().truths(!self.integers_in(0.0, INFINITY).is_empty(), !self.is_integer_in(0.0, INFINITY))
    }

    /// A natural number as a length.
    pub fn size(&self) -> Answers {
        let may_be_natural = !self.integers_in(0.0, INFINITY).is_empty();
        Answers::new().any_if::<i64>(may_be_natural).none_if(!self.is_integer_in(0.0, INFINITY))
    }
}
