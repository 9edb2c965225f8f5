//! The bundled tables, whole and with each rule deleted in turn.

use super::{Library, pasted};
use crate::check::{coverage, scope};
use crate::derive::tree::{Builder, Knowledge};
use crate::model::*;
use std::fmt::Write;

#[test]
fn the_bundled_tables_are_clean() {
    let library = Library::bundled();
    let mut faults = Vec::new();
    for (name, table) in &library.0 {
        let verdict = library.judge(table);
        faults.extend(verdict.errors.iter().chain(&verdict.warnings).map(|message| format!("{name}: {message}")));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Otherwise they would still be right, but much slower.
#[test]
fn the_main_tables_are_shown_to_be_lexical() {
    let library = Library::bundled();
    for name in ["Cek", "Lk", "Ceshk", "Cm", "Scheme", "Curly", "Prototypes"] {
        assert!(scope::is_lexical(&library.judge(&library.0[name]).machine.unwrap()), "{name}");
    }
}

/// Whether some state matches both rules, and whether some state matches only the first.
fn compare(scratch: &mut Machine, rules: [&Rule; 2]) -> (bool, bool) {
    scratch.rules = rules.map(|rule| Rule { rank: 0, ..rule.clone() }).into();
    let form = rules[0].form;
    let (mut together, mut alone) = (false, false);
    Builder::new(scratch, form, true).tree(None).leaves(&mut Knowledge::new(scratch, form), &mut |_, matches| {
        together |= matches.len() == 2;
        alone |= matches!(matches, [only] if only.rule == 0);
    });
    (together, alone)
}

#[test]
fn deleting_a_rule_leaves_a_witness_that_it_matches() {
    let library = Library::bundled();
    let (mut witnessed, mut taken_over) = (0, 0);
    for (name, table) in library.machines() {
        let whole = library.judge(table).machine.unwrap();
        let (mut deletions, mut extension) = (Vec::new(), format!("machine Pasted extends {name};"));
        let (mut machine, mut scratch) = (whole.clone(), whole.clone());
        for index in 1..whole.rules.len() {
            let rule = machine.rules.remove(index);
            let tree = Builder::new(&machine, rule.form, true).tree(None);
            let is_case = !matches!(machine.constructor(rule.form).role, Role::State);
            if let Some(gap) = coverage::gaps(&machine, rule.form, &tree, 1).pop() {
                let witness = coverage::written(&machine, rule.form, &gap);
                write!(extension, "\n{}", pasted(&witness, &format!("pasted{index}"), is_case)).unwrap();
                deletions.push((index, witness));
            } else {
                let mut heirs = (1..whole.rules.len()).rev().filter(|other| {
                    let heir = &whole.rules[*other];
                    *other != index && heir.form == rule.form && (rule.beats(heir) || whole.nondeterministic)
                });
                let is_hidden =
                    rule.origin == Origin::Inherited && machine.rules.iter().any(|other| other.beats(&rule));
                assert!(
                    heirs.any(|heir| compare(&mut scratch, [&rule, &whole.rules[heir]]).0) || is_hidden,
                    "{name} does without `{}`",
                    rule.name
                );
                taken_over += 1;
            }
            machine.rules.insert(index, rule);
        }
        // The witnesses are read back as an author would paste them, each on its own line.
        let verdict = library.judge_text(&extension);
        let extended = verdict.machine.unwrap();
        let mut scratch = extended.clone();
        for (line, (index, witness)) in (2..).zip(deletions) {
            let is_pasted = |rule: &Rule| rule.origin == Origin::Own && rule.span.start().line == line;
            let Some(pasted) = extended.rules.iter().position(is_pasted) else {
                panic!(
                    "{name}: `{witness}` cannot be pasted: {:#?}",
                    verdict.errors.iter().filter(|error| !error.contains("both apply")).collect::<Vec<_>>()
                )
            };
            let rules = [&extended.rules[pasted], &extended.rules[index]];
            assert_eq!(compare(&mut scratch, rules), (true, false), "{name}: `{witness}` for `{}`", rules[1].name);
            witnessed += 1;
        }
    }
    println!("{witnessed} deletions are witnessed, and {taken_over} are taken over");
    assert!(witnessed > 50);
}
