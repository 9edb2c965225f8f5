//! Expressions that fail whenever one call reaches them. That is evidence of a mistake, and no proof: the call
//! itself may never be made.

use super::Walk;
use super::calls::TrailId;
use super::rule::Moment;
use super::states::State;
use super::value::Values;
use crate::solve::refined::regions::Kind;
use crate::step::clock::TimeId;
use crate::store::tree::Label;
use crate::table::Control;
use rustc_hash::FxHashSet;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Doom {
    pub at: Label,
    /// The last call that led there, if calls are told apart.
    pub call: Option<Label>,
}

/// An expression of the program, under the program's calls that the walk has gone into.
type Place = (Label, TrailId);

#[derive(Default)]
pub struct Fates {
    failed: Vec<Place>,
    /// It has repeats. Few walks fail anywhere, so it is seldom searched.
    done: Vec<Place>,
}

impl Fates {
    fn note_done(&mut self, place: Place) {
        if self.done.last() != Some(&place) {
            self.done.push(place);
        }
    }

    pub fn clear(&mut self) {
        self.failed.clear();
        self.done.clear();
    }
}

impl Walk<'_, '_> {
    fn place_in_program(&self, label: Label, time: TimeId, trail: TrailId) -> Place {
        (self.shared.contexts.clock.blame(label, time), self.trails.of_program(trail))
    }

    pub fn note_failure(&mut self, at: &Moment) {
        self.fates.failed.push(self.place_in_program(at.label, at.time, at.trail));
    }

    pub fn note_done(&mut self, label: Label, time: TimeId, trail: TrailId) {
        self.fates.note_done(self.place_in_program(label, time, trail));
    }

    /// The errors of a library's region are those of its entry.
    pub fn note_library_call(&mut self, state: &State, returns: bool) {
        let place = self.place_in_program(state.label, state.time, state.trail);
        if returns { self.fates.note_done(place) } else { self.fates.failed.push(place) }
    }

    /// Notes whether a step leaves the expression of the program that answers for it. It says whether the step
    /// only returns to a frame which its own expression has pushed.
    pub fn note_progress(
        &mut self,
        control: Control,
        registers: &Values,
        evaluated: Option<Label>,
        at: &Moment,
    ) -> bool {
        let (tree, place) = (&self.summary.heap.tree, self.place_in_program(at.label, at.time, at.trail));
        let finishes = self.shared.notes.finishes(at.rule);
        let frame = if let Control::Returns(register) = control { self.names.built(registers[register]) } else { None };
        let stays = frame.is_some_and(|frame| (frame.site.label, frame.trail) == (at.label, at.trail));
        let is_done = match (control, frame) {
            (Control::Returns(_), Some(frame)) => {
                !stays && frame.site.label != place.0 && !tree.is_library(frame.site.label)
            }
            (Control::Returns(_), None) => true,
            (Control::Evaluates(_), _) => {
                evaluated.is_none_or(|next| !tree.is_library(next) && next != at.label)
                    && (finishes || at.label != place.0)
            }
            (Control::Carries, _) => finishes && at.label == place.0,
        };
        if is_done {
            self.fates.note_done(place);
        }
        stays
    }

    /// A region of any other kind sees only some of the ways through its expression.
    pub fn dooms(&mut self) -> Rc<[Doom]> {
        let is_whole = match self.region.kind {
            Kind::Body(body) => body.entry.is_none(),
            kind => kind == Kind::Outermost,
        };
        if !is_whole || self.fates.failed.is_empty() {
            return Rc::default();
        }
        let mut failed: FxHashSet<Place> = self.fates.failed.iter().copied().collect();
        self.fates.done.iter().for_each(|place| _ = failed.remove(place));
        let entered_by = self.shared.contexts.clock.times[self.region.time.index()].calls.first().copied().flatten();
        failed.into_iter().map(|(at, trail)| Doom { at, call: self.trails.site(trail).or(entered_by) }).collect()
    }
}
