//! Messages in rustc's style.

use crate::query::wording::harmless;
use crate::syntax::{Source, Span};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use anstyle::Style;

/// How much of a long line a message shows on each side of the fault, in bytes.
const MARGIN: usize = 60;

/// Whether text has the escape codes that colour it on a terminal.
#[derive(Clone, Copy, PartialEq, Default)]
pub enum Palette {
    #[default]
    Plain,
    Coloured,
}

impl Palette {
    fn renderer(self) -> Renderer {
        // An excerpt is already cut to size.
        if self == Palette::Coloured { Renderer::styled() } else { Renderer::plain() }.term_width(8 * MARGIN)
    }

    pub fn bold(self, text: &str) -> String {
        let style = if self == Palette::Coloured { Style::new().bold() } else { Style::new() };
        format!("{style}{text}{style:#}")
    }

    /// A message that has no place in the source.
    pub fn unplaced(self, level: Level, message: &str, help: &str) -> String {
        let group = Group::with_title(level.primary_title(harmless(message)));
        self.renderer().render(&[group.elements((!help.is_empty()).then(|| Level::HELP.message(harmless(help))))])
    }
}

/// A message about a place in the source.
pub struct Message<'a> {
    pub level: Level<'a>,
    /// The name of the rule behind it.
    pub id: Option<&'a str>,
    pub title: &'a str,
    pub span: Span,
    /// What is said beside the marked text.
    pub label: &'a str,
    pub notes: Vec<String>,
    pub help: Option<&'a str>,
}

impl<'a> Message<'a> {
    pub fn error(span: Span, title: &'a str) -> Message<'a> {
        Message { level: Level::ERROR, id: None, title, span, label: "", notes: Vec::new(), help: None }
    }

    pub fn render(self, source: &Source, palette: Palette) -> String {
        let line = source.line(Span { start: source.anchor(self.span), ..self.span });
        let (text, position) = (source.text(), source.position(self.span));
        let (line_start, line_end) = (line.start as usize, line.end as usize);
        let start = (self.span.start as usize).clamp(line_start, line_end);
        let end =
            text.floor_char_boundary((source.head(self.span).end as usize).min(start + MARGIN).clamp(start, line_end));
        let from = if start - line_start < 2 * MARGIN { line_start } else { text.floor_char_boundary(start - MARGIN) };
        let to = text.floor_char_boundary((end + MARGIN).min(line_end));
        let before = if from > line_start { "…" } else { "" }.to_owned() + &harmless(&text[from..start]);
        let marked = harmless(&text[start..end]);
        let excerpt = format!("{before}{marked}{}{}", harmless(&text[end..to]), if to < line_end { "…" } else { "" });
        let mark = AnnotationKind::Primary.span(before.len()..before.len() + marked.len());
        let mark = if self.label.is_empty() { mark } else { mark.label(self.label) };
        let snippet = Snippet::source(excerpt).line_start(position.line as usize).annotation(mark);
        let (title, path) = (self.level.primary_title(harmless(self.title)), harmless(source.file_name(self.span)));
        let title = self.id.into_iter().fold(title, |title, id| title.id(id));
        let notes = self.notes.iter().map(|note| Level::NOTE.message(harmless(note)));
        let help = self.help.map(|help| Level::HELP.message(harmless(help)));
        let text = palette.renderer().render(&[title.element(snippet.path(&path)).elements(notes.chain(help))]);
        // The renderer counts the column from the start of the excerpt.
        let place = |column| format!("{path}:{}:{column}", position.line);
        text.replacen(&place(before.chars().count() + 1), &place(position.column as usize), 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Letters that are wide, narrow, invisible or long in bytes, at every place near the margins.
    #[test]
    fn any_span_of_any_line_is_shown_at_its_position() {
        for piece in ["a", "\t", "値", "𝑥", "e\u{301}", "\u{200d}", "\x1b", "\u{2028}", "\u{ffff}", "\r\n", "\r", " "]
        {
            for (before, within, after) in [(0, 0, 0), (0, 1, 0), (1, 0, 0), (1, 1, 1), (119, 1, 61), (121, 70, 59)] {
                let source = Source::new("file", &piece.repeat(before + within + after));
                let span = Span::new(before * piece.len(), (before + within) * piece.len());
                let shown = Message::error(span, "wrong").render(&source, Palette::Plain);
                assert!(
                    shown.contains(&format!("file:{}\n", source.position(span))),
                    "{piece:?} at {span:?}:\n{shown}"
                );
            }
        }
    }
}
