//! What a state can still reach. An environment keeps alive only the variables that the syntax
//! beside it mentions. Both collectors, concrete and abstract, trace with this.

use super::Heap;
use super::env::VALUES;
use crate::store::word::{Tag, Word, tag};
use crate::table::{Field, Holds};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// A range of labels, both ends included.
pub type Labels = (u32, u32);

pub trait Marks {
    /// Marks a word of the heap, and says whether it was unmarked.
    fn mark(&mut self, offset: usize) -> bool;

    /// Marks an address and, if it was unmarked, adds what it holds to the words that are pending.
    fn address(&mut self, heap: &Heap, address: Word, pending: &mut Vec<Word>);
}

impl Heap {
    /// The labels within some syntax; `None` if it was built at run time and cannot be told.
    pub(crate) fn extent(&self, syntax: Word) -> Option<SmallVec<[Labels; 2]>> {
        let of_node = |word: Word| {
            let label = self.tree.label(word)?;
            Some((self.tree.node(label).first_descendant, label.0))
        };
        match syntax.tag() {
            tag::CONS if self.is_static(syntax) => {
                // The elements of a sequence in the program are neighbours.
                let range = self.elements(syntax).filter_map(of_node).reduce(|(first, _), (_, last)| (first, last));
                Some(range.into_iter().collect())
            }
            tag::CONS => self
                .links(syntax)
                .filter(|link| *link != Word::NIL)
                .map(|link| (link.tag() == tag::CONS).then(|| of_node(self.field(link, 0)))?)
                .collect(),
            tag::MANY | tag::CELL => None,
            _ if self.is_node(syntax) && syntax.is_loaded() => None,
            _ => Some(of_node(syntax).into_iter().collect()),
        }
    }

    /// Marks what the registers reach. It gives up, and returns false, after `budget` bindings.
    pub(crate) fn trace(&self, form: Tag, registers: &[Word], marks: &mut impl Marks, budget: usize) -> bool {
        let mut tracer = Tracer { heap: self, marks, pending: Vec::new(), walked: FxHashSet::default(), budget };
        tracer.fields(self.table.constructor(form).fields, registers);
        while let Some(word) = tracer.pending.pop() {
            if tracer.budget == 0 {
                break;
            }
            tracer.word(word);
        }
        tracer.budget > 0
    }
}

struct Tracer<'a, M> {
    heap: &'a Heap,
    marks: &'a mut M,
    pending: Vec<Word>,
    walked: FxHashSet<(Word, Labels)>,
    budget: usize,
}

const EVERYTHING: Labels = (0, u32::MAX);
/// Each rib that goes into `walked` counts as so many bindings against the budget. That keeps `walked` about as small
/// as the heap.
const RIB_COST: usize = 16;

impl<M: Marks> Tracer<'_, M> {
    fn word(&mut self, word: Word) {
        let heap = self.heap;
        match word.tag() {
            tag::CELL | tag::ADDRESS | tag::LOCATION | tag::MANY => self.marks.address(heap, word, &mut self.pending),
            tag::RIB => self.env(word, EVERYTHING),
            _ if heap.is_static(word) => {}
            tag::ARRAY if self.marks.mark(word.index()) => {
                self.pending.extend(&heap.words[word.index() + 2..][..heap.field(word, 0).index()])
            }
            tag::CONS if self.marks.mark(word.index()) => self.pending.extend(heap.fields(word)),
            _ => {
                let fields = heap.table.constructor(word.tag()).fields;
                if !fields.is_empty() && self.marks.mark(word.index()) {
                    self.fields(fields, heap.fields(word));
                }
            }
        }
    }

    fn slot(&mut self, offset: usize) {
        if self.marks.mark(offset) {
            self.pending.push(self.heap.words[offset]);
        }
    }

    fn fields(&mut self, fields: &[Field], words: &[Word]) {
        let holding = |holds: Holds| {
            fields.iter().zip(words).filter(move |(field, _)| field.holds == holds).map(|(_, word)| *word)
        };
        let trims =
            self.heap.table.lexical && holding(Holds::Env).count() == 1 && holding(Holds::Syntax).next().is_some();
        for (field, word) in fields.iter().zip(words) {
            if !trims || field.holds != Holds::Env || field.many {
                self.pending.push(*word);
                continue;
            }
            for syntax in holding(Holds::Syntax) {
                match self.heap.extent(syntax) {
                    Some(ranges) => ranges.into_iter().for_each(|range| self.env(*word, range)),
                    None => self.env(*word, EVERYTHING),
                }
            }
        }
    }

    fn env(&mut self, env: Word, labels: Labels) {
        let heap = self.heap;
        for (depth, rib) in heap.ribs(env).enumerate() {
            // The innermost rib is rarely shared, so it is not worth remembering.
            if self.budget == 0 || depth > 0 && !self.walked.insert((rib, labels)) {
                return;
            }
            self.budget = self.budget.saturating_sub(heap.keys(rib).len() + if depth > 0 { RIB_COST } else { 0 });
            for (offset, key) in heap.keys(rib).enumerate() {
                if labels == EVERYTHING || heap.tree.is_mentioned(key, labels) {
                    self.slot(rib.index() + VALUES + offset);
                }
            }
        }
    }
}
