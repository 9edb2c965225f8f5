//! An inherited rule uses a constructor that is removed.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    remove arg, ar;
}

fn main() {}
