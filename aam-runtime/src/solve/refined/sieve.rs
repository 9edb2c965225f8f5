//! Sieves: what a pass has found for one subject, in a form that picks among the plain engine's terms.

use super::summary::{Held, Member, SetId, Summary};
use crate::store::heap::{AbstractHeap, Heap};
use crate::store::word::{Payload, Tag, Word, tag};

#[derive(Default)]
pub(crate) struct Sieve {
    /// Each constructor with its code, or with `UNSET` for any. Sorted.
    terms: Vec<(Tag, Word)>,
    /// Sorted.
    bases: Vec<Word>,
}

impl Sieve {
    pub(super) fn new(summary: &Summary, sets: impl IntoIterator<Item = SetId>) -> Sieve {
        let (heap, mut sieve) = (&*summary.heap, Sieve::default());
        for member in sets.into_iter().flat_map(|set| summary.list(set)) {
            match summary.members.get(member) {
                Member::Word(word) => match heap.unwrap_literal(*word) {
                    base if heap.is_base(base.tag()) => sieve.bases.push(base),
                    other => sieve.terms.push(heap.kind(other)),
                },
                Member::Term { tag, fields, .. } => {
                    let code = match heap.code_field(*tag).and_then(|index| fields.get(index)) {
                        Some(Held::Inline(code)) => summary.members.as_word(*code),
                        _ => None,
                    };
                    sieve.terms.push((*tag, code.filter(|code| heap.is_static(*code)).unwrap_or(Word::UNSET)));
                }
                _ => sieve.terms.push((summary.members.traits(member).tag, Word::UNSET)),
            }
        }
        sieve.terms.sort_unstable();
        sieve.terms.dedup();
        sieve.bases.sort_unstable();
        sieve.bases.dedup();
        sieve
    }

    fn has_tag(&self, wanted: Tag) -> bool {
        self.terms.get(self.terms.partition_point(|(own, _)| *own < wanted)).is_some_and(|(own, _)| *own == wanted)
    }

    fn has_term(&self, (tag, code): (Tag, Word)) -> bool {
        match code {
            Word::UNSET => self.has_tag(tag),
            _ => [code, Word::UNSET].iter().any(|code| self.terms.binary_search(&(tag, *code)).is_ok()),
        }
    }

    /// Whether it allows a value of a run.
    pub(crate) fn admits(&self, heap: &AbstractHeap, run: &Heap, value: Word) -> bool {
        let value = run.unwrap_literal(value);
        match value.tag() {
            // A run may have flattened its environment.
            tag::RIB | tag::EMPTY_ENV => self.has_tag(tag::RIB) || self.has_tag(tag::EMPTY_ENV),
            tag::ARRAY => self.has_tag(tag::ADDRESS),
            own if heap.is_base(own) => {
                let mut vague = self.bases.iter().filter(|word| word.tag() == own && word.payload() == Payload::Any);
                self.bases.binary_search(&run.as_literal(value).unwrap_or(value)).is_ok()
                    || run.boxed(value).is_some_and(|value| vague.any(|word| heap.admits(*word, &value)))
            }
            _ => self.has_term(run.kind(value)),
        }
    }

    /// Words for all that both the sieve and the plain engine's words allow.
    pub(crate) fn sift(&self, heap: &AbstractHeap, mut words: Vec<Word>) -> Vec<Word> {
        let mut bases: Vec<Word> = words.iter().map(|word| heap.unwrap_literal(*word)).collect();
        bases.retain(|word| heap.is_base(word.tag()));
        bases.sort_unstable();
        words.retain(|word| match heap.unwrap_literal(*word) {
            base if heap.is_base(base.tag()) => false,
            many if many.tag() == tag::MANY => self.has_tag(tag::CONS) || self.has_tag(tag::NIL),
            other => self.has_term(heap.kind(other)),
        });
        let vague = |all: &[Word]| all.iter().copied().filter(|word| word.payload() == Payload::Any).collect();
        let (own_vague, plain_vague): (Vec<Word>, Vec<Word>) = (vague(&self.bases), vague(&bases));
        let is_in = |word: Word, all: &[Word], vague: &[Word]| {
            all.binary_search(&word).is_ok()
                || vague.iter().any(|outer| outer.tag() == word.tag() && heap.is_within(word, *outer))
        };
        words.extend(self.bases.iter().filter(|own| is_in(**own, &bases, &plain_vague)));
        // Where an element of the sieve is not within the plain ones, those stand for what both allow.
        let wider: Vec<Word> = own_vague.into_iter().filter(|own| !is_in(*own, &bases, &plain_vague)).collect();
        let overlaps = |word: &Word| {
            word.payload() == Payload::Any && wider.iter().any(|own| own.tag() == word.tag())
                || is_in(*word, &[], &wider)
        };
        words.extend(bases.into_iter().filter(overlaps));
        words
    }
}
