aam_runtime::machine! {
    /// A language in the style of C, with arrays, records, closures, and files that import each other.
    pub machine Curly;
    syntax text {
        comment "//"; comment "/*" "*/";
        x: Var; y: Name; n: Int; m: Str; b: Bool;
        f: Builtin ::= cases of builtin;
        #[message]
        op: Operator ::= "==" as Equal, nonassoc 4 | "<" as Less, nonassoc 4 | "+" as Add, left 6
                       | "-" as Subtract, left 6 | "*" as Multiply, left 7 | "/" as Divide, left 7;
        v: Constant ::= n | m | b | f | "null";
        e: Exp ::= x | v | "(" e ")" | "function" lam as Lambda | "import" m imports m
                 | "[" e "," ... "]" as Array | "{" (y ":" e) "," ... "}" as Record | e0 op e1 as Binary
                 | e0 "(" e "," ... ")" as Call, left 9 | e0 "[" e1 "]" as Index, left 9 | e "." y as Field, left 9
                 | "-" e as Negate, right 8 | "!" e as Not, right 8
                 | e0 "&&" e1 as And, left 3 | e0 "||" e1 as Or, left 2 | e0 "?" e1 ":" e2 as Choose, right 1;
        s: Statement ::= i | e ";" as Evaluate | "return" e ";" | "while" "(" e ")" B | x "=" e ";" as Assign
                       | e0 "[" e1 "]" "=" e2 ";" as SetIndex | e0 "." y "=" e1 ";" as SetField
                       | "var" x "=" e ";" s ... as Declare binds x in s | "function" x lam s ... as Define binds x in lam, s;
        lam: Function ::= "(" x "," ... ")" B as Code binds x in B;
        i: Conditional ::= "if" "(" e ")" B ("else" c)?;
        c: Alternative ::= B | i;
        B: Block ::= "{" s ... "}" as Braces;
        P: Program ::= s ... as File;
        t: Form ::= e | s | c | P;
    }
    sugar [|-e|]       => [|0 - e|];
    sugar [|!e|]       => [|e ? false : true|];
    sugar [|e0 && e1|] => [|e0 ? e1 : false|];
    sugar [|e0 || e1|] => [|e0 ? true : e1|];
    domains {
        d: Value ::= v | closure(lam, ρ) | #[kind = "array"] vector(a, n) | #[kind = "record"] object(M);
        ρ: Env = x -> d;
        a: Addr = &d;
        M: Fields = map y -> d;
        κ: Kont ::= mt | parts(t, [d ...], [e ...], ρ, κ) | then([s ...], ρ, κ) | called(κ);
    }
    stack κ;
    // `all` evaluates the operands of a form, and `ap` has their values.
    state ev<t, ρ, κ>, run<[s ...], ρ, κ>, all<t, [d ...], [e ...], ρ, κ>, ap<t, [d ...], ρ, κ>, co<d, κ>, leave<d, κ>;
    start P => ev<P, {}, mt>;
    final co<_, mt>    => "null";
    final leave<d, mt> => d;

    file:    ev<[|s ...|], ρ, κ>                => run<[s ...], ρ, κ>;
    block:   ev<[|{ s ... }|], ρ, κ>            => run<[s ...], ρ, κ>;
    first:   run<[s, s1 ...], ρ, κ>             => ev<s, ρ, then([s1 ...], ρ, κ)>;
    next:    co<_, then([s ...], ρ, κ)>         => run<[s ...], ρ, κ>;
    end:     run<[], _, κ>                      => co<"null", κ>;
    drop:    ev<[|e;|], ρ, κ>                   => ev<e, ρ, κ>;
    define:  ev<[|function x lam s ...|], ρ, κ> => run<[s ...], ρ1, κ> where ρ1 = ρ[x -> _], &ρ1(x) := closure(lam, ρ1);
    import:  ev<[|import m|], _, κ>             => ev<module(m), {}, called(κ)>;
    read:    ev<x, ρ, κ>                        => co<ρ(x), κ>;
    lambda:  ev<[|function lam|], ρ, κ>         => co<closure(lam, ρ), κ>;
    value:   ev<v, _, κ>                        => co<v, κ>;

    var:       ev<t @ [|var _ = e; _ ...|], ρ, κ>       => all<t, [], [e], ρ, κ>;
    assign:    ev<t @ [|_ = e;|], ρ, κ>                 => all<t, [], [e], ρ, κ>;
    return:    ev<t @ [|return e;|], ρ, κ>              => all<t, [], [e], ρ, κ>;
    while:     ev<t @ [|while (e) _|], ρ, κ>            => all<t, [], [e], ρ, κ>;
    if:        ev<t @ [|if (e) _ else _ ...|], ρ, κ>    => all<t, [], [e], ρ, κ>;
    choose:    ev<t @ [|e ? _ : _|], ρ, κ>              => all<t, [], [e], ρ, κ>;
    field:     ev<t @ [|e._|], ρ, κ>                    => all<t, [], [e], ρ, κ>;
    binary:    ev<t @ [|e0 _op e1|], ρ, κ>              => all<t, [], [e0, e1], ρ, κ>;
    index:     ev<t @ [|e0[e1]|], ρ, κ>                 => all<t, [], [e0, e1], ρ, κ>;
    set_field: ev<t @ [|e0._ = e1;|], ρ, κ>             => all<t, [], [e0, e1], ρ, κ>;
    set_index: ev<t @ [|e0[e1] = e2;|], ρ, κ>           => all<t, [], [e0, e1, e2], ρ, κ>;
    array:     ev<t @ [|[e ...]|], ρ, κ>                => all<t, [], [e ...], ρ, κ>;
    record:    ev<t @ [|{_: e ...}|], ρ, κ>             => all<t, [], [e ...], ρ, κ>;
    #[site]
    call:      ev<t @ [|e0(e ...)|], ρ, κ>              => all<t, [], [e0, e ...], ρ, κ>;
    operand:   all<t, [d ...], [e, e1 ...], ρ, κ>       => ev<e, ρ, parts(t, [d ...], [e1 ...], ρ, κ)>;
    gather:    co<d1, parts(t, [d ...], [e ...], ρ, κ)> => all<t, [d ..., d1], [e ...], ρ, κ>;
    ready:     all<t, [d ...], [], ρ, κ>                => ap<t, [d ...], ρ, κ>;

    bind:    ap<[|var x = _; s ...|], [d], ρ, κ>           => run<[s ...], ρ[x -> d], κ>;
    store:   ap<[|x = _;|], [d], ρ, κ>                     => co<d, κ> where &ρ(x) := d;
    again:   ap<s @ [|while (_) B|], [true], ρ, κ>         => ev<B, ρ, then([s], ρ, κ)>;
    done:    ap<[|while (_) _|], [false], _, κ>            => co<"null", κ>;
    then:    ap<[|if (_) B else _ ...|], [true], ρ, κ>     => ev<B, ρ, κ>;
    else:    ap<[|if (_) _ else c|], [false], ρ, κ>        => ev<c, ρ, κ>;
    skip:    ap<[|if (_) _|], [false], _, κ>               => co<"null", κ>;
    yes:     ap<[|_ ? e : _|], [true], ρ, κ>               => ev<e, ρ, κ>;
    no:      ap<[|_ ? _ : e|], [false], ρ, κ>              => ev<e, ρ, κ>;
    compute: ap<[|_ op _|], [d0, d1], _, κ>                => co<arithmetic(op, d0, d1), κ>;
    collect: ap<[|[_ ...]|], [d ...], _, κ>                => co<fill(vector(a, n), 0, [d ...]), κ>
                 where n = count(0, [d ...]), fresh a[n] = "null";
    element: ap<[|_[_]|], [vector(a, n0), n], _, κ>        => co<*a[n], κ> where within(n, n0);
    replace: ap<[|_[_] = _;|], [vector(a, n0), n, d], _, κ> => co<d, κ> where within(n, n0), a[n] := d;
    build:   ap<[|{y: _ ...}|], [d ...], _, κ>             => co<fields(M, [y ...], [d ...]), κ> where fresh M;
    get:     ap<[|_.y|], [object(M)], _, κ>                => co<d, κ> where d = M(y);
    put:     ap<[|_.y = _;|], [object(M), d], _, κ>        => co<d, κ> where M[y] := d;
    builtin: ap<[|_(_ ...)|], [f, d ...], _, κ>            => co<builtin(f, [d ...]), κ> where record calls(f);
    #[call(d0)]
    enter:   ap<[|_(_ ...)|], [d0 @ closure([|(x ...) B|], ρ), d ...], _, κ> => ev<B, ρ[x ... -> d ...], called(κ)>
                 where same_length([x ...], [d ...]);
    leave:   ap<[|return _;|], [d], _, κ>                  => leave<d, κ>;
    unwind:  leave<d, _(.., κ)>                            => leave<d, κ> otherwise;
    result:  leave<d, called(κ)>                           => co<d, κ>;
    void:    co<_, called(κ)>                              => co<"null", κ>;

    missing:    ap<[|_.y|], [object(M)], _, _>            => error "the record has no field `{y}`" where nothing = M(y);
    bad_index:  ap<[|_[_]|], [vector(_, _), n], _, _>     => error "the array has no element {n}" otherwise;
    bad_store:  ap<[|_[_] = _;|], [vector(_, _), n, _], _, _> => error "the array has no element {n}" otherwise;
    arity:      ap<[|_(_ ...)|], [d @ closure(_, _), _ ...], _, _> => error "{d} is given the wrong number of arguments" otherwise;
    wrong_type: ap<_, [d ...], _, _>                      => error "this cannot be done with {d}" otherwise;

    fn builtin(f, [d ...]) -> d;
    builtin("len", [vector(_, n)]) = n;
    builtin("array", [n, d])       = vector(a, n) where is_less(-1, n), fresh a[n] = d;
    builtin("print", [d])          = d where _b = print(d);
    builtin(f, _)                  = error "`{f}` is given bad arguments";
    fn arithmetic(op, d, d) -> d;
    arithmetic("==", d0, d1) = d0 == d1;
    arithmetic("<", n0, n1)  = is_less(n0, n1);
    arithmetic("+", m0, m1)  = join(m0, m1);
    arithmetic("+", n0, n1)  = n where n = sum(n0, n1);
    arithmetic("-", n0, n1)  = n where n = difference(n0, n1);
    arithmetic("*", n0, n1)  = n where n = product(n0, n1);
    arithmetic("/", n0, n1)  = n where n = quotient(n0, n1);
    arithmetic(op, d0, d1)   = error "`{op}` is not defined for {d0} and {d1}";
    assume in range;
    fn within(n, n) -> b;
    within(n, n1) = is_less(n, n1) where is_less(-1, n);
    within(_, _)  = false;
    fn count(n, [d ...]) -> n;
    count(n, [_, d ...]) = count(n1, [d ...]) where n1 = sum(n, 1);
    count(n, _)          = n;
    fn fill(d, n, [d ...]) -> d;
    fill(d0 @ vector(a, _), n, [d, d1 ...]) = fill(d0, n1, [d1 ...]) where n1 = sum(n, 1), a[n] := d;
    fill(d, _, _)                           = d;
    fn fields(M, [y ...], [d ...]) -> d;
    fields(M, [y, y1 ...], [d, d1 ...]) = fields(M, [y1 ...], [d1 ...]) where M[y] := d;
    fields(M, _, _)                     = object(M);

    fn sum(n, n) -> n? = i64::checked_add;
    fn difference(n, n) -> n? = i64::checked_sub;
    fn product(n, n) -> n? = i64::checked_mul;
    fn quotient(n, n) -> n? = i64::checked_div;
    fn is_less(n, n) -> b = |left, right| left < right;
    fn join(m, m) -> m = |left, right| left + &right;
    #[effect] fn print(d) -> b = |console, value| { console.print(&format!("{}\n", value.values()[0])); true };
    lattice aam_runtime::lattice::Interval for n { sum: checked_add, difference: checked_sub, product: checked_mul, quotient: checked_div, is_less: less };
}
