//! Where the two passes meet: what a pass takes from the plain result, and how it narrows that.
//!
//! Each result is sound, so what is in both is too, and it is never coarser than the plain one.

use super::Shortfall;
use super::contexts::Callers;
use super::notes::Notes;
use super::sieve::Sieve;
use super::summary::{SetId, Summary};
use super::walk::Doom;
use crate::solve::exits::Exits;
use crate::solve::global::Global;

use crate::solve::space::{Facts, Space, Subject};
use crate::step::clock::{CellId, ORIGIN};
use crate::store::word::{Word, tag};
use crate::syntax::Label;
use crate::table::{CALLS, Holds};
use crate::view::Cells;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// What the refined engine adds to the plain result.
pub(crate) struct Refinement {
    pub narrowed: Option<Narrowed>,
    pub shortfall: Option<Shortfall>,
}

pub(crate) struct Narrowed {
    /// Its values are still to be sifted.
    pub facts: Facts,
    pub exits: Option<Exits>,
    /// A subject with no sieve has no value.
    pub sieves: FxHashMap<Subject, Rc<Sieve>>,
    /// Whether there are sieves for [`Subject::Occurrence`] and [`Subject::Read`].
    pub has_reads: bool,
    /// Each constant key of a map, and whether any map may have it.
    pub keys: FxHashMap<Word, bool>,
    /// Sorted.
    pub dooms: Vec<Doom>,
    /// The plain pass was given up, so its states and cells mean nothing. The facts have terms made for them.
    pub is_alone: bool,
}

impl Refinement {
    pub(super) fn none(shortfall: Shortfall) -> Refinement {
        Refinement { narrowed: None, shortfall: Some(shortfall) }
    }

    /// How far it got, in a word.
    pub fn extent(&self) -> &'static str {
        match self.shortfall {
            None => "full",
            Some(Shortfall::FewerContexts) => "partial",
            Some(Shortfall::Plain | Shortfall::Unsupported) => "none",
        }
    }
}

fn spread(plain: &Global, word: Word) -> Vec<Word> {
    if matches!(word.tag(), tag::CELL | tag::MANY) { plain.flow.members(CellId::of(word)) } else { vec![word] }
}

pub(super) fn callers(plain: &Global) -> Callers {
    let (heap, mut callers) = (&plain.space.heap, Callers::new());
    let mut calls: Vec<(Label, Word)> = Vec::new();
    for (subject, word) in &plain.space.facts.values {
        if let Subject::Recorded(CALLS, site) | Subject::LibraryCalls(site) = subject {
            calls.push((*site, *word));
        }
    }
    calls.sort_unstable();
    calls.dedup();
    let code = |callee: Word| {
        let fields = heap.table.constructor(callee.tag()).fields.iter().enumerate();
        let parts =
            fields.filter(|(_, field)| field.holds == Holds::Syntax).map(|(index, _)| heap.field(callee, index));
        heap.label(callee).or_else(|| parts.filter_map(|part| heap.label(part)).max())
    };
    for calls in calls.chunk_by(|left, right| left.0 == right.0) {
        let mut called: Vec<Label> = calls.iter().flat_map(|(_, word)| spread(plain, *word)).filter_map(code).collect();
        called.sort_unstable();
        called.dedup();
        for code in called {
            let is_inside = (heap.tree.node(code).first_descendant..=code.0).contains(&calls[0].0.0);
            *callers.entry(code).or_default() += u32::from(!is_inside);
        }
    }
    callers
}

/// The notes of a finished pass, with no more need of its summary.
pub(super) struct Found {
    notes: Notes,
    dooms: Vec<Doom>,
    sieves: FxHashMap<Subject, Rc<Sieve>>,
    /// For a subject that is always a sequence, a sieve for each element of each length.
    sequences: Vec<(Subject, Vec<Vec<Sieve>>)>,
}

impl Found {
    pub fn new(summary: &Summary, mut notes: Notes, mut dooms: Vec<Doom>) -> Found {
        dooms.sort_unstable();
        dooms.dedup();
        let mut values: Vec<(Subject, SetId)> = std::mem::take(&mut notes.values).into_iter().collect();
        values.sort_unstable();
        let mut known: FxHashMap<Vec<SetId>, Rc<Sieve>> = FxHashMap::default();
        let sieve = |values: &[(Subject, SetId)]| {
            let sets = known.entry(values.iter().map(|(_, set)| *set).collect());
            (values[0].0, sets.or_insert_with_key(|sets| Rc::new(Sieve::new(summary, sets.iter().copied()))).clone())
        };
        let sieves = values.chunk_by(|left, right| left.0 == right.0).map(sieve).collect();
        let columns = |alike: &[Vec<SetId>]| {
            (0..alike[0].len()).map(|index| Sieve::new(summary, alike.iter().map(|sets| sets[index]))).collect()
        };
        let sequences = std::mem::take(&mut notes.sequences).into_iter().filter_map(|(subject, sequences)| {
            let mut sequences: Vec<Vec<SetId>> = sequences?.into_iter().collect();
            sequences.sort_unstable_by_key(Vec::len);
            Some((subject, sequences.chunk_by(|left, right| left.len() == right.len()).map(columns).collect()))
        });
        let mut found = Found { sequences: sequences.collect(), notes, dooms, sieves };
        if !found.notes.pooled.is_empty() {
            super::pooled::share(&mut found.notes, &mut found.sieves, summary.heap.table);
            // A sequence that a message quotes is then told as a whole.
            found.sequences.clear();
        }
        found
    }

    /// The result of a pass that has no plain one to narrow. It replaces what the plain engine has found so far.
    pub fn alone(self, plain: &mut Global, shortfall: Option<Shortfall>) -> Refinement {
        let Found { notes, dooms, mut sieves, sequences } = self;
        Sieve::abridge(sieves.values_mut().collect());
        let Global { space, flow, .. } = plain;

        let empty = space.clock.register(space.clock.root, ORIGIN).word();
        let mut subjects: Vec<(&Subject, &Rc<Sieve>)> = sieves.iter().collect();
        subjects.retain(|(subject, _)| !matches!(subject, Subject::Occurrence(_) | Subject::Read(..)));
        subjects.sort_unstable_by_key(|(subject, _)| **subject);
        let (mut values, mut cells) = (Vec::new(), FxHashMap::default());
        let mut cell_of = |sieve: &Sieve, space: &mut Space| {
            *cells.entry(std::ptr::from_ref(sieve)).or_insert_with(|| {
                let cell = space.clock.register(space.clock.root, ORIGIN);
                sieve.words(space, empty).into_iter().for_each(|word| flow.join(space, cell, word));
                cell.word()
            })
        };
        for (subject, lengths) in &sequences {
            for elements in lengths {
                let link = |rest, element| {
                    let cell = cell_of(element, space);
                    space.make(tag::CONS, &[cell, rest])
                };
                values.push((*subject, elements.iter().rfold(Word::NIL, link)));
            }
        }
        let sequences: FxHashSet<Subject> = sequences.iter().map(|(subject, _)| *subject).collect();
        subjects.retain(|(subject, _)| !sequences.contains(subject));
        values.extend(subjects.into_iter().map(|(subject, sieve)| (*subject, cell_of(sieve, space))));
        let mut fired: Vec<(Label, u16)> = notes.fired.into_keys().collect();
        fired.sort_unstable();
        let facts = Facts { values, fired: fired.into_iter().collect(), stops: notes.stops, faults: notes.faults };
        let narrowed = Narrowed {
            facts,
            exits: notes.exits,
            sieves,
            has_reads: notes.keeps_reads,
            keys: notes.keys,
            dooms,
            is_alone: true,
        };
        Refinement { narrowed: Some(narrowed), shortfall }
    }

    pub fn over(self, plain: &mut Global, shortfall: Option<Shortfall>) -> Refinement {
        let Found { notes, dooms, sieves, sequences } = self;
        let own = &plain.space.facts;
        let refuted = refuted_stops(plain, &sieves, &sequences);
        let mut facts = Facts {
            values: own.values.iter().copied().filter(|(subject, _)| sieves.contains_key(subject)).collect(),
            fired: own.fired.iter().filter(|fired| notes.fired[fired]).collect(),
            stops: own.stops.intersection(&notes.stops).copied().filter(|stop| !refuted.contains(stop)).collect(),
            faults: own.faults.intersection(&notes.faults).copied().collect(),
        };
        let mut quoted: FxHashMap<Subject, Vec<Word>> = sequences.iter().map(|(own, _)| (*own, Vec::new())).collect();
        facts.values.retain(|(subject, word)| quoted.get_mut(subject).map(|words| words.push(*word)).is_none());
        for (subject, lengths) in sequences {
            let words = sifted_sequences(plain, &quoted[&subject], &lengths);
            facts.values.extend(words.into_iter().map(|word| (subject, word)));
        }
        Refinement {
            narrowed: Some(Narrowed {
                facts,
                exits: notes.exits,
                sieves,
                has_reads: notes.keeps_reads,
                keys: notes.keys,
                dooms,
                is_alone: false,
            }),
            shortfall,
        }
    }
}

/// The errors that quote a value on which the two results have nothing in common, so that no run has one.
fn refuted_stops(
    plain: &Global,
    sieves: &FxHashMap<Subject, Rc<Sieve>>,
    sequences: &[(Subject, Vec<Vec<Sieve>>)],
) -> FxHashSet<(u16, Label)> {
    let sequences: FxHashSet<Subject> = sequences.iter().map(|(subject, _)| *subject).collect();
    let mut quoted: FxHashMap<Subject, Vec<Word>> = FxHashMap::default();
    for (subject, word) in &plain.space.facts.values {
        if matches!(subject, Subject::Quoted(..)) && !sequences.contains(subject) {
            quoted.entry(*subject).or_default().extend(spread(plain, *word));
        }
    }
    let refuted = |(subject, words): (Subject, Vec<Word>)| {
        let Subject::Quoted(rule, at, _) = subject else { return None };
        (!words.is_empty() && sieves.get(&subject)?.sift(&plain.space.heap, words).is_empty()).then_some((rule, at))
    };
    quoted.into_iter().filter_map(refuted).collect()
}

/// Sequences that together have each value that an element may be, in its place.
fn sifted_sequences(plain: &mut Global, words: &[Word], lengths: &[Vec<Sieve>]) -> Vec<Word> {
    let heap = &plain.space.heap;
    let sequences: Vec<Word> = words.iter().flat_map(|word| spread(plain, *word)).collect();
    let elements = sequences.iter().flat_map(|sequence| heap.elements(*sequence));
    let mut elements: Vec<Word> = elements.flat_map(|element| spread(plain, element)).collect();
    elements.sort_unstable();
    elements.dedup();
    let mut sifted = Vec::new();
    for sieves in lengths {
        let columns: Vec<Vec<Word>> = sieves.iter().map(|own| own.sift(&plain.space.heap, elements.clone())).collect();
        if columns.iter().any(Vec::is_empty) {
            return words.to_vec();
        }
        for row in 0..columns.iter().map(Vec::len).max().unwrap_or(1) {
            let link =
                |rest, column: &Vec<Word>| plain.space.make(tag::CONS, &[column[row.min(column.len() - 1)], rest]);
            sifted.push(columns.iter().rfold(Word::NIL, link));
        }
    }
    sifted
}
