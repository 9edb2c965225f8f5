//! Intervals of integers.

use super::Lattice;
use std::cmp::Ordering;
use std::fmt;

/// The integers from one bound to another, both included. The ends of `i64` display as infinities.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Interval {
    low: i64,
    high: i64,
}

/// Each cut adds two parts: the value itself, and what lies beyond it.
const MOST_CUTS: usize = 3;

/// `true` if it may hold, and `false` if it may not.
fn truths(may_hold: bool, may_fail: bool) -> Vec<bool> {
    [may_hold.then_some(true), may_fail.then_some(false)].into_iter().flatten().collect()
}

impl Interval {
    /// The integers between two bounds, in either order.
    pub fn new(from: i64, to: i64) -> Interval {
        Interval { low: from.min(to), high: from.max(to) }
    }

    /// Its least member.
    pub fn low(&self) -> i64 {
        self.low
    }

    /// Its greatest member.
    pub fn high(&self) -> i64 {
        self.high
    }

    /// The results of an operation whose extremes lie at the corners; `None` if it may overflow.
    fn corners(&self, other: &Interval, operation: fn(i128, i128) -> i128) -> Vec<Option<Interval>> {
        let corners = [(self.low, other.low), (self.low, other.high), (self.high, other.low), (self.high, other.high)]
            .map(|(left, right)| operation(left.into(), right.into()));
        let (low, high) =
            corners.iter().fold((i128::MAX, i128::MIN), |(low, high), each| (low.min(*each), high.max(*each)));
        let (kept_low, kept_high) = (low.max(i64::MIN.into()), high.min(i64::MAX.into()));
        let kept = (kept_low <= kept_high).then_some(Some(Interval { low: kept_low as i64, high: kept_high as i64 }));
        kept.into_iter().chain(((kept_low, kept_high) != (low, high)).then_some(None)).collect()
    }

    /// What `i64::checked_add` may give.
    pub fn checked_add(&self, other: &Interval) -> Vec<Option<Interval>> {
        self.corners(other, |left, right| left + right)
    }

    /// What `i64::checked_sub` may give.
    pub fn checked_sub(&self, other: &Interval) -> Vec<Option<Interval>> {
        self.corners(other, |left, right| left - right)
    }

    /// What `i64::checked_mul` may give.
    pub fn checked_mul(&self, other: &Interval) -> Vec<Option<Interval>> {
        self.corners(other, |left, right| left * right)
    }

    /// What `i64::checked_div` may give.
    pub fn checked_div(&self, other: &Interval) -> Vec<Option<Interval>> {
        let sides = [(other.low, other.high.min(-1)), (other.low.max(1), other.high)];
        let divisors = sides.into_iter().filter(|(low, high)| low <= high).map(|(low, high)| Interval { low, high });
        let quotients = divisors.flat_map(|divisor| self.corners(&divisor, |left, right| left / right));
        quotients.chain(other.contains(&0).then_some(None)).collect()
    }

    /// What `<` may give.
    pub fn less(&self, other: &Interval) -> Vec<bool> {
        truths(self.low < other.high, self.high >= other.low)
    }

    /// What `==` may give.
    pub fn equal(&self, other: &Interval) -> Vec<bool> {
        truths(self.low <= other.high && other.low <= self.high, self != other || self.low != self.high)
    }
}

impl Lattice for Interval {
    type Base = i64;

    const ORDERS: &'static [(&'static str, &'static [Ordering])] =
        &[("less", &[Ordering::Less]), ("equal", &[Ordering::Equal])];
    const STEPS: &'static [(&'static str, i64)] = &[("checked_add", 1), ("checked_sub", -1)];

    fn contains(&self, value: &i64) -> bool {
        (self.low..=self.high).contains(value)
    }

    fn of(value: &i64) -> Interval {
        Interval::new(*value, *value)
    }

    fn top() -> Interval {
        Interval::new(i64::MIN, i64::MAX)
    }

    fn join(&self, other: &Interval) -> Interval {
        Interval::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// Outward, to the nearest literals.
    fn round(&self, literals: &[i64]) -> Interval {
        let low = literals.iter().copied().filter(|literal| *literal <= self.low).max();
        let high = literals.iter().copied().filter(|literal| *literal >= self.high).min();
        Interval::new(low.unwrap_or(i64::MIN), high.unwrap_or(i64::MAX))
    }

    fn round_sorted(&self, literals: &[i64]) -> Interval {
        let low = literals[..literals.partition_point(|literal| *literal <= self.low)].last();
        let high = literals.get(literals.partition_point(|literal| *literal < self.high));
        Interval::new(low.copied().unwrap_or(i64::MIN), high.copied().unwrap_or(i64::MAX))
    }

    /// A bound that has moved goes all the way. It stops at 1 or -1 and at 0 first, since a sign is worth keeping.
    fn widen(&self, grown: &Interval) -> Interval {
        let far = grown.round(&[-1, 0, 1]);
        let low = if grown.low < self.low { far.low } else { self.low };
        Interval::new(low, if grown.high > self.high { far.high } else { self.high })
    }

    /// Zero and each bound of the others stand alone, with the ranges between them.
    fn parts(&self, others: &[Interval]) -> Vec<Interval> {
        let mut cuts = Vec::new();
        // The outermost bounds come first, since they decide a comparison with all of the others.
        let outermost = others.iter().cloned().reduce(|all, other| all.join(&other));
        for cut in outermost.iter().chain(others).flat_map(|other| [other.low, other.high]).chain([0]) {
            if self.contains(&cut) && !cuts.contains(&cut) && cuts.len() < MOST_CUTS {
                cuts.push(cut);
            }
        }
        cuts.sort_unstable();
        let (mut parts, mut low) = (Vec::new(), self.low);
        for cut in cuts {
            parts.extend((low < cut).then(|| Interval::new(low, cut - 1)));
            parts.push(Interval::of(&cut));
            if cut == self.high {
                return parts;
            }
            low = cut + 1;
        }
        parts.push(Interval::new(low, self.high));
        parts
    }

    fn only(&self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    fn is_integral(&self) -> bool {
        true
    }

    fn as_integer(&self) -> Option<i64> {
        self.only()
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let low = if self.low == i64::MIN { "-∞".to_owned() } else { self.low.to_string() };
        let high = if self.high == i64::MAX { "+∞".to_owned() } else { self.high.to_string() };
        write!(out, "[{low}, {high}]")
    }
}
