//! Roots, powers, logarithms and trigonometry, on sets of reals.

use aam_runtime::lattice::{Answers, Lattice};

use super::{EXACT, EXACT_INTEGERS, FLOAT_ZERO, FLOATS, FRACTION, INFINITE, INFINITY, INTEGER, NAN, RATIO, Reals};
use super::{ZERO, ZEROS};
use crate::scheme::Complex;
use crate::scheme::number::{MAX_BITS, UNCHECKED_POWER};

/// More than the relative error of the host's `powf`.
const SLACK: f64 = 1e-12;

impl Reals {
    /// A function that is exactly `at_zero` at an exact zero, and otherwise a float within some bounds.
    fn entire(self, at_zero: f64, (low, high): (f64, f64), is_periodic: bool) -> Answers {
        Reals::NONE
            .or_if(self.has(ZERO), Reals::integers(at_zero, at_zero))
            .or_if(self.has(!ZERO), Reals::new(FLOATS, low, high))
            .or_if(self.has(NAN) || is_periodic && self.inexact().has(INFINITE), Reals::all(NAN))
            .answers()
    }

    pub fn exp(&self) -> Answers {
        self.entire(1.0, (0.0, self.high.exp() * (1.0 + SLACK) + f64::MIN_POSITIVE), false)
    }

    pub fn sin(&self) -> Answers {
        self.entire(0.0, (-1.0, 1.0), true)
    }

    pub fn cos(&self) -> Answers {
        self.entire(1.0, (-1.0, 1.0), true)
    }

    pub fn tan(&self) -> Answers {
        self.entire(0.0, (-f64::MAX, f64::MAX), true)
    }

    pub fn atan(&self) -> Answers {
        self.entire(0.0, (-2.0, 2.0), false)
    }

    /// For both `asin` and `acos`.
    pub fn arc(&self) -> Answers {
        let angles = Reals::new(ZERO | FLOATS, -2.0, 4.0).or(self.keep(NAN));
        angles.answers().any_if::<Complex>(self.low < -1.0 || self.high > 1.0)
    }

    pub fn log(&self) -> Answers {
        let low = if self.low >= 1.0 { 0.0 } else { -INFINITY };
        // No exact number that fits a memory has an infinite logarithm.
        let high = if self.has(INFINITE | RATIO) { INFINITY } else { f64::MAX };
        let low = if low < 0.0 && !self.has(ZEROS | RATIO) { -f64::MAX } else { low };
        let logarithms = Reals::new(ZERO | FLOATS, low, high).or(self.keep(NAN));
        logarithms.answers().any_if::<Complex>(self.low < 0.0)
    }

    /// The float roots of the members that are not negative.
    fn float_roots(self) -> Reals {
        let n = self.between(0.0, INFINITY);
        let roots = Reals::new(FLOATS, n.low.sqrt().next_down().max(0.0), n.high.sqrt().next_up());
        self.keep(NAN).or_if(!n.is_empty(), roots)
    }

    pub fn sqrt(&self) -> Answers {
        let (n, floats) = (self.between(0.0, INFINITY), self.float_roots());
        let kinds = n.kinds & EXACT_INTEGERS | if n.has(RATIO) { RATIO } else { 0 };
        floats.or(Reals::new(kinds, floats.low, floats.high)).answers().any_if::<Complex>(self.low < 0.0)
    }

    pub fn float_sqrt(&self) -> Answers {
        self.inexact().float_roots().or_if(self.low < 0.0, Reals::all(NAN)).answers()
    }

    pub fn expt(&self, power: &Reals) -> Answers {
        let (whole, other) = (power.keep(INTEGER), power.keep(!EXACT_INTEGERS));
        let is_even = whole.as_integer().is_some_and(|power| power % 2 == 0);
        // A float's zero may be negative, and a ratio may be rounded to that.
        let floats = |base: Reals, is_even: bool| {
            let may_be_negative = !is_even && (base.low < 0.0 || base.has(FLOAT_ZERO));
            Reals::new(FLOATS, if may_be_negative { -INFINITY } else { 0.0 }, INFINITY).or(base.keep(NAN))
        };
        let (exact, inexact) = (self.keep(EXACT), self.keep(!EXACT));
        let results = Reals::NONE
            .or_if(power.has(ZERO), Reals::integers(1.0, 1.0))
            .or_if(!whole.is_empty() && !exact.is_empty(), exact.exact_powers(whole, is_even))
            .or_if(!whole.is_empty() && !inexact.is_empty(), floats(inexact, is_even))
            .or_if(!other.is_empty(), floats(*self, false).or(other.keep(NAN)));
        let divides_by_zero = self.has(ZERO) && whole.low < 0.0;
        let may_refuse = divides_by_zero || !whole.is_empty() && exact.may_outgrow(whole.magnitudes().high);
        results.or_refusal(may_refuse).any_if::<Complex>(self.low < 0.0 && power.has(RATIO | FRACTION | NAN))
    }

    /// Exact numbers to powers that are integers other than zero.
    fn exact_powers(self, power: Reals, is_even: bool) -> Reals {
        let size = self.keep(!ZERO).magnitudes();
        let positive = match size {
            _ if size.is_empty() => size,
            _ if size.has(RATIO) || power.low < 0.0 => Reals::new(INTEGER | RATIO, 0.0, INFINITY),
            Reals { low, high, .. } => {
                let low = (low.powf(power.low) * (1.0 - SLACK)).min(f64::MAX / 2.0);
                Reals::integers(low, high.powf(power.high) * (1.0 + SLACK))
            }
        };
        positive.or_if(!is_even && self.low < 0.0, positive.negated()).or(self.keep(ZERO))
    }

    /// Whether a power of these exact numbers may have more bits than one operation may give.
    fn may_outgrow(self, times: f64) -> bool {
        let high = self.magnitudes().high;
        let width = if self.has(RATIO) { INFINITY } else { high.log2() + 2.0 };
        (self.has(RATIO) || high > 1.0) && times > UNCHECKED_POWER as f64 && width * times > MAX_BITS as f64
    }
}
