//! The operations that need integers, on sets of reals.

use aam_runtime::lattice::Answers;

use super::{EXACT, EXACT_INTEGERS, EXACT_LIMIT, FLOATS, INFINITE, INFINITY, INTEGER, INTEGERS};
use super::{NAN, RATIO, Reals, ZERO, ZEROS};
use crate::scheme::number::MAX_BITS;

impl Reals {
    /// The exact values of the members that are integers.
    fn as_integers(self) -> Reals {
        self.keep(INTEGERS).exact()
    }

    /// Applies an operation to exact integers. The result is inexact if an operand is.
    fn on_integers(self, other: Reals, operation: impl Fn(Reals, Reals) -> Reals) -> Answers {
        let (a, b) = (self.keep(INTEGERS), other.keep(INTEGERS));
        let results = if a.is_empty() || b.is_empty() { Reals::NONE } else { operation(a.exact(), b.exact()) };
        let exact = Reals::NONE.or_if(a.has(EXACT) && b.has(EXACT), results);
        let results = exact.or_if(a.has(FLOATS) || b.has(FLOATS), results.inexact());
        results.or_refusal(self.has(!INTEGERS) || other.has(!INTEGERS))
    }

    fn division(self, divisor: Reals, operation: impl Fn(Reals, Reals) -> Reals) -> Answers {
        let with_zero = |a: Reals, b| operation(a, b).or(a.keep(ZERO));
        self.on_integers(divisor.keep(!ZEROS), with_zero).any_if::<String>(divisor.has(ZEROS))
    }

    /// The natural numbers below the greatest member.
    fn residues(self) -> Reals {
        Reals::computed(EXACT_INTEGERS, 0.0, self.high - 1.0)
    }

    pub fn quotient(&self, divisor: &Reals) -> Answers {
        let magnitudes = |a: Reals, b: Reals| {
            // A large dividend's ratio may have been rounded up to an integer.
            let low = if a.low < EXACT_LIMIT { a.low / b.high } else { (a.low / b.high).next_down().max(0.0) };
            Reals::computed(EXACT_INTEGERS, low.floor(), (a.high / b.low).floor())
        };
        self.division(*divisor, |a, b| a.on_signs(b, magnitudes))
    }

    pub fn remainder(&self, divisor: &Reals) -> Answers {
        self.division(*divisor, |a, b| a.on_signs(b.magnitudes(), |a, b| b.residues().between(0.0, a.high)))
    }

    pub fn modulo(&self, divisor: &Reals) -> Answers {
        self.division(*divisor, |_, b| Reals::integers(1.0, 1.0).on_signs(b, |_, b| b.residues()))
    }

    pub fn gcd(&self, other: &Reals) -> Answers {
        self.on_integers(*other, |a, b| {
            Reals::integers(if a.has(ZERO) && b.has(ZERO) { 0.0 } else { 1.0 }, a.or(b).magnitudes().high)
        })
    }

    pub fn lcm(&self, other: &Reals) -> Answers {
        self.on_integers(*other, |a, b| Reals::integers(if a.or(b).has(ZERO) { 0.0 } else { 1.0 }, INFINITY))
    }

    pub fn bitwise_and(&self, other: &Reals) -> Answers {
        self.on_integers(*other, |a, b| {
            let masks = [a, b].into_iter().filter(|mask| mask.low >= 0.0).map(|mask| mask.high);
            masks.reduce(f64::min).map_or(Reals::all(EXACT_INTEGERS), |high| Reals::integers(0.0, high))
        })
    }

    /// For both kinds of "or", which are at most the sum of natural numbers.
    pub fn bitwise_or(&self, other: &Reals) -> Answers {
        self.on_integers(*other, |a, b| match a.or(b).low >= 0.0 {
            true => Reals::integers(0.0, a.sums(b).high),
            false => Reals::all(EXACT_INTEGERS),
        })
    }

    pub fn arithmetic_shift(&self, by: &Reals) -> Answers {
        let (n, (least, most)) = (self.as_integers(), (-EXACT_LIMIT, MAX_BITS as f64));
        let scale = |by: f64| 2.0_f64.powi(by.clamp(-1000.0, 2000.0) as i32);
        let (down, up) = (scale(by.low.min(0.0)), scale(by.high));
        // Scaling by a power of two is exact. A bound of zero stays zero, even for a scale that is infinite.
        let bound = |bound: f64, scale: f64| if bound == 0.0 { 0.0 } else { (bound * scale).floor() };
        let low = if n.low < 0.0 {
            bound(n.low, up)
        } else if by.low < -1000.0 {
            0.0
        } else {
            bound(n.low, down)
        };
        let high = if n.high < 0.0 { -1.0 } else { bound(n.high, up) };
        let results = Reals::NONE.or_if(!n.is_empty() && by.has(EXACT_INTEGERS), Reals::integers(low, high));
        results.or_refusal(self.has(!INTEGERS) || !by.is_integer_in(least, most))
    }

    /// For both `even?` and `odd?`.
    pub fn parity(&self) -> Answers {
        Answers::new().truths(self.has(INTEGERS), self.has(INTEGERS)).any_if::<String>(self.has(!INTEGERS))
    }

    pub fn integer_sqrt(&self) -> Answers {
        let n = self.as_integers().between(0.0, INFINITY);
        let roots = Reals::integers(n.low.sqrt().next_down().floor().max(0.0), n.high.sqrt().next_up());
        Reals::NONE.or_if(!n.is_empty(), roots).or_refusal(self.has(!INTEGERS) || self.low < 0.0)
    }

    pub fn random(&self) -> Answers {
        let (integers, floats) = (self.positives().keep(INTEGER), self.positives().keep(FLOATS));
        let results = Reals::NONE
            .or_if(!integers.is_empty(), integers.residues())
            .or_if(!floats.is_empty(), Reals::new(FLOATS, 0.0, floats.high))
            .or_if(floats.has(INFINITE), Reals::all(NAN));
        results.or_refusal(self.has(ZEROS | RATIO | NAN) || self.low < 0.0)
    }

    pub fn microseconds() -> Answers {
        Reals::integers(0.0, INFINITY).answers()
    }
}
