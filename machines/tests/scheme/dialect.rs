//! What Guile cannot confirm. Each expected value follows from R5RS, R7RS or docs/scheme.md.

use std::fs;

use aam_machines::Scheme;
use aam_runtime::{Analyzer, Context, Outcome, Verdict};

use crate::loading::folder;
use crate::{parse, result};

#[test]
fn complex_numbers_may_be_exact() {
    assert_eq!(
        result("(list (sqrt -4) (* +i +i) (/ 1+2i 3+4i) (exact? 1/2+i) (magnitude 3+4i) (expt +i 3))"),
        "(+2i -1 11/25+2/25i #t 5 -i)"
    );
}

/// The expected values are Racket's.
#[test]
fn inverse_sines_leave_the_real_line_without_cancelling() {
    for (call, expected) in [
        ("(asin 2)", "1.5707963267948966-1.3169578969248166i"),
        ("(acos -2)", "3.141592653589793-1.3169578969248166i"),
        ("(asin 3+4i)", "0.6339838656391766+2.305509031243477i"),
        ("(asin -9223372036854775808)", "-1.5707963267948966+44.361419555836505i"),
        ("(acos 1e20)", "0.0+46.74484904044086i"),
    ] {
        assert_eq!(result(&format!("(< (magnitude (- {call} {expected})) 1e-9)")), "#t", "{call}");
    }
}

#[test]
fn quoted_data_is_mutable_and_made_once() {
    assert_eq!(result("(define (f) '(1)) (set-car! (f) 2) (list (f) '(1))"), "((2) (1))");
    assert_eq!(result("(define (f) \"a\") (string-set! (f) 0 #\\b) (list (f) \"a\")"), "(\"b\" \"a\")");
}

#[test]
fn datum_labels_share_and_cycle() {
    assert_eq!(
        result("(let ((x '(#0=(a) #0#))) (list (eq? (car x) (cadr x)) '#1=(b . #1#) '#2=#(#2#)))"),
        "(#t #0=(b . #0#) #1=#(#1#))"
    );
}

#[test]
fn a_body_may_mix_definitions_and_expressions() {
    assert_eq!(result("(define ((adder a) b) (set! a (+ a 1)) (define c (+ a b)) c) ((adder 1) 2)"), "4");
    assert_eq!(result("(letrec ((a b) (b 1)) a)"), "error");
}

#[test]
fn assigning_a_builtin_leaves_the_others_alone() {
    assert_eq!(result("(define (f x) (car x)) (set! car cdr) (list (f '(1 2)) (cadr '(1 2)))"), "((2) 2)");
}

#[test]
fn the_extra_names_exist() {
    let program = "(list (add1 1) (sub1 1) (assert #t) (time 3) (bitwise-and 12 10) (bitwise-ior 12 10) (bitwise-xor 12 10)
        (bitwise-not 0) (arithmetic-shift 1 70) (arithmetic-shift -5 -1) (fl+ (->fl 1) (flsqrt 4.)) (fl< 1. 2.) (< -1 (random 5) 5))";
    assert_eq!(result(program), "(2 0 #t 3 8 14 6 -1 1180591620717411303424 -3 3.0 #t #t)");
}

#[test]
fn the_librarys_own_names_are_hidden() {
    for program in ["(%tag a)", "(%given (pair? '(1)) 1)", "(%depth '())", "(%values 1)", "%who"] {
        assert_eq!(result(program), "error", "{program}");
    }
}

#[test]
fn a_closed_string_port_takes_no_more() {
    let port = "(define p (open-output-string)) (write 1 p) (close-port p) (close-port p)";
    assert_eq!(result(&format!("{port} (list (output-port-open? p) (get-output-string p))")), "(#f \"1\")");
    assert_eq!(result(&format!("{port} (write 2 p)")), "error");
}

#[test]
fn a_variable_named_like_the_ellipsis_is_no_ellipsis() {
    assert_eq!(
        result("(let ((... 0)) (let-syntax ((m (syntax-rules () ((_ a ...) (list ... a))))) (m 1 2)))"),
        "(2 1)"
    );
}

#[test]
fn folding_case_may_change_a_length() {
    assert_eq!(result("(list (string-foldcase \"Straße\") (char-foldcase #\\ς))"), "(\"strasse\" #\\σ)");
}

/// `let` is a call of a `lambda`, so each return into it makes new variables: 11 and 11.
#[test]
fn a_let_that_is_entered_again_binds_anew() {
    let program = "(define k #f) (define n 0)
        (let ((a 1) (b (call/cc (lambda (c) (set! k c) 0)))) (set! a (+ a 10)) (set! n (+ n a)) (if (= b 0) (k 1) n))";
    assert_eq!(result(program), "22");
}

/// R7RS 4.2.7: with no clause that applies, the object is raised again where it was first raised.
#[test]
fn a_guard_that_declines_goes_back_in() {
    let program = "(guard (e (#t (display e))) (guard (e (#f 0))
        (dynamic-wind (lambda () (display \"<\")) (lambda () (raise 'up)) (lambda () (display \">\")))))";
    assert_eq!(Scheme::run(&parse(program)).output, "<><>up");
}

#[test]
fn a_first_line_may_name_the_language() {
    assert_eq!(result("#lang r5rs\n1"), "1");
    assert_eq!(result("#!/usr/bin/env scheme\n1"), "1");
    assert_eq!(result("#!/usr/bin/guile \\\r\n-s\r\n!#\r\n1"), "1");
    assert_eq!(result("#!chez --script\n1"), "1");
    assert_eq!(result("#!fold-case 'A"), "a");
    assert_eq!(result("#| note |#\n#lang planet neil/sicp\n(inc 1)"), "2");
    assert_eq!(result("true"), "error");
    let streams = "#lang sicp\n(define (from n) (cons-stream n (from (inc n))))
        (list true false nil (dec 1) (stream-car (stream-cdr (from 1))) (stream-null? the-empty-stream) (number? (runtime)))";
    assert_eq!(result(streams), "(#t #f () 0 2 #t #t)");
}

#[test]
fn line_endings_and_a_byte_order_mark_change_nothing() {
    let clean = "; comment\n(define größe \"a\nb\")\n\t(car größe)";
    let outcome = |text: &str| match Scheme::run(&parse(text)).outcome {
        Outcome::Error(error) => (error.at.to_string(), error.message),
        other => panic!("{other:?}"),
    };
    assert_eq!(outcome(clean), ("4:2".into(), "wrong type: `car` is given \"a\\nb\"".into()));
    for text in [clean.replace('\n', "\r\n"), clean.replace('\n', "\r"), format!("\u{feff}{clean}")] {
        assert_eq!(outcome(&text), outcome(clean));
    }
}

#[test]
fn eval_shares_the_programs_handlers_and_output() {
    assert_eq!(result("(guard (e (#t e)) (eval '(raise 'up) (scheme-report-environment 5)))"), "up");
    assert_eq!(result("(define x 1) (eval 'x (scheme-report-environment 5))"), "error");
    assert_eq!(Scheme::run(&parse("(eval '(display (list \"a\" 1)) (scheme-report-environment 5))")).output, "(a 1)");
}

#[test]
fn files_are_written_and_read_only_by_a_run() {
    let path = folder("ports", &[]).join("data.txt");
    let program = format!(
        "(define path {path:?})
         (call-with-output-file path (lambda (port) (write '(1 \"a\") port)))
         (define first (with-input-from-file path read))
         (with-output-to-file path (lambda () (display 2)))
         (list first (call-with-input-file path read))"
    );
    assert_eq!(result(&program), "((1 \"a\") 2)");
    fs::remove_file(&path).unwrap();
    assert_eq!(Scheme::analyze(&parse(&program), Context::Zero).outcomes(), ["error", "value"]);
    assert!(!path.exists());
    assert!(matches!(Analyzer::new(Context::Zero).check(&parse(&program)), Verdict::Covered(_)));
}
