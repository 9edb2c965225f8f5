//! Findings as people act on them: their rank and wording, dormant code, allowances and baselines.

use crate::support::aam;
use serde_json::{Value, json};
use std::path::PathBuf;

/// An analysis cannot tell which way this test goes.
const COIN: &str = "(= 0 (random 2))";

fn short(machine: &str, flags: &str, program: &str) -> Vec<String> {
    let output = aam(&format!("analyze -m {machine} --format short {flags} -"), program.replace("COIN", COIN));
    output.stdout.lines().map(|line| line.trim_start_matches("<stdin>:").to_owned()).collect()
}

fn status(flags: &str, program: &str) -> i32 {
    aam(&format!("analyze -m scheme {flags} -"), program.replace("COIN", COIN)).status
}

fn stored(name: &str, text: &str) -> PathBuf {
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, text).unwrap();
    path
}

const ONE_BAD_CALL: &str = "(define (twice x) (* 2 x))\n(twice 1)\n(if COIN (twice 'a))";
const MERGED: &str = "(define v (vector 1 'a))\n(+ 1 (vector-ref v (random 2)))";

#[test]
fn a_failure_from_one_call_is_likely_and_points_at_that_call() {
    let program = ONE_BAD_CALL.replace("COIN", COIN);
    let finding = &aam("analyze -m scheme --format json -", &program).json()["findings"][0];
    assert_eq!(
        [&finding["certainty"], &finding["likely"], &finding["call"]],
        [&json!("possible"), &json!(true), &json!("3:22")]
    );
    assert!(
        aam("analyze -m scheme -", program).stdout.contains("fails whenever the call (twice 'a) at 3:22 leads here")
    );
}

#[test]
fn a_value_that_nothing_can_use_is_likely() {
    let program = "(define v (vector (if COIN '(1))))\n(car (vector-ref v 0))";
    assert_eq!(
        short("scheme", "", program),
        ["2:1: likely[wrong_type]: wrong type: `car` is given unspecified; it takes a pair"]
    );
}

#[test]
fn each_word_of_deny_covers_its_own_kinds() {
    let words = ["definite", "likely", "possible", "raised", "dormant", "needless"];
    for (program, expected) in [
        ("(car 1)", [1, 1, 1, 0, 0, 0]),
        (ONE_BAD_CALL, [0, 1, 1, 0, 0, 0]),
        (MERGED, [0, 0, 1, 0, 0, 0]),
        ("(error \"no\")", [0, 0, 0, 1, 0, 0]),
        ("(define (f) (car 1))", [0, 0, 0, 0, 1, 0]),
        ("1 ; aam: allow(wrong_type)", [0, 0, 0, 0, 0, 1]),
    ] {
        assert_eq!(words.map(|word| status(&format!("--deny={word}"), program)), expected, "{program}");
    }
}

#[test]
fn a_screen_has_the_likely_findings_first_joins_those_of_one_origin_and_counts_the_rest() {
    let merges = "(+ 1 (vector-ref v (random 2)))\n".repeat(150);
    let program = format!("(define v (vector 1 'a))\n{merges}(define (f x) x)\n(if {COIN} (f))\n(if {COIN} (f 1 2))");
    let text = aam("analyze -m scheme -", program).stdout;
    let first = text.split("\n\n").nth(1).unwrap();
    assert!(first.starts_with("error[wrong_count]") && first.contains("from the same origin, at 154:22"), "{text}");
    // Of the first hundred, one is told in full and six by their positions.
    assert!(text.contains("and 93 more") && text.contains("not shown: 50 possible wrong_type\n"), "{text}");
}

#[test]
fn a_message_has_the_written_name_the_expectation_and_only_the_values_at_fault() {
    for (program, message) in [
        ("(define (area w h) (* w h)) (area 2)", "wrong number of arguments: `area` takes 2 arguments and is given 1"),
        (
            "(define f (lambda (a . b) a)) (f)",
            "wrong number of arguments: `f` takes at least 1 argument and is given 0",
        ),
        ("(car 1 2)", "wrong number of arguments: `car` takes 1 argument and is given 2"),
        ("(< (vector-ref (vector 0 1 10 20 'x) (random 4)) 5)", "wrong type: `<` is given x; it takes a number"),
        ("(caddr '(1))", "wrong type: `caddr` is given (); it takes a pair"),
        ("(map car '(1))", "wrong type: `car` is given 1; it takes a pair"),
        ("(define width 1) widht", "`widht` is not defined; did you mean `width`?"),
    ] {
        let lines = short("scheme", "", program);
        assert!(lines.len() == 1 && lines[0].ends_with(&format!("]: {message}")), "{program}: {lines:?}");
    }
    assert!(short("scheme", "", "(display 1 (current-input-port))")[0].contains("`display` is given"));
}

#[test]
fn a_path_tells_each_place_once() {
    let program = "(define (walk x n) (if (= n 0) x (walk (cdr x) (- n 1))))\n(walk (list 1 2) (random 9))";
    let reasons = aam("why -m scheme --at 1:40 --format json -", program).json();
    let path = reasons["others"][0]["path"].as_array().unwrap();
    assert!(path.iter().enumerate().all(|(index, stop)| !path[..index].contains(stop)), "{path:?}");
    assert_eq!(path.last().unwrap(), "1:40");
}

#[test]
fn code_that_nothing_calls_is_checked() {
    let program =
        "(define (area w h) (* w h))\n(define (a xs) (lenght xs))\n(define (b y) (area y))\n(define (c y) (+ y \"s\"))";
    assert_eq!(
        short("scheme", "", program),
        [
            "2:17: dormant[unbound]: `lenght` is not defined; did you mean `length`?",
            "3:15: dormant[wrong_count]: wrong number of arguments: `area` takes 2 arguments and is given 1",
            "4:15: dormant[wrong_type]: wrong type: `+` is given \"s\"; it takes a number",
        ]
    );
    assert!(aam("analyze -m scheme -", program).stdout.contains("4 forms never reached, on 4 of 4 lines"));
    let lines = short("lua", "", "local M = {}\nfunction M.up(s) return string.uper(s) end\nreturn M");
    assert!(
        lines.len() == 1 && lines[0].starts_with("2:36: dormant[call_error]") && lines[0].ends_with("`upper`?"),
        "{lines:?}"
    );
    assert!(short("lua", "", "local function f() return nowhere.x end")[0].starts_with("1:34: dormant[index_error]"));
}

#[test]
fn code_that_some_caller_could_use_has_no_dormant_finding() {
    for (machine, program) in [
        ("scheme", "(define (f x) (if (pair? x) (car x) (+ x 1)))"),
        ("scheme", "(define (f x) (if (pair? x) (car x) x)) (f 5)"),
        ("scheme", "(define port #f) (define (log x) (if port (display x port)))"),
        ("scheme", "(define (hook) 1) (define (set) (set! hook (lambda (x) x))) (define (use) (hook 1))"),
        ("scheme", "(define (f) (define a (lambda () b)) (define c (a)) (define b 1) c) (define (g) (error \"no\"))"),
        ("lua", "local function f() if setfenv then setfenv(1, {}) end coroutine.yield(1) end"),
        ("lua", "local M = {x = 1} function M.init() M.t = {} end function M.get() return M.t.x, ('a'):rep(2) end"),
    ] {
        assert_eq!(short(machine, "", program), [""; 0], "{program}");
    }
}

#[test]
fn a_comment_allows_a_rule_on_its_line_or_the_next() {
    for (machine, program) in [
        ("scheme", "(car 1) ; aam: allow(wrong_type)"),
        ("scheme", "; aam: allow(wrong_type)\r\n; since it is a test\r\n(car 1)"),
        ("lua", "local t\nprint(t.x) -- aam: allow(index_error)"),
    ] {
        assert_eq!(short(machine, "", program), [""; 0], "{program}");
    }
    assert_eq!(short("scheme", "", "(car \"aam: allow(wrong_type)\")").len(), 1);
    assert_eq!(
        short("scheme", "", "(display 1) ; aam: allow(wrong_type, typo)\n(car 1)")[1..],
        [
            "1:26: needless[needless_allow]: there is no finding `wrong_type` here to allow",
            "1:38: needless[needless_allow]: `typo` is no rule of this machine's findings",
        ]
    );
}

#[test]
fn a_flag_turns_a_rule_off() {
    assert_eq!(status("--deny --allow wrong_type", "(car 1)"), 0);
    let refused = aam("analyze -m scheme --allow wrong_tpye -", "1");
    assert!(refused.status == 2 && refused.stderr.contains("did you mean `wrong_type`?"));
}

#[test]
fn a_baseline_survives_edits_elsewhere_and_hides_nothing_new() {
    let old = "(define (f) (car 1))\n(define (g) (cdr 1))";
    let file = stored("written.json", &aam("analyze -m scheme --format baseline -", old).stdout);
    let since = |program| short("scheme", &format!("--baseline {}", file.display()), program);
    assert_eq!(since("; new\n(define (renamed)\n  (cdr   1))\n(define (f) (car 1))"), [""; 0]);
    let lines = since("(define (e) (car 1))\n(define (f) (car 1))\n(define (g) (cdr 1))");
    assert!(lines.len() == 1 && lines[0].starts_with("1:13:"), "{lines:?}");
}

#[test]
fn a_baseline_of_version_1_is_read() {
    let entry = r#"{"file":"<stdin>","form":"(car 1)","likely":true,"line":"(car 1)","rule":"wrong_type","within":""}"#;
    let text = format!("\u{feff}{{\"format\":\"aam-baseline\",\"version\":1,\"findings\":[\r\n{entry}\r\n]}}");
    let with = |name, text: &str| status(&format!("--deny --baseline {}", stored(name, text).display()), "(car 1)");
    assert_eq!(with("first.json", &text), 0);
    // The finding has become likely since.
    assert_eq!(with("weaker.json", &text.replace("true", "false")), 1);
    assert_eq!([with("later.json", &text.replace(":1,", ":2,")), with("cut.json", &text[..40])], [2, 2]);
}

#[test]
fn signatures_have_the_kinds_of_parameters_and_results() {
    for (machine, program) in [
        ("scheme", "(define (area w h) (* w h)) (area 1 2)"),
        ("scheme", "(define area (lambda (w h) (* w h))) (area 1 2)"),
        ("lua", "local function area(w, h) return w * h end print(area(1, 2))"),
        ("lua", "local t = { area = function(w, h) return w * h end } print(t.area(1, 2))"),
    ] {
        let text = aam(&format!("analyze -m {machine} --show signatures -"), program).stdout;
        assert!(text.ends_with("  area : (number, number) -> number\n"), "{text}");
    }
}

#[test]
fn sarif_has_what_code_scanning_asks_for() {
    let log = |program: &str| {
        let file = stored("scanned.scm", &program.replace("COIN", COIN));
        let detour = file.parent().unwrap().join("./scanned.scm");
        aam(&format!("analyze --format sarif {}", detour.display()), "").json()["runs"][0].clone()
    };
    let (run, text) = (log(ONE_BAD_CALL), |value: &Value| value["text"].as_str().unwrap().to_owned());
    let (rule, result) = (&run["tool"]["driver"]["rules"][0], &run["results"][0]);
    assert!(text(&rule["fullDescription"]).contains("wrong_type") && text(&rule["help"]).contains("allow(wrong_type)"));
    assert!(text(&result["message"]).contains("[a is made here](0)") && result["relatedLocations"][0]["id"] == 0);
    assert!(result["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap().len() > 2);
    assert!(!result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"].as_str().unwrap().contains("/./"));
    assert!(result["partialFingerprints"].is_object());
    assert_eq!(
        log(&format!("\n\n1 {ONE_BAD_CALL}"))["results"][0]["partialFingerprints"],
        result["partialFingerprints"]
    );
    assert_eq!(text(&log("(error \"\")")["results"][0]["message"]).lines().next(), Some("raised"));
}
