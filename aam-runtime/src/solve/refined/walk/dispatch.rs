//! A state that may run any of many pieces of code is a region, with a part for each piece.
//!
//! The parts share the region's cells. So news of one callee has only its own part walked again, and not the
//! caller with all the others.

use super::Walk;
use super::states::State;
use super::value::Value;
use crate::solve::refined::planted::threshold;
use crate::solve::refined::regions::{Kind, Part};
use crate::solve::refined::summary::{Held, Member, Selector};
use crate::table::Control;

/// The most pieces of code among which a walk chooses by itself.
pub fn most_ways() -> usize {
    threshold(12, 1)
}

impl Walk<'_, '_> {
    /// A rule has found many pieces of code in a value. If that is a register, its state is split from now on.
    pub fn note_many_ways(&mut self, value: Value) {
        if let Some((form, label, registers)) = &self.running
            && self.summary.heap.layout(*form).control == Control::Carries
            && let Some(register) = registers.iter().position(|own| *own == value)
        {
            self.shared.dispatched.insert((*form, *label), register as u16);
        }
    }

    /// The register by which a state is to be split.
    pub fn dispatched(&mut self, state: &State) -> Option<u16> {
        (self.summary.heap.layout(state.form).control == Control::Carries).then_some(())?;
        let register = *self.shared.dispatched.get(&(state.form, state.label))?;
        let set = self.set_of(&state.path, state.registers[usize::from(register)]);
        let set = self.summary.with_code_apart(set, self.reader);
        (self.summary.count(set) > most_ways()).then_some(register)
    }

    pub fn dispatch(&mut self, mut state: State, register: u16) {
        self.note_done(state.label, state.time, state.trail);
        state.time = self.shared.contexts.of_dispatch(state.label, state.time);
        self.through_region(state, Kind::Dispatch(register));
    }

    /// The walk of such a region only hands out the register's members.
    pub fn hand_out(&mut self, register: u16) {
        let Member::Term { tag, site, fields } = self.summary.members.get(self.entry).clone() else { return };
        let all = self.entry_set(register);
        let all = self.summary.with_code_apart(all, self.reader);
        let groups = self.summary.group_by(all, |members, member| match members.get(member) {
            Member::Term { fields, .. } => fields.iter().find_map(|held| match held {
                Held::Inline(code) if members.traits(*code).is_word => Some(*code),
                _ => None,
            }),
            _ => None,
        });
        for (code, group) in groups {
            let mut fields = fields.clone();
            fields.push(code.map_or(Held::Cell, Held::Inline));
            let own = self.summary.members.intern(Member::Term { tag, site, fields });
            self.store(own, Selector::Field(register), group);
            self.summary.work += 4;
            let kind = Kind::Part(Part { whole: self.reader.region, entry: self.entry, register });
            let part = self.shared.regions.enter(self.summary, own, kind, self.region.time, &self.region.gone_at_entry);
            self.entered.push(part);
            self.walk_now(part, own);
        }
    }
}
