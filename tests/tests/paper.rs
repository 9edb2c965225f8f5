//! The paper's lemmas and its soundness theorem, and a witness for each mistake in its figures.

use aam_machines::{Cek, Ceshk, Cm, Lk, cek};
use aam_runtime::{
    Allocation, Analysis, Analyzer, Context, Engine, Event, Explorer, Limit, Limits, Machine, Outcome, Policy, Program,
    Run, Stage, Time, Value, Verdict,
};
use pretty_assertions::assert_eq;

const CONTEXTS: [Context; 7] = [
    Context::Zero,
    Context::Kcfa(1),
    Context::Kcfa(2),
    Context::Mcfa(1),
    Context::Mcfa(2),
    Context::Paper(0),
    Context::Paper(1),
];

fn parse<M: Machine>(text: &str) -> Program<M> {
    Program::parse(&text.replace('I', "(λ (i) i)")).unwrap()
}

/// `λx` for the lambda that binds `x`.
fn name<M: Machine>(program: &Program<M>, value: &Value) -> String {
    let code = program.source().slice(value.span.unwrap());
    format!("λ{}", code.split(['(', ')']).nth(2).unwrap())
}

fn results<M: Machine>(program: &Program<M>, analysis: &Analysis) -> Vec<String> {
    assert!(analysis.is_complete());
    let mut names: Vec<String> = analysis.results().iter().map(|value| name(program, value)).collect();
    names.sort();
    names
}

/// Every stage gives the answer, and every analysis has it and covers the run.
#[track_caller]
fn assert_answer<M: Machine>(text: &str, answer: &str) {
    let program = parse::<M>(text);
    for &stage in Stage::ALL {
        let outcome = Run::new(&program, stage).finish().outcome;
        let found =
            if let Outcome::Value(value) = &outcome { name(&program, value) } else { outcome.name().to_owned() };
        assert_eq!(found, answer, "{stage:?}");
    }
    for context in CONTEXTS {
        for engine in Engine::ALL {
            let analyzer = Analyzer::new(context).engine(*engine).limits(Limits::default().states(2000));
            let verdict = analyzer.check(&program);
            if *engine == Engine::PerState && verdict == Verdict::Incomplete(Limit::States) {
                continue;
            }
            assert!(matches!(verdict, Verdict::Covered(_)), "{context} {engine:?}: {verdict:?}");
            let analysis = analyzer.analyze(&program);
            let has_answer = results(&program, &analysis).iter().any(|result| result == answer);
            assert!(has_answer || analysis.outcomes().contains(&answer), "{context} {engine:?}");
        }
    }
}

fn rules<M: Machine>(text: &str, stage: Stage) -> String {
    let mut run = Run::new(&parse::<M>(text), stage);
    std::iter::from_fn(|| run.step()).collect::<Vec<_>>().join(" ")
}

#[test]
fn every_stage_takes_the_steps_of_the_figure() {
    for &stage in Stage::ALL {
        assert_eq!(rules::<Cek>("((λ (x) (x x)) (λ (y) y))", stage), "app arg call app var arg var call var");
        assert_eq!(rules::<Lk>("((λ (x) (x x)) I)", stage), "app call app force update call force reuse update");
        assert_eq!(rules::<Ceshk>("(catch (I (throw I)) I)", stage), "catch app arg throw var");
        assert_eq!(rules::<Ceshk>("(catch I I)", stage), "catch leave");
        assert_eq!(rules::<Cm>("(frame (a) (grant (a) (test (a) I fail)))", stage), "frame grant pass");
    }
}

#[test]
fn each_refinement_stores_more() {
    let program = parse::<Cek>("((λ (x) (x x)) (λ (y) y))");
    for (stage, stores_bindings, stores_frames) in [
        (Stage::Written, false, false),
        (Stage::Store, true, false),
        (Stage::Pointer, true, true),
        (Stage::Timed, true, true),
    ] {
        let mut run = Run::new(&program, stage);
        (0..4).for_each(|_| assert!(run.step().is_some()));
        let cek::State::State(control, env, continuation) = run.state().get().unwrap();
        assert!(matches!(control.get(), Some(cek::Exp::Var(variable)) if variable.get().unwrap().name() == "x"));
        assert!(
            matches!(continuation.get(), Some(cek::Kont::Ar(_, _, tail)) if matches!(tail.get(), Some(cek::Kont::Mt)))
        );
        assert_eq!(continuation.is_address(), stores_frames);
        let (variable, value) = env.get().unwrap().bindings().next().unwrap();
        assert_eq!((variable, value.to_string().starts_with('@')), ("x", stores_bindings));
    }
}

#[test]
fn the_abstract_step_is_nondeterministic() {
    // At 0CFA the second call leaves two values in `x`, so `var` has two successors.
    let program = parse::<Cek>("((λ (f) ((λ (u) (f (λ (b) b))) (f (λ (a) a)))) (λ (x) x))");
    let mut explorer = Explorer::new(&program, &Analyzer::new(Context::Zero));
    let mut successors = vec![("", explorer.start()[0])];
    while successors.len() == 1 {
        successors = explorer.step(successors[0].1).unwrap();
    }
    let control = |state| {
        explorer.inspect(state, |state| state.get().map(|cek::State::State(control, ..)| control.to_string()).unwrap())
    };
    let mut found: Vec<(&str, String)> = successors.iter().map(|(rule, state)| (*rule, control(*state))).collect();
    found.sort();
    assert_eq!(found, [("var", "(lambda (a) a)".to_owned()), ("var", "(lambda (b) b)".to_owned())]);
}

#[test]
fn four_steps_make_five_abstract_states() {
    let analysis = Analyzer::new(Context::Paper(0)).engine(Engine::PerState).analyze(&parse::<Cek>("(I I)"));
    assert_eq!(analysis.states(), 5);
}

const TWO_CALLS: &str = "((λ (f) ((λ (u) (f (λ (b) b))) (f (λ (a) a)))) (λ (x) x))";

#[test]
fn context_or_collection_tells_two_calls_apart() {
    let program = parse::<Cek>(TWO_CALLS);
    let found = |context, engine| results(&program, &Analyzer::new(context).engine(engine).analyze(&program));
    assert_eq!(found(Context::Zero, Engine::Fast), ["λa", "λb"]);
    assert_eq!(found(Context::Zero, Engine::Widened), ["λa", "λb"]);
    assert_eq!(found(Context::Zero, Engine::Collecting), ["λb"]);
    assert_eq!(found(Context::Kcfa(1), Engine::Fast), ["λb"]);
    assert_eq!(found(Context::Mcfa(1), Engine::Fast), ["λb"]);
}

#[test]
fn a_policy_of_ones_own_is_sound_and_sets_the_precision() {
    struct LastCall {
        for_bindings: bool,
    }
    impl Policy for LastCall {
        fn tick(&self, time: &Time, event: Event) -> Time {
            if let Event::Call(site) = event { time.after_call(Some(site), 1) } else { time.clone() }
        }
        fn alloc(&self, allocation: Allocation, _: &Time, after: &Time) -> Time {
            if matches!(allocation, Allocation::Binding(_)) == self.for_bindings {
                after.clone()
            } else {
                Time::default()
            }
        }
    }
    let program = parse::<Cek>(TWO_CALLS);
    for (for_bindings, expected) in [(true, &["λb"][..]), (false, &["λa", "λb"])] {
        let analyzer = Analyzer::with_policy(LastCall { for_bindings }).engine(Engine::Fast);
        assert_eq!(results(&program, &analyzer.analyze(&program)), expected);
        assert!(matches!(analyzer.engine(Engine::Widened).check(&program), Verdict::Covered(_)));
    }
}

#[test]
fn an_endless_program_has_an_analysis_with_no_outcome() {
    for text in ["((λ (x) (x x)) (λ (y) (y y)))", "((λ (x) (x x)) (λ (y) (I (y y))))"] {
        let program = parse::<Cek>(text);
        for engine in Engine::ALL {
            let analyzer = Analyzer::new(Context::Kcfa(1)).engine(*engine).limits(Limits::default().steps(500));
            let analysis = analyzer.analyze(&program);
            assert!(analysis.is_complete() && analysis.outcomes().is_empty());
            assert!(matches!(analyzer.check(&program), Verdict::CoveredSoFar(run) if run.steps == 500));
        }
    }
}

#[test]
fn a_loop_runs_in_bounded_memory_at_every_stage() {
    // Each round's closure captures the last round's, which it never mentions.
    let program = parse::<Cek>("((λ (f) ((f f) I)) (λ (f) (λ (x) ((f f) (λ (y) y)))))");
    for &stage in Stage::ALL {
        let finished = Run::new(&program, stage).limits(Limits::default().steps(3_000_000).memory(4 << 20)).finish();
        assert_eq!((finished.outcome, finished.steps), (Outcome::Limit(Limit::Steps), 3_000_000), "{stage:?}");
    }
}

#[test]
fn each_limit_says_that_it_was_the_one() {
    let growing = parse::<Cek>("((λ (x) (x x)) (λ (y) (I (y y))))");
    let run = |limits| Run::new(&growing, Stage::Written).limits(limits).finish().outcome;
    assert_eq!(run(Limits::default().memory(4 << 20)), Outcome::Limit(Limit::Memory));
    assert_eq!(run(Limits::default().time(std::time::Duration::ZERO)), Outcome::Limit(Limit::Time));
    for engine in Engine::ALL {
        let limit = |limits| Analyzer::new(Context::Zero).engine(*engine).limits(limits).analyze(&growing).limit();
        assert_eq!(limit(Limits::default().states(3)), Some(Limit::States));
        assert_eq!(limit(Limits::default().memory(0)), Some(Limit::Memory));
        assert_eq!(limit(Limits::default().time(std::time::Duration::ZERO)), Some(Limit::Time));
    }
    let four_steps =
        |steps| Run::new(&parse::<Cek>("(I I)"), Stage::Written).limits(Limits::default().steps(steps)).finish();
    assert_eq!((four_steps(4).outcome.name(), four_steps(3).outcome.name()), ("value", "limit"));
}

#[test]
fn the_ar_rule_keeps_two_environments_apart() {
    assert_answer::<Cek>("((λ (x) (x x)) (λ (y) y))", "λy");
}

#[test]
fn the_first_frame_does_not_overwrite_mt() {
    assert_answer::<Cek>("((λ (x) x) (λ (y) y))", "λy");
}

#[test]
fn time_ticks_after_a_call_too() {
    assert_answer::<Cek>("(I (I (λ (y) y)))", "λy");
}

#[test]
fn a_thunk_and_its_frame_have_two_addresses_and_both_are_live() {
    assert_answer::<Lk>("((λ (x) x) (λ (y) y))", "λy");
}

#[test]
fn a_test_takes_each_branch_that_some_stack_allows() {
    assert_answer::<Cm>("(frame () (test (p) fail (λ (y) y)))", "λy");
    assert_answer::<Cm>("((λ (f) ((f f) (frame () (f f)))) (λ (u) ((test (p) I fail) (λ (j) j))))", "fail");
}

#[test]
fn marking_a_frame_leaves_the_others_at_its_address() {
    let text = "((λ (f) (f (λ (u) ((λ (v) (test (p) (λ (y) y) fail)) (f (λ (w) (frame () w)))))))
                 (λ (g) (I (I (g g)))))";
    assert_answer::<Cm>(text, "λy");
}

#[test]
fn fail_is_final() {
    assert_answer::<Cm>("fail", "fail");
}

#[test]
fn the_widened_store_starts_with_mt() {
    assert_answer::<Cek>("(λ (x) x)", "λx");
}

#[test]
fn a_throw_with_no_handler_is_final() {
    assert_answer::<Ceshk>("(throw I)", "uncaught");
    assert_answer::<Ceshk>("(throw (I I))", "uncaught");
}

#[test]
fn an_operators_marks_end_with_it() {
    assert_answer::<Cm>("((frame () I) (test (p) (λ (y) y) fail))", "λy");
}

#[test]
fn ok_ends_on_a_cyclic_stack() {
    assert_answer::<Cm>("((λ (f) (f f)) (λ (g) ((λ (b) (test (p) b fail)) (g (λ (y) y)))))", "λy");
}

#[test]
fn the_handler_register_is_a_root() {
    assert_answer::<Ceshk>("(catch (λ (y) y) I)", "λy");
}

#[test]
fn a_throw_does_not_pass_an_inner_handler() {
    assert_answer::<Ceshk>("(catch (catch (throw (λ (v) v)) I) (λ (y) I))", "λv");
}

#[test]
fn the_papers_contours_are_not_call_strings() {
    let program = parse::<Cek>("((λ (f) (((f (f f)) f) (λ (b) b))) (λ (x) x))");
    assert_eq!(results(&program, &Cek::analyze(&program, Context::Kcfa(1))), ["λb"]);
    assert_eq!(results(&program, &Cek::analyze(&program, Context::Paper(1))), ["λb", "λx"]);
}

#[test]
fn a_lazy_variable_may_name_several_thunks() {
    assert_answer::<Lk>("((λ (x) (x (x x))) (λ (y) y))", "λy");
}

/// The paper's figure reaches the innermost `x` in 1,024 environments.
#[test]
fn lazy_environments_disappear_at_0cfa() {
    let nested = (0..8).fold("x".to_owned(), |body, _| format!("((λ (f) ((f I) (f I))) (λ (x) {body}))"));
    let analyzer = Analyzer::new(Context::Zero).engine(Engine::Widened).limits(Limits::default().states(1000));
    assert!(analyzer.analyze(&parse::<Lk>(&nested)).is_complete());
}

/// The answers follow from the comment in each file.
#[test]
fn the_samples_do_what_they_say() {
    macro_rules! sample {
        ($machine:ty, $file:literal, $answer:literal) => {
            let text = include_str!(concat!("../../machines/samples/", $file));
            assert_answer::<$machine>(&text[text.find('\n').unwrap()..], $answer);
        };
    }
    sample!(Cek, "cek/identity.cek", "λb");
    sample!(Lk, "lk/unused.lk", "λdone");
    sample!(Lk, "lk/sharing.lk", "λvalue");
    sample!(Ceshk, "ceshk/nested.ceshk", "λthrown");
    sample!(Ceshk, "ceshk/dynamic.ceshk", "λthrown");
    sample!(Ceshk, "ceshk/uncaught.ceshk", "uncaught");
    sample!(Cm, "cm/applet.cm", "fail");
    sample!(Cm, "cm/privileged.cm", "λlogged");
    let church = Cek::parse(include_str!("../../machines/samples/cek/church.cek")).unwrap();
    assert_eq!(name(&church, Cek::run(&church).value().unwrap()), "λyes");
}

aam_runtime::machine! {
    machine Spinning extends Cek;
    syntax { e += (spin e); }
    spin: <(spin e), ρ, κ> => <e, ρ, κ> where turn(true);
    fn turn(Bool) -> Bool;
    turn(true) = turn(false);
    turn(false) = turn(true);
    never: <(spin _), _, _> => error "unreachable" otherwise;
}

#[test]
fn a_metafunction_that_never_returns_meets_a_limit() {
    let program = parse::<Spinning>("(spin I)");
    for &stage in Stage::ALL {
        let finished = Run::new(&program, stage).limits(Limits::default().memory(1 << 20)).finish();
        assert_eq!(finished.outcome, Outcome::Limit(Limit::Memory));
    }
    assert_eq!(Spinning::analyze(&program, Context::Zero).outcomes(), [""; 0]);
}
