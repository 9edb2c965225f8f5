//! `aam analyze`.

use super::arguments::{AnalyzeFormat, AnalyzeOptions, GraphKind};
use super::{Cli, Done, Failure, Status, ahead, hints, input, stopped, terminal, watch};

use crate::report::{AnalysisReport, Baseline, Sarif};
use crate::{Analysis, Finding, Limits};
use std::io::{self, Write};
use std::path::Path;
use std::time::Instant;

/// Graphviz takes minutes to lay out more vertices than this.
const LARGE_GRAPH: usize = 5000;

/// What the work on each file goes by.
struct Task<'a> {
    cli: &'a Cli,
    options: &'a AnalyzeOptions,
    known: Option<Baseline>,
}

/// What the work on some files leaves, beside their reports.
#[derive(Default)]
struct Project {
    statuses: Vec<Status>,
    log: Sarif,
    found: Baseline,
    /// What is still to go to standard error.
    complaints: Vec<String>,
}

impl Project {
    /// Takes in a file whose report has been written.
    fn add(&mut self, own: Project) {
        own.complaints.iter().for_each(|message| terminal::complain(message));
        self.statuses.extend(own.statuses);
        self.log.append(own.log);
        self.found.merge(own.found);
    }
}

fn read_baseline(file: &Path) -> Result<Baseline, Failure> {
    Baseline::parse(input::read(file)?.text()).map_err(|error| {
        Failure::usage(&format!("{} is no baseline: {error}", file.display()), "`--format baseline` writes one")
    })
}

impl Cli {
    /// Refuses a rule for `--allow` that no machine has.
    fn expect_rule(&self, rule: &str) -> Result<(), Failure> {
        let rules = || self.machines.iter().flat_map(|table| table.finding_rules());
        if rules().any(|own| own == rule) {
            return Ok(());
        }
        let help = crate::query::misspellings::closest(rule, rules())
            .map_or("a finding has its rule in brackets".to_owned(), |meant| format!("did you mean `{meant}`?"));
        Err(Failure::usage(&format!("no finding has the rule `{rule}`"), &help))
    }

    pub(crate) fn analyze(&self, options: &AnalyzeOptions, out: &mut dyn Write) -> Done {
        if options.format == AnalyzeFormat::Html && options.files.len() > 1 {
            return Err(Failure::usage("a page shows one program", "give `--format html` one file at a time"));
        }
        let limits = options.analyzer()?.limits;
        options.allow.iter().try_for_each(|rule| self.expect_rule(rule))?;
        let known = options.baseline.as_deref().filter(|_| options.format != AnalyzeFormat::Baseline);
        let known = known.map(read_baseline).transpose()?;
        let (task, mut project) = (Task { cli: self, options, known }, Project::default());
        ahead::in_order(
            &options.files,
            options.jobs,
            limits,
            |index, limits| task.examine_apart(index, limits),
            |(own, report): (Project, Vec<u8>)| {
                out.write_all(&report).and_then(|()| out.flush()).map(|()| project.add(own))
            },
        )?;
        for index in project.statuses.len()..options.files.len() {
            let mut own = Project::default();
            task.examine(index, input::next_file(&options.files[index]), &mut own, out)?;
            out.flush()?;
            project.add(own);
        }
        match options.format {
            AnalyzeFormat::Sarif => project.log.write(out)?,
            AnalyzeFormat::Baseline => project.found.write(out)?,
            _ => {}
        }
        let gravest =
            [Status::BadInput, Status::Failed, Status::Limit].into_iter().find(|own| project.statuses.contains(own));
        Ok(gravest.unwrap_or(Status::Done))
    }
}

impl Task<'_> {
    /// Keeps the report for later. It gives nothing if that could not be written.
    fn examine_apart(&self, index: usize, limits: Limits) -> Option<(Project, Vec<u8>)> {
        let (mut own, mut report) = (Project::default(), Vec::new());
        self.examine(index, limits, &mut own, &mut report).ok().map(|()| (own, report))
    }

    /// Reads one file, analyzes it and reports on it.
    fn examine(&self, index: usize, limits: Limits, own: &mut Project, out: &mut dyn Write) -> Result<(), Failure> {
        let (options, file, started) = (self.options, &self.options.files[index], Instant::now());
        let (machine, interface) = (options.machine.as_deref(), options.open.interface());
        let status = match self.cli.load_within(limits, machine, file, &options.path, interface) {
            Err(Failure::BadInput(message)) => {
                own.complaints.push(message);
                own.log.add_failure(file);
                Status::BadInput
            }
            Err(Failure::Limit(limit)) => {
                stopped::unread(options, file, limit, &mut own.log, out)?;
                own.complaints.push(stopped::unread_message(limit));
                Status::Limit
            }
            tree => {
                let (tree, mut analyzer) = (tree?, options.analyzer()?);
                analyzer.limits.alarm = limits.alarm;
                analyzer.limits.time = analyzer.limits.time.map(|time| time.saturating_sub(started.elapsed()));
                let analyze = || analyzer.analyze_tree(&tree);
                let is_watched = limits.alarm == Some(&watch::ALARM);
                let analysis = if is_watched { watch::watched("analyzing", "states", analyze) } else { analyze() };
                if options.format == AnalyzeFormat::Text && index > 0 {
                    writeln!(out)?;
                }
                let status = self.report(&analysis, file, own, out)?;
                if options.stats {
                    own.complaints.extend(super::statistics::of_analysis(&analysis));
                }
                status
            }
        };
        own.statuses.push(status);
        Ok(())
    }

    fn report(&self, analysis: &Analysis, file: &Path, project: &mut Project, out: &mut dyn Write) -> Done {
        let options = self.options;
        let advice = |limit| options.settings.flow.limit_reached(limit, Some(analysis.engine));
        let why_command = |finding: &Finding| {
            format!("{} --at {} {}", options.why_command(), finding.at, hints::shell_word(&file.to_string_lossy()))
        };
        let report = options.allow.iter().fold(AnalysisReport::new(analysis), |report, rule| report.allowing(rule));
        let mut report = self.known.iter().fold(report, AnalysisReport::since).sections(&options.show);
        report.advice = &advice;
        report.why_command = Some(&why_command);
        (report.palette, report.names_file) = (terminal::palette(io::stdout()), options.files.len() > 1);
        let mut vertices = 0;
        match options.format {
            AnalyzeFormat::Text => report.text(out)?,
            AnalyzeFormat::Json => report.json(out)?,
            AnalyzeFormat::Html => report.html(out)?,
            AnalyzeFormat::Dot if options.graph == GraphKind::Calls => vertices = report.dot_of_calls(out)?,
            AnalyzeFormat::Dot => vertices = report.dot_of_states(out)?,
            AnalyzeFormat::Sarif => project.log.add(&report),
            AnalyzeFormat::Short => report.short(out)?,
            AnalyzeFormat::Baseline => project.found.add(&report),
        }
        let mut warn = |message: &str, help: &str| project.complaints.push(terminal::plain_warning(message, help));
        if vertices > LARGE_GRAPH {
            let message = format!("the graph has {vertices} vertices, which Graphviz is slow to lay out");
            warn(&message, "`--format html` shows a graph of any size");
        }
        if options.format != AnalyzeFormat::Text {
            report.cut_short().inspect(|cut| warn("the analysis is incomplete", cut));
            report.limit().inspect(|limit| warn("the report leaves things out", &hints::limit_reached(*limit)));
        }
        let is_denied = |finding: &Finding| options.deny.iter().any(|kinds| kinds.contains(&finding.kind()));
        Ok(match report.findings().iter().any(is_denied) {
            true => Status::Failed,
            false if analysis.is_complete() && report.limit().is_none() => Status::Done,
            false => Status::Limit,
        })
    }
}
