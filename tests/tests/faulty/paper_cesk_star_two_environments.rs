//! The time-stamped CESK* figure: in the `ar` rule, `ρ` stands for both environments.

aam_runtime::machine! {
    machine Faulty;
    syntax {
        x: Var;
        e: Exp ::= x | v | (e0 e1) as App;
        v: Lam ::= (lambda (x) e) binds x in e;
    }
    domains {
        d: Closure = (v, ρ);
        a: Addr = &d;
        c: Pointer = &κ;
        ρ: Env = x -> a;
        σ: Store = a -> d;
        κ: Kont ::= mt | ar(e, ρ, c) | fn(v, ρ, c);
    }
    state <e, ρ, σ, c>;
    start e => <e, {}, {}, c> where fresh c, c := mt;
    final <v, ρ, _, c> => (v, ρ) where mt = *c;
    var:  <x, ρ, σ, c>       => <v, ρʼ, σ, c> where (v, ρʼ) = σ(ρ(x));
    app:  <(e0 e1), ρ, σ, c> => <e0, ρ, σ[cʼ -> ar(e1, ρ, c)], cʼ> where fresh cʼ;
    arg:  <v, ρ, σ, c>       => <e, ρ, σ[cʼ -> fn(v, ρ, c1)], cʼ> where ar(e, ρ, c1) = σ(c), fresh cʼ;
    call: <v, ρ, σ, c>       => <e, ρʼ[x -> a], σ[a -> (v, ρ)], c1> where fn((lambda (x) e), ρʼ, c1) = σ(c), fresh a;
}

fn main() {}
