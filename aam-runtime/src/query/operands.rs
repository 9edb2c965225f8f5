//! Follows a value back through the Rust functions that computed it.

use super::flow_graph::FlowGraph;
use super::{Step, StepKind};
use crate::solve::provenance::Target;
use crate::store::word::{Word, tag};
use crate::syntax::{Position, Span};
use crate::{Base, Limit, Value};
use rustc_hash::FxHashMap;

/// A value is followed back through at most so many operands, the nearest first.
const MOST_OPERANDS: usize = 12;

/// A value that a Rust function was given, and how it got there.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Ingredient {
    /// Where the expression is that called the function.
    pub at: Position,
    /// That expression.
    pub span: Span,
    /// The value.
    pub value: Value,
    /// A shortest way from where it is made to that expression.
    pub path: Vec<Step>,
}

/// An expression, and whether it is taken as a test.
type Computation = (Span, bool);

/// The operands of each expression, traced when they are first asked for.
#[derive(Default)]
pub struct Operands {
    logged: Option<FxHashMap<Computation, Vec<(Target, Word)>>>,
    traced: FxHashMap<Computation, Vec<Ingredient>>,
}

/// Where a value with this path is computed, unless it is a piece of the program.
fn computation(value: &Value, path: &[Step]) -> Option<Computation> {
    let first = path.first().filter(|first| first.kind == StepKind::Made && value.span.is_none())?;
    Some((first.span, value.kind == bool::KIND))
}

impl Operands {
    /// Those from which a value with this path was computed, and theirs in turn.
    pub fn behind(&mut self, graph: &mut FlowGraph, value: &Value, path: &[Step]) -> Result<Vec<Ingredient>, Limit> {
        let (mut all, mut seen, mut next) = (Vec::new(), Vec::from_iter(computation(value, path)), 0);
        while let Some(own) = seen.get(next).copied().filter(|_| all.len() < MOST_OPERANDS) {
            next += 1;
            for operand in self.of(graph, own)?.iter().take(MOST_OPERANDS - all.len()) {
                seen.extend(computation(&operand.value, &operand.path).filter(|further| !seen.contains(further)));
                all.push(operand.clone());
            }
        }
        Ok(all)
    }

    /// The way of a value from the first of its kind that it was computed from.
    pub fn whole_way(&mut self, graph: &mut FlowGraph, value: &Value, mut path: Vec<Step>) -> Result<Vec<Step>, Limit> {
        let mut seen = Vec::new();
        while let Some(own) = computation(value, &path).filter(|own| !seen.contains(own)) {
            seen.push(own);
            let is_earlier = |operand: &&Ingredient| {
                operand.value.kind == value.kind && seen.iter().all(|(span, _)| *span != operand.path[0].span)
            };
            if let Some(operand) = self.of(graph, own)?.iter().find(is_earlier) {
                path.splice(..1, operand.path.iter().cloned());
            }
        }
        Ok(path)
    }

    fn of(&mut self, graph: &mut FlowGraph, computation @ (span, _): Computation) -> Result<&[Ingredient], Limit> {
        let analysis = graph.analysis;
        let logged = self.logged.get_or_insert_with(|| {
            let mut all: FxHashMap<Computation, Vec<_>> = FxHashMap::default();
            // A term that the function is only handed, as a printer is, is no operand to follow.
            let is_base = |word: Word| {
                word.tag() <= tag::TRUE
                    || analysis.tree().table.base_sort(analysis.space().heap.unwrap_literal(word).tag()).is_some()
            };
            for own in
                analysis.space().provenance.iter().flat_map(|log| &log.operands).filter(|own| is_base(own.member))
            {
                all.entry((analysis.tree().node(own.at).span, own.is_test))
                    .or_default()
                    .push((Target::Cell(own.from), own.member));
            }
            all
        });
        if let Some(read) = logged.remove(&computation) {
            let (mut cells, members): (Vec<Target>, Vec<Word>) = read.into_iter().unzip();
            cells.sort_unstable();
            cells.dedup();
            let values = analysis.values(members);
            let paths = graph.plain_paths(span, &cells, |value| values.iter().any(|own| own.kind == value.kind))?;
            // What the form itself spells out needs no path.
            let has_come = |(value, path): &(Value, Vec<Step>)| {
                path.len() > 1 && (value.text.is_none() || path.iter().any(|step| !span.holds(step.span)))
            };
            let operand = |(value, path)| Ingredient { at: analysis.source().position(span), span, value, path };
            self.traced.insert(computation, paths.into_iter().filter(has_come).map(operand).collect());
        }
        Ok(self.traced.get(&computation).map_or(&[], Vec::as_slice))
    }
}
