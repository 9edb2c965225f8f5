//! What the refined engine knows, in tables that say nothing of it.

use super::*;
use aam_machines::{CeskExt, Effects, Imp, Iswim, Objects, Scheme, ShiftReset};
use aam_runtime::{Call, Event, Policy, Time};

/// With `right` in place of `?`, the program has no finding, and with the plain engine it has. With `wrong`
/// its run fails, and the analysis covers that.
#[track_caller]
fn tells_apart<M: Machine>(context: Context, text: &str, right: &str, wrong: &str) {
    let [right, wrong] = [right, wrong].map(|part| Program::<M>::parse(&text.replace('?', part)).unwrap());
    let analyzer = Analyzer::new(context);
    assert_eq!(errors(&analyzer.analyze(&right)), [""; 0], "{text}");
    assert!(!analyzer.clone().engine(Engine::Fast).analyze(&right).findings().is_empty(), "{text}");
    let Verdict::Covered(run) = analyzer.check(&wrong) else { panic!("{text} is not covered") };
    assert!(matches!(run.outcome, Outcome::Error(_)), "{text}");
}

const CONTEXTS: [Context; 4] = [Context::Auto, Context::Zero, Context::Kcfa(1), Context::Mcfa(1)];

#[test]
fn a_test_narrows_in_every_context() {
    let down = |test: &str| {
        format!(
            "(let ((done (lambda (k) (= k ?))) (no (lambda (b) (if b #f #t))))
               (letrec ((f (lambda (n) (if {test} 0 (+ (/ 60 n) (f (- n 1))))))) (f 50)))"
        )
    };
    for context in CONTEXTS {
        for test in ["(= n ?)", "(= ? n)", "(done n)", "(no (no (done n)))"] {
            tells_apart::<Iswim>(context, &down(test), "0", "-1");
        }
    }
}

#[test]
fn an_assignment_replaces_a_value_in_every_context() {
    for context in CONTEXTS {
        tells_apart::<Imp>(context, "(var x 0 (set x 2) (set x ?) (return (/ 8 x)))", "4", "0");
        tells_apart::<Objects>(context, "(let ((f #f)) (begin (set! f ?) (f 1)))", "(lambda (y) y)", "1");
        tells_apart::<Scheme>(context, "(let ((p (cons 'a 'b))) (set-car! p ?) (+ (car p) 1))", "1", "'c");
    }
}

#[test]
fn a_loop_keeps_its_counter_below_its_bound() {
    let text = "(var i 0 (var q 0 (while (< i ?) (set q (/ 7 (- 500 i))) (set i (+ i 1))) (return q)))";
    tells_apart::<Imp>(Context::Auto, text, "500", "501");
}

#[test]
fn a_small_procedure_is_apart_at_each_call() {
    let text = "(let ((first (lambda (a b) a))) ((first ? 0) (first 1 (lambda (x) x))))";
    tells_apart::<Iswim>(Context::Auto, text, "(lambda (n) (+ n 1))", "1");
    tells_apart::<ShiftReset>(Context::Auto, text, "(lambda (n) (+ n 1))", "1");
    tells_apart::<Effects>(Context::Auto, text, "(lambda (n) (+ n 1))", "1");
}

fn is_never_coarser<M: Machine>() {
    let claim = |program: &Program<M>, _: &_| {
        let [plain, own, again] = [Engine::Fast, Engine::Refined, Engine::Refined]
            .map(|engine| Analyzer::new(Context::Auto).engine(engine).analyze(program));
        let callees = |analysis: &Analysis| -> Vec<_> {
            let each = |call: Site<aam_runtime::Value>| call.found.into_iter().map(move |own| (call.span, own));
            analysis.calls().into_iter().flat_map(each).collect()
        };
        let (plain_errors, plain_callees) = (errors(&plain), callees(&plain));
        errors(&own).iter().all(|error| plain_errors.contains(error))
            && callees(&own).iter().all(|callee| callee.1.at.is_none() || plain_callees.contains(callee))
            && (own.findings(), own.bindings()) == (again.findings(), again.bindings())
    };
    Random::<M>::new(rounds(500)).holds(claim).unwrap();
}

#[test]
fn the_result_repeats_and_is_never_coarser_than_the_plain_one() {
    is_never_coarser::<CeskExt>();
    is_never_coarser::<Imp>();
    is_never_coarser::<Objects>();
    is_never_coarser::<Effects>();
}

/// Tells calls apart by where the callee and its first argument were made.
struct ByOrigins;

impl Policy for ByOrigins {
    fn tick(&self, time: &Time, _: Event) -> Time {
        time.clone()
    }

    fn enter(&self, _: &Time, call: &Call) -> Time {
        let places = [call.callee(), call.argument(0)].map(|origin| origin.and_then(|origin| origin.made_at));
        places.into_iter().fold(Time::default(), |time, place| time.after_call(place, 2))
    }
}

#[test]
fn a_policy_that_looks_at_values_is_sound_and_tells_them_apart() {
    let analyzer = Analyzer::with_policy(ByOrigins);
    let text = "(let ((id (lambda (x) x))) ((id (lambda (n) (+ n 1))) (id 2)))";
    assert_eq!(errors(&analyzer.analyze(&Objects::parse(text).unwrap())), [""; 0]);
    assert!(!analyze::<Objects>(text).findings().is_empty());
    Random::<Objects>::new(rounds(1000)).soundness_of(&analyzer).unwrap();
    Random::<Effects>::new(rounds(500)).soundness_of(&analyzer).unwrap();
    Random::<Scheme>::new(rounds(300)).soundness_of(&analyzer).unwrap();
}
