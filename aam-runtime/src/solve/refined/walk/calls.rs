//! The program's calls. A walk goes on into a body that is small or has no other caller, so that what it
//! learns there holds afterwards. Any other body is a region of its own.

use super::Walk;
use super::names::Rib;
use super::path::Path;
use super::rule::Moment;
use super::states::State;
use super::value::{NameId, Seen, Value, Values};
use crate::solve::refined::contexts::{Body, Callee};
use crate::solve::refined::regions::Kind;
use crate::solve::refined::summary::SetId;
use crate::step::clock::{ORIGIN, TimeId};
use crate::store::heap::live::Labels;
use crate::store::tree::Label;
use crate::store::word::{Tag, tag};
use crate::table::{Control, Holds};
use crate::{Base, Name};
use rustc_hash::{FxHashMap, FxHasher};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// The calls that a walk has gone into, and not yet returned from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TrailId(u32);

impl TrailId {
    pub const NONE: TrailId = TrailId(0);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Entered {
    outer: TrailId,
    depth: u8,
    site: Label,
    /// The same, or for a call that a library makes its entry.
    blamed: Label,
    body: Body,
    time: TimeId,
    /// The shape of the frames that wait for it.
    stacks: u64,
}

#[derive(Default)]
pub struct Trails {
    all: Vec<Entered>,
    /// For each, how often it has been entered, and how many states have run under it.
    uses: Vec<(u32, u32)>,
    ids: FxHashMap<Entered, TrailId>,
}

impl Trails {
    fn last(&self, trail: TrailId) -> Option<(TrailId, Entered)> {
        Some((trail, self.all[trail.0.checked_sub(1)? as usize]))
    }

    /// The innermost call first.
    fn calls(&self, trail: TrailId) -> impl Iterator<Item = (TrailId, Entered)> {
        std::iter::successors(self.last(trail), |(_, call)| self.last(call.outer))
    }

    /// A trail without the calls of a library at its end.
    pub fn of_program(&self, trail: TrailId) -> TrailId {
        self.calls(trail).find(|(_, call)| call.body.entry.is_none()).map_or(TrailId::NONE, |(own, _)| own)
    }

    /// Where the innermost call is made.
    pub fn site(&self, trail: TrailId) -> Option<Label> {
        self.last(trail).map(|(_, call)| call.blamed)
    }

    pub fn depth(&self, trail: TrailId) -> u8 {
        self.last(trail).map_or(0, |(_, call)| call.depth)
    }

    fn with(&mut self, call: Entered) -> TrailId {
        let trail = *self.ids.entry(call).or_insert_with(|| {
            self.all.push(call);
            self.uses.push((0, 0));
            TrailId(self.all.len() as u32)
        });
        self.uses[trail.0 as usize - 1].0 += 1;
        trail
    }
}

impl Walk<'_, '_> {
    /// A rule has come to its next state.
    pub fn goto(&mut self, form: Tag, registers: Values, at: &Moment, path: Path) {
        let control = self.summary.heap.layout(form).control;
        let evaluated =
            if let Control::Evaluates(register) = control { self.label_of(registers[register]) } else { None };
        let stays = self.note_progress(control, &registers, evaluated, at);
        let (tree, contexts, notes) = (&self.summary.heap.tree, &mut self.shared.contexts, &mut self.shared.notes);
        notes.step(tree, at.label, contexts.clock.blame(at.label, at.time), at.rule, evaluated, stays);
        let label = if control == Control::Carries { at.label } else { tree.root_label() };
        let time = match evaluated {
            Some(next) => contexts.clock.evaluating(tree.is_library(next), at.label, at.before, at.time),
            None if matches!(control, Control::Evaluates(_)) => contexts.clock.with_entry(at.time, None),
            None => at.time,
        };
        let mut state = State { form, registers, label, time, trail: at.trail, path };
        if at.is_call {
            self.has_called = true;
            if let Some(closure) = at.closure().and_then(|closure| self.names.opaque(closure)) {
                let closures = self.set_of_name(&state.path, closure);
                self.learn_from_birth(&mut state.path, closures);
            }
        }
        match self.body(&state, at).map(|labels| self.shared.contexts.body(labels, time)) {
            Some(body) if self.shared.contexts.are_chosen() => self.call(state, body, at),
            Some(body) => self.call_in_given_context(state, body, at),
            None => {
                if self.shared.contexts.are_chosen() {
                    self.move_to(&mut state, at.before);
                }
                self.arrive(state);
            }
        }
    }

    /// Puts a state in another context. It keeps its entry, which says who is blamed.
    fn move_to(&mut self, state: &mut State, context: TimeId) {
        state.time = self.shared.contexts.moved(context, state.time);
    }

    /// Counts a state against the calls that it runs under, so that a costly one is not gone into again.
    pub fn charge_trail(&mut self, mut trail: TrailId) {
        while let Some((_, call)) = self.trails.last(trail) {
            let (entries, states) = &mut self.trails.uses[trail.0 as usize - 1];
            *states += 1;
            if *states % 16 == 0 {
                self.shared.contexts.note_followed(call.body, *states / *entries);
            }
            trail = call.outer;
        }
    }

    /// The syntax that a call enters. A rule that runs the code of a closure from the summary is a call, marked or not.
    fn body(&self, state: &State, at: &Moment) -> Option<Labels> {
        let heap = &self.summary.heap;
        let is_call = match heap.layout(state.form).control {
            Control::Returns(_) => false,
            Control::Evaluates(_) => at.is_call || at.closure().is_some_and(|own| self.names.opaque(own).is_some()),
            Control::Carries => at.is_call,
        };
        is_call.then_some(())?;
        let syntax = (0..state.registers.len()).find(|index| self.holds(state.form, *index) == Holds::Syntax)?;
        let Seen::Known(syntax) = state.registers[syntax].seen() else { return None };
        heap.extent(syntax)?.first().copied()
    }

    fn stacks(&self, state: &State) -> u64 {
        let mut hasher = FxHasher::default();
        let frames =
            state.registers.iter().enumerate().filter(|(index, _)| self.holds(state.form, *index) == Holds::Frames);
        frames.for_each(|(_, frames)| self.stack_shape(*frames).hash(&mut hasher));
        hasher.finish()
    }

    fn call(&mut self, mut state: State, body: Body, at: &Moment) {
        let tree = self.summary.heap.tree.clone();
        let callee = self.shared.contexts.callee(&tree, body);
        let (stacks, depth) = (self.stacks(&state), self.trails.depth(at.trail));
        let active = self.trails.calls(at.trail).find(|(_, call)| call.body == body);
        if let Some((trail, call)) = active {
            (state.trail, state.time) = (trail, call.time);
            return if call.stacks == stacks { self.arrive(state) } else { self.call_region(state, body) };
        }
        if self.region.kind == Kind::Body(body) || callee.contains(at.label) {
            self.move_to(&mut state, self.region.time);
            return self.call_region(state, body);
        }
        // A procedure that is written in its call, as a `let` may be, is no call at all.
        if (tree.node(at.label).first_descendant..at.label.0).contains(&body.labels.1) && callee.sites <= 1 {
            self.move_to(&mut state, at.before);
            return self.arrive(state);
        }
        let is_local = at.closure().is_some_and(|closure| self.names.built(closure).is_some());
        if self.shared.contexts.follows(&callee, depth, at.ways, is_local) {
            self.move_to(&mut state, if callee.sites <= 1 { at.before } else { at.time });
            return self.go_into(state, body, at);
        }
        self.call_in_context(state, &callee, at);
    }

    /// Whether the walk is already inside a call of this body.
    pub(super) fn is_inside(&self, body: Body, at: &Moment) -> bool {
        self.region.kind == Kind::Body(body) || self.trails.calls(at.trail).any(|(_, call)| call.body == body)
    }

    /// Goes on with the body of a call in this walk.
    pub(super) fn go_into(&mut self, mut state: State, body: Body, at: &Moment) {
        let (depth, stacks, blamed) = (self.trails.depth(at.trail) + 1, self.stacks(&state), self.blamed(at));
        state.trail = self.trails.with(Entered {
            outer: at.trail,
            depth,
            site: at.label,
            blamed,
            body,
            time: state.time,
            stacks,
        });
        self.arrive(state);
    }

    fn call_in_context(&mut self, mut state: State, callee: &Callee, at: &Moment) {
        let (site, has_message) = (self.blamed(at), self.has_message(&state));
        if let Some(time) = self.shared.contexts.of_call(callee, site, at.before, at.ways, has_message) {
            self.move_to(&mut state, time);
            return self.call_region(state, callee.body);
        }
        // The body runs in the context in which its closure was made.
        let Some(name) = at.closure().and_then(|closure| self.names.opaque(closure)) else {
            let made = at.closure().and_then(|closure| self.names.built(closure)).map(|closure| closure.site.context);
            self.move_to(&mut state, made.unwrap_or(ORIGIN));
            return self.call_region(state, callee.body);
        };
        let closures = self.set_of_name(&state.path, name);
        let groups = self.summary.group_by(closures, |members, closure| members.site(closure).map(|site| site.context));
        for (context, group) in groups {
            let mut state = state.clone();
            self.move_to(&mut state, context.unwrap_or(ORIGIN));
            if group == closures || self.narrow(&mut state.path, Value::named(name), group).is_some() {
                self.call_region(state, callee.body);
            }
        }
    }

    /// The ribs that a call has just made, the outermost first.
    pub(super) fn new_ribs(&self, state: &State) -> Vec<(NameId, Rc<Rib>)> {
        let new_rib = |env: Value| match env.seen() {
            Seen::Named(name) if name >= self.first_of_rule => Some((name, self.names.rib(env)?.clone())),
            _ => None,
        };
        let innermost = state.registers.iter().find_map(|register| new_rib(*register));
        let mut ribs: Vec<_> = std::iter::successors(innermost, |(_, rib)| new_rib(rib.outer)).collect();
        ribs.reverse();
        ribs
    }

    /// What a call has just bound.
    pub(super) fn arguments(&self, state: &State) -> Values {
        self.new_ribs(state).iter().flat_map(|(_, rib)| rib.values.iter().copied()).collect()
    }

    /// Whether a call passes a constant name.
    fn has_message(&self, state: &State) -> bool {
        self.arguments(state).into_iter().any(|argument| {
            let Seen::Known(word) = argument.seen() else { return false };
            let word = self.summary.heap.unwrap_literal(word);
            word.tag() > tag::TRUE
                && self.summary.heap.table.base_sort(word.tag()).is_some_and(|sort| sort.kind == Name::KIND)
        })
    }

    pub(super) fn call_region(&mut self, state: State, body: Body) {
        self.through_region(state, Kind::Body(body));
    }

    /// A state returns to frames that the summary has. Each is a region.
    pub fn resume_each(&mut self, state: State, register: usize) {
        let frames = self.set_of(&state.path, state.registers[register]);
        self.resume_all(state, register, frames);
    }

    pub fn resume_all(&mut self, state: State, register: usize, frames: SetId) {
        for frame in self.summary.list(frames) {
            let mut state = state.clone();
            if self.narrow(&mut state.path, state.registers[register], SetId::of(frame)).is_some() {
                state.time = ORIGIN;
                self.learn_from_birth(&mut state.path, SetId::of(frame));
                self.through_region(state, Kind::Return(register as u16, frame));
            }
        }
    }
}
