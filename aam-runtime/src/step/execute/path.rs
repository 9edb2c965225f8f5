//! The operations that mean the same in every world.

use super::{Activation, Demand, Moment, Side, Words, World, bindings, named, state_stamp, store};
use crate::step::clock::stamp;
use crate::store::heap::Fault;
use crate::store::heap::layout::Layout;
use crate::store::word::{Tag, Word, tag};
use crate::table::{Holder, Slot};

/// One way through a table's code. A method that gives `None` has ended it.
pub struct Path<'a, W> {
    pub(super) world: &'a mut W,
    pub(super) this: &'a mut Activation,
    /// The position of the next operation.
    pub(super) next: u32,
}

impl<W: World> Path<'_, W> {
    #[inline(always)]
    pub(super) fn get(&self, slot: Slot) -> Word {
        self.this.get(slot)
    }

    #[inline(always)]
    pub(super) fn unless_stuck<T>(&mut self, result: Result<T, Fault>) -> Option<T> {
        result.map_err(|fault| self.world.fault(fault, &self.this.at)).ok()
    }

    #[inline(always)]
    pub(super) fn force(&mut self, demand: Demand, slot: Slot) -> Option<()> {
        if self.get(slot).tag() == tag::CELL {
            self.this.slots[usize::from(slot)] = self.world.force(demand, slot, self.this, self.next)?;
        }
        Some(())
    }

    #[inline(always)]
    pub(super) fn fire(&mut self, rule: u16) -> Option<()> {
        self.this.at.rule = rule;
        self.world.fire(&self.this.at).then_some(())
    }

    #[inline(always)]
    pub(super) fn work_on(&mut self, expression: Slot) {
        let expression = self.get(expression);
        self.this.at.work_on(self.world.heap(), expression);
    }

    #[inline(always)]
    pub(super) fn resume(&mut self, frame: Slot) {
        let stamp = self.world.heap().stamp(self.this.get(frame));
        self.this.at.resume(stamp, self.world.clock());
    }

    #[inline(always)]
    pub(super) fn work_towards(&mut self, syntax: Slot) {
        let syntax = self.get(syntax);
        self.this.at.work_towards(self.world.heap(), syntax);
    }

    #[inline(always)]
    pub(super) fn write(&mut self, address: Slot, index: Option<Slot>, value: Slot) -> Option<()> {
        let (address, value) = (self.get(address), self.get(value));
        match index {
            Some(index) => W::Side::write_element(self, address, self.get(index), value)?,
            None => self.world.write(address, value),
        }
        Some(())
    }

    #[inline(always)]
    pub(super) fn hold(&mut self, from: Slot, place: u32, cut: bool, holder: Holder) -> Option<Word> {
        let (value, at) = (self.get(from), &self.this.at);
        if !W::BY_REFERENCE && !cut && value.tag() == tag::CELL {
            // The field needs a member. That is read in a new slot, so the one that it came from stays a cell.
            self.this.slots.push(value);
            self.force(Demand::Force, self.this.slots.len() as Slot - 1)?;
            return self.this.slots.pop();
        }
        Some(if self.world.keeps_in_place(value, cut, holder, at) {
            value
        } else {
            store(self.world, value, place, at)
        })
    }

    #[inline(always)]
    pub(super) fn make(&mut self, tag: Tag, fields: &[Slot], stamped: bool) -> Word {
        let start = self.this.stack_up(fields);
        if stamped {
            self.this.slots.push(self.this.at.frame_stamp(self.world.clock()));
        }
        let term = self.world.make(tag, &self.this.slots[start..]);
        self.this.slots.truncate(start);
        term
    }

    #[inline(always)]
    pub(super) fn with(&mut self, of: Slot, index: u16, value: Slot) -> Word {
        let term = self.get(of);
        let mut fields = Words::from_slice(self.world.heap().fields(term));
        fields[usize::from(index)] = self.get(value);
        self.world.make(term.tag(), &fields)
    }

    #[inline(always)]
    pub(super) fn find(&mut self, env: Slot, variable: Slot) -> Result<Word, Fault> {
        bindings::locate(self.world, self.this.get(env), self.this.get(variable))
    }

    #[inline(always)]
    pub(super) fn locate(&mut self, env: Slot, variable: Slot) -> Option<Word> {
        let address = self.find(env, variable);
        self.unless_stuck(address)
    }

    #[inline(always)]
    pub(super) fn lookup(&mut self, env: Slot, variable: Slot) -> Option<Word> {
        let address = self.locate(env, variable)?;
        W::Side::binding(self, self.get(variable), address)
    }

    #[inline(always)]
    pub(super) fn extend(&mut self, env: Slot, names: Slot, values: Option<Slot>, many: bool) -> Option<Word> {
        let (env, names, values) = (self.get(env), self.get(names), values.map(|slot| self.get(slot)));
        let env = bindings::extend(self.world, env, names, values, many, &self.this.at);
        let env = self.unless_stuck(env)?;
        W::Side::extended(self, env, names, many);
        Some(env)
    }

    #[inline(always)]
    pub(super) fn fresh(&mut self, place: u32, length: Option<Slot>, fill: Option<Slot>) -> Option<Word> {
        match length.zip(fill) {
            Some((length, fill)) => W::Side::fresh_array(self, place, self.get(length), self.get(fill)),
            None => Some(W::Side::fresh(self, place)),
        }
    }

    /// An address that the table handles as a value.
    #[inline(always)]
    pub(super) fn new_address(&mut self, place: u32) -> Word {
        let cell = named(self.world, place, 0, &self.this.at);
        self.world.allocate(cell).with_tag(tag::ADDRESS)
    }

    /// If the next state is to run at once, loads its registers and gives the start of its code.
    #[inline(always)]
    pub(super) fn goto(&mut self, form: Tag, registers: &[Slot]) -> Option<u32> {
        let Layout { control, entry, .. } = *self.world.heap().layout(form);
        let start = self.this.stack_up(registers);
        let stamp = state_stamp(control, &self.this.slots[start..], self.world.clock(), &self.this.at);
        self.world.goto(form, &self.this.slots[start..], stamp, &self.this.at).then_some(())?;
        for index in 0..registers.len() {
            self.this.slots[index] = self.this.slots[start + index];
        }
        self.this.slots.truncate(registers.len());
        self.this.at = Moment::new(stamp, self.this.at.owner);
        Some(entry)
    }

    /// If the function is to run in place of the current one, loads its arguments and gives the start of its code.
    #[inline(always)]
    pub(super) fn tail_call(&mut self, function: Tag, arguments: &[Slot]) -> Option<u32> {
        let (arguments, at) = (self.this.gather(arguments), self.this.at);
        self.world.tail_call(function, &arguments, &at).then_some(())?;
        self.this.load(&arguments);
        self.this.at = Moment::new(stamp(at.label, at.time), at.owner);
        Some(self.world.heap().table.entry(function))
    }

    #[inline(always)]
    pub(super) fn stop(&mut self, rule: u16, values: &[Slot]) {
        self.world.stop(rule, &self.this.gather(values), &self.this.at);
    }
}
