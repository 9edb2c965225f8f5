//! Progress on a terminal.

pub use super::watchdog::ALARM;
use crate::Alarm;
use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

const FIRST_REPORT: Duration = Duration::from_millis(700);
const NEXT_REPORT: Duration = Duration::from_millis(200);

static LINE: Mutex<Line> = Mutex::new(Line::Free);

/// The last line of the terminal.
#[derive(PartialEq)]
enum Line {
    Free,
    ShowsProgress,
    /// The program prints there.
    Taken,
}

fn draw(text: &str, next: Line) {
    let mut line = LINE.lock().unwrap_or_else(PoisonError::into_inner);
    if *line != Line::Taken {
        if *line == Line::ShowsProgress || !text.is_empty() {
            // With standard error gone, there is nobody left to tell.
            let _ = write!(io::stderr(), "\r\x1b[K{text}");
        }
        *line = next;
    }
}

/// Does work that reports to [`ALARM`], and shows how far it has come.
pub fn watched<R>(doing: &str, units: &str, work: impl FnOnce() -> R) -> R {
    watched_by(&ALARM, doing, units, work)
}

pub fn watched_by<R>(alarm: &Alarm, doing: &str, units: &str, work: impl FnOnce() -> R) -> R {
    std::thread::scope(|scope| {
        let (working, done) = mpsc::channel::<()>();
        if io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb") {
            scope.spawn(move || {
                let (started, mut wait) = (Instant::now(), FIRST_REPORT);
                while done.recv_timeout(wait) == Err(mpsc::RecvTimeoutError::Timeout) {
                    let (count, seconds) = (alarm.progress(), started.elapsed().as_secs());
                    draw(&format!("{doing}: {count} {units}, {seconds} s (Ctrl-C to stop)"), Line::ShowsProgress);
                    wait = NEXT_REPORT;
                }
                draw("", Line::Free);
            });
        }
        let result = work();
        drop(working);
        result
    })
}

/// Takes progress off the terminal for good.
pub fn clear_progress() {
    draw("", Line::Taken);
}

/// Keeps progress off a terminal on which the work itself prints.
pub fn yield_terminal() {
    if io::stdout().is_terminal() {
        clear_progress();
    }
}
