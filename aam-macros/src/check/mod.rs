//! The checks of a table after extension.

pub mod assigned;
mod calls;
mod conditions;
pub mod coverage;
mod dead;
mod finite;
mod region;
pub mod scope;
mod size;

use crate::derive::tree::Builder;
use crate::diagnostics::Diagnostics;
use crate::model::*;

pub fn check(machine: &Machine, diagnostics: &mut Diagnostics) {
    if diagnostics.keep(size::check(machine)).is_none() {
        return;
    }
    for form in
        machine.tags().filter(|tag| matches!(machine.constructor(*tag).role, Role::State | Role::Function { .. }))
    {
        let Some(tree) = Builder::new(machine, form, true).bounded_tree() else {
            size::report_tree(machine, form, diagnostics);
            continue;
        };
        coverage::check(machine, form, &tree, diagnostics);
        let overlapping = coverage::overlaps(machine, form, &tree, diagnostics);
        dead::hidden_rules(machine, form, &tree, &overlapping, diagnostics);
        dead::loops(machine, form, &tree, diagnostics);
    }
    // A rule that is missing or faulty may be the one that builds a frame.
    if diagnostics.errors.is_empty() {
        dead::unbuilt(machine, diagnostics);
        calls::check(machine, diagnostics);
    }
    conditions::check(machine, diagnostics);
    finite::check(machine, diagnostics);
    scope::check(machine, diagnostics);
}

/// How a message refers to a rule.
fn title(machine: &Machine, rule: &Rule) -> String {
    match (&machine.constructor(rule.form).role, &rule.conclusion) {
        _ if rule.form == machine.rules[0].form => "`start`".to_owned(),
        (Role::Function { .. }, _) if rule.origin == Origin::Own => {
            // An editor knows no line numbers.
            let mut cases = machine.rules.iter().filter(|case| case.form == rule.form && case.origin == Origin::Own);
            let earlier = cases.position(|case| std::ptr::eq(case, rule)).expect("the rule is one of the machine's");
            format!("case {} of `{}`", earlier + 1, rule.name)
        }
        (Role::Function { .. }, _) => format!("an inherited case of `{}`", rule.name),
        (_, Conclusion::Value(_)) => "`final`".to_owned(),
        _ => format!("`{}`", rule.name),
    }
}
