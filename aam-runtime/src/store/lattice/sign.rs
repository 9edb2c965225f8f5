//! The signs of integers.

use super::{Interval, Lattice};
use std::cmp::Ordering;
use std::fmt;

/// Which of the negative integers, zero and the positive integers a value may be among.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Sign([bool; 3]);

const RANGES: [(i64, i64); 3] = [(i64::MIN, -1), (0, 0), (1, i64::MAX)];

impl Sign {
    fn ranges(self) -> impl Iterator<Item = Interval> {
        RANGES.into_iter().zip(self.0).filter(|(_, is_in)| *is_in).map(|((low, high), _)| Interval::new(low, high))
    }

    fn pairwise<T>(self, other: Sign, operation: fn(&Interval, &Interval) -> Vec<T>) -> Vec<T> {
        self.ranges().flat_map(|left| other.ranges().flat_map(move |right| operation(&left, &right))).collect()
    }

    fn arithmetic(
        self,
        other: Sign,
        operation: fn(&Interval, &Interval) -> Vec<Option<Interval>>,
    ) -> Vec<Option<Sign>> {
        let signs = |range: Interval| Sign(RANGES.map(|(low, high)| range.low() <= high && low <= range.high()));
        self.pairwise(other, operation).into_iter().map(|result| result.map(signs)).collect()
    }

    /// What `i64::checked_add` may give.
    pub fn checked_add(&self, other: &Sign) -> Vec<Option<Sign>> {
        self.arithmetic(*other, Interval::checked_add)
    }

    /// What `i64::checked_sub` may give.
    pub fn checked_sub(&self, other: &Sign) -> Vec<Option<Sign>> {
        self.arithmetic(*other, Interval::checked_sub)
    }

    /// What `i64::checked_mul` may give.
    pub fn checked_mul(&self, other: &Sign) -> Vec<Option<Sign>> {
        self.arithmetic(*other, Interval::checked_mul)
    }

    /// What `i64::checked_div` may give.
    pub fn checked_div(&self, other: &Sign) -> Vec<Option<Sign>> {
        self.arithmetic(*other, Interval::checked_div)
    }

    /// What `<` may give.
    pub fn less(&self, other: &Sign) -> Vec<bool> {
        self.pairwise(*other, Interval::less)
    }

    /// What `==` may give.
    pub fn equal(&self, other: &Sign) -> Vec<bool> {
        self.pairwise(*other, Interval::equal)
    }
}

impl Lattice for Sign {
    type Base = i64;

    const ORDERS: &'static [(&'static str, &'static [Ordering])] = Interval::ORDERS;
    const STEPS: &'static [(&'static str, i64)] = Interval::STEPS;

    fn contains(&self, value: &i64) -> bool {
        self.ranges().any(|range| range.contains(value))
    }

    fn of(value: &i64) -> Sign {
        Sign([*value < 0, *value == 0, *value > 0])
    }

    fn top() -> Sign {
        Sign([true; 3])
    }

    fn join(&self, other: &Sign) -> Sign {
        Sign(std::array::from_fn(|index| self.0[index] || other.0[index]))
    }

    fn parts(&self, _others: &[Sign]) -> Vec<Sign> {
        self.ranges().map(|range| Sign::of(&range.low())).collect()
    }

    fn only(&self) -> Option<i64> {
        (*self == Sign::of(&0)).then_some(0)
    }

    fn is_integral(&self) -> bool {
        true
    }

    fn as_integer(&self) -> Option<i64> {
        self.only()
    }
}

impl fmt::Display for Sign {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let signs = ["-", "0", "+"].into_iter().zip(self.0).filter(|(_, is_in)| *is_in).map(|(sign, _)| sign);
        write!(out, "{{{}}}", signs.collect::<Vec<_>>().join(", "))
    }
}
