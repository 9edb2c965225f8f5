//! A rule builds syntax.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    syntax { e += (let x e0 e1) binds x in e1; }
    let: <(let x e0 e1), ρ, κ> => <((lambda (x) e1) e0), ρ, κ>;
}

fn main() {}
