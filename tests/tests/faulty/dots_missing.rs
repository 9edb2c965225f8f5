//! A sequence is used without `...`.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    syntax { e += (first e0 e ...); }
    first: <(first _ e ...), ρ, κ> => <e, ρ, κ>;
}

fn main() {}
