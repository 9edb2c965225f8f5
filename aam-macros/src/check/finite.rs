//! Sorts that the derivation cannot make finite. New syntax, and new sequences of variables or
//! names, are refused where a rule builds them.

use crate::derive::layout::Layout;
use crate::diagnostics::Diagnostics;
use crate::model::*;

pub fn check(machine: &Machine, diagnostics: &mut Diagnostics) {
    frames_as_syntax(machine, diagnostics);
    new_names(machine, diagnostics);
    new_code(machine, diagnostics);
}

/// A frame is always behind an address, and syntax never is.
fn frames_as_syntax(machine: &Machine, diagnostics: &mut Diagnostics) {
    let layout = Layout::new(machine);
    for (sort, subsort, span) in &machine.inclusions {
        let inner = &machine.sorts[*subsort];
        if machine.is_syntax(*sort)
            && !machine.is_syntax(*subsort)
            && inner.ty.tags().iter().any(|tag| layout.is_frame(tag))
        {
            let (outer, inner) = (&machine.sorts[*sort], &inner.metavariable);
            diagnostics.error(
                *span,
                format!(
                    "`{inner}` holds frames, which an analysis keeps in the store, so it cannot be a subsort of the syntax `{}`\n\
                     help: wrap it in a constructor, as in `{} += captured({inner});`",
                    outer.name, outer.metavariable
                ),
            );
        }
    }
}

/// A set is exact in an analysis, which is finite only over the names in the program.
fn new_names(machine: &Machine, diagnostics: &mut Diagnostics) {
    let Some(names) = machine.sorts.iter().find(|sort| sort.name == "Name") else { return };
    let has_sets = has_sets(machine);
    for lifted in
        machine.lifted.iter().filter(|lifted| has_sets && names.ty.is_within(&machine.sorts[lifted.result].ty))
    {
        diagnostics.error(
            if matches!(lifted.rust, Rust::Here(_)) { lifted.span } else { machine.name.span() },
            format!(
                "`{}` could make a `Name` that is not in the program, and a set holds only those that are\n\
                 help: return a `Str`, or a base sort of your own",
                lifted.name
            ),
        );
    }
}

fn has_sets(machine: &Machine) -> bool {
    let mut has_sets = false;
    for rule in &machine.rules {
        rule.visit(|expr| has_sets |= matches!(expr, Expr::Apply(Operator::SetOf | Operator::Complement, _)));
    }
    has_sets
}

/// Code that is read in a run is a closed program, whose names the first program does not know.
fn new_code(machine: &Machine, diagnostics: &mut Diagnostics) {
    for lifted in &machine.lifted {
        let LiftedKind::Reads { sort, .. } = lifted.kind else { continue };
        let reason = match machine.program_sort() {
            Some(program) if program != sort => {
                format!(
                    "code that is read is a whole program, so its sort is `{}`",
                    machine.sorts[program].metavariable
                )
            }
            _ if machine.dynamic_scope => "a table with dynamic scope cannot read code".to_owned(),
            _ if has_sets(machine) => "a table with sets of names cannot read code; declare them with `set`".to_owned(),
            _ => continue,
        };
        diagnostics.error(if matches!(lifted.rust, Rust::Here(_)) { lifted.span } else { machine.name.span() }, reason);
    }
}
