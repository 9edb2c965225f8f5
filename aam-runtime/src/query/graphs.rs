//! The state graph and the call graph.

use super::calls::Calls;
use super::topics::returned_cells;
use super::wording::{position, quote};
use crate::solve::space::{NOBODY, StateId};
use crate::step::clock::{CellId, unstamp};
use crate::store::numbering::Numbering;
use crate::store::word::{Word, tag};
use crate::syntax::Span;
use crate::table::{Control, Holds};
use crate::{Analysis, Limit, Limits, Value};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;

const VALUES_SHOWN: usize = 2;
/// About what a vertex takes, with its text.
const VERTEX_BYTES: usize = 160;

/// A call graph or a state graph. Vertices are numbered from 0, which is where the program starts.
pub struct Graph<'a> {
    pub(crate) analysis: &'a Analysis,
    pub(crate) name: &'static str,
    pub(crate) nodes: Vec<Node>,
    /// Lists of edges, each edge a name and a target. Many vertices may share a long list.
    pub(crate) fans: Numbering<Fan>,
    /// For each vertex, the list of the edges that leave it.
    pub(crate) fan_of: Vec<usize>,
    /// What ended the drawing of the graph itself.
    refusal: Option<Limit>,
}

type Fan = Vec<(Cow<'static, str>, usize)>;

/// A [`Vertex`] whose state is not yet written out.
pub(crate) struct Node {
    pub state: Option<Word>,
    pub text: String,
    pub span: Option<Span>,
}

/// A procedure or a state in a [`Graph`].
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Vertex<'a> {
    /// The state, in the table's notation.
    pub state: Option<String>,
    /// For a procedure, its position and how its code starts. For a state, what its addresses hold, and its context.
    pub text: &'a str,
    /// The procedure's code, or the expression that the state works on.
    pub span: Option<Span>,
}

/// A call or a transition in a [`Graph`].
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Edge<'a> {
    /// The number of the vertex that it leaves.
    pub from: usize,
    /// The number of the vertex that it enters.
    pub to: usize,
    /// For a call, the position of the first of its kind, and how many more there are. For a transition, its rule.
    pub name: &'a str,
}

impl fmt::Debug for Graph<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Graph").field("vertices", &self.nodes.len()).finish_non_exhaustive()
    }
}

impl<'a> Graph<'a> {
    /// The edges are in the order of their sources. A limit may have left some of the nodes out.
    fn new(
        analysis: &'a Analysis,
        name: &'static str,
        nodes: Vec<Node>,
        edges: impl Iterator<Item = (usize, Cow<'static, str>, usize)>,
    ) -> Graph<'a> {
        let (mut edges, mut fans) = (edges.filter(|(.., to)| *to < nodes.len()).peekable(), Numbering::default());
        let fan_of = |vertex| {
            let may_go_on = Limits::poll().is_ok();
            let own = std::iter::from_fn(|| edges.next_if(|(from, ..)| may_go_on && *from == vertex));
            fans.number(own.map(|(_, name, to)| (name, to)).collect())
        };
        let fan_of = (0..nodes.len()).map(fan_of).collect();
        drop(edges);
        Graph { analysis, name, nodes, fans, fan_of, refusal: Limits::poll().err() }
    }

    /// The vertices, by number.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = Vertex<'_>> {
        self.nodes.iter().map(|node| Vertex {
            state: node.state.map(|state| self.analysis.space().heap.term(state).to_string()),
            text: &node.text,
            span: node.span,
        })
    }

    /// The edges, in the order of the vertices that they leave.
    pub fn edges(&self) -> impl Iterator<Item = Edge<'_>> {
        let fans = self.fan_of.iter().enumerate();
        fans.flat_map(|(from, fan)| self.fans[*fan].iter().map(move |(name, to)| Edge { from, to: *to, name }))
    }

    /// What cut the graph short, if it lacks anything.
    pub fn limit(&self) -> Option<Limit> {
        self.analysis.limit().or(self.refusal)
    }
}

impl Analysis {
    /// The abstract states, and the rules that lead from each to the next. This analyzes the program once
    /// more, with the same limits and no short cuts, so the fast engine has more states here than it counted.
    pub fn state_graph(&self) -> Graph<'_> {
        let analysis = self.graphed();
        let space = analysis.space();
        let (heap, tree, returned) = (&space.heap, &space.heap.tree, returned_cells(analysis));
        let node = |(number, state): (StateId, &Word)| {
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
                let words = analysis.first_members(number, *cell, VALUES_SHOWN + 1);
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
            let notes: Vec<String> =
                contents.chain(calls.map(|site| format!("after {}", tree.position(*site)))).collect();
            Node {
                state: Some(*state),
                text: notes.join(", "),
                span: label.map(|label| tree.node(space.clock.blame(label, time)).span),
            }
        };
        let states = (0..).map(StateId::new).zip(&space.states);
        let states = states.take_while(|(number, _)| Limits::room_for(number.index() * VERTEX_BYTES).is_ok());
        let start = Node { state: None, text: "start".to_owned(), span: None };
        let nodes = [start].into_iter().chain(states.map(node)).collect();
        let transitions = space.transitions.iter().filter(|_| Limits::poll().is_ok());
        let mut transitions: Vec<_> = transitions.flatten().copied().collect();
        let vertex_of = |state: StateId| if state == NOBODY { 0 } else { state.index() + 1 };
        transitions.sort_unstable_by_key(|(from, rule, to)| (vertex_of(*from), *rule, *to));
        let edge = |(from, rule, to): (StateId, u16, StateId)| {
            // The fast engine hands a value from a tail call to its caller without a rule.
            let name = if rule == 0 && from != NOBODY { "(return)" } else { heap.table.rules[usize::from(rule)].name };
            (vertex_of(from), name.into(), vertex_of(to))
        };
        Graph::new(analysis, "states", nodes, transitions.into_iter().map(edge))
    }

    /// The program and each procedure that is called, with an edge to each procedure that it may call.
    pub fn call_graph(&self) -> Graph<'_> {
        let (source, calls) = (self.source(), Calls::of(self));
        let procedures = calls.called();
        let mut pairs: BTreeMap<(usize, usize), (Span, usize)> = BTreeMap::new();
        let (mut open, mut next) = (Vec::<usize>::new(), 0);
        for (site, callees) in calls.procedures.iter().take_while(|_| Limits::poll().is_ok()) {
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
        let node = |span: &Span| {
            let text = format!("{} {}", position(source, *span), quote(source, *span));
            Node { state: None, text, span: Some(*span) }
        };
        let edge = |((caller, callee), (first, count)): ((usize, usize), (Span, usize))| {
            let more = if count > 1 { format!(" +{}", count - 1) } else { String::new() };
            (caller, (position(source, first) + &more).into(), callee)
        };
        let program = Node { state: None, text: "the program".to_owned(), span: None };
        let nodes = [program].into_iter().chain(procedures.iter().map(node)).collect();
        Graph::new(self, "calls", nodes, pairs.into_iter().map(edge))
    }
}
