//! The keywords and the definitions in `library/`, by name. A definition is read when a program
//! first needs it, so it must start a line.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::keyword::{KEYWORDS, Keyword};
use super::rules::Rules;
use super::scope::{LIBRARY, Meaning};
use crate::scheme::datum::{Datum, Origin};
use crate::scheme::reader::Reader;
use crate::scheme::text::Symbol;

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

/// Whether a built-in library may export this name, though no program has it without an import.
pub fn is_optional(name: &str) -> bool {
    OPTIONAL.contains_key(name) || concerns_hash_tables(name)
}

pub fn concerns_hash_tables(name: &str) -> bool {
    HASH_TABLES.contains_key(name)
}

/// What most Schemes have at their prompt, beyond the standards.
pub const CUSTOMARY: [&str; 6] = ["filter", "iota", "fold-left", "fold-right", "1+", "1-"];

/// Which built-in names a unit has without importing them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Given {
    Nothing,
    Standard,
    /// Those and [`CUSTOMARY`].
    Customary,
}

static STANDARD: LazyLock<Index> = LazyLock::new(|| {
    let mut index = index(&[
        include_str!("../library/syntax.scm"),
        include_str!("../library/lists.scm"),
        include_str!("../library/numbers.scm"),
        include_str!("../library/sequences.scm"),
        include_str!("../library/bytevectors.scm"),
        include_str!("../library/control.scm"),
        include_str!("../library/ports.scm"),
        include_str!("../library/system.scm"),
        include_str!("../library/eval.scm"),
    ]);
    index.extend(KEYWORDS.iter().map(|&(name, keyword, _)| (name, Listing::Keyword(keyword))));
    index
});
/// What only an import gives.
static OPTIONAL: LazyLock<Index> = LazyLock::new(|| {
    index(&[
        include_str!("../library/srfi-1.scm"),
        include_str!("../library/sorting.scm"),
        include_str!("../library/bits.scm"),
        include_str!("../library/rnrs.scm"),
        include_str!("../library/shorthands.scm"),
    ])
});
static HASH_TABLES: LazyLock<Index> = LazyLock::new(|| index(&[include_str!("../library/hash-tables.scm")]));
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
fn is_hidden(name: &str) -> bool {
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
    primitives: FxHashSet<&'static str>,
    macros: Cache<Rules>,
    entries: Cache<Entry>,
}

impl Library {
    pub fn new(primitives: impl Iterator<Item = &'static str>) -> Library {
        Library { primitives: primitives.collect(), ..Library::default() }
    }

    pub fn add(&mut self, names: &'static Index) {
        if !self.additions.iter().any(|added| std::ptr::eq(*added, names)) {
            self.additions.push(names);
        }
    }

    fn standard_listing(&self, name: &str) -> Option<Listing> {
        self.additions.iter().find_map(|names| names.get(name)).or_else(|| STANDARD.get(name)).copied()
    }

    fn listing(&self, name: &str) -> Option<Listing> {
        let optional = || OPTIONAL.get(name).or_else(|| HASH_TABLES.get(name)).copied();
        self.standard_listing(name).or_else(|| (!self.primitives.contains(name)).then(optional)?)
    }

    pub fn gives(&self, name: &str, given: Given) -> bool {
        let is_standard = || self.standard_listing(name).is_some() || self.primitives.contains(name);
        given >= Given::Standard && !is_hidden(name) && is_standard()
            || given == Given::Customary && CUSTOMARY.contains(&name)
    }

    /// What a built-in name means.
    pub fn meaning(&self, name: Symbol, by_library: bool) -> Meaning {
        match self.listing(name.name()) {
            Some(Listing::Keyword(keyword)) => Meaning::Keyword(keyword),
            Some(Listing::Macro(text)) => Meaning::Macro(read(&self.macros, text, rules)),
            Some(Listing::Value(_)) | None => Meaning::Free { name, by_library },
        }
    }

    /// Whether the name is a primitive's, or has a definition that is no syntax.
    pub fn has_value(&self, name: &str) -> bool {
        self.primitives.contains(name) || matches!(self.listing(name), Some(Listing::Value(_)))
    }

    pub fn entry(&self, name: &str) -> Option<Rc<Entry>> {
        let Listing::Value(text) = self.listing(name)? else { return None };
        Some(read(&self.entries, text, Entry::new))
    }
}

#[cfg(test)]
mod tests {
    use super::{HASH_TABLES, Library, OPEN, OPTIONAL, SICP, STANDARD, Symbol};

    #[test]
    fn every_definition_can_be_read() {
        let mut library = Library::default();
        library.add(&SICP);
        library.add(&OPEN);
        for name in [&STANDARD, &OPTIONAL, &HASH_TABLES, &SICP, &OPEN].into_iter().flat_map(|index| index.keys()) {
            let is_syntax = library.meaning(Symbol::new(name), true).free_name().is_none();
            assert!(is_syntax != library.entry(name).is_some(), "{name}");
        }
    }
}
