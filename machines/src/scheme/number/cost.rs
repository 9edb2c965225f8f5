//! One operation on large numbers can take minutes, and `num-bigint` cannot be interrupted. So each says
//! what it may cost before it starts.

use aam_runtime::Limits;

use super::Number::{self, Big, Ratio};
use crate::waiting::aside;

/// Work, in operations on words, that is worth a look at the limits; and that is worth a thread.
const NOTICEABLE: u64 = 1 << 12;
const LONG: u64 = 1 << 26;

/// How many numbers as large as its operands an operation may hold at once.
const COPIES: u64 = 8;

/// An upper bound, as for the methods of school.
#[derive(Clone, Copy)]
pub struct Cost {
    work: u64,
    words: u64,
}

/// The size of a real number.
pub fn words(n: &Number) -> u64 {
    1 + match n {
        Big(n) => n.bits() / 64,
        Ratio(q) => (q.numer().bits() + q.denom().bits()) / 64,
        _ => 0,
    }
}

impl Cost {
    pub fn sum(a: u64, b: u64) -> Cost {
        Cost { work: a + b, words: a + b }
    }

    /// Also that of a division, a root or a change of radix.
    pub fn product(a: u64, b: u64) -> Cost {
        Cost { work: a.saturating_mul(b), words: a + b }
    }

    /// Also that of any operation which reduces a ratio. It takes a pass for each bit.
    pub fn divisor(a: u64, b: u64) -> Cost {
        Cost { work: (a + b).saturating_mul(64 * (a + b)), words: a + b }
    }

    /// The result of `work`, unless the limits refuse it. Then the run is over, and any stand-in will do.
    #[inline]
    pub fn pay<T: Send + 'static>(self, work: impl FnOnce() -> T + Clone + Send + 'static) -> Option<T> {
        if self.work >= NOTICEABLE {
            Limits::room_for((self.words * COPIES * 8).try_into().unwrap_or(usize::MAX)).ok()?;
        }
        if self.work < LONG { Some(work()) } else { aside(work).ok() }
    }

    /// The stand-in is 1, which no later operation refuses.
    #[inline]
    pub fn number(self, work: impl FnOnce() -> Number + Clone + Send + 'static) -> Number {
        self.pay(work).unwrap_or(Number::Small(1))
    }
}
