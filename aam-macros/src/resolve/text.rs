//! The forms, brackets and tokens of text syntax.

use super::Resolver;
use super::extend::Ancestor;
use super::pattern::head;
use crate::diagnostics::{Diagnostics, Fallible, fail};
use crate::model::*;
use crate::notation::{Comment, Item, Notation, Scanner, is_word};
use crate::parse::ast::{self, Alternative, Kind, Name};

impl Resolver {
    /// Gives nothing for a pair of brackets, which is no form.
    pub(super) fn text_form(
        &mut self,
        sort: SortId,
        alternative: &Alternative,
        only_form: bool,
    ) -> Fallible<Option<Tag>> {
        let span = alternative.term.span;
        let items = match (&alternative.items, &alternative.term.kind) {
            (Some(items), _) => items.clone(),
            (None, Kind::Name(keyword) | Kind::Text(keyword)) => vec![Item::Token(keyword.clone())],
            (None, _) => return fail(span, "this machine has text syntax, so its forms go under `syntax text`"),
        };
        if let Some(word) = items.iter().flat_map(Item::holes).find(|name| self.sort_of(&name.text).is_none()) {
            let message = format!("`{0}` is not a metavariable; declare it, or write `\"{0}\"` for a token", word.text);
            return fail(word.span, message);
        }
        if let [Item::Token(open), Item::Hole(inner), Item::Token(close)] = &items[..]
            && alternative.name.is_none()
            && !is_word(open)
            && self.sort_of(&inner.text) == Some(sort)
        {
            self.machine.text.get_or_insert_default().brackets.push((sort, [open.clone(), close.clone()]));
            return Ok(None);
        }
        if head(&alternative.term) == Some("") {
            return fail(span, "name this form, with `as MyForm` after it");
        }
        let (tag, mut next) = (self.form(sort, alternative, only_form)?, 0);
        let items = items.iter().map(|item| item.numbered(&mut next)).collect();
        let notation = Notation { sort, items, precedence: alternative.precedence, is_sugar: false };
        self.machine.constructors[usize::from(tag)].notation = Some(notation);
        Ok(Some(tag))
    }

    /// An extension adds to the comments, and replaces the token of a sort.
    pub(super) fn declare_tokens(&mut self, ancestors: &[Ancestor], diagnostics: &mut Diagnostics) {
        for ancestor in ancestors {
            for comment in &ancestor.layer.comments {
                self.machine.text.get_or_insert_default().comments.push(match comment {
                    ast::Comment::Marked(start, end) => {
                        Comment::Marked(start.text.clone(), end.as_ref().map(|end| end.text.clone()))
                    }
                    ast::Comment::Rust(rust) => Comment::Rust(ancestor.locate(rust)),
                });
            }
            for (name, scanner) in &ancestor.layer.tokens {
                let Some(sort) = diagnostics.keep(self.token_sort(name)) else { continue };
                self.machine.text.get_or_insert_default().scanners.insert(
                    sort,
                    match scanner {
                        ast::Scanner::Pattern(pattern) => Scanner::Pattern(pattern.text.clone()),
                        ast::Scanner::Rust(rust) => Scanner::Rust(ancestor.locate(rust)),
                    },
                );
            }
        }
    }

    fn token_sort(&mut self, name: &Name) -> Fallible<SortId> {
        let sort = self.sort_named(name)?;
        match self.machine.sorts[sort].kind {
            SortKind::Var | SortKind::Base(_) if sort != BOOL => Ok(sort),
            _ => fail(name.span, "only variables, and base sorts other than `Bool`, are tokens"),
        }
    }
}
