//! The samples' answers come from Racket, by `confirm.rkt`. Those of text syntax, and the analyses', are worked out on
//! paper.

use super::*;
use aam_machines::*;
use std::collections::BTreeSet;

fn assert_samples<M: Machine>(machine: &str, seeds: u64) {
    let files: Vec<_> = std::fs::read_dir(format!("../machines/samples/{machine}")).unwrap().collect();
    assert!(files.len() >= 2);
    for file in files {
        let text = std::fs::read_to_string(file.unwrap().path()).unwrap();
        let stated = text.lines().find_map(|line| Some(line.split_once(" answer: ")?.1)).unwrap();
        let program = Program::<M>::parse(&text).unwrap();
        let found = (0..seeds).map(|seed| answer(&Run::new(&program, Stage::Written).seed(seed).finish().outcome));
        assert_eq!(found.collect::<BTreeSet<_>>(), stated.split(" or ").map(String::from).collect(), "{text}");
        assert_covered::<M>(&text);
    }
}

#[test]
fn the_samples_give_their_answers() {
    assert_samples::<CeskExt>("cesk-ext", 1);
    assert_samples::<Iswim>("iswim", 1);
    assert_samples::<Imp>("imp", 1);
    assert_samples::<ShiftReset>("shift-reset", 1);
    assert_samples::<Effects>("effects", 1);
    assert_samples::<Objects>("objects", 1);
    assert_samples::<Blame>("blame", 1);
    assert_samples::<DynamicScope>("dynamic-scope", 1);
    assert_samples::<Amb>("amb", 1000);
    assert_samples::<Curly>("curly", 1);
    assert_samples::<Prototypes>("prototypes", 1);
    assert_samples::<Taint>("taint", 1);
    assert_samples::<Bytecode>("bytecode", 1);
}

#[test]
fn a_division_by_zero_is_found_where_it_is() {
    assert_eq!(errors(&analyze::<Iswim>(&sample("iswim", "average"))), ["3:38 division_by_zero"]);
    assert_eq!(errors(&analyze::<Iswim>(&sample("iswim", "factorial"))), [""; 0]);
    assert_eq!(run::<Iswim>("(/ -9223372036854775808 -1)"), "error overflow");
}

#[test]
fn an_operation_reaches_only_its_own_handler() {
    let analysis = analyze::<Effects>(&sample("effects", "forward"));
    assert_eq!(errors(&analysis), [""; 0]);
    assert_eq!(at(&analysis.facts("handlers"), "3:20"), ["clause at 7:3"]);
    assert_eq!(at(&analysis.facts("handlers"), "3:36"), ["clause at 5:11"]);
}

#[test]
fn the_call_graph_of_objects_follows_what_receivers_point_to() {
    let analysis = analyze::<Objects>(&sample("objects", "shapes"));
    assert_eq!(at(&analysis.facts("receivers"), "5:29"), ["object at 3:15", "object at 4:18"]);
    assert_eq!(at(&analysis.calls(), "5:29"), ["method at 3:29", "method at 4:40"]);
    assert_eq!(at(&analysis.calls(), "7:6"), ["method at 3:29"]);
    // `self` is always a Leaper, so the inherited `tick` never reaches the inherited `step`.
    assert_eq!(at(&analyze::<Objects>(&sample("objects", "override")).calls(), "5:53"), ["method at 7:18"]);
}

#[test]
fn the_analysis_tells_which_casts_can_never_fail() {
    assert_eq!(errors(&analyze::<Blame>(&sample("blame", "safe"))), [""; 0]);
    assert_eq!(errors(&analyze::<Blame>(&sample("blame", "context"))), ["4:15 blame_context"]);
    assert_eq!(errors(&analyze::<Blame>(&sample("blame", "term"))), ["3:2 blame_term"]);
}

#[test]
fn dynamic_scope_keeps_a_binding_that_no_syntax_mentions() {
    let program = DynamicScope::parse(&sample("dynamic-scope", "caller")).unwrap();
    for engine in Engine::ALL {
        for context in [Context::Zero, Context::Mcfa(1)] {
            assert_eq!(texts(&Analyzer::new(context).engine(*engine).analyze(&program).results()), ["2"]);
        }
    }
}

#[test]
fn an_analysis_takes_every_choice() {
    let analysis = analyze::<Amb>("(amb 1 (amb) 3)");
    assert_eq!((texts(&analysis.results()), analysis.outcomes()), (texts(&[1, 3]), vec!["fail", "value"]));
}

#[test]
fn letrec_leaves_other_variables_to_flat_closures() {
    // At m = 1 the inner function gets a copy of `x` in the context of its own call, where both meet.
    let text = "(letrec ((make (lambda (x) (lambda () x))))
                  (let ((call (lambda (f) (f)))) (begin (call (make 1)) (call (make 2)))))";
    let program = Iswim::parse(text).unwrap();
    assert_eq!(texts(&Iswim::analyze(&program, Context::Mcfa(1)).results()), ["1", "2"]);
    assert_eq!(texts(&Iswim::analyze(&program, Context::Mcfa(2)).results()), ["2"]);
}

#[test]
fn a_counted_loop_over_an_array_is_safe() {
    assert_eq!(Curly::analyze(&Curly::parse(&sample("curly", "fill")).unwrap(), Context::Auto).outcomes(), ["value"]);
    assert_eq!(errors(&analyze::<Curly>(&sample("curly", "overrun"))), ["6:4 bad_store"]);
}

#[test]
fn a_stack_that_runs_dry_is_found_and_a_jump_needs_its_label() {
    assert_eq!(errors(&analyze::<Bytecode>(&sample("bytecode", "underflow"))), ["7:9 underflow"]);
    assert_eq!(errors(&analyze::<Bytecode>(&sample("bytecode", "sum"))), [""; 0]);
    assert_eq!(Bytecode::parse("top: push 1\njump tip").unwrap_err().to_string(), "2:6: unbound variable `tip`");
}
