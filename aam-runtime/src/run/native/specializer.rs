//! Runs the table's code on what is known, and writes native code for the rest.

use super::board::{self, FUEL, on_board};
use super::knowledge::{Activation, Context, Fact, Facts, SlotId, State, Subject, TermId, Value, Values};
use super::memory::LONGEST;
use super::x64::Register::{Rax, Rcx, Rdi, Rsi};
use super::x64::{ARGUMENTS, Arithmetic, Condition, Operand};
use super::{Entries, Native};
use crate::store::console::Console;
use crate::store::heap::{Fault, RunHeap};
use crate::store::word::{Payload, Tag, Word, tag};
use crate::table::{Arm, MapQuery, Op, Role, RuleKind, Slot};
use rustc_hash::FxHashMap;
use smallvec::smallvec;
use std::rc::Rc;

/// A step enters at most so many metafunctions, and one of them at most so many times in turn. Others run as Rust.
const MOST_CALLS: u32 = 64;
const DEEPEST_RECURSION: u32 = 8;

/// Why the code has come back to Rust.
pub enum Exit {
    /// More is to be compiled from here.
    Unwritten(Box<Context>, Facts),
    /// The same, at the start of a step that the interpreter may take in its place.
    Postponed(Box<Context>, Facts),
    /// The run goes on from a state. If the flag is set, the interpreter takes the next step.
    Paused(Rc<State>, Facts, bool),
    /// The run has ended, so many steps after the last anchor.
    Stopped { state: Rc<State>, facts: Facts, steps: u32, label: Value, cause: Cause },
}

pub enum Cause {
    /// Rust has noted it.
    Noted,
    Fault(Fault),
    Rule(u16, Values),
}

/// The code that is being written has come to its end.
pub struct Ended;

pub type Flow<T> = Result<T, Ended>;

pub struct Specializer<'a> {
    pub native: &'a mut Native,
    pub heap: &'a mut RunHeap,
    pub has_proxy: bool,
    /// How many more operations it may work through, before it ends at the next step.
    pub allowance: i64,
    pub context: Context,
    /// For each slot that the new code writes.
    pub hints: FxHashMap<SlotId, Option<Word>>,
}

impl Specializer<'_> {
    pub fn activation(&self) -> &Activation {
        self.context.activations.last().expect("a step is under way")
    }

    fn activation_mut(&mut self) -> &mut Activation {
        self.context.activations.last_mut().expect("a step is under way")
    }

    pub fn get(&self, slot: Slot) -> Value {
        self.native.knowledge.sharpest(&self.activation().slots[usize::from(slot)])
    }

    fn gather(&self, slots: &[Slot]) -> Values {
        slots.iter().map(|slot| self.get(*slot)).collect()
    }

    pub fn leave(&mut self, exit: Exit) -> Ended {
        self.native.exit(None, exit);
        Ended
    }

    /// Ends the code before the present operation.
    pub fn wait(&mut self) -> Ended {
        self.leave(Exit::Unwritten(Box::new(self.context.clone()), self.native.knowledge.facts()))
    }

    /// For a guard that fails: the present operation starts again.
    pub fn retrying(&self, facts: Facts, detours: u32) -> Exit {
        let (misses, detours) = (self.context.misses + 1, self.context.detours + detours);
        Exit::Unwritten(Box::new(Context { misses, detours, ..self.context.clone() }), facts)
    }

    pub fn stopping(&self, fault: Option<Fault>) -> Exit {
        self.ending(fault.map_or(Cause::Noted, Cause::Fault))
    }

    fn ending(&self, cause: Cause) -> Exit {
        let (state, facts) = (self.context.state.clone(), self.native.knowledge.facts());
        Exit::Stopped { state, facts, steps: self.context.steps, label: self.activation().label.clone(), cause }
    }

    pub fn compile(&mut self) {
        while self.advance().is_ok() {
            self.context.misses = 0;
            (self.native.work, self.allowance) = (self.native.work + 1, self.allowance - 1);
        }
    }

    pub fn begin_step(&mut self, state: State) {
        let table = self.heap.table;
        // A frame without a stamp belongs to the whole program, which only a warning can tell before the run has stopped.
        let pops = self.native.has_warnings && matches!(table.control(state.form), crate::table::Control::Returns(_));
        let label = if pops { Value::Known(self.heap.root()) } else { state.label.clone() };
        let rule =
            Activation { function: state.form, next: table.entry(state.form), slots: state.registers.to_vec(), label };
        (self.context.activations, self.context.steps) = (vec![rule], state.steps);
        (self.context.state, self.context.has_acted, self.context.calls) = (Rc::new(state), false, 0);
    }

    /// An operation that ends the code changes nothing of its activation, so that it can start again.
    fn advance(&mut self) -> Flow<()> {
        let table = self.heap.table;
        let op = &table.code[self.activation().next as usize];
        match *op {
            Op::Switch { on, arms } => {
                let value = self.get(on);
                let may_open = |slot| {
                    self.hint(slot)
                        .is_some_and(|word| word.tag() != tag::CONS && !table.constructor(word.tag()).fields.is_empty())
                };
                let value =
                    if matches!(value, Value::InSlot(slot) if may_open(slot)) { self.promote(&value) } else { value };
                match self.guard_class(&value, |own| Arm::find(arms, own).map(|arm| arm.target))? {
                    Some(target) => self.activation_mut().next = target,
                    None => return Err(self.leave(self.stopping(Some(Fault::NoRule)))),
                }
            }
            Op::Goto { form, registers } => return self.go_to(form, self.gather(registers)),
            Op::Return { value } => self.give(self.get(value)),
            Op::Call { function, arguments } | Op::TailCall { function, arguments } => {
                self.call(function, arguments, matches!(op, Op::TailCall { .. }));
            }
            Op::Finish { rule, value } => {
                return Err(self.leave(self.ending(Cause::Rule(rule, self.gather(value.as_slice())))));
            }
            Op::Error { rule, values } => return Err(self.leave(self.ending(Cause::Rule(rule, self.gather(values))))),
            Op::Stuck | Op::Impossible => return Err(self.leave(self.stopping(Some(Fault::NoRule)))),
            Op::Choose { .. } => unreachable!("a table with choices is not compiled"),
            _ => {
                let result = self.operate(op)?;
                let activation = self.activation_mut();
                activation.slots.extend(result);
                activation.next += 1;
            }
        }
        Ok(())
    }

    fn call(&mut self, function: Tag, arguments: &[Slot], is_tail: bool) {
        let filters = self.heap.table.native.get::<Entries>().filters;
        let depth = self.context.activations.iter().filter(|own| own.function == function).count() as u32;
        let result = match filters.iter().find(|(own, _)| *own == function) {
            Some((_, parameter)) => self.get(arguments[*parameter]),
            None if self.context.calls >= MOST_CALLS || depth >= DEEPEST_RECURSION => {
                self.context.has_acted = true;
                self.perform(arguments.iter().copied())
            }
            None => {
                // A caller in tail position stays too, so that a loop counts as a recursion.
                let (next, label) = (self.heap.table.entry(function), self.activation().label.clone());
                let slots = self.gather(arguments).into_vec();
                self.context.calls += 1;
                return self.context.activations.push(Activation { function, next, slots, label });
            }
        };
        if is_tail { self.give(result) } else { self.receive(result) }
    }

    fn give(&mut self, result: Value) {
        self.context.activations.pop();
        while matches!(self.heap.table.code[self.activation().next as usize], Op::TailCall { .. }) {
            self.context.activations.pop();
        }
        self.receive(result);
    }

    fn receive(&mut self, result: Value) {
        let caller = self.activation_mut();
        caller.slots.push(result);
        caller.next += 1;
    }

    /// Gives its result, if it has one.
    fn operate(&mut self, op: &Op) -> Flow<Option<Value>> {
        let table = self.heap.table;
        self.context.has_acted |= matches!(op, Op::Write { .. } | Op::Put { .. } | Op::Warn { .. } | Op::Lifted { .. });
        match *op {
            Op::Force(_) | Op::Arrive(_) | Op::Anchor(_) | Op::Enter | Op::Record { .. } => {}
            Op::Tick => self.context.floor = TermId(self.native.terms + 1),
            Op::Fire(rule) if table.rules[usize::from(rule)].kind == RuleKind::Step => {
                (self.context.steps, self.context.has_acted) = (self.context.steps + 1, true);
            }
            Op::Fire(_) => {}
            Op::Label(expression) => self.turn_to(&self.get(expression)),
            Op::Resume(frame) => {
                let frame = self.get(frame);
                let own = self.guard_class(&frame, Some)?.map(|own| table.constructor(own));
                if let Some(constructor) = own.filter(|constructor| constructor.stamped) {
                    self.activation_mut().label = self.field(&frame, constructor.fields.len());
                }
                if let Value::Virtual(frame) = frame {
                    self.context.floor = self.context.floor.min(frame.floor);
                }
            }
            Op::Write { address, index: None, value } => self.write(&self.get(address), &self.get(value)),
            Op::Write { address, index: Some(index), value } => {
                self.write_element(&self.get(address), &self.get(index), &self.get(value));
            }
            Op::Put { map, key, value } => self.put_in_map(&self.get(map), &self.get(key), &self.get(value)),
            Op::Warn { values, .. } => drop(self.perform(values.iter().copied())),
            _ => return self.compute(op).map(Some),
        }
        Ok(None)
    }

    fn compute(&mut self, op: &Op) -> Flow<Value> {
        Ok(match *op {
            Op::Immediate { tag } => Value::Known(Word::immediate(tag)),
            Op::Constant { index } => Value::Known(self.heap.constant(index)),
            Op::Hold { from, .. } | Op::Flatten { env: from, .. } => self.get(from),
            Op::Field { of, index } => {
                let term = self.promote(&self.get(of));
                self.field(&term, index.into())
            }
            Op::Make { tag, fields, stamped } => {
                let mut fields = self.gather(fields);
                fields.extend(stamped.then(|| self.activation().label.clone()));
                self.term(Word::immediate(tag), fields)
            }
            Op::Lookup { env, variable } | Op::Locate { env, variable } => {
                match self.locate(&self.get(env), &self.get(variable))? {
                    Some(location) if matches!(op, Op::Lookup { .. }) => self.read(&location)?,
                    Some(location) => location,
                    None => self.perform([env, variable]),
                }
            }
            Op::Extend { env, names, values, many } => {
                match self.extend(self.get(env), &self.get(names), values.map(|values| self.get(values)), many)? {
                    Some(env) => env,
                    None => self.perform([env, names].into_iter().chain(values)),
                }
            }
            Op::Read { address, index: None } => self.read(&self.get(address))?,
            Op::Read { address, index: Some(index) } => self.read_element(&self.get(address), &self.get(index)),
            Op::Fresh { length: Some(length), fill: Some(fill), .. } => self.perform([length, fill]),
            Op::Fresh { .. } => self.term(Word::immediate(tag::ADDRESS), smallvec![Value::Known(Word::UNSET)]),
            Op::FreshMap { .. } => self.perform([]),
            Op::Query { query: MapQuery::Get, map, key } => self.get_from_map(&self.get(map), &self.get(key)),
            Op::Sequence { parts, .. } => match self.sequence(parts)? {
                Some(sequence) => sequence,
                None => self.perform(parts.iter().map(|(part, _)| *part)),
            },
            Op::SameLength { left, right } => {
                let own = self.promote(&self.get(left));
                match (self.elements(&own, LONGEST)?, self.elements(&self.get(right), LONGEST)?) {
                    (Some(left), Some(right)) => Value::Known(Word::boolean(left.len() == right.len())),
                    _ => self.perform([left, right]),
                }
            }
            Op::Equal { left, right } => self.equal(&self.get(left), &self.get(right)),
            Op::Not { of } => self.equal(&self.get(of), &Value::Known(Word::FALSE)),
            Op::DeeperThan { frames, .. } if self.context.has_acted => self.perform([frames]),
            Op::DeeperThan { .. } => {
                self.native.code.load_address(Rax, Operand::At(FUEL, -(self.context.steps as i32)));
                self.native.code.apply(Arithmetic::Compare, Rax, on_board!(sounding_fuel));
                self.leave_if(
                    Condition::AtMost,
                    Exit::Paused(self.context.state.clone(), self.native.knowledge.facts(), true),
                );
                Value::Known(Word::FALSE)
            }
            Op::Lifted { function, arguments } => self.call_rust(function, arguments),
            Op::With { of: left, value: right, .. }
            | Op::IsBound { env: left, variable: right }
            | Op::Query { map: left, key: right, .. }
            | Op::Set { left, right, .. } => self.perform([left, right]),
            _ => unreachable!("the other operations have no result"),
        })
    }

    fn turn_to(&mut self, expression: &Value) {
        let (expression, label) = (self.promote(expression), self.native.knowledge.sharpest(&self.activation().label));
        self.activation_mut().label = match (&label, &expression) {
            _ if !self.heap.table.may_have_library => expression,
            (Value::Known(label), Value::Known(next)) => Value::Known(label.turned_to(*next)),
            (_, Value::Known(next)) if !next.is_library() => expression,
            // The label is marked already.
            (Value::InSlot(slot), Value::Known(_)) if self.native.knowledge.value(Subject::Marked(*slot)).is_some() => {
                label
            }
            (_, Value::Known(_)) => {
                self.load(Rax, &label);
                self.native.code.load_number(Rcx, !0xffff_0000);
                self.native.code.apply(Arithmetic::And, Rax, Operand::In(Rcx));
                self.native.code.apply_number(
                    Arithmetic::Or,
                    Operand::In(Rax),
                    Word::from_bits(0).in_library().bits() as i32,
                );
                let slot = self.keep(Rax, None);
                self.native.knowledge.learn(Subject::Marked(slot), Fact::Is(expression));
                Value::InSlot(slot)
            }
            _ => {
                let expression = self.real(&expression);
                self.call_helper(board::turn_to as *const (), &[label, expression]);
                Value::InSlot(self.keep(Rax, None))
            }
        };
    }

    /// `None` if it is left to Rust.
    fn sequence(&mut self, parts: &[(Slot, bool)]) -> Flow<Option<Value>> {
        let (mut elements, mut tail) = (Values::new(), Value::Known(Word::NIL));
        for (index, (part, is_spliced)) in parts.iter().enumerate() {
            match is_spliced {
                true if index + 1 == parts.len() => tail = self.get(*part),
                true if let Some(own) = self.elements(&self.get(*part), LONGEST)? => elements.extend(own),
                true => return Ok(None),
                false => elements.push(self.get(*part)),
            }
        }
        Ok(Some(
            elements
                .into_iter()
                .rfold(tail, |rest, element| self.term(Word::immediate(tag::CONS), smallvec![element, rest])),
        ))
    }

    fn equal(&mut self, left: &Value, right: &Value) -> Value {
        let (left, right) = (self.real(left), self.real(right));
        let (slot, other) = match (&left, &right) {
            (Value::Known(left), Value::Known(right)) => {
                return Value::Known(Word::boolean(self.heap.equal(*left, *right)));
            }
            (Value::InSlot(slot), other) | (other, Value::InSlot(slot)) => (*slot, other),
            _ => unreachable!("both are real"),
        };
        // Only a literal is equal to such a word without being it.
        let table = self.heap.table;
        let is_literal = |own: &Tag| matches!(table.constructor(*own).role, Role::Literal(_));
        let is_simple = matches!(other, Value::Known(word) if self.has_one_word(word.tag())
            || self.heap.is_base(word.tag()) && matches!(word.payload(), Payload::Small(_)));
        let is_settled = is_simple && self.native.knowledge.tags(slot).is_some_and(|tags| !tags.iter().any(is_literal));
        self.load(Rcx, other);
        self.native.code.load_number(Rax, Word::TRUE.bits());
        self.native.code.apply(Arithmetic::Compare, Rcx, slot.word());
        self.unless(Condition::Equal, |this| match is_settled {
            true => this.native.code.load_number(Rax, Word::FALSE.bits()),
            false => this.call_helper(board::equal as *const (), &[left.clone(), right.clone()]),
        });
        let result = self.keep(Rax, None);
        self.native.knowledge.learn(Subject::Tags(result), Fact::Among([tag::FALSE, tag::TRUE].into()));
        Value::InSlot(result)
    }

    fn call_rust(&mut self, function: usize, arguments: &[Slot]) -> Value {
        let (table, operands) = (self.heap.table, self.gather(arguments));
        let (lifted, direct) = (&table.lifted[function], table.native.get::<Entries>().direct[function]);
        let result = match direct.filter(|_| !self.has_proxy) {
            Some(_) if let Some(result) = self.folded(function, &operands) => return Value::Known(result),
            Some(direct) => {
                self.native.code.load(Rdi, on_board!(heap));
                self.native.code.load(Rsi, on_board!(console));
                for (operand, register) in operands.iter().zip(&ARGUMENTS[2..]) {
                    let unboxed =
                        if let Value::Known(word) = operand { Some(self.heap.unboxed_literal(*word)) } else { None };
                    self.load(*register, unboxed.map(Value::Known).as_ref().unwrap_or(operand));
                }
                self.native.code.call(direct as *const ());
                self.compare(Operand::In(Rax), Word::UNSET);
                self.leave_if(Condition::Equal, self.stopping(Some(Fault::Memory)));
                Value::InSlot(self.keep(Rax, None))
            }
            None => self.perform(arguments.iter().copied()),
        };
        if let (Value::InSlot(slot), crate::table::Gives::Values) = (&result, &lifted.gives) {
            let mut tags: Vec<Tag> = lifted.results.iter().copied().chain(lifted.none).collect();
            // A signature may name one truth value, and its function give the other.
            if tags.iter().any(|own| *own <= tag::TRUE) {
                tags.extend([tag::FALSE, tag::TRUE]);
            }
            tags.sort_unstable();
            tags.dedup();
            self.native.knowledge.learn(Subject::Tags(*slot), Fact::Among(tags.into()));
        }
        result
    }

    /// What a pure function gives for constants, unless it or they have boxes, which may be changed.
    fn folded(&mut self, function: usize, operands: &[Value]) -> Option<Word> {
        let is_boxed = |word: &Word| !matches!(word.payload(), Payload::Small(_));
        let word = |operand: &Value| {
            if let Value::Known(word) = operand { Some(*word).filter(|word| !is_boxed(word)) } else { None }
        };
        let lifted = Some(&self.heap.table.lifted[function]).filter(|lifted| !lifted.effect && !operands.is_empty())?;
        let words: Vec<Word> = operands.iter().map(word).collect::<Option<_>>()?;
        let boxes = self.heap.boxes.len();
        let result = lifted.call(self.heap, &mut Console::default(), &words);
        self.heap.keep_boxes(boxes);
        Some(result).filter(|result| *result != Word::UNSET && !is_boxed(result))
    }
}
