//! Whole terms for a page. They are shared, cyclic and mutable, so each word is one term, with a
//! version for each step at which it changed.

use super::{Page, Rows};
use crate::Term;
use crate::query::wording::harmless;
use crate::store::numbering::Numbering;
use crate::store::word::Word;
use std::io;

/// About what one number of a term takes on its way to the page.
const BYTES_A_NUMBER: usize = 128;

struct Version {
    term: usize,
    step: usize,
    shape: usize,
    /// Its span, if it is syntax.
    span: Option<usize>,
    parts: Box<[usize]>,
}

#[derive(Default)]
pub struct Terms {
    /// The text around a term's parts.
    shapes: Numbering<Vec<String>>,
    words: Numbering<Word>,
    /// For each term, the step at which it was last looked at, and its last version.
    latest: Vec<Option<(usize, usize)>>,
    versions: Vec<Version>,
    /// How many numbers have been looked at.
    pub work: usize,
    /// How many are kept.
    size: usize,
}

impl Terms {
    /// Notes a term as it is at a step, and returns its number.
    pub fn add(&mut self, whole: Term, step: usize, page: &mut Page) -> usize {
        let first = self.words.number(whole.word);
        let mut pending = vec![first];
        while let Some(term) = pending.pop() {
            self.latest.resize(self.words.len(), None);
            let last = self.latest[term].map(|(seen, version)| (seen, version, &self.versions[version]));
            if last.is_some_and(|(seen, _, own)| seen == step || own.span.is_some()) {
                continue;
            }
            let part = whole.at(self.words[term]);
            let (texts, parts) = part.outline();
            let shape = self.shapes.number(texts);
            let parts: Box<[usize]> = parts.into_iter().map(|word| self.words.number(word)).collect();
            pending.extend(&parts);
            self.work += 2 + parts.len();
            let same = last.filter(|(.., own)| own.shape == shape && own.parts == parts).map(|(_, version, _)| version);
            self.latest[term] = Some((step, same.unwrap_or(self.versions.len())));
            if same.is_none() {
                self.size += 2 + parts.len();
                self.versions.push(Version { term, step, shape, span: part.span().map(|span| page.span(span)), parts });
            }
        }
        first
    }

    pub fn bytes(&self) -> usize {
        self.size * BYTES_A_NUMBER
    }

    pub fn finish(&self, page: &mut Page) -> io::Result<()> {
        self.finish_before(usize::MAX, page)
    }

    /// Adds to the page the terms as they were before a step.
    pub fn finish_before(&self, step: usize, page: &mut Page) -> io::Result<()> {
        let mut versions: Vec<&Version> = self.versions.iter().take_while(|own| own.step < step).collect();
        versions.sort_unstable_by_key(|own| (own.term, own.step));
        let row = |own: &&Version| [Some(own.term), Some(own.step), Some(own.shape), own.span];
        page.rows("versions", &Rows::of(4, versions.iter().map(row)))?;
        page.rows("parts", &Rows::of(1, versions.iter().map(|own| own.parts.iter().copied())))?;
        let shapes = &self.shapes[..versions.iter().map(|own| own.shape + 1).max().unwrap_or(0)];
        let shown = |texts: &Vec<String>| texts.iter().map(|text| harmless(text)).collect::<Vec<_>>();
        page.packed("shapes", &shapes.iter().map(shown).collect::<Vec<_>>())
    }
}
