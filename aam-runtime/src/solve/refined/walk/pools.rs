//! In a program where nearly any value may go anywhere, one region does the work of all the states of a form
//! that have very many values. It works at the label of the first, and what it finds there holds for each of them.

use super::Walk;
use super::calls::TrailId;
use super::path::Path;
use super::states::State;
use super::value::{Value, Values};

use crate::solve::refined::regions::Kind;
use crate::solve::refined::summary::{MemberId, Selector, SetId, Site};
use crate::step::clock::ORIGIN;
use crate::store::tree::Label;
use crate::store::word::tag;
use crate::table::{Control, Field, Holds};

impl Walk<'_, '_> {
    /// A state with an environment is part of its procedure, and so is never pooled.
    pub fn is_for_pool(&mut self, state: &State) -> bool {
        let (form, mut indices) = (state.form, 0..state.registers.len());
        self.shared.contexts.pools()
            && self.summary.heap.layout(form).control == Control::Carries
            && indices.clone().all(|index| !matches!(self.holds(form, index), Holds::Env | Holds::Syntax))
            && indices.any(|index| {
                self.holds(form, index) == Holds::Other && self.is_many(&state.path, state.registers[index])
            })
    }

    fn is_many(&mut self, path: &Path, value: Value) -> bool {
        if let Some(register) = self.untouched_register(path, value) {
            // Either answer is sound, so this walk need not hear of more values.
            return self.summary.has_crowd(self.summary.peek(self.owner_of(register), Selector::Field(register)));
        }
        self.names.opaque(value).is_some_and(|name| {
            let set = self.set_of_name(path, name);
            self.summary.has_crowd(set)
        })
    }

    pub fn pool(&mut self, mut state: State) {
        let own @ (label, time) = (state.label, state.time);
        self.note_done(label, time, state.trail);
        let blamed = self.shared.contexts.clock.blame(label, time);
        let first = *self.shared.pools.entry(state.form).or_insert(blamed);
        self.shared.notes.pool((label, blamed), first);
        (state.label, state.time) = (first, ORIGIN);
        for register in &mut state.registers {
            *register = self.relinked(&state.path, *register, first).unwrap_or(*register);
        }
        let mut exits = self.enter(&mut state, Kind::Pool);
        (state.label, state.time) = own;
        // Once the pool keeps frames, the return to each is a region in any case. It need not be walked here too.
        if self.shared.pools_with_frames.contains(&state.form) {
            for (form, registers) in &mut exits {
                for (index, register) in registers.iter_mut().enumerate() {
                    if self.holds(*form, index) == Holds::Frames && self.names.built(*register).is_some() {
                        let frames = self.publish(&mut state.path, *register);
                        *register = self.one_of(frames).unwrap_or(*register);
                    }
                }
            }
        }
        self.go_on_after(&state, exits);
    }

    /// The walk of the region that returns to a crowd of frames.
    pub fn resume_crowd(&mut self, state: State, register: usize, crowd: MemberId) {
        let mut frames = self.summary.with_code_apart(SetId::of(crowd), self.reader);
        let heap = &self.summary.heap;
        let has_frames = |field: &Field| heap.table.sorts[field.sort].tags.iter().any(|tag| heap.layout(*tag).is_frame);
        let mut fields = heap.table.constructor(state.form).fields.iter().enumerate();
        // Such registers are handed on by links, and lead nowhere that a region could leave for. So a return to a
        // frame that an earlier walk has made holds as it is.
        if fields.all(|(index, field)| index == register || field.holds == Holds::Other && !has_frames(field)) {
            let earlier = self.shared.resumed.insert(self.reader.region, frames).unwrap_or(SetId::EMPTY);
            frames = self.summary.difference(frames, earlier);
            self.entered.extend(self.shared.regions.enter_again(self.summary, self.reader.region).iter());
        }
        self.resume_all(state, register, frames);
    }

    /// A sequence with links that are named after their positions alone, so that the pool has few.
    fn relinked(&mut self, path: &Path, sequence: Value, label: Label) -> Option<Value> {
        self.names.built(sequence).filter(|built| built.tag == tag::CONS)?;
        let (elements, rest) = self.elements(path, sequence)?;
        Some(elements.into_iter().enumerate().rfold(rest, |rest, (index, element)| {
            let site = Site { position: u32::MAX, label, anchor: 0, context: ORIGIN, ordinal: index.min(16) as u8 };
            self.build(tag::CONS, site, TrailId::NONE, Values::from_slice(&[element, rest]))
        }))
    }
}
