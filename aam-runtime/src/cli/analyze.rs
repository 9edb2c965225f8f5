//! `aam analyze`.

use super::arguments::{AnalyzeFormat, AnalyzeOptions, GraphKind};
use super::{Cli, Done, Failure, Status, hints, terminal, watch};
use crate::query::Severity;
use crate::report::{AnalysisReport, Sarif};
use crate::{Analysis, Engine, Finding};
use std::io::{self, Write};
use std::path::Path;

/// Graphviz takes minutes to lay out more vertices than this.
const LARGE_GRAPH: usize = 5000;

impl Cli {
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
        let (mut statuses, mut log) = (Vec::new(), Sarif::new());
        for file in &options.files {
            let tree = match self.load_file(options.machine.as_deref(), file, options.open.interface()) {
                Err(Failure::BadInput(message)) => {
                    out.flush()?;
                    terminal::complain(&message);
                    log.add_failure(file);
                    statuses.push(Status::BadInput);
                    continue;
                }
                Err(Failure::Limit(limit)) => {
                    super::stopped::unread(options, file, limit, &mut log, out)?;
                    statuses.push(Failure::Limit(limit).report());
                    continue;
                }
                tree => tree?,
            };
            let analysis = watch::watched("analyzing", "states", || analyzer.analyze_tree(&tree));
            if options.format == AnalyzeFormat::Text && !statuses.is_empty() {
                writeln!(out)?;
            }
            statuses.push(report(&analysis, file, options, &mut log, out)?);
            if options.stats {
                super::statistics::of_analysis(&analysis);
            }
        }
        if options.format == AnalyzeFormat::Sarif {
            log.write(out)?;
        }
        let gravest = [Status::BadInput, Status::Failed, Status::Limit].into_iter().find(|own| statuses.contains(own));
        Ok(gravest.unwrap_or(Status::Done))
    }
}

fn report(analysis: &Analysis, file: &Path, options: &AnalyzeOptions, log: &mut Sarif, out: &mut dyn Write) -> Done {
    let advice = |limit| options.settings.flow.limit_reached(limit, Some(analysis.engine));
    let why_command = |finding: &Finding| {
        format!("{} --at {} {}", options.why_command(), finding.at, hints::shell_word(&file.to_string_lossy()))
    };
    let mut report = AnalysisReport::new(analysis).sections(&options.show);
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
        AnalyzeFormat::Sarif => log.add(&report),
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
    let denies = |own| options.deny.contains(&own);
    let is_denied = |own| denies(own) || own == Severity::Definite && denies(Severity::Possible);
    Ok(match report.findings.iter().map(Finding::severity).any(is_denied) {
        true => Status::Failed,
        false if analysis.is_complete() && report.limit().is_none() => Status::Done,
        false => Status::Limit,
    })
}
