//! The reader: the lexical syntax of R7RS, with `[ ]` for `( )`.

use std::borrow::Cow;
use std::ops::ControlFlow;

use aam_runtime::syntax::Source;

use super::datum::{self, Atom, Datum, Origin, Parsed, Shape, refuse};
use super::limits::{LEVEL_BYTES, Pace};
use super::text::{CHAR_NAMES, Char};
use super::{number, unicode};
use crate::deep;

/// How deep data may nest.
const MAX_DEPTH: usize = 1_000_000;

pub fn is_delimiter(c: char) -> bool {
    c.is_whitespace() || matches!(c, '(' | ')' | '[' | ']' | '"' | ';')
}

pub struct Reader<'a> {
    text: &'a str,
    at: usize,
    /// The offset of `text` among the program's sources. The library has none.
    base: Option<usize>,
    pub fold_case: bool,
    depth: usize,
    /// The first list with an item that starts a line no further right than its bracket: a hint that it is not closed.
    outdented: Option<Origin>,
    pace: Pace,
}

enum Token {
    Datum(Datum),
    Close(char),
    Dot,
    End,
}

/// A list or a vector, as far as it has been read.
struct OpenList {
    opening: Origin,
    is_vector: bool,
    close: char,
    items: Vec<Datum>,
    tail: Option<Datum>,
    /// A list after a dot goes on in `items`, since copying it there would take quadratic time.
    /// Each has its closing bracket here, and `first` is where the innermost begins.
    inner: Vec<char>,
    first: usize,
    /// Only closing brackets may follow.
    is_complete: bool,
}

impl OpenList {
    fn new(opening: Origin, is_vector: bool, close: char) -> OpenList {
        let (items, inner) = (Vec::new(), Vec::new());
        OpenList { opening, is_vector, close, items, tail: None, inner, first: 0, is_complete: false }
    }
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str, base: Option<usize>) -> Self {
        Reader { text, at: 0, base, fold_case: false, depth: 0, outdented: None, pace: Pace::default() }
    }

    /// How many bytes have been read.
    pub fn consumed(&self) -> usize {
        self.at
    }

    /// Whether nothing is left, so that more text might change what was last read.
    pub fn is_exhausted(&self) -> bool {
        self.at == self.text.len()
    }

    /// Skips a byte order mark and a `#!` line, and returns the name on a `#lang` line.
    pub fn header(&mut self) -> Parsed<Option<(&'a str, Origin)>> {
        self.eat("\u{feff}");
        let is_syntax =
            ["#!fold-case", "#!no-fold-case", "#!eof", "#!r6rs"].iter().any(|word| self.rest().starts_with(word));
        if self.rest().starts_with("#!") && !is_syntax {
            self.take_while(|c| c != '\n' && c != '\r');
            // Guile's header may have a line of options, and ends with `!#`.
            let rest = self.rest();
            let close =
                rest.split(['\n', '\r']).filter(|line| !line.is_empty()).take(2).find(|line| line.trim_end() == "!#");
            self.at += close.and_then(|line| rest.find(line)).map_or(0, |start| start + "!#".len());
        }
        self.skip_comments()?;
        let start = self.at;
        let is_named = self.eat("#lang ") || self.eat("#lang\t");
        Ok(is_named.then(|| (self.take_while(|c| !matches!(c, '\n' | '\r' | ';')).trim(), self.since(start))))
    }

    pub fn read_all(&mut self) -> Parsed<Vec<Datum>> {
        std::iter::from_fn(|| self.read().transpose()).collect()
    }

    /// The next datum, or `None` at the end of the text.
    pub fn read(&mut self) -> Parsed<Option<Datum>> {
        self.outdented = None;
        self.skip_blanks();
        match self.token()? {
            Token::Datum(datum) => Ok(Some(datum)),
            Token::End => Ok(None),
            Token::Close(c) => refuse(self.since(self.at - 1), format!("this `{c}` closes nothing")),
            Token::Dot => refuse(self.since(self.at - 1), "a dot belongs inside a list"),
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn span(&self, start: usize, end: usize) -> Origin {
        self.base.map_or(Origin::LIBRARY, |base| Origin { start: base + start, end: base + end, synthetic: false })
    }

    fn since(&self, start: usize) -> Origin {
        self.span(start, self.at)
    }

    fn next_char(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|c| self.at += c.len_utf8())
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    #[inline]
    fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        let start = self.at;
        while let Some(byte) = self.peek() {
            match if byte.is_ascii() { Some(char::from(byte)) } else { self.rest().chars().next() } {
                Some(c) if keep(c) => self.at += c.len_utf8(),
                _ => break,
            }
        }
        &self.text[start..self.at]
    }

    /// Whether the blanks from `blanks` lead to an item that starts a line no further right than `bracket`.
    fn is_outdented(&self, blanks: usize, bracket: usize) -> bool {
        const WIDEST: usize = 200;
        let (bytes, is_break) = (self.text.as_bytes(), |byte: &u8| matches!(byte, b'\n' | b'\r'));
        let column = |at: usize| {
            let line = bytes[..at].iter().rev().take(WIDEST).take_while(|byte| !is_break(byte));
            line.map(|byte| if *byte == b'\t' { 8 } else { 1 }).sum::<usize>()
        };
        bytes[blanks..self.at].iter().any(is_break)
            && !matches!(self.peek(), None | Some(b')' | b']'))
            && column(self.at) <= column(bracket)
    }

    fn skip_blanks(&mut self) {
        while let Some(byte) = self.peek() {
            match byte {
                b' ' | b'\t'..=b'\r' => self.at += 1,
                b';' => drop(self.take_while(|c| c != '\n' && c != '\r')),
                0x80.. if !self.take_while(char::is_whitespace).is_empty() => {}
                _ => break,
            }
        }
    }

    fn symbol(&self, name: &str, start: usize) -> Datum {
        let make = if self.base.is_some() { Datum::symbol } else { Datum::library_name };
        make(name, self.since(start))
    }

    fn skip_comments(&mut self) -> Parsed<()> {
        loop {
            self.skip_blanks();
            let start = self.at;
            if self.peek() != Some(b'#') {
                return Ok(());
            } else if self.eat("#;") {
                self.datum_after(start, self.at)?;
            } else if self.eat("#!fold-case") {
                self.fold_case = true;
            } else if self.eat("#!no-fold-case") {
                self.fold_case = false;
            } else if self.eat("#!r6rs") {
                // What R6RS adds to the syntax is read anyway.
            } else if self.eat("#|") {
                let mut open = 1;
                while open > 0 {
                    if self.eat("|#") {
                        open -= 1;
                    } else if self.eat("#|") {
                        open += 1;
                    } else if self.next_char().is_none() {
                        return refuse(self.span(start, start + 2), "this comment is never closed");
                    }
                }
            } else {
                return Ok(());
            }
        }
    }

    /// The datum that the prefix from `start` to `end` requires.
    fn datum_after(&mut self, start: usize, end: usize) -> Parsed<Datum> {
        let prefix = &self.text[start..end];
        match self.token()? {
            Token::Datum(datum) => Ok(datum),
            _ => refuse(self.span(start, end), format!("expected a datum after `{prefix}`")),
        }
    }

    fn token(&mut self) -> Parsed<Token> {
        if self.depth == MAX_DEPTH {
            return refuse(self.since(self.at), format!("forms may nest at most {MAX_DEPTH} deep"));
        }
        // A definition of the library is short, and is always read to its end.
        if self.base.is_some() {
            self.pace.turn_at(self.since(self.at), || datum::bytes_in_use() + self.depth * LEVEL_BYTES)?;
        }
        self.depth += 1;
        let token = deep(|| self.nested_token());
        self.depth -= 1;
        token
    }

    fn nested_token(&mut self) -> Parsed<Token> {
        self.skip_comments()?;
        match self.peek() {
            Some(b'(') => self.list(self.at, ')'),
            Some(b'[') => self.list(self.at, ']'),
            _ => self.decoded_token(),
        }
    }

    /// Any token but a list.
    fn decoded_token(&mut self) -> Parsed<Token> {
        let start = self.at;
        let token = self.token_at(start)?;
        let is_atom = matches!(&token, Token::Datum(datum) if matches!(datum.shape(), Shape::Atom(_) | Shape::Identifier(_)))
            && !self.text[start..self.at].is_ascii();
        match is_atom.then(|| self.text[start..self.at].find(Source::UNDECODED)).flatten() {
            Some(index) => refuse(self.span(start + index, start + index), "this is not UTF-8 text; save it as UTF-8"),
            None => Ok(token),
        }
    }

    fn token_at(&mut self, start: usize) -> Parsed<Token> {
        let shape = match self.next_char() {
            None => return Ok(Token::End),
            Some(c @ (')' | ']')) => return Ok(Token::Close(c)),
            Some('\'') => return self.abbreviation("quote", start),
            Some('`') => return self.abbreviation("quasiquote", start),
            Some(',') if self.eat("@") => return self.abbreviation("unquote-splicing", start),
            Some(',') => return self.abbreviation("unquote", start),
            Some('"') => Shape::Atom(Atom::Text(self.quoted(start, '"')?.as_str().into())),
            Some('#') => self.after_hash(start)?,
            Some(c @ ('“' | '”' | '‘' | '’')) => {
                return refuse(self.since(start), format!("`{c}` is a curly quote; write a straight `\"` or `'`"));
            }
            Some(_) => return self.word(start),
        };
        Ok(Token::Datum(Datum::new(shape, self.since(start))))
    }

    fn abbreviation(&mut self, name: &str, start: usize) -> Parsed<Token> {
        let items = vec![self.symbol(name, start), self.datum_after(start, self.at)?];
        Ok(Token::Datum(Datum::list(items, None, self.since(start))))
    }

    fn list(&mut self, start: usize, close: char) -> Parsed<Token> {
        self.at += 1;
        self.elements(start, close).map(|list| Token::Datum(Datum::list(list.items, list.tail, self.since(start))))
    }

    /// Reads up to the closing bracket. Every level of nesting has a frame of this, so `add` does the work.
    fn elements(&mut self, start: usize, close: char) -> Parsed<OpenList> {
        let mut list = OpenList::new(self.since(start), self.text[start..].starts_with('#'), close);
        loop {
            let before = self.at;
            self.skip_blanks();
            if self.outdented.is_none() && self.is_outdented(before, start) {
                self.outdented = Some(list.opening);
            }
            if self.token().and_then(|token| self.add(&mut list, token))?.is_break() {
                return Ok(list);
            }
        }
    }

    /// Breaks at the end of the list.
    fn add(&mut self, list: &mut OpenList, token: Token) -> Parsed<ControlFlow<()>> {
        let close = list.inner.last().copied().unwrap_or(list.close);
        match token {
            Token::Close(c) if c == close && list.inner.pop().is_some() => list.is_complete = true,
            Token::Close(c) if c == close => return Ok(ControlFlow::Break(())),
            Token::Close(c) => return refuse(self.since(self.at - 1), format!("expected `{close}`, found `{c}`")),
            Token::End => {
                let message = format!("this bracket is never closed: a `{close}` is missing");
                return refuse(self.outdented.unwrap_or(list.opening), message);
            }
            Token::Datum(datum) if list.is_complete => {
                return refuse(datum.origin(), "only one datum may follow a dot");
            }
            Token::Datum(datum) => list.items.push(datum),
            Token::Dot if list.items.len() == list.first || list.is_complete => {
                return refuse(self.since(self.at - 1), "this dot is out of place");
            }
            Token::Dot => {
                let dot = self.at - 1;
                self.skip_comments()?;
                if !list.is_vector
                    && let Some(bracket @ (b'(' | b'[')) = self.peek()
                {
                    list.inner.push(if bracket == b'(' { ')' } else { ']' });
                    (list.first, self.at) = (list.items.len(), self.at + 1);
                } else {
                    (list.tail, list.is_complete) = (Some(self.datum_after(dot, dot + 1)?), true);
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// A number, a symbol or a dot.
    fn word(&mut self, start: usize) -> Parsed<Token> {
        self.at = start;
        let plain = |c| !is_delimiter(c) && c != '|';
        let is_stray = |c: char| c.is_control() || c == '\u{fffd}';
        let word = self.take_while(|c| matches!(c, '*'..=':' | '<'..='Z' | 'a'..='z') || plain(c) && !is_stray(c));
        if let Some(c) = self.rest().chars().next().filter(|&c| plain(c)) {
            let message = format!("unexpected character U+{:04X}; is this a text file in UTF-8?", c as u32);
            return refuse(self.span(self.at, self.at + c.len_utf8()), message);
        }
        if self.peek() != Some(b'|') {
            if word == "." {
                return Ok(Token::Dot);
            }
            if word.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '+' | '-' | '.'))
                && let Some(n) = number::parse(word, 10)
            {
                return Ok(Token::Datum(Datum::new(Shape::Atom(Atom::Number(n)), self.since(start))));
            }
        }
        let mut name = if self.fold_case { Cow::from(unicode::folded(word)) } else { Cow::from(word) };
        while self.eat("|") {
            name += Cow::from(self.quoted(self.at - 1, '|')?);
            name += self.take_while(plain);
        }
        Ok(Token::Datum(self.symbol(&name, start)))
    }

    fn after_hash(&mut self, start: usize) -> Parsed<Shape> {
        if self.eat("(") {
            return match self.elements(start, ')')? {
                OpenList { items, tail: None, .. } => Ok(Shape::Vector(items)),
                OpenList { tail: Some(tail), .. } => refuse(tail.origin(), "a vector has no dot"),
            };
        }
        if self.eat("u8(") || self.eat("U8(") || self.eat("vu8(") {
            let OpenList { items, tail, .. } = self.elements(start, ')')?;
            let byte = |item: &Datum| match item.shape() {
                Shape::Atom(Atom::Number(n)) if let Ok(byte) = n.index(u8::MAX.into()) => Ok(byte as u8),
                _ => refuse(item.origin(), "expected a byte: an exact integer from 0 to 255"),
            };
            return match tail {
                Some(tail) => refuse(tail.origin(), "a bytevector has no dot"),
                None => items.iter().map(byte).collect::<Parsed<_>>().map(Shape::Bytes),
            };
        }
        if self.eat("\\") {
            return Ok(Shape::Atom(Atom::Char(Char(self.character(start)?))));
        }
        if let Ok(label) = self.take_while(|c| c.is_ascii_digit()).parse() {
            if self.eat("=") {
                return Ok(Shape::Labelled(label, self.datum_after(start, self.at)?));
            } else if self.eat("#") {
                return Ok(Shape::Reference(label));
            }
        }
        self.take_while(|c| !is_delimiter(c));
        let word = &self.text[start..self.at];
        Ok(Shape::Atom(match word.to_ascii_lowercase().as_str() {
            "#t" | "#true" => Atom::Boolean(true),
            "#f" | "#false" => Atom::Boolean(false),
            "#!eof" => Atom::Eof,

            "#%require" | "#%provide" => {
                return refuse(
                    self.since(start),
                    "Racket's modules are not supported; write `define-library` and `import`",
                );
            }
            word if word.starts_with("#'") || word.starts_with("#`") => {
                return refuse(self.since(start), "`syntax-case` is not supported; write macros with `syntax-rules`");
            }
            "#lang" => return refuse(self.since(start), "`#lang` belongs before the first form, with a name"),
            _ if let Some(n) = number::parse(word, 10) => Atom::Number(n),
            _ => return refuse(self.since(start), format!("unknown syntax `{}`", word.escape_debug())),
        }))
    }

    fn character(&mut self, start: usize) -> Parsed<char> {
        let Some(first) = self.next_char() else {
            return refuse(self.since(start), "expected a character after `#\\`");
        };
        if !first.is_alphanumeric() || self.take_while(char::is_alphanumeric).is_empty() {
            return Ok(first);
        }
        let name = &self.text[start + 2..self.at];
        let named = CHAR_NAMES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        match named.map(|(_, c)| *c).or_else(|| scalar(name.strip_prefix(['x', 'X'])?)) {
            Some(c) => Ok(c),
            None => refuse(self.since(start), format!("unknown character `#\\{name}`")),
        }
    }

    /// The contents of a string or of a symbol between bars.
    fn quoted(&mut self, start: usize, quote: char) -> Parsed<String> {
        let mut contents = String::new();
        loop {
            match self.next_char() {
                None => return refuse(self.span(start, start + 1), format!("this `{quote}` is never closed")),
                Some(c) if c == quote => return Ok(contents),
                Some('\\') => contents.extend(self.escape()?),
                Some('\r') => {
                    self.eat("\n");
                    contents.push('\n');
                }
                Some(c) => contents.push(c),
            }
        }
    }

    fn escape(&mut self) -> Parsed<Option<char>> {
        let start = self.at - 1;
        let blank = |c| c == ' ' || c == '\t';
        self.take_while(blank);
        if self.eat("\r\n") || self.eat("\n") || self.eat("\r") {
            self.take_while(blank);
            return Ok(None);
        }
        self.at = start + 1;
        let escaped = match self.next_char() {
            None => return Ok(None),
            Some('a') => Some('\x07'),
            Some('b') => Some('\x08'),
            Some('t') => Some('\t'),
            Some('n') => Some('\n'),
            Some('r') => Some('\r'),
            Some('x' | 'X') => scalar(self.take_while(|c| c.is_ascii_hexdigit())).filter(|_| self.eat(";")),
            c => c.filter(|c| matches!(c, '"' | '\\' | '|' | '\'')),
        };
        match escaped {
            None => refuse(self.since(start), format!("unknown escape `{}`", &self.text[start..self.at])),
            c => Ok(c),
        }
    }
}

fn scalar(hex: &str) -> Option<char> {
    char::from_u32(u32::from_str_radix(hex, 16).ok()?)
}
