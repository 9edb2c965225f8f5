//! How a message names the procedure that fails, and says what it takes.

use aam_runtime::syntax::Grammar;
use aam_runtime::view::{Ref, Sequence, Style, Variable};
use aam_runtime::{Term, Value};

use super::{Scheme, expand, front};

/// The fewest operands that a clause takes, and whether it takes any more.
type Arity = (usize, bool);

/// What the table's messages say for a value.
pub fn wording(value: Term<'_>, form: Term<'_>, style: Style) -> Option<String> {
    match style {
        Style::Name => Some(written_name(value, form).map_or_else(|| own_name(value), |name| format!("`{name}`"))),
        Style::Expected => Some(takes(value)),
        _ => None,
    }
}

fn is_delimiter(letter: char) -> bool {
    letter.is_whitespace() || "()[]'`,\";".contains(letter)
}

/// The word after a form's opening bracket.
fn head(text: &str) -> Option<&str> {
    text.strip_prefix(['(', '['])?.trim_start().split(is_delimiter).next().filter(|word| !word.is_empty())
}

/// The operator of a form, if that is how the program knows what fails there.
fn written_name<'a>(callee: Term<'a>, form: Term<'a>) -> Option<&'a str> {
    let (text, value) = (form.text()?, callee.values().pop()?);
    let head = head(text)?;
    let is_standard = || expand::standard_names().any(|name| name == head);
    let is_meant = match callee.constructor() {
        // The library may be calling a procedure that it was given.
        "closure" => !is_standard() && form.part(0)?.get::<Variable>()?.name().starts_with(head) && value.at.is_some(),
        // One of the library's procedures names itself, whoever has called it.
        _ if value.kind == "symbol" => {
            is_standard() && !text.split(is_delimiter).any(|word| value.text.as_deref() == Some(word))
        }
        // A primitive with no position is one that the library has written.
        _ => callee.position().is_none() && (is_standard() || expand::is_optional(head)),
    };
    is_meant.then_some(head)
}

/// What a procedure is called where it is defined.
pub fn own_name(callee: Term<'_>) -> String {
    let defined = || {
        let text = callee.part(0)?.text().filter(|text| head(text) == Some("define"))?;
        head(text.split_once("define")?.1.trim_start())
    };
    match callee.values().pop() {
        Some(Value { text: Some(name), .. }) => format!("`{name}`"),
        _ if let Some(name) = defined() => format!("`{name}`"),
        value => value.map(|value| value.to_string()).unwrap_or_default(),
    }
}

pub fn length(sequence: Term<'_>) -> usize {
    sequence.get::<Sequence<Ref<Term>>>().map_or(0, |all| all.elements.len())
}

/// There are none for a primitive that an extension has added.
fn arities(procedure: Term<'_>) -> Vec<Arity> {
    let (mut found, mut pending) = (Vec::new(), vec![procedure]);
    while let Some(term) = pending.pop() {
        let parameters = || term.part(1).map_or(0, length);
        match &*term.constructor().to_lowercase() {
            "closure" => pending.extend(term.part(0).and_then(Term::get::<Term>)),
            "lambda" => found.push((parameters(), false)),
            "variadic" => found.push((parameters().saturating_sub(1), true)),
            "cases" | "extends" => pending.extend([1, 2].into_iter().filter_map(|index| term.part(index))),
            _ => {
                let name = term.values().pop().and_then(|value| value.text);
                let own = front::primitives(Grammar::of::<Scheme>())
                    .filter(|(own, _)| name.as_deref() == Some(own.trim_start_matches('%')));
                found.extend(own.filter_map(|(_, count)| Some((count?, false))));
            }
        }
    }
    found
}

/// Such as `2 arguments`, `1 or 2 arguments` or `at least 1 argument`.
pub fn takes(procedure: Term<'_>) -> String {
    let mut arities = arities(procedure);
    arities.sort_unstable();
    arities.dedup();
    let mut least = arities.iter().find(|(_, has_rest)| *has_rest).map(|(count, _)| *count);
    arities.retain(|(count, _)| least.is_none_or(|least| *count < least));
    while let Some((count, _)) = arities.pop_if(|(count, _)| least == Some(*count + 1)) {
        least = Some(count);
    }
    let counts = arities.iter().map(|(count, _)| count.to_string());
    let counts: Vec<String> = counts.chain(least.map(|least| format!("at least {least}"))).collect();
    match counts.join(" or ").as_str() {
        "" => "another number".to_owned(),
        one @ ("1" | "at least 1") => format!("{one} argument"),
        counts => format!("{counts} arguments"),
    }
}
