//! A long program is walked in stretches, so that news for one part of it does not have all walked again.
//!
//! A stretch ends where nothing waits on the stack, so control never comes back from the next one.

use super::Walk;
use super::calls::TrailId;
use super::states::State;
use super::value::{Seen, Value};
use crate::solve::refined::planted::threshold;
use crate::solve::refined::summary::{Held, Member, Site};
use crate::table::{Control, Holds};

/// The work after which a stretch ends at the first chance.
const LONGEST_STRETCH: u64 = 120_000;
/// A rest of fewer syntax nodes is not worth what the path forgets.
const SHORTEST_REST: u64 = 100;

impl Walk<'_, '_> {
    /// Whether the next stretch starts at a state. `is_alone` says that the walk has no other to run.
    pub fn ends_stretch(&mut self, state: &State, is_alone: bool) -> bool {
        let Control::Evaluates(register) = self.summary.heap.layout(state.form).control else { return false };
        let is_fixed = |(index, register): (usize, &Value)| {
            matches!(register.seen(), Seen::Known(_))
                || !matches!(self.holds(state.form, index), Holds::Frames | Holds::Syntax)
        };
        if !self.is_outermost() || state.trail != TrailId::NONE || !state.registers.iter().enumerate().all(is_fixed) {
            return false;
        }
        let Some(label) = self.label_of(state.registers[register]) else { return false };
        let is_long =
            u64::from(label.0 - self.summary.heap.tree.node(label).first_descendant) >= threshold(SHORTEST_REST, 0);
        // Code with no call in it reads little that may grow, and keeps its addresses private best in one piece.
        if std::mem::take(&mut self.has_called)
            && is_alone
            && is_long
            && self.own_work() > threshold(LONGEST_STRETCH, 150)
        {
            self.shared.stretches.insert(label);
        }
        self.shared.stretches.contains(&label)
    }

    pub fn enter_stretch(&mut self, mut state: State) {
        let held = |(index, register): (usize, &Value)| match register.seen() {
            Seen::Known(word) if self.holds(state.form, index) == Holds::Frames => self.held_word(word),
            _ => self.held_syntax(state.form, index, *register).unwrap_or(Held::Cell),
        };
        let fields = state.registers.iter().enumerate().map(held).collect();
        let site = Site { position: u32::MAX, label: state.label, anchor: u32::MAX, context: state.time, ordinal: 0 };
        let entry = self.summary.members.intern(Member::Term { tag: state.form, site, fields });
        self.publish_fields(&mut state.path, entry, &state.registers, |_| true);
        self.finish_publishing(&mut state.path);
        self.shared.regions.enter_outermost(self.summary, entry, state.time, &state.path.gone, &state.path.shared);
    }
}
