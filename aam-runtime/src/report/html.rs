//! The report as a page. `page/analysis.js` and `paths.js` describe the data.

use super::page::{Page, Rows, graphs};
use super::{AnalysisReport, Out};
use crate::query::flow_graph::{FlowGraph, Node};
use crate::query::topics::topics;
use crate::query::value_sets::ValueSets;
use crate::query::wording::{self, harmless};
use crate::query::{StepKind, Topic};
use crate::solve::provenance::Target;
use crate::solve::space::Subject;

use crate::syntax::Span;
use crate::{Analysis, Finding, Limits};
use serde_json::json;
use std::collections::BTreeMap;
use std::io;

const SCRIPTS: &[&str] = &[
    include_str!("page/graph.js"),
    include_str!("page/states.js"),
    include_str!("page/paths.js"),
    include_str!("page/analysis.js"),
];

pub fn write(report: &AnalysisReport, out: &mut Out) -> io::Result<()> {
    let (analysis, mut page) = (report.analysis, Page::new(report.analysis.tree()));
    let row = |finding: &Finding| (page.span(finding.span), finding.kind(), finding.rule, finding.sentence());
    let findings: Vec<_> = report.findings.iter().map(row).collect();
    page.packed("findings", &findings)?;
    let (unreached, notes) = report.bounded(|| (analysis.unreached(), analysis.notes()));
    let unreached: Vec<usize> = unreached.into_iter().map(|span| page.span(span)).collect();
    page.packed("unreached", &unreached)?;
    let mut notes: Vec<String> = notes.iter().map(|note| harmless(&note.to_string())).collect();

    // The parts come in the order of their worth. One that meets a limit is left out whole.
    let mut add_part = |add: &mut dyn FnMut(&mut Page) -> io::Result<()>,
                        add_blank: fn(&mut Page) -> io::Result<()>| {
        let (added, is_whole) = report.attempt(|| Limits::poll().map_err(Into::into).and_then(|()| add(&mut page)));
        if is_whole { added } else { add_blank(&mut page) }
    };
    add_part(&mut |page| add_sites(analysis, &mut notes, page), add_blank_sites)?;
    add_part(&mut |page| graphs::add_calls(&analysis.call_graph(), page), |page| {
        graphs::add_blank_graph("calls", page)
    })?;
    let mut add_states = |page: &mut Page| {
        let graph = analysis.state_graph();
        report.truncate(graph.limit().filter(|_| analysis.is_complete()));
        graphs::add_states(&graph, page)
    };
    add_part(&mut add_states, graphs::add_blank_states)?;

    page.plain("notes", notes);
    page.plain("settings", report.settings());
    page.plain("incomplete", report.shortfall());
    page.plain("isExplored", analysis.is_complete());
    page.plain("outcomes", analysis.outcomes());
    page.write(SCRIPTS, out)
}

/// Each expression with its rules and its sets of values, the results, and the graph that holds their paths.
fn add_sites(analysis: &Analysis, notes: &mut Vec<String>, page: &mut Page) -> io::Result<()> {
    let analysis = analysis.with_reads();
    let traced = analysis.traced();
    let mut graph = FlowGraph::new(analysis)?;
    let mut sites: BTreeMap<Span, (Vec<&str>, Vec<_>)> = BTreeMap::new();
    sites.extend(analysis.tree().nodes.iter().map(|node| (node.span, Default::default())));
    for site in analysis.rules() {
        sites.entry(site.span).or_default().0 = site.found;
    }
    let mut all = topics(traced, |_| true);
    if !traced.is_complete() {
        all.extend(topics(analysis, |_| true).into_iter().filter(|((_, topic), _)| *topic != Topic::Returned));
    }
    let mut row = |span: Span, topic: Topic, targets: &[Target]| {
        Limits::room_for(graph.bytes())?;
        let shown = graph.shown(span, topic, targets);
        let ends = targets.iter().map(|target| graph.node(*target)).collect::<Result<Vec<usize>, _>>()?;
        let is_empty = graph.sets.sets[shown.set].is_empty();
        io::Result::Ok((is_empty, (topic.title(), shown.set, ends, shown.stand_ins.to_vec())))
    };
    for ((span, topic), targets) in all {
        let (is_empty, row) = row(span, topic, &targets)?;
        sites.entry(span).or_default().1.extend((!is_empty).then_some(row));
    }
    page.plain("results", json!(row(Span::default(), Topic::Returned, &[Target::Fact(Subject::Result)])?.1));
    let sites: Vec<_> = sites.into_iter().map(|(span, (rules, topics))| (page.span(span), rules, topics)).collect();
    page.packed("sites", &sites)?;
    add_flows(&graph.nodes, &graph.sets, page)?;
    let borrowed = "paths, and the values that compound expressions return, come from the fast engine";
    notes.extend(graph.has_overlay().then(|| borrowed.into()));
    notes.extend((analysis.is_complete() && !traced.is_complete()).then(|| "a limit left some paths untraced".into()));
    Ok(())
}

fn add_blank_sites(page: &mut Page) -> io::Result<()> {
    let mut sets = ValueSets::default();
    page.plain("results", json!([Topic::Returned.title(), sets.of_values(Vec::new()), [], []]));
    page.packed("sites", &json!([]))?;
    add_flows(&[], &sets, page)
}

fn add_flows(nodes: &[Node], sets: &ValueSets, page: &mut Page) -> io::Result<()> {
    let source = &page.tree.source;
    let mut span = |span: Option<Span>| span.map(|span| page.span(span));
    let (mut places, mut inflows, mut runs) = (Rows::new(3), Rows::new(4), Rows::new(2));
    for node in nodes {
        Limits::poll()?;
        let (place, kind) = node.place.unzip();
        places.push([span(place), Some(usize::from(kind == Some(StepKind::Bound))), node.set]);
        inflows.push(node.inflows.iter().flat_map(|own| [own.from, own.only, span(own.at), span(own.binder)]));
    }
    for set in sets.sets.iter() {
        Limits::room_for(runs.bytes())?;
        runs.push(set.runs().into_iter().flat_map(|run| [run.start, run.len()]));
    }
    let mut order: Vec<usize> = (0..sets.values.len()).collect();
    order.sort_by_key(|number| &sets.values[*number].0);
    let mut values: Vec<_> =
        sets.values.iter().map(|(value, _)| (wording::value(source, value), span(value.span), 0)).collect();
    order.into_iter().enumerate().for_each(|(rank, number)| values[number].2 = rank);
    page.plain("culprits", sets.culprits.len());
    page.rows("nodes", &places)?;
    page.rows("inflows", &inflows)?;
    page.rows("sets", &runs)?;
    page.packed("values", &values)
}
