//! The paper's variants, with a witness for each mistake in their figures.

use super::*;
use aam_machines::{CeskExt, Cm, Lk, LkOpt, LkPostponed, annotate};
use aam_runtime::Random;

fn rules<M: Machine>(text: &str) -> String {
    let mut run = Run::new(&Program::<M>::parse(text).unwrap(), Stage::Written);
    std::iter::from_fn(|| run.step()).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_answer<M: Machine>(text: &str, expected: &str) {
    assert_eq!(run::<M>(text), expected);
    assert_covered::<M>(text);
}

#[test]
fn the_lazy_variants_take_the_steps_of_their_figures() {
    let text = "((λ (x) (x x)) (λ (y) y))";
    assert_eq!(rules::<LkOpt>(text), "ready call share reuse call reuse");
    assert_eq!(rules::<LkPostponed>(text), "app call app force update call force reuse update");
    assert_eq!(rules::<LkOpt>("((λ (x) x) ((λ (y) y) (λ (z) z)))"), "app call force ready call reuse update");
}

#[test]
fn a_thunk_and_its_frame_have_two_addresses() {
    for text in ["((λ (x) x) (λ (y) y))", "((λ (x) (x (x x))) (λ (y) y))"] {
        let expected = format!("closure at 1:{}", text.chars().count() - "(λ (y) y))".chars().count() + 1);
        assert_answer::<LkOpt>(text, &expected);
        assert_answer::<LkPostponed>(text, &expected);
    }
}

#[test]
fn the_lazy_variants_agree_with_the_original() {
    assert_most_ended(&Random::<Lk>::new(300).agrees_with::<LkOpt>().unwrap());
    assert_most_ended(&Random::<Lk>::new(300).agrees_with::<LkPostponed>().unwrap());
}

#[test]
fn an_assignment_gives_the_old_value_with_its_own_environment() {
    assert_answer::<CeskExt>("((λ (x) ((set! x #f) #f)) ((λ (a) (λ (u) a)) #f))", "#f");
}

#[test]
fn callcc_reifies_the_tail_of_its_frame() {
    assert_answer::<CeskExt>("(callcc (λ (k) k))", "continuation");
    assert_answer::<CeskExt>("(callcc (callcc (λ (k) k)))", "continuation");
    assert_eq!(CeskExt::run(&CeskExt::parse("(callcc (callcc (λ (k) k)))").unwrap()).steps, 8);
    assert_answer::<CeskExt>("(callcc callcc)", "continuation");
}

#[test]
fn applying_false_is_an_error() {
    assert_answer::<CeskExt>("(#f #f)", "error not_a_function");
    assert_answer::<CeskExt>("(callcc #f)", "error not_a_receiver");
}

#[test]
fn the_collector_keeps_a_target_of_assignment_and_a_reified_continuation() {
    assert_answer::<CeskExt>("(callcc (λ (k) (set! k #f)))", "continuation");
    assert_answer::<CeskExt>("((callcc (λ (k) k)) #f)", "error not_a_function");
}

#[test]
fn flat_closures_share_an_assigned_variable() {
    assert_answer::<CeskExt>("((λ (x) ((λ (u) x) ((λ (w) (set! x #f)) #f))) (λ (y) y))", "#f");
}

#[test]
fn annotated_code_cannot_grant_itself_a_permission() {
    let program = Cm::parse("((λ (u) (grant (disk) (test (disk) u fail))) (λ (y) y))").unwrap();
    assert_eq!(answer(&Cm::run(&annotate(&program, &["disk"])).outcome), "closure at 1:46");
    let untrusted = annotate(&program, &["net"]);
    assert_eq!(answer(&Cm::run(&untrusted).outcome), "fail");
    assert_eq!(at(&Cm::analyze(&untrusted, Context::Zero).rules(), "1:23"), ["deny"]);
}

#[test]
fn annotating_with_every_permission_changes_no_answer() {
    let tally = Random::<Cm>::new(300)
        .holds(|program, run| {
            let annotated =
                Run::new(&annotate(program, &["p", "q"]), Stage::Written).limits(Limits::default().steps(1000));
            matches!(run.outcome, Outcome::Limit(_)) || { annotated }.finish().outcome == run.outcome
        })
        .unwrap();
    assert_most_ended(&tally);
}

#[test]
fn the_annotator_takes_a_deep_program() {
    let text = format!("{}x{}", "(λ (x) ".repeat(100_000), ")".repeat(100_000));
    assert_eq!(annotate(&Cm::parse(&text).unwrap(), &[]).to_string().matches("frame").count(), 100_000);
}
