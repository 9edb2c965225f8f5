//! A run as a page. `run.js` describes the data.

use super::{Page, Terms};
use crate::query::allowance::Allowance;
use crate::query::wording::{count, harmless, value};
use crate::report::RunReport;
use crate::report::table::{groups, heading, precedence};
use crate::run::runner::Stop;
use crate::{Finished, Outcome};
use serde_json::{Value, json};
use std::io::{self, Write};

/// Without `--max-steps`, a page keeps this many states, or as many as this much work gives.
const STATES: usize = 10_000;
const WORK: usize = 30_000_000;
/// If a limit leaves no time to write the states, the page has this many.
const FEWEST_STATES: usize = 20;

pub fn record(report: &mut RunReport, out: &mut dyn Write) -> io::Result<Finished> {
    let (tree, limits) = (report.execution.runner.heap.tree.clone(), report.execution.limits);
    let (mut page, mut terms, mut states) = (Page::new(&tree), Terms::default(), Vec::new());
    let (mut printed, mut printed_units, mut collections) = (0, 0, 0);
    let is_whole = loop {
        let earlier = std::mem::replace(&mut collections, report.execution.runner.heap.collections());
        let term = terms.add_step(report.execution.state(), states.len(), collections != earlier, &mut page);
        let time = report.time();
        let execution = &mut *report.execution;
        let steps = execution.steps;
        let output = &execution.runner.console.captured;
        printed_units +=
            String::from_utf8_lossy(&output[std::mem::replace(&mut printed, output.len())..]).encode_utf16().count();
        let (rule, label) = match (execution.step(), &execution.runner.stop) {
            (Some(_), _) => (Some(execution.runner.rule), tree.label(execution.runner.label)),
            (None, Some((Stop::Rule(rule, _), node))) => (Some(*rule), tree.label(*node)),
            (None, _) => (None, None),
        };
        let span = label.map(|label| page.span(tree.node(label).span));
        states.push((term, rule, span, printed_units, time.trim().to_owned()));
        let is_long = limits.steps == u64::MAX && (states.len() == STATES || terms.work > WORK);
        if execution.steps == steps || terms.bytes() > limits.memory || is_long {
            break execution.steps == steps;
        }
    };
    let finished = report.execution.finish();
    let steps = count(finished.steps, "step");
    let outcome = match &finished.outcome {
        Outcome::Value(result) => format!("returns {} after {steps}", value(&tree.source, result)),
        Outcome::Named(name) => format!("ends as {name} after {steps}"),
        Outcome::Error(error) => format!("fails at {} after {steps}: {}", error.at, error.message),
        Outcome::Limit(limit) => format!("stopped after {steps}: {}", (report.advice)(*limit)),
    };
    let mut cut = (!is_whole).then(|| {
        let is_full = terms.bytes() > limits.memory;
        let flag = if is_full { "a larger --max-memory".into() } else { format!("--max-steps {}", finished.steps) };
        format!("this page has only the first {} states; for all of them, run with {flag}", states.len())
    });
    let mut add_states = |count: usize, output: &str| {
        page.packed("output", &harmless(output))?;
        page.packed("states", &&states[..count])?;
        terms.finish_before(count, &mut page)
    };
    let allowance = Allowance::after(limits, report.execution.started.elapsed(), 0, report.execution.cut_short());
    match allowance.spend(|| add_states(states.len(), &finished.output)) {
        (added, None) => added?,
        (_, Some(limit)) => {
            let count = states.len().min(FEWEST_STATES);
            // A character takes at most three bytes for each of its units.
            add_states(count, &finished.output[..finished.output.floor_char_boundary(3 * states[count - 1].3)])?;
            cut = Some(format!("this page has only the first {count} states, since {}", (report.advice)(limit)));
        }
    }
    let row = |(number, rule): (usize, &crate::table::Rule)| {
        let shown = &rule.shown[report.stage as usize];
        let clauses = (!shown.clauses.is_empty()).then(|| format!("where {}", shown.clauses.join(", ")));
        let conditions: Vec<String> = clauses.into_iter().chain(precedence(rule).map(Into::into)).collect();
        let is_case = rule.is_case && number > 0;
        json!([number, heading(rule), shown.left, is_case, shown.right, conditions.join(" "), rule.summary])
    };
    page.plain("settings", format!("{}, {:?}", tree.table.name, report.stage).to_lowercase());
    let warnings = finished.warnings.iter().map(|warning| format!("; warns at {}: {}", warning.at, warning.message));
    page.plain("outcome", harmless(&[outcome].into_iter().chain(warnings).collect::<String>()));
    page.plain("incomplete", cut);
    page.plain("rules", groups(tree.table).into_iter().flatten().map(row).collect::<Value>());
    page.write(&[include_str!("run.js")], out)?;
    Ok(finished)
}
