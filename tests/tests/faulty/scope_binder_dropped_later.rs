//! A frame carries a binder, which the next rule forgets.
#![deny(warnings)]

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    syntax { e += (let x e0 e1) binds x in e1; }
    domains { κ += body(x, e, ρ, κ); }
    let:  <(let x e0 e1), ρ, κ>     => <e0, ρ, body(x, e1, ρ, κ)>;
    body: <v, _, body(_x, e, ρ, κ)> => <e, ρ, κ>;
}

fn main() {}
