//! The files of Lua's `io`. An operation that fails gives the number of its error.

use std::cell::RefCell;
use std::fs::OpenOptions;
use std::hash::{Hash, Hasher};
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::rc::Rc;
use std::{fmt, path};

use aam_runtime::{Base, Console, Term};

use super::bytes::{Bytes, has_room};
use crate::stream::Stream;

const BAD_DESCRIPTOR: i64 = 9;
const ILLEGAL_SEEK: i64 = 29;
/// How much is gathered for a file before it is written, and read at a time.
const BUFFER_BYTES: usize = 8192;

struct Channel {
    /// `None` once it is closed.
    reader: Option<BufReader<Stream>>,
    unwritten: Vec<u8>,
    may_write: bool,
}

/// An open file, or standard output.
#[derive(Clone)]
pub struct File(Option<Rc<RefCell<Channel>>>);

impl PartialEq for File {
    fn eq(&self, other: &File) -> bool {
        self.0.as_ref().map(Rc::as_ptr) == other.0.as_ref().map(Rc::as_ptr)
    }
}

impl Eq for File {}

impl Hash for File {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl fmt::Debug for File {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("file")
    }
}

impl fmt::Display for File {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Debug::fmt(self, out)
    }
}

impl Base for File {
    const KIND: &'static str = "file";
}

pub fn number(error: io::Error) -> i64 {
    error.raw_os_error().map_or(BAD_DESCRIPTOR, i64::from)
}

pub fn reason(number: &i64) -> Bytes {
    let text = io::Error::from_raw_os_error(*number as i32).to_string();
    text.split(" (os error").next().unwrap_or_default().into()
}

pub fn path(name: &Bytes) -> path::PathBuf {
    name.to_string().into()
}

impl Channel {
    fn file(stream: Stream, may_write: bool) -> Rc<RefCell<Channel>> {
        Rc::new(RefCell::new(Channel { reader: Some(BufReader::new(stream)), unwritten: Vec::new(), may_write }))
    }

    fn reader(&mut self) -> io::Result<&mut BufReader<Stream>> {
        self.flush()?;
        self.reader.as_mut().ok_or(io::ErrorKind::NotConnected.into())
    }

    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let reader = self.reader()?;
        let ahead = reader.buffer().len();
        let Stream::File(file) = reader.get_mut() else {
            return Err(io::Error::from_raw_os_error(ILLEGAL_SEEK as i32));
        };
        let at = file.seek(if let SeekFrom::Current(by) = to {
            SeekFrom::Current(by.saturating_sub(ahead as i64))
        } else {
            to
        })?;
        reader.consume(ahead);
        Ok(at)
    }
}

impl Write for Channel {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // Writing goes on from where reading has got to.
        if self.reader.as_ref().is_some_and(|reader| !reader.buffer().is_empty()) {
            self.seek(SeekFrom::Current(0))?;
        }
        self.unwritten.extend_from_slice(bytes);
        let is_unbuffered = self.reader.as_ref().is_some_and(|reader| !matches!(reader.get_ref(), Stream::File(_)));
        if is_unbuffered || self.unwritten.len() >= BUFFER_BYTES { self.flush() } else { Ok(()) }.map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let unwritten = std::mem::take(&mut self.unwritten);
        self.reader.as_mut().map_or(Ok(()), |reader| reader.get_mut().write_all(&unwritten))
    }
}

/// For a run that is dropped before its end.
impl Drop for Channel {
    fn drop(&mut self) {
        drop(self.flush());
    }
}

pub fn standard(_: &mut Console, descriptor: &i64) -> File {
    File(match descriptor {
        0 => Some(Channel::file(Stream::StandardInput, false)),
        1 => None,
        _ => Some(Channel::file(Stream::StandardError, true)),
    })
}

pub fn open(console: &mut Console, name: &Bytes, mode: &Bytes) -> Result<File, i64> {
    let (has, mut options) = (|letter: u8| mode.contains(&letter), OpenOptions::new());
    let may_write = !has(b'r') || has(b'+');
    options.read(has(b'r') || has(b'+')).write(may_write).append(has(b'a')).create(!has(b'r')).truncate(has(b'w'));
    let channel = Channel::file(Stream::with_options(&path(name), options).map_err(number)?, may_write);
    if may_write {
        console.flush_at_end(channel.clone());
    }
    Ok(File(Some(channel)))
}

/// Takes bytes until `length` says where in those at hand to stop. It also gets how many have been taken.
fn gather(reader: &mut impl BufRead, mut length: impl FnMut(&[u8], usize) -> Option<usize>) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    loop {
        let chunk = reader.fill_buf()?;
        let end = length(chunk, bytes.len()).filter(|end| *end <= chunk.len());
        let taken = end.unwrap_or(chunk.len());
        bytes.extend_from_slice(&chunk[..taken]);
        reader.consume(taken);
        if end.is_some() || taken == 0 || !has_room(bytes.len()) {
            return Ok(bytes);
        }
    }
}

/// A number of bytes, or by a letter: `a`ll, a `l`ine, a `L`ine with its end, or what may be a `n`umeral.
pub fn read(console: &mut Console, file: &File, format: &Term<'_>) -> Result<Option<Bytes>, i64> {
    console.flush();
    let mut channel = file.0.as_ref().ok_or(BAD_DESCRIPTOR)?.borrow_mut();
    let reader = channel.reader().map_err(number)?;
    let (letter, is_at_end) =
        (format.get::<Bytes>().and_then(|own| own.first().copied()), reader.fill_buf().map_err(number)?.is_empty());
    let count = format.get::<i64>().unwrap_or(0) as usize;
    let bytes = match letter {
        Some(b'a') => gather(reader, |_, _| None),
        _ if is_at_end => return Ok(None),
        Some(b'n') => {
            gather(reader, |chunk, _| chunk.iter().position(|byte| !byte.is_ascii_whitespace())).and_then(|_| {
                gather(reader, |chunk, _| {
                    chunk.iter().position(|byte| !byte.is_ascii_hexdigit() && !b"+-.xXpP".contains(byte))
                })
            })
        }
        Some(_) => gather(reader, |chunk, _| memchr::memchr(b'\n', chunk).map(|end| end + 1)),
        None => gather(reader, |_, taken| Some(count - taken)),
    };
    let bytes = bytes.map_err(number)?;
    Ok(Some(bytes.strip_suffix(b"\n").filter(|_| letter == Some(b'l')).unwrap_or(&bytes).into()))
}

pub fn write(console: &mut Console, file: &File, text: &Bytes) -> Option<i64> {
    match &file.0 {
        None => console.print_bytes(text),
        Some(channel) if !channel.borrow().may_write => return Some(BAD_DESCRIPTOR),
        Some(channel) => return channel.borrow_mut().write_all(text).err().map(number),
    }
    None
}

/// The new position, or the number of an error with a minus.
pub fn seek(_: &mut Console, file: &File, whence: &Bytes, offset: &i64) -> i64 {
    let to = match &**whence {
        b"set" => SeekFrom::Start(*offset as u64),
        b"cur" => SeekFrom::Current(*offset),
        _ => SeekFrom::End(*offset),
    };
    file.0.as_ref().map_or(-ILLEGAL_SEEK, |channel| {
        channel.borrow_mut().seek(to).map_or_else(|error| -number(error), |at| at as i64)
    })
}

pub fn flush(console: &mut Console, file: &File, closes: &bool) -> Option<i64> {
    console.flush();
    let mut channel = file.0.as_ref()?.borrow_mut();
    let error = channel.flush().err();
    channel.reader.take_if(|_| *closes);
    error.map(number)
}
