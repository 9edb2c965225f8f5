//! Tests a property on random programs.

use super::generate::Generator;
use super::pool::{ATTEMPTS, Aim, Feature, Pool};
use super::shapes::shapes;
use super::{Counterexample, Tally, shrink::shrink};
use crate::run::Execution;
use crate::run::refined::Deed;
use crate::run::runner::Stop;
use crate::syntax::{Purpose, Source, SyntaxError, Tree};
use crate::table::{Rule, RuleKind, Table};
use crate::{Finished, Limits, Stage};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::time::Instant;

type Filter = dyn Fn(&Rc<Tree>) -> bool;

pub struct Search {
    pub table: &'static Table,
    /// The table whose grammar the programs follow.
    pub grammar: &'static Table,
    pub count: usize,
    pub seed: u64,
    pub limits: Limits,
    pub filter: Box<Filter>,
    /// When to stop before `count` programs. `limits` bounds the work on each.
    pub overall: Limits,
    /// Each program starts by setting up a library, so few can be tried.
    pub has_setup: bool,
    /// The text of every file that a program imports.
    module: String,
}

/// One program, with its run.
pub struct Trial {
    pub text: String,
    pub tree: Rc<Tree>,
    pub run: Finished,
    /// Its place among the programs.
    pub index: usize,
    /// The rule of each step, and the one that ended the run.
    rules: Vec<u16>,
    pub features: Vec<Feature>,
}

impl Search {
    pub fn new(table: &'static Table, count: usize) -> Search {
        // What a library takes to set itself up comes on top.
        let empty = table.runs_library().then(|| Tree::read(table, &mut Source::new("", "")).ok()).flatten();
        let setup = empty.map_or(0, |tree| Execution::new(&tree, Stage::Written).finish().steps);
        let limits = Limits::default().steps(200 + setup).states(1000 + 2 * setup as usize).memory(64 << 20);
        let grammar = table.programs.map_or(table, |grammar| grammar());
        let imports = table.constructors.iter().any(|form| form.imports.is_some());
        let module = imports.then(|| Generator::new(grammar, 0).term(grammar.program_sort(), &[], 1)).flatten();
        Search {
            table,
            grammar,
            module: module.map(|draft| draft.text(grammar)).unwrap_or_default(),
            count,
            seed: 0,
            limits,
            filter: Box::new(|_| true),
            overall: Limits::default(),
            has_setup: setup > 0,
        }
    }

    pub fn start(&self, tree: &Rc<Tree>, stage: Stage) -> Execution {
        let mut execution = Execution::new(tree, stage);
        execution.set_limits(self.limits);
        execution.runner.seed = self.seed;
        execution
    }

    /// A machine's own reader may not take the text of a random program, but its grammar does.
    pub fn read(&self, table: &'static Table, text: &str) -> Result<Rc<Tree>, SyntaxError> {
        let purpose = Purpose::Trial { module: &self.module };
        Tree::read_as(purpose, table, &mut Source::new("", text)).or_else(|error| match table.reader() {
            Some(_) => Tree::read_forms(purpose, table, &mut Source::new("", text)).map_err(|_| error),
            None => Err(error),
        })
    }

    pub fn trial(&self, text: &str, index: usize) -> Option<Trial> {
        let tree = self.read(self.table, text).ok().filter(|tree| (self.filter)(tree))?;
        let (mut execution, mut rules) = (self.start(&tree, Stage::Store), Vec::new());
        execution.refinement.as_mut()?.arms = Some(Vec::new());
        execution.refinement.as_mut()?.deeds = Some(Vec::new());
        while execution.step().is_some() {
            rules.push(execution.runner.rule);
        }
        if let Some((Stop::Rule(rule, _), _)) = &execution.runner.stop {
            rules.push(*rule);
        }
        let mut features: Vec<Feature> =
            execution.refinement.as_mut()?.arms.take()?.into_iter().map(Feature::Arm).collect();
        features.extend(rules.windows(2).map(|pair| Feature::Follows(pair[0], pair[1])));
        let deeds = execution.refinement.as_mut()?.deeds.take()?;
        let warned = deeds.iter().filter_map(|deed| if let Deed::Warned(rule, _) = deed { Some(*rule) } else { None });
        rules.extend(warned.filter(|rule| self.table.rules[usize::from(*rule)].is_case));
        features.extend(shapes(&execution.runner.heap, &deeds).into_iter().map(Feature::Read));
        rules.sort_unstable();
        // Any endless loop repeats its rules, and tells little.
        if execution.cut_short().is_none() {
            features.extend(rules.chunk_by(u16::eq).map(|same| Feature::Repeats(same[0], same.len().ilog2())));
        }
        features.sort_unstable();
        features.dedup();
        Some(Trial { text: text.to_owned(), run: execution.finish(), tree, index, rules, features })
    }

    /// Tests `count` programs, and shrinks the first that fails.
    pub fn test(
        &self,
        aim: Aim,
        mut property: impl FnMut(&Trial) -> Result<(), String>,
    ) -> Result<Tally, Counterexample> {
        let (table, grammar) = (self.table, self.grammar);
        let mut fails = |trial: &Trial| match catch_unwind(AssertUnwindSafe(|| property(trial))) {
            Ok(verdict) => verdict.err(),
            Err(panic) => {
                let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
                Some(format!("panicked: {}", message.unwrap_or_default()))
            }
        };
        let mut pool = Pool::new(Generator::new(grammar, self.seed), aim);
        let (mut fired, mut cut_short) = (vec![0; table.rules.len()], 0);
        let started = Instant::now();
        let mut programs = 0;
        for index in (0..self.count).take_while(|index| self.overall.look(started, *index as u64).is_none()) {
            programs += 1;
            let all_fired = table.rules.iter().zip(&fired).all(|(rule, count)| *count > 0 || title(rule).is_none());
            let Some((draft, trial)) = pool.next(self, index, all_fired) else {
                let reason = format!("after {index} programs, {ATTEMPTS} attempts found no other that may be tested");
                return Err(Counterexample { program: None, reason, tested: index });
            };
            if let Some(reason) = fails(&trial) {
                // Out of time, it reports the smallest program that it has.
                let still_fails = |text: &str| match self.overall.look(started, index as u64) {
                    None => fails(&self.trial(text, index)?),
                    Some(_) => None,
                };
                let (draft, reason) = shrink(grammar, Rc::unwrap_or_clone(draft), reason, still_fails);
                return Err(Counterexample { program: Some(draft.text(grammar)), reason, tested: index + 1 });
            }
            trial.rules.iter().for_each(|rule| fired[usize::from(*rule)] += 1);
            cut_short += usize::from(matches!(trial.run.outcome, crate::Outcome::Limit(_)));
        }
        let rules = table.rules.iter().zip(fired).filter_map(|(rule, count)| Some((title(rule)?, count)));
        Ok(Tally { programs, cut_short, analyses: 0, incomplete: 0, rules: rules.collect() })
    }
}

/// What a tally calls a rule, if it counts it.
fn title(rule: &Rule) -> Option<String> {
    match rule.kind {
        RuleKind::Start | RuleKind::Case if rule.warning.is_none() => None,
        RuleKind::Final => Some(format!("final {}", rule.shown[0].left)),
        _ => Some(if rule.is_case { rule.shown[0].left } else { rule.name }.to_owned()),
    }
}
