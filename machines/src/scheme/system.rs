//! The clock, random numbers, files by their names, and what the process was started with.

use std::cell::RefCell;
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use aam_runtime::Console;
use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::number::{self, Number};
use super::{Fallible, Real, Text};

pub fn microseconds(_: &mut Console) -> Number {
    Number::Small(SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_micros() as i64))
}

/// The seed is fixed, so that the command gives the same output each time.
pub fn random(_: &mut Console, limit: &Number) -> Fallible<Number> {
    thread_local!(static RANDOM: RefCell<SplitMix64> = RefCell::new(SplitMix64::seed_from_u64(0)));
    RANDOM.with_borrow_mut(|random| number::random_below(limit, || random.next_u64()))
}

pub fn delete_file(_: &mut Console, path: &Text) -> Fallible<()> {
    std::fs::remove_file(path.contents()).map_err(|error| format!("cannot delete {path}: {error}"))
}

/// `path` from the folder of the file `from`, if there is such a file, and otherwise as it is.
pub fn beside(_: &mut Console, path: &Text, from: &Text) -> Text {
    let near = Path::new(&from.contents()).with_file_name(path.contents());
    if near.exists() { near.to_string_lossy().as_ref().into() } else { path.clone() }
}

pub fn variable(_: &mut Console, name: &Text) -> Option<Text> {
    Some(std::env::var_os(name.contents())?.to_string_lossy().as_ref().into())
}

pub fn variable_name(_: &mut Console, index: &Real) -> Option<Text> {
    Some(std::env::vars_os().nth(index.index(usize::MAX).ok()?)?.0.to_string_lossy().as_ref().into())
}

pub fn argument(console: &mut Console, index: &Real) -> Option<Text> {
    Some(console.arguments().get(index.index(usize::MAX).ok()?)?.as_str().into())
}
