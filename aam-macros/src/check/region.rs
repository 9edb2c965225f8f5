//! Sets of states, each given by the outcomes of some tests, and searches for them in a decision tree.

use crate::derive::tree::{Knowledge, Match, Tree};
use crate::model::*;

/// A test of a term comes before any test of its fields.
pub type Region = Vec<(Expr, Tags)>;

/// The leaves that some state in the region reaches, as long as `see` returns true.
pub fn all_leaves(tree: &Tree, region: &Knowledge, see: &mut impl FnMut(&[Match]) -> bool) -> bool {
    match tree {
        Tree::Leaf(matches) => see(matches),
        Tree::Switch(subject, arms) => {
            let known = region.outcome(subject);
            let mut reached =
                arms.iter().filter(|(tags, _)| known.as_ref().is_none_or(|known| !known.is_disjoint(tags)));
            reached.all(|(_, arm)| all_leaves(arm, region, see))
        }
    }
}

/// Up to `most` regions, as wide as a left side can make them and none overlapping another, that
/// between them hold the states whose leaves are `wanted`.
pub fn find(machine: &Machine, form: Tag, tree: &Tree, most: usize, wanted: impl Fn(&[Match]) -> bool) -> Vec<Region> {
    let mut found: Vec<Region> = Vec::new();
    tree.leaves(&mut Knowledge::new(machine, form), &mut |leaf, matches| {
        while found.len() < most
            && wanted(matches)
            && let Some(mut region) = outside(leaf.clone(), &found)
        {
            narrow(&mut region);
            widen(&mut region, |wider| {
                found.iter().all(|other| are_apart(wider, other))
                    && all_leaves(tree, wider, &mut |matches| wanted(matches))
            });
            found.push(region.tested);
        }
    });
    found
}

fn are_apart(region: &Knowledge, other: &Region) -> bool {
    other.iter().any(|(subject, tags)| region.outcome(subject).is_some_and(|own| own.is_disjoint(tags)))
}

/// A part of the region that is in none of the others.
fn outside<'m>(mut region: Knowledge<'m>, others: &[Region]) -> Option<Knowledge<'m>> {
    let Some((other, others)) = others.split_first() else { return Some(region) };
    if are_apart(&region, other) {
        return outside(region, others);
    }
    for (subject, tags) in other {
        let possible = region.tags(subject);
        if !possible.is_subset(tags) {
            let mut part = region.clone();
            part.tested.push((subject.clone(), &possible - tags));
            if let Some(part) = outside(part, others) {
                return Some(part);
            }
        }
        if possible.is_disjoint(tags) {
            break;
        }
        region.tested.push((subject.clone(), &possible & tags));
    }
    None
}

/// Leaves one test of each subject, with one outcome.
fn narrow(region: &mut Knowledge) {
    let mut narrowed = Region::new();
    for (subject, _) in &region.tested {
        if narrowed.iter().all(|(earlier, _)| earlier != subject) {
            narrowed.push((subject.clone(), region.tags(subject).into_iter().take(1).collect()));
        }
    }
    region.tested = narrowed;
}

/// Drops each test that makes no difference, or else lets it pass a whole sort.
fn widen(region: &mut Knowledge, still_holds: impl Fn(&Knowledge) -> bool) {
    let machine = region.machine;
    for index in (0..region.tested.len()).rev() {
        let (subject, own) = region.tested[index].clone();
        let mut dependents = region.tested[index + 1..].iter().map(|(later, _)| later);
        if dependents.clone().any(|later| opens(machine, later, &subject)) {
            continue;
        }
        // A later clause may pass this term to a function that takes only some sorts.
        let is_operand = dependents.any(|later| mentions(later, |expr| *expr == subject));
        let mut wider = region.clone();
        wider.tested.remove(index);
        if !is_operand && still_holds(&wider) {
            *region = wider;
            continue;
        }
        let possible = wider.ty(&subject).tags();
        let sorts = (0..machine.sorts.len()).filter(|sort| machine.sorts[*sort].has_metavariable());
        let mut sorts: Vec<Tags> = sorts.map(|sort| &machine.matched_by(sort) & &possible).collect();
        sorts.retain(|tags| own.is_subset(tags) && *tags != own);
        for (later, _) in &region.tested[index + 1..] {
            later.visit(&mut |expr| {
                let Expr::Apply(operator, operands) = expr else { return };
                let parameters = match operator {
                    Operator::Call(function) => &machine.constructor(*function).fields[..],
                    Operator::Lifted(function) => &machine.lifted[*function].parameters,
                    _ => &[],
                };
                for (parameter, _) in parameters.iter().zip(operands).filter(|(_, operand)| **operand == subject) {
                    sorts.retain(|tags| tags.is_subset(&machine.matched_by(parameter.sort)));
                }
            });
        }
        sorts.sort_by_key(|tags| std::cmp::Reverse(tags.len()));
        let fitting = sorts.into_iter().find(|tags| {
            region.tested[index].1.clone_from(tags);
            still_holds(region)
        });
        region.tested[index].1 = fitting.unwrap_or(own);
    }
}

fn mentions(expr: &Expr, is_it: impl Fn(&Expr) -> bool) -> bool {
    let mut found = false;
    expr.visit(&mut |expr| found |= is_it(expr));
    found
}

/// Whether the expression reads a field that only a pattern for `subject` can reach.
fn opens(machine: &Machine, expr: &Expr, subject: &Expr) -> bool {
    mentions(expr, |expr| machine.owner(expr) == Some(subject))
}
