//! How reports and error objects speak of values.

use aam_runtime::view::{Ref, Sequence};
use aam_runtime::{Console, Term, Value};

use super::inspect::{content, elements, is_error, only_content, title};
use super::print::for_report;
use super::wording::{length, own_name, takes};
use super::{Symbol, Text, Title};

/// The most characters of one value in an error object's message.
const MAX_QUOTED: usize = 400;

fn quoted(term: Term<'_>) -> String {
    match term.get::<Sequence<Ref<Term>>>() {
        Some(all) if all.elements.is_empty() => "nothing".into(),
        Some(all) => all.elements.iter().map(|each| quoted(each.term())).collect::<Vec<_>>().join(", "),
        None => term.values().iter().map(Value::to_string).collect::<String>().chars().take(MAX_QUOTED).collect(),
    }
}

/// The message of the error object that a handler gets when a primitive fails. Without a handler,
/// the table's error rules say the same.
pub fn explain(_: &mut Console, failure: Term<'_>) -> Text {
    let [first, second, third] = [0, 1, 2].map(|index| failure.part(index).map(quoted).unwrap_or_default());
    let text = match failure.constructor() {
        "unbound" => format!("`{first}` is not defined"),
        "not_a_procedure" => format!("{first} is not a procedure"),
        "wrong_count" => {
            let [callee, given] = [0, 1].map(|index| failure.part(index).unwrap_or(failure));
            let (name, takes, given) = (own_name(callee), takes(callee), length(given));
            format!("wrong number of arguments: {name} takes {takes} and is given {given}")
        }
        "wrong_type" => format!("wrong type: `{first}` is given {second}"),
        "bad_index" => format!("{first} is not an index of a vector of length {second}"),
        "bad_argument" => format!("{first}: `{second}` is given {third}"),
        other => format!("{}: {first}", other.replace('_', " ")),
    };
    text.as_str().into()
}

/// An error object as its message and irritants, as a person would write them.
fn error_text(error: Term<'_>) -> String {
    let (mut rest, mut words) = (elements(error).pop(), Vec::new());
    while let Some(pair) = rest.filter(|rest| rest.constructor() == "pair" && words.len() < 100) {
        words.extend(content(pair, 0).map(|word| for_report(word, !words.is_empty() || word.get::<Text>().is_none())));
        rest = content(pair, 1);
    }
    words.join(" ")
}

/// In an analysis, the message of an error object, if it can have only one.
fn error_outline(error: Term<'_>) -> Option<String> {
    let [message, irritants] = [0, 1].map(|index| only_content(elements(error).pop()?, index));
    let message = message?;
    let message =
        message.get::<Text>().map(|text| text.contents()).or_else(|| Some(message.get::<Symbol>()?.to_string()))?;
    Some(if irritants.is_some_and(|rest| rest.constructor() == "null") { message } else { message + " …" })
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
        ("Str", _) => {
            value.kind = "message";
            Some(term.get().unwrap_or("bad argument".into()))
        }
        ("null", _) => Some("()".into()),
        ("unspecified" | "continuation", _) => None,
        ("record", _) if is_error(term) => {
            value.kind = "error-object";
            if term.is_abstract() { error_outline(term) } else { Some(error_text(term)) }
        }
        (
            "pair" | "vector" | "record" | "several" | "eof" | "input_port" | "output_port" | "string_port" | "octets"
            | "octet_port",
            _,
        ) => (!term.is_abstract()).then(|| for_report(term, true)),
        _ if value.kind == "primitive" => value.text.as_deref().map(|name| name.trim_start_matches('%').into()),
        _ => return,
    };
    value.text = text.map(Into::into);
}
