//! What Guile cannot confirm. The numbers are from exact arithmetic to thousands of bits, and the rest from R7RS, R6RS and
//! Unicode's tables.

use std::f64::consts::PI;

use aam_machines::scheme::{Char, Symbol, Text};

use crate::{Random, result};

fn expect(cases: &[(&str, &str)]) {
    for (program, expected) in cases {
        assert_eq!(result(program), *expected, "{program}");
    }
}

#[test]
fn numbers_keep_their_digits_at_any_size() {
    for (program, re, im) in [
        ("(sqrt (/ (expt 10 401) 7))", 1.195228609334394e200, 0.0),
        ("(sqrt (/ -3 (expt 2 1101)))", 0.0, 3.323135227993933e-166),
        ("(log (/ 1 (expt 2 1100)))", -762.4618986159398, 0.0),
        ("(log (- (expt 10 400)))", 921.0340371976183, PI),
        ("(expt (expt 7 500) -0.25)", 2.305393148983617e-106, 0.0),
        ("(* (expt 3 800) 1e-200)", 4.977414122938492e181, 0.0),
        ("(/ 1e-300 (expt 3 -800))", 4.977414122938493e81, 0.0),
        ("(atan (expt 3 800) (expt 2 1268))", 0.7750019048172538, 0.0),
        ("(acos (expt 10 400))", 0.0, 921.7271843781782),
        ("(sqrt -1e20+1.0i)", 5e-11, 10000000000.0),
        ("(sqrt 1.5e308+1.5e308i)", 1.345607733249115e154, 5.573689727459013e153),
        ("(log 0.6+0.8i)", 2.220446049250313e-17, 0.9272952180016123),
        ("(exp 710.0+0.8i)", 1.556439142231316e308, 1.602569752543759e308),
        ("(tan 1.0+300.0i)", 4.819997531428952e-261, 1.0),
        ("(sin 0.8+710.5i)", 1.321095419399768e308, 1.283067160173516e308),
        ("(atan 1e-20+1e-20i)", 1e-20, 1e-20),
        ("(atan 1e200+1e200i)", PI / 2.0, 5e-201),
        ("(asin 1e-20+1e-20i)", 1e-20, 1e-20),
        ("(/ 1e300+2e300i 3e300+4e300i)", 0.44, 0.08),
    ] {
        for (part, expected) in [("real-part", re), ("imag-part", im)] {
            let found: f64 = result(&format!("(inexact ({part} {program}))")).parse().expect(program);
            assert!((found - expected).abs() <= 1e-14 * f64::abs(expected), "{part} of {program} is {found:e}");
        }
    }
    expect(&[
        (
            "(list (expt -1.0 (+ (expt 2 60) 1)) (expt -0.0 (+ (expt 2 70) 1)) (expt -2.0 (expt 2 70)))",
            "(-1.0 -0.0 +inf.0)",
        ),
        (
            "(let ((huge (expt 10 400))) (list (* huge 0.0) (- huge +inf.0) (/ +inf.0 huge) (+ huge 0.0)))",
            "(0.0 -inf.0 +inf.0 +inf.0)",
        ),
        (
            "(let ((tiny (expt 10 -400))) (list (* tiny +inf.0) (/ tiny 0.0) (/ 0.0 tiny) (expt 0.0 tiny)))",
            "(+inf.0 +inf.0 0.0 0.0)",
        ),
    ]);
}

#[test]
fn case_and_digits_follow_unicode() {
    expect(&[
        (
            r#"(list (string-ci=? "ΟΔΟΣ" "οδοσ") (string-ci=? "Straße" "STRASSE") (string-ci=? "ı" "I") (char-ci=? #\ς #\Σ))"#,
            "(#t #t #f #t)",
        ),
        (
            r"(list (char-foldcase #\ẞ) (char-foldcase #\ı) (char-downcase #\İ) (char-upcase #\ᾳ) (char-upcase #\ß))",
            r"(#\ß #\ı #\i #\ᾼ #\ß)",
        ),
        (r"(map char-numeric? '(#\² #\½ #\Ⅷ #\٤))", "(#f #f #f #t)"),
        (r"(map digit-value '(#\٤ #\૦ #\x1d7ce #\x1d7e1 #\x1d7ff #\²))", "(4 0 0 9 9 #f)"),
        ("#!fold-case 'Straße", "strasse"),
    ]);
}

#[test]
fn unquote_takes_any_number_of_operands() {
    expect(&[
        ("`(0 (unquote 1 (+ 1 1)) (unquote) (unquote-splicing '(3) '(4 5)) . 6)", "(0 1 2 3 4 5 . 6)"),
        ("`#((unquote-splicing '(1) '(2)))", "#(1 2)"),
        ("(let ((xs '(a b))) `(1 `(2 ,,@xs)))", "(1 (quasiquote (2 (unquote a b))))"),
    ]);
}

#[test]
fn a_port_remembers_what_it_has_read() {
    let all = |take: &str, text: &str| {
        result(&format!(
            "(define p (open-input-string {text:?}))
             (let next () (let ((x ({take} p))) (if (eof-object? x) '() (cons x (next)))))"
        ))
    };
    assert_eq!(all("read", "A #!fold-case B C #!no-fold-case D"), "(A b c D)");
    assert_eq!(all("read-line", "a\rb\r\nc\n\r"), r#"("a" "b" "c" "")"#);
    assert_eq!(all("read", "#0=(a . #0#) (#0=b #0#) #1=#(#1#)"), "(#0=(a . #0#) (b b) #1=#(#1#))");
    expect(&[
        (r##"(guard (e (#t (list (read-error? e) (file-error? e)))) (read (open-input-string "#1#")))"##, "(#t #f)"),
        ("(guard (e (#t (list (read-error? e) (file-error? e)))) (car 1))", "(#f #f)"),
    ]);
}

#[test]
fn odd_forms() {
    expect(&[
        ("(define p (make-parameter 1)) (parameterize ((p 2) (p 3)) 0) (p)", "1"),
        ("(procedure? (case-lambda))", "#t"),
        ("((case-lambda))", "error"),
        ("(bytevector-copy! (bytevector 1 2) 1 #u8(1 2))", "error"),
        ("(eval 'car (null-environment 5))", "error"),
        ("(eval '(cond (#f 1) (else 2)) (null-environment 5))", "2"),
        ("(eval '(s:fold s:cons '() '(1 2)) (environment '(prefix (srfi 1) s:) '(only (scheme base) quote)))", "(2 1)"),
        (
            "(list (filter odd? (iota 4)) (fold-left - 0 '(1 2)) (fold-right - 0 '(1 2)) (1+ 1) (1- 1))",
            "((1 3) -3 -1 2 0)",
        ),
        ("(import (scheme base)) filter", "error"),
        ("fold", "error"),
        (
            "(import (srfi 95)) (list (sort '#(3 1 2) >) (sort '((2) (1)) < car) (sorted? '(1 1) <))",
            "(#(3 2 1) ((1) (2)) #t)",
        ),
        (
            "(import (srfi 132)) (list (vector-merge < '#(1 3) '#(2)) (vector-find-median < '#(4 1 2 3) 0))",
            "(#(1 2 3) 5/2)",
        ),
        ("(import (srfi 151)) (list (bit-count -13) (integer-length -128) (bit-field-rotate 6 1 1 4))", "(2 7 12)"),
    ]);
}

/// Characters that mean something to the reader, or that are easily taken for damage.
const AWKWARD: &str = "a1+-.@/#'`,;|\\\"()[]{} \t\r\n\0\x7f\u{85}\u{a0}\u{2028}\u{feff}\u{fffd}\u{ffff}“’λ😀ein";

fn datum(random: &mut Random, depth: usize) -> String {
    let letters: Vec<char> = AWKWARD.chars().collect();
    let word: String = (0..random.below(4)).map(|_| *random.pick(&letters)).collect();
    let codes: String = word.chars().map(|c| format!(" (integer->char {})", u32::from(c))).collect();
    let numbers = ["-0.0", "5e-324", "1e21", "-7/3", "+nan.0", "+i", "-inf.0+nan.0i", "(expt 7 40)", "#t", "'()"];
    match random.below(if depth == 0 { 5 } else { 7 }) {
        0 => format!("(string{codes})"),
        1 => format!("(string->symbol (string{codes}))"),
        2 => format!("(integer->char {})", u32::from(*random.pick(&letters))),
        3 => (*random.pick(&numbers)).to_owned(),
        4 => format!("(bytevector {})", random.below(256)),
        5 => format!("(cons {} {})", datum(random, depth - 1), datum(random, depth - 1)),
        _ => format!("(let* ((x {}) (v (vector x x 0))) (vector-set! v 2 (cons x v)) v)", datum(random, depth - 1)),
    }
}

#[test]
fn read_gives_back_what_write_prints() {
    let mut random = Random::new(1);
    let data: String = (0..160).map(|_| datum(&mut random, 2) + "\n").collect();
    let program = format!(
        "(define (text put x) (call-with-output-string (lambda (port) (put x port))))
         (define (again put x) (read (open-input-string (text put x))))
         (filter (lambda (x) (not (and (equal? x (again write x))
                                       (equal? (text write-shared x) (text write-shared (again write-shared x))))))
                 (list {data}))"
    );
    assert_eq!(result(&program), "()");
    assert_eq!(
        result("(let ((x (list 1))) (call-with-output-string (lambda (p) (write-shared (list x x) p))))"),
        r##""(#0=(1) #0#)""##
    );
    let written = (Symbol::new("a\\b").to_string(), Char('\u{ffff}').to_string(), Text::from("\u{feff}").to_string());
    assert_eq!(written, (r"|a\\b|".into(), r"#\xffff".into(), r#""\xfeff;""#.into()));
}
