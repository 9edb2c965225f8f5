//! A guard calls a metafunction that writes.

use aam_machines::Lk;

aam_runtime::machine! {
    machine Faulty extends Lk;
    fn reset(a, s) -> Bool;
    reset(a, s) = true where a := s;
    #[before(update)]
    stop: <v, ρ, _, c1(a, _)> => error "stopped" where reset(a, computed(v, ρ));
}

fn main() {}
