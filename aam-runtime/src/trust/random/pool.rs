//! Steers the generator towards what the table has seldom done.
//!
//! Most terms of a grammar go wrong in a few steps. So each program is the most unusual of several
//! candidates, and most candidates are changes to earlier ones that did something rare.

use super::draft::Draft;
use super::generate::Generator;
use super::search::{Search, Trial};
use super::shapes::Shape;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

const CANDIDATES: usize = 6;
/// While some rule has never fired.
const MORE_CANDIDATES: usize = 60;
/// Before a program may be a repeat, as it must in a language with few.
const ATTEMPTS_AT_NOVELTY: usize = 200;
/// For each program, before the search gives up on a grammar or a filter.
pub const ATTEMPTS: usize = 5000;
const LARGEST: usize = 60;

/// Something that a run did.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Feature {
    /// It took the arm of a decision tree that starts at this place in the code.
    Arm(u32),
    /// It fired a rule about 2ⁿ times.
    Repeats(u16, u32),
    Follows(u16, u16),
    /// It read a location that had been changed.
    Read(Shape),
}

/// What the programs are to be rich in.
#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    Rules,
    /// Also the [shapes](super::shapes) in which an analysis is apt to go wrong.
    Shapes,
}

#[derive(Default)]
struct Counts {
    candidates: usize,
    programs: usize,
}

pub struct Pool {
    generator: Generator,
    aim: Aim,
    counts: FxHashMap<Feature, Counts>,
    /// For each arm that was taken and each count of a rule, a small program that shows it.
    witnesses: Vec<(Feature, Rc<Draft>)>,
    witness_of: FxHashMap<Feature, usize>,
    programs: Vec<Rc<Draft>>,
    texts: FxHashSet<String>,
}

impl Pool {
    pub fn new(generator: Generator, aim: Aim) -> Pool {
        Pool {
            generator,
            aim,
            counts: FxHashMap::default(),
            witnesses: Vec::new(),
            witness_of: FxHashMap::default(),
            programs: Vec::new(),
            texts: FxHashSet::default(),
        }
    }

    /// A program that was tested, or more often the witness of the rarest of a few features.
    fn parent(&mut self) -> Option<Rc<Draft>> {
        if self.generator.below(3) == 0 {
            return self.generator.pick(&self.programs).cloned();
        }
        let rivals = 1 + self.generator.below(self.witnesses.len() / 4);
        let drawn = (0..rivals).filter_map(|_| self.generator.pick(&self.witnesses));
        drawn.min_by_key(|(feature, _)| self.counts[feature].candidates).map(|(_, draft)| draft.clone())
    }

    fn draft(&mut self, search: &Search) -> Option<Draft> {
        let parents = self.parent().zip(self.parent()).filter(|_| self.generator.below(6) > 0);
        self.generator.favoured.clear();
        if self.aim == Aim::Shapes && self.generator.below(2) == 0 {
            self.generator.favour_some(parents.as_ref().map(|(parent, _)| &**parent));
        }
        match parents {
            Some((parent, donor)) => {
                // What an analysis has learnt matters only if the program does the same again.
                let repeats = self.aim == Aim::Shapes && self.generator.below(3) == 0;
                let draft =
                    if repeats { self.generator.repeat(&parent) } else { self.generator.mutate(&parent, &donor) };
                draft.filter(|draft| draft.size() <= LARGEST)
            }
            None => {
                let size = 1 + self.generator.below((4 + self.programs.len()).min(30));
                self.generator.term(search.grammar.program_sort(), &[], size)
            }
        }
    }

    fn learn(&mut self, draft: &Rc<Draft>, trial: &Trial) {
        let size = draft.size();
        for feature in &trial.features {
            self.counts.entry(*feature).or_default().candidates += 1;
            if !matches!(feature, Feature::Follows(..)) {
                match self.witness_of.get(feature) {
                    Some(index) if self.witnesses[*index].1.size() < size => {}
                    Some(index) => self.witnesses[*index].1 = draft.clone(),
                    None => {
                        self.witness_of.insert(*feature, self.witnesses.len());
                        self.witnesses.push((*feature, draft.clone()));
                    }
                }
            }
        }
    }

    pub fn next(&mut self, search: &Search, index: usize, all_fired: bool) -> Option<(Rc<Draft>, Trial)> {
        let mut candidates = Vec::new();
        for attempt in 0..ATTEMPTS {
            let Some(draft) = self.draft(search).map(Rc::new) else { continue };
            let text = draft.text(search.grammar);
            if (attempt >= ATTEMPTS_AT_NOVELTY || !self.texts.contains(&text))
                && let Some(mut trial) = search.trial(&text, index)
            {
                trial.features.retain(|feature| self.aim == Aim::Shapes || !matches!(feature, Feature::Read(_)));
                self.learn(&draft, &trial);
                candidates.push((draft, trial));
            }
            let wanted = if all_fired || search.has_setup { CANDIDATES } else { MORE_CANDIDATES };
            if candidates.len() == wanted || attempt >= ATTEMPTS_AT_NOVELTY && !candidates.is_empty() {
                break;
            }
        }
        let rarity = |feature: &Feature| {
            let weight: u64 = if matches!(feature, Feature::Follows(..)) { 1 << 30 } else { 1 << 34 };
            weight / (1 + self.counts[feature].programs as u64)
        };
        let (draft, trial) =
            candidates.into_iter().max_by_key(|(_, trial)| trial.features.iter().map(rarity).sum::<u64>())?;
        trial.features.iter().for_each(|feature| self.counts.entry(*feature).or_default().programs += 1);
        self.programs.push(draft.clone());
        self.texts.insert(trial.text.clone());
        Some((draft, trial))
    }
}
