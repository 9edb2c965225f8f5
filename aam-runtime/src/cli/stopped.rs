//! What the command says when a limit leaves it no result: the work was still reading, or would not stop.

use super::arguments::{AnalyzeFormat, AnalyzeOptions, Command, Format, RunFormat};
use super::watchdog::ALARM;
use super::{Failure, Status, hints, output, terminal, watch};
use crate::Limit;
use crate::report::Sarif;
use serde_json::{Value, json};
use std::io::{self, Write};
use std::path::Path;

/// The last words of a command that the watchdog ends.
pub fn last_words(command: Option<&Command>, limit: Limit) -> Status {
    watch::clear_progress();
    if let Some(error) = output::take_failure() {
        return Failure::Output(error).report();
    }
    let is_unwritten = output::take_over();
    let title = if is_unwritten { "the work was stopped" } else { "the output is cut short" };
    terminal::complain(&terminal::plain_error(title, &hints::limit_reached(limit)));
    let mut out = io::BufWriter::new(io::stdout());
    let written = command.filter(|_| is_unwritten).map_or(Ok(()), |command| document(command, limit, &mut out));
    written.and_then(|()| out.flush()).map_or_else(|error| Failure::Output(error).report(), |()| Status::Limit)
}

pub fn unread_message(limit: Limit) -> String {
    terminal::plain_error("the program was not read to its end", &hints::limit_reached(limit))
}

/// A script that asked for JSON or SARIF gets it, with nothing found.
pub fn document(command: &Command, limit: Limit, out: &mut dyn Write) -> io::Result<()> {
    let name = limit.to_string();
    let document = match command {
        Command::Run(options) if options.format == RunFormat::Json => {
            json!({ "outcome": "limit", "limit": name, "steps": ALARM.progress(), "output": output::take_captured() })
        }
        Command::Analyze(options) if options.format == AnalyzeFormat::Json => {
            empty_analysis(options, &output::file(), limit)
        }
        Command::Analyze(options) if options.format == AnalyzeFormat::Sarif => {
            let mut log = Sarif::new();
            options.files.iter().for_each(|file| log.add_stopped(file, &hints::limit_reached(limit)));
            return log.write(out);
        }
        Command::Why(options) if options.format == Format::Json => {
            json!({ "complete": false, "limit": name, "values": [], "others": [] })
        }
        Command::Check(options) if options.format == Format::Json => {
            json!({ "verdict": "limit", "message": hints::limit_reached(limit) })
        }
        _ => return Ok(()),
    };
    writeln!(out, "{document}")
}

/// The report on one file of `analyze` that a limit kept from being read.
pub fn unread(
    options: &AnalyzeOptions,
    file: &Path,
    limit: Limit,
    log: &mut Sarif,
    out: &mut dyn Write,
) -> io::Result<()> {
    match options.format {
        AnalyzeFormat::Json => writeln!(out, "{}", empty_analysis(options, file, limit))?,
        AnalyzeFormat::Sarif => log.add_stopped(file, &hints::limit_reached(limit)),
        AnalyzeFormat::Text
        | AnalyzeFormat::Short
        | AnalyzeFormat::Baseline
        | AnalyzeFormat::Html
        | AnalyzeFormat::Dot => {}
    }
    out.flush()
}

fn empty_analysis(options: &AnalyzeOptions, file: &Path, limit: Limit) -> Value {
    let mut report = json!({
        "complete": false, "limit": limit.to_string(), "notes": [], "refinement": "none",
        "states": ALARM.progress(), "outcomes": [],
        "results": [], "calls": {}, "single_target": [], "bindings": {}, "findings": [], "unreached": [],
        "dormant": [], "needless": [], "allowed": 0, "in_baseline": 0,
        "rules": {}, "facts": {}, "seconds": 0.0,
    });
    if options.files.len() > 1 {
        report["file"] = file.to_string_lossy().into();
    }
    report
}
