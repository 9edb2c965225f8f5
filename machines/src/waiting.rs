//! Waiting for work that cannot look at the limits.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use aam_runtime::{Limit, Limits};

/// How long code waits for something between looks at the limits.
pub const WAIT: Duration = Duration::from_millis(20);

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
