//! `aam analyze`.

use super::arguments::{AnalyzeFormat, AnalyzeOptions, GraphKind, Severity};
use super::{Cli, Done, Failure, Status, terminal, watch};
use crate::query::flows::{Flows, Role};
use crate::query::topics::{Topic, topics};
use crate::report::{dot, html, json, sarif, text};
use crate::syntax::{Span, Tree};
use crate::table::ErrorRole;
use crate::{Analysis, Certainty, Engine, Finding, Site, Value};
use rustc_hash::FxHashSet;
use std::cell::OnceCell;
use std::io::Write;
use std::path::Path;
use std::rc::Rc;

/// How many offending values of a finding are traced to where they were made.
const ORIGINS: usize = 3;
/// Tracing a larger analysis takes too long to do unasked.
const TRACED_STATES: usize = 50_000;
const NAMES_SHOWN: usize = 5;

/// The analysis of one file.
pub(crate) struct Report<'a> {
    pub(crate) path: &'a Path,
    pub(crate) tree: Rc<Tree>,
    pub(crate) options: &'a AnalyzeOptions,
    pub(crate) analysis: Analysis,
    pub(crate) findings: Vec<Finding>,
    pub(crate) traced: OnceCell<Analysis>,
}

impl Cli {
    pub(crate) fn analyze(&self, options: &AnalyzeOptions, out: &mut dyn Write) -> Done {
        if options.format == AnalyzeFormat::Html && options.files.len() > 1 {
            return Err(Failure::usage("a page shows one program", "give `--format html` one file at a time"));
        }
        let mut analyzer = options.settings.analyzer(None)?;
        let is_page = options.format == AnalyzeFormat::Html;
        analyzer.keeps_graph = is_page || options.format == AnalyzeFormat::Dot && options.graph == GraphKind::States;
        analyzer.keeps_provenance = is_page && analyzer.effective_engine() == Engine::Fast;
        let (mut statuses, mut log) = (Vec::new(), sarif::Log::default());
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
            let report =
                Report { findings: analysis.findings(), path: file, tree, options, analysis, traced: OnceCell::new() };
            match options.format {
                AnalyzeFormat::Text => text::write(&report, !statuses.is_empty(), out)?,
                AnalyzeFormat::Json => json::write(&report, out)?,
                AnalyzeFormat::Dot => dot::write(&report, out)?,
                AnalyzeFormat::Html => html::write(&report, out)?,
                AnalyzeFormat::Sarif => log.add(&report),
            }
            if let Some(cut) = report.cut_short().filter(|_| !matches!(options.format, AnalyzeFormat::Text)) {
                terminal::complain(&terminal::plain_warning("the analysis is incomplete", &cut));
            }
            statuses.push(report.status());
            out.flush()?;
            if options.stats {
                super::statistics::of_analysis(&report.analysis);
            }
        }
        if options.format == AnalyzeFormat::Sarif {
            log.write(out)?;
        }
        let gravest = [Status::BadInput, Status::Failed, Status::Limit].into_iter().find(|own| statuses.contains(own));
        Ok(gravest.unwrap_or(Status::Done))
    }
}

pub(crate) fn severity(finding: &Finding) -> Severity {
    match finding.certainty {
        _ if finding.role == ErrorRole::Raised => Severity::Raised,
        Certainty::Definite => Severity::Definite,
        Certainty::Possible => Severity::Possible,
    }
}

impl Report<'_> {
    pub(crate) fn status(&self) -> Status {
        let denies = |own| self.options.deny.contains(&own);
        let is_denied = |own| denies(own) || own == Severity::Definite && denies(Severity::Possible);
        match self.findings.iter().map(severity).any(is_denied) {
            true => Status::Failed,
            false if self.analysis.is_complete() => Status::Done,
            false => Status::Limit,
        }
    }

    pub(crate) fn file(&self) -> &str {
        self.tree.source.file_name(Span::default())
    }

    pub(crate) fn settings(&self) -> String {
        let engine = match self.analysis.engine {
            Engine::Fast => "fast",
            Engine::Widened => "widened",
            Engine::PerState => "per-state",
            Engine::Collecting => "per-state with gc",
        };
        let states = terminal::count(self.analysis.states(), "state");
        format!("{}, {}, {engine}: {states}", self.tree.table.name, self.options.settings.flow.context)
    }

    pub(crate) fn cut_short(&self) -> Option<String> {
        let reached = |limit| self.options.settings.flow.limit_reached(limit, Some(self.analysis.engine));
        self.analysis.limit().map(reached)
    }

    /// What a reader must know to trust the rest.
    pub(crate) fn notes(&self) -> Vec<String> {
        let is_unbound = |finding: &&Finding| {
            let faults = &self.analysis.space().facts.faults;
            finding.role == ErrorRole::Unbound
                || faults.iter().any(|(fault, label)| {
                    matches!(fault, crate::store::heap::Fault::Unbound(_))
                        && self.tree.node(*label).span == finding.span
                })
        };
        let unbound = self.findings.iter().filter(is_unbound);
        let mut names: Vec<String> = unbound.map(|finding| terminal::quote(&self.tree.source, finding.span)).collect();
        names.sort_unstable();
        names.dedup();
        // A name that the program does bind is only used too early.
        let binders = self.tree.binders.iter().filter(|_| !self.tree.table.dynamic_scope);
        let bound: FxHashSet<&str> = binders.map(|binder| &*binder.name).collect();
        names.retain(|name| !bound.contains(name.as_str()));
        if names.len() > NAMES_SHOWN {
            let others = terminal::count(names.len() - NAMES_SHOWN, "other");
            names.splice(NAMES_SHOWN.., [format!("and {others}")]);
        }
        let cut = (!names.is_empty()).then(|| {
            let advice = if self.tree.source.may_be_open { "; `--extern NAME` assumes a procedure for it" } else { "" };
            format!(
                "an unbound name cuts the flow short, and what follows it is not analyzed: {}{advice}",
                names.join(", ")
            )
        });
        let assumed = self.analysis.assumptions().into_iter().flat_map(|site| {
            site.found
                .into_iter()
                .map(move |what| format!("assumed at {}: {}", site.at, what.to_string().trim_matches('"')))
        });
        let open = self.tree.source.is_open().then(|| {
            "the program is open: unknown code may call, change or return anything that it is given".to_owned()
        });
        let is_idle = !self.options.settings.flow.context.is_constant() && !self.tree.table.has_calls();
        let idle = is_idle.then(|| "the context changes nothing, since no rule is marked `#[call]`".to_owned());
        cut.into_iter().chain(idle).chain(open).chain(assumed).collect()
    }

    /// Whether an application has one callee. An incomplete analysis may not have found the second.
    pub(crate) fn has_one_target(&self, call: &Site<Value>) -> bool {
        // A value with neither code nor name, such as a continuation, stands for many.
        self.analysis.is_complete() && matches!(&call.found[..], [only] if !only.is_vague())
    }

    /// An analysis that knows the paths of values. Keeping them is slow, so it is made on demand.
    pub(crate) fn traced(&self) -> &Analysis {
        if self.analysis.space().provenance.is_some() {
            return &self.analysis;
        }
        let tracer = self.options.settings.flow.tracer();
        self.traced.get_or_init(|| watch::watched("tracing values", "states", || tracer.analyze_tree(&self.tree)))
    }

    /// For each finding, its first few offending values with where each was made.
    pub(crate) fn origins<'f>(&self, findings: &[&'f Finding]) -> Vec<Vec<(&'f Value, Span)>> {
        let mut traced = None;
        let mut origin = |finding: &Finding, value: &Value| {
            value.span.or_else(|| {
                (self.analysis.is_complete() && self.analysis.states() <= TRACED_STATES).then_some(())?;
                let (flows, topics) = traced.get_or_insert_with(|| (Flows::new(self.traced()), topics(self.traced())));
                let targets = topics.get(&(finding.span, Topic::Offending(finding.rule)))?;
                let first = *flows.path(targets, value, finding.span).first()?;
                // What the faulty form itself spells out needs no note.
                let is_inside = finding.span.start <= first.span.start && first.span.end <= finding.span.end;
                let is_plain = first.span == finding.span || value.text.is_some() && is_inside;
                (first.role == Role::Made && !is_plain).then_some(first.span)
            })
        };
        let of_finding = |finding: &&'f Finding| {
            finding.values.iter().take(ORIGINS).filter_map(|value| Some((value, origin(finding, value)?))).collect()
        };
        findings.iter().map(of_finding).collect()
    }
}
