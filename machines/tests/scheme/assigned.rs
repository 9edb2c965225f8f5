//! `set!` of a built-in means what `define` does.

use aam_machines::Scheme;
use aam_runtime::syntax::Grammar;
use aam_runtime::{Analyzer, Context, Verdict};

use crate::{parse, result};

/// With each way to replace the built-in at `SET`, the result is `expected`, and the analysis covers the run.
fn check(program: &str, expected: &str) {
    for keyword in ["define", "set!"] {
        let program = program.replace("SET", keyword);
        assert_eq!(result(&program), expected, "{program}");
        let verdict = Analyzer::new(Context::Zero).check(&parse(&program));
        assert!(matches!(verdict, Verdict::Covered(_) | Verdict::Assumed { .. }), "{program}: {verdict:?}");
    }
}

/// The second return from `call/cc` makes `x` 5, and a continuation ends with its top-level form.
#[test]
fn a_replaced_caller_may_keep_a_continuation() {
    for name in ["for-each", "map", "apply", "vector-map", "call-with-values", "with-exception-handler", "dynamic-wind"]
    {
        let prelude = format!("(define saved #f) (define g #f) (SET {name} (lambda (f l) (set! saved f) l))");
        let main = format!(
            "(define (main) (define x (call/cc (lambda (k) ({name} k '(1)))))
               (if (pair? x) (begin (set! g (lambda () (car x))) (saved 5)))
               (g))"
        );
        check(&format!("{prelude} {main} (main)"), "error");
        let counting = "(set! n (+ n 1)) (if (< n 3) (saved 0)) n";
        check(&format!("{prelude} (define n 0) (call/cc (lambda (k) ({name} k 0))) {counting}"), "1");
    }
    let program = "(define saved #f) (define n 0) (define old call/cc)
        (SET call/cc (lambda (f) (old (lambda (k) (set! saved k) (f k)))))
        (call/cc (lambda (k) 0)) (set! n (+ n 1)) (if (< n 3) (saved 0)) n";
    check(program, "1");
}

#[test]
fn a_replaced_test_or_error_narrows_nothing() {
    check("(SET pair? (lambda (x) #t)) (define (f x) (if (pair? x) (car x) 0)) (f 1)", "error");
    for name in ["error", "raise", "assert"] {
        check(&format!("(SET {name} list) (define (f x) (unless (pair? x) ({name} #f)) (car x)) (f 1)"), "error");
    }
}

#[test]
fn every_primitive_can_be_replaced() {
    let grammar = Grammar::of::<Scheme>();
    let primitives = ["Nullary", "Unary", "Binary", "Ternary"].into_iter().flat_map(|sort| grammar.atoms(sort));
    let names: Vec<_> = primitives.filter(|name| !name.starts_with('%')).chain(["load", "eval", "exit"]).collect();
    let replaced: String = names.iter().map(|name| format!("(SET {name} (lambda all 'mine))")).collect();
    let calls: String = names.iter().map(|name| format!("({name} \"absent\")")).collect();
    check(&format!("{replaced} {calls} (list (load \"absent\") (car 1))"), "(mine mine)");
}

#[test]
fn load_is_not_assigned_behind_its_back() {
    let folder = crate::loading::folder("assigned-load", &[("a.scm", "1")]);
    let error = crate::loading::read(folder, "(define (f) (set! load list)) (f) (load \"a.scm\")").unwrap_err();
    assert!(error.at.to_string() == "1:13" && error.message.contains("`define` it instead"), "{error}");
}

#[test]
fn eval_sees_a_replaced_builtin() {
    check("(SET car cdr) (eval '(car '(1 2)) (interaction-environment))", "(2)");
    check("(define e (interaction-environment)) (eval '(SET car cdr) e) (eval '(car '(1 2)) e)", "(2)");
}
