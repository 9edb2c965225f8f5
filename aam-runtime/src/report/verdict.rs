//! The check of one program, for people and for scripts.

use super::{Advice, buffered, json, limit_reached};
use crate::query::wording::{count, harmless};
use crate::{Outcome, Verdict};
use serde::{Serialize, Serializer};
use std::io::{self, Write};

/// The reports of `aam check`.
#[must_use]
pub struct VerdictReport<'a> {
    verdict: &'a Verdict,
    pub(crate) advice_on_run: Advice<'a>,
    pub(crate) advice_on_analysis: Advice<'a>,
}

/// The word that a report of a check starts with.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Headline {
    Covered,
    Limit,
    Missed,
}

impl Headline {
    pub(super) fn name(self) -> &'static str {
        ["covered", "limit", "missed"][self as usize]
    }
}

impl<'a> VerdictReport<'a> {
    /// A report of what [`Analyzer::check`](crate::Analyzer::check) found.
    pub fn new(verdict: &'a Verdict) -> Self {
        VerdictReport { verdict, advice_on_run: &limit_reached, advice_on_analysis: &limit_reached }
    }

    /// Writes one line for people.
    pub fn text(&self, out: impl Write) -> io::Result<()> {
        buffered(out, |out| writeln!(out, "{}: {}", self.headline().name(), harmless(&self.message())))
    }

    /// Writes one object, on one line.
    pub fn json(&self, out: impl Write) -> io::Result<()> {
        json::line(self, out)
    }

    pub(crate) fn headline(&self) -> Headline {
        match self.verdict {
            Verdict::Covered(run) | Verdict::CoveredSoFar(run) | Verdict::Assumed { run, .. } => {
                if let Outcome::Limit(_) = run.outcome { Headline::Limit } else { Headline::Covered }
            }
            Verdict::Incomplete(_) => Headline::Limit,
            Verdict::Missed { .. } => Headline::Missed,
        }
    }

    fn steps(&self) -> Option<u64> {
        match self.verdict {
            Verdict::Covered(run) | Verdict::CoveredSoFar(run) | Verdict::Assumed { run, .. } => Some(run.steps),
            Verdict::Incomplete(_) => None,
            Verdict::Missed { step, .. } => Some(*step),
        }
    }

    fn message(&self) -> String {
        let (run, which) = match self.verdict {
            Verdict::Covered(run) | Verdict::CoveredSoFar(run) => (run, "them".to_owned()),
            Verdict::Assumed { run, step, at } => {
                (run, format!("those before step {step}, where it assumes something at {at}"))
            }
            Verdict::Incomplete(limit) => {
                return format!("the analysis is incomplete: {}", (self.advice_on_analysis)(*limit));
            }
            Verdict::Missed { step, reason } => return format!("after {}, {reason}", count(*step, "step")),
        };
        let covered = format!("the stages agree on {}, and the analysis covers {which}", count(run.steps, "step"));
        match run.outcome {
            Outcome::Limit(limit) => format!("{covered}; then {}", (self.advice_on_run)(limit)),
            _ => covered,
        }
    }
}

json::objects!([] own: VerdictReport<'_> {
    verdict: own.headline().name(),
    steps?: own.steps(),
    assumed_at?: if let Verdict::Assumed { at, .. } = own.verdict { Some(at) } else { None },
    message: own.message(),
});

/// As `aam check --format json` has it.
impl Serialize for Verdict {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        VerdictReport::new(self).serialize(serializer)
    }
}
