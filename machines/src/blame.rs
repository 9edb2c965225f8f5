use crate::Iswim;

aam_runtime::machine! {
    /// Type annotations as higher-order casts. A cast with no error in the analysis can never fail.
    pub machine Blame extends Iswim;
    syntax {
        t: Type ::= int as IntType | bool as BoolType | any as AnyType | (-> t0 t1) as Arrow;
        c: Cast ::= (cast e t);
        e += c;
    }
    sugar (typed-lambda (x : t0) : t1 e) => (cast (lambda (x) e) (-> t0 t1));
    domains {
        /// Who is at fault if a check fails: the term in the cast, or what uses it.
        q: Party ::= term | context;
        d += #[kind = "proxy"] proxy(c, q, t0, t1, d);
        κ += casting(c, q, t, κ) | proceed(d, κ);
    }
    // A state is at its first piece of syntax: each part of a type is checked apart, and blame is at the cast.
    state check<t, c, q, d, κ>, blame<c, q, t, d>;

    cast:     ev<(cast e t), ρ, κ>                                       => ev<e, ρ, casting((cast e t), term, t, κ)>;
    check:    co<d, casting(c, q, t, κ)>                                 => check<t, c, q, d, κ>;
    is_any:   check<any, _, _, d, κ>                                     => co<d, κ>;
    is_int:   check<int, _, _, n, κ>                                     => co<n, κ>;
    is_bool:  check<bool, _, _, b, κ>                                    => co<b, κ>;
    wrap:     check<(-> t0 t1), c, q, d @ closure((lambda (_) _), _), κ> => co<proxy(c, q, t0, t1, d), κ>;
    rewrap:   check<(-> t0 t1), c, q, d @ proxy(_, _, _, _, _), κ>       => co<proxy(c, q, t0, t1, d), κ>;
    mismatch: check<t, c, q, d, _>                                       => blame<c, q, t, d> otherwise;

    guard:   ap<proxy(c, q, t0, t1, d), [d1], κ> => check<t0, c, other(q), d1, proceed(d, casting(c, q, t1, κ))>;
    proceed: co<d1, proceed(d, κ)>               => ap<d, [d1], κ>;
    fn other(q) -> q;
    other(term)    = context;
    other(context) = term;

    blame_term:    blame<_, term, t, d>           => error "the term in this cast gave {d}, which is not {t}";
    blame_context: blame<_, context, t, d>        => error "the context of this cast gave {d}, which is not {t}";
    one_argument:  ap<proxy(_, _, _, _, _), _, _> => error "a function under a cast takes one argument" otherwise;
}
