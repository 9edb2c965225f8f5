//! A rule looks up a binder that it has not bound.
#![deny(warnings)]

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    syntax { e += (rec x v) binds x in v; }
    rec: <(rec x _), ρ, κ> => <v, ρ1, κ> where (v, ρ1) = ρ(x);
}

fn main() {}
