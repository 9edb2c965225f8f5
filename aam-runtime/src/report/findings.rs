//! Findings for people: their order, what is said beside each, and those that share a cause.

use super::message::Message;
use super::{AnalysisReport, Out};
use crate::Finding;
use crate::query::wording::{harmless, position, quote};
use crate::query::{FindingKind, Origin};
use crate::store::text::shortened;
use crate::syntax::{Source, Span};
use annotate_snippets::Level;
use std::io::{self, Write};

/// So many stops of a value on its way to a warning are listed, and so many other findings with its origin.
const LISTED: usize = 6;
const VALUE_WIDTH: usize = 100;

impl Finding {
    /// Its message on one line. That of a program's own error may be empty.
    pub(crate) fn sentence(&self) -> String {
        match harmless(&self.message).replace('\n', " ") {
            blank if blank.trim().is_empty() => self.rule.replace('_', " "),
            message => message,
        }
    }
}

/// The findings of some kinds, the gravest first.
pub fn ranked<'r>(report: &'r AnalysisReport, is_wanted: impl Fn(&Finding) -> bool) -> Vec<&'r Finding> {
    let mut findings: Vec<&Finding> = report.findings.iter().filter(|finding| is_wanted(finding)).collect();
    findings.sort_by_key(|finding| finding.kind());
    findings
}

pub fn line(source: &Source, finding: &Finding) -> String {
    let (file, at) = (harmless(source.file_name(finding.span)), &finding.at);
    format!("{file}:{}:{}: {}[{}]: {}", at.line, at.column, finding.kind(), finding.rule, finding.sentence())
}

pub fn write_short(report: &AnalysisReport, out: &mut Out) -> io::Result<()> {
    ranked(report, |_| true).iter().try_for_each(|finding| writeln!(out, "{}", line(report.analysis.source(), finding)))
}

/// A finding, and the later ones whose values are made at the same places.
pub struct Group<'f> {
    pub first: &'f Finding,
    origins: Vec<Origin<'f>>,
    pub others: Vec<&'f Finding>,
}

/// Unless it `joins` them, each finding is a group by itself.
pub fn groups<'f>(report: &AnalysisReport, findings: &[&'f Finding], joins: bool) -> Vec<Group<'f>> {
    let (mut groups, mut numbers) = (Vec::<Group>::new(), rustc_hash::FxHashMap::default());
    for (first, origins) in findings.iter().zip(report.analysis.origins(findings)) {
        let places: Vec<Span> = origins.iter().map(|origin| origin.span).collect();
        // A warning is told with the way that its value takes, which is its own.
        let may_join = joins && !places.is_empty() && !first.is_warning;
        match may_join.then(|| *numbers.entry(places).or_insert(groups.len())).and_then(|number| groups.get_mut(number))
        {
            Some(group) => group.others.push(first),
            None => groups.push(Group { first, origins, others: Vec::new() }),
        }
    }
    groups
}

impl Group<'_> {
    pub fn render(&self, report: &AnalysisReport) -> String {
        let (source, finding) = (report.analysis.source(), self.first);
        let place = |span: Span| format!("{} at {}", quote(source, span), position(source, span));
        let listed = |lines: Vec<String>| {
            let more = (lines.len() > LISTED).then(|| format!("and {} more", lines.len() - LISTED));
            lines.into_iter().take(LISTED).chain(more)
        };
        let origin = |Origin { value, span, way }: &Origin| {
            let shown = shortened(&value.to_string(), VALUE_WIDTH);
            let origin = match &value.text {
                Some(text) if source.slice(*span) == &**text => {
                    format!("{shown} is written at {}", position(source, *span))
                }
                None if value.at.is_some() => format!("the {} comes from {}", value.kind, place(*span)),
                _ => format!("{shown} comes from {}", place(*span)),
            };
            [origin].into_iter().chain(listed(
                way.iter().filter(|_| finding.is_warning).map(|stop| format!("it passes {}", place(*stop))).collect(),
            ))
        };
        let call = finding.call.map(|call| format!("it fails whenever the call {} leads here", place(call)));
        let others =
            self.others.iter().map(|other| format!("from the same origin, at {}: {}", other.at, other.message));
        let message = Message {
            level: if finding.kind() == FindingKind::Definite && !finding.is_warning {
                Level::ERROR
            } else {
                Level::WARNING
            },
            id: Some(finding.rule),
            label: match (finding.kind(), finding.is_warning) {
                (FindingKind::Definite, false) => "definite: fails whenever it is reached",
                (FindingKind::Definite, true) => "definite: happens whenever it is reached",
                (FindingKind::Dormant, _) => "dormant: never reached, and would fail",
                (FindingKind::Needless, _) => "needless",
                (_, false) if finding.is_likely => "likely: may fail",
                (_, true) if finding.is_likely => "likely: may happen",
                (_, false) => "possible: may fail",
                (_, true) => "possible: may happen",
            },
            notes: call
                .into_iter()
                .chain(self.origins.iter().flat_map(origin))
                .chain(listed(others.collect()))
                .collect(),
            ..Message::error(finding.span, &finding.message)
        };
        message.render(source, report.palette)
    }
}
