use crate::{aam, analyze, command, file, findings};
use serde_json::json;

#[test]
fn a_form_that_can_only_fail_is_definite() {
    for (program, finding) in [
        ("(car 5)", "1:1 wrong_type"),
        ("(define (f x) x) (car (f 5))", "1:18 wrong_type"),
        ("(cadr (list 1))", "1:1 wrong_type"),
        ("(+ 1 'a 2)", "1:1 wrong_type"),
        ("(length 5)", "1:1 wrong_type"),
        ("((lambda (x) x))", "1:1 wrong_count"),
        ("(if (read) (5) 0)", "1:12 not_a_procedure"),
    ] {
        let mut found = findings("-m scheme", program);
        found.retain(|own| !own.contains("bad_argument"));
        assert_eq!(found, [format!("{finding} definite")], "{program}");
    }
}

#[test]
fn a_form_that_may_return_is_possible() {
    for (program, finding) in [
        ("(define (f x) (car x)) (f '(1)) (f 5)", "1:15 wrong_type"),
        ("(define (f g) (g 1)) (f -) (f car)", "1:15 wrong_type"),
        ("(define (f l) (map car l)) (f '()) (f 5)", "1:15 wrong_type"),
        // One expansion of the operand fails, and the other returns.
        (
            "(define-syntax m (syntax-rules () ((_ x e) (begin (let ((x '(1))) e) (let ((x 5)) e))))) (m y (car y))",
            "1:95 wrong_type",
        ),
    ] {
        assert_eq!(findings("-m scheme", program), [format!("{finding} possible")], "{program}");
    }
}

#[test]
fn every_engine_tells_definite_from_possible() {
    let both = "((lambda (call) ((lambda (u) (call #f)) (call (lambda (y) y)))) (lambda (f) (f f)))";
    for engine in ["--engine fast", "--engine widened", "--engine per-state", "--gc"] {
        let flags = format!("-m cesk-ext {engine}");
        let certainty = |program| findings(&flags, program).concat();
        assert!(certainty("(#f #f)").starts_with("1:1 ") && certainty("(#f #f)").ends_with(" definite"));
        assert!(certainty(both).starts_with("1:77 ") && certainty(both).ends_with(" possible"), "{engine}");
        assert_eq!(aam(&format!("check {flags} -"), both).status, 0);
    }
}

#[test]
fn leaving_an_operand_by_a_continuation_is_not_returning() {
    let program = "(call/cc (lambda (k) (5 (if (= (random 2) 0) (k 1) 2))))";
    assert_eq!(findings("-m scheme", program), ["1:22 not_a_procedure definite"]);
    assert_eq!(aam("check -m scheme -", program).status, 0);
}

#[test]
fn guarded_code_has_no_findings() {
    for program in [
        "(define (f x) (if (pair? x) (car x) 0)) (f 1) (f '(1))",
        "(define (len l) (if (null? l) 0 (+ 1 (len (cdr l))))) (len '(1 2 3))",
        "(guard (e (#t 0)) (car 5))",
    ] {
        assert_eq!(findings("-m scheme", program), [""; 0], "{program}");
    }
}

#[test]
fn an_incomplete_analysis_is_sure_of_nothing() {
    let program = "(define (f x) x) (if (file-exists? \"a\") (car (f 5)) (cdr (f (f (f 5)))))";
    let mut has_seen_finding = false;
    for states in 1..analyze("-m scheme", program)["states"].as_u64().unwrap() {
        let report = aam(&format!("analyze -m scheme --max-states {states} --format json -"), program).json();
        assert_eq!((&report["unreached"], &report["single_target"]), (&json!([]), &json!([])));
        for finding in report["findings"].as_array().unwrap() {
            assert_eq!(finding["certainty"], "possible");
            has_seen_finding = true;
        }
    }
    assert!(has_seen_finding);
}

#[test]
fn a_finding_shows_its_value_and_where_that_was_made() {
    let report = aam("analyze -m scheme -", "(define n 5)\n(define (first l) (car l))\n(first n)").stdout;
    for piece in ["1 definite finding", "error[wrong_type]", "<stdin>:2:19", "^^^^^^^", "5 is written at 1:11"] {
        assert!(report.contains(piece), "{piece} in {report}");
    }
}

#[test]
fn dead_code_and_single_targets_are_listed() {
    let program = "(define (unused y) (car y))\n(define (call f) (f 1))\n(call -)\n(if #t (call +) (call *))";
    let report = analyze("-m scheme", program);
    assert_eq!(report["unreached"], json!(["1:20", "4:17"]));
    assert_eq!(report["single_target"], json!(["3:1", "4:8"]));
    assert_eq!(analyze("-m cek", "((lambda (x) x) (lambda (y) (y y)))")["unreached"], json!(["1:29"]));
}

#[test]
fn each_test_of_permissions_is_classified() {
    let check = "(lambda (u) (test (p) u u))";
    let program = format!("((lambda (f) (f (frame () (f (test (p) f f))))) {check})");
    let rules = &analyze("-m cm", &program)["rules"];
    assert_eq!((&rules["1:30"], &rules["1:61"]), (&json!(["deny"]), &json!(["pass", "deny"])));
    let report = aam("analyze -m cm --show choices -", &program).stdout;
    assert!(report.contains("->  always deny, never pass") && report.contains("->  pass or deny"), "{report}");
    assert!(aam("analyze -m cm -", format!("(test (p) {check} fail)")).stdout.contains("always pass, never deny"));
}

#[test]
fn each_throw_has_its_handlers() {
    let program = "(catch (throw (lambda (v) v)) (lambda (h) h))";
    assert_eq!(
        analyze("-m ceshk", program)["facts"],
        json!({"handlers": {"1:8": [{"kind": "closure", "at": "1:31"}]}})
    );
    assert!(
        aam("analyze -m ceshk -", program)
            .stdout
            .contains("handlers\n  1:8  (throw (lambda (v) v))  ->  (lambda (h) h) at 1:31")
    );
}

#[test]
fn only_the_denied_kinds_fail_the_command() {
    let (definite, possible, raised) = ("(car 5)", "(define (f x) (car x)) (f '(1)) (f 5)", "(error \"no\")");
    for (flags, statuses) in [
        ("", [0, 0, 0]),
        ("--deny", [1, 1, 0]),
        ("--deny=definite", [1, 0, 0]),
        ("--deny possible", [1, 1, 0]),
        ("--deny definite,raised", [1, 0, 1]),
    ] {
        let status = |program| aam(&format!("analyze -m scheme {flags} -"), program).status;
        assert_eq!([definite, possible, raised].map(status), statuses, "{flags}");
    }
}

#[test]
fn a_report_says_how_far_the_budget_let_it_refine() {
    let small = analyze("-m scheme", "(car '(1))");
    assert_eq!((&small["refinement"], &small["notes"]), (&json!("full"), &json!([])));
    assert!(analyze("-m scheme --engine fast", "(car '(1))").get("refinement").is_none());

    // With no finding to remove, the budget for contexts is small.
    let call = |n: usize, step: usize, operands: &str| format!("(f{} {operands})", (n * step + step) % 100);
    let procedure = |n| {
        let inner =
            [(37, "(- x 1) y z"), (11, "(- y 1) z x"), (17, "(- z 1) x y")].map(|(step, own)| call(n, step, own));
        format!("(define (f{n} x y z) (if (< y x) {} z))\n", call(n, 1, &inner.join(" ")))
    };
    let large = analyze("-m scheme", &((0..100).map(procedure).collect::<String>() + "(f0 18 12 6)"));
    assert_eq!((&large["refinement"], &large["complete"]), (&json!("partial"), &json!(true)));
    assert!(large["notes"][0].as_str().unwrap().contains("budget"), "{}", large["notes"]);
}

#[test]
fn the_default_report_fits_on_a_screen() {
    let line = |n| {
        format!(
            "(define (f{n} x) (car x)) (f{n} '(1)) (if (= (random 2) 0) (if (= (random 2) 0) (f{n} {n}) (cdr {n})))\n"
        )
    };
    let program: String = (0..1000).map(line).collect();
    let report = aam("analyze -m scheme -", &program).stdout;
    assert!(report.lines().count() <= 40 && report.contains("error[wrong_type]"), "{report}");
    assert!(report.starts_with("<stdin>: 1000 definite findings, 1000 possible") && report.contains("--show likely,"));
    assert_eq!(aam("analyze -m scheme --show possible -", &program).stdout.matches("warning[").count(), 1000);
}

#[test]
fn several_files_are_analyzed_apart() {
    let files =
        [("a.scm", "(define x 1) x"), ("bad.scm", "("), ("b.scm", "x")].map(|(name, text)| file("several", name, text));
    let output = command("analyze --format json").args(&files).output().unwrap();
    let reports = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<serde_json::Value>();
    let found: Vec<_> = reports.map(Result::unwrap).map(|own| (own["file"].clone(), own["outcomes"].clone())).collect();
    assert_eq!(found, [(json!(files[0]), json!(["value"])), (json!(files[2]), json!(["error"]))]);
    assert_eq!(output.status.code(), Some(2));
}

#[test]
fn a_stuck_run_names_the_nearest_rule_and_what_did_not_match() {
    let message = aam("run -m cesk-ext -", "(#f (lambda (x) x))").stderr;
    for piece in
        ["the state is <(lambda (x) x), {}, fn(#f, {}, mt)>", "rule is `call`", "needs `(lambda (x) e)`", "has `#f`"]
    {
        assert!(message.contains(piece), "{piece} in {message}");
    }
}

#[test]
fn many_possible_findings_come_before_all_else() {
    let line = |n| format!("(define (f{n} x) (car x)) (f{n} '(1)) (if (file-exists? \"a\") (f{n} {n}))\n");
    let report = aam("analyze -m scheme -", (0..10).map(line).collect::<String>()).stdout;
    assert!(report.lines().count() <= 40 && report.matches("`car` is given").count() == 10, "{report}");
    assert!(report.contains("\nresults\n") && report.contains("more with --show likely,"), "{report}");
}
