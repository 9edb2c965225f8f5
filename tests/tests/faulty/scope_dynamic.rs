//! A body runs in the caller's environment.
#![deny(warnings)]

use aam_machines::Cek;

aam_runtime::machine! {
    #[allow(no_calls)] machine Faulty extends Cek;
    call: <v, ρ, fn((lambda (x) e), _, κ)> => <e, ρ[x -> (v, ρ)], κ>;
}

fn main() {}
