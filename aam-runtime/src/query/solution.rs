//! How the queries read what an engine leaves behind.
//!
//! Only this file tells the engines apart. The refined engine leaves the fast engine's terms and cells, with
//! its own facts, and a sieve for the values of each subject.

use super::Analysis;
use crate::solve::exits::Exit;
use crate::solve::fast::is_stack;
use crate::solve::global::Global;
use crate::solve::per_state::PerState;
use crate::solve::refined::{Narrowed, Refinement};
use crate::solve::space::{Facts, Space, StateId, Subject};
use crate::solve::stores::Store;
use crate::step::clock::{CellId, Purpose};
use crate::store::word::{Tag, Word, tag};
use crate::syntax::{Span, Tree};
use crate::view::Cells;
use rustc_hash::FxHashSet;

use std::rc::Rc;

pub(crate) enum Solution {
    Global(Box<Global>, Option<Box<Refinement>>),
    PerState(Box<PerState>),
}

impl Solution {
    pub fn space_mut(&mut self) -> &mut Space {
        match self {
            Solution::Global(global, _) => &mut global.space,
            Solution::PerState(engine) => &mut engine.space,
        }
    }
}

/// Each term or cell that a subject has, in order, beside that subject.
pub(super) struct Gathered {
    subjects: Vec<Subject>,
    words: Vec<Word>,
}

impl Analysis {
    pub(crate) fn space(&self) -> &Space {
        match &self.solution {
            Solution::Global(global, _) => &global.space,
            Solution::PerState(engine) => &engine.space,
        }
    }

    pub(crate) fn tree(&self) -> &Rc<Tree> {
        &self.space().heap.tree
    }

    /// The engine, if it has one store for all states.
    pub(super) fn global(&self) -> Option<&Global> {
        if let Solution::Global(global, _) = &self.solution { Some(global) } else { None }
    }

    pub(crate) fn has_one_store(&self) -> bool {
        self.global().is_some()
    }

    pub(crate) fn refinement(&self) -> Option<&Refinement> {
        if let Solution::Global(_, refinement) = &self.solution { refinement.as_deref() } else { None }
    }

    pub(crate) fn narrowed(&self) -> Option<&Narrowed> {
        self.refinement()?.narrowed.as_ref()
    }

    /// Whether the plain engine was given up for this program, so that asking it for paths is in vain.
    pub(crate) fn is_alone(&self) -> bool {
        self.narrowed().is_some_and(|narrowed| narrowed.is_alone)
    }

    /// What each cell may hold, in any state.
    pub(super) fn store(&self) -> &dyn Cells {
        match &self.solution {
            Solution::Global(global, _) => &global.flow,
            Solution::PerState(engine) => &**engine,
        }
    }

    /// The rules that fire, and the ways in which the program ends.
    pub(crate) fn noted(&self) -> &Facts {
        self.narrowed().map_or(&self.space().facts, |narrowed| &narrowed.facts)
    }

    /// The pieces of text that are evaluated, and never done in a better way than `best`.
    pub(super) fn dead_ends(&self, best: Exit) -> FxHashSet<Span> {
        let exits = self.narrowed().map_or(&self.space().exits, |narrowed| &narrowed.exits);
        exits.as_ref().map(|exits| exits.dead_ends(self.tree(), best)).unwrap_or_default()
    }

    fn gather(&self) -> Gathered {
        let mut found = self.noted().values.clone();
        if let Some(global) = self.global().filter(|_| !self.is_alone()) {
            found.extend(global.space.clock.cells.iter().enumerate().filter_map(|(cell, name)| match name.purpose {
                Purpose::Binding(binder) => Some((Subject::Binding(binder), Word::new(tag::CELL, cell))),
                _ => None,
            }));
            found.retain(|(_, word)| word.tag() != tag::CELL || !global.flow.is_empty(CellId::of(*word)));
        }
        if let Some(narrowed) = self.narrowed() {
            found.retain(|(subject, _)| narrowed.sieves.contains_key(subject));
        }
        found.sort_unstable();
        found.dedup();
        let (subjects, words) = found.into_iter().unzip();
        Gathered { subjects, words }
    }

    /// About how much memory it holds.
    pub(crate) fn bytes(&self) -> usize {
        let store = match &self.solution {
            Solution::Global(global, _) => global.flow.bytes(),
            Solution::PerState(engine) => engine.stores.bytes(),
        };
        store + self.space().heap.bytes() + self.space().clock.bytes()
    }

    /// What a cell holds in a state.
    pub(crate) fn members(&self, state: StateId, cell: CellId) -> Vec<Word> {
        match &self.solution {
            Solution::Global(global, _) => global.flow.members(cell),
            Solution::PerState(engine) => Store(&engine.stores, engine.store_of(state)).members(cell),
        }
    }

    /// The first few terms that an address of a state holds, or the first few frames on top of a stack.
    pub(crate) fn first_contents(&self, state: StateId, address: Word, most: usize) -> Vec<Word> {
        if !is_stack(address) {
            return self.first_members(state, CellId::of(address), most);
        }
        let (mut frames, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![address]);
        while let Some(word) = pending.pop().filter(|_| frames.len() < most && seen.len() < 8 * most) {
            match word.tag() {
                _ if !seen.insert(word) => {}
                tag::CELL => pending.extend(self.contents(word).into_iter().take(most)),
                _ => frames.push(word),
            }
        }
        // Stacks that were not looked into stand for themselves.
        frames.extend(pending.into_iter().filter(|word| !seen.contains(word)));
        frames
    }

    /// The first few members of a cell in a state, without listing the rest.
    pub(super) fn first_members(&self, state: StateId, cell: CellId, most: usize) -> Vec<Word> {
        match &self.solution {
            Solution::Global(global, _) => global
                .flow
                .blocks(cell)
                .into_iter()
                .flat_map(|block| global.flow.members_of(block))
                .take(most)
                .collect(),
            Solution::PerState(engine) => {
                engine.stores.members(engine.store_of(state), cell).iter().copied().take(most).collect()
            }
        }
    }

    /// All that has a value.
    pub(crate) fn subjects(&self) -> impl Iterator<Item = Subject> {
        self.gathered.get_or_init(|| self.gather()).subjects.chunk_by(Subject::eq).map(|same| same[0])
    }

    /// The terms that a subject may be, where a cell stands for all its members.
    pub(super) fn held(&self, subject: Subject) -> &[Word] {
        let Gathered { subjects, words } = self.gathered.get_or_init(|| self.gather());
        let first = subjects.partition_point(|own| *own < subject);
        &words[first..][..subjects[first..].iter().take_while(|own| **own == subject).count()]
    }

    /// The terms that a subject may be. Those of all subjects together may not fit in memory.
    pub(crate) fn words(&self, subject: Subject) -> Vec<Word> {
        let words = self.unsifted(subject);
        match self.narrowed().and_then(|narrowed| narrowed.sieves.get(&subject)) {
            Some(sieve) => sieve.sift(&self.space().heap, words),
            None => words,
        }
    }

    /// The terms that the plain engine has for a subject. A use of a variable has those of its binder.
    pub(super) fn unsifted(&self, subject: Subject) -> Vec<Word> {
        let whole = match subject {
            Subject::Occurrence(at) => Subject::Binding(self.space().heap.binder_of(self.tree().node(at).word) as u32),
            _ => subject,
        };
        self.spread(self.held(whole).iter().copied())
    }

    /// The words, with its members in place of each cell.
    pub(crate) fn spread(&self, words: impl IntoIterator<Item = Word>) -> Vec<Word> {
        let mut spread = Vec::new();
        for word in words {
            if word.tag() == tag::CELL {
                spread.extend(self.store().members(CellId::of(word)))
            } else {
                spread.push(word)
            }
        }
        spread
    }

    /// What is directly in a cell, a stack, an address or a sequence, in an analysis with one store.
    pub(super) fn contents(&self, word: Word) -> Vec<Word> {
        let Some(Global { space, flow, stacks, .. }) = self.global() else { return Vec::new() };
        match word.tag() {
            _ if is_stack(word) => stacks.sources(word).collect(),
            tag::ADDRESS if space.clock.cells[word.index()].purpose == Purpose::MapKeys => Vec::new(),
            tag::CELL | tag::ADDRESS | tag::MANY => flow.members(CellId::of(word)),
            tag::CONS => space.heap.pair(word).to_vec(),
            _ => Vec::new(),
        }
    }

    /// Those of some terms, and of the members of cells among them, whose tags are wanted. A tag must have
    /// fields, or be that of a sequence. Base values fill most large sets, and are passed over a block at a time.
    pub(super) fn compounds(&self, words: &[Word], is_wanted: impl Fn(Tag) -> bool) -> Vec<Word> {
        let (cells, mut terms): (Vec<Word>, Vec<Word>) = words.iter().partition(|word| word.tag() == tag::CELL);
        if let Some(Global { flow, space, .. }) = self.global() {
            let is_base = |word: &Word| space.heap.table.base_sort(word.tag()).is_some() && word.tag() > tag::TRUE;
            let blocks = cells.into_iter().flat_map(|cell| flow.blocks(CellId::of(cell)));
            terms.extend(blocks.flat_map(|block| flow.members_of(block).take_while(|word| !is_base(word))));
        }
        terms.retain(|word| is_wanted(word.tag()));
        terms
    }

    /// The words, with the members of its elements in place of each sequence.
    pub(crate) fn flatten(&self, words: impl IntoIterator<Item = Word>) -> Vec<Word> {
        let heap = &self.space().heap;
        let (sequences, mut others): (Vec<Word>, _) = words.into_iter().partition(|word| word.tag() == tag::CONS);
        others.extend(self.spread(sequences.into_iter().flat_map(|sequence| heap.elements(sequence))));
        others
    }
}
