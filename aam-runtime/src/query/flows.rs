//! The paths by which values travel, read from the log of an analysis.

use super::topics::{returned_cells, words};
use crate::solve::provenance::{Move, Target, code};
use crate::solve::space::Subject;
use crate::step::clock::{CellId, Purpose};
use crate::store::heap::Heap;
use crate::store::numbering::Numbering;
use crate::store::word::{Word, tag};
use crate::syntax::{Label, Span};
use crate::{Analysis, Value};
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::collections::VecDeque;
use std::rc::Rc;

/// When a thousand procedures return to the same thousand calls, a node between them saves a million edges.
const SMALLEST_BUNDLE: usize = 16;

/// What happens to a value at a stop on its way.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Role {
    Made,
    Bound,
    Passed,
    Returned,
}

impl Role {
    pub fn name(self) -> &'static str {
        ["made", "bound", "passed", "returned"][self as usize]
    }
}

/// One stop on a value's way.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Step {
    pub span: Span,
    pub role: Role,
    /// How many other values join it here.
    pub merges: usize,
}

/// A cell or a fact, with all that flows into it.
pub struct Node {
    /// The binder that it belongs to, or the expression whose value it holds.
    pub place: Option<(Span, Role)>,
    /// The set that it holds, if it is a cell.
    pub set: Option<usize>,
    pub inflows: Vec<Inflow>,
}

pub struct Inflow {
    /// A node, or `None` if the values are made here.
    pub from: Option<usize>,
    /// The set of the values that move, or `None` if all do.
    pub only: Option<usize>,
    pub at: Option<Span>,
    /// If `at` is a variable, its binder.
    pub binder: Option<Span>,
}

impl Inflow {
    fn from_node(node: usize) -> Inflow {
        Inflow { from: Some(node), only: None, at: None, binder: None }
    }
}

/// Numbers for values, and for sets of them.
///
/// Data with neither text nor code all reads the same, though an error may be due to only some of it.
/// So one term of each such kind that an error quotes is a *culprit*, and is traced apart from its like.
#[derive(Default)]
pub struct Sets {
    /// The culprits come first, each with its term.
    pub values: Numbering<(Value, Option<Word>)>,
    pub culprits: FxHashMap<Word, usize>,
    pub sets: Numbering<Rc<[usize]>>,
}

impl Sets {
    pub fn number(&mut self, values: Vec<Value>) -> usize {
        self.with_culprits(values, &[])
    }

    fn with_culprits(&mut self, values: Vec<Value>, words: &[Word]) -> usize {
        let culprits = words.iter().filter_map(|word| self.culprits.get(word).copied());
        self.sets.number(values.into_iter().map(|value| self.values.number((value, None))).chain(culprits).collect())
    }

    /// How many values of a set read differently.
    fn size(&self, set: usize) -> usize {
        self.sets[set].iter().filter(|value| **value >= self.culprits.len()).count()
    }
}

/// The part of the flow graph that has been asked about.
pub struct Flows<'a> {
    analysis: &'a Analysis,
    moves: Vec<Move>,
    returned: FxHashMap<CellId, Label>,
    numbers: FxHashMap<Target, usize>,
    known_sets: FxHashMap<Vec<Word>, usize>,
    /// For many cells that flow together into others, the node that stands for them all.
    bundles: FxHashMap<Vec<CellId>, usize>,
    pub nodes: Vec<Node>,
    pub sets: Sets,
}

impl<'a> Flows<'a> {
    /// The analysis must have kept its provenance.
    pub fn new(analysis: &'a Analysis) -> Flows<'a> {
        let space = analysis.space();
        let mut moves: Vec<Move> = space.provenance.iter().flat_map(|log| &log.moves).copied().collect();
        // Reports show a sequence as its elements, and each of those has a way of its own.
        moves.retain(|step| step.only.is_none_or(|word| word.tag() != tag::CONS));
        let mut sets = Sets::default();
        for subject in analysis.subjects() {
            let words = analysis.words(subject);
            let elements =
                words.iter().flat_map(|word| space.heap.elements(*word)).filter(|own| own.tag() == tag::CELL);
            let from = elements.map(|cell| Some(CellId::of(cell)));
            moves.extend(from.map(|from| Move { to: Target::Fact(subject), from, only: None, at: None }));
            for (value, word) in culprits(analysis, &[Target::Fact(subject)]) {
                sets.culprits.insert(word, sets.values.number((value, Some(word))));
            }
        }
        for step in moves.iter_mut().filter(|step| step.from.is_none()) {
            // A literal or a lambda takes no step, so the rule that first moves it is its parent's.
            let own =
                |word| space.heap.tree.label(code(&space.heap, word)).or_else(|| literal(&space.heap, step.at?, word));
            step.at = step.only.and_then(own).or(step.at);
        }
        for (cell, name) in (0..).map(CellId::new).zip(&space.clock.cells) {
            if let Purpose::Binding(binder) = name.purpose {
                moves.push(Move { to: Target::Fact(Subject::Binding(binder)), from: Some(cell), only: None, at: None });
            }
        }
        moves.sort_unstable_by_key(|step| (step.to, step.from, step.at, step.only));
        Flows {
            analysis,
            moves,
            returned: returned_cells(analysis),
            numbers: FxHashMap::default(),
            known_sets: FxHashMap::default(),
            bundles: FxHashMap::default(),
            nodes: Vec::new(),
            sets,
        }
    }

    fn set_of_words(&mut self, words: Vec<Word>) -> usize {
        let number = |words: &Vec<Word>| self.sets.with_culprits(self.analysis.values(words.iter().copied()), words);
        *self.known_sets.entry(words).or_insert_with_key(number)
    }

    /// The set of the values to trace from some targets: a culprit, where there is one, in place of its like.
    pub fn set(&mut self, targets: &[Target]) -> usize {
        let (all, culprits) = (self.set_of_words(words(self.analysis, targets)), culprits(self.analysis, targets));
        let Sets { values, culprits: numbers, sets } = &mut self.sets;
        let traced = sets[all].iter().filter(|number| **number >= numbers.len()).map(|number| {
            culprits.iter().find(|(value, _)| *value == values[*number].0).map_or(*number, |(_, word)| numbers[word])
        });
        sets.number(traced.collect())
    }

    /// The node of a target. It and all that leads to it are added to the graph.
    pub fn node(&mut self, target: Target) -> usize {
        let tree = self.analysis.space().heap.tree.clone();
        let moves = std::mem::take(&mut self.moves);
        let mut pending = Vec::new();
        let first = self.number(target, &mut pending);
        while let Some((target, number)) = pending.pop() {
            let own = &moves[moves.partition_point(|step| step.to < target)..];
            let own = &own[..own.partition_point(|step| step.to == target)];
            let plain = |step: &Move| step.from.filter(|_| step.only.is_none() && step.at.is_none());
            let sources: Vec<CellId> = own.iter().filter_map(plain).collect();
            let is_bundled = sources.len() >= SMALLEST_BUNDLE;
            if is_bundled {
                let bundle = self.bundle(sources, &mut pending);
                self.nodes[number].inflows.push(Inflow::from_node(bundle));
            }
            let groups = own.chunk_by(|left, right| (left.from, left.at) == (right.from, right.at));
            for group in groups.filter(|group| !is_bundled || plain(&group[0]).is_none()) {
                let only: Option<Vec<Word>> = group.iter().map(|step| step.only).collect();
                let variable = group[0].at.map(|at| tree.node(at).word).filter(|word| word.tag() == tag::VAR);
                let binder = variable.and_then(|word| tree.binders.get(tree.words[word.index() + 1].index()));
                let inflow = Inflow {
                    from: group[0].from.map(|cell| self.number(Target::Cell(cell), &mut pending)),
                    only: only.map(|words| self.set_of_words(words)),
                    at: group[0].at.map(|at| tree.node(at).span),
                    binder: binder.map(|own| tree.node(own.label)).filter(|own| !own.implied).map(|own| own.span),
                };
                self.nodes[number].inflows.push(inflow);
            }
        }
        self.moves = moves;
        first
    }

    fn bundle(&mut self, sources: Vec<CellId>, pending: &mut Vec<(Target, usize)>) -> usize {
        if let Some(bundle) = self.bundles.get(&sources) {
            return *bundle;
        }
        let inflows = sources.iter().map(|cell| Inflow::from_node(self.number(Target::Cell(*cell), pending))).collect();
        self.nodes.push(Node { place: None, set: None, inflows });
        self.bundles.insert(sources, self.nodes.len() - 1);
        self.nodes.len() - 1
    }

    fn number(&mut self, target: Target, pending: &mut Vec<(Target, usize)>) -> usize {
        if let Some(number) = self.numbers.get(&target) {
            return *number;
        }
        let mut node = Node { place: None, set: None, inflows: Vec::new() };
        if let Target::Cell(cell) = target {
            let space = self.analysis.space();
            let place = match space.clock.cells[cell.index()].purpose {
                Purpose::Binding(binder) => {
                    let label = space.heap.tree.binders[binder as usize].label;
                    (!space.heap.tree.node(label).implied).then_some((label, Role::Bound))
                }
                _ => self.returned.get(&cell).map(|label| (*label, Role::Returned)),
            };
            node.place = place.map(|(label, role)| (space.heap.tree.node(label).span, role));
            node.set = Some(self.set_of_words(words(self.analysis, &[target])));
        }
        self.nodes.push(node);
        self.numbers.insert(target, self.nodes.len() - 1);
        pending.push((target, self.nodes.len() - 1));
        self.nodes.len() - 1
    }

    /// A shortest way from where a value is made to one of the targets, which belong to `end`.
    pub fn path(&mut self, targets: &[Target], value: &Value, end: Span) -> Vec<Step> {
        let ends: Vec<usize> = targets.iter().map(|target| self.node(*target)).collect();
        let mut steps = Vec::new();
        let mut add = |span: Span, role, merges| match steps.last_mut() {
            // What a reader adds around a program has no text.
            _ if span.is_empty() => {}
            Some(Step { span: last, merges: earlier, .. }) if *last == span => *earlier += merges,
            _ => steps.push(Step { span, role, merges }),
        };
        let culprit = culprits(self.analysis, targets).into_iter().find(|(own, _)| own == value).map(|(_, word)| word);
        let chain = self.chain(&ends, &(value.clone(), culprit));
        if let Some(origin) = value.span.or(chain.first().and_then(|(_, inflow)| inflow.at)) {
            add(origin, Role::Made, 0);
        }
        let mut size = 1;
        for (node, inflow) in chain {
            let own = node.set.map_or(size, |set| self.sets.size(set));
            let merges = if inflow.from.is_some() || node.inflows.len() > 1 { own.saturating_sub(size) } else { 0 };
            inflow.binder.into_iter().for_each(|binder| add(binder, Role::Bound, 0));
            inflow.at.into_iter().for_each(|at| add(at, Role::Passed, if node.place.is_none() { merges } else { 0 }));
            node.place.into_iter().for_each(|(span, role)| add(span, role, merges));
            size = own;
        }
        add(end, Role::Passed, 0);
        steps
    }

    /// Each node on the way, with the inflow by which the value enters it.
    fn chain(&self, ends: &[usize], value: &(Value, Option<Word>)) -> Vec<(&Node, &Inflow)> {
        let Some(value) = self.sets.values.find(value) else { return Vec::new() };
        let holding: Vec<OnceCell<bool>> = vec![OnceCell::new(); self.sets.sets.len()];
        let holds = |set: Option<usize>| {
            set.is_none_or(|set| *holding[set].get_or_init(|| self.sets.sets[set].contains(&value)))
        };
        let mut onward: FxHashMap<usize, Option<(usize, &Inflow)>> = ends.iter().map(|end| (*end, None)).collect();
        let mut queue: VecDeque<usize> = ends.iter().copied().collect();
        while let Some(node) = queue.pop_front() {
            let carries = |own: &&Inflow| holds(own.only) && own.from.is_none_or(|from| holds(self.nodes[from].set));
            for inflow in self.nodes[node].inflows.iter().filter(carries) {
                let Some(from) = inflow.from else {
                    let chain = std::iter::successors(Some((node, inflow)), |(node, _)| onward[node]);
                    return chain.map(|(node, inflow)| (&self.nodes[node], inflow)).collect();
                };
                onward.entry(from).or_insert_with(|| {
                    queue.push_back(from);
                    Some((node, inflow))
                });
            }
        }
        Vec::new()
    }
}

/// The [culprits](Sets) among the values that errors quote at some targets.
fn culprits(analysis: &Analysis, targets: &[Target]) -> Vec<(Value, Word)> {
    let table = analysis.space().heap.table;
    let of_one = |target: &Target| {
        let mut data = analysis.flatten(words(analysis, &[*target]));
        data.retain(|word| !table.constructor(word.tag()).fields.is_empty());
        data.sort_unstable_by_key(|word| (word.tag(), *word));
        data.dedup_by_key(|word| word.tag());
        data
    };
    let quoted = targets.iter().filter(|target| matches!(target, Target::Fact(Subject::Quoted(..))));
    let described = quoted.flat_map(of_one).filter_map(|word| Some((analysis.values([word]).pop()?, word)));
    described.filter(|(value, _)| value.is_vague()).collect()
}

/// The literal for a value among the parts of an expression.
fn literal(heap: &Heap, within: Label, value: Word) -> Option<Label> {
    let whole = heap.tree.node(within).word;
    let parts = heap.fields(whole).iter().flat_map(|part| heap.elements(*part).chain([*part]));
    parts.filter(|part| heap.unwrap_literal(*part) == value).find_map(|part| heap.tree.label(part))
}
