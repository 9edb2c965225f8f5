//! The findings as SARIF 2.1.0, for code review tools.

use super::{AnalysisReport, buffered};
use crate::query::wording::harmless;
use crate::query::{Origin, Severity};
use crate::syntax::{Source, Span};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

/// One SARIF 2.1.0 log, with the findings of any number of programs.
#[derive(Default, Debug)]
pub struct Sarif {
    rules: BTreeMap<&'static str, &'static str>,
    results: Vec<Value>,
    notifications: Vec<Value>,
    has_failed: bool,
}

fn uri(path: &str) -> String {
    let encoded = path.bytes().map(|byte| match byte {
        _ if byte == std::path::MAIN_SEPARATOR as u8 => "/".to_owned(),
        b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' | b'/' | b'-' | b'.' | b'_' | b'~' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    });
    let encoded: String = encoded.collect();
    if Path::new(path).is_absolute() { format!("file:///{}", encoded.trim_start_matches('/')) } else { encoded }
}

/// SARIF reads braces as placeholders and `[…](…)` as a link.
fn message(text: &str) -> Value {
    let text = harmless(text).replace('{', "{{").replace('}', "}}");
    let escaped = || text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    json!({ "text": if text.contains("](") { escaped() } else { text.clone() } })
}

fn location(source: &Source, span: Span) -> Value {
    let span = source.head(span);
    let (start, end) = (source.start(span), source.start(Span { start: span.end, end: span.end }));
    json!({
        "artifactLocation": { "uri": uri(source.file_name(span)) },
        "region": { "startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column },
    })
}

impl Sarif {
    /// A log of no programs yet.
    pub fn new() -> Sarif {
        Sarif::default()
    }

    fn notify(&mut self, level: &str, file: &str, text: &str) {
        let place = json!({ "physicalLocation": { "artifactLocation": { "uri": uri(file) } } });
        self.notifications.push(json!({ "level": level, "message": message(text), "locations": [place] }));
        self.has_failed |= level == "error";
    }

    pub(crate) fn add_failure(&mut self, file: &Path) {
        self.notify("error", &file.to_string_lossy(), "this file could not be read as a program");
    }

    pub(crate) fn add_stopped(&mut self, file: &Path, reason: &str) {
        self.notify("error", &file.to_string_lossy(), &format!("the analysis is incomplete: {reason}"));
    }

    /// Adds a program's findings and notes. The name of its [source](Source) is taken for a path.
    pub fn add(&mut self, report: &AnalysisReport) {
        let (analysis, source) = (report.analysis, report.analysis.source());
        if let Some(cut) = report.cut_short() {
            self.notify("error", report.file(), &format!("the analysis is incomplete: {cut}"));
        }
        let findings: Vec<_> = report.findings.iter().collect();
        let (notes, origins) = report.bounded(|| (analysis.notes(), analysis.origins(&findings)));
        notes.iter().for_each(|note| self.notify("warning", report.file(), &note.to_string()));
        report.truncation().inspect(|cut| self.notify("error", report.file(), cut));
        for (finding, origins) in findings.iter().zip(origins) {
            let rule = analysis.tree().table.rules.iter().find(|rule| rule.name == finding.rule);
            self.rules.insert(finding.rule, rule.map_or("", |rule| rule.summary));
            let level = match finding.severity() {
                Severity::Definite => "error",
                Severity::Possible => "warning",
                Severity::Raised => "note",
            };
            let related = origins.iter().enumerate().map(|(id, Origin { value, span, .. })| {
                let text = message(&format!("{value} is made here"));
                json!({ "id": id, "physicalLocation": location(source, *span), "message": text })
            });
            self.results.push(json!({
                "ruleId": finding.rule,
                "level": level,
                "message": message(&finding.message),
                "locations": [{ "physicalLocation": location(source, finding.span) }],
                "relatedLocations": related.collect::<Vec<_>>(),
                "properties": { "certainty": finding.certainty },
            }));
        }
    }

    /// Writes the log.
    pub fn write(&self, out: impl Write) -> io::Result<()> {
        let rules = self.rules.iter().map(|(name, summary)| {
            let description = if summary.is_empty() { name.replace('_', " ") } else { (*summary).to_owned() };
            json!({ "id": name, "shortDescription": message(&description) })
        });
        let driver = json!({ "name": "aam", "version": env!("CARGO_PKG_VERSION"), "rules": rules.collect::<Vec<_>>() });
        let run = json!({
            "tool": { "driver": driver },
            "columnKind": "unicodeCodePoints",
            "invocations": [{ "executionSuccessful": !self.has_failed, "toolExecutionNotifications": self.notifications }],
            "results": self.results,
        });
        let schema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
        buffered(out, |out| writeln!(out, "{:#}", json!({ "$schema": schema, "version": "2.1.0", "runs": [run] })))
    }
}
