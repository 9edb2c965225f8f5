//! Numbers for values as they read, and for sets of them.
//!
//! Thousands of cells may each hold thousands of members. The engine keeps those in blocks of 64, and
//! few of the blocks differ, so each block is read once and a cell's set is put together from those.

use super::Analysis;
use super::number_set::{Block, NumberSet, block_of};
use crate::Value;
use crate::step::clock::CellId;
use crate::store::numbering::Numbering;
use crate::store::word::{Word, tag};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Data with neither text nor code all reads the same, though an error may be due to only some of it.
/// So one term of each such kind that an error quotes is a *culprit*, and is traced apart from its like.
#[derive(Default)]
pub struct ValueSets {
    /// The culprits come first, each with its term.
    pub values: Numbering<(Value, Option<Word>)>,
    pub culprits: FxHashMap<Word, usize>,
    pub sets: Numbering<NumberSet>,
    /// For each set, how many of its values read differently.
    sizes: Vec<usize>,
    /// For a kind and a block of numbers, the values that "any value of that kind" makes needless.
    exact: FxHashMap<(&'static str, u32), u64>,
    readings: FxHashMap<Piece, Rc<Reading>>,
    blocks: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Piece {
    Term(Word),
    /// A block of the engine's, with its numbers for members.
    Members(Block),
}

/// What a piece adds to a set.
#[derive(Default)]
struct Reading {
    numbers: NumberSet,
    /// The values that stand for any of their kind. They are not among `numbers`.
    vague: Vec<usize>,
    /// Terms of sorts with lattices, which may be told as their join.
    in_lattices: Vec<Word>,
    /// The elements of its sequences.
    elements: Vec<Word>,
}

impl ValueSets {
    /// This must come before any other value is numbered.
    pub fn add_culprit(&mut self, value: Value, word: Word) {
        self.culprits.insert(word, self.values.number((value, Some(word))));
    }

    pub fn value(&mut self, value: Value) -> usize {
        let exact_kind = (value.at.is_none() && !value.is_vague()).then_some(value.kind);
        let number = self.values.number((value, None));
        if let (Some(kind), (index, bit)) = (exact_kind, block_of(number)) {
            *self.exact.entry((kind, index)).or_default() |= bit;
        }
        number
    }

    pub fn number(&mut self, set: NumberSet) -> usize {
        let number = self.sets.number(set);
        if number == self.sizes.len() {
            let set = &self.sets[number];
            let (last, bit) = block_of(self.culprits.len());
            let of_culprits = |(index, bits): &Block| if *index < last { *bits } else { bits & (bit - 1) };
            let culprits = set.blocks().iter().take_while(|(index, _)| *index <= last).map(of_culprits);
            self.sizes.push(set.len() - culprits.map(|bits| bits.count_ones() as usize).sum::<usize>());
            self.blocks += set.blocks().len();
        }
        number
    }

    pub fn of_values(&mut self, values: Vec<Value>) -> usize {
        let set = values.into_iter().map(|value| self.value(value)).collect();
        self.number(set)
    }

    /// A set with these culprits, each in place of the value that reads the same, and no others.
    pub fn with_culprits(&mut self, set: usize, culprits: &[(Value, Word)]) -> usize {
        let mut set = self.sets[set].clone();
        let (last, bit) = block_of(self.culprits.len());
        set.keep(|(index, _)| {
            if index == last {
                !(bit - 1)
            } else if index < last {
                0
            } else {
                u64::MAX
            }
        });
        let mut blocks = Vec::new();
        for (value, word) in culprits {
            let Some((like, bit)) = self.values.find(&(value.clone(), None)).map(block_of) else { continue };
            if set.blocks().iter().any(|(index, bits)| *index == like && bits & bit != 0) {
                set.keep(|(index, _)| if index == like { !bit } else { u64::MAX });
                blocks.push(block_of(self.culprits[word]));
            }
        }
        blocks.extend(set.blocks());
        self.number(NumberSet::of(blocks))
    }

    pub fn size(&self, set: usize) -> usize {
        self.sizes[set]
    }

    pub fn bytes(&self) -> usize {
        self.blocks * size_of::<Block>() + self.sets.len() * 48 + self.readings.len() * 200 + self.values.len() * 160
    }

    /// The set of what [`Analysis::values`] gives for some terms and cells, and of the culprits among them.
    pub fn of_words(&mut self, analysis: &Analysis, words: &[Word]) -> usize {
        let (mut blocks, mut vague, mut in_lattices) = (Vec::new(), Vec::new(), Vec::new());
        let mut readings = self.readings(analysis, words);
        let mut elements: Vec<Word> = readings.iter().flat_map(|reading| &reading.elements).copied().collect();
        elements.sort_unstable();
        elements.dedup();
        let of_elements = self.readings(analysis, &elements);
        // A sequence of sequences is rare.
        let nested = of_elements.iter().flat_map(|reading| &reading.elements).flat_map(|word| analysis.describe(*word));
        let mut others: Vec<Value> = nested.collect();
        readings.extend(of_elements);
        for reading in readings {
            blocks.extend(reading.numbers.blocks());
            vague.extend(&reading.vague);
            in_lattices.extend(&reading.in_lattices);
        }
        others.extend(analysis.values(in_lattices));
        blocks.extend(self.sort_out(others, &mut vague).into_iter().map(block_of));
        // "Any number" says all that the other numbers would.
        vague.sort_unstable_by(|left, right| self.values[*left].0.cmp(&self.values[*right].0));
        vague.dedup_by_key(|number| self.values[*number].0.kind);
        blocks.extend(vague.iter().copied().map(block_of));
        let mut set = NumberSet::of(blocks);
        for kind in vague.iter().map(|number| self.values[*number].0.kind) {
            set.keep(|(index, _)| !self.exact.get(&(kind, index)).unwrap_or(&0));
        }
        self.number(set)
    }

    /// Adds the numbers of the vague values to `vague`, and returns those of the others.
    fn sort_out(&mut self, values: Vec<Value>, vague: &mut Vec<usize>) -> Vec<usize> {
        let mut others = Vec::new();
        for value in values {
            if value.is_vague() { &mut *vague } else { &mut others }.push(self.value(value));
        }
        vague.sort_unstable();
        vague.dedup();
        others
    }

    fn readings(&mut self, analysis: &Analysis, words: &[Word]) -> Vec<Rc<Reading>> {
        let Some(global) = analysis.global() else { return Vec::new() };
        let mut pieces = Vec::new();
        for word in words {
            match word.tag() {
                tag::CELL => pieces.extend(global.flow.blocks(CellId::of(*word)).into_iter().map(Piece::Members)),
                _ => pieces.push(Piece::Term(*word)),
            }
        }
        let reading = |piece: Piece| {
            if let Some(reading) = self.readings.get(&piece) {
                return reading.clone();
            }
            let reading = Rc::new(match piece {
                Piece::Term(word) => self.read(analysis, [word]),
                Piece::Members(block) => self.read(analysis, global.flow.members_of(block)),
            });
            self.readings.insert(piece, reading.clone());
            reading
        };
        pieces.into_iter().map(reading).collect()
    }

    fn read(&mut self, analysis: &Analysis, words: impl IntoIterator<Item = Word>) -> Reading {
        let heap = &analysis.space().heap;
        let (mut reading, mut numbers) = (Reading::default(), Vec::new());
        for word in words {
            let term = heap.unwrap_literal(word);
            if word.tag() == tag::CONS {
                reading.elements.extend(heap.elements(word));
            } else if heap.lattice(term.tag()).is_some() {
                reading.in_lattices.push(term);
            } else {
                numbers.extend(self.culprits.get(&word));
                numbers.extend(self.sort_out(analysis.describe(term), &mut reading.vague));
            }
        }
        Reading { numbers: numbers.into_iter().collect(), ..reading }
    }
}
