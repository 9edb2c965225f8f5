//! The states that a walk has yet to run, in an order in which paths wait for each other.
//!
//! Two states are merged if they differ only in values. A constant on its way to a frame keeps its
//! state apart, since it is mostly the answer of a test, and that frame is about to use it.

use super::Walk;
use super::calls::TrailId;
use super::merge::Merge;
use super::names::Definition;
use super::path::Path;
use super::rule::{Moment, Results, Thread};
use super::value::{Seen, Value, Values};
use crate::solve::refined::regions::Kind;
use crate::step::clock::TimeId;
use crate::store::tree::Label;
use crate::store::word::Tag;
use crate::table::{Control, Holds};
use rustc_hash::FxHasher;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

#[derive(Clone)]
pub struct State {
    pub form: Tag,
    pub registers: Values,
    pub label: Label,
    pub time: TimeId,
    pub trail: TrailId,
    pub path: Path,
}

/// Merging states with one key is sound whatever their registers are, so a hash can stand for those.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    form: Tag,
    label: Label,
    time: TimeId,
    trail: TrailId,
    registers: u64,
}

/// All that runs on top of a frame comes before the return to it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    height: Reverse<u32>,
    phase: Phase,
    trail: Reverse<u8>,
    /// Where in the program it works.
    place: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Phase {
    Carries,
    Evaluates,
    Returns,
}

#[derive(Default)]
pub struct Waiting {
    /// A state that waits by itself, as most do. Then there are no others.
    only: Option<((Turn, Key), State)>,
    /// Each with its number in `states`.
    others: BTreeMap<(Turn, Key), usize>,
    states: Vec<Option<State>>,
    vacant: Vec<usize>,
}

impl Waiting {
    pub fn clear(&mut self) {
        self.only = None;
        self.others.clear();
        self.states.clear();
        self.vacant.clear();
    }

    fn is_empty(&self) -> bool {
        self.only.is_none() && self.others.is_empty()
    }

    /// Where the state with this turn and key is, or else is to be put.
    fn number(&mut self, place: (Turn, Key)) -> usize {
        if let Some((own, state)) = self.only.take() {
            let number = self.number(own);
            self.states[number] = Some(state);
        }
        *self.others.entry(place).or_insert_with(|| {
            self.vacant.pop().unwrap_or_else(|| {
                self.states.push(None);
                self.states.len() - 1
            })
        })
    }

    /// Takes the states of the first turn.
    fn take_turn(&mut self, batch: &mut Vec<(Key, State)>) {
        let turn = self.others.first_key_value().map(|((turn, _), _)| *turn);
        while let Some(next) = self.others.first_entry().filter(|next| Some(next.key().0) == turn) {
            let ((_, key), number) = next.remove_entry();
            batch.extend(self.states[number].take().map(|state| (key, state)));
            self.vacant.push(number);
        }
    }
}

impl Walk<'_, '_> {
    /// Equal for values that are to be merged, and that merging would not much blur.
    pub fn shape(&self, value: Value) -> u64 {
        let mut hasher = FxHasher::default();
        match (value.seen(), self.names.definition(value)) {
            (Seen::Known(word), _) if self.summary.is_literal(word) => word.hash(&mut hasher),
            (_, Some(Definition::Built(built))) => built.shape.hash(&mut hasher),
            _ => {}
        }
        hasher.finish()
    }

    fn place(&self, state: &State) -> (Turn, Key) {
        let control = self.summary.heap.layout(state.form).control;
        let (mut hasher, mut height) = (FxHasher::default(), 0);
        for (index, register) in state.registers.iter().enumerate() {
            match (self.holds(state.form, index), control) {
                (Holds::Frames, _) => {
                    height += self.height(*register);
                    self.stack_shape(*register).hash(&mut hasher);
                }
                (Holds::Other, Control::Evaluates(_)) | (Holds::Env, _) => {}
                (Holds::Syntax | Holds::Other, _) => self.shape(*register).hash(&mut hasher),
            }
        }
        let (phase, place) = match control {
            Control::Carries => (Phase::Carries, state.label.0),
            Control::Evaluates(register) => {
                (Phase::Evaluates, self.label_of(state.registers[register]).map_or(0, |label| label.0))
            }
            Control::Returns(register) => {
                (Phase::Returns, self.names.built(state.registers[register]).map_or(0, |frame| frame.site.anchor))
            }
        };
        let State { form, label, time, trail, .. } = *state;
        let turn = Turn { height: Reverse(height), phase, trail: Reverse(self.trails.depth(trail)), place };
        (turn, Key { form, label, time, trail, registers: hasher.finish() })
    }

    pub fn label_of(&self, syntax: Value) -> Option<Label> {
        if let Seen::Known(word) = syntax.seen() { self.summary.heap.label(word) } else { None }
    }

    /// A path has come to a state.
    #[inline]
    pub fn arrive(&mut self, mut state: State) {
        if let Control::Returns(register) = self.summary.heap.layout(state.form).control {
            if let Some(Definition::Entry(_)) = self.names.definition(state.registers[register]) {
                return self.leave(state.form, &state.registers, state.path);
            }
            // The frame has its own.
            (state.time, state.trail) = (self.shared.contexts.clock.with_entry(self.region.time, None), TrailId::NONE);
        }
        self.summary.work += 8;
        let place = self.place(&state);
        if self.waiting.is_empty() {
            return self.waiting.only = Some((place, state));
        }
        let number = self.waiting.number(place);
        if let Some(earlier) = self.waiting.states[number].take() {
            let mut merge = Merge::new([earlier.path, state.path], None);
            (state.registers, state.path, _) = self.merge(&mut merge, [&earlier.registers, &state.registers]);
        }
        self.waiting.states[number] = Some(state);
    }

    /// Runs states until none is left.
    pub fn run_waiting(&mut self) {
        let mut batch = Vec::new();
        while !self.waiting.is_empty() && self.may_go_on() {
            if let Some(((_, key), state)) = self.waiting.only.take() {
                self.take_up_state(key, state, true);
                continue;
            }
            // Those of one turn all run before any state that they lead to.
            self.waiting.take_turn(&mut batch);
            let is_alone = batch.len() == 1 && self.waiting.is_empty();
            batch.drain(..).for_each(|(key, state)| self.take_up_state(key, state, is_alone));
        }
    }

    #[inline(always)]
    fn take_up_state(&mut self, key: Key, mut state: State, is_alone: bool) {
        if self.ends_stretch(&state, is_alone) {
            return self.enter_stretch(state);
        }
        if !self.is_first_visit(key) {
            let Some(own) = self.visit_again(key, state) else { return };
            state = own;
        }
        self.charge_trail(state.trail);
        let control = self.summary.heap.layout(state.form).control;
        match control {
            Control::Returns(register) if self.names.opaque(state.registers[register]).is_some() => {
                self.resume_each(state, register);
            }
            _ if self.is_for_pool(&state) => self.pool(state),
            _ => match self.dispatched(&state) {
                Some(register) => self.dispatch(state, register),
                None => self.run(state, &mut Results::new()),
            },
        }
    }

    #[inline(always)]
    pub fn run(&mut self, state: State, results: &mut Results) {
        let (slots, next) = (self.new_slots(&state.registers), self.summary.heap.layout(state.form).entry);
        let ways = if matches!(self.region.kind, Kind::Part(_)) { u32::MAX } else { 1 };
        let at = Moment { ways, ..Moment::new(state.label, state.time, state.trail) };
        self.first_of_rule = self.names.next();
        self.running = Some((state.form, state.label, state.registers));
        self.execute(Thread { slots, next, at, path: state.path, calls: Default::default() }, results);
    }
}
