//! Holds a lattice's methods to the table's own functions on sample values. Few random programs compute
//! with two wide elements at once, and that is where such a method is usually wrong.

use crate::store::console::Console;
use crate::store::heap::AbstractHeap;
use crate::store::lattice::exact::{ANY_ORDER, EQUAL, GREATER, LESS, UNORDERED, mirrored, ordering_bit};
use crate::store::word::{Payload, Tag, Word};

/// For one law or function, and for all the functions of a table.
const MOST_CASES: usize = 20_000;
const MOST_CASES_IN_ALL: usize = 120_000;

/// An exact value, and what an analysis may know of it.
#[derive(Clone, Copy)]
struct Case {
    value: Word,
    known: Word,
}

type Lawful = Result<(), String>;

fn require(holds: bool, complaint: impl FnOnce() -> String) -> Lawful {
    if holds { Ok(()) } else { Err(complaint()) }
}

/// Ways to pick one item from each list: all of them, or about `most` that are spread evenly.
fn picks<'a, T: Copy>(lists: &'a [&[T]], most: usize) -> impl Iterator<Item = Vec<T>> + 'a {
    let count = lists.iter().fold(1, |count: usize, list| count.saturating_mul(list.len()));
    // A stride that shared a factor with a list's length would meet only some of its items.
    let is_fair =
        |stride: &usize| (2..=*stride.min(&1000)).all(|by| !stride.is_multiple_of(by) || !count.is_multiple_of(by));
    let stride = (count.div_ceil(most).max(1)..).find(is_fair).unwrap_or(1);
    (0..count).step_by(stride).map(|mut number| {
        let pick = |list: &&[T]| {
            let item = list[number % list.len()];
            number /= list.len();
            item
        };
        lists.iter().map(pick).collect()
    })
}

impl AbstractHeap {
    /// Says what is wrong with the first method that breaks a law.
    pub(crate) fn test_lattices(&mut self) -> Lawful {
        let functions = 0..self.table.lifted.len();
        // An effect is not for a test to perform.
        let is_tested = |each: &usize| self.transfer_of(*each).is_some() && !self.table.lifted[*each].effect;
        let functions: Vec<usize> = functions.filter(is_tested).collect();
        let most = MOST_CASES.min(MOST_CASES_IN_ALL / functions.len().max(1)).max(1);
        for declared in self.table.lattices() {
            self.test_elements(declared.tag)?;
        }
        for function in &functions {
            self.test_transfer(*function, most)?;
        }
        for declared in self.table.lattices() {
            self.test_order(declared.tag)?;
        }
        functions.into_iter().try_for_each(|function| self.test_step(function))
    }

    fn sample_words(&mut self, tag: Tag) -> Vec<Word> {
        let samples = self.table.samples(tag).into_iter();
        samples.map(|value| self.exact_word(tag, &value).unwrap_or_else(|| self.add_boxed(tag, value))).collect()
    }

    /// Each sample of a sort, known exactly, within its join with another, and not at all.
    fn cases(&mut self, tag: Tag) -> Vec<Case> {
        let (samples, mut cases) = (self.sample_words(tag), Vec::new());
        for &value in &samples {
            let mut known: Vec<Word> = samples.iter().map(|other| self.join_exactly(value, *other)).collect();
            known.push(Word::any(tag));
            known.sort_unstable();
            known.dedup();
            cases.extend(known.into_iter().map(|known| Case { value, known }));
        }
        // Each truth value has a tag of its own, and so is always exact.
        cases.retain(|case| case.known == case.value || self.is_base(tag));
        cases
    }

    /// Whether a word stands for an exact value.
    fn stands_for(&self, known: Word, value: Word) -> bool {
        match self.boxed(value) {
            Some(value_boxed) if known.tag() == value.tag() && self.is_base(known.tag()) => match known.payload() {
                Payload::Any => self.admits(known, &value_boxed),
                _ => self.boxed(known) == Some(value_boxed),
            },
            _ => known == value,
        }
    }

    fn listed(&self, words: impl IntoIterator<Item = Word>) -> String {
        let text = |word: Word| match (self.boxed(word), self.lattice_elements.get(self, word)) {
            (Some(value), _) => value.0.literal_text(),
            (None, Some(element)) => element.0.literal_text(),
            (None, None) if self.is_base(word.tag()) => "anything".to_owned(),
            (None, None) if word == Word::NOTHING => "nothing".to_owned(),
            (None, None) => self.table.constructor(word.tag()).name.to_owned(),
        };
        words.into_iter().map(text).collect::<Vec<_>>().join(", ")
    }

    fn call(&mut self, function: usize, values: &[Word]) -> Word {
        self.table.lifted[function].call(self, &mut Console::default(), values)
    }

    fn test_elements(&mut self, tag: Tag) -> Lawful {
        let (samples, cases) = (self.sample_words(tag), self.cases(tag));
        let units = (-1..=1).filter_map(|value| Word::small(tag, value));
        let units: Vec<Word> = units.filter(|unit| self.tree.literals.contains(unit)).collect();
        for pair in picks(&[&cases, &cases], MOST_CASES / 4) {
            let [Case { value, known }, other] = pair[..] else { continue };
            // Each of these goes through `only`, which may name a wrong value.
            let kept = [
                ("join", vec![self.join_exactly(known, other.known)]),
                ("join", vec![self.join_exactly(other.known, known)]),
                ("round", vec![self.rounded_among(known, &samples[..samples.len() / 2])]),
                ("round", vec![self.rounded(known)]),
                ("round", vec![self.rounded_among(known, &units)]),
                ("parts", self.parts_of(known, &[other.known]).to_vec()),
                ("parts", self.parts_of(known, &[]).to_vec()),
            ];
            for (method, words) in kept {
                require(words.iter().any(|word| self.stands_for(*word, value)), || {
                    let (value, operands, words) =
                        (self.listed([value]), self.listed([known, other.known]), self.listed(words.iter().copied()));
                    format!("the lattice's `{method}` (or `only`) loses {value}: for {operands} it gives {words}")
                })?;
            }
            let claims = [
                ("as_integer", self.as_integer(known).is_none_or(|integer| self.as_integer(value) == Some(integer))),
                ("join", !self.is_within(known, other.known) || self.stands_for(other.known, value)),
                ("is_integral", !self.is_integral(known) || self.is_integral(value)),
                ("is_integral", self.as_integer(value).is_none() || self.is_integral(value)),
            ];
            for (method, holds) in claims {
                require(holds, || {
                    format!("the lattice's `{method}` is wrong of {} in {}", self.listed([value]), self.listed([known]))
                })?;
            }
        }
        Ok(())
    }

    fn test_transfer(&mut self, function: usize, most: usize) -> Lawful {
        let parameters = self.transfer_of(function).map_or(Vec::new(), |resolved| resolved.parameters.clone());
        let cases: Vec<Vec<Case>> = parameters.into_iter().map(|tag| self.cases(tag)).collect();
        for operands in picks(&cases.iter().map(Vec::as_slice).collect::<Vec<_>>(), most) {
            let (values, known): (Vec<Word>, Vec<Word>) = operands.iter().map(|case| (case.value, case.known)).unzip();
            let Some(answers) = self.transferred(function, &known, AbstractHeap::known_word) else { continue };
            let boxes = self.boxes.len();
            let result = self.call(function, &values);
            require(answers.iter().any(|answer| self.stands_for(*answer, result)), || {
                let (values, known, result) = (self.listed(values), self.listed(known), self.listed([result]));
                let name = self.function_name(function);
                format!("`{name}({values})` is {result}, which the lattice's `{name}({known})` leaves out")
            })?;
            self.keep_boxes(boxes);
        }
        Ok(())
    }

    /// A function that answers a case has no name of its own.
    fn function_name(&self, function: usize) -> &'static str {
        let name = self.table.lifted[function].name;
        self.transfer_of(function).filter(|_| name.starts_with("rust_")).map_or(name, |own| own.transfer.method)
    }

    /// The orderings of two exact values that agree with all that the table's comparisons answer.
    fn observed(&mut self, comparisons: &[(usize, u8)], left: Word, right: Word) -> u8 {
        let mut possible = ANY_ORDER;
        for &(function, orderings) in comparisons {
            for (values, orderings) in [([left, right], orderings), ([right, left], mirrored(orderings))] {
                possible &= if self.call(function, &values) == Word::TRUE { orderings } else { !orderings };
            }
        }
        possible
    }

    fn test_order(&mut self, tag: Tag) -> Lawful {
        let (comparisons, samples) = (self.comparisons(tag), self.sample_words(tag));
        if comparisons.is_empty() {
            return Ok(());
        }
        let mut observed = Vec::new();
        for &left in &samples {
            observed.push(samples.iter().map(|right| self.observed(&comparisons, left, *right)).collect::<Vec<_>>());
        }
        let numbers: Vec<usize> = (0..samples.len()).collect();
        for triple in picks(&[&numbers, &numbers, &numbers], MOST_CASES) {
            let [a, b, c] = triple[..] else { continue };
            let are_ordered = self.is_ordered(samples[a]) && self.is_ordered(samples[b]);
            let allowed = match self.as_integer(samples[a]).zip(self.as_integer(samples[b])) {
                Some((left, right)) => ordering_bit(left.cmp(&right)),
                None => (if a == b { EQUAL } else { LESS | EQUAL | GREATER }) | if are_ordered { 0 } else { UNORDERED },
            };
            require(observed[a][b] & allowed != 0, || {
                let values = self.listed([samples[a], samples[b]]);
                format!("the comparisons of {values} do not fit the lattice's `ORDERS`, `is_ordered` and `as_integer`")
            })?;
            let implied = match (observed[a][b], observed[b][c]) {
                (LESS, next) | (next, LESS) if next == LESS || next == EQUAL => LESS,
                (EQUAL, EQUAL) => EQUAL,
                _ => continue,
            };
            require(observed[a][c] & implied != 0, || {
                format!("the lattice's `ORDERS` are not transitive on {}", self.listed([a, b, c].map(|at| samples[at])))
            })?;
        }
        let cases = self.cases(tag);
        for &Case { value, known } in &cases {
            require(!self.is_ordered(known) || self.is_ordered(value), || {
                format!("the lattice's `is_ordered` is wrong of {} in {}", self.listed([value]), self.listed([known]))
            })?;
        }
        for pair in picks(&[&cases, &cases], MOST_CASES / 10) {
            let [left, right] = pair[..] else { continue };
            let observed = self.observed(&comparisons, left.value, right.value);
            require(self.orderings(left.known, right.known) & observed != 0, || {
                let (values, known) = (self.listed([left.value, right.value]), self.listed([left.known, right.known]));
                format!("the lattice's comparisons of {known} leave out the order of {values}")
            })?;
        }
        Ok(())
    }

    fn test_step(&mut self, function: usize) -> Lawful {
        let (Some(sign), Some(resolved)) = (self.step_of(function), self.transfer_of(function)) else { return Ok(()) };
        let tag = resolved.parameters[0];
        let (comparisons, mut integers) = (self.comparisons(tag), self.sample_words(tag));
        integers.retain(|sample| self.is_integral(*sample));
        for values in picks(&[&integers, &integers], MOST_CASES) {
            let (result, step) = (self.call(function, &values), self.as_integer(values[1]));
            let Some(step) = step.filter(|_| result.tag() == tag).map(|step| i128::from(sign) * i128::from(step))
            else {
                continue;
            };
            let ends = self.as_integer(values[0]).zip(self.as_integer(result));
            let is_exact = self.is_integral(result)
                && ends.is_none_or(|(from, to)| i128::from(from) + step == i128::from(to))
                && self.observed(&comparisons, result, values[0]) & ordering_bit(step.cmp(&0)) != 0;
            require(is_exact, || {
                let (name, values, result) = (self.function_name(function), self.listed(values), self.listed([result]));
                format!("`{name}({values})` is {result}, which does not fit the lattice's `STEPS` and `is_integral`")
            })?;
        }
        Ok(())
    }
}
