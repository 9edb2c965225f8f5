//! `...` is nested.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    syntax { e += (table (e ...) ...); }
}

fn main() {}
