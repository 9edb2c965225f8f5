//! Libraries in a machine's own language.

use super::*;
use aam_machines::{CeskExt, DynamicScope, Iswim};
use aam_runtime::syntax::{Data, Source};
use aam_runtime::{Certainty, Span, machine};

machine! {
    machine Stocked extends Iswim;
    library = "
        (letrec ((id       (lambda (x) x))
                 (ratio    (lambda (a b) (/ a b)))
                 (inverse  (lambda (n) (+ 0 (ratio 100 n))))
                 (after    (lambda (f n) (ratio 1 (f n))))
                 (constant (lambda (x) (lambda () x)))
                 (dividing (lambda (n) (lambda (m) (/ m n))))
                 (repeat   (lambda (n f x) (if (= n 0) x (repeat (- n 1) f (f x)))))
                 (broken   (lambda () nowhere))))
        (let ((zero (id 0))))";
}

machine! {
    machine Escaping extends CeskExt;
    sugar (let () e)                   => e;
    sugar (let ((x e1) (x2 e2) ...) e) => ((lambda (x) (let ((x2 e2) ...) e)) e1);
    library = "(let ((id (lambda (x) x))
                     (twice (lambda (f) (lambda (x) (f (f x)))))
                     (box (lambda (x) (lambda (y) (set! x y))))))";
}

machine! {
    machine Stricter extends Escaping;
    library = "(let ((expect (lambda (x) (callcc (lambda (return) (#f (if x (return (id x)) x))))))))";
}

machine! {
    machine Dynamic extends DynamicScope;
    library = "(let ((peek (lambda (x) hidden))))";
}

/// Where the run fails at each stage, after a check of every engine against it.
fn failure<M: Machine>(text: &str) -> String {
    assert_covered::<M>(text);
    let program = Program::<M>::parse(text).unwrap();
    let [written, timed] = [Stage::Written, Stage::Timed].map(|stage| Run::new(&program, stage).finish().outcome);
    let (Outcome::Error(written), Outcome::Error(timed)) = (written, timed) else { panic!("{text} does not fail") };
    assert_eq!((written.span, &written.callers), (timed.span, &timed.callers), "{text}");
    format!("{} {}", written.at, written.rule)
}

fn on_every_engine<M: Machine>(text: &str) -> impl Iterator<Item = Analysis> {
    let program = Program::<M>::parse(text).unwrap();
    let settings = [Context::Zero, Context::Kcfa(1), Context::Mcfa(1), Context::Paper(1)]
        .into_iter()
        .flat_map(|context| Engine::ALL.iter().map(move |engine| Analyzer::new(context).engine(*engine)));
    settings.map(move |analyzer| analyzer.analyze(&program))
}

#[test]
fn a_program_has_just_the_definitions_that_it_needs_and_each_once() {
    let read = |text| Stocked::parse(text).unwrap().to_string();
    assert_eq!(read("(+ 1 2)"), "(+ 1 2)");
    assert_eq!(read("(id (id 1))"), "(letrec ((id (lambda (x) x))) (id (id 1)))");
    assert_eq!(read("zero"), "(letrec ((id (lambda (x) x))) ((lambda (zero) zero) (id 0)))");
    assert_eq!(run::<Stocked>("(let ((ratio +)) (ratio 1 (inverse 50)))"), "3");
    assert_eq!(run::<Stricter>("((twice expect) callcc)"), "callcc");
}

#[test]
fn a_mistake_in_the_library_is_told_from_one_in_the_program() {
    let error = |text| Stocked::parse(text).unwrap_err().to_string();
    assert_eq!(error("(broken)"), "1:1: in the library's `broken`: unbound variable `nowhere`");
    assert_eq!(error("(id nowhere)"), "1:5: unbound variable `nowhere`");
}

#[test]
fn only_a_machine_that_expects_a_library_takes_its_code() {
    let (source, mut data) = (Source::new("", "(/ 1 0)"), Data::new());
    let root = data.read(&source).unwrap();
    let root = data.library(root, "all");
    assert!(Program::<Iswim>::from_data(&source, &data, root).unwrap_err().message.contains("no reader or library"));
}

#[test]
fn an_error_lies_at_the_programs_call() {
    for (text, expected) in [
        ("(+ (ratio 4 2)\n(ratio 1 0))", "2:1 division_by_zero"),
        ("(+ 1\n(inverse zero))", "2:1 division_by_zero"),
        ("(let ((second-name inverse))\n(second-name 0))", "2:1 division_by_zero"),
        ("(let ((f (dividing 0)))\n(f 1))", "2:1 division_by_zero"),
        // After a call back, which has entered the library once more.
        ("(+ 1\n(after (lambda (n) (id n)) 0))", "2:1 division_by_zero"),
        ("(after (lambda (n)\n(/ 1 n)) 0)", "2:1 division_by_zero"),
        ("(after (lambda (n)\n(inverse n)) 0)", "2:1 division_by_zero"),
        ("(+ 1\n(after 1 2))", "2:1 not_a_function"),
    ] {
        assert_eq!(failure::<Stocked>(text), expected, "{text}");
        on_every_engine::<Stocked>(text).for_each(|analysis| assert_eq!(errors(&analysis), [expected], "{text}"));
    }
    assert_eq!(failure::<Dynamic>("((lambda (x)\n(peek x)) 1)"), "2:1 unbound");
    assert_eq!(run::<Dynamic>("(let ((hidden 5)) (peek 1))"), "5");
}

#[test]
fn every_policy_keeps_the_calls_apart() {
    for text in [
        "(if (id #t) (id 7) 0)",
        "(let ((f (constant #t)) (g (constant 7))) (if (f) (g) 0))",
        "(if (repeat 0 id #t) (repeat 0 id 7) 0)",
    ] {
        assert_covered::<Stocked>(text);
        on_every_engine::<Stocked>(text).for_each(|analysis| assert_eq!(texts(&analysis.results()), ["7"], "{text}"));
    }
}

#[test]
fn a_call_of_the_library_leaves_the_callers_context() {
    let program = Stocked::parse("(let ((f (lambda (x) (id x)))) (if (f #t) (f 7) 0))").unwrap();
    let results = |context| texts(&Analyzer::new(context).engine(Engine::Fast).analyze(&program).results());
    assert_eq!(results(Context::Kcfa(1)), ["7"]);
    assert_eq!(results(Context::Zero), ["#t", "7"]);
}

#[test]
fn a_call_is_definite_only_if_it_never_returns() {
    let certainties = |analysis: Analysis| analysis.findings().iter().map(|found| found.certainty).collect::<Vec<_>>();
    assert_eq!(certainties(analyze::<Stocked>("(+ (ratio 4 2) (ratio 1 0))")), [Certainty::Definite]);
    let twice = "(let ((f (lambda (n) (ratio 4 n)))) (+ (f 2) (f 0)))";
    assert_eq!(certainties(analyze::<Stocked>(twice)), [Certainty::Possible]);
    let escapes = "(let ((f (lambda (x) (expect x)))) (if (f callcc) (f #f) #f))";
    assert_eq!(failure::<Stricter>(escapes), "1:22 not_a_function");
    assert_eq!(certainties(analyze::<Stricter>(escapes)), [Certainty::Possible]);
}

#[test]
fn reports_speak_only_of_the_program() {
    let analysis = analyze::<Stocked>("(after (lambda (n) n)\n0)");
    assert_eq!(analysis.calls().iter().map(|site| texts(&site.found)).collect::<Vec<_>>(), [["after"]]);
    assert_eq!(analysis.bindings().iter().map(|binding| &*binding.name).collect::<Vec<_>>(), ["n"]);
    assert_eq!(analysis.unreached(), []);
    let [call, procedure] = ["1:1", "1:8"].map(|at| analysis.expression_at(at).unwrap());
    assert_eq!((call, analysis.callers(procedure).unwrap()), (Span::new(0, 24), vec![call]));
    let why = analysis.why(call).unwrap();
    let steps = why.reasons.iter().flat_map(|reason| &reason.path);
    assert!(steps.clone().count() > 0 && steps.clone().all(|step| step.span.start < step.span.end), "{why:?}");
}

fn random_term(random: &mut fastrand::Rng, bound: usize, depth: usize) -> String {
    match depth {
        0 if bound > 0 && random.bool() => format!("x{}", random.usize(..bound)),
        0 => random.choice(["id", "twice", "box", "expect", "callcc", "#f"]).unwrap().to_owned(),
        _ => {
            let [first, second, third, body] = [0, 0, 0, 1].map(|more| random_term(random, bound + more, depth - 1));
            match random.usize(..7) {
                0 | 1 => format!("(lambda (x{bound}) {body})"),
                2 => format!("(if {first} {second} {third})"),
                3 => random_term(random, bound, 0),
                _ => format!("({first} {second})"),
            }
        }
    }
}

#[test]
fn random_uses_of_a_library_are_covered() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..rounds(300) {
        let text = format!("({} {})", random_term(&mut random, 0, 3), random_term(&mut random, 0, 3));
        let program = Stricter::parse(&text).unwrap();
        for context in [Context::Zero, Context::Kcfa(1), Context::Mcfa(1)] {
            for engine in [Engine::Fast, Engine::Widened] {
                let limits = Limits::default().steps(500);
                let verdict = Analyzer::new(context).engine(engine).limits(limits).check(&program);
                assert!(matches!(verdict, Verdict::Covered(_) | Verdict::CoveredSoFar(_)), "{text}: {verdict:?}");
            }
        }
    }
}
