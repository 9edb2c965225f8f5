//! For each primitive, on operands of every kind, the analysis covers the run.

use aam_machines::Scheme;
use aam_runtime::syntax::Grammar;
use aam_runtime::{Analyzer, Context, Verdict};

use crate::parse;

/// Literals, which an analysis knows exactly, and computed values, which it does not.
const OPERANDS: [&str; 24] = [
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
];

/// It would leave files behind.
const UNTESTED: &str = "open-output-file";

/// Each call is guarded, so that one program tries them all. Its result, or its error, is bound to
/// a variable of its own, and `check` compares every binding.
fn check(sort: &str, operands: impl Iterator<Item = String> + Clone) {
    // A name that starts with `%` is the library's, and the cases reach it through that.
    let names: Vec<_> =
        Grammar::of::<Scheme>().atoms(sort).filter(|name| !name.starts_with('%') && *name != UNTESTED).collect();
    assert!(!names.is_empty());
    for name in names {
        let call = |operands| format!("(try k (let ((result ({name} {operands}))) result))\n");
        let calls: String = operands.clone().map(call).collect();
        let program = format!(
            "(define-syntax try (syntax-rules () ((_ k e) (call/cc (lambda (k) (with-exception-handler k (lambda () e)))))))\n{calls}"
        );
        let verdict = Analyzer::new(Context::Zero).check(&parse(&program));
        assert!(matches!(verdict, Verdict::Covered(_)), "{name}: {verdict:?}");
    }
}

#[test]
fn unary() {
    check("Unary", OPERANDS.iter().map(|operand| operand.to_string()));
}

/// Each operand with itself, and with a sample of the others that shifts from one to the next.
#[test]
fn binary() {
    let pairs = (0..OPERANDS.len())
        .flat_map(|first| [first, 1, 7, first * 5 + 2].map(|second| (first, second % OPERANDS.len())));
    check("Binary", pairs.map(|(first, second)| format!("{} {}", OPERANDS[first], OPERANDS[second])));
}

#[test]
fn ternary() {
    let triples = ["(string #\\x #\\y)", "(vector 1 2)", "1"].into_iter().flat_map(|first| {
        ["0", "(+ 1 1)", "2.5", "'a"]
            .into_iter()
            .flat_map(move |second| ["1", "#\\z", "(+ 2 2)"].map(|third| format!("{first} {second} {third}")))
    });
    check("Ternary", triples);
}
