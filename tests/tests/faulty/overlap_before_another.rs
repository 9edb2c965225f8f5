//! `#[before]` ranks a rule only against those that it names.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    #[before(var)]
    stop: <(e0 _), _, mt> => error "stopped at {e0}";
}

fn main() {}
