//! `aam check --random`.

use super::arguments::{CheckOptions, Format};
use super::json::Json;
use super::{Done, Failure, Status, terminal, watch};
use crate::table::Table;
use crate::trust::random::Search;
use std::io::Write;

pub(crate) fn check(table: &'static Table, count: usize, options: &CheckOptions, out: &mut dyn Write) -> Done {
    let mut search = Search::new(table, count);
    (search.seed, search.overall) = (options.seed, crate::Limits::default().alarm(&watch::ALARM));
    search.limits.steps = options.max_steps.unwrap_or(search.limits.steps);
    search.limits.states = options.settings.flow.max_states.unwrap_or(search.limits.states);
    search.limits.memory =
        search.limits.memory.min(options.settings.flow.in_context(crate::Context::Zero).limits.memory);
    let tally = match watch::watched("checking", "programs", || search.soundness()) {
        Ok(tally) => tally,
        Err(failure) => {
            if failure.program.is_none() && failure.tested < count {
                return Err(Failure::usage(&failure.reason, ""));
            }
            match options.format {
                Format::Text => failure.to_string().lines().enumerate().try_for_each(|(index, line)| {
                    writeln!(out, "{}{}", if index == 0 { "missed: " } else { "" }, terminal::harmless(line))
                })?,
                Format::Json => Json::document(out, |json| {
                    json.key("verdict")?.text("missed")?;
                    json.key("programs")?.scalar(failure.tested)?;
                    failure.program.iter().try_for_each(|program| json.key("program")?.text(program))?;
                    json.key("message")?.text(&failure.reason)
                })?,
            }
            return Ok(Status::Failed);
        }
    };
    let (status, verdict) = if tally.programs == count && tally.is_conclusive() {
        (Status::Done, "covered")
    } else {
        (Status::Limit, "limit")
    };
    if options.format == Format::Json {
        Json::document(out, |json| {
            json.key("verdict")?.text(verdict)?;
            json.key("programs")?.scalar(tally.programs)?;
            json.key("cut_short")?.scalar(tally.cut_short)?;
            json.key("analyses")?.scalar(tally.analyses)?;
            json.key("incomplete")?.scalar(tally.incomplete)?;
            json.key("rules")?.array(&tally.rules, |json, (rule, count)| {
                json.object(|json| {
                    json.key("rule")?.text(rule)?;
                    json.key("fired")?.scalar(*count)
                })
            })
        })?;
        return Ok(status);
    }
    let programs = terminal::count(tally.programs, "program");
    let which = match tally.incomplete {
        0 => "and the analyses cover them",
        _ if tally.is_conclusive() => "and the analyses that ended cover them",
        _ => "but most analyses did not end, and were not checked",
    };
    let stop = watch::ALARM.limit().filter(|_| tally.programs < count);
    let end = stop.map(|limit| format!("; then {}", super::hints::limit_reached(limit))).unwrap_or_default();
    writeln!(out, "{verdict}: the stages agree on {programs}, {which}{end}")?;
    let (runs, analyses) = (terminal::count(tally.cut_short, "run"), tally.analyses);
    writeln!(out, "limits cut short {runs}, and left {} of {analyses} analyses unchecked", tally.incomplete)?;
    writeln!(
        out,
        "{}",
        if tally.cut_short + tally.incomplete > 0 { "raise them with --max-steps and --max-states\n" } else { "" }
    )?;
    tally.rules.iter().try_for_each(|(rule, count)| writeln!(out, "{count:>9}  {rule}"))?;
    match tally.unfired().len() {
        0 => writeln!(out, "\nevery rule fired")?,
        unfired => writeln!(out, "\n{} never fired", terminal::count(unfired, "rule"))?,
    }
    Ok(status)
}
