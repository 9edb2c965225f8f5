//! A rule changes nothing.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    var: <x, ρ, κ> => <x, ρ, κ>;
}

fn main() {}
