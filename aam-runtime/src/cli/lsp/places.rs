//! Files and positions as the protocol has them.

use crate::syntax::{Source, Span};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b':');

/// A document that is no file goes by the last part of its URI.
pub fn path_of(uri: &str) -> PathBuf {
    let path = uri.strip_prefix("file://").unwrap_or_else(|| uri.rsplit([':', '/']).next().unwrap_or(uri));
    let path = percent_decode_str(path).decode_utf8_lossy();
    PathBuf::from(if cfg!(windows) { path.trim_start_matches('/') } else { &path })
}

fn uri_of(path: &str) -> String {
    let path: PathBuf = std::path::absolute(path).unwrap_or_else(|_| Path::new(path).to_owned()).components().collect();
    let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), ESCAPED))
}

/// Turns the spans of one program into ranges.
pub struct Places<'a> {
    pub source: &'a Source,
    /// The URI of the first file, as the editor spells it.
    uri: &'a str,
    /// Whether the editor's text starts with a byte order mark, which a source drops.
    has_mark: bool,
    /// Where each character is that takes two units of UTF-16.
    wide: Vec<u32>,
}

impl<'a> Places<'a> {
    pub fn new(source: &'a Source, uri: &'a str, text: &str) -> Places<'a> {
        let wide =
            source.text().char_indices().filter(|(_, letter)| letter.len_utf16() > 1).map(|(byte, _)| byte as u32);
        Places { source, uri, has_mark: text.starts_with('\u{feff}'), wide: wide.collect() }
    }

    /// Whether a span is text of the document itself.
    pub fn is_own(&self, span: Span) -> bool {
        self.source.file_start(span) == 0
    }

    fn position(&self, byte: u32) -> Value {
        let point = Span { start: byte, end: byte };
        let (at, line) = (self.source.start(point), self.source.line(point));
        let wide_before = |byte: u32| self.wide.partition_point(|own| *own < byte) as u32;
        let mark = u32::from(self.has_mark && line.start == 0);
        json!({ "line": at.line - 1, "character": at.column - 1 + wide_before(byte) - wide_before(line.start) + mark })
    }

    pub fn range(&self, span: Span) -> Value {
        json!({ "start": self.position(span.start), "end": self.position(span.end) })
    }

    pub fn uri(&self, span: Span) -> String {
        if self.is_own(span) { self.uri.to_owned() } else { uri_of(self.source.file_name(span)) }
    }

    pub fn location(&self, span: Span) -> Value {
        json!({ "uri": self.uri(span), "range": self.range(span) })
    }
}

/// A position, in a form that compares.
pub fn point(position: &Value) -> (u64, u64) {
    (position["line"].as_u64().unwrap_or_default(), position["character"].as_u64().unwrap_or_default())
}

/// A cursor just after a range is still at it.
pub fn touches(range: &Value, position: &Value) -> bool {
    (point(&range["start"])..=point(&range["end"])).contains(&point(position))
}
