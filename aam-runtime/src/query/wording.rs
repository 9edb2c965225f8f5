//! A program's text and values, quoted on one line for people.

use crate::Value;
use crate::store::text::shortened;
use crate::syntax::{Source, Span};

const QUOTE_WIDTH: usize = 48;

/// Keeps a program's text from driving the terminal.
pub fn harmless(text: &str) -> String {
    let is_risky = |letter: char| {
        letter.is_control() && !matches!(letter, '\n' | '\t')
            || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | Source::UNDECODED)
    };
    text.chars().map(|letter| if is_risky(letter) { char::REPLACEMENT_CHARACTER } else { letter }).collect()
}

pub fn position(source: &Source, span: Span) -> String {
    harmless(&source.position(span).to_string())
}

/// The start of an expression, on one line.
pub fn quote(source: &Source, span: Span) -> String {
    let text = source.slice(source.head(span));
    let head = &text[..text.floor_char_boundary(QUOTE_WIDTH * 8)];
    let line = head.split_whitespace().collect::<Vec<_>>().join(" ");
    harmless(&shortened(&if head.len() == text.len() { line } else { line + "…" }, QUOTE_WIDTH))
}

pub fn value(source: &Source, value: &Value) -> String {
    match (&value.text, value.span.zip(value.at.as_ref())) {
        (Some(text), _) => harmless(text),
        (None, Some((span, at))) => format!("{} at {}", quote(source, span), harmless(&at.to_string())),
        (None, None) => format!("<{}>", harmless(&value.to_string())),
    }
}

pub fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
