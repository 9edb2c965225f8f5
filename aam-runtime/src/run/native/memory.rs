//! Code for environments, addresses and maps.

use super::board::{self, MEMOS, in_heap, on_board};
use super::knowledge::{Fact, SlotId, Subject, Value, Values};
use super::specializer::{Flow, Specializer};
use super::x64::Register::{Rax, Rcx, Rdx, Rsi};
use super::x64::{Arithmetic, Condition, Jump, Operand, Shift};
use crate::store::heap::Fault;
use crate::store::heap::env::VALUES;
use crate::store::heap::map::{ELEMENTS, Field};
use crate::store::word::{Payload, SMALL_SHIFT, Word, tag};
use smallvec::smallvec;

/// The most variables that are bound at once, and the longest sequence that is taken apart, without a call.
pub const LONGEST: usize = 12;

/// A lookup steps over at most so many ribs in the heap, and over fewer of an old environment, which is likely the same each time.
const YOUNG_RIBS: usize = 6;
const OLD_RIBS: usize = 1;

impl Specializer<'_> {
    fn new_memo(&mut self) -> Option<usize> {
        let memo = self.native.memos;
        (memo < MEMOS).then(|| self.native.memos += 1).map(|()| memo)
    }

    /// `None` if it is left to Rust.
    pub fn locate(&mut self, env: &Value, variable: &Value) -> Flow<Option<Value>> {
        let Value::Known(variable) = self.promote(variable) else { return Ok(None) };
        let (key, mut env, mut stepped) = (self.heap.field(variable, 0).index(), env.clone(), 0);
        loop {
            let names = match self.native.knowledge.sharpest(&env) {
                Value::Known(_) => return Ok(None),
                Value::Virtual(rib) => rib.fields[0].clone(),
                Value::InSlot(slot)
                    if let Some(known) = self.native.knowledge.value(Subject::Location(slot, key as u32)) =>
                {
                    return Ok(Some(known));
                }
                Value::InSlot(slot)
                    if let Some(names @ Value::Known(_)) = self.native.knowledge.value(Subject::Field(slot, 0)) =>
                {
                    names
                }
                Value::InSlot(slot) => {
                    let seen = self.observe(slot)?;
                    let most = if self.heap.is_young(seen) { YOUNG_RIBS.saturating_sub(stepped) } else { 0 };
                    let is_near = self.heap.ribs(seen).take(OLD_RIBS + 1).any(|rib| self.heap.keys(rib).contains(&key));
                    if seen.tag() != tag::RIB || most == 0 && !is_near || self.context.misses > 2 {
                        return Ok(self.locate_by_memo(slot, variable, key));
                    }
                    stepped += 1;
                    self.guard_class(&env, |own| Some(own == tag::RIB))?;
                    let Value::InSlot(names) = self.field(&env, 0) else { return Ok(None) };
                    self.guard_word(names, self.heap.field(seen, 0))
                }
            };
            let Value::Known(names) = names else { return Ok(None) };
            if let Some(offset) = key.checked_sub(names.index()).filter(|offset| *offset < names.spare()) {
                return Ok(Some(self.term(Word::immediate(tag::LOCATION).with_spare(VALUES + offset), smallvec![env])));
            }
            env = self.field(&env, 1);
        }
    }

    fn locate_by_memo(&mut self, env: SlotId, variable: Word, key: usize) -> Option<Value> {
        let memo = self.new_memo()?;
        self.native.code.load(Rcx, env.word());
        self.native.code.load(Rax, on_board!(memos, (2 * memo + 1)));
        self.native.code.apply(Arithmetic::Compare, Rcx, on_board!(memos, (2 * memo)));
        let operands = [Value::InSlot(env), Value::Known(variable), Value::Known(Word::from_bits(memo as u64))];
        self.unless(Condition::Equal, |this| {
            this.call_helper(board::locate as *const (), &operands);
            this.compare(Operand::In(Rax), Word::UNSET);
            this.leave_if(Condition::Equal, this.stopping(Some(Fault::Unbound(variable))));
        });
        let location = self.keep(Rax, self.hint(env).and_then(|env| self.heap.locate(env, variable).ok()));
        self.native.knowledge.learn(Subject::Tags(location), Fact::Among([tag::LOCATION].into()));
        self.native.knowledge.learn(Subject::Location(env, key as u32), Fact::Is(Value::InSlot(location)));
        Some(Value::InSlot(location))
    }

    /// Code that is skipped under a condition. It must teach the specializer nothing.
    pub fn unless(&mut self, condition: Condition, write: impl FnOnce(&mut Self)) {
        let skip = self.native.code.jump(Some(condition));
        write(self);
        self.native.code.land(skip);
    }

    /// Makes the same ribs as a run does. `None` if it is left to Rust.
    pub fn extend(&mut self, env: Value, names: &Value, values: Option<Value>, many: bool) -> Flow<Option<Value>> {
        let (Value::Known(names), false) = (self.promote(names), self.heap.table.dynamic_scope) else {
            return Ok(None);
        };
        let variables: Vec<Word> =
            if many { self.heap.elements(names).take(LONGEST + 1).collect() } else { vec![names] };
        let values = match values {
            _ if variables.len() > LONGEST => None,
            Some(values) if many => self.elements(&values, LONGEST)?,
            Some(value) => Some(smallvec![value]),
            None => Some(smallvec![Value::Known(Word::UNSET); variables.len()]),
        };
        let Some(values) = values.filter(|values| values.len() == variables.len()) else { return Ok(None) };
        let mut ribs: Vec<(Word, Values)> = Vec::new();
        for (variable, value) in variables.into_iter().zip(values) {
            match ribs.last_mut().filter(|(names, _)| self.heap.continues(*names, variable)) {
                Some((names, own)) => {
                    *names = names.with_spare(names.spare() + 1);
                    own.push(value);
                }
                None => ribs.push((self.heap.field(variable, 0), smallvec![value])),
            }
        }
        Ok(Some(ribs.into_iter().fold(env, |outer, (names, values)| {
            self.term(Word::immediate(tag::RIB), [Value::Known(names), outer].into_iter().chain(values).collect())
        })))
    }

    /// The term that an address lies in, and where in it if that is known.
    fn holder(&self, address: &Value) -> (Value, Option<usize>) {
        match address {
            Value::Virtual(term) if term.head.tag() == tag::LOCATION => {
                (term.fields[0].clone(), Some(term.head.spare()))
            }
            Value::Virtual(_) => (address.clone(), Some(0)),
            _ => (address.clone(), None),
        }
    }

    /// Puts in `Rax` the offset of what an address in a slot holds. The address of an array is of no use without an index.
    fn load_offset(&mut self, address: SlotId) -> Option<Jump> {
        let may_be_array = self.native.knowledge.tags(address).is_none_or(|tags| tags.contains(&tag::ARRAY));
        let if_array = may_be_array.then(|| {
            self.native.code.load_16(Rax, address.word());
            self.native.code.apply_number(Arithmetic::Compare, Operand::In(Rax), tag::ARRAY.into());
            self.native.code.jump(Some(Condition::Equal))
        });
        self.native.code.load_32(Rax, address.index());
        self.native.code.load_16(Rcx, address.spare());
        self.native.code.apply(Arithmetic::Add, Rax, Operand::In(Rcx));
        if_array
    }

    pub fn read(&mut self, address: &Value) -> Flow<Value> {
        let (holder, offset) = self.holder(address);
        let value = match (self.slot_of(&holder), offset, &holder) {
            (Some(slot), Some(offset), _) => self.read_field(slot, offset),
            (Some(slot), None, _) => {
                if let Some(if_array) = self.load_offset(slot) {
                    self.native.divert(if_array, self.stopping(Some(Fault::Index)));
                }
                self.native.code.load(Rax, in_heap(Rax, 0));
                self.keep(Rax, self.hint(slot).and_then(|own| self.heap.words.get(own.index() + own.spare())).copied())
            }
            (None, Some(offset), Value::Virtual(term)) => {
                return match self.native.knowledge.field(term, offset) {
                    Value::Known(Word::UNSET) => Err(self.leave(self.stopping(Some(Fault::Unset)))),
                    value => Ok(value),
                };
            }
            _ => unreachable!("no address is a constant"),
        };
        self.compare(Operand::In(Rax), Word::UNSET);
        self.leave_if(Condition::Equal, self.stopping(Some(Fault::Unset)));
        Ok(Value::InSlot(value))
    }

    pub fn write(&mut self, address: &Value, value: &Value) {
        let (holder, offset) = self.holder(address);
        if let (None, Some(offset), Value::Virtual(term)) = (self.slot_of(&holder), offset, &holder) {
            return self.native.knowledge.learn(Subject::Written(term.id, offset as u16), Fact::Is(value.clone()));
        }
        let value = self.real(value);
        let if_array = match (offset, self.slot_of(&holder)) {
            (None, Some(slot)) => self.load_offset(slot),
            _ => {
                self.load_index(Rax, &holder);
                self.native.code.apply_number(Arithmetic::Add, Operand::In(Rax), offset.unwrap_or(0) as i32);
                None
            }
        };
        // What was built since the last anchor is young.
        self.overwrite(&value, !matches!(holder, Value::Virtual(_)));
        if_array.into_iter().for_each(|jump| self.native.code.land(jump));
    }

    /// Writes a real value at the offset in `Rax`.
    fn overwrite(&mut self, value: &Value, may_be_old: bool) {
        self.store(in_heap(Rax, 0), value, Rdx);
        if may_be_old && !matches!(value, Value::Known(_)) {
            self.native.code.apply(Arithmetic::Compare, Rax, on_board!(young));
            self.unless(Condition::AtLeast, |this| {
                this.native.code.load(Rsi, Operand::In(Rax));
                this.call_helper(board::remember as *const (), &[]);
            });
        }
    }

    /// Puts in `Rcx` the small number that a real value is, and sets the flags to equal if it is one.
    fn load_small(&mut self, value: &Value) {
        self.load(Rcx, value);
        self.native.code.load(Rax, Operand::In(Rcx));
        self.native.code.shift(Shift::RightKeepingSign, Rcx, SMALL_SHIFT as u8);
        self.native.code.apply_number(Arithmetic::And, Operand::In(Rax), 3 << 16);
    }

    /// Puts in `Rax` the offset of an element, and gives what it may hold.
    fn load_element_offset(&mut self, array: &Value, index: &Value) -> Option<Word> {
        let (array, index) = (self.real(array), self.real(index));
        self.load(Rax, &array);
        self.native.code.load_16(Rax, Operand::In(Rax));
        self.native.code.apply_number(Arithmetic::Compare, Operand::In(Rax), tag::ARRAY.into());
        let no_array = self.native.code.jump(Some(Condition::Unequal));
        self.load_small(&index);
        let not_small = self.native.code.jump(Some(Condition::Unequal));
        self.load_index(Rax, &array);
        self.native.code.load_32(Rdx, Operand::Indexed(board::WORDS, Rax, 4));
        self.native.code.apply(Arithmetic::Compare, Rcx, Operand::In(Rdx));
        let outside = self.native.code.jump(Some(Condition::AtLeast));
        let exit = self.native.divert(outside, self.stopping(Some(Fault::Index)));
        [no_array, not_small].into_iter().for_each(|jump| self.native.code.aim(jump, exit));
        self.native.code.apply(Arithmetic::Add, Rax, Operand::In(Rcx));
        self.native.code.apply_number(Arithmetic::Add, Operand::In(Rax), ELEMENTS as i32);
        self.heap.read_element(self.seen(&array)?, self.seen(&index)?).ok()
    }

    fn seen(&self, value: &Value) -> Option<Word> {
        if let Value::Known(word) = value { Some(*word) } else { self.hint(self.slot_of(value)?) }
    }

    pub fn read_element(&mut self, array: &Value, index: &Value) -> Value {
        let hint = self.load_element_offset(array, index);
        self.native.code.load(Rax, in_heap(Rax, 0));
        Value::InSlot(self.keep(Rax, hint))
    }

    pub fn write_element(&mut self, array: &Value, index: &Value, value: &Value) {
        let value = self.real(value);
        self.load_element_offset(array, index);
        self.overwrite(&value, true);
    }

    /// Tries where a key is likely to be in a map: in its dense part, or for a constant where that was last found. If it
    /// is there with a value, `Rdx` has that and `Rax` its offset. Otherwise one of the jumps is taken.
    fn probe(&mut self, map: &Value, key: &Value) -> (Vec<Jump>, Option<usize>) {
        let part = |field: Field| Operand::Indexed(board::WORDS, Rsi, 8 * (ELEMENTS + field as usize) as i32 + 4);
        let is_boxed = |word: &Word| self.heap.is_base(word.tag()) && matches!(word.payload(), Payload::Boxed(_));
        let memo = matches!(key, Value::Known(word) if is_boxed(word)).then(|| self.new_memo()).flatten();
        let mut misses = Vec::new();
        self.load_index(Rsi, map);
        let (end, array) = match memo {
            Some(memo) => {
                self.native.code.load(Rcx, on_board!(memos, (2 * memo + 1)));
                (Field::EntriesEnd, Field::Entries)
            }
            None => {
                // The spare bits of the dense part's end have the tag of its keys.
                self.load(Rax, key);
                self.native.code.load(Rcx, Operand::In(Rax));
                self.native.code.shift(Shift::RightKeepingSign, Rcx, SMALL_SHIFT as u8);
                self.native.code.apply_number(Arithmetic::And, Operand::In(Rax), (1 << SMALL_SHIFT) - 1);
                self.native.code.load_16(
                    Rdx,
                    Operand::Indexed(board::WORDS, Rsi, 8 * (ELEMENTS + Field::DenseEnd as usize) as i32 + 2),
                );
                self.native.code.apply(Arithmetic::Compare, Rax, Operand::In(Rdx));
                misses.push(self.native.code.jump(Some(Condition::Unequal)));
                (Field::DenseEnd, Field::Dense)
            }
        };
        self.native.code.load_32(Rdx, part(end));
        self.native.code.apply(Arithmetic::Compare, Rcx, Operand::In(Rdx));
        misses.push(self.native.code.jump(Some(Condition::AtLeast)));
        self.native.code.load_32(Rax, part(array));
        self.native.code.apply(Arithmetic::Add, Rax, Operand::In(Rcx));
        if let (Some(_), Value::Known(key)) = (memo, key) {
            self.native.code.apply(Arithmetic::Add, Rax, Operand::In(Rcx));
            self.compare(in_heap(Rax, ELEMENTS), *key);
            misses.push(self.native.code.jump(Some(Condition::Unequal)));
        }
        self.native.code.apply_number(
            Arithmetic::Add,
            Operand::In(Rax),
            (ELEMENTS + usize::from(memo.is_some())) as i32,
        );
        self.native.code.load(Rdx, in_heap(Rax, 0));
        self.compare(Operand::In(Rdx), Word::UNSET);
        misses.push(self.native.code.jump(Some(Condition::Equal)));
        (misses, memo)
    }

    /// A key as a map keeps it, if that is known.
    fn key(&mut self, key: &Value) -> Value {
        match self.real(key) {
            Value::Known(word) => Value::Known(self.heap.as_key(self.heap.unwrap_literal(word))),
            other => other,
        }
    }

    pub fn get_from_map(&mut self, map: &Value, key: &Value) -> Value {
        let (map, key) = (self.real(map), self.key(key));
        let (misses, memo) = self.probe(&map, &key);
        self.rarely(misses, |this| {
            match memo.map(|memo| Value::Known(Word::from_bits(memo as u64))) {
                Some(memo) => this.call_helper(board::get_noting as *const (), &[map, key, memo]),
                None => this.call_helper(board::get as *const (), &[map, key]),
            }
            this.native.code.load(Rdx, Operand::In(Rax));
        });
        Value::InSlot(self.keep(Rdx, None))
    }

    pub fn put_in_map(&mut self, map: &Value, key: &Value, value: &Value) {
        let (map, key, value) = (self.real(map), self.key(key), self.real(value));
        let (mut misses, memo) = self.probe(&map, &key);
        self.load(Rdx, &value);
        self.compare(Operand::In(Rdx), Word::NOTHING);
        misses.push(self.native.code.jump(Some(Condition::Equal)));
        self.overwrite(&value, true);
        self.rarely(misses, |this| {
            let memo = Value::Known(Word::from_bits(memo.unwrap_or(MEMOS) as u64));
            this.call_helper(board::put as *const (), &[map, key, value, memo]);
            this.reload_heap();
        });
    }

    /// Code apart from the usual path, to which these jumps lead, and which goes on here. It must have no exits.
    fn rarely(&mut self, jumps: Vec<Jump>, write: impl FnOnce(&mut Self)) {
        let back = self.native.code.here();
        let start = self.native.code.change_part();
        write(self);
        self.native.code.jump_to(None, back);
        self.native.code.change_part();
        jumps.into_iter().for_each(|jump| self.native.code.aim(jump, start));
    }
}
