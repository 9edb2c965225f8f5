//! A metafunction has no case for a frame.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    fn is_operand(κ) -> Bool;
    is_operand(mt) = false;
    is_operand(fn(_, _, _)) = true;
}

fn main() {}
