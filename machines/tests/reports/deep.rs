//! Every report copes with a deep program.

use crate::aam;

const DEPTH: usize = 20_000;

/// Each of its identity functions takes four steps.
fn program() -> String {
    "((lambda (x) x) ".repeat(DEPTH) + "(lambda (y) y)" + &")".repeat(DEPTH)
}

#[test]
fn a_trace_has_every_state() {
    assert_eq!(aam("run -m cek --trace -", program()).stdout.lines().count(), 4 * DEPTH + 2);
}

#[test]
fn a_path_has_every_binder() {
    let output = aam("why -m cek --at 1:11 --format json -", program());
    let path = output.json()["values"][0]["path"].clone();
    let binder = |level: usize| format!("1:{}", 16 * level + 11);
    let on_path: std::collections::HashSet<&str> =
        path.as_array().unwrap().iter().flat_map(|own| own.as_str()).collect();
    assert!((0..DEPTH).all(|level| on_path.contains(binder(level).as_str())));
}

#[test]
fn a_large_graph_comes_with_a_warning() {
    let output = aam("analyze -m cek --engine widened --format dot -", program());
    assert_eq!(output.stdout.matches("-> n").count(), 4 * DEPTH + 1);
    assert!(output.stderr.contains("`--format html`"), "{}", output.stderr);
}

#[test]
fn a_page_is_not_much_larger_than_its_program() {
    let output = aam("analyze -m cek --format html -", program());
    assert!(output.status == 0 && output.stdout.len() < 12 * program().len(), "{}", output.stdout.len());
}

#[test]
fn a_page_shares_the_tails_of_environments_and_sequences() {
    const LENGTH: usize = 600;
    let nested = "((lambda (x) ".repeat(LENGTH) + "x" + &") (lambda (y) y))".repeat(LENGTH);
    let long = format!("(var x 0 {})", "(set x 1) ".repeat(LENGTH));
    // Without sharing, each state would hold half of the program, and the page would be cut short.
    for (machine, program) in [("cek", nested), ("imp", long)] {
        let page = aam(&format!("run -m {machine} --max-steps 100000 --max-memory 12 --format html -"), program).stdout;
        assert!(page.contains("\"incomplete\":null"), "{machine}");
    }
}

/// Every variable may hold every number.
#[test]
fn one_set_that_goes_everywhere_meets_the_memory_limit() {
    let calls: String = (0..DEPTH).map(|n| format!("(define x{n} (f {n}))")).collect();
    let output = aam("analyze -m scheme --max-memory 120 -", format!("(define (f x) x) {calls}"));
    assert!(output.status == 3 && output.stdout.contains("--max-memory"), "{}", output.stdout);
}
