//! A run as a page. `run.js` describes the data.

use super::{Page, Terms};
use crate::cli::arguments::RunOptions;
use crate::cli::show::{groups, heading, precedence};
use crate::cli::{run, terminal};
use crate::run::Execution;
use crate::run::runner::Stop;
use crate::syntax::Tree;
use crate::{Finished, Outcome};
use serde_json::{Value, json};
use std::io::{self, Write};

/// Without `--max-steps`, a page keeps this many states, or as many as this much work gives.
const STATES: usize = 10_000;
const WORK: usize = 30_000_000;
/// About what one number of a term takes on its way to the page.
const BYTES_A_NUMBER: usize = 128;

pub fn record(
    tree: &Tree,
    execution: &mut Execution,
    options: &RunOptions,
    out: &mut dyn Write,
) -> io::Result<Finished> {
    let (mut page, mut terms, mut states) = (Page::new(tree), Terms::default(), Vec::new());
    let most = options.bounds.limits(None).memory / BYTES_A_NUMBER;
    let (mut printed, mut printed_units) = (0, 0);
    let is_whole = loop {
        let (term, time) = (terms.add(execution.state(), states.len(), &mut page), run::time(execution, options.stage));
        let output = &execution.runner.console.captured;
        printed_units += output[std::mem::replace(&mut printed, output.len())..].encode_utf16().count();
        let (rule, label) = match (execution.step(), &execution.runner.stop) {
            (Some(_), _) => (Some(execution.runner.rule), tree.label(execution.runner.label)),
            (None, Some((Stop::Rule(rule, _), node))) => (Some(*rule), tree.label(*node)),
            (None, _) => (None, None),
        };
        let span = label.map(|label| page.span(tree.node(label).span));
        states.push((term, rule, span, printed_units, time.trim().to_owned()));
        let is_full = terms.size > most || options.max_steps.is_none() && (states.len() == STATES || terms.work > WORK);
        if execution.steps < states.len() as u64 || is_full {
            break execution.steps < states.len() as u64;
        }
    };
    let finished = execution.finish();
    let steps = terminal::count(finished.steps, "step");
    let outcome = match &finished.outcome {
        Outcome::Value(value) => format!("returns {} after {steps}", terminal::value(&tree.source, value)),
        Outcome::Named(name) => format!("ends as {name} after {steps}"),
        Outcome::Error(error) => format!("fails at {} after {steps}: {}", error.at, error.message),
        Outcome::Limit(limit) => format!("stopped after {steps}: {}", options.limit_reached(*limit)),
    };
    let cut = (!is_whole).then(|| {
        let flag =
            if terms.size > most { "a larger --max-memory".into() } else { format!("--max-steps {}", finished.steps) };
        format!("this page has only the first {} states; for all of them, run with {flag}", states.len())
    });
    let row = |(number, rule): (usize, &crate::table::Rule)| {
        let shown = &rule.shown[options.stage as usize];
        let clauses = (!shown.clauses.is_empty()).then(|| format!("where {}", shown.clauses.join(", ")));
        let conditions: Vec<String> = clauses.into_iter().chain(precedence(tree.table, rule).map(Into::into)).collect();
        let is_case = rule.is_case && number > 0;
        json!([number, heading(rule), shown.left, is_case, shown.right, conditions.join(" "), rule.summary])
    };
    page.plain("settings", format!("{}, {:?}", tree.table.name, options.stage).to_lowercase());
    page.plain("outcome", terminal::harmless(&outcome));
    page.plain("incomplete", cut);
    page.plain("rules", groups(tree.table).into_iter().flatten().map(row).collect::<Value>());
    page.packed("output", &terminal::harmless(&finished.output))?;
    page.packed("states", &states)?;
    page.write(terms, &[include_str!("run.js")], out)?;
    Ok(finished)
}
