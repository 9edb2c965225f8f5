//! A rule builds a sequence of variables.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    fn push(x, [x ...]) -> [x ...];
    push(x, [x1 ...]) = [x, x1 ...];
}

fn main() {}
