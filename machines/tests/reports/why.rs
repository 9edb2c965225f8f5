use crate::{aam, analyze};
use serde_json::{Value, json};

fn why(flags: &str, at: &str, program: &str) -> Value {
    aam(&format!("why {flags} --at {at} --format json -"), program).json()
}

/// Whether a path starts and ends as wanted, and has the other positions in order.
#[track_caller]
fn assert_passes(reason: &Value, wanted: &[&str]) {
    let path: Vec<&str> = reason["path"].as_array().unwrap().iter().map(|at| at.as_str().unwrap()).collect();
    let mut rest = path.iter();
    assert!(wanted.iter().all(|at| rest.any(|own| own == at)), "{path:?}");
    assert_eq!((path.first(), path.last()), (wanted.first(), wanted.last()));
}

#[test]
fn a_path_passes_every_binder_in_every_machine() {
    let program = "((lambda (f) ((lambda (g) (g g)) f)) (lambda (y) y))";
    for machine in ["cek", "lk", "lk-postponed", "cesk-ext", "ceshk", "cm", "scheme"] {
        for context in ["auto", "0cfa", "kcfa:1", "mcfa:1", "paper:1"] {
            let reasons = why(&format!("-m {machine} --context {context}"), "1:27", program);
            assert_eq!(reasons["values"][0]["value"]["at"], "1:38", "{machine}");
            assert_passes(&reasons["values"][0], &["1:38", "1:11", "1:24", "1:27"]);
        }
    }
}

#[test]
fn a_path_goes_through_data_and_tests() {
    let program =
        "(define p (cons (lambda () 1) 2))\n(define (use x) (if (procedure? x) (x) x))\n(use (car p))\n(use 3)";
    let reasons = why("-m scheme", "2:36", program);
    assert_eq!(reasons["values"].as_array().unwrap().len(), 1);
    assert_passes(&reasons["values"][0], &["1:17", "1:11", "3:6", "2:14", "2:36"]);
}

#[test]
fn a_lazy_variable_is_asked_for_what_it_returns() {
    let program = "((lambda (x) x) ((lambda (y) y) (lambda (z) z)))";
    assert_eq!(why("-m lk", "1:14", program), why("-m lk --engine fast", "1:14", program));
    assert_eq!(why("-m lk", "1:14", program)["values"][0]["value"]["at"], "1:33");
}

#[test]
fn a_merge_is_marked_and_a_finer_context_removes_the_false_flow() {
    let program = "(define (id x) x)\n(id (lambda () 1))\n((id (lambda () 2)))";
    let by_default = why("-m scheme", "3:1", program);
    let [only] = by_default["values"].as_array().unwrap().as_slice() else { panic!("{by_default}") };
    assert_passes(only, &["3:6", "1:13", "3:1"]);
    let reasons = why("-m scheme --context 0cfa", "3:1", program);
    let [false_flow, true_flow] = reasons["values"].as_array().unwrap().as_slice() else { panic!("{reasons}") };
    assert_passes(false_flow, &["2:5", "1:13", "3:1"]);
    assert_eq!((&false_flow["merges"], &false_flow["removed_by"]), (&json!(["1:13"]), &json!("mcfa:1")));
    assert_eq!((&true_flow["kept_by"], &true_flow["removed_by"]), (&json!(["mcfa:1", "mcfa:2"]), &json!(null)));
    let text = aam("why -m scheme --context 0cfa --at 3:1 -", program).stdout;
    assert!(
        text.contains("x  <- merges with 1 other value") && text.contains("`--context mcfa:1` removes it"),
        "{text}"
    );
}

#[test]
fn offending_values_variables_and_continuations_have_paths() {
    let program = "(define (first l) (car l))\n(first 5)";
    let reasons = why("-m scheme", "1:19", program);
    let five = reasons["others"].as_array().unwrap().iter().find(|own| own["value"]["text"] == "5").unwrap();
    assert_passes(five, &["2:8", "1:16", "1:19"]);
    assert_passes(&why("-m scheme", "1:24", program)["values"][0], &["2:8", "1:16", "1:24"]);
    let jump = why("-m cesk-ext", "1:21", "(callcc (lambda (k) (k #f)))");
    assert_passes(&jump["values"][0], &["1:1", "1:18", "1:21"]);
}

#[test]
fn every_callee_of_the_samples_is_explained() {
    for (machine, program) in [
        ("cek", include_str!("../../samples/cek/church.cek")),
        ("lk", include_str!("../../samples/lk/sharing.lk")),
        ("ceshk", include_str!("../../samples/ceshk/nested.ceshk")),
    ] {
        let flags = format!("-m {machine}");
        for (at, callees) in analyze(&flags, program)["calls"].as_object().unwrap() {
            let reasons = why(&flags, at, program);
            let reasons = reasons["values"].as_array().unwrap();
            assert_eq!(&reasons.iter().map(|own| own["value"].clone()).collect::<Value>(), callees);
            reasons.iter().for_each(|own| assert_passes(own, &[own["value"]["at"].as_str().unwrap(), at]));
        }
    }
}

#[test]
fn a_position_must_start_an_expression() {
    let program = "(lambda (x) (x x))";
    assert_eq!(aam("why -m cek --at 1:13 -", program).stdout, "(x x) at 1:13 is never reached\n");
    for (at, cause) in
        [("1:12", "the nearest is (x x) at 1:13"), ("9:9", "no expression starts at 9:9"), ("x", "LINE:COL")]
    {
        let output = aam(&format!("why -m cek --at {at} -"), program);
        assert!(output.status == 2 && output.stderr.contains(cause), "{}", output.stderr);
    }
}

#[test]
fn the_value_at_fault_comes_first() {
    let text = aam("why -m scheme --at 1:15 -", "(define (f x) (string-append \"a\" x)) (f 5)").stdout;
    assert!(text.lines().next().unwrap().ends_with("may fail (wrong_type) on 5"), "{text}");
    assert!(text.contains("besides:\n  it may call string-append, which is made there"), "{text}");
}

#[test]
fn data_that_reads_the_same_is_not_blamed() {
    let types = "(define-record-type a (make-a v) a? (v a-v)) (define-record-type b (make-b v) b? (v b-v))";
    for (calls, maker) in [("(f (make-a 1))\n(f (make-b 2))", "4:4"), ("(f (make-b 2))\n(f (make-a 1))", "3:4")] {
        let program = format!("{types}\n(define (f x) (a-v x))\n{calls}");
        let reasons = why("-m scheme", "2:15", &program);
        let [record] = &reasons["others"].as_array().unwrap()[..] else { panic!("{reasons}") };
        assert_passes(record, &[maker, "2:12", "2:15"]);
        assert!(aam("analyze -m scheme -", &program).stdout.contains(&format!("comes from (make-b 2) at {maker}")));
    }
}
