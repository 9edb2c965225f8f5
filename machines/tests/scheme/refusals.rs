//! Bad input gets a message with a position.

use aam_machines::Scheme;

#[test]
fn each_mistake_is_named_where_it_is() {
    for (program, at, words) in [
        ("(define (f x)\n  (+ x 1)\n(define (g) 2)", "1:1", "never closed"),
        ("(define (f x)\n  (let ((y 1)\n    (+ x y)))\n(f 2)", "2:8", "never closed"),
        ("(define (f x)\n\t(if (g x\n\t    1\n\t    2))", "2:6", "never closed"),
        ("(a))", "1:4", "closes nothing"),
        ("(let ([a 1)) a)", "1:11", "expected `]`"),
        ("(display \"a)", "1:10", "never closed"),
        ("#| a", "1:1", "comment is never closed"),
        ("(display “a”)", "1:10", "curly quote"),
        ("'(a . b c)", "1:9", "only one datum"),
        ("#\\bogus", "1:1", "unknown character"),
        ("\"\\q\"", "1:2", "unknown escape"),
        ("'", "1:1", "expected a datum"),
        ("'#1#", "1:2", "no `#1=`"),
        ("a\u{1}", "1:2", "U+0001"),
        ("()", "1:1", "not an expression"),
        ("(if)", "1:1", "expected `(if test"),
        ("(lambda (x x) 1)", "1:12", "bound twice"),
        ("(lambda (x))", "1:1", "needs a body"),
        ("(let ((a)) a)", "1:7", "expected a binding"),
        ("(cond (else 1) (#t 2))", "1:7", "must be the last"),
        ("(+ (define a 1))", "1:4", "a definition belongs"),
        ("(list if)", "1:7", "is syntax"),
        ("`,@a", "1:2", "inside a list"),
        ("(when)", "1:1", "syntax of `when`"),
        ("(define-syntax m (syntax-rules () ((_ a) a))) (m)", "1:47", "any rule of `m`"),
        ("(define-syntax m (syntax-rules () ((_ a ...) a))) (m)", "1:46", "one more `...`"),
        ("(define-syntax m (syntax-rules () ((_) (syntax-error \"no\")))) (m)", "1:40", "no"),
        ("(define-record-type t (make b) t? (a t-a))", "1:29", "not a field"),
        ("(define-record-type t (make a a) t? (a t-a))", "1:31", "named twice"),
        ("(define-syntax m (syntax-rules () ((_ a ... b ...) 1))) (m)", "1:47", "only one `...`"),
        ("(let-values (a) 1)", "1:1", "syntax of `let-values`"),
        ("(parameterize (a) 1)", "1:1", "syntax of `parameterize`"),
        ("'(a . (b) c)", "1:11", "only one datum"),
        ("'(a . (. b))", "1:8", "out of place"),
        ("'(a . [b))", "1:9", "expected `]`"),
        ("'#(a . (b))", "1:8", "no dot"),
        ("1 #lang sicp", "1:3", "before the first form"),
        ("(#%require \"a.scm\")", "1:2", "not supported"),
        ("(define-syntax (m s) #'1)", "1:22", "not supported"),
        ("#lang racket\n1", "1:1", "not supported"),
        ("#u8(256)", "1:5", "expected a byte"),
        ("(import (scheme nosuch))", "1:9", "cannot find"),
        ("(import a)", "1:9", "a library's name"),
        ("(import (only (srfi 1) sort))", "1:24", "not among"),
        ("(import (srfi 1)) (set! fold 1)", "1:25", "is imported"),
        ("(cond-expand ((nor a) 1))", "1:15", "expected a feature"),
        ("(define-macro (m) 1)", "1:1", "not supported"),
        ("(define-library (a) (import (a)))", "1:29", "imports itself"),
        ("(define-library (a) (exports b))", "1:21", "expected `export`"),
        ("(define-library (a) (export (b c)))", "1:29", "expected a name"),
        ("(define-library (a)) (define-library (a))", "1:38", "already"),
        ("(define-syntax m (lambda (x) x))", "1:18", "not supported"),
    ] {
        let error = Scheme::parse(program).expect_err(program);
        assert!(error.at.to_string() == at && error.message.contains(words), "{program}: {error}");
    }
}

#[test]
fn an_unsupported_procedure_says_so_when_it_is_called() {
    for program in ["(transcript-on \"a\")", "(amb 1 2)"] {
        let outcome = Scheme::run(&crate::parse(program)).outcome;
        assert!(format!("{outcome:?}").contains("supported"), "{program}: {outcome:?}");
    }
}
