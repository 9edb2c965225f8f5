//! A sort has no terms.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    domains { t: Tree ::= t; }
}

fn main() {}
