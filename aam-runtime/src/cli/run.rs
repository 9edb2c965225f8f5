//! `aam run`.

use super::arguments::{RunFormat, RunOptions};
use super::json::Json;
use super::output::{self, CapturedOutput, ProgramOutput};
use super::terminal::{self, Message, Stream};
use super::{Done, Status, watch};
use crate::query::stuck;
use crate::report::page;
use crate::run::Execution;
use crate::step::clock::unstamp;
use crate::syntax::Tree;
use crate::{Finished, Outcome, Stage};
use std::io::{self, Write};
use std::rc::Rc;

pub(crate) fn run(tree: &Rc<Tree>, options: &RunOptions, out: &mut dyn Write) -> Done {
    let mut execution = Execution::new(tree, options.stage);
    execution.set_limits(options.bounds.limits(options.max_steps));
    execution.runner.seed = options.seed;
    execution.firings = options.stats.then(|| vec![0; tree.table.rules.len()]);
    if options.trace {
        watch::yield_terminal();
    }
    let finished = watch::watched("running", "steps", || match options.format {
        RunFormat::Json => json(&mut execution, options, out),
        RunFormat::Html => page::record(tree, &mut execution, options, out),
        RunFormat::Text => text(&mut execution, options, out),
    })?;
    if options.format == RunFormat::Text {
        conclude(tree, &mut execution, &finished, options, out)?;
    }
    out.flush()?;
    super::statistics::of_run(&execution);
    Ok(match finished.outcome {
        Outcome::Value(_) => Status::Done,
        Outcome::Limit(_) => Status::Limit,
        _ => Status::Failed,
    })
}

/// The time of the current state, at the stage that has one.
pub(crate) fn time(execution: &Execution, stage: Stage) -> String {
    let refinement = execution.refinement.iter().filter(|_| stage == Stage::Timed);
    let calls = refinement.flat_map(|own| own.clock.times[unstamp(own.stamp).1.index()].calls.iter().flatten());
    calls.map(|site| format!("  after the call at {}", execution.runner.heap.tree.position(*site))).collect()
}

/// Each state, with the rule that led to it.
fn trace(execution: &mut Execution, stage: Stage) -> impl Iterator<Item = (u64, &'static str, String)> {
    let mut first = Some(execution.runner.heap.table.rules[0].name);
    std::iter::from_fn(move || {
        let rule = first.take().or_else(|| execution.step().map(|rule| rule.name))?;
        Some((execution.steps, rule, execution.state().to_string() + &time(execution, stage)))
    })
}

fn json(execution: &mut Execution, options: &RunOptions, out: &mut dyn Write) -> io::Result<Finished> {
    execution.runner.console.stream = Some(Box::new(CapturedOutput));
    Json::document(out, |json| {
        if options.trace {
            json.key("trace")?.array(trace(execution, options.stage), |json, (_, rule, state)| {
                json.object(|json| json.key("rule")?.text(rule).and_then(|()| json.key("state")?.text(&state)))
            })?;
        }
        let Finished { outcome, steps, .. } = execution.finish();
        json.key("outcome")?.text(outcome.name())?;
        match &outcome {
            Outcome::Value(value) => json.key("value")?.value(value)?,
            Outcome::Limit(limit) => json.key("limit")?.text(&limit.to_string())?,
            Outcome::Error(error) => json.key("error")?.object(|json| {
                json.key("at")?.text(&error.at.to_string())?;
                json.key("rule")?.text(error.rule)?;
                let source = &execution.runner.heap.tree.source;
                json.key("callers")?
                    .array(&error.callers, |json, span| json.text(&source.position(*span).to_string()))?;
                json.key("message")?.text(&error.message)
            })?,
            Outcome::Named(_) => {}
        }
        json.key("steps")?.scalar(steps)?;
        json.key("output")?.text(&output::take_captured())
    })?;
    Ok(execution.finish())
}

fn text(execution: &mut Execution, options: &RunOptions, out: &mut dyn Write) -> io::Result<Finished> {
    if options.trace {
        let width =
            execution.runner.heap.table.rules.iter().map(|rule| rule.name.chars().count()).max().unwrap_or_default();
        trace(execution, options.stage).try_for_each(|(step, rule, state)| {
            writeln!(out, "{step:>4}  {rule:width$}  {}", terminal::harmless(&state))
        })?;
    } else {
        execution.runner.console.stream = Some(Box::new(ProgramOutput::default()));
    }
    let finished = execution.finish();
    output::take_failure().map_or(Ok(finished), Err)
}

/// Says how a run ended.
fn conclude(
    tree: &Tree,
    execution: &mut Execution,
    finished: &Finished,
    options: &RunOptions,
    out: &mut dyn Write,
) -> io::Result<()> {
    out.write_all(finished.output.as_bytes())?;
    let is_silent = finished.value().is_some_and(|value| value.role == crate::table::ValueRole::Unspecified);
    if execution.runner.console.is_mid_line && finished.value().is_some() && !is_silent {
        writeln!(out)?;
    }
    out.flush()?;
    if execution.runner.console.is_mid_line && finished.value().is_none() {
        terminal::complain("");
    }
    let steps = terminal::count(finished.steps, "step");
    match &finished.outcome {
        Outcome::Value(_) if is_silent => {}
        Outcome::Value(value) => writeln!(out, "{}", terminal::value(&tree.source, value))?,
        Outcome::Error(error) => {
            // A machine with its own reader runs a core language, whose states the user never wrote.
            let is_telling = tree.table.reader().is_none() || options.trace;
            let waiting = |span: &crate::syntax::Span| {
                format!("within {} at {}", terminal::quote(&tree.source, *span), tree.source.position(*span))
            };
            let mut notes = if is_telling { stuck::notes(execution, options.stage as usize) } else { Vec::new() };
            notes.extend(error.callers.iter().filter(|_| tree.table.reader().is_some()).map(waiting));
            let message = Message { id: Some(error.rule), notes, ..Message::error(error.span, &error.message) };
            terminal::complain(&message.render(&tree.source, Stream::Errors));
        }
        Outcome::Limit(limit) => terminal::complain(&terminal::plain_error(
            &format!("the run stopped after {steps}"),
            &options.limit_reached(*limit),
        )),
        Outcome::Named(name) => {
            let span = tree.node(execution.last_label()).span;
            let title = format!("the run ended as `{name}` after {steps}");
            terminal::complain(&Message::error(span, &title).render(&tree.source, Stream::Errors));
        }
    }
    Ok(())
}
