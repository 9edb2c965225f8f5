//! How each value gets to an expression, and whether a finer context keeps it away.

use super::flow_graph::FlowGraph;
use super::operands::{Ingredient, Operands};
use super::shown::{Overlay, overlaps};
use super::topics::{Topic, held, topics};
use super::{Analysis, Finding, QueryError, Step, StepKind};
use crate::solve::provenance::Target;
use crate::syntax::Span;
use crate::{Analyzer, Context, Engine, Limit, Limits, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::time::Duration;

/// A finer context is given up when it has this many times the states of the one asked for…
const FINER_GROWTH: usize = 20;
/// …or this many, if that is more.
const FINER_STATES: usize = 200_000;
/// Few states may still pass many values, so with no limit on time it is also given up after this long.
const FINER_TIME: Duration = Duration::from_secs(10);
/// How many offending values of a finding are traced to where they were made.
const ORIGINS: usize = 3;
/// Tracing a larger analysis takes too long to do unasked.
const TRACED_STATES: usize = 50_000;

/// What [`Analysis::why`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation<'a> {
    /// The expression or binder that was asked about.
    pub span: Span,
    /// One for each value there, by topic.
    pub reasons: Vec<Reason>,
    /// What cut the work short. Values may be missing then.
    pub limit: Option<Limit>,
    pub(crate) analysis: &'a Analysis,
}

/// A value at an expression, and how it gets there.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Reason {
    /// What the value is to the expression.
    pub topic: Topic,
    /// The value.
    pub value: Value,
    /// A shortest way from where it is made to the expression, through every binder between.
    pub path: Vec<Step>,
    /// If Rust functions computed it: what they were given, and what that was computed from in turn. These are the
    /// nearest twelve, as the plain analysis has them.
    pub operands: Vec<Ingredient>,
    /// What became of it in each [finer context](Explanation::try_finer_contexts) that was tried.
    pub finer: Vec<(Context, Fate)>,
}

/// What becomes of a value in a finer context.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Fate {
    /// It is not there, so no run has this flow.
    Removed,
    /// It is still there.
    Kept,
    /// That analysis met this limit before it could tell.
    Unknown(Limit),
}

impl Reason {
    /// The finer context that removes the value, if one was found.
    pub fn removed_by(&self) -> Option<Context> {
        self.finer.iter().find(|(_, fate)| *fate == Fate::Removed).map(|(context, _)| *context)
    }

    fn is_undecided(&self) -> bool {
        self.finer.last().is_none_or(|(_, fate)| *fate == Fate::Kept)
    }
}

impl Analysis {
    /// For an application, how each callee gets there, and each value on which it may fail. For a binder
    /// or any other expression, how each of its values does.
    ///
    /// The values are this analysis's own. For their paths, the first such question analyzes the program
    /// again with the same contexts and limits, and logs how values move.
    ///
    /// # Errors
    /// If the span is not that of an expression or a binder.
    pub fn why(&self, span: Span) -> Result<Explanation<'_>, QueryError> {
        self.expect_expression(span)?;
        let analysis = self.with_reads();
        let traced = analysis.traced();
        let (reasons, refusal) = traced.allowance().spend(|| reasons(analysis, span).unwrap_or_default());
        Ok(Explanation { span, reasons, limit: analysis.limit().or(traced.limit()).or(refusal), analysis })
    }

    /// For each finding, its first few offending values with where each was made.
    pub(crate) fn origins<'f>(&self, findings: &[&'f Finding]) -> Vec<Vec<Origin<'f>>> {
        let offending = |finding: &'f Finding| &finding.at_fault[..finding.at_fault.len().min(ORIGINS)];
        let needs_trace = |finding: &'f Finding| {
            finding.apart.is_none() && offending(finding).iter().any(|value| value.span.is_none())
        };
        let may_trace =
            self.is_complete() && !self.is_alone() && self.states() <= TRACED_STATES && Limits::poll().is_ok();
        let mut traced = (may_trace && findings.iter().copied().any(needs_trace)).then(|| {
            let spans: FxHashSet<Span> = findings.iter().map(|finding| finding.span).collect();
            (FlowGraph::new(self), topics(self.traced(), |span| spans.contains(&span)))
        });
        let mut computed = Operands::default();
        let of_finding = |finding: &&'f Finding| {
            let paths = traced.as_mut().filter(|_| needs_trace(finding)).and_then(|(graph, topics)| {
                let (graph, topic) = (graph.as_mut().ok()?, Topic::Offending(finding.rule));
                let targets = topics.get(&(finding.span, topic))?;
                let mut paths =
                    graph.paths(finding.span, topic, targets, |value| offending(finding).contains(value)).ok()?;
                // A warning is about where a value has been, as that of a leak is.
                for (value, path) in paths.iter_mut().filter(|_| finding.is_warning) {
                    *path = computed.whole_way(graph, value, std::mem::take(path)).ok()?;
                }
                Some(paths)
            });
            let origin = |value: &'f Value| {
                if let Some(span) = value.span {
                    return Some(Origin { value, span, way: Vec::new() });
                }
                let (first, later) = paths.iter().flatten().find(|(own, _)| own == value)?.1.split_first()?;
                // What the faulty form itself spells out needs no note.
                let is_plain = first.span == finding.span || value.text.is_some() && finding.span.holds(first.span);
                let way = later.iter().map(|step| step.span).filter(|span| *span != finding.span);
                (first.kind == StepKind::Made && !is_plain).then(|| Origin {
                    value,
                    span: first.span,
                    way: way.collect(),
                })
            };
            offending(finding).iter().filter_map(origin).collect()
        };
        findings.iter().map(of_finding).collect()
    }
}

/// Where an offending value is made.
pub(crate) struct Origin<'f> {
    pub value: &'f Value,
    pub span: Span,
    /// What it passes from there on.
    pub way: Vec<Span>,
}

/// The topics of all that has the position of a span.
fn topics_at(analysis: &Analysis, span: Span) -> BTreeMap<Topic, Vec<Target>> {
    let mut here: BTreeMap<Topic, Vec<Target>> = BTreeMap::new();
    for ((_, topic), targets) in topics(analysis, |own| analysis.source().anchor(own) == analysis.source().anchor(span))
    {
        here.entry(topic).or_default().extend(targets);
    }
    here
}

fn reasons(analysis: &Analysis, span: Span) -> Result<Vec<Reason>, Limit> {
    let (mut graph, mut here) = (FlowGraph::new(analysis)?, topics_at(analysis.traced(), span));
    let mut shown = |topic: Topic, targets: &[Target]| {
        let set = graph.shown(span, topic, targets).set;
        let mut values: Vec<Value> = graph.sets.sets[set].iter().map(|own| graph.sets.values[own].0.clone()).collect();
        values.sort_unstable();
        values
    };
    here.retain(|topic, targets| !shown(*topic, targets).is_empty());
    // An application is asked about its callees, and a variable that is evaluated about its value there.
    if here.keys().any(|topic| matches!(topic, Topic::Callees | Topic::Offending(_))) {
        here.remove(&Topic::Returned);
    } else if here.contains_key(&Topic::Returned) {
        here.remove(&Topic::Binding);
    }
    // A message may quote the callee, or its name, beside the operands that it fails on.
    let callees = here.get(&Topic::Callees).map(|targets| shown(Topic::Callees, targets)).unwrap_or_default();
    let names: FxHashSet<&str> = callees.iter().filter_map(|callee| callee.text.as_deref()).collect();
    let is_callee = |value: &Value| {
        callees.binary_search(value).is_ok() || value.text.as_deref().is_some_and(|text| names.contains(text))
    };
    let (mut reasons, mut computed) = (Vec::new(), Operands::default());
    for (topic, targets) in here {
        let is_wanted = |value: &Value| !matches!(topic, Topic::Offending(_)) || !is_callee(value);
        for (value, path) in graph.paths(span, topic, &targets, is_wanted)? {
            let operands = computed.behind(&mut graph, &value, &path)?;
            reasons.push(Reason { topic, value, path, operands, finer: Vec::new() });
        }
    }
    Ok(reasons)
}

/// The values of each topic at a span.
fn values_at(analysis: &Analysis, span: Span) -> FxHashMap<Topic, Vec<Value>> {
    let overlay = Overlay::new(analysis);
    let values = |(topic, targets): (Topic, Vec<Target>)| {
        let plain = analysis.values(analysis.spread(held(analysis, &targets)));
        let own = overlay.subjects(span, topic, &targets).and_then(|subjects| overlay.values(&subjects, plain.iter()));
        (topic, own.unwrap_or(plain))
    };
    topics_at(analysis, span).into_iter().map(values).collect()
}

fn finer(context: Context) -> Context {
    match context {
        Context::Auto | Context::Zero => Context::Mcfa(1),
        Context::Mcfa(depth) => Context::Mcfa(depth.saturating_add(1)),
        Context::Kcfa(depth) | Context::Paper(depth) => Context::Kcfa(depth.saturating_add(1)),
    }
}

impl Explanation<'_> {
    /// Analyzes the program in the next two finer contexts, as long as they may remove a value, and notes
    /// the [fate](Reason::finer) of each. After `auto`, 0CFA or a policy of your own, those are m-CFA at 1 and 2.
    ///
    /// It gives up on a context at 20 times the states of the first analysis, or 200,000 if that is more,
    /// and after 10 seconds unless the analyzer has a limit on time.
    #[must_use]
    pub fn try_finer_contexts(mut self) -> Self {
        let Analyzer { context, mut limits, .. } = self.analysis.analyzer;
        if self.limit.is_some() || !self.analysis.tree().table.has_calls() {
            return self;
        }
        limits.states = limits.states.min((self.analysis.states() * FINER_GROWTH).max(FINER_STATES));
        limits.time.get_or_insert(FINER_TIME);
        self.reasons.iter_mut().for_each(|reason| reason.finer.clear());
        let next = finer(context.unwrap_or(Context::Zero));
        for context in [next, finer(next)] {
            let undecided: Vec<&mut Reason> = self.reasons.iter_mut().filter(|reason| reason.is_undecided()).collect();
            if undecided.is_empty() {
                break;
            }
            let engine = if self.analysis.engine == Engine::Refined { Engine::Refined } else { Engine::Fast };
            let mut analyzer = Analyzer::new(context).engine(engine).limits(limits);
            analyzer.keeps_provenance = undecided.iter().any(|reason| reason.topic == Topic::Returned);
            analyzer.keeps_reads = true;
            let analysis = analyzer.analyze_tree(self.analysis.tree());
            let found = values_at(&analysis, self.span);
            for reason in undecided {
                let is_kept = found.get(&reason.topic).is_some_and(|values| overlaps(values, &reason.value));
                let fate = if is_kept { Fate::Kept } else { analysis.limit().map_or(Fate::Removed, Fate::Unknown) };
                reason.finer.push((context, fate));
            }
            if !analysis.is_complete() {
                break;
            }
        }
        self
    }
}
