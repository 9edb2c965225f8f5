aam_runtime::machine! {
    /// An imperative language: statements, `while` and assignment, analyzed with intervals.
    pub machine Imp;
    syntax {
        x: Var;
        n: Int;
        op: Operator ::= "+" as Add | "-" as Subtract | "*" as Multiply | "/" as Divide | "<" as Less | "=" as Equal;
        e: Exp ::= x | n | (op e0 e1) as Operation;
        s: Statement ::= (var x e s ...) binds x in s | (set x e) | (begin s ...)
                       | (if e s0 s1) | (while e s ...) | (return e);
    }
    domains {
        ρ: Env = x -> n;
        a: Addr = &n;
        /// What follows a statement.
        ω: Rest ::= halt | then([s ...], ρ, ω) | retry(s, ρ, ω);
        /// What waits for a number.
        κ: Kont ::= left(op, e, ρ, κ) | right(op, n, κ) | declare(x, [s ...], ρ, ω) | assign(a, ω)
                  | choose(s0, s1, ρ, ω) | repeat(s, [s1 ...], ρ, ω) | exit;
    }
    state do<s, ρ, ω>, go<ω>, ev<e, ρ, κ>, co<n, κ>;
    start s => do<s, {}, halt>;
    final co<n, exit> => n;
    final go<halt>    => 0;

    block:  do<(begin s ...), ρ, ω>     => go<then([s ...], ρ, ω)>;
    next:   go<then([s, s1 ...], ρ, ω)> => do<s, ρ, then([s1 ...], ρ, ω)>;
    end:    go<then([], _, ω)>          => go<ω>;
    return: do<(return e), ρ, _>        => ev<e, ρ, exit>;

    var:     do<(var x e s ...), ρ, ω>        => ev<e, ρ, declare(x, [s ...], ρ, ω)>;
    declare: co<n, declare(x, [s ...], ρ, ω)> => go<then([s ...], ρ[x -> n], ω)>;
    set:     do<(set x e), ρ, ω>              => ev<e, ρ, assign(&ρ(x), ω)>;
    assign:  co<n, assign(a, ω)>              => go<ω> where a := n;

    if:    do<(if e s0 s1), ρ, ω>           => ev<e, ρ, choose(s0, s1, ρ, ω)>;
    else:  co<0, choose(_, s, ρ, ω)>        => do<s, ρ, ω>;
    then:  co<_, choose(s, _, ρ, ω)>        => do<s, ρ, ω> otherwise;
    while: do<(while e s ...), ρ, ω>        => ev<e, ρ, repeat((while e s ...), [s ...], ρ, ω)>;
    leave: co<0, repeat(_, _, _, ω)>        => go<ω>;
    again: co<_, repeat(s, [s1 ...], ρ, ω)> => go<then([s1 ...], ρ, retry(s, ρ, ω))> otherwise;
    retry: go<retry(s, ρ, ω)>               => do<s, ρ, ω>;

    read:   ev<x, ρ, κ>              => co<ρ(x), κ>;
    number: ev<n, _, κ>              => co<n, κ>;
    left:   ev<(op e0 e1), ρ, κ>     => ev<e0, ρ, left(op, e1, ρ, κ)>;
    right:  co<n, left(op, e, ρ, κ)> => ev<e, ρ, right(op, n, κ)>;

    add:              co<n1, right("+", n0, κ)> => co<n, κ> where n = sum(n0, n1);
    subtract:         co<n1, right("-", n0, κ)> => co<n, κ> where n = difference(n0, n1);
    multiply:         co<n1, right("*", n0, κ)> => co<n, κ> where n = product(n0, n1);
    divide:           co<n1, right("/", n0, κ)> => co<n, κ> where n = quotient(n0, n1);
    less:             co<n1, right("<", n0, κ)> => co<bit(is_less(n0, n1)), κ>;
    equal:            co<n1, right("=", n0, κ)> => co<bit(is_equal(n0, n1)), κ>;
    #[before(divide)]
    division_by_zero: co<0, right("/", _, _)>   => error "division by zero";
    overflow:         co<_, right(_, _, _)>     => error "the result does not fit 64 bits" otherwise;

    fn bit(Bool) -> n;
    bit(true)  = 1;
    bit(false) = 0;
    fn sum(n, n) -> n? = i64::checked_add;
    fn difference(n, n) -> n? = i64::checked_sub;
    fn product(n, n) -> n? = i64::checked_mul;
    fn quotient(n, n) -> n? = i64::checked_div;
    fn is_less(n, n) -> Bool = |left, right| left < right;
    fn is_equal(n, n) -> Bool = |left, right| left == right;
    lattice aam_runtime::lattice::Interval for n {
        sum: checked_add, difference: checked_sub, product: checked_mul, quotient: checked_div,
        is_less: less, is_equal: equal,
    };
}
