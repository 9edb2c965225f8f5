//! Tables too large for the generated code, whose rules and slots are numbered in 16 bits.

use crate::derive::tree::MOST_TERMS;
use crate::diagnostics::{Diagnostics, Fallible, fail};
use crate::model::*;

pub fn check(machine: &Machine) -> Fallible<()> {
    for rule in &machine.rules {
        // A name that a condition uses is replaced by its definition, which can double the size at each clause.
        let mut sizes = vec![1_usize; rule.variables.len()];
        let mut total = 0;
        for (pattern, subject) in &rule.tests {
            let size = expanded(subject, &sizes);
            pattern.variables(&mut |variable| sizes[variable] = size);
            total = size.saturating_add(total);
        }
        if rule.expressions().into_iter().fold(total, |total, expr| total.saturating_add(expanded(expr, &sizes)))
            > MOST_TERMS
        {
            let title = super::title(machine, rule);
            return fail(machine.span_of(rule), format!("{title} is too large; move a part of it into a metafunction"));
        }
    }
    Ok(())
}

fn expanded(expr: &Expr, sizes: &[usize]) -> usize {
    let mut size = 0_usize;
    expr.visit(&mut |expr| {
        size = size.saturating_add(if let Expr::Var(variable) = expr { sizes[*variable] } else { 1 })
    });
    size
}

pub fn report_tree(machine: &Machine, form: Tag, diagnostics: &mut Diagnostics) {
    let Constructor { name, span, role, is_own, .. } = machine.constructor(form);
    let what =
        if matches!(role, Role::State) { format!("rules for `{name}<…>`") } else { format!("cases of `{name}`") };
    diagnostics.error(
        if *is_own { *span } else { machine.name.span() },
        format!(
            "choosing among the {what} takes too many tests\n\
             help: tell them apart by constructors, or join the conditions of each in one metafunction"
        ),
    );
}
