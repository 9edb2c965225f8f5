use crate::Cek;

aam_runtime::machine! {
    /// The λ-calculus with exceptions, and a register of handlers.
    pub machine Ceshk extends Cek;
    syntax { e += (throw e) | (catch e lam); }
    domains {
        η: Handlers ::= none | hn(lam, ρ, κ, η);
        κ += raise(κ);
    }
    state <e, ρ, η = none, κ>;
    final <v, ρ, none, mt>        => (v, ρ);
    final <(throw v), _, none, _> => outcome uncaught;
    final <v, _, none, raise(_)>  => outcome uncaught;

    catch: <(catch e lam), ρ, η, κ>    => <e, ρ, hn(lam, ρ, κ, η), mt>;
    leave: <v, ρ, hn(_, _, κ, η), mt>  => <v, ρ, η, κ>;
    throw: <(throw v), ρ, hn((lambda (x) e), ρ1, κ, η), _> => <e, ρ1[x -> (v, ρ)], η, κ>
               where record handlers((lambda (x) e));

    // The paper throws only values; any other operand is evaluated first.
    operand: <(throw e), ρ, η, κ> => <e, ρ, η, raise(κ)> otherwise;
    raise:   <v, ρ, hn((lambda (x) e), ρ1, κ, η), raise(_)> => <e, ρ1[x -> (v, ρ)], η, κ>
                 where record handlers((lambda (x) e));
}
