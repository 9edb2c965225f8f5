//! Building terms and frames, and looking inside them.

use super::Walk;
use super::calls::TrailId;
use super::dispatch::most_ways;
use super::names::{Built, Definition};
use super::path::Path;
use super::rule::Thread;
use super::value::{NameId, Seen, Value, Values};
use crate::solve::refined::summary::{Held, Member, MemberId, Selector, SetId, Site};
use crate::store::word::{Tag, Word, tag};
use crate::table::{Arm, Holds};
use rustc_hash::FxHasher;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// Code that is entered with no call can stack its frames in every order.
const MOST_STACKS: usize = 4;

impl Walk<'_, '_> {
    pub fn holds(&self, tag: Tag, index: usize) -> Holds {
        self.summary.heap.table.constructor(tag).fields.get(index).map_or(Holds::Other, |field| field.holds)
    }

    pub fn build(&mut self, tag: Tag, site: Site, trail: TrailId, fields: Values) -> Value {
        let (mut own, mut below, mut height) = (FxHasher::default(), FxHasher::default(), 0);
        (tag, site, trail).hash(&mut own);
        let is_frame = self.summary.heap.layout(tag).is_frame;
        for (index, field) in fields.iter().enumerate() {
            match (self.holds(tag, index), field.seen()) {
                (Holds::Syntax, Seen::Known(syntax)) => syntax.hash(&mut own),
                (Holds::Frames, _) if is_frame => {
                    self.stack_shape(*field).hash(&mut below);
                    height = height.max(self.height(*field));
                }
                _ => {}
            }
        }
        let own_shape = own.finish();
        own_shape.hash(&mut below);
        let height = height + u32::from(is_frame);
        let built = Built { tag, site, trail, fields, own_shape, shape: below.finish(), height };
        Value::named(self.names.add(Definition::Built(Rc::new(built))))
    }

    /// Equal for two stacks that have the same frames, but for the values in them.
    pub fn stack_shape(&self, frames: Value) -> u64 {
        match (frames.seen(), self.names.definition(frames)) {
            (Seen::Known(word), _) => u64::from(word.tag()) << 1,
            (_, Some(Definition::Built(built))) => built.shape,
            (_, Some(Definition::Entry(register))) => u64::from(*register) << 1 | 1,
            _ => u64::MAX,
        }
    }

    pub fn height(&self, frames: Value) -> u32 {
        self.names.built(frames).map_or(0, |built| built.height)
    }

    pub fn make(&mut self, this: &mut Thread, tag: Tag, fields: Values, is_stamped: bool) -> Value {
        let mut site = self.site(this);
        if is_stamped {
            // Popping the frame takes up this time again.
            site.context = this.at.before;
        }
        let term = self.build(tag, site, this.at.trail, fields);
        if !self.repeats(term) {
            return term;
        }
        // The stack grows without a call, so the rest of it goes to the summary.
        let mut fields = self.names.built(term).map(|built| built.fields.clone()).unwrap_or_default();
        for (index, field) in fields.iter_mut().enumerate() {
            if self.holds(tag, index) == Holds::Frames {
                let set = self.publish(&mut this.path, *field);
                *field = self.one_of(set).unwrap_or(*field);
            }
        }
        self.build(tag, site, this.at.trail, fields)
    }

    /// Whether a frame has its like below it, or has been on many other stacks.
    fn repeats(&mut self, frame: Value) -> bool {
        let Some(top) = self.names.built(frame).filter(|built| built.height > 0) else { return false };
        let stacks = self.pushed.entry(top.own_shape).or_default();
        if !stacks.contains(&top.shape) {
            if stacks.len() == MOST_STACKS {
                return true;
            }
            stacks.push(top.shape);
        }
        if stacks.len() == 1 {
            return false;
        }
        let names = &self.names;
        let below = |built: &&Rc<Built>| {
            let frames = built.fields.iter().filter_map(|field| names.built(*field));
            frames.into_iter().find(|below| below.height > 0 && below.height + 1 == built.height)
        };
        self.summary.work += u64::from(top.height) / 4;
        std::iter::successors(Some(top), below).skip(1).any(|below| below.own_shape == top.own_shape)
    }

    pub fn field(&mut self, this: &mut Thread, of: Value, index: u16) -> Option<Value> {
        let position = usize::from(index);
        let (tag, field) = match (of.seen(), self.names.built(of)) {
            (Seen::Known(word), _) => return Some(Value::known(self.summary.heap.field(word, position))),
            (_, Some(built)) => (built.tag, built.fields[position]),
            (Seen::Named(name), None) => {
                let whole = self.set_of_name(&this.path, name);
                let tag = self.summary.members.traits(self.summary.first(whole)?).tag;
                let is_code = tag != tag::CONS && self.holds(tag, position) == Holds::Syntax;
                let set = if is_code { self.summary.with_code_apart(whole, self.reader) } else { whole };
                if is_code && self.summary.count(set) > 1 {
                    let groups = self.by_syntax(set, index);
                    if groups.len() > 1 {
                        if groups.len() > most_ways() {
                            self.note_many_ways(of);
                        }
                        this.at.ways = this.at.ways.max(groups.len() as u32);
                        self.retry_with(this, of, groups.iter().copied());
                        return None;
                    }
                }
                (tag, self.field_of_name(&this.path, name, index)?)
            }
        };
        if self.holds(tag, position) == Holds::Env
            && !self.summary.heap.layout(tag).is_frame
            && let Seen::Named(closure) = of.seen()
        {
            this.at.closure = Some(closure);
        }
        Some(field)
    }

    pub fn field_of_name(&mut self, path: &Path, name: NameId, index: u16) -> Option<Value> {
        if !self.is_deep(name) {
            return self.part(path, name, Selector::Field(index));
        }
        let set = self.set_of_name(path, name);
        let fields = self.load(set, Selector::Field(index));
        self.one_of(fields)
    }

    /// The members of a set, in groups that have the same syntax in one field.
    fn by_syntax(&mut self, set: SetId, index: u16) -> Rc<[SetId]> {
        if let Some(groups) = self.shared.by_syntax.get(&(set, index)) {
            return groups.clone();
        }
        let groups: Rc<[SetId]> = self
            .summary
            .group_by(set, |members, member| match members.get(member) {
                Member::Term { fields, .. } => match fields.get(usize::from(index)) {
                    Some(Held::Inline(syntax)) => Some(*syntax),
                    _ => None,
                },
                _ => Some(member),
            })
            .into_iter()
            .map(|(_, group)| group)
            .collect();
        self.shared.by_syntax.insert((set, index), groups.clone());
        groups
    }

    /// The one member of an opaque value, once the thread has chosen it.
    fn chosen_member(&mut self, this: &Thread, value: Value) -> Option<MemberId> {
        let set = self.set_of(&this.path, value);
        if set.only().is_none() {
            self.retry_with(this, value, self.summary.list(set).into_iter().map(SetId::of));
        }
        set.only()
    }

    pub fn with(&mut self, this: &mut Thread, of: Value, index: u16, value: Value) -> Option<Value> {
        let own = self.site(this);
        let (tag, site, trail, mut fields) = match (of.seen(), self.names.built(of)) {
            (_, Some(built)) => (built.tag, built.site, built.trail, built.fields.clone()),
            (Seen::Named(name), None) => {
                let member = self.chosen_member(this, of)?;
                let (tag, site) = (self.summary.members.traits(member).tag, self.summary.members.site(member));
                let indices = 0..self.summary.heap.layout(tag).fields;
                let fields = indices.map(|index| self.field_of_name(&this.path, name, index)).collect::<Option<_>>()?;
                (tag, site.unwrap_or(own), TrailId::NONE, fields)
            }
            (Seen::Known(_), None) => return self.give_up(),
        };
        fields[usize::from(index)] = value;
        Some(self.build(tag, Site { position: own.position, anchor: own.label.0, ..site }, trail, fields))
    }

    /// Takes up the label and the time at which a frame was pushed.
    pub fn resume(&mut self, this: &mut Thread, frame: Value) -> Option<()> {
        let (tag, site, trail) = match (frame.seen(), self.names.built(frame)) {
            (Seen::Known(_), _) => return Some(()),
            (_, Some(built)) => (built.tag, Some(built.site), built.trail),
            (_, None) => {
                let member = self.chosen_member(this, frame)?;
                (self.summary.members.traits(member).tag, self.summary.members.site(member), TrailId::NONE)
            }
        };
        if let Some(Site { label, context, .. }) = site.filter(|_| self.summary.heap.layout(tag).is_stamped) {
            let at = &mut this.at;
            (at.label, at.anchor, at.before, at.time, at.trail) = (label, 0, context, context, trail);
        }
        Some(())
    }

    pub fn switch(&mut self, this: &mut Thread, on: Value, arms: &'static [Arm]) -> Option<()> {
        let tag = match (on.seen(), self.names.definition(on)) {
            (Seen::Known(word), _) => word.tag(),
            (_, Some(Definition::Built(built))) => built.tag,
            _ => {
                let set = self.set_of(&this.path, on);
                match set.only() {
                    Some(member) => self.summary.members.traits(member).tag,
                    None => return self.split(this, on, set, arms),
                }
            }
        };
        this.next = Arm::find(arms, tag)?.target;
        Some(())
    }

    /// Takes each arm with the members that lead to it.
    fn split(&mut self, this: &mut Thread, on: Value, set: SetId, arms: &'static [Arm]) -> Option<()> {
        let summary = &mut *self.summary;
        let groups = self.shared.by_arm.entry((set, this.position())).or_insert_with(|| {
            let target = |tag| Arm::find(arms, tag).map(|arm| arm.target);
            let groups = summary.group_by(set, |members, member| target(members.traits(member).tag));
            groups.into_iter().filter_map(|(target, group)| Some((target?, group))).collect()
        });
        let groups = groups.clone();
        let ((last_target, last), others) = groups.split_last()?;
        for (target, group) in others {
            let mut path = this.path.clone();
            if self.narrow(&mut path, on, *group).is_some() {
                self.fork(this, path, *target);
            }
        }
        this.next = *last_target;
        if *last == set { Some(()) } else { self.narrow(&mut this.path, on, *last) }
    }

    /// Which of these ways a value may go, each with the path that knows it did.
    pub fn cases(&mut self, path: &Path, value: Value, word: Word) -> [Option<Path>; 2] {
        let set = self.set_of(path, value);
        let own = self.summary.members.word(self.summary.heap, word);
        [true, false].map(|is_word| {
            let subset = self.summary.filter(set, |_, member| (member == own) == is_word);
            let mut path = path.clone();
            (subset == set && !set.is_empty() || self.narrow(&mut path, value, subset).is_some()).then_some(path)
        })
    }

    /// Takes a mark of absence out of a value. It gives what is left, and whether the mark was there.
    pub fn without(&mut self, path: &mut Path, value: Value, mark: Word) -> (Option<Value>, bool) {
        let Some(name) = self.names.opaque(value) else {
            let is_mark = value == Value::known(mark);
            return ((!is_mark).then_some(value), is_mark);
        };
        let set = self.set_of_name(path, name);
        let own = self.summary.members.word(self.summary.heap, mark);
        if !self.summary.has(set, own) {
            return ((!set.is_empty()).then_some(value), false);
        }
        let rest = self.summary.filter(set, |_, member| member != own);
        (self.narrow(path, value, rest).and_then(|()| self.resolved(path, value)), true)
    }
}
