//! Publishing: putting a value in the summary, with all that can be reached from it, as the path knows it now.
//!
//! Nothing is published until it leaves the region or its name is lost. So the summary never sees a
//! value that was overwritten before that, or one that a test had ruled out.

use super::Walk;
use super::names::Definition;
use super::path::{Custody, Path, Remembered, Source};
use super::value::{NameId, Seen, Value};
use crate::solve::refined::planted::Flaw;
use crate::solve::refined::summary::{AddressKind, Held, Member, MemberId, Selector, SetId, Site};
use crate::store::heap::live::Labels;
use crate::store::word::{Tag, Word, tag};
use crate::table::{Class, Holds};
use smallvec::SmallVec;

/// A closure copies the variables that it names from ribs up to this wide, and from this many of them.
/// The rest of its environment is published whole, and once.
const WIDEST_COPIED_RIB: usize = 16;
const MOST_COPIED_RIBS: usize = 64;

/// Something that has a member, and whose cells are still to be written.
pub enum Job {
    Term(MemberId, NameId),
    Rib(MemberId, NameId),
    Address(MemberId, NameId, Custody),
}

impl Walk<'_, '_> {
    pub fn publish(&mut self, path: &mut Path, value: Value) -> SetId {
        let set = self.abstraction(path, value);
        self.finish_publishing(path);
        set
    }

    pub fn finish_publishing(&mut self, path: &mut Path) {
        while let Some(job) = self.jobs.pop() {
            match job {
                Job::Term(member, name) => {
                    let Some(built) = self.names.built(Value::named(name)).cloned() else { continue };
                    self.publish_fields(path, member, &built.fields, |_| true);
                    self.publish_lengths(member, built.tag, &built.fields);
                }
                Job::Rib(member, name) => {
                    let Some(rib) = self.names.rib(Value::named(name)).cloned() else { continue };
                    self.publish_bindings(path, member, (rib.first_key..).zip(rib.values.iter().copied()), rib.outer);
                }
                Job::Address(member, name, custody) => self.publish_contents(path, member, name, custody),
            }
        }
    }

    /// The set of a value. It leaves jobs to fill the cells of what is new.
    pub fn abstraction(&mut self, path: &mut Path, value: Value) -> SetId {
        let (Seen::Named(name), None) = (value.seen(), self.names.opaque(value)) else {
            return self.set_of(path, value);
        };
        let (member, job) = match (self.names.get(name).clone(), self.custodies.get(path.custody, name)) {
            (_, Some(Custody::Shared(set))) => return set,
            (Definition::Built(built), _) => {
                let member = self.term_member(path, built.tag, built.site, &built.fields);
                self.note_birth(path, member, built.tag);
                (member, Job::Term(member, name))
            }
            (Definition::Rib(rib), _) => {
                let owner = self.summary.members.intern(Member::Term {
                    tag: tag::RIB,
                    site: rib.site,
                    fields: SmallVec::new(),
                });
                let keys = (rib.first_key..).take(rib.values.len()).collect();
                let member = self.summary.members.intern(Member::Env { owner, keys });
                (member, Job::Rib(member, name))
            }
            (Definition::Address { member, .. }, Some(custody)) => (member, Job::Address(member, name, custody)),
            _ => return self.set_of(path, value),
        };
        self.summary.work += 8;
        self.published += 1;
        self.custodies.set(&mut path.custody, name, Some(Custody::Shared(SetId::of(member))));
        self.jobs.push(job);
        SetId::of(member)
    }

    /// As much of a value as reports tell apart. It publishes nothing.
    pub fn outline(&mut self, path: &Path, value: Value) -> SetId {
        let Some(built) = self.names.built(value).cloned() else { return self.set_of(path, value) };
        let fields = built.fields.iter().enumerate().map(|(index, field)| match field.seen() {
            Seen::Known(code) if self.holds(built.tag, index) == Holds::Syntax => self.held_word(code),
            _ => Held::Cell,
        });
        let member =
            Member::Term { tag: built.tag, fields: fields.collect(), site: Site { position: u32::MAX, ..built.site } };
        SetId::of(self.summary.members.intern(member))
    }

    pub fn held_word(&mut self, word: Word) -> Held {
        Held::Inline(self.summary.members.word(self.summary.heap, word))
    }

    /// Syntax and sets of names are part of a member. There are finitely many of each.
    pub fn held_syntax(&mut self, tag: Tag, index: usize, value: Value) -> Option<Held> {
        let field = self.summary.heap.table.constructor(tag).fields.get(index).filter(|_| tag != tag::CONS)?;
        let Seen::Known(word) = value.seen() else { return None };
        let is_fixed = field.class == Class::Inline || field.holds == Holds::Syntax;
        (is_fixed && !self.summary.heap.is_base(word.tag())).then(|| self.held_word(word))
    }

    fn term_member(&mut self, path: &mut Path, tag: Tag, site: Site, values: &[Value]) -> MemberId {
        let mut fields = SmallVec::new();
        for (index, value) in values.iter().enumerate() {
            let held = self.held_syntax(tag, index, *value).or_else(|| match self.names.definition(*value) {
                Some(Definition::Address { .. }) if tag != tag::CONS => {
                    self.abstraction(path, *value).only().map(Held::Inline)
                }
                _ => None,
            });
            fields.push(held.unwrap_or(Held::Cell));
        }
        self.summary.members.intern(Member::Term { tag, site, fields })
    }

    /// Writes those cells of a term or a state that `is_wanted` picks. It leaves jobs.
    pub fn publish_fields(
        &mut self,
        path: &mut Path,
        owner: MemberId,
        values: &[Value],
        is_wanted: impl Fn(Holds) -> bool,
    ) {
        let Member::Term { tag, fields, .. } = self.summary.members.get(owner).clone() else { return };
        for (index, value) in values.iter().enumerate() {
            let holds = self.holds(tag, index);
            if fields[index] == Held::Cell
                && is_wanted(holds)
                && !(holds == Holds::Other && self.hands_on(path, *value, owner, index))
            {
                let set = match (holds == Holds::Env).then(|| self.scope(tag, values)).flatten() {
                    Some(scope) => self.capture(path, owner, *value, &scope),
                    None => self.abstraction(path, *value),
                };
                self.store(owner, Selector::Field(index as u16), set);
            }
        }
    }

    /// Notes, of each array in a term, which other field is its length.
    fn publish_lengths(&mut self, owner: MemberId, tag: Tag, values: &[Value]) {
        let table = self.summary.heap.table;
        if table.trusts_indices {
            return;
        }
        let fields = table.constructor(tag).fields.iter().zip(values).zip(0..);
        for ((_, value), index) in fields.filter(|((field, _), _)| field.holds == Holds::Other) {
            let length = match self.names.definition(*value) {
                Some(Definition::Address { length, .. }) => *length,
                _ => None,
            };
            let field = values.iter().position(|field| Some(*field) == length);
            let set = self.summary.set_of_word(field.map_or(Word::NOTHING, |field| Word::new(tag::RAW, field)));
            self.store(owner, Selector::LengthField(index), set);
        }
    }

    /// The parts of the program that can run in a term's environment, if that is sure.
    fn scope(&self, tag: Tag, values: &[Value]) -> Option<SmallVec<[Labels; 2]>> {
        let heap = &self.summary.heap;
        let fields = heap.table.constructor(tag).fields;
        let holding = |holds| fields.iter().zip(values).filter(move |(field, _)| field.holds == holds);
        let has_one_env = holding(Holds::Env).count() == 1 && holding(Holds::Env).all(|(field, _)| !field.many);
        (heap.table.lexical && has_one_env && holding(Holds::Syntax).next().is_some()).then_some(())?;
        let mut scope = SmallVec::new();
        for (_, syntax) in holding(Holds::Syntax) {
            let Seen::Known(syntax) = syntax.seen() else { return None };
            scope.extend(heap.extent(syntax)?);
        }
        Some(scope)
    }

    /// The environment of a term, with a cell of the term's own for each variable that the path knows better.
    fn capture(&mut self, path: &mut Path, owner: MemberId, mut env: Value, scope: &[Labels]) -> SetId {
        let tree = self.summary.heap.tree.clone();
        let is_named = |key: u32| scope.iter().any(|labels| tree.is_mentioned(key as usize, *labels));
        let mut bindings: Vec<(u32, Value)> = Vec::new();
        for _ in 0..MOST_COPIED_RIBS {
            let Some(rib) = self.names.rib(env).filter(|rib| rib.values.len() <= WIDEST_COPIED_RIB) else { break };
            bindings.extend((rib.first_key..).zip(rib.values.iter().copied()).filter(|(key, _)| is_named(*key)));
            self.summary.work += rib.values.len() as u64;
            env = rib.outer;
        }
        if let Some(variables) = self.names.opaque(env).and_then(|outer| self.names.variables.get(&outer)) {
            self.summary.work += variables.len() as u64 / 2;
            let narrowed = variables.iter().filter(|(_, name)| self.narrowings.get(path.narrowed, *name).is_some());
            bindings.extend(narrowed.filter(|(key, _)| is_named(*key)).map(|(key, name)| (*key, Value::named(*name))));
        }
        if bindings.is_empty() {
            return self.abstraction(path, env);
        }
        // The sort is stable, so the innermost binding of a key stays.
        bindings.sort_by_key(|(key, _)| *key);
        bindings.dedup_by_key(|(key, _)| *key);
        let member =
            self.summary.members.intern(Member::Env { owner, keys: bindings.iter().map(|(key, _)| *key).collect() });
        self.publish_bindings(path, member, bindings.into_iter(), env);
        SetId::of(member)
    }

    fn publish_bindings(
        &mut self,
        path: &mut Path,
        env: MemberId,
        bindings: impl Iterator<Item = (u32, Value)>,
        outer: Value,
    ) {
        for (key, value) in bindings {
            let set = self.abstraction(path, value);
            for env in [env].into_iter().chain(self.summary.every_env) {
                self.store(env, Selector::Variable(key), set);
            }
        }
        let outer = self.abstraction(path, outer);
        self.store(env, Selector::Outer, outer);
    }

    fn publish_contents(&mut self, path: &mut Path, member: MemberId, address: NameId, custody: Custody) {
        let Member::Address { kind, is_hazard, .. } = *self.summary.members.get(member) else { return };
        let is_single = self.count_as_shared(path, member);
        if Flaw::Escapes.is_planted() && matches!(custody, Custody::Holds(own) if matches!(own.seen(), Seen::Known(_)))
        {
            self.custodies.set(&mut path.custody, address, Some(custody));
        }
        if let Definition::Address { length: Some(length), .. } = *self.names.get(address) {
            let set = self.abstraction(path, length);
            self.store(member, Selector::Length, set);
        }
        let contents: SmallVec<[(Option<Selector>, Value); 1]> = match custody {
            Custody::Holds(value) => [((kind == AddressKind::Array).then_some(Selector::AnyElement), value)].into(),
            Custody::HoldsEach(array) => (0..)
                .map(|index| Some(Selector::Element(index)))
                .zip(self.arrays[array as usize].iter().copied())
                .collect(),
            Custody::HoldsEntries(entries) => return self.publish_entries(path, member, entries),
            Custody::Shared(_) => return,
        };
        for (cell, value) in contents {
            let mut set = self.abstraction(path, value);
            if !is_hazard {
                set = self.summary.filter_tags(set, |tag| tag != tag::UNSET);
            }
            [Some(Selector::Content), cell].into_iter().flatten().for_each(|cell| self.store(member, cell, set));
            if cell.is_none() && !set.is_empty() {
                let addresses = SetId::of(member);
                self.remember(
                    path,
                    Remembered { address, index: None, addresses, is_single, value, source: Source::Published },
                );
            }
        }
    }

    /// An address is single if only the outermost region shares one, and at most once. Says whether it still is.
    fn count_as_shared(&mut self, path: &mut Path, member: MemberId) -> bool {
        let bit = self.is_outermost().then(|| self.shared.singles.number(member));
        match bit {
            Some(bit) if !path.shared.has(bit) => path.shared.set(bit, true),
            _ if Flaw::AllSingle.is_planted() => {}
            _ => self.summary.mark(member, Selector::Several),
        }
        bit.is_some() && self.load(SetId::of(member), Selector::Several).is_empty()
    }
}
