//! Calls of the table's metafunctions. They run in place for as long as each recursive call is given a
//! smaller piece of something that the walk can see. Any other call is a region.

use super::Walk;
use super::merge::Merge;
use super::path::Path;
use super::rule::{Moment, Results, Thread};
use super::states::State;
use super::value::{Seen, Value, Values};
use crate::solve::refined::regions::Kind;
use crate::store::word::Tag;
use std::rc::Rc;

/// How many levels of a recursion allocate apart.
const DISTINCT_LEVELS: u32 = 16;

struct ActiveCall {
    function: Tag,
    arguments: Values,
    level: u32,
    outer: ActiveCalls,
}

/// The latest call of each recursive function that is under way.
#[derive(Clone, Default)]
pub struct ActiveCalls(Option<Rc<ActiveCall>>);

impl ActiveCalls {
    fn iter(&self) -> impl Iterator<Item = &ActiveCall> {
        std::iter::successors(self.0.as_deref(), |call| call.outer.0.as_deref())
    }

    fn without(&self, function: Tag) -> ActiveCalls {
        match self.0.as_deref() {
            Some(call) if call.function == function => call.outer.clone(),
            Some(call) if self.iter().any(|own| own.function == function) => {
                let outer = call.outer.without(function);
                ActiveCalls(Some(Rc::new(ActiveCall { arguments: call.arguments.clone(), outer, ..*call })))
            }
            _ => self.clone(),
        }
    }
}

impl Walk<'_, '_> {
    /// The calls under way, and the moment, with one more; nothing if it must not run in place.
    fn in_place(&mut self, this: &Thread, function: Tag, arguments: &Values) -> Option<(ActiveCalls, Moment)> {
        let mut at = Moment { before: this.at.time, ..this.at };
        if !self.shared.is_recursive[usize::from(function)] {
            return Some((this.calls.clone(), at));
        }
        let level = match this.calls.iter().find(|call| call.function == function) {
            Some(call) => {
                let shrinks = call.arguments.iter().zip(arguments).any(|(old, new)| self.is_smaller(*new, *old));
                (shrinks && call.level as usize <= self.summary.heap.tree.nodes.len()).then_some(call.level + 1)?
            }
            None => 0,
        };
        at.ordinal = at.ordinal.max(level.min(DISTINCT_LEVELS) as u8);
        let call = ActiveCall {
            function,
            arguments: Values::from_slice(arguments),
            level,
            outer: this.calls.without(function),
        };
        Some((ActiveCalls(Some(Rc::new(call))), at))
    }

    fn is_smaller(&self, new: Value, old: Value) -> bool {
        match (new.seen(), old.seen()) {
            (Seen::Known(_), Seen::Known(whole)) => new != old && self.summary.heap.is_static(whole),
            (Seen::Known(_), Seen::Named(_)) => self.names.built(old).is_some(),
            (Seen::Named(part), Seen::Named(whole)) => part < whole && self.names.built(old).is_some(),
            (Seen::Named(_), Seen::Known(_)) => false,
        }
    }

    pub fn call_function(&mut self, this: &mut Thread, function: Tag, arguments: &Values) -> Option<Value> {
        let (mut results, path) = (Results::new(), std::mem::take(&mut this.path));
        let has_room = !self.shared.is_recursive[usize::from(function)] || self.shared.has_stack_room();
        match self.in_place(this, function, arguments).filter(|_| has_room) {
            Some((calls, at)) => {
                let (slots, next) = (self.new_slots(arguments), self.summary.heap.layout(function).entry);
                self.shared.nesting += 1;
                crate::with_stack(|| self.execute(Thread { slots, next, at, path, calls }, &mut results));
                self.shared.nesting -= 1;
            }
            None => self.function_region(function, arguments, &this.at, path, &mut results),
        }
        let results = self.merge_results(results);
        self.each(this, results)
    }

    /// Gives nothing if the thread does not go on as the call.
    pub fn tail_call(
        &mut self,
        this: &mut Thread,
        function: Tag,
        arguments: &Values,
        results: &mut Results,
    ) -> Option<()> {
        let Some(call) = self.in_place(this, function, arguments) else {
            self.function_region(function, arguments, &this.at, std::mem::take(&mut this.path), results);
            return None;
        };
        (this.calls, this.at) = call;
        this.slots.clear();
        this.slots.extend_from_slice(arguments);
        this.next = self.summary.heap.layout(function).entry;
        Some(())
    }

    fn function_region(&mut self, form: Tag, arguments: &Values, at: &Moment, path: Path, results: &mut Results) {
        let mut state =
            State { form, registers: arguments.clone(), label: at.label, time: at.time, trail: at.trail, path };
        let exits = self.enter(&mut state, Kind::Function);
        results.extend(exits.into_iter().map(|(_, result)| (result[0], state.path.clone())));
    }

    /// One result for each shape, so that the ways through a rule do not multiply with its calls.
    pub fn merge_results(&mut self, results: Results) -> Results {
        if results.len() < 2 {
            return results;
        }
        let mut merged = Results::with_capacity(results.len());
        for (value, path) in results {
            let shape = self.shape(value);
            self.summary.work += merged.len() as u64 / 2;
            let Some(earlier) = merged.iter_mut().find(|(earlier, _)| self.shape(*earlier) == shape) else {
                merged.push((value, path));
                continue;
            };
            let mut merge = Merge::new([std::mem::take(&mut earlier.1), path], None);
            let (values, path, _) = self.merge(&mut merge, [&[earlier.0], &[value]]);
            *earlier = (values[0], path);
        }
        merged
    }
}
