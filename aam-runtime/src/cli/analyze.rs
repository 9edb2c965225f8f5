//! `aam analyze`.

use super::arguments::{AnalyzeFormat, AnalyzeOptions, GraphKind};
use super::{Cli, Done, Failure, Status, hints, terminal, watch};

use crate::report::{AnalysisReport, Baseline, Sarif};
use crate::{Analysis, Engine, Finding};
use std::io::{self, Write};
use std::path::Path;

/// Graphviz takes minutes to lay out more vertices than this.
const LARGE_GRAPH: usize = 5000;

/// What the reports on all the files share.
#[derive(Default)]
struct Project {
    log: Sarif,
    /// The baseline that is read, and the one that is written.
    known: Option<Baseline>,
    found: Baseline,
}

fn read_baseline(file: &Path) -> Result<Baseline, Failure> {
    Baseline::parse(super::input::read(file)?.text()).map_err(|error| {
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
        // What the report will need is kept from the start, which saves analyzing again.
        let mut analyzer = options.settings.analyzer(None)?;
        let is_page = options.format == AnalyzeFormat::Html;
        analyzer.keeps_graph = is_page || options.format == AnalyzeFormat::Dot && options.graph == GraphKind::States;
        analyzer.keeps_provenance = is_page && analyzer.effective_engine() == Engine::Fast;
        analyzer.keeps_reads = is_page;
        options.allow.iter().try_for_each(|rule| self.expect_rule(rule))?;
        let known = options
            .baseline
            .as_deref()
            .filter(|_| options.format != AnalyzeFormat::Baseline)
            .map(read_baseline)
            .transpose()?;
        let (mut statuses, mut project) = (Vec::new(), Project { known, ..Project::default() });
        for file in &options.files {
            let tree = match self.load_file(options.machine.as_deref(), file, &options.path, options.open.interface()) {
                Err(Failure::BadInput(message)) => {
                    out.flush()?;
                    terminal::complain(&message);
                    project.log.add_failure(file);
                    statuses.push(Status::BadInput);
                    continue;
                }
                Err(Failure::Limit(limit)) => {
                    super::stopped::unread(options, file, limit, &mut project.log, out)?;
                    statuses.push(Failure::Limit(limit).report());
                    continue;
                }
                tree => tree?,
            };
            let analysis = watch::watched("analyzing", "states", || analyzer.analyze_tree(&tree));
            if options.format == AnalyzeFormat::Text && !statuses.is_empty() {
                writeln!(out)?;
            }
            statuses.push(report(&analysis, file, options, &mut project, out)?);
            if options.stats {
                super::statistics::of_analysis(&analysis);
            }
        }
        match options.format {
            AnalyzeFormat::Sarif => project.log.write(out)?,
            AnalyzeFormat::Baseline => project.found.write(out)?,
            _ => {}
        }
        let gravest = [Status::BadInput, Status::Failed, Status::Limit].into_iter().find(|own| statuses.contains(own));
        Ok(gravest.unwrap_or(Status::Done))
    }
}

fn report(
    analysis: &Analysis,
    file: &Path,
    options: &AnalyzeOptions,
    project: &mut Project,
    out: &mut dyn Write,
) -> Done {
    let advice = |limit| options.settings.flow.limit_reached(limit, Some(analysis.engine));
    let why_command = |finding: &Finding| {
        format!("{} --at {} {}", options.why_command(), finding.at, hints::shell_word(&file.to_string_lossy()))
    };
    let report = options.allow.iter().fold(AnalysisReport::new(analysis), |report, rule| report.allowing(rule));
    let mut report = project.known.iter().fold(report, AnalysisReport::since).sections(&options.show);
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
    let warn = |message: &str, help: &str| terminal::complain(&terminal::plain_warning(message, help));
    if vertices > LARGE_GRAPH {
        let message = format!("the graph has {vertices} vertices, which Graphviz is slow to lay out");
        warn(&message, "`--format html` shows a graph of any size");
    }
    if options.format != AnalyzeFormat::Text {
        report.cut_short().inspect(|cut| warn("the analysis is incomplete", cut));
        report.limit().inspect(|limit| warn("the report leaves things out", &hints::limit_reached(*limit)));
    }
    let is_denied = |finding: &Finding| options.deny.iter().any(|kinds| kinds.contains(&finding.rank().1));
    Ok(match report.findings.iter().any(is_denied) {
        true => Status::Failed,
        false if analysis.is_complete() && report.limit().is_none() => Status::Done,
        false => Status::Limit,
    })
}
