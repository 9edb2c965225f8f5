//! The clock and random numbers.

use std::cell::RefCell;
use std::time::{SystemTime, UNIX_EPOCH};

use aam_runtime::Console;
use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::Fallible;
use super::number::{self, Number};

pub fn microseconds(_: &mut Console) -> Number {
    Number::Small(SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_micros() as i64))
}

/// The seed is fixed, so that the command gives the same output each time.
pub fn random(_: &mut Console, limit: &Number) -> Fallible<Number> {
    thread_local!(static RANDOM: RefCell<SplitMix64> = RefCell::new(SplitMix64::seed_from_u64(0)));
    RANDOM.with_borrow_mut(|random| number::random_below(limit, || random.next_u64()))
}
