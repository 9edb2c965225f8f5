//! Drives a run of any machine: fuel, collection, limits and the outcome.

use super::refined::{Refinement, Storage};
use super::runner::{Interpreter, Runner, Stop, Tape};
use super::{Finished, Outcome, RunError, Stage};
use crate::step::clock::{Clock, ORIGIN, stamp};
use crate::step::execute::Words;
use crate::store::console::Console;
use crate::store::heap::{Fault, Heap, RunHeap};
use crate::store::text::{abridged, quoted};
use crate::store::word::Word;
use crate::syntax::{Label, Tree};
use crate::table::{Control, Rule, RuleKind};
use crate::view::Term;
use crate::{Context, Limit, Limits};
use std::rc::Rc;
use std::time::Instant;

/// The steps between looks at the heap and the clock.
const BURST: u64 = 2048;
/// The same for native code, which looks at the heap by itself.
const LONGEST_BURST: u64 = 1 << 16;

pub struct Execution {
    pub runner: Runner,
    pub refinement: Option<Refinement>,
    pub steps: u64,
    /// How often each rule has fired, if that is wanted.
    pub firings: Option<Vec<u64>>,
    pub limit: Option<Limit>,
    pub limits: Limits,
    pub started: Instant,
    #[cfg(native)]
    pub tier: super::tiers::Tier,
}

impl Execution {
    /// What reports call the failure to flush a file at the end of a run.
    pub const UNWRITTEN: &str = "unwritten";

    pub fn new(tree: &Rc<Tree>, stage: Stage) -> Execution {
        let mut execution = Execution::unstarted(tree, stage, Limits::default(), 0);
        execution.start();
        execution
    }

    pub fn unstarted(tree: &Rc<Tree>, stage: Stage, limits: Limits, seed: u64) -> Execution {
        let clock = |context: Context| Clock::new(tree, Rc::new(context), context.is_constant());
        let refinement = match stage {
            Stage::Written => None,
            Stage::Store => Some((Storage::Bindings, clock(Context::Zero))),
            Stage::Pointer => Some((Storage::Pointers, clock(Context::Zero))),
            Stage::Timed => Some((Storage::Pointers, clock(Context::Kcfa(1)))),
        };
        let runner = Runner {
            heap: RunHeap::new(tree, refinement.is_some()),
            console: Console::of_program(tree.source.file_name(Default::default())),
            form: tree.table.start,
            label: tree.root,
            rule: 0,
            registers: Words::from_slice(&[tree.root]),
            stop: None,
            seed,
            horizon: 0,
            tape: Tape::new(),
            proxy: None,
            depth: 0,
            warnings: Default::default(),
            soundings: Vec::new(),
        };
        let refinement = refinement
            .map(|(storage, clock)| Refinement::new(storage, clock.for_run(tree), stamp(tree.root_label(), ORIGIN)));
        let mut execution = Execution {
            runner,
            refinement,
            steps: 0,
            firings: None,
            limit: None,
            limits,
            started: Instant::now(),
            #[cfg(native)]
            tier: super::tiers::Tier::Waiting(super::tiers::WARM_UP),
        };
        execution.set_limits(limits);
        execution
    }

    /// Moves to the first state, which takes no step.
    pub fn start(&mut self) {
        self.advance(0);
    }

    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
        // A full collection needs room for a copy of what lives, and for its own tables.
        self.runner.heap.max_words = (limits.memory / 5 * 2 / size_of::<Word>()).min(u32::MAX as usize / 2);
    }

    pub fn is_over(&self) -> bool {
        self.runner.stop.is_some() || self.limit.is_some()
    }

    pub fn cut_short(&self) -> Option<Limit> {
        self.limit.or(matches!(self.runner.stop, Some((Stop::Fault(Fault::Memory), _))).then_some(Limit::Memory))
    }

    fn advance(&mut self, fuel: u64) {
        #[cfg(native)]
        let Some(fuel) = self.advance_natively(fuel) else { return };
        let (fuel, runner) = (fuel.min(BURST), &mut self.runner);
        runner.horizon = self.steps + fuel;
        let left = match &mut self.refinement {
            Some(refinement) => refinement.run(runner, fuel),
            None => runner.heap.table.run.get::<Interpreter>()(runner, fuel),
        };
        self.steps += fuel - left;
        if let Some(firings) = &mut self.firings {
            firings[usize::from(runner.rule)] += fuel - left;
        }
    }

    /// Takes up to so many steps, unless a limit has been reached.
    pub fn burst(&mut self, most: u64) {
        let runner = &mut self.runner;
        runner.console.flush();
        runner.heap.note_growth(std::mem::take(&mut runner.console.growth));
        let has_room = !runner.heap.wants_collection() || runner.heap.collect(runner.form, &mut runner.registers);
        let outside = runner.heap.box_bytes + runner.console.captured.len();
        if !has_room || runner.heap.words.len() + outside / size_of::<Word>() > runner.heap.max_words {
            self.limit = Some(Limit::Memory);
        } else if let Some(limit) = self.limits.look(self.started, self.steps) {
            self.limit = Some(limit);
        } else {
            // With no fuel a final state is still recognized, so a run may use its last step.
            let fuel = most.min(runner.heap.steps_between_looks()).min(self.limits.steps.saturating_sub(self.steps));
            let used = runner.heap.bytes() + runner.console.captured.len();
            let ((), refusal) = { self.limits }.enforce(self.started, used, || self.advance(fuel));
            self.limit = refusal.or((fuel == 0 && self.runner.stop.is_none()).then_some(Limit::Steps));
        }
    }

    pub fn step(&mut self) -> Option<&'static Rule> {
        let before = self.steps;
        if !self.is_over() {
            self.burst(1);
        }
        (self.steps > before).then(|| &self.runner.heap.table.rules[usize::from(self.runner.rule)])
    }

    pub fn finish(&mut self) -> Finished {
        while !self.is_over() {
            self.burst(if self.firings.is_some() { 1 } else { LONGEST_BURST });
        }
        // Printing the value may take longer than the run did.
        let (outcome, refusal) = { self.limits }.enforce(self.started, self.runner.heap.bytes(), || {
            let unwritten = self.runner.console.finish();
            match (self.outcome(), unwritten) {
                (Outcome::Value(_) | Outcome::Named(_), Some(message)) => self.error(Self::UNWRITTEN, message),
                (outcome, _) => outcome,
            }
        });
        self.limit = self.limit.or(refusal);
        Finished {
            outcome: self.limit.map_or(outcome, Outcome::Limit),
            steps: self.steps,
            output: String::from_utf8_lossy(&self.runner.console.captured).into_owned(),
            warnings: self.runner.warnings.all.clone(),
        }
    }

    pub fn state(&mut self) -> Term<'_> {
        let runner = &mut self.runner;
        let state = runner.heap.make_from(runner.form, &runner.registers);
        runner.heap.term(state)
    }

    pub fn result(&self) -> Option<Word> {
        match &self.runner.stop {
            Some((Stop::Rule(rule, values), _))
                if self.runner.heap.table.rules[usize::from(*rule)].kind == RuleKind::Final =>
            {
                values.first().copied()
            }
            _ => None,
        }
    }

    /// The expression at which the run stopped.
    pub fn last_label(&self) -> Label {
        let Runner { heap, form, registers, stop, .. } = &self.runner;
        // A return to the empty stack belongs to the whole program. But that frame has no stamp, so the generated
        // interpreter still has the label of the step before, which must not be used.
        let is_at_bottom = self.refinement.is_none()
            && matches!(heap.table.control(*form), Control::Returns(stack) if heap.stamp(registers[stack]).is_none());
        let label = stop.as_ref().filter(|_| !is_at_bottom).and_then(|(_, node)| heap.tree.label(*node));
        label.unwrap_or(heap.tree.root_label())
    }

    fn error(&self, rule: &'static str, message: String) -> Outcome {
        let tree = &self.runner.heap.tree;
        let span = tree.node(self.last_label()).span;
        let callers = self.runner.callers(self.refinement.as_ref().map(|refinement| &refinement.clock), span);
        Outcome::Error(RunError {
            rule,
            at: tree.source.position(span),
            span,
            message: abridged(message),
            caller_positions: callers.iter().map(|span| tree.source.position(*span)).collect(),
            callers,
        })
    }

    fn outcome(&self) -> Outcome {
        let heap = &self.runner.heap;
        match &self.runner.stop {
            _ if let Some(limit) = self.cut_short() => Outcome::Limit(limit),
            None => Outcome::Limit(Limit::Steps),
            Some((Stop::Fault(fault), _)) => self.error(Fault::RULE, fault.message(heap)),
            Some((Stop::Rule(rule, values), _)) => match (&heap.table.rules[usize::from(*rule)], values.first()) {
                (rule @ Rule { kind: RuleKind::Error(_), .. }, _) => {
                    self.error(rule.name, heap.message(rule, values, self.last_label()))
                }
                (_, Some(value)) => Outcome::Value(heap.term(*value).values().remove(0)),
                (rule, None) => Outcome::Named(rule.name),
            },
        }
    }
}

impl RunHeap {
    /// What a rule's error or warning says of these values.
    pub(super) fn message(&self, rule: &Rule, values: &[Word], at: Label) -> String {
        let piece = |(index, piece): (usize, &&str)| {
            let (text, style) = crate::table::phrase(piece);
            let said = |value: Term| value.worded(self.tree.node(at).word, style).unwrap_or_else(|| value.brief());
            text.to_owned() + &values.get(index).map(|value| said(self.term(*value))).unwrap_or_default()
        };
        rule.message().unwrap_or_default().iter().enumerate().map(piece).collect()
    }
}

impl Fault {
    /// What reports call an error that no rule names.
    pub(crate) const RULE: &str = "stuck";

    pub(crate) fn message(self, heap: &Heap) -> String {
        match self {
            Fault::NoRule => "no rule applies".to_owned(),
            Fault::Unbound(variable) => format!("`{}` is not bound", quoted(heap.variable_name(variable))),
            Fault::Unset => "a variable or address is read before it has a value".to_owned(),
            Fault::Lengths => "the numbers of variables and of values differ".to_owned(),
            Fault::Index => "an index or a length is out of range".to_owned(),
            Fault::Memory => "out of memory".to_owned(),
        }
    }
}
