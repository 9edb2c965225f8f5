aam_runtime::machine! {
    /// Dynamic scope: a function's body sees the variables of its caller.
    pub machine DynamicScope;
    dynamic scope;
    syntax {
        x: Var;
        n: Int;
        lam: Lam ::= (lambda (x) e) binds x in e;
        e: Exp ::= x | n | lam | (e0 e1) as App;
    }
    sugar (let ((x e1)) e) => ((lambda (x) e) e1);
    domains {
        d: Value ::= n | lam;
        ρ: Env = x -> d;
        κ: Kont ::= mt | ar(e, ρ, κ) | fn(d, ρ, κ);
    }
    state ev<e, ρ, κ>, co<d, κ>;
    start e => ev<e, {}, mt>;
    final co<d, mt> => d;

    var:    ev<x, ρ, κ>                     => co<ρ(x), κ> where x in ρ;
    number: ev<n, _, κ>                     => co<n, κ>;
    lambda: ev<lam, _, κ>                   => co<lam, κ>;
    #[site]
    app:    ev<(e0 e1), ρ, κ>               => ev<e0, ρ, ar(e1, ρ, κ)>;
    arg:    co<d, ar(e, ρ, κ)>              => ev<e, ρ, fn(d, ρ, κ)>;
    #[call]
    call:   co<d, fn((lambda (x) e), ρ, κ)> => ev<e, ρ[x -> d], κ>;

    #[unbound]
    unbound:        ev<x, _, _>        => error "{x} is not bound" otherwise;
    not_a_function: co<_, fn(n, _, _)> => error "{n} is not a function";
}
