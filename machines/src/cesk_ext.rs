use crate::Cek;

aam_runtime::machine! {
    /// The λ-calculus with conditionals, assignment and first-class continuations.
    pub machine CeskExt extends Cek;
    syntax {
        e += (if e0 e1 e2) | (set! x e);
        v += #[kind = "boolean"] #f as False | #[kind = "primitive"] callcc;
    }
    domains {
        a: Addr = &d;
        v += #[kind = "continuation"] cont(κ);
        κ += branch(e1, e2, ρ, κ) | assign(a, κ);
    }

    if:     <(if e0 e1 e2), ρ, κ>       => <e0, ρ, branch(e1, e2, ρ, κ)>;
    else:   <#f, _, branch(_, e, ρ, κ)> => <e, ρ, κ>;
    then:   <v, _, branch(e, _, ρ, κ)>  => <e, ρ, κ> otherwise;
    set:    <(set! x e), ρ, κ>          => <e, ρ, assign(&ρ(x), κ)>;
    assign: <v, ρ, assign(a, κ)>        => <v1, ρ1, κ> where (v1, ρ1) = *a, a := (v, ρ);

    #[call(callcc)]
    capture: <(lambda (x) e), ρ, fn(callcc, _, κ)> => <e, ρ[x -> (cont(κ), {})], κ>
                 where record calls((lambda (x) e));
    #[call(callcc)]
    swap:    <cont(κ1), _, fn(callcc, _, κ)>       => <cont(κ), {}, κ1>;
    #[call(callcc)]
    reflect: <callcc, _, fn(callcc, _, κ)>         => <cont(κ), {}, κ>;
    #[call(v1)]
    jump:    <v, ρ, fn(v1 @ cont(κ), _, _)>        => <v, ρ, κ>;

    not_a_function: <v, _, fn(#f, _, _)>      => error "#f is not a function";
    not_a_receiver: <#f, _, fn(callcc, _, _)> => error "callcc needs a function, not #f" where record calls(callcc);
}
