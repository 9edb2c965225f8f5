//! Scheme, from the outside.

mod analysis;
mod assigned;
mod cases;
mod dialect;
mod extension;
mod fuzz;
mod libraries;
mod limits;
mod loading;
mod messages;
mod open;
#[cfg(unix)]
mod ports;
mod primitives;
mod refusals;
mod robustness;
#[path = "../../../tests/support/rounds.rs"]
mod rounds;
mod standard;
mod values;

use aam_machines::Scheme;
use aam_runtime::{Outcome, Program};

fn parse(text: &str) -> Program<Scheme> {
    Scheme::parse(text).unwrap_or_else(|error| panic!("{error}\nin {text:.300}"))
}

/// The program's value as `write` prints it, or `error`.
fn result(text: &str) -> String {
    match Scheme::run(&parse(text)).outcome {
        Outcome::Value(value) => value.to_string(),
        other => other.name().to_owned(),
    }
}

/// A seeded source of choices.
struct Random(fastrand::Rng);

impl Random {
    fn new(seed: u64) -> Random {
        Random(fastrand::Rng::with_seed(seed))
    }

    fn below(&mut self, bound: usize) -> usize {
        self.0.usize(..bound)
    }

    fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }
}
