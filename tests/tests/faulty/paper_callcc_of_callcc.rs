//! The extended CESK* figure has no rule for `callcc` of `callcc`.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    syntax { v += callcc; }
    domains { v += kont(κ); }
    capture: <(lambda (x) e), ρ, fn(callcc, _, κ)> => <e, ρ[x -> (kont(κ), {})], κ>;
    again:   <kont(κ1), ρ, fn(callcc, _, κ)>       => <kont(κ), ρ, κ1>;
    throw:   <v, ρ, fn(kont(κ), _, _)>             => <v, ρ, κ>;
}

fn main() {}
