//! Runs a table's code. The refined stages and every engine run it through this one function; they
//! differ only in their [`World`], that is, in what an address is and what reading one gives.

mod activation;
mod approximate;
pub(crate) mod bindings;
mod hazards;

pub use activation::{Activation, Moment};

use crate::solve::space::Space;
use crate::step::clock::{CellId, CellName, Clock, ORIGIN, Purpose, stamp};
use crate::step::policy::Allocation;
use crate::store::heap::layout::Layout;
use crate::store::heap::{Fault, Heap};
pub use crate::store::word::Words;
use crate::store::word::{Tag, Word, tag};
use crate::table::{Arm, Control, Holder, Op, Slot};

#[derive(Clone, Copy, PartialEq)]
pub enum Demand {
    Force,
    Arrive,
}

/// What a world does with the fields that the derivation may put in the store.
#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    /// Nothing: only bindings have addresses.
    Bindings,
    /// Recursive fields have addresses.
    Pointers,
    /// Every field that holds a value is a cell.
    References,
}

pub trait World: Sized {
    const ABSTRACT: bool;

    fn heap(&mut self) -> &mut Heap;
    fn clock(&mut self) -> &mut Clock;
    fn storage(&self) -> Storage;
    fn make(&mut self, tag: Tag, fields: &[Word]) -> Word;

    /// An address whose abstraction is `cell`.
    fn allocate(&mut self, cell: CellId) -> Word;
    /// The abstraction of an address.
    fn abstraction(&mut self, address: Word) -> CellId;
    /// Puts a value at an address; if the value is a cell, what that holds.
    fn write(&mut self, address: Word, value: Word);

    /// Reads the cell in a slot. It returns what to go on with, or else sees to it that the code
    /// from `next` runs with each member in the slot.
    fn force(&mut self, demand: Demand, slot: Slot, activation: &Activation, next: u32) -> Option<Word>;
    /// Runs one of several futures, and leaves the world ready for the next.
    fn branch(&mut self, activation: Activation, next: u32);
    /// Like `force`, for the result of a metafunction, which goes in a new slot.
    fn call(&mut self, function: Tag, arguments: &[Word], activation: &Activation, next: u32) -> Option<Word>;
    /// Returns whether the caller should run the function itself, in place of the current one.
    fn tail_call(&mut self, function: Tag, arguments: &[Word], at: &Moment) -> bool;
    fn give(&mut self, value: Word, at: &Moment);

    /// Returns whether the rule may run.
    fn fire(&mut self, at: &Moment) -> bool;
    /// Returns whether the caller should go on with the new state itself.
    fn goto(&mut self, form: Tag, registers: &[Word], stamp: Word, at: &Moment) -> bool;
    /// A final or error rule ends the run.
    fn stop(&mut self, rule: u16, values: &[Word], at: &Moment);
    fn fault(&mut self, fault: Fault, at: &Moment);
    fn record(&mut self, fact: u16, value: Word, at: &Moment);

    /// In an analysis, what it has found so far.
    fn space(&mut self) -> Option<&mut Space> {
        None
    }

    /// Whether the world itself will run the code of a state that `goto` said to go on with.
    fn takes_over(&mut self, _entry: u32) -> bool {
        false
    }

    /// Whether a frame can stand in a cut field as it is.
    fn is_own_address(&self, _frame: Word) -> bool {
        false
    }

    /// In an analysis, notes what a Rust function may give.
    fn computed(&mut self, _results: &[Word]) {}

    /// In a run, the choice among so many rules.
    fn choose(&mut self, _count: usize) -> usize {
        0
    }

    /// In a run, calls a Rust function.
    fn perform(&mut self, _function: usize, _arguments: &[Word]) -> Word {
        Word::UNSET
    }

    /// In a run, notes the arm of a switch that it takes.
    #[inline(always)]
    fn took_arm(&mut self, _target: u32) {}

    /// In a run, notes that an element of an array was written.
    fn wrote_element(&mut self, _array: Word, _value: Word) {}
}

/// The cell for an allocation that the table numbers `place`.
pub fn named<W: World>(world: &mut W, place: u32, distance: u8, at: &Moment) -> CellId {
    let clock = world.clock();
    let context = clock.context(Allocation::Other(at.label), at.before, at.time);
    clock.cell(CellName { purpose: Purpose::Place(place, distance), label: at.label, anchor: at.anchor, context })
}

/// A state keeps a label only if it has nowhere else to find one, and a time only if it will use it.
#[inline(always)]
pub fn state_stamp(control: Control, clock: &Clock, at: &Moment) -> Word {
    match control {
        Control::Carries => stamp(at.label, at.time),
        Control::Returns(_) if clock.has_flat_closures => stamp(clock.root, ORIGIN),
        Control::Returns(_) | Control::Evaluates(_) => stamp(clock.root, at.time),
    }
}

#[inline]
fn hold<W: World>(world: &mut W, value: Word, place: u32, cut: bool, holder: Holder, at: &Moment) -> Word {
    let is_cell = value.tag() == tag::CELL;
    let stays = match world.storage() {
        Storage::Bindings => true,
        Storage::Pointers => is_cell || !cut,
        Storage::References => stays_by_reference(world, value, cut, holder, at),
    };
    if stays { value } else { store(world, value, place, at) }
}

#[inline(always)]
pub fn stays_by_reference<W: World>(world: &W, value: Word, cut: bool, holder: Holder, at: &Moment) -> bool {
    let is_cell = value.tag() == tag::CELL;
    match holder {
        Holder::Register => true,
        // One frame for each member would undo the point of cells.
        Holder::Frame if !cut => is_cell || !at.has_forked,
        Holder::Frame => is_cell || value == Word::immediate(value.tag()) || world.is_own_address(value),
        // A value may outlive the state that made it, so it gets cells of its own.
        Holder::Value => false,
    }
}

pub fn store<W: World>(world: &mut W, value: Word, place: u32, at: &Moment) -> Word {
    let cell = named(world, place, 0, at);
    let address = world.allocate(cell);
    world.write(address, value);
    address
}

/// Goes on with each of several results, and returns the last for the caller to go on with.
fn each<W: World>(world: &mut W, results: &[Word], activation: &mut Activation, next: u32) -> Option<Word> {
    let (last, others) = results.split_last()?;
    activation.at.has_forked |= !others.is_empty();
    for result in others {
        let mut other = activation.clone();
        other.slots.push(*result);
        world.branch(other, next);
    }
    Some(*last)
}

/// Runs the code from `next` to the end of one rule, on every path that the world allows.
pub fn execute<W: World>(world: &mut W, this: &mut Activation, mut next: u32) -> Option<()> {
    let table = world.heap().table;
    loop {
        let op = &table.code[next as usize];
        next += 1;
        let result = match *op {
            Op::Force(slot) | Op::Arrive(slot) => {
                if this.get(slot).tag() == tag::CELL {
                    let demand = if matches!(op, Op::Arrive(_)) { Demand::Arrive } else { Demand::Force };
                    this.slots[usize::from(slot)] = world.force(demand, slot, this, next)?;
                }
                continue;
            }
            Op::Fire(rule) => {
                this.at.rule = rule;
                world.fire(&this.at).then_some(())?;
                continue;
            }
            Op::Label(slot) => {
                this.at.work_on(world.heap(), this.slots[usize::from(slot)]);
                continue;
            }
            Op::Resume(frame) => {
                let stamp = world.heap().stamp(this.get(frame));
                this.at.resume(stamp, world.clock());
                continue;
            }
            Op::Anchor(slot) => {
                this.at.work_towards(world.heap(), this.slots[usize::from(slot)]);
                continue;
            }
            Op::Enter | Op::Tick => {
                this.at.tick(world.clock(), matches!(op, Op::Tick));
                continue;
            }
            Op::Record { fact, value } => {
                world.record(fact, this.get(value), &this.at);
                continue;
            }
            Op::Write { address, index: Some(index), value } if !W::ABSTRACT => {
                let value = world.heap().follow(this.get(value));
                if let Err(fault) = world.heap().write_element(this.get(address), this.get(index), value) {
                    world.fault(fault, &this.at);
                    return None;
                }
                world.wrote_element(this.get(address), value);
                continue;
            }
            Op::Write { address, index, value } => {
                if index.is_some() && !table.trusts_indices {
                    world.fault(Fault::Index, &this.at);
                }
                world.write(this.get(address), this.get(value));
                continue;
            }
            Op::Hold { from, cut: false, .. }
                if this.get(from).tag() == tag::CELL && world.storage() != Storage::References =>
            {
                // The term takes the member, and the slot that it came from stays a cell.
                this.slots.push(this.get(from));
                let slot = this.slots.len() - 1;
                this.slots[slot] = world.force(Demand::Force, slot as Slot, this, next)?;
                continue;
            }
            Op::Switch { on, arms } => {
                match Arm::find(arms, this.get(on).tag()) {
                    Some(arm) => {
                        next = arm.target;
                        world.took_arm(next);
                    }
                    None => {
                        // Cells that the analysis merges may hold more sorts than a rule can meet.
                        if !W::ABSTRACT {
                            world.fault(Fault::NoRule, &this.at);
                        }
                        return None;
                    }
                }
                continue;
            }
            Op::Choose { targets } => {
                let chosen = world.choose(targets.len());
                if W::ABSTRACT {
                    this.at.has_forked = true;
                    targets[1..].iter().for_each(|target| world.branch(this.clone(), *target));
                }
                next = targets[chosen];
                continue;
            }
            Op::Goto { form, registers } => {
                let Layout { control, entry, .. } = *world.heap().layout(form);
                let stamp = state_stamp(control, world.clock(), &this.at);
                let start = this.stack_up(registers);
                world.goto(form, &this.slots[start..], stamp, &this.at).then_some(())?;
                for index in 0..registers.len() {
                    this.slots[index] = this.slots[start + index];
                }
                this.slots.truncate(registers.len());
                this.at = Moment::new(stamp, this.at.owner);
                if world.takes_over(entry) {
                    return None;
                }
                next = entry;
                continue;
            }
            Op::TailCall { function, arguments } => {
                let arguments = this.gather(arguments);
                world.tail_call(function, &arguments, &this.at).then_some(())?;
                this.load(&arguments);
                this.at = Moment::new(stamp(this.at.label, this.at.time), this.at.owner);
                next = table.entry(function);
                continue;
            }
            Op::Return { value } => {
                world.give(this.get(value), &this.at);
                return None;
            }
            Op::Finish { rule, value } => {
                world.stop(rule, &this.gather(value.as_slice()), &this.at);
                return None;
            }
            Op::Error { rule, values } => {
                world.stop(rule, &this.gather(values), &this.at);
                return None;
            }
            Op::Impossible if W::ABSTRACT => return None,
            Op::Stuck | Op::Impossible => Err(Fault::NoRule),

            Op::Immediate { tag } => Ok(Word::immediate(tag)),
            Op::Constant { index } => Ok(world.heap().constant(index)),
            Op::Field { of, index } => Ok(world.heap().field(this.get(of), usize::from(index))),
            Op::Hold { from, place, cut, holder } => Ok(hold(world, this.get(from), place, cut, holder, &this.at)),
            Op::Make { tag, fields, stamped } => {
                let start = this.stack_up(fields);
                if stamped {
                    this.slots.push(this.at.frame_stamp(world.clock()));
                }
                let term = world.make(tag, &this.slots[start..]);
                this.slots.truncate(start);
                Ok(term)
            }
            Op::With { of, index, value } => {
                let mut fields = Words::from_slice(world.heap().fields(this.get(of)));
                fields[usize::from(index)] = this.get(value);
                Ok(world.make(this.get(of).tag(), &fields))
            }
            Op::Lookup { env, variable } => bindings::lookup(world, this.get(env), this.get(variable)),
            Op::Locate { env, variable } => {
                bindings::locate(world, this.get(env), this.get(variable)).map(|cell| cell.with_tag(tag::ADDRESS))
            }
            Op::IsBound { env, variable } => {
                Ok(Word::boolean(bindings::locate(world, this.get(env), this.get(variable)).is_ok()))
            }
            Op::Extend { env, names, values, many } => bindings::extend(
                world,
                this.get(env),
                this.get(names),
                values.map(|slot| this.get(slot)),
                many,
                &this.at,
            ),
            Op::Flatten { env, body } => Ok(bindings::flatten(world, this.get(env), this.get(body), &this.at)),
            Op::Read { address, .. } if W::ABSTRACT => Ok(this.get(address).with_tag(tag::CELL)),
            Op::Read { address, index: None } => world.heap().read(this.get(address)),
            Op::Read { address, index: Some(index) } => world.heap().read_element(this.get(address), this.get(index)),
            Op::Fresh { place, length, fill } => {
                fresh(world, place, length.zip(fill).map(|(length, fill)| (this.get(length), this.get(fill))), &this.at)
            }
            Op::Sequence { place, parts } if W::ABSTRACT => Ok(approximate::sequence(world, place, parts, this)),
            Op::Sequence { parts, .. } => {
                let heap = world.heap();
                Ok(parts.iter().rfold(Word::NIL, |rest, (part, spliced)| match spliced {
                    true if rest == Word::NIL => this.get(*part),
                    true => heap.append(this.get(*part), rest),
                    false => heap.cons(heap.follow(this.get(*part)), rest),
                }))
            }
            Op::SameLength { left, right } if W::ABSTRACT => {
                let results = approximate::same_length(world.heap(), this.get(left), this.get(right));
                Ok(each(world, results, this, next)?)
            }
            Op::SameLength { left, right } => {
                Ok(Word::boolean(world.heap().same_length(this.get(left), this.get(right))))
            }
            Op::Equal { left, right } if W::ABSTRACT => {
                let results = approximate::equal(world.heap(), this.get(left), this.get(right));
                Ok(each(world, results, this, next)?)
            }
            Op::Equal { left, right } => Ok(Word::boolean(world.heap().equal(this.get(left), this.get(right)))),
            Op::Not { of } => Ok(Word::boolean(this.get(of) == Word::FALSE)),
            Op::Set { operation, left, right } => {
                Ok(world.heap().set_operation(operation, this.get(left), this.get(right)))
            }
            Op::Call { function, arguments } => Ok(world.call(function, &this.gather(arguments), this, next)?),
            Op::Lifted { function, arguments } if W::ABSTRACT => {
                let results = approximate::lifted(world.heap(), function, &this.gather(arguments));
                world.computed(&results);
                Ok(each(world, &results, this, next)?)
            }
            Op::Lifted { function, arguments } => match world.perform(function, &this.gather(arguments)) {
                Word::UNSET => Err(Fault::Memory),
                result => Ok(result),
            },
        };
        if let (true, Ok(word)) = (W::ABSTRACT && !(table.hazards.is_empty() && table.trusts_indices), result) {
            hazards::note(world, next - 1, word, this);
        }
        match result {
            Ok(word) if W::ABSTRACT && word.tag() == tag::MANY => {
                // A summary is empty, or has a first element; unfolding it here spares every test.
                let unfolded = approximate::unfold(world, word);
                let last = each(world, &unfolded, this, next)?;
                this.slots.push(last);
            }
            Ok(word) => this.slots.push(word),
            Err(fault) => {
                world.fault(fault, &this.at);
                return None;
            }
        }
    }
}

fn fresh<W: World>(world: &mut W, place: u32, array: Option<(Word, Word)>, at: &Moment) -> Result<Word, Fault> {
    let cell = named(world, place, 0, at);
    match array {
        Some((length, fill)) if !W::ABSTRACT => {
            let heap = world.heap();
            let fill = heap.follow(fill);
            let array = heap.fresh_array(length, fill)?;
            heap.words[array.index() + 1] = Word::new(tag::RAW, cell as usize);
            world.wrote_element(array, fill);
            Ok(array)
        }
        _ => {
            let address = world.allocate(cell).with_tag(tag::ADDRESS);
            if let Some((_, fill)) = array {
                world.write(address, fill);
            }
            Ok(address)
        }
    }
}
