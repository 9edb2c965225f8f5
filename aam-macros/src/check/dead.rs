//! Rules that never apply or get nowhere, and frames and states that never arise.

use super::region::{self, Region};
use super::{coverage, title};
use crate::derive::layout::Layout;
use crate::derive::tree::{Builder, Knowledge, Match, Tree};
use crate::diagnostics::Diagnostics;
use crate::model::*;
use std::collections::BTreeSet;

fn own_rules(machine: &Machine, form: Tag) -> impl Iterator<Item = (usize, &Rule)> {
    machine.rules.iter().enumerate().filter(move |(_, rule)| rule.form == form && rule.origin == Origin::Own)
}

pub fn hidden_rules(machine: &Machine, form: Tag, tree: &Tree, overlapping: &[usize], diagnostics: &mut Diagnostics) {
    let mut live = BTreeSet::new();
    tree.leaves(&mut Knowledge::new(machine, form), &mut |_, matches| {
        live.extend(matches.iter().map(|found| found.rule))
    });
    for (index, rule) in own_rules(machine, form).filter(|(index, rule)| !live.contains(index) && !rule.allows.dead) {
        let Some(alone) = Builder::new(machine, form, false).only(&[index]).bounded_tree() else { continue };
        let mut winners = BTreeSet::new();
        alone.leaves(&mut Knowledge::new(machine, form), &mut |region, matches| {
            if !matches.is_empty() {
                region::all_leaves(tree, region, &mut |matches| {
                    winners.extend(matches.iter().map(|found| found.rule));
                    true
                });
            }
        });
        // The search stops at two rules that overlap, and this one may be a third.
        if winners.iter().any(|winner| overlapping.contains(winner)) {
            continue;
        }
        winners.retain(|winner| machine.rules[*winner].beats(rule));
        let mut names: Vec<String> = winners.iter().map(|winner| title(machine, &machine.rules[*winner])).collect();
        if names.len() > 4 {
            names.splice(3.., ["others".to_owned()]);
        }
        let reason = match names.split_last() {
            None => "its patterns and conditions contradict each other".to_owned(),
            Some((only, [])) => format!("{only} is always chosen first"),
            Some((last, others)) => format!("{} or {last} is always chosen first", others.join(", ")),
        };
        let noun = if matches!(machine.constructor(form).role, Role::State) { "rule" } else { "case" };
        diagnostics.warn(rule.span, format!("this {noun} never applies: {reason}"));
    }
}

/// Reports a rule whose right side is a state that it applies to, unchanged.
pub fn loops(machine: &Machine, form: Tag, tree: &Tree, diagnostics: &mut Diagnostics) {
    for (index, rule) in own_rules(machine, form).filter(|(_, rule)| !rule.allows.dead) {
        let (operands, is_step) = match &rule.conclusion {
            Conclusion::Step(next, operands) if *next == form => (operands, true),
            Conclusion::Return(Expr::Apply(Operator::Call(next), operands)) if *next == form => (operands, false),
            _ => continue,
        };
        let mut fixed = FixedPoint { region: Region::new(), is_general: true };
        if !fixed.all(&rule.patterns, operands, Expr::Slot) || super::conditions::acts(machine, rule) {
            continue;
        }
        let is_alone = |matches: &[Match]| matches!(matches, [only] if only.rule == index);
        let state = if fixed.is_general {
            region::find(machine, form, tree, 1, is_alone).pop()
        } else {
            let region = Knowledge { tested: fixed.region, ..Knowledge::new(machine, form) };
            (rule.tests.is_empty() && region::all_leaves(tree, &region, &mut { is_alone })).then_some(region.tested)
        };
        let Some(state) = state.map(|state| coverage::written(machine, form, &state)) else { continue };
        let message = match is_step {
            true => format!(
                "`{}` steps from `{state}` to the same state, so the run never ends\n\
                 help: declare that state `final`, or mark the rule `#[allow(dead)]` if it is meant to loop",
                rule.name
            ),
            false => format!("`{state}` calls itself with the same arguments, so it never returns"),
        };
        diagnostics.error(rule.span, message);
    }
}

struct FixedPoint {
    /// The states that the rule leaves as they are.
    region: Region,
    /// Whether those are all the states that it applies to.
    is_general: bool,
}

impl FixedPoint {
    fn all(&mut self, patterns: &[Pattern], operands: &[Expr], place: impl Fn(usize) -> Expr) -> bool {
        let mut pairs = patterns.iter().zip(operands).enumerate();
        pairs.all(|(index, (pattern, operand))| self.holds(pattern, operand, &place(index)))
    }

    fn holds(&mut self, pattern: &Pattern, operand: &Expr, place: &Expr) -> bool {
        let (tag, operands) = match (pattern, operand) {
            (Pattern::Bind(variable, inner), Expr::Var(same)) if variable == same => {
                self.require(inner, place);
                return true;
            }
            (Pattern::Bind(_, inner), _) => return self.holds(inner, operand, place),
            (_, Expr::Apply(Operator::Make(tag), operands)) => (*tag, operands.as_slice()),
            (_, Expr::Constant(Constant::Atom(tag))) => (*tag, &[][..]),
            (_, Expr::Apply(Operator::Sequence(_), parts)) if parts.is_empty() => (tag::NIL, &[][..]),
            (Pattern::Any, Expr::Constant(_) | Expr::Apply(Operator::EmptyEnv(_), _)) => {
                self.is_general = false;
                return true;
            }
            _ => return false,
        };
        let anything = vec![Pattern::Any; operands.len()];
        let fields = match pattern {
            Pattern::Make(own, fields) if *own == tag => fields,
            Pattern::OneOf(tags) if tags.contains(&tag) => &anything,
            Pattern::Any => &anything,
            _ => return false,
        };
        self.is_general &= matches!(pattern, Pattern::Make(..));
        self.region.push((place.clone(), [tag].into()));
        self.all(fields, operands, |index| place.clone().field(tag, index))
    }

    fn require(&mut self, pattern: &Pattern, place: &Expr) {
        match pattern {
            Pattern::Bind(_, inner) => self.require(inner, place),
            Pattern::OneOf(tags) => self.region.push((place.clone(), tags.clone())),
            Pattern::Make(tag, fields) => {
                self.region.push((place.clone(), [*tag].into()));
                for (index, field) in fields.iter().enumerate() {
                    self.require(field, &place.clone().field(*tag, index));
                }
            }
            Pattern::Any | Pattern::Either(_) => {}
        }
    }
}

pub fn unbuilt(machine: &Machine, diagnostics: &mut Diagnostics) {
    let mut built: Tags = machine.lifted.iter().flat_map(|lifted| machine.sorts[lifted.result].ty.tags()).collect();
    for rule in &machine.rules {
        if let Conclusion::Step(form, _) = rule.conclusion {
            built.extend((form != rule.form).then_some(form));
        }
        rule.visit(|expr| {
            if let Expr::Apply(Operator::Make(tag), _) = expr {
                built.insert(*tag);
            }
        });
    }
    let layout = Layout::new(machine);
    for tag in machine.tags().filter(|tag| !built.contains(tag) && machine.constructor(*tag).is_own) {
        let Constructor { name, span, role, .. } = machine.constructor(tag);
        if matches!(role, Role::State) {
            diagnostics.warn(*span, format!("no rule leads to the state `{name}<…>`; step to it, or delete it"));
        } else if layout.is_frame(tag) {
            diagnostics.warn(*span, format!("no rule builds the frame `{name}`; push it, or delete it"));
        }
    }
}
