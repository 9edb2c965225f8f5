//! A Rust function makes names for a machine with sets.

use aam_machines::Cm;

aam_runtime::machine! {
    machine Faulty extends Cm;
    fn primed(r) -> r = |name| aam_runtime::Name::new(&format!("{name}*"));
}

fn main() {}
