//! A guard has an effect.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    #[effect]
    fn ask() -> Bool = |_| true;
    #[before(var)]
    stop: <x, _, _> => error "stopped" where ask();
}

fn main() {}
