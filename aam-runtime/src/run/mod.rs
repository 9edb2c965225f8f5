//! Running a program, at any stage of the derivation.

mod callers;
mod depth;
mod execution;
#[cfg(native)]
pub(crate) mod native;
pub(crate) mod refined;
pub(crate) mod runner;
#[cfg(native)]
mod tiers;
mod warnings;

pub(crate) use execution::Execution;
pub use runner::{Interpreter, Runner};
pub use warnings::Warning;

use crate::view::Term;
use crate::{Limit, Limits, Machine, Position, Program, Value};
use std::marker::PhantomData;

/// A step of the derivation. All stages take the same steps; they differ in what they store.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Stage {
    /// The table as written.
    Written,
    /// Bindings are in the store.
    Store,
    /// Continuations, and all else that is recursive, are in the store too.
    Pointer,
    /// States also have a time, from which addresses are made.
    Timed,
}

impl Stage {
    /// Every stage, in order.
    pub const ALL: &[Stage] = &[Stage::Written, Stage::Store, Stage::Pointer, Stage::Timed];
}

/// How a run ended.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Outcome {
    /// With a value.
    Value(Value),
    /// In a final state that the table names, such as `uncaught`.
    Named(&'static str),
    /// With an error.
    Error(RunError),
    /// It was cut short.
    Limit(Limit),
}

impl Outcome {
    /// `value`, `error`, `limit`, or the table's name for the outcome.
    pub fn name(&self) -> &'static str {
        match self {
            Outcome::Value(_) => "value",
            Outcome::Named(name) => name,
            Outcome::Error(_) => "error",
            Outcome::Limit(_) => "limit",
        }
    }
}

/// An error of the running program.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct RunError {
    /// The name of the error rule, or `stuck` if no rule names this error, or `unwritten` if the
    /// [end of a file](crate::Console::flush_at_end) could not be written.
    pub rule: &'static str,
    /// Where the expression at fault starts.
    pub at: Position,
    /// The expression's text.
    pub span: crate::syntax::Span,
    /// What went wrong.
    pub message: String,
    /// The expressions that were waiting for a value, innermost first. A tail call leaves none.
    pub callers: Vec<crate::syntax::Span>,
    pub(crate) caller_positions: Vec<Position>,
}

/// The end of a run.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Finished {
    /// How it ended.
    pub outcome: Outcome,
    /// How many transitions it took.
    pub steps: u64,
    /// What it printed.
    pub output: String,
    /// Its warnings, in the order in which each was first given.
    pub warnings: Vec<Warning>,
}

impl Finished {
    /// The program's value, if it has one.
    pub fn value(&self) -> Option<&Value> {
        if let Outcome::Value(value) = &self.outcome { Some(value) } else { None }
    }
}

/// A program on its way through the machine `M`.
pub struct Run<M> {
    pub(crate) execution: Execution,
    pub(crate) stage: Stage,
    machine: PhantomData<M>,
}

impl<M: Machine> Run<M> {
    /// Starts a program.
    pub fn new(program: &Program<M>, stage: Stage) -> Self {
        Run { execution: Execution::new(&program.tree, stage), stage, machine: PhantomData }
    }

    /// Bounds the run.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.execution.set_limits(limits);
        self
    }

    /// Seeds the choices of a nondeterministic machine.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.execution.runner.seed = seed;
        self
    }

    /// Takes one transition and returns its rule's name, or `None` if the run is over.
    pub fn step(&mut self) -> Option<&'static str> {
        self.execution.step().map(|rule| rule.name)
    }

    /// Runs to the end.
    pub fn finish(&mut self) -> Finished {
        self.execution.finish()
    }

    /// How many transitions it has taken.
    pub fn steps(&self) -> u64 {
        self.execution.steps
    }

    /// The current state. It displays in the table's notation.
    pub fn state(&mut self) -> crate::view::Ref<'_, M::State<'_>> {
        self.execution.state().typed()
    }

    /// The value of a finished run, to look inside.
    pub fn result(&self) -> Option<Term<'_>> {
        self.execution.result().map(|word| self.execution.runner.heap.term(word))
    }

    /// About how many bytes the run's terms take now.
    pub fn memory(&self) -> usize {
        self.execution.runner.heap.bytes()
    }
}

/// What it is given, if native code can use that, and otherwise `()`.
#[cfg(native)]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_native {
    ($($entries:tt)*) => { $($entries)* };
}

#[cfg(not(native))]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_native {
    ($($entries:tt)*) => {
        ()
    };
}
