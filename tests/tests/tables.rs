//! Correct tables that use the corners of the notation: they compile cleanly, run and are analyzed.

#![deny(warnings, missing_docs)]

use aam_machines::Cek;
use aam_runtime::{Analyzer, Context, Engine, Limits, Machine, Outcome, Program, Run, Stage, Verdict};
use std::collections::BTreeSet;

/// The run's value or error, once every engine is seen to cover the run.
fn outcome<M: Machine>(source: &str) -> String {
    let program = Program::<M>::parse(source).unwrap();
    for engine in [Engine::Fast, Engine::Widened, Engine::PerState] {
        for context in [Context::Kcfa(0), Context::Kcfa(1)] {
            let verdict = Analyzer::new(context).engine(engine).check(&program);
            assert!(matches!(verdict, Verdict::Covered(_)), "{source}: {verdict:?}");
        }
    }
    match Run::new(&program, Stage::Written).finish().outcome {
        Outcome::Value(value) => value.to_string(),
        Outcome::Error(error) => error.message,
        other => format!("{other:?}"),
    }
}

/// Two machines, among items that hide those of the prelude.
pub mod crowded {
    use aam_runtime::machine;

    macro_rules! hide {
        ($($name:ident)*) => {$(
            /// Not the usual one.
            pub struct $name;
        )*};
    }
    hide!(Result Option Vec State String Box Some None Ok Err Program Machine Term Clone Copy Debug Default);

    machine! {
        /// Sums, with sorts and functions named like Rust's own.
        pub machine Sum;
        syntax {
            n: Int;
            s: Str;
            e: Program ::= n | (add e0 e1) | (length s) | (total n ...) | (half n);
        }
        domains {
            r: Result ::= n | none;
            κ: State ::= self_ | option(e, κ) | vec(n, κ);
        }
        state ev<e, κ>, co<n, κ>;
        start e => ev<accepted(e), self_>;
        final co<n, self_> => n;

        number: ev<n, κ>                => co<n, κ>;
        add:    ev<(add e0 e1), κ>      => ev<e0, option(e1, κ)>;
        length: ev<(length s), κ>       => co<r#type(s), κ>;
        total:  ev<(total n ...), κ>    => co<total([n ...]), κ>;
        half:   ev<(half n), κ>         => co<exact_half(n), κ>;
        second: co<n, option(e, κ)>     => ev<e, vec(n, κ)>;
        sum:    co<n1, vec(n0, κ)>      => co<plus(n0, n1), κ>;

        fn accepted(e) -> e;
        accepted((total)) = error "the program is empty";
        accepted(e) = e;

        fn exact_half(n) -> n;
        exact_half(0) = 0;
        exact_half(1) = error "one is too small";
        exact_half(n) = plus(0, checked_half(n));

        fn checked_half(n) -> n;
        checked_half(n) = n1 where n1 = halve(n);
        checked_half(n) = error "{n} is odd";

        fn plus(n, n) -> n = i64::wrapping_add;
        fn r#type(s) -> n = |text| text.len() as i64;
        fn total([n ...]) -> n = |numbers| numbers.iter().sum();
        fn halve(n) -> n? = |n| (n % 2 == 0).then_some(n / 2);
    }

    machine! {
        /// Chooses among three ways, of which one outranks another.
        pub machine Choice extends Sum;
        nondeterministic;
        syntax { e += (pick e0 e1 e2); }
        #[before(middle)]
        left:   ev<(pick e _ _), κ> => ev<e, κ>;
        #[allow(dead)]
        middle: ev<(pick _ e _), κ> => ev<e, κ>;
        right:  ev<(pick _ _ e), κ> => ev<e, κ> where positive(1);
        fn positive(n) -> Bool = |n| n > 0;
    }
}

#[test]
fn a_table_ignores_the_names_around_it() {
    assert_eq!(outcome::<crowded::Sum>("(add (length \"four\") (add (total 1 2 3) (half 8)))"), "14");
}

#[test]
fn an_error_in_a_metafunction_ends_the_run() {
    assert_eq!(outcome::<crowded::Sum>("(add 1 (half 7))"), "7 is odd");
    assert_eq!(outcome::<crowded::Sum>("(half 1)"), "one is too small");
    assert_eq!(outcome::<crowded::Sum>("(total)"), "the program is empty");
}

#[test]
fn before_hides_only_the_rules_that_it_names() {
    let program = crowded::Choice::parse("(pick 1 2 3)").unwrap();
    let run = |seed| Run::new(&program, Stage::Written).seed(seed).finish().value().unwrap().to_string();
    assert_eq!((0..32).map(run).collect::<BTreeSet<_>>(), ["1", "3"].map(String::from).into());
    let results = crowded::Choice::analyze(&program, Context::Kcfa(0)).results();
    assert_eq!(results.iter().map(ToString::to_string).collect::<Vec<_>>(), ["1", "3"]);
}

aam_runtime::machine! {
    machine Binders extends Cek;
    syntax {
        e += (let ((x v) ...) e) binds x in e
            | (forget x e) binds x in e
            | (spin (x ...) e) binds x in e;
    }
    domains { κ += again([x ...], e, ρ, κ); }

    none: <(let () e), ρ, κ> => <e, ρ, κ>;
    some: <(let ((x v) (x1 v1) ...) e), ρ, κ> => <e, ρ[x -> (v, ρ), x1 ... -> closures([v1 ...], ρ) ...], κ>;
    fn closures([v ...], ρ) -> [d ...];
    closures([], _) = [];
    closures([v, v1 ...], ρ) = [(v, ρ), closures([v1 ...], ρ) ...];

    #[allow(scope)]
    forget: <(forget _ e), ρ, κ> => <e, ρ, κ>;

    spin:  <(spin (x ...) e), ρ, κ>        => <e, ρ1, again([x ...], e, ρ1, κ)> where ρ1 = ρ[x ... -> _];
    again: <v, _, again([x ...], e, ρ, κ)> => <e, ρ1, again([x ...], e, ρ1, κ)> where ρ1 = ρ[x ... -> _];
}

#[test]
fn the_sequences_of_one_repetition_have_one_length() {
    assert_eq!(outcome::<Binders>("(let () (let ((f (lambda (x) x)) (g (lambda (y) y))) (f g)))"), "closure at 1:37");
}

#[test]
fn the_analysis_sees_a_binder_that_a_rule_forgets() {
    assert!(outcome::<Binders>("(forget x x)").contains("`x`"));
}

#[test]
fn binding_variables_again_in_a_loop_leaves_the_analysis_finite() {
    let program = Binders::parse("(spin (a b) (lambda (x) x))").unwrap();
    for engine in [Engine::Fast, Engine::Widened, Engine::PerState] {
        let limits = Limits::default().states(1000);
        assert!(Analyzer::new(Context::Kcfa(1)).engine(engine).limits(limits).analyze(&program).is_complete());
    }
}

aam_runtime::machine! {
    /// Its module would be named by a keyword, and one of its rules is named like an outcome.
    machine Gen;
    syntax {
        n: Int;
        op: Op ::= cases of apply;
        e: Exp ::= (op n) as App;
    }
    state ev<e>, co<n>;
    start e => ev<e>;
    final co<n> => n;
    value: ev<(op n)> => co<apply(op, n)>;
    fn apply(op, n) -> n;
    apply("+", n) = n;
    apply("-", n) -> n = |n: &i64| -n;
}

aam_runtime::machine! {
    machine Constant extends Gen;
    final co<_> => 7;
}

#[test]
fn a_final_rule_replaces_no_transition() {
    assert_eq!((outcome::<Gen>("(- 1)"), outcome::<Constant>("(- 1)")), ("-1".into(), "7".into()));
}

#[test]
fn a_primitive_is_viewed_by_its_spelling() {
    let program = Gen::parse("(- 1)").unwrap();
    assert!(
        matches!(program.syntax().get(), Some(gen_::Exp::App(op, _)) if matches!(op.get(), Some(gen_::Op::OpMinus)))
    );
}

#[test]
fn results_and_errors_cross_threads() {
    let work = || -> Result<_, Box<dyn std::error::Error + Send + Sync>> {
        let program = Gen::parse("(- 1)")?;
        let analysis = Gen::analyze(&program, Context::Zero);
        Ok((Gen::run(&program), analysis.findings(), analysis.bindings(), analysis.calls()))
    };
    assert_eq!(std::thread::spawn(work).join().unwrap().unwrap().0.steps, 1);
}

aam_runtime::machine! {
    machine Rebind;
    dynamic scope;
    syntax { x: Var; n: Int; s: Statement ::= (set x n s) | (set-all ((x n) ...) s) | (get x); }
    domains { ρ: Env = x -> n; }
    state ex<s, ρ>, end<n>;
    start s => ex<s, {}>;
    final end<n> => n;
    set: ex<(set x n s), ρ>             => ex<s, ρ[x -> n]>;
    all: ex<(set-all ((x n) ...) s), ρ> => ex<s, ρ[x ... -> n ...]>;
    get: ex<(get x), ρ>                 => end<ρ(x)>;
}

#[test]
fn under_dynamic_scope_a_rule_binds_a_variable_that_no_form_binds() {
    assert_eq!(outcome::<Rebind>("(set-all ((a 1) (b 2)) (set a 3 (get b)))"), "2");
    assert_eq!(outcome::<Rebind>("(set a 1 (get b))"), "`b` is not bound");
    let program = Rebind::parse("(set a 1 (set a 2 (get a)))").unwrap();
    for engine in Engine::ALL {
        let analysis = Analyzer::new(Context::Zero).engine(*engine).analyze(&program);
        let bindings =
            analysis.bindings().into_iter().map(|each| format!("{}@{} {}", each.name, each.at, each.values[0]));
        assert_eq!(bindings.collect::<Vec<_>>(), ["a@1:6 1", "a@1:15 2"]);
        assert_eq!(analysis.results().iter().map(ToString::to_string).collect::<Vec<_>>(), ["2"]);
    }
}
