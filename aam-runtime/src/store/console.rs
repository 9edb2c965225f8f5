//! What a table's Rust functions work on besides the heap, and how they are called.

use super::heap::Heap;
use super::limits;
use super::word::Word;
use crate::table::Lifted;
use std::{fmt, io};

/// Where a program's output goes. A Rust function marked `#[effect]` gets it as its first argument.
#[derive(Default)]
pub struct Console {
    pub(crate) captured: String,
    pub(crate) stream: Option<Box<dyn io::Write>>,
    /// The last line printed has no ending yet.
    pub(crate) is_mid_line: bool,
}

impl Console {
    /// Shows an unfinished line now, as before waiting for input. A run also does so now and then.
    pub fn flush(&mut self) {
        if let Some(stream) = self.stream.as_mut().filter(|_| self.is_mid_line) {
            drop(stream.flush());
        }
    }

    /// Prints text.
    pub fn print(&mut self, text: &str) {
        if limits::refusal().is_some() {
            return;
        }
        self.is_mid_line = text.chars().next_back().map_or(self.is_mid_line, |last| last != '\n');
        match &mut self.stream {
            // A reader that has gone away is no reason to stop the program.
            Some(stream) => drop(stream.write_all(text.as_bytes())),
            None => self.captured.push_str(text),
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
