//! What the derivation reads off a table that does not say it: its stacks, and its blocks.

use super::Library;
use crate::derive::{derive, stacks::stacks};
use crate::model::Machine;

fn names(machine: &Machine) -> String {
    stacks(machine).into_iter().map(|sort| machine.sorts[sort].metavariable.as_str()).collect::<Vec<_>>().join(" ")
}

/// The stacks of a table with these domains and statements, whose other rules do not matter.
#[track_caller]
fn inferred(domains: &str, statements: &str) -> String {
    let syntax = "x: Var; n: Int; e: Exp ::= x | n | v | (e0 e1) as App; v: Lam ::= (lambda (x) e) binds x in e;";
    let table = format!("machine M; syntax {{ {syntax} }} domains {{ {domains} }} {statements}");
    let verdict = Library::default().judge_text(&table);
    let is_expected = |error: &&String| error.contains("no rule covers") || error.contains("has no start");
    assert_eq!(verdict.errors.iter().find(|error| !is_expected(error)), None);
    names(&verdict.machine.unwrap())
}

#[test]
fn the_bundled_stacks_are_found() {
    let library = Library::bundled();
    let expected = [("Cek", "κ"), ("Lk", "κ"), ("Ceshk", "κ η"), ("Imp", "ω κ"), ("Effects", "κ μ θ"), ("Scheme", "κ")];
    for (name, stacks) in expected {
        assert_eq!(names(&library.judge(&library.0[name]).machine.unwrap()), stacks, "{name}");
    }
}

#[test]
fn data_in_a_register_is_no_stack() {
    const STATES: &str = "state ev<e, l, k>, co<n, l, k>;";
    let data = ["none | cons(n, l)", "none | bind(x, v, l)", "none | define(x, e, l)", "leaf | node(l0, n, l1)"];
    for data in data.into_iter().chain(["base | arrow(l0, l1) | list(l)"]) {
        let domains = format!("l: Data ::= {data}; k: Kont ::= mt | left(e, l, k) | right(n, k);");
        for end in ["final co<n, _, mt> => n;", "final co<n, _, _> => n;"] {
            assert_eq!(inferred(&domains, &format!("{STATES} {end}")), "k", "{data}, {end}");
        }
    }
    let plain = "l: List ::= none | cons(n, l); k: Kont ::= mt | wait(k);";
    assert_eq!(inferred(plain, &format!("{STATES} final co<n, _, mt> => n;")), "k");
    assert_eq!(inferred(plain, &format!("{STATES} final co<_, cons(n, none), mt> => n;")), "k");
    let halts = "state halt<n>; final halt<n> => n; done: co<n, _, mt> => halt<n>;";
    assert_eq!(inferred(plain, &format!("{STATES} {halts}")), "k");
    assert_eq!(inferred("l: List ::= none | cons(n, l);", "state <e, l>; final <_, cons(n, _)> => n;"), "");
}

#[test]
fn a_table_may_have_several_stacks_or_declare_them() {
    let two = "l: Rest ::= halt | then(e, l); k: Kont ::= mt | left(e, k) | right(n, k);";
    assert_eq!(inferred(two, "state ev<e, l, k>, go<l>; final go<halt> => 0;"), "l k");
    let doubtful = "l: List ::= none | cons(n, l); k: Kont ::= mt | wait(k);";
    let statements = "state ev<e, l, k>, co<n, l, k>; final co<n, none, mt> => n;";
    assert_eq!(inferred(doubtful, statements), "l k");
    assert_eq!(inferred(doubtful, &format!("{statements} stack k;")), "k");
    assert_eq!(inferred(doubtful, &format!("{statements} fn stack(n) -> n; stack(n) = n; stack l;")), "l");
}

#[test]
fn a_search_among_clauses_is_no_block() {
    let library = Library::bundled();
    for name in ["Objects", "Effects"] {
        let derived = derive(&library.judge(&library.0[name]).machine.unwrap());
        assert!(derived.machine.tags().all(|form| derived.statements(form).is_none()), "{name}");
    }
}
