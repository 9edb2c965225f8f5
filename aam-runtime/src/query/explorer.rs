//! The abstract machine, one nondeterministic step at a time.

use super::Analyzer;
use crate::solve::per_state::PerState;
use crate::solve::space::StateId;
use crate::solve::stores::Store;
use crate::view::{Ref, Term};
use crate::{Engine, Machine, Program};
use std::marker::PhantomData;

/// A state of an [`Explorer`], with its store and time. Equal states are equal values.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct AbstractState(StateId);

/// The abstract machine that `M` yields, on one program.
pub struct Explorer<M> {
    engine: PerState,
    first: Vec<AbstractState>,
    machine: PhantomData<M>,
}

impl<M: Machine> Explorer<M> {
    /// Uses the analyzer's policy, and collects each store if its engine does.
    pub fn new(program: &Program<M>, analyzer: &Analyzer) -> Self {
        let engine = PerState::start(analyzer.space(&program.tree), analyzer.engine == Engine::Collecting);
        let first = engine.successors().iter().map(|(_, state)| AbstractState(*state)).collect();
        Explorer { engine, first, machine: PhantomData }
    }

    /// The states in which the program may start.
    pub fn start(&self) -> &[AbstractState] {
        &self.first
    }

    /// Each rule that may fire in a state, with the state that it leads to.
    ///
    /// # Errors
    /// If the analyzer's limits leave no room for them all.
    pub fn step(&mut self, state: AbstractState) -> Result<Vec<(&'static str, AbstractState)>, crate::Limit> {
        self.engine.step(state.0);
        let named = |(rule, state): &(u16, StateId)| (M::table().rules[usize::from(*rule)].name, AbstractState(*state));
        let mut successors: Vec<_> = self.engine.successors().iter().map(named).collect();
        successors.sort_unstable();
        successors.dedup();
        self.engine.space.limit.map_or(Ok(successors), Err)
    }

    /// Looks inside a state. An address in it leads to all that the state's store has there.
    pub fn inspect<R>(&self, state: AbstractState, look: impl for<'a> FnOnce(Ref<'a, M::State<'a>>) -> R) -> R {
        let space = &self.engine.space;
        let store = Store(&self.engine.stores, self.engine.store_of(state.0));
        look(Term::new(&space.heap, Some(&store), space.states[state.0.index()]).typed())
    }
}
