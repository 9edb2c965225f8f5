//! Sieves: what a pass has found for one subject, in a form that picks among the plain engine's terms.

use super::planted::is_abridged;
use super::summary::{Held, Member, SetId, Summary};
use crate::solve::space::Space;
use crate::step::clock::{ORIGIN, stamp};
use crate::store::heap::{AbstractHeap, Heap};
use crate::store::word::{Payload, Tag, Word, tag};
use crate::table::{Field, Holds};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// How many values the subjects of a result that stands alone may have together.
const MOST_VALUES: usize = 1 << 20;
/// A sieve may always have so many.
const FEW_VALUES: usize = 8;

#[derive(Default, Clone)]
pub(crate) struct Sieve {
    /// Each constructor with its code, or with `UNSET` for any. Sorted.
    terms: Vec<(Tag, Word)>,
    /// Sorted.
    bases: Vec<Word>,
    /// It is [abridged](Self::abridge), so a term that is made for it stands for all of its constructor.
    pub is_abridged: bool,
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
        sieve.tidied()
    }

    fn tidied(mut self) -> Sieve {
        self.terms.sort_unstable();
        self.terms.dedup();
        self.bases.sort_unstable();
        self.bases.dedup();
        self
    }

    fn len(&self) -> usize {
        self.terms.len() + self.bases.len()
    }

    /// One for all that either allows. The second is mostly the larger.
    pub(super) fn both(own: &Rc<Sieve>, other: &Rc<Sieve>) -> Rc<Sieve> {
        if Rc::ptr_eq(own, other) {
            return other.clone();
        }
        let has_terms = own.terms.iter().all(|term| other.terms.binary_search(term).is_ok());
        if has_terms && own.bases.iter().all(|base| other.bases.binary_search(base).is_ok()) {
            return other.clone();
        }
        Rc::new(
            Sieve {
                terms: [&own.terms[..], &other.terms].concat(),
                bases: [&own.bases[..], &other.bases].concat(),
                is_abridged: false,
            }
            .tidied(),
        )
    }

    /// If the sieves are too large for a report, the largest keep only the constructors and the sorts of their values.
    pub(super) fn abridge(mut sieves: Vec<&mut Rc<Sieve>>) {
        sieves.sort_unstable_by_key(|sieve| sieve.len());
        let mut total = 0;
        let mut sizes = sieves.iter().map(|sieve| sieve.len());
        let Some(too_many) = sizes.find(|size| {
            total += size;
            total > MOST_VALUES && *size > FEW_VALUES || is_abridged() && *size > 2
        }) else {
            return;
        };
        // Each keeps its old self alive, so that no other gets its address.
        let mut known: FxHashMap<*const Sieve, [Rc<Sieve>; 2]> = FxHashMap::default();
        for sieve in sieves.into_iter().filter(|sieve| sieve.len() >= too_many) {
            let vague = || {
                let terms = sieve.terms.iter().map(|(tag, _)| (*tag, Word::UNSET)).collect();
                let bases =
                    sieve.bases.iter().map(|word| if word.tag() > tag::TRUE { Word::any(word.tag()) } else { *word });
                [Rc::new(Sieve { terms, bases: bases.collect(), is_abridged: true }.tidied()), sieve.clone()]
            };
            *sieve = known.entry(Rc::as_ptr(sieve)).or_insert_with(vague)[0].clone();
        }
    }

    /// A word for each thing that it allows. The fields of a term, apart from its code, are an `empty` cell.
    pub(super) fn words(&self, space: &mut Space, empty: Word) -> Vec<Word> {
        let term = |&(own, code): &(Tag, Word)| {
            let (constructor, code_field) = (space.heap.table.constructor(own), space.heap.code_field(own));
            let field = |(index, field): (usize, &Field)| match field.holds {
                _ if Some(index) == code_field && code != Word::UNSET => code,
                _ if field.many => Word::NIL,
                Holds::Env => Word::immediate(tag::EMPTY_ENV),
                _ => empty,
            };
            let mut fields: Vec<Word> = constructor.fields.iter().enumerate().map(field).collect();
            fields.extend(constructor.stamped.then_some(stamp(space.clock.root, ORIGIN)));
            match own {
                tag::ADDRESS => Some(empty.with_tag(own)),
                tag::CONS => Some(space.make(own, &[empty, empty.with_tag(tag::MANY)])),
                tag::RIB => Some(Word::immediate(tag::EMPTY_ENV)),
                // Any node of a kind stands for all, and the sieve lets it pass.
                _ if space.heap.layout(own).is_node && code == Word::UNSET => {
                    space.heap.tree.nodes.iter().map(|node| node.word).find(|word| word.tag() == own)
                }
                _ if space.heap.layout(own).is_node => Some(code),
                _ if fields.is_empty() => Some(Word::immediate(own)),
                _ => Some(space.make(own, &fields)),
            }
        };
        self.terms.iter().filter_map(term).chain(self.bases.iter().copied()).collect()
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
