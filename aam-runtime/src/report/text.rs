//! The report for people: a summary, then as many sections as fit on a screen.

use super::findings::{groups, line, ranked};
use super::{AnalysisReport as Report, Out};
use crate::query::FindingKind;
use crate::query::wording::{self, count, harmless};
use crate::store::text::quoted;
use crate::syntax::Span;
use crate::table::{CALLS, ErrorRole};
use crate::{Finding, Limits, Site, Value};
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

const SCREEN_LINES: usize = 40;
/// The lines that name what is left out.
const FOOTER_LINES: usize = 5;
/// The fewest that a finding takes.
const FINDING_LINES: usize = 6;
/// A screen looks for common origins among so many findings.
const GROUPED: usize = 100;
/// If the findings to act on do not all fit in full, so many lines are kept to list them.
const PRESSING_LINES: usize = 14;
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
    /// The likely findings, the definite ones first. Those with one origin are told together.
    Likely,
    /// The mistakes in code that no run reaches.
    Dormant,
    /// The comments that allow a finding which is not there.
    Needless,
    /// The kinds that each procedure is given and returns.
    Signatures,
}

impl Section {
    /// With the words for them on the command line.
    pub(crate) const NAMED: [(&str, Section); 16] = [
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
        ("likely", Section::Likely),
        ("dormant", Section::Dormant),
        ("needless", Section::Needless),
        ("signatures", Section::Signatures),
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
    screen.print(&summary(report, calls, single.len(), &unreached))?;

    let form =
        |span: Span| format!("{}  {}", wording::position(&tree.source, span), wording::quote(&tree.source, span));
    let with_values = |head: String, values: &[Value]| {
        let values: Vec<String> = values.iter().map(|value| wording::value(&tree.source, value)).collect();
        let line = format!("{head}  ->  {}", values.join(" | "));
        if line.chars().count() <= LINE_WIDTH { line } else { format!("{head}{INDENT}{}", values.join(INDENT)) }
    };
    let site = |site: Site<Value>| with_values(form(site.span), &site.found);
    screen.all_findings()?;
    let results = analysis.results();
    screen.list(Section::Results, "results", results.iter().map(|value| wording::value(&tree.source, value)))?;
    let raised = report.findings.iter().filter(|finding| finding.kind() == FindingKind::Raised);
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
    // Nothing is worked out unless it is asked for.
    let signatures =
        std::iter::once_with(|| analysis.signatures()).take(usize::from(screen.room_for(Section::Signatures) > 0));
    screen.list(
        Section::Signatures,
        "signatures",
        signatures.flatten().map(|own| harmless(&format!("{}  {own}", own.at))),
    )?;
    screen.footer()
}

/// How many lines the unreached forms touch, of how many.
fn unreached_lines(report: &Report, unreached: &[Span]) -> String {
    let source = report.analysis.source();
    let (mut touched, mut last) = (0, None);
    for span in unreached {
        let first_line = Some(source.line(*span).start);
        touched += source.slice(*span).lines().count() - usize::from(first_line == last);
        last = Some(source.line(Span { start: span.end - 1, ..*span }).start);
    }
    format!(", on {touched} of {}", count(source.text().lines().count().max(touched), "line"))
}

fn summary(report: &Report, calls: usize, single: usize, unreached: &[Span]) -> String {
    let number = |wanted| report.findings.iter().filter(|finding| finding.kind() == wanted).count();
    let likely = number(FindingKind::Likely);
    let mut findings = match (number(FindingKind::Definite), likely + number(FindingKind::Possible)) {
        (0, 0) => "no findings".to_owned(),
        (definite, possible) => format!("{}, {possible} possible", count(definite, "definite finding")),
    };
    findings.extend((likely > 0).then(|| format!(" ({likely} likely)")));
    if let dormant @ 1.. = number(FindingKind::Dormant) {
        findings = format!(
            "{}; {dormant} dormant",
            findings.replace("no findings", "no findings in the code that is reached")
        );
    }
    let needless = number(FindingKind::Needless);
    findings.extend((needless > 0).then(|| format!("; {}", count(needless, "needless allowance"))));
    findings.extend((report.allowed > 0).then(|| format!("; {} allowed", report.allowed)));
    findings.extend((report.known > 0).then(|| format!("; {} in the baseline", report.known)));
    if let raised @ 1.. = number(FindingKind::Raised) {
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
            let extent = if unreached.is_empty() { String::new() } else { unreached_lines(report, unreached) };
            let (calls, unreached) = (count(calls, "call"), count(unreached.len(), "form"));
            lines.push(format!("{calls} reached, {single} with one target; {unreached} never reached{extent}"));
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
    for (label, rule) in report.analysis.noted().fired.iter() {
        let node = tree.node(label);
        let rules = candidates.entry(node.word.tag()).or_insert_with(|| table.steps_for(node.word.tag()));
        if rules.len() > 1 && rules.contains(&rule) && !node.span.is_empty() {
            let (fired, possible) = forms.entry(node.span).or_default();
            fired.insert(rule);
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

    /// Prints as many of a section's findings as fit with so many lines `kept`, and gives the others.
    fn findings<'f>(&mut self, section: Section, all: Vec<&'f Finding>, kept: usize) -> io::Result<Vec<&'f Finding>> {
        let tried = match self.room_for(section) {
            room if room < FINDING_LINES + kept => 0,
            room => all.len().min(room.max(GROUPED)),
        };
        let joins = self.report.sections.is_empty() || section == Section::Likely;
        let mut groups = groups(self.report, &all[..tried], joins).into_iter().peekable();
        while let Some(group) = groups.peek() {
            let text = format!("\n{}", group.render(self.report));
            let is_late = || self.room_for(section) == usize::MAX && Limits::poll().is_err();
            if text.lines().count() + kept > self.room_for(section) || is_late() {
                break;
            }
            self.print(&text)?;
            groups.next();
        }
        let rest = groups.flat_map(|group| [group.first].into_iter().chain(group.others));
        let rest: Vec<&Finding> = rest.chain(all[tried..].iter().copied()).collect();
        self.left_out.extend((!rest.is_empty()).then_some(section));
        Ok(rest)
    }

    /// The findings, the gravest first. Of those that do not fit, the ones to act on get a line each, and the others a count.
    fn all_findings(&mut self) -> io::Result<()> {
        let report = self.report;
        let of = |kind: FindingKind| ranked(report, |finding| finding.kind() == kind);
        let asks = |section| report.sections.contains(&section);
        let urgent =
            report.findings.iter().filter(|finding| finding.is_likely_mistake() || finding.apart.is_some()).count();
        let kept = if urgent * (FINDING_LINES + 2) > self.room { urgent.min(PRESSING_LINES) + RESULT_LINES } else { 0 };
        let (mut pressing, mut rest) = (Vec::new(), of(FindingKind::Possible));
        if report.sections.is_empty() || asks(Section::Likely) || asks(Section::All) {
            let section = if asks(Section::All) { Section::All } else { Section::Likely };
            pressing = self.findings(section, ranked(report, Finding::is_likely_mistake), kept)?;
        } else {
            self.findings(Section::Definite, of(FindingKind::Definite), 0)?;
            rest.splice(..0, of(FindingKind::Likely));
        }
        pressing.extend(self.findings(Section::Dormant, of(FindingKind::Dormant), kept)?);
        pressing.extend(self.findings(Section::Needless, of(FindingKind::Needless), kept)?);
        let listed = pressing.len().min(self.room.saturating_sub(RESULT_LINES + 1));
        if report.sections.is_empty() && listed > 0 {
            let lines = pressing.iter().take(listed).map(|finding| line(report.analysis.source(), finding));
            self.print(&format!("\n{}", lines.collect::<Vec<String>>().join("\n")))?;
        }
        // Room for the results, if they are few, tells more than one more finding of many.
        let rest = [&pressing[listed..], &self.findings(Section::Possible, rest, RESULT_LINES)?].concat();
        if !report.sections.is_empty() || rest.is_empty() {
            return Ok(());
        }
        let mut counts: BTreeMap<_, usize> = BTreeMap::new();
        rest.iter().for_each(|finding| *counts.entry((finding.kind(), finding.rule)).or_default() += 1);
        let counts: Vec<String> =
            counts.iter().map(|((kind, rule), number)| format!("{number} {kind} {rule}")).collect();
        self.print(&format!("\nnot shown: {}", counts.join(", ")))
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
        let has_flow = |finding: &&Finding| {
            finding.role == ErrorRole::Ordinary && !finding.at_fault.is_empty() && finding.apart.is_none()
        };
        let first = self.report.findings.iter().filter(has_flow);
        first.min_by_key(|finding| finding.kind()).map_or(Ok(()), |finding| {
            writeln!(self.out, "to see how a value gets there: {}", harmless(&why_command(finding)))
        })
    }
}
