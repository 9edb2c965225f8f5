//! Values with names.
//!
//! Each value that a walk meets gets a name, which frames, bindings and arguments then carry. A name
//! stands for one value of a run, so whatever a path learns of it holds wherever the name has gone.

use super::Walk;
use super::calls::TrailId;
use super::maps::Map;
use super::path::{Branch, Path};
use super::room::empty;
use super::value::{NameId, Seen, Value, Values};
use crate::solve::refined::planted::Flaw;
use crate::solve::refined::summary::{Member, MemberId, Selector, SetId, Site};
use crate::step::clock::TimeId;
use crate::store::word::{Tag, tag};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A term that the walk has built, and whose fields it therefore knows by name.
pub struct Built {
    pub tag: Tag,
    pub site: Site,
    pub trail: TrailId,
    pub fields: Values,
    /// Hashes of its site and its syntax, and of that with the frames under it.
    pub own_shape: u64,
    pub shape: u64,
    /// How many frames it is.
    pub height: u32,
}

/// Bindings of consecutive keys. A variable that may be assigned is bound to its address.
#[derive(Clone)]
pub struct Rib {
    pub site: Site,
    pub first_key: u32,
    pub values: Values,
    pub outer: Value,
    pub skip: Skip,
}

/// A short cut past some ribs, starting with its own. Their lengths are as in a skew binary number.
#[derive(Clone, Copy)]
pub struct Skip {
    pub to: Value,
    ribs: u32,
    /// The least key that they bind, and one more than the greatest.
    pub keys: (u32, u32),
}

/// The value that a name had on one of two paths that met.
pub struct Case {
    pub value: Value,
    pub set: SetId,
    pub branch: Rc<Branch>,
}

#[derive(Clone)]
pub enum Definition {
    OneOf(SetId),
    /// An integer that is `base + offset`.
    Sum {
        set: SetId,
        base: NameId,
        offset: i64,
    },
    /// If only one case turns out to be possible, all that its path knew is known again.
    Either {
        set: SetId,
        cases: Rc<[Case; 2]>,
    },
    /// A register of the state at which the region was entered.
    Entry(u16),
    /// `seen` is the last set of the parent, with what was loaded from it.
    Part {
        parent: NameId,
        selector: Selector,
        depth: u8,
        seen: (SetId, SetId),
    },
    Built(Rc<Built>),
    Rib(Rc<Rib>),
    /// An address that the walk has allocated.
    Address {
        member: MemberId,
        length: Option<Value>,
    },
}

#[derive(Default)]
pub struct Names {
    definitions: Vec<Definition>,
    /// For each name, the set that it was last found to have, and with which narrowings.
    last_sets: Vec<Option<(Map, SetId)>>,
    /// The parts that cannot change, which therefore have one name.
    parts: FxHashMap<(NameId, Selector), NameId>,
    /// The variables that have been looked up in each environment from outside the region.
    pub variables: FxHashMap<NameId, Vec<(u32, NameId)>>,
}

/// How far a part remembers what it is part of.
const DEEPEST_PART: u8 = 10;
/// What is learnt of a part filters what it is part of, if that has no more members than this.
const MOST_FILTERED: usize = 256;
const LONGEST_INFERENCE: u8 = 24;

impl Names {
    pub fn add(&mut self, definition: Definition) -> NameId {
        self.definitions.push(definition);
        self.last_sets.push(None);
        NameId(self.definitions.len() as u32 - 1)
    }

    pub fn add_rib(&mut self, site: Site, first_key: u32, values: Values, outer: Value) -> Value {
        let mut skip = Skip { to: outer, ribs: 1, keys: (first_key, first_key + values.len() as u32) };
        if let Some(near) = self.rib(outer).map(|rib| rib.skip)
            && let Some(far) = self.rib(near.to).map(|rib| rib.skip).filter(|far| far.ribs == near.ribs)
        {
            let keys = (skip.keys.0.min(near.keys.0).min(far.keys.0), skip.keys.1.max(near.keys.1).max(far.keys.1));
            skip = Skip { to: far.to, ribs: 1 + near.ribs + far.ribs, keys };
        }
        Value::named(self.add(Definition::Rib(Rc::new(Rib { site, first_key, values, outer, skip }))))
    }

    /// Gives a rib another context, which only says what it is called when it is next published.
    pub fn move_rib(&mut self, name: NameId, context: TimeId) {
        if let Definition::Rib(rib) = &mut self.definitions[name.0 as usize] {
            Rc::make_mut(rib).site.context = context;
        }
    }

    /// The name that the next definition will get.
    pub fn next(&self) -> NameId {
        NameId(self.definitions.len() as u32)
    }

    #[inline]
    pub fn get(&self, name: NameId) -> &Definition {
        &self.definitions[name.0 as usize]
    }

    pub fn redefine(&mut self, name: NameId, definition: Definition) {
        self.definitions[name.0 as usize] = definition;
    }

    #[inline]
    pub fn definition(&self, value: Value) -> Option<&Definition> {
        if let Seen::Named(name) = value.seen() { Some(self.get(name)) } else { None }
    }

    #[inline]
    pub fn built(&self, value: Value) -> Option<&Rc<Built>> {
        if let Some(Definition::Built(built)) = self.definition(value) { Some(built) } else { None }
    }

    #[inline]
    pub fn rib(&self, value: Value) -> Option<&Rc<Rib>> {
        if let Some(Definition::Rib(rib)) = self.definition(value) { Some(rib) } else { None }
    }

    /// The name of a value that is known only by its set.
    #[inline]
    pub fn opaque(&self, value: Value) -> Option<NameId> {
        let Seen::Named(name) = value.seen() else { return None };
        (!matches!(self.get(name), Definition::Built(_) | Definition::Rib(_) | Definition::Address { .. }))
            .then_some(name)
    }

    pub fn clear(&mut self) {
        self.definitions.clear();
        self.last_sets.clear();
        empty(&mut self.parts);
        empty(&mut self.variables);
    }

    pub fn bytes(&self) -> usize {
        self.definitions.len() * 128 + self.parts.len() * 24
    }
}

impl Walk<'_, '_> {
    /// A new name for any member of a set; nothing if it has none.
    pub fn one_of(&mut self, set: SetId) -> Option<Value> {
        match self.summary.exact_word(set) {
            Some(word) => Some(Value::known(word)),
            None => (!set.is_empty()).then(|| Value::named(self.names.add(Definition::OneOf(set)))),
        }
    }

    /// What a name may be on a path. Of a term or an environment that the walk has built, it gives only the tag.
    #[inline]
    pub fn set_of_name(&mut self, path: &Path, name: NameId) -> SetId {
        match self.names.last_sets[name.0 as usize] {
            // If the summary has grown since, this region is stale and will be walked again.
            Some((narrowed, set)) if narrowed == path.narrowed => set,
            _ => self.find_set(path, name),
        }
    }

    #[inline(never)]
    fn find_set(&mut self, path: &Path, name: NameId) -> SetId {
        let narrowed = self.narrowings.get(path.narrowed, name);
        let set = match *self.names.get(name) {
            Definition::OneOf(set) | Definition::Sum { set, .. } | Definition::Either { set, .. } => {
                narrowed.unwrap_or(set)
            }
            Definition::Entry(register) => narrowed.unwrap_or_else(|| self.entry_set(register)),
            Definition::Part { parent, selector, depth, mut seen } => {
                let whole = self.set_of_name(path, parent);
                if whole != seen.0 {
                    seen = (whole, self.load(whole, selector));
                    self.names.redefine(name, Definition::Part { parent, selector, depth, seen });
                }
                narrowed.map_or(seen.1, |narrowed| self.summary.meet(narrowed, seen.1))
            }
            Definition::Built(ref built) => SetId::of(self.summary.members.intern(Member::Crowd(built.tag))),
            Definition::Rib(_) => SetId::of(self.summary.members.intern(Member::Crowd(tag::RIB))),
            Definition::Address { member, .. } => SetId::of(member),
        };
        self.names.last_sets[name.0 as usize] = Some((path.narrowed, set));
        set
    }

    pub fn set_of(&mut self, path: &Path, value: Value) -> SetId {
        match value.seen() {
            Seen::Known(word) => self.summary.set_of_word(word),
            Seen::Named(name) => self.set_of_name(path, name),
        }
    }

    /// The value as a word, if the path knows which it is; nothing if it can be none.
    pub fn resolved(&mut self, path: &Path, value: Value) -> Option<Value> {
        let Some(name) = self.names.opaque(value) else { return Some(value) };
        let set = self.set_of_name(path, name);
        (!set.is_empty()).then(|| self.summary.exact_word(set).map_or(value, Value::known))
    }

    /// A part that never changes: a field, a variable or a length.
    pub fn part(&mut self, path: &Path, parent: NameId, selector: Selector) -> Option<Value> {
        let name = self.names.parts.get(&(parent, selector)).copied().unwrap_or_else(|| {
            let name = self.new_part(parent, selector);
            self.names.parts.insert((parent, selector), name);
            if let Selector::Variable(key) = selector {
                self.names.variables.entry(parent).or_default().push((key, name));
            }
            name
        });
        self.resolved(path, Value::named(name))
    }

    /// A new name for what a selector gives now.
    pub fn new_part(&mut self, parent: NameId, selector: Selector) -> NameId {
        let depth = if let Definition::Part { depth, .. } = self.names.get(parent) { depth + 1 } else { 0 };
        self.names.add(Definition::Part { parent, selector, depth, seen: (SetId::EMPTY, SetId::EMPTY) })
    }

    /// What an address holds now. A long chain of parts starts anew here, so that none takes long to follow.
    pub fn content(&mut self, path: &Path, address: NameId, selector: Selector) -> Option<Value> {
        let part = self.new_part(address, selector);
        if matches!(self.names.get(part), Definition::Part { depth: DEEPEST_PART.., .. }) {
            let set = self.set_of_name(path, part);
            return self.one_of(set);
        }
        self.resolved(path, Value::named(part))
    }

    /// Whether a chain of parts is too long to go on with.
    pub fn is_deep(&self, name: NameId) -> bool {
        matches!(self.names.get(name), Definition::Part { depth, .. } if *depth >= 4 * DEEPEST_PART)
    }

    /// The path learns that a value is in `set`, which is within what it knew. It gives nothing if that
    /// cannot be.
    #[must_use]
    pub fn narrow(&mut self, path: &mut Path, value: Value, set: SetId) -> Option<()> {
        match self.names.opaque(value) {
            _ if set.is_empty() => None,
            Some(name) => self.infer(path, name, set, LONGEST_INFERENCE),
            None => Some(()),
        }
    }

    fn infer(&mut self, path: &mut Path, name: NameId, set: SetId, steps: u8) -> Option<()> {
        self.summary.work += 2;
        self.narrowings.set(&mut path.narrowed, name, Some(set));
        match self.names.get(name).clone() {
            _ if steps == 0 => Some(()),
            Definition::Part { parent, selector, .. } => {
                let whole = self.set_of_name(path, parent);
                if !(2..=MOST_FILTERED).contains(&self.summary.count(whole)) {
                    return Some(());
                }
                let reader = self.reader;
                let kept = self.summary.filter(whole, |summary, member| {
                    let part = summary.load(SetId::of(member), selector, reader);
                    !summary.meet(set, part).is_empty()
                });
                (!kept.is_empty()).then_some(())?;
                if kept == whole { Some(()) } else { self.infer(path, parent, kept, steps - 1) }
            }
            Definition::Either { cases, .. } => {
                let mut possible = cases.iter().filter(|case| !self.summary.meet(set, case.set).is_empty());
                let (Some(case), None) = (possible.next(), possible.next().filter(|_| !Flaw::FirstCase.is_planted()))
                else {
                    return Some(());
                };
                self.take_up(path, &case.branch)?;
                let Some(own) = self.names.opaque(case.value) else { return Some(()) };
                let known = self.set_of_name(path, own);
                match self.summary.meet(set, known) {
                    SetId::EMPTY => None,
                    kept if kept == known => Some(()),
                    kept => self.infer(path, own, kept, steps - 1),
                }
            }
            _ => Some(()),
        }
    }

    /// The path turns out to have come through a branch.
    fn take_up(&mut self, path: &mut Path, branch: &Branch) -> Option<()> {
        self.summary.work += branch.narrowed.len() as u64;
        for (name, set) in &branch.narrowed {
            let known = self.narrowings.get(path.narrowed, *name);
            let kept = known.map_or(*set, |known| self.summary.meet(known, *set));
            (!kept.is_empty()).then_some(())?;
            if Some(kept) != known {
                self.narrowings.set(&mut path.narrowed, *name, Some(kept));
            }
        }
        branch.answers.iter().for_each(|answer| path.answers.add(*answer));
        branch.bounds.iter().for_each(|bound| path.bounds.add(*bound));
        Some(())
    }
}
