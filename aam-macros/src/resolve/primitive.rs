//! Primitives: keywords that a metafunction's cases declare, and the results of their Rust functions.

use super::Resolver;
use super::extend::Ancestor;
use crate::diagnostics::{Fallible, fail};
use crate::model::*;
use crate::names::spelled;
use crate::parse::ast::{Alternative, Attributes, Body, Kind, Name, Signature, Term};
use crate::parse::primitive::Reading;
use quote::quote;

/// Gives each `::= cases of f` a keyword for each quoted first argument of a case of `f`, in any layer.
pub fn declare_keywords(ancestors: &mut [Ancestor]) {
    let first_arguments = ancestors.iter().flat_map(|ancestor| &ancestor.layer.cases);
    let quoted: Vec<(String, Term)> = first_arguments
        .filter_map(|case| Some((case.left.form.text.clone(), case.left.registers.first()?)))
        .map(|(function, first)| match &first.kind {
            Kind::Named(_, inner) => (function, Term::clone(inner)),
            _ => (function, first.clone()),
        })
        .filter(|(_, first)| matches!(first.kind, Kind::Text(_)))
        .collect();
    for declaration in ancestors.iter_mut().flat_map(|ancestor| &mut ancestor.layer.declarations) {
        let Body::Sum(sort, alternatives) = &mut declaration.body else { continue };
        let Some(function) = &declaration.cases_of else { continue };
        for (_, term) in quoted.iter().filter(|(own, _)| *own == function.text) {
            if let Kind::Text(keyword) = &term.kind
                && alternatives.iter().all(|known| known.term.spelling() != term.spelling())
            {
                let mut text = format!("{}{}", sort.text, spelled(keyword));
                while alternatives.iter().any(|known| known.name.as_ref().is_some_and(|name| name.text == text)) {
                    text += "Again";
                }
                let kind = (Name { text: "kind".to_owned(), span: term.span }, quote!("primitive"));
                let attributes = Attributes { docs: Vec::new(), items: vec![kind] };
                let name = Some(Name { text, span: term.span });
                alternatives.push(Alternative {
                    attributes,
                    term: term.clone(),
                    name,
                    binds: Vec::new(),
                    imports: None,
                    items: None,
                    precedence: None,
                });
            }
        }
    }
}

impl Resolver {
    /// The sort of all that a case's Rust function may answer, and the constructor for "no value".
    pub(super) fn answers(&mut self, written: &[Term]) -> Fallible<(SortId, Answers)> {
        let (mut tags, mut none) = (Tags::new(), None);
        for term in written {
            let name = term.name().map(|name| name.text).unwrap_or_default();
            let machine = &self.machine;
            let is_base = |tag: &Tag| *tag <= tag::TRUE || matches!(machine.constructor(*tag).role, Role::Base(_));
            match (self.sort_of(&name).map(|sort| machine.sorts[sort].ty.tags()), self.constructor_called(&name)) {
                (Some(own), _) if !own.is_empty() && own.iter().all(|tag| is_base(&tag)) => tags.extend(own),
                (None, Some(tag))
                    if !name.is_empty() && none.is_none() && machine.constructor(tag).fields.is_empty() =>
                {
                    none = Some(tag);
                }
                _ => {
                    return fail(
                        term.span,
                        "a Rust function answers with base sorts, and at most one constructor without fields",
                    );
                }
            }
        }
        tags.extend(none);
        Ok(self.answer_sort(written, tags, none))
    }

    /// The same for a function that reads code.
    pub(super) fn reader(
        &mut self,
        reading: Reading,
        signature: &Signature,
    ) -> Fallible<(LiftedKind, (SortId, Answers))> {
        let sorts: Vec<_> = signature.answers.iter().map(|term| self.sort_of(&term.name()?.text)).collect();
        let (sort, message) = match sorts[..] {
            [Some(sort), Some(message)]
                if matches!(self.machine.sorts[sort].kind, SortKind::Syntax)
                    && let Some(base) = self.machine.base(message).filter(|_| message != BOOL) =>
            {
                (sort, base.tag)
            }
            _ => {
                return fail(
                    signature.result.span,
                    "a function that reads code gives a program or a message, as in `-> e | m`",
                );
            }
        };
        let mut tags = self.machine.sorts[sort].ty.tags();
        if !tags.insert(message) {
            return fail(
                signature.answers[1].span,
                "a program may be of this sort too; give messages their own, as in `m: Message = base String;`",
            );
        }
        // The assumption is recorded as one.
        self.sort_called(&Name { text: "Str".to_owned(), span: reading.assumption.span });
        let (assumption, stand_in) = (reading.assumption.text, reading.stand_in.map(|text| text.text));
        Ok((
            LiftedKind::Reads { sort, message, assumption, stand_in },
            self.answer_sort(&signature.answers, tags, None),
        ))
    }

    fn answer_sort(&mut self, written: &[Term], tags: Tags, none: Option<Tag>) -> (SortId, Answers) {
        let name = written.iter().map(Term::spelling).collect::<Vec<_>>().join(" | ");
        let ty = Ty::Union(tags);
        let known = self.machine.sorts.iter().position(|sort| sort.ty == ty);
        let sort = known.unwrap_or_else(|| self.add_sort(&name, SortKind::Builtin, ty));
        (sort, Answers { text: name, none })
    }
}
