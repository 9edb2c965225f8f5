//! Every term of every machine is one tagged 64-bit word.

use crate::table::base::Boxed;
pub use crate::table::{Tag, tag};

/// The tag is in bits 0–15. A pointer is in bits 32–63, with 16 bits to spare between.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
#[repr(transparent)]
pub struct Word(u64);

/// A few words, such as the registers of a state.
pub type Words = smallvec::SmallVec<[Word; 8]>;

/// How a word of a base sort holds its value.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Payload {
    Small(i64),
    Boxed(usize),
    /// In an analysis, any value of the sort.
    Any,
}

pub(crate) const SMALL_SHIFT: u32 = 18;
/// In the spare bits of a node: it is code of a library. No value of a base sort has these bits.
const LIBRARY: usize = 3;
/// The same, with one more bit, for code that a run has read.
const LOADED: usize = 7;
/// In the spare bits of a value of a base sort.
const BITS: usize = 11;

impl Word {
    pub const UNSET: Word = Word::immediate(tag::UNSET);
    pub const FALSE: Word = Word::immediate(tag::FALSE);
    pub const TRUE: Word = Word::immediate(tag::TRUE);
    pub const NIL: Word = Word::immediate(tag::NIL);
    pub const EMPTY_ENV: Word = Word::immediate(tag::EMPTY_ENV);
    pub const NOTHING: Word = Word::immediate(tag::NOTHING);

    #[inline(always)]
    pub const fn immediate(tag: Tag) -> Word {
        Word(tag as u64)
    }

    #[inline(always)]
    pub const fn boolean(value: bool) -> Word {
        if value { Word::TRUE } else { Word::FALSE }
    }

    #[inline(always)]
    pub(crate) const fn new(tag: Tag, index: usize) -> Word {
        Word(tag as u64 | (index as u64) << 32)
    }

    /// For native code, which also passes plain numbers as words.
    #[cfg(native)]
    pub(crate) const fn bits(self) -> u64 {
        self.0
    }

    #[cfg(native)]
    pub(crate) const fn from_bits(bits: u64) -> Word {
        Word(bits)
    }

    #[inline(always)]
    pub const fn tag(self) -> Tag {
        self.0 as Tag
    }

    #[inline(always)]
    pub(crate) const fn index(self) -> usize {
        (self.0 >> 32) as usize
    }

    #[inline(always)]
    pub(crate) const fn spare(self) -> usize {
        (self.0 >> 16) as u16 as usize
    }

    #[inline(always)]
    pub(crate) const fn with_spare(self, spare: usize) -> Word {
        Word(self.0 & !0xffff_0000 | (spare as u64) << 16)
    }

    #[inline(always)]
    pub(crate) const fn with_index(self, index: usize) -> Word {
        Word(self.0 & 0xffff_ffff | (index as u64) << 32)
    }

    #[inline(always)]
    pub(crate) const fn with_tag(self, tag: Tag) -> Word {
        Word(self.0 & !0xffff | tag as u64)
    }

    pub(crate) const fn in_library(self) -> Word {
        self.with_spare(LIBRARY)
    }

    pub(crate) const fn loaded(tag: Tag, index: usize) -> Word {
        Word::new(tag, index).with_spare(LOADED)
    }

    /// Whether this expression is code of a library, or was [loaded](super::heap::loaded).
    #[inline(always)]
    pub(crate) const fn is_library(self) -> bool {
        self.spare() | (LOADED - LIBRARY) == LOADED
    }

    /// Whether this node was loaded.
    #[inline(always)]
    pub(crate) const fn is_loaded(self) -> bool {
        self.spare() == LOADED
    }

    /// The node that an interpreter at this one works on once it turns to `next`. In a library that is
    /// still the program's call, marked to tell that the call has been made.
    #[inline(always)]
    pub const fn turned_to(self, next: Word) -> Word {
        if next.is_library() { self.in_library() } else { next }
    }

    /// A number of up to 48 bits.
    #[inline(always)]
    pub(crate) const fn wide(value: u64) -> Word {
        Word(tag::RAW as u64 | value << 16)
    }

    #[inline(always)]
    pub(crate) const fn wide_value(self) -> u64 {
        self.0 >> 16
    }

    #[inline(always)]
    pub(crate) fn small(tag: Tag, value: i64) -> Option<Word> {
        let shifted = value << SMALL_SHIFT;
        (shifted >> SMALL_SHIFT == value).then_some(Word(tag as u64 | shifted as u64))
    }

    pub(crate) const fn boxed(tag: Tag, index: usize) -> Word {
        Word::new(tag, index).with_spare(1)
    }

    /// A value of a base sort that a run keeps [as its bits](super::heap::Heap::bits). To all that does not ask for that, it is
    /// [`Payload::Any`], which no other word of a run is.
    #[inline(always)]
    pub(crate) const fn with_bits_at(tag: Tag, index: usize) -> Word {
        Word::new(tag, index).with_spare(BITS)
    }

    /// For a word of a base sort.
    #[inline(always)]
    pub(crate) const fn bits_index(self) -> Option<usize> {
        if self.spare() == BITS { Some(self.index()) } else { None }
    }

    pub(crate) const fn any(tag: Tag) -> Word {
        Word::immediate(tag).with_spare(2)
    }

    #[inline(always)]
    pub(crate) const fn payload(self) -> Payload {
        match self.spare() & 3 {
            0 => Payload::Small(self.0 as i64 >> SMALL_SHIFT),
            1 => Payload::Boxed(self.index()),
            _ => Payload::Any,
        }
    }
}

/// The word for a packed base value, if it fits one.
#[inline(always)]
pub(crate) fn unboxed(tag: Tag, packed: i64) -> Option<Word> {
    if tag == tag::TRUE { Some(Word::boolean(packed != 0)) } else { Word::small(tag, packed) }
}

impl Boxed {
    /// The value as a word, if it needs no box.
    pub fn unboxed(&self, tag: Tag) -> Option<Word> {
        unboxed(tag, self.0.packed()?)
    }
}
