//! The report for people: a summary, then as many sections as fit on a screen.

use super::message::Message;
use super::{AnalysisReport as Report, Out};
use crate::query::wording::{self, count, harmless};
use crate::query::{Origin, Severity};
use crate::store::text::{quoted, shortened};
use crate::syntax::Span;
use crate::table::{CALLS, ErrorRole};
use crate::{Finding, Limits, Site, Value};
use annotate_snippets::Level;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

const SCREEN_LINES: usize = 40;
/// The lines that name what is left out.
const FOOTER_LINES: usize = 3;
/// The fewest that a finding takes.
const FINDING_LINES: usize = 6;
/// So many stops of a value on its way to a warning are listed.
const WAY_SHOWN: usize = 6;
const RESULT_LINES: usize = 4;
const LINE_WIDTH: usize = 100;
const INDENT: &str = "\n      ";

/// A section of an analysis as text.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Section {
    /// The definite findings, with the offending values and where they were made.
    Definite,
    /// The same for the possible findings.
    Possible,
    /// The errors that the program raises itself.
    Raised,
    /// The values that the program may return.
    Results,
    /// The largest expressions that no run evaluates.
    Unreached,
    /// What may be applied at each application.
    Calls,
    /// The calls with one possible callee.
    SingleTarget,
    /// The values of each variable.
    Bindings,
    /// What rules note with `record`.
    Facts,
    /// For each form that several rules could start on, those that do.
    Choices,
    /// All the rules that may fire at each form.
    Rules,
    /// Every section.
    All,
}

impl Section {
    /// With the words for them on the command line.
    pub(crate) const NAMED: [(&str, Section); 12] = [
        ("definite", Section::Definite),
        ("possible", Section::Possible),
        ("raised", Section::Raised),
        ("results", Section::Results),
        ("unreached", Section::Unreached),
        ("calls", Section::Calls),
        ("single-target", Section::SingleTarget),
        ("bindings", Section::Bindings),
        ("facts", Section::Facts),
        ("choices", Section::Choices),
        ("rules", Section::Rules),
        ("all", Section::All),
    ];
}

struct Screen<'a> {
    report: &'a Report<'a>,
    out: &'a mut dyn Write,
    room: usize,
    left_out: Vec<Section>,
}

pub fn write(report: &Report, out: &mut Out) -> io::Result<()> {
    let (analysis, tree) = (report.analysis, report.analysis.tree());
    let (mut calls, unreached) = (0, analysis.unreached());
    let single: Vec<_> = analysis
        .recorded(CALLS)
        .inspect(|_| calls += 1)
        .filter(|site| analysis.single_target(site).is_some())
        .collect();
    let mut screen = Screen { report, out, room: SCREEN_LINES - FOOTER_LINES, left_out: Vec::new() };
    screen.print(&summary(report, calls, single.len(), unreached.len()))?;

    let form =
        |span: Span| format!("{}  {}", wording::position(&tree.source, span), wording::quote(&tree.source, span));
    let with_values = |head: String, values: &[Value]| {
        let values: Vec<String> = values.iter().map(|value| wording::value(&tree.source, value)).collect();
        let line = format!("{head}  ->  {}", values.join(" | "));
        if line.chars().count() <= LINE_WIDTH { line } else { format!("{head}{INDENT}{}", values.join(INDENT)) }
    };
    let site = |site: Site<Value>| with_values(form(site.span), &site.found);
    screen.findings(Section::Definite, Severity::Definite)?;
    screen.findings(Section::Possible, Severity::Possible)?;
    let results = analysis.results();
    screen.list(Section::Results, "results", results.iter().map(|value| wording::value(&tree.source, value)))?;
    let raised = report.findings.iter().filter(|finding| finding.severity() == Severity::Raised);
    screen.list(Section::Raised, "errors that the program raises itself", raised.map(|finding| form(finding.span)))?;
    for (fact, name) in
        (0..).zip(tree.table.facts).filter(|(fact, _)| *fact != CALLS && Some(*fact) != tree.table.assumptions)
    {
        screen.list(Section::Facts, name, analysis.recorded(fact).map(site))?;
    }
    let choices = choices(report).into_iter().map(|(span, choice)| format!("{}  ->  {choice}", form(span)));
    // In text syntax most choices only tell the shapes of a form apart, so they come only when asked for.
    if tree.table.text.is_none() || !report.sections.is_empty() {
        screen.list(Section::Choices, "forms with a choice of rules", choices)?;
    }
    screen.list(Section::Unreached, "never reached", unreached.into_iter().map(form))?;
    screen.list(Section::Calls, "calls", analysis.recorded(CALLS).map(site))?;
    let bindings = analysis.each_binding();
    let bindings =
        bindings.map(|own| with_values(harmless(&format!("{}  {}", own.at, quoted(&own.name))), &own.values));
    screen.list(Section::Bindings, "bindings", bindings)?;
    // These repeat or swamp the sections above, so they come only when asked for.
    screen.room = 0;
    screen.list(Section::SingleTarget, "calls with one target", single.into_iter().map(site))?;
    let rules = analysis.rules().into_iter().map(|own| format!("{}  ->  {}", form(own.span), own.found.join(", ")));
    screen.list(Section::Rules, "rules that may fire", rules)?;
    screen.footer()
}

fn summary(report: &Report, calls: usize, single: usize, unreached: usize) -> String {
    let number = |wanted| report.findings.iter().filter(|finding| finding.severity() == wanted).count();
    let mut findings = match (number(Severity::Definite), number(Severity::Possible)) {
        (0, 0) => "no findings".to_owned(),
        (definite, possible) => format!("{}, {possible} possible", count(definite, "definite finding")),
    };
    if let raised @ 1.. = number(Severity::Raised) {
        findings += &format!("; {} raised by the program", count(raised, "error"));
    }
    if !report.analysis.is_complete() || report.limit().is_some() {
        findings += " so far";
    }
    let mut lines = vec![report.palette.bold(&format!("{}: {findings}", harmless(report.file()))), report.settings()];
    let outcomes = report.analysis.outcomes().join(", ");
    match report.cut_short() {
        Some(cut) => lines.push(format!("INCOMPLETE, so what follows is no guarantee: {cut}")),
        // The counts would be too low.
        None if Limits::poll().is_err() => {}
        None => {
            let (calls, unreached) = (count(calls, "call"), count(unreached, "form"));
            lines.push(format!("{calls} reached, {single} with one target; {unreached} never reached"));
            lines.extend(outcomes.is_empty().then(|| "The program never ends.".to_owned()));
        }
    }
    lines.extend((!outcomes.is_empty()).then(|| format!("may end in: {outcomes}")));
    lines.extend(report.analysis.notes().iter().map(|note| format!("note: {}", harmless(&note.to_string()))));
    lines.join("\n")
}

/// For each form that several rules could start on, which of them do.
fn choices(report: &Report) -> Vec<(Span, String)> {
    let (tree, table) = (report.analysis.tree(), report.analysis.tree().table);
    let mut candidates = BTreeMap::new();
    let mut forms: BTreeMap<Span, (BTreeSet<u16>, BTreeSet<u16>)> = BTreeMap::new();
    for (label, rule) in &report.analysis.noted().fired {
        let node = tree.node(*label);
        let rules = candidates.entry(node.word.tag()).or_insert_with(|| table.steps_for(node.word.tag()));
        if rules.len() > 1 && rules.contains(rule) && !node.span.is_empty() {
            let (fired, possible) = forms.entry(node.span).or_default();
            fired.insert(*rule);
            possible.extend(rules.iter());
        }
    }
    let names = |rules: &BTreeSet<u16>| {
        rules.iter().map(|rule| table.rules[usize::from(*rule)].name).collect::<Vec<_>>().join(" or ")
    };
    let choice = |(fired, possible): (BTreeSet<u16>, BTreeSet<u16>)| match &possible - &fired {
        never if never.is_empty() || !report.analysis.is_complete() => names(&fired),
        never => format!("always {}, never {}", names(&fired), names(&never)),
    };
    forms.into_iter().map(|(span, rules)| (span, choice(rules))).collect()
}

impl Screen<'_> {
    fn print(&mut self, text: &str) -> io::Result<()> {
        self.room = self.room.saturating_sub(text.lines().count());
        writeln!(self.out, "{text}")
    }

    /// How many lines a section may take.
    fn room_for(&self, section: Section) -> usize {
        match self.report.sections.as_slice() {
            [] => self.room,
            asked if asked.contains(&section) || asked.contains(&Section::All) => usize::MAX,
            _ => 0,
        }
    }

    /// Prints a section whole, or not at all.
    fn list(&mut self, section: Section, title: &str, entries: impl Iterator<Item = String>) -> io::Result<()> {
        let room = self.room_for(section);
        let (mut lines, mut heading) = (2, Some(format!("\n{}", self.report.palette.bold(title))));
        let mut print = |screen: &mut Self, entry: String| {
            heading.take().into_iter().chain([format!("  {entry}")]).try_for_each(|text| screen.print(&text))
        };
        let mut held = Vec::new();
        for entry in entries.take_while(|_| Limits::poll().is_ok()) {
            lines += entry.lines().count();
            if lines > room {
                self.left_out.push(section);
                return Ok(());
            }
            // A section that was asked for may be larger than memory.
            if room == usize::MAX { print(self, entry)? } else { held.push(entry) }
        }
        held.into_iter().try_for_each(|entry| print(self, entry))
    }

    fn findings(&mut self, section: Section, wanted: Severity) -> io::Result<()> {
        let report = self.report;
        let all: Vec<&Finding> = report.findings.iter().filter(|finding| finding.severity() == wanted).collect();
        // Room for the results, if they are few, tells more than one more finding of many.
        let kept = if wanted == Severity::Possible { RESULT_LINES } else { 0 };
        let tried = all.len().min(self.room_for(section).saturating_sub(kept) / FINDING_LINES);
        let mut shown = 0;
        for (finding, origins) in all.iter().zip(report.analysis.origins(&all[..tried])) {
            let source = report.analysis.source();
            let note = |Origin { value, span, way }: &Origin| {
                let (maker, at) = (wording::quote(source, *span), wording::position(source, *span));
                let shown = shortened(&value.to_string(), LINE_WIDTH);
                let origin = match &value.text {
                    Some(text) if source.slice(*span) == &**text => format!("{shown} is written at {at}"),
                    None if value.at.is_some() => format!("the {} comes from {maker} at {at}", value.kind),
                    _ => format!("{shown} comes from {maker} at {at}"),
                };
                let stop = |span: &Span| {
                    format!("it passes {} at {}", wording::quote(source, *span), wording::position(source, *span))
                };
                let more = (way.len() > WAY_SHOWN).then(|| format!("and {} more", way.len() - WAY_SHOWN));
                [origin].into_iter().chain(way.iter().take(WAY_SHOWN).map(stop)).chain(more).collect::<Vec<_>>()
            };
            let is_definite = wanted == Severity::Definite;
            let message = Message {
                level: if is_definite { Level::ERROR } else { Level::WARNING },
                id: Some(finding.rule),
                label: match (is_definite, finding.is_warning) {
                    (true, false) => "definite: fails whenever it is reached",
                    (false, false) => "possible: may fail",
                    (true, true) => "definite: happens whenever it is reached",
                    (false, true) => "possible: may happen",
                },
                notes: origins.iter().flat_map(note).collect(),
                ..Message::error(finding.span, &finding.message)
            };
            let text = format!("\n{}", message.render(source, report.palette));
            let is_late = || self.room_for(section) == usize::MAX && Limits::poll().is_err();
            if text.lines().count() + kept > self.room_for(section) || is_late() {
                break;
            }
            self.print(&text)?;
            shown += 1;
        }
        self.left_out.extend((shown < all.len()).then_some(section));
        Ok(())
    }

    fn footer(mut self) -> io::Result<()> {
        if self.left_out.is_empty() || !self.report.sections.is_empty() {
            return Ok(());
        }
        self.left_out.dedup();
        let names: Vec<&str> = self.left_out.iter().map(|section| Section::NAMED[*section as usize].0).collect();
        let Some(why_command) = self.report.why_command else {
            return writeln!(self.out, "\nmore in the sections {}", names.join(", "));
        };
        writeln!(self.out, "\nmore with --show {}", names.join(","))?;
        let has_flow = |finding: &&Finding| finding.role == ErrorRole::Ordinary && !finding.values.is_empty();
        let first = self.report.findings.iter().filter(has_flow);
        first.min_by_key(|finding| finding.severity()).map_or(Ok(()), |finding| {
            writeln!(self.out, "to see how a value gets there: {}", harmless(&why_command(finding)))
        })
    }
}
