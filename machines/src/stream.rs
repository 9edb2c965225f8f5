//! Files, pipes and terminals, read and written so that waiting for one ends at a limit.

use std::fs::{File, OpenOptions};
use std::io::{self, Read, Write};
use std::path::Path;
use std::time::Duration;

use aam_runtime::Limits;

use crate::waiting::{WAIT, aside};

/// How much a pipe that is ready takes without blocking.
const PIPE_BYTES: usize = if cfg!(target_os = "linux") { 4096 } else { 512 };

/// How much output is gathered for a file before it is written.
const BUFFER_BYTES: usize = 8192;

pub enum Stream {
    File(File),
    StandardInput,
    StandardError,
}

#[derive(Clone, Copy)]
pub enum Direction {
    In,
    Out,
}

impl Stream {
    pub fn open(path: &Path, direction: Direction) -> io::Result<Stream> {
        let (mut options, writes) = (OpenOptions::new(), matches!(direction, Direction::Out));
        options.read(!writes).write(writes).create(writes).truncate(writes);
        Stream::with_options(path, options)
    }

    pub fn with_options(path: &Path, options: OpenOptions) -> io::Result<Stream> {
        let own = path.to_owned();
        let open = move || options.open(own);
        // Opening a named pipe waits for its other end.
        let may_wait = path.metadata().is_ok_and(|metadata| !metadata.is_file());
        if may_wait { aside(open)? } else { open() }.map(Stream::File)
    }

    /// Whether a read or a write can start without blocking, at once or within `patience`.
    #[cfg(unix)]
    pub fn is_ready(&self, direction: Direction, patience: Duration) -> bool {
        use rustix::event::{PollFd, PollFlags, poll};
        use std::os::fd::AsFd;

        let (input, error) = (io::stdin(), io::stderr());
        let descriptor = match self {
            Stream::File(file) => file.as_fd(),
            Stream::StandardInput => input.as_fd(),
            Stream::StandardError => error.as_fd(),
        };
        let event = match direction {
            Direction::In => PollFlags::IN,
            Direction::Out => PollFlags::OUT,
        };
        let count = poll(&mut [PollFd::new(&descriptor, event)], Some(&patience.try_into().unwrap_or_default()));
        !matches!(count, Ok(0) | Err(rustix::io::Errno::INTR))
    }

    #[cfg(not(unix))]
    pub fn is_ready(&self, _: Direction, _: Duration) -> bool {
        true
    }

    fn wait(&self, direction: Direction) -> io::Result<()> {
        while !self.is_ready(direction, WAIT) {
            Limits::poll()?;
        }
        Ok(())
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Limits::poll()?;
        self.wait(Direction::In)?;
        if let Stream::File(file) = self { file.read(buffer) } else { io::stdin().read(buffer) }
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.wait(Direction::Out)?;
        let bytes = &bytes[..bytes.len().min(PIPE_BYTES)];
        if let Stream::File(file) = self { file.write(bytes) } else { io::stderr().write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A buffered file. Unlike a `BufWriter`, it forgets what it fails to write, so each failure is told once.
pub struct OutputFile {
    /// As messages quote it.
    name: String,
    /// `None` once it is closed.
    stream: Option<Stream>,
    buffer: Vec<u8>,
}

impl OutputFile {
    pub fn new(name: String, stream: Stream) -> OutputFile {
        OutputFile { name, stream: Some(stream), buffer: Vec::new() }
    }

    pub fn close(&mut self) -> io::Result<()> {
        let flushed = self.flush();
        self.stream = None;
        flushed
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let bytes = &bytes[..bytes.len().min(BUFFER_BYTES)];
        self.buffer.extend_from_slice(bytes);
        if self.buffer.len() >= BUFFER_BYTES {
            self.flush()?;
            Limits::poll()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let written = self.stream.as_mut().map_or(Ok(()), |stream| stream.write_all(&self.buffer));
        self.buffer.clear();
        written.map_err(|error| io::Error::new(error.kind(), format!("cannot write {}: {error}", self.name)))
    }
}

/// For a run that is dropped before its end.
impl Drop for OutputFile {
    fn drop(&mut self) {
        drop(self.flush());
    }
}
