//! What a table's Rust functions work on besides the heap, and how they are called.

use super::heap::Heap;
use super::limits::{self, Limits};
use super::word::Word;
use crate::table::Lifted;
use std::cell::RefCell;
use std::rc::Rc;
use std::{fmt, io};

/// So many bytes are worth a look at the limits.
const LARGE: usize = 1 << 14;

/// Where a program's output goes. A Rust function marked `#[effect]` gets it as its first argument.
#[derive(Default)]
pub struct Console {
    pub(crate) captured: Vec<u8>,
    pub(crate) arguments: Vec<String>,
    pub(crate) stream: Option<Box<dyn io::Write>>,
    /// The last line printed has no ending yet.
    pub(crate) is_mid_line: bool,
    /// By how many bytes values have grown in place since the run last looked at its memory.
    pub(crate) growth: usize,
    /// What to flush when the run ends, and the first failure to do so.
    files: Vec<Rc<RefCell<dyn io::Write>>>,
    failure: Option<String>,
}

impl Console {
    pub(crate) fn of_program(file: &str) -> Console {
        Console { arguments: vec![file.to_owned()], ..Console::default() }
    }

    /// Shows an unfinished line now, as before waiting for input. A run also does so now and then.
    pub fn flush(&mut self) {
        if let Some(stream) = self.stream.as_mut().filter(|_| self.is_mid_line) {
            drop(stream.flush());
        }
    }

    /// Prints text.
    pub fn print(&mut self, text: &str) {
        self.print_bytes(text.as_bytes());
    }

    /// The program's file, and then what follows that on the command line.
    pub fn arguments(&self) -> &[String] {
        &self.arguments
    }

    /// Prints bytes. Where output is kept as text, what is no UTF-8 is replaced.
    pub fn print_bytes(&mut self, text: &[u8]) {
        if limits::refusal().is_some() || text.len() >= LARGE && Limits::room_for(self.captured.len()).is_err() {
            return;
        }
        self.is_mid_line = text.last().map_or(self.is_mid_line, |last| *last != b'\n');
        match &mut self.stream {
            // A reader that has gone away is no reason to stop the program.
            Some(stream) => drop(stream.write_all(text)),
            None => self.captured.extend_from_slice(text),
        }
    }

    /// Counts against the run's memory the bytes by which a value that it already has, such as a buffer, has grown.
    #[inline]
    pub fn note_growth(&mut self, bytes: usize) {
        self.growth += bytes;
        if bytes >= LARGE {
            // A refusal is remembered, and ends the run.
            let _ = Limits::room_for(self.growth);
        }
    }

    /// Flushes a file when the run ends, or earlier once nothing else holds it. If that fails, a run that
    /// has no error of its own ends in the error `unwritten`, with the failure as its message.
    pub fn flush_at_end(&mut self, file: Rc<RefCell<dyn io::Write>>) {
        self.release(|file| Rc::strong_count(file) == 1);
        self.files.push(file);
    }

    /// Flushes every file, and tells of the first that could not be written.
    pub(crate) fn finish(&mut self) -> Option<String> {
        self.release(|_| true);
        self.failure.clone()
    }

    fn release(&mut self, is_done: fn(&Rc<RefCell<dyn io::Write>>) -> bool) {
        for file in self.files.extract_if(.., |file| is_done(file)) {
            let failure = file.borrow_mut().flush().err();
            self.failure = self.failure.take().or(failure.map(|error| error.to_string()));
        }
    }
}

impl fmt::Write for Console {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.print(text);
        Ok(())
    }
}

/// A Rust function of a table, on words. It gives `UNSET` if a limit refuses it.
pub type Wrapper = fn(&mut Heap, &mut Console, &[Word]) -> Word;

impl Lifted {
    #[inline]
    pub(crate) fn call(&self, heap: &mut Heap, console: &mut Console, arguments: &[Word]) -> Word {
        self.run.get::<Wrapper>()(heap, console, arguments)
    }
}
