//! Lua's grammar, and the order in which its statements and expressions do their work (the manual's 3.3 and 3.4).

use super::{Bytes, Float, number, report, tokens, validate};

aam_runtime::machine! {
    /// The states `get`, `set`, `infix`, `prefix` and `ap` are left to the next layer.
    #[layer]
    pub machine LuaStatements;

    // No program can spell a token that starts with `$`. Sugar makes those forms.
    syntax text {
        comment tokens::comment; comment "#!";
        token i = tokens::integer; token r = tokens::float; token w = tokens::string;
        x: Var; y: Name; b: Bool; i: Int; w: Bytes = base Bytes; r: Float = base Float;

        P: Chunk ::= s ... as File | "$chunk" x0 x1 B as Main binds x0, x1 in B;
        B: Block ::= s ... as Statements;
        s: Statement ::= ";" as Empty | t, right 0 | l "," ...+ "=" e "," ...+ as Assign
            | "::" y "::" as Label | "goto" y | "break" | "return" e "," ..., right 0 | "do" B "end"
            | "while" e "do" B "end" | "repeat" B "until" e | "if" e "then" B q? "end"
            | "for" x "=" e0 "," e1 ("," e2)? "do" B "end" as Count binds x in B
            | "for" x "," ...+ "in" e "," ...+ "do" B "end" as Iterate binds x in B
            | "local" (x A) "," ...+ "=" e "," ...+ s ... as Local binds x in s
            | "local" (x A) "," ...+ s ... as Declare binds x in s
            | "local" "function" x F "end" s ... as LocalFunction binds x in F, s
            | "function" x ("." y0) ... (":" y1)? F "end" as Define
            | "$recursive" x lam s ... as Recursive binds x in lam, s | "$define" "(" l ")" y ... F "end" as Path;
        q: Otherwise ::= "else" B | "elseif" e "then" B q?;
        A: Attribute ::= ("<" y ">")? as Marked;

        e: Exp ::= b | i | r | w | t, right 0 | lam | T | V | "nil" as Nothing | "..." as Dots
            | e0 "or" e1 as Or, left 1 | e0 "and" e1 as And, left 2 | e0 bop e1 as Infix | uop e as Prefix;

        #[message]
        bop: Operator ::= "<" as Less, left 3 | ">" as Greater, left 3 | "<=" as AtMost, left 3 | ">=" as AtLeast, left 3
            | "~=" as Unequal, left 3 | "==" as Equal, left 3 | "|" as BitOr, left 4 | "~" as BitXor, left 5
            | "&" as BitAnd, left 6 | "<<" as ShiftLeft, left 7 | ">>" as ShiftRight, left 7 | ".." as Join, right 9
            | "+" as Add, left 10 | "-" as Subtract, left 10 | "*" as Multiply, left 11 | "/" as Divide, left 11
            | "//" as Floor, left 11 | "%" as Modulo, left 11 | "^" as Power, right 14;
        uop: Sign ::= "not", right 12 | "#" as Length, right 12 | "-" as Negate, right 12 | "~" as BitNot, right 12;
        t: Head ::= l | c | "(" e ")" as Bracketed;
        l: Place ::= x | t "[" e "]" as Index | t "." y as Member;
        c: Call ::= t "(" e "," ... ")" as Apply, right 0 | t T as ApplyToTable | t w as ApplyToString
            | t ":" y "(" e "," ... ")" as Send | t ":" y T as SendTable | t ":" y w as SendString
            | "$method" "(" t ")" w "(" e "," ... ")" as Method;
        V: Varargs ::= "$spread" x as Spread;
        lam: Function ::= "function" F "end" as Lambda;
        F: Body ::= "(" x "," ... ")" B as Fixed binds x in B
            | "(" x "," ...+ "," "..." ")" B as Extra binds x in B | "(" "..." ")" B as Any
            | "$variadic" x1 "(" x "," ... ")" B as Variadic binds x, x1 in B | "$self" F as WithSelf;
        T: Constructor ::= "{" (g z) ... g1? "}" as Braces | "$fields" g "," ... "end" as Fields;
        g: Field ::= e | y "=" e as Named | "[" e0 "]" "=" e1 as Keyed;
        z: Separator ::= "," as Comma | ";" as Semicolon;

        /// What may have several values, and what runs as a statement.
        U: Multiple ::= c | V;
        u: Step ::= s | B | q;
    }
    repeated binders;
    listed callbacks;
    validate = validate::chunk;
    describe = report::describe;
    wording = report::wording;

    unbound y => [|_ENV[y]|];
    sugar [|s ...|]                                 => [|"$chunk" _ENV "$varargs" s ...|];
    sugar [|repeat s ... until e|]                  => [|while true do s ... [|if e then break end|] end|];
    sugar [|local x A ... s ...|]                   => [|local x A ... = nil s ...|];
    sugar [|local function x F end s ...|]          => [|"$recursive" x function F end s ...|];
    sugar [|function x . y ... : y1 F end|]         => [|"$define" (x) y ... y1 "$self" F end|];
    sugar [|function x . y ... F end|]              => [|"$define" (x) y ... F end|];
    sugar [|"$define" (l) F end|]                   => [|l = function F end|];
    sugar [|"$define" (l) y y1 ... F end|]          => [|"$define" (l[y]) y1 ... F end|];
    sugar [|"$self" (x ...) B|]                     => [|(self, x ...) B|];
    sugar [|"$self" (x ..., "...") B|]              => [|(self, x ..., "...") B|];
    sugar [|"$self" ("...") B|]                     => [|(self, "...") B|];
    sugar [|(x ..., "...") B|]                      => [|"$variadic" "$varargs" (x ...) B|];
    sugar [|("...") B|]                             => [|"$variadic" "$varargs" () B|];
    sugar [|"..."|]                                 => [|"$spread" "$varargs"|];
    sugar [|t.y|]                                   => [|t[y]|];
    sugar [|t T|]                                   => [|t(T)|];
    sugar [|t w|]                                   => [|t(w)|];
    sugar [|t:y(e ...)|]                            => [|"$method" (t) y (e ...)|];
    sugar [|t:y T|]                                 => [|t:y(T)|];
    sugar [|t:y w|]                                 => [|t:y(w)|];
    sugar [|{g z ... g1 ...}|]                      => [|"$fields" g ..., g1 ... end|];
    sugar [|y = e|]                                 => [|[y] = e|];

    domains {
        n: Number ::= i | r;
        /// The address tells two closures of one function apart.
        fun: Callable ::= closure(lam, ρ, a);
        /// The address of a table holds its metatable. Only a call gives `several`, and only a scope that is to be
        /// closed gives `flow`.
        d: Value ::= b | n | w | fun | #[kind = "nil"] none | table(M, a) | #[unspecified] several([d ...]) | flow(j);
        M: Entries = map key(d) -> d;
        a: Address = &d;
        ρ: Env = x -> d;
        j: Jump ::= y | broken | onward;
        H: Target ::= variable(a) | slot(l, d0, d1);
        /// The form on whose behalf an operation is done.
        at: Site ::= s | g | nowhere;

        /// What is left of the running function.
        ω: Rest ::= finish | exit | then([s ...], ρ, ω) | label(y, [s ...], ρ, ω)
            | again(s, ρ, ω) | count(s, n, n1, n2, ρ, ω) | each(s, d0, d1, d2, ρ, ω);
        /// What waits for a value. The frames that start with `at` are those of calls.
        κ: Kont ::= single(at, κ) | discard(at, ω, κ) | rest(at, [d ...], κ) | spread(at, d, i, κ) | results(κ) | halt
            | test(u, ρ, ω, κ) | bounds(s, ρ, ω, κ) | iterator(s, ρ, ω, κ) | item(s, d0, d1, ρ, ω, κ)
            | bind(x, [s ...], ρ, ω, κ) | declare(s, ρ, ω, κ) | closing(at, d, ω, κ)
            | assign(a, ω, κ) | owner(s, ρ, ω, κ) | place(s, d, ρ, ω, κ) | content(l, d0, d1, ω, κ) | after(ω, κ)
            | target(l, s, [H ...], [l1 ...], ρ, ω, κ) | store([H ...], ω, κ) | stored([d ...], [H ...], ω, κ)
            | object(l, ρ, κ) | subscript(l, d, κ) | left(e, ρ, κ) | right(e, d, κ) | operand(e, κ) | element([d ...], [e ...], ρ, κ)
            | callee(c, ρ, κ) | method(c, d, ρ, κ) | apply(c, d, κ)
            | listed(d, i, [g ...], ρ, κ) | named(g, d, i, [g1 ...], ρ, κ) | entry(g, d0, d1, κ) | fields(d, i, [g ...], ρ, κ);
    }
    stack κ, ω;
    // `ev` gives one value and `many` any number. `list` evaluates a list of expressions, and `gave` has their values.
    state do<u, ρ, ω, κ>, go<ω, κ>, jump<j, ω, κ>, turn<s, n, n1, n2, ρ, ω, κ>, aim<s, [H ...], [l ...], ρ, ω, κ>, guard<ω, κ>,
          ev<e, ρ, κ>, many<U, ρ, κ>, co<d, κ>, list<[d ...], [e ...], ρ, κ>, gave<[d ...], κ>, fill<d, i, [g ...], ρ, κ>,
          get<at, d0, d1, κ>, set<at, d0, d1, d2, κ>, infix<e, bop, d0, d1, κ>, prefix<e, uop, d, κ>, ap<at, d, [d1 ...], κ>;

    // Blocks (3.3.1).
    block:     do<[|s ...|], ρ, ω, κ>         => go<then([s ...], ρ, ω), κ>;
    nested:    do<[|do B end|], ρ, ω, κ>      => do<B, ρ, ω, κ>;
    end:       go<then([], _, ω), κ>          => go<ω, κ>;
    last:      go<then([s], ρ, ω), κ>         => do<s, ρ, ω, κ>;
    next:      go<then([s, s1 ...], ρ, ω), κ> => do<s, ρ, then([s1 ...], ρ, ω), κ> otherwise;
    fall_off:  go<finish, κ>                  => co<several([]), κ>;
    statement: do<c, ρ, ω, κ>                 => many<c, ρ, discard(c, ω, κ)>;
    discard:   co<_, discard(_, ω, κ)>        => go<ω, κ>;
    after:     co<_, after(ω, κ)>             => go<ω, κ>;

    // Assignment (3.3.3).
    assign:  do<[|x = e|], ρ, ω, κ>                        => ev<e, ρ, assign(&ρ(x), ω, κ)>;
    write:   co<d, assign(a, ω, κ)>                        => go<ω, κ> where a := d;
    owner:   do<s @ [|t[_] = _|], ρ, ω, κ>                 => ev<t, ρ, owner(s, ρ, ω, κ)>;
    place:   co<d, owner(s @ [|_[e] = _|], ρ, ω, κ)>       => ev<e, ρ, place(s, d, ρ, ω, κ)>;
    content: co<d1, place([|l = e|], d0, ρ, ω, κ)>         => ev<e, ρ, content(l, d0, d1, ω, κ)>;
    put:     co<d2, content(l, d0, d1, ω, κ)>              => set<l, d0, d1, d2, after(ω, κ)>;
    targets: do<s @ [|l ... = _ ...|], ρ, ω, κ>            => aim<s, [], [l ...], ρ, ω, κ> otherwise;
    aim:     aim<s, [H ...], [x, l ...], ρ, ω, κ>          => aim<s, [H ..., variable(&ρ(x))], [l ...], ρ, ω, κ>;
    aim_at:  aim<s, [H ...], [l0 @ [|t[e]|], l ...], ρ, ω, κ> => list<[], [t, e], ρ, target(l0, s, [H ...], [l ...], ρ, ω, κ)>;
    aimed:   gave<[d ...], target(l0, s, [H ...], [l ...], ρ, ω, κ)>
                 => aim<s, [H ..., slot(l0, head([d ...]), head(tail([d ...])))], [l ...], ρ, ω, κ>;
    sources: aim<[|_ ... = e ...|], [H ...], [], ρ, ω, κ>  => list<[], [e ...], ρ, store([H ...], ω, κ)>;
    store:   gave<[d ...], store([variable(a), H ...], ω, κ)> => gave<tail([d ...]), store([H ...], ω, κ)> where a := head([d ...]);
    store_in: gave<[d ...], store([slot(l, d0, d1), H ...], ω, κ)> => set<l, d0, d1, head([d ...]), stored([d ...], [H ...], ω, κ)>;
    stored:  co<_, stored([d ...], [H ...], ω, κ)>         => gave<tail([d ...]), store([H ...], ω, κ)>;
    all_stored: gave<_, store([], ω, κ)>                   => go<ω, κ>;

    // Control structures (3.3.4). A label that has been passed stays in `ω` until its block ends.
    if:      do<u @ [|if e then _ _ ... end|], ρ, ω, κ>          => ev<e, ρ, test(u, ρ, ω, κ)>;
    elseif:  do<u @ [|elseif e then _ _ ...|], ρ, ω, κ>          => ev<e, ρ, test(u, ρ, ω, κ)>;
    while:   do<u @ [|while e do _ end|], ρ, ω, κ>               => ev<e, ρ, test(u, ρ, ω, κ)>;
    then:    co<d, test([|if _ then B _ ... end|], ρ, ω, κ)>     => do<B, ρ, ω, κ> where truth(d);
    then_so: co<d, test([|elseif _ then B _ ...|], ρ, ω, κ)>     => do<B, ρ, ω, κ> where truth(d);
    round:   co<d, test(s @ [|while _ do B end|], ρ, ω, κ)>      => do<B, ρ, again(s, ρ, ω), κ> where truth(d);
    if_not:  co<_, test([|if _ then _ q end|], ρ, ω, κ)>         => do<q, ρ, ω, κ> otherwise;
    nor:     co<_, test([|elseif _ then _ q|], ρ, ω, κ)>         => do<q, ρ, ω, κ> otherwise;
    untrue:  co<_, test(_, _, ω, κ)>                             => go<ω, κ> otherwise;
    else:    do<[|else B|], ρ, ω, κ>                             => do<B, ρ, ω, κ>;
    again:   go<again(s, ρ, ω), κ>                               => do<s, ρ, ω, κ>;
    #[before(last)]
    label:   go<then([[|:: y ::|], s ...], ρ, ω), κ>             => go<then([s ...], ρ, label(y, [s ...], ρ, ω)), κ>;
    unlabel: go<label(_, _, _, ω), κ>                            => go<ω, κ>;
    goto:    do<[|goto y|], _, ω, κ>                             => jump<y, ω, κ>;
    break:   do<"break", _, ω, κ>                                => jump<broken, ω, κ>;
    arrive:  jump<y, ω @ label(y1, [s ...], ρ, _), κ>            => go<then([s ...], ρ, ω), κ> where y == y1;
    pass:    jump<y, then([[|:: y1 ::|], s ...], ρ, ω), κ>       => jump<y, then([s ...], ρ, label(y1, [s ...], ρ, ω)), κ>;
    to_end:  jump<y, then([s], _, ω), κ>                         => go<ω, κ> where ends_in(y, [s]) otherwise;
    skip:    jump<y, then([_, s ...], ρ, ω), κ>                  => jump<y, then([s ...], ρ, ω), κ> otherwise;
    onward:  jump<onward, ω, κ>                                  => go<ω, κ>;
    end_while: jump<broken, again(_, _, ω), κ>                   => go<ω, κ>;
    end_count: jump<broken, count(_, _, _, _, _, ω), κ>          => go<ω, κ>;
    end_each:  jump<broken, each(_, _, _, _, _, ω), κ>           => go<ω, κ>;
    leave:   jump<j, _(.., ω), κ>                                => jump<j, ω, κ> otherwise;
    return_one: do<[|return e|], ρ, _, κ>                        => ev<e, ρ, κ> otherwise;
    tail_call:  do<[|return U|], ρ, _, κ>                        => many<U, ρ, κ>;
    return:  do<[|return e ...|], ρ, _, κ>                       => list<[], [e ...], ρ, results(κ)> otherwise;
    returned: gave<[d ...], results(κ)>                           => co<bundle([d ...]), κ>;

    // `for` (3.3.5). A numerical one counts in integers if its start and its step are integers.
    count:   do<s @ [|for _ = e0, e1 do _ end|], ρ, ω, κ>     => list<[], [e0, e1], ρ, bounds(s, ρ, ω, κ)>;
    stride:  do<s @ [|for _ = e0, e1, e2 do _ end|], ρ, ω, κ> => list<[], [e0, e1, e2], ρ, bounds(s, ρ, ω, κ)>;
    by_one:  gave<[n0, n1, _ ...], bounds(s @ [|for _ = _, _ do _ end|], ρ, ω, κ)> => turn<s, n0, n1, 1, ρ, ω, κ>;
    by_step: gave<[n0, n1, n2, _ ...], bounds(s @ [|for _ = _, _, _ do _ end|], ρ, ω, κ)> => turn<s, like(n0, n2), n1, n2, ρ, ω, κ>
                 where !is_equal(n2, 0);
    turn:    turn<s @ [|for x = _, _, _ ... do B end|], n, n1, n2, ρ, ω, κ> => do<B, ρ[x -> n], count(s, n, n1, n2, ρ, ω), κ>
                 where is_within(n, n1, n2);
    counted: turn<_, _, _, _, _, ω, κ>                        => go<ω, κ> otherwise;
    advance: go<count(s, n, n1, n2, ρ, ω), κ>                 => turn<s, n3, n1, n2, ρ, ω, κ> where n3 = successor(n, n2);
    at_most: go<count(_, _, _, _, _, ω), κ>                   => go<ω, κ> otherwise;

    iterate: do<s @ [|for _ ... in e ... do _ end|], ρ, ω, κ> => list<[], [e ...], ρ, iterator(s, ρ, ω, κ)>;
    iterate_and_close: gave<[d0, d1, d2, d3, _ ...], iterator(s, ρ, ω, κ)> => guard<each(s, d0, d1, d2, ρ, exit), closing(s, d3, ω, κ)>
                 where truth(d3);
    iterator: gave<[d ...], iterator(s, ρ, ω, κ)>
                 => go<each(s, head([d ...]), head(tail([d ...])), head(tail(tail([d ...]))), ρ, ω), κ> otherwise;
    ask:     go<each(s, d0, d1, d2, ρ, ω), κ>                 => ap<s, d0, [d1, d2], rest(s, [], item(s, d0, d1, ρ, ω, κ))>;
    exhausted: gave<[none, _ ...], item(_, _, _, _, ω, κ)>    => go<ω, κ>;
    no_item:   gave<[], item(_, _, _, _, ω, κ)>               => go<ω, κ>;
    item:    gave<[d2, d ...], item(s @ [|for x ... in _ ... do B end|], d0, d1, ρ, ω, κ)>
                 => do<B, ρ[x ... -> fit([x ...], [d2, d ...]) ...], each(s, d0, d1, d2, ρ, ω), κ> otherwise;

    // Local declarations (3.3.7). The scope of a variable that is to be closed (3.3.8) runs under a frame of its own.
    local:     do<[|local x = e s ...|], ρ, ω, κ>              => ev<e, ρ, bind(x, [s ...], ρ, ω, κ)>;
    bind:      co<d, bind(x, [s ...], ρ, ω, κ)>                => go<then([s ...], ρ[x -> d], ω), κ>;
    locals:    do<s @ [|local _ _ ... = e ... _ ...|], ρ, ω, κ> => list<[], [e ...], ρ, declare(s, ρ, ω, κ)> otherwise;
    declare_and_close: gave<[d ...], declare(s0 @ [|local x A ... = _ ... s ...|], ρ, ω, κ)>
                   => guard<then([s ...], ρ[x ... -> fit([x ...], [d ...]) ...], exit), closing(s0, d1, ω, κ)>
                   where d1 = to_close([A ...], [d ...]), truth(d1);
    declare:   gave<[d ...], declare([|local x _ ... = _ ... s ...|], ρ, ω, κ)>
                   => go<then([s ...], ρ[x ... -> fit([x ...], [d ...]) ...], ω), κ> otherwise;
    recursive: do<[|"$recursive" x lam s ...|], ρ, ω, κ>       => go<then([s ...], ρ1, ω), κ>
                   where fresh a, ρ1 = ρ[x -> _], &ρ1(x) := closure(lam, ρ1, a);
    exit:      go<exit, κ>                                     => co<flow(onward), κ>;
    jump_out:  jump<j, _, κ>                                   => co<flow(j), κ> otherwise;
    empty:     do<_, _, ω, κ>                                  => go<ω, κ> otherwise;

    // Expressions (3.4).
    boolean:   ev<b, _, κ>                            => co<b, κ>;
    integer:   ev<i, _, κ>                            => co<i, κ>;
    float:     ev<r, _, κ>                            => co<r, κ>;
    string:    ev<w, _, κ>                            => co<w, κ>;
    nil:       ev<[|nil|], _, κ>                      => co<none, κ>;
    variable:  ev<x, ρ, κ>                            => co<ρ(x), κ>;
    function:  ev<lam, ρ, κ>                          => co<closure(lam, ρ, a), κ> where fresh a;
    bracketed: ev<[|(e)|], ρ, κ>                      => ev<e, ρ, κ>;
    adjust:    ev<U, ρ, κ>                            => many<U, ρ, single(U, κ)>;
    truncate:  co<several([d, _ ...]), single(_, κ)>  => co<d, κ>;
    pad:       co<several([]), single(_, κ)>          => co<none, κ>;
    single:    co<d, single(_, κ)>                    => co<d, κ> otherwise;
    varargs:   many<[|"$spread" x|], ρ, κ>            => co<ρ(x), κ>;
    object:    ev<l @ [|t[_]|], ρ, κ>                 => ev<t, ρ, object(l, ρ, κ)>;
    member:    co<d, object(l @ [|_[w]|], _, κ)>      => get<l, d, w, κ>;
    subscript: co<d, object(l @ [|_[e]|], ρ, κ)>      => ev<e, ρ, subscript(l, d, κ)> otherwise;
    index:     co<d1, subscript(l, d0, κ)>            => get<l, d0, d1, κ>;
    or:        ev<e @ [|e0 or _|], ρ, κ>              => ev<e0, ρ, left(e, ρ, κ)>;
    and:       ev<e @ [|e0 and _|], ρ, κ>             => ev<e0, ρ, left(e, ρ, κ)>;
    left:      ev<e @ [|e0 _bop _|], ρ, κ>            => ev<e0, ρ, left(e, ρ, κ)>;
    nil_or:    co<none, left([|_ or e|], ρ, κ)>       => ev<e, ρ, κ>;
    false_or:  co<false, left([|_ or e|], ρ, κ)>      => ev<e, ρ, κ>;
    true_or:   co<d, left([|_ or _|], _, κ)>          => co<d, κ> otherwise;
    nil_and:   co<none, left([|_ and _|], _, κ)>      => co<none, κ>;
    false_and: co<false, left([|_ and _|], _, κ)>     => co<false, κ>;
    true_and:  co<_, left([|_ and e|], ρ, κ)>         => ev<e, ρ, κ> otherwise;
    right:     co<d, left(e @ [|_ _bop e1|], ρ, κ)>   => ev<e1, ρ, right(e, d, κ)>;

    operate:   co<d1, right(e @ [|_ bop _|], d0, κ)>  => infix<e, bop, d0, d1, κ>;
    operand:   ev<e @ [|_uop e0|], ρ, κ>              => ev<e0, ρ, operand(e, κ)>;
    sign:      co<d, operand(e @ [|uop _|], κ)>       => prefix<e, uop, d, κ>;

    // Lists of expressions, of which only the last keeps all its values (3.4.12).
    listed:    list<[d ...], [], _, κ>                  => gave<[d ...], κ>;
    expand:    list<[d ...], [U], ρ, κ>                 => many<U, ρ, rest(U, [d ...], κ)>;
    element:   list<[d ...], [e, e1 ...], ρ, κ>         => ev<e, ρ, element([d ...], [e1 ...], ρ, κ)> otherwise;
    gather:    co<d1, element([d ...], [e ...], ρ, κ)>  => list<[d ..., d1], [e ...], ρ, κ>;
    expanded:  co<d1, rest(_, [d ...], κ)>              => gave<[d ..., values(d1) ...], κ>;

    // Table constructors (3.4.9).
    construct: ev<[|"$fields" g ... end|], ρ, κ>          => fill<table(M, a), 1, [g ...], ρ, κ> where fresh M, fresh a, a := none;
    filled:    fill<d, _, [], _, κ>                      => co<d, κ>;
    spread:    fill<d, i, [U], ρ, κ>                     => many<U, ρ, spread(U, d, i, κ)>;
    append:    co<d1, spread(_, d, i, κ)>                => co<appended(d, i, values(d1)), κ>;
    position:  fill<d, i, [e, g ...], ρ, κ>              => ev<e, ρ, listed(d, i, [g ...], ρ, κ)> otherwise;
    enlist:    co<d1, listed(d, i, [g ...], ρ, κ)>       => fill<appended(d, i, [d1]), sum(i, 1), [g ...], ρ, κ>;
    key:       fill<d, i, [g0 @ [|[e] = _|], g ...], ρ, κ> => ev<e, ρ, named(g0, d, i, [g ...], ρ, κ)>;
    named:     co<d1, named(g0 @ [|[_] = e|], d, i, [g ...], ρ, κ)> => ev<e, ρ, entry(g0, d, d1, fields(d, i, [g ...], ρ, κ))>;
    entry:     co<d2, entry(g, d0, d1, κ)>               => set<g, d0, d1, d2, κ>;
    fields:    co<_, fields(d, i, [g ...], ρ, κ)>        => fill<d, i, [g ...], ρ, κ>;

    // Function calls (3.4.10 and 3.4.11).
    #[site]
    callee:    many<c @ [|t(_ ...)|], ρ, κ>                       => ev<t, ρ, callee(c, ρ, κ)>;
    arguments: co<d, callee(c @ [|_(e ...)|], ρ, κ)>              => list<[], [e ...], ρ, apply(c, d, κ)>;
    #[site]
    receiver:  many<c @ [|"$method" (t) _ (_ ...)|], ρ, κ>        => ev<t, ρ, callee(c, ρ, κ)>;
    method:    co<d, callee(c @ [|"$method" (_) w (_ ...)|], ρ, κ)> => get<c, d, w, method(c, d, ρ, κ)>;
    send:      co<d1, method(c @ [|"$method" (_) _ (e ...)|], d0, ρ, κ)> => list<[d0], [e ...], ρ, apply(c, d1, κ)>;
    apply:     gave<[d ...], apply(c, d0, κ)>                     => ap<c, d0, [d ...], κ>;
    #[call(fun)]
    enter:     ap<_, fun @ closure([|function (x ...) B end|], ρ, _), [d ...], κ> => do<B, ρ[x ... -> fit([x ...], [d ...]) ...], finish, κ>;
    #[call(fun)]
    enter_variadic: ap<_, fun @ closure([|function "$variadic" x1 (x ...) B end|], ρ, _), [d ...], κ>
                   => do<B, ρ[x ... -> fit([x ...], [d ...]) ...][x1 -> bundle(beyond([x ...], [d ...]))], finish, κ>;


    // The sorts allow more states than a run can reach, such as a frame for a list that is given one value.
    stray:     co<_, κ>             => co<never(), κ> otherwise;
    stray_list: gave<_, κ> => co<never(), κ> otherwise;
    stray_aim: aim<_, _, _, _, _, κ> => co<never(), κ> otherwise;
    fn never() -> d;
    never() = impossible;

    fn truth(d) -> b;
    truth(none) = false;    truth(false) = false;    truth(_) = true;
    fn head([d ...]) -> d;
    head([d, _ ...]) = d;    head([]) = none;
    fn tail([d ...]) -> [d ...];
    tail([_, d ...]) = [d ...];    tail([]) = [];
    fn bundle([d ...]) -> d;
    bundle([d]) = d;    bundle([d ...]) = several([d ...]);
    fn values(d) -> [d ...];
    values(several([d ...])) = [d ...];    values(d) = [d];
    /// One value for each variable, and the values that are left.
    fn fit([x ...], [d ...]) -> [d ...];
    fit([], _)                  = [];
    fit([_, x ...], [d, d1 ...]) = [d, fit([x ...], [d1 ...]) ...];
    fit([_, x ...], [])         = [none, fit([x ...], []) ...];
    fn beyond([x ...], [d ...]) -> [d ...];
    beyond([_, x ...], [_, d ...]) = beyond([x ...], [d ...]);
    beyond(_, [d ...])             = [d ...];
    fn to_close([A ...], [d ...]) -> d;
    to_close([[|<close>|], _ ...], [d, _ ...]) = d;
    to_close([_, A ...], [_, d ...])           = to_close([A ...], [d ...]);
    to_close(_, _)                             = none;
    /// Whether a label lies in the scope of the declarations at the end of a block. Only its end may be jumped to.
    fn ends_in(y, [s ...]) -> b;
    ends_in(y, [[|:: y1 ::|], _ ...])                = true where y == y1;
    ends_in(y, [[|local _ _ ... = _ ... s ...|]])    = ends_in(y, [s ...]);
    ends_in(y, [[|"$recursive" _ _ s ...|]])         = ends_in(y, [s ...]);
    ends_in(y, [_, s ...])                           = ends_in(y, [s ...]);
    ends_in(_, [])                                   = false;
    fn appended(d, i, [d ...]) -> d;
    appended(d0, i, [none, d ...])              = appended(d0, sum(i, 1), [d ...]);
    appended(d0 @ table(M, _), i, [d, d1 ...])  = appended(d0, sum(i, 1), [d1 ...]) where M[i] := d;
    appended(d0, _, _)                          = d0;

    /// A float with an integer's value is the same key as that integer (2.1).
    fn key(d) -> d;
    key(r) = i where i = integer(r);    key(d) = d;
    fn float(n) -> r;
    float(i) = converted(i);    float(r) = r;
    fn like(n, n) -> n;
    like(i, _i) = i;    like(n, _) = float(n);
    fn is_within(n, n, n) -> b;
    is_within(n, n1, n2) = is_at_most(n, n1) where is_less(0, n2);
    is_within(n, n1, _)  = is_at_most(n1, n);
    domains { N: Next ::= n | overflow; }
    fn successor(n, n) -> N;
    successor(i0, i1) -> i | overflow = |count: &i64, step: &i64| count.checked_add(*step);
    successor(n0, n1) = float_sum(float(n0), float(n1));
    fn is_less(n, n) -> b;
    is_less(i0, i1) -> b = i64::lt;    is_less(r0, r1) -> b = number::is_less;
    is_less(i, r) -> b = number::is_less;    is_less(r, i) -> b = number::is_less;
    fn is_at_most(n, n) -> b;
    is_at_most(i0, i1) -> b = i64::le;    is_at_most(r0, r1) -> b = number::is_at_most;
    is_at_most(i, r) -> b = number::is_at_most;    is_at_most(r, i) -> b = number::is_at_most;
    fn is_equal(n, n) -> b;
    is_equal(i0, i1) = i0 == i1;    is_equal(r0, r1) -> b = number::is_equal;
    is_equal(i, r) -> b = number::is_equal;    is_equal(r, i) -> b = number::is_equal;
    fn sum(i, i) -> i = i64::wrapping_add;
    fn float_sum(r, r) -> r = |left, right| Float(left.0 + right.0);
    fn converted(i) -> r = |integer| Float(integer as f64);
    fn integer(r) -> i? = Float::integer;
}
