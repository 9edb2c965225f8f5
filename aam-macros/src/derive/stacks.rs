//! Which sorts are stacks: continuations, handlers and the like.
//!
//! A frame of a stack remembers the expression that pushed it, and the rule that pops it works at that
//! expression. A list of data that happens to lie in a register must not be taken for one, or errors
//! would be blamed on whatever built the list. A wrong answer costs precision, but never soundness.

use crate::model::*;
use std::collections::BTreeSet;

/// Whether a sort is made of constructors, and some register holds it.
pub fn may_be_stack(machine: &Machine, sort: SortId) -> bool {
    let mut registers = machine.written_registers.iter().flat_map(|(_, registers)| registers);
    matches!(machine.sorts[sort].kind, SortKind::Data)
        && constructors(machine, sort).all(|constructor| matches!(constructor.role, Role::Data))
        && registers.any(|register| register.sort == sort && !register.many)
}

pub fn stacks(machine: &Machine) -> BTreeSet<SortId> {
    if !machine.stacks.is_empty() {
        return machine.stacks.iter().copied().collect();
    }
    let results = machine.rules.iter().filter_map(|rule| match &rule.conclusion {
        Conclusion::Value(value) => Some(rule.ty(machine, value).tags()),
        _ => None,
    });
    let results: Tags = results.flatten().collect();
    let is_candidate = |sort: &SortId| {
        let is_result = !results.is_empty() && results.is_subset(&machine.sorts[*sort].ty.tags());
        may_be_stack(machine, *sort) && !is_result && constructors(machine, *sort).any(|frame| holds(frame, *sort))
    };
    let candidates: Vec<(SortId, usize)> =
        (0..machine.sorts.len()).filter(is_candidate).map(|sort| (sort, signs(machine, sort))).collect();
    // Two signs settle it. One is enough if no sort has more.
    let enough = candidates.iter().map(|(_, signs)| *signs).max().unwrap_or_default().clamp(1, 2);
    let mut stacks: BTreeSet<SortId> =
        candidates.iter().filter(|(_, signs)| *signs >= enough).map(|(sort, _)| *sort).collect();
    // A sort that saves a stack is one too, and so is one that a stack goes on with when it runs out.
    let is_linked = |sort: SortId, stack: SortId| {
        constructors(machine, sort).any(|frame| holds(frame, stack))
            || constructors(machine, stack).any(|frame| holds(frame, sort) && !holds(frame, stack))
    };
    while let Some((sort, _)) = (candidates.iter())
        .find(|(sort, _)| !stacks.contains(sort) && stacks.iter().any(|stack| is_linked(*sort, *stack)))
    {
        stacks.insert(*sort);
    }
    stacks
}

fn constructors(machine: &Machine, sort: SortId) -> impl Iterator<Item = &Constructor> {
    machine.sorts[sort].ty.tags().into_iter().map(|tag| machine.constructor(tag))
}

fn holds(constructor: &Constructor, sort: SortId) -> bool {
    constructor.fields.iter().any(|field| field.sort == sort && !field.many)
}

/// How many of the three signs of a stack a recursive sort shows.
fn signs(machine: &Machine, sort: SortId) -> usize {
    let has_several_frames = constructors(machine, sort).filter(|frame| holds(frame, sort)).count() > 1;
    [is_empty_at_the_end(machine, sort), holds_code(machine, sort), has_several_frames]
        .into_iter()
        .map(usize::from)
        .sum()
}

/// Whether a run ends well only once the sort's register has run out: by a `final`, or by a step to a
/// state that has nothing but `final`s.
fn is_empty_at_the_end(machine: &Machine, sort: SortId) -> bool {
    let has_values = machine.rules.iter().any(|rule| matches!(rule.conclusion, Conclusion::Value(_)));
    let is_final = |rule: &Rule| match rule.conclusion {
        Conclusion::Value(_) => true,
        Conclusion::Outcome => !has_values,
        _ => false,
    };
    let ends = |rule: &&Rule| match rule.conclusion {
        Conclusion::Step(next, _) => machine.rules.iter().filter(|rule| rule.form == next).all(is_final),
        _ => is_final(rule),
    };
    let mut registers = machine
        .rules
        .iter()
        .filter(ends)
        .flat_map(|rule| machine.constructor(rule.form).fields.iter().zip(&rule.patterns));
    registers.any(|(register, pattern)| {
        register.sort == sort
            && !register.many
            && pattern.constructor().is_some_and(|tag| !holds(machine.constructor(tag), sort))
    })
}

/// Whether its frames hold expressions that are yet to run. Values that are syntax, such as lambdas, are not.
fn holds_code(machine: &Machine, sort: SortId) -> bool {
    let registers = || machine.written_registers.iter().flat_map(|(_, registers)| registers);
    let mut parts = constructors(machine, sort).flat_map(|frame| &frame.fields).map(|field| field.sort);
    parts.any(|part| {
        let is_narrower =
            |wide: &Field| wide.sort != part && machine.sorts[part].ty.is_within(&machine.sorts[wide.sort].ty);
        matches!(machine.sorts[part].kind, SortKind::Syntax)
            && registers().any(|register| register.sort == part)
            && !registers().any(|register| machine.is_syntax(register.sort) && is_narrower(register))
    })
}
