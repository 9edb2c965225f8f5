//! `write` and `display`.

use std::fmt::Write;

use aam_runtime::{Console, Limit, Limits, Term};
use rustc_hash::FxHashMap;

use super::inspect::{Identity, content, elements, identity, is_error, part, tag, title};
use super::limits::Pace;
use super::{Char, Symbol, Text, Title};

/// The most bytes of a value in a report. Shared parts can make the text exponentially long.
const MAX_REPORTED: usize = 1 << 24;

/// What a walk over a value finds, in time that depends on its objects and not on its text.
#[derive(Default)]
struct Survey {
    /// The objects that need a label, with the labels given so far.
    labels: FxHashMap<Identity, Option<usize>>,
    /// How many values there are, if a shared one counts each time.
    size: usize,
}

enum Visit<'a> {
    Enter(Term<'a>),
    /// The parts from an index on.
    Parts(Term<'a>, usize),
    /// With the size on entering.
    Leave(Identity, usize),
}

/// An object needs a label if a cycle leads back to it, or with `labels_shared` if it is met again at all.
fn survey(root: Term<'_>, labels_shared: bool) -> Result<Survey, Limit> {
    let (mut survey, mut pace, mut pending) = (Survey::default(), Pace::default(), vec![Visit::Enter(root)]);
    // An object has no size until the walk has left it.
    let mut sizes: FxHashMap<Identity, Option<usize>> = FxHashMap::default();
    while let Some(visit) = pending.pop() {
        pace.turn(|| size_of_val(&pending[..]) + sizes.capacity() * size_of::<(Identity, Option<usize>)>())?;
        match visit {
            Visit::Enter(term) if let Some(object) = identity(term) => match sizes.get(&object) {
                Some(Some(_)) if labels_shared => drop(survey.labels.insert(object, None)),
                Some(None) => drop(survey.labels.insert(object, None)),
                Some(Some(size)) => survey.size = survey.size.saturating_add(*size),
                None => {
                    sizes.insert(object, None);
                    pending.extend([Visit::Leave(object, survey.size), Visit::Parts(term, 0)]);
                }
            },
            Visit::Enter(term) => {
                survey.size = survey.size.saturating_add(1);
                if matches!(term.constructor(), "several" | "record") {
                    pending.extend(elements(term).into_iter().rev().map(Visit::Enter));
                }
            }
            Visit::Parts(term, index) if let Some(next) = part(term, index) => {
                pending.extend(part(term, index + 1).map(|_| Visit::Parts(term, index + 1)));
                pending.push(Visit::Enter(next));
            }
            Visit::Parts(..) => {}
            Visit::Leave(object, before) => drop(sizes.insert(object, Some(survey.size - before))),
        }
    }
    Ok(survey)
}

enum Task<'a> {
    Value(Term<'a>),
    /// What follows an element of a list.
    Rest(Term<'a>),
    /// The elements of a vector from an index on.
    Elements(Term<'a>, usize),
    Text(&'static str),
}

/// `quoting` makes it `write`.
pub fn for_report(root: Term<'_>, quoting: bool) -> String {
    survey(root, false).and_then(|survey| print(root, survey, quoting, MAX_REPORTED)).unwrap_or_else(|_| "…".into())
}

fn for_program(root: Term<'_>, quoting: bool, labels_shared: bool) -> Text {
    let text = survey(root, labels_shared).and_then(|survey| {
        // Each value takes a character or more, so a text that cannot fit is never begun.
        if survey.size > 1 && survey.labels.is_empty() {
            Limits::room_for(survey.size.saturating_mul(size_of::<char>()))?;
        }
        print(root, survey, quoting, usize::MAX)
    });
    Text::within_limits(&text.unwrap_or_default())
}

fn print(root: Term<'_>, survey: Survey, quoting: bool, most: usize) -> Result<String, Limit> {
    // A long atom is worth a look at the limits of its own.
    const LONG_ATOM: usize = 1 << 12;
    let (mut labels, mut pace) = (survey.labels, Pace::default());
    let (mut out, mut labelled, mut tasks) = (String::new(), 0, vec![Task::Value(root)]);
    while let Some(task) = tasks.pop() {
        pace.turn(|| 2 * out.len() + size_of_val(&tasks[..]))?;
        let label = |term| identity(term).and_then(|object| labels.get(&object).copied());
        let pair = |term| content(term, 1).map(Task::Rest).into_iter().chain(content(term, 0).map(Task::Value));
        match task {
            _ if out.len() > most => return Ok(out + "…"),
            Task::Text(text) => out += text,
            Task::Elements(vector, index) if let Some(element) = part(vector, index) => {
                out += if index == 0 { "" } else { " " };
                tasks.extend([Task::Elements(vector, index + 1), Task::Value(element)]);
            }
            Task::Elements(..) => {}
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
                    "octets" => ("#u8(", ")"),
                    "several" => ("", ""),
                    _ if is_error(term) => ("#<error ", ">"),
                    _ => {
                        let text = atom(term, quoting);
                        if text.len() >= LONG_ATOM {
                            Limits::room_for(2 * (out.len() + text.len()))?;
                        }
                        out += &text;
                        continue;
                    }
                };
                out += open;
                tasks.push(Task::Text(close));
                match term.constructor() {
                    "pair" => tasks.extend(pair(term)),
                    "vector" | "octets" => tasks.push(Task::Elements(term, 0)),
                    _ => {
                        let spaced = elements(term).into_iter().flat_map(|part| [Task::Text(" "), Task::Value(part)]);
                        tasks.extend(spaced.skip(1).collect::<Vec<_>>().into_iter().rev());
                    }
                }
            }
        }
    }
    Ok(out)
}

fn atom(term: Term<'_>, quoting: bool) -> String {
    match term.constructor() {
        "Text" if !quoting && let Some(text) = term.get::<Text>() => text.contents(),
        "Char" if !quoting && let Some(Char(c)) = term.get() => c.into(),
        "Symbol" if !quoting && let Some(symbol) = term.get::<Symbol>() => symbol.name().into(),
        "null" => "()".into(),
        name @ ("unspecified" | "eof" | "continuation") => format!("#<{name}>"),
        "octet_port" => "#<binary-port>".into(),
        "input_port" => "#<input-port>".into(),
        "output_port" | "string_port" => "#<output-port>".into(),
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
    for_program(*value, true, false)
}

pub fn displayed(_: &mut Console, value: &Term<'_>) -> Text {
    for_program(*value, false, false)
}

pub fn written_shared(_: &mut Console, value: &Term<'_>) -> Text {
    for_program(*value, true, true)
}
