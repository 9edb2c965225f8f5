//! A table's rules and declarations as text, with what each piece of that text is.

use super::{Piece, Section};

/// A rule at one stage of the derivation.
pub struct Shown {
    pub left: &'static str,
    pub right: &'static str,
    pub clauses: &'static [&'static str],
    /// Those of the left side, the right side and each clause, in turn.
    pub pieces: Pieces,
}

/// A statement other than a rule, without its `;`.
pub struct Declaration {
    pub section: Section,
    pub text: &'static str,
    pub pieces: Pieces,
}

/// Two bytes for each piece of some texts: its number, and its length.
#[derive(Clone, Copy)]
pub struct Pieces(pub &'static [u8]);

impl Pieces {
    /// Takes the pieces of the next text.
    pub(crate) fn of(&mut self, mut text: &'static str) -> Vec<(Piece, &'static str)> {
        let mut pieces = Vec::new();
        while let (false, [number, length, later @ ..]) = (text.is_empty(), self.0) {
            let (piece, rest) = text.split_at(usize::from(*length));
            pieces.push((Piece::ALL[usize::from(*number)], piece));
            (text, self.0) = (rest, later);
        }
        pieces
    }
}
