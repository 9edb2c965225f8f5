//! The collector of a run: copying, with two generations.
//!
//! Objects have no headers, since a pointer's tag gives the size of what it points to. Survivors
//! are copied out and then back to where the young generation began, so allocation keeps reusing
//! memory that is in the cache. It runs only between steps, when the registers are the only roots.

use super::env::VALUES;
use super::live::Marks;
use super::{Heap, RunHeap, loaded};
use crate::store::tree::Tree;
use crate::store::word::{Payload, Tag, Word, tag};
use crate::table::Role;

const NURSERY_WORDS: usize = 1 << 16;
const NURSERY_BOXES: usize = 1 << 12;
pub(super) const NURSERY_BOX_BYTES: usize = 1 << 24;
const SMALLEST_OLD_GENERATION: usize = 1 << 17;
/// How many bindings a search for dead ones may visit, for each word of the heap.
const TRIMMING_EFFORT: usize = 4;

#[derive(Clone, Copy)]
enum Size {
    Immediate,
    Fixed(u16),
    Rib,
    Array,
    Base,
    /// A node with so many words. One of the program never moves, and one that was [loaded](super::loaded) does.
    Node(u16),
}

pub struct Collector {
    sizes: Vec<Size>,
    /// Where the young words and boxes start.
    young: usize,
    young_boxes: usize,
    young_bits: usize,
    old_box_bytes: usize,
    pub(super) largest_old_box: usize,
    /// The bytes by which boxed values have grown in place since the last collection. It is not known which boxes
    /// grew, so these count as old until a full collection measures every box.
    growth: usize,
    /// The offsets of old words that have been overwritten. They may point to young terms, and so are roots.
    remembered: Vec<usize>,
    survivors: Vec<Word>,
    next_full_collection: usize,
    /// How often the young terms have been moved, and after which of those times all terms last were.
    pub(super) collections: u64,
    pub(super) last_full_collection: u64,
}

impl Collector {
    pub fn new(tree: &Tree, has_store: bool) -> Collector {
        let sizes = tree.table.constructors.iter().zip(0..).map(|(constructor, tag): (_, Tag)| {
            match (tag, &constructor.role) {
                (tag::CONS, _) => Size::Fixed(2),
                (tag::LOADED, _) => Size::Base,
                (tag::RIB | tag::LOCATION, _) => Size::Rib,
                (tag::ARRAY, _) => Size::Array,
                // With a store, a cell also holds its abstract address and its serial number.
                (tag::ADDRESS | tag::CELL, _) => Size::Fixed(if has_store { 3 } else { 1 }),
                (_, Role::Base(_)) => Size::Base,
                (tag::VAR, _) | (_, Role::Syntax { .. } | Role::Literal(_)) => {
                    Size::Node(loaded::width(tree.table, tag))
                }
                (_, Role::Data | Role::Frame | Role::Tuple) if !constructor.fields.is_empty() => {
                    Size::Fixed(constructor.fields.len() as u16 + u16::from(constructor.stamped))
                }
                _ => Size::Immediate,
            }
        });
        Collector {
            sizes: sizes.collect(),
            young: tree.words.len(),
            young_boxes: tree.boxes.len(),
            young_bits: tree.boxes.len(),
            old_box_bytes: 0,
            largest_old_box: 0,
            growth: 0,
            remembered: Vec::new(),
            survivors: Vec::new(),
            next_full_collection: SMALLEST_OLD_GENERATION,
            collections: 0,
            last_full_collection: 0,
        }
    }
}

struct Bits(Vec<u64>);

impl Marks for Bits {
    fn mark(&mut self, offset: usize) -> bool {
        let (block, bit) = (&mut self.0[offset / 64], 1 << (offset % 64));
        std::mem::replace(block, *block | bit) & bit == 0
    }

    fn address(&mut self, heap: &Heap, address: Word, pending: &mut Vec<Word>) {
        let offset = address.index() + address.spare();
        if self.mark(offset) {
            pending.push(heap.words[offset]);
        }
    }
}

struct Copier<'a> {
    words: &'a mut [Word],
    sizes: &'a [Size],
    survivors: &'a mut Vec<Word>,
    young: usize,
    young_boxes: usize,
    /// The new place of each young box, plus one; and the old place of each surviving one.
    moved_boxes: Vec<u32>,
    surviving_boxes: Vec<usize>,
    bits: &'a [u64],
    young_bits: usize,
    /// Each word that points to bits gets a copy of its own.
    surviving_bits: Vec<u64>,
    /// The bindings that are still needed, when that is known.
    live: Option<Bits>,
}

impl Copier<'_> {
    #[inline]
    fn copy(&mut self, word: Word) -> Word {
        let (size, from) = (self.sizes[usize::from(word.tag())], word.index());
        let width = match size {
            Size::Immediate => return word,
            Size::Base => return self.copy_box(word),
            Size::Node(_) if !word.is_loaded() => return word,
            Size::Node(width) => return self.copy_node(word, usize::from(width)),
            _ if from < self.young => return word,
            _ if self.words[from].tag() == tag::FORWARD => return word.with_index(self.words[from].index()),
            Size::Fixed(width) => usize::from(width),
            Size::Rib => VALUES + self.words[from].spare(),
            Size::Array => 2 + self.words[from].index(),
        };
        if let (Size::Rib, Some(live)) = (size, &mut self.live) {
            (from + VALUES..from + width)
                .filter(|offset| live.mark(*offset))
                .for_each(|dead| self.words[dead] = Word::UNSET);
        }
        let to = self.young + self.survivors.len();
        self.survivors.extend_from_slice(&self.words[from..from + width]);
        self.words[from] = Word::new(tag::FORWARD, to);
        word.with_index(to)
    }

    /// A node's words start before the one that it points to.
    #[cold]
    fn copy_node(&mut self, node: Word, width: usize) -> Word {
        let from = node.index() - loaded::HEADER;
        if from < self.young {
            return node;
        }
        if self.words[from].tag() != tag::FORWARD {
            let to = self.young + self.survivors.len();
            self.survivors.extend_from_slice(&self.words[from..node.index() + width]);
            self.words[from] = Word::new(tag::FORWARD, to);
        }
        node.with_index(self.words[from].index() + loaded::HEADER)
    }

    fn copy_box(&mut self, word: Word) -> Word {
        if let Some(index) = word.bits_index().filter(|index| *index >= self.young_bits) {
            self.surviving_bits.push(self.bits[index]);
            return word.with_index(self.young_bits + self.surviving_bits.len() - 1);
        }
        let Payload::Boxed(index) = word.payload() else { return word };
        let Some(moved) = index.checked_sub(self.young_boxes).map(|young| &mut self.moved_boxes[young]) else {
            return word;
        };
        if *moved == 0 {
            self.surviving_boxes.push(index);
            *moved = self.surviving_boxes.len() as u32;
        }
        word.with_index(self.young_boxes + *moved as usize - 1)
    }
}

impl RunHeap {
    #[inline]
    pub(crate) fn overwrite(&mut self, offset: usize, value: Word) {
        if offset < self.collector.young {
            self.remember(offset, value);
        }
        self.terms.words[offset] = value;
    }

    /// Notes an old word that has been given this value, if that may be young.
    #[inline]
    pub(crate) fn remember(&mut self, offset: usize, value: Word) {
        let may_be_young = match self.collector.sizes[usize::from(value.tag())] {
            Size::Immediate => false,
            Size::Base if let Some(index) = value.bits_index() => index >= self.collector.young_bits,
            Size::Base => matches!(value.payload(), Payload::Boxed(index) if index >= self.collector.young_boxes),
            _ => value.index() >= self.collector.young,
        };
        if may_be_young && self.collector.remembered.last() != Some(&offset) {
            self.collector.remembered.push(offset);
        }
    }

    /// From now on, values that have bits are kept as those.
    #[cfg(native)]
    pub(crate) fn keep_bits(&mut self) {
        (self.terms.bits, self.terms.keeps_bits) = (vec![0; self.terms.tree.boxes.len()], true);
    }

    /// The same value as one of the program's boxes, in the form that is quickest to read.
    #[cfg(native)]
    pub(crate) fn unboxed_literal(&mut self, word: Word) -> Word {
        let Payload::Boxed(index) = word.payload() else { return word };
        let value = self.terms.tree.boxes.get(index).zip(self.table.base_sort(word.tag()));
        let Some(bits) = value.and_then(|(value, sort)| (sort.to_bits)(value)) else { return word };
        self.terms.bits[index] = bits;
        Word::with_bits_at(word.tag(), index)
    }

    #[cfg(native)]
    pub(crate) fn first_young(&self) -> usize {
        self.collector.young
    }

    #[cfg(native)]
    pub(crate) fn is_young(&self, word: Word) -> bool {
        word.index() >= self.collector.young
    }

    /// Whether a word is syntax that no collection moves, or only a full one.
    #[cfg(native)]
    pub(crate) fn is_settled_code(&self, word: Word) -> bool {
        let node = if word.tag() == tag::CONS { self.field(word, 0) } else { word };
        self.is_static(word) || self.is_node(node) && node.is_loaded() && !self.is_young(word)
    }

    /// With so many words, it wants a collection.
    #[cfg(native)]
    pub(crate) fn nursery_end(&self) -> usize {
        self.collector.young + NURSERY_WORDS + 1
    }

    #[cfg(native)]
    pub(crate) fn last_full_collection(&self) -> u64 {
        self.collector.last_full_collection
    }

    /// How often terms have been moved.
    pub(crate) fn collections(&self) -> u64 {
        self.collector.collections
    }

    pub(crate) fn note_growth(&mut self, bytes: usize) {
        self.terms.box_bytes += bytes;
        self.collector.growth += bytes;
    }

    #[inline]
    pub(crate) fn wants_collection(&self) -> bool {
        let collector = &self.collector;
        self.terms.words.len() - collector.young + collector.remembered.len() > NURSERY_WORDS
            || self.terms.bits.len() > collector.young_bits + NURSERY_WORDS
            || self.terms.boxes.len() - collector.young_boxes > NURSERY_BOXES
            || self.terms.box_bytes - collector.old_box_bytes > NURSERY_BOX_BYTES
    }

    /// Frees what the registers of a state do not reach, and says whether there is room to go on.
    pub(crate) fn collect(&mut self, form: Tag, registers: &mut [Word]) -> bool {
        self.collector.old_box_bytes += std::mem::take(&mut self.collector.growth);
        self.copy_young(registers, None);
        let room = self.terms.max_words.saturating_sub(self.terms.tree.words.len());
        if self.dynamic_words() > self.collector.next_full_collection.min(room) {
            let mut live = Bits(vec![0; self.terms.words.len().div_ceil(64)]);
            let is_traced =
                self.table.lexical && self.trace(form, registers, &mut live, TRIMMING_EFFORT * self.terms.words.len());
            (self.collector.young, self.collector.young_boxes) =
                (self.terms.tree.words.len(), self.terms.tree.boxes.len());
            (self.collector.old_box_bytes, self.collector.largest_old_box) = (0, 0);
            self.collector.young_bits = self.terms.tree.boxes.len();
            // There is room for every word to survive. A vector that had to grow would need its old buffer and its
            // new one at once.
            self.collector.survivors = Vec::with_capacity(self.terms.words.len() - self.terms.tree.words.len());
            self.copy_young(registers, is_traced.then_some(live));
            self.collector.next_full_collection = (3 * self.dynamic_words()).max(SMALLEST_OLD_GENERATION);
            self.collector.survivors = Vec::new();
            self.collector.last_full_collection = self.collector.collections;
            // In a heap that is nearly full, a run would do little but collect.
            return self.dynamic_words() <= room - room / 8;
        }
        true
    }

    pub(crate) fn dynamic_words(&self) -> usize {
        self.bytes() / size_of::<Word>() - self.terms.tree.words.len()
    }

    fn copy_young(&mut self, roots: &mut [Word], live: Option<Bits>) {
        self.terms.spine.forget_from(self.collector.young);
        self.collector.collections += 1;
        let Collector {
            sizes,
            young,
            young_boxes,
            young_bits,
            old_box_bytes,
            largest_old_box,
            remembered,
            survivors,
            ..
        } = &mut self.collector;
        let moved_boxes = vec![0; self.terms.boxes.len() - *young_boxes];
        let mut copier = Copier {
            words: &mut self.terms.words,
            sizes,
            survivors,
            young: *young,
            young_boxes: *young_boxes,
            moved_boxes,
            surviving_boxes: Vec::new(),
            bits: &self.terms.bits,
            young_bits: *young_bits,
            surviving_bits: Vec::new(),
            live,
        };
        for root in roots {
            *root = copier.copy(*root);
        }
        // Each root must be updated only once: a second time, its new offset would be taken for an old one.
        remembered.sort_unstable();
        remembered.dedup();
        for offset in remembered.drain(..) {
            copier.words[offset] = copier.copy(copier.words[offset]);
        }
        let mut scanned = 0;
        while let Some(word) = copier.survivors.get(scanned) {
            copier.survivors[scanned] = copier.copy(*word);
            scanned += 1;
        }
        let boxes: Vec<_> = copier.surviving_boxes.iter().map(|index| self.terms.boxes[*index].clone()).collect();
        let mut bits = copier.surviving_bits;
        self.terms.bits.truncate(*young_bits);
        *young_bits += bits.len();
        self.terms.bits.append(&mut bits);
        for bytes in boxes.iter().map(|value| value.0.owned_bytes()) {
            (*old_box_bytes, *largest_old_box) = (*old_box_bytes + bytes, bytes.max(*largest_old_box));
        }
        (self.terms.box_bytes, self.terms.largest_box) = (*old_box_bytes, self.terms.largest_box / 2);
        self.terms.boxes.truncate(*young_boxes);
        self.terms.boxes.extend(boxes);
        self.terms.words.truncate(*young);
        self.terms.words.append(survivors);
        (*young, *young_boxes) = (self.terms.words.len(), self.terms.boxes.len());
    }
}
