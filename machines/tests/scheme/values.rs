//! What even the plain engine knows of ports, operands and the shape of data.

use aam_machines::Scheme;
use aam_runtime::{Analyzer, Context, Engine, Random, Verdict};

use crate::parse;

/// The rules of the findings, of an analysis that covers the run.
fn findings(text: &str) -> Vec<String> {
    let (program, analyzer) = (parse(text), Analyzer::new(Context::Zero).engine(Engine::Fast));
    let verdict = analyzer.check(&program);
    assert!(matches!(verdict, Verdict::Covered(_)), "{text}: {verdict:?}");
    analyzer.analyze(&program).findings().iter().map(|finding| finding.rule.to_string()).collect()
}

fn assert_pair(works: &str, fails: &str, rule: &str) {
    assert_eq!(findings(works), [""; 0], "{works}");
    assert_eq!(findings(fails), [rule], "{fails}");
}

#[test]
fn a_primitive_with_valid_operands_has_no_finding() {
    for (works, fails) in [
        ("(random 6)", "(random 0)"),
        ("(make-string 3 #\\*)", "(make-string -3 #\\*)"),
        ("(make-string 2 (string-ref \"ab\" 1))", "(make-string 3 (string-ref \"ab\" 2))"),
        ("(< (expt 2 10) 5)", "(expt 0 -1)"),
        ("(arithmetic-shift 1 70)", "(arithmetic-shift 1.5 70)"),
        ("(< (/ (random 6) 2) 1)", "(/ 2 (- 1 1))"),
        ("(substring \"abc\" 1 3)", "(substring \"abc\" 2 1)"),
    ] {
        assert_pair(works, fails, "bad_argument");
    }
}

#[test]
fn an_effect_is_approximated_on_every_operand() {
    for (first, second) in [(0, 6), (6, 0)] {
        let text = format!("(define (roll n) (random n)) (roll (if (eof-object? (peek-char)) {first} {second}))");
        let program = parse(&text);
        let analysis = Analyzer::new(Context::Zero).engine(Engine::Fast).analyze(&program);
        assert_eq!(analysis.outcomes(), ["error", "value"], "{text}");
    }
}

#[test]
fn only_a_port_that_is_closed_has_a_finding() {
    let ports = "(define p (open-output-string)) (define q (open-output-string)) (define r (open-input-string \"a\"))";
    for (works, fails) in [
        ("(close-port q) (display 1 p) (newline p) (get-output-string q)", "(close-port p) (display 1 p)"),
        ("(write 1 (current-output-port)) (newline (current-error-port))", "(write 1 r)"),
        ("(close-port p) (peek-char r) (read-char r) (read-line r)", "(close-port r) (read-char r)"),
        ("(close-port (current-output-port)) (display 1)", "(read-char p)"),
        ("(call-with-output-string (lambda (port) (write-char #\\a port)))", "(get-output-string r)"),
    ] {
        assert_pair(&format!("{ports} {works}"), &format!("{ports} {fails}"), "bad_argument");
    }
}

#[test]
fn a_port_is_one_object_with_a_direction() {
    let run = Scheme::run(&parse(
        "(define p (open-output-string)) (define r (open-input-string \"\")) (close-port r)
         (list p r (eq? p p) (equal? p (open-output-string)) (input-port? r) (output-port? r)
               (input-port-open? r) (output-port-open? p) (output-port-open? (current-output-port)))",
    ));
    assert_eq!(run.value().unwrap().to_string(), "(#<output-port> #<input-port> #t #f #t #f #f #t #t)");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_that_the_analysis_assumes_away() {
    let program = parse("(define p (open-output-file \"/dev/full\"))\n(display 1 p)\n(flush-output-port p)");
    let analyzer = Analyzer::new(Context::Zero);
    let Verdict::Assumed { run, at, .. } = analyzer.check(&program) else { panic!("nothing is assumed") };
    assert_eq!(at.to_string(), "3:1");
    assert!(matches!(run.outcome, aam_runtime::Outcome::Error(_)), "{run:?}");
    let places: Vec<_> = analyzer.analyze(&program).findings().iter().map(|finding| finding.at.to_string()).collect();
    assert_eq!(places, ["1:11"]);
}

#[test]
fn a_rest_list_keeps_its_shape_by_default() {
    let rest = "(define (f . rest) (+ (car rest) (string-length (cadr rest))))";
    let count = |call| Scheme::analyze(&parse(&format!("{rest} {call}")), Context::Zero).findings().len();
    assert_eq!((count("(f 1 \"a\" 'b)"), count("(f 1 'b \"a\")")), (0, 1));
}

#[test]
fn data_keeps_its_shape() {
    let long = "(define x (list 'a 'b 'c 'd 'e 'f 'g 8 'i))";
    assert_pair(&format!("{long} (- (cadddr (cddddr x)))"), &format!("{long} (- (caddr (cddddr x)))"), "wrong_type");
    let table = format!("(define row (car '({})))", "(name 1 \"text\") ".repeat(20));
    assert_pair(&format!("{table} (- (cadr row))"), &format!("{table} (- (caddr row))"), "wrong_type");
    assert_pair("(vector-ref '#(a b c) 2)", "(vector-ref '#(a b c) 3)", "bad_index");
}

#[test]
fn quoted_vectors_that_share_a_maker_keep_their_own_elements() {
    for length in [0, 1, 3, 40, 41] {
        let vector =
            |row: usize| format!("#({})", (row..row + length).map(|n| n.to_string()).collect::<Vec<_>>().join(" "));
        let rows = format!("({})", (0..7).map(vector).collect::<Vec<_>>().join(" "));
        assert_eq!(crate::result(&format!("'{rows}")), rows);
    }
    let (rows, others) = ("'#(1 2) ".repeat(6), "'#(a b) ".repeat(6));
    assert_pair(
        &format!("{rows} {others} (- (vector-ref '#(3 4) 1))"),
        &format!("{rows} (- (vector-ref '#(c d) 1))"),
        "wrong_type",
    );
}

#[test]
fn the_lattices_keep_their_laws() {
    Random::<Scheme>::new(1).soundness().unwrap();
}
