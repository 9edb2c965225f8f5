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
    state check<c, q, t, d, κ>;

    cast:    ev<(cast e t), ρ, κ>        => ev<e, ρ, casting((cast e t), term, t, κ)>;
    check:   co<d, casting(c, q, t, κ)>  => check<c, q, t, d, κ>;
    is_any:  check<_, _, any, d, κ>      => co<d, κ>;
    is_int:  check<_, _, int, n, κ>      => co<n, κ>;
    is_bool: check<_, _, bool, b, κ>     => co<b, κ>;
    wrap:    check<c, q, (-> t0 t1), d @ closure((lambda (_) _), _), κ> => co<proxy(c, q, t0, t1, d), κ>;
    rewrap:  check<c, q, (-> t0 t1), d @ proxy(_, _, _, _, _), κ>       => co<proxy(c, q, t0, t1, d), κ>;

    guard:   ap<proxy(c, q, t0, t1, d), [d1], κ> => check<c, other(q), t0, d1, proceed(d, casting(c, q, t1, κ))>;
    proceed: co<d1, proceed(d, κ)>               => ap<d, [d1], κ>;
    fn other(q) -> q;
    other(term)    = context;
    other(context) = term;

    blame_term:    check<_, term, t, d, _>    => error "the term in this cast gave {d}, which is not {t}" otherwise;
    blame_context: check<_, context, t, d, _> => error "the context of this cast gave {d}, which is not {t}" otherwise;
    one_argument:  ap<proxy(_, _, _, _, _), _, _> => error "a function under a cast takes one argument" otherwise;
}
