//! Other rules hide a fallback.
#![deny(warnings)]

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    spare: <x, _, _> => error "{x} is stuck" otherwise;
}

fn main() {}
