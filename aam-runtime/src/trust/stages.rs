//! The four stages of one run, a step at a time.

use super::claims::Claims;
use super::lock_step;
use crate::run::Execution;
use crate::run::runner::Tape;
use crate::step::clock::Clock;
use crate::store::word::{Word, Words};
use crate::syntax::Tree;
use crate::table::base::Boxed;
use crate::{Limit, Limits, Stage};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

/// A call that the machine as written made to one of the table's Rust functions.
pub struct Call {
    pub function: usize,
    pub operands: Words,
    pub result: Word,
    /// The result's value, if its word only points to that.
    pub boxed: Option<Boxed>,
}

/// Why the stages cannot go on, though the program would.
pub enum Halt {
    Missed(String),
    Limit(Limit),
}

pub struct Stages {
    /// The machine as written. It alone performs effects; the other stages are told their results.
    pub written: Execution,
    store: Execution,
    pointer: Execution,
    timed: Execution,
    pub claims: Vec<Claims>,
    pub halt: Option<Halt>,
    has_started: bool,
    /// The calls of `written` that nobody has taken yet.
    calls: Rc<RefCell<VecDeque<Call>>>,
}

impl Stages {
    /// The timed stage names its addresses as the analysis with this clock does.
    pub fn new(tree: &Rc<Tree>, clock: Clock, claims: Vec<Claims>, limits: Limits, seed: u64) -> Stages {
        let [mut written, store, pointer, mut timed] = [Stage::Written, Stage::Store, Stage::Pointer, Stage::Timed]
            .map(|stage| Execution::unstarted(tree, stage, limits, seed));
        if let Some(refinement) = &mut timed.refinement {
            (refinement.clock, refinement.deeds) = (clock.for_run(tree), Some(Vec::new()));
        }
        let calls: Rc<RefCell<VecDeque<Call>>> = Rc::default();
        let log = calls.clone();
        written.runner.proxy = Some(Box::new(move |heap, console, function, operands| {
            let result = heap.table.lifted[function].call(heap, console, operands);
            let boxed = heap.box_of(result);
            log.borrow_mut().push_back(Call { function, operands: operands.into(), result, boxed });
            result
        }));
        Stages { written, store, pointer, timed, claims, halt: None, has_started: false, calls }
    }

    /// Takes each stage to its next state, or its end, and checks that. Tells whether there was one.
    pub fn advance(&mut self) -> bool {
        if self.halt.is_some() || self.written.is_over() {
            return false;
        }
        let has_started = std::mem::replace(&mut self.has_started, true);
        let advance = |run: &mut Execution| if has_started { _ = run.step() } else { run.start() };
        let earlier = self.calls.borrow().len();
        advance(&mut self.written);
        let (calls, lifted) = (self.calls.borrow(), self.written.runner.heap.table.lifted);
        let effects = calls.range(earlier..).filter(|call| lifted[call.function].effect);
        let effects: Tape = effects.map(|call| (call.result, call.boxed.clone())).collect();
        drop(calls);
        for run in [&mut self.store, &mut self.pointer, &mut self.timed] {
            run.runner.tape.clone_from(&effects);
            advance(run);
        }
        let limit = [&self.written, &self.store, &self.pointer, &self.timed].into_iter().find_map(Execution::cut_short);
        self.halt = limit.map(Halt::Limit).or_else(|| self.compare().err().map(Halt::Missed));
        true
    }

    /// Advances until so many steps are taken.
    pub fn reach(&mut self, steps: u64) {
        while (!self.has_started || self.written.steps < steps) && self.advance() {}
    }

    /// Advances through the step with the next call, and gives that call.
    pub fn next_call(&mut self, most_steps: u64) -> Option<Call> {
        while self.calls.borrow().is_empty() && self.written.steps <= most_steps && self.advance() {}
        self.calls.borrow_mut().pop_front()
    }

    /// A call that has been made and not taken.
    pub fn spare_call(&mut self) -> Option<Call> {
        self.calls.borrow_mut().pop_front()
    }

    fn compare(&mut self) -> Result<(), String> {
        lock_step::compare(&mut self.written, &mut self.store, "the store stage")?;
        lock_step::compare(&mut self.written, &mut self.pointer, "the pointer stage")?;
        lock_step::compare(&mut self.written, &mut self.timed, "the timed stage")?;
        let mut deeds = self.timed.refinement.as_mut().and_then(|own| own.deeds.take()).unwrap_or_default();
        self.claims.iter_mut().try_for_each(|claims| claims.follow(&deeds, &mut self.timed))?;
        deeds.clear();
        if let Some(refinement) = &mut self.timed.refinement {
            refinement.deeds = Some(deeds);
        }
        Ok(())
    }
}
