//! The limits on work that follows an analysis, such as explaining it or writing it out.

use super::Analysis;
use crate::{Alarm, Limit, Limits};
use std::time::{Duration, Instant};

/// What an analysis has found is still worth this long to tell, when it has used up its time or was interrupted.
const GRACE: Duration = Duration::from_millis(500);

/// What an analysis has left of its time and memory.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    limits: Limits,
    started: Instant,
    used: usize,
    /// Why there is only the time of grace, if that is so.
    overdue: Option<Limit>,
}

impl Analysis {
    pub(crate) fn allowance(&self) -> Allowance {
        Allowance::after(self.analyzer.limits, self.duration(), self.bytes(), self.limit())
    }
}

impl Allowance {
    /// After work that took so long, holds so many bytes, and perhaps ended at a limit. Its time counts from now.
    pub fn after(mut limits: Limits, duration: Duration, used: usize, ending: Option<Limit>) -> Allowance {
        let overdue = limits.alarm.and_then(Alarm::limit).or(ending.filter(|limit| *limit == Limit::Time));
        limits.time = limits.time.map(|time| time.saturating_sub(duration).max(GRACE));
        if overdue.is_some() {
            (limits.time, limits.alarm) = (Some(GRACE), None);
        }
        // Work that stops for lack of memory leaves about a third of it.
        Allowance { limits, started: Instant::now(), used: used.min(limits.memory / 3 * 2), overdue }
    }

    /// Does work that [polls the limits](Limits::poll), and tells if it was refused anything.
    pub fn spend<R>(&self, work: impl FnOnce() -> R) -> (R, Option<Limit>) {
        let (result, refusal) = self.limits.enforce(self.started, self.used, work);
        (result, refusal.map(|limit| self.overdue.filter(|_| limit == Limit::Time).unwrap_or(limit)))
    }
}
