//! Standard output, which the work and the watchdog share.

use super::watch;
use super::watchdog::ALARM;
use crate::{Limit, Limits};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

static STATE: Mutex<State> = Mutex::new(State::NEW);

struct State {
    /// The file that the output is about.
    file: PathBuf,
    owner: Owner,
    /// The first write of the running program that failed.
    failure: Option<io::Error>,
    /// What the running program has printed, if that goes into a document.
    captured: Vec<u8>,
}

/// Who writes the document about the present file.
#[derive(PartialEq)]
enum Owner {
    Nobody,
    Work,
    Watchdog,
}

impl State {
    const NEW: State = State { file: PathBuf::new(), owner: Owner::Nobody, failure: None, captured: Vec::new() };
}

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn next_file(file: &Path) {
    *state() = State { file: file.to_owned(), ..State::NEW };
}

pub fn file() -> PathBuf {
    state().file.clone()
}

/// Shuts the work out, unless it has begun to write. Tells whether it did.
pub fn take_over() -> bool {
    let mut state = state();
    let is_free = state.owner == Owner::Nobody;
    if is_free {
        state.owner = Owner::Watchdog;
    }
    is_free
}

/// Why the running program could not print, if it could not.
pub fn take_failure() -> Option<io::Error> {
    state().failure.take()
}

pub fn take_captured() -> String {
    String::from_utf8_lossy(&std::mem::take(&mut state().captured)).into_owned()
}

/// Where reports go.
pub struct Output;

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut state = state();
        if state.owner == Owner::Watchdog {
            return Ok(bytes.len());
        }
        state.owner = Owner::Work;
        // The write may block.
        drop(state);
        io::stdout().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

/// Where a running program prints. A write that fails stops the run.
#[derive(Default)]
pub struct ProgramOutput {
    has_started: bool,
}

impl ProgramOutput {
    fn fail(error: io::Error) -> io::Error {
        let kind = error.kind();
        if kind != io::ErrorKind::Interrupted {
            state().failure.get_or_insert(error);
            ALARM.ring(Limit::Interrupt);
        }
        kind.into()
    }
}

impl Write for ProgramOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !std::mem::replace(&mut self.has_started, true) {
            watch::yield_terminal();
        }
        io::stdout().write(bytes).map_err(Self::fail)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush().map_err(Self::fail)
    }
}

/// Keeps what a running program prints where the watchdog can still report it.
pub struct CapturedOutput;

impl Write for CapturedOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let captured = &mut state().captured;
        // The report makes a copy.
        Limits::room_for(2 * (captured.len() + bytes.len()))?;
        captured.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
