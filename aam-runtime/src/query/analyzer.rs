//! The settings of an analysis, and the call that starts it.

use super::Analysis;
use super::solution::Solution;
use crate::solve::per_state::PerState;
use crate::solve::space::Space;
use crate::solve::{fast, widened};
use crate::step::clock::Clock;
use crate::syntax::Tree;
use crate::{Context, Engine, Limits, Machine, Policy, Program};
use std::fmt;
use std::rc::Rc;
use std::time::Instant;

/// The settings of an analysis.
#[derive(Clone)]
#[must_use]
pub struct Analyzer {
    policy: Rc<dyn Policy>,
    pub(crate) context: Option<Context>,
    pub(super) engine: Engine,
    pub(crate) limits: Limits,
    pub(crate) keeps_graph: bool,
    pub(crate) keeps_provenance: bool,
}

impl fmt::Debug for Analyzer {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut shown = out.debug_struct("Analyzer");
        shown.field("context", &self.context).field("engine", &self.engine).field("limits", &self.limits);
        shown.finish_non_exhaustive()
    }
}

impl Analyzer {
    /// The fast engine with a bundled policy.
    pub fn new(context: Context) -> Analyzer {
        Analyzer { context: Some(context), ..Analyzer::with_policy(context) }
    }

    /// The fast engine with your own `tick` and `alloc`.
    pub fn with_policy(policy: impl Policy + 'static) -> Analyzer {
        Analyzer {
            policy: Rc::new(policy),
            context: None,
            engine: Engine::Fast,
            limits: Limits::default(),
            keeps_graph: false,
            keeps_provenance: false,
        }
    }

    /// Picks the engine.
    pub fn engine(self, engine: Engine) -> Analyzer {
        Analyzer { engine, ..self }
    }

    /// Bounds the analysis.
    pub fn limits(self, limits: Limits) -> Analyzer {
        Analyzer { limits, ..self }
    }

    /// Finds all that a program may do.
    pub fn analyze<M: Machine>(&self, program: &Program<M>) -> Analysis {
        self.analyze_tree(&program.tree)
    }

    /// The engine that runs. The paper's contexts come with the paper's states, unless values are traced.
    pub(crate) fn effective_engine(&self) -> Engine {
        if self.engine == Engine::Fast && !self.keeps_provenance && matches!(self.context, Some(Context::Paper(_))) {
            Engine::Widened
        } else {
            self.engine
        }
    }

    /// The same contexts and limits on the fast engine, which keeps the paths of values.
    pub(crate) fn tracer(&self) -> Analyzer {
        Analyzer { engine: Engine::Fast, keeps_graph: false, keeps_provenance: true, ..self.clone() }
    }

    pub(super) fn space(&self, tree: &Rc<Tree>) -> Space {
        let clock = Clock::new(tree, self.policy.clone(), self.context.is_some_and(Context::is_constant));
        let mut space = Space::new(tree, clock, self.limits, self.keeps_graph);
        space.provenance = self.keeps_provenance.then(Box::default);
        space
    }

    pub(crate) fn analyze_tree(&self, tree: &Rc<Tree>) -> Analysis {
        let (started, engine) = (Instant::now(), self.effective_engine());
        let space = self.space(tree);
        let (mut solution, refusal) = self.limits.enforce(started, 0, || match engine {
            Engine::Fast => Solution::Global(Box::new(fast::solve(space))),
            Engine::Widened => Solution::Global(Box::new(widened::solve(space))),
            Engine::PerState | Engine::Collecting => {
                Solution::PerState(Box::new(PerState::solve(space, engine == Engine::Collecting)))
            }
        });
        let (duration, space) = (started.elapsed(), solution.space_mut());
        space.limit = space.limit.or(refusal);
        space.finish();
        Analysis::new(solution, self.clone(), duration)
    }
}
