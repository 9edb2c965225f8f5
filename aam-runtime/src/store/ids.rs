//! Numbers that name things. Each kind is a type of its own, so that one cannot stand for another.

use super::word::{Word, tag};

/// Declares a type whose values index some list.
macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
        pub struct $name(u32);

        impl $name {
            #[inline(always)]
            pub const fn new(index: usize) -> $name {
                $name(index as u32)
            }

            #[inline(always)]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use id;

id! {
    /// An abstract address. An analysis keeps a set of terms for each, which are the cell's *members*.
    CellId
}

impl CellId {
    /// The cell that an address, or the summary of a sequence, names in an analysis.
    #[inline(always)]
    pub const fn of(address: Word) -> CellId {
        CellId::new(address.index())
    }

    /// The word that stands for any of the cell's members.
    #[inline(always)]
    pub const fn word(self) -> Word {
        Word::new(tag::CELL, self.index())
    }
}
