//! A rule builds a sequence of names.

use aam_machines::Cm;

aam_runtime::machine! {
    machine Faulty extends Cm;
    fn twice([r ...]) -> [r ...];
    twice([r ...]) = [r ..., r ...];
}

fn main() {}
