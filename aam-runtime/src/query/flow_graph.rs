//! The graph along which values travel, read from the log of an analysis.

use super::StepKind;
use super::shown::{Overlay, Shown};
use super::topics::{Topic, held, returned_cells};
use super::value_sets::ValueSets;
use crate::solve::provenance::{Move, Target, code};
use crate::solve::space::Subject;
use crate::step::clock::{CellId, Purpose};
use crate::store::heap::Heap;
use crate::store::word::{Word, tag};
use crate::syntax::{Label, Span};
use crate::{Analysis, Engine, Limit, Limits, Value};
use rustc_hash::FxHashMap;

/// When a thousand procedures return to the same thousand calls, a node between them saves a million edges.
const SMALLEST_BUNDLE: usize = 16;

/// A cell or a fact, with all that flows into it.
pub struct Node {
    /// The binder that it belongs to, or the expression whose value it holds.
    pub place: Option<(Span, StepKind)>,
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

/// The part of the flow graph that has been asked about. After a method has met a limit, it is of no more use.
pub struct FlowGraph<'a> {
    /// The traced analysis.
    pub(super) analysis: &'a Analysis,
    /// The analysis that was asked, if its values may differ.
    overlay: Option<Overlay<'a>>,
    /// Whether paths avoid what that one has ruled out.
    is_narrowed: bool,
    /// In the order of their targets.
    moves: Vec<Move>,
    returned: FxHashMap<CellId, Label>,
    numbers: FxHashMap<Target, usize>,
    /// The set to trace from each list of targets. All the uses of a variable ask for the same.
    traced_sets: FxHashMap<Vec<Target>, usize>,
    /// For many cells that flow together into others, the node that stands for them all.
    bundles: FxHashMap<Vec<CellId>, usize>,
    inflow_count: usize,
    pub nodes: Vec<Node>,
    pub sets: ValueSets,
}

impl<'a> FlowGraph<'a> {
    pub fn new(asked: &'a Analysis) -> Result<FlowGraph<'a>, Limit> {
        let analysis = asked.traced();
        let is_same = std::ptr::eq(analysis, asked) || asked.engine == Engine::Fast && analysis.is_complete();
        let space = analysis.space();
        let logged = space.provenance.iter().flat_map(|log| &log.moves);
        Limits::room_for(logged.size_hint().0 * size_of::<Move>())?;
        // Reports show a sequence as its elements, and each of those has a way of its own.
        let mut moves: Vec<Move> =
            logged.filter(|step| step.only.is_none_or(|word| word.tag() != tag::CONS)).copied().collect();
        let mut sets = ValueSets::default();
        for subject in analysis.subjects() {
            Limits::poll()?;
            let sequences = analysis.compounds(analysis.held(subject), |own| own == tag::CONS);
            let elements = sequences.into_iter().flat_map(|word| space.heap.elements(word));
            let from = elements.filter(|own| own.tag() == tag::CELL).map(|cell| Some(CellId::of(cell)));
            moves.extend(from.map(|from| Move { to: Target::Fact(subject), from, only: None, at: None }));
            for (value, word) in culprits(analysis, &[Target::Fact(subject)]) {
                sets.add_culprit(value, word);
            }
        }
        for step in moves.iter_mut().filter(|step| step.from.is_none()) {
            step.at = maker(&space.heap, step);
        }
        for (cell, name) in (0..).map(CellId::new).zip(&space.clock.cells) {
            if let Purpose::Binding(binder) = name.purpose {
                moves.push(Move { to: Target::Fact(Subject::Binding(binder)), from: Some(cell), only: None, at: None });
            }
        }
        Limits::room_for(size_of_val(moves.as_slice()))?;
        moves.sort_unstable_by_key(|step| (step.to, step.from, step.at, step.only));
        Ok(FlowGraph {
            analysis,
            overlay: (!is_same).then(|| Overlay::new(asked)),
            is_narrowed: asked.narrowed().is_some(),
            moves,
            returned: returned_cells(analysis),
            numbers: FxHashMap::default(),
            traced_sets: FxHashMap::default(),
            bundles: FxHashMap::default(),
            inflow_count: 0,
            nodes: Vec::new(),
            sets,
        })
    }

    pub fn bytes(&self) -> usize {
        let graph = self.nodes.len() * 2 * size_of::<Node>() + self.inflow_count * size_of::<Inflow>();
        graph + size_of_val(self.moves.as_slice()) + self.sets.bytes()
    }

    /// Whether some values come from another engine than the paths do.
    pub fn has_overlay(&self) -> bool {
        self.overlay.is_some()
    }

    /// The values of a topic, as the analysis that was asked has them.
    pub fn shown(&mut self, span: Span, topic: Topic, targets: &[Target]) -> Shown {
        let plain = self.set(targets);
        let own = |overlay: &mut Overlay| {
            let subjects = overlay.subjects(span, topic, targets)?;
            Some(overlay.shown(&subjects, plain, &mut self.sets))
        };
        self.overlay.as_mut().and_then(own).unwrap_or_else(|| Shown::whole(plain))
    }

    /// The set of the values to trace from some targets: a culprit, where there is one, in place of its like.
    pub(super) fn set(&mut self, targets: &[Target]) -> usize {
        if let Some(set) = self.traced_sets.get(targets) {
            return *set;
        }
        let all = self.sets.of_words(self.analysis, &held(self.analysis, targets));
        let set = self.sets.with_culprits(all, &culprits(self.analysis, targets));
        self.traced_sets.insert(targets.to_vec(), set);
        set
    }

    /// The node of a target. It and all that leads to it are added to the graph.
    pub fn node(&mut self, target: Target) -> Result<usize, Limit> {
        let mut pending = Vec::new();
        let first = self.number(target, &mut pending)?;
        while let Some((target, number)) = pending.pop() {
            let own = &self.moves[self.moves.partition_point(|step| step.to < target)..];
            let own = own[..own.partition_point(|step| step.to == target)].to_vec();
            let mut inflows = self.inflows(&own, &mut pending)?;
            if self.is_narrowed {
                inflows.retain_mut(|inflow| self.narrow(inflow, target, number));
            }
            self.nodes[number].inflows = inflows;
            self.inflow_count += self.nodes[number].inflows.len();
        }
        Ok(first)
    }

    /// Lets pass only the values that the refined engine has at a binder, and at a use of a variable. It says
    /// whether any do.
    fn narrow(&mut self, inflow: &mut Inflow, target: Target, node: usize) -> bool {
        let Some(overlay) = &mut self.overlay else { return true };
        if inflow.at.is_some_and(|at| overlay.analysis.is_unreached(at)) {
            return false;
        }
        let purpose = |cell: CellId| self.analysis.space().clock.cells[cell.index()].purpose;
        let at_binder = match target {
            Target::Cell(cell) if let Purpose::Binding(binder) = purpose(cell) => Some(vec![Subject::Binding(binder)]),
            _ => None,
        };
        let at_binder = at_binder.filter(|_| self.nodes[node].place.is_some());
        // A use may also move what lies behind the variable's value, of which its sieve says nothing.
        let source = inflow.from.map(|from| &self.nodes[from]);
        let source = source.filter(|own| own.place == inflow.binder.map(|binder| (binder, StepKind::Bound)));
        let (at_use, source) = (inflow.at.and_then(|at| overlay.uses_at(at)), source.and_then(|own| own.set));
        for (subjects, plain) in [at_binder.zip(self.nodes[node].set), at_use.zip(source)].into_iter().flatten() {
            let passing = overlay.shown(&subjects, plain, &mut self.sets).traced;
            let both = |only: usize| self.sets.number(self.sets.sets[only].intersection(&self.sets.sets[passing]));
            if passing != plain {
                inflow.only = Some(inflow.only.map_or(passing, both));
            }
        }
        inflow.only.is_none_or(|only| !self.sets.sets[only].is_empty())
    }

    /// `moves` all have one target.
    fn inflows(&mut self, moves: &[Move], pending: &mut Vec<(Target, usize)>) -> Result<Vec<Inflow>, Limit> {
        let (tree, mut inflows) = (self.analysis.tree(), Vec::new());
        let plain = |step: &Move| step.from.filter(|_| step.only.is_none() && step.at.is_none());
        let sources: Vec<CellId> = moves.iter().filter_map(plain).collect();
        let is_bundled = sources.len() >= SMALLEST_BUNDLE;
        if is_bundled {
            inflows.push(Inflow::from_node(self.bundle(sources, pending)?));
        }
        let groups = moves.chunk_by(|left, right| (left.from, left.at) == (right.from, right.at));
        for group in groups.filter(|group| !is_bundled || plain(&group[0]).is_none()) {
            let only: Option<Vec<Word>> = group.iter().map(|step| step.only).collect();
            let variable = group[0].at.map(|at| tree.node(at).word).filter(|word| word.tag() == tag::VAR);
            let binder = variable.and_then(|word| tree.binder_of(word));
            inflows.push(Inflow {
                from: group[0].from.map(|cell| self.number(Target::Cell(cell), pending)).transpose()?,
                only: only.map(|words| self.sets.of_words(self.analysis, &words)),
                at: group[0].at.map(|at| tree.node(at).span),
                binder: binder.map(|own| tree.node(own.label)).filter(|own| !own.implied).map(|own| own.span),
            });
        }
        Ok(inflows)
    }

    fn bundle(&mut self, sources: Vec<CellId>, pending: &mut Vec<(Target, usize)>) -> Result<usize, Limit> {
        if let Some(bundle) = self.bundles.get(&sources) {
            return Ok(*bundle);
        }
        let inflows = sources.iter().map(|cell| self.number(Target::Cell(*cell), pending).map(Inflow::from_node));
        let inflows: Vec<Inflow> = inflows.collect::<Result<_, _>>()?;
        self.inflow_count += inflows.len();
        self.nodes.push(Node { place: None, set: None, inflows });
        self.bundles.insert(sources, self.nodes.len() - 1);
        Ok(self.nodes.len() - 1)
    }

    fn number(&mut self, target: Target, pending: &mut Vec<(Target, usize)>) -> Result<usize, Limit> {
        if let Some(number) = self.numbers.get(&target) {
            return Ok(*number);
        }
        Limits::room_for(self.bytes())?;
        let mut node = Node { place: None, set: None, inflows: Vec::new() };
        if let Target::Cell(cell) = target {
            let tree = self.analysis.tree();
            let place = match self.analysis.space().clock.cells[cell.index()].purpose {
                Purpose::Binding(binder) => {
                    let label = tree.binders[binder as usize].label;
                    (!tree.node(label).implied).then_some((label, StepKind::Bound))
                }
                _ => self.returned.get(&cell).map(|label| (*label, StepKind::Returned)),
            };
            node.place = place.map(|(label, kind)| (tree.node(label).span, kind));
            node.set = Some(self.sets.of_words(self.analysis, &held(self.analysis, &[target])));
        }
        self.nodes.push(node);
        self.numbers.insert(target, self.nodes.len() - 1);
        pending.push((target, self.nodes.len() - 1));
        Ok(self.nodes.len() - 1)
    }
}

/// The [culprits](ValueSets) among the values that errors quote at some targets.
fn culprits(analysis: &Analysis, targets: &[Target]) -> Vec<(Value, Word)> {
    let heap = &analysis.space().heap;
    let has_fields = |own| !heap.table.constructor(own).fields.is_empty();
    let of_one = |target: &Target| {
        let mut words = held(analysis, &[*target]);
        let sequences = analysis.compounds(&words, |own| own == tag::CONS);
        words.extend(sequences.into_iter().flat_map(|sequence| heap.elements(sequence)));
        let mut data = analysis.compounds(&words, |own| own != tag::CONS && has_fields(own));
        data.sort_unstable_by_key(|word| (word.tag(), *word));
        data.dedup_by_key(|word| word.tag());
        data
    };
    let quoted = targets.iter().filter(|target| matches!(target, Target::Fact(Subject::Quoted(..))));
    let described = quoted.flat_map(of_one).filter_map(|word| Some((analysis.values([word]).pop()?, word)));
    described.filter(|(value, _)| value.is_vague()).collect()
}

/// The expression that makes the value of a move from no cell. A literal or a lambda takes no step, so
/// the rule that first moves it is its parent's.
pub(super) fn maker(heap: &Heap, step: &Move) -> Option<Label> {
    let written = |word| heap.tree.label(code(heap, word)).filter(|label| !heap.tree.is_library(*label));
    let own = |word| written(word).or_else(|| literal(heap, step.at?, word));
    step.only.and_then(own).or(step.at)
}

/// The literal for a value among the parts of an expression.
fn literal(heap: &Heap, within: Label, value: Word) -> Option<Label> {
    let whole = heap.tree.node(within).word;
    let parts = heap.fields(whole).iter().flat_map(|part| heap.elements(*part).chain([*part]));
    parts.filter(|part| heap.unwrap_literal(*part) == value).find_map(|part| heap.tree.label(part))
}
