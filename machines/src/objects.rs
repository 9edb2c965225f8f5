use crate::Iswim;

aam_runtime::machine! {
    /// Classes, fields and dynamic dispatch. Its call graph is a points-to analysis.
    pub machine Objects extends Iswim;
    syntax {
        r: Name;
        /// Its first parameter is the receiver.
        #[kind = "method"]
        m: Method ::= (r (x ...) e) binds x in e;
        // A class is a function from its fields to an object; `e` makes the inherited part.
        lam += (subclass (x ...) e m ...) binds x in e, m;
        e += (send e0 r e ...) | (set! x e);
    }
    sugar (class (x ...) m ...) => (subclass (x ...) #f m ...);
    sugar (new e0 e ...)        => (e0 e ...);
    domains {
        a: Addr = &d;
        d += object(lam, [m ...], ρ, d) | method(m, ρ, d);
        κ += inherit(lam, [m ...], ρ, κ) | receive(r, [e ...], ρ, κ) | assign(a, κ);
    }
    // The message, its receiver, the methods left to try with their fields, and the part to try next.
    state find<r, d, [m ...], ρ, d1, κ>;

    #[call(lam)]
    new:     ap<closure(lam @ (subclass (x ...) e m ...), ρ), [d ...], κ> => ev<e, ρ1, inherit(lam, [m ...], ρ1, κ)>
                 where same_length([x ...], [d ...]), ρ1 = ρ[x ... -> d ...];
    inherit: co<d, inherit(lam, [m ...], ρ, κ)>                           => co<object(lam, [m ...], ρ, d), κ>;
    set:     ev<(set! x e), ρ, κ>                                         => ev<e, ρ, assign(&ρ(x), κ)>;
    assign:  co<d, assign(a, κ)>                                          => co<d, κ> where a := d;

    #[site]
    send:    ev<(send e0 r e ...), ρ, κ>      => ev<e0, ρ, receive(r, [e ...], ρ, κ)>;
    receive: co<d, receive(r, [e ...], ρ, κ)> => find<r, d, [], {}, d, operator([e ...], ρ, κ)> where record receivers(d);
    upward:  find<r, d, [], _, object(_, [m ...], ρ, d1), κ> => find<r, d, [m ...], ρ, d1, κ>;
    found:   find<r, d, [m @ (r1 (_ ...) _), _ ...], ρ, _, κ> => co<method(m, ρ, d), κ> where r == r1;
    skip:    find<r, d, [_, m ...], ρ, d1, κ> => find<r, d, [m ...], ρ, d1, κ> otherwise;
    #[call]
    invoke:  ap<method((_ (x ...) e), ρ, d), [d1 ...], κ> => ev<e, ρ[x ... -> [d, d1 ...] ...], κ>
                 where same_length([x ...], [d, d1 ...]);

    not_understood: find<r, _, [], _, _, _>   => error "the receiver has no method {r}" otherwise;
    method_arity:   ap<method(_, _, _), _, _> => error "the method is given the wrong number of arguments" otherwise;
}
