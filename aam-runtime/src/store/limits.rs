//! Bounds on a run or an analysis.

use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Set when the user asks the work of the command line to stop.
pub(crate) static INTERRUPTED: AtomicBool = AtomicBool::new(false);
/// How many steps or states that work has reached.
pub(crate) static PROGRESS: AtomicU64 = AtomicU64::new(0);

/// When to give up. By default only memory is bounded, at 4 GB.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[must_use]
pub struct Limits {
    pub(crate) steps: u64,
    pub(crate) states: usize,
    pub(crate) time: Option<Duration>,
    pub(crate) memory: usize,
    /// Whether the work heeds `INTERRUPTED` and updates `PROGRESS`.
    pub(crate) is_watched: bool,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { steps: u64::MAX, states: usize::MAX, time: None, memory: 4000 << 20, is_watched: false }
    }
}

impl Limits {
    /// At most so many steps of a run.
    pub fn steps(self, steps: u64) -> Limits {
        Limits { steps, ..self }
    }

    /// At most so many states of an analysis.
    pub fn states(self, states: usize) -> Limits {
        Limits { states, ..self }
    }

    /// At most so long.
    pub fn time(self, time: Duration) -> Limits {
        Limits { time: Some(time), ..self }
    }

    /// At most about so many bytes.
    pub fn memory(self, bytes: usize) -> Limits {
        Limits { memory: bytes, ..self }
    }

    /// Why work that has come so far must stop now, if it must.
    pub(crate) fn look(&self, started: Instant, progress: u64) -> Option<Limit> {
        if self.is_watched {
            PROGRESS.store(progress, Relaxed);
        }
        self.is_late(started)
    }

    /// The same, for work that cannot tell how far it has come.
    pub(crate) fn is_late(&self, started: Instant) -> Option<Limit> {
        if self.is_watched && INTERRUPTED.load(Relaxed) {
            return Some(Limit::Interrupt);
        }
        self.time.is_some_and(|time| started.elapsed() >= time).then_some(Limit::Time)
    }
}

/// Why a run or an analysis was cut short.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Limit {
    /// Too many steps.
    Steps,
    /// Too many states.
    States,
    /// Too long.
    Time,
    /// Too much memory.
    Memory,
    /// The user pressed Ctrl-C at the command line.
    Interrupt,
}

impl fmt::Display for Limit {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Limit::Steps => "steps",
            Limit::States => "states",
            Limit::Time => "time",
            Limit::Memory => "memory",
            Limit::Interrupt => "interrupt",
        })
    }
}
