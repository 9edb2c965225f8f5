//! Text syntax in the normal form: how a program writes each form.

use crate::model::{Rust, SortId};
use std::collections::BTreeMap;

/// A part of a form. A hole is its metavariable as the table is read, and then the number of its field.
#[derive(Clone, PartialEq, Debug)]
pub enum Item<Hole = usize> {
    Token(String),
    Hole(Hole),
    Repeat { items: Vec<Item<Hole>>, separator: Option<String>, rounds: Rounds },
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Rounds {
    /// `?`
    AtMostOne,
    /// `...`
    Any,
    /// `...+`
    AtLeastOne,
}

impl<Hole> Item<Hole> {
    pub fn holes(&self) -> Vec<&Hole> {
        match self {
            Item::Token(_) => Vec::new(),
            Item::Hole(hole) => vec![hole],
            Item::Repeat { items, .. } => items.iter().flat_map(Item::holes).collect(),
        }
    }

    pub fn tokens(&self) -> Vec<&str> {
        match self {
            Item::Token(token) => vec![token],
            Item::Hole(_) => Vec::new(),
            Item::Repeat { items, separator, .. } => {
                items.iter().flat_map(Item::tokens).chain(separator.as_deref()).collect()
            }
        }
    }

    /// The same, with its holes numbered in turn from `next`.
    pub fn numbered(&self, next: &mut usize) -> Item {
        match self {
            Item::Token(token) => Item::Token(token.clone()),
            Item::Hole(_) => Item::Hole(std::mem::replace(next, *next + 1)),
            Item::Repeat { items, separator, rounds } => {
                let items = items.iter().map(|item| item.numbered(next)).collect();
                Item::Repeat { items, separator: separator.clone(), rounds: *rounds }
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Grouping {
    Left,
    Right,
    Neither,
}

pub const GROUPINGS: [(&str, Grouping); 3] =
    [("left", Grouping::Left), ("right", Grouping::Right), ("nonassoc", Grouping::Neither)];

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Precedence {
    pub level: u32,
    pub grouping: Grouping,
}

impl Precedence {
    /// Which of two forms gets the operand between them, if this one is on the left.
    pub fn against(self, right: Precedence) -> Grouping {
        match self.level.cmp(&right.level) {
            std::cmp::Ordering::Greater => Grouping::Left,
            std::cmp::Ordering::Less => Grouping::Right,
            std::cmp::Ordering::Equal if self.grouping == right.grouping => self.grouping,
            std::cmp::Ordering::Equal => Grouping::Neither,
        }
    }
}

#[derive(Clone)]
pub struct Notation {
    /// The sort that declares it.
    pub sort: SortId,
    pub items: Vec<Item>,
    pub precedence: Option<Precedence>,
    /// Sugar rewrites it, so no sort has it.
    pub is_sugar: bool,
}

#[derive(Clone)]
pub enum Scanner {
    Pattern(String),
    Rust(Rust),
}

#[derive(Clone)]
pub enum Comment {
    /// What starts it, and what ends it unless the line does.
    Marked(String, Option<String>),
    Rust(Rust),
}

/// All of text syntax that belongs to no form.
#[derive(Clone, Default)]
pub struct TextSyntax {
    pub comments: Vec<Comment>,
    pub scanners: BTreeMap<SortId, Scanner>,
    /// The tokens that may stand around any term of a sort.
    pub brackets: Vec<(SortId, [String; 2])>,
    /// For a sort and a subsort, the precedence of taking the one for the other.
    pub inclusions: BTreeMap<(SortId, SortId), Precedence>,
}

/// Whether a token is spelled like a variable.
pub fn is_word(token: &str) -> bool {
    let is_part = |letter: char| letter.is_alphanumeric() || letter == '_';
    token.starts_with(|first: char| !first.is_numeric()) && token.chars().all(is_part)
}
