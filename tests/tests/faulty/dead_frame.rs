//! No rule pushes a frame.
#![deny(warnings)]

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    domains { κ += skip(κ); }
    skip: <v, ρ, skip(κ)> => <v, ρ, κ>;
}

fn main() {}
