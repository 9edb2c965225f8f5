//! The check of many random programs, for people and for scripts.

use super::verdict::Headline;
use super::{Out, buffered, json};
use crate::query::wording::{count, harmless};
use crate::{Counterexample, Tally};
use serde::ser::{Serialize, SerializeMap, Serializer};
use std::io::{self, Write};

/// The reports of `aam check --random`.
#[must_use]
pub struct RandomReport<'a> {
    result: &'a Result<Tally, Counterexample>,
    /// Why fewer programs were tested than were asked for.
    pub(crate) stop: Option<String>,
}

impl<'a> RandomReport<'a> {
    /// A report of what [`Random::soundness`](crate::Random::soundness) found.
    pub fn new(result: &'a Result<Tally, Counterexample>) -> Self {
        RandomReport { result, stop: None }
    }

    /// Writes it for people.
    pub fn text(&self, out: impl Write) -> io::Result<()> {
        buffered(out, |out| {
            write!(out, "{}: ", self.headline().name())?;
            match self.result {
                Ok(tally) => self.write_tally(tally, out),
                Err(failure) => failure.to_string().lines().try_for_each(|line| writeln!(out, "{}", harmless(line))),
            }
        })
    }

    /// Writes one object, on one line.
    pub fn json(&self, out: impl Write) -> io::Result<()> {
        json::line(self, out)
    }

    pub(crate) fn headline(&self) -> Headline {
        match self.result {
            Ok(tally) if self.stop.is_none() && tally.is_conclusive() => Headline::Covered,
            Ok(_) => Headline::Limit,
            Err(_) => Headline::Missed,
        }
    }

    fn write_tally(&self, tally: &Tally, out: &mut Out) -> io::Result<()> {
        let which = match tally.incomplete {
            0 => "and the analyses cover them",
            _ if tally.is_conclusive() => "and the analyses that ended cover them",
            _ => "but most analyses did not end, and were not checked",
        };
        let end = self.stop.as_ref().map(|stop| format!("; then {stop}")).unwrap_or_default();
        writeln!(out, "the stages agree on {}, {which}{end}", count(tally.programs, "program"))?;
        let (runs, analyses) = (count(tally.cut_short, "run"), tally.analyses);
        writeln!(out, "limits cut short {runs}, and left {} of {analyses} analyses unchecked", tally.incomplete)?;
        if tally.cut_short + tally.incomplete > 0 {
            writeln!(out, "raise them with --max-steps and --max-states")?;
        }
        writeln!(out)?;
        tally.rules.iter().try_for_each(|(rule, count)| writeln!(out, "{count:>9}  {rule}"))?;
        match tally.unfired().len() {
            0 => writeln!(out, "\nevery rule fired"),
            unfired => writeln!(out, "\n{} never fired", count(unfired, "rule")),
        }
    }
}

struct Firings<'a>(&'a str, u64);

json::objects!([] own: Firings<'_> { rule: own.0, fired: own.1 });

/// `verdict` is the report's; a bare result has none, since it may be of any claim.
fn serialize<S: Serializer>(
    verdict: Option<Headline>,
    result: Result<&Tally, &Counterexample>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mut object = serializer.serialize_map(None)?;
    json::fields!(object, verdict?: verdict.map(Headline::name));
    match result {
        Ok(tally) => {
            json::fields!(object,
                programs: tally.programs,
                cut_short: tally.cut_short,
                analyses: tally.analyses,
                incomplete: tally.incomplete,
                rules: json::list(tally.rules.iter().map(|(rule, count)| Firings(rule, *count))),
            );
        }
        Err(failure) => {
            json::fields!(object, programs: failure.tested, program?: failure.program, message: failure.reason);
        }
    }
    object.end()
}

impl Serialize for RandomReport<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serialize(Some(self.headline()), self.result.as_ref(), serializer)
    }
}

/// As `aam check --random N --format json` has it, without the `verdict`.
impl Serialize for Tally {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serialize(None, Ok(self), serializer)
    }
}

/// As `aam check --random N --format json` has it, without the `verdict`.
impl Serialize for Counterexample {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serialize(None, Err(self), serializer)
    }
}
