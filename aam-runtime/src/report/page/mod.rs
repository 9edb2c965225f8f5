//! One HTML page that needs nothing else. The scripts draw it from data, and put a program's text
//! only in text nodes. `common.js` describes the data that every page has.

pub(crate) mod graphs;
mod pack;
mod run;
mod terms;

pub(crate) use pack::Rows;
pub(crate) use run::record;
pub(crate) use terms::{Outline, Terms};

use crate::query::wording::harmless;
use crate::store::numbering::Numbering;
use crate::syntax::{Span, Tree};
use serde::Serialize;
use serde_json::{Map, Value, json};
use std::collections::BTreeMap;
use std::io::{self, Write};

pub(crate) struct Page<'a> {
    pub tree: &'a Tree,
    spans: Numbering<Span>,
    fields: Map<String, Value>,
    /// Whether each is [`Rows`], and its compressed text.
    packed: BTreeMap<String, (bool, String)>,
}

impl<'a> Page<'a> {
    pub fn new(tree: &'a Tree) -> Page<'a> {
        Page { tree, spans: Numbering::default(), fields: Map::new(), packed: BTreeMap::new() }
    }

    /// The number by which the page knows a span.
    pub fn span(&mut self, span: Span) -> usize {
        self.spans.number(span)
    }

    /// Adds a field as it is. Like the others, it replaces any of that name.
    pub fn plain(&mut self, name: &str, value: impl Into<Value>) {
        self.fields.insert(name.to_owned(), value.into());
    }

    /// Adds a field that may be large.
    pub fn packed(&mut self, name: &str, value: &impl Serialize) -> io::Result<()> {
        self.packed.insert(name.to_owned(), (false, pack::compressed(&serde_json::to_vec(value)?)?));
        Ok(())
    }

    pub fn rows(&mut self, name: &str, rows: &Rows) -> io::Result<()> {
        self.packed.insert(name.to_owned(), (true, pack::compressed(&rows.encoded()?)?));
        Ok(())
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

    pub fn write(mut self, scripts: &[&str], out: &mut dyn Write) -> io::Result<()> {
        let (source, offsets) = self.source();
        let offset = |byte: u32| offsets[(byte as usize).min(offsets.len() - 1)] as usize;
        let files = self.tree.source.files().map(|(name, start)| json!([harmless(name), offset(start)]));
        self.plain("files", files.collect::<Value>());
        self.plain("source", source);
        self.rows("spans", &Rows::of(2, self.spans.iter().map(|span| [offset(span.start), offset(span.end)])))?;
        let packed = self.packed.into_iter().map(|(name, (is_rows, text))| json!([name, is_rows, text]));
        self.fields.insert("packed".to_owned(), packed.collect());
        // With no `<`, nothing in the data can end its element.
        let data = serde_json::to_string(&self.fields)?.replace('<', "\\u003c");
        out.write_all(include_bytes!("head.html"))?;
        writeln!(out, "<style>\n{}</style>", include_str!("page.css"))?;
        writeln!(out, "<body>\n<noscript>This page needs JavaScript.</noscript>")?;
        writeln!(out, "<script id=\"data\" type=\"application/json\">{data}</script>")?;
        let shared = [include_str!("unpack.js"), include_str!("common.js"), include_str!("source.js")];
        writeln!(out, "<script>\n{}{}</script>\n</html>", shared.concat(), scripts.concat())
    }
}
