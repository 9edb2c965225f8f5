//! A table that applies closures, but does not say where.

use crate::derive::layout::Layout;
use crate::diagnostics::Diagnostics;
use crate::model::*;

pub fn check(machine: &Machine, diagnostics: &mut Diagnostics) {
    if machine.allows_no_calls || machine.rules.iter().any(|rule| rule.callee.is_some()) {
        return;
    }
    let layout = Layout::new(machine);
    // A closure is a value that keeps an environment with code that takes parameters: a binding form,
    // or the variables and the body of one.
    let is_closure = |tag: &Tag| {
        let Constructor { role, fields, .. } = machine.constructor(*tag);
        let sorts = || fields.iter().map(|field| &machine.sorts[field.sort]);
        let code = || sorts().filter(|sort| matches!(sort.kind, SortKind::Syntax));
        let has_variable = sorts().any(|sort| matches!(sort.kind, SortKind::Var));
        matches!(role, Role::Data | Role::Tuple)
            && !layout.is_frame(*tag)
            && fields.iter().any(|field| machine.is_env(field))
            && code().any(|sort| has_variable || sort.ty.tags().iter().any(|tag| machine.binds(tag)))
    };
    // What no variable can hold is a piece of control, whatever its shape.
    let held = |ty: &Ty| match ty {
        Ty::Env(held) | Ty::Address(held) => Some(*held),
        Ty::Map(map) => machine.maps[map].value,
        _ => None,
    };
    let values: Tags =
        machine.sorts.iter().filter_map(|sort| held(&sort.ty)).flat_map(|sort| machine.sorts[sort].ty.tags()).collect();
    if let Some(closure) = values.iter().find(is_closure).map(|tag| machine.constructor(tag)) {
        diagnostics.advise(
            if closure.is_own { closure.span } else { machine.name.span() },
            format!(
                "`{}` is a closure, but no rule is marked `#[call]`, so an analysis ignores its context\n\
                 help: mark the rule that applies one, or put `#[allow(no_calls)]` before `machine`",
                closure.name
            ),
        );
    }
}
