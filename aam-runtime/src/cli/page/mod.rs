//! One HTML page that needs nothing else. The scripts draw it from data, and put a program's text
//! only in text nodes. `common.js` describes the data that every page has.

mod run;
mod terms;

pub(super) use run::record;
pub(super) use terms::Terms;

use super::terminal::harmless;
use crate::syntax::{Span, Tree};
use rustc_hash::FxHashMap;
use serde_json::{Map, Value, json};
use std::io::{self, Write};

pub(super) struct Page<'a> {
    tree: &'a Tree,
    spans: Vec<Span>,
    numbers: FxHashMap<Span, usize>,
}

impl<'a> Page<'a> {
    pub fn new(tree: &'a Tree) -> Page<'a> {
        Page { tree, spans: Vec::new(), numbers: FxHashMap::default() }
    }

    /// The number by which the page knows a span.
    pub fn span(&mut self, span: Span) -> usize {
        *self.numbers.entry(span).or_insert_with(|| {
            self.spans.push(span);
            self.spans.len() - 1
        })
    }

    /// The source with `\n` for every line ending, and for each of its bytes the offset in that text
    /// as JavaScript counts.
    fn source(&self) -> (String, Vec<u32>) {
        let original = self.tree.source.text();
        let (mut text, mut offsets, mut length) = (String::new(), Vec::with_capacity(original.len() + 1), 0);
        for (start, letter) in original.char_indices() {
            offsets.resize(start + letter.len_utf8(), length);
            if !original[start..].starts_with("\r\n") {
                text.push(match letter {
                    '\r' => '\n',
                    '\x0c' => ' ',
                    _ => letter,
                });
                length += letter.len_utf16() as u32;
            }
        }
        offsets.push(length);
        (harmless(&text), offsets)
    }

    pub fn write(
        self,
        terms: Terms,
        fields: impl IntoIterator<Item = (&'static str, Value)>,
        scripts: &[&str],
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let (source, offsets) = self.source();
        let offset = |byte: u32| offsets[(byte as usize).min(offsets.len() - 1)];
        let files = self.tree.source.files().map(|(name, start)| json!([harmless(name), offset(start)]));
        let common = [
            ("source", source.into()),
            ("files", files.collect()),
            ("spans", self.spans.iter().flat_map(|span| [offset(span.start), offset(span.end)]).collect()),
        ];
        let fields = common.into_iter().chain(terms.fields()).chain(fields);
        let data: Map<String, Value> = fields.map(|(key, value)| (key.to_owned(), value)).collect();
        // With no `<`, nothing in the data can end its element.
        let data = serde_json::to_string(&data)?.replace('<', "\\u003c");
        out.write_all(include_bytes!("head.html"))?;
        writeln!(out, "<style>\n{}</style>", include_str!("page.css"))?;
        writeln!(out, "<body>\n<noscript>This page needs JavaScript.</noscript>")?;
        writeln!(out, "<script id=\"data\" type=\"application/json\">{data}</script>")?;
        let shared = [include_str!("common.js"), include_str!("source.js")];
        writeln!(out, "<script>\n{}{}</script>\n</html>", shared.concat(), scripts.concat())
    }
}
