//! A state that reaches a given point of a decision tree, ready to paste as a rule's left side.

use super::{Namer, Part, applied, constant, guard, operation};
use crate::derive::tree::Knowledge;
use crate::model::*;

struct Witness<'k> {
    knowledge: &'k Knowledge<'k>,
    namer: Namer,
    written: Vec<(Expr, Part)>,
}

pub fn witness(knowledge: &Knowledge, form: Tag) -> String {
    let machine = knowledge.machine;
    let mut witness = Witness { knowledge, namer: Namer::default(), written: Vec::new() };
    let registers = machine.written_registers.iter().find(|(tag, _)| *tag == form);
    let mut slots = 0..;
    let fields = registers.map_or(&machine.constructor(form).fields, |(_, registers)| registers);
    let parts = fields.iter().map(|field| match machine.field_ty(field) {
        Ty::Store(_) => Part::One(field.name.clone()),
        _ => witness.pattern(&Expr::Slot(slots.next().unwrap_or_default())),
    });
    let state = applied(machine, form, parts.collect()).text();
    let mut clauses = Vec::new();
    for (subject, _) in &knowledge.tested {
        let mut root = subject;
        while let Expr::Apply(Operator::Field(..), owner) = root {
            root = &owner[0];
        }
        if witness.written.iter().all(|(written, _)| written != root) {
            let text = witness.expr(root).text();
            let pattern = witness.pattern(root).text();
            clauses.push(match pattern.as_str() {
                "true" | "false" => guard(root, &text, pattern == "true"),
                _ => format!("{pattern} = {text}"),
            });
        }
    }
    if clauses.is_empty() { state } else { format!("{state} where {}", clauses.join(", ")) }
}

impl Witness<'_> {
    fn pattern(&mut self, subject: &Expr) -> Part {
        let machine = self.knowledge.machine;
        let tags = self.knowledge.tags(subject);
        let is_opened = self.knowledge.tested.iter().any(|(tested, _)| {
            let mut opens = false;
            tested.visit(&mut |expr| {
                opens |= matches!(expr, Expr::Apply(Operator::Field(..), owner) if owner[0] == *subject)
            });
            opens
        });
        let is_tested = self.knowledge.outcome(subject).is_some();
        // The largest sort within what is known makes the most general left side.
        let named = machine.sorts.iter().filter(|sort| {
            sort.metavariable != sort.name && !sort.ty.tags().is_empty() && sort.ty.tags().is_subset(&tags)
        });
        let part = match (tags.first(), named.max_by_key(|sort| sort.ty.tags().len())) {
            _ if !is_opened && !is_tested => self.namer.of_sort(machine, &self.knowledge.ty(subject)),
            (_, Some(sort)) if !is_opened => Part::One(self.namer.fresh(&sort.metavariable)),
            (Some(tag), _) => {
                let width = if *tag == tag::CONS { 2 } else { machine.constructor(*tag).fields.len() };
                applied(
                    machine,
                    *tag,
                    (0..width).map(|index| self.pattern(&subject.clone().field(*tag, index))).collect(),
                )
            }
            (None, _) => Part::One("_".to_owned()),
        };
        self.written.push((subject.clone(), part.clone()));
        part
    }

    fn expr(&self, expr: &Expr) -> Part {
        let machine = self.knowledge.machine;
        match (self.written.iter().find(|(written, _)| written == expr), expr) {
            (Some((_, part)), _) => part.clone(),
            (None, Expr::Apply(operator, operands)) => {
                operation(machine, operator, operands.iter().map(|operand| self.expr(operand)).collect())
            }
            (None, Expr::Constant(value)) => constant(machine, value),
            (None, Expr::Var(_) | Expr::Slot(_)) => Part::One("_".to_owned()),
        }
    }
}
