//! Which values an expression hands to its continuation, read from a traced analysis.
//!
//! A state that evaluates an expression owns a stack. The usual return is a state that is keyed on that
//! stack, and holds the value. But once a rule has looked into the stack or captured it, its frames may be
//! returned to by another way, or be rebuilt with new marks. Then every return to a frame of the same
//! kind, pushed at the same place, counts too.
//!
//! An expression that has no state may be evaluated by a metafunction, whose calls are in the log.

use super::Analysis;
use crate::solve::fast::is_stack;
use crate::step::clock::unstamp;
use crate::store::word::{Tag, Word, tag};
use crate::syntax::{Label, Span, Tree};
use crate::table::{Control, Field, Holds, Table};
use rustc_hash::{FxHashMap, FxHashSet};

/// A frame's constructor, and the expression whose rule pushed it.
type FrameKind = (Tag, Option<Label>);

pub struct Returns<'a> {
    analysis: &'a Analysis,
    /// For each expression, the stacks of the states that evaluate it.
    stacks: FxHashMap<Label, Vec<Word>>,
    /// For each stack, the values and cells that are returned to it.
    to_stacks: FxHashMap<Word, Vec<Word>>,
    /// The stacks whose frames some rule has had in hand.
    exposed: FxHashSet<Word>,
    to_frames: FxHashMap<FrameKind, Vec<Word>>,
    /// For each expression, the cells for what metafunctions evaluate it to.
    computed: FxHashMap<Label, Vec<Word>>,
}

/// The register of a returning state that holds the value.
fn value_register(fields: &[Field]) -> Option<usize> {
    let holding = |holds| fields.iter().position(|field| field.holds == holds);
    holding(Holds::Other).or_else(|| holding(Holds::Syntax))
}

/// Whether some state of the table returns terms with this tag.
pub fn is_value(table: &Table, own: Tag) -> bool {
    table.state_forms().any(|(form, control)| {
        let fields = table.constructor(form).fields;
        let register = value_register(fields).filter(|_| matches!(control, Control::Returns(_)));
        register.is_some_and(|register| table.sorts[fields[register].sort].tags.contains(&own))
    })
}

/// The expression that a metafunction evaluates: it takes just that and an environment, and perhaps other
/// values. One that takes only variables is more likely to ask something else about them.
fn evaluated_argument(table: &Table, function: Tag) -> Option<usize> {
    let fields = table.constructor(function).fields;
    let mut syntax = fields.iter().enumerate().filter(|(_, field)| field.holds == Holds::Syntax);
    let (index, field) = syntax.next().filter(|_| syntax.next().is_none())?;
    let is_expression = !field.many && table.sorts[field.sort].tags != [tag::VAR];
    (is_expression && fields.iter().any(|field| field.holds == Holds::Env)).then_some(index)
}

/// Whether the table has a way to evaluate an expression that this file can read.
pub fn has_returns(table: &Table) -> bool {
    let is_evaluator = |function: Tag| {
        matches!(table.constructor(function).role, crate::table::Role::Function { .. })
            && evaluated_argument(table, function).is_some()
    };
    (0..table.constructors.len() as Tag).any(|own| is_value(table, own) || is_evaluator(own))
}

impl<'a> Returns<'a> {
    /// Nothing is known unless the analysis has kept its provenance.
    pub fn new(analysis: &'a Analysis) -> Returns<'a> {
        let (space, heap) = (analysis.space(), &analysis.space().heap);
        let mut returns = Returns {
            analysis,
            stacks: FxHashMap::default(),
            to_stacks: FxHashMap::default(),
            exposed: FxHashSet::default(),
            to_frames: FxHashMap::default(),
            computed: FxHashMap::default(),
        };
        let Some((log, global)) = space.provenance.as_ref().zip(analysis.global()) else { return returns };
        let mut to_cells: FxHashMap<Word, Vec<Word>> = FxHashMap::default();
        for state in &space.states {
            let registers = heap.fields(*state);
            match heap.table.control(state.tag()) {
                Control::Evaluates(register) if let Some(label) = heap.label(registers[register]) => {
                    returns.stacks.entry(label).or_default().extend(registers.iter().filter(|word| is_stack(**word)));
                }
                Control::Returns(register) => {
                    let key = registers[register];
                    let values = if is_stack(key) { &mut returns.to_stacks } else { &mut to_cells }.entry(key);
                    let value = value_register(heap.table.constructor(state.tag()).fields);
                    values.or_default().extend(value.map(|index| registers[index]));
                }
                _ => {}
            }
        }
        for call in &log.calls {
            let Some(index) = evaluated_argument(heap.table, call.tag()) else { continue };
            let result = heap.field(*call, heap.fields(*call).len() + 1);
            if let Some(label) = heap.label(heap.field(*call, index)) {
                returns.computed.entry(label).or_default().push(result);
            }
        }
        returns.exposed =
            returns.below(global.stacks.flattened().collect()).into_iter().filter(|own| is_stack(*own)).collect();
        if !returns.exposed.is_empty() {
            for (key, values) in returns.to_stacks.iter().chain(&to_cells) {
                let sources =
                    if is_stack(*key) { global.stacks.sources(*key).collect() } else { analysis.spread([*key]) };
                let frames = sources.into_iter().filter(|source| source.tag() != tag::CELL);
                for kind in frames.map(|frame| kind(analysis, frame)).collect::<FxHashSet<FrameKind>>() {
                    returns.to_frames.entry(kind).or_default().extend(values);
                }
            }
        }
        returns
    }

    /// Some stacks, with all the stacks, cells and frames that flow into them.
    fn below(&self, mut pending: Vec<Word>) -> FxHashSet<Word> {
        let mut found: FxHashSet<Word> = pending.iter().copied().collect();
        while let Some(word) = pending.pop() {
            pending.extend(self.analysis.contents(word).into_iter().filter(|source| found.insert(*source)));
        }
        found
    }

    /// The terms and cells for what an expression may return, or `None` if nothing ever evaluates it.
    pub fn of(&self, expression: Label) -> Option<Vec<Word>> {
        let (stacks, computed) = (self.stacks.get(&expression), self.computed.get(&expression));
        // What a rule does with a state's expression may go beyond what a metafunction makes of it.
        let Some(stacks) = stacks else { return computed.cloned() };
        let mut values: Vec<Word> =
            stacks.iter().filter_map(|own| self.to_stacks.get(own)).flatten().copied().collect();
        let exposed = stacks.iter().copied().filter(|stack| self.exposed.contains(stack));
        let frames = self.below(exposed.collect()).into_iter().filter(|word| word.tag() != tag::CELL);
        let kinds: FxHashSet<FrameKind> = frames.map(|frame| kind(self.analysis, frame)).collect();
        values.extend(kinds.iter().filter_map(|kind| self.to_frames.get(kind)).flatten());
        values.sort_unstable();
        values.dedup();
        Some(values)
    }

    pub fn has_state(&self, expression: Label) -> bool {
        self.stacks.contains_key(&expression)
    }
}

fn kind(analysis: &Analysis, frame: Word) -> FrameKind {
    (frame.tag(), analysis.space().heap.stamp(frame).map(|stamp| unstamp(stamp).0))
}

/// The expressions that lie in no other with the same text. Only those have the value of that text.
pub fn outermost(tree: &Tree) -> Vec<Label> {
    // A node's label follows those of its parts, so going down from the last meets it before them.
    let (mut open, mut open_spans) = (Vec::<(u32, Span)>::new(), FxHashSet::default());
    let mut found = Vec::new();
    for (label, node) in (0..tree.nodes.len() as u32).zip(&tree.nodes).rev() {
        while let Some((_, span)) = open.pop_if(|(first, _)| *first > label) {
            open_spans.remove(&span);
        }
        if open_spans.insert(node.span) {
            open.push((node.first_descendant, node.span));
            found.push(Label(label));
        }
    }
    found
}
