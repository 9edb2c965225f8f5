//! `--stats`. It goes to standard error, so it can go with any format.

use super::terminal;
use crate::Analysis;
use crate::run::Execution;
use std::fmt::Display;

fn section(title: &str, rows: impl IntoIterator<Item = (impl Display, impl Display)>) -> Option<String> {
    let rows: String = rows.into_iter().map(|(count, name)| format!("\n{count:>12}  {name}")).collect();
    (!rows.is_empty()).then(|| terminal::harmless(&format!("{title}{rows}")).to_string())
}

pub(crate) fn of_analysis(analysis: &Analysis) -> impl Iterator<Item = String> {
    let (statistics, time) = (analysis.statistics(), format!("in {:.3?}", analysis.duration()));
    let sections = [
        section(&time, statistics.counts.iter().map(|(name, count)| (count, name))),
        section("firings", statistics.firings.iter().map(|(name, count)| (count, name))),
        section("largest sets", statistics.largest),
    ];
    sections.into_iter().flatten()
}

pub(crate) fn of_run(execution: &Execution) {
    let names = execution.runner.heap.table.rules.iter().map(|rule| rule.name);
    let mut firings: Vec<_> = execution.firings.iter().flatten().zip(names).filter(|(count, _)| **count > 0).collect();
    firings.sort_by_key(|(count, _)| std::cmp::Reverse(**count));
    section("firings", firings).inspect(|text| terminal::complain(text));
}
