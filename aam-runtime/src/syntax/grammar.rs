//! What a machine's own reader may ask about the table that it reads for.

use super::sugar::align;
use crate::Machine;
use crate::store::word::tag;
use crate::table::{Constructor, Role, Shape, Table};

/// The keywords of a table. An extension's reader is its parent's, and finds the new keywords here.
#[derive(Clone, Copy)]
pub struct Grammar(pub(crate) &'static Table);

/// What an item after a form's keyword is.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Operand {
    /// A variable that the form binds in the operands with these indices.
    Binder(Vec<usize>),
    /// A variable that is bound elsewhere.
    Variable,
    /// Anything else.
    Other,
}

fn head(shape: &Shape) -> Option<(&'static str, &'static [Shape])> {
    if let Shape::List([Shape::Keyword(keyword), rest @ ..]) = shape { Some((keyword, rest)) } else { None }
}

impl Grammar {
    /// The grammar of `M`.
    pub fn of<M: Machine>() -> Grammar {
        Grammar(M::table())
    }

    fn sort(self, name: &str) -> Option<usize> {
        self.0.sorts.iter().position(|sort| sort.name == name)
    }

    fn forms(self, sort: &str) -> impl Iterator<Item = (&'static Constructor, &'static Shape)> {
        let tags = self.sort(sort).map_or(&[][..], |sort| self.0.sorts[sort].tags);
        tags.iter().map(move |tag| self.0.constructor(*tag)).filter_map(|form| match &form.role {
            Role::Syntax { shape, .. } => Some((form, shape)),
            _ => None,
        })
    }

    /// The keywords that are forms of a sort by themselves.
    pub fn atoms(self, sort: &str) -> impl Iterator<Item = &'static str> {
        self.forms(sort)
            .filter_map(|(_, shape)| if let Shape::Keyword(keyword) = shape { Some(*keyword) } else { None })
    }

    /// The keywords that start a list form of a sort, or its sugar.
    pub fn heads(self, sort: &str) -> impl Iterator<Item = &'static str> {
        let number = self.sort(sort);
        let sugar = self.0.sugar.iter().filter(move |sugar| number.is_some_and(|sort| sugar.sorts.contains(&sort)));
        let shapes = self.forms(sort).map(|(_, shape)| shape).chain(sugar.map(|sugar| &sugar.pattern));
        shapes.filter_map(|shape| Some(head(shape)?.0))
    }

    /// The operands of the sort's first form that has this keyword and takes so many.
    pub fn operands(self, sort: &str, keyword: &str, count: usize) -> Option<Vec<Operand>> {
        let (form, shapes) = self.forms(sort).find_map(|(form, shape)| {
            let (_, shapes) = head(shape).filter(|(own, _)| *own == keyword)?;
            Some((form, align(shapes, count)?))
        })?;
        let Role::Syntax { scopes, .. } = form.role else { return None };
        let field = |shape: &Shape| match shape {
            Shape::Hole(field) | Shape::Repeat(Shape::Hole(field)) => Some(*field),
            _ => None,
        };
        let fields: Vec<Option<usize>> = shapes.map(field).collect();
        let operand = |field: &Option<usize>| match *field {
            Some(field) if scopes.iter().any(|(binder, _)| *binder == field) => {
                let is_body = |index: &usize| fields[*index].is_some_and(|body| scopes.contains(&(field, body)));
                Operand::Binder((0..count).filter(is_body).collect())
            }
            Some(field) if self.0.sorts[form.fields[field].sort].tags == [tag::VAR] => Operand::Variable,
            _ => Operand::Other,
        };
        Some(fields.iter().map(operand).collect())
    }
}
