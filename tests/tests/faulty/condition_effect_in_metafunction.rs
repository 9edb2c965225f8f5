//! A guard calls a metafunction that has an effect.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    #[effect]
    fn ask() -> Bool = |_| true;
    fn should_stop(κ) -> Bool;
    should_stop(mt) = false;
    should_stop(_) = ask();
    #[before(var)]
    stop: <x, _, κ> => error "stopped" where should_stop(κ);
}

fn main() {}
