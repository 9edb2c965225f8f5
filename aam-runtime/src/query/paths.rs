//! Shortest ways through the flow graph. `report/page/paths.js` finds the same ways in a page.

use super::flow_graph::{FlowGraph, Inflow, Node};
use super::number_set::NumberSet;
use super::shown::Shown;
use super::topics::Topic;
use crate::solve::provenance::Target;
use crate::syntax::{Position, Span};
use crate::{Limit, Limits, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::fmt;

/// Of more than this many returns in a row, a path shows the first and the last. Otherwise the paths
/// out of a long chain of `else` branches would grow with the square of its length.
const LONGEST_RETURN: usize = 16;

/// What happens to a value at a [`Step`]. It displays as `made`, `bound`, `passed` or `returned`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
pub enum StepKind {
    /// The expression makes it.
    Made,
    /// The variable holds it.
    Bound,
    /// The expression hands it on.
    Passed,
    /// It is the expression's value.
    Returned,
}

impl fmt::Display for StepKind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(["made", "bound", "passed", "returned"][*self as usize])
    }
}

/// One stop on a value's way.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The position of the expression or binder.
    pub at: Position,
    /// Its text.
    pub span: Span,
    /// What happens to the value there.
    pub kind: StepKind,
    /// How many other values join it there.
    pub merges: usize,
}

type Paths = Vec<(Value, Vec<Step>)>;

/// An inflow that some values take, and where they go on from its node.
struct Link<'a> {
    node: &'a Node,
    inflow: &'a Inflow,
    onward: Option<usize>,
    /// How many links in a row, from this one on, do nothing but return; and the last of those.
    returns: usize,
    last_return: usize,
}

impl FlowGraph<'_> {
    /// The wanted values of a topic, in order. Each has a shortest way there from where it is made.
    pub fn paths(
        &mut self,
        end: Span,
        topic: Topic,
        targets: &[Target],
        is_wanted: impl Fn(&Value) -> bool,
    ) -> Result<Paths, Limit> {
        let ends = self.nodes_of(targets)?;
        let shown = self.shown(end, topic, targets);
        self.paths_of(end, &ends, &shown, is_wanted)
    }

    /// The same for all that the traced analysis has at some targets.
    pub fn plain_paths(
        &mut self,
        end: Span,
        targets: &[Target],
        is_wanted: impl Fn(&Value) -> bool,
    ) -> Result<Paths, Limit> {
        let (ends, shown) = (self.nodes_of(targets)?, Shown::whole(self.set(targets)));
        self.paths_of(end, &ends, &shown, is_wanted)
    }

    fn nodes_of(&mut self, targets: &[Target]) -> Result<Vec<usize>, Limit> {
        targets.iter().map(|target| self.node(*target)).collect()
    }

    fn paths_of(
        &self,
        end: Span,
        ends: &[usize],
        shown: &Shown,
        is_wanted: impl Fn(&Value) -> bool,
    ) -> Result<Paths, Limit> {
        let value = |number: &usize| &self.sets.values[*number].0;
        let mut wanted: Vec<usize> = self.sets.sets[shown.set].iter().filter(|own| is_wanted(value(own))).collect();
        wanted.sort_unstable_by_key(value);
        let stand_ins: FxHashMap<usize, usize> = shown.stand_ins.iter().copied().collect();
        let traced = |number: &usize| *stand_ins.get(number).unwrap_or(number);
        let (links, origins) = self.search(ends, &wanted.iter().map(traced).collect())?;
        let mut step_count = 0;
        let path = |number: &usize| {
            let steps = self.steps(value(number), &links, origins.get(&traced(number)).copied(), end);
            step_count += steps.len();
            Limits::room_for(self.bytes() + step_count * size_of::<Step>())?;
            Ok((value(number).clone(), steps))
        };
        wanted.iter().map(path).collect()
    }

    /// Goes backwards from the ends, breadth first and with all the values at once, so that those which
    /// travel together share their links. It also gives, for each value, the link at which it is made.
    fn search(&self, ends: &[usize], wanted: &NumberSet) -> Result<(Vec<Link<'_>>, FxHashMap<usize, usize>), Limit> {
        // For a node and a block of values, those that have been there. Values are made at no node.
        let mut seen: FxHashMap<(Option<usize>, u32), u64> = FxHashMap::default();
        let mut unseen = |node: Option<usize>, mut values: NumberSet| {
            values.keep(|(index, bits)| {
                let seen = seen.entry((node, index)).or_default();
                !std::mem::replace(seen, *seen | bits)
            });
            values
        };
        let mut queue: VecDeque<_> = ends.iter().map(|end| (*end, unseen(Some(*end), wanted.clone()), None)).collect();
        let (mut links, mut origins, count) = (Vec::<Link>::new(), FxHashMap::default(), wanted.len());
        let mut blocks = 0;
        while let Some((node, values, onward)) = queue.pop_front().filter(|_| origins.len() < count) {
            blocks += values.blocks().len();
            Limits::room_for(self.bytes() + size_of_val(links.as_slice()) + blocks * 48)?;
            let node = &self.nodes[node];
            for inflow in &node.inflows {
                let filters = [inflow.only, inflow.from.and_then(|from| self.nodes[from].set)];
                let moving = filters.into_iter().flatten().fold(None, |moving: Option<NumberSet>, set| {
                    Some(moving.as_ref().unwrap_or(&values).intersection(&self.sets.sets[set]))
                });
                let moving = unseen(inflow.from, moving.unwrap_or_else(|| values.clone()));
                if moving.is_empty() {
                    continue;
                }
                match inflow.from {
                    Some(from) => queue.push_back((from, moving, Some(links.len()))),
                    None => origins.extend(moving.iter().map(|value| (value, links.len()))),
                }
                let is_bound = matches!(node.place, Some((_, StepKind::Bound)));
                let (returns, last_return) = match onward.map(|next| &links[next]) {
                    _ if inflow.from.is_none() || inflow.at.is_some() || is_bound => (0, links.len()),
                    Some(next) if next.returns > 0 => (next.returns + 1, next.last_return),
                    _ => (1, links.len()),
                };
                links.push(Link { node, inflow, onward, returns, last_return });
            }
        }
        Ok((links, origins))
    }

    fn steps(&self, value: &Value, links: &[Link], first: Option<usize>, end: Span) -> Vec<Step> {
        let mut steps = Vec::new();
        let mut add = |span: Span, kind, merges| match steps.last_mut() {
            // What a reader adds around a program has no text.
            _ if span.is_empty() => {}
            Some(Step { span: last, merges: earlier, .. }) if *last == span => *earlier += merges,
            _ => steps.push(Step { at: self.analysis.source().position(span), span, kind, merges }),
        };
        if let Some(origin) = value.span.or_else(|| links[first?].inflow.at) {
            add(origin, StepKind::Made, 0);
        }
        let next = |link: &&Link| if link.returns > LONGEST_RETURN { Some(link.last_return) } else { link.onward };
        let mut size = 1;
        let chain = std::iter::successors(first.map(|first| &links[first]), |link| Some(&links[next(link)?]));
        let chain: Vec<&Link> = chain.collect();
        for (Link { node, inflow, .. }, own) in chain.iter().zip(self.sizes(&chain)) {
            let own = own.unwrap_or(size);
            let merges = if inflow.from.is_some() || node.inflows.len() > 1 { own.saturating_sub(size) } else { 0 };
            let merges_in_passing = if node.place.is_none() { merges } else { 0 };
            inflow.binder.into_iter().for_each(|binder| add(binder, StepKind::Bound, 0));
            inflow.at.into_iter().for_each(|at| add(at, StepKind::Passed, merges_in_passing));
            node.place.into_iter().for_each(|(span, kind)| add(span, kind, merges));
            size = own;
        }
        add(end, StepKind::Passed, 0);
        // A value may come by one place again, as in a loop. The place that was asked about is told only at the end.
        let (last, mut seen) = (steps.len().saturating_sub(1), FxHashSet::default());
        let is_news = |(index, step): &(usize, Step)| {
            *index == last || (step.span != end || step.kind == StepKind::Made) && seen.insert(step.span)
        };
        steps.into_iter().enumerate().filter(is_news).map(|(_, step)| step).collect()
    }

    /// How many values each link's node holds. A cell with no place in the program may also hold terms of
    /// the table's own, such as a function's word for a failure. It counts for no more than reach the next place.
    fn sizes(&self, chain: &[&Link]) -> Vec<Option<usize>> {
        let (mut sizes, mut most) = (vec![None; chain.len()], usize::MAX);
        for (Link { node, .. }, size) in chain.iter().zip(&mut sizes).rev() {
            let Some(own) = node.set.map(|set| self.sets.size(set)) else { continue };
            if node.place.is_some() {
                most = own;
            }
            *size = Some(own.min(most));
        }
        sizes
    }
}
