//! A run on its way to any format.

use super::message::{Message, Palette};
use super::{Advice, buffered, json, limit_reached, page};
use crate::query::stuck::why_stuck;
use crate::query::wording::{count, harmless, quote, value};
use crate::run::Execution;
use crate::step::clock::unstamp;
use crate::syntax::Span;
use crate::table::ValueRole;
use crate::{Finished, Machine, Outcome, Run, Stage, Warning};
use annotate_snippets::Level;
use serde::ser::{SerializeMap, Serializer};
use std::io::{self, Write};

/// The reports of `aam run`. Each takes the run from where it is to its end, and returns how that was.
#[must_use]
pub struct RunReport<'a> {
    pub(crate) execution: &'a mut Execution,
    pub(super) stage: Stage,
    pub(crate) has_trace: bool,
    pub(crate) palette: Palette,
    pub(crate) advice: Advice<'a>,
    /// Gives what the program has printed, if that went elsewhere than to the run's own console.
    pub(crate) take_output: Option<fn() -> String>,
}

struct TracedState {
    step: u64,
    /// The rule that led to it.
    rule: &'static str,
    state: String,
}

json::objects!([] own: TracedState { rule: own.rule, state: own.state });

impl<'a> RunReport<'a> {
    /// A report without colour or trace.
    pub fn new<M: Machine>(run: &'a mut Run<M>) -> Self {
        RunReport::of(&mut run.execution, run.stage)
    }

    pub(crate) fn of(execution: &'a mut Execution, stage: Stage) -> Self {
        let palette = Palette::Plain;
        RunReport { execution, stage, has_trace: false, palette, advice: &limit_reached, take_output: None }
    }

    /// Text and JSON have each state, with the rule that led to it.
    pub fn traced(self) -> Self {
        RunReport { has_trace: true, ..self }
    }

    /// The text has a terminal's codes for colour.
    pub fn coloured(self) -> Self {
        RunReport { palette: Palette::Coloured, ..self }
    }

    /// Writes what the program prints, and then its value or what went wrong.
    pub fn text(mut self, out: impl Write) -> io::Result<Finished> {
        buffered(out, |out| {
            let finished = self.play(out)?;
            self.write_result(&finished, out)?;
            self.complaints(&finished).iter().try_for_each(|complaint| writeln!(out, "{complaint}"))?;
            Ok(finished)
        })
    }

    /// Writes one object, on one line.
    pub fn json(mut self, out: impl Write) -> io::Result<Finished> {
        buffered(out, |out| {
            let mut serializer = serde_json::Serializer::new(&mut *out);
            let mut object = serializer.serialize_map(None)?;
            if self.has_trace {
                object.serialize_entry("trace", &json::list(self.trace()))?;
            }
            let mut finished = self.execution.finish();
            finished.output.extend(self.take_output.map(|take| take()));
            json::add_ending(&mut object, &finished)?;
            object.end()?;
            writeln!(out).map(|()| finished)
        })
    }

    /// Writes a page that steps through the states. It keeps them all if the run has a limit on steps, and
    /// otherwise the first 10,000.
    pub fn html(mut self, out: impl Write) -> io::Result<Finished> {
        buffered(out, |out| page::record(&mut self, out))
    }

    /// The time of the current state, at the stage that has one.
    pub(super) fn time(&self) -> String {
        let refinement = self.execution.refinement.iter().filter(|_| self.stage == Stage::Timed);
        let calls = refinement.flat_map(|own| own.clock.times[unstamp(own.stamp).1.index()].calls.iter().flatten());
        calls.map(|site| format!("  after the call at {}", self.execution.runner.heap.tree.position(*site))).collect()
    }

    fn trace(&mut self) -> impl Iterator<Item = TracedState> {
        let runner = &self.execution.runner;
        let latest = if self.execution.steps == 0 { 0 } else { usize::from(runner.rule) };
        let mut first = Some(runner.heap.table.rules[latest].name);
        std::iter::from_fn(move || {
            let rule = first.take().or_else(|| self.execution.step().map(|rule| rule.name))?;
            let state = self.execution.state().to_string() + &self.time();
            Some(TracedState { step: self.execution.steps, rule, state })
        })
    }

    /// Runs to the end, and writes any trace on the way.
    pub(crate) fn play(&mut self, out: &mut dyn Write) -> io::Result<Finished> {
        if self.has_trace {
            let rules = self.execution.runner.heap.table.rules;
            let width = rules.iter().map(|rule| rule.name.chars().count()).max().unwrap_or_default();
            for TracedState { step, rule, state } in self.trace() {
                writeln!(out, "{step:>4}  {rule:width$}  {}", harmless(&state))?;
            }
        }
        Ok(self.execution.finish())
    }

    /// Writes what the program has printed to its console, and its value if that is worth telling.
    pub(crate) fn write_result(&self, finished: &Finished, out: &mut dyn Write) -> io::Result<()> {
        let runner = &self.execution.runner;
        out.write_all(finished.output.as_bytes())?;
        let Some(result) = finished.value().filter(|own| own.role != ValueRole::Unspecified) else { return Ok(()) };
        let gap = if runner.console.is_mid_line { "\n" } else { "" };
        writeln!(out, "{gap}{}", value(&runner.heap.tree.source, result))
    }

    /// The warnings of a run, and why it has no value.
    pub(crate) fn complaints(&mut self, finished: &Finished) -> Vec<String> {
        let source = &self.execution.runner.heap.tree.source;
        let warning = |own: &Warning| {
            let notes = Vec::from_iter((own.count > 1).then(|| format!("this happened {} times", own.count)));
            Message { level: Level::WARNING, id: Some(own.rule), notes, ..Message::error(own.span, &own.message) }
                .render(source, self.palette)
        };
        let mut all: Vec<String> = finished.warnings.iter().map(warning).collect();
        all.extend(self.failure(finished));
        if let Some(first) = all.first_mut().filter(|_| self.execution.runner.console.is_mid_line) {
            first.insert(0, '\n');
        }
        all
    }

    fn failure(&mut self, finished: &Finished) -> Option<String> {
        let (tree, steps) = (self.execution.runner.heap.tree.clone(), count(finished.steps, "step"));
        Some(match &finished.outcome {
            Outcome::Value(_) => return None,
            Outcome::Error(error) => {
                // A machine with its own reader runs a core language, whose states the user never wrote.
                let has_reader = tree.table.reader().is_some();
                let stuck = (!has_reader || self.has_trace).then(|| why_stuck(self.execution, self.stage)).flatten();
                let mut notes = stuck.map(|stuck| stuck.notes()).unwrap_or_default();
                let waiting =
                    |span: &Span| format!("within {} at {}", quote(&tree.source, *span), tree.source.position(*span));
                notes.extend(error.callers.iter().filter(|_| has_reader).map(waiting));
                Message { id: Some(error.rule), notes, ..Message::error(error.span, &error.message) }
                    .render(&tree.source, self.palette)
            }
            Outcome::Limit(limit) => {
                self.palette.unplaced(Level::ERROR, &format!("the run stopped after {steps}"), &(self.advice)(*limit))
            }
            Outcome::Named(name) => {
                let (span, title) =
                    (tree.node(self.execution.last_label()).span, format!("the run ended as `{name}` after {steps}"));
                Message::error(span, &title).render(&tree.source, self.palette)
            }
        })
    }
}
