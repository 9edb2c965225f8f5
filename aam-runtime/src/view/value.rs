//! What reports say of a value.

use super::{Address, Term};
use crate::store::heap::AbstractHeap;
use crate::store::source::{Position, Span};
use crate::store::text::shortened;
use crate::store::word::{Word, tag};
use crate::table::{Holds, Role, Shape, Style, Table, ValueRole};
use std::fmt;
use std::sync::Arc;

/// Past this length, the text of a value ends in `…`.
const TEXT_BYTES: usize = 1000;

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
    pub text: Option<Arc<str>>,
    /// In an analysis, the element of a lattice that such a value lies within, such as `[0, +∞]`.
    pub within: Option<Arc<str>>,
    pub(crate) role: ValueRole,
}

/// Changes how reports show a value.
pub type Describe = fn(Term<'_>, &mut Value);

/// The function of `wording = …;`. It is given a value that a message quotes, the form at which the message lies,
/// and how it is quoted.
pub type Wording = fn(Term<'_>, Term<'_>, Style) -> Option<String>;

impl Table {
    pub(crate) fn describer(&self) -> Option<Describe> {
        self.describe.get()
    }
}

impl Value {
    /// Whether it has neither code nor text, and so stands for many of its kind.
    pub(crate) fn is_vague(&self) -> bool {
        self.at.is_none() && self.text.is_none()
    }

    /// Whether an error quotes it as part of its own words, and not as a value at fault.
    pub(crate) fn is_message(&self) -> bool {
        self.role == ValueRole::Message
    }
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

    /// What the table has a message at a form say for this value, if that is not its usual text.
    pub(crate) fn worded(self, form: Word, style: Style) -> Option<String> {
        let (term, heap) = (self.followed(), self.heap);
        match style {
            Style::Silent => Some(String::new()),
            Style::Count if matches!(term.word.tag(), tag::NIL | tag::CONS) => {
                let is_open = heap.links(term.word).any(|end| end.tag() == tag::MANY);
                Some(format!("{}{}", heap.elements(term.word).count(), if is_open { " or more" } else { "" }))
            }
            _ => heap.table.wording.get::<Option<Wording>>()?(term, self.at(form), style),
        }
    }

    /// Whether it is data of a run that holds no code, and that the table does not describe itself.
    fn is_plain_data(self) -> bool {
        let constructor = self.heap.table.constructor(self.word.tag());
        !self.is_abstract()
            && self.heap.table.describer().is_none()
            && matches!(constructor.role, Role::Data)
            && constructor.fields.iter().all(|field| field.holds == Holds::Other)
    }

    /// Data in the table's notation. No address is shown, so it is the same at every stage.
    fn spell(self, out: &mut String) {
        let (heap, term) = (self.heap, self.followed());
        let constructor = heap.table.constructor(term.word.tag());
        let terms = |words: &mut dyn Iterator<Item = Word>| words.take(TEXT_BYTES).map(|word| term.at(word)).collect();
        let (open, parts, close): (String, Vec<Term>, _) = match (term.word.tag(), term.get::<Address>()) {
            (tag::NIL | tag::CONS, _) => ("[".into(), terms(&mut heap.elements(term.word)), "]"),
            _ if term.word.is_map() => {
                ("&{".into(), terms(&mut heap.entries(term.word).flat_map(<[Word; 2]>::from)), "}")
            }
            (tag::ARRAY, Some(array)) => ("&[".into(), array.contents(), "]"),
            (_, Some(address)) => ("&".into(), address.contents(), ""),
            _ if term.is_plain_data() && !constructor.fields.is_empty() => {
                (format!("{}(", constructor.name), terms(&mut heap.fields(term.word).iter().copied()), ")")
            }
            _ => return out.extend(term.values().iter().map(Value::to_string)),
        };
        out.push_str(&open);
        for (index, part) in parts.into_iter().enumerate() {
            let follows_key = term.word.is_map() && index % 2 == 1;
            out.push_str(if index == 0 {
                ""
            } else if follows_key {
                " -> "
            } else {
                ", "
            });
            // Each level writes something, so this also ends a cycle.
            if out.len() >= TEXT_BYTES {
                out.push('…');
                break;
            }
            crate::with_stack(|| part.spell(out));
        }
        out.push_str(close);
    }

    fn describe(self) -> Vec<Value> {
        let heap = self.heap;
        let word = heap.unwrap_literal(self.word);
        let constructor = heap.table.constructor(word.tag());
        // To the program, a library's procedure is built in, and goes by the name of its definition.
        let code = |term: Term, kind| {
            let definition = heap.home(term.word).and_then(|(tree, label)| tree.library.get(&label));
            if heap.tree.source.is_open() && heap.table.reader().is_none() && term.span().is_some_and(Span::is_empty) {
                return Value {
                    kind,
                    at: None,
                    span: None,
                    text: Some("unknown".into()),
                    within: None,
                    role: ValueRole::Ordinary,
                };
            }
            Value {
                kind: if kind == "closure" && definition.is_some() { "primitive" } else { kind },
                at: term.position(),
                span: term.span(),
                text: definition.map(|name| Arc::from(&**name)),
                within: None,
                role: ValueRole::Ordinary,
            }
        };
        let atom = |kind, text: Option<&str>| Value {
            kind,
            at: None,
            span: None,
            text: text.map(Arc::from),
            within: self.at(word).element_text().map(Arc::from),
            role: ValueRole::Ordinary,
        };
        let mut values = match (&constructor.role, heap.table.base_sort(word.tag())) {
            _ if self.is_abstract() && matches!(word.tag(), tag::NIL | tag::CONS) => {
                return heap.elements(word).flat_map(|element| self.at(element).values()).collect();
            }
            (_, Some(sort)) => {
                vec![atom(sort.kind, heap.boxed(word).map(|value| heap.table.literal(&value)).as_deref())]
            }
            (Role::Tuple, _) => self.at(heap.field(word, 0)).values(),
            (Role::Syntax { shape: Shape::Keyword(keyword), .. }, _) => vec![atom(constructor.name, Some(keyword))],
            (Role::Syntax { scopes, .. }, _) => {
                vec![code(self, if scopes.is_empty() { constructor.name } else { "closure" })]
            }
            (Role::Frame, _) => vec![atom("continuation", None)],
            (Role::Data, _) if constructor.fields.is_empty() => vec![atom(constructor.name, Some(constructor.name))],
            (Role::Data, _) if self.is_plain_data() => {
                let mut text = String::new();
                self.spell(&mut text);
                vec![atom(constructor.name, Some(&text))]
            }
            (Role::Data, _) => {
                let syntax = constructor.fields.iter().position(|field| field.holds == Holds::Syntax && !field.many);
                vec![code(syntax.map_or(self, |index| self.at(heap.field(word, index))), constructor.name)]
            }
            _ => {
                vec![Value {
                    text: Some(self.to_string().into()).filter(|_| !self.is_abstract()),
                    ..code(self, "term")
                }]
            }
        };
        if !constructor.kind.is_empty() {
            values.iter_mut().for_each(|value| value.kind = constructor.kind);
        }
        if let Some(describe) = heap.table.describer() {
            values.iter_mut().for_each(|value| describe(self.at(word), value));
        }
        for value in &mut values {
            // A run's value is its result, and so is told whole.
            if let Some(text) = value.text.as_mut().filter(|text| text.len() > TEXT_BYTES && self.is_abstract()) {
                *text = shortened(text, TEXT_BYTES).into();
            }
            value.role = match (constructor.value_role, value.kind) {
                // A kind that is named like a role has that role.
                (ValueRole::Ordinary, "message") => ValueRole::Message,
                (ValueRole::Ordinary, "unspecified") => ValueRole::Unspecified,
                (ValueRole::Ordinary, _) => value.role,
                (declared, _) => declared,
            };
        }
        values
    }
}

impl AbstractHeap {
    /// How reports show words of sorts with lattices: one element for each sort, or its one literal.
    pub(crate) fn joined_values(&self, mut words: Vec<Word>) -> Vec<Value> {
        words.sort_unstable_by_key(|word| (word.tag(), *word));
        words.dedup();
        let sorts = words.chunk_by(|left, right| left.tag() == right.tag()).flat_map(|words| match words {
            [only] => self.term(*only).values(),
            _ => {
                let tag = words[0].tag();
                let within = self.joined_text(tag, words).map(Arc::from);
                let values = self.term(Word::any(tag)).values().into_iter();
                values.map(|value| Value { within: within.clone(), ..value }).collect()
            }
        });
        sorts.collect()
    }
}
