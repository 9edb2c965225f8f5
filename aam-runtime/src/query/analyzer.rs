//! The settings of an analysis, and the call that starts it.

use super::Analysis;
use super::solution::Solution;
use crate::solve::per_state::PerState;
use crate::solve::space::Space;
use crate::solve::{Global, fast, refined, sharing, widened};
use crate::step::clock::Clock;
use crate::syntax::{Label, Tree};
use crate::{Context, Engine, Limits, Machine, Policy, Program};
use rustc_hash::FxHashSet;
use std::fmt;
use std::rc::Rc;
use std::time::Instant;

/// The settings of an analysis.
#[derive(Clone)]
#[must_use]
pub struct Analyzer {
    policy: Rc<dyn Policy>,
    pub(crate) context: Option<Context>,
    pub(crate) engine: Engine,
    pub(crate) limits: Limits,
    pub(crate) keeps_graph: bool,
    pub(crate) keeps_provenance: bool,
    /// The refined engine notes what each variable and each read of an address gives.
    pub(crate) keeps_reads: bool,
    /// The only rules that the fast engine fires when it records, each at its label.
    pub(crate) guide: Option<Rc<FxHashSet<(Label, u16)>>>,
    /// How much work the fast engine may do, if that is not refined.
    pub(crate) patience: u32,
}

impl fmt::Debug for Analyzer {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut shown = out.debug_struct("Analyzer");
        shown.field("context", &self.context).field("engine", &self.engine).field("limits", &self.limits);
        shown.finish_non_exhaustive()
    }
}

impl Analyzer {
    /// The refined engine with a bundled policy.
    pub fn new(context: Context) -> Analyzer {
        Analyzer { context: Some(context), ..Analyzer::with_policy(context) }
    }

    /// The refined engine with your own `tick` and `alloc`.
    pub fn with_policy(policy: impl Policy + 'static) -> Analyzer {
        Analyzer {
            policy: Rc::new(policy),
            context: None,
            engine: Engine::Refined,
            limits: Limits::default(),
            keeps_graph: false,
            keeps_provenance: false,
            keeps_reads: false,
            guide: None,
            patience: u32::MAX,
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
        if !self.engine.has_paper_states() && !self.keeps_provenance && matches!(self.context, Some(Context::Paper(_)))
        {
            Engine::Widened
        } else {
            self.engine
        }
    }

    /// The same contexts and limits on the fast engine, which keeps the paths of values.
    pub(crate) fn tracer(&self) -> Analyzer {
        Analyzer { engine: Engine::Fast, keeps_graph: false, keeps_provenance: true, ..self.clone() }
    }

    fn clock(&self, tree: &Tree) -> Clock {
        Clock::new(tree, self.policy.clone(), self.context.is_some_and(Context::is_constant))
    }

    pub(super) fn space(&self, tree: &Rc<Tree>) -> Space {
        let mut space = Space::new(tree, self.clock(tree), self.limits, self.keeps_graph);
        (space.guide, space.patience) = (self.guide.clone(), self.patience);
        space.provenance = self.keeps_provenance.then(Box::default);
        space
    }

    /// It starts again for as long as the calls of a library must [share](sharing) more.
    fn solve_fast(&self, tree: &Rc<Tree>, mut space: Space) -> Box<Global> {
        loop {
            if space.clock.has_library {
                space.next_survey = sharing::FIRST_SURVEY;
            }
            let mut plain = Box::new(fast::solve(space));
            let Some(more) = plain.space.to_share.take() else { return plain };
            space = self.space(tree).since(&plain.space);
            space.patience = plain.space.patience;
            space.clock.share(plain.space.clock.shared.drain().chain(more));
        }
    }

    /// The plain pass comes first. If it is slow to end, the refined one tries alone, since it goes to fewer places.
    fn refine(&self, tree: &Rc<Tree>, mut space: Space) -> Solution {
        let solve = |space| {
            let mut plain = self.solve_fast(tree, space);
            plain.space.finish();
            plain
        };
        // A graph is one of plain states.
        if !self.keeps_graph {
            space.patience = refined::patience();
        }
        let mut plain = solve(space);
        if plain.space.limit.is_some() && !plain.space.has_given_up {
            return Solution::Global(plain, None);
        }
        let given = (self.context != Some(Context::Auto)).then(|| self.clock(tree));
        let refinement = refined::refine(&mut plain, given, self.keeps_reads);
        plain.space.limit = refinement.as_ref().err().copied();
        if plain.space.has_given_up && refinement.as_ref().is_ok_and(|own| own.narrowed.is_none()) {
            let space = self.space(tree).since(&plain.space);
            drop(plain);
            plain = solve(space);
        }
        let refinement = refinement.ok().filter(|_| plain.space.limit.is_none());
        Solution::Global(plain, refinement.map(Box::new))
    }

    pub(crate) fn analyze_tree(&self, tree: &Rc<Tree>) -> Analysis {
        let (started, engine) = (Instant::now(), self.effective_engine());
        let space = self.space(tree);
        let solve = || {
            let mut solution = match engine {
                Engine::Refined => return self.refine(tree, space),
                Engine::Fast => Solution::Global(self.solve_fast(tree, space), None),
                Engine::Widened => Solution::Global(Box::new(widened::solve(space)), None),
                Engine::PerState | Engine::Collecting => {
                    Solution::PerState(Box::new(PerState::solve(space, engine == Engine::Collecting)))
                }
            };
            solution.space_mut().finish();
            solution
        };
        let (mut solution, refusal) = self.limits.enforce(started, 0, solve);
        let space = solution.space_mut();
        space.limit = space.limit.or(refusal);
        Analysis::new(solution, self.clone(), started.elapsed())
    }
}
