//! Scheme: R7RS-small, with some SRFIs and a part of R6RS.
//!
//! The expander turns a program into the core language below. Three tables give that its meaning,
//! each extending the last: [`SchemeCore`], [`SchemeControl`] and, with the primitives, [`Scheme`].

mod datum;
mod emit;
mod equality;
mod eval;
mod expand;
mod front;
mod hash;
mod input;
mod inspect;
mod lengths;
mod limits;
mod number;
mod parts;
mod port;
mod primitives;
mod print;
mod reader;
mod reals;
mod report;
mod sampler;
mod sorts;
mod system;
mod text;
mod tree;
mod unicode;
mod wording;

pub use datum::Tag;
pub use number::Number;
pub use port::Port;
pub use primitives::{Scheme, scheme as views};
pub use sorts::{Complex, Real, Title};
pub use text::{Char, Symbol, Text};

use aam_runtime::machine;

use lengths::Lengths;
use reals::Reals;

/// The result of a primitive that can fail, with the reason.
type Fallible<T> = Result<T, String>;

machine! {
    /// The core of Scheme: procedures, assignment, pairs and records.
    #[non_exhaustive]
    pub machine SchemeCore;

    read = front::read;
    describe = report::describe;
    wording = wording::wording;
    programs = sampler::Sampler;
    extensions = ["scm", "sch", "ss", "sld", "sls"];
    // The expander guards each variable that may be read early, and `is_natural` and `lies_below` each index.
    assume initialized;
    assume in range;

    syntax {
        x: Var;
        /// The operands of a call are atoms; the expander names any other with a `let`.
        e: Exp ::= t
            | (if e0 e1 e2)
            | (or e0 e1)
            | (begin e0 e1)
            | (let x e0 e1) binds x in e1
            | (declare (x ...) e) binds x in e
            | (set! x t)
            | (call t0 t ...)
            | (primitive nul) as Call0
            | (primitive un t) as Call1
            | (primitive bin t1 t2) as Call2
            | (primitive ter t1 t2 t3) as Call3
            // The body of a procedure, in place of a call of it. Only an extension writes this.
            | (inlined title e)
            | (unbound y);
        t: Atom ::= x | lam | op | b | n | w | c | s | y | τ | "()" as Null | "#!unspecified" as Unspecified | "#!eof" as Eof
            // Each of these means its last part. Only an extension writes them.
            | (narrow i x)
            | (narrow-record τ b t);
        lam: Lambda ::= (lambda title (x ...) e) binds x in e
            // The last parameter takes the remaining operands.
            | (variadic title (x ...) e) binds x in e
            | (cases title lam1 lam2)
            // A library procedure that takes more numbers of operands than its primitive does.
            | (extends title op lam);
        op: Primitive ::= nul | un | bin | ter;
        nul: Nullary ::= cases of nullary;
        un: Unary ::= cases of unary;
        bin: Binary ::= cases of binary;
        ter: Ternary ::= cases of ternary;
    }
    domains {
        b: Bool;
        i: Int;
        #[message]
        m: Str;
        n: Real = base Real;
        w: Complex = base Complex;
        z: Number ::= n | w;
        c: Char = base Char;
        s: Text = base Text;
        y: Symbol = base Symbol;
        device: Port = base Port;
        /// The address holds whether the port is open. A bare device is standard output, which always is.
        #[kind = "port"]
        port: AnyPort ::= device | input_port(device, a) | output_port(device, a) | string_port(device, a);
        τ: Tag = base Tag;
        title: Title = base Title;
        proc: Procedure ::= op | closure(lam, ρ);
        d: Value ::= proc | b | z | c | s | y | port | τ | null | #[unspecified] unspecified | eof
            | pair(a1, a2) | vector(n, a) | record(τ, d);
        a: Address = &d;
        ρ: Env = x -> d;
        κ: Kont ::= halt | branch(e1, e2, ρ, κ) | either(e, ρ, κ) | then(e, ρ, κ) | bind(x, e, ρ, κ);
        f: Failure ::= unbound(y) | not_a_procedure(d) | wrong_count(d, [d1 ...]) | wrong_type(d, [d1 ...])
            | bad_index(d, n) | bad_argument(m, op, [d ...]);
        q: Outcome ::= d | f;
        /// What a primitive gives: an outcome, or the reason why it refuses its operands.
        r: Result ::= q | m;
    }

    #[refined] lattice Reals for n;
    #[refined] lattice Lengths for s;

    // Evaluate, continue, apply, and take an outcome that may be a failure.
    state ev<e, ρ, κ>, co<d, κ>, ap<d, [d1 ...], κ>, re<q, κ>;
    start e => ev<e, {}, halt>;
    final co<d, halt> => d;

    atom:    ev<t, ρ, κ>                          => co<value(t, ρ), κ>;
    test:    ev<(if e0 e1 e2), ρ, κ>              => ev<e0, ρ, branch(e1, e2, ρ, κ)>;
    else:    co<false, branch(_, e, ρ, κ)>        => ev<e, ρ, κ>;
    then:    co<_, branch(e, _, ρ, κ)>            => ev<e, ρ, κ> otherwise;
    or:      ev<(or e0 e1), ρ, κ>                 => ev<e0, ρ, either(e1, ρ, κ)>;
    or_next: co<false, either(e, ρ, κ)>           => ev<e, ρ, κ>;
    or_done: co<d, either(_, _, κ)>               => co<d, κ> otherwise;
    begin:   ev<(begin e0 e1), ρ, κ>              => ev<e0, ρ, then(e1, ρ, κ)>;
    next:    co<_, then(e, ρ, κ)>                 => ev<e, ρ, κ>;
    let:     ev<(let x e0 e1), ρ, κ>              => ev<e0, ρ, bind(x, e1, ρ, κ)>;
    bind:    co<d, bind(x, e, ρ, κ)>              => ev<e, ρ[x -> d], κ>;
    declare: ev<(declare (x ...) e), ρ, κ>        => ev<e, ρ[x ... -> _], κ>;
    assign:  ev<(set! x t), ρ, κ>                 => co<unspecified, κ> where &ρ(x) := value(t, ρ);
    inlined: ev<(inlined title e), ρ, κ>          => ev<e, ρ, κ> where record calls(title);
    free:    ev<(unbound y), _, κ>                => re<unbound(y), κ>;
    #[site]
    call:    ev<(call t0 t ...), ρ, κ>            => ap<value(t0, ρ), values([t ...], ρ), κ>;
    call0:   ev<(primitive nul), _, κ>            => re<perform0(nul), κ> where record calls(nul);
    call1:   ev<(primitive un t), ρ, κ>           => re<perform1(un, value(t, ρ)), κ> where record calls(un);
    call2:   ev<(primitive bin t1 t2), ρ, κ>      => re<perform2(bin, value(t1, ρ), value(t2, ρ)), κ> where record calls(bin);
    call3:   ev<(primitive ter t1 t2 t3), ρ, κ>   => re<perform3(ter, value(t1, ρ), value(t2, ρ), value(t3, ρ)), κ> where record calls(ter);

    #[call(proc)]
    enter:      ap<proc @ closure((lambda _ (x ...) e), ρ), [d ...], κ>   => ev<e, ρ[x ... -> d ...], κ>
                where same_length([x ...], [d ...]);
    #[call(proc)]
    enter_rest: ap<proc @ closure((variadic _ (x ...) e), ρ), [d ...], κ> => ev<e, ρ[x ... -> gather([x ...], [d ...]) ...], κ>
                where enough([x ...], [d ...]);
    #[call(proc)]
    this_case:  ap<proc @ closure((cases _ (lambda _ (x ...) e) _), ρ), [d ...], κ> => ev<e, ρ[x ... -> d ...], κ>
                where same_length([x ...], [d ...]);
    rest_case:  ap<closure((cases _ lam @ (variadic _ (x ...) _) _), ρ), [d ...], κ> => ap<closure(lam, ρ), [d ...], κ>
                where enough([x ...], [d ...]);
    next_case:  ap<closure((cases _ _ lam), ρ), [d ...], κ>      => ap<closure(lam, ρ), [d ...], κ> otherwise;
    primitive1: ap<closure((extends _ un _), _), [d], κ>           => ap<un, [d], κ>;
    primitive2: ap<closure((extends _ bin _), _), [d1, d2], κ>     => ap<bin, [d1, d2], κ>;
    primitive3: ap<closure((extends _ ter _), _), [d1, d2, d3], κ> => ap<ter, [d1, d2, d3], κ>;
    library:    ap<closure((extends _ _ lam), ρ), [d ...], κ>    => ap<closure(lam, ρ), [d ...], κ> otherwise;
    apply0:     ap<nul, [], κ>           => re<perform0(nul), κ> where record calls(nul);
    apply1:     ap<un, [d], κ>           => re<perform1(un, d), κ> where record calls(un);
    apply2:     ap<bin, [d1, d2], κ>     => re<perform2(bin, d1, d2), κ> where record calls(bin);
    apply3:     ap<ter, [d1, d2, d3], κ> => re<perform3(ter, d1, d2, d3), κ> where record calls(ter);
    miscount:   ap<proc, [d ...], κ>     => re<wrong_count(proc, [d ...]), κ> where record calls(proc) otherwise;
    misapply:   ap<d, _, κ>              => re<not_a_procedure(d), κ> otherwise;

    succeed:         re<d, κ>                       => co<d, κ>;
    #[unbound]
    unbound:         re<unbound(y), _>              => error "`{y}` is not defined";
    not_a_procedure: re<not_a_procedure(d), _>      => error "{d} is not a procedure";
    wrong_count:     re<wrong_count(d, [d1 ...]), _> => error "wrong number of arguments: {d:name} takes {d:expected} and is given {d1:count}";
    wrong_type:      re<wrong_type(d, [d1 ...]), _> => error "wrong type: {d:name} is given {d1}";
    bad_index:       re<bad_index(d, n), _>         => error "{d} is not an index of a vector of length {n}";
    bad_argument:    re<bad_argument(m, op, [d ...]), _> => error "{m}: {op:name} is given {d}";

    /// The value of an atom.
    fn value(t, ρ) -> d;
    value(x, ρ) = ρ(x);
    value((narrow i x), ρ) = narrowed(i, ρ(x));
    value((narrow-record τ b t), ρ) = typed(τ, b, value(t, ρ));
    value(lam, ρ) = closure(lam, ρ);
    value(op, _) = op;
    value(b, _) = b;
    value(n, _) = n;
    value(w, _) = w;
    value(c, _) = c;
    value(s, _) = s;
    value(y, _) = y;
    value(τ, _) = τ;
    value("()", _) = null;
    value("#!unspecified", _) = unspecified;
    value("#!eof", _) = eof;

    fn values([t ...], ρ) -> [d ...];
    values([], _) = [];
    values([t, t1 ...], ρ) = [value(t, ρ), values([t1 ...], ρ) ...];

    /// For an extension: the value itself, whatever the bit set `i` says of its kind.
    fn narrowed(i, d) -> d;
    narrowed(_, d) = d;
    fn lacks(i, i) -> b = |kinds, bit| (kinds >> bit) & 1 == 0;
    fn typed(τ, b, d) -> d;
    typed(_, _, d) = d;

    /// Whether each parameter but the last has an operand.
    fn enough([x ...], [d ...]) -> b;
    enough([_], _) = true;
    enough([_, x ...], [_, d ...]) = enough([x ...], [d ...]);
    enough(_, _) = false;

    /// One value for each parameter, the last a new list.
    fn gather([x ...], [d ...]) -> [d ...];
    gather([_], [d ...]) = [list([d ...])];
    gather([_, x ...], [d, d1 ...]) = [d, gather([x ...], [d1 ...]) ...];
    gather(_, _) = impossible;

    fn list([d ...]) -> d;
    list([]) = null;
    list([d, d1 ...]) = pair(a1, a2) where fresh a1, fresh a2, a1 := d, a2 := list([d1 ...]);

    /// Calls a primitive. If it refuses, the failure names it and its operands.
    fn perform0(nul) -> q;          perform0(nul) = blame0(nullary(nul), nul);
    fn perform1(un, d) -> q;        perform1(un, d) = blame1(unary(un, d), un, d);
    fn perform2(bin, d, d) -> q;    perform2(bin, d1, d2) = blame2(binary(bin, d1, d2), bin, d1, d2);
    fn perform3(ter, d, d, d) -> q; perform3(ter, d1, d2, d3) = blame3(ternary(ter, d1, d2, d3), ter, d1, d2, d3);
    fn blame0(r, op) -> q;          blame0(q, _) = q;          blame0(m, op) = bad_argument(m, op, []);
    fn blame1(r, op, d) -> q;       blame1(q, _, _) = q;       blame1(m, op, d) = bad_argument(m, op, [d]);
    fn blame2(r, op, d, d) -> q;    blame2(q, _, _, _) = q;    blame2(m, op, d1, d2) = bad_argument(m, op, [d1, d2]);
    fn blame3(r, op, d, d, d) -> q; blame3(q, _, _, _, _) = q; blame3(m, op, d1, d2, d3) = bad_argument(m, op, [d1, d2, d3]);

    fn nullary(nul) -> r;
    nullary("%empty-vector") = vector(0, a) where fresh a;

    fn unary(un, d) -> r;
    unary("car", pair(a, _)) = *a;
    unary("cdr", pair(_, a)) = *a;
    unary("vector-length", vector(n, _)) = n;
    unary(un, d) = wrong_type(un, [d]);

    fn binary(bin, d, d) -> r;
    binary("cons", d1, d2) = pair(a1, a2) where fresh a1, fresh a2, a1 := d1, a2 := d2;
    binary("set-car!", pair(a, _), d) = unspecified where a := d;
    binary("set-cdr!", pair(_, a), d) = unspecified where a := d;
    binary("make-vector", n, d) = vector(n, a) where i = size(n), fresh a[i] = d;
    binary("make-vector", n, _) = "bad length";
    binary("vector-ref", vector(n, a), n1) = *a[trusted(n1)] where is_natural(n1), lies_below(n1, n);
    binary("vector-ref", vector(n, _), d) = bad_index(d, n);
    binary("%vector", n, d) = vector(n, a) where fresh a[trusted(n)] = d;
    binary("%vector-get", vector(_, a), n) = *a[trusted(n)];
    binary("%seal", τ, d) = record(τ, d);
    binary("%wrong-type", y, d) = wrong_type(y, [d]);
    binary(bin, d1, d2) = wrong_type(bin, [d1, d2]);

    fn ternary(ter, d, d, d) -> r;
    ternary("vector-set!", vector(n, a), n1, d) = unspecified where is_natural(n1), lies_below(n1, n), a[trusted(n1)] := d;
    ternary("vector-set!", vector(n, _), d, _) = bad_index(d, n);
    ternary("%vector-put!", vector(_, a), n, d) = unspecified where a[trusted(n)] := d;
    ternary("%unseal", _, τ, record(τ1, d)) = d where τ == τ1;
    ternary("%unseal", y, _, d) = wrong_type(y, [d]);
    ternary(ter, d1, d2, d3) = wrong_type(ter, [d1, d2, d3]);

    #[approximate(Reals::size)]       fn size(n) -> i? = sorts::size;
    #[approximate(Reals::is_natural)] fn is_natural(n) -> b = sorts::is_natural;
    #[approximate(Reals::less)]       fn lies_below(n, n) -> b = sorts::lies_below;
    /// For an extension: an index, if it is one of a vector of this length.
    fn position(n, n) -> i? = sorts::position;
    /// An index or a length that is known to be in range.
    fn trusted(n) -> i = |n| sorts::size(n).unwrap_or(-1);
}

machine! {
    /// Continuations, several values and exceptions. The register `h` points to the innermost
    /// exception handler, or to `#f`.
    #[non_exhaustive]
    pub machine SchemeControl extends SchemeCore;

    syntax {
        op += ctl;
        #[kind = "primitive"]
        ctl: Controller ::= "%call/cc" as Capture | "%apply" as Apply | "%values" as Values
            | "%call-with-values" as Produce | "%handler" as Handler | "%with-handler" as Handle | "%exit" as Exit;
    }
    domains {
        h: Handlers = &d;
        proc += continuation(κ, h);
        #[kind = "values"]
        d += several([d ...]);
        κ += consume(d, κ) | restore(h, κ) | trapped(f, κ);
        f += raised(d);
    }
    state ev<e, ρ, h = h, κ>, co<d, h = h, κ>, ap<d, [d1 ...], h = h, κ>, re<q, h = h, κ>;
    start e => ev<e, {}, h, halt> where fresh h, h := false;

    capture:  ap<"%call/cc", [d], h, κ>                  => ap<d, [continuation(κ, h)], h, κ>;
    throw:    ap<proc @ continuation(κ, h), [d ...], _, _> => co<bundle([d ...]), h, κ> where record calls(proc);
    apply:    ap<"%apply", [d, d1, d2 ...], h, κ>        => ap<d, [d2 ..., elements(d1) ...], h, κ> where is_list(d1);
    unlisted: ap<ctl @ "%apply", [_, d, _ ...], h, κ>    => re<wrong_type(ctl, [d]), h, κ> otherwise;
    bundle:   ap<"%values", [d ...], h, κ>               => co<bundle([d ...]), h, κ>;
    produce:  ap<"%call-with-values", [d, d1], h, κ>     => ap<d, [], h, consume(d1, κ)>;
    consume:  co<several([d1 ...]), h, consume(d, κ)>    => ap<d, [d1 ...], h, κ>;
    consume1: co<d1, h, consume(d, κ)>                   => ap<d, [d1], h, κ> otherwise;
    handler:  ap<"%handler", [], h, κ>                   => co<*h, h, κ>;
    install:  ap<"%with-handler", [d, d1], h, κ>         => ap<d1, [], h1, restore(h, κ)> where fresh h1, h1 := d;
    restore:  co<d, _, restore(h, κ)>                    => co<d, h, κ>;
    exit_program: ap<"%exit", [d], h, _>                 => co<d, h, halt>;
    #[before(unbound, not_a_procedure, wrong_count, wrong_type, bad_index, bad_argument, raised)]
    trap:     re<f, h, κ>                                => ap<proc, [explain(f)], h, trapped(f, κ)> where proc = *h;
    // A handler that needs no message starts with no call. So an analysis sees that the form at fault is not done.
    overhear: ap<closure((cases _ (lambda _ () e) _), ρ), [_], h, trapped(f, κ)> => ev<e, ρ, h, trapped(f, κ)> otherwise;
    declined: co<_, _, trapped(f, κ)>                    => re<f, h, κ> where fresh h, h := false;
    #[raised]
    raised:   re<raised(d), _, _>                        => error "{d}";

    unary("%unhandled", d) = raised(d);

    fn bundle([d ...]) -> d;
    bundle([d]) = d;
    bundle([d ...]) = several([d ...]);

    /// This does not loop in constant space, so on a cycle it ends at the memory limit.
    fn is_list(d) -> b;
    is_list(null) = true;
    is_list(pair(_, a)) = b where b = is_list(*a);
    is_list(_) = false;

    fn elements(d) -> [d ...];
    elements(null) = [];
    elements(pair(a1, a2)) = [*a1, elements(*a2) ...];
    elements(_) = impossible;

    #[effect]
    fn explain(f) -> s = report::explain;
}
