//! The forms of the `syntax` block, with their shapes and scopes.

use super::Resolver;
use crate::diagnostics::{Diagnostics, Fallible, fail};
use crate::model::*;
use crate::parse::ast::{Alternative, Binds, Kind, Name, Term};
use crate::parse::cursor::QUOTE_IT;

impl Resolver {
    pub(super) fn form(&mut self, sort: SortId, alternative: &Alternative, only_form: bool) -> Fallible<Tag> {
        let term = &alternative.term;
        let mut fields = Vec::new();
        let shape = self.shape(term, false, &mut fields)?;
        let name = match (&alternative.name, shape.keyword()) {
            (Some(name), _) => name.text.clone(),
            (None, _) if only_form => self.machine.sorts[sort].name.clone(),
            (None, Some(keyword)) if crate::names::camel(keyword).starts_with(char::is_alphabetic) => {
                crate::names::camel(keyword)
            }
            _ => return fail(term.span, format!("name this form, as in `{} as MyForm`", term.spelling())),
        };
        if self.machine.constructors.iter().any(|other| other.name == name && matches!(other.role, Role::Syntax { .. }))
        {
            return fail(term.span, format!("two forms are named `{name}`; give this one another name with `as`"));
        }
        let position = |name: &Name| {
            let mut found = (0..fields.len()).filter(|index| fields[*index].name == name.text);
            match (found.next(), found.next()) {
                (Some(index), None) => Ok(index),
                (None, _) => fail(name.span, format!("this form has no part called `{}`", name.text)),
                _ => fail(
                    name.span,
                    format!("this form has several parts called `{0}`; number them, as in `{0}1`", name.text),
                ),
            }
        };
        let mut scopes = Vec::new();
        for Binds { per_round, binders, bodies } in &alternative.binds {
            for name in binders {
                let binder = position(name)?;
                if !matches!(self.machine.sorts[fields[binder].sort].kind, SortKind::Var) {
                    return fail(name.span, format!("`{}` cannot bind: it is not a `Var`", name.text));
                }
                for body in bodies {
                    let scope = Scope { binder, body: position(body)?, per_round: *per_round };
                    if scope.per_round && !shape.repeats_together(binder, scope.body) {
                        let (binder, body, span) = (&name.text, &body.text, body.span);
                        return fail(
                            span,
                            format!(
                                "`each` needs `{binder}` and `{body}` under one `...`, as in `({binder} {body}) ...`"
                            ),
                        );
                    }
                    scopes.push(scope);
                }
            }
        }
        let imports = alternative.imports.as_ref().map(|name| {
            let field = position(name)?;
            match self.machine.sorts[fields[field].sort].name.as_str() {
                "Str" | "Name" => Ok(field),
                _ => fail(name.span, format!("`{}` cannot name a file: it is no `Str` or `Name`", name.text)),
            }
        });
        let imports = imports.transpose()?;
        let tag = self.add_constructor(&name, term.span, Role::Syntax { shape, scopes }, fields);
        self.machine.constructors[usize::from(tag)].imports = imports;
        Ok(tag)
    }

    fn shape(&mut self, term: &Term, repeated: bool, fields: &mut Vec<Field>) -> Fallible<Shape> {
        match &term.kind {
            Kind::Name(text) => {
                let Some(sort) = self.sort_of(text) else { return Ok(Shape::Keyword(text.clone())) };
                if matches!(self.machine.sorts[sort].kind, SortKind::Data | SortKind::Builtin) {
                    return fail(term.span, format!("`{text}` is a domain, which cannot be written in a program"));
                }
                fields.push(Field::new(text, sort, repeated));
                Ok(Shape::Hole(fields.len() - 1))
            }
            Kind::Text(keyword) => Ok(Shape::Keyword(keyword.clone())),
            Kind::Dots(_) if repeated => fail(term.span, "`...` does not nest; give the inner list a sort of its own"),
            Kind::Dots(item) => {
                let before = fields.len();
                let item = self.shape(item, true, fields)?;
                if fields.len() == before {
                    return fail(term.span, "`...` must repeat something with a metavariable in it");
                }
                Ok(Shape::Repeat(Box::new(item)))
            }
            Kind::Form(items, _) => {
                if let Some(second) = items.iter().filter(|item| matches!(item.kind, Kind::Dots(_))).nth(1) {
                    return fail(second.span, "a list has at most one `...`");
                }
                items.iter().map(|item| self.shape(item, repeated, fields)).collect::<Fallible<_>>().map(Shape::List)
            }
            _ => fail(term.span, format!("expected object syntax, as in `(lambda (x) e)`{QUOTE_IT}")),
        }
    }

    /// A word such as `s` or `e1` is more often a metavariable that was not declared than a keyword.
    pub(super) fn doubt_keywords(&self, term: &Term, diagnostics: &mut Diagnostics) {
        match &term.kind {
            Kind::Form(items, _) => items.iter().for_each(|item| self.doubt_keywords(item, diagnostics)),
            Kind::Dots(item) => self.doubt_keywords(item, diagnostics),
            Kind::Name(text) if self.sort_of(text).is_none() => {
                if let [b'a'..=b'z'] = text.trim_end_matches(|last: char| last.is_ascii_digit()).as_bytes() {
                    let message = format!(
                        "`{text}` is no metavariable, so it is a keyword; declare it, or write `\"{text}\"` if that is meant"
                    );
                    diagnostics.warn(term.span, message);
                }
            }
            _ => {}
        }
    }
}

/// Pairs each item of a list with its shape, if there are as many as the shapes take.
pub(super) fn aligned<'a>(
    shapes: &'a [Shape],
    items: &'a [Term],
) -> Option<impl Iterator<Item = (&'a Shape, &'a Term)>> {
    let repeat = shapes.iter().position(|shape| matches!(shape, Shape::Repeat(_)));
    let fits = if repeat.is_some() { items.len() + 1 >= shapes.len() } else { items.len() == shapes.len() };
    let shape_at = move |index: usize| match repeat {
        Some(repeat) if index >= repeat => (index + shapes.len()).saturating_sub(items.len()).max(repeat),
        _ => index,
    };
    fits.then(|| items.iter().enumerate().map(move |(index, item)| (&shapes[shape_at(index)], item)))
}
