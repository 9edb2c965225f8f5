//! Text in the table's notation that knows what each of its pieces is.

use crate::shared::Piece;
use std::fmt;

#[derive(Clone, Default, PartialEq)]
pub struct Text {
    plain: String,
    /// Each piece with its length in bytes.
    pieces: Vec<(Piece, usize)>,
}

/// Joins texts, signs and brackets.
macro_rules! text {
    ($($part:expr),* $(,)?) => {
        crate::show::text::Text::default()$(.then($part))*
    };
}
pub(crate) use text;

impl Piece {
    /// A word of this kind.
    pub fn of(self, word: impl Into<String>) -> Text {
        let plain = word.into();
        Text { pieces: Vec::from_iter((!plain.is_empty()).then_some((self, plain.len()))), plain }
    }
}

/// What can be added to a text.
pub trait Append {
    fn append_to(&self, text: &mut Text);
}

impl Append for Text {
    fn append_to(&self, text: &mut Text) {
        text.plain += &self.plain;
        text.pieces.extend_from_slice(&self.pieces);
    }
}

impl Append for Piece {
    fn append_to(&self, text: &mut Text) {
        text.plain += self.spelling();
        text.pieces.push((*self, self.spelling().len()));
    }
}

/// A bracket.
impl Append for char {
    fn append_to(&self, text: &mut Text) {
        text.plain.push(*self);
        text.pieces.push((if matches!(self, '(' | '[') { Piece::Open } else { Piece::Close }, self.len_utf8()));
    }
}

impl<T: Append> Append for &T {
    fn append_to(&self, text: &mut Text) {
        T::append_to(self, text);
    }
}

impl<T: Append> Append for Option<T> {
    fn append_to(&self, text: &mut Text) {
        self.iter().for_each(|part| part.append_to(text));
    }
}

impl Text {
    pub fn then(mut self, part: impl Append) -> Text {
        part.append_to(&mut self);
        self
    }

    pub fn join(parts: impl IntoIterator<Item = Text>, separator: Piece) -> Text {
        parts.into_iter().reduce(|all, part| all.then(separator).then(part)).unwrap_or_default()
    }

    pub fn as_str(&self) -> &str {
        &self.plain
    }

    /// In parentheses, if one of these signs stands outside all its brackets.
    pub fn guarded_from(self, signs: &[Piece]) -> Text {
        let mut depth = 0;
        let is_loose = self.pieces.iter().any(|(piece, _)| {
            depth += i32::from(matches!(piece, Piece::Open | Piece::OpenSet | Piece::OpenText));
            depth -= i32::from(matches!(piece, Piece::Close | Piece::CloseSet | Piece::CloseText));
            depth == 0 && signs.contains(piece)
        });
        if is_loose { text!['(', self, ')'] } else { self }
    }

    /// Two bytes for each piece: its number and its length. A longer piece counts as several.
    pub fn encode(&self, bytes: &mut Vec<u8>) {
        let mut start = 0;
        for (piece, length) in &self.pieces {
            let end = start + length;
            while start < end {
                let next = self.plain.floor_char_boundary(end.min(start + usize::from(u8::MAX)));
                bytes.extend([*piece as u8, (next - start) as u8]);
                start = next;
            }
        }
    }
}

impl fmt::Display for Text {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.plain)
    }
}
