//! The states that a walk has yet to run, in an order in which paths wait for each other.
//!
//! Two states are merged if they differ only in values. A constant on its way to a frame keeps its
//! state apart, since it is mostly the answer of a test, and that frame is about to use it.

use super::Walk;
use super::calls::TrailId;
use super::merge::Merge;
use super::names::{Definition, Value, Values};
use super::path::Path;
use super::rule::{Moment, Results, Thread};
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
pub struct Waiting(BTreeMap<(Turn, Key), State>);

impl Walk<'_, '_> {
    /// Equal for values that are to be merged, and that merging would not much blur.
    pub fn shape(&self, value: Value) -> u64 {
        let mut hasher = FxHasher::default();
        match (value, self.names.definition(value)) {
            (Value::Known(word), _) if self.summary.is_literal(word) => word.hash(&mut hasher),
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
        if let Value::Known(word) = syntax { self.summary.heap.label(word) } else { None }
    }

    /// A path has come to a state.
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
        if let Some(earlier) = self.waiting.0.remove(&place) {
            let mut merge = Merge::new([earlier.path, state.path], None);
            (state.registers, state.path, _) = self.merge(&mut merge, [&earlier.registers, &state.registers]);
        }
        self.waiting.0.insert(place, state);
    }

    /// Runs states until none is left.
    pub fn run_waiting(&mut self) {
        let mut batch = Vec::new();
        while let Some(((turn, key), state)) = self.waiting.0.pop_first() {
            // Those of one turn all run before any state that they lead to.
            batch.push((key, state));
            while let Some(next) = self.waiting.0.first_entry().filter(|next| next.key().0 == turn) {
                batch.push((next.key().1, next.remove()));
            }
            let is_alone = batch.len() == 1 && self.waiting.0.is_empty();
            for (key, state) in batch.drain(..) {
                if self.ends_stretch(&state, is_alone) {
                    self.enter_stretch(state);
                    continue;
                }
                let Some(state) = self.visit(key, state) else { continue };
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
            if !self.may_go_on() {
                return;
            }
        }
    }

    pub fn run(&mut self, state: State, results: &mut Results) {
        let (slots, next) = (self.new_slots(&state.registers), self.summary.heap.layout(state.form).entry);
        let ways = if matches!(self.region.kind, Kind::Part(_)) { u32::MAX } else { 1 };
        let at = Moment { ways, ..Moment::new(state.label, state.time, state.trail) };
        self.first_of_rule = self.names.next();
        self.running = Some((state.form, state.label, state.registers));
        self.execute(Thread { slots, next, at, path: state.path, calls: Default::default() }, results);
    }
}
