//! A Rust function does not fit its sorts.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    syntax { n: Int; }
    fn positive(n) -> Bool = i64::signum;
}

fn main() {}
