//! Steers the generator towards rules, and pairs of rules, that have seldom fired.
//!
//! Most terms of a grammar go wrong in a few steps. So each program is the most unusual of several
//! candidates, and most candidates are changes to programs that did something new.

use super::draft::Draft;
use super::generate::Generator;
use super::{Counterexample, Tally, shrink::shrink};
use crate::run::Execution;
use crate::run::runner::Stop;
use crate::syntax::{Source, Tree};
use crate::table::{RuleKind, Table};
use crate::{Finished, Limits, Stage};
use rustc_hash::{FxHashMap, FxHashSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

const CANDIDATES: usize = 8;
/// For each program, before the search gives up on a grammar or a filter.
const ATTEMPTS: usize = 5000;
const LARGEST: usize = 60;
/// A program is kept for changing if a pair of rules in its run was seen at most so often.
const RARE: usize = 2;

pub struct Search {
    pub table: &'static Table,
    /// The table whose grammar the programs follow.
    grammar: &'static Table,
    pub count: usize,
    pub seed: u64,
    pub limits: Limits,
    pub filter: Box<dyn Fn(&Rc<Tree>) -> bool>,
}

/// One program, with its run.
pub struct Trial {
    pub text: String,
    pub tree: Rc<Tree>,
    pub run: Finished,
    /// Its place among the programs.
    pub index: usize,
    /// The rules that fired, in order.
    rules: Vec<u16>,
}

impl Trial {
    fn pairs(&self) -> FxHashSet<(u16, u16)> {
        let befores = [0].into_iter().chain(self.rules.iter().copied());
        befores.zip(self.rules.iter().copied()).chain(self.rules.iter().map(|rule| (*rule, u16::MAX))).collect()
    }
}

impl Search {
    pub fn new(table: &'static Table, count: usize) -> Search {
        let limits = Limits::default().steps(200).states(1000).memory(64 << 20);
        Search {
            table,
            grammar: table.programs.map_or(table, |grammar| grammar()),
            count,
            seed: 0,
            limits,
            filter: Box::new(|_| true),
        }
    }

    pub fn start(&self, tree: &Rc<Tree>) -> Execution {
        let mut execution = Execution::new(tree, Stage::Written);
        execution.set_limits(self.limits);
        execution.runner.seed = self.seed;
        execution
    }

    fn trial(&self, text: &str, index: usize) -> Option<Trial> {
        let tree = Tree::read(self.table, &mut Source::new("", text)).ok().filter(|tree| (self.filter)(tree))?;
        let (mut execution, mut rules) = (self.start(&tree), Vec::new());
        while execution.step().is_some() {
            rules.push(execution.runner.rule);
        }
        if let Some((Stop::Rule(rule, _), _)) = &execution.runner.stop {
            rules.push(*rule);
        }
        Some(Trial { text: text.to_owned(), run: execution.finish(), tree, index, rules })
    }

    /// Tests `count` programs, and shrinks the first that fails.
    pub fn test(&self, mut property: impl FnMut(&Trial) -> Result<(), String>) -> Result<Tally, Counterexample> {
        let (table, grammar) = (self.table, self.grammar);
        let mut fails = |trial: &Trial| match catch_unwind(AssertUnwindSafe(|| property(trial))) {
            Ok(verdict) => verdict.err(),
            Err(panic) => {
                let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
                Some(format!("panicked: {}", message.unwrap_or_default()))
            }
        };
        let mut pool = Pool {
            generator: Generator::new(grammar, self.seed),
            kept: Vec::new(),
            pairs: FxHashMap::default(),
            tested: FxHashSet::default(),
        };
        let (mut fired, mut cut_short) = (vec![0; table.rules.len()], 0);
        for index in 0..self.count {
            let Some((draft, trial)) = pool.next(self, index) else {
                let reason = format!("after {index} programs, {ATTEMPTS} attempts found no other that may be tested");
                return Err(Counterexample { program: None, reason, tested: index });
            };
            if let Some(reason) = fails(&trial) {
                let (draft, reason) = shrink(grammar, draft, reason, |text| fails(&self.trial(text, index)?));
                return Err(Counterexample { program: Some(draft.text(grammar)), reason, tested: index + 1 });
            }
            trial.rules.iter().for_each(|rule| fired[usize::from(*rule)] += 1);
            cut_short += usize::from(matches!(trial.run.outcome, crate::Outcome::Limit(_)));
        }
        let rules = table.rules.iter().zip(fired).filter_map(|(rule, count)| match rule.kind {
            RuleKind::Start | RuleKind::Case => None,
            RuleKind::Final => Some((format!("final {}", rule.shown[0].left), count)),
            _ if rule.is_case => Some((rule.shown[0].left.to_owned(), count)),
            _ => Some((rule.name.to_owned(), count)),
        });
        Ok(Tally { programs: self.count, cut_short, incomplete: 0, rules: rules.collect() })
    }
}

struct Pool {
    generator: Generator,
    kept: Vec<Draft>,
    /// In how many of the programs so far one rule followed another.
    pairs: FxHashMap<(u16, u16), usize>,
    tested: FxHashSet<String>,
}

impl Pool {
    fn draft(&mut self, table: &Table, index: usize) -> Option<Draft> {
        let Pool { generator, kept, .. } = self;
        if kept.is_empty() || generator.below(4) == 0 {
            let size = 1 + generator.below((4 + index).min(30));
            return generator.term(table.program_sort(), &[], size);
        }
        // The later of two, since what is new is where more is to be found.
        let parent = generator.below(kept.len()).max(generator.below(kept.len()));
        let donor = generator.below(kept.len());
        generator.mutate(&kept[parent], &kept[donor]).filter(|draft| draft.size() <= LARGEST)
    }

    fn next(&mut self, search: &Search, index: usize) -> Option<(Draft, Trial)> {
        let mut candidates = Vec::new();
        for attempt in 0..ATTEMPTS {
            let Some(draft) = self.draft(search.grammar, index) else { continue };
            let text = draft.text(search.grammar);
            // A language with few programs has to repeat them.
            if attempt >= ATTEMPTS / 50 || !self.tested.contains(&text) {
                candidates.extend(search.trial(&text, index).map(|trial| (draft, trial)));
            }
            if candidates.len() == CANDIDATES || attempt >= ATTEMPTS / 25 && !candidates.is_empty() {
                break;
            }
        }
        let seen = |pair: &(u16, u16)| self.pairs.get(pair).copied().unwrap_or_default();
        let rarity = |trial: &Trial| trial.pairs().iter().map(|pair| (1 << 24) / (1 + seen(pair))).sum::<usize>();
        let (draft, trial) = candidates.into_iter().max_by_key(|(_, trial)| rarity(trial))?;
        if trial.pairs().iter().any(|pair| seen(pair) <= RARE) || self.generator.below(16) == 0 {
            self.kept.push(draft.clone());
        }
        trial.pairs().into_iter().for_each(|pair| *self.pairs.entry(pair).or_default() += 1);
        self.tested.insert(trial.text.clone());
        Some((draft, trial))
    }
}
