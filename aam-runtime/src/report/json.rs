//! The report as JSON.

use crate::cli::analyze::Report;
use crate::cli::json::Json;
use crate::table::CALLS;
use crate::{Site, Value};
use std::io::{self, Write};

fn sites(json: &mut Json, mut sites: impl Iterator<Item = Site<Value>>) -> io::Result<()> {
    json.object(|json| sites.try_for_each(|site| json.key(&site.at.to_string())?.values(&site.found)))
}

pub(crate) fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let Report { analysis, tree, .. } = report;
    Json::document(out, |json| {
        // One file gives the same bytes under any name.
        if report.options.files.len() > 1 {
            json.key("file")?.text(report.file())?;
        }
        json.key("complete")?.scalar(analysis.is_complete())?;
        analysis.limit().iter().try_for_each(|limit| json.key("limit")?.text(&limit.to_string()))?;
        json.key("notes")?.array(report.notes(), |json, note| json.text(&note))?;
        json.key("states")?.scalar(analysis.states())?;
        json.key("outcomes")?.array(analysis.outcomes(), |json, outcome| json.text(outcome))?;
        json.key("results")?.values(&analysis.results())?;
        let mut single = Vec::new();
        let note = |site: &Site<Value>| single.extend(report.has_one_target(site).then(|| site.at.clone()));
        sites(json.key("calls")?, analysis.recorded(CALLS).inspect(note))?;
        json.key("single_target")?.array(single, |json, at| json.text(&at.to_string()))?;
        json.key("bindings")?.object(|json| {
            (analysis.each_binding())
                .try_for_each(|binding| json.key(&format!("{}@{}", binding.name, binding.at))?.values(&binding.values))
        })?;
        json.key("findings")?.array(&report.findings, |json, finding| {
            json.object(|json| {
                json.key("at")?.text(&finding.at.to_string())?;
                json.key("rule")?.text(finding.rule)?;
                json.key("message")?.text(&finding.message)?;
                json.key("certainty")?.text(&finding.certainty.to_string())?;
                json.key("values")?.values(&finding.values)
            })
        })?;
        let unreached = analysis.unreached();
        json.key("unreached")?.array(unreached, |json, span| json.text(&tree.source.position(span).to_string()))?;
        json.key("rules")?.object(|json| {
            (analysis.rules().iter())
                .try_for_each(|site| json.key(&site.at.to_string())?.array(&site.found, |json, rule| json.text(rule)))
        })?;
        json.key("facts")?.object(|json| {
            let mut names = (0..).zip(tree.table.facts).filter(|(fact, _)| *fact != CALLS);
            names.try_for_each(|(fact, name)| sites(json.key(name)?, analysis.recorded(fact)))
        })?;
        json.key("seconds")?.scalar(analysis.duration().as_secs_f64())
    })
}
