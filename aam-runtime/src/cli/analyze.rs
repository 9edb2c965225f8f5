//! `aam analyze`.

use super::arguments::{AnalyzeOptions, Format, limit_reached};
use super::json::Json;
use super::{Done, Status, terminal};
use crate::syntax::Tree;
use crate::{Analysis, Engine, Value};
use std::io::{self, Write};
use std::rc::Rc;

pub(super) fn analyze(tree: &Rc<Tree>, options: &AnalyzeOptions, out: &mut dyn Write) -> Done {
    let analysis = options.settings.analyzer(None)?.analyze_tree(tree);
    match options.format {
        Format::Json => json(&analysis, out)?,
        Format::Text => text(tree, &analysis, options, out)?,
    }
    Ok(if analysis.is_complete() { Status::Done } else { Status::Limit })
}

fn json(analysis: &Analysis, out: &mut dyn Write) -> io::Result<()> {
    Json::document(out, |json| {
        json.key("complete")?.scalar(analysis.is_complete())?;
        analysis.limit().iter().try_for_each(|limit| json.key("limit")?.text(&limit.to_string()))?;
        json.key("states")?.scalar(analysis.states())?;
        json.key("outcomes")?.array(analysis.outcomes(), |json, outcome| json.text(outcome))?;
        json.key("results")?.values(&analysis.results())?;
        json.key("calls")?.object(|json| {
            analysis.calls().iter().try_for_each(|site| json.key(&site.at.to_string())?.values(&site.found))
        })?;
        json.key("bindings")?.object(|json| {
            analysis
                .bindings()
                .iter()
                .try_for_each(|binding| json.key(&format!("{}@{}", binding.name, binding.at))?.values(&binding.values))
        })?;
        json.key("seconds")?.scalar(analysis.duration().as_secs_f64())
    })
}

fn text(tree: &Tree, analysis: &Analysis, options: &AnalyzeOptions, out: &mut dyn Write) -> io::Result<()> {
    let source = &tree.source;
    let list = |out: &mut dyn Write, values: &[Value]| {
        values.iter().try_for_each(|value| writeln!(out, "      {}", terminal::value(source, value)))
    };
    let engine = match analysis.engine {
        Engine::Fast => "fast",
        Engine::Widened => "widened",
        Engine::PerState => "per-state",
        Engine::Collecting => "per-state with gc",
    };
    writeln!(
        out,
        "{}, {}, {engine}: {}",
        tree.table.name,
        options.settings.context,
        terminal::count(analysis.states(), "state")
    )?;
    if let Some(limit) = analysis.limit() {
        writeln!(out, "INCOMPLETE, so what follows is no guarantee: {}", limit_reached(limit))?;
    }
    match analysis.outcomes().as_slice() {
        [] if analysis.is_complete() => writeln!(out, "\nThe program never ends.")?,
        [] => {}
        outcomes => writeln!(out, "\nmay end in: {}", outcomes.join(", "))?,
    }
    let results = analysis.results();
    if !results.is_empty() {
        writeln!(out, "\nresults")?;
        list(out, &results)?;
    }
    for (index, error) in analysis.errors().iter().enumerate() {
        let heading = if index == 0 { "\nerrors\n" } else { "" };
        writeln!(
            out,
            "{heading}  {}  {}\n      {}",
            error.at,
            terminal::quote(source, error.span),
            terminal::harmless(&error.message)
        )?;
    }
    for name in tree.table.facts {
        for (index, site) in analysis.facts(name).iter().enumerate() {
            if index == 0 {
                writeln!(out, "\n{name}")?;
            }
            writeln!(out, "  {}  {}", site.at, terminal::quote(source, site.span))?;
            list(out, &site.found)?;
        }
    }
    for (index, binding) in analysis.bindings().iter().enumerate() {
        writeln!(
            out,
            "{}  {}  {}",
            if index == 0 { "\nbindings\n" } else { "" },
            binding.at,
            terminal::harmless(&binding.name)
        )?;
        list(out, &binding.values)?;
    }
    Ok(())
}
