//! Which of a sort's forms a list is. The choice looks at the list and its items, but no deeper, so
//! parsing never backtracks.

use super::{Parsed, Parser};
use crate::store::word::{Tag, tag};
use crate::syntax::data::{Datum, Item};
use crate::syntax::index::usual_spelling;
use crate::syntax::sugar;
use crate::table::{Role, Shape};
use crate::view::printer::production;
use smallvec::SmallVec;
use std::cmp::Reverse;

/// A form, laid over a list.
pub struct Form {
    pub tag: Tag,
    pub scopes: &'static [(usize, usize)],
    /// What falls in each hole.
    pub holes: SmallVec<[SmallVec<[Datum; 2]>; 3]>,
}

impl Form {
    pub fn is_binder(&self, field: usize) -> bool {
        self.scopes.iter().any(|(binder, _)| *binder == field)
    }
}

/// Whether a datum may be of a sort.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum Fit {
    No,
    /// Only as a variable that is not in scope.
    Unbound,
    Yes,
}

/// A form's tag, and the items of its list.
type Production = (Tag, &'static [Shape]);

impl Parser<'_> {
    fn productions(&self, sort: usize) -> impl Iterator<Item = Production> + Clone {
        self.productions_of(&self.grammar.alternatives(sort).lists)
    }

    fn productions_of(&self, tags: &[Tag]) -> impl Iterator<Item = Production> + Clone {
        let table = self.tree.table;
        tags.iter().filter_map(|tag| match &table.constructor(*tag).role {
            Role::Syntax { shape: Shape::List(items), .. } => Some((*tag, *items)),
            _ => None,
        })
    }

    fn lay(&self, tag: Tag, datum: Datum) -> Option<Form> {
        let constructor = self.tree.table.constructor(tag);
        let Role::Syntax { shape, scopes } = &constructor.role else { return None };
        let mut form = Form { tag, scopes, holes: constructor.fields.iter().map(|_| SmallVec::new()).collect() };
        sugar::split(&self.data, shape, datum, &mut |hole, part| form.holes[hole].push(part)).then_some(form)
    }

    /// The sort of a form's first item, if that is no keyword.
    fn head_sort(&self, (tag, items): Production) -> Option<usize> {
        let Shape::Hole(field) = items.first()? else { return None };
        Some(self.tree.table.constructor(tag).fields[*field].sort)
    }

    fn has_variables(&self, sort: usize) -> bool {
        self.tree.table.sorts[sort].tags.contains(&tag::VAR)
    }

    fn is_in_scope(&self, datum: Datum) -> bool {
        matches!(self.data.item(datum), Item::Symbol(symbol) if !self.scopes[symbol.0 as usize].is_empty())
    }

    fn fit(&self, datum: Datum, sort: usize) -> Fit {
        let is_name = self.has_variables(sort) && matches!(self.data.item(datum), Item::Symbol(_));
        let fits = if self.data.items(datum).is_some() {
            !sugar::candidates(self.tree.table, &self.data, datum, sort).is_empty()
                || self.productions(sort).any(|(tag, _)| self.lay(tag, datum).is_some())
        } else {
            is_name && (self.tree.table.dynamic_scope || self.is_in_scope(datum))
                || self.keyword(datum, sort).is_some()
                || self.read_literal(datum, sort).is_some()
        };
        match (fits, is_name) {
            (true, _) => Fit::Yes,
            (false, true) => Fit::Unbound,
            (false, false) => Fit::No,
        }
    }

    /// Greater for a likelier form: how its first item and its worst item fit, and how many are keywords.
    fn rank(&self, form: &Form, items: &[Shape]) -> (Fit, Fit, usize) {
        let fields = self.tree.table.constructor(form.tag).fields;
        let mut keywords = items.iter().filter(|item| matches!(item, Shape::Keyword(_))).count();
        let (mut first, mut worst) = (Fit::Yes, Fit::Yes);
        for (field, parts) in form.holes.iter().enumerate() {
            let (sort, is_binder) = (fields[field].sort, form.is_binder(field));
            for part in parts {
                let fit = Some(self.fit(*part, sort)).filter(|fit| !is_binder || *fit == Fit::No).unwrap_or(Fit::Yes);
                first = if matches!(items[0], Shape::Hole(own) if own == field) { fit } else { first };
                worst = worst.min(fit);
                keywords += usize::from(!self.has_variables(sort) && self.keyword(*part, sort).is_some());
            }
        }
        (first, worst, keywords)
    }

    /// The likeliest of the productions that have the list's shape, and of equals the first.
    fn best(&self, productions: impl Iterator<Item = Production>, datum: Datum) -> Option<Form> {
        let mut laid = productions.filter_map(|(tag, items)| Some((self.lay(tag, datum)?, items))).peekable();
        let first = laid.next()?;
        if laid.peek().is_none() {
            return Some(first.0);
        }
        [first]
            .into_iter()
            .chain(laid)
            .min_by_key(|(form, items)| Reverse(self.rank(form, items)))
            .map(|(form, _)| form)
    }

    /// A variable in scope hides a keyword, if some form can start with that variable.
    pub(super) fn shadowing_form(&self, datum: Datum, sort: usize) -> Option<Form> {
        self.data.items(datum)?.first().filter(|head| self.is_in_scope(**head))?;
        let takes_variable = |own: &Production| self.head_sort(*own).is_some_and(|sort| self.has_variables(sort));
        self.best(self.productions(sort).filter(takes_variable), datum)
    }

    pub(super) fn form(&self, datum: Datum, sort: usize) -> Parsed<Form> {
        if let Some(form) = self.shadowing_form(datum, sort) {
            return Ok(form);
        }
        let (table, all) = (self.tree.table, self.grammar.alternatives(sort));
        let head = self.data.items(datum).and_then(|items| items.first().copied());
        let Some((head, word)) = head.and_then(|head| Some((head, self.data.spelling(head)?))) else {
            return self.best(self.productions(sort), datum).ok_or_else(|| self.unexpected(datum, sort));
        };
        let malformed = |forms: Vec<String>| {
            self.error(datum, format!("malformed `{word}`")).with_help(format!("expected {}", forms.join(" or ")))
        };

        // A list that starts with a keyword is one of that keyword's forms, or wrong.
        let headed = all.headed.get(usual_spelling(word)).map_or(&[][..], Vec::as_slice);
        if let Some(form) = self.best(self.productions_of(headed), datum) {
            return Ok(form);
        }
        let sugared = sugar::candidates(table, &self.data, datum, sort).into_iter().map(|each| each.text.to_owned());
        let meant: Vec<String> = headed.iter().filter_map(|tag| production(table, *tag)).chain(sugared).collect();
        if !meant.is_empty() {
            return Err(malformed(meant));
        }

        // The keyword may also be one of a sort of operators, as in `(op e0 e1)`.
        let takes_head = |own: &Production| self.head_sort(*own).is_none_or(|sort| self.fit(head, sort) == Fit::Yes);
        if let Some(form) = self.best(self.productions(sort).filter(takes_head), datum) {
            return Ok(form);
        }
        let is_operated = |own: &Production| {
            self.head_sort(*own).is_some_and(|sort| !self.has_variables(sort) && self.keyword(head, sort).is_some())
        };
        let meant: Vec<String> =
            self.productions(sort).filter(is_operated).filter_map(|(tag, _)| production(table, tag)).collect();
        if !meant.is_empty() {
            return Err(malformed(meant));
        }
        // Parsing this form's first item will say what is wrong with it.
        self.best(self.productions(sort), datum).ok_or_else(|| self.unexpected(datum, sort))
    }
}
