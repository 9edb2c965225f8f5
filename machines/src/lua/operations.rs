//! What Lua does with values: metatables (the manual's 2.4), operators (3.4), errors (2.3) and coroutines (2.6).

use super::statements::LuaStatements;
use super::{Bytes, Float, number, report};

aam_runtime::machine! {
    /// The register `h` says what catches an error, which coroutine runs, and where the metatable of strings is.
    #[layer]
    pub machine LuaOperations extends LuaStatements;

    syntax text {
        t += op;
        op: Primitive ::= ctl;
        #[kind = "primitive"]
        ctl: Control ::= "$pcall" as Protect | "$xpcall" as Handle | "$error" as Error | "$each" as Each | "$exit" as Exit
            | "$resume" as Resume | "$yield" as Yield | "$close" as Close | "$running" as Running
            | "$metatable" as Metatable | "$strings" as Strings | "$traceback" as Traceback;
    }
    domains {
        #[message] m: Str;
        /// A chunk is a function with the `_ENV` that it was loaded with.
        fun += op | #[kind = "closure"] chunk(P, d, a);
        /// The first address of a userdata holds its file while that is open, and the second its metatable.
        d += thread(C) | userdata(a0, a1) | killed;
        C: Coroutine = &S;
        /// One that runs has the continuation of its resumer, and one that is suspended has its own.
        S: Status ::= outermost | unstarted(d) | suspended(κ, h) | resumed(κ, h) | dead(d);
        G: Guard ::= exposed | inherited | guarded | handled(d) | handling;
        h: Context ::= within(G, C, a);
        κ += protected(h, κ) | thrown(κ) | closed(d, ω, κ) | unwinding(d, κ) | body | main(P, d)
            | verdict(b, κ) | others(d, i, [d1 ...], κ);

        /// Which part of a form a message names.
        #[message]
        W: Culprit ::= left_operand | right_operand | function_called | library_function | closed_variable;
        Z: Text ::= m | w;
        f: Failure ::= attempt(m, d, W) | incomparable(d0, d1) | fraction(W) | unclosable(d, W) | bad_type(i, m, d) | bad_argument(i, Z)
            | bad_bound(m, d) | refused(Z) | raised(d);
        Q: Outcome ::= d | f | m;
        R: Reply ::= Q | declined;
    }
    state do<u, ρ, ω, h = h, κ>, go<ω, h = h, κ>, jump<j, ω, h = h, κ>, turn<s, n, n1, n2, ρ, ω, h = h, κ>,
          aim<s, [H ...], [l ...], ρ, ω, h = h, κ>, guard<ω, h = h, κ>, ev<e, ρ, h = h, κ>, many<U, ρ, h = h, κ>, co<d, h = h, κ>,
          list<[d ...], [e ...], ρ, h = h, κ>, gave<[d ...], h = h, κ>, fill<d, i, [g ...], ρ, h = h, κ>,
          get<at, d0, d1, h = h, κ>, set<at, d0, d1, d2, h = h, κ>, infix<e, bop, d0, d1, h = h, κ>,
          prefix<e, uop, d, h = h, κ>, ap<at, d, [d1 ...], h = h, κ>;
    // These four have the metamethod first. `re` has what an operation gave, and `unwind` an error that is caught.
    state get_by<d, at, d0, d1, h, κ>, set_by<d, at, d0, d1, d2, h, κ>, operate_by<d, at, w, d0, d1, h, κ>, call_by<d, at, d0, [d1 ...], h, κ>,
          re<at, Q, h, κ>, raise<d, h, κ>, unwind<d, h, κ>, stop<d>, open<P, d, [d1 ...], h, κ>;

    // The library fills the table of globals, and then the program runs.
    start P => open<library(), d, [], within(exposed, C, a1), main(P, d)>
        where fresh M, fresh a, a := none, d = table(M, a), fresh C, C := outermost, fresh a1, a1 := none;
    main:  co<_, h, main(P, d)> => open<P, d, arguments(1), h, halt>;
    open:  open<[|"$chunk" x0 x1 B|], d, [d1 ...], h, κ> => do<B, {}[x0 -> d][x1 -> bundle([d1 ...])], finish, h, κ>;
    #[call(fun)]
    enter_chunk: ap<_, fun @ chunk([|"$chunk" x0 x1 B|], d, _), [d1 ...], h, κ> => do<B, {}[x0 -> d][x1 -> bundle([d1 ...])], finish, h, κ>;
    halt:  co<d, _, halt>                => stop<d>;
    exit_program: ap<_, "$exit", [], _, _>  => stop<several([])>;
    exit_failing: ap<at, "$exit", [d, _ ...], h, κ> => re<at, raised(d), under(exposed, h), κ>;
    final stop<several([d, _ ...])> => d;
    final stop<d> => d otherwise;
    primitive: ev<op, _, h, κ> => co<op, h, κ>;

    // Indexing.
    found:     get<_, table(M, _), d1, h, κ>         => co<d, h, κ> where d = M(d1);
    not_found: get<at, d0, d1, h, κ>                 => get_by<event(d0, "__index", h), at, d0, d1, h, κ> otherwise;
    absent:    get_by<none, _, table(_, _), _, h, κ> => co<none, h, κ>;
    no_index:  get_by<none, at, d0, _, h, κ>         => re<at, attempt("index", d0, left_operand), h, κ> otherwise;
    compute:   get_by<fun, at, d0, d1, h, κ>         => ap<at, fun, [d0, d1], h, single(at, κ)>;
    inherit:   get_by<d, at, _, d1, h, κ>            => get<at, d, d1, h, κ> otherwise;

    set:       set<at, d0, d1, d2, h, κ>                     => set_by<event(d0, "__newindex", h), at, d0, d1, d2, h, κ>;
    raw_set:   set_by<none, at, d0 @ table(_, _), d1, d2, h, κ> => re<at, put(d0, d1, d2), h, κ>;
    replace:   set_by<_, at, d0 @ table(M, _), d1, d2, h, κ> => re<at, put(d0, d1, d2), h, κ> where d1 in M otherwise;
    no_newindex: set_by<none, at, d0, _, _, h, κ>            => re<at, attempt("index", d0, left_operand), h, κ> otherwise;
    intercept: set_by<fun, at, d0, d1, d2, h, κ>             => ap<at, fun, [d0, d1, d2], h, single(at, κ)> otherwise;
    redirect:  set_by<d, at, _, d1, d2, h, κ>                => set<at, d, d1, d2, h, κ> otherwise;

    // Operators. `a > b` is `b < a`, and `a ~= b` is `not (a == b)`.
    result:    infix<_, bop, d0, d1, h, κ>      => co<d, h, κ> where d = operation(bop, d0, d1);
    no_result: infix<e, bop, d0, d1, h, κ>     => re<e, f, h, κ> where f = operation(bop, d0, d1);
    greater:   infix<e, ">", d0, d1, h, κ>     => operate_by<either(d1, d0, "__lt", h), e, "__lt", d1, d0, h, verdict(true, κ)> otherwise;
    at_least:  infix<e, ">=", d0, d1, h, κ>    => operate_by<either(d1, d0, "__le", h), e, "__le", d1, d0, h, verdict(true, κ)> otherwise;
    unequal:   infix<e, "~=", d0, d1, h, κ>    => operate_by<either(d0, d1, "__eq", h), e, "__eq", d0, d1, h, verdict(false, κ)> otherwise;
    ordered:   infix<e, bop, d0, d1, h, κ>     => operate_by<either(d0, d1, w, h), e, w, d0, d1, h, verdict(true, κ)>
                   where is_comparison(bop), w = event_of(bop) otherwise;
    overloaded: infix<e, bop, d0, d1, h, κ>    => operate_by<either(d0, d1, w, h), e, w, d0, d1, h, κ> where w = event_of(bop) otherwise;
    not:       prefix<_, "not", d, h, κ>        => co<!truth(d), h, κ>;
    negate:    prefix<_, "-", n, h, κ>          => co<negated(n), h, κ>;
    complement: prefix<e, "~", n, h, κ>        => infix<e, xor(), n, -1, h, κ>;
    bytes:     prefix<_, "#", w, h, κ>          => co<length(w), h, κ>;
    signed:    prefix<e, uop, d, h, κ>         => operate_by<event(d, w, h), e, w, d, d, h, κ> where w = event_of_sign(uop) otherwise;
    border:    operate_by<none, _, "__len", table(M, _), _, h, κ> => co<border(M), h, κ>;
    distinct:  operate_by<none, _, "__eq", _, _, h, κ>            => co<false, h, κ> otherwise;
    unsuited:  operate_by<none, at, w, d0, d1, h, κ>              => re<at, unsuited(w, d0, d1), h, κ> otherwise;
    metamethod: operate_by<d, at, _, d0, d1, h, κ>                => ap<at, d, [d0, d1], h, single(at, κ)> otherwise;
    verdict:   co<d, h, verdict(b, κ)>                            => co<truth(d) == b, h, κ>;

    // Calls of anything but a Lua function.
    #[before(enter, enter_variadic)]
    too_deep:  ap<at, closure(_, _, _), _, h, κ>         => re<at, "stack overflow", h, κ> where deeper_than(κ, 600000);
    metatable: ap<_, "$metatable", [d, _ ...], h, κ>     => co<metatable(d, h), h, κ>;
    strings:   ap<_, "$strings", [d, _ ...], h @ within(_, _, a), κ> => co<d, h, κ> where a := d;
    each:      ap<_, "$each", [d0, i, d ...], h, κ>      => co<none, h, others(d0, i, [d ...], κ)>;
    one_more:  co<_, h, others(d0, i, [d, d1 ...], κ)>   => ap<nowhere, d0, [d, i], h, others(d0, sum(i, 1), [d1 ...], κ)>;
    no_more:   co<_, h, others(_, _, [], κ)>             => co<none, h, κ>;
    succeed:   re<_, d, h, κ>                            => co<d, h, κ>;
    refuse:    re<at, m, h, κ>                           => re<at, refused(m), h, κ>;

    // Errors. One that nothing can catch ends the run where it happens.
    error:     ap<at, ctl @ "$error", [d ...], h, κ>     => re<at, raised(located(head([d ...]), head(tail([d ...])), at, κ)), h, κ>
                   where record calls(ctl);
    traceback: ap<at, "$traceback", _, h, κ>             => co<traceback(at, κ), h, κ>;
    pcall:     ap<_, ctl @ "$pcall", [d0, d ...], h, κ>  => ap<nowhere, d0, [d ...], under(guarded, h), protected(h, κ)> where record calls(ctl);
    xpcall:    ap<_, ctl @ "$xpcall", [d0, fun, d ...], h, κ> => ap<nowhere, d0, [d ...], under(handled(fun), h), protected(h, κ)>
                   where record calls(ctl);
    unscathed: co<d, _, protected(h, κ)>                 => co<several([true, values(d) ...]), h, κ>;
    trap:      re<at, f, h, κ>                           => raise<thrown_by(f, at, κ), h, κ> where !is_exposed(h);
    handle:    raise<d, h @ within(handled(d0), _, _), κ> => ap<nowhere, d0, [d], under(handling, h), single(nowhere, thrown(κ))>;
    mishandle: raise<_, h @ within(handling, _, _), κ>   => unwind<"error in error handling", h, κ>;
    throw:     raise<d, h, κ>                            => unwind<d, h, κ> otherwise;
    handled:   co<d, h, thrown(κ)>                       => unwind<d, h, κ>;
    caught:    unwind<d, _, protected(h, κ)>             => co<several([false, d]), h, κ> where d != killed;

    #[raised]
    raised:       re<_, raised(d), _, _>              => error "{d}" otherwise;
    index_error:  re<_, attempt("index", d, W), _, _> => error "attempt to index a {m} value{W}{d:silent}" where m = kind(d) otherwise;
    call_error:   re<_, attempt("call", d, W), _, _>  => error "attempt to call a {m} value{W}{d:silent}" where m = kind(d) otherwise;
    bad_operand:  re<_, attempt(m0, d, W), _, _>      => error "attempt to {m0} a {m} value{W}{d:silent}" where m = kind(d) otherwise;
    unordered:    re<_, incomparable(d0, d1), _, _>   => error "attempt to compare two {m} values{d0:silent}{d1:silent}"
                      where m = kind(d0), m == kind(d1) otherwise;
    incomparable: re<_, incomparable(d0, d1), _, _>   => error "attempt to compare {m0} with {m1}{d0:silent}{d1:silent}"
                      where m0 = kind(d0), m1 = kind(d1) otherwise;
    fraction:     re<_, fraction(W), _, _>            => error "number{W} has no integer representation" otherwise;
    unclosable:   re<_, unclosable(d, W), _, _>       => error "variable '{W}' got a non-closable value{d:silent}" otherwise;
    bad_type:     re<_, bad_type(i, m0, d), _, _>    => error "bad argument #{i} to '{W}' ({m0} expected, got {m}){d:silent}"
                      where W = library_function, m = kind(d) otherwise;
    bad_argument: re<_, bad_argument(i, Z), _, _>    => error "bad argument #{i} to '{W}' ({Z})" where W = library_function otherwise;
    bad_bound:    re<_, bad_bound(m0, d), _, _>       => error "bad 'for' {m0} (number expected, got {m}){d:silent}" where m = kind(d) otherwise;
    refused:      re<_, refused(Z), _, _>             => error "{Z}" otherwise;
    uncounted:    gave<[d ...], h, bounds(s, _, _, κ)> => re<s, uncountable([d ...]), h, κ> otherwise;

    // Variables that are to be closed, however their scope ends.
    closable:   guard<ω, h, κ @ closing(_, d, _, _)>    => go<ω, h, κ> where truth(event(d, "__close", h));
    unclosed:   guard<_, h, closing(at, d, _, κ)>       => re<at, unclosable(d, closed_variable), h, κ> otherwise;
    close:      co<d, h, closing(at, d0, ω, κ)>         => ap<at, event(d0, "__close", h), [d0, none], h, single(at, closed(d, ω, κ))>;
    go_on:      co<_, h, closed(flow(j), ω, κ)>         => jump<j, ω, h, κ>;
    returning:  co<_, h, closed(d, _, κ)>               => co<d, h, κ> otherwise;
    close_too:  unwind<d, h, closing(at, d0, _, κ)>     => ap<at, event(d0, "__close", h), [d0, cause(d)], h, single(at, unwinding(d, κ))>;
    unwinding:  co<_, h, unwinding(d, κ)>               => unwind<d, h, κ>;
    unwind:     unwind<d, h, _(.., κ)>                  => unwind<d, h, κ> otherwise;

    // Coroutines. An error that ends one goes on in its resumer, so `coroutine.resume` is a protected `$resume`.
    begin:    ap<_, "$resume", [thread(C), d ...], h @ within(_, _, a), κ> => ap<nowhere, d0, [d ...], within(inherited, C, a), body>
                  where unstarted(d0) = *C, C := resumed(κ, h);
    resume:   ap<_, "$resume", [thread(C), d ...], h, κ>    => co<bundle([d ...]), h1, κ1> where suspended(κ1, h1) = *C, C := resumed(κ, h);
    finished: ap<at, "$resume", _, h, κ>                    => re<at, raised("cannot resume dead coroutine"), h, κ> otherwise;
    yield:    ap<_, ctl @ "$yield", [d ...], h @ within(_, C, _), κ> => co<bundle([d ...]), h1, κ1>
                  where resumed(κ1, h1) = *C, C := suspended(κ, h), record calls(ctl);
    outside:  ap<at, "$yield", _, h @ within(_, C, _), κ>   => re<at, "attempt to yield from outside a coroutine", h, κ> where outermost = *C;
    complete: co<d, within(_, C, _), body>                  => co<d, h, κ> where resumed(κ, h) = *C, C := dead(none);
    shut:     unwind<killed, within(_, C, _), body>         => co<several([]), h, κ> where resumed(κ, h) = *C, C := dead(none);
    collapse: unwind<d, within(_, C, _), body>              => raise<d, h, κ> where resumed(κ, h) = *C, C := dead(several([d])) otherwise;
    kill:     ap<_, "$close", [thread(C)], h, κ>            => unwind<killed, under(guarded, h1), κ1> where suspended(κ1, h1) = *C, C := resumed(κ, h);
    bury:     ap<_, "$close", [thread(C)], h, κ>            => raise<d, h, κ> where dead(several([d])) = *C, C := dead(none);
    buried:   ap<_, "$close", [thread(C)], h, κ>            => co<several([]), h, κ> where C := dead(none) otherwise;
    running:  ap<_, "$running", _, h @ within(_, C, _), κ>  => co<thread(C), h, κ>;

    no_value:  ap<at, op, [d ...], h, κ>          => re<at, bad_argument(sum(number_of([d ...]), 1), "value expected"), h, κ>
                   where is_lacking(op), record calls(op) otherwise;
    stranded:  ap<_, _op, _, _, _>                => stop<never()> otherwise;
    not_a_function: ap<at, d0, [d ...], h, κ>     => call_by<event(d0, "__call", h), at, d0, [d ...], h, κ> otherwise;
    no_call:   call_by<none, at, d0, _, h, κ>     => re<at, attempt("call", d0, function_called), h, κ>;
    delegate:  call_by<d, at, d0, [d1 ...], h, κ> => ap<at, d, [d0, d1 ...], h, κ> otherwise;


    stray_guard:  guard<_, _, _>          => stop<never()> otherwise;
    stray_unwind: unwind<_, _, _>         => stop<never()> otherwise;

    fn is_lacking(op) -> b;
    is_lacking("$yield") = false;    is_lacking(_) = true;

    fn metatable(d, h) -> d;
    metatable(table(_, a), _) = *a;    metatable(userdata(_, a), _) = *a;    metatable(_w, within(_, _, a)) = *a;    metatable(_, _) = none;
    fn raw_get(d, d) -> d;
    raw_get(table(M, _), d1) = d where d = M(d1);    raw_get(_, _) = none;
    fn event(d, w, h) -> d;
    event(d, w, h) = raw_get(metatable(d, h), w);
    fn either(d, d, w, h) -> d;
    either(d0, d1, w, h) = or_event(event(d0, w, h), d1, w, h);
    fn or_event(d, d, w, h) -> d;
    or_event(none, d, w, h) = event(d, w, h);    or_event(d, _, _, _) = d;
    fn put(d, d, d) -> Q;
    put(_, none, _)               = "table index is nil";
    put(_, r, _)                  = "table index is NaN" where !is_equal(r, r);
    put(d0 @ table(M, _), d1, none) = d0 where remove d1 from M;
    put(d0 @ table(M, _), d1, d2) = d0 where M[d1] := d2;
    put(d0, _, _)                 = bad_type(1, "table", d0);

    /// What an operator gives without a metamethod.
    fn operation(bop, d, d) -> R;
    operation("+", i0, i1)  = sum(i0, i1);
    operation("-", i0, i1)  -> i = |left: &i64, right: &i64| left.wrapping_sub(*right);
    operation("*", i0, i1)  -> i = |left: &i64, right: &i64| left.wrapping_mul(*right);
    operation("//", _i, 0)  = refused("attempt to divide by zero");
    operation("%", _i, 0)   = refused("attempt to perform 'n%0'");
    operation("//", i0, i1) -> i = number::quotient;
    operation("%", i0, i1)  -> i = number::modulo;
    operation("==", d0, d1) = equality(d0, d1, true);
    operation("~=", d0, d1) = equality(d0, d1, false);
    operation("<", n0, n1)  = is_less(n0, n1);       operation(">", n0, n1)  = is_less(n1, n0);
    operation("<=", n0, n1) = is_at_most(n0, n1);    operation(">=", n0, n1) = is_at_most(n1, n0);
    operation("<", w0, w1)  -> b = Bytes::lt;        operation(">", w0, w1)  -> b = Bytes::gt;
    operation("<=", w0, w1) -> b = Bytes::le;        operation(">=", w0, w1) -> b = Bytes::ge;
    operation("..", X0, X1) = joined(text(X0), text(X1));
    operation(bop, n0, n1)  = bitwise(bop, key(n0), key(n1)) where is_bitwise(bop);
    operation(bop, n0, n1)  = real(bop, float(n0), float(n1));
    operation(_, _, _)      = declined;
    fn real(bop, r, r) -> r;
    real("+", r0, r1)  = float_sum(r0, r1);
    real("-", r0, r1)  -> r = |left: &Float, right: &Float| Float(left.0 - right.0);
    real("*", r0, r1)  -> r = |left: &Float, right: &Float| Float(left.0 * right.0);
    real("/", r0, r1)  -> r = |left: &Float, right: &Float| Float(left.0 / right.0);
    real("//", r0, r1) -> r = |left: &Float, right: &Float| Float((left.0 / right.0).floor());
    real("^", r0, r1)  -> r = |left: &Float, right: &Float| Float(left.0.powf(right.0));
    real(_, r0, r1)    -> r = number::float_modulo;
    fn bitwise(bop, d, d) -> R;
    bitwise("&", i0, i1)  -> i = |left: &i64, right: &i64| left & right;
    bitwise("|", i0, i1)  -> i = |left: &i64, right: &i64| left | right;
    bitwise("~", i0, i1)  -> i = |left: &i64, right: &i64| left ^ right;
    bitwise("<<", i0, i1) -> i = |bits: &i64, by: &i64| number::shifted(*bits, *by);
    bitwise(">>", i0, i1) -> i = |bits: &i64, by: &i64| number::shifted(*bits, by.saturating_neg());
    bitwise(_, _, _)      = declined;
    fn equality(d, d, b) -> R;
    equality(table(M0, _), table(M1, _), _)       = declined where M0 != M1;
    equality(userdata(a0, _), userdata(a1, _), _) = declined where a0 != a1;
    equality(d0, d1, true)                        = is_same(d0, d1);
    equality(d0, d1, false)                       = !is_same(d0, d1);
    fn is_same(d, d) -> b;
    is_same(n0, n1) = is_equal(n0, n1);    is_same(d0, d1) = d0 == d1;
    fn negated(n) -> n;
    negated(i) -> i = |integer: &i64| integer.wrapping_neg();    negated(r) -> r = |float: &Float| Float(-float.0);
    domains { X: Printable ::= n | w; }
    fn text(X) -> w;
    text(w) = w;    text(i) -> w = Bytes::shown;    text(r) -> w = Bytes::shown;
    fn joined(w, w) -> w = Bytes::joined;
    fn length(w) -> i = |text| text.len() as i64;
    fn number_of([d ...]) -> i;
    number_of([]) = 0;    number_of([_]) = 1;    number_of([_, _]) = 2;    number_of([_, _, _]) = 3;
    number_of([_, _, _, _, d ...]) = sum(number_of([d ...]), 4);

    fn xor() -> bop;
    xor() = "~";
    fn is_comparison(bop) -> b;
    is_comparison("<") = true;    is_comparison("<=") = true;    is_comparison("==") = true;    is_comparison(_) = false;
    fn is_bitwise(bop) -> b;
    is_bitwise("&") = true;    is_bitwise("|") = true;    is_bitwise("~") = true;    is_bitwise("<<") = true;    is_bitwise(">>") = true;
    is_bitwise(_) = false;
    fn event_of(bop) -> w;
    event_of("+") = "__add";    event_of("-") = "__sub";    event_of("*") = "__mul";     event_of("/") = "__div";
    event_of("%") = "__mod";    event_of("^") = "__pow";    event_of("//") = "__idiv";   event_of("..") = "__concat";
    event_of("&") = "__band";   event_of("|") = "__bor";    event_of("~") = "__bxor";    event_of("<<") = "__shl";
    event_of(">>") = "__shr";   event_of("<") = "__lt";     event_of("<=") = "__le";     event_of(_) = "__eq";
    fn event_of_sign(uop) -> w;
    event_of_sign("-") = "__unm";    event_of_sign("~") = "__bnot";    event_of_sign(_) = "__len";

    /// The failure of an operator that has no metamethod. It blames the first operand that is of the wrong kind.
    fn unsuited(w, d, d) -> f;
    unsuited("__len", d0, _)       = attempt("get length of", d0, left_operand);
    unsuited(w, n0, _n1)           = fraction(right_operand) where is_bit_event(w), _i = key(n0);
    unsuited(w, _n0, _n1)          = fraction(left_operand) where is_bit_event(w);
    unsuited(_, _n0, _n1)          = impossible;
    unsuited("__lt", d0, d1)       = incomparable(d0, d1);
    unsuited("__le", d0, d1)       = incomparable(d0, d1);
    unsuited("__concat", _X0, _X1) = impossible;
    unsuited("__concat", _X, d1)   = attempt("concatenate", d1, right_operand);
    unsuited(w, _n0, d1)           = attempt(verb(w), d1, right_operand);
    unsuited(w, d0, _)             = attempt(verb(w), d0, left_operand);
    fn verb(w) -> m;
    verb("__concat") = "concatenate";
    verb(w) = "perform bitwise operation on" where is_bit_event(w);
    verb(_) = "perform arithmetic on";
    fn is_bit_event(w) -> b = |event| event.starts_with(b"__b") || event.starts_with(b"__sh");
    fn uncountable([d ...]) -> Q;
    uncountable([_n0, _n1, _n2, _ ...]) = "'for' step is zero";
    uncountable([_n0, _n1, d ...])      = bad_bound("step", head([d ...]));
    uncountable([_n0, d ...])           = bad_bound("limit", head([d ...]));
    uncountable([d ...])                = bad_bound("initial value", head([d ...]));
    fn kind(d) -> m;
    kind(none) = "nil";    kind(_b) = "boolean";    kind(_n) = "number";    kind(_w) = "string";    kind(_fun) = "function";
    kind(table(_, _)) = "table";    kind(thread(_)) = "thread";    kind(_) = "userdata";


    fn under(G, h) -> h;
    under(G, within(_, C, a)) = within(G, C, a);
    fn is_exposed(h) -> b;
    is_exposed(within(exposed, _, _))   = true;
    is_exposed(within(inherited, C, _)) = is_exposed(h) where resumed(_, h) = *C;
    is_exposed(within(inherited, _, _)) = impossible;
    is_exposed(_)                       = false;
    fn cause(d) -> d;
    cause(killed) = none;    cause(d) = d;
    /// `error` puts the position of a call before a string.
    fn located(d, d, at, κ) -> d;
    located(w, 0, _, _)     = w;
    located(w, i, at, κ)    = joined(origin(i, at, κ), w);
    located(w, none, at, κ) = joined(origin(1, at, κ), w);
    located(d, _, _, _)     = d;
    fn thrown_by(f, at, κ) -> d;
    thrown_by(raised(d), _, _) = d;
    thrown_by(f, at, κ)        = explain(f, at, κ);
    #[effect] fn origin(i, at, κ) -> w = report::origin;
    #[effect] fn explain(f, at, κ) -> w = report::explain;
    #[effect] fn traceback(at, κ) -> w = report::traceback;

    /// The script's arguments from one on.
    fn arguments(i) -> [d ...];
    arguments(i) = following(argument(i), i);
    fn following(d, i) -> [d ...];
    following(w, i) = [w, arguments(sum(i, 1)) ...];    following(_, _) = [];
    fn argument(i) -> d;
    #[effect] argument(i) -> w | none = super::system::argument;
}
