//! The findings that a project has accepted, so that a report can have only the new ones.

use super::{AnalysisReport, buffered};
use crate::Finding;
use crate::query::procedures::Procedures;
use crate::query::wording::quote;
use crate::syntax::{Span, Tree};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

const FORMAT: &str = "aam-baseline";
const VERSION: u64 = 1;

/// Findings of any number of programs, each known by its text and not by its position.
#[derive(Clone, Default, Debug)]
pub struct Baseline {
    entries: Vec<Entry>,
}

/// What tells a finding from others, and stays the same when the lines around it change.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(super) struct Entry {
    pub file: String,
    /// The name of the innermost procedure around it that has one.
    pub within: String,
    pub rule: String,
    /// How the form starts, and how its line does.
    pub form: String,
    pub line: String,
    pub is_likely: bool,
}

/// A path with no detours and with `/` between its parts. One below the working folder is relative to that.
pub(crate) fn normalized(path: &str) -> String {
    let mut short = PathBuf::new();
    for part in Path::new(path).components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if short.file_name().is_some() => drop(short.pop()),
            _ => short.push(part),
        }
    }
    let relative = std::env::current_dir().ok().and_then(|folder| short.strip_prefix(folder).ok());
    relative.unwrap_or(&short).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

pub(super) fn entries(tree: &Tree, findings: &[Finding]) -> Vec<Entry> {
    let (source, procedures) = (&tree.source, Procedures::of(tree));
    let files: FxHashMap<&str, String> = source.files().map(|(name, _)| (name, normalized(name))).collect();
    let entry = |finding: &Finding| Entry {
        file: files.get(source.file_name(finding.span)).cloned().unwrap_or_default(),
        within: procedures.name_around(finding.span).unwrap_or_default().to_owned(),
        rule: finding.rule.to_owned(),
        form: quote(source, finding.span),
        line: quote(source, source.line(Span { start: source.anchor(finding.span), ..finding.span })),
        is_likely: finding.is_likely,
    };
    findings.iter().map(entry).collect()
}

impl Baseline {
    /// One with no findings yet.
    pub fn new() -> Baseline {
        Baseline::default()
    }

    /// Reads what [`write`](Self::write) has written.
    ///
    /// # Errors
    /// If the text is no baseline, or one of a later version.
    pub fn parse(text: &str) -> io::Result<Baseline> {
        let invalid = |message: String| io::Error::new(io::ErrorKind::InvalidData, message);
        let whole: Value = serde_json::from_str(text)?;
        let (Some(FORMAT), Some(version), Some(findings)) =
            (whole["format"].as_str(), whole["version"].as_u64(), whole["findings"].as_array())
        else {
            return Err(invalid(format!("it needs `\"format\": \"{FORMAT}\"`, a `version` and a list of `findings`")));
        };
        if version != VERSION {
            return Err(invalid(format!("it has version {version}, and this release reads version {VERSION}")));
        }
        let entry = |(index, own): (usize, &Value)| {
            let lacks = |field: &str| invalid(format!("finding {} has no `{field}`", index + 1));
            let text = |field: &str| own[field].as_str().map(str::to_owned).ok_or_else(|| lacks(field));
            let is_likely = own["likely"].as_bool().ok_or_else(|| lacks("likely"))?;
            Ok(Entry {
                file: text("file")?,
                within: text("within")?,
                rule: text("rule")?,
                form: text("form")?,
                line: text("line")?,
                is_likely,
            })
        };
        let mut entries: Vec<Entry> = findings.iter().enumerate().map(entry).collect::<io::Result<_>>()?;
        entries.sort_unstable();
        Ok(Baseline { entries })
    }

    /// Adds a report's findings. The name of its [source](crate::syntax::Source) is taken for a path.
    pub fn add(&mut self, report: &AnalysisReport) {
        self.merge(Baseline { entries: entries(report.analysis.tree(), &report.findings) });
    }

    /// Two programs may load one file. It has each finding as often as the one that has it most.
    pub(crate) fn merge(&mut self, Baseline { entries: mut added }: Baseline) {
        added.sort_unstable();
        let held = |entry: &Entry| {
            self.entries.partition_point(|own| own <= entry) - self.entries.partition_point(|own| own < entry)
        };
        let new: Vec<Entry> =
            added.chunk_by(Entry::eq).flat_map(|same| same.iter().skip(held(&same[0]))).cloned().collect();
        self.entries.extend(new);
        self.entries.sort_unstable();
    }

    /// Writes it as JSON, with a line for each finding.
    pub fn write(&self, out: impl Write) -> io::Result<()> {
        buffered(out, |out| {
            write!(out, "{{\"format\":\"{FORMAT}\",\"version\":{VERSION},\"findings\":[")?;
            for (index, Entry { file, within, rule, form, line, is_likely }) in self.entries.iter().enumerate() {
                let entry = json!({ "file": file, "within": within, "rule": rule, "form": form, "line": line, "likely": is_likely });
                write!(out, "{}\n{entry}", if index == 0 { "" } else { "," })?;
            }
            writeln!(out, "\n]}}")
        })
    }

    /// Drops a finding for each entry that is like it, the most alike first.
    pub(super) fn drop_known(&self, tree: &Tree, findings: &mut Vec<Finding>) {
        let current = entries(tree, findings);
        let (mut unused, mut is_new): (Vec<&Entry>, _) = (self.entries.iter().collect(), vec![true; findings.len()]);
        // A finding that has become likely is news. One that has ceased to be is not.
        for (fields, may_weaken) in [5, 4, 3].into_iter().flat_map(|fields| [(fields, false), (fields, true)]) {
            let key = |entry: &Entry, is_likely: bool| {
                let texts = [&entry.file, &entry.rule, &entry.form, &entry.within, &entry.line];
                (texts[..fields].iter().map(|text| text.replace(' ', "")).collect::<Vec<String>>(), is_likely)
            };
            let mut alike: FxHashMap<_, Vec<&Entry>> = FxHashMap::default();
            unused.iter().for_each(|entry| alike.entry(key(entry, entry.is_likely)).or_default().push(entry));
            for (entry, is_new) in current.iter().zip(&mut is_new).filter(|(_, is_new)| **is_new) {
                *is_new = alike.get_mut(&key(entry, entry.is_likely || may_weaken)).and_then(Vec::pop).is_none();
            }
            unused = alike.into_values().flatten().collect();
        }
        let mut is_new = is_new.into_iter();
        findings.retain(|_| is_new.next() == Some(true));
    }
}
