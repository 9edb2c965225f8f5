//! Looking at values from Rust: `write`, `display`, `equal?`, and what reports show.
//!
//! Terms are told apart by their constructors' names, so this serves extensions of the table too.

use std::fmt::Write;

use aam_runtime::view::{Address, Ref, Sequence};
use aam_runtime::{Console, Term, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Char, Symbol, Tag, Text, Title};

/// How many pairs of parts `equal?` compares before it starts to look out for cycles.
const UNCHECKED_COMPARISONS: usize = 100_000;

/// The most bytes of one printed value. Shared parts can make the text exponentially long.
const MAX_TEXT: usize = 1 << 28;

type Identity = (usize, usize);

fn address(term: Term<'_>, index: usize) -> Option<Address<'_>> {
    term.part(index)?.get()
}

fn content(term: Term<'_>, index: usize) -> Option<Term<'_>> {
    address(term, index)?.content()
}

/// What makes a pair or a vector the object that it is.
fn identity(term: Term<'_>) -> Option<Identity> {
    matches!(term.constructor(), "pair" | "vector").then(|| address(term, 1))?.map(Address::id)
}

fn parts(term: Term<'_>) -> Vec<Term<'_>> {
    match term.constructor() {
        "pair" => (0..2).filter_map(|index| content(term, index)).collect(),
        "vector" => address(term, 1).map(Address::contents).unwrap_or_default(),
        "several" | "record" => elements(term),
        _ => Vec::new(),
    }
}

/// The values in a bundle, or the message and irritants of an error object.
fn elements(term: Term<'_>) -> Vec<Term<'_>> {
    match term.part(0) {
        Some(first) if is_error(term) && first.get::<Tag>().is_some() => {
            term.part(1).and_then(Term::get).into_iter().collect()
        }
        Some(first) => first
            .get::<Sequence<Ref<Term>>>()
            .map_or(Vec::new(), |all| all.elements.iter().filter_map(|each| each.get()).collect()),
        None => Vec::new(),
    }
}

fn tag(term: Term<'_>) -> Option<Tag> {
    (term.constructor() == "record").then(|| term.part(0)?.get())?
}

fn is_error(term: Term<'_>) -> bool {
    tag(term).is_some_and(|tag| tag.serial == 0 && tag.name.name() == "error")
}

fn title(term: Term<'_>) -> Option<Title> {
    (term.constructor() == "closure").then(|| term.part(0)?.part(0)?.get())?
}

/// The objects at which a walk from `root` comes back to where it has been.
fn cycle_starts(root: Term<'_>) -> FxHashMap<Identity, Option<usize>> {
    let (mut starts, mut is_open) = (FxHashMap::default(), FxHashMap::default());
    let mut pending = vec![(root, false)];
    while let Some((term, is_leaving)) = pending.pop() {
        if let Some(object) = identity(term) {
            match is_open.get(&object) {
                _ if is_leaving => drop(is_open.insert(object, false)),
                Some(true) => drop(starts.insert(object, None)),
                Some(false) => {}
                None => {
                    is_open.insert(object, true);
                    pending.push((term, true));
                    pending.extend(parts(term).into_iter().rev().map(|part| (part, false)));
                }
            }
        } else {
            pending.extend(parts(term).into_iter().rev().map(|part| (part, false)));
        }
    }
    starts
}

enum Task<'a> {
    Value(Term<'a>),
    /// What follows an element of a list.
    Rest(Term<'a>),
    Text(&'static str),
}

fn print(root: Term<'_>, quoting: bool) -> String {
    let mut labels = cycle_starts(root);
    let (mut out, mut labelled, mut tasks) = (String::new(), 0, vec![Task::Value(root)]);
    while let Some(task) = tasks.pop() {
        let label = |term| identity(term).and_then(|object| labels.get(&object).copied());
        let pair = |term| {
            parts(term)
                .into_iter()
                .enumerate()
                .rev()
                .map(|(index, part)| if index == 0 { Task::Value(part) } else { Task::Rest(part) })
        };
        match task {
            _ if out.len() > MAX_TEXT => return out + "…",
            Task::Text(text) => out += text,
            Task::Rest(term) if term.constructor() == "null" => {}
            Task::Rest(term) if term.constructor() == "pair" && label(term).is_none() => {
                out.push(' ');
                tasks.extend(pair(term));
            }
            Task::Rest(term) => tasks.extend([Task::Value(term), Task::Text(" . ")]),
            Task::Value(term) if let Some(Some(label)) = label(term) => drop(write!(out, "#{label}#")),
            Task::Value(term) => {
                if let Some(label) = identity(term).and_then(|object| labels.get_mut(&object)) {
                    out += &format!("#{}=", label.insert(labelled));
                    labelled += 1;
                }
                let (open, close) = match term.constructor() {
                    "pair" => ("(", ")"),
                    "vector" => ("#(", ")"),
                    "several" => ("", ""),
                    _ if is_error(term) => ("#<error ", ">"),
                    _ => {
                        out += &atom(term, quoting);
                        continue;
                    }
                };
                out += open;
                tasks.push(Task::Text(close));
                if term.constructor() == "pair" {
                    tasks.extend(pair(term));
                } else {
                    let spaced = parts(term).into_iter().flat_map(|part| [Task::Text(" "), Task::Value(part)]);
                    tasks.extend(spaced.skip(1).collect::<Vec<_>>().into_iter().rev());
                }
            }
        }
    }
    out
}

fn atom(term: Term<'_>, quoting: bool) -> String {
    match term.constructor() {
        "Text" if !quoting && let Some(text) = term.get::<Text>() => text.contents(),
        "Char" if !quoting && let Some(Char(c)) = term.get() => c.into(),
        "Symbol" if !quoting && let Some(symbol) = term.get::<Symbol>() => symbol.name().into(),
        "null" => "()".into(),
        name @ ("unspecified" | "eof" | "continuation") => format!("#<{name}>"),
        _ if let Some(tag) = tag(term) => format!("#<{}>", tag.name),
        _ => match title(term) {
            Some(Title::Anonymous) => "#<procedure>".into(),
            Some(Title::Continuation) => "#<continuation>".into(),
            Some(name) => format!("#<procedure {name}>"),
            None if term.span().is_some() => format!("#<procedure {term}>"),
            None => term.to_string(),
        },
    }
}

pub fn written(_: &mut Console, value: &Term<'_>) -> Text {
    print(*value, true).as_str().into()
}

pub fn displayed(_: &mut Console, value: &Term<'_>) -> Text {
    print(*value, false).as_str().into()
}

#[inline]
pub fn same_object(_: &mut Console, a: &Term<'_>, b: &Term<'_>) -> bool {
    a.equals(*b)
}

/// Each reference to a library procedure makes a closure, and they are all the one procedure.
pub fn same_procedure(_: &mut Console, a: &Term<'_>, b: &Term<'_>) -> bool {
    a.equals(*b) || title(*a).is_some_and(|name| matches!(name, Title::Builtin(_)) && Some(name) == title(*b))
}

/// Two objects that have been met together before are taken as equal, which ends any cycle.
pub fn equal(console: &mut Console, a: &Term<'_>, b: &Term<'_>) -> bool {
    let (mut pending, mut met, mut comparisons) = (vec![(*a, *b)], FxHashSet::default(), 0);
    while let Some((a, b)) = pending.pop() {
        let (Some(first), Some(second)) = (identity(a), identity(b)) else {
            if same_procedure(console, &a, &b) { continue } else { return false }
        };
        comparisons += 1;
        if first == second || comparisons > UNCHECKED_COMPARISONS && !met.insert((first, second)) {
            continue;
        }
        match (a.constructor(), b.constructor()) {
            ("pair", "pair") => {
                pending.extend([1, 0].into_iter().filter_map(|index| content(a, index).zip(content(b, index))))
            }
            ("vector", "vector")
                if let (a, b) = (parts(a), parts(b))
                    && a.len() == b.len() =>
            {
                pending.extend(a.into_iter().zip(b))
            }
            _ => return false,
        }
    }
    true
}

/// The message of the error object that a handler gets when a primitive fails.
pub fn explain(_: &mut Console, failure: Term<'_>) -> Text {
    let text = failure.get::<String>().unwrap_or_else(|| {
        let subject = failure.part(0).and_then(Term::get).map(|part| print(part, true)).unwrap_or_default();
        format!("{}: {subject}", failure.constructor().replace('_', " "))
    });
    text.as_str().into()
}

/// An error object as its message and irritants, as a person would write them.
fn error_text(error: Term<'_>) -> String {
    let (mut rest, mut words) = (elements(error).pop(), Vec::new());
    while let Some(pair) = rest.filter(|rest| rest.constructor() == "pair" && words.len() < 100) {
        words.extend(content(pair, 0).map(|word| print(word, !words.is_empty() || word.get::<Text>().is_none())));
        rest = content(pair, 1);
    }
    words.join(" ")
}

/// Says how reports show a value.
pub fn describe(term: Term<'_>, value: &mut Value) {
    let text = match (term.constructor(), title(term)) {
        (_, Some(Title::Anonymous)) => return,
        (_, Some(title)) => {
            let is_continuation = title == Title::Continuation;
            (value.kind, value.at, value.span) =
                (if is_continuation { "continuation" } else { "primitive" }, None, None);
            (!is_continuation).then(|| title.to_string())
        }
        ("Str", _) => Some(term.get().unwrap_or("an argument may be out of range, or a port unusable".into())),
        ("null", _) => Some(atom(term, true)),
        ("unspecified" | "continuation", _) => None,
        ("record", _) if is_error(term) => {
            value.kind = "error-object";
            (!term.is_abstract()).then(|| error_text(term))
        }
        ("pair" | "vector" | "record" | "several" | "eof", _) => (!term.is_abstract()).then(|| print(term, true)),
        _ => return,
    };
    value.text = text.map(Into::into);
}
