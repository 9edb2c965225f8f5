use crate::Iswim;

aam_runtime::machine! {
    /// Algebraic effects, with deep handlers whose resumptions may be used any number of times.
    pub machine Effects extends Iswim;
    syntax {
        r: Name;
        t: Return ::= (return (x) e) binds x in e;
        /// Handles the operation `r`, given its argument and the resumption.
        #[kind = "clause"]
        h: Clause ::= (r (x0 x1) e) binds x0, x1 in e;
        e += (perform r e) | (handle e t h ...);
    }
    domains {
        d += #[kind = "continuation"] resumption(θ);
        κ += performing(r, κ);
        μ: Handlers ::= top | handler(t, [h ...], ρ, κ, μ);
        /// Continuations, each with the handler around it, outermost first.
        θ: Segments ::= hole | segment(t, [h ...], ρ, κ, θ);
    }
    state ev<e, ρ, κ, μ = top>, co<d, κ, μ = top>, ap<d, [d1 ...], κ, μ = top>, rewind<d, θ, κ, μ>;
    // It has all of a handler's clauses beside those left to try, so that an analysis tells handlers apart.
    state unwind<r, d, [h1 ...], [h ...], ρ, θ, κ, μ>;
    final co<d, mt, top> => d;

    handle:  ev<(handle e t h ...), ρ, κ, μ>                => ev<e, ρ, mt, handler(t, [h ...], ρ, κ, μ)>;
    return:  co<d, mt, handler((return (x) e), _, ρ, κ, μ)> => ev<e, ρ[x -> d], κ, μ>;
    perform: ev<(perform r e), ρ, κ, μ>                     => ev<e, ρ, performing(r, κ), μ>;
    search:  co<d, performing(r, κ), μ>                     => unwind<r, d, [], [], {}, hole, κ, μ>;

    outward:   unwind<r, d, _, [], _, θ, κ, handler(t, [h ...], ρ, κ1, μ)>
                   => unwind<r, d, [h ...], [h ...], ρ, segment(t, [h ...], ρ, κ, θ), κ1, μ>;
    catch:     unwind<r, d, _, [h @ (r1 (x0 x1) e), _ ...], ρ, θ, κ, μ> => ev<e, ρ[x0 -> d, x1 -> resumption(θ)], κ, μ>
                   where r == r1, record handlers(h);
    skip:      unwind<r, d, [h1 ...], [_, h ...], ρ, θ, κ, μ> => unwind<r, d, [h1 ...], [h ...], ρ, θ, κ, μ> otherwise;
    unhandled: unwind<r, _, _, [], _, _, _, top>              => error "nothing handles {r}";

    #[call(d0)]
    resume:    ap<d0 @ resumption(θ), [d], κ, μ>              => rewind<d, θ, κ, μ>;
    reinstate: rewind<d, segment(t, [h ...], ρ, κ1, θ), κ, μ> => rewind<d, θ, κ1, handler(t, [h ...], ρ, κ, μ)>;
    continue:  rewind<d, hole, κ, μ>                          => co<d, κ, μ>;
    one_value: ap<resumption(_), _, _, _>                     => error "a resumption takes one argument" otherwise;
}
