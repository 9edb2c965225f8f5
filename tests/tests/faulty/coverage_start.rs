//! `start` has a clause that can fail.

aam_runtime::machine! {
    machine Faulty;
    syntax {
        x: Var;
        e: Exp ::= x | v | (e0 e1) as App;
        v: Lam ::= (lambda (x) e) binds x in e;
    }
    domains {
        d: Closure = (v, ρ);
        ρ: Env = x -> d;
        κ: Kont ::= mt | ar(e, ρ, κ) | fn(v, ρ, κ);
    }
    state <e, ρ, κ>;
    start e => <e, {}, mt> where (_ _) = e;
    final <v, ρ, mt> => (v, ρ);
    var:  <x, ρ, κ>                         => <v, ρ1, κ> where (v, ρ1) = ρ(x);
    app:  <(e0 e1), ρ, κ>                   => <e0, ρ, ar(e1, ρ, κ)>;
    arg:  <v, ρ, ar(e, ρ1, κ)>              => <e, ρ1, fn(v, ρ, κ)>;
    call: <v, ρ, fn((lambda (x) e), ρ1, κ)> => <e, ρ1[x -> (v, ρ)], κ>;
}

fn main() {}
