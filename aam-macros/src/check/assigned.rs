//! Which variables of a program may be assigned. Flat closures copy all the others.

use crate::model::*;

/// A field of a constructor, a register of a state, or a parameter of a metafunction.
type Place = (Tag, usize);

/// The fields of forms that hold a variable whose address a rule takes, if they can be told. A
/// variable that comes from a frame, a register or a parameter is followed back to what fills that.
pub fn assigned_fields(machine: &Machine) -> Option<Vec<Place>> {
    let mut pending = operands(machine, |operator| (*operator == Operator::Locate).then_some(1));
    let mut places: Vec<Place> = Vec::new();
    while let Some((rule, expr)) = pending.pop() {
        let place @ (owner, index) = match expr {
            Expr::Var(variable) => place_of(rule, variable)?,
            Expr::Apply(Operator::Sequence(_), parts) => {
                pending.extend(parts.into_iter().map(|part| (rule, part)));
                continue;
            }
            _ => return None,
        };
        if machine.constructor(owner).fields[index].added {
            return None;
        } else if places.contains(&place) {
            continue;
        }
        places.push(place);
        let builds = |operator: &Operator| *operator == Operator::Make(owner) || *operator == Operator::Call(owner);
        pending.extend(operands(machine, |operator| builds(operator).then_some(index)));
        pending.extend(machine.rules.iter().filter_map(|rule| match &rule.conclusion {
            Conclusion::Step(form, registers) if *form == owner => Some((rule, registers[index].clone())),
            _ => None,
        }));
    }
    places.retain(|(owner, _)| matches!(machine.constructor(*owner).role, Role::Syntax { .. }));
    Some(places)
}

/// One operand of each use of some operators.
fn operands(machine: &Machine, wanted: impl Fn(&Operator) -> Option<usize>) -> Vec<(&Rule, Expr)> {
    let mut found = Vec::new();
    for rule in &machine.rules {
        rule.visit(|expr| {
            if let Expr::Apply(operator, operands) = expr {
                found.extend(wanted(operator).map(|index| (rule, operands[index].clone())));
            }
        });
    }
    found
}

fn place_of(rule: &Rule, wanted: VarId) -> Option<Place> {
    fn find(pattern: &Pattern, wanted: VarId, within: Option<Place>) -> Option<Place> {
        match pattern {
            Pattern::Bind(variable, _) if *variable == wanted => within,
            Pattern::Bind(_, inner) => find(inner, wanted, within),
            Pattern::Make(owner, fields) => fields.iter().enumerate().find_map(|(index, field)| {
                find(field, wanted, if *owner == tag::CONS { within } else { Some((*owner, index)) })
            }),
            _ => None,
        }
    }
    let registers = rule.patterns.iter().enumerate().map(|(index, pattern)| (pattern, Some((rule.form, index))));
    let mut patterns = registers.chain(rule.tests.iter().map(|(pattern, _)| (pattern, None)));
    patterns.find_map(|(pattern, within)| find(pattern, wanted, within))
}
