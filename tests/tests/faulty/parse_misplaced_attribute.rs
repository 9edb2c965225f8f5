//! `#[effect]` is on a metafunction.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    #[effect]
    fn is_done(κ) -> Bool;
    is_done(κ) = κ == mt;
}

fn main() {}
