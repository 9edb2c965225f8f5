//! A rule empties the store.

use aam_machines::Lk;

aam_runtime::machine! {
    machine Faulty extends Lk;
    update: <v, ρ, _, c1(_, κ)> => <v, ρ, {}, κ>;
}

fn main() {}
