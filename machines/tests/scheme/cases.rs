//! The files in `cases` hold programs, each followed by `;=>` and the result that Guile 3.0 gives.
//! `confirm.scm` writes those results.

use aam_runtime::{Analyzer, Context, Verdict};

use crate::{parse, result};

/// Each case gives its result, the stages agree on it, and the analyses cover it.
fn check(file: &str) {
    let mut failures = Vec::new();
    let mut rest = file;
    while let Some((program, after)) = rest.split_once(";=> ") {
        let (expected, after) = after.split_once('\n').unwrap();
        let found = result(program);
        if found != expected {
            failures.push(format!("{program}\n  gives {found}, not {expected}"));
        }
        for context in [Context::Zero, Context::Kcfa(1), Context::Mcfa(1)] {
            match Analyzer::new(context).check(&parse(program)) {
                Verdict::Covered(_) => {}
                Verdict::Assumed { .. } if program.contains("(eval ") => {}
                verdict => failures.push(format!("{program}\n  under {context:?}: {verdict:?}")),
            }
        }
        rest = after;
    }
    assert!(rest.len() < file.len() && failures.is_empty(), "{}", failures.join("\n"));
}

macro_rules! files {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            check(include_str!(concat!("cases/", stringify!($name), ".scm")));
        }
    )*};
}

files!(expressions macros equivalence numbers lists text control reentry bytevectors imports);
