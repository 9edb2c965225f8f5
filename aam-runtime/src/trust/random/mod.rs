//! Random testing, with programs from a machine's own grammar.

#[cfg(test)]
mod boxes;
mod draft;
mod generate;
#[cfg(test)]
pub(crate) mod planted;
#[cfg(test)]
mod planted_knowledge;
mod pool;
mod search;
mod shapes;
mod shrink;

pub(crate) use search::Search;

use super::ending;
use crate::{Analyzer, Context, Engine, Finished, Limits, Machine, Outcome, Program, Verdict};
use pool::Aim;
use std::fmt;
use std::marker::PhantomData;

const CONTEXTS: [Context; 7] = [
    Context::Zero,
    Context::Kcfa(1),
    Context::Mcfa(1),
    Context::Paper(1),
    Context::Kcfa(2),
    Context::Mcfa(2),
    Context::Paper(0),
];
/// Where programs are slow to start, each engine in a given context has one of so many. It is no multiple of the contexts.
const ROUND_WITH_SETUP: usize = 20;

/// Tests a claim about the machine `M` on random closed programs, and shrinks one that refutes it.
/// The same seed gives the same programs.
#[must_use]
pub struct Random<M> {
    search: Search,
    machine: PhantomData<M>,
}

/// What the programs of a test that passed have exercised.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Tally {
    /// How many programs were tested.
    pub programs: usize,
    /// How many of their runs a limit cut short.
    pub cut_short: usize,
    /// How many analyses were made, if the claim was about any.
    pub analyses: usize,
    /// How many of those a limit cut short, so that they were not checked.
    pub incomplete: usize,
    /// Each transition, final state and error of the table, with how often it fired.
    pub rules: Vec<(String, u64)>,
}

impl Tally {
    /// Whether at least half of the analyses were checked. A test of soundness that passes without that says little.
    pub fn is_conclusive(&self) -> bool {
        2 * self.incomplete <= self.analyses
    }

    /// The rules that no program made fire.
    pub fn unfired(&self) -> Vec<&str> {
        self.rules.iter().filter(|(_, count)| *count == 0).map(|(name, _)| name.as_str()).collect()
    }
}

/// Why a test failed.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counterexample {
    /// The program, shrunk. There is none if a lattice failed on its samples, or if the grammar and the
    /// filter allowed no program to test.
    pub program: Option<String>,
    /// What is wrong with it.
    pub reason: String,
    /// How many programs were tested.
    pub tested: usize,
}

impl fmt::Display for Counterexample {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.program {
            Some(program) => write!(out, "program {} fails, and shrinks to\n  {program}\n{}", self.tested, self.reason),
            None => out.write_str(&self.reason),
        }
    }
}

// `unwrap` in a test should print something to read.
impl fmt::Debug for Counterexample {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl std::error::Error for Counterexample {}

impl<M: Machine> Random<M> {
    /// A test of so many programs.
    pub fn new(count: usize) -> Self {
        Random { search: Search::new(M::table(), count), machine: PhantomData }
    }

    /// Picks other programs, and other choices for a nondeterministic machine. The default is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.search.seed = seed;
        self
    }

    /// Bounds each run and analysis. The default is 200 steps, 1,000 states and 64 MB.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.search.limits = limits;
        self
    }

    /// Tests, and shrinks to, only programs that pass a filter, such as a type checker.
    pub fn filter(mut self, keeps: impl Fn(&Program<M>) -> bool + 'static) -> Self {
        let earlier = self.search.filter;
        self.search.filter = Box::new(move |tree| earlier(tree) && keeps(&Program::new(tree.clone())));
        self
    }

    /// Claims that the stages agree on each run, and that every engine covers it. The programs take
    /// turns with the bundled contexts, and the refined engine also chooses its own for each.
    ///
    /// # Errors
    /// If a program refutes the claim.
    pub fn soundness(&self) -> Result<Tally, Counterexample> {
        self.search.soundness()
    }

    /// The same claim for one analyzer, such as one with a policy of your own.
    ///
    /// # Errors
    /// If a program refutes the claim.
    pub fn soundness_of(&self, analyzer: &Analyzer) -> Result<Tally, Counterexample> {
        self.search.covers(|_| vec![(String::new(), analyzer.clone())])
    }

    /// Claims something of each program and its run, which a limit may have cut short.
    ///
    /// # Errors
    /// If the claim is false of a program, or panics.
    pub fn holds(&self, mut claim: impl FnMut(&Program<M>, &Finished) -> bool) -> Result<Tally, Counterexample> {
        self.search.test(Aim::Rules, |trial| match claim(&Program::new(trial.tree.clone()), &trial.run) {
            true => Ok(()),
            false => Err(format!("the claim is false; the run ends {}", ending(&trial.run))),
        })
    }

    /// Claims that `N` reads each program, and gives the same outcome, value and output. Any two
    /// errors agree, and a run that is cut short agrees with every other.
    ///
    /// # Errors
    /// If a program refutes the claim.
    pub fn agrees_with<N: Machine>(&self) -> Result<Tally, Counterexample> {
        let (own, other) = (M::table().name, N::table().name);
        self.search.test(Aim::Rules, |trial| {
            let tree = self
                .search
                .read(N::table(), &trial.text)
                .map_err(|error| format!("`{other}` cannot read it: {error}"))?;
            let (ours, theirs) = (&trial.run, self.search.start(&tree, crate::Stage::Written).finish());
            match (&ours.outcome, &theirs.outcome) {
                (Outcome::Limit(_), _) | (_, Outcome::Limit(_)) => Ok(()),
                (left, right)
                    if (left.name(), ours.value(), &ours.output) == (right.name(), theirs.value(), &theirs.output) =>
                {
                    Ok(())
                }
                _ => Err(format!("`{own}` ends {}, but `{other}` ends {}", ending(ours), ending(&theirs))),
            }
        })
    }
}

impl Search {
    pub fn soundness(&self) -> Result<Tally, Counterexample> {
        self.covers(|index| {
            let context = CONTEXTS[index % CONTEXTS.len()];
            let analyzer = |(engine, context): (Engine, Context)| {
                let flags = match engine {
                    Engine::Refined => "--engine refined",
                    Engine::Fast => "--engine fast",
                    Engine::Widened => "--engine widened",
                    Engine::PerState => "--engine per-state",
                    Engine::Collecting => "--gc",
                };
                (format!("with --context {context} {flags}, "), Analyzer::new(context).engine(engine))
            };
            let has_turn = |(turn, _): &(usize, &Engine)| !self.has_setup || index % ROUND_WITH_SETUP == *turn;
            let engines = Engine::ALL.iter().enumerate().filter(has_turn).map(|(_, engine)| (*engine, context));
            engines.chain([(Engine::Refined, Context::Auto)]).map(analyzer).collect()
        })
    }

    fn covers(&self, analyzers: impl Fn(usize) -> Vec<(String, Analyzer)>) -> Result<Tally, Counterexample> {
        let (mut analyses, mut incomplete) = (0, 0);
        let mut last = None;
        let tally = self.test(Aim::Shapes, |trial| {
            last = Some(trial.tree.clone());
            for (settings, analyzer) in analyzers(trial.index) {
                analyses += 1;
                match analyzer.limits(self.limits).check_tree(&trial.tree, self.seed) {
                    Verdict::Missed { step, reason } => return Err(format!("{settings}at step {step}, {reason}")),
                    Verdict::Incomplete(_) => incomplete += 1,
                    Verdict::Covered(_) | Verdict::CoveredSoFar(_) | Verdict::Assumed { .. } => {}
                }
            }
            Ok(())
        })?;
        let laws = last.map_or(Ok(()), |tree| crate::store::heap::AbstractHeap::new(&tree, 0).test_lattices());
        laws.map_err(|reason| Counterexample { program: None, reason, tested: self.count })?;
        Ok(Tally { analyses, incomplete, ..tally })
    }
}
