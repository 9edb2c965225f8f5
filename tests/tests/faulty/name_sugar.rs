//! Sugar rewrites to no form of the machine.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    sugar (let x e0 e1) => ((lambda x e1) e0);
}

fn main() {}
