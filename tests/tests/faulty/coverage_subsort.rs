//! A new kind of value reaches a rule that knows only lambdas.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    syntax { n: Int; v += n; }
}

fn main() {}
