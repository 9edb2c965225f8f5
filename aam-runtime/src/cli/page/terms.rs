//! Whole terms for a page. They are shared, cyclic and mutable, so each word is one entry, with a
//! version for each step at which it changed.

use super::Page;
use crate::Term;
use crate::cli::terminal::harmless;
use crate::word::Word;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

/// The text around a term's parts, and its span if it is syntax.
type Shape = (Vec<String>, Option<usize>);

struct Entry {
    /// Each is a step, a shape, and the entries of the parts.
    versions: Vec<Vec<usize>>,
    seen_at: Option<usize>,
}

#[derive(Default)]
pub struct Terms {
    shapes: FxHashMap<Shape, usize>,
    numbers: FxHashMap<Word, usize>,
    entries: Vec<Entry>,
    /// How many parts have been looked at.
    pub work: usize,
    /// How many are kept.
    pub size: usize,
}

impl Terms {
    fn number(&mut self, word: Word) -> usize {
        *self.numbers.entry(word).or_insert_with(|| {
            self.entries.push(Entry { versions: Vec::new(), seen_at: None });
            self.entries.len() - 1
        })
    }

    /// Notes a term as it is at a step, and returns its entry.
    pub fn add(&mut self, term: Term, step: usize, page: &mut Page) -> usize {
        let first = self.number(term.word);
        let mut pending = vec![(term.word, first)];
        while let Some((word, number)) = pending.pop() {
            let span = term.at(word).span();
            if self.entries[number].seen_at.replace(step).is_some_and(|seen| seen == step || span.is_some()) {
                continue;
            }
            let (texts, parts) = term.at(word).outline();
            let count = self.shapes.len();
            let mut version =
                vec![step, *self.shapes.entry((texts, span.map(|span| page.span(span)))).or_insert(count)];
            for part in parts {
                let entry = self.number(part);
                version.push(entry);
                pending.push((part, entry));
            }
            self.work += version.len();
            let versions = &mut self.entries[number].versions;
            if versions.last().is_none_or(|last| last[1..] != version[1..]) {
                self.size += version.len();
                versions.push(version);
            }
        }
        first
    }

    pub(super) fn fields(self) -> [(&'static str, Value); 2] {
        let mut shapes = vec![Value::Null; self.shapes.len()];
        for ((texts, span), number) in self.shapes {
            shapes[number] = json!([texts.iter().map(|text| harmless(text)).collect::<Vec<_>>(), span]);
        }
        [("shapes", shapes.into()), ("terms", self.entries.into_iter().map(|entry| entry.versions).collect())]
    }
}
