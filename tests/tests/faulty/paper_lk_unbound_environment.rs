//! The abstract LK* figure: the `c1` and `c2` rules step to an unbound `ρ′`.

use aam_machines::Lk;

aam_runtime::machine! {
    machine Faulty extends Lk;
    update: <v, ρ, σ, c1(aʼ, κ)>              => <v, ρʼ, σ[aʼ -> computed(v, ρ)], κ>;
    call:   <(lambda (x) e), ρ, σ, c2(aʼ, κ)> => <e, ρʼ[x -> aʼ], σ, κ>;
}

fn main() {}
