use aam_runtime::syntax::Code;

aam_runtime::machine! {
    /// Objects as maps from any values, each of which delegates the keys that it lacks to its prototype.
    pub machine Prototypes;
    syntax text {
        comment "#";
        x: Var; y: Name; n: Int; m: Str;
        v: Constant ::= n | m | "nil";
        op: Operator ::= "==" as Equal, nonassoc 4 | "has", nonassoc 4 | "lose", nonassoc 4 | "after", nonassoc 4
                       | "+" as Add, left 5;
        f: Prefix ::= "clone", right 6 | "size", right 6 | "env", right 6 | "eval", right 6;
        l: Place ::= t "[" e "]" as Slot | t "." y as Named;
        t: Simple ::= x | v | lam | l | "object" | "(" e ")" as Group | l "(" e? ")" as Send;
        e: Exp ::= t | e0 op e1 as Binary | f e as Unary | l ":=" e as Put, right 3
                 | "if" e0 "then" e1 "else" e2, right 2 | "while" e0 "do" e1, right 2
                 | e0 ";" e1 as Sequence, right 1 | "let" x "=" e0 "in" e1, right 0 binds x in e1;
        lam: Method ::= "method" "(" x0 ("," x1)? ")" "{" e "}" binds x0, x1 in e;
    }
    sugar [|t.y|] => [|t[y]|];
    domains {
        /// An object has its own slots, and a prototype or `nil`.
        d: Value ::= v | closure(lam, ρ) | #[kind = "object"] thing(M, d);
        M: Slots = map d -> d;
        ρ: Env = x -> d;
        b: Bool;
        κ: Kont ::= mt | parts(e, [d ...], [e1 ...], ρ, κ) | repeat(e, ρ, κ) | send(d, [d1 ...], κ);
    }
    stack κ;
    // `all` evaluates the operands of a form, `ap` has their values, and `seek` goes up the prototypes for a key.
    state ev<e, ρ, κ>, all<e, [d ...], [e1 ...], ρ, κ>, ap<e, [d ...], ρ, κ>, seek<d0, d1, κ>, co<d, κ>;
    start e => ev<e, {}, mt>;
    final co<d, mt> => d;

    read:     ev<x, ρ, κ>                           => co<ρ(x), κ>;
    value:    ev<v, _, κ>                           => co<v, κ>;
    method:   ev<lam, ρ, κ>                         => co<closure(lam, ρ), κ>;
    object:   ev<"object", _, κ>                    => co<thing(M, "nil"), κ> where fresh M;
    group:    ev<[|(e)|], ρ, κ>                     => ev<e, ρ, κ>;
    unary:    ev<e @ [|_f e0|], ρ, κ>               => all<e, [], [e0], ρ, κ>;
    binary:   ev<e @ [|e0 _op e1|], ρ, κ>           => all<e, [], [e0, e1], ρ, κ>;
    slot:     ev<e @ [|t[e1]|], ρ, κ>               => all<e, [], [t, e1], ρ, κ>;
    assign:   ev<e @ [|t[e1] := e2|], ρ, κ>         => all<e, [], [t, e1, e2], ρ, κ>;
    #[site]
    message:  ev<e @ [|t[e1](e2 ...)|], ρ, κ>       => all<e, [], [t, e1, e2 ...], ρ, κ>;
    if:       ev<e @ [|if e0 then _ else _|], ρ, κ> => all<e, [], [e0], ρ, κ>;
    while:    ev<e @ [|while e0 do _|], ρ, κ>       => all<e, [], [e0], ρ, κ>;
    sequence: ev<e @ [|e0; _|], ρ, κ>               => all<e, [], [e0], ρ, κ>;
    let:      ev<e @ [|let _ = e0 in _|], ρ, κ>     => all<e, [], [e0], ρ, κ>;
    operand:  all<e, [d ...], [e0, e1 ...], ρ, κ>       => ev<e0, ρ, parts(e, [d ...], [e1 ...], ρ, κ)>;
    gather:   co<d1, parts(e, [d ...], [e1 ...], ρ, κ)> => all<e, [d ..., d1], [e1 ...], ρ, κ>;
    ready:    all<e, [d ...], [], ρ, κ>                 => ap<e, [d ...], ρ, κ>;

    bind:   ap<[|let x = _ in e|], [d], ρ, κ>           => ev<e, ρ[x -> d], κ>;
    next:   ap<[|_; e|], _, ρ, κ>                       => ev<e, ρ, κ>;
    else:   ap<[|if _ then _ else e|], ["nil"], ρ, κ>   => ev<e, ρ, κ>;
    then:   ap<[|if _ then e else _|], _, ρ, κ>         => ev<e, ρ, κ> otherwise;
    done:   ap<[|while _ do _|], ["nil"], _, κ>         => co<"nil", κ>;
    again:  ap<e @ [|while _ do e1|], _, ρ, κ>          => ev<e1, ρ, repeat(e, ρ, κ)> otherwise;
    repeat: co<_, repeat(e, ρ, κ)>                      => ev<e, ρ, κ>;
    add:    ap<[|_ + _|], [n0, n1], _, κ>               => co<sum(n0, n1), κ>;
    equal:  ap<[|_ == _|], [d0, d1], _, κ>              => co<truth(d0 == d1), κ>;
    env:    ap<[|env _|], [m], _, κ>                    => co<setting(m), κ>;
    eval:   ap<[|eval _|], [m], _, κ>                   => ev<program(load(m)), {}, κ>;

    clone:  ap<[|clone _|], [d @ thing(_, _)], _, κ>    => co<thing(M, d), κ> where fresh M;
    put:    ap<[|_ := _|], [d0 @ thing(M, _), d1, d2], _, κ> => co<d0, κ> where M[d1] := d2;
    lose:   ap<[|_ lose _|], [d0 @ thing(M, _), d1], _, κ>   => co<d0, κ> where remove d1 from M;
    has:    ap<[|_ has _|], [thing(M, _), d], _, κ>     => co<truth(d in M), κ>;
    size:   ap<[|size _|], [thing(M, _)], _, κ>         => co<size(M), κ>;
    after:  ap<[|_ after _|], [thing(M, _), d], _, κ>   => co<key_after(M, d), κ>;
    get:    ap<[|_[_]|], [d0 @ thing(_, _), d1], _, κ>  => seek<d0, d1, κ>;
    lookup: ap<[|_(_ ...)|], [d0 @ thing(_, _), d1, d ...], _, κ> => seek<d0, d1, send(d0, [d ...], κ)>;
    found:    seek<thing(M, _), d1, κ>                  => co<d, κ> where d = M(d1);
    delegate: seek<thing(M, d0), d1, κ>                 => seek<d0, d1, κ> where nothing = M(d1);
    #[call(d)]
    enter: co<d @ closure([|method (x0, x1 ...) { e }|], ρ), send(d0, [d1 ...], κ)> => ev<e, ρ[x0 -> d0][x1 ... -> d1 ...], κ>
               where same_length([x1 ...], [d1 ...]);

    missing:        seek<_, d, _>        => error "no object here has the key {d}" otherwise;
    not_understood: co<d, send(_, _, _)> => error "{d} cannot answer this message" otherwise;
    wrong_type:     ap<_, [d ...], _, _> => error "this cannot be done with {d}" otherwise;

    fn truth(b) -> d;
    truth(true)  = 1;
    truth(false) = "nil";
    fn key_after(M, d) -> d;
    key_after(M, "nil") = d where d = first_key(M);
    key_after(M, d0)    = d where d = next_key(M, d0);
    key_after(_, _)     = "nil";
    fn sum(n, n) -> n = i64::wrapping_add;
    fn setting(m) -> d;
    #[effect]
    setting(m) -> m = |_, name: &String| std::env::var(name).unwrap_or_default();

    domains { #[message] w: Complaint = base String; r: Loaded ::= e | w; }
    fn program(r) -> e;
    program(e) = e;
    program(w) = error "{w}";
    fn load(m) -> r;
    #[reads_code("the code that `eval` reads gives a number or a string", like = "if env \"\" == \"\" then 1 + size object else env \"\"")]
    load(m) -> e | w = |_, text: &String| Code::new("eval", text);

    // Unknown code keeps each value that it meets, and may do anything with any of them. To an analysis `env` gives
    // any string, so it makes every choice.
    unknown = r#"
        let $seen = object in
        let $u = object in
        $u.keep := method (u, x) { $seen[env ""] := x };
        $u.some := method (u) { $seen[env ""] };
        $u.act := method (u) {
            while env "" == "" do (
                u.keep(nil); u.keep(env ""); u.keep(size $seen + size $seen); u.keep(object);
                u.keep(method (self) { u.keep(self); u.act() });
                u.keep(method (self, x) { u.keep(self); u.keep(x); u.act() }));
            while env "" == "" do u.keep(
                if env "" == "" then clone u.some() else
                if env "" == "" then u.some() after u.some() else
                if env "" == "" then u.some() lose u.some() else
                if env "" == "" then u.some()[u.some()] else
                if env "" == "" then u.some()[u.some()] := u.some() else
                if env "" == "" then u.some()[u.some()]() else u.some()[u.some()](u.some()));
            u.some()
        };
        $program"#;
    each_extern = "let $name = $u.act() in $program";
    each_entry = "let $result = $program in $u.keep($name); $u.act(); $result";
}
