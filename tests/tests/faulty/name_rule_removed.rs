//! `remove` names no rule.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    remove cal;
}

fn main() {}
