//! What an analysis knows of a real number: which kinds it may be of, and between which bounds.
//!
//! The files beside this one give each primitive's results and its exact precondition in those terms.

mod arithmetic;
mod integer;
mod predicates;
#[cfg(test)]
mod tests;
mod transcendental;

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::fmt;
use std::hash::{Hash, Hasher};

use aam_runtime::lattice::{Answers, Lattice};

use super::Real;
use super::number::{self, Number};

/// A set of the kinds below. Every real is of exactly one.
type Kinds = u8;

const ZERO: Kinds = 1;
/// Any other exact integer.
const INTEGER: Kinds = 1 << 1;
const RATIO: Kinds = 1 << 2;
/// `0.0` and `-0.0`.
const FLOAT_ZERO: Kinds = 1 << 3;
/// Any other float that is an integer.
const WHOLE: Kinds = 1 << 4;
/// Any other finite float.
const FRACTION: Kinds = 1 << 5;
const INFINITE: Kinds = 1 << 6;
const NAN: Kinds = 1 << 7;

const ZEROS: Kinds = ZERO | FLOAT_ZERO;
const EXACT_INTEGERS: Kinds = ZERO | INTEGER;
const INTEGERS: Kinds = EXACT_INTEGERS | FLOAT_ZERO | WHOLE;
const EXACT: Kinds = EXACT_INTEGERS | RATIO;
const FLOATS: Kinds = !EXACT & !NAN;

const INFINITY: f64 = f64::INFINITY;

/// Floats hold the integers below this, and their sums, without rounding.
const EXACT_LIMIT: f64 = (1_u64 << 52) as f64;

/// The reals of some kinds from one bound to another, both included. NaN needs only its kind.
///
/// An infinite bound is no bound; the infinity itself is a member only with the kind [`INFINITE`].
/// [`Reals::new`] drops the kinds that do not fit the bounds, and draws the bounds in to fit the kinds.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Reals {
    kinds: Kinds,
    low: f64,
    high: f64,
}

/// No bound is NaN or `-0.0`.
impl Eq for Reals {}

impl Hash for Reals {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.kinds, self.low.to_bits(), self.high.to_bits()).hash(state);
    }
}

fn kind_of(n: &Number) -> Kinds {
    match n {
        Number::Small(0) => ZERO,
        Number::Ratio(_) => RATIO,
        Number::Float(x) if x.is_nan() => NAN,
        Number::Float(x) if x.is_infinite() => INFINITE,
        Number::Float(x) if *x == 0.0 => FLOAT_ZERO,
        Number::Float(x) if x.fract() == 0.0 => WHOLE,
        Number::Float(_) => FRACTION,
        _ => INTEGER,
    }
}

impl Reals {
    const NONE: Reals = Reals { kinds: 0, low: INFINITY, high: -INFINITY };

    fn new(kinds: Kinds, low: f64, high: f64) -> Reals {
        let mut fitted = Reals { kinds: kinds & NAN, ..Reals::NONE };
        let mut admit = |group: Kinds, from: f64, to: f64| {
            if kinds & group != 0 && from <= to {
                // Adding zero turns -0.0 into 0.0.
                let (low, high) = (fitted.low.min(from) + 0.0, fitted.high.max(to) + 0.0);
                fitted = Reals { kinds: fitted.kinds | kinds & group, low, high };
            }
        };
        admit(ZEROS, low.max(0.0), high.min(0.0));
        admit(INFINITE, low, -INFINITY);
        admit(INFINITE, INFINITY, high);
        if low < INFINITY && high > -INFINITY {
            admit(INTEGER | WHOLE, low.ceil(), high.floor().min(-1.0));
            admit(INTEGER | WHOLE, low.ceil().max(1.0), high.floor());
            if low != high || low.fract() != 0.0 {
                admit(RATIO | FRACTION, low, high);
            }
        }
        fitted
    }

    /// Every real of these kinds.
    fn all(kinds: Kinds) -> Reals {
        Reals::new(kinds, -INFINITY, INFINITY)
    }

    /// The exact integers from one bound to another.
    pub(super) fn integers(low: f64, high: f64) -> Reals {
        Reals::new(EXACT_INTEGERS, low, high)
    }

    /// Its least and greatest member, or bounds beyond them.
    pub(super) fn bounds(self) -> (f64, f64) {
        (self.low, self.high)
    }

    /// Whether every member is an exact integer from one bound to another.
    pub(super) fn is_integer_in(self, low: f64, high: f64) -> bool {
        !self.has(!EXACT_INTEGERS) && low <= self.low && self.high <= high
    }

    /// The members that are exact integers from one bound to another.
    pub(super) fn integers_in(self, low: f64, high: f64) -> Reals {
        self.keep(EXACT_INTEGERS).between(low, high)
    }

    pub(super) fn is_all_exact(self) -> bool {
        !self.has(!EXACT)
    }

    pub(super) fn is_empty(self) -> bool {
        self.kinds == 0
    }

    fn has(self, kinds: Kinds) -> bool {
        self.kinds & kinds != 0
    }

    fn keep(self, kinds: Kinds) -> Reals {
        Reals::new(self.kinds & kinds, self.low, self.high)
    }

    fn between(self, low: f64, high: f64) -> Reals {
        Reals::new(self.kinds & !NAN, self.low.max(low), self.high.min(high))
    }

    fn positives(self) -> Reals {
        self.keep(!ZEROS).between(0.0, INFINITY)
    }

    fn negatives(self) -> Reals {
        self.keep(!ZEROS).between(-INFINITY, 0.0)
    }

    fn negated(self) -> Reals {
        Reals::new(self.kinds, -self.high, -self.low)
    }

    fn magnitudes(self) -> Reals {
        self.keep(ZEROS | NAN).or(self.positives()).or(self.negatives().negated())
    }

    fn or(self, other: Reals) -> Reals {
        Reals::new(self.kinds | other.kinds, self.low.min(other.low), self.high.max(other.high))
    }

    fn or_if(self, condition: bool, other: Reals) -> Reals {
        if condition { self.or(other) } else { self }
    }

    /// The floats nearest to its members. Rounding keeps the order, so the bounds hold still.
    fn inexact(self) -> Reals {
        let converted = [(ZERO, FLOAT_ZERO), (INTEGER, WHOLE | INFINITE), (RATIO, FLOATS)];
        converted.into_iter().fold(self.keep(!EXACT), |all, (from, to)| {
            let part = self.keep(from);
            all.or(Reals::new(to, part.low, part.high))
        })
    }

    /// The exact values of its finite members.
    fn exact(self) -> Reals {
        let converted = [(FLOAT_ZERO, ZERO), (WHOLE, INTEGER), (FRACTION, RATIO)];
        let kinds = converted.into_iter().filter(|(from, _)| self.has(*from)).fold(0, |kinds, (_, to)| kinds | to);
        Reals::new(self.kinds & EXACT | kinds, self.low, self.high)
    }

    /// These as the results of a primitive.
    pub(super) fn answers(self) -> Answers {
        if self.is_empty() { Answers::new() } else { Answers::new().element(self) }
    }

    /// The same, of one that may refuse its operands.
    fn or_refusal(self, may_refuse: bool) -> Answers {
        self.answers().any_if::<String>(may_refuse)
    }
}

/// Each cut adds two parts.
const MOST_CUTS: usize = 3;

impl Lattice for Reals {
    type Base = Real;

    const ORDERS: &'static [(&'static str, &'static [Ordering])] = &[
        ("less", &[Less]),
        ("greater", &[Greater]),
        ("equal", &[Equal]),
        ("at_most", &[Less, Equal]),
        ("at_least", &[Greater, Equal]),
    ];
    const STEPS: &'static [(&'static str, i64)] = &[("add", 1), ("subtract", -1)];

    fn contains(&self, n: &Real) -> bool {
        let is_between =
            || number::at_least(n, &Number::Float(self.low)) && number::at_most(n, &Number::Float(self.high));
        self.has(kind_of(n)) && (kind_of(n) == NAN || is_between())
    }

    fn of(n: &Real) -> Reals {
        let (kind, nearest) = (kind_of(n), n.float());
        match kind {
            NAN => Reals::all(NAN),
            _ if kind & FLOATS != 0 || kind != RATIO && nearest.abs() < EXACT_LIMIT => {
                Reals::new(kind, nearest, nearest)
            }
            _ if number::is_positive(n) => Reals::new(kind, nearest.next_down().max(0.0), nearest.next_up()),
            _ => Reals::new(kind, nearest.next_down(), nearest.next_up().min(0.0)),
        }
    }

    fn top() -> Reals {
        Reals::all(Kinds::MAX)
    }

    fn join(&self, other: &Reals) -> Reals {
        self.or(*other)
    }

    /// Outward, to the program's small integers. One less is a bound too, as the last index of a length.
    fn round(&self, literals: &[Real]) -> Reals {
        let integers = literals.iter().filter_map(|n| if let Number::Small(n) = n.0 { Some(n as f64) } else { None });
        let (mut low, mut high) = (-INFINITY, INFINITY);
        for bound in integers.flat_map(|n| [n - 1.0, n]).chain([-1.0, 0.0, 1.0]) {
            low = if bound <= self.low { low.max(bound) } else { low };
            high = if bound >= self.high { high.min(bound) } else { high };
        }
        Reals::new(self.kinds, low, high)
    }

    /// Exact integers are cut at zero and at the others' bounds. The rest are cut by sign, and by whether
    /// they are integers.
    fn parts(&self, others: &[Reals]) -> Vec<Reals> {
        let mut integers = self.keep(EXACT_INTEGERS);
        let bounds = others.iter().flat_map(|other| [other.low.ceil(), other.high.floor()]);
        let mut cuts = Vec::new();
        for cut in [0.0].into_iter().chain(bounds).filter(|cut| cut.abs() < EXACT_LIMIT) {
            if (integers.low..=integers.high).contains(&cut) && !cuts.contains(&cut) && cuts.len() < MOST_CUTS {
                cuts.push(cut);
            }
        }
        cuts.sort_by(f64::total_cmp);
        let mut parts = Vec::new();
        for cut in cuts {
            parts.extend([integers.between(-INFINITY, cut - 1.0), integers.between(cut, cut)]);
            integers = integers.between(cut + 1.0, INFINITY);
        }
        parts.extend([integers, self.keep(FLOAT_ZERO), self.keep(NAN)]);
        for rest in [self.keep(WHOLE), self.keep(RATIO | FRACTION | INFINITE)] {
            parts.extend([rest.negatives(), rest.positives()]);
        }
        parts.retain(|part| !part.is_empty());
        parts
    }

    fn only(&self) -> Option<Real> {
        let float = matches!(self.kinds, WHOLE | FRACTION | INFINITE) && self.low == self.high;
        self.as_integer().map(Number::Small).or(float.then_some(Number::Float(self.low))).map(Real)
    }

    fn is_ordered(&self) -> bool {
        !self.has(NAN)
    }

    fn is_integral(&self) -> bool {
        !self.has(!EXACT_INTEGERS)
    }

    fn as_integer(&self) -> Option<i64> {
        (self.is_integral() && self.low == self.high && self.low.abs() < EXACT_LIMIT).then_some(self.low as i64)
    }
}

/// As in `exact integers [0, +∞]`.
impl fmt::Display for Reals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names =
            [(EXACT_INTEGERS, "exact integers"), (INTEGERS, "integers"), (EXACT, "rationals"), (!EXACT, "floats")];
        let name = names.into_iter().find(|(kinds, _)| !self.has(!kinds)).map_or("reals", |(_, name)| name);
        let bound = |x: f64| match x {
            INFINITY => "+∞".to_owned(),
            f64::NEG_INFINITY => "-∞".to_owned(),
            _ if x.fract() == 0.0 && x.abs() < EXACT_LIMIT => x.to_string(),
            _ => Number::Float(x).to_string(),
        };
        if self.kinds == NAN {
            return f.write_str("NaN");
        }
        write!(f, "{name} [{}, {}]", bound(self.low), bound(self.high))?;
        if !self.has(ZEROS) && (self.low..=self.high).contains(&0.0) {
            f.write_str(" but 0")?;
        }
        f.write_str(if self.has(NAN) { " or NaN" } else { "" })
    }
}
