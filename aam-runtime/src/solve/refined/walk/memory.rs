//! Reading and writing addresses.
//!
//! An address is private until it is [published](super::publish), and till then a write simply replaces
//! its value. A write to a shared one goes to the summary, and makes the path forget every address that
//! may be the same one.

use super::Walk;
use super::names::Definition;
use super::path::{Custody, Path, Remembered, Source};
use super::rule::Thread;
use super::value::{NameId, Seen, Value};
use crate::solve::refined::planted::Flaw;
use crate::solve::refined::summary::{ANY_ADDRESS, AddressKind, Member, MemberId, Selector, SetId, Site};
use crate::solve::space::Subject;
use crate::store::heap::Fault;
use crate::store::lattice::exact::{EQUAL, GREATER, LESS};
use crate::store::word::{Payload, Word};
use crate::table::Holds;

/// The indices below this have a cell each.
const DISTINCT_INDICES: i64 = 40;

fn constant(index: Option<Value>) -> Option<i64> {
    let Some(Seen::Known(word)) = index.map(Value::seen) else { return None };
    if let Payload::Small(index) = word.payload() { Some(index) } else { None }
}

/// The cell of an index, if it has its own.
fn own_cell(index: Option<Value>) -> Option<Selector> {
    constant(index).filter(|index| (0..DISTINCT_INDICES).contains(index)).map(|index| Selector::Element(index as u8))
}

impl Walk<'_, '_> {
    pub fn allocate(
        &mut self,
        this: &mut Thread,
        site: Site,
        kind: AddressKind,
        length: Option<Value>,
        value: Option<Value>,
    ) -> Value {
        let is_hazard = value.is_none() && self.summary.heap.table.hazards.contains(&this.position());
        let member = self.summary.members.intern(Member::Address { site, kind, is_hazard });
        let name = self.names.add(Definition::Address { member, length });
        let value = value.unwrap_or(Value::known(Word::UNSET));
        let custody = match constant(length).filter(|length| (1..=DISTINCT_INDICES).contains(length)) {
            Some(length) => self.holding_each(vec![value; length as usize]),
            None => Custody::Holds(value),
        };
        self.custodies.set(&mut this.path.custody, name, Some(custody));
        Value::named(name)
    }

    pub fn holding_each(&mut self, elements: Vec<Value>) -> Custody {
        self.summary.work += elements.len() as u64 / 4;
        self.arrays.push(elements);
        Custody::HoldsEach(self.arrays.len() as u32 - 1)
    }

    pub fn fresh(&mut self, this: &mut Thread, array: Option<(Value, Value)>) -> Option<Value> {
        let site = self.site(this);
        let Some((length, fill)) = array else {
            return Some(self.allocate(this, site, AddressKind::Scalar, None, None));
        };
        let length = self.resolved(&this.path, length)?;
        if self.sign(&this.path, length) & !(EQUAL | GREATER) != 0 {
            self.fault(Fault::Index, &this.at);
        }
        Some(self.allocate(this, site, AddressKind::Array, Some(length), Some(fill)))
    }

    /// Notes that an access may be out of range, unless the path knows better. It gives nothing if it surely is.
    fn check_range(&mut self, this: &Thread, address: NameId, index: Option<Value>) -> Option<()> {
        let table = self.summary.heap.table;
        if if index.is_some() { table.trusts_indices } else { table.hazards.is_empty() } {
            return Some(());
        }
        let addresses = self.set_of_name(&this.path, address);
        let fits = |member: MemberId| match self.summary.members.get(member) {
            Member::Address { kind, .. } => (*kind == AddressKind::Array) == index.is_some(),
            _ => false,
        };
        let all_fit = self.summary.list(addresses).into_iter().all(fits);
        let (mut sign, mut order) = (GREATER, LESS);
        if let (Some(index), true) = (index, all_fit) {
            let length = self.length(&this.path, address)?;
            (sign, order) = (self.sign(&this.path, index), self.relation(&this.path, index, length));
        }
        if !all_fit || sign & !(EQUAL | GREATER) != 0 || order != LESS {
            self.fault(Fault::Index, &this.at);
        }
        (sign != LESS && order & LESS != 0).then_some(())
    }

    fn length(&mut self, path: &Path, array: NameId) -> Option<Value> {
        match *self.names.get(array) {
            Definition::Address { length, .. } => length,
            Definition::Part { parent, selector: Selector::Field(index), .. } => {
                let owners = self.set_of_name(path, parent);
                let fields = self.load(owners, Selector::LengthField(index));
                match self.summary.exact_word(fields).filter(|field| *field != Word::NOTHING) {
                    Some(field) => self.field_of_name(path, parent, field.index() as u16),
                    None => self.part(path, array, Selector::Length),
                }
            }
            _ => self.part(path, array, Selector::Length),
        }
    }

    /// The member, if these addresses are just one location in any run.
    pub(super) fn single(&mut self, addresses: SetId) -> Option<MemberId> {
        let member = addresses
            .only()
            .filter(|member| !self.summary.is_coarse && !self.summary.members.traits(*member).is_vague)?;
        self.load(addresses, Selector::Several).is_empty().then_some(member)
    }

    pub fn read(&mut self, this: &mut Thread, address: Value, index: Option<Value>) -> Option<Value> {
        let Seen::Named(name) = address.seen() else { return None };
        let index = index.map_or(Some(None), |index| self.resolved(&this.path, index).map(Some))?;
        self.check_range(this, name, index)?;
        let value = match (self.custodies.get(this.path.custody, name), constant(index)) {
            (Some(Custody::Holds(value)), _) => value,
            (Some(Custody::HoldsEach(array)), Some(index)) => *self.arrays[array as usize].get(index as usize)?,
            _ => self.read_shared(&mut this.path, name, index)?,
        };
        let (value, may_be_unset) = self.without(&mut this.path, value, Word::UNSET);
        if may_be_unset {
            self.fault(Fault::Unset, &this.at);
        }
        value
    }

    fn read_shared(&mut self, path: &mut Path, address: NameId, index: Option<Value>) -> Option<Value> {
        self.recall(path, address, index, Source::Read, |walk, path, single| {
            match single.filter(|_| index.is_none()).and_then(|member| walk.remaining(path, member)) {
                Some(set) => walk.one_of(set),
                None => {
                    let others = if constant(index).is_some() { Selector::AnyElement } else { Selector::Content };
                    walk.content(path, address, own_cell(index).unwrap_or(others))
                }
            }
        })
    }

    /// What the path knows to be at a shared place, or else what `fetch` finds in the summary. That is told the
    /// address's member, if it is single.
    pub(super) fn recall(
        &mut self,
        path: &mut Path,
        address: NameId,
        index: Option<Value>,
        source: Source,
        fetch: impl FnOnce(&mut Self, &mut Path, Option<MemberId>) -> Option<Value>,
    ) -> Option<Value> {
        let addresses = self.publish(path, Value::named(address));
        let single = self.single(addresses);
        let is_here = |known: &&Remembered| {
            known.index == index
                && (known.address == address || single.is_some() && known.is_single && known.addresses == addresses)
        };
        if let Some(known) = path.memory.iter().rev().find(is_here) {
            return self.resolved(path, known.value);
        }
        let value = fetch(self, path, single)?;
        if self.is_worth_remembering(path, value) {
            self.remember(path, Remembered { address, index, addresses, is_single: single.is_some(), value, source });
        }
        Some(value)
    }

    /// What a single address was given is kept longest, if the summary has more than that and a first value.
    pub fn remember(&mut self, path: &mut Path, known: Remembered) {
        path.memory.make_room(|known| {
            let is_blurred = |address| self.summary.count(self.summary.peek(address, Selector::Content)) > 2;
            known.is_single && known.source != Source::Read && known.addresses.only().is_some_and(is_blurred)
        });
        path.memory.add(known);
    }

    /// Reading a constant or one procedure again tells as much.
    fn is_worth_remembering(&mut self, path: &Path, value: Value) -> bool {
        let Seen::Named(name) = value.seen() else { return false };
        let Some(member) = self.set_of_name(path, name).only() else { return true };
        let fields = self.summary.heap.table.constructor(self.summary.members.traits(member).tag).fields;
        fields.iter().all(|field| field.holds != Holds::Syntax)
    }

    /// What a single address may hold, if some of its first values are gone.
    fn remaining(&mut self, path: &Path, address: MemberId) -> Option<SetId> {
        let firsts = self.shared.singles.first_values(address).iter();
        let gone: Vec<MemberId> = firsts.filter(|(_, bit)| path.gone.has(*bit)).map(|(value, _)| *value).collect();
        (!gone.is_empty()).then(|| {
            let [all, later] = [Selector::Content, Selector::Later].map(|cell| self.load(SetId::of(address), cell));
            let left = self.summary.filter(all, |_, member| !gone.contains(&member));
            self.summary.union(left, later)
        })
    }

    pub fn write(&mut self, this: &mut Thread, address: Value, index: Option<Value>, value: Value) -> Option<()> {
        let Seen::Named(name) = address.seen() else { return None };
        let index = index.map_or(Some(None), |index| self.resolved(&this.path, index).map(Some))?;
        if index.is_some() {
            self.check_range(this, name, index)?;
        }
        let addresses = self.set_of_name(&this.path, name);
        let mut may_be_array = false;
        for member in self.summary.list(addresses) {
            match self.summary.members.get(member) {
                &Member::Address { kind: AddressKind::Variable { binder }, .. } => {
                    self.note(&this.path, Subject::Binding(binder), value);
                }
                Member::Address { kind: AddressKind::Scalar, .. } => {}
                _ => may_be_array = true,
            }
        }
        let custody = match (self.custodies.get(this.path.custody, name), constant(index)) {
            (Some(Custody::Holds(_)), _) if index.is_none() && !may_be_array => Custody::Holds(value),
            (Some(Custody::HoldsEach(array)), Some(index)) => {
                let mut elements = self.arrays[array as usize].clone();
                *elements.get_mut(index as usize)? = value;
                self.holding_each(elements)
            }
            _ => {
                self.write_shared(&mut this.path, name, index, value);
                return Some(());
            }
        };
        self.custodies.set(&mut this.path.custody, name, Some(custody));
        Some(())
    }

    fn write_shared(&mut self, path: &mut Path, address: NameId, index: Option<Value>, value: Value) {
        let [addresses, set] = [Value::named(address), value].map(|value| self.publish(path, value));
        let single = self.single(addresses);
        for member in self.summary.list(addresses) {
            let is_crowd = self.summary.members.traits(member).is_vague;
            self.store(member, Selector::Content, set);
            if index.is_some() {
                self.store(member, own_cell(index).unwrap_or(Selector::AnyElement), set);
            }
            if is_crowd
                || !self.is_outermost()
                    && self.summary.peek(member, Selector::Several).is_empty()
                    && !Flaw::RestoredByRegion.is_planted()
            {
                self.store(member, Selector::Later, set);
            }
            if self.is_outermost() && self.summary.peek(member, Selector::Several).is_empty() {
                self.note_rewritten(member, set);
            }

            for (first, bit) in self.shared.singles.first_values(member) {
                path.gone.set(
                    *bit,
                    path.gone.has(*bit)
                        && !(self.is_outermost()
                            && self.summary.has(set, *first)
                            && !Flaw::RestoredByOutermost.is_planted()),
                );
            }
        }

        if let Some(member) = single.filter(|_| index.is_none()) {
            self.replace_first_values(path, member, set);
        }
        self.note_written(
            path,
            Remembered { address, index, addresses, is_single: single.is_some(), value, source: Source::Written },
        );
    }

    /// Tells the path, and the regions that wait for this one, that a shared place has a new value.
    pub(super) fn note_written(&mut self, path: &mut Path, written: Remembered) {
        let Remembered { address, index, addresses, .. } = written;
        // No region that waits for this one can know an address that this one has allocated.
        if !self.summary.is_coarse
            && !self.is_outermost()
            && !matches!(self.names.get(address), Definition::Address { .. })
        {
            for member in self.summary.list(addresses) {
                let is_crowd = self.summary.members.traits(member).is_vague;
                self.summary.mark(member, if is_crowd { Selector::OverwrittenInCrowd } else { Selector::Overwritten });
            }
            self.store(self.entry, Selector::Writes, addresses);
            let singles = self.summary.filter(addresses, |summary, member| {
                summary.members.binder(member).is_some() && summary.peek(member, Selector::Several).is_empty()
            });
            self.store(self.entry, Selector::SingleWrites, singles);
        }
        self.forget_aliases(path, address, addresses, index);
        self.remember(path, written);
    }

    /// A single address now holds one of `set`, so what else the outermost region has put there is gone.
    fn replace_first_values(&mut self, path: &mut Path, address: MemberId, set: SetId) {
        let cells = [Selector::Content, Selector::Later, Selector::Rewritten];
        let [all, later, rewritten] = cells.map(|cell| self.summary.peek(address, cell));
        for first in self.summary.list(all) {
            let is_replaced = !self.summary.members.traits(first).is_vague
                && !self.summary.has(later, first)
                && self.summary.meet(SetId::of(first), set).is_empty();
            if let Some(bit) = is_replaced.then(|| self.shared.singles.first_value(address, first)).flatten() {
                path.gone.set(bit, true);
                if !self.summary.meet(SetId::of(first), rewritten).is_empty() {
                    self.shared.singles.revive(bit);
                }
            }
        }
    }

    fn forget_aliases(&mut self, path: &mut Path, address: NameId, addresses: SetId, index: Option<Value>) {
        path.writes = self.new_stamp();
        path.memory.retain(|known| {
            let is_allocated = |name| matches!(self.names.get(name), Definition::Address { .. });
            self.constant_key(index).zip(self.constant_key(known.index)).is_some_and(|(written, own)| written != own)
                || known.address != address && is_allocated(address) && is_allocated(known.address)
                || self.summary.meet(addresses, known.addresses).is_empty()
                || Flaw::Aliases.is_planted() && known.address != address
                || Flaw::OtherIndices.is_planted() && known.index != index
        });
    }

    /// A region has run, and may have written whatever it ever writes.
    pub fn forget_writes_of(&mut self, path: &mut Path, region: MemberId) {
        path.answers.retain(|answer| answer.is_lasting);
        if !self.summary.is_coarse && !self.is_outermost() && !Flaw::NestedWrites.is_planted() {
            for writes in [Selector::Writes, Selector::SingleWrites] {
                let [from, to] = [region, self.entry].map(|region| self.summary.cell(region, writes));
                self.summary.link(from, to);
            }
            self.summary.settle(&[]);
        }
        path.writes = self.new_stamp();
        path.memory.retain(|known| {
            !self.summary.is_coarse && !self.may_overwrite(region, known) || Flaw::CalleeWrites.is_planted()
        });
    }

    fn may_overwrite(&mut self, region: MemberId, known: &Remembered) -> bool {
        if self.load(known.addresses, Selector::Overwritten).is_empty() {
            return false;
        }
        let variable = known.addresses.only().filter(|member| self.summary.members.binder(*member).is_some());
        match variable.filter(|_| known.is_single) {
            Some(variable) => self.summary.watch_member(region, Selector::SingleWrites, variable, self.reader),
            None => {
                let writes = self.load(SetId::of(region), Selector::Writes);
                self.summary.exact_word(writes) == Some(ANY_ADDRESS)
                    || !self.summary.meet(writes, known.addresses).is_empty()
            }
        }
    }
}
