//! A report grows with its program, and not with the length of one name or string in it.

use crate::aam;

#[test]
fn a_long_string_or_name_is_quoted_only_in_part() {
    let long = "x".repeat(20_000);
    for (machine, program) in [
        ("scheme", format!("(car \"{long}\")")),
        ("scheme", format!("(define s \"{long}\") (define (f t) (car t)) (f s)")),
        ("scheme", format!("(error \"{long}\" '{long})")),
        ("scheme", format!("({long} 1)")),
        ("dynamic-scope", format!("({long} {long})")),
    ] {
        for command in [
            "analyze --show all",
            "analyze --format json",
            "analyze --format sarif",
            "analyze --format dot",
            "why --at 1:1",
            "run",
            "run --format json",
        ] {
            let output = aam(&format!("{command} -m {machine} -"), &program);
            let said = output.stdout + &output.stderr;
            assert!(output.status < 2 && said.len() < 10_000, "{command} of {program:.30}: {said:.2000}");
            assert!(command.starts_with("why") || said.contains("xxxx…"), "{command} of {program:.30}: {said}");
        }
    }
}

/// Each symbol may reach each test, and each branch returns through all those before it.
fn long_case(count: usize) -> String {
    let clauses: String = (0..count).map(|index| format!("((s{index}) {index}) ")).collect();
    let symbols: String = (0..count).map(|index| format!("s{index} ")).collect();
    format!("(define (f x)\n(case x {clauses}))\n(for-each f '({symbols}))")
}

#[test]
fn paths_through_a_long_case_grow_with_it() {
    for command in ["why --at 1:12", "why --at 2:1 --format json", "analyze --format html"] {
        let [small, large] = [100, 1000].map(|count| {
            let output = aam(&format!("{command} --max-memory 100 -m scheme -"), long_case(count));
            assert_eq!(output.status, 0, "{command}: {}", output.stderr);
            output.stdout.len()
        });
        assert!(small < large && large <= 15 * small, "{command}: {small} bytes, and then {large}");
    }
}
