//! Calls under a given policy. Each body is a region in the context that the policy says, so calls that the
//! policy does not tell apart share their values.

use super::Walk;
use super::boundary::Exit;
use super::path::{Custody, Path};
use super::rule::Moment;
use super::states::State;
use super::value::{Seen, Value, Values};
use crate::solve::refined::contexts::Body;
use crate::solve::refined::regions::Kind;
use crate::solve::refined::summary::{MemberId, Members, SetId};
use crate::step::clock::{ORIGIN, TimeId};
use crate::step::policy::{Call, Origin};
use crate::store::tree::Label;
use crate::store::word::Tag;
use crate::table::Holds;
use std::cell::Cell;

/// An [`Origin`] in numbers.
type Source = (Tag, Option<Label>, TimeId);

fn source(members: &Members, member: MemberId) -> Source {
    let site = members.site(member);
    (members.traits(member).tag, site.map(|site| site.label), site.map_or(ORIGIN, |site| site.context))
}

impl Walk<'_, '_> {
    pub fn call_in_given_context(&mut self, state: State, body: Body, at: &Moment) {
        let arguments = self.arguments(&state).into_iter().map(|argument| self.given_value(&state.path, argument));
        let operands: Vec<Option<Value>> = [at.closure()].into_iter().chain(arguments.map(Some)).collect();
        let mut pending = vec![state];
        while let Some(mut state) = pending.pop().filter(|_| self.may_go_on()) {
            self.summary.work += operands.len() as u64;
            let mut sources = |operand: Value| {
                let set = self.outline(&state.path, operand);
                self.summary.group_by(set, source)
            };
            let sources: Vec<Vec<(Source, SetId)>> =
                operands.iter().map(|operand| operand.map(&mut sources).unwrap_or_default()).collect();
            let only = |sources: &Vec<(Source, SetId)>| (sources.len() == 1).then(|| self.origin(sources[0].0));
            let origins: Vec<Option<Origin>> = sources.iter().map(only).collect();
            let has_several: Vec<bool> = sources.iter().map(|sources| sources.len() > 1).collect();
            let call = Call {
                site: self.blamed(at),
                body: Label(body.labels.1),
                origins: &origins,
                has_several: &has_several,
                undecided: Cell::new(None),
            };
            let time = self.shared.contexts.clock.enter(state.time, &call);
            let Some((index, operand)) = call.undecided.get().and_then(|index| Some((index, operands[index]?))) else {
                self.move_with_parameters(&mut state, time, at);
                self.call_or_test(state, body, at);
                continue;
            };
            for (_, group) in &sources[index] {
                let mut state = state.clone();
                pending.extend(self.narrow(&mut state.path, operand, *group).map(|()| state));
            }
        }
    }

    /// Puts a body in the context that the policy has chosen for it, with the bindings that its call has made.
    fn move_with_parameters(&mut self, state: &mut State, time: TimeId, at: &Moment) {
        state.time = time;
        for (name, rib) in self.new_ribs(state) {
            let tree = &self.summary.heap.tree;
            self.names.move_rib(name, self.shared.contexts.of_binding(tree, rib.site.label, at.label, at.before, time));
        }
    }

    /// The value that a variable has just been given, though it is bound to an address if it is ever assigned.
    fn given_value(&self, path: &Path, binding: Value) -> Value {
        match binding.seen() {
            Seen::Named(name) if let Some(Custody::Holds(value)) = self.custodies.get(path.custody, name) => value,
            _ => binding,
        }
    }

    fn origin(&self, (tag, label, time): Source) -> Origin {
        let clock = &self.shared.contexts.clock;
        Origin {
            constructor: self.summary.heap.table.constructor(tag).name,
            made_at: label.map(|label| clock.blame(label, time)),
            context: clock.times[time.index()].clone(),
        }
    }

    /// A small procedure that answers a question about a value is also gone into, so that the answer narrows
    /// that value. Its region still gets the arguments, as the policy says. Every policy keeps the calls of a
    /// library apart, so a small body there is just gone into.
    fn call_or_test(&mut self, state: State, body: Body, at: &Moment) {
        let tree = self.summary.heap.tree.clone();
        let callee = self.shared.contexts.callee(&tree, body);
        let is_small = self.shared.contexts.may_be_test(&callee, self.trails.depth(at.trail));
        let is_unknown = |value: &Value| self.names.opaque(self.given_value(&state.path, *value)).is_some();
        let is_library = body.entry.is_some();
        if !is_small || self.is_inside(body, at) || !(is_library || self.arguments(&state).iter().any(is_unknown)) {
            return self.call_region(state, body);
        }
        if is_library {
            return self.go_into(state, body, at);
        }
        let mut entered = state.clone();
        let exits = self.enter(&mut entered, Kind::Body(body));
        if self.are_answers(&entered.path, &exits) {
            self.go_into(state, body, at);
        } else {
            self.go_on_after(&entered, exits);
        }
    }

    /// Whether all that a region returns is one of two constants.
    fn are_answers(&mut self, path: &Path, exits: &[Exit]) -> bool {
        let is_value = |walk: &Self, form: Tag, index: usize| walk.holds(form, index) == Holds::Other;
        let values = exits.iter().flat_map(|(form, registers)| (0..).zip(registers).map(move |own| (*form, own)));
        let values: Values =
            values.filter(|(form, (index, _))| is_value(self, *form, *index)).map(|(_, (_, value))| *value).collect();
        let mut members = Vec::new();
        for value in values {
            let set = self.outline(path, value);
            members.extend(self.summary.list(set));
        }
        members.sort_unstable();
        members.dedup();
        members.len() == 2 && members.iter().all(|member| self.summary.exact_word(SetId::of(*member)).is_some())
    }
}
