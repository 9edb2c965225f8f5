//! Holds a lattice's functions to the table's own on sample values. Few random programs compute with
//! two wide elements at once, and that is where such a function is usually wrong.

use crate::store::console::Console;
use crate::store::heap::Heap;
use crate::store::lattice::elements::{Answer, Operand, Transfer};
use crate::store::word::{Tag, Word};
use crate::table::base::Boxed;

/// For each function.
const MOST_CASES: usize = 20_000;

impl Heap {
    /// Says what is wrong with the first function that misses a result.
    pub(crate) fn test_lattices(&mut self) -> Result<(), String> {
        let mut transfers = self.table.lattices().iter().flat_map(|(_, lattice)| lattice.transfers);
        transfers.try_for_each(|transfer| self.test_transfer(transfer))
    }

    /// Each sample of a sort, with what an analysis may know of it: its join with another sample.
    fn cases(&self, tag: Tag) -> Vec<(Boxed, Boxed)> {
        let samples = self.table.samples(tag);
        let pairs = samples.iter().flat_map(|value| samples.iter().map(move |other| (value, other)));
        let known = |value: &Boxed, other: &Boxed| {
            self.joined_with(tag, &[Operand(Some(value.clone())), Operand(Some(other.clone()))], &samples)
        };
        pairs.map(|(value, other)| (value.clone(), known(value, other).unwrap_or_else(|| value.clone()))).collect()
    }

    fn test_transfer(&mut self, (name, parameters, transfer): &Transfer) -> Result<(), String> {
        let Some(function) = self.table.lifted.iter().find(|function| function.name == *name) else { return Ok(()) };
        let tag_of = |name: &&str| self.table.sorts.iter().find(|sort| sort.name == *name)?.tags.last().copied();
        let parameters: Vec<Tag> = parameters.iter().filter_map(tag_of).collect();
        let cases: Vec<_> = parameters.iter().map(|tag| self.cases(*tag)).collect();
        let count = cases.iter().fold(1, |count: usize, cases| count.saturating_mul(cases.len()));
        for mut number in (0..count).step_by(count.div_ceil(MOST_CASES) | 1) {
            let pick = |cases: &Vec<(Boxed, Boxed)>| {
                let case = cases[number % cases.len()].clone();
                number /= cases.len();
                case
            };
            let (values, known): (Vec<Boxed>, Vec<Boxed>) = cases.iter().map(pick).unzip();
            let operands: Vec<Operand> = known.iter().cloned().map(Some).map(Operand).collect();
            let Some(answers) = transfer(&operands) else { continue };
            let word = |(tag, value): (&Tag, &Boxed)| {
                value.unboxed(*tag).unwrap_or_else(|| self.add_boxed(*tag, value.clone()))
            };
            let words: Vec<Word> = parameters.iter().zip(&values).map(word).collect();
            let word = function.call(self, &mut Console::default(), &words);
            let result = self.boxed(word);
            let covers = |Answer(answer): &Answer| match (&result, self.lattice(word.tag())) {
                (Some(value), Some(lattice)) if answer.is_some() => (lattice.contains)(&Operand(answer.clone()), value),
                _ => *answer == result,
            };
            if !answers.iter().any(covers) {
                let text = |value: Option<&Boxed>| value.map_or("nothing".to_owned(), |value| value.0.literal_text());
                let list = |values: &[Boxed]| values.iter().map(Some).map(text).collect::<Vec<_>>().join(", ");
                let (values, known, result) = (list(&values), list(&known), text(result.as_ref()));
                return Err(format!(
                    "`{name}({values})` is {result}, which the lattice's `{name}({known})` leaves out"
                ));
            }
        }
        Ok(())
    }
}
