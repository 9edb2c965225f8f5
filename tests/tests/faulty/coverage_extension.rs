//! An extension adds a form without a rule.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    syntax { e += (begin e0 e1); }
}

fn main() {}
