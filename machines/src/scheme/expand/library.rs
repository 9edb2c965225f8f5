//! The keywords and the definitions in `library/`, by name. A definition is read when a program
//! first needs it, so it must start a line.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::keyword::{KEYWORDS, Keyword};
use super::rules::Rules;
use super::scope::{LIBRARY, Meaning};
use crate::scheme::datum::{Datum, Origin};
use crate::scheme::reader::Reader;

/// What a name stands for. A text starts with the definition, and runs to the end of its file.
#[derive(Clone, Copy)]
pub enum Listing {
    Keyword(Keyword),
    Macro(&'static str),
    Value(&'static str),
}

type Index = FxHashMap<&'static str, Listing>;

/// The keywords, macros and procedures that every program has, apart from the table's primitives.
pub fn standard_names() -> impl Iterator<Item = &'static str> {
    STANDARD.keys().copied()
}

static STANDARD: LazyLock<Index> = LazyLock::new(|| {
    let mut index = index(&[
        include_str!("../library/syntax.scm"),
        include_str!("../library/lists.scm"),
        include_str!("../library/numbers.scm"),
        include_str!("../library/sequences.scm"),
        include_str!("../library/control.scm"),
        include_str!("../library/ports.scm"),
        include_str!("../library/eval.scm"),
    ]);
    index.extend(KEYWORDS.iter().map(|&(name, keyword, _)| (name, Listing::Keyword(keyword))));
    index
});
pub static SICP: LazyLock<Index> = LazyLock::new(|| index(&[include_str!("../library/sicp.scm")]));
pub static OPEN: LazyLock<Index> = LazyLock::new(|| index(&[include_str!("../library/open.scm")]));

fn index(files: &[&'static str]) -> Index {
    let starts = files.iter().flat_map(|file| file.match_indices("\n(define").map(|(at, _)| &file[at + 1..]));
    let listings = starts.filter_map(|text| {
        let rest = text[text.bytes().position(|byte| byte == b' ')? + 1..].trim_start_matches('(');
        let name = &rest[..rest.bytes().position(|byte| byte <= b' ' || byte == b')')?];
        Some((name, if text.starts_with("(define-syntax") { Listing::Macro(text) } else { Listing::Value(text) }))
    });
    // With the count known, the table is made once.
    listings.collect::<Vec<_>>().into_iter().collect()
}

/// Whether only the library may use this name.
pub fn is_hidden(name: &str) -> bool {
    name.starts_with('%')
}

/// A definition of a value.
pub enum Entry {
    /// `(define (name parameter ...) body ...)` or `(define name (case-lambda ...))`: each clause's
    /// parameters and body.
    Procedure(Vec<(Datum, Vec<Datum>)>),
    /// `(define name expression)`, which stands for the expression.
    Expression(Datum),
    /// `(define-shared name value)`, a variable of which the program has one.
    Shared(Datum),
}

impl Entry {
    fn new(definition: &Datum) -> Option<Entry> {
        let [keyword, target, body @ ..] = definition.items()? else { return None };
        let clause = |clause: &Datum| clause.items()?.split_first().map(|(head, body)| (head.clone(), body.to_vec()));
        Some(match (target.formals(), body.first()?.items()) {
            (([_, parameters @ ..], rest), _) => {
                let parameters = Datum::list(parameters.to_vec(), rest.cloned(), Origin::LIBRARY);
                Entry::Procedure(vec![(parameters, body.to_vec())])
            }
            _ if keyword.is_named("define-shared") => Entry::Shared(body[0].clone()),
            (_, Some([head, clauses @ ..])) if head.is_named("case-lambda") => {
                Entry::Procedure(clauses.iter().map(clause).collect::<Option<_>>()?)
            }
            _ => Entry::Expression(body[0].clone()),
        })
    }
}

fn rules(definition: &Datum) -> Option<Rules> {
    Rules::new(definition.items()?.get(2)?, LIBRARY).ok()
}

type Cache<T> = RefCell<FxHashMap<*const u8, Rc<T>>>;

fn read<T>(cache: &Cache<T>, text: &'static str, parse: fn(&Datum) -> Option<T>) -> Rc<T> {
    let parse = || Reader::new(text, None).read().ok().flatten().as_ref().and_then(parse);
    let make = || Rc::new(parse().expect("the library is well formed"));
    cache.borrow_mut().entry(text.as_ptr()).or_insert_with(make).clone()
}

#[derive(Default)]
pub struct Library {
    /// What the program has beyond the standard names, or in their place.
    additions: Vec<&'static Index>,
    macros: Cache<Rules>,
    entries: Cache<Entry>,
}

impl Library {
    pub fn add(&mut self, names: &'static Index) {
        if !self.additions.iter().any(|added| std::ptr::eq(*added, names)) {
            self.additions.push(names);
        }
    }

    fn listing(&self, name: &str) -> Option<Listing> {
        self.additions.iter().find_map(|names| names.get(name)).or_else(|| STANDARD.get(name)).copied()
    }

    /// The keyword or the macro of this name.
    pub fn syntax(&self, name: &str) -> Option<Meaning> {
        match self.listing(name)? {
            Listing::Keyword(keyword) => Some(Meaning::Keyword(keyword)),
            Listing::Macro(text) => Some(Meaning::Macro(read(&self.macros, text, rules))),
            Listing::Value(_) => None,
        }
    }

    pub fn has_entry(&self, name: &str) -> bool {
        matches!(self.listing(name), Some(Listing::Value(_)))
    }

    pub fn entry(&self, name: &str) -> Option<Rc<Entry>> {
        let Listing::Value(text) = self.listing(name)? else { return None };
        Some(read(&self.entries, text, Entry::new))
    }
}

#[cfg(test)]
mod tests {
    use super::{Library, OPEN, SICP, STANDARD};

    #[test]
    fn every_definition_can_be_read() {
        let mut library = Library::default();
        library.add(&SICP);
        library.add(&OPEN);
        for name in STANDARD.keys().chain(SICP.keys()).chain(OPEN.keys()) {
            assert!(library.syntax(name).is_some() != library.entry(name).is_some(), "{name}");
        }
    }
}
