//! Every state has a rule, and only one.

use crate::derive::tree::{Builder, Knowledge};
use crate::diagnostics::Diagnostics;
use crate::model::*;
use crate::show::witness::witness;
use std::collections::HashSet;

const WITNESSES_SHOWN: usize = 5;

pub fn check(machine: &Machine, diagnostics: &mut Diagnostics) {
    for form in machine.tags() {
        let constructor = machine.constructor(form);
        let (noun, span) = match constructor.role {
            Role::State => ("rule", machine.name.span()),
            Role::Function { .. } => ("case", constructor.span),
            _ => continue,
        };
        let mut knowledge = Knowledge::new(machine, form);
        let tree = Builder { knowledge: knowledge.clone(), all_matches: true }.tree(form, None);
        let mut uncovered = Vec::new();
        let mut overlaps = HashSet::new();
        tree.leaves(&mut knowledge, &mut |knowledge, matches| match matches {
            [] => uncovered.push(witness(knowledge, form)),
            [first, second, ..] if !machine.nondeterministic && overlaps.insert((first.rule, second.rule)) => {
                let (first, second) = (&machine.rules[first.rule], &machine.rules[second.rule]);
                let state = witness(knowledge, form);
                diagnostics.error(
                    second.span,
                    format!("the rules `{}` and `{}` both apply to `{state}`", first.name, second.name),
                );
            }
            _ => {}
        });
        for state in uncovered.iter().take(WITNESSES_SHOWN) {
            diagnostics.error(span, format!("no {noun} covers `{state}`"));
        }
    }
}
