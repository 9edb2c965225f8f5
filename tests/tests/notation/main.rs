//! Stacks, blocks, scopes and roles, in tables of their own.
//!
//! The runtime has another name here, and its usual one means something else, as in a crate that renames it.

extern crate aam_runtime as aam;
#[allow(unused_extern_crates)]
extern crate core as aam_runtime;

mod shown;

use aam::syntax::{Data, Datum, Grammar, Source};
use aam::{Analyzer, Certainty, Context, Engine, Machine, Outcome, Program, Random, Run, Stage, SyntaxError};

/// Where a program fails, on which every stage and engine must agree.
#[track_caller]
fn blamed<M: Machine>(text: &str) -> String {
    let program = Program::<M>::parse(text).unwrap();
    let run = |stage| match Run::new(&program, stage).finish().outcome {
        Outcome::Error(error) => error.at.to_string(),
        other => panic!("{other:?}"),
    };
    let at = run(Stage::Written);
    assert_eq!([Stage::Store, Stage::Pointer, Stage::Timed].map(run), [at.as_str(); 3]);
    for engine in [Engine::Fast, Engine::Widened, Engine::PerState] {
        let findings = Analyzer::new(Context::Zero).engine(engine).analyze(&program).findings();
        assert_eq!(Vec::from_iter(findings.iter().map(|finding| finding.at.to_string())), [at.as_str()], "{engine:?}");
    }
    at
}

fn results<M: Machine>(text: &str, context: Context) -> Vec<String> {
    let analysis = Analyzer::new(context).engine(Engine::Fast).analyze(&Program::<M>::parse(text).unwrap());
    analysis.results().iter().map(ToString::to_string).collect()
}

aam::machine! {
    machine Search;
    syntax { n: Int; e: Exp ::= (find n) | (id e); }
    domains { l: List ::= none | cons(n, l); k: Kont ::= mt | wait(k); }
    state ev<e, k>, look<n, l, k>, co<n, k>;
    start e => ev<e, mt>;
    final co<n, mt> => n;
    id:      ev<(id e), k>           => ev<e, wait(k)>;
    back:    co<n, wait(k)>          => co<n, k>;
    find:    ev<(find n), k>         => look<n, cons(1, none), k>;
    hit:     look<n, cons(n1, _), k> => co<n, k> where n == n1;
    miss:    look<n, cons(_, l), k>  => look<n, l, k> otherwise;
    missing: look<n, none, _>        => error "no {n}";
}

aam::machine! {
    /// Its `final` makes the list look like a stack.
    machine Doubtful extends Search;
    stack k;
    state co<n, l = none, k>;
    final co<n, none, mt> => n;
    left_over: co<_, cons(_, _), mt> => error "something is left";
}

#[test]
fn a_search_of_a_list_fails_at_the_form_that_began_it() {
    assert_eq!(blamed::<Search>("(id (id (find 2)))"), "1:9");
    assert_eq!(blamed::<Doubtful>("(id (id (find 2)))"), "1:9");
    Random::<Search>::new(30).soundness().unwrap();
}

aam::machine! {
    /// `(box n)` allocates at the end of a walk along a list.
    machine Boxes extends Search;
    syntax { e += (box n) | (second e0 e1); }
    domains { a: Addr = &n; k += then(e, k); }
    state walk<n, l, k>, open<a, k>;
    second: ev<(second e0 e1), k>  => ev<e0, then(e1, k)>;
    then:   co<_, then(e, k)>      => ev<e, k>;
    box:    ev<(box n), k>         => walk<n, cons(0, none), k>;
    walk:   walk<n, cons(_, l), k> => walk<n, l, k>;
    close:  walk<n, none, k>       => open<a, k> where fresh a, a := n;
    open:   open<a, k>             => co<*a, k>;
}

#[test]
fn allocations_after_a_walk_along_a_list_stay_apart() {
    assert_eq!(results::<Boxes>("(second (box 1) (box 2))", Context::Zero), ["2"]);
}

aam::machine! {
    /// No state evaluates one statement: `run` takes each from its block.
    machine Blocks;
    syntax {
        x: Var;
        n: Int;
        e: Exp ::= x | n | lam | (do s ...) | (e0 e1) as App;
        lam: Lam ::= (fun x s ...) binds x in s;
        s: Statement ::= (drop e) | (return e) | (assert x) | pass;
    }
    domains {
        d: Value ::= n | closure(lam, ρ);
        ρ: Env = x -> d;
        κ: Kont ::= mt | operand(e, ρ, κ) | apply(d, κ) | rest([s ...], ρ, κ);
    }
    state ev<e, ρ, κ>, co<d, κ>, run<[s ...], ρ, κ>;
    start e => ev<e, {}, mt>;
    final co<d, mt> => d;

    var:     ev<x, ρ, κ>             => co<ρ(x), κ>;
    number:  ev<n, _, κ>             => co<n, κ>;
    lambda:  ev<lam, ρ, κ>           => co<closure(lam, ρ), κ>;
    do:      ev<(do s ...), ρ, κ>    => run<[s ...], ρ, κ>;
    app:     ev<(e0 e1), ρ, κ>       => ev<e0, ρ, operand(e1, ρ, κ)>;
    operand: co<d, operand(e, ρ, κ)> => ev<e, ρ, apply(d, κ)>;
    #[call]
    call:    co<d, apply(closure((fun x s ...), ρ), κ)> => run<[s ...], ρ[x -> d], κ>;
    wrong:   co<_, apply(n, _)>      => error "{n} is no function";

    end:     run<[], _, κ>                  => co<0, κ>;
    pass:    run<[pass, s ...], ρ, κ>       => run<[s ...], ρ, κ>;
    return:  run<[(return e), _ ...], ρ, κ> => ev<e, ρ, κ>;
    drop:    run<[(drop e), s ...], ρ, κ>   => ev<e, ρ, rest([s ...], ρ, κ)>;
    resume:  co<_n, rest([s ...], ρ, κ)>    => run<[s ...], ρ, κ>;
    unused:  co<_, rest(_, _, _)>           => error "a function is dropped" otherwise;
    holds:   run<[(assert x), s ...], ρ, κ> => run<[s ...], ρ, κ> where 1 = ρ(x);
    fails:   run<[(assert _), _ ...], _, _> => error "the assertion fails" otherwise;
}

#[test]
fn a_statement_of_a_block_has_its_own_label() {
    assert_eq!(blamed::<Blocks>("((fun x pass (drop 1) (assert x)) 2)"), "1:23");
    assert_eq!(blamed::<Blocks>("(do pass (drop (fun x)) pass)"), "1:10");
    let certainty = |text| Blocks::analyze(&Blocks::parse(text).unwrap(), Context::Zero).findings()[0].certainty;
    assert_eq!(certainty("((fun x pass (assert x)) 2)"), Certainty::Definite);
    let twice = Blocks::parse("((fun f (drop (f 1)) (drop (f 2))) (fun x (assert x) pass))").unwrap();
    let findings = Analyzer::new(Context::Zero).engine(Engine::Fast).analyze(&twice).findings();
    assert_eq!(findings[0].certainty, Certainty::Possible);
    assert_eq!(Random::<Blocks>::new(150).soundness().unwrap().unfired(), [""; 0]);
}

/// Both closures of `y` are called at one place. A flat closure copies `x` into that call's context, where
/// the two values meet; a linked one keeps them apart.
#[test]
fn a_call_of_a_block_has_a_flat_closure() {
    let program = "((fun use (return ((fun make (drop (use (make 1))) (return (use (make 2))))
                                       (fun x (return (fun y (return x)))))))
                    (fun g (return (g 0))))";
    let held = |context| {
        let analysis = Analyzer::new(context).engine(Engine::PerState).analyze(&Blocks::parse(program).unwrap());
        analysis.results().iter().any(|value| value.to_string() == "1")
    };
    assert_eq!([Context::Mcfa(1), Context::Mcfa(2), Context::Kcfa(1)].map(held), [true, false, false]);
}

aam::machine! {
    machine Rounds extends aam_machines::Cek;
    syntax { e += (last e (x e1) ...) binds each x in e1; }
    domains { κ += try([x ...], [e ...], ρ, κ); }
    last: <(last e (x e1) ...), ρ, κ>               => <e, ρ, try([x ...], [e1 ...], ρ, κ)>;
    take: <v, ρ1, try([x], [e], ρ, κ)>              => <e, ρ[x -> (v, ρ1)], κ>;
    skip: <v, ρ1, try([_, x ...], [_, e ...], ρ, κ)> => <v, ρ1, try([x ...], [e ...], ρ, κ)> otherwise;
    none: <_v, _, try(_, _, _, _)>                  => error "no clause" otherwise;
}

#[test]
fn each_round_has_its_own_scope() {
    assert_eq!(results::<Rounds>("(last (lambda (z) z) (a a) (a a))", Context::Zero), ["closure at 1:7"]);
    let outer = "((lambda (a) (last (lambda (z) z) (a a) (b a))) (lambda (y) y))";
    assert_eq!(results::<Rounds>(outer, Context::Zero), ["closure at 1:49"]);
    let refusal = Rounds::parse("(last (lambda (z) z) (b a) (a a))").unwrap_err().to_string();
    assert!(refusal.contains("1:25") && refusal.contains("unbound variable `a`"), "{refusal}");
    assert_eq!(Random::<Rounds>::new(80).soundness().unwrap().unfired(), [""; 0]);
}

/// Reads `find 2`, and no S-expression.
fn read_words(source: &mut Source, _: Grammar) -> Result<(Data, Datum), SyntaxError> {
    let mut data = Data::new();
    *source = Source::new("", &format!("({})", source.text()));
    let root = data.read(source)?;
    Ok((data, root))
}

aam::machine! {
    machine Worded extends Search;
    read = read_words;
    programs = Search;
}

#[test]
fn a_machine_with_its_own_reader_gets_random_programs() {
    assert!(Worded::parse("find 2").is_ok() && Worded::parse("(find 2)").is_err());
    assert_eq!(Random::<Worded>::new(30).soundness().unwrap().unfired(), [""; 0]);
    Random::<Search>::new(10).agrees_with::<Worded>().unwrap();
}

aam::machine! {
    machine Roles;
    syntax { n: Int; e: Exp ::= (refuse n) | (guess n); }
    domains { #[message] m: Str; }
    state ev<e>, stop<m, n>, co<n>;
    start e => ev<e>;
    final co<n> => n;
    refuse: ev<(refuse n)> => stop<"no good", n>;
    stop:   stop<m, n>     => error "{m}: {n}";
    guess:  ev<(guess n)>  => co<n> where #[assumptions] record trusted("the guess is right");
}

#[test]
fn roles_go_by_their_attributes_under_any_name() {
    let analyze = |text| Roles::analyze(&Roles::parse(text).unwrap(), Context::Zero);
    assert_eq!(Vec::from_iter(analyze("(refuse 3)").findings()[0].values.iter().map(ToString::to_string)), ["3"]);
    assert_eq!(analyze("(guess 3)").assumptions().len(), 1);
}
