//! The rules miss the empty sequence.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    syntax { e += (first e ...); }
    only: <(first e _ ...), ρ, κ> => <e, ρ, κ>;
}

fn main() {}
