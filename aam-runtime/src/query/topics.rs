//! The sets of values that belong to each expression, and where an analysis keeps them.

use crate::solve::provenance::Target;
use crate::solve::space::{StateId, Subject};
use crate::step::clock::CellId;
use crate::store::word::{Word, tag};
use crate::syntax::{Label, Span};
use crate::table::{CALLS, Class, Control, Holds};
use crate::{Analysis, Value};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// What a set of values at an expression is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    Callees,
    /// The values that the error rule of this name quotes.
    Offending(&'static str),
    Fact(&'static str),
    Binding,
    Returned,
}

impl Topic {
    pub fn title(self) -> String {
        match self {
            Topic::Callees => "may call".to_owned(),
            Topic::Offending(rule) => format!("may fail ({rule}) on"),
            Topic::Fact(name) => format!("has the {name}"),
            Topic::Binding => "may hold".to_owned(),
            Topic::Returned => "may return".to_owned(),
        }
    }
}

/// The cells of the fast engine that hold what each expression returns.
pub fn returned_cells(analysis: &Analysis) -> FxHashMap<CellId, Label> {
    let (heap, states) = (&analysis.space().heap, &analysis.space().states);
    let cells = |state: Word, wanted: Holds| {
        let fields = heap.table.constructor(state.tag()).fields.iter().zip(heap.fields(state));
        fields
            .filter(move |(field, word)| {
                field.holds == wanted && field.class != Class::Inline && word.tag() == tag::CELL
            })
            .map(|(_, word)| *word)
    };
    let mut continuations = FxHashMap::default();
    for state in states {
        if let Control::Evaluates(register) = heap.table.control(state.tag())
            && let Some(label) = heap.tree.label(heap.field(*state, register))
        {
            continuations.extend(cells(*state, Holds::Frames).map(|cell| (cell, label)));
        }
    }
    // Of the expressions that share a piece of text, only the outermost has that text's value.
    let is_outermost = |label: &Label| analysis.space().exits.as_ref().is_none_or(|exits| exits.is_entered(*label));
    continuations.retain(|_, label| is_outermost(label));
    let returned = |state: &Word| {
        let Control::Returns(register) = heap.table.control(state.tag()) else { return None };
        let label = continuations.get(&heap.field(*state, register))?;
        Some((CellId::of(cells(*state, Holds::Other).next()?), *label))
    };
    if analysis.engine == crate::Engine::Fast {
        states.iter().filter_map(returned).collect()
    } else {
        FxHashMap::default()
    }
}

/// Every set of values that belongs to an expression, with where the set is kept.
pub fn topics(analysis: &Analysis) -> BTreeMap<(Span, Topic), Vec<Target>> {
    let tree = &analysis.space().heap.tree;
    let is_message = |subject| analysis.values(analysis.words(subject)).iter().all(Value::is_message);
    let facts = analysis.subjects().filter_map(|subject| {
        let (label, topic) = match subject {
            Subject::Recorded(CALLS, label) => (label, Topic::Callees),
            Subject::Recorded(fact, label) => (label, Topic::Fact(tree.table.facts[usize::from(fact)])),
            Subject::Binding(binder) => (tree.binders[binder as usize].label, Topic::Binding),
            Subject::Quoted(..) if is_message(subject) => return None,
            Subject::Quoted(rule, label, _) => (label, Topic::Offending(tree.table.rules[usize::from(rule)].name)),
            Subject::Result => return None,
        };
        (!tree.node(label).implied || matches!(topic, Topic::Offending(_))).then_some((
            label,
            topic,
            Target::Fact(subject),
        ))
    });
    let returned = returned_cells(analysis).into_iter().map(|(cell, at)| (at, Topic::Returned, Target::Cell(cell)));
    let written = tree.binders.iter().zip(0..).filter(|(binder, _)| !tree.node(binder.label).implied);
    let uses = written.flat_map(|(binder, number)| {
        let uses =
            binder.mentions.iter().map(|at| Label(*at)).filter(|at| *at != binder.label && !tree.node(*at).implied);
        uses.map(move |at| (at, Topic::Binding, Target::Fact(Subject::Binding(number))))
    });
    let mut topics: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (label, topic, target) in facts.chain(returned).chain(uses) {
        topics.entry((tree.node(label).span, topic)).or_default().push(target);
    }
    topics.retain(|(span, _), _| !span.is_empty());
    topics.values_mut().for_each(|targets| targets.sort_unstable());
    topics
}

/// What an analysis has at some targets. Facts mean the same in every analysis of a program; cells do not.
pub fn words(analysis: &Analysis, targets: &[Target]) -> Vec<Word> {
    let words = |target: &Target| match target {
        Target::Cell(cell) => analysis.members(StateId::new(0), *cell),
        Target::Fact(subject) => analysis.words(*subject),
    };
    targets.iter().flat_map(words).collect()
}
