//! The paper's lemmas and its soundness theorem, tested on one run.
//!
//! The four stages must take the same steps through the same states, and the analysis must cover
//! the timed one. Each step costs a bounded amount: only the registers and what the step wrote are
//! compared, since everything else was compared when it was new.

mod claims;
mod coverage;
mod definite;
mod fused;
mod laws;
mod lock_step;
mod places;
pub(crate) mod random;
mod stages;

use crate::run::Execution;
use crate::syntax::Tree;
use crate::{Analysis, Analyzer, Finished, Limit, Machine, Outcome, Position, Program, Stage};
use claims::Claims;
use stages::{Halt, Stages};
use std::cell::RefCell;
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
    /// limits apply to each. The program's effects are performed, once: it really writes its files.
    ///
    /// This also checks the interpreter's fused steps, and the fast engine as it runs when it records
    /// the states and the paths of values.
    pub fn check<M: Machine>(&self, program: &Program<M>) -> Verdict {
        self.check_tree(&program.tree, 0)
    }

    pub(crate) fn check_tree(&self, tree: &Rc<Tree>, seed: u64) -> Verdict {
        let mut analyzer = self.clone();
        analyzer.keeps_graph = self.effective_engine().has_paper_states();
        analyzer.keeps_reads = true;
        let analysis = Rc::new(analyzer.analyze_tree(tree));
        let recording = self.recording(&analysis, tree).map(Rc::new);
        let analyses =
            [(&analysis, "")].into_iter().chain(recording.iter().map(|own| (own, "when it records paths, ")));
        let claims = match analyses.map(|(analysis, heading)| Claims::new(analysis, heading)).collect() {
            Ok(claims) => claims,
            Err(reason) => return Verdict::Missed { step: 0, reason },
        };
        let stages =
            Rc::new(RefCell::new(Stages::new(tree, analysis.space().clock.clone(), claims, self.limits, seed)));
        fused::follow(&stages, Execution::unstarted(tree, Stage::Written, self.limits, seed));
        let Stages { written, claims, halt, .. } = &mut *stages.borrow_mut();
        let limit = match halt.take() {
            Some(Halt::Missed(reason)) => return Verdict::Missed { step: written.steps, reason },
            Some(Halt::Limit(limit)) => Some(limit),
            None => None,
        };
        written.limit = limit;
        let mut run = written.finish();
        run.outcome = limit.map_or(run.outcome, Outcome::Limit);
        match (analysis.limit().or_else(|| recording?.limit()), claims.iter().find_map(Claims::assumption), limit) {
            (Some(limit), ..) => Verdict::Incomplete(limit),
            (None, Some((step, at)), _) => Verdict::Assumed { run, step, at: tree.position(at) },
            (None, None, Some(_)) => Verdict::CoveredSoFar(run),
            (None, None, None) => Verdict::Covered(run),
        }
    }

    /// The fast engine takes no short cuts when it records, so that is another analysis to check.
    fn recording(&self, plain: &Analysis, tree: &Rc<Tree>) -> Option<Analysis> {
        // It counts states that the plain one skips, and the limit on states was not meant for those.
        let mut analyzer = self.tracer().limits(self.limits.states(usize::MAX));
        analyzer.keeps_graph = true;
        if plain.narrowed().is_some() {
            analyzer.patience = crate::solve::refined::patience();
        }
        (!plain.engine.has_paper_states() && plain.is_complete() && !plain.is_alone())
            .then(|| analyzer.analyze_tree(tree))
            .filter(|own| !own.space().has_given_up)
    }
}

fn ending(run: &Finished) -> String {
    let outcome = match &run.outcome {
        Outcome::Value(value) => format!("with the value {value}"),
        Outcome::Named(name) => format!("in `{name}`"),
        Outcome::Error(error) => format!("with an error at {}: {}", error.at, error.message),
        Outcome::Limit(limit) => format!("at the limit on {limit}"),
    };
    if run.output.is_empty() { outcome } else { format!("{outcome}, having printed {:?}", run.output) }
}
