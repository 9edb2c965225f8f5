//! A fact holds the store.

use aam_machines::Lk;

aam_runtime::machine! {
    machine Faulty extends Lk;
    update: <v, ρ, σ, c1(a, κ)> => <v, ρ, σ[a -> computed(v, ρ)], κ> where record memory(σ);
}

fn main() {}
