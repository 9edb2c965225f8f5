//! The memory of a run, where an address points to its contents.

use super::collect::{self, Collector};
use super::{Fault, Heap};
use crate::store::ids::CellId;
use crate::store::tree::Tree;
use crate::store::word::{Payload, Word, tag};
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

/// In a cell or an array of a stage with a store: the field with the abstract address that stands for it.
const ABSTRACTION: usize = 1;

/// Terms, addresses that can be written, and the collector that frees them.
pub struct RunHeap {
    pub(super) terms: Heap,
    pub(super) collector: Collector,
}

/// What a cell of a run holds; any other word stands for itself.
#[inline(always)]
pub(crate) fn follow(heap: &Heap, word: Word) -> Word {
    if word.tag() == tag::CELL { heap.field(word, 0) } else { word }
}

/// What an address of a run holds.
#[inline(always)]
pub(crate) fn read(heap: &Heap, address: Word) -> Result<Word, Fault> {
    match heap.field(address, address.spare()) {
        Word::UNSET => Err(Fault::Unset),
        _ if address.tag() == tag::ARRAY => Err(Fault::Index),
        value => Ok(value),
    }
}

impl RunHeap {
    /// `has_store` is true of the stages after the table as written. There every address is made by
    /// [`fresh_cell`](Self::fresh_cell), and so the collector must expect its larger size.
    pub(crate) fn new(tree: &Rc<Tree>, has_store: bool) -> RunHeap {
        RunHeap { terms: Heap::new(tree), collector: Collector::new(tree, has_store) }
    }

    #[inline]
    pub(crate) fn follow(&self, word: Word) -> Word {
        follow(self, word)
    }

    #[inline]
    pub fn equal(&self, left: Word, right: Word) -> bool {
        self.equal_by(left, right, |word| self.follow(word))
    }

    /// An address without a value yet. `serial` names it in traces, since the collector moves it.
    pub(crate) fn fresh_cell(&mut self, abstraction: CellId, serial: u64) -> Word {
        self.make(tag::CELL, [Word::UNSET, Word::new(tag::RAW, abstraction.index()), Word::wide(serial)])
    }

    /// The abstract address that stands for a cell or an array.
    pub(crate) fn abstraction(&self, address: Word) -> CellId {
        CellId::of(self.field(address, ABSTRACTION))
    }

    pub(crate) fn set_abstraction(&mut self, array: Word, abstraction: CellId) {
        self.words[array.index() + ABSTRACTION] = Word::new(tag::RAW, abstraction.index());
    }

    #[inline]
    pub fn fresh(&mut self) -> Word {
        self.make(tag::ADDRESS, [Word::UNSET])
    }

    #[inline(always)]
    fn integer(&self, word: Word) -> Option<usize> {
        if let Payload::Small(value) = self.follow(word).payload() { usize::try_from(value).ok() } else { None }
    }

    pub fn fresh_array(&mut self, length: Word, fill: Word) -> Result<Word, Fault> {
        // A length that does not fit a word is no mistake, but more than any memory holds.
        let is_huge = || self.try_base::<i64>(self.follow(length)).is_some_and(|length| length > 0);
        let length = self.integer(length).ok_or_else(|| if is_huge() { Fault::Memory } else { Fault::Index })?;
        if self.words.len() + length > self.max_words {
            return Err(Fault::Memory);
        }
        Ok(self.array(length, fill))
    }

    pub(super) fn array(&mut self, length: usize, fill: Word) -> Word {
        let array = self.make(tag::ARRAY, [Word::new(tag::RAW, length), Word::new(tag::RAW, 0)]);
        self.terms.words.resize(self.terms.words.len() + length, fill);
        array
    }

    #[inline]
    pub fn read(&self, address: Word) -> Result<Word, Fault> {
        read(self, address)
    }

    #[inline]
    pub fn write(&mut self, address: Word, value: Word) {
        if address.tag() != tag::ARRAY {
            self.overwrite(address.index() + address.spare(), value);
        }
    }

    #[inline(always)]
    fn element(&self, array: Word, index: Word) -> Result<usize, Fault> {
        let index =
            self.integer(index).filter(|index| array.tag() == tag::ARRAY && *index < self.field(array, 0).index());
        Ok(array.index() + 2 + index.ok_or(Fault::Index)?)
    }

    #[inline(always)]
    pub fn read_element(&self, array: Word, index: Word) -> Result<Word, Fault> {
        Ok(self.words[self.element(array, index)?])
    }

    #[inline(always)]
    pub fn write_element(&mut self, array: Word, index: Word, value: Word) -> Result<(), Fault> {
        self.overwrite(self.element(array, index)?, value);
        Ok(())
    }

    /// How long a run may go without a look at its limits, if each step makes a box as large as the last ones,
    /// or reads through the largest that it has.
    pub(crate) fn steps_between_looks(&self) -> u64 {
        const READ_BYTES: usize = 1 << 29;
        let making = collect::NURSERY_BOX_BYTES / self.largest_box.max(1);
        making.min(READ_BYTES / self.collector.largest_old_box.max(1)).max(1) as u64
    }
}

impl Deref for RunHeap {
    type Target = Heap;

    #[inline(always)]
    fn deref(&self) -> &Heap {
        &self.terms
    }
}

impl DerefMut for RunHeap {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Heap {
        &mut self.terms
    }
}
