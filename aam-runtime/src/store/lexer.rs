//! Cuts text into the tokens of a table's text syntax.

use super::source::Source;
use crate::table::text::{Comment, Scan, Scanner, Symbol, Terminal, Text};
use regex_lite::Regex;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::cmp::Reverse;
use std::ops::Range;
use std::rc::Rc;
use unicode_ident::{is_xid_continue, is_xid_start};

pub struct Lexer {
    pub text: &'static Text,
    /// By their first byte, the longest first.
    keywords: Vec<Vec<(&'static str, Symbol)>>,
    /// Of two that take as much, the earlier wins. The table's own come first.
    scanners: Vec<(Symbol, Finder)>,
}

enum Finder {
    Pattern(Regex),
    Function(Scan),
}

pub struct Token {
    pub symbol: Symbol,
    pub bytes: Range<usize>,
}

/// Why there is no token at a byte.
pub enum Stray {
    Character(usize),
    /// The comment that starts there lacks this.
    OpenComment(usize, &'static str),
}

fn length_while(text: &str, is_part: impl Fn(char) -> bool) -> usize {
    text.find(|letter| !is_part(letter)).unwrap_or(text.len())
}

fn word(text: &str) -> Option<usize> {
    text.starts_with(|first| first == '_' || is_xid_start(first)).then(|| length_while(text, is_xid_continue))
}

/// Whether only the table's own texts can spell a token.
pub fn is_reserved(token: &str) -> bool {
    token.strip_prefix('$').is_some_and(|rest| word(rest) == Some(rest.len()))
}

/// With the letters that touch them, so that `12ab` is one bad number and not two tokens.
fn digits(text: &str) -> Option<usize> {
    text.starts_with(|first: char| first.is_ascii_digit()).then(|| length_while(text, is_xid_continue))
}

fn quoted(text: &str) -> Option<usize> {
    let mut letters = text.strip_prefix('"')?.char_indices();
    loop {
        match letters.next()? {
            (index, '"') => return Some(index + 2),
            (_, '\n' | '\r') => return None,
            (_, '\\') => _ = letters.next(),
            _ => {}
        }
    }
}

/// A length that a table's function gives counts only if it cuts the text between two characters.
fn scanned(scan: Scan, text: &str) -> Option<usize> {
    scan(text).filter(|length| *length > 0 && text.is_char_boundary(*length))
}

impl Lexer {
    /// Random tests read and print very many small programs, so each thread keeps its lexers.
    pub fn of(text: &'static Text) -> Rc<Lexer> {
        thread_local!(static LEXERS: RefCell<FxHashMap<*const Text, Rc<Lexer>>> = RefCell::default());
        LEXERS.with_borrow_mut(|all| all.entry(text).or_insert_with(|| Rc::new(Lexer::new(text))).clone())
    }

    fn new(text: &'static Text) -> Lexer {
        let (mut keywords, mut own, mut usual) = (vec![Vec::new(); 256], Vec::new(), Vec::new());
        for (symbol, terminal) in text.terminals.iter().enumerate() {
            match terminal {
                Terminal::End => {}
                Terminal::Keyword { text, .. } if is_reserved(text) => {}
                Terminal::Keyword { text, .. } => keywords[usize::from(text.as_bytes()[0])].push((*text, symbol)),
                Terminal::Identifier(scanner) | Terminal::Literal(_, scanner) => match scanner {
                    Scanner::Word => usual.push((symbol, Finder::Function(word))),
                    Scanner::Digits => usual.push((symbol, Finder::Function(digits))),
                    Scanner::Quoted => usual.push((symbol, Finder::Function(quoted))),
                    Scanner::Rust(scan) => own.push((symbol, Finder::Function(*scan))),
                    Scanner::Pattern(pattern) => {
                        let pattern = Regex::new(&format!("^(?:{pattern})")).expect("`machine!` has checked it");
                        own.push((symbol, Finder::Pattern(pattern)));
                    }
                },
            }
        }
        keywords.iter_mut().for_each(|same_start| same_start.sort_by_key(|(text, _)| Reverse(text.len())));
        own.extend(usual);
        Lexer { text, keywords, scanners: own }
    }

    /// The length of the longest comment at the start of a text, or else the end that one lacks.
    fn comment(&self, text: &str) -> Result<usize, &'static str> {
        let length = |comment: &Comment| match *comment {
            Comment::Line(start) if text.starts_with(start) => Ok(text.find(['\n', '\r']).unwrap_or(text.len())),
            Comment::Block(start, end) if let Some(inside) = text.strip_prefix(start) => {
                inside.find(end).map(|length| start.len() + length + end.len()).ok_or(end)
            }
            Comment::Rust(scan) => Ok(scanned(scan, text).unwrap_or(0)),
            _ => Ok(0),
        };
        // `--[[ … ]]` ends before its line does, so the longer start decides between two marked comments.
        let start = |comment: &&Comment| match **comment {
            Comment::Line(start) | Comment::Block(start, _) => {
                if text.starts_with(start) {
                    start.len()
                } else {
                    0
                }
            }
            Comment::Rust(scan) => scanned(scan, text).map_or(0, |_| usize::MAX),
        };
        self.text.comments.iter().max_by_key(start).map_or(Ok(0), length)
    }

    /// The longest token at the start of a text, with its length. Of equals, a keyword wins.
    fn longest(&self, text: &str) -> Option<(Symbol, usize)> {
        let is_whole =
            |keyword: &str, rest: &str| word(keyword) != Some(keyword.len()) || !rest.starts_with(is_xid_continue);
        let mut keywords = self.keywords[usize::from(*text.as_bytes().first()?)].iter();
        let keyword = keywords.find(|(own, _)| text.strip_prefix(own).is_some_and(|rest| is_whole(own, rest)));
        let others = self.scanners.iter().filter_map(|(symbol, finder)| match finder {
            Finder::Pattern(pattern) => Some((*symbol, pattern.find(text).filter(|found| !found.is_empty())?.end())),
            Finder::Function(scan) => Some((*symbol, scanned(*scan, text)?)),
        });
        keyword
            .map(|(own, symbol)| (*symbol, own.len()))
            .into_iter()
            .chain(others)
            .min_by_key(|(_, length)| Reverse(*length))
    }

    /// The first token from `start` on. With `has_dollars`, `$` may start a word.
    pub fn next(&self, text: &str, mut start: usize, has_dollars: bool) -> Result<Token, Stray> {
        loop {
            start += length_while(&text[start..], char::is_whitespace);
            match self.comment(&text[start..]).map_err(|end| Stray::OpenComment(start, end))? {
                0 => break,
                length => start += length,
            }
        }
        let rest = &text[start..];
        let reserved = || {
            let token = &rest[..1 + word(rest.strip_prefix('$')?)?];
            let keyword = self
                .text
                .terminals
                .iter()
                .position(|own| matches!(own, Terminal::Keyword { text, .. } if *text == token));
            Some((keyword.or_else(|| self.text.identifier())?, token.len()))
        };
        let found = if rest.is_empty() { Some((0, 0)) } else { has_dollars.then(reserved).flatten() };
        let (symbol, length) = found.or_else(|| self.longest(rest)).ok_or(Stray::Character(start))?;
        let may_be_bytes =
            matches!(self.text.terminals[symbol], Terminal::Literal(_, Scanner::Pattern(_) | Scanner::Rust(_)));
        match rest[..length].find(Source::UNDECODED).filter(|_| !may_be_bytes) {
            Some(index) => Err(Stray::Character(start + index)),
            None => Ok(Token { symbol, bytes: start..start + length }),
        }
    }

    /// The terminal of the first `length` bytes of a text, if they are its first token.
    pub fn starts(&self, text: &str, length: usize) -> Option<Symbol> {
        self.next(text, 0, false).ok().filter(|token| token.bytes == (0..length)).map(|token| token.symbol)
    }

    /// A token of a terminal that is made of `plain`, if need be with a sign before it, after it or around it.
    pub fn spelled(&self, terminal: Symbol, plain: &str) -> Option<String> {
        let signs = ('!'..='~').filter(char::is_ascii_punctuation);
        let marked =
            signs.flat_map(|sign| [format!("{sign}{plain}"), format!("{plain}{sign}"), format!("{sign}{plain}{sign}")]);
        let others =
            std::iter::once_with(|| [plain.to_uppercase(), format!("{plain}0"), format!("{plain}.0")]).flatten();
        let mut all = [plain.to_owned()].into_iter().chain(others).chain(marked);
        all.find(|token| self.starts(token, token.len()) == Some(terminal))
    }
}
