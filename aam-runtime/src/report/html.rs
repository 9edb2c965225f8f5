//! The report as a page. `page/analysis.js`, `paths.js` and `graph.js` describe the data.

use crate::cli::analyze::{Report, severity};
use crate::cli::terminal::{self, harmless};
use crate::query::flows::{Flows, Role};
use crate::query::graphs::{self, Graph};
use crate::query::topics::{Topic, topics, words};
use crate::report::page::{Page, Rows, Terms};
use crate::solve::provenance::Target;
use crate::solve::space::Subject;
use crate::store::numbering::Numbering;
use crate::syntax::Span;
use crate::{Analysis, Finding};
use serde_json::json;
use std::collections::BTreeMap;
use std::io::{self, Write};

const SCRIPTS: &[&str] =
    &[include_str!("page/graph.js"), include_str!("page/paths.js"), include_str!("page/analysis.js")];

pub(crate) fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let Report { analysis, tree, .. } = report;
    let (traced, mut page, mut terms) = (report.traced(), Page::new(tree), Terms::default());
    let mut notes = report.notes();
    let is_traced = std::ptr::eq(traced, analysis);
    notes.extend(
        (!is_traced).then(|| "paths, and the values that expressions return, come from the fast engine".into()),
    );
    notes.extend((analysis.is_complete() && !traced.is_complete()).then(|| "a limit left some paths untraced".into()));
    page.plain("notes", notes.iter().map(|note| harmless(note)).collect::<Vec<_>>());
    page.plain("settings", report.settings());
    page.plain("incomplete", report.cut_short());
    page.plain("outcomes", analysis.outcomes());

    let mut flows = Flows::new(traced);
    add_sites(analysis, traced, &mut flows, &mut page)?;
    add_flows(report, flows, &mut page)?;
    let row = |finding: &Finding| {
        (page.span(finding.span), severity(finding).name(), finding.rule, harmless(&finding.message))
    };
    let findings: Vec<_> = report.findings.iter().map(row).collect();
    page.packed("findings", &findings)?;
    let unreached: Vec<usize> = analysis.unreached().into_iter().map(|span| page.span(span)).collect();
    page.packed("unreached", &unreached)?;

    let calls = add_graph("calls", graphs::calls(analysis), analysis, &mut terms, &mut page)?;
    let states = add_graph("states", graphs::states(analysis), analysis, &mut terms, &mut page)?;
    // The first vertex is no state.
    page.plain("graphSizes", json!({ "calls": calls, "states": states - 1 }));
    page.write(terms, SCRIPTS, out)
}

/// Each expression with its rules and its sets of values, and the results.
fn add_sites(analysis: &Analysis, traced: &Analysis, flows: &mut Flows, page: &mut Page) -> io::Result<()> {
    let mut sites: BTreeMap<Span, (Vec<&str>, Vec<_>)> = BTreeMap::new();
    sites.extend(analysis.space().heap.tree.nodes.iter().map(|node| (node.span, Default::default())));
    for site in analysis.rules() {
        sites.entry(site.span).or_default().0 = site.found;
    }
    // Only the fast engine knows paths and the values of expressions; all else is the engine's own.
    let is_traced = std::ptr::eq(traced, analysis);
    let mut all = topics(traced);
    if !is_traced {
        all.retain(|(_, topic), _| *topic == Topic::Returned);
        all.extend(topics(analysis));
    }
    for ((span, topic), targets) in all {
        let is_own = is_traced || topic == Topic::Returned;
        let set =
            if is_own { flows.set(&targets) } else { flows.sets.number(analysis.values(words(analysis, &targets))) };
        let ends: Vec<usize> = targets.into_iter().map(|target| flows.node(target)).collect();
        sites.entry(span).or_default().1.push((topic.title(), set, ends));
    }
    let result = flows.node(Target::Fact(Subject::Result));
    page.plain("results", json!([Topic::Returned.title(), flows.sets.number(analysis.results()), [result]]));
    let sites: Vec<_> = sites.into_iter().map(|(span, (rules, topics))| (page.span(span), rules, topics)).collect();
    page.packed("sites", &sites)
}

fn add_flows(report: &Report, Flows { nodes, sets, .. }: Flows, page: &mut Page) -> io::Result<()> {
    let mut span = |span: Option<Span>| span.map(|span| page.span(span));
    let (mut places, mut inflows) = (Rows::new(3), Rows::new(4));
    for node in nodes {
        let (place, role) = node.place.unzip();
        places.push([span(place), Some(usize::from(role == Some(Role::Bound))), node.set]);
        inflows.push(node.inflows.iter().flat_map(|own| [own.from, own.only, span(own.at), span(own.binder)]));
    }
    let values = sets.values.iter().map(|(value, _)| (terminal::value(&report.tree.source, value), span(value.span)));
    let values: Vec<_> = values.collect();
    page.plain("culprits", sets.culprits.len());
    page.rows("nodes", &places);
    page.rows("inflows", &inflows);
    page.packed("values", &values)?;
    page.packed("sets", &sets.sets.iter().map(|set| &**set).collect::<Vec<_>>())
}

/// Returns how many vertices it has.
fn add_graph(name: &str, graph: Graph, analysis: &Analysis, terms: &mut Terms, page: &mut Page) -> io::Result<usize> {
    let (mut vertices, mut fans, mut names) = (Rows::new(3), Rows::new(2), Numbering::default());
    for (vertex, fan) in graph.vertices.iter().zip(&graph.fan_of) {
        let term = vertex.state.map(|state| terms.add(analysis.space().heap.term(state), 0, page));
        vertices.push([term, vertex.span.map(|span| page.span(span)), Some(*fan)]);
    }
    for fan in graph.fans.iter() {
        fans.push(fan.iter().flat_map(|(name, to)| [names.number(&**name), *to]));
    }
    let texts: Vec<String> = graph.vertices.iter().map(|vertex| harmless(&vertex.text)).collect();
    page.rows(&format!("{name}.vertices"), &vertices);
    page.rows(&format!("{name}.fans"), &fans);
    page.packed(&format!("{name}.names"), &&*names)?;
    page.packed(&format!("{name}.texts"), &texts)?;
    Ok(texts.len())
}
