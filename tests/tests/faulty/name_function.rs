//! A case belongs to no metafunction.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    fn is_empty(κ) -> Bool;
    is_empty(mt) = true;
    is_emtpy(_) = false;
}

fn main() {}
