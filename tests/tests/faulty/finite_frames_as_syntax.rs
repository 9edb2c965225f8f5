//! Continuations are made a subsort of the values.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    domains { v += κ; }
    throw: <v, ρ, fn(κ, _, _)> => <v, ρ, κ>;
}

fn main() {}
