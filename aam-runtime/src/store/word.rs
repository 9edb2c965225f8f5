//! Every term of every machine is one tagged 64-bit word.

pub type Tag = u16;

/// The tags that every machine has. A table's own constructors follow them.
pub mod tag {
    use super::Tag;
    pub const UNSET: Tag = 0;
    pub const FALSE: Tag = 1;
    pub const TRUE: Tag = 2;
    pub const NIL: Tag = 3;
    /// `[head, tail]`
    pub const CONS: Tag = 4;
    pub const EMPTY_ENV: Tag = 5;
    /// A variable in the program: `[names, binder]`.
    pub const VAR: Tag = 6;
    /// What a Rust function gives when it has no result.
    pub const NOTHING: Tag = 7;
    /// Bindings made together: `[names, outer environment, values…]`.
    pub const RIB: Tag = 8;
    /// An address that the table handles as a value.
    pub const ADDRESS: Tag = 9;
    /// The address of one binding in a rib, in the machine as written.
    pub const LOCATION: Tag = 10;
    /// `[length, abstract address, elements…]`
    pub const ARRAY: Tag = 11;
    /// An address that the derivation put in. It stands for what it holds.
    pub const CELL: Tag = 12;
    /// An abstract sequence of any length, whose elements are in one cell.
    pub const MANY: Tag = 13;
    pub const SET: Tag = 14;
    /// A number for the runtime's own use.
    pub const RAW: Tag = 15;
    /// Left by the collector where an object was.
    pub const FORWARD: Tag = 16;
}

/// The tag is in bits 0–15. A pointer is in bits 32–63, with 16 bits to spare between.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
#[repr(transparent)]
pub struct Word(u64);

/// How a word of a base sort holds its value.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Payload {
    Small(i64),
    Boxed(usize),
    /// In an analysis, any value of the sort.
    Any,
}

const SMALL_SHIFT: u32 = 18;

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
