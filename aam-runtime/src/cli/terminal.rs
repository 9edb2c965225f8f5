//! Standard error, and which streams show colour.

pub use crate::query::wording::harmless;
use crate::report::message::{Message, Palette};
use crate::syntax::{Source, Span, SyntaxError};
use annotate_snippets::Level;
use anstream::{AutoStream, ColorChoice, stream::RawStream};
use std::io::{self, Write};

pub fn complain(message: &str) {
    // With standard error gone, there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{message}");
}

/// Text does not go through the `AutoStream`, which would also filter what a running program prints.
pub fn palette(stream: impl RawStream) -> Palette {
    let passes_codes = AutoStream::auto(stream).current_choice() == ColorChoice::AlwaysAnsi;
    if passes_codes { Palette::Coloured } else { Palette::Plain }
}

pub fn plain_error(message: &str, help: &str) -> String {
    palette(io::stderr()).unplaced(Level::ERROR, message, help)
}

pub fn plain_warning(message: &str, help: &str) -> String {
    palette(io::stderr()).unplaced(Level::WARNING, message, help)
}

pub fn syntax_error(source: &Source, error: &SyntaxError, note: Option<String>) -> String {
    // A mistake in `--entry` or `--extern` has no place in the program.
    if source.is_open() && error.span == Span::default() {
        return plain_error(&error.message, error.help.as_deref().unwrap_or_default());
    }
    let notes = note.into_iter().collect();
    Message { help: error.help.as_deref(), notes, ..Message::error(error.span, &error.message) }
        .render(source, palette(io::stderr()))
}
