//! The sets of values that belong to each expression, and where an analysis keeps them.

use super::returns::{Returns, outermost};
use crate::solve::provenance::Target;
use crate::solve::space::Subject;
use crate::step::clock::CellId;
use crate::store::word::{Word, tag};
use crate::syntax::{Label, Span};
use crate::table::{CALLS, Class, Control, Holds};
use crate::{Analysis, Limits, Value};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// What a set of values is to an expression.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
#[non_exhaustive]
pub enum Topic {
    /// What may be applied there.
    Callees,
    /// The values that the error rule of this name quotes.
    Offending(&'static str),
    /// What rules record there under this name.
    Fact(&'static str),
    /// What the variable may hold.
    Binding,
    /// What the expression may return.
    Returned,
}

impl Topic {
    pub(crate) fn title(self) -> String {
        match self {
            Topic::Callees => "may call".to_owned(),
            Topic::Offending(rule) => format!("may fail ({rule}) on"),
            Topic::Fact(name) => format!("has the {name}"),
            Topic::Binding => "may hold".to_owned(),
            Topic::Returned => "may return".to_owned(),
        }
    }
}

/// The cells of the fast engine by which each expression returns in the usual way. They name the stops of
/// paths; [`Returns`] has all that an expression may return.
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
    if !analysis.engine.has_paper_states() {
        states.iter().filter_map(returned).collect()
    } else {
        FxHashMap::default()
    }
}

/// Every set of values that belongs to a wanted expression, with where the set is kept.
pub fn topics(analysis: &Analysis, is_wanted: impl Fn(Span) -> bool) -> BTreeMap<(Span, Topic), Vec<Target>> {
    let tree = &analysis.space().heap.tree;
    let is_message = |subject| analysis.values(analysis.words(subject)).iter().all(Value::is_message);
    let facts = analysis.subjects().take_while(|_| Limits::poll().is_ok()).filter_map(|subject| {
        let (label, topic) = match subject {
            Subject::Recorded(CALLS, label) => (label, Topic::Callees),
            Subject::Recorded(fact, label) => (label, Topic::Fact(tree.table.facts[usize::from(fact)])),
            Subject::Binding(binder) => (tree.binders[binder as usize].label, Topic::Binding),
            Subject::Quoted(_, label, _) if !is_wanted(tree.node(label).span) || is_message(subject) => return None,
            Subject::Quoted(rule, label, _) => (label, Topic::Offending(tree.table.rules[usize::from(rule)].name)),
            Subject::Result | Subject::LibraryCalls(_) | Subject::Occurrence(_) | Subject::Read(..) => return None,
        };
        (!tree.node(label).implied || matches!(topic, Topic::Offending(_))).then_some((
            label,
            topic,
            Target::Fact(subject),
        ))
    });
    let returns = Returns::new(analysis);
    // A variable that takes no step is explained by its binder.
    let is_returning = |at: &Label| returns.has_state(*at) || tree.node(*at).word.tag() != tag::VAR;
    let evaluated = outermost(tree).into_iter().filter(|at| is_wanted(tree.node(*at).span) && is_returning(at));
    let returned = evaluated.take_while(|_| Limits::poll().is_ok()).flat_map(|at| {
        let cells = returns.of(at).into_iter().flatten().filter(|word| word.tag() == tag::CELL);
        cells.map(move |cell| (at, Topic::Returned, Target::Cell(CellId::of(cell))))
    });
    let written = tree.binders.iter().zip(0..).filter(|(binder, _)| !tree.node(binder.label).implied);
    let uses = written.flat_map(|(binder, number)| {
        let uses =
            binder.mentions.iter().map(|at| Label(*at)).filter(|at| *at != binder.label && !tree.node(*at).implied);
        uses.map(move |at| (at, Topic::Binding, Target::Fact(Subject::Binding(number))))
    });
    let mut topics: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (label, topic, target) in facts.chain(returned).chain(uses) {
        let span = tree.node(label).span;
        if !span.is_empty() && is_wanted(span) {
            topics.entry((span, topic)).or_default().push(target);
        }
    }
    topics.values_mut().for_each(|targets| targets.sort_unstable());
    topics
}

/// The terms and cells that an analysis has at some targets. Facts mean the same in every analysis of a
/// program; cells do not.
pub fn held(analysis: &Analysis, targets: &[Target]) -> Vec<Word> {
    let mut words = Vec::new();
    for target in targets {
        match target {
            Target::Cell(cell) => words.push(cell.word()),
            Target::Fact(subject) => words.extend(analysis.held(*subject)),
        }
    }
    words
}
