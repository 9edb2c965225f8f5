//! Progress on a terminal, and Ctrl-C.

use crate::{Alarm, Limit};
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, Once, PoisonError, mpsc};
use std::time::{Duration, Instant};

const FIRST_REPORT: Duration = Duration::from_millis(700);
const NEXT_REPORT: Duration = Duration::from_millis(200);
/// Some programs send one signal twice; only a later one means that the user will not wait.
const PATIENCE: Duration = Duration::from_millis(500);
const STATUS_OF_INTERRUPT: i32 = 130;

pub static ALARM: Alarm = Alarm::new();
static IS_WORKING: AtomicBool = AtomicBool::new(false);
static IS_PIPE_CLOSED: AtomicBool = AtomicBool::new(false);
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

fn catch_interrupts() {
    let mut first: Option<Instant> = None;
    // If the host program has its own handler, that one stays.
    let _ = ctrlc::set_handler(move || {
        let is_impatient = first.map_or(!IS_WORKING.load(Relaxed), |first| first.elapsed() > PATIENCE);
        if is_impatient {
            draw("", Line::Free);
            std::process::exit(STATUS_OF_INTERRUPT);
        }
        first.get_or_insert_with(Instant::now);
        ALARM.ring(Limit::Interrupt);
    });
}

/// Does work whose limits are watched. Ctrl-C makes it stop with what it has.
pub fn watched<R>(doing: &str, units: &str, work: impl FnOnce() -> R) -> R {
    static HANDLER: Once = Once::new();
    IS_WORKING.store(true, Relaxed);
    HANDLER.call_once(catch_interrupts);
    let result = std::thread::scope(|scope| {
        let (working, done) = mpsc::channel::<()>();
        if io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb") {
            scope.spawn(move || {
                let (started, mut wait) = (Instant::now(), FIRST_REPORT);
                while done.recv_timeout(wait) == Err(mpsc::RecvTimeoutError::Timeout) {
                    let (count, seconds) = (ALARM.progress(), started.elapsed().as_secs());
                    draw(&format!("{doing}: {count} {units}, {seconds} s (Ctrl-C to stop)"), Line::ShowsProgress);
                    wait = NEXT_REPORT;
                }
                draw("", Line::Free);
            });
        }
        let result = work();
        drop(working);
        result
    });
    IS_WORKING.store(false, Relaxed);
    result
}

pub fn is_interrupted() -> bool {
    ALARM.limit() == Some(Limit::Interrupt)
}

/// Keeps progress off a terminal on which the work itself prints.
pub fn yield_terminal() {
    if io::stdout().is_terminal() {
        draw("", Line::Taken);
    }
}

/// Standard output for a running program, which stops when nobody reads any more.
#[derive(Default)]
pub struct ProgramOutput {
    has_started: bool,
}

impl ProgramOutput {
    pub fn check() -> io::Result<()> {
        if IS_PIPE_CLOSED.load(Relaxed) { Err(io::ErrorKind::BrokenPipe.into()) } else { Ok(()) }
    }

    fn note(error: &io::Error) {
        if error.kind() == io::ErrorKind::BrokenPipe {
            IS_PIPE_CLOSED.store(true, Relaxed);
            ALARM.ring(Limit::Interrupt);
        }
    }
}

impl Write for ProgramOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !std::mem::replace(&mut self.has_started, true) {
            yield_terminal();
        }
        io::stdout().write(bytes).inspect_err(Self::note)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush().inspect_err(Self::note)
    }
}
