//! A state that reaches a given point of a decision tree, ready to paste as a rule's left side.

use super::text::text;
use super::{Namer, Part, applied, constant, guard, membership, operation};
use crate::derive::tree::Knowledge;
use crate::model::*;
use crate::shared::Piece;

struct Witness<'k> {
    knowledge: &'k Knowledge<'k>,
    form: Tag,
    namer: Namer,
    written: Vec<(Expr, Part)>,
}

pub fn witness(knowledge: &Knowledge, form: Tag) -> String {
    let machine = knowledge.machine;
    let mut witness = Witness { knowledge, form, namer: Namer::default(), written: Vec::new() };
    let registers = machine.written_registers.iter().find(|(tag, _)| *tag == form);
    let mut slots = 0..;
    let fields = registers.map_or(&machine.constructor(form).fields, |(_, registers)| registers);
    let parts = fields.iter().map(|field| match machine.field_ty(field) {
        Ty::Store(_) => Part::declaring(field),
        _ => witness.pattern(&Expr::Slot(slots.next().unwrap_or_default())),
    });
    let state = applied(machine, form, parts.collect()).text().to_string();
    let mut clauses = Vec::new();
    for (subject, _) in &knowledge.tested {
        witness.clause(subject, &mut clauses);
    }
    if clauses.is_empty() { state } else { format!("{state} where {}", clauses.join(", ")) }
}

impl Witness<'_> {
    /// Adds a clause that matches `subject`, after those that name its operands.
    fn clause(&mut self, subject: &Expr, clauses: &mut Vec<String>) {
        let machine = self.knowledge.machine;
        let root = std::iter::successors(Some(subject), |inner| machine.owner(inner)).last().unwrap_or(subject);
        if self.written.iter().any(|(written, _)| written == root) {
            return;
        }
        let mut parts = Vec::new();
        root.visit(&mut |expr| parts.extend(machine.owner(expr).cloned()));
        parts.iter().for_each(|part| self.clause(part, clauses));
        if let Expr::Apply(Operator::Get(sort), _) = root
            && machine.maps[sort].value.is_none()
        {
            clauses.extend(
                membership(machine, root, &self.knowledge.tags(root), |expr| self.expr(expr))
                    .map(|own| own.to_string()),
            );
            return self.written.push((root.clone(), Part::wildcard()));
        }
        let computed = self.expr(root);
        let pattern = self.pattern(root).text();
        clauses.push(match pattern.as_str() {
            "true" | "false" if self.knowledge.machine.ty(root, &|_| None) == Ty::boolean() => guard(
                root,
                pattern.as_str() == "true",
                |expr| if expr == root { computed.clone() } else { self.expr(expr) },
            )
            .to_string(),
            _ => format!("{pattern} = {}", computed.text()),
        });
    }

    fn pattern(&mut self, subject: &Expr) -> Part {
        let machine = self.knowledge.machine;
        let (tags, ty) = (self.knowledge.tags(subject), self.knowledge.ty(subject));
        let (mut is_opened, mut is_operand) = (false, false);
        for (tested, _) in &self.knowledge.tested {
            tested.visit(&mut |expr| match (machine.owner(expr), expr) {
                (Some(owner), _) => is_opened |= owner == subject,
                (None, Expr::Apply(_, operands)) => is_operand |= operands.contains(subject),
                _ => {}
            });
        }
        let is_tested = self.knowledge.outcome(subject).is_some();
        let mut untested = self.knowledge.clone();
        untested.tested.retain(|(tested, _)| tested != subject);
        let possible = untested.ty(subject).tags();
        let named = (0..machine.sorts.len())
            .filter(|sort| machine.sorts[*sort].has_metavariable() && &machine.matched_by(*sort) & &possible == tags);
        let named = named.min_by_key(|sort| machine.sorts[*sort].ty.tags().len());
        let part = match (tags.first(), named) {
            _ if !is_opened && !is_tested => self.declared(subject).unwrap_or_else(|| self.namer.of_sort(machine, &ty)),
            // A form or a frame says more than the name of a sort with nothing else in it.
            (Some(tag), Some(sort)) if !is_opened && (tags.len() > 1 || self.reads_best_by_name(tag, sort)) => {
                Part::metavariable(&self.namer.fresh(&machine.sorts[sort].metavariable), false)
            }
            (Some(tag), _) => self.opened(subject, tag),
            (None, _) => Part::wildcard(),
        };
        // An operand must be a name: a pattern cannot always be repeated as a value.
        if is_operand
            && matches!(&part, Part::One(text) if text.as_str().contains('('))
            && let Part::One(name) = self.namer.of_sort(machine, &ty)
            && name.as_str() != "_"
        {
            self.written.push((subject.clone(), Part::One(name.clone())));
            return Part::One(text![name, Piece::At, part.text()]);
        }
        self.written.push((subject.clone(), part.clone()));
        part
    }

    /// The name of a register or field in its declaration, if that is a metavariable and still free.
    fn declared(&mut self, subject: &Expr) -> Option<Part> {
        let machine = self.knowledge.machine;
        let (owner, index) = match subject {
            Expr::Slot(index) => (self.form, *index),
            Expr::Apply(Operator::Field(owner, index), _) => (*owner, *index),
            _ => return None,
        };
        let Constructor { role, fields, .. } = machine.constructor(owner);
        let field = fields
            .get(index)
            .filter(|field| !matches!(role, Role::Literal(_)) && field.name != machine.sorts[field.sort].name)?;
        (!self.namer.taken.contains(&field.name)).then(|| {
            self.namer.taken.push(field.name.clone());
            Part::declaring(field)
        })
    }

    fn reads_best_by_name(&self, tag: Tag, sort: SortId) -> bool {
        let machine = self.knowledge.machine;
        let is_atom = matches!(tag, tag::TRUE | tag::FALSE) || matches!(machine.constructor(tag).role, Role::Data);
        !is_atom || machine.is_syntax(sort)
    }

    fn opened(&mut self, subject: &Expr, tag: Tag) -> Part {
        let machine = self.knowledge.machine;
        let fields = &machine.constructor(tag).fields;
        let part = |index: usize| match fields.get(index) {
            Some(field) if field.added => Part::wildcard(),
            _ => self.pattern(&subject.clone().field(tag, index)),
        };
        applied(machine, tag, (0..if tag == tag::CONS { 2 } else { fields.len() }).map(part).collect())
    }

    fn expr(&self, expr: &Expr) -> Part {
        let machine = self.knowledge.machine;
        match (self.written.iter().find(|(written, _)| written == expr), expr) {
            (Some((_, part)), _) => part.clone(),
            (None, Expr::Apply(operator, operands)) => operation(
                machine,
                operator,
                machine.written_operands(operator, operands).into_iter().map(|operand| self.expr(operand)).collect(),
            ),
            (None, Expr::Constant(value)) => constant(machine, value),
            (None, Expr::Var(_) | Expr::Slot(_)) => Part::wildcard(),
        }
    }
}
