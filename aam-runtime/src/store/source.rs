//! Program text, and positions in it.

use super::interface::Interface;
use super::text::abridged;
use rustc_hash::FxHashMap;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

/// The largest program text, in bytes.
pub const MAX_SOURCE_BYTES: usize = 128 << 20;

/// How many bytes are read, or nodes built, between looks at the limits.
pub(crate) const POLL_INTERVAL: usize = 1 << 12;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Default)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// The byte after the last.
    pub end: u32,
}

impl Span {
    pub(crate) fn is_empty(self) -> bool {
        self.start == self.end
    }

    pub(crate) fn holds(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }

    /// The bytes from `start` up to `end`.
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }
}

/// A line and a column, both from 1. Columns count Unicode scalar values.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
#[non_exhaustive]
pub struct Position {
    /// The file, if it is not the program's first.
    pub file: Option<Arc<str>>,
    /// The line.
    pub line: u32,
    /// The column.
    pub column: u32,
}

impl fmt::Display for Position {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(out, "{file}:")?;
        }
        write!(out, "{}:{}", self.line, self.column)
    }
}

/// The text of a program: one file, or several laid end to end.
#[derive(Clone, Default, Debug)]
pub struct Source {
    text: String,
    /// The name and first byte of each file.
    files: Vec<(Arc<str>, u32)>,
    line_starts: Vec<u32>,
    /// The bytes that start no character, so that a column takes no scan of its line.
    continuations: Vec<u32>,
    /// For a form of text syntax that starts with a part, the byte that tells it from that part.
    anchors: FxHashMap<Span, u32>,
    /// For a declaration, where the rest of its block starts.
    heads: FxHashMap<Span, u32>,
    /// Where each [`UNDECODED`](Self::UNDECODED) is, with the bytes that it stands for.
    undecoded: Vec<(u32, Box<[u8]>)>,
    interface: Interface,
    search_path: Vec<PathBuf>,
    /// What a reader has [offered](Self::offer_names).
    pub(crate) offered_names: Vec<&'static str>,
    /// Whether the machine's reader has asked for the interface, and so can model unknown code.
    pub(crate) may_be_open: bool,
}

impl Source {
    /// What [`decode`](Self::decode) leaves for a byte that is no text, such as a Latin-1 letter. A
    /// reader allows it only in a comment.
    pub const UNDECODED: char = '\u{ffff}';

    /// The text of a file: UTF-16 if a byte order mark says so, and otherwise UTF-8.
    pub fn decode(bytes: &[u8]) -> String {
        let (text, _, is_damaged) = encoding_rs::UTF_8.decode(bytes);
        // A sound file may use the replacement character as it would any other.
        if is_damaged {
            text.replace(char::REPLACEMENT_CHARACTER, Source::UNDECODED.encode_utf8(&mut [0; 4]))
        } else {
            text.into_owned()
        }
    }

    /// A source of one file.
    pub fn new(name: &str, text: &str) -> Source {
        let mut source = Source::default();
        source.add_file(name, text);
        source
    }

    /// Adds a file, without its byte order mark, and returns where it lies. A file that is added again,
    /// with the same name and text, lies where it did, so that results speak of all its uses at once.
    pub fn add_file(&mut self, name: &str, text: &str) -> Span {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let mut namesakes = (0..self.files.len()).filter(|file| *self.files[*file].0 == *name);
        if let Some(file) = namesakes.find(|file| self.slice(self.extent(*file)) == text) {
            return self.extent(file);
        }
        if !self.files.is_empty() {
            self.text.push('\n');
        }
        let start = self.text.len();
        self.files.push((name.into(), start as u32));
        self.line_starts.push(start as u32);
        let bytes = text.as_bytes();
        for (offset, byte) in bytes.iter().enumerate() {
            match byte {
                b'\r' if bytes.get(offset + 1) == Some(&b'\n') => {}
                b'\n' | b'\r' => self.line_starts.push((start + offset + 1) as u32),
                0x80..0xc0 => self.continuations.push((start + offset) as u32),
                _ => {}
            }
        }
        self.text.push_str(text);
        Span::new(start, self.text.len())
    }

    /// Like [`add_file`](Self::add_file) after [`decode`](Self::decode), but a token of a sort with
    /// [`Base::from_bytes`](crate::Base::from_bytes) gets the bytes that are no text.
    pub fn add_bytes(&mut self, name: &str, bytes: &[u8]) -> Span {
        let (known, file) = (self.text.len(), self.add_file(name, &Source::decode(bytes)));
        if self.text.len() > known && !matches!(bytes, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
            // Decoding has left one of these for each piece that is no UTF-8, and for each that the file had.
            let marks = [Source::UNDECODED, char::REPLACEMENT_CHARACTER];
            let originals = bytes
                .utf8_chunks()
                .flat_map(|chunk| chunk.valid().matches(marks).map(str::as_bytes).chain([chunk.invalid()]));
            let places = self.text[file.start as usize..].match_indices(marks).map(|(at, _)| file.start + at as u32);
            self.undecoded.extend(places.zip(originals.filter(|own| !own.is_empty()).map(Box::from)));
        }
        file
    }

    /// The bytes of a span, as its file has them.
    pub(crate) fn bytes(&self, span: Span) -> Vec<u8> {
        let (mut bytes, mut start) = (Vec::new(), span.start);
        let later = &self.undecoded[self.undecoded.partition_point(|(at, _)| *at < span.start)..];
        for (at, original) in later.iter().take_while(|(at, _)| *at < span.end) {
            bytes.extend(self.slice(Span { start, end: *at }).bytes().chain(original.iter().copied()));
            start = at + Source::UNDECODED.len_utf8() as u32;
        }
        bytes.extend(self.slice(Span { start, ..span }).bytes());
        bytes
    }

    /// Asks for the program to be read as an open one, for analysis. A machine whose reader does not
    /// accept the interface refuses the program.
    pub fn set_interface(&mut self, interface: Interface) {
        self.interface = interface;
    }

    /// The interface, for a reader that promises to model the unknown code behind it.
    pub fn accept_interface(&mut self) -> Interface {
        self.may_be_open = true;
        self.interface.clone()
    }

    /// For a reader that has [taken a library's exports](Interface::takes_exports) for entries, which makes the program open.
    pub fn set_entries(&mut self, entries: Vec<String>) {
        self.interface.entries = entries;
    }

    /// Gives more folders in which imports are sought, after that of the program.
    pub fn set_search_path(&mut self, folders: Vec<PathBuf>) {
        self.search_path = folders;
    }

    /// Those folders.
    pub fn search_path(&self) -> &[PathBuf] {
        &self.search_path
    }

    /// For a reader with a library of its own: the names that a program may use without defining them. A report
    /// suggests one of these for a name that is defined nowhere.
    pub fn offer_names(&mut self, names: impl IntoIterator<Item = &'static str>) {
        self.offered_names = names.into_iter().collect();
    }

    /// Where the file that holds a span starts.
    pub(crate) fn file_start(&self, span: Span) -> u32 {
        self.files.get(self.file_index(span.start)).map_or(0, |(_, start)| *start)
    }

    pub(crate) fn entries(&self) -> &[String] {
        &self.interface.entries
    }

    pub(crate) fn is_open(&self) -> bool {
        !self.interface.is_empty()
    }

    pub(crate) fn refuse_interface(&self, machine: &str) -> Result<(), SyntaxError> {
        if self.may_be_open || !self.is_open() {
            return Ok(());
        }
        let message = format!("the machine `{machine}` analyzes only closed programs, with no entries or externs");
        Err(self.error(Span::default(), message).with_help(
            "what unknown code can do depends on the language; a table says so with `each_extern = …;` and \
             `each_entry = …;`, or in a reader of its own that calls `Source::accept_interface`",
        ))
    }

    /// All the text. Spans index this.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text of a span, or nothing if it lies outside.
    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    /// The name and first byte of each file.
    pub(crate) fn files(&self) -> impl Iterator<Item = (&str, u32)> {
        self.files.iter().map(|(name, start)| (&**name, *start))
    }

    /// Where the file with this name lies.
    pub(crate) fn file(&self, name: &str) -> Option<Span> {
        self.files.iter().position(|(own, _)| **own == *name).map(|file| self.extent(file))
    }

    /// Where a file lies. A line break parts it from the next.
    fn extent(&self, file: usize) -> Span {
        let end = self.files.get(file + 1).map_or(self.text.len() as u32, |(_, next)| next - 1);
        Span { start: self.files[file].1, end }
    }

    fn file_index(&self, offset: u32) -> usize {
        self.files.partition_point(|(_, start)| *start <= offset).saturating_sub(1)
    }

    /// The name of the file that holds a span.
    pub fn file_name(&self, span: Span) -> &str {
        self.files.get(self.file_index(span.start)).map_or("", |(name, _)| name)
    }

    /// The line on which a span starts, without its ending.
    pub fn line(&self, span: Span) -> Span {
        let line = self.line_starts.partition_point(|start| *start <= span.start);
        let start = line.checked_sub(1).map_or(0, |line| self.line_starts[line]);
        let whole = Span { start, end: self.line_starts.get(line).copied().unwrap_or(self.text.len() as u32) };
        Span::new(start as usize, start as usize + self.slice(whole).trim_end_matches(['\r', '\n']).len())
    }

    pub(crate) fn set_anchor(&mut self, form: Span, byte: u32) {
        self.anchors.entry(form).or_insert(byte);
    }

    pub(crate) fn set_head(&mut self, declaration: Span, end: u32) {
        self.heads.insert(declaration, end);
    }

    /// What reports show of a form: a declaration without the rest of its block, and any other whole.
    pub(crate) fn head(&self, span: Span) -> Span {
        Span { end: self.heads.get(&span).copied().unwrap_or(span.end), ..span }
    }

    /// The byte at the [position](Self::position) of a span.
    pub(crate) fn anchor(&self, span: Span) -> u32 {
        self.anchors.get(&span).copied().unwrap_or(span.start)
    }

    /// Where reports place a span: at its start. A form of text syntax that starts with one of its parts, as
    /// `f(x) + 1` does, is placed at the first token of its own.
    pub fn position(&self, span: Span) -> Position {
        self.start(Span { start: self.anchor(span), ..span })
    }

    /// Where a span starts.
    pub(crate) fn start(&self, span: Span) -> Position {
        let file = self.file_index(span.start);
        let lines_through = |offset: u32| self.line_starts.partition_point(|start| *start <= offset);
        let characters_before = |offset: u32| offset - self.continuations.partition_point(|byte| *byte < offset) as u32;
        let Some((name, file_start)) = self.files.get(file) else {
            return Position { file: None, line: 1, column: span.start + 1 };
        };
        let line = lines_through(span.start);
        Position {
            file: (file > 0).then(|| name.clone()),
            line: (line - lines_through(*file_start)) as u32 + 1,
            column: characters_before(span.start) - characters_before(self.line_starts[line - 1]) + 1,
        }
    }

    /// An error at a span of this source.
    pub fn error(&self, span: Span, message: impl Into<String>) -> SyntaxError {
        SyntaxError { message: abridged(message.into()), span, at: self.position(span), help: None }
    }

    /// [`Limits::room_for`](crate::Limits::room_for), for a reader that has come to `span` and holds so many bytes.
    ///
    /// # Errors
    /// If the reader must stop.
    pub(crate) fn room_for(&self, span: Span, bytes: usize) -> Result<(), SyntaxError> {
        crate::Limits::room_for(bytes)
            .map_err(|limit| self.error(span, format!("reading stopped at the limit on {limit}")))
    }
}

/// Why a text is not a program.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct SyntaxError {
    /// What is wrong.
    pub message: String,
    /// The bytes at fault.
    pub span: Span,
    /// Where they start.
    pub at: Position,
    /// What to write instead.
    pub help: Option<String>,
}

impl SyntaxError {
    /// Adds what to write instead.
    #[must_use]
    pub fn with_help(self, help: impl Into<String>) -> SyntaxError {
        SyntaxError { help: Some(abridged(help.into())), ..self }
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}: {}", self.at, self.message)
    }
}

impl std::error::Error for SyntaxError {}
