//! The text behind an input port, fetched as it is needed.

use std::borrow::Cow;
use std::io::{self, Read};
use std::time::Duration;

use aam_runtime::Limits;

use super::Fallible;
use super::datum::Datum;
use super::reader::Reader;
use super::text::Text;
use crate::stream::{Direction, Stream};
use crate::waiting::WAIT;

/// How much a stream is asked for at once.
const CHUNK_BYTES: usize = 1 << 16;

/// About how long reading a datum takes for each byte.
const PARSING_TIME: Duration = Duration::from_nanos(20);

/// How the characters of a port stand in its file.
#[derive(Clone, Copy, PartialEq)]
pub enum Coding {
    Utf8,
    /// Each character is one byte, as inside a binary port.
    Bytes,
}

impl Coding {
    fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            Coding::Utf8 => String::from_utf8_lossy(bytes),
            Coding::Bytes => bytes.iter().copied().map(char::from).collect(),
        }
    }

    pub fn encode(self, text: &Text) -> Vec<u8> {
        match self {
            Coding::Utf8 => text.contents().into_bytes(),
            Coding::Bytes => text.chars().iter().map(|c| *c as u8).collect(),
        }
    }
}

pub struct Input {
    coding: Coding,
    /// Text that has been fetched. That before `at` has been consumed.
    text: String,
    at: usize,
    /// The first bytes of a character whose others have yet to come.
    unfinished: Vec<u8>,
    stream: Option<Stream>,
    /// `is_ready` met the end, which a terminal tells only once.
    has_unseen_end: bool,
    /// A line ended with the last `\r` that had come, so a `\n` that comes next belongs to it.
    owes_newline: bool,
    /// What the last `#!fold-case` or `#!no-fold-case` said.
    folds_case: bool,
}

impl Input {
    pub fn new(text: String, stream: Option<Stream>) -> Input {
        Input {
            coding: Coding::Utf8,
            text,
            at: 0,
            unfinished: Vec::new(),
            stream,
            has_unseen_end: false,
            owes_newline: false,
            folds_case: false,
        }
    }

    /// A small file is read at once, so that a port which is never closed does not keep it open.
    pub fn of_file(mut stream: Stream, coding: Coding) -> io::Result<Input> {
        if let Stream::File(file) = &stream {
            let metadata = file.metadata()?;
            if metadata.is_dir() {
                return Err(io::Error::other("it is a folder"));
            } else if metadata.is_file() && (1..=CHUNK_BYTES as u64).contains(&metadata.len()) {
                let mut bytes = Vec::new();
                stream.read_to_end(&mut bytes)?;
                return Ok(Input::new(coding.decode(&bytes).into_owned(), None));
            }
        }
        Ok(Input { coding, ..Input::new(String::new(), Some(stream)) })
    }

    pub fn bytes(&self) -> usize {
        self.text.len() + if self.stream.is_some() { CHUNK_BYTES } else { 0 }
    }

    fn rest(&self) -> &str {
        &self.text[self.at..]
    }

    /// Waits for more bytes, and takes those that have come. Returns false at the end.
    fn fetch(&mut self) -> Fallible<bool> {
        let has_ended = std::mem::take(&mut self.has_unseen_end);
        let Some(stream) = self.stream.as_mut().filter(|_| !has_ended) else { return Ok(false) };
        self.text.drain(..std::mem::take(&mut self.at));
        Limits::room_for(2 * self.text.len()).map_err(|limit| limit.to_string())?;
        let (mut bytes, mut chunk) = (std::mem::take(&mut self.unfinished), vec![0; CHUNK_BYTES]);
        let count = loop {
            match stream.read(&mut chunk) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                count => break count.map_err(|error| error.to_string())?,
            }
        };
        bytes.extend_from_slice(&chunk[..count]);
        if count > 0
            && self.coding == Coding::Utf8
            && let Some(last) = bytes.utf8_chunks().last()
            && str::from_utf8(last.invalid()).is_err_and(|error| error.error_len().is_none())
        {
            self.unfinished = bytes.split_off(bytes.len() - last.invalid().len());
        }
        self.text += &self.coding.decode(&bytes);
        self.at += usize::from(std::mem::take(&mut self.owes_newline) && self.text.starts_with('\n'));
        Ok(!(bytes.is_empty() && self.unfinished.is_empty()))
    }

    fn has_more_within(&self, patience: Duration) -> bool {
        self.stream.as_ref().is_none_or(|stream| stream.is_ready(Direction::In, patience))
    }

    /// Whether a whole character, or the end, is there to be read.
    pub fn is_ready(&mut self) -> Fallible<bool> {
        while self.rest().is_empty() && !self.has_unseen_end && self.has_more_within(Duration::ZERO) {
            self.has_unseen_end = !self.fetch()?;
        }
        Ok(!self.rest().is_empty() || self.has_unseen_end)
    }

    pub fn peek(&mut self) -> Fallible<Option<char>> {
        while self.rest().is_empty() && self.fetch()? {}
        Ok(self.rest().chars().next())
    }

    pub fn next_char(&mut self) -> Fallible<Option<char>> {
        Ok(self.peek()?.inspect(|c| self.at += c.len_utf8()))
    }

    pub fn line(&mut self) -> Fallible<Option<Text>> {
        let mut searched = 0;
        while !self.rest()[searched..].contains(['\n', '\r']) {
            searched = self.rest().len();
            if !self.fetch()? {
                break;
            }
        }
        let Some(line) = self.rest().split_inclusive(['\n', '\r']).next() else { return Ok(None) };
        let (text, is_return) = (Some(Text::within_limits(line.trim_end_matches(['\n', '\r']))), line.ends_with('\r'));
        self.at += line.len();
        self.owes_newline = is_return && self.rest().is_empty();
        self.at += usize::from(is_return && self.rest().starts_with('\n'));
        Ok(text)
    }

    pub fn datum(&mut self) -> Fallible<Option<Datum>> {
        loop {
            let mut reader = Reader::new(self.rest(), Some(0));
            reader.fold_case = self.folds_case;
            let result = reader.read();
            let (consumed, tried, folds_case) = (reader.consumed(), self.rest().len(), reader.fold_case);
            // A mistake on a line that has not all come may be none.
            let may_change = reader.is_exhausted() || result.is_err() && !self.rest()[consumed..].contains('\n');
            if !(may_change && self.fetch()?) {
                self.at += consumed;
                self.folds_case = folds_case;
                return result.map_err(|error| error.message);
            }
            // Each try starts anew, so a long datum gets twice the text, if that comes as fast as a try goes.
            let patience = PARSING_TIME.mul_f64(tried as f64).min(WAIT);
            while self.rest().len() < 2 * tried && self.has_more_within(patience) && self.fetch()? {}
        }
    }
}
