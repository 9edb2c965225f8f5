//! Holds the whole command to its limits, whatever it is doing.
//!
//! Runs, analyses and readers look at [`ALARM`] and stop with what they have. But a Rust function of a
//! table may never look, and a read or a write may block. So a thread watches the clock, the memory of
//! the process and Ctrl-C. It rings the alarm, and ends the process if that has no effect.

use crate::{Alarm, Limit, Limits};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

/// The time between looks. A program can fill about 20 MB in it.
const TICK: Duration = Duration::from_millis(10);
/// How many ticks the command has to report what it found. Unlike the clock, they stop while it is suspended.
const GRACE_TICKS: u32 = 100;
/// The alarm rings this far above the limit on memory, since allocators take memory in large pieces…
const MEMORY_SLACK: usize = 16 << 20;
/// …and this far above it there is no grace.
const MEMORY_CEILING: usize = 48 << 20;
/// How long the last words may wait for a stream that nobody reads.
const LAST_WORDS_TIME: Duration = Duration::from_millis(300);
/// Some programs send one signal twice; only a later one means that the user will not wait.
const PATIENCE: Duration = Duration::from_millis(500);
const STATUS_OF_INTERRUPT: i32 = 130;

pub static ALARM: Alarm = Alarm::new();
/// For the files that are [done at once](super::ahead).
pub static ALARM_AHEAD: Alarm = Alarm::new();
static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);
static JOB: Mutex<Option<Job>> = Mutex::new(None);

/// All the work on one file, from reading it to the end of its report.
struct Job {
    limits: Limits,
    started: Instant,
    /// The bytes that the process held before.
    resident: usize,
    /// How many files are under way.
    files: usize,
    ticks_since_alarm: u32,
}

fn job() -> MutexGuard<'static, Option<Job>> {
    JOB.lock().unwrap_or_else(PoisonError::into_inner)
}

fn resident() -> usize {
    memory_stats::memory_stats().map_or(0, |memory| memory.physical_mem)
}

impl Job {
    fn new(limits: Limits) -> Job {
        ALARM.reset();
        Job { limits, started: Instant::now(), resident: resident(), files: 1, ticks_since_alarm: 0 }
    }

    /// Rings the alarm if it is due. Gives a limit if the process must end.
    fn tick(&mut self) -> Option<Limit> {
        let taken = resident().saturating_sub(self.resident);
        let excess = taken.saturating_sub(self.limits.memory.saturating_mul(self.files));
        if taken > self.limits.memory / 2 {
            ALARM_AHEAD.ring(Limit::Memory);
        }
        if is_interrupted() {
            ALARM_AHEAD.ring(Limit::Interrupt);
            ALARM.ring(Limit::Interrupt);
        } else if excess > MEMORY_SLACK {
            ALARM.ring(Limit::Memory);
        } else if self.limits.time.is_some_and(|time| self.started.elapsed() >= time) {
            ALARM.ring(Limit::Time);
        }
        let limit = ALARM.limit()?;
        self.ticks_since_alarm += 1;
        (excess > MEMORY_CEILING || self.ticks_since_alarm > GRACE_TICKS).then_some(limit)
    }
}

/// Does the command's work within the limits. If it does not stop when it must, `last_words` says so and
/// gives the status with which the process ends.
pub fn guard<R>(limits: Limits, last_words: impl FnOnce(Limit) -> u8 + Send, work: impl FnOnce() -> R) -> R {
    IS_INTERRUPTED.store(false, Relaxed);
    *job() = Some(Job::new(limits));
    catch_interrupts();
    let result = std::thread::scope(|scope| {
        let (_working, done) = mpsc::channel::<()>();
        scope.spawn(move || {
            while done.recv_timeout(TICK) == Err(mpsc::RecvTimeoutError::Timeout) {
                let fatal = job().as_mut().and_then(Job::tick);
                if let Some(limit) = fatal {
                    std::thread::spawn(|| {
                        std::thread::sleep(LAST_WORDS_TIME);
                        std::process::exit(super::Status::Limit as i32);
                    });
                    std::process::exit(last_words(limit).into());
                }
            }
        });
        work()
    });
    *job() = None;
    result
}

/// Grants the time and the memory anew, for another file, and gives the limits. Ctrl-C holds for all files.
pub fn next_file() -> Limits {
    let Some(job) = &mut *job() else { return Limits::default() };
    if !is_interrupted() {
        *job = Job::new(job.limits);
    }
    job.limits
}

/// Grants only the time anew, for one of so many files that are under way.
pub fn await_file(files: usize) {
    if let Some(job) = job().as_mut().filter(|_| !is_interrupted()) {
        *job = Job { resident: job.resident, files, ..Job::new(job.limits) };
    }
}

pub fn is_interrupted() -> bool {
    IS_INTERRUPTED.load(Relaxed)
}

fn catch_interrupts() {
    if has_interrupt_handler() {
        return;
    }
    let mut first = Instant::now();
    // This fails if the host has called `ctrlc` too, and then its handler stays.
    let _ = ctrlc::set_handler(move || {
        if job().is_none() || is_interrupted() && first.elapsed() > PATIENCE {
            super::watch::clear_progress();
            std::process::exit(STATUS_OF_INTERRUPT);
        }
        if !IS_INTERRUPTED.swap(true, Relaxed) {
            first = Instant::now();
            ALARM.ring(Limit::Interrupt);
        }
    });
}

/// `ctrlc::try_set_handler` would also count an ignored signal as handled. But a shell starts every
/// background job so, and a script may well stop one with `kill -INT`.
#[cfg(unix)]
#[expect(unsafe_code)]
fn has_interrupt_handler() -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills in the old one.
    let action = unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGINT, std::ptr::null(), &mut action);
        action
    };
    ![libc::SIG_DFL, libc::SIG_IGN].contains(&action.sa_sigaction)
}

#[cfg(not(unix))]
fn has_interrupt_handler() -> bool {
    false
}
