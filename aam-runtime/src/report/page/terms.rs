//! Whole terms for a page. They are shared, cyclic and mutable, so each word is one term, with a
//! version for each step at which it changed.

use super::{Page, Rows};
use crate::Term;
use crate::query::wording::harmless;
use crate::store::numbering::Numbering;
use crate::store::word::{Word, tag};
use std::io;

/// About what one number of a term takes on its way to the page.
const BYTES_A_NUMBER: usize = 128;
/// Garbage stops being watched when watching has taken so many times the work of the last look at all that lives.
const WATCHES_A_LOOK: usize = 400;

/// The text around each of a term's parts, and those parts.
pub type Outline = (Vec<String>, Vec<Word>);

struct Version {
    term: usize,
    step: usize,
    shape: usize,
    /// Its span, if it is syntax.
    span: Option<usize>,
    is_env: bool,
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
    /// A term that has been looked at since this step is still the same, unless it is watched.
    known_since: usize,
    /// The terms that may change, each with a digest of what it held.
    watched: Vec<(Word, u64)>,
    /// How many digests may yet be taken before all is looked at anew.
    watches_left: usize,
    /// How many numbers have been looked at.
    pub work: usize,
    /// How many are kept.
    size: usize,
}

impl Terms {
    /// Notes a state of a run, and returns its number. `has_moved` says that a collection has given the words new meanings.
    pub fn add_step(&mut self, state: Term, step: usize, has_moved: bool, page: &mut Page) -> usize {
        let (is_anew, work) = (has_moved || self.watches_left <= self.watched.len(), self.work);
        if is_anew {
            self.known_since = step;
            self.watched.clear();
        }
        self.watches_left = self.watches_left.saturating_sub(self.watched.len());
        let mut roots = vec![state.word];
        self.watched.retain(|(word, digest)| {
            let is_same = state.at(*word).digest() == Some(*digest);
            roots.extend((!is_same).then_some(*word));
            is_same
        });
        roots.reverse();
        let number = self.walk(state, &roots, step, &Term::outline, page);
        if is_anew {
            self.watches_left = WATCHES_A_LOOK * (self.work - work);
        }
        number
    }

    /// Notes a state of an analysis, and returns its number. States with one store have the same `step`.
    pub fn add_state(&mut self, state: Term, step: usize, outline: &dyn Fn(Term) -> Outline, page: &mut Page) -> usize {
        self.known_since = step;
        self.walk(state, &[state.word], step, outline, page)
    }

    /// Looks at some roots, and at all that is new within them. It returns the number of the last root.
    fn walk<'a>(
        &mut self,
        any: Term<'a>,
        roots: &[Word],
        step: usize,
        outline: &dyn Fn(Term<'a>) -> Outline,
        page: &mut Page,
    ) -> usize {
        let mut pending: Vec<(usize, bool)> = roots.iter().map(|word| (self.words.number(*word), true)).collect();
        let first = pending[roots.len() - 1].0;
        while let Some((term, is_root)) = pending.pop() {
            self.latest.resize(self.words.len(), None);
            let last = self.latest[term].map(|(seen, version)| (seen, version, &self.versions[version]));
            if last.is_some_and(|(seen, _, own)| {
                seen == step || own.span.is_some() || !is_root && seen >= self.known_since
            }) {
                continue;
            }
            let part = any.at(self.words[term]);
            let (texts, parts) = outline(part);
            let shape = self.shapes.number(texts);
            let parts: Box<[usize]> = parts.into_iter().map(|word| self.words.number(word)).collect();
            pending.extend(parts.iter().map(|part| (*part, false)));
            self.watched.extend(part.digest().map(|digest| (part.word, digest)));
            self.work += 2 + parts.len();
            let same = last.filter(|(.., own)| own.shape == shape && own.parts == parts).map(|(_, version, _)| version);
            self.latest[term] = Some((step, same.unwrap_or(self.versions.len())));
            if same.is_none() {
                self.size += 2 + parts.len();
                let (span, is_env) =
                    (part.span().map(|span| page.span(span)), matches!(part.word.tag(), tag::RIB | tag::EMPTY_ENV));
                self.versions.push(Version { term, step, shape, span, is_env, parts });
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
        let row =
            |own: &&Version| [Some(own.term), Some(own.step), Some(own.shape), own.span, Some(usize::from(own.is_env))];
        page.rows("versions", &Rows::of(5, versions.iter().map(row)))?;
        page.rows("parts", &Rows::of(1, versions.iter().map(|own| own.parts.iter().copied())))?;
        let shapes = &self.shapes[..versions.iter().map(|own| own.shape + 1).max().unwrap_or(0)];
        let shown = |texts: &Vec<String>| texts.iter().map(|text| harmless(text)).collect::<Vec<_>>();
        page.packed("shapes", &shapes.iter().map(shown).collect::<Vec<_>>())
    }
}
