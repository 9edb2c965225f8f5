aam_runtime::machine! {
    /// A stack machine with labels and jumps. A label is a variable, so a jump to none is a scope error.
    pub machine Bytecode;
    syntax text {
        comment ";";
        token n = "-?[0-9]+";
        x: Var; n: Int;
        op: Operator ::= "add" | "sub" | "mul" | "div" | "less";
        i: Instruction ::= op | "push" n | "pop" | "dup" | "swap" | "over" | "jump" x | "jumpz" x | "print" | "halt";
        B: Block ::= i ... as Run;
        P: Program ::= B0 (x ":" B) ... as Labels binds x in B0, B;
    }
    domains {
        S: Stack ::= empty | on(n, S);
        /// Where a label leads: its block, and those that it falls into.
        t: Target ::= code([B ...], ρ);
        ρ: Env = x -> t;
        b: Bool;
    }
    state load<P>, do<[i ...], [B ...], ρ, S>, stop<S>;
    start P => load<P>;
    final stop<on(n, _)> => n;
    final stop<empty>    => 0;

    assume initialized;
    link: load<[|B0 x: B ...|]> => do<[], [B0, B ...], ρ, empty> where ρ = {}[x ... -> _], _b = tie([x ...], [B ...], ρ);
    fn tie([x ...], [B ...], ρ) -> b;
    tie([x, x1 ...], [B, B1 ...], ρ) = tie([x1 ...], [B1 ...], ρ) where &ρ(x) := code([B, B1 ...], ρ);
    tie(_, _, _)                     = true;

    fall:  do<[], [[|i ...|], B ...], ρ, S>          => do<[i ...], [B ...], ρ, S>;
    end:   do<[], [], _, S>                          => stop<S>;
    halt:  do<["halt", _ ...], _, _, S>              => stop<S>;
    jump:  do<[[|jump x|], _ ...], _, ρ, S>          => do<[], [B ...], ρ1, S> where code([B ...], ρ1) = ρ(x);
    zero:  do<[[|jumpz x|], _ ...], _, ρ, on(0, S)>  => do<[], [B ...], ρ1, S> where code([B ...], ρ1) = ρ(x);
    stay:  do<[[|jumpz _|], i ...], [B ...], ρ, on(_, S)>       => do<[i ...], [B ...], ρ, S> otherwise;
    push:  do<[[|push n|], i ...], [B ...], ρ, S>               => do<[i ...], [B ...], ρ, on(n, S)>;
    pop:   do<["pop", i ...], [B ...], ρ, on(_, S)>             => do<[i ...], [B ...], ρ, S>;
    dup:   do<["dup", i ...], [B ...], ρ, on(n, S)>             => do<[i ...], [B ...], ρ, on(n, on(n, S))>;
    swap:  do<["swap", i ...], [B ...], ρ, on(n1, on(n0, S))>   => do<[i ...], [B ...], ρ, on(n0, on(n1, S))>;
    over:  do<["over", i ...], [B ...], ρ, on(n1, on(n0, S))>   => do<[i ...], [B ...], ρ, on(n0, on(n1, on(n0, S)))>;
    print: do<["print", i ...], [B ...], ρ, on(n, S)>           => do<[i ...], [B ...], ρ, S> where _b = show(n);
    apply: do<[op, i ...], [B ...], ρ, on(n1, on(n0, S))>       => do<[i ...], [B ...], ρ, on(arithmetic(op, n0, n1), S)>;
    underflow: do<[i, _ ...], _, _, _> => error "the stack has too few numbers for `{i}`" otherwise;

    fn arithmetic(op, n, n) -> n;
    arithmetic("add", n0, n1)  = sum(n0, n1);
    arithmetic("sub", n0, n1)  = difference(n0, n1);
    arithmetic("mul", n0, n1)  = product(n0, n1);
    arithmetic("div", _, 0)    = error "division by zero";
    arithmetic("div", n0, n1)  = quotient(n0, n1);
    arithmetic("less", n0, n1) = less(n0, n1);
    fn sum(n, n) -> n = i64::wrapping_add;
    fn difference(n, n) -> n = i64::wrapping_sub;
    fn product(n, n) -> n = i64::wrapping_mul;
    fn quotient(n, n) -> n = |left, right| left.checked_div(right).unwrap_or(left);
    fn less(n, n) -> n = |left, right| i64::from(left < right);
    #[effect]
    fn show(n) -> b = |console, number| { console.print(&format!("{number}\n")); true };
}
