//! A user's command, for a language in the textbooks' style: operators are sorts, beside application.

aam_runtime::machine! {
    /// Functions, pairs, boxes and `throw`.
    machine Pairs;
    syntax {
        x: Var;
        n: Int;
        b: Bool;
        lam: Lam ::= (fn (x) e) binds x in e;
        un: Unary ::= fst | snd | box | unbox | throw;
        bin: Binary ::= pair | "+" as Add | "set-box!";
        e: Exp ::= x | n | b | lam | (e0 e1) as App | (un e) as Call1 | (bin e0 e1) as Call2;
    }
    sugar (let x e0 e1) => ((fn (x) e1) e0);
    domains {
        d: Value ::= n | b | closure(lam, ρ) | pair(d, d) | box(a);
        a: Addr = &d;
        ρ: Env = x -> d;
        κ: Kont ::= mt | arg(e, ρ, κ) | call(d, κ) | only(un, κ) | left(bin, e, ρ, κ) | right(bin, d, κ);
    }
    state ev<e, ρ, κ>, co<d, κ>, up<d, κ>;
    start e => ev<e, {}, mt>;
    final co<d, mt> => d;

    var:     ev<x, ρ, κ>              => co<ρ(x), κ>;
    number:  ev<n, _, κ>              => co<n, κ>;
    boolean: ev<b, _, κ>              => co<b, κ>;
    lambda:  ev<lam, ρ, κ>            => co<closure(lam, ρ), κ>;
    app:     ev<(e0 e1), ρ, κ>        => ev<e0, ρ, arg(e1, ρ, κ)>;
    unary:   ev<(un e), ρ, κ>         => ev<e, ρ, only(un, κ)>;
    binary:  ev<(bin e0 e1), ρ, κ>    => ev<e0, ρ, left(bin, e1, ρ, κ)>;
    arg:     co<d, arg(e, ρ, κ)>      => ev<e, ρ, call(d, κ)>;
    left:    co<d, left(bin, e, ρ, κ)> => ev<e, ρ, right(bin, d, κ)>;
    #[call]
    call:    co<d, call(closure((fn (x) e), ρ), κ)> => ev<e, ρ[x -> d], κ>;

    fst:   co<pair(d, _), only(fst, κ)>         => co<d, κ>;
    snd:   co<pair(_, d), only(snd, κ)>         => co<d, κ>;
    box:   co<d, only(box, κ)>                  => co<box(a), κ> where fresh a, a := d;
    unbox: co<box(a), only(unbox, κ)>           => co<*a, κ>;
    throw: co<d, only(throw, κ)>                => up<d, κ>;
    pair:  co<d1, right(pair, d0, κ)>           => co<pair(d0, d1), κ>;
    add:   co<n1, right("+", n0, κ)>            => co<sum(n0, n1), κ>;
    set:   co<d, right("set-box!", box(a), κ)>  => co<d, κ> where a := d;
    wrong: co<d, _(.., _)>                      => error "{d} is of no use here" otherwise;
    fn sum(n, n) -> n = i64::wrapping_add;

    pop:      up<d, _(.., κ)> => up<d, κ>;
    uncaught: up<d, mt>       => error "{d} is not caught";
}

aam_runtime::machine! {
    /// It has no rule marked `#[call]`.
    #[allow(no_calls)]
    machine Unmarked extends Pairs;
    call: co<d, call(closure((fn (x) e), ρ), κ)> => ev<e, ρ[x -> d], κ>;
}

fn main() -> std::process::ExitCode {
    aam_runtime::cli::Cli::new().machine::<Pairs>().machine::<Unmarked>().main()
}
