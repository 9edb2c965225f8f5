//! A case calls itself unchanged.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    fn bottom(κ) -> κ;
    bottom(mt) = mt;
    bottom(κ) = bottom(κ);
}

fn main() {}
