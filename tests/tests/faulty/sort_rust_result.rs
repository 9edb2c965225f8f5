//! A Rust function returns what is not a base sort.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    fn top(κ) -> κ = |stack| stack;
}

fn main() {}
