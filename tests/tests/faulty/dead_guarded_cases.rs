//! Two guarded cases hide a third.
#![deny(warnings)]

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    syntax { n: Int; }
    fn positive(n) -> Bool = |n| n > 0;
    fn sign(n) -> n;
    sign(n) = 1 where positive(n);
    sign(n) = -1 where !positive(n);
    sign(0) = 0;
}

fn main() {}
