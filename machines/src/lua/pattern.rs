//! Lua's patterns (the manual's 6.4.1).
//!
//! A match is found as its first position, the position after it, its text, and then each capture. A pattern's mistake
//! counts only if matching comes to it, as in Lua.

use aam_runtime::Limits;

use super::Bytes;
use super::found::{Found, Item};
use crate::deep;

const MOST_CAPTURES: usize = 32;
/// The limits are looked at once in so many attempts.
const POLL_INTERVAL: u32 = 1 << 12;

/// One piece of a pattern.
enum Piece<'a> {
    Open,
    Position,
    Close,
    End,
    Balance(u8, u8),
    Frontier(&'a [u8]),
    Again(usize),
    /// A class, with the sign after it or zero.
    Class(&'a [u8], u8),
}

/// The length of the class at the start of a pattern.
fn class_length(pattern: &[u8]) -> Result<usize, &'static str> {
    match pattern {
        [b'%'] => Err("malformed pattern (ends with '%')"),
        [b'%', ..] => Ok(2),
        [b'[', rest @ ..] => {
            let first = 1 + usize::from(rest.first() == Some(&b'^'));
            let mut end = first;
            loop {
                match pattern.get(end) {
                    None => return Err("malformed pattern (missing ']')"),
                    Some(b']') if end > first => return Ok(end + 1),
                    Some(byte) => end += 1 + usize::from(*byte == b'%'),
                }
            }
        }
        _ => Ok(1),
    }
}

/// The first piece of a pattern that is not empty, and the rest.
fn piece(pattern: &[u8]) -> Result<(Piece<'_>, &[u8]), &'static str> {
    Ok(match pattern {
        [b'(', b')', rest @ ..] => (Piece::Position, rest),
        [b'(', rest @ ..] => (Piece::Open, rest),
        [b')', rest @ ..] => (Piece::Close, rest),
        [b'$'] => (Piece::End, &[]),
        [b'%', b'b', open, close, rest @ ..] => (Piece::Balance(*open, *close), rest),
        [b'%', b'b', ..] => return Err("malformed pattern (missing arguments to '%b')"),
        [b'%', b'f', set @ ..] if set.first() == Some(&b'[') => {
            let (set, rest) = set.split_at(class_length(set)?);
            (Piece::Frontier(set), rest)
        }
        [b'%', b'f', ..] => return Err("missing '[' after '%f' in pattern"),
        [b'%', digit @ b'0'..=b'9', rest @ ..] => (Piece::Again(usize::from(digit - b'0')), rest),
        _ => match pattern.split_at(class_length(pattern)?) {
            (class, [sign @ (b'*' | b'+' | b'-' | b'?'), rest @ ..]) => (Piece::Class(class, *sign), rest),
            (class, rest) => (Piece::Class(class, 0), rest),
        },
    })
}

fn pieces(mut pattern: &[u8]) -> impl Iterator<Item = Result<Piece<'_>, &'static str>> {
    std::iter::from_fn(move || {
        let next = piece(Some(std::mem::take(&mut pattern)).filter(|rest| !rest.is_empty())?);
        Some(next.map(|(own, rest)| {
            pattern = rest;
            own
        }))
    })
}

fn is_of_kind(byte: u8, kind: u8) -> bool {
    let is_member = match kind.to_ascii_lowercase() {
        b'a' => byte.is_ascii_alphabetic(),
        b'c' => byte.is_ascii_control(),
        b'd' => byte.is_ascii_digit(),
        b'g' => byte.is_ascii_graphic(),
        b'l' => byte.is_ascii_lowercase(),
        b'p' => byte.is_ascii_punctuation(),
        b's' => matches!(byte, b' ' | b'\t'..=b'\r'),
        b'u' => byte.is_ascii_uppercase(),
        b'w' => byte.is_ascii_alphanumeric(),
        b'x' => byte.is_ascii_hexdigit(),
        b'z' => byte == 0,
        _ => return byte == kind,
    };
    is_member == kind.is_ascii_lowercase()
}

fn is_in_set(byte: u8, mut set: &[u8]) -> bool {
    loop {
        let is_member;
        (is_member, set) = match set {
            [] => return false,
            [b'%', kind, rest @ ..] => (is_of_kind(byte, *kind), rest),
            [low, b'-', high, rest @ ..] => ((*low..=*high).contains(&byte), rest),
            [own, rest @ ..] => (*own == byte, rest),
        };
        if is_member {
            return true;
        }
    }
}

fn is_in_class(byte: u8, class: &[u8]) -> bool {
    match class {
        [b'.'] => true,
        [b'%', kind] => is_of_kind(byte, *kind),
        [b'[', b'^', set @ .., b']'] => !is_in_set(byte, set),
        [b'[', set @ .., b']'] => is_in_set(byte, set),
        _ => class == [byte],
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Capture {
    Open(usize),
    Position(usize),
    Text(usize, usize),
}

/// Matching has come to a mistake in the pattern, or to a limit.
struct Stopped;

struct Matcher<'a> {
    text: &'a [u8],
    captures: Vec<Capture>,
    attempts: u32,
}

impl Matcher<'_> {
    /// Where a pattern ends that starts at `at`. If it does not match, the captures stay as they were.
    fn attempt(&mut self, at: usize, pattern: &[u8]) -> Result<Option<usize>, Stopped> {
        self.attempts = self.attempts.wrapping_add(1);
        if self.attempts.is_multiple_of(POLL_INTERVAL) {
            Limits::poll().or(Err(Stopped))?;
        }
        deep(|| self.follow(at, pattern))
    }

    fn follow(&mut self, mut at: usize, mut pattern: &[u8]) -> Result<Option<usize>, Stopped> {
        let text = self.text;
        while !pattern.is_empty() {
            let next;
            (next, pattern) = piece(pattern).or(Err(Stopped))?;
            let length = match next {
                Piece::Open => return self.capture(self.captures.len(), Capture::Open(at), at, pattern),
                Piece::Position => return self.capture(self.captures.len(), Capture::Position(at), at, pattern),
                Piece::Close => {
                    let mut all = self.captures.iter().enumerate().rev();
                    let open = all.find_map(
                        |(index, own)| if let Capture::Open(start) = own { Some((index, *start)) } else { None },
                    );
                    let (index, start) = open.ok_or(Stopped)?;
                    return self.capture(index, Capture::Text(start, at), at, pattern);
                }
                Piece::End => (at == text.len()).then_some(0),
                Piece::Balance(open, close) => balanced(&text[at..], open, close),
                Piece::Frontier(set) => {
                    let [before, here] =
                        [at.wrapping_sub(1), at].map(|at| is_in_class(text.get(at).copied().unwrap_or(0), set));
                    (here && !before).then_some(0)
                }
                Piece::Again(number) => match self.captures.get(number.wrapping_sub(1)) {
                    Some(Capture::Text(start, end)) => {
                        text[at..].starts_with(&text[*start..*end]).then_some(end - start)
                    }
                    Some(Capture::Position(_)) => None,
                    _ => return Err(Stopped),
                },
                Piece::Class(class, 0) => text.get(at).filter(|byte| is_in_class(**byte, class)).map(|_| 1),
                Piece::Class(class, sign) => return self.repeat(at, class, sign, pattern),
            };
            let Some(length) = length else { return Ok(None) };
            at += length;
        }
        Ok(Some(at))
    }

    fn capture(&mut self, index: usize, capture: Capture, at: usize, rest: &[u8]) -> Result<Option<usize>, Stopped> {
        let before = self.captures.get(index).copied();
        match before {
            Some(_) => self.captures[index] = capture,
            None if index == MOST_CAPTURES => return Err(Stopped),
            None => self.captures.push(capture),
        }
        let end = self.attempt(at, rest)?;
        match (end, before) {
            (Some(_), _) => {}
            (None, Some(before)) => self.captures[index] = before,
            (None, None) => self.captures.truncate(index),
        }
        Ok(end)
    }

    fn repeat(&mut self, at: usize, class: &[u8], sign: u8, rest: &[u8]) -> Result<Option<usize>, Stopped> {
        let members = self.text[at..].iter().take_while(|byte| is_in_class(**byte, class));
        let mut try_after = |count: usize| self.attempt(at + count, rest).transpose();
        let found = match sign {
            b'-' => (0..=0).chain(members.zip(1..).map(|(_, count)| count)).find_map(try_after),
            b'?' => (0..=members.take(1).count()).rev().find_map(try_after),
            _ => (usize::from(sign == b'+')..=members.count()).rev().find_map(&mut try_after),
        };
        found.transpose()
    }

    fn found(&self, start: usize, end: usize) -> Result<Found, Stopped> {
        let item = |capture: &Capture| match *capture {
            Capture::Open(_) => Err(Stopped),
            Capture::Position(at) => Ok(Item::Integer(at as i64 + 1)),
            Capture::Text(start, end) => Ok(Item::String(self.text[start..end].into())),
        };
        let whole = [Capture::Position(start), Capture::Position(end), Capture::Text(start, end)];
        whole.iter().chain(&self.captures).map(item).collect::<Result<_, _>>().map(Found)
    }
}

fn balanced(text: &[u8], open: u8, close: u8) -> Option<usize> {
    let mut depth = 1;
    let mut closes = |byte: &u8| {
        depth += if *byte == close { -1 } else { i64::from(*byte == open) };
        depth == 0
    };
    text.strip_prefix(&[open])?.iter().position(&mut closes).map(|inside| inside + 2)
}

/// The first match that starts from a position on, at one of at most `tries` places. Without one, it says whether
/// matching came to a mistake in the pattern.
fn first(text: &[u8], pattern: &[u8], position: i64, tries: usize) -> Result<Found, bool> {
    let mut matcher = Matcher { text, captures: Vec::new(), attempts: 0 };
    for start in (position.wrapping_sub(1) as usize..=text.len()).take(tries) {
        if let Some(end) = matcher.attempt(start, pattern).or(Err(true))? {
            return matcher.found(start, end).or(Err(true));
        }
    }
    Err(false)
}

pub fn search(text: &Bytes, pattern: &Bytes, position: &i64) -> Result<Found, bool> {
    match pattern.strip_prefix(b"^") {
        Some(anchored) => first(text, anchored, *position, 1),
        None => first(text, pattern, *position, usize::MAX),
    }
}

pub fn is_plain(pattern: &Bytes) -> bool {
    !pattern.iter().any(|byte| b"^$*+?.([%-".contains(byte))
}

/// The first mistake in a pattern.
pub fn error(pattern: &Bytes) -> Option<String> {
    let mut are_open = Vec::new();
    for next in pieces(pattern.strip_prefix(b"^").unwrap_or(pattern)) {
        match next {
            Err(mistake) => return Some(mistake.to_owned()),
            Ok(Piece::Open | Piece::Position) if are_open.len() == MOST_CAPTURES => {
                return Some("too many captures".to_owned());
            }
            Ok(own @ (Piece::Open | Piece::Position)) => are_open.push(matches!(own, Piece::Open)),
            Ok(Piece::Close) => match are_open.iter_mut().rfind(|is_open| **is_open) {
                Some(is_open) => *is_open = false,
                None => return Some("invalid pattern capture".to_owned()),
            },
            Ok(Piece::Again(number)) if are_open.get(number.wrapping_sub(1)) != Some(&false) => {
                return Some(format!("invalid capture index %{number} in pattern"));
            }
            Ok(_) => {}
        }
    }
    are_open.contains(&true).then(|| "unfinished capture".to_owned())
}

/// For each capture, whether it is of a position.
fn kinds(pattern: &[u8]) -> impl Iterator<Item = bool> {
    pieces(pattern)
        .flatten()
        .filter(|own| matches!(own, Piece::Open | Piece::Position))
        .map(|own| matches!(own, Piece::Position))
}

pub fn captures(pattern: &Bytes) -> i64 {
    kinds(pattern).count() as i64
}

pub fn is_position(pattern: &Bytes, number: &i64) -> bool {
    kinds(pattern).nth(number.wrapping_sub(1) as usize) == Some(true)
}

/// Takes a replacement apart: `add` gets each byte of it, or the number of a capture.
fn replace(template: &[u8], captures: usize, mut add: impl FnMut(Result<u8, usize>)) -> Result<(), String> {
    let mut bytes = template.iter().copied();
    while let Some(byte) = bytes.next() {
        match (byte == b'%').then(|| bytes.next()) {
            None | Some(Some(b'%')) => add(Ok(byte)),
            Some(Some(digit @ b'0'..=b'9')) if usize::from(digit - b'0') <= captures.max(1) => {
                add(Err(captures.min(usize::from(digit - b'0'))))
            }
            Some(Some(digit @ b'0'..=b'9')) => {
                return Err(format!("invalid capture index %{} in replacement string", digit - b'0'));
            }
            Some(_) => return Err("invalid use of '%' in replacement string".to_owned()),
        }
    }
    Ok(())
}

pub fn template_error(template: &Bytes, pattern: &Bytes) -> Option<String> {
    replace(template, kinds(pattern).count(), drop).err()
}

/// A replacement with the captures of a match in it, unless it has a mistake.
pub fn expanded(found: &Found, template: &Bytes) -> Option<Bytes> {
    let mut text = Vec::new();
    let add = |part: Result<u8, usize>| match part.map_err(|number| &found.0[2 + number]) {
        Ok(byte) => text.push(byte),
        Err(Item::String(capture)) => text.extend_from_slice(capture),
        Err(Item::Integer(position)) => text.extend(position.to_string().bytes()),
        Err(Item::Float(_)) => {}
    };
    replace(template, found.0.len() - 3, add).ok().map(|()| text.into())
}
