use crate::Iswim;

aam_runtime::machine! {
    /// Delimited control: `shift` captures the continuation up to the nearest `reset`.
    pub machine ShiftReset extends Iswim;
    syntax { e += (reset e) | (shift x e) binds x in e; }
    domains {
        d += #[kind = "continuation"] captured(κ);
        /// The continuations outside each `reset`. The whole program is inside one.
        μ: Meta ::= top | outside(κ, μ);
    }
    state ev<e, ρ, κ, μ = top>, co<d, κ, μ = top>, ap<d, [d1 ...], κ, μ = top>;
    final co<d, mt, top> => d;

    reset:     ev<(reset e), ρ, κ, μ>           => ev<e, ρ, mt, outside(κ, μ)>;
    shift:     ev<(shift x e), ρ, κ, μ>         => ev<e, ρ[x -> captured(κ)], mt, μ>;
    leave:     co<d, mt, outside(κ, μ)>         => co<d, κ, μ>;
    #[call(d0)]
    resume:    ap<d0 @ captured(κ1), [d], κ, μ> => co<d, κ1, outside(κ, μ)>;
    one_value: ap<captured(_), _, _, _>         => error "a continuation takes one argument" otherwise;
}
