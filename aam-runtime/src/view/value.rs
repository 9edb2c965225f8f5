//! What reports say of a value.

use super::Term;
use crate::syntax::{Position, Span};
use crate::table::{Holds, Role, Shape};
use crate::word::tag;
use std::fmt;
use std::rc::Rc;

/// A value as a report shows it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
#[non_exhaustive]
pub struct Value {
    /// `closure`, `number` and so on, or what the table says with `#[kind = "…"]`.
    pub kind: &'static str,
    /// Where its code starts, if it has any.
    pub at: Option<Position>,
    /// The text of that code.
    pub span: Option<Span>,
    /// The value as a program would write it. In an analysis, a value with neither text nor code
    /// stands for any value of its kind.
    pub text: Option<Rc<str>>,
    /// In an analysis, the element of a lattice that such a value lies within, such as `[0, +∞]`.
    pub within: Option<Rc<str>>,
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match (&self.text, &self.at) {
            (Some(text), _) => out.write_str(text),
            (None, Some(at)) => write!(out, "{} at {at}", self.kind),
            (None, None) => match &self.within {
                Some(element) => write!(out, "{} in {element}", self.kind),
                None => out.write_str(self.kind),
            },
        }
    }
}

impl Term<'_> {
    /// How reports show this term: as one value in a run, and perhaps several in an analysis.
    pub fn values(self) -> Vec<Value> {
        self.choices().into_iter().flat_map(Term::describe).collect()
    }

    fn describe(self) -> Vec<Value> {
        let heap = self.heap;
        let word = heap.unwrap_literal(self.word);
        let constructor = heap.table.constructor(word.tag());
        let code = |term: Term, kind| Value { kind, at: term.position(), span: term.span(), text: None, within: None };
        let atom = |kind, text: Option<&str>| Value {
            kind,
            at: None,
            span: None,
            text: text.map(Rc::from),
            within: heap.element_text(word).map(Rc::from),
        };
        let mut values = match (&constructor.role, heap.table.base_sort(word.tag())) {
            _ if heap.is_abstract && matches!(word.tag(), tag::NIL | tag::CONS) => {
                return heap.elements(word).flat_map(|element| self.at(element).values()).collect();
            }
            (_, Some(sort)) => vec![atom(sort.kind, heap.boxed(word).map(|value| value.0.literal_text()).as_deref())],
            (Role::Tuple, _) => self.at(heap.field(word, 0)).values(),
            (Role::Syntax { shape: Shape::Keyword(keyword), .. }, _) => vec![atom(constructor.name, Some(keyword))],
            (Role::Syntax { scopes, .. }, _) => {
                vec![code(self, if scopes.is_empty() { constructor.name } else { "closure" })]
            }
            (Role::Frame, _) => vec![atom("continuation", None)],
            (Role::Data, _) if constructor.fields.is_empty() => vec![atom(constructor.name, Some(constructor.name))],
            (Role::Data, _) => {
                let syntax = constructor.fields.iter().position(|field| field.holds == Holds::Syntax && !field.many);
                vec![code(syntax.map_or(self, |index| self.at(heap.field(word, index))), constructor.name)]
            }
            _ => {
                vec![Value { text: Some(self.to_string().into()).filter(|_| !heap.is_abstract), ..code(self, "term") }]
            }
        };
        if !constructor.kind.is_empty() {
            values.iter_mut().for_each(|value| value.kind = constructor.kind);
        }
        if let Some(describe) = heap.table.describe {
            values.iter_mut().for_each(|value| describe(self.at(word), value));
        }
        values
    }
}
