//! A new register has no first value.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    domains { n: Int; }
    state <e, ρ, κ, n>;
}

fn main() {}
