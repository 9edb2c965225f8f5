//! What an analysis found.

use super::QueryError;
use super::calls::Calls;
use super::descriptions::Descriptions;
use super::messages::Memo;
use super::solution::{Gathered, Solution};
use super::wording::quote;
use crate::solve::refined;
use crate::solve::space::Subject;
use crate::store::word::Word;
use crate::syntax::{Label, Position, Source, Span, Tree};
use crate::table::{CALLS, Op, RuleKind};
use crate::view::{Term, Value};
use crate::{Analyzer, Engine, Limit, Limits};
use rustc_hash::FxHashSet;
use std::cell::{OnceCell, RefCell};
use std::collections::BTreeSet;
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

/// Paths are worth so many times the work of a plain pass.
const TRACING_PATIENCE: u32 = 15;

/// All that a program may do. Every list is in a fixed order, with no repeats.
pub struct Analysis {
    pub(crate) solution: Solution,
    pub(crate) engine: Engine,
    pub(crate) analyzer: Analyzer,
    duration: Duration,
    pub(super) gathered: OnceCell<Gathered>,
    described: RefCell<Descriptions>,
    traced: OnceCell<Box<Analysis>>,
    graphed: OnceCell<Box<Analysis>>,
    with_reads: OnceCell<Box<Analysis>>,
    pub(super) call_index: OnceCell<Calls>,
    spans: OnceCell<FxHashSet<Span>>,
    pub(super) unreached: OnceCell<Vec<Span>>,
    pub(super) memo: Memo,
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
    pub(crate) fn new(solution: Solution, analyzer: Analyzer, duration: Duration) -> Analysis {
        Analysis {
            solution,
            engine: analyzer.effective_engine(),
            analyzer,
            duration,
            gathered: OnceCell::new(),
            described: RefCell::default(),
            traced: OnceCell::new(),
            graphed: OnceCell::new(),
            with_reads: OnceCell::new(),
            call_index: OnceCell::new(),
            spans: OnceCell::new(),
            unreached: OnceCell::new(),
            memo: Memo::default(),
        }
    }

    /// An analysis that knows the paths of values. Keeping them is slow, so it is made on demand.
    pub(crate) fn traced(&self) -> &Analysis {
        if self.space().provenance.is_some() {
            return self;
        }
        self.traced.get_or_init(|| {
            let mut tracer = self.analyzer.tracer();
            // Where the fast engine may lose its way, it goes only where the refined one has been.
            if let Some(narrowed) = self.narrowed().filter(|_| self.space().heap.has_maps) {
                tracer.guide = Some(Rc::new(narrowed.facts.fired.iter().collect()));
                tracer.patience = refined::patience().saturating_mul(TRACING_PATIENCE);
            }
            Box::new(tracer.analyze_tree(self.tree()))
        })
    }

    /// An analysis that knows the transitions between its states. It too is made on demand.
    pub(super) fn graphed(&self) -> &Analysis {
        if self.space().transitions.is_some() {
            return self;
        }
        self.graphed.get_or_init(|| {
            let mut analyzer = self.analyzer.clone();
            analyzer.keeps_graph = true;
            Box::new(analyzer.analyze_tree(self.tree()))
        })
    }

    /// The same result, with the values at each use of a variable if the engine tells those apart.
    pub(crate) fn with_reads(&self) -> &Analysis {
        if self.narrowed().is_none_or(|narrowed| narrowed.has_reads) {
            return self;
        }
        self.with_reads.get_or_init(|| {
            let mut analyzer = self.analyzer.clone();
            (analyzer.keeps_graph, analyzer.keeps_reads) = (false, true);
            Box::new(analyzer.analyze_tree(self.tree()))
        })
    }

    /// What one term reads as. It is not of a sort with a lattice, since those are told as their join.
    pub(super) fn describe(&self, word: Word) -> Vec<Value> {
        Term::new(&self.space().heap, Some(self.store()), word).values()
    }

    /// How some terms read together.
    pub(crate) fn values(&self, words: impl IntoIterator<Item = Word>) -> Vec<Value> {
        let heap = &self.space().heap;
        let mut in_lattices = Vec::new();
        let words: Vec<Word> = self.flatten(words).into_iter().map(|word| heap.unwrap_literal(word)).collect();
        let joined = heap.joined_sorts(&words);
        let words = words.into_iter().filter(|word| {
            let has_lattice = joined.contains(&word.tag());
            in_lattices.extend(has_lattice.then_some(*word));
            !has_lattice
        });
        let mut values = self.described.borrow_mut().of(words.collect(), |word| self.describe(word));
        values.extend(heap.joined_values(in_lattices));
        // "Any number" says all that the other numbers would.
        let vague: Vec<&str> = values.iter().filter(|value| value.is_vague()).map(|value| value.kind).collect();
        values.retain(|value| value.is_vague() || value.at.is_some() || !vague.contains(&value.kind));
        values.sort_unstable();
        values.dedup_by(|later, earlier| later == earlier || later.is_vague() && later.kind == earlier.kind);
        values.shrink_to_fit();
        values
    }

    pub(crate) fn values_of(&self, subjects: Vec<Subject>) -> Vec<Value> {
        let heap = &self.space().heap;
        // What a library calls of its own is no concern of the program's, and a file is no procedure.
        let is_callback = |word: &Word| match heap.kind(*word).1 {
            Word::UNSET => heap.code_field(word.tag()).is_some(),
            code => !code.is_library() && !heap.tree.modules.values().any(|module| *module == code),
        };
        self.values(subjects.into_iter().flat_map(|subject| {
            let mut words = match subject {
                Subject::Quoted(rule, at, place) => self.at_fault(rule, at, place),
                _ => self.words(subject),
            };
            words.retain(|word| !matches!(subject, Subject::LibraryCalls(_)) || is_callback(word));
            words
        }))
    }

    /// Groups by position, since one piece of text may stand for several expressions.
    fn sites<T, U>(
        &self,
        found: impl Iterator<Item = (Label, T)>,
        finish: impl Fn(Vec<T>) -> Vec<U>,
    ) -> impl Iterator<Item = Site<U>> {
        let tree = &self.space().heap.tree;
        let found = found.map(|(label, item)| (tree.node(label).span, item)).collect();
        grouped(found, |span| tree.source.anchor(*span)).map(move |(span, items)| Site {
            at: tree.source.position(span),
            span,
            found: finish(items),
        })
    }

    /// The program's text, which gives each [`Span`] its position.
    pub fn source(&self) -> &Source {
        &self.tree().source
    }

    /// The smallest expression or binder whose [position](Source::position) is `LINE:COL`, or at `PATH:LINE:COL` in a file that
    /// the program loads.
    ///
    /// # Errors
    /// If the text is no position, or nothing starts there.
    pub fn expression_at(&self, at: &str) -> Result<Span, QueryError> {
        expression_at(self.tree(), at)
    }

    pub(super) fn expect_expression(&self, span: Span) -> Result<(), QueryError> {
        if self.spans.get_or_init(|| self.tree().nodes.iter().map(|node| node.span).collect()).contains(&span) {
            return Ok(());
        }
        Err(QueryError::NoExpression { at: format!("bytes {}..{}", span.start, span.end), nearest: None })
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
        let (heap, facts) = (&self.space().heap, self.noted());
        let named = facts
            .stops
            .iter()
            .map(|(rule, _)| &heap.table.rules[usize::from(*rule)])
            .filter(|rule| rule.warning.is_none())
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

    /// Like [`try_facts`](Self::try_facts), with an empty list in place of the error.
    pub fn facts(&self, name: &str) -> Vec<Site<Value>> {
        self.try_facts(name).unwrap_or_default()
    }

    /// For each expression, the values that rules noted there with `record name(…)`.
    ///
    /// # Errors
    /// If no rule of the table records that name. An empty list means that no such rule fires.
    pub fn try_facts(&self, name: &str) -> Result<Vec<Site<Value>>, QueryError> {
        Ok(self.recorded(self.fact(name)?).collect())
    }

    /// The number of a fact that some rule records. Every table lists `calls`, even if it has none.
    pub(super) fn fact(&self, name: &str) -> Result<u16, QueryError> {
        let table = self.tree().table;
        let has_calls = || table.code.iter().any(|op| matches!(op, Op::Record { fact: CALLS, .. }));
        let recorded = || (0..).zip(table.facts).filter(|(fact, _)| *fact != CALLS || has_calls());
        recorded().find(|(_, own)| **own == name).map(|(fact, _)| fact).ok_or_else(|| QueryError::NeverRecorded {
            name: name.to_owned(),
            recorded: recorded().map(|(_, own)| *own).collect(),
        })
    }

    /// One site at a time, so that a report need not hold them all.
    pub(crate) fn recorded(&self, fact: u16) -> impl Iterator<Item = Site<Value>> {
        let found = self.subjects().filter_map(move |subject| match subject {
            Subject::Recorded(CALLS, label) | Subject::LibraryCalls(label) if self.tree().node(label).implied => None,
            Subject::LibraryCalls(label) if fact == CALLS && self.tree().table.lists_callbacks => {
                Some((label, subject))
            }
            Subject::Recorded(own, label) if own == fact => Some((label, subject)),
            _ => None,
        });
        self.sites(found, |subjects| self.values_of(subjects))
            .filter(|site| !site.found.is_empty() || !self.tree().table.lists_callbacks)
    }

    /// For each expression that is reached, the names of the rules that may fire there.
    pub fn rules(&self) -> Vec<Site<&'static str>> {
        self.each_rule_site().collect()
    }

    pub(crate) fn each_rule_site(&self) -> impl Iterator<Item = Site<&'static str>> {
        let (heap, facts) = (&self.space().heap, self.noted());
        let written = facts.fired.iter().filter(|(label, _)| !heap.tree.node(*label).span.is_empty());
        let names = move |mut rules: Vec<u16>| {
            rules.sort_unstable();
            rules.dedup();
            // Several rules may end with one outcome, and the cases of a function share its name.
            let mut names = Vec::new();
            for name in rules.into_iter().map(|rule| heap.table.rules[usize::from(rule)].name) {
                names.extend((!names.contains(&name)).then_some(name));
            }
            names
        };
        self.sites(written, names)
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
        grouped(variables.collect(), |(span, name)| (span.start, *name)).map(|((span, name), subjects)| Binding {
            name: name.into(),
            at: tree.source.position(span),
            span,
            values: self.values_of(subjects),
        })
    }
}

pub(crate) fn expression_at(tree: &Tree, at: &str) -> Result<Span, QueryError> {
    let numbers = at.rsplit_once(':').and_then(|(rest, column)| {
        let (file, line) = rest.rsplit_once(':').map_or((None, rest), |(file, line)| (Some(file), line));
        Some((file, line.parse::<u32>().ok()?, column.parse::<u32>().ok()?))
    });
    let (file, line, column) = numbers.ok_or_else(|| QueryError::NotAPosition(at.to_owned()))?;
    let file = file.filter(|file| *file != tree.source.file_name(Span::default()));
    let spans = tree.nodes.iter().map(|node| (tree.source.position(node.span), node.span));
    let nearest = spans
        .filter(|(position, span)| !span.is_empty() && position.file.as_deref() == file)
        .min_by_key(|(own, span)| (own.line.abs_diff(line), own.column.abs_diff(column), span.end));
    match nearest {
        Some((position, span)) if (position.line, position.column) == (line, column) => Ok(span),
        _ => Err(QueryError::NoExpression {
            at: at.to_owned(),
            nearest: nearest.map(|(position, span)| (quote(&tree.source, span), position)),
        }),
    }
}

/// The items of each place, in the order of the places. Of places with one key, the first stands for all.
/// It ends early if the report that is being written reaches a limit.
fn grouped<P, T, K: Ord>(mut found: Vec<(P, T)>, key: impl Fn(&P) -> K) -> impl Iterator<Item = (P, Vec<T>)> {
    found.sort_by_key(|(place, _)| key(place));
    let mut rest = found.into_iter().peekable();
    std::iter::from_fn(move || {
        let (place, first) = rest.next().filter(|_| Limits::poll().is_ok())?;
        let mut items = vec![first];
        while let Some((_, item)) = rest.next_if(|(other, _)| key(other) == key(&place)) {
            items.push(item);
        }
        Some((place, items))
    })
}
