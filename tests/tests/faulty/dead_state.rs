//! No rule leads to a form of state.
#![deny(warnings)]

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    state done<d>;
    final done<_> => outcome finished;
}

fn main() {}
