//! A graph for Graphviz.

use crate::cli::analyze::Report;
use crate::cli::arguments::GraphKind;
use crate::cli::terminal::{complain, harmless, plain_warning, shortened};
use crate::query::graphs;
use std::io::{self, Write};

const LINE_WIDTH: usize = 160;
/// Graphviz takes minutes to lay out more vertices than this.
const LARGE: usize = 5000;

/// Graphviz reads escapes and HTML entities in a label.
fn label(lines: &[&str]) -> String {
    let escape = |line: &&str| {
        let line = harmless(&shortened(line, LINE_WIDTH)).replace(['\n', '\t'], " ");
        line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
    };
    format!("\"{}\"", lines.iter().filter(|line| !line.is_empty()).map(escape).collect::<Vec<_>>().join("\\n"))
}

pub(crate) fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let (name, graph) = match report.options.graph {
        GraphKind::States => ("states", graphs::states(&report.analysis)),
        GraphKind::Calls => ("calls", graphs::calls(&report.analysis)),
    };
    if graph.vertices.len() > LARGE {
        let message = format!("the graph has {} vertices, which Graphviz is slow to lay out", graph.vertices.len());
        complain(&plain_warning(&message, "`--format html` shows a graph of any size"));
    }
    let cut = report.cut_short().map(|cut| format!("INCOMPLETE: {cut}")).unwrap_or_default();
    writeln!(out, "digraph {name} {{")?;
    writeln!(out, "  label={}; labelloc=t;", label(&[report.file(), &report.settings(), &cut]))?;
    writeln!(out, "  node [shape=box, style=rounded, fontname=monospace, fontsize=10];\n  edge [fontsize=10];")?;
    for (number, vertex) in graph.vertices.iter().enumerate() {
        let state = vertex.state.map(|state| report.analysis.space().heap.term(state).to_string()).unwrap_or_default();
        let shape = if number == 0 { ", shape=plaintext" } else { "" };
        writeln!(out, "  n{number} [label={}{shape}];", label(&[&state, &vertex.text]))?;
    }
    for (from, fan) in graph.fan_of.iter().enumerate() {
        for (name, to) in &graph.fans[*fan] {
            writeln!(out, "  n{from} -> n{to} [label={}];", label(&[name]))?;
        }
    }
    writeln!(out, "}}")
}
