//! A message quotes what the rule does not bind.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    var: <x, _, _> => error "{y} is free";
}

fn main() {}
