//! How Rust code that may take long keeps to the limits of the work that calls it.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use aam_runtime::{Limit, Limits};

use super::datum::{Origin, Parsed, refuse};

/// How long code waits for something between looks at the limits.
pub const WAIT: Duration = Duration::from_millis(20);

/// About how much stack one level of a recursion over nested data takes.
pub const LEVEL_BYTES: usize = 512;

/// Looks at the limits once in many turns of a loop.
#[derive(Default)]
pub struct Pace {
    turns: u32,
    refusal: Option<Limit>,
}

impl Pace {
    const TURNS_BETWEEN_LOOKS: u32 = 256;

    /// `held` says how many bytes the work holds. Once a turn is refused, so is every later one.
    #[inline]
    pub fn turn(&mut self, held: impl FnOnce() -> usize) -> Result<(), Limit> {
        self.turns = self.turns.wrapping_add(1);
        if self.turns.is_multiple_of(Self::TURNS_BETWEEN_LOOKS) && self.refusal.is_none() {
            self.refusal = Limits::room_for(held()).err();
        }
        self.refusal.map_or(Ok(()), Err)
    }

    /// A turn of the front end, which has come to `at`.
    #[inline]
    pub fn turn_at(&mut self, at: Origin, held: impl FnOnce() -> usize) -> Parsed<()> {
        self.turn(held).or_else(|limit| refuse(at, format!("reading stopped at the limit on {limit}")))
    }
}

/// Does work that cannot look at the limits on a thread of its own. At a limit, it is left to finish there.
pub fn aside<T: Send + 'static>(work: impl FnOnce() -> T + Clone + Send + 'static) -> Result<T, Limit> {
    Limits::poll()?;
    let ((sender, receiver), copy) = (mpsc::channel(), work.clone());
    if std::thread::Builder::new().spawn(move || drop(sender.send(copy()))).is_err() {
        return Ok(work());
    }
    loop {
        match receiver.recv_timeout(WAIT) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) => Limits::poll()?,
            Err(RecvTimeoutError::Disconnected) => panic!("work on another thread has panicked"),
        }
    }
}
