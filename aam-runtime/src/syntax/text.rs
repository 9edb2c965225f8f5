//! Reads text syntax by a table's LR(1) automaton, as the S-expression that the table's forms take apart.
//!
//! A form becomes a list of its name and its parts. A part that repeats, or is optional, is a list of its rounds.

mod errors;

use super::data::{Data, Datum, Item};
use super::reader::{MAX_NESTING, quoted, too_deep};
use super::source::{POLL_INTERVAL, Source, Span, SyntaxError};
use crate::store::lexer::{Lexer, Token};
use crate::table::Table;
use crate::table::base::{BaseSort, Boxed};
use crate::table::text::{Action, Build, Part, Scanner, Symbol, Terminal, Text};
use smallvec::SmallVec;
use std::ops::Range;

/// A symbol that has been read.
struct Entry {
    symbol: Symbol,
    /// The state after it.
    state: usize,
    /// With any brackets around it.
    span: Span,
    content: Content,
    /// How deep its forms nest.
    depth: usize,
}

#[derive(Clone)]
enum Content {
    Keyword,
    Datum(Datum),
    /// Among the reader's `rounds`.
    List(Range<usize>),
}

struct Reader<'a> {
    table: &'static Table,
    text: &'static Text,
    source: &'a mut Source,
    data: &'a mut Data,
    stack: Vec<Entry>,
    /// Those of the lists on the stack, in turn. Only the last list can grow.
    rounds: Vec<Datum>,
}

/// The value of a token of the table's own. One that its sort reads only as text is taken without its quotes.
pub(crate) fn token_value(sort: BaseSort, token: &str) -> Option<Boxed> {
    let inside = |quote| token.strip_prefix(quote)?.strip_suffix(quote);
    let hexadecimal = || {
        let digits =
            token.strip_prefix("0x").or_else(|| token.strip_prefix("0X")).filter(|digits| !digits.is_empty())?;
        let number = digits.chars().try_fold(0_i64, |high, digit| Some(high << 4 | i64::from(digit.to_digit(16)?)))?;
        Some(Boxed::new(number)).filter(sort.contains)
    };
    (sort.from_token)(token)
        .or_else(hexadecimal)
        .or_else(|| (sort.from_bytes)(token.as_bytes()))
        .or_else(|| (sort.from_text)(['"', '\'', '`'].into_iter().find_map(inside).unwrap_or(token)))
}

/// Reads one file of a source. With `has_dollars` it is a text of the table, which may have names such as `$name`.
pub fn read(
    table: &'static Table,
    source: &mut Source,
    file: Span,
    has_dollars: bool,
    data: &mut Data,
) -> Result<Datum, SyntaxError> {
    let Some(text) = table.text else { return data.read_file(source, file) };
    data.expect(source, file)?;
    data.is_text = true;
    let start =
        Entry { symbol: 0, state: 0, span: Span { end: file.start, ..file }, content: Content::Keyword, depth: 0 };
    let mut reader = Reader { table, text, source, data, stack: vec![start], rounds: Vec::new() };
    let (lexer, mut offset, mut next_poll) = (Lexer::of(text), file.start as usize, 0);
    loop {
        let token = lexer.next(&reader.source.text()[..file.end as usize], offset, has_dollars);
        let Token { symbol, bytes } = token.map_err(|stray| reader.stray(stray))?;
        let span = Span::new(bytes.start, bytes.end);
        if bytes.start >= next_poll {
            next_poll = bytes.start + POLL_INTERVAL;
            reader.source.room_for(span, reader.data.bytes() + size_of_val(&reader.stack[..]))?;
        }
        if let Some(root) = reader.take(symbol, span)? {
            return Ok(root);
        }
        offset = bytes.end;
    }
}

impl Entry {
    fn datum(&self) -> Datum {
        let Content::Datum(datum) = self.content else { unreachable!("a hole is a sort, and a sort gives a datum") };
        datum
    }
}

impl Reader<'_> {
    fn top(&self) -> &Entry {
        &self.stack[self.stack.len() - 1]
    }

    /// Reads one token. At the end of the text it gives the whole.
    fn take(&mut self, symbol: Symbol, span: Span) -> Result<Option<Datum>, SyntaxError> {
        loop {
            match self.text.action(self.top().state, symbol) {
                Action::Refuse => return Err(self.unexpected(symbol, span)),
                Action::Reduce(0) => return Ok(Some(self.top().datum())),
                Action::Reduce(production) => self.reduce(production)?,
                // Few forms have more than so many symbols before their last part.
                Action::Shift(_) if self.stack.len() > 8 * MAX_NESTING => return Err(too_deep(self.source, span)),
                Action::Shift(state) => {
                    let content = self.token(symbol, span)?;
                    self.stack.push(Entry { symbol, state, span, content, depth: 0 });
                    return Ok(None);
                }
            }
        }
    }

    fn token(&mut self, symbol: Symbol, span: Span) -> Result<Content, SyntaxError> {
        let spelling = self.source.slice(span);
        let (tag, scanner) = match &self.text.terminals[symbol] {
            Terminal::End | Terminal::Keyword { .. } => return Ok(Content::Keyword),
            Terminal::Identifier(_) => return Ok(Content::Datum(self.data.token(spelling, span))),
            Terminal::Literal(tag, scanner) => (*tag, scanner),
        };
        let sort = self.table.base_sort(tag).expect("a literal is of a base sort");
        let value = match scanner {
            Scanner::Quoted => (sort.from_text)(&quoted(self.source, span)?.0),
            Scanner::Digits => (sort.from_token)(spelling),
            _ => match ((sort.from_bytes)(&self.source.bytes(span)), spelling.find(Source::UNDECODED)) {
                (None, Some(index)) => return Err(super::reader::stray(self.source, span.start as usize + index)),
                (value, _) => value.or_else(|| token_value(sort, spelling)),
            },
        };
        let refusal = || self.source.error(span, format!("`{spelling}` is no {} that this language has", sort.kind));
        Ok(Content::Datum(self.data.add(Item::Value(value.ok_or_else(refusal)?), span)))
    }

    fn reduce(&mut self, production: usize) -> Result<(), SyntaxError> {
        let production = &self.text.productions[production];
        let first = self.stack.len() - production.length;
        let end = self.top().span.end;
        let own = self.stack[first..].iter();
        let start = own.clone().find(|entry| !entry.span.is_empty()).map_or(end, |entry| entry.span.start);
        let (span, mut depth) = (Span { start, end }, own.map(|entry| entry.depth).max().unwrap_or(0));
        let content = match production.build {
            Build::Pass(index) => self.stack[first + index].content.clone(),
            Build::Keyword(keyword) => Content::Datum(self.data.keyword(keyword, span)),
            Build::Round { holes, is_first } => {
                let start = match &self.stack[first].content {
                    Content::List(earlier) if !is_first => earlier.start,
                    _ => self.rounds.len(),
                };
                let round = self.round(first, holes);
                self.rounds.push(round);
                Content::List(start..self.rounds.len())
            }
            Build::Form { head, parts, anchor, has_rest } => {
                if has_rest && let [.., Part::List(rest @ 1..)] = parts {
                    self.source.set_head(span, self.stack[first + rest - 1].span.end);
                }
                depth += 1;
                if depth > MAX_NESTING {
                    return Err(too_deep(self.source, span));
                }
                self.place(first, parts, anchor, span);
                Content::Datum(self.form(first, head, parts, span))
            }
        };
        self.stack.truncate(first);
        let Action::Shift(state) = self.text.action(self.top().state, production.left) else {
            unreachable!("the state that started a production goes on after it")
        };
        self.stack.push(Entry { symbol: production.left, state, span, content, depth });
        Ok(())
    }

    fn round(&mut self, first: usize, holes: &[usize]) -> Datum {
        let parts: SmallVec<[Datum; 4]> = holes.iter().map(|hole| self.stack[first + hole].datum()).collect();
        match parts[..] {
            [only] => only,
            _ => self.data.list(&parts, Span { end: self.top().span.end, ..self.data.span(parts[0]) }),
        }
    }

    /// Gives a form a position that its first part does not have.
    fn place(&mut self, first: usize, parts: &[Part], anchor: Option<usize>, span: Span) {
        let byte = match (anchor.map(|index| &self.stack[first + index]), parts) {
            (Some(token), _) => {
                // An operator stands for its whole form.
                if let Content::Datum(operator) = token.content {
                    self.data.set_span(operator, span);
                }
                token.span.start
            }
            (None, [Part::One(index), _, ..]) => self.stack[first + index].span.end,
            (None, _) => span.start,
        };
        if span.start < byte && byte < span.end {
            self.source.set_anchor(span, byte);
        }
    }

    fn form(&mut self, first: usize, head: &'static str, parts: &[Part], span: Span) -> Datum {
        let mut items: SmallVec<[Datum; 6]> = [self.data.keyword(head, span)].into_iter().collect();
        let mut kept = self.rounds.len();
        for part in parts {
            items.push(match *part {
                Part::One(index) => self.stack[first + index].datum(),
                Part::Operator(token) => self.data.keyword(token, span),
                Part::Absent => self.data.list(&[], span),
                Part::Once(holes) => {
                    let round = self.round(first, holes);
                    self.data.list(&[round], span)
                }
                Part::List(index) => {
                    let Entry { content: Content::List(rounds), span, .. } = &self.stack[first + index] else {
                        unreachable!("a list's productions give rounds")
                    };
                    kept = kept.min(rounds.start);
                    self.data.list(&self.rounds[rounds.clone()], *span)
                }
            });
        }
        self.rounds.truncate(kept);
        self.data.list(&items, span)
    }
}
