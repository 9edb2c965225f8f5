//! Runs a table's code on named values. Where a rule looks inside a value, the path forks, and each
//! half knows which way it went.

use super::Walk;
use super::calls::TrailId;
use super::functions::ActiveCalls;
use super::path::Path;
use super::value::{FEW_VALUES, NameId, Seen, Value, Values};
use crate::solve::refined::Trouble;
use crate::solve::refined::questions::Question;
use crate::solve::refined::summary::{SetId, Site};
use crate::solve::space::Subject;
use crate::step::clock::TimeId;
use crate::step::policy::Event;
use crate::store::heap::Fault;
use crate::store::tree::Label;
use crate::store::word::{Word, tag};
use crate::table::{Control, MapQuery, Op, SetOp, Slot};

/// What a running rule knows besides its slots.
#[derive(Clone, Copy)]
pub struct Moment {
    pub label: Label,
    pub anchor: u32,
    pub rule: u16,
    pub before: TimeId,
    pub time: TimeId,
    pub trail: TrailId,
    /// How deep a recursive function has gone.
    pub ordinal: u8,
    /// The rule is marked `#[call]`.
    pub is_call: bool,
    /// The last value out of which the rule has taken an environment.
    pub closure: Option<NameId>,
    /// Among how many pieces of code the rule has had to choose.
    pub ways: u32,
}

impl Moment {
    pub fn closure(&self) -> Option<Value> {
        self.closure.map(Value::named)
    }

    pub fn new(label: Label, time: TimeId, trail: TrailId) -> Moment {
        Moment {
            label,
            anchor: 0,
            rule: 0,
            before: time,
            time,
            trail,
            ordinal: 0,
            is_call: false,
            closure: None,
            ways: 1,
        }
    }
}

/// One way through a rule.
pub struct Thread {
    pub slots: Vec<Value>,
    /// The position of the next operation.
    pub next: u32,
    pub at: Moment,
    pub path: Path,
    pub calls: ActiveCalls,
}

/// Values, each with the path on which it is the result.
pub type Results = smallvec::SmallVec<[(Value, Path); 1]>;

impl Thread {
    #[inline]
    pub fn get(&self, slot: Slot) -> Value {
        self.slots[usize::from(slot)]
    }

    #[inline(always)]
    pub fn gather(&self, slots: &[Slot]) -> Values {
        let mut few = [Value::known(Word::UNSET); FEW_VALUES];
        if slots.len() > FEW_VALUES {
            return slots.iter().map(|slot| self.get(*slot)).collect();
        }
        few.iter_mut().zip(slots).for_each(|(value, slot)| *value = self.get(*slot));
        Values::from_buf_and_len(few, slots.len())
    }

    /// The position of the operation that is running.
    pub fn position(&self) -> u32 {
        self.next - 1
    }
}

impl Walk<'_, '_> {
    /// Runs a thread and all its forks to the end of their rules. What a function returns goes to `results`.
    pub fn execute(&mut self, mut this: Thread, results: &mut Results) {
        let floor = self.forks.len();
        loop {
            if self.may_go_on() {
                self.follow(&mut this, results);
            }
            self.spare_slots.push(this.slots);
            match (self.forks.len() > floor).then(|| self.forks.pop()).flatten() {
                Some(fork) => this = fork,
                None => return,
            }
        }
    }

    pub fn new_slots(&mut self, values: &[Value]) -> Vec<Value> {
        let mut slots = self.spare_slots.pop().unwrap_or_default();
        slots.clear();
        slots.extend_from_slice(values);
        slots
    }

    /// Leaves a copy of a thread for later, with another path.
    pub fn fork(&mut self, this: &Thread, path: Path, next: u32) -> &mut Thread {
        self.fork_count += 1;
        self.summary.work += 2;
        let slots = self.new_slots(&this.slots);
        self.forks.push_mut(Thread { slots, next, at: this.at, path, calls: this.calls.clone() })
    }

    /// Goes on with each of several results, and returns the last for the caller to go on with.
    pub fn each(&mut self, this: &mut Thread, mut results: Results) -> Option<Value> {
        let (last, path) = results.pop()?;
        this.path = path;
        for (value, path) in results.drain(..) {
            self.fork(this, path, this.next).slots.push(value);
        }
        Some(last)
    }

    /// Runs the current operation again for each of these subsets of a value.
    pub fn retry_with(&mut self, this: &Thread, value: Value, subsets: impl IntoIterator<Item = SetId>) {
        for subset in subsets {
            let mut path = this.path.clone();
            if self.narrow(&mut path, value, subset).is_some() {
                self.fork(this, path, this.position());
            }
        }
    }

    /// The value of a slot, once the thread has chosen which word it is, if it is one.
    pub fn chosen(&mut self, this: &mut Thread, slot: Slot) -> Option<Value> {
        let value = self.resolved(&this.path, this.get(slot))?;
        this.slots[usize::from(slot)] = value;
        let Some(name) = self.names.opaque(value) else { return Some(value) };
        let set = self.set_of_name(&this.path, name);
        let is_exact = |walk: &Self, member| walk.summary.exact_word(SetId::of(member)).is_some();
        let (words, others): (Vec<_>, Vec<_>) =
            self.summary.list(set).into_iter().partition(|own| is_exact(self, *own));
        if words.is_empty() {
            return Some(value);
        }
        let others = self.summary.intern_set(&others);
        self.retry_with(this, value, words.into_iter().map(SetId::of).chain([others]));
        None
    }

    /// Like `chosen`, for an operation that the analysis can follow only on a word.
    pub fn chosen_word(&mut self, this: &mut Thread, slot: Slot) -> Option<Word> {
        match self.chosen(this, slot)?.seen() {
            Seen::Known(word) => Some(word),
            Seen::Named(_) => self.give_up(),
        }
    }

    pub fn give_up<T>(&mut self) -> Option<T> {
        self.shared.trouble = Some(Trouble::Unsupported);
        None
    }

    pub fn fault(&mut self, fault: Fault, at: &Moment) {
        self.note_failure(at);
        self.shared.notes.faults.insert((fault, self.blamed(at)));
    }

    /// The expression that a rule works on or, in a library, the program's call.
    pub fn blamed(&self, at: &Moment) -> Label {
        self.shared.contexts.clock.blame(at.label, at.time)
    }

    /// Where the running operation makes something.
    pub fn site(&mut self, this: &Thread) -> Site {
        let Moment { label, anchor, before, time, ordinal, .. } = this.at;
        Site {
            position: this.position(),
            label,
            anchor,
            context: self.shared.contexts.of_other(label, before, time),
            ordinal,
        }
    }

    fn follow(&mut self, this: &mut Thread, results: &mut Results) -> Option<()> {
        let code = self.summary.heap.table.code;
        loop {
            this.next += 1;
            self.summary.work += 1;
            if let Some(result) = self.operate(&code[this.position() as usize], this, results)? {
                this.slots.push(result);
            }
        }
    }

    /// Gives nothing if the thread ends here, and else the operation's result, if it has one.
    #[inline(always)]
    fn operate(&mut self, op: &'static Op, this: &mut Thread, results: &mut Results) -> Option<Option<Value>> {
        let done = |(): ()| None;
        let result = match *op {
            // A name stands for all that its cell holds, so there is nothing to fetch or to store.
            Op::Force(_) | Op::Arrive(_) => return Some(None),
            Op::Hold { from, .. } => this.get(from),

            Op::Fire(rule) => {
                this.at.rule = rule;

                return self.shared.notes.fire(this.at.label, rule).then_some(None);
            }
            Op::Label(slot) => return self.work_on(this, slot).map(done),
            Op::Resume(frame) => return self.resume(this, this.get(frame)).map(done),
            Op::Anchor(slot) => {
                self.work_towards(this, slot);
                return Some(None);
            }
            Op::Enter | Op::Tick => {
                let site = self.blamed(&this.at);
                self.tick(this, if matches!(op, Op::Enter) { Event::Enter(site) } else { Event::Call(site) });
                return Some(None);
            }
            Op::Record { fact, value } => {
                let subject = Subject::recorded(fact, this.at.label, self.shared.contexts.clock.entry(this.at.time));
                self.note(&this.path, subject, this.get(value));
                return Some(None);
            }
            Op::Write { address, index, value } => {
                return self
                    .write(this, this.get(address), index.map(|slot| this.get(slot)), this.get(value))
                    .map(done);
            }

            Op::Put { map, key, value } => {
                return self.put(this, this.get(map), this.get(key), this.get(value)).map(done);
            }
            Op::Warn { rule, values } => {
                self.stop::<()>(this, rule, values);
                return Some(None);
            }
            Op::Immediate { tag } => Value::known(Word::immediate(tag)),
            Op::Constant { index } => Value::known(self.summary.heap.constant(index)),
            Op::Field { of, index } => self.field(this, this.get(of), index)?,
            Op::Make { tag, fields, stamped } => self.make(this, tag, this.gather(fields), stamped),
            Op::With { of, index, value } => self.with(this, this.get(of), index, this.get(value))?,
            Op::Lookup { env, variable } => {
                let value = self.lookup(this, env, variable)?;
                let occurrence = self.label_of(this.get(variable)).unwrap_or(this.at.label);
                self.note_read(this, Subject::Occurrence(occurrence), value)
            }
            Op::Locate { env, variable } => self.locate(this, env, variable)?,
            Op::IsBound { env, variable } => self.is_bound(this, env, variable)?,
            Op::Extend { env, names, values, many } => self.extend(this, env, names, values, many)?,
            // A region gets its own copy of each variable that it names in any case.
            Op::Flatten { env, .. } => this.get(env),
            Op::Read { address, index } => {
                let value = self.read(this, this.get(address), index.map(|slot| this.get(slot)))?;
                self.note_read(this, Subject::read(this.at.label, this.position()), value)
            }
            Op::Fresh { length, fill, .. } => {
                self.fresh(this, length.zip(fill).map(|(length, fill)| (this.get(length), this.get(fill))))?
            }
            Op::FreshMap { .. } => self.fresh_map(this),
            Op::Query { query, map, key } => {
                if query == MapQuery::NextKey {
                    // That answer goes on along a path of its own.
                    self.note_read(this, Subject::read(this.at.label, this.position()), Value::known(Word::NOTHING));
                }
                let answer = self.query(this, query, this.get(map), this.get(key))?;
                self.note_read(this, Subject::read(this.at.label, this.position()), answer)
            }
            Op::DeeperThan { .. } => Value::known(Word::FALSE),
            Op::Sequence { parts, .. } => self.sequence(this, parts)?,
            Op::SameLength { left, right } => self.same_length(this, this.get(left), this.get(right))?,
            Op::Equal { left, right } => self.ask(this, Question::Equal, &this.gather(&[left, right]))?,
            Op::Not { of } => self.ask(this, Question::Not, &[this.get(of)])?,
            Op::Set { operation, left, right } => self.set_operation(this, operation, left, right)?,
            Op::Call { function, arguments } => self.call_function(this, function, &this.gather(arguments))?,
            Op::Lifted { function, arguments } => {
                self.ask(this, Question::Rust(function as u32), &this.gather(arguments))?
            }

            Op::Switch { on, arms } => return self.switch(this, this.get(on), arms).map(done),
            Op::Choose { targets } => {
                targets[1..].iter().for_each(|target| _ = self.fork(this, this.path.clone(), *target));
                this.next = targets[0];
                return Some(None);
            }
            Op::Goto { form, registers } => {
                if let Control::Evaluates(register) = self.summary.heap.layout(form).control {
                    self.chosen(this, registers[register])?;
                }
                self.goto(form, this.gather(registers), &this.at, std::mem::take(&mut this.path));
                return None;
            }
            Op::Return { value } => {
                results.push((this.get(value), std::mem::take(&mut this.path)));
                return None;
            }
            Op::TailCall { function, arguments } => {
                return self.tail_call(this, function, &this.gather(arguments), results).map(done);
            }
            Op::Finish { rule, value } => {
                self.note_done(this.at.label, this.at.time, this.at.trail);
                return self.stop(this, rule, value.as_slice());
            }
            Op::Error { rule, values } => {
                self.note_failure(&this.at);
                return self.stop(this, rule, values);
            }
            Op::Stuck => {
                self.fault(Fault::NoRule, &this.at);
                return None;
            }
            Op::Impossible => return None,
        };
        Some(Some(result))
    }

    fn work_on(&mut self, this: &mut Thread, slot: Slot) -> Option<()> {
        if let Seen::Known(syntax) = self.chosen(this, slot)?.seen() {
            this.at.label = self.summary.heap.label(syntax).unwrap_or(this.at.label);
        }
        this.at.anchor = 0;
        Some(())
    }

    fn work_towards(&mut self, this: &mut Thread, slot: Slot) {
        if let Seen::Known(syntax) = this.get(slot).seen()
            && self.summary.heap.is_static(syntax)
        {
            this.at.anchor = syntax.index() as u32;
        }
    }

    fn tick(&mut self, this: &mut Thread, event: Event) {
        this.at.time = self.shared.contexts.tick(this.at.time, event);
        this.at.is_call |= matches!(event, Event::Call(_));
    }

    fn set_operation(&mut self, this: &mut Thread, operation: SetOp, left: Slot, right: Slot) -> Option<Value> {
        let [left, right] = [self.chosen_word(this, left)?, self.chosen_word(this, right)?];
        Some(Value::known(self.summary.heap.set_operation(operation, left, right)))
    }

    fn stop<T>(&mut self, this: &Thread, rule: u16, values: &[Slot]) -> Option<T> {
        let subject = self.shared.notes.stop(self.summary.heap.table, rule, this.at.label, self.blamed(&this.at));
        for (index, value) in this.gather(values).into_iter().enumerate() {
            self.note(&this.path, subject(index), value);
            if self.names.built(value).is_some_and(|built| built.tag == tag::CONS) || value == Value::known(Word::NIL) {
                self.note_elements(&this.path, subject(index), value);
            } else {
                self.shared.notes.lose_elements(subject(index));
            }
        }
        None
    }

    /// Adds a value to a fact of the result.
    pub fn note(&mut self, path: &Path, subject: Subject, value: Value) {
        let set = self.outline(path, value);
        self.shared.notes.add(subject, set);
    }

    fn note_read(&mut self, this: &Thread, subject: Subject, value: Value) -> Value {
        if self.shared.notes.keeps_reads {
            // The budget must end at the same point whether or not reads are kept.
            let work = self.summary.work;
            self.note(&this.path, subject, value);
            self.summary.work = work;
        }
        value
    }

    fn note_elements(&mut self, path: &Path, subject: Subject, sequence: Value) {
        match self.elements(path, sequence) {
            Some((elements, rest)) if rest == Value::known(Word::NIL) => {
                let sets = elements.into_iter().map(|element| self.outline(path, element)).collect();
                self.shared.notes.add_elements(subject, sets);
            }
            _ => self.shared.notes.lose_elements(subject),
        }
    }
}
