//! The CM figure: `fail` steps to itself.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    syntax { e += fail; }
    fail: <fail, ρ, _> => <fail, ρ, mt>;
}

fn main() {}
