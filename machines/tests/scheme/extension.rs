//! Another crate adds a form and a primitive to Scheme.

use aam_machines::scheme::{Number, Real, Scheme, Text};
use aam_runtime::{Analyzer, Context, Verdict, machine};

machine! {
    machine Flipping extends Scheme;
    syntax { e += (flip e1 e2); }
    flip: ev<(flip e1 e2), ρ, h, κ> => ev<e2, ρ, h, then(e1, ρ, κ)>;

    binary("repeat", s, n) -> s | m = |text: &Text, times: &Real| match **times {
        Number::Small(times @ 0..100) => Ok(Text::from(text.contents().repeat(times as usize).as_str())),
        _ => Err(format!("cannot repeat {times} times")),
    };
}

#[test]
fn a_new_form_and_a_new_primitive_run_and_are_analyzed() {
    let program = Flipping::parse("(define (f n) (flip (map repeat '(\"ab\") (list n)) (display n))) (f 2)").unwrap();
    let Verdict::Covered(run) = Analyzer::new(Context::Zero).check(&program) else { panic!("not covered") };
    assert_eq!((run.value().unwrap().to_string().as_str(), run.output.as_str()), ("(\"abab\")", "2"));

    let program = Flipping::parse("(repeat \"ab\" -1)").unwrap();
    assert_eq!(Flipping::analyze(&program, Context::Zero).outcomes(), ["error"]);
}
