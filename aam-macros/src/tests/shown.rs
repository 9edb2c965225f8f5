//! Tables written back in the notation.

use super::{Library, examples};
use crate::derive::derive;
use crate::model::{Conclusion, Machine};
use crate::shared::Section;
use crate::show::declarations::declarations;
use crate::show::rule::{Rules, Shown, Stage};

/// Each statement of the table, in an order that keeps its meaning.
fn statements(machine: &Machine, stage: Stage) -> Vec<String> {
    let declarations = declarations(machine).into_iter().map(|(section, text)| match section {
        Section::Syntax if machine.text.is_some() => format!("syntax text {{ {text}; }}"),
        Section::Syntax => format!("syntax {{ {text}; }}"),
        Section::Domains => format!("domains {{ {text}; }}"),
        _ => format!("{text};"),
    });
    let (shown, mut rules) = (Rules::new(machine), Vec::from_iter(machine.rules.iter().enumerate()));
    rules.sort_by_key(|(_, rule)| rule.is_fallback.then_some(rule.rank));
    let rules = rules.into_iter().map(|(index, rule)| {
        let Shown { left, right, clauses } = shown.show(rule, stage);
        let sides = match (&rule.conclusion, shown.answer(rule)) {
            _ if index == 0 => format!("start {left} => {right}"),
            (_, Some(answer)) => format!("{left} -> {answer}"),
            _ if machine.is_case(rule) => format!("{left} = {right}"),
            (Conclusion::Value(_) | Conclusion::Outcome, _) => format!("final {left} => {right}"),
            _ => format!("{}: {left} => {right}", rule.name),
        };
        let clauses = Vec::from_iter(clauses.iter().map(ToString::to_string)).join(", ");
        let clauses = if clauses.is_empty() { clauses } else { format!(" where {clauses}") };
        let otherwise = if rule.is_fallback && !machine.is_case(rule) { " otherwise" } else { "" };
        format!("{} {sides}{clauses}{otherwise};", shown.attributes(rule)).trim().to_owned()
    });
    declarations.chain(rules).collect()
}

fn transitions(machine: &Machine) -> usize {
    let mut count = 0;
    for (_, code) in &derive(machine).code {
        code.visit(&mut |block| count += usize::from(!block.ops.is_empty()));
    }
    count
}

fn assert_same_when_pasted(library: &Library, name: &str) {
    let original = library.judge(&library.0[name]).machine.unwrap();
    let mut text = statements(&original, Stage::Written);
    assert!(!text.concat().contains("rust_"), "{name} shows a generated name");
    let verdict = Library::default().judge_text(&text.join("\n"));
    assert_eq!([verdict.errors, verdict.warnings].concat(), [""; 0], "{}", text.join("\n"));
    let pasted = verdict.machine.unwrap();
    let mut again = statements(&pasted, Stage::Written);
    text.sort();
    again.sort();
    assert_eq!(text.iter().zip(&again).find(|(first, second)| first != second), None, "{name}");
    assert_eq!((text.len(), transitions(&original)), (again.len(), transitions(&pasted)), "{name}");
}

#[test]
fn a_table_that_is_pasted_is_the_same_table() {
    let mut library = Library::bundled();
    library.machines().for_each(|(name, _)| assert_same_when_pasted(&library, name));
    let mut pasted = library.0.len();
    let tested = include_str!("../../../tests/tests/notation/main.rs").to_owned();
    for rust in examples("```rust\n").into_iter().chain([tested]) {
        for name in library.add(&rust) {
            assert_same_when_pasted(&library, &name);
            pasted += 1;
        }
    }
    assert!(pasted > 30, "{pasted}");
}

#[track_caller]
fn shows(machine: &str, stage: Stage, expected: &[&str]) {
    let library = Library::bundled();
    let shown = statements(&library.judge(&library.0[machine]).machine.unwrap(), stage);
    for statement in expected {
        assert!(shown.iter().any(|own| own == statement), "no `{statement}` in\n{}", shown.join("\n"));
    }
}

/// As in the paper's figure for CM*, the marks are those of the frame at an address, and `ok` takes the store.
#[test]
fn marks_are_read_through_the_store() {
    let pointer = [
        "grant: <(grant (r ...) e), ρ, σ, κ> => <e, ρ, σ[a -> σ(κ)[m -> (R0 - {r ...}, R1 + {r ...})]], a> \
         where (R0, R1) = σ(κ).m, fresh a;",
        "pass: <(test (r ...) e0 _), ρ, σ, κ> => <e0, ρ, σ, κ> where ok({r ...}, σ, κ);",
        "ok(_, σ, a) = true where mt = σ(a);",
        "ok(R, σ, κ) = ok(R - R1, σ, κ1) where _(.., κ1) = σ(κ), (_, R1) = σ(κ).m;",
    ];
    shows("Cm", Stage::Pointer, &pointer);
    let abstracted = [
        "grant: <(grant (r ...) e), ρ, σ, κ, t> => <e, ρ, σ ⊔ [a -> κ1[m -> (R0 - {r ...}, R1 + {r ...})]], a, tick(ς)> \
         where κ1 in σ(κ), (R0, R1) = κ1.m, a = alloc(ς, grant);",
        "ok(R, σ, κ) = ok(R - R1, σ, κ1) where κ2 @ _(.., κ1) in σ(κ), (_, R1) = κ2.m;",
    ];
    shows("Cm", Stage::Abstract, &abstracted);
}

/// The paper's figure has `ρ(x)` for the thunk's address. Here that is the address of a binding, which holds it.
#[test]
fn a_lazy_variable_is_bound_in_the_store() {
    let force = "force: <x, ρ, σ, κ, t> => <e, ρ1, σ ⊔ [a1 -> c1(a, κ)], a1, tick(ς)> \
                 where a in σ(ρ(x)), delayed(e, ρ1) in σ(a), a1 = alloc(ς, c1);";
    shows("Lk", Stage::Abstract, &[force]);
}

#[test]
fn only_a_metafunction_that_needs_the_store_takes_it() {
    let expected = [
        "value(x, ρ, σ) = σ(ρ(x));",
        "values([t, t1 ...], ρ, σ) = [value(t, ρ, σ), values([t1 ...], ρ, σ) ...];",
        "enough([_], _) = true;",
    ];
    shows("SchemeCore", Stage::Store, &expected);
}
