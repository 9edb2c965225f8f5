//! A constant covers only itself.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    syntax { n: Int; e += (pick n e0 e1); }
    left:  <(pick 0 e _), ρ, κ> => <e, ρ, κ>;
    right: <(pick 1 _ e), ρ, κ> => <e, ρ, κ>;
}

fn main() {}
