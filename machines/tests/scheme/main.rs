//! Scheme, from the outside.

mod analysis;
mod cases;
mod dialect;
mod extension;
mod primitives;
mod refusals;
mod robustness;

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
