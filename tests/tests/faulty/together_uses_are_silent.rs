//! Code that uses a faulty machine, or extends it, reports nothing more.

aam_runtime::machine! {
    machine Faulty;
    syntax {
        x: Var;
        e: Exp ::= x | v | (e0 e1) as App;
        v: Lam ::= (lambda (x) e) binds x in e;
    }
    domains {
        d: Closure = (v, ρ);
        ρ: Env = x -> d;
        κ: Kont ::= mt | ar(e, ρ, κ) | fn(v, ρ, κ);
    }
    state <e, ρ, κ>;
    start e => <e, {}, mt>;
    final <v, ρ, mt> => (v, ρ);
    var:  <x, ρ, κ>                         => <v, ρ1, κ> where (v, ρ1) = ρ(x);
    app:  <(e0 e1), ρ, κ>                   => <e0, ρ, ar(e1, κ)>;
    arg:  <v, ρ, ar(e, ρ1, κ)>              => <e, ρ1, fn(v, ρ, κ)>;
    call: <v, ρ, fn((lambda (x) e), ρ1, κ)> => <e, ρ1[x -> (v, ρ)], κ>;
}

aam_runtime::machine! {
    machine Child extends Faulty;
}

fn is_application(expression: faulty::Exp) -> bool {
    matches!(expression, faulty::Exp::App(..))
}

fn main() {
    let program = Faulty::parse("(lambda (x) x)").unwrap();
    println!("{}", Faulty::run(&program).steps);
    println!("{}", Child::run(&Child::parse("(lambda (x) x)").unwrap()).steps);
    aam_runtime::cli::Cli::new().machine::<Faulty>().machine::<Child>().main();
}
