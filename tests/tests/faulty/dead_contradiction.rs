//! A rule's conditions contradict each other.
#![deny(warnings)]

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    never: <v, ρ, κ @ mt> => <v, ρ, κ1> where ar(_, _, κ1) = κ;
}

fn main() {}
