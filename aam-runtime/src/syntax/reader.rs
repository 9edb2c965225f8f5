//! Reads one S-expression from text.

use super::data::{Data, Datum};
use super::source::{MAX_SOURCE_BYTES, POLL_INTERVAL, Source, Span, SyntaxError};

/// The deepest nesting of brackets.
pub const MAX_NESTING: usize = 1_000_000;

/// The reader reserves one datum for so many bytes of text, up to `MOST_RESERVED`. That is enough for a dense
/// program, and saves copying the data as they grow.
const BYTES_PER_DATUM: usize = 3;
const MOST_RESERVED: usize = 1 << 22;

struct Open {
    offset: usize,
    closer: char,
    first_item: usize,
    /// In bytes.
    column: usize,
}

fn is_curly(letter: char) -> bool {
    matches!(letter, '“' | '”' | '‘' | '’')
}

pub(crate) fn ends_token(letter: char) -> bool {
    letter.is_whitespace()
        || is_curly(letter)
        || letter.is_control()
        || matches!(letter, '(' | ')' | '[' | ']' | ';' | '"')
}

impl Data {
    /// Reads a source that holds exactly one S-expression.
    ///
    /// # Errors
    /// If it holds none or several, or is not well bracketed.
    pub fn read(&mut self, source: &Source) -> Result<Datum, SyntaxError> {
        self.read_file(source, Span::new(0, source.text().len()))
    }

    /// Makes room for the data of a file, unless the program is too large.
    pub(super) fn expect(&mut self, source: &Source, file: Span) -> Result<(), SyntaxError> {
        if source.text().len() > MAX_SOURCE_BYTES {
            let message = format!("the program is larger than the limit of {} MB", MAX_SOURCE_BYTES >> 20);
            return Err(source.error(Span { end: file.start, ..file }, message));
        }
        self.reserve((source.slice(file).len() / BYTES_PER_DATUM).min(MOST_RESERVED));
        Ok(())
    }

    pub(super) fn read_file(&mut self, source: &Source, file: Span) -> Result<Datum, SyntaxError> {
        self.expect(source, file)?;
        let text = &source.text()[..file.end as usize];
        let (mut open, mut items) = (Vec::<Open>::new(), Vec::new());
        let (mut offset, mut line_start, mut starts_line) = (file.start as usize, file.start as usize, true);
        // The first list with an item that starts a line no further right than its bracket.
        let mut outdented = None;
        let mut next_poll = POLL_INTERVAL;
        while let Some(letter) = text[offset..].chars().next() {
            let start = offset;
            offset += letter.len_utf8();
            let here = Span::new(start, offset);
            if start >= next_poll {
                next_poll = start + POLL_INTERVAL;
                source.room_for(here, self.bytes())?;
            }
            let until = |stop: fn(char) -> bool| text[start..].find(stop).map_or(text.len(), |length| start + length);
            if !letter.is_whitespace() && std::mem::take(&mut starts_line) && !matches!(letter, ';' | ')' | ']') {
                let list = open.last().filter(|list| start - line_start <= list.column);
                outdented = outdented.or(list.map(|list| list.offset));
            }
            match letter {
                '\n' | '\r' => (line_start, starts_line) = (offset, true),

                ';' => offset = until(|letter| matches!(letter, '\n' | '\r')),
                _ if letter.is_whitespace() => {}
                _ if is_curly(letter) || letter.is_control() => return Err(stray(source, start)),
                ')' | ']' => {
                    let Some(list) = open.pop() else {
                        return Err(source.error(here, format!("this `{letter}` closes nothing")));
                    };
                    if list.closer != letter {
                        let opened = source.position(Span::new(list.offset, list.offset));
                        return Err(source.error(
                            here,
                            format!("expected `{}` to close the bracket at {opened}, found `{letter}`", list.closer),
                        ));
                    }
                    let datum = self.list(&items[list.first_item..], Span::new(list.offset, offset));
                    items.truncate(list.first_item);
                    items.push(datum);
                }
                _ if open.is_empty() && !items.is_empty() => {
                    return Err(source.error(here, "a program is one expression, but a second starts here"));
                }
                '(' | '[' if open.len() == MAX_NESTING => return Err(too_deep(source, here)),
                '(' | '[' => open.push(Open {
                    offset: start,
                    closer: if letter == '(' { ')' } else { ']' },
                    first_item: items.len(),
                    column: start - line_start,
                }),
                '"' => {
                    let (content, end) = quoted(source, Span::new(start, text.len()))?;
                    offset = end;
                    items.push(self.text(&content, Span::new(start, end)));
                }
                _ => {
                    offset = until(ends_token);
                    items.push(self.token(&text[start..offset], Span::new(start, offset)));
                }
            }
            if let Some(index) = text[start..offset].find(Source::UNDECODED).filter(|_| letter != ';') {
                return Err(stray(source, start + index));
            }
        }
        match (open.last(), items.first()) {
            (Some(list), _) => {
                let likely = outdented.unwrap_or(list.offset);
                let error = source.error(Span::new(likely, likely + 1), "this bracket is never closed");
                let help = "going by the indentation, this is the form that lacks its closing bracket";
                Err(if likely == list.offset { error } else { error.with_help(help) })
            }
            (None, Some(datum)) => Ok(*datum),
            (None, None) => Err(source.error(Span { end: file.start, ..file }, "the program is empty")),
        }
    }
}

pub(super) fn too_deep(source: &Source, span: Span) -> SyntaxError {
    source.error(span, format!("the program is nested deeper than the limit of {MAX_NESTING}"))
}

/// The error for a character that starts no token.
pub(super) fn stray(source: &Source, start: usize) -> SyntaxError {
    let letter = source.text()[start..].chars().next().unwrap_or_default();
    let error = |message: String| source.error(Span::new(start, start + letter.len_utf8()), message);
    match letter {
        Source::UNDECODED => {
            source.error(Span::new(start, start), "this is not UTF-8 text").with_help("save the program as UTF-8")
        }
        _ if is_curly(letter) => error(format!("`{letter}` is a curly quote"))
            .with_help("a word processor may have put it in; write a straight `\"`"),
        _ if letter.is_control() => {
            error(format!("unexpected control character U+{:04X}; is this a text file?", letter as u32))
        }
        _ => error(format!("no token starts with `{letter}`")),
    }
}

/// The content of the string at the start of a span, and where it ends.
pub(super) fn quoted(source: &Source, within: Span) -> Result<(String, usize), SyntaxError> {
    let (mut content, start) = (String::new(), within.start as usize);
    let mut letters =
        source.slice(within)[1..].char_indices().map(|(index, letter)| (start + 1 + index, letter)).peekable();
    while let Some((offset, letter)) = letters.next() {
        match letter {
            '"' => return Ok((content, offset + 1)),
            '\r' if letters.peek().is_some_and(|(_, next)| *next == '\n') => {}
            '\\' => content.push(match letters.next() {
                Some((_, 'n')) => '\n',
                Some((_, 't')) => '\t',
                Some((_, escaped @ ('"' | '\\'))) => escaped,
                _ => {
                    return Err(source
                        .error(Span::new(offset, offset + 1), "unknown escape; use `\\n`, `\\t`, `\\\"` or `\\\\`"));
                }
            }),
            _ => content.push(letter),
        }
    }
    Err(source.error(Span::new(start, start + 1), "this string is never closed"))
}
