//! The paper's lemmas and its soundness theorem, tested on one run.
//!
//! The four stages must take the same steps through the same states, and the analysis must cover
//! the timed one. Each step costs a bounded amount: only the registers and what the step wrote are
//! compared, since everything else was compared when it was new.

mod coverage;
mod definite;
mod laws;
mod lock_step;
mod places;
pub(crate) mod random;

use crate::run::Execution;
use crate::run::refined::Storage;
use crate::run::runner::Tape;
use crate::syntax::Tree;
use crate::{Analyzer, Engine, Finished, Limit, Machine, Outcome, Position, Program, Stage};
use coverage::Coverage;
use definite::DefiniteForms;
use places::Places;
use std::rc::Rc;

/// What [`Analyzer::check`] found.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// The stages agree on the whole run, and the analysis covers it.
    Covered(Finished),
    /// The same, for the steps that were taken before a limit stopped the run.
    CoveredSoFar(Finished),
    /// The stages agree on the run, and the analysis covers it up to [an assumption](crate::Analysis::assumptions).
    #[non_exhaustive]
    Assumed {
        /// How the run ended, perhaps at a limit.
        run: Finished,
        /// The step that made the assumption.
        step: u64,
        /// The expression that made it.
        at: Position,
    },
    /// A limit stopped the analysis, so it promises nothing. The stages agree.
    Incomplete(Limit),
    /// Two stages disagree, or the analysis misses something.
    #[non_exhaustive]
    Missed {
        /// How many steps had been taken.
        step: u64,
        /// What is wrong.
        reason: String,
    },
}

impl Analyzer {
    /// Runs a program at every stage in lock-step, and follows the run through its analysis. The
    /// limits apply to each.
    pub fn check<M: Machine>(&self, program: &Program<M>) -> Verdict {
        self.check_tree(&program.tree, 0)
    }

    pub(crate) fn check_tree(&self, tree: &Rc<Tree>, seed: u64) -> Verdict {
        let mut analyzer = self.clone();
        analyzer.keeps_graph = self.effective_engine() != Engine::Fast;
        let analysis = analyzer.analyze_tree(tree);
        let mut stages = [Stage::Written, Stage::Store, Stage::Pointer].map(|stage| Execution::new(tree, stage));
        let mut timed = Execution::unstarted(tree, Some((Storage::Pointers, analysis.space().clock.clone())));
        if let Some(refinement) = &mut timed.refinement {
            refinement.deeds = Some(Vec::new());
        }
        timed.start();
        for execution in stages.iter_mut().chain([&mut timed]) {
            execution.set_limits(self.limits);
            (execution.runner.seed, execution.runner.tape) = (seed, Some(Tape::new()));
        }
        let mut coverage = analysis.is_complete().then(|| Coverage::new(&analysis));
        let mut definite = DefiniteForms::new(&analysis);
        let places = match Places::new(&analysis, tree) {
            Ok(places) => places,
            Err(reason) => return Verdict::Missed { step: 0, reason },
        };
        let [written, store, pointer] = &mut stages;
        let mut refined = [(Stage::Store, store), (Stage::Pointer, pointer), (Stage::Timed, &mut timed)];
        let limit = loop {
            if let Some(limit) =
                refined.iter().map(|(_, execution)| &**execution).chain([&*written]).find_map(Execution::cut_short)
            {
                break Some(limit);
            }
            let agreement =
                refined.iter_mut().try_for_each(|(stage, execution)| lock_step::compare(written, execution, *stage));
            let agreement =
                agreement.and_then(|()| definite.follow(refined[2].1)).and_then(|()| places.follow(refined[2].1));
            if let Err(reason) =
                agreement.and_then(|()| coverage.as_mut().map_or(Ok(()), |coverage| coverage.follow(refined[2].1)))
            {
                return Verdict::Missed { step: written.steps, reason };
            }
            if written.is_over() {
                break None;
            }
            written.step();
            let effects = written.runner.tape.replace(Tape::new());
            for (_, execution) in &mut refined {
                execution.runner.tape.clone_from(&effects);
                execution.step();
            }
        };
        written.limit = limit;
        let mut run = written.finish();
        run.outcome = limit.map_or(run.outcome, Outcome::Limit);
        match (analysis.limit(), coverage.and_then(|coverage| coverage.assumption), limit) {
            (Some(limit), ..) => Verdict::Incomplete(limit),
            (None, Some((step, at)), _) => Verdict::Assumed { run, step, at: tree.position(at) },
            (None, None, Some(_)) => Verdict::CoveredSoFar(run),
            (None, None, None) => Verdict::Covered(run),
        }
    }
}
