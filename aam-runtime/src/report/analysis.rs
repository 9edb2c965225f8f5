//! An analysis on its way to any format.

use super::message::Palette;
use super::{Advice, Baseline, Section, allowances, buffered, dot, findings, html, json, limit_reached, text};
use crate::query::allowance::Allowance;
use crate::query::wording::count;
use crate::syntax::Span;
use crate::{Analysis, Engine, Finding, Limit};
use std::cell::Cell;
use std::io::{self, Write};

/// The reports of `aam analyze`.
///
/// Writing is bounded by the time and the memory that the analysis left of its [limits](crate::Limits),
/// counted from [`new`](Self::new), and by its alarm. After an analysis that used up its time or was
/// interrupted, it has half a second. A report that meets a limit leaves things out and says so, and
/// is still well formed.
#[must_use]
pub struct AnalysisReport<'a> {
    pub(super) analysis: &'a Analysis,
    /// Of every kind, in the order of the text.
    pub(crate) findings: Vec<Finding>,
    /// How many findings comments and flags have allowed, and how many a baseline has.
    pub(super) allowed: usize,
    pub(super) known: usize,
    pub(super) sections: Vec<Section>,
    pub(crate) palette: Palette,
    pub(crate) advice: Advice<'a>,
    /// Whether JSON has the file's name. One file gives the same bytes under any name.
    pub(crate) names_file: bool,
    /// The command that explains a finding.
    pub(crate) why_command: Option<&'a dyn Fn(&Finding) -> String>,
    allowance: Allowance,
    truncation: Cell<Option<Limit>>,
}

impl<'a> AnalysisReport<'a> {
    /// A report without colour, whose text has what fits on a screen. It has the [dormant](Analysis::dormant_findings)
    /// findings too, and none that a comment `aam: allow(rule)` is for.
    pub fn new(analysis: &'a Analysis) -> Self {
        let allowance = analysis.allowance();
        let (mut findings, refusal) = allowance.spend(|| {
            let mut findings = analysis.findings();
            findings.extend(analysis.dormant_findings());
            findings
        });
        let found = findings.len();
        let needless = allowances::apply(analysis.tree(), &mut findings);
        let allowed = found - findings.len();
        findings.extend(needless.into_iter().filter(|_| analysis.is_complete() && refusal.is_none()));
        findings.sort_by_key(|finding| finding.span);
        AnalysisReport {
            analysis,
            findings,
            allowed,
            known: 0,
            sections: Vec::new(),
            palette: Palette::Plain,
            advice: &limit_reached,
            names_file: false,
            why_command: None,
            allowance,
            truncation: Cell::new(refusal),
        }
    }

    /// The text has these sections in full, and no others. With [`Section::Signatures`], JSON has those too.
    pub fn sections(self, sections: &[Section]) -> Self {
        AnalysisReport { sections: sections.to_vec(), ..self }
    }

    /// It has no findings of this rule.
    pub fn allowing(mut self, rule: &str) -> Self {
        self.allowed += self.findings.extract_if(.., |finding| finding.rule == rule).count();
        self
    }

    /// It has only the findings that are not in a baseline.
    pub fn since(mut self, baseline: &Baseline) -> Self {
        let found = self.findings.len();
        baseline.drop_known(self.analysis.tree(), &mut self.findings);
        AnalysisReport { known: self.known + found - self.findings.len(), ..self }
    }

    /// The findings that it has, of every kind, in the order of the program's text.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Writes a line `file:line:column: kind[rule]: message` for each finding, the gravest first.
    pub fn short(&self, out: impl Write) -> io::Result<()> {
        buffered(out, |out| findings::write_short(self, out))
    }

    /// The text has a terminal's codes for colour.
    pub fn coloured(self) -> Self {
        AnalysisReport { palette: Palette::Coloured, ..self }
    }

    /// Writes it for people.
    pub fn text(&self, out: impl Write) -> io::Result<()> {
        buffered(out, |out| {
            self.bounded(|| text::write(self, out))?;
            self.truncation().map_or(Ok(()), |cut| writeln!(out, "\nINCOMPLETE: {cut}"))
        })
    }

    /// Writes one object, on one line.
    pub fn json(&self, out: impl Write) -> io::Result<()> {
        json::line(self, out)
    }

    /// Writes a page that needs nothing else. Unless it was made for that, the program is analyzed again
    /// for the paths of values and for the state graph.
    pub fn html(&self, out: impl Write) -> io::Result<()> {
        buffered(out, |out| html::write(self, out))
    }

    /// Writes the [call graph](Analysis::call_graph) for Graphviz, and returns how many vertices it has.
    pub fn dot_of_calls(&self, out: impl Write) -> io::Result<usize> {
        buffered(out, |out| dot::write(self, Analysis::call_graph, out))
    }

    /// Writes the [state graph](Analysis::state_graph) for Graphviz, and returns how many vertices it has.
    pub fn dot_of_states(&self, out: impl Write) -> io::Result<usize> {
        buffered(out, |out| dot::write(self, Analysis::state_graph, out))
    }

    /// What has made it leave out something that the analysis found, if anything has.
    pub fn limit(&self) -> Option<Limit> {
        self.truncation.get()
    }

    /// Does some of the work, which ends early at a limit.
    pub(super) fn bounded<R>(&self, work: impl FnOnce() -> R) -> R {
        self.attempt(work).0
    }

    /// Like [`bounded`](Self::bounded), and tells whether the work ended without meeting a limit.
    pub(super) fn attempt<R>(&self, work: impl FnOnce() -> R) -> (R, bool) {
        let (result, refusal) = self.allowance.spend(work);
        self.truncate(refusal);
        (result, refusal.is_none())
    }

    pub(super) fn truncate(&self, limit: Option<Limit>) {
        self.truncation.set(self.limit().or(limit));
    }

    pub(super) fn file(&self) -> &str {
        self.analysis.source().file_name(Span::default())
    }

    pub(super) fn settings(&self) -> String {
        self.settings_with(self.analysis.states())
    }

    /// The fast engine has more states when it keeps their graph.
    pub(super) fn settings_with(&self, states: usize) -> String {
        let engine = match self.analysis.engine {
            Engine::Refined => "refined",
            Engine::Fast => "fast",
            Engine::Widened => "widened",
            Engine::PerState => "per-state",
            Engine::Collecting => "per-state with gc",
        };
        let context = self.analysis.analyzer.context.map_or("a policy of its own".to_owned(), |own| own.to_string());
        format!("{}, {context}, {engine}: {}", self.analysis.tree().table.name, count(states, "state"))
    }

    /// Why the analysis is incomplete, if it is.
    pub(crate) fn cut_short(&self) -> Option<String> {
        self.analysis.limit().map(self.advice)
    }

    /// Why the report leaves things out, if it does.
    pub(crate) fn truncation(&self) -> Option<String> {
        self.limit().map(|limit| format!("the report leaves things out, since {}", (self.advice)(limit)))
    }

    /// Why the analysis is incomplete or the report leaves things out, if either is so.
    pub(super) fn shortfall(&self) -> Option<String> {
        match (self.cut_short(), self.truncation()) {
            (Some(cut), Some(_)) => Some(format!("{cut}; the report also leaves out some of what was found")),
            (cut, truncation) => cut.or(truncation),
        }
    }
}
