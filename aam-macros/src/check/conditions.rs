//! A condition may be tested for a rule that is then not chosen, so it must change nothing.

use crate::diagnostics::Diagnostics;
use crate::model::*;
use std::collections::HashMap;

/// What the rule itself does that outlasts it. Filling an address of its own does not count.
fn action(machine: &Machine, rule: &Rule) -> Option<String> {
    let is_own = |address: &Expr| {
        rule.body.iter().any(|statement| matches!(statement, Statement::Fresh(own, _) if *address == Expr::Var(*own)))
    };
    let mut found = rule.body.iter().find_map(|statement| match statement {
        Statement::Write(target, _) if !is_own(&target[0]) => Some("writes to the store".to_owned()),
        Statement::Warn(..) => Some("warns".to_owned()),
        Statement::Record(fact, _) => Some(format!("records `{}`", machine.facts[*fact])),
        _ => None,
    });
    rule.visit(|expr| {
        if let Expr::Apply(Operator::Lifted(index), _) = expr
            && let Lifted { effect: true, name, answers, .. } = &machine.lifted[*index]
        {
            found =
                Some(if answers.is_some() { "has an effect".to_owned() } else { format!("has the effect `{name}`") });
        }
    });
    found
}

fn callees(expr: &Expr, into: &mut Vec<Tag>) {
    if let Expr::Apply(Operator::Call(function), _) = expr {
        into.push(*function);
    }
}

/// What each metafunction does, itself or through those that it calls.
fn actions(machine: &Machine) -> HashMap<Tag, String> {
    let mut callers: HashMap<Tag, Vec<Tag>> = HashMap::new();
    let mut pending = Vec::new();
    for rule in machine.rules.iter().rev() {
        let mut called = Vec::new();
        rule.visit(|expr| callees(expr, &mut called));
        called.into_iter().for_each(|function| callers.entry(function).or_default().push(rule.form));
        pending.extend(action(machine, rule).map(|action| (rule.form, action)));
    }
    let mut actions = HashMap::new();
    while let Some((function, action)) = pending.pop() {
        pending.extend(callers.remove(&function).into_iter().flatten().map(|caller| (caller, action.clone())));
        actions.entry(function).or_insert(action);
    }
    actions
}

/// Whether the rule may change anything besides the registers.
pub fn acts(machine: &Machine, rule: &Rule) -> bool {
    let mut called = Vec::new();
    rule.visit(|expr| callees(expr, &mut called));
    let actions = actions(machine);
    action(machine, rule).is_some() || called.iter().any(|function| actions.contains_key(function))
}

pub fn check(machine: &Machine, diagnostics: &mut Diagnostics) {
    let actions = actions(machine);
    for rule in &machine.rules {
        let mut called = Vec::new();
        rule.tests.iter().for_each(|(_, subject)| subject.visit(&mut |expr| callees(expr, &mut called)));
        if let Some((function, action)) = called.iter().find_map(|function| actions.get_key_value(function)) {
            let (title, name) = (super::title(machine, rule), &machine.constructor(*function).name);
            diagnostics.error(
                machine.span_of(rule),
                format!(
                    "{title} calls `{name}` before it is chosen, and `{name}` {action}\n\
                     help: call it after the last condition, or put its result in the next state and match it there"
                ),
            );
        }
    }
}
