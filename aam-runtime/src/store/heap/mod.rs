//! Terms in memory: the program's words, then the terms built from them.
//!
//! A [`Heap`] builds terms and takes them apart, and does not know what an address is. A [`RunHeap`]
//! adds addresses that point to their contents, and a collector. An [`AbstractHeap`] adds lattice
//! elements, and a [header] for each term.

mod analysis;
mod collect;
pub(crate) mod env;
mod far;
pub(crate) mod header;
pub(crate) mod layout;
pub(crate) mod live;
pub(crate) mod loaded;
pub(crate) mod map;
pub(crate) mod run;
pub(crate) mod sequence;
mod sets;

pub use analysis::AbstractHeap;
pub use run::RunHeap;

use crate::store::limits::{self, Limits};
use crate::store::tree::{Label, Tree};
use crate::store::word::{Payload, Tag, Word, tag, unboxed};
use crate::table::base::{Base, Boxed};
use crate::table::{Holds, Role, Table};
use std::cell::Cell;
use std::rc::Rc;

/// A box of this size may have taken long to compute.
const SLOW_BOX_BYTES: usize = 1 << 14;

/// A way in which a run can go wrong that no rule of its table names.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Fault {
    NoRule,
    Unbound(Word),
    Unset,
    Lengths,
    Index,
    Memory,
}

pub struct Heap {
    pub(crate) words: Vec<Word>,
    pub(crate) boxes: Vec<Boxed>,
    /// If a run keeps any values [as their bits](Base::to_bits), those. The first are for the program's boxes.
    pub(crate) bits: Vec<u64>,
    pub(crate) keeps_bits: bool,
    /// The bytes that the boxes own.
    pub(crate) box_bytes: usize,
    /// The bytes of the largest box that was made lately.
    largest_box: usize,
    pub(crate) tree: Rc<Tree>,
    pub(crate) table: &'static Table,
    pub(crate) max_words: usize,
    layouts: Box<[layout::Layout]>,
    sets: sets::Sets,
    spine: far::Spine,
    /// For the keys of maps: the hash of each of the program's boxes, or 0.
    literal_hashes: Box<[Cell<u64>]>,
}

impl Heap {
    pub(crate) fn new(tree: &Rc<Tree>) -> Heap {
        Heap::with_room(tree, 0)
    }

    fn with_room(tree: &Rc<Tree>, room: usize) -> Heap {
        let mut words = Vec::with_capacity(tree.words.len() + room);
        words.extend_from_slice(&tree.words);
        Heap {
            words,
            boxes: tree.boxes.clone(),
            bits: Vec::new(),
            keeps_bits: false,
            box_bytes: 0,
            largest_box: 0,
            tree: tree.clone(),
            table: tree.table,
            max_words: u32::MAX as usize,
            layouts: (0..tree.table.constructors.len()).map(|tag| layout::Layout::of(tree.table, tag as Tag)).collect(),
            sets: sets::Sets::default(),
            spine: far::Spine::default(),
            literal_hashes: vec![Cell::new(0); tree.boxes.len()].into(),
        }
    }

    #[inline(always)]
    pub fn field(&self, word: Word, index: usize) -> Word {
        self.words[word.index() + index]
    }

    /// The field by which reports tell the terms of a constructor apart.
    pub(crate) fn code_field(&self, tag: Tag) -> Option<usize> {
        let constructor = self.table.constructor(tag);
        let code = constructor.fields.iter().position(|field| field.holds == Holds::Syntax);
        code.filter(|_| matches!(constructor.role, Role::Data | Role::Tuple))
    }

    /// As much of a term as reports tell apart: its constructor, and its code or `UNSET`.
    pub(crate) fn kind(&self, word: Word) -> (Tag, Word) {
        let code = match self.table.constructor(word.tag()).role {
            Role::Syntax { .. } => Some(word),
            _ => self.code_field(word.tag()).map(|index| self.field(word, index)),
        };
        (word.tag(), code.filter(|code| self.is_static(*code)).unwrap_or(Word::UNSET))
    }

    /// The first two fields, with one check of bounds.
    #[inline(always)]
    pub(crate) fn pair(&self, word: Word) -> [Word; 2] {
        let second = self.field(word, 1);
        [self.field(word, 0), second]
    }

    /// The fields of a constructor's term, with its stamp if it has one.
    #[inline]
    pub(crate) fn fields(&self, word: Word) -> &[Word] {
        let layout = self.layout(word.tag());
        let width = usize::from(layout.fields) + usize::from(layout.is_stamped);
        if width == 0 { &[] } else { &self.words[word.index()..][..width] }
    }

    #[inline(always)]
    pub fn make<const N: usize>(&mut self, tag: Tag, fields: [Word; N]) -> Word {
        let word = Word::new(tag, self.words.len());
        self.words.extend_from_slice(&fields);
        word
    }

    #[inline]
    pub(crate) fn make_from(&mut self, tag: Tag, fields: &[Word]) -> Word {
        let word = Word::new(tag, self.words.len());
        self.words.extend_from_slice(fields);
        word
    }

    pub fn with(&mut self, word: Word, index: usize, value: Word) -> Word {
        let (start, width) = (self.words.len(), self.fields(word).len());
        self.words.extend_from_within(word.index()..word.index() + width);
        self.words[start + index] = value;
        word.with_index(start)
    }

    #[inline]
    pub fn stamp(&self, frame: Word) -> Option<Word> {
        let layout = self.layout(frame.tag());
        layout.is_stamped.then(|| self.field(frame, usize::from(layout.fields)))
    }

    /// The number of a variable's binder.
    #[inline(always)]
    pub(crate) fn binder_of(&self, variable: Word) -> usize {
        self.field(variable, 1).index()
    }

    #[inline]
    pub fn constant(&self, index: usize) -> Word {
        self.tree.constants[index]
    }

    #[inline(always)]
    pub fn root(&self) -> Word {
        self.tree.root
    }

    #[inline(always)]
    pub(crate) fn label(&self, word: Word) -> Option<Label> {
        self.is_node(word).then(|| self.label_of_node(word))
    }

    /// Whether a word is a node of the program. This uses `get` and not an index so that it cannot panic, which lets
    /// the compiler drop a call whose answer is not used.
    #[inline(always)]
    pub(super) fn is_node(&self, word: Word) -> bool {
        self.layouts.get(usize::from(word.tag())).is_some_and(|layout| layout.is_node)
    }

    #[inline(always)]
    pub(crate) fn layout(&self, tag: Tag) -> &layout::Layout {
        &self.layouts[usize::from(tag)]
    }

    /// Whether the word is part of the program, and so the same in every heap.
    #[inline]
    pub(crate) fn is_static(&self, word: Word) -> bool {
        self.is_node(word) && !word.is_loaded() || word.tag() == tag::CONS && word.index() < self.tree.words.len()
    }

    #[inline]
    pub(crate) fn is_base(&self, tag: Tag) -> bool {
        matches!(self.table.constructor(tag).role, Role::Base(_))
    }

    /// The value of a literal; any other word stands for itself.
    pub(crate) fn unwrap_literal(&self, word: Word) -> Word {
        if matches!(self.table.constructor(word.tag()).role, Role::Literal(_)) { self.field(word, 0) } else { word }
    }

    /// Base values are equal by value, addresses and environments by identity, and constructors by
    /// their fields. `follow` gives the term that a field stands for.
    #[inline]
    pub(crate) fn equal_by(&self, left: Word, right: Word, follow: impl Fn(Word) -> Word) -> bool {
        // The program's literals are interned, so two of them differ if their words do.
        let is_interned = |word: Word| match word.payload() {
            Payload::Boxed(index) => index < self.tree.boxes.len(),
            payload => payload != Payload::Any,
        };
        let are_plain =
            || left.tag() == right.tag() && matches!(self.table.constructor(left.tag()).role, Role::Base(_));
        left == right
            || !(are_plain() && is_interned(left) && is_interned(right)) && self.equal_parts(left, right, follow)
    }

    fn equal_parts(&self, left: Word, right: Word, follow: impl Fn(Word) -> Word) -> bool {
        let mut pending = smallvec::SmallVec::<[(Word, Word); 8]>::from_slice(&[(left, right)]);
        while let Some((left, right)) = pending.pop() {
            let [left, right] = [left, right].map(|word| self.unwrap_literal(follow(word)));
            let constructor = self.table.constructor(left.tag());
            let is_equal = match constructor.role {
                _ if left == right => true,
                _ if left.tag() != right.tag() => false,
                _ if left.tag() == tag::VAR => self.field(left, 0) == self.field(right, 0),
                Role::Base(_) => match (left.payload(), right.payload()) {
                    (Payload::Boxed(left), Payload::Boxed(right)) => self.boxes[left] == self.boxes[right],
                    (Payload::Small(_), _) | (_, Payload::Small(_)) => false,
                    _ => self.keeps_bits && self.boxed(left) == self.boxed(right),
                },
                Role::Syntax { .. } => constructor.fields.is_empty(),
                Role::Builtin if left.tag() != tag::CONS => false,
                _ => {
                    let width = if left.tag() == tag::CONS { 2 } else { constructor.fields.len() };
                    pending.extend((0..width).map(|index| (self.field(left, index), self.field(right, index))));
                    true
                }
            };
            if !is_equal {
                return false;
            }
        }
        true
    }

    #[inline(always)]
    pub(crate) fn try_base<T: Base>(&self, word: Word) -> Option<T> {
        match word.payload() {
            _ if word.tag() <= tag::TRUE => T::unpack(i64::from(word == Word::TRUE)),
            Payload::Small(packed) => T::unpack(packed),
            Payload::Boxed(index) => self.boxes[index].get().cloned(),
            Payload::Any => T::from_bits(self.bits_of(word)?),
        }
    }

    #[inline(always)]
    fn bits_of(&self, word: Word) -> Option<u64> {
        self.bits.get(word.bits_index()?).copied()
    }

    /// The word must be of that sort.
    #[inline(always)]
    pub fn base<T: Base>(&self, word: Word) -> T {
        match word.payload() {
            _ if word.tag() <= tag::TRUE
                && let Some(value) = T::unpack(i64::from(word == Word::TRUE)) =>
            {
                value
            }
            Payload::Small(packed) if let Some(value) = T::unpack(packed) => value,
            _ if let Some(value) = self.bits_of(word).and_then(T::from_bits) => value,
            _ => self.boxed_base(word),
        }
    }

    #[inline(never)]
    fn boxed_base<T: Base>(&self, word: Word) -> T {
        self.try_base(word).expect("`Base::unpack` must undo `Base::pack`")
    }

    pub fn bases<T: Base>(&self, sequence: Word) -> Vec<T> {
        self.elements(sequence).map(|word| self.base(word)).collect()
    }

    #[inline(always)]
    pub fn add_base<T: Base>(&mut self, tag: Tag, value: T) -> Word {
        if let Some(word) = value.pack().and_then(|packed| unboxed(tag, packed)) {
            word
        } else if let Some(bits) = value.to_bits().filter(|_| self.keeps_bits) {
            self.bits.push(bits);
            Word::with_bits_at(tag, self.bits.len() - 1)
        } else {
            self.add_unpacked(tag, value)
        }
    }

    #[inline(never)]
    fn add_unpacked<T: Base>(&mut self, tag: Tag, value: T) -> Word {
        self.add_boxed(tag, Boxed::new(value))
    }

    #[inline(always)]
    pub fn add_optional<T: Base>(&mut self, tag: Tag, value: Option<T>) -> Word {
        value.map_or(Word::NOTHING, |value| self.add_base(tag, value))
    }

    /// Gives `UNSET` if memory or time has run out: a few steps can double a value many times.
    pub(crate) fn add_boxed(&mut self, tag: Tag, value: Boxed) -> Word {
        if let bytes @ 1.. = value.0.owned_bytes() {
            self.box_bytes += bytes;
            self.largest_box = self.largest_box.max(bytes);
            let must_stop = if bytes >= SLOW_BOX_BYTES { Limits::poll().is_err() } else { limits::refusal().is_some() };
            if must_stop || (self.box_bytes + bytes) / size_of::<Word>() > self.max_words {
                return Word::UNSET;
            }
        }
        self.boxes.push(value);
        Word::boxed(tag, self.boxes.len() - 1)
    }

    /// Frees all boxes but the first `count`. No word may still point to one of the others.
    pub(crate) fn keep_boxes(&mut self, count: usize) {
        let freed: usize = self.boxes.drain(count..).map(|value| value.0.owned_bytes()).sum();
        self.box_bytes -= freed;
    }

    /// The value of a word of a base sort, if it is exact.
    pub(crate) fn boxed(&self, word: Word) -> Option<Boxed> {
        let sort = self.table.base_sort(word.tag())?;
        match word.payload() {
            _ if word.tag() <= tag::TRUE => Some(Boxed::new(word == Word::TRUE)),
            Payload::Small(packed) => (sort.unpack)(packed),
            Payload::Boxed(index) => Some(self.boxes[index].clone()),
            Payload::Any => (sort.from_bits)(self.bits_of(word)?),
        }
    }

    /// The word that the program has for this base value, if the program or the table mentions it.
    pub(crate) fn as_literal(&self, word: Word) -> Option<Word> {
        match word.payload() {
            _ if word.tag() <= tag::TRUE => Some(word),
            Payload::Boxed(index) => self.tree.boxed_literals.get(&(word.tag(), self.boxes[index].clone())).copied(),
            _ if self.bits_of(word).is_some() => {
                self.tree.boxed_literals.get(&(word.tag(), self.boxed(word)?)).copied()
            }
            _ => self.tree.literals.contains(&word).then_some(word),
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        const BOX_BYTES: usize = 64;
        (self.words.len() + self.bits.len()) * size_of::<Word>() + self.boxes.len() * BOX_BYTES + self.box_bytes
    }
}
