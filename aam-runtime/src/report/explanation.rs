//! The answer to `why`, for people.

use super::message::Palette;
use super::{Advice, Out, buffered, json, limit_reached};
use crate::query::wording::{count, harmless, position, quote, value};
use crate::query::{Explanation, Fate, Reason, Step, Topic};
use crate::{Finding, Limit};
use rustc_hash::FxHashSet;
use std::io::{self, Write};

/// The reports of `aam why`.
#[must_use]
pub struct ExplanationReport<'a> {
    explanation: &'a Explanation<'a>,
    pub(crate) palette: Palette,
    pub(crate) advice: Advice<'a>,
}

impl<'a> ExplanationReport<'a> {
    /// A report without colour.
    pub fn new(explanation: &'a Explanation<'a>) -> Self {
        ExplanationReport { explanation, palette: Palette::Plain, advice: &limit_reached }
    }

    /// The text has a terminal's codes for colour.
    pub fn coloured(self) -> Self {
        ExplanationReport { palette: Palette::Coloured, ..self }
    }

    /// Writes it for people.
    pub fn text(&self, out: impl Write) -> io::Result<()> {
        buffered(out, |out| self.write(out))
    }

    /// Writes one object, on one line.
    pub fn json(&self, out: impl Write) -> io::Result<()> {
        json::line(self.explanation, out)
    }

    fn write(&self, out: &mut Out) -> io::Result<()> {
        let Explanation { span, ref reasons, limit, analysis } = *self.explanation;
        let source = analysis.source();
        let subject = format!("{} at {}", quote(source, span), position(source, span));
        if let Some(limit) = limit {
            writeln!(out, "INCOMPLETE, so values may be missing: {}\n", (self.advice)(limit))?;
        }
        let mut unexplained = analysis.findings();
        unexplained.retain(|finding| finding.span == span && finding.values.is_empty());
        for Finding { rule, message, .. } in &unexplained {
            writeln!(
                out,
                "{subject} has the finding `{rule}`, whose message quotes no value to trace: {}",
                harmless(message)
            )?;
        }
        if reasons.is_empty() && unexplained.is_empty() {
            let is_dead = analysis.is_unreached(span);
            return writeln!(out, "{subject} {}", if is_dead { "is never reached" } else { "has no flow to explain" });
        }
        // What the form itself spells out needs no path, and would hide the answer.
        let is_within = |step: &Step| span.holds(step.span) && step.merges == 0;
        let is_plain =
            |reason: &Reason| reason.path.len() <= 2 && reason.path.iter().all(is_within) && reason.operands.is_empty();
        let (plain, mut traced): (Vec<&Reason>, Vec<&Reason>) = reasons.iter().partition(|reason| is_plain(reason));
        traced.sort_by_key(|reason| !matches!(reason.topic, Topic::Offending(_)));
        let title = |topic: Topic| match topic {
            Topic::Offending(name)
                if analysis.tree().table.rules.iter().any(|rule| rule.name == name && rule.warning.is_some()) =>
            {
                format!("may warn ({name}) of")
            }
            _ => topic.title(),
        };
        let mut told = FxHashSet::default();
        for (index, reason) in traced.iter().enumerate() {
            let (gap, shown) = (if index == 0 { "" } else { "\n" }, value(source, &reason.value));
            writeln!(out, "{gap}{subject} {} {}", title(reason.topic), self.palette.bold(&shown))?;
            self.write_path(&reason.path, "  ", out)?;
            for operand in reason.operands.iter().filter(|own| told.insert((own.span, &own.value))) {
                let (form, at) = (quote(source, operand.span), position(source, operand.span));
                writeln!(out, "  {form} at {at} is computed from {}", value(source, &operand.value))?;
                self.write_path(&operand.path[..operand.path.len() - 1], "    ", out)?;
            }
            verdict(reason).map_or(Ok(()), |verdict| writeln!(out, "  {verdict}"))?;
        }
        if !plain.is_empty() {
            let heading = if traced.is_empty() { format!("{subject}:") } else { "\nbesides:".to_owned() };
            writeln!(out, "{heading}")?;
        }
        let traced_topics: FxHashSet<Topic> = traced.iter().map(|reason| reason.topic).collect();
        for reason in plain {
            let removed = reason.removed_by().map(|context| format!("; not so with `--context {context}`"));
            // Beside a value that has come a long way, this one is seldom at fault.
            let is_bystander = matches!(reason.topic, Topic::Offending(_)) && traced_topics.contains(&reason.topic);
            let title = if is_bystander { "is also given".to_owned() } else { title(reason.topic) };
            let value = value(source, &reason.value);
            let is_made = reason.path.first().is_some_and(|step| step.kind == crate::query::StepKind::Made);
            let origin = if source.is_open() && !is_made { "comes from unknown code" } else { "is made there" };
            writeln!(out, "  it {title} {value}, which {origin}{}", removed.unwrap_or_default())?;
        }
        Ok(())
    }

    fn write_path(&self, path: &[Step], indent: &str, out: &mut Out) -> io::Result<()> {
        let positions: Vec<String> = path.iter().map(|step| harmless(&step.at.to_string())).collect();
        let width = positions.iter().map(|position| position.chars().count()).max().unwrap_or_default();
        for (step, position) in path.iter().zip(positions) {
            write!(
                out,
                "{indent}{position:width$}  {:8}  {}",
                step.kind,
                quote(self.explanation.analysis.source(), step.span)
            )?;
            match step.merges {
                0 => writeln!(out)?,
                others => writeln!(out, "  <- merges with {}", count(others, "other value"))?,
            }
        }
        Ok(())
    }
}

/// What the finer contexts made of a value.
fn verdict(reason: &Reason) -> Option<String> {
    let (context, fate) = reason.finer.last()?;
    Some(match fate {
        Fate::Removed if matches!(reason.topic, Topic::Offending(_)) => {
            format!("`--context {context}` removes it, so no run fails on it here")
        }
        Fate::Removed => format!("`--context {context}` removes it, so no run has this flow"),
        Fate::Kept => format!("a finer context does not remove it (tried up to {context})"),
        Fate::Unknown(limit) => {
            let cause = if *limit == Limit::Interrupt { "was interrupted" } else { "was given up; ask with that flag" };
            format!("whether `--context {context}` removes it is not known: that analysis {cause}")
        }
    })
}
