//! Text for people: messages in rustc's style, and source quoted on one line.

use crate::Value;
use crate::syntax::{Source, Span, SyntaxError};
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use std::io::{self, IsTerminal, Write};

const QUOTE_WIDTH: usize = 48;
/// How much of a long line a message shows on each side of the fault, in bytes.
const MARGIN: usize = 60;

/// Keeps a program's text from driving the terminal.
pub fn harmless(text: &str) -> String {
    let is_risky = |letter: char| {
        letter.is_control() && !matches!(letter, '\n' | '\t')
            || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    text.chars().map(|letter| if is_risky(letter) { char::REPLACEMENT_CHARACTER } else { letter }).collect()
}

pub fn complain(message: &str) {
    // With standard error gone, there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{message}");
}

fn renderer() -> Renderer {
    let has_colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    if has_colour { Renderer::styled() } else { Renderer::plain() }
}

pub fn plain_error(message: &str, help: &str) -> String {
    let group = Group::with_title(Level::ERROR.primary_title(harmless(message)));
    renderer().render(&[group.elements((!help.is_empty()).then(|| Level::HELP.message(help)))])
}

pub fn syntax_error(source: &Source, error: &SyntaxError) -> String {
    located_error(source, error.span, &error.message, error.help.as_deref())
}

pub fn located_error(source: &Source, span: Span, message: &str, help: Option<&str>) -> String {
    let (text, line, position) = (source.text(), source.line(span), source.position(span));
    let (line_start, line_end) = (line.start as usize, line.end as usize);
    let start = (span.start as usize).clamp(line_start, line_end);
    let end = text.floor_char_boundary((span.end as usize).min(start + MARGIN).clamp(start, line_end));
    let from = text.floor_char_boundary(start.saturating_sub(MARGIN).max(line_start));
    let to = text.floor_char_boundary((end + MARGIN).min(line_end));
    let before = if from > line_start { "…" } else { "" }.to_owned() + &harmless(&text[from..start]);
    let marked = harmless(&text[start..end]);
    let excerpt = format!("{before}{marked}{}{}", harmless(&text[end..to]), if to < line_end { "…" } else { "" });
    let snippet = Snippet::source(excerpt)
        .line_start(position.line as usize)
        .annotation(AnnotationKind::Primary.span(before.len()..before.len() + marked.len()));
    let (title, path) = (Level::ERROR.primary_title(harmless(message)), harmless(source.file_name(span)));
    let group = if from == line_start {
        title.element(snippet.path(path))
    } else {
        // The renderer would count the column from the start of the excerpt.
        title
            .element(Origin::path(path).line(position.line as usize).char_column(position.column as usize))
            .element(snippet)
    };
    renderer().render(&[group.elements(help.map(|help| Level::HELP.message(harmless(help))))])
}

/// The start of an expression, on one line.
pub fn quote(source: &Source, span: Span) -> String {
    let text = source.slice(span);
    let head = &text[..text.floor_char_boundary(QUOTE_WIDTH * 8)];
    let line = head.split_whitespace().collect::<Vec<_>>().join(" ");
    let is_whole = head.len() == text.len() && line.chars().count() <= QUOTE_WIDTH;
    harmless(&if is_whole { line } else { line.chars().take(QUOTE_WIDTH - 1).chain(['…']).collect() })
}

pub fn value(source: &Source, value: &Value) -> String {
    match (&value.text, value.span.zip(value.at.as_ref())) {
        (Some(text), _) => harmless(text),
        (None, Some((span, at))) => format!("{} at {}", quote(source, span), harmless(&at.to_string())),
        (None, None) => format!("<{}>", value.kind),
    }
}

pub fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
