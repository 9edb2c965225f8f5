//! The field operations and rounding, on sets of reals.

use aam_runtime::lattice::Answers;

use super::{EXACT, EXACT_INTEGERS, EXACT_LIMIT, FLOAT_ZERO, FLOATS, FRACTION, INFINITE, INFINITY};
use super::{INTEGER, Kinds, NAN, RATIO, Reals, WHOLE, ZERO, ZEROS};

/// A bound for exact results, from one that floats have computed. Integers need room only when they are large.
pub(super) fn outward(bound: f64, are_integers: bool, step: fn(f64) -> f64) -> f64 {
    if bound == 0.0 || are_integers && bound.abs() < EXACT_LIMIT { bound } else { step(bound) }
}

impl Reals {
    /// Results of these kinds, between bounds that floats have computed. A bound that is NaN is no bound.
    pub(super) fn computed(kinds: Kinds, low: f64, high: f64) -> Reals {
        let (low, high, are_integers) = (low.max(-INFINITY), high.min(INFINITY), kinds & RATIO == 0);
        if kinds & EXACT == 0 {
            return Reals::new(kinds, low, high);
        }
        Reals::new(kinds, outward(low, are_integers, f64::next_down), outward(high, are_integers, f64::next_up))
    }

    /// Applies an operation at each level of the tower where two members may meet. It is told the kinds that
    /// sums and products have there. NaN gives NaN.
    fn on_levels(self, other: Reals, operation: impl Fn(Reals, Reals, Kinds) -> Reals) -> Reals {
        let levels = |reals: Reals| [EXACT_INTEGERS, RATIO, FLOATS].map(|kinds| reals.keep(kinds));
        let mut results = Reals::NONE.or_if(self.has(NAN) || other.has(NAN), Reals::all(NAN));
        for a in levels(self).into_iter().filter(|a| !a.is_empty()) {
            for b in levels(other).into_iter().filter(|b| !b.is_empty()) {
                let has = |kinds| a.has(kinds) || b.has(kinds);
                results = results.or(match (has(FLOATS), has(RATIO | FRACTION)) {
                    (false, false) => operation(a, b, EXACT_INTEGERS),
                    (false, true) => operation(a, b, EXACT),
                    (true, false) => operation(a.inexact(), b.inexact(), FLOATS & !FRACTION),
                    (true, true) => operation(a.inexact(), b.inexact(), FLOATS),
                });
            }
        }
        results
    }

    /// An operation whose sign is that of a product, from what it gives on positive operands.
    pub(super) fn on_signs(self, other: Reals, magnitudes: impl Fn(Reals, Reals) -> Reals) -> Reals {
        let sides = |reals: Reals| [(reals.positives(), false), (reals.negatives().negated(), true)];
        let mut results = Reals::NONE;
        for (a, is_negative) in sides(self).into_iter().filter(|(a, _)| !a.is_empty()) {
            for (b, flips) in sides(other).into_iter().filter(|(b, _)| !b.is_empty()) {
                let result = magnitudes(a, b);
                results = results.or(if is_negative == flips { result } else { result.negated() });
            }
        }
        results
    }

    /// Positive results. Floats may underflow to zero; exact numbers do not, though their bounds may.
    fn scaled(kinds: Kinds, low: f64, high: f64) -> Reals {
        Reals::computed(kinds & !ZERO, low.max(0.0), if high.is_nan() { INFINITY } else { high.max(f64::MIN_POSITIVE) })
    }

    pub(in crate::scheme) fn sums(self, other: Reals) -> Reals {
        self.on_levels(other, |a, b, kinds| {
            let are_opposite = |a: Reals, b: Reals| !a.positives().is_empty() && !b.negatives().is_empty();
            let may_cancel = are_opposite(a, b) || are_opposite(b, a);
            let kinds = if may_cancel || a.has(ZEROS) && b.has(ZEROS) { kinds } else { kinds & !ZEROS };
            let (a_infinite, b_infinite) = (a.keep(INFINITE), b.keep(INFINITE));
            let is_undefined = are_opposite(a_infinite, b_infinite) || are_opposite(b_infinite, a_infinite);
            Reals::computed(kinds, a.low + b.low, a.high + b.high).or_if(is_undefined, Reals::all(NAN))
        })
    }

    pub fn add(&self, other: &Reals) -> Answers {
        self.sums(*other).answers()
    }

    pub(in crate::scheme) fn differences(self, other: Reals) -> Reals {
        self.sums(other.negated())
    }

    pub fn subtract(&self, other: &Reals) -> Answers {
        self.differences(*other).answers()
    }

    pub fn multiply(&self, other: &Reals) -> Answers {
        let products = self.keep(!ZERO).on_levels(other.keep(!ZERO), |a, b, kinds| {
            let is_undefined = a.has(FLOAT_ZERO) && b.has(INFINITE) || a.has(INFINITE) && b.has(FLOAT_ZERO);
            a.on_signs(b, |a, b| Reals::scaled(kinds, a.low * b.low, a.high * b.high))
                .or_if(a.has(FLOAT_ZERO) || b.has(FLOAT_ZERO), Reals::all(FLOAT_ZERO))
                .or_if(is_undefined, Reals::all(NAN))
        });
        products.or_if(self.has(ZERO) || other.has(ZERO), Reals::all(ZERO)).answers()
    }

    pub fn divide(&self, other: &Reals) -> Answers {
        let ratios = self.on_levels(other.keep(!ZERO), |a, b, kinds| {
            let kinds = if kinds & EXACT == 0 { FLOATS } else { EXACT };
            let is_undefined = a.has(FLOAT_ZERO) && b.has(FLOAT_ZERO) || a.has(INFINITE) && b.has(INFINITE);
            a.on_signs(b, |a, b| Reals::scaled(kinds, a.low / b.high, a.high / b.low))
                .or(a.keep(FLOAT_ZERO))
                .or_if(b.has(FLOAT_ZERO), Reals::all(INFINITE))
                .or_if(is_undefined, Reals::all(NAN))
        });
        ratios.or_if(self.has(ZERO) && other.has(!ZEROS), Reals::all(ZERO)).or_refusal(other.has(ZERO))
    }

    pub fn negate(&self) -> Answers {
        self.negated().answers()
    }

    pub fn abs(&self) -> Answers {
        self.magnitudes().answers()
    }

    fn greatest(self, other: Reals) -> Reals {
        self.on_levels(other, |a, b, _| a.between(b.low, INFINITY).or(b.between(a.low, INFINITY)))
    }

    pub fn max(&self, other: &Reals) -> Answers {
        self.greatest(*other).answers()
    }

    pub fn min(&self, other: &Reals) -> Answers {
        self.negated().greatest(other.negated()).negated().answers()
    }

    /// Every way to round keeps the order, so it takes the bounds to bounds.
    fn rounded(self, round: fn(f64) -> f64) -> Answers {
        let to_integers = |from: Kinds, to: Kinds| {
            let part = self.keep(from);
            Reals::new(to, round(part.low), round(part.high))
        };
        let others = self.keep(!(RATIO | FRACTION));
        others.or(to_integers(RATIO, ZERO | INTEGER)).or(to_integers(FRACTION, FLOAT_ZERO | WHOLE)).answers()
    }

    pub fn floor(&self) -> Answers {
        self.rounded(f64::floor)
    }

    pub fn ceiling(&self) -> Answers {
        self.rounded(f64::ceil)
    }

    pub fn truncate(&self) -> Answers {
        self.rounded(f64::trunc)
    }

    pub fn nearest(&self) -> Answers {
        self.rounded(f64::round_ties_even)
    }

    /// A term of each finite member, which is one of these integers and as exact as the member.
    fn term(self, integers: Reals) -> Answers {
        let terms =
            Reals::NONE.or_if(self.has(EXACT), integers).or_if(self.has(FLOATS & !INFINITE), integers.inexact());
        terms.or_refusal(self.has(INFINITE | NAN))
    }

    pub fn numerator(&self) -> Answers {
        self.term(Reals::integers(if self.low < 0.0 { -INFINITY } else { 0.0 }, INFINITY))
    }

    pub fn denominator(&self) -> Answers {
        self.term(Reals::integers(1.0, INFINITY))
    }

    pub fn as_inexact(&self) -> Answers {
        self.inexact().answers()
    }

    pub fn as_exact(&self) -> Answers {
        self.exact().or_refusal(self.has(INFINITE | NAN))
    }
}
