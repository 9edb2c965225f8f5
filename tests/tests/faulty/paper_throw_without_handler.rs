//! The CESHK figure has no rule for a throw with no handler.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    syntax { e += (throw v) | (catch e v); }
    domains { η: Handlers ::= none | hn(v, ρ, κ, η); }
    state <e, ρ, η = none, κ>;
    final <v, ρ, none, mt> => (v, ρ);
    leave: <v, ρ, hn(_, _, κ, η), mt>                        => <v, ρ, η, κ>;
    throw: <(throw v), ρ, hn((lambda (x) e), ρʼ, κʼ, η), _> => <e, ρʼ[x -> (v, ρ)], η, κʼ>;
    catch: <(catch e v), ρ, η, κ>                            => <e, ρ, hn(v, ρ, κ, η), mt>;
}

fn main() {}
