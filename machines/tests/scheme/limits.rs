//! Single steps and expansions that would take minutes or gigabytes end at the limits. No watchdog helps here.

use std::time::Duration;

use aam_machines::Scheme;
use aam_runtime::{Limit, Limits, Outcome, Run, Stage};

use crate::{parse, result};

pub fn brief() -> Limits {
    Limits::default().time(Duration::from_millis(100))
}

pub fn small() -> Limits {
    Limits::default().memory(8 << 20)
}

pub fn outcome(text: &str, limits: Limits) -> Outcome {
    Run::new(&parse(text), Stage::Written).limits(limits).finish().outcome
}

/// A program in which `leaf` stands 2⁴⁰ times, at first shared.
fn doubled(wrapper: &str, leaf: &str) -> String {
    format!(
        "(define-syntax m (syntax-rules () ((_ () e) ({wrapper} e)) ((_ (a . r) e) (m r (begin e e))))) (m ({}) {leaf})",
        "1 ".repeat(40)
    )
}

#[test]
fn expansion_ends_at_the_limits() {
    let growing = |template| format!("(define-syntax m (syntax-rules () ((_ x ...) {template}))) (m 1)");
    for program in [
        doubled("begin", "(map car (list))"),
        doubled("list", "(lambda (x) x)"),
        doubled("quote", "a"),
        growing("(m (x) ... (x) ...)"),
        "(map car (list))".repeat(10_000),
        format!("#;({})", "a ".repeat(500_000)),
    ] {
        let read = |limits: Limits| limits.within(|| Scheme::parse(&program).is_ok());
        assert_eq!(read(small()), Err(Limit::Memory), "{program:.200}");
        assert_eq!(read(Limits::default().time(Duration::ZERO)), Err(Limit::Time), "{program:.200}");
    }
    let evaluated = format!("(eval '(begin {}) (interaction-environment))", doubled("begin", "(map car (list))"));
    assert_eq!(outcome(&evaluated, small()), Outcome::Limit(Limit::Memory));
}

const SHARED: &str = "(define (shared join n x) (if (= n 0) x (shared join (- n 1) (join x x))))";

#[test]
fn printing_shared_structure_ends_at_the_limits() {
    for value in ["(shared cons 40 1)", "(shared vector 70 1)", "(shared list 40 '#0=(1 . #0#))"] {
        for printer in ["(display x)", "(write x (open-output-string))", "(eval x (interaction-environment))"] {
            let program = format!("{SHARED} (let ((x {value})) {printer})");
            assert_eq!(
                outcome(&program, Limits::default().memory(1 << 20)),
                Outcome::Limit(Limit::Memory),
                "{program}"
            );
        }
    }
    // Its text would fit, and no step comes between.
    let long = format!("{SHARED} (display (shared cons 26 1))");
    assert_eq!(outcome(&long, brief()), Outcome::Limit(Limit::Time));
    assert_eq!(
        result(&format!("{SHARED} (list (shared cons 2 1) (shared vector 2 'a))")),
        "(((1 . 1) 1 . 1) #(#(a a) #(a a)))"
    );
}

#[test]
fn a_large_vector_is_compared_and_printed_in_little_room() {
    let program = "(define v (make-vector 100000 0)) (and (equal? v (make-vector 100000 0)) v)";
    let Outcome::Value(value) = outcome(program, small()) else { panic!("it has no value") };
    assert_eq!(value.to_string(), format!("#({}0)", "0 ".repeat(99_999)));
    assert_eq!(result("(list (equal? #(1 2) #(1 2 3)) (equal? #(1 2 3) #(1 2)) (equal? #() #()))"), "(#f #f #t)");
}

/// Each takes many seconds. Its thread goes on after the limit, so the command is what runs it.
#[test]
fn long_arithmetic_ends_at_the_time_limit() {
    let numbers = "(define a (- (arithmetic-shift 1 40000000) 1)) (define b (+ (arithmetic-shift 3 20000000) 1))";
    for form in [
        "(expt 7 30000000)",
        "(* a a)",
        "(quotient a b)",
        "(gcd a b)",
        "(/ a b)",
        "(+ a 1/3)",
        "(sqrt a)",
        "(exact-integer-sqrt a)",
        "(display a)",
        "(number->string a 3)",
        "(string->number (make-string 3000000 #\\7))",
        "(car a)",
        "a",
    ] {
        let folder = crate::loading::folder("arithmetic", &[("long.scm", &format!("{numbers} {form}"))]);
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_aam"));
        let output = command.current_dir(folder).args(["run", "--timeout", "0.2", "long.scm"]).output().unwrap();
        // The command's last resort has other words.
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(3) && message.contains("the run stopped after"), "{form}: {message}");
    }
}

/// With n = 2⁶⁰⁰⁰⁰⁰, (n + 1)(n - 1) = n² - 1. These are large enough for a thread.
#[test]
fn long_arithmetic_is_right() {
    let program = "(define n (arithmetic-shift 1 600000)) (define m (arithmetic-shift 1 70000))
        (list (= (* (+ n 1) (- n 1)) (- (arithmetic-shift 1 1200000) 1)) (modulo (* n n) (- n 1)) (/ (* 3 m) (* 4 m)))";
    assert_eq!(result(program), "(#t 1 3/4)");
}

#[test]
fn large_strings_and_numbers_end_at_the_memory_limit() {
    for program in [
        "(make-string 100000000)",
        "(arithmetic-shift 1 200000000)",
        "(list->string '#0=(#\\a . #0#))",
        "(let ((p (open-output-string)) (s (make-string 100000))) (do () (#f) (write-string s p)))",
        "(let ((p (open-output-string)) (s (make-string 1000))) (do () (#f) (write-string s p)))",
        "(let ((s (make-string 100000))) (do () (#f) (write-string s)))",
        "(display (make-list 10000 (make-string 100000)))",
        "(read (open-input-string (make-string 200000 #\\()))",
    ] {
        let limits = Limits::default().memory(if program.contains("#0#") { 1 << 20 } else { 8 << 20 });
        assert_eq!(outcome(program, limits), Outcome::Limit(Limit::Memory), "{program}");
    }
}

#[test]
fn string_ports_that_are_dropped_are_not_held_against_a_run() {
    let program = "(define s (make-string 1000))
        (do ((i 0 (+ i 1))) ((= i 20) 'done)
          (let ((p (open-output-string))) (do ((j 0 (+ j 1))) ((= j 500)) (make-vector 100) (write-string s p))))";
    assert_eq!(outcome(program, small()).name(), "value");
}
