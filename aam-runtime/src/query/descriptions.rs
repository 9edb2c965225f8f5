//! What reports say of the members of cells. Many members read the same, so each is described once.

use crate::store::numbering::Numbering;
use crate::store::word::Word;
use crate::view::Value;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// So few are described anew each time, which takes no memory and about as long.
const FEW_WORDS: usize = 8;

#[derive(Default)]
pub struct Descriptions {
    of_words: FxHashMap<Word, SmallVec<[u32; 2]>>,
    values: Numbering<Value>,
    /// For each value, the last round that gave it.
    last_rounds: Vec<u64>,
    round: u64,
}

impl Descriptions {
    /// The values that these words read as. If they are many, each is there once.
    pub fn of(&mut self, words: Vec<Word>, describe: impl Fn(Word) -> Vec<Value>) -> Vec<Value> {
        if words.len() <= FEW_WORDS {
            return words.into_iter().flat_map(describe).collect();
        }
        let Descriptions { of_words, values, last_rounds, round } = self;
        *round += 1;
        let mut found = Vec::new();
        for word in words {
            let numbers = of_words.entry(word).or_insert_with(|| {
                let numbers = describe(word).into_iter().map(|value| values.number(value) as u32).collect();
                last_rounds.resize(values.len(), 0);
                numbers
            });
            for number in numbers.iter().map(|number| *number as usize) {
                if std::mem::replace(&mut last_rounds[number], *round) != *round {
                    found.push(values[number].clone());
                }
            }
        }
        found
    }
}
