//! The report as a page. `page/analysis.js` describes the data.

use super::graphs::{self, Graph};
use super::{Report, severity};
use crate::analysis::provenance::Target;
use crate::cli::arguments::Severity;
use crate::cli::flows::{Flows, Topic, topics, words};
use crate::cli::page::{Page, Terms};
use crate::cli::terminal;
use crate::syntax::Span;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::{self, Write};

const SCRIPTS: &[&str] =
    &[include_str!("../page/graph.js"), include_str!("../page/paths.js"), include_str!("../page/analysis.js")];

pub(super) fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let Report { analysis, tree, .. } = report;
    let (traced, mut page) = (report.traced(), Page::new(tree));
    let mut flows = Flows::new(traced);
    let mut sites: BTreeMap<Span, (Vec<&str>, Vec<Value>)> = BTreeMap::new();
    sites.extend(tree.nodes.iter().map(|node| (node.span, Default::default())));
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
        sites.entry(span).or_default().1.push(json!([topic.title(), set, ends]));
    }
    let result = flows.node(Target::Fact(crate::analysis::space::Subject::Result));
    let results = json!(["may return", flows.sets.number(analysis.results()), [result]]);
    let sites: Vec<Value> =
        sites.into_iter().map(|(span, (rules, topics))| json!([page.span(span), rules, topics])).collect();
    let findings = report.findings.iter().map(|finding| {
        let severity = match severity(finding) {
            Severity::Definite => "definite",
            Severity::Possible => "possible",
            Severity::Raised => "raised",
        };
        json!([page.span(finding.span), severity, finding.rule, terminal::harmless(&finding.message)])
    });
    let findings: Vec<Value> = findings.collect();
    let mut terms = Terms::default();
    let mut graph = |Graph { vertices, fans, fan_of }, page: &mut Page| {
        let vertex = |vertex: &graphs::Vertex| {
            let term = vertex.state.map(|state| terms.add(analysis.space().heap.term(state), 0, page));
            json!([term, terminal::harmless(&vertex.text), vertex.span.map(|span| page.span(span))])
        };
        json!({ "vertices": vertices.iter().map(vertex).collect::<Vec<_>>(), "fans": fans, "fanOf": fan_of })
    };
    let (calls, states) = (graph(graphs::calls(analysis), &mut page), graph(graphs::states(analysis), &mut page));
    let mut optional = |span: Option<Span>| span.map(|span| page.span(span));
    let nodes = flows.nodes.iter().map(|node| {
        let inflows =
            node.inflows.iter().map(|own| json!([own.from, own.only, optional(own.at), optional(own.binder)]));
        let inflows: Vec<Value> = inflows.collect();
        json!([optional(node.place.map(|(span, _)| span)), node.place.map(|(_, role)| role), node.set, inflows])
    });
    let nodes: Vec<Value> = nodes.collect();
    let values =
        flows.sets.values.iter().map(|value| json!([terminal::value(&tree.source, value), optional(value.span)]));
    let values: Vec<Value> = values.collect();
    let mut notes = report.notes();
    notes.extend(
        (!is_traced).then(|| "paths, and the values that expressions return, come from the fast engine".into()),
    );
    notes.extend((analysis.is_complete() && !traced.is_complete()).then(|| "a limit left some paths untraced".into()));
    let fields = [
        ("settings", report.settings().into()),
        ("incomplete", report.cut_short().into()),
        ("notes", notes.into()),
        ("outcomes", analysis.outcomes().into()),
        ("results", results),
        ("unreached", analysis.unreached().into_iter().map(|span| page.span(span)).collect()),
        ("sets", flows.sets.sets.iter().map(|set| Value::from(&**set)).collect()),
        ("values", values.into()),
        ("nodes", nodes.into()),
        ("sites", sites.into()),
        ("findings", findings.into()),
        ("calls", calls),
        ("states", states),
    ];
    page.write(terms, fields, SCRIPTS, out)
}
