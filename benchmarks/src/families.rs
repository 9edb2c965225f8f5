//! Programs of the λ-calculus, by size.

const IDENTITY: &str = "(lambda (i) i)";

fn bind(definitions: impl Iterator<Item = (String, String)>, body: &str) -> String {
    let (mut before, mut after) = (String::new(), Vec::new());
    for (name, value) in definitions {
        before += &format!("((lambda ({name})\n");
        after.push(format!(") {value})"));
    }
    after.reverse();
    before + body + &after.concat()
}

/// Applies the identity 2^n times, by Church exponentiation.
pub fn power(n: usize) -> String {
    let numeral = |n: usize| format!("(lambda (s) (lambda (z) {}z{}))", "(s ".repeat(n), ")".repeat(n));
    format!("((({} {}) {IDENTITY}) {IDENTITY})", numeral(n), numeral(2))
}

/// `n` functions, each of which wraps the one before. Every flow set is small.
pub fn chain(n: usize) -> String {
    let wrapper = |index: usize| match index {
        0 => IDENTITY.to_owned(),
        _ => format!("(lambda (x) ((lambda (y) (y x)) f{}))", index - 1),
    };
    bind((0..=n).map(|index| (format!("f{index}"), wrapper(index))), &format!("(f{n} {IDENTITY})"))
}

/// `n` functions pass through one identity, so 0CFA finds all of them at each of `n` calls.
pub fn crossbar(n: usize) -> String {
    let call = |index: usize| (format!("r{index}"), format!("((shared {IDENTITY}) {IDENTITY})"));
    bind([("shared".to_owned(), IDENTITY.to_owned())].into_iter().chain((0..n).map(call)), IDENTITY)
}

/// Each of `n` variables is bound at two calls, and one lambda uses them all. It has 2^n
/// environments under k-CFA, and two under m-CFA.
pub fn doubling(n: usize) -> String {
    let uses: String = (0..n).map(|index| format!(" x{index})")).collect();
    let innermost = format!("(lambda (z) {}z{uses})", "(".repeat(n));
    let open =
        |index: usize| format!("((lambda (f) ((lambda (u) (f {IDENTITY})) (f {IDENTITY}))) (lambda (x{index})\n");
    (0..n).map(open).collect::<String>() + &innermost + &"))".repeat(n)
}
