//! A graph for Graphviz.

use super::{AnalysisReport, Out};
use crate::query::wording::harmless;
use crate::query::{Edge, Graph};
use crate::store::text::shortened;
use crate::{Analysis, Limits};
use std::io::{self, Write};

const LINE_WIDTH: usize = 160;

/// Graphviz reads escapes and HTML entities in a label.
fn label(lines: &[&str]) -> String {
    let escape = |line: &&str| {
        let line = harmless(&shortened(line, LINE_WIDTH)).replace(['\n', '\t'], " ");
        line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
    };
    format!("\"{}\"", lines.iter().filter(|line| !line.is_empty()).map(escape).collect::<Vec<_>>().join("\\n"))
}

pub fn write(report: &AnalysisReport, draw: fn(&Analysis) -> Graph<'_>, out: &mut Out) -> io::Result<usize> {
    let graph = report.bounded(|| draw(report.analysis));
    report.truncate(graph.limit().filter(|_| report.analysis.is_complete()));
    let title = || {
        let cut = report.shortfall().map(|cut| format!("INCOMPLETE: {cut}")).unwrap_or_default();
        label(&[report.file(), &report.settings_with(graph.analysis.states()), &cut])
    };
    let first_title = title();
    writeln!(out, "digraph {} {{", graph.name)?;
    writeln!(out, "  label={first_title}; labelloc=t;")?;
    writeln!(out, "  node [shape=box, style=rounded, fontname=monospace, fontsize=10];\n  edge [fontsize=10];")?;
    report.bounded(|| {
        for (number, vertex) in graph.vertices().enumerate().take_while(|_| Limits::poll().is_ok()) {
            let shape = if number == 0 { ", shape=plaintext" } else { "" };
            writeln!(out, "  n{number} [label={}{shape}];", label(&[&vertex.state.unwrap_or_default(), vertex.text]))?;
        }
        let mut edges = graph.edges().take_while(|_| Limits::poll().is_ok());
        edges.try_for_each(|Edge { from, to, name }| writeln!(out, "  n{from} -> n{to} [label={}];", label(&[name])))
    })?;
    // Of two labels, Graphviz takes the later.
    if title() != first_title {
        writeln!(out, "  label={};", title())?;
    }
    writeln!(out, "}}").map(|()| graph.vertices().len())
}
