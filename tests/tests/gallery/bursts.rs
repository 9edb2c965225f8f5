//! Given room for several steps, the interpreter fuses some. Nothing may show that it did.

use aam_machines::*;
use aam_runtime::{Analyzer, Context, Limits, Machine, Outcome, Program, Run, Stage, Verdict};

/// A run that is stopped after any number of steps is where single steps lead, and ends as they do.
fn assert_bursts_are_steps<M: Machine>(text: &str) {
    const MOST_STEPS: u64 = 300;
    let program = Program::<M>::parse(text).unwrap();
    let mut stepped = Run::new(&program, Stage::Written);
    for steps in 1..=MOST_STEPS {
        let has_stepped = stepped.step().is_some();
        let mut burst = Run::new(&program, Stage::Written).limits(Limits::default().steps(steps));
        let finished = burst.finish();
        if !has_stepped || !matches!(finished.outcome, Outcome::Limit(_)) {
            assert_eq!(format!("{finished:?}"), format!("{:?}", stepped.finish()), "{text}");
            return assert_eq!(burst.state().to_string(), stepped.state().to_string(), "{text}");
        }
        assert_eq!((steps, burst.state().to_string()), (stepped.steps(), stepped.state().to_string()), "{text}");
    }
}

fn assert_of_samples<M: Machine>(folder: &str) {
    let files = std::fs::read_dir(format!("../machines/samples/{folder}")).unwrap();
    let texts: Vec<String> = files.map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    assert!(!texts.is_empty());
    texts.iter().for_each(|text| assert_bursts_are_steps::<M>(text));
}

#[test]
fn samples_take_the_same_steps() {
    assert_of_samples::<Cek>("cek");
    assert_of_samples::<Lk>("lk");
    assert_of_samples::<CeskExt>("cesk-ext");
    assert_of_samples::<Cm>("cm");
    assert_of_samples::<Iswim>("iswim");
    assert_of_samples::<Imp>("imp");
    assert_of_samples::<Effects>("effects");
    assert_of_samples::<Objects>("objects");
    assert_of_samples::<Amb>("amb");
    assert_of_samples::<Taint>("taint");
    assert_of_samples::<Prototypes>("prototypes");
}

#[test]
fn a_failure_under_a_frame_that_was_never_built_has_that_frame() {
    for text in [
        "(define (f x) (if (car x) 1 2)) (+ 1 (f 5))",
        "(define (f x) (let ((y (+ x 'a))) y)) (list (f 1))",
        "(define x 1) (begin (set! x (cons x x)) (or (null? x) (vector-ref x 0)))",
        "(guard (e (#t 0)) (if (cdr 1) 2 3))",
    ] {
        assert_bursts_are_steps::<Scheme>(text);
    }
    assert_bursts_are_steps::<DynamicScope>("((lambda (f) (f unbound)) (lambda (x) x))");
}

#[test]
fn a_check_performs_each_effect_once_and_keeps_changes_to_its_result_in_order() {
    let text = r#"(define s (make-string 2 #\a))
                  (if (string=? s "aa") (string-set! s 0 #\b))
                  (let ((old (string-ref s 1))) (string-set! s 1 #\c) (display old) (display s))"#;
    let verdict = Analyzer::new(Context::Zero).check(&Scheme::parse(text).unwrap());
    assert!(matches!(&verdict, Verdict::Covered(run) if run.output == "abc"), "{verdict:?}");
}
