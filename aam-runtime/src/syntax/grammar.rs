//! What a machine's own reader may ask about the table that it reads for.

use crate::Machine;
use crate::table::{Role, Shape, Table};

/// The keywords of a table. An extension's reader is its parent's, and finds the new keywords here.
#[derive(Clone, Copy)]
pub struct Grammar(pub(crate) &'static Table);

impl Grammar {
    /// The grammar of `M`.
    pub fn of<M: Machine>() -> Grammar {
        Grammar(M::table())
    }

    fn shapes(self, sort: &str) -> impl Iterator<Item = &'static Shape> {
        let tags = self.0.sorts.iter().find(|each| each.name == sort).map_or(&[][..], |sort| sort.tags);
        tags.iter().filter_map(move |tag| match &self.0.constructor(*tag).role {
            Role::Syntax { shape, .. } => Some(shape),
            _ => None,
        })
    }

    /// The keywords that are forms of a sort by themselves.
    pub fn atoms(self, sort: &str) -> impl Iterator<Item = &'static str> {
        self.shapes(sort).filter_map(|shape| if let Shape::Keyword(keyword) = shape { Some(*keyword) } else { None })
    }

    /// The keywords that start a list form of a sort.
    pub fn heads(self, sort: &str) -> impl Iterator<Item = &'static str> {
        self.shapes(sort).filter_map(|shape| match shape {
            Shape::List([Shape::Keyword(keyword), ..]) => Some(*keyword),
            _ => None,
        })
    }
}
