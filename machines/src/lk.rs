aam_runtime::machine! {
    /// The call-by-need λ-calculus: Krivine's machine, made lazy.
    pub machine Lk;
    syntax {
        x: Var;
        e: Exp ::= x | v | (e0 e1) as App;
        v: Val ::= lam;
        lam: Lam ::= (lambda (x) e) binds x in e;
    }
    domains {
        d: Closure = (v, ρ);
        #[kind = "thunk"]
        s: Storable ::= delayed(e, ρ) | computed(v, ρ);
        a: Addr = &s;
        ρ: Env = x -> a;
        σ: Store = a -> s;
        κ: Kont ::= mt | c1(a, κ) | c2(a, κ);
    }
    state <e, ρ, σ, κ>;
    start e => <e, {}, {}, mt>;
    final <v, ρ, _, mt> => (v, ρ);

    force:  <x, ρ, σ, κ>                     => <e, ρ1, σ, c1(ρ(x), κ)> where delayed(e, ρ1) = σ(ρ(x));
    reuse:  <x, ρ, σ, κ>                     => <v, ρ1, σ, κ> where computed(v, ρ1) = σ(ρ(x));
    #[site]
    app:    <(e0 e1), ρ, σ, κ>               => <e0, ρ, σ[a -> delayed(e1, ρ)], c2(a, κ)> where fresh a;
    update: <v, ρ, σ, c1(a, κ)>              => <v, ρ, σ[a -> computed(v, ρ)], κ>;
    #[call]
    call:   <(lambda (x) e), ρ, σ, c2(a, κ)> => <e, ρ[x -> a], σ, κ>;
}
