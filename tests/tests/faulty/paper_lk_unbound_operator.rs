//! The optimized LK* figure: the second rule steps to an unbound `e₀`.

use aam_machines::Lk;

aam_runtime::machine! {
    machine Faulty extends Lk;
    #[before(app)]
    ready: <(e v), ρ, σ, κ> => <e0, ρ, σ[a -> computed(v, ρ)], c2(a, κ)> where fresh a;
}

fn main() {}
