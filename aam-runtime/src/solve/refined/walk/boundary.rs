//! Entering another region, and leaving this one.
//!
//! A region's frames stay with its caller. It leaves when it would return to them, so each call goes on
//! only where it was made. They are published only if the region looks at them or puts them in a value.

use super::Walk;
use super::names::Definition;
use super::path::Path;
use super::states::State;
use super::value::{Value, Values};
use crate::solve::refined::regions::Kind;
use crate::solve::refined::summary::{Held, Member, MemberId, Selector, SetId, Site};
use crate::store::word::Tag;
use crate::table::Holds;

/// What a region gives its caller: a form, with its registers.
pub type Exit = (Tag, Values);

impl Walk<'_, '_> {
    /// Runs a state as a region, and goes on with each state in which that is left.
    pub fn through_region(&mut self, mut state: State, kind: Kind) {
        let exits = self.enter(&mut state, kind);
        if matches!(kind, Kind::Body(body) if body.entry.is_some()) {
            self.note_library_call(&state, !exits.is_empty());
        }
        self.go_on_after(&state, exits);
    }

    /// The state must have [entered](Self::enter) the region that has these ways out.
    pub fn go_on_after(&mut self, state: &State, exits: Vec<Exit>) {
        let label = self.summary.heap.tree.root_label();
        for (form, registers) in exits {
            self.arrive(State { form, registers, label, path: state.path.clone(), ..*state });
        }
    }

    /// Gives the ways out of the region that starts at a state, whose path it brings up to date.
    pub fn enter(&mut self, state: &mut State, kind: Kind) -> Vec<Exit> {
        let held = |(index, register): (usize, &Value)| match kind {
            Kind::Return(own, frame) if usize::from(own) == index => Held::Inline(frame),
            Kind::Pool => Held::Cell,
            _ if self.holds(state.form, index) == Holds::Frames => Held::Cell,
            _ => self.held_syntax(state.form, index, *register).unwrap_or(Held::Cell),
        };
        let fields = state.registers.iter().enumerate().map(held).collect();
        let anchor = match kind {
            Kind::Dispatch(register) => u32::from(register) + 1,
            Kind::Pool => u32::MAX,
            _ => 0,
        };
        let position = u32::MAX - u32::from(anchor > 0);
        let site = Site { position, label: state.label, anchor, context: state.time, ordinal: 0 };
        let entry = self.summary.members.intern(Member::Term { tag: state.form, site, fields });
        let (path, own) = (&mut state.path, SetId::of(entry));
        self.summary.work += 24;

        let publish = |walk: &mut Self, path: &mut Path, are_frames: bool| {
            if kind != Kind::Pool {
                return walk
                    .publish_fields(path, entry, &state.registers, |holds| (holds == Holds::Frames) == are_frames);
            }
            for (index, value) in state.registers.iter().enumerate() {
                if (walk.holds(state.form, index) == Holds::Frames) == are_frames
                    && !walk.hands_on(path, *value, entry, index)
                {
                    let set = walk.publish(path, *value);
                    walk.summary.write_later(entry, Selector::Field(index as u16), set);
                }
            }
        };
        publish(self, path, false);
        self.finish_publishing(path);
        let region = self.shared.regions.enter(self.summary, entry, kind, state.time, &path.gone);
        self.entered.push(region);
        self.walk_now(region, entry);
        if !self.load(own, Selector::ReadsFrames).is_empty() {
            self.shared.pools_with_frames.extend((kind == Kind::Pool).then_some(state.form));
            publish(self, path, true);
            self.finish_publishing(path);
            self.walk_now(region, entry);
        }
        let exits = self.load(own, Selector::Exits);
        if exits.is_empty() {
            return Vec::new();
        }
        self.forget_writes_of(path, entry);
        self.shared.regions.add_gone_at_exit(region, &mut path.gone);
        self.summary.list(exits).into_iter().filter_map(|exit| self.exit(exit, &state.registers)).collect()
    }

    fn exit(&mut self, exit: MemberId, given: &[Value]) -> Option<Exit> {
        let Member::Term { tag, fields, .. } = self.summary.members.get(exit).clone() else { return None };
        let register = |(held, index)| match held {
            Held::Passed(register) => Some(given[usize::from(register)]),
            Held::Inline(_) | Held::Cell => {
                let set = self.load(SetId::of(exit), Selector::Field(index));
                self.one_of(set)
            }
        };
        Some((tag, fields.into_iter().zip(0..).map(register).collect::<Option<Values>>()?))
    }

    /// The region is left in a state, or with the result of a function.
    pub fn leave(&mut self, form: Tag, registers: &[Value], mut path: Path) {
        let is_state = form != crate::store::word::tag::CONS;
        let held = |(index, register): (usize, &Value)| match self.names.definition(*register) {
            Some(Definition::Entry(own)) if is_state && self.is_passed(*own) => Held::Passed(*own),
            _ => self.held_syntax(form, index, *register).unwrap_or(Held::Cell),
        };
        let fields = registers.iter().enumerate().map(held).collect();
        let label = self.summary.heap.tree.root_label();
        let region = if let Kind::Part(part) = self.region.kind { part.whole } else { self.reader.region };
        let site = Site { position: u32::MAX, label, anchor: region.0 + 1, context: self.region.time, ordinal: 0 };
        let exit = self.summary.members.intern(Member::Term { tag: form, site, fields });
        self.publish_fields(&mut path, exit, registers, |_| true);
        self.finish_publishing(&mut path);
        self.store(self.entry, Selector::Exits, SetId::of(exit));
        // Each caller knows at least what all of them do.
        path.gone.remove_all(&self.region.gone_at_entry);
        if self.shared.regions.leave(region, &path.gone) {
            self.summary.touch(self.entry, Selector::Exits);
        }
    }

    /// Whether a caller gets back its own value of a register. For a plain value that would tell calls
    /// apart that a given context does not.
    fn is_passed(&self, register: u16) -> bool {
        let table = self.summary.heap.table;
        let field = &table.constructor(self.summary.members.traits(self.entry).tag).fields[usize::from(register)];
        self.shared.contexts.are_chosen() || field.holds == Holds::Frames || field.class == crate::table::Class::Inline
    }

    /// What a register may be when the region is entered.
    pub fn entry_set(&mut self, register: u16) -> SetId {
        if self.holds(self.summary.members.traits(self.entry).tag, usize::from(register)) == Holds::Frames {
            self.summary.mark(self.entry, Selector::ReadsFrames);
        }
        self.load(SetId::of(self.owner_of(register)), Selector::Field(register))
    }

    /// The member that has the cell of a register.
    pub fn owner_of(&self, register: u16) -> MemberId {
        let is_own = matches!(self.region.kind, Kind::Part(part) if part.register == register);
        if is_own { self.region.entry } else { self.entry }
    }

    /// In a coarse summary, the register of the region's first state that a value is, if the path has learnt nothing of it.
    pub fn untouched_register(&self, path: &Path, value: Value) -> Option<u16> {
        let name = self.names.opaque(value).filter(|name| self.narrowings.get(path.narrowed, *name).is_none())?;
        let Definition::Entry(register) = *self.names.get(name) else { return None };
        let form = self.summary.members.traits(self.entry).tag;
        (self.holds(form, register.into()) != Holds::Frames && self.summary.is_coarse).then_some(register)
    }

    /// Links the cell of such a register to a field, so that news of it needs no new walk. Says whether the value is one.
    pub fn hands_on(&mut self, path: &Path, value: Value, owner: MemberId, field: usize) -> bool {
        let Some(register) = self.untouched_register(path, value) else { return false };
        let from = self.summary.cell(self.owner_of(register), Selector::Field(register));
        let to = self.summary.cell(owner, Selector::Field(field as u16));
        self.summary.link(from, to);
        self.summary.settle(&[]);
        true
    }

    /// The state at which the region starts.
    pub fn first_state(&mut self) -> Option<State> {
        let Member::Term { tag: form, site, fields } = self.summary.members.get(self.entry).clone() else {
            return None;
        };
        let register = |(held, index)| match held {
            Held::Inline(member) => self.one_of(SetId::of(member)),
            Held::Cell | Held::Passed(_) => Some(Value::named(self.names.add(Definition::Entry(index)))),
        };
        let registers = fields.into_iter().zip(0..).map(register).collect::<Option<Values>>()?;
        let shared = self.region.shared_at_entry.clone();
        let path = Path { gone: self.region.gone_at_entry.clone(), shared, ..Path::default() };
        Some(State { form, registers, label: site.label, time: site.context, trail: super::calls::TrailId::NONE, path })
    }
}
