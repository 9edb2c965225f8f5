//! The call graph and the state graph for a page. `graph.js` and `states.js` describe the data.

use super::{Outline, Page, Rows, Terms};
use crate::query::Graph;
use crate::query::procedures::Procedures;
use crate::query::wording::harmless;
use crate::solve::space::StateId;
use crate::step::clock::CellId;
use crate::store::numbering::Numbering;
use crate::store::word::{Word, tag};
use crate::syntax::Span;
use crate::table::{Rule, RuleKind};
use crate::{Analysis, Limits, Term};
use std::collections::{BTreeMap, BTreeSet};
use std::io;

/// An address shows so many of the terms that it holds.
const MEMBERS_SHOWN: usize = 20;

/// As in the paper, an address of an analysis comes with what the store has there.
fn outline(analysis: &Analysis, state: StateId, term: Term) -> Outline {
    let (mut texts, parts) = term.outline();
    if !matches!(term.word.tag(), tag::CELL | tag::ADDRESS | tag::MANY) {
        return (texts, parts);
    }
    let mut members = analysis.first_contents(state, term.word, MEMBERS_SHOWN + 1);
    let (open, close) = match members.len() {
        0 => return (texts, parts),
        1 => (":", ""),
        2..=MEMBERS_SHOWN => (":{", "}"),
        _ => (":{", " | and others}"),
    };
    members.truncate(MEMBERS_SHOWN);
    texts[0] += open;
    texts.extend(std::iter::repeat_n(" | ".to_owned(), members.len() - 1).chain([close.to_owned()]));
    (texts, members)
}

pub fn add_calls(graph: &Graph, page: &mut Page) -> io::Result<()> {
    let (source, procedures) = (graph.analysis.source(), Procedures::of(graph.analysis.tree()));
    let title = |span: Option<Span>| span.map(|span| procedures.title(source, span));
    let texts = graph.nodes.iter().map(|node| title(node.span).unwrap_or_else(|| node.text.clone())).collect();
    add_graph(graph, &vec![None; graph.nodes.len()], texts, page)
}

pub fn add_states(graph: &Graph, page: &mut Page) -> io::Result<()> {
    let (analysis, mut terms) = (graph.analysis, Terms::default());
    let (space, tree) = (analysis.space(), analysis.tree());
    let mut add = |word: Word, vertex: usize, page: &mut Page| {
        Limits::room_for(terms.bytes())?;
        let (state, step) = (StateId::new(vertex.saturating_sub(1)), if analysis.has_one_store() { 0 } else { vertex });
        io::Result::Ok(terms.add_state(space.heap.term(word), step, &|term| outline(analysis, state, term), page))
    };
    let states = graph
        .nodes
        .iter()
        .enumerate()
        .map(|(vertex, node)| node.state.map(|state| add(state, vertex, page)).transpose());
    let states: Vec<Option<usize>> = states.collect::<io::Result<_>>()?;
    // These engines leave out of an environment what the variable alone tells, so the page puts it back.
    let mut uses = BTreeSet::new();
    let omits = tree.table.lexical && !analysis.engine.has_paper_states();
    for (number, binder) in tree.binders.iter().enumerate().filter(|(_, own)| omits && !tree.node(own.label).implied) {
        let (bound, cell) = (tree.node(binder.label).span, add(CellId::new(number).word(), 0, page)?);
        uses.extend(tree.written_mentions(binder).filter(|span| *span != bound).map(|span| (span, bound, cell)));
    }
    let uses = Rows::of(3, uses.into_iter().map(|(span, bound, cell)| [page.span(span), page.span(bound), cell]));
    let mut endings: Vec<(usize, &str)> = space
        .endings
        .iter()
        .map(|(state, rule)| (state.index() + 1, tree.table.rules[usize::from(*rule)].name))
        .collect();
    endings.sort_unstable();
    endings.dedup();
    let mut rules: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    for rule in tree.table.rules.iter().filter(|rule| !rule.is_case) {
        rules.entry(if rule.kind == RuleKind::Start { "start" } else { rule.name }).or_default().push(text(rule));
    }
    page.rows("uses", &uses)?;
    page.packed("endings", &endings)?;
    page.packed("rules", &rules)?;
    add_graph(graph, &states, graph.nodes.iter().map(|node| harmless(&node.text)).collect(), page)?;
    terms.finish(page)
}

fn text(rule: &Rule) -> String {
    let shown = &rule.shown[0];
    let clauses = if shown.clauses.is_empty() { String::new() } else { format!(" where {}", shown.clauses.join(", ")) };
    format!("{} ⟼ {}{clauses}", shown.left, shown.right)
}

fn add_graph(graph: &Graph, terms: &[Option<usize>], texts: Vec<String>, page: &mut Page) -> io::Result<()> {
    let (mut vertices, mut fans, mut names) = (Rows::new(3), Rows::new(2), Numbering::default());
    for ((node, fan), term) in graph.nodes.iter().zip(&graph.fan_of).zip(terms) {
        vertices.push([*term, node.span.map(|span| page.span(span)), Some(*fan)]);
    }
    for fan in graph.fans.iter() {
        Limits::room_for(fans.bytes())?;
        fans.push(fan.iter().flat_map(|(name, to)| [names.number(&**name), *to]));
    }
    add_graph_fields(graph.name, [&vertices, &fans], &names, &texts, page)
}

pub fn add_blank_states(page: &mut Page) -> io::Result<()> {
    page.rows("uses", &Rows::new(3))?;
    page.packed("endings", &[(); 0])?;
    page.packed("rules", &BTreeMap::<&str, ()>::new())?;
    add_blank_graph("states", page).and_then(|()| Terms::default().finish(page))
}

/// A graph needs a first vertex.
pub fn add_blank_graph(name: &str, page: &mut Page) -> io::Result<()> {
    let (vertices, fans) = (Rows::of(3, [[None, None, Some(0)]]), Rows::of(2, [[0; 0]]));
    add_graph_fields(name, [&vertices, &fans], &[], &["left out at a limit".to_owned()], page)
}

fn add_graph_fields(
    name: &str,
    [vertices, fans]: [&Rows; 2],
    names: &[&str],
    texts: &[String],
    page: &mut Page,
) -> io::Result<()> {
    page.plain(&format!("{name}Vertices"), texts.len());
    page.rows(&format!("{name}.vertices"), vertices)?;
    page.rows(&format!("{name}.fans"), fans)?;
    page.packed(&format!("{name}.names"), &names)?;
    page.packed(&format!("{name}.texts"), &texts)
}
