//! Numbers for the members of cells, chosen so that sets are dense and a block has one tag.

use crate::store::heap::{AbstractHeap, Heap};
use crate::store::word::Word;
use crate::table::Role;
use rustc_hash::FxHashMap;

/// Frames are numbered apart, so that sets of values stay dense.
const FIRST_FRAME: u32 = 1 << 31;

#[derive(Default)]
pub struct Numbering {
    /// Each block of 64 holds one tag, or else constructors without fields.
    values: Vec<Word>,
    is_uniform: Vec<bool>,
    /// For each tag, the next number in its latest block.
    next_numbers: Vec<u32>,
    frames: Vec<Word>,
    /// The numbers of the members that have no header.
    numbers: FxHashMap<Word, u32>,
}

impl Numbering {
    pub fn new(expressions: usize, tags: usize) -> Numbering {
        Numbering { values: Vec::with_capacity(expressions / 2), next_numbers: vec![0; tags], ..Numbering::default() }
    }

    #[inline(always)]
    pub fn word(&self, member: u32) -> Word {
        if member >= FIRST_FRAME { self.frames[(member - FIRST_FRAME) as usize] } else { self.values[member as usize] }
    }

    /// Whether all the members in a block have one tag.
    #[inline]
    pub fn is_uniform(&self, block: u32) -> bool {
        self.is_uniform.get(block as usize) == Some(&true)
    }

    /// A value with fields keeps its number in its header.
    #[inline(always)]
    pub fn number(&mut self, heap: &mut AbstractHeap, word: Word) -> u32 {
        if !heap.layout(word.tag()).is_compound_value {
            return self.hashed(heap, word);
        }
        heap.member_number(word).unwrap_or_else(|| {
            let number = self.add_value(word, true);
            heap.set_member_number(word, number);
            number
        })
    }

    #[inline(never)]
    fn hashed(&mut self, heap: &Heap, word: Word) -> u32 {
        if let Some(number) = self.numbers.get(&word) {
            return *number;
        }
        let constructor = heap.table.constructor(word.tag());
        let number = if matches!(constructor.role, Role::Frame) {
            self.frames.push(word);
            FIRST_FRAME + self.frames.len() as u32 - 1
        } else {
            self.add_value(word, matches!(constructor.role, Role::Base(_)) || !constructor.fields.is_empty())
        };
        self.numbers.insert(word, number);
        number
    }

    #[inline]
    fn add_value(&mut self, word: Word, has_own_blocks: bool) -> u32 {
        let next = &mut self.next_numbers[if has_own_blocks { usize::from(word.tag()) } else { 0 }];
        if next.is_multiple_of(64) {
            *next = self.values.len() as u32;
            self.values.resize(self.values.len() + 64, Word::UNSET);
            self.is_uniform.push(has_own_blocks);
        }
        self.values[*next as usize] = word;
        *next += 1;
        *next - 1
    }

    pub fn bytes(&self) -> usize {
        (self.values.len() + self.frames.len() + 3 * self.numbers.len()) * size_of::<Word>()
    }
}
