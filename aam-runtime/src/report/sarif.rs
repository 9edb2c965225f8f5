//! The findings as SARIF 2.1.0, for code review tools.

use super::allowances::NEEDLESS;
use super::baseline::{entries, normalized};
use super::{AnalysisReport, buffered};
use crate::query::wording::harmless;
use crate::query::{FindingKind, Origin};
use crate::syntax::{Source, Span};
use crate::table::Table;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

/// One SARIF 2.1.0 log, with the findings of any number of programs.
#[derive(Default, Debug)]
pub struct Sarif {
    rules: BTreeMap<&'static str, Value>,
    results: Vec<Value>,
    notifications: Vec<Value>,
    has_failed: bool,
}

fn uri(path: &str) -> String {
    let path = &normalized(path);
    let encoded = path.bytes().map(|byte| match byte {
        b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' | b'/' | b'-' | b'.' | b'_' | b'~' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    });
    let encoded: String = encoded.collect();
    if Path::new(path).is_absolute() { format!("file:///{}", encoded.trim_start_matches('/')) } else { encoded }
}

/// SARIF reads braces as placeholders.
fn literal(text: &str) -> String {
    harmless(text).replace('{', "{{").replace('}', "}}")
}

/// In a message with `[…](…)`, it reads that as a link.
fn escaped(text: &str) -> String {
    literal(text).replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]")
}

fn message(text: &str) -> Value {
    json!({ "text": if text.contains("](") { escaped(text) } else { literal(text) } })
}

fn made_here(value: &crate::Value) -> String {
    format!("{} is made here", crate::store::text::quoted(&value.to_string()))
}

/// FNV-1a. A review tool stores fingerprints, so this must not change with a platform or a release.
fn stable_hash(texts: &[&str]) -> u64 {
    let bytes = texts.iter().flat_map(|text| text.bytes().filter(|byte| *byte != b' ').chain([0]));
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

/// What a review tool says of a rule.
fn descriptor(table: &Table, name: &str) -> Value {
    let rule = table.rules.iter().find(|rule| rule.name == name);
    let short = rule
        .map(|rule| rule.summary)
        .filter(|summary| !summary.is_empty())
        .map_or(name.replace('_', " "), str::to_owned);
    let full = match rule {
        Some(rule) => format!(
            "The machine `{}` may take the rule `{name}`: {} => {}",
            table.name, rule.shown[0].left, rule.shown[0].right
        ),
        None if name == NEEDLESS => "A comment allows a finding that is not there.".to_owned(),
        None => format!("The machine `{}` may come to a state from which no rule leads on.", table.name),
    };
    let help = match name {
        NEEDLESS => "Remove the rule from the comment.".to_owned(),
        _ => format!(
            "An error fails whenever it is reached. A warning may be a false alarm: `aam why --at LINE:COL FILE` shows how each value gets there, and a comment `aam: allow({name})` on or above the line accepts it."
        ),
    };
    json!({ "id": name, "name": name, "shortDescription": message(&short), "fullDescription": message(&full), "help": message(&help) })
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

    pub(crate) fn append(&mut self, later: Sarif) {
        later.rules.into_iter().for_each(|(name, rule)| _ = self.rules.entry(name).or_insert(rule));
        self.results.extend(later.results);
        self.notifications.extend(later.notifications);
        self.has_failed |= later.has_failed;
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
        let mut seen: BTreeMap<u64, usize> = BTreeMap::new();
        for ((finding, origins), entry) in findings.iter().zip(origins).zip(entries(analysis.tree(), &report.findings))
        {
            self.rules.entry(finding.rule).or_insert_with(|| descriptor(analysis.tree().table, finding.rule));
            let level = match finding.kind() {
                FindingKind::Definite => "error",
                FindingKind::Likely | FindingKind::Possible | FindingKind::Dormant => "warning",
                FindingKind::Raised | FindingKind::Needless => "note",
            };
            let made = origins.iter().map(|Origin { value, span, .. }| (*span, made_here(value)));
            let related: Vec<(Span, String)> =
                made.chain(finding.call.map(|call| (call, "this call leads to it".to_owned()))).collect();
            let placed = |span: Span, text: &str| json!({ "physicalLocation": location(source, span), "message": message(text) });
            let mut said = message(&finding.sentence());
            if !related.is_empty() {
                let link = |(id, (_, text)): (usize, &(Span, String))| format!("[{}]({id})", escaped(text));
                let links: Vec<String> = related.iter().enumerate().map(link).collect();
                said["text"] = format!("{}\n{}", escaped(&finding.sentence()), links.join("\n")).into();
            }
            let related = related.iter().enumerate().map(|(id, (span, text))| {
                json!({ "id": id, "physicalLocation": location(source, *span), "message": message(text) })
            });
            let flow = |Origin { value, span, way }: &Origin| {
                let passes = way.iter().map(|stop| placed(*stop, "it passes here"));
                let stops = [placed(*span, &made_here(value))]
                    .into_iter()
                    .chain(passes)
                    .chain([placed(finding.span, &finding.sentence())]);
                json!({ "threadFlows": [{ "locations": stops.map(|stop| json!({ "location": stop })).collect::<Vec<_>>() }] })
            };
            let hash = stable_hash(&[&entry.rule, &entry.within, &entry.form]);
            let occurrence =
                seen.entry(hash ^ stable_hash(&[&entry.file])).and_modify(|count| *count += 1).or_insert(1);
            let mut result = json!({
                "ruleId": finding.rule,
                "level": level,
                "message": said,
                "locations": [{ "physicalLocation": location(source, finding.span) }],
                "relatedLocations": related.collect::<Vec<_>>(),
                "partialFingerprints": { "primaryLocationLineHash": format!("{hash:016x}:{occurrence}") },
                "properties": { "certainty": finding.certainty, "likely": finding.is_likely, "kind": finding.kind() },
            });
            if !origins.is_empty() {
                result["codeFlows"] = origins.iter().map(flow).collect();
            }
            self.results.push(result);
        }
    }

    /// Writes the log.
    pub fn write(&self, out: impl Write) -> io::Result<()> {
        let rules = self.rules.values();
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
