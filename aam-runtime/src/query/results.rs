//! What an analysis found.

use super::descriptions::Descriptions;
use crate::Engine;
use crate::Limit;
use crate::solve::global::Global;
use crate::solve::per_state::PerState;
use crate::solve::space::{Space, StateId, Subject};
use crate::solve::stores::Store;
use crate::step::clock::{CellId, Purpose};
use crate::store::word::{Word, tag};
use crate::syntax::{Label, Position, Span};
use crate::table::{CALLS, RuleKind};
use crate::view::{Cells, Term, Value};
use smallvec::SmallVec;
use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

pub(crate) enum Solution {
    Global(Box<Global>),
    PerState(Box<PerState>),
}

impl Solution {
    pub fn space_mut(&mut self) -> &mut Space {
        match self {
            Solution::Global(global) => &mut global.space,
            Solution::PerState(engine) => &mut engine.space,
        }
    }
}

/// All that a program may do. Every list is in a fixed order, with no repeats.
pub struct Analysis {
    pub(crate) solution: Solution,
    pub(crate) engine: Engine,
    duration: Duration,
    /// The terms and cells of each subject that has a value.
    gathered: OnceCell<BTreeMap<Subject, SmallVec<[Word; 1]>>>,
    described: RefCell<Descriptions>,
}

/// An expression, with something found about it.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Site<T> {
    /// Where it starts.
    pub at: Position,
    /// Its text.
    pub span: Span,
    /// What may happen there.
    pub found: Vec<T>,
}

/// A variable, with the values that it may have.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Binding {
    /// Its spelling.
    pub name: Arc<str>,
    /// Where it is bound.
    pub at: Position,
    /// The text of its binder.
    pub span: Span,
    /// Its values.
    pub values: Vec<Value>,
}

impl fmt::Debug for Analysis {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut shown = out.debug_struct("Analysis");
        shown.field("states", &self.states()).field("limit", &self.limit()).field("outcomes", &self.outcomes());
        shown.finish_non_exhaustive()
    }
}

impl Analysis {
    pub(crate) fn new(mut solution: Solution, engine: Engine, duration: Duration) -> Analysis {
        match &mut solution {
            Solution::Global(global) => global.space.finish(),
            Solution::PerState(engine) => engine.space.finish(),
        }
        Analysis { solution, engine, duration, gathered: OnceCell::new(), described: RefCell::default() }
    }

    pub(crate) fn space(&self) -> &Space {
        match &self.solution {
            Solution::Global(global) => &global.space,
            Solution::PerState(engine) => &engine.space,
        }
    }

    /// What a cell holds in a state.
    pub(crate) fn members(&self, state: StateId, cell: CellId) -> Vec<Word> {
        match &self.solution {
            Solution::Global(global) => global.flow.members(cell),
            Solution::PerState(engine) => Store(&engine.stores, engine.store_of(state)).members(cell),
        }
    }

    fn gathered(&self) -> &BTreeMap<Subject, SmallVec<[Word; 1]>> {
        self.gathered.get_or_init(|| {
            let space = self.space();
            let mut found = space.facts.values.clone();
            if let Solution::Global(global) = &self.solution {
                found.extend(space.clock.cells.iter().enumerate().filter_map(|(cell, name)| match name.purpose {
                    Purpose::Binding(binder) => Some((Subject::Binding(binder), Word::new(tag::CELL, cell))),
                    _ => None,
                }));
                found.retain(|(_, word)| word.tag() != tag::CELL || !global.flow.is_empty(CellId::of(*word)));
            }
            found.sort_unstable();
            found.dedup();
            let subjects = found.chunk_by(|left, right| left.0 == right.0);
            subjects.map(|values| (values[0].0, values.iter().map(|(_, word)| *word).collect())).collect()
        })
    }

    /// All that has a value.
    pub(crate) fn subjects(&self) -> impl Iterator<Item = Subject> {
        self.gathered().keys().copied()
    }

    /// The terms that a subject may be. Those of all subjects together may not fit in memory.
    pub(crate) fn words(&self, subject: Subject) -> Vec<Word> {
        self.spread(self.gathered().get(&subject).into_iter().flatten().copied())
    }

    /// The words, with its members in place of each cell.
    fn spread(&self, words: impl Iterator<Item = Word>) -> Vec<Word> {
        let mut spread = Vec::new();
        for word in words {
            if word.tag() == tag::CELL {
                spread.extend(self.members(StateId::new(0), CellId::of(word)))
            } else {
                spread.push(word)
            }
        }
        spread
    }

    /// The words, with the members of its elements in place of each sequence.
    pub(crate) fn flatten(&self, words: impl IntoIterator<Item = Word>) -> Vec<Word> {
        let (heap, is_global) = (&self.space().heap, matches!(self.solution, Solution::Global(_)));
        let (sequences, mut others): (Vec<Word>, _) =
            words.into_iter().partition(|word| is_global && word.tag() == tag::CONS);
        others.extend(self.spread(sequences.into_iter().flat_map(|sequence| heap.elements(sequence))));
        others
    }

    pub(crate) fn values(&self, words: impl IntoIterator<Item = Word>) -> Vec<Value> {
        let cells: Option<&dyn Cells> =
            if let Solution::Global(global) = &self.solution { Some(&global.flow) } else { None };
        let heap = &self.space().heap;
        let mut in_lattices = Vec::new();
        let words = self.flatten(words).into_iter().map(|word| heap.unwrap_literal(word)).filter(|word| {
            let has_lattice = heap.lattice(word.tag()).is_some();
            in_lattices.extend(has_lattice.then_some(*word));
            !has_lattice
        });
        let mut values = self.described.borrow_mut().of(words, |word| Term::new(heap, cells, word).values());
        values.extend(heap.joined_values(in_lattices));
        // "Any number" says all that the other numbers would.
        let vague: Vec<&str> = values.iter().filter(|value| value.is_vague()).map(|value| value.kind).collect();
        values.retain(|value| value.is_vague() || value.at.is_some() || !vague.contains(&value.kind));
        values.sort_unstable();
        values.dedup_by(|later, earlier| later == earlier || later.is_vague() && later.kind == earlier.kind);
        values.shrink_to_fit();
        values
    }

    fn values_of(&self, subjects: Vec<Subject>) -> Vec<Value> {
        self.values(subjects.into_iter().flat_map(|subject| self.words(subject)))
    }

    /// Groups by position, since one piece of text may stand for several expressions.
    fn sites<T, U>(
        &self,
        found: impl Iterator<Item = (Label, T)>,
        finish: impl Fn(Vec<T>) -> Vec<U>,
    ) -> impl Iterator<Item = Site<U>> {
        let tree = &self.space().heap.tree;
        let found = found.map(|(label, item)| (tree.node(label).span, item)).collect();
        grouped(found, |span| span.start).map(move |(span, items)| Site {
            at: tree.source.position(span),
            span,
            found: finish(items),
        })
    }

    /// Whether the fixed point was reached. If not, nothing here is a guarantee.
    pub fn is_complete(&self) -> bool {
        self.limit().is_none()
    }

    /// What cut the analysis short.
    pub fn limit(&self) -> Option<Limit> {
        self.space().limit
    }

    /// How many abstract states it found.
    pub fn states(&self) -> usize {
        self.space().state_count()
    }

    /// How long the fixed point took.
    pub fn duration(&self) -> Duration {
        self.duration
    }

    /// The ways in which the program may end: `value`, `error`, or the table's own outcomes.
    pub fn outcomes(&self) -> Vec<&'static str> {
        let Space { heap, facts, .. } = self.space();
        let named = facts
            .stops
            .iter()
            .map(|(rule, _)| &heap.table.rules[usize::from(*rule)])
            .map(|rule| if rule.kind == RuleKind::Final { rule.name } else { "error" });
        named.chain(facts.faults.iter().map(|_| "error")).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The values that the program may return.
    pub fn results(&self) -> Vec<Value> {
        self.values_of(vec![Subject::Result])
    }

    /// For each application, what may be applied there.
    pub fn calls(&self) -> Vec<Site<Value>> {
        self.recorded(CALLS).collect()
    }

    /// What the result takes on trust, as the table notes with `#[assumptions] record …`.
    pub fn assumptions(&self) -> Vec<Site<Value>> {
        self.space().heap.table.assumptions.map(|fact| self.recorded(fact).collect()).unwrap_or_default()
    }

    /// For each expression, the values that rules noted there with `record name(…)`.
    pub fn facts(&self, name: &str) -> Vec<Site<Value>> {
        let fact = self.space().heap.table.facts.iter().position(|fact| *fact == name);
        fact.map(|fact| self.recorded(fact as u16).collect()).unwrap_or_default()
    }

    /// One site at a time, so that a report need not hold them all.
    pub(crate) fn recorded(&self, fact: u16) -> impl Iterator<Item = Site<Value>> {
        let found = self.subjects().filter_map(move |subject| match subject {
            Subject::Recorded(CALLS, label) if self.space().heap.tree.node(label).implied => None,
            Subject::Recorded(own, label) if own == fact => Some((label, subject)),
            _ => None,
        });
        self.sites(found, |subjects| self.values_of(subjects))
    }

    /// For each expression that is reached, the names of the rules that may fire there.
    pub fn rules(&self) -> Vec<Site<&'static str>> {
        let Space { heap, facts, .. } = self.space();
        let written = facts.fired.iter().filter(|(label, _)| !heap.tree.node(*label).span.is_empty());
        let names = |mut rules: Vec<u16>| {
            rules.sort_unstable();
            rules.dedup();
            // Several rules may end with one outcome, and the cases of a function share its name.
            let mut names = Vec::new();
            for name in rules.into_iter().map(|rule| heap.table.rules[usize::from(rule)].name) {
                names.extend((!names.contains(&name)).then_some(name));
            }
            names
        };
        self.sites(written.copied(), names).collect()
    }

    /// For each variable that gets a value, the values that it may have.
    pub fn bindings(&self) -> Vec<Binding> {
        self.each_binding().collect()
    }

    pub(crate) fn each_binding(&self) -> impl Iterator<Item = Binding> {
        let tree = &self.space().heap.tree;
        let variables = self.subjects().filter_map(|subject| {
            let Subject::Binding(binder) = subject else { return None };
            let binder = &tree.binders[binder as usize];
            let node = tree.node(binder.label);
            (!node.implied).then_some(((node.span, &*binder.name), subject))
        });
        grouped(variables.collect(), |variable| *variable).map(|((span, name), subjects)| Binding {
            name: name.into(),
            at: tree.source.position(span),
            span,
            values: self.values_of(subjects),
        })
    }
}

/// The items of each place, in the order of the places. Of places with one key, the first stands for all.
fn grouped<P, T, K: Ord>(mut found: Vec<(P, T)>, key: impl Fn(&P) -> K) -> impl Iterator<Item = (P, Vec<T>)> {
    found.sort_by_key(|(place, _)| key(place));
    let mut rest = found.into_iter().peekable();
    std::iter::from_fn(move || {
        let (place, first) = rest.next()?;
        let mut items = vec![first];
        while let Some((_, item)) = rest.next_if(|(other, _)| key(other) == key(&place)) {
            items.push(item);
        }
        Some((place, items))
    })
}
