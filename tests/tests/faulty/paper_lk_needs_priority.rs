//! The optimized LK* figure: its rules overlap the general one.

use aam_machines::Lk;

aam_runtime::machine! {
    machine Faulty extends Lk;
    shared: <(e x), ρ, σ, κ> => <e, ρ, σ, c2(ρ(x), κ)>;
}

fn main() {}
