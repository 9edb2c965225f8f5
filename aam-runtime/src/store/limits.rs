//! Bounds on work, and how code far from the one who set them finds out about them.
//!
//! A run, an analysis and [`Limits::within`] each open a *scope* on their thread. A front end, a
//! primitive or a report asks that scope whether it may go on, and so needs no argument for it. The
//! scope remembers a refusal, and whoever opened it throws away what was computed afterwards.

use std::cell::Cell;
use std::sync::atomic::{AtomicU8, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};
use std::{fmt, io};

const DEFAULT_MEMORY: usize = 4000 << 20;

/// When to give up. By default only memory is bounded, at 4 GB.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[must_use]
pub struct Limits {
    pub(crate) steps: u64,
    pub(crate) states: usize,
    pub(crate) time: Option<Duration>,
    pub(crate) memory: usize,
    pub(crate) alarm: Option<&'static Alarm>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { steps: u64::MAX, states: usize::MAX, time: None, memory: DEFAULT_MEMORY, alarm: None }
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

    /// Only until this alarm rings.
    pub fn alarm(self, alarm: &'static Alarm) -> Limits {
        Limits { alarm: Some(alarm), ..self }
    }

    /// Bounds work that is neither a run nor an analysis, such as reading a program or writing a report.
    ///
    /// # Errors
    /// If the work called [`poll`](Self::poll) or [`room_for`](Self::room_for), and was refused.
    pub fn within<R>(&self, work: impl FnOnce() -> R) -> Result<R, Limit> {
        let (result, refusal) = self.enforce(Instant::now(), 0, work);
        refusal.map_or(Ok(result), Err)
    }

    /// Asks whether the run, analysis or [`within`](Self::within) that is under way on this thread may
    /// go on. It costs at most a look at the clock.
    ///
    /// # Errors
    /// If it must stop. The caller should then return soon, with any value or error of its type: that
    /// is thrown away, no further effect is performed, and the work ends with this limit.
    #[inline]
    pub fn poll() -> Result<(), Limit> {
        Limits::room_for(0)
    }

    /// Like [`poll`](Self::poll), and also asks whether the caller may hold so many bytes. Calls do not
    /// add up, so code that grows something passes its total.
    ///
    /// # Errors
    /// As for `poll`. With no work under way, only if it asks for more than the default limit.
    pub fn room_for(bytes: usize) -> Result<(), Limit> {
        let Some(scope) = SCOPE.get() else { return if bytes > DEFAULT_MEMORY { Err(Limit::Memory) } else { Ok(()) } };
        let refusal = (scope.refusal.or_else(|| scope.alarm?.limit()))
            .or_else(|| scope.deadline.is_some_and(|deadline| Instant::now() >= deadline).then_some(Limit::Time))
            .or((bytes > scope.room).then_some(Limit::Memory));
        let Some(limit) = refusal else { return Ok(()) };
        SCOPE.set(Some(Scope { refusal, ..scope }));
        Err(limit)
    }

    /// Does a part of some work that began at `started` and holds `used` bytes, and tells if it was
    /// refused anything. The deadline of a scope around it holds too, as does its alarm if this has none.
    pub(crate) fn enforce<R>(&self, started: Instant, used: usize, work: impl FnOnce() -> R) -> (R, Option<Limit>) {
        struct Restore(Option<Scope>);
        impl Drop for Restore {
            fn drop(&mut self) {
                SCOPE.set(self.0);
            }
        }
        let outer = Restore(SCOPE.get());
        let deadline = self.time.and_then(|time| started.checked_add(time));
        SCOPE.set(Some(Scope {
            deadline: deadline.into_iter().chain(outer.0.and_then(|outer| outer.deadline)).min(),
            alarm: self.alarm.or(outer.0.and_then(|outer| outer.alarm)),
            room: self.memory.saturating_sub(used),
            refusal: outer.0.and_then(|outer| outer.refusal),
        }));
        (work(), refusal())
    }

    /// Why work that has come so far must stop now, if it must.
    pub(crate) fn look(&self, started: Instant, progress: u64) -> Option<Limit> {
        if let Some(alarm) = self.alarm {
            alarm.progress.store(progress, Relaxed);
        }
        self.enforce(started, 0, Limits::poll).1
    }
}

/// The limits on the innermost work of a thread.
#[derive(Clone, Copy)]
struct Scope {
    deadline: Option<Instant>,
    alarm: Option<&'static Alarm>,
    /// How many more bytes the work may take.
    room: usize,
    /// The first refusal. What has been computed since may be wrong.
    refusal: Option<Limit>,
}

thread_local!(static SCOPE: Cell<Option<Scope>> = const { Cell::new(None) });

/// What the work under way on this thread has been refused, if anything.
#[inline]
pub fn refusal() -> Option<Limit> {
    SCOPE.get()?.refusal
}

/// Lets another thread, or a signal handler, follow some work and stop it.
///
/// ```
/// use aam_runtime::{Alarm, Limit, Limits};
///
/// static STOP: Alarm = Alarm::new();
/// std::thread::spawn(|| STOP.ring(Limit::Interrupt));
/// let endless = Limits::default().alarm(&STOP).within(|| while Limits::poll().is_ok() {});
/// assert_eq!(endless, Err(Limit::Interrupt));
/// ```
#[derive(Default, Debug)]
pub struct Alarm {
    /// 0 while it is silent, and then one more than an index into `Limit::ALL`.
    rung: AtomicU8,
    progress: AtomicU64,
}

impl Alarm {
    /// An alarm that has not rung.
    pub const fn new() -> Alarm {
        Alarm { rung: AtomicU8::new(0), progress: AtomicU64::new(0) }
    }

    /// Ends all work that [has this alarm](Limits::alarm) with this limit, unless it has rung already.
    pub fn ring(&self, limit: Limit) {
        let _ = self.rung.compare_exchange(0, limit as u8 + 1, Relaxed, Relaxed);
    }

    /// Why it rang, if it has.
    pub fn limit(&self) -> Option<Limit> {
        Limit::ALL.get(usize::from(self.rung.load(Relaxed)).checked_sub(1)?).copied()
    }

    /// How many steps or states the work had reached when it last looked at the alarm.
    pub fn progress(&self) -> u64 {
        self.progress.load(Relaxed)
    }

    /// Makes it as new, for further work.
    pub fn reset(&self) {
        self.rung.store(0, Relaxed);
        self.progress.store(0, Relaxed);
    }
}

/// An alarm is equal only to itself.
impl PartialEq for Alarm {
    fn eq(&self, other: &Alarm) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Alarm {}

/// Why work was cut short.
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
    /// The user asked it to stop, as with Ctrl-C at the command line.
    Interrupt,
}

impl Limit {
    /// In the order of their declaration.
    const ALL: [Limit; 5] = [Limit::Steps, Limit::States, Limit::Time, Limit::Memory, Limit::Interrupt];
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

impl std::error::Error for Limit {}

/// So that code which writes can say `Limits::poll()?`.
impl From<Limit> for io::Error {
    fn from(limit: Limit) -> io::Error {
        io::Error::other(limit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_lasts_until_its_scope_ends() {
        let refused = Limits::default().memory(100).within(|| {
            assert_eq!(
                [100, 100, 101, 0].map(Limits::room_for),
                [Ok(()), Ok(()), Err(Limit::Memory), Err(Limit::Memory)]
            );
        });
        assert_eq!(refused, Err(Limit::Memory));
        assert_eq!([usize::MAX, 101].map(Limits::room_for), [Err(Limit::Memory), Ok(())]);
    }

    #[test]
    fn an_inner_scope_keeps_the_outer_deadline_and_its_own_refusal() {
        let (late, small) = (Limits::default().time(Duration::ZERO), Limits::default().memory(0));
        assert_eq!(late.within(|| small.within(Limits::poll)), Ok(Err(Limit::Time)));
        assert_eq!(Limits::default().within(|| small.within(|| Limits::room_for(1))), Ok(Err(Limit::Memory)));
    }

    #[test]
    fn a_panic_closes_the_scope() {
        let late = Limits::default().time(Duration::ZERO);
        assert!(std::panic::catch_unwind(|| late.within(|| Limits::poll().unwrap())).is_err());
        assert_eq!(Limits::poll(), Ok(()));
    }

    #[test]
    fn an_alarm_keeps_its_first_reason() {
        for limit in Limit::ALL {
            let alarm = Alarm::new();
            alarm.ring(limit);
            alarm.ring(Limit::Time);
            assert_eq!(alarm.limit(), Some(limit));
            alarm.reset();
            assert_eq!(alarm.limit(), None);
        }
    }
}
