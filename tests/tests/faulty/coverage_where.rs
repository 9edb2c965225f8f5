//! Rules that split on a `where` pattern miss a constructor.

use aam_machines::Lk;

aam_runtime::machine! {
    machine Faulty extends Lk;
    domains { s += running; }
}

fn main() {}
