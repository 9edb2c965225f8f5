//! Code for values: moving them, putting terms in the heap, and guarding what is assumed of them.

use super::board::{self, BOARD, TOP, WORDS, in_heap, on_board};
use super::knowledge::{Fact, SlotId, Subject, Term, TermId, Value, Values};
use super::specializer::{Exit, Flow, Specializer};
use super::x64::Register::{self, Rax, Rcx, Rdi, Rdx};
use super::x64::{ARGUMENTS, Arithmetic, Condition, Operand, Shift};
use crate::store::word::{Tag, Word, tag};
use crate::table::Role;
use std::rc::Rc;

/// One place in the code tries at most so many words of syntax in turn.
const MOST_GUESSES: u32 = 48;

impl SlotId {
    pub fn word(self) -> Operand {
        on_board!(slots, usize::from(self.0))
    }

    pub fn spare(self) -> Operand {
        Operand::At(BOARD, 8 * i32::from(self.0) + 2)
    }

    pub fn index(self) -> Operand {
        Operand::At(BOARD, 8 * i32::from(self.0) + 4)
    }
}

impl Specializer<'_> {
    pub fn term(&mut self, head: Word, fields: Values) -> Value {
        self.native.terms += 1;
        Value::Virtual(Rc::new(Term { id: TermId(self.native.terms), head, fields, floor: self.context.floor }))
    }

    /// What the slot will probably hold when the code that is being written first runs.
    pub fn hint(&self, slot: SlotId) -> Option<Word> {
        let own = self.hints.get(&slot).copied().unwrap_or(Some(self.native.board.slots[usize::from(slot.0)]));
        own.filter(|word| *word != Word::UNSET)
    }

    /// If there is no hint, the code stops here, and more is written once it has run.
    pub fn observe(&mut self, slot: SlotId) -> Flow<Word> {
        match self.hint(slot) {
            Some(word) if self.native.knowledge.tags(slot).is_none_or(|tags| tags.contains(&word.tag())) => Ok(word),
            _ => Err(self.wait()),
        }
    }

    pub fn new_slot(&mut self, hint: Option<Word>) -> SlotId {
        let slot = self.context.slots.take();
        self.hints.insert(slot, hint);
        slot
    }

    pub fn keep(&mut self, from: Register, hint: Option<Word>) -> SlotId {
        let slot = self.new_slot(hint);
        self.native.code.store(slot.word(), from);
        slot
    }

    /// The same value, with its terms in the heap. It takes `Rax`, `Rcx` and `Rdx`.
    pub fn real(&mut self, value: &Value) -> Value {
        let Value::Virtual(root) = value else { return self.native.knowledge.sharpest(value) };
        let (mut pending, mut terms) = (vec![root.clone()], Vec::new());
        while let Some(term) = pending.pop() {
            if self.native.knowledge.placed(&term).is_none() {
                let slot = self.new_slot(None);
                self.native.knowledge.learn(Subject::Placed(term.id), Fact::Is(Value::InSlot(slot)));
                let fields: Values =
                    (0..term.fields.len()).map(|index| self.native.knowledge.field(&term, index)).collect();
                pending.extend(
                    fields
                        .iter()
                        .filter_map(|field| if let Value::Virtual(own) = field { Some(own.clone()) } else { None }),
                );
                terms.push((term, slot, fields));
            }
        }
        // In the order of their making, a rib comes after the one outside it, and a location after its rib.
        terms.sort_unstable_by_key(|(term, ..)| term.id);
        let (locations, terms): (Vec<_>, Vec<_>) =
            terms.into_iter().partition(|(term, ..)| term.head.tag() == tag::LOCATION);
        let mut size = 0;
        if !terms.is_empty() {
            self.native.code.load(Rdx, Operand::In(TOP));
            self.native.code.shift(Shift::Left, Rdx, 32);
        }
        for (term, slot, fields) in &terms {
            self.native.code.load_number(Rax, term.head.with_index(size).bits());
            self.native.code.apply(Arithmetic::Add, Rax, Operand::In(Rdx));
            self.native.code.store(slot.word(), Rax);
            size += fields.len();
        }
        for (location, slot, fields) in &locations {
            self.load_index(Rax, &fields[0]);
            self.native.code.shift(Shift::Left, Rax, 32);
            self.native.code.load_number(Rcx, location.head.bits());
            self.native.code.apply(Arithmetic::Or, Rax, Operand::In(Rcx));
            self.native.code.store(slot.word(), Rax);
        }
        for (offset, field) in terms.iter().flat_map(|(.., fields)| fields).enumerate() {
            self.store(in_heap(TOP, offset), field, Rax);
        }
        if size > 0 {
            self.native.code.apply_number(Arithmetic::Add, Operand::In(TOP), size as i32);
            self.context.allocated += size;
        }
        Value::InSlot(self.slot_of(value).expect("it has been placed"))
    }

    /// `None` for a known word, and for a term that is not in the heap.
    pub fn slot_of(&self, value: &Value) -> Option<SlotId> {
        match value {
            Value::Known(_) => None,
            Value::InSlot(slot) => Some(*slot),
            Value::Virtual(term) => self.native.knowledge.placed(term),
        }
    }

    /// The value must be [real](Self::real), as for the next two.
    pub fn load(&mut self, to: Register, value: &Value) {
        match value {
            Value::Known(word) => self.native.code.load_number(to, word.bits()),
            _ => self.native.code.load(to, self.slot_of(value).expect("it is real").word()),
        }
    }

    pub fn load_index(&mut self, to: Register, value: &Value) {
        match value {
            Value::Known(word) => self.native.code.load_number(to, word.index() as u64),
            _ => self.native.code.load_32(to, self.slot_of(value).expect("it is real").index()),
        }
    }

    pub fn store(&mut self, to: Operand, value: &Value, through: Register) {
        if let Value::Known(word) = value
            && let Ok(number) = i32::try_from(word.bits() as i64)
        {
            return self.native.code.store_number(to, number);
        }
        self.load(through, value);
        self.native.code.store(to, through);
    }

    /// It takes `Rcx`.
    pub fn compare(&mut self, operand: Operand, word: Word) {
        match i32::try_from(word.bits() as i64) {
            Ok(number) => self.native.code.apply_number(Arithmetic::Compare, operand, number),
            Err(_) => {
                self.native.code.load_number(Rcx, word.bits());
                self.native.code.apply(Arithmetic::Compare, Rcx, operand);
            }
        }
    }

    /// Calls a function of [`board`], with the board and these real values.
    pub fn call_helper(&mut self, function: *const (), operands: &[Value]) {
        self.native.code.store(on_board!(top), TOP);
        self.native.code.load(Rdi, Operand::In(BOARD));
        operands.iter().zip(&ARGUMENTS[1..]).for_each(|(operand, register)| self.load(*register, operand));
        self.native.code.call(function);
    }

    /// After one that may allocate.
    pub fn reload_heap(&mut self) {
        self.native.code.load(WORDS, on_board!(words));
        self.native.code.load(TOP, on_board!(top));
    }

    /// Leaves the present operation to Rust. It reads these slots of the activation.
    pub fn perform(&mut self, slots: impl IntoIterator<Item = u16>) -> Value {
        for slot in slots {
            let value = self.real(&self.get(slot));
            self.store(on_board!(operands, usize::from(slot)), &value, Rax);
        }
        self.native.code.load_address(Rcx, Operand::At(board::FUEL, -(self.context.steps as i32)));
        let position = Value::Known(Word::from_bits(self.activation().next.into()));
        self.call_helper(board::perform as *const (), &[position, self.activation().label.clone()]);
        self.reload_heap();
        self.compare(Operand::In(Rax), Word::UNSET);
        self.leave_if(Condition::Equal, self.stopping(None));
        Value::InSlot(self.keep(Rax, None))
    }

    /// A field that never changes.
    pub fn field(&mut self, of: &Value, index: usize) -> Value {
        match self.native.knowledge.sharpest(of) {
            Value::Known(word) => Value::Known(self.heap.field(word, index)),
            Value::Virtual(term) => self.native.knowledge.field(&term, index),
            Value::InSlot(slot) => {
                let subject = Subject::Field(slot, index as u16);
                self.native.knowledge.value(subject).unwrap_or_else(|| {
                    let field = Value::InSlot(self.read_field(slot, index));
                    self.native.knowledge.learn(subject, Fact::Is(field.clone()));
                    field
                })
            }
        }
    }

    /// It is left in `Rax` too.
    pub fn read_field(&mut self, slot: SlotId, index: usize) -> SlotId {
        self.native.code.load_32(Rax, slot.index());
        self.native.code.load(Rax, in_heap(Rax, index));
        self.keep(Rax, self.hint(slot).and_then(|word| self.heap.words.get(word.index() + index)).copied())
    }

    /// Assumes that a slot holds this word.
    pub fn guard_word(&mut self, slot: SlotId, word: Word) -> Value {
        self.compare(slot.word(), word);
        self.leave_if(Condition::Unequal, self.retrying(self.native.knowledge.facts(), 0));
        self.native.knowledge.learn(Subject::Word(slot), Fact::Is(Value::Known(word)));
        Value::Known(word)
    }

    /// If a value seems to be a part of the program, assumes that it is that part. All that depends on it is then settled.
    pub fn promote(&mut self, value: &Value) -> Value {
        match self.native.knowledge.sharpest(value) {
            Value::InSlot(slot)
                if let Some(word) = self.hint(slot)
                    && self.heap.is_settled_code(word)
                    && self.context.misses < MOST_GUESSES =>
            {
                self.native.knows_loaded_code |= !self.heap.is_static(word);
                self.guard_word(slot, word)
            }
            other => other,
        }
    }

    /// Assumes that a slot has a tag of the same class as it seems to, and gives that class. A tag without one cannot occur.
    pub fn guard_class<C: PartialEq>(&mut self, value: &Value, class: impl Fn(Tag) -> Option<C>) -> Flow<Option<C>> {
        let slot = match self.native.knowledge.sharpest(value) {
            Value::Known(word) => return Ok(class(word.tag())),
            Value::Virtual(term) => return Ok(class(term.head.tag())),
            Value::InSlot(slot) => slot,
        };
        let possible = self.native.knowledge.tags(slot).unwrap_or(&self.native.all_tags).clone();
        let mut classes = possible.iter().filter_map(|tag| class(*tag));
        let first = classes.next();
        if classes.all(|own| Some(own) == first) {
            return Ok(first);
        }
        let Some(own) = class(self.observe(slot)?.tag()) else { return Ok(None) };
        let (inside, outside): (Vec<Tag>, Vec<Tag>) =
            possible.iter().filter(|tag| class(**tag).is_some()).partition(|tag| class(**tag).as_ref() == Some(&own));
        let failure = self.test_tag(slot, &inside, &outside);
        self.leave_if(
            failure,
            self.retrying(self.native.knowledge.with(Subject::Tags(slot), Fact::Among(outside.into())), 1),
        );
        match inside[..] {
            [only] if self.has_one_word(only) => {
                self.native.knowledge.learn(Subject::Word(slot), Fact::Is(Value::Known(Word::immediate(only))));
            }
            _ => self.native.knowledge.learn(Subject::Tags(slot), Fact::Among(inside.into())),
        }
        Ok(Some(own))
    }

    pub fn has_one_word(&self, own: Tag) -> bool {
        let constructor = self.heap.table.constructor(own);
        matches!(own, tag::FALSE | tag::TRUE | tag::NIL | tag::NOTHING | tag::EMPTY_ENV)
            || matches!(constructor.role, Role::Data | Role::Frame)
                && constructor.fields.is_empty()
                && !constructor.stamped
    }

    /// Gives the condition under which the slot has one of the tags `outside`, and none `inside`. Both are sorted.
    fn test_tag(&mut self, slot: SlotId, inside: &[Tag], outside: &[Tag]) -> Condition {
        let code = &mut self.native.code;
        code.load_16(Rax, slot.word());
        let tests = [
            (inside, outside, Condition::Unequal, Condition::Above),
            (outside, inside, Condition::Equal, Condition::AtMost),
        ];
        for (own, other, if_single, if_range) in tests {
            let (first, last) = (own[0], own[own.len() - 1]);
            if first == last {
                code.apply_number(Arithmetic::Compare, Operand::In(Rax), first.into());
                return if_single;
            } else if !other.iter().any(|tag| (first..last).contains(tag)) {
                code.apply_number(Arithmetic::Subtract, Operand::In(Rax), first.into());
                code.apply_number(Arithmetic::Compare, Operand::In(Rax), (last - first).into());
                return if_range;
            }
        }
        let count = self.native.all_tags.len();
        let members = || (0..count as Tag).map(|tag| u64::from(inside.contains(&tag))).collect();
        let members = self.native.tag_tables.entry(inside.into()).or_insert_with(members);
        code.load_number(Rcx, members.as_ptr().addr() as u64);
        code.apply_number(Arithmetic::Compare, Operand::Indexed(Rcx, Rax, 0), 0);
        Condition::Equal
    }

    /// The elements of a sequence, if it seems to have no more than `most`, which is then assumed.
    pub fn elements(&mut self, sequence: &Value, most: usize) -> Flow<Option<Values>> {
        let (mut elements, mut rest) = (Values::new(), sequence.clone());
        loop {
            if let Value::InSlot(slot) = self.native.knowledge.sharpest(&rest)
                && let seen = self.observe(slot)?
                && self.heap.elements(seen).nth(most - elements.len()).is_some()
            {
                return Ok(None);
            }
            if self.guard_class(&rest, |own| matches!(own, tag::NIL | tag::CONS).then_some(own))? != Some(tag::CONS) {
                return Ok(Some(elements));
            } else if elements.len() == most {
                return Ok(None);
            }
            elements.push(self.field(&rest, 0));
            rest = self.field(&rest, 1);
        }
    }

    pub fn leave_if(&mut self, condition: Condition, exit: Exit) {
        self.native.exit(Some(condition), exit);
    }
}
