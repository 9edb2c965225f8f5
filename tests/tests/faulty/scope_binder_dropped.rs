//! A body runs without its binder.
#![deny(warnings)]

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    syntax { e += (let x e0 e1) binds x in e1; }
    let: <(let _ _ e), ρ, κ> => <e, ρ, κ>;
}

fn main() {}
