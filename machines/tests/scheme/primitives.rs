//! For each built-in procedure, on operands of every kind, the analysis covers the run.

use aam_machines::Scheme;
use aam_runtime::syntax::Grammar;
use aam_runtime::{Analyzer, Context, Verdict};

use crate::{Random, parse};

/// Literals, which an analysis knows exactly, and computed values, which it does not.
const OPERANDS: [&str; 28] = [
    "0",
    "1",
    "-3",
    "2.5",
    "1/2",
    "1+2i",
    "18446744073709551616",
    "(+ 1 1)",
    "(/ 5. 2)",
    "(sqrt -4)",
    "#\\a",
    "(integer->char 98)",
    "\"12\"",
    "(string #\\x)",
    "'a",
    "(string->symbol \"b\")",
    "#f",
    "'()",
    "(list 1 2)",
    "(vector 1 2)",
    "car",
    "(lambda () 1)",
    "(open-input-string \"(a) b\")",
    "(open-output-string)",
    "#u8(1 200)",
    "(open-input-bytevector (bytevector 1 2))",
    "(open-output-bytevector)",
    "(list '(1) (list 2 'a))",
];

/// These would touch files, or wait for input. The tests of ports cover them.
fn is_safe(name: &str, operands: usize) -> bool {
    let reads = ["read", "read-char", "peek-char", "read-line"].contains(&name);
    let waits = reads && operands == 0 || name == "read-string" && operands == 1;
    !waits
        && !name.ends_with("output-file")
        && !["with-output-to-file", "delete-file", "load", "exit", "emergency-exit"].contains(&name)
}

/// Each call is guarded, so that one program tries them all. Its result, or its error, is bound to
/// a variable of its own, and `check` compares every binding. The messages are printed.
fn check(name: &str, operands: impl Iterator<Item = String>) {
    // So large an object is a limit, and no error.
    let operands =
        operands.filter(|operands| !(name.starts_with("make-") && operands.starts_with("18446744073709551616")));
    let calls: String =
        operands.map(|operands| format!("(try (let ((result ({name} {operands}))) result))\n")).collect();
    let program = format!(
        "(import (rnrs) (scheme base) (srfi 1) (srfi 69) (srfi 95) (srfi 132) (srfi 151))
         (define (show e) (if (error-object? e) (display (error-object-message e))) e)
         (define-syntax try (syntax-rules ()
           ((_ e) (call/cc (lambda (k) (with-exception-handler (lambda (x) (k (show x))) (lambda () e)))))))\n{calls}"
    );
    match Analyzer::new(Context::Zero).check(&parse(&program)) {
        Verdict::Covered(run) => assert!(!run.output.contains('%'), "{name}: {}", run.output),
        verdict => panic!("{name}: {verdict:?}"),
    }
}

/// A name that starts with `%` is the library's, and is reached through that.
fn check_sort(sort: &str, count: usize, operands: impl Iterator<Item = String> + Clone) {
    let names = Grammar::of::<Scheme>().atoms(sort).filter(|name| !name.starts_with('%') && is_safe(name, count));
    assert!(names.map(|name| check(name, operands.clone())).count() > 0);
}

#[test]
fn nullary() {
    check_sort("Nullary", 0, [String::new()].into_iter());
}

#[test]
fn unary() {
    check_sort("Unary", 1, OPERANDS.iter().map(|operand| operand.to_string()));
}

/// Each operand with itself, and with a sample of the others that shifts from one to the next.
#[test]
fn binary() {
    let pairs = (0..OPERANDS.len())
        .flat_map(|first| [first, 1, 7, first * 5 + 2].map(|second| (first, second % OPERANDS.len())));
    check_sort("Binary", 2, pairs.map(|(first, second)| format!("{} {}", OPERANDS[first], OPERANDS[second])));
}

#[test]
fn ternary() {
    let triples = ["(string #\\x #\\y)", "(vector 1 2)", "(bytevector 1 2 3)", "1"].into_iter().flat_map(|first| {
        ["0", "(+ 1 1)", "2.5", "'a"]
            .into_iter()
            .flat_map(move |second| ["1", "#\\z", "(+ 2 2)", "256"].map(|third| format!("{first} {second} {third}")))
    });
    check_sort("Ternary", 3, triples);
}

/// `more` are operands that these procedures take, and which come up as often as all others together.
fn check_library(files: &[&str], more: &[&str], at_least: usize) {
    let definitions = files.iter().flat_map(|file| file.lines()).filter_map(|line| line.strip_prefix("(define "));
    let names = definitions.filter_map(|rest| rest.trim_start_matches('(').split([' ', ')']).next());
    // A count of 2⁶⁴ would not end.
    let mut operands: Vec<_> = OPERANDS.into_iter().filter(|operand| !operand.starts_with("1844")).collect();
    operands.extend(more.iter().cycle().take(OPERANDS.len()));
    let mut random = Random::new(1);
    let checked = names.filter(|name| !name.starts_with('%')).map(|name| {
        let counts = [0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4].into_iter().filter(|count| is_safe(name, *count));
        check(name, counts.map(|count| (0..count).map(|_| format!("{} ", random.pick(&operands))).collect()));
    });
    assert!(checked.count() > at_least);
}

macro_rules! library {
    ($($file:literal),*) => { &[$(include_str!(concat!("../../src/scheme/library/", $file, ".scm"))),*] };
}

#[test]
fn the_librarys_procedures() {
    check_library(library!("control", "lists", "numbers", "ports", "sequences", "system"), &[], 150);
}

#[test]
fn procedures_on_bytevectors() {
    let more = ["#u8(97 98)", "1", "(open-input-bytevector #u8(1 2))", "(open-output-bytevector)"];
    check_library(library!("bytevectors"), &more, 15);
}

#[test]
fn procedures_on_hash_tables() {
    let tables = ["", " eq?", " =", " string=?"].map(|same| format!("(alist->hash-table '(){same})"));
    let full = ["(alist->hash-table '((a . 1) ((1 2) . 2)))", "'a", "list"];
    check_library(library!("hash-tables"), &[&tables.each_ref().map(String::as_str)[..], &full].concat(), 35);
}

#[test]
fn procedures_of_other_libraries() {
    // An `unfold` need not end.
    let ending = |file: &&str| file.replace("(define unfold", "").replace("(define (bitwise-unfold", "");
    let files = library!("srfi-1", "sorting", "rnrs", "bits").each_ref().map(ending);
    check_library(&files.each_ref().map(String::as_str), &["<", "list", "(list 2 1)", "(vector 2 1)", "1"], 120);
}
