//! What a walk has in a register, a slot or a field.

use crate::store::word::{Tag, Word};
use smallvec::SmallVec;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct NameId(pub u32);

/// It is packed into one word, since a walk spends much of its time in moving these.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Value(Word);

#[derive(Clone, Copy)]
pub enum Seen {
    /// Syntax, a constructor without fields, a set of names, or an exact base value.
    Known(Word),
    Named(NameId),
}

/// No table is large enough to have it.
const NAMED: Tag = Tag::MAX;

impl Value {
    #[inline(always)]
    pub const fn known(word: Word) -> Value {
        Value(word)
    }

    #[inline(always)]
    pub const fn named(name: NameId) -> Value {
        Value(Word::new(NAMED, name.0 as usize))
    }

    #[inline(always)]
    pub fn seen(self) -> Seen {
        if self.0.tag() == NAMED { Seen::Named(NameId(self.0.index() as u32)) } else { Seen::Known(self.0) }
    }
}

/// Most states and frames have no more registers or fields.
pub const FEW_VALUES: usize = 6;
pub type Values = SmallVec<[Value; FEW_VALUES]>;
