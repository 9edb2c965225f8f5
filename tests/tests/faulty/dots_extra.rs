//! `...` follows one term.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    syntax { e += (first e0 e ...); }
    domains { κ += rest([e ...], ρ, κ); }
    first: <(first e0 _ ...), ρ, κ> => <e0, ρ, rest([e0 ...], ρ, κ)>;
    rest:  <v, ρ, rest(_, _, κ)>    => <v, ρ, κ>;
}

fn main() {}
