//! The state graph and the call graph.

use crate::cli::terminal;
use crate::query::topics::returned_cells;
use crate::solve::space::{NOBODY, StateId, Subject};
use crate::step::clock::{CellId, unstamp};
use crate::store::numbering::Numbering;
use crate::store::word::{Word, tag};
use crate::syntax::Span;
use crate::table::{CALLS, Control, Holds};
use crate::{Analysis, Value};
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

const VALUES_SHOWN: usize = 2;

/// The first vertex is where the program starts.
pub struct Graph {
    pub vertices: Vec<Vertex>,
    /// Lists of edges, each edge a name and a target. Many vertices may share a long list.
    pub fans: Numbering<Fan>,
    /// For each vertex, the list of the edges that leave it.
    pub fan_of: Vec<usize>,
}

pub type Fan = Vec<(Cow<'static, str>, usize)>;

impl Graph {
    /// The edges are in the order of their sources.
    fn new(vertices: Vec<Vertex>, edges: impl Iterator<Item = (usize, Cow<'static, str>, usize)>) -> Graph {
        let (mut edges, mut fans) = (edges.peekable(), Numbering::default());
        let fan_of = |vertex| {
            let own = std::iter::from_fn(|| edges.next_if(|(from, ..)| *from == vertex));
            fans.number(own.map(|(_, name, to)| (name, to)).collect())
        };
        let fan_of = (0..vertices.len()).map(fan_of).collect();
        Graph { vertices, fans, fan_of }
    }
}

pub struct Vertex {
    pub state: Option<Word>,
    pub text: String,
    pub span: Option<Span>,
}

pub fn states(analysis: &Analysis) -> Graph {
    let space = analysis.space();
    let (heap, tree, returned) = (&space.heap, &space.heap.tree, returned_cells(analysis));
    let vertex = |(number, state): (StateId, &Word)| {
        let (registers, stamp) = space.registers(*state);
        let (own, time) = unstamp(stamp);
        let fields = heap.table.constructor(state.tag()).fields.iter().zip(registers);
        let cells = fields.filter(|(field, word)| field.holds == Holds::Other && word.tag() == tag::CELL);
        let cells: Vec<CellId> = cells.map(|(_, word)| CellId::of(*word)).collect();
        let label = match heap.table.control(state.tag()) {
            Control::Evaluates(register) => tree.label(registers[register]),
            Control::Returns(_) => cells.first().and_then(|cell| returned.get(cell).copied()),
            Control::Carries => Some(own),
        };
        let contents = cells.iter().map(|cell| {
            let words = analysis.members(number, *cell);
            let values = analysis.values(words.iter().take(VALUES_SHOWN).copied());
            let values: Vec<String> = values.iter().map(Value::to_string).collect();
            format!(
                "@{} = {}{}",
                cell.index(),
                values.join(" | "),
                if words.len() > VALUES_SHOWN { " | …" } else { "" }
            )
        });
        let calls = space.clock.times[time.index()].calls.iter().flatten();
        let notes: Vec<String> = contents.chain(calls.map(|site| format!("after {}", tree.position(*site)))).collect();
        Vertex { state: Some(*state), text: notes.join(", "), span: label.map(|label| tree.node(label).span) }
    };
    let start = Vertex { state: None, text: "start".to_owned(), span: None };
    let vertex_of = |state: StateId| if state == NOBODY { 0 } else { state.index() + 1 };
    let mut transitions: Vec<_> = space.transitions.iter().flatten().copied().collect();
    transitions.sort_unstable_by_key(|(from, rule, to)| (vertex_of(*from), *rule, *to));
    let edge = |(from, rule, to): (StateId, u16, StateId)| {
        // The fast engine hands a value from a tail call to its caller without a rule.
        let name = if rule == 0 && from != NOBODY { "(return)" } else { heap.table.rules[usize::from(rule)].name };
        (vertex_of(from), name.into(), vertex_of(to))
    };
    Graph::new(
        [start].into_iter().chain((0..).map(StateId::new).zip(&space.states).map(vertex)).collect(),
        transitions.into_iter().map(edge),
    )
}

/// The program and each procedure that is called. An edge names the first call of its kind.
pub fn calls(analysis: &Analysis) -> Graph {
    let tree = &analysis.space().heap.tree;
    // Calls that the text only implies count too, such as those that a library procedure makes.
    let (source, mut calls) = (&tree.source, BTreeMap::<Span, BTreeSet<Span>>::new());
    for subject in analysis.subjects() {
        if let Subject::Recorded(CALLS, label) = subject {
            let callees = analysis.values(analysis.words(subject)).into_iter().filter_map(|value| value.span);
            calls.entry(tree.node(label).span).or_default().extend(callees.filter(|span| !span.is_empty()));
        }
    }
    // A library procedure's own loops have the text of its call, and are called only from there.
    let others = calls.iter().flat_map(|(site, callees)| callees.iter().filter(move |callee| *callee != site));
    let mut procedures: Vec<Span> = others.copied().collect();
    procedures.sort_unstable();
    procedures.dedup();
    let mut pairs: BTreeMap<(usize, usize), (Span, usize)> = BTreeMap::new();
    let (mut open, mut next) = (Vec::<usize>::new(), 0);
    for (site, callees) in &calls {
        while procedures.get(next).is_some_and(|span| span.start < site.start) {
            open.push(next);
            next += 1;
        }
        while open.last().is_some_and(|index| procedures[*index].end <= site.start) {
            open.pop();
        }
        let caller = open.last().map_or(0, |index| index + 1);
        for callee in callees.iter().filter_map(|span| procedures.binary_search(span).ok()) {
            pairs.entry((caller, callee + 1)).or_insert((*site, 0)).1 += 1;
        }
    }
    let vertex = |span: &Span| {
        let text = format!("{} {}", terminal::position(source, *span), terminal::quote(source, *span));
        Vertex { state: None, text, span: Some(*span) }
    };
    let edge = |((caller, callee), (first, count)): ((usize, usize), (Span, usize))| {
        let more = if count > 1 { format!(" +{}", count - 1) } else { String::new() };
        (caller, (terminal::position(source, first) + &more).into(), callee)
    };
    let program = Vertex { state: None, text: "the program".to_owned(), span: None };
    Graph::new([program].into_iter().chain(procedures.iter().map(vertex)).collect(), pairs.into_iter().map(edge))
}
