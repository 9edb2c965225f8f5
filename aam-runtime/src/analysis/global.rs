//! The two engines with one store.
//!
//! `widened` is the paper's: a state holds its values, and a read goes on once for each member.
//!
//! `fast` passes values by reference. A state is its syntax, environment and time, and owns a cell
//! for each other register; moving a value is a subset edge, and only a rule that looks inside one
//! reads it. A continuation register is not even copied: its cell links to the cells that flow into
//! it, and a returning state follows the links backwards.

use super::flow::Flow;
use super::space::{NOBODY, Space, StateId, Subject};
use crate::clock::{CellId, ORIGIN, stamp, unstamp};
use crate::execute::{Activation, Demand, Moment, Storage, Words, World, execute, named};
use crate::heap::{Fault, Heap};
use crate::table::{Class, Control, Holds, Op, Slot};
use crate::word::{Tag, Word, tag};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use std::collections::VecDeque;

/// The place of a continuation that a returning state is given directly.
const RETURN_PLACE: u32 = u32::MAX;
const FEW_LINKS: usize = 8;

/// The rest of a rule, waiting for the members of a cell.
struct Reader {
    at: Moment,
    next: u32,
    slot: Slot,
    /// Where its slots are kept.
    saved: std::ops::Range<u32>,
    /// It only waits for a first member, and goes on with the cell itself.
    only_waits: bool,
    /// The arms of the next switch that have run and do not read the member.
    spent: SmallVec<[u32; 4]>,
}

#[derive(Default)]
struct Continuation {
    links: SmallVec<[CellId; 4]>,
    /// The states that return to this cell.
    returns: SmallVec<[StateId; 4]>,
    /// A cell with the frames of this one and of all that it links to, for rules that walk the stack.
    flat: Option<CellId>,
    /// Keying a state on a cell that such a state owns could go on for ever.
    owned_by_return: bool,
}

enum Task {
    /// Run a state or a metafunction's call; the second word has cells for the registers it owns.
    Run(Word, u32),
    /// A returning state also returns to a cell that its own links to.
    Return(StateId, CellId),
    Flatten(CellId, CellId),
}

pub struct Global {
    pub space: Space,
    pub flow: Flow,
    by_reference: bool,
    tasks: VecDeque<Task>,
    readers: Vec<Reader>,
    saved: Vec<Word>,
    /// For each cell, its entry in `continuations` plus one.
    linked: Vec<u32>,
    continuations: Vec<Continuation>,
    many_links: FxHashSet<(CellId, CellId)>,
}

fn cell_word(cell: CellId) -> Word {
    Word::new(tag::CELL, cell as usize)
}

impl Global {
    pub fn solve(space: Space, by_reference: bool) -> Global {
        let mut global = Global {
            space,
            flow: Flow::default(),
            by_reference,
            tasks: VecDeque::new(),
            readers: Vec::new(),
            saved: Vec::new(),
            linked: Vec::new(),
            continuations: Vec::new(),
            many_links: FxHashSet::default(),
        };
        let tree = global.space.heap.tree.clone();
        let mut activation = Activation::new(&[tree.root], stamp(tree.root_label(), ORIGIN), NOBODY);
        execute(&mut global, &mut activation, tree.table.entry(tree.table.start));
        while global.may_go_on() {
            if let Some(task) = global.tasks.pop_front() {
                global.perform_task(task, &mut activation);
            } else if let Some((reader, member)) = global.flow.jobs.pop() {
                global.resume(reader, member, &mut activation);
            } else if !global.flow.propagate() {
                break;
            }
        }
        global
    }

    #[inline]
    fn may_go_on(&mut self) -> bool {
        let own = || {
            self.readers.len() * size_of::<Reader>()
                + self.saved.len() * 8
                + self.continuations.len() * size_of::<Continuation>()
        };
        self.space
            .may_go_on(|| own() + self.flow.bytes() + self.many_links.len() * 24 + self.tasks.len() * size_of::<Task>())
    }

    #[inline]
    fn perform_task(&mut self, task: Task, activation: &mut Activation) {
        match task {
            Task::Run(term, owner) => {
                let (registers, stamp) = self.space.registers(term);
                activation.slots.clear();
                activation.slots.extend_from_slice(registers);
                activation.at = Moment::new(stamp, owner);
                execute(self, activation, self.space.heap.table.entry(term.tag()));
            }
            Task::Return(state, cell) => {
                let term = self.space.states[state as usize];
                let Control::Returns(register) = self.space.heap.table.control(term.tag()) else { return };
                let (registers, stamp) = self.space.registers(term);
                let mut registers = Words::from_slice(registers);
                registers[register] = cell_word(cell);
                self.goto(term.tag(), &registers, stamp, &Moment::new(stamp, state));
            }
            Task::Flatten(flat, cell) => {
                let source = self.readable(cell);
                self.flow.connect(source, flat);
            }
        }
    }

    #[inline]
    fn resume(&mut self, reader: u32, member: u32, activation: &mut Activation) {
        let (reader, word) = (&mut self.readers[reader as usize], self.flow.word(member));
        let once = match self.space.heap.table.code[reader.next as usize] {
            _ if reader.only_waits => Some(0),
            Op::Switch { on, arms } if on == reader.slot => {
                let arm = arms.binary_search_by_key(&word.tag(), |arm| arm.tag).ok().map(|index| &arms[index]);
                arm.filter(|arm| !arm.reads_subject).map(|arm| arm.target)
            }
            _ => None,
        };
        if once.is_some_and(|arm| reader.spent.contains(&arm)) {
            return;
        }
        reader.spent.extend(once);
        activation.slots.clear();
        activation.slots.extend_from_slice(&self.saved[reader.saved.start as usize..reader.saved.end as usize]);
        if !reader.only_waits {
            activation.slots[usize::from(reader.slot)] = word;
        }
        activation.at = reader.at;
        let next = reader.next;
        execute(self, activation, next);
    }

    #[inline]
    fn continuation(&mut self, cell: CellId) -> Option<&mut Continuation> {
        let index = self.linked.get(cell as usize)?.checked_sub(1)?;
        Some(&mut self.continuations[index as usize])
    }

    fn make_continuation(&mut self, cell: CellId, owned_by_return: bool) {
        if self.continuation(cell).is_none() {
            self.linked.resize(self.linked.len().max(cell as usize + 1), 0);
            self.continuations.push(Continuation { owned_by_return, ..Continuation::default() });
            self.linked[cell as usize] = self.continuations.len() as u32;
        }
    }

    /// A cell that holds all that `cell` stands for.
    #[inline]
    fn readable(&mut self, cell: CellId) -> CellId {
        let links = match self.continuation(cell) {
            None => return cell,
            Some(Continuation { flat: Some(flat), .. }) => return *flat,
            Some(continuation) => continuation.links.clone(),
        };
        let name = self.space.clock.cells[cell as usize];
        let flat = self.space.clock.register(name.label, name.context);
        if let Some(continuation) = self.continuation(cell) {
            continuation.flat = Some(flat);
        }
        self.flow.connect(cell, flat);
        self.tasks.extend(links.into_iter().map(|link| Task::Flatten(flat, link)));
        flat
    }

    #[inline]
    fn join(&mut self, cell: CellId, value: Word) {
        if value.tag() != tag::CELL {
            return self.flow.insert(&mut self.space.heap, cell, value);
        }
        let source = value.index() as CellId;
        let Some(index) = self.linked.get(cell as usize).and_then(|index| index.checked_sub(1)) else {
            let source = self.readable(source);
            return self.flow.connect(source, cell);
        };
        let Continuation { links, returns, flat, .. } = &mut self.continuations[index as usize];
        if source == cell
            || links[..links.len().min(FEW_LINKS)].contains(&source)
            || links.len() >= FEW_LINKS && !self.many_links.insert((cell, source))
        {
            return;
        }
        links.push(source);
        self.tasks.extend(
            returns
                .iter()
                .map(|state| Task::Return(*state, source))
                .chain(flat.map(|flat| Task::Flatten(flat, source))),
        );
    }

    /// The key of a state or call: its stamp and the registers that it holds itself.
    #[inline]
    fn key(&mut self, form: Tag, registers: &[Word], stamp: Word, at: &Moment) -> Words {
        let mut key = Words::from_slice(registers);
        if self.by_reference {
            let table = self.space.heap.table;
            for (register, field) in key.iter_mut().zip(table.constructor(form).fields) {
                if field.class != Class::Inline {
                    *register = Word::UNSET;
                }
            }
            if let Control::Returns(register) = table.control(form) {
                key[register] = self.return_cell(registers[register], at);
            }
        }
        key.push(stamp);
        key
    }

    #[inline]
    fn return_cell(&mut self, frames: Word, at: &Moment) -> Word {
        if frames.tag() == tag::CELL
            && !self.continuation(frames.index() as CellId).is_some_and(|continuation| continuation.owned_by_return)
        {
            return frames;
        }
        let cell = named(self, RETURN_PLACE, 0, at);
        self.make_continuation(cell, false);
        self.join(cell, frames);
        cell_word(cell)
    }

    /// A copy of a new key with a cell in each register that it leaves out.
    #[inline]
    fn with_cells(&mut self, form: Tag, key: &[Word], at: &Moment) -> Word {
        let table = self.space.heap.table;
        let term = self.space.heap.make_from(form, key);
        for (index, field) in
            table.constructor(form).fields.iter().enumerate().filter(|(index, _)| key[*index] == Word::UNSET)
        {
            let label = match table.control(form) {
                Control::Evaluates(register) => self.space.heap.tree.label(key[register]).unwrap_or(at.label),
                _ => at.label,
            };
            let cell = self.space.clock.register(label, at.time);
            if field.holds == Holds::Frames {
                self.make_continuation(cell, matches!(table.control(form), Control::Returns(_)));
            }
            self.space.heap.words[term.index() + index] = cell_word(cell);
        }
        term
    }

    #[inline]
    fn fill(&mut self, term: Word, key: &[Word], registers: &[Word]) {
        for (index, register) in registers.iter().enumerate().filter(|(index, _)| key[*index] == Word::UNSET) {
            self.join(self.space.heap.field(term, index).index() as CellId, *register);
        }
    }

    /// The cell for the result of a call, which is made once for each key.
    fn result_of(&mut self, function: Tag, arguments: &[Word], at: &Moment) -> Word {
        let key = self.key(function, arguments, stamp(at.label, at.time), at);
        let (interned, is_new) = self.space.terms.intern(&mut self.space.heap, function, &key);
        if is_new {
            let term = self.with_cells(function, &key, at);
            let result = self.space.clock.register(at.label, at.time);
            self.space.heap.words.push(cell_word(result));
            self.space.heap.words[interned.index() - 1] = term;
            self.tasks.push_back(Task::Run(term, result));
        }
        let term = self.space.heap.words[interned.index() - 1];
        self.fill(term, &key, arguments);
        self.space.heap.field(term, key.len())
    }

    fn note(&mut self, subject: Subject, value: Word) {
        let value = if value.tag() == tag::CELL { cell_word(self.readable(value.index() as CellId)) } else { value };
        self.space.facts.values.push((subject, value));
    }
}

impl World for Global {
    const ABSTRACT: bool = true;

    #[inline]
    fn heap(&mut self) -> &mut Heap {
        &mut self.space.heap
    }

    #[inline]
    fn clock(&mut self) -> &mut crate::clock::Clock {
        &mut self.space.clock
    }

    #[inline]
    fn storage(&self) -> Storage {
        if self.by_reference { Storage::References } else { Storage::Pointers }
    }

    fn make(&mut self, tag: Tag, fields: &[Word]) -> Word {
        self.space.make(tag, fields)
    }

    fn allocate(&mut self, cell: CellId) -> Word {
        cell_word(cell)
    }

    fn abstraction(&mut self, address: Word) -> CellId {
        address.index() as CellId
    }

    fn write(&mut self, address: Word, value: Word) {
        self.join(address.index() as CellId, value);
    }

    #[inline]
    fn force(&mut self, demand: Demand, slot: Slot, activation: &Activation, next: u32) -> Option<Word> {
        let word = activation.get(slot);
        let cell = if demand == Demand::Pop { word.index() as CellId } else { self.readable(word.index() as CellId) };
        let only_waits = demand == Demand::Arrive && self.by_reference;
        if only_waits && !self.flow.is_empty(cell) {
            return Some(word);
        }
        let start = self.saved.len() as u32;
        self.saved.extend_from_slice(&activation.slots);
        self.readers.push(Reader {
            at: activation.at,
            next,
            slot,
            saved: start..self.saved.len() as u32,
            only_waits,
            spent: SmallVec::new(),
        });
        self.flow.subscribe(cell, self.readers.len() as u32 - 1);
        None
    }

    fn branch(&mut self, mut activation: Activation, next: u32) {
        execute(self, &mut activation, next);
    }

    fn call(&mut self, function: Tag, arguments: &[Word], caller: &Activation, _: u32) -> Option<Word> {
        Some(self.result_of(function, arguments, &caller.at))
    }

    fn tail_call(&mut self, function: Tag, arguments: &[Word], at: &Moment) -> bool {
        let result = self.result_of(function, arguments, at);
        self.give(result, at);
        false
    }

    fn give(&mut self, value: Word, at: &Moment) {
        self.join(at.owner, value);
    }

    #[inline]
    fn fire(&mut self, at: &Moment) -> bool {
        self.space.fire(at);
        true
    }

    fn goto(&mut self, form: Tag, registers: &[Word], stamp: Word, at: &Moment) {
        let key = self.key(form, registers, stamp, at);
        let Some((state, is_new)) = self.space.state(form, &key) else { return };
        self.space.transition(at, state);
        if is_new {
            if self.by_reference {
                self.space.states[state as usize] =
                    self.with_cells(form, &key, &Moment { time: unstamp(stamp).1, ..*at });
            }
            self.tasks.push_back(Task::Run(self.space.states[state as usize], state));
            if let Control::Returns(register) = self.space.heap.table.control(form)
                && let Some(continuation) = self.continuation(key[register].index() as CellId)
            {
                continuation.returns.push(state);
                let links = continuation.links.clone();
                self.tasks.extend(links.into_iter().map(|link| Task::Return(state, link)));
            }
        }
        self.fill(self.space.states[state as usize], &key, registers);
    }

    fn stop(&mut self, rule: u16, values: &[Word], at: &Moment) {
        let subject = self.space.stop(rule, at);
        values.iter().enumerate().for_each(|(index, value)| self.note(subject(index), *value));
    }

    fn fault(&mut self, fault: Fault, at: &Moment) {
        self.space.facts.faults.insert((fault, at.label));
    }

    #[inline]
    fn record(&mut self, fact: u16, value: Word, at: &Moment) {
        self.note(Subject::Recorded(fact, at.label), value);
    }
}
