//! The paper's abstract machine: each state has a store of its own, which may be collected.

use super::space::{NOBODY, Space, StateId, Subject};
use super::stores::{EMPTY, StoreId, Stores};
use crate::step::clock::{CellId, Clock, ORIGIN, Purpose, stamp};
use crate::step::execute::{Activation, Demand, Moment, Storage, Words, World, execute};
use crate::store::heap::live::Marks;
use crate::store::heap::{Fault, Heap};
use crate::store::word::{Tag, Word, tag};
use crate::table::Slot;
use rustc_hash::{FxHashMap, FxHashSet};

/// The least fixed point of one call of a metafunction, and of all the calls that it makes.
#[derive(Default)]
struct Tabling {
    /// The table of results of each call.
    tables: FxHashMap<Word, u32>,
    results: Vec<Vec<Word>>,
    /// Each call to run, with the table that its results go to. A tail call shares its caller's.
    bodies: Vec<(Word, u32)>,
    known_bodies: FxHashSet<(Word, u32)>,
    /// The tables that were read in this round, and whether one grew after that.
    read: FxHashSet<u32>,
    is_stale: bool,
}

pub struct PerState {
    pub space: Space,
    pub stores: Stores,
    collects: bool,
    /// The store on the path that is being followed.
    store: StoreId,
    /// While a metafunction runs, its paths share one growing store.
    tabling: Option<Tabling>,
    noted: FxHashSet<(Subject, Word)>,
    /// The transitions of the last state that was stepped.
    successors: Vec<(u16, StateId)>,
}

struct Reachable<'a> {
    stores: &'a Stores,
    store: StoreId,
    words: FxHashSet<usize>,
    cells: FxHashSet<CellId>,
}

impl Marks for Reachable<'_> {
    fn mark(&mut self, offset: usize) -> bool {
        self.words.insert(offset)
    }

    fn cell(&mut self, cell: usize, pending: &mut Vec<Word>) {
        if self.cells.insert(cell as CellId) {
            pending.extend(self.stores.members(self.store, cell as CellId));
        }
    }
}

impl PerState {
    /// Holds the first states, which `successors` lists.
    pub fn start(space: Space, collects: bool) -> PerState {
        let tree = space.heap.tree.clone();
        let mut engine = PerState {
            space,
            stores: Stores::new(),
            collects,
            store: EMPTY,
            tabling: None,
            noted: FxHashSet::default(),
            successors: Vec::new(),
        };
        engine.branch(
            Activation::new(&[tree.root], stamp(tree.root_label(), ORIGIN), NOBODY),
            tree.table.entry(tree.table.start),
        );
        engine
    }

    pub fn solve(space: Space, collects: bool) -> PerState {
        let mut engine = PerState::start(space, collects);
        let mut next = 0;
        while next < engine.space.states.len() && engine.may_go_on() {
            engine.step(next as StateId);
            next += 1;
        }
        engine
    }

    fn may_go_on(&mut self) -> bool {
        self.space.may_go_on(|| self.stores.bytes() + self.noted.len() * 40)
    }

    pub fn store_of(&self, state: StateId) -> StoreId {
        let term = self.space.states[state as usize];
        self.space.heap.field(term, self.space.heap.fields(term).len() + 1).index() as StoreId
    }

    pub fn successors(&self) -> &[(u16, StateId)] {
        &self.successors
    }

    pub fn step(&mut self, state: StateId) {
        let term = self.space.states[state as usize];
        let (registers, stamp) = self.space.registers(term);
        self.store = self.store_of(state);
        self.successors.clear();
        self.branch(Activation::new(registers, stamp, state), self.space.heap.table.entry(term.tag()));
    }

    fn members(&self, value: Word) -> Words {
        Words::from_slice(if value.tag() == tag::CELL {
            self.stores.members(self.store, value.index() as CellId)
        } else {
            std::slice::from_ref(&value)
        })
    }

    fn note(&mut self, subject: Subject, value: Word) {
        for member in self.members(value) {
            if self.noted.insert((subject, member)) {
                self.space.facts.values.push((subject, member));
            }
        }
    }

    fn call_term(&mut self, function: Tag, arguments: &[Word], at: &Moment) -> Word {
        self.space.calls[usize::from(function)] += 1;
        let key: Words = arguments.iter().copied().chain([stamp(at.label, at.time)]).collect();
        self.space.make(function, &key)
    }

    fn tabulate(&mut self, call: Word) -> Vec<Word> {
        let mut tabling = Tabling::default();
        tabling.table(call);
        loop {
            let (store, mut next) = (self.store, 0);
            while let Some((body, table)) = tabling.bodies.get(next).copied().filter(|_| self.may_go_on()) {
                let (arguments, stamp) = self.space.registers(body);
                let activation = Activation::new(arguments, stamp, table);
                self.tabling = Some(tabling);
                self.branch(activation, self.space.heap.table.entry(body.tag()));
                tabling = self.tabling.take().unwrap_or_default();
                next += 1;
            }
            if !std::mem::take(&mut tabling.is_stale) && store == self.store {
                return tabling.results.swap_remove(0);
            }
            // Results flow from later calls to earlier ones.
            tabling.bodies.sort_by_key(|(_, table)| std::cmp::Reverse(*table));
            tabling.read.clear();
        }
    }
}

impl Tabling {
    fn table(&mut self, call: Word) -> u32 {
        let table = *self.tables.entry(call).or_insert_with(|| {
            self.results.push(Vec::new());
            self.results.len() as u32 - 1
        });
        self.add_body(call, table);
        table
    }

    fn add_body(&mut self, call: Word, table: u32) {
        if self.known_bodies.insert((call, table)) {
            self.bodies.push((call, table));
        }
    }
}

impl World for PerState {
    const ABSTRACT: bool = true;

    fn heap(&mut self) -> &mut Heap {
        &mut self.space.heap
    }

    fn clock(&mut self) -> &mut Clock {
        &mut self.space.clock
    }

    fn storage(&self) -> Storage {
        Storage::Pointers
    }

    fn make(&mut self, tag: Tag, fields: &[Word]) -> Word {
        self.space.make(tag, fields)
    }

    fn allocate(&mut self, cell: CellId) -> Word {
        Word::new(tag::CELL, cell as usize)
    }

    fn abstraction(&mut self, address: Word) -> CellId {
        address.index() as CellId
    }

    fn write(&mut self, address: Word, value: Word) {
        if let Purpose::Binding(binder) = self.space.clock.cells[address.index()].purpose {
            self.note(Subject::Binding(binder), value);
        }
        let members = self.members(value);
        #[cfg(test)]
        super::planted::before_write(&mut self.stores, &mut self.store, address.index() as CellId);
        self.store = self.stores.join(self.store, address.index() as CellId, &members);
    }

    fn force(&mut self, _: Demand, slot: Slot, activation: &Activation, next: u32) -> Option<Word> {
        let mut members = self.members(activation.get(slot));
        let last = members.pop();
        for member in members {
            let mut other = activation.clone();
            other.slots[usize::from(slot)] = member;
            self.branch(other, next);
        }
        last
    }

    fn branch(&mut self, mut activation: Activation, next: u32) {
        let store = self.store;
        if self.may_go_on() {
            execute(self, &mut activation, next);
        }
        if self.tabling.is_none() {
            self.store = store;
        }
    }

    fn call(&mut self, function: Tag, arguments: &[Word], caller: &Activation, next: u32) -> Option<Word> {
        let call = self.call_term(function, arguments, &caller.at);
        let mut results = match &mut self.tabling {
            Some(tabling) => {
                let table = tabling.table(call);
                tabling.read.insert(table);
                tabling.results[table as usize].clone()
            }
            None => self.tabulate(call),
        };
        let last = results.pop();
        for result in results {
            let mut other = caller.clone();
            other.slots.push(result);
            self.branch(other, next);
        }
        last
    }

    fn tail_call(&mut self, function: Tag, arguments: &[Word], at: &Moment) -> bool {
        let call = self.call_term(function, arguments, at);
        if let Some(tabling) = &mut self.tabling {
            tabling.add_body(call, at.owner);
        }
        false
    }

    fn give(&mut self, value: Word, at: &Moment) {
        if let Some(tabling) =
            self.tabling.as_mut().filter(|tabling| !tabling.results[at.owner as usize].contains(&value))
        {
            tabling.results[at.owner as usize].push(value);
            tabling.is_stale |= tabling.read.contains(&at.owner);
        }
    }

    fn fire(&mut self, at: &Moment) -> bool {
        self.space.fire(at);
        true
    }

    fn goto(&mut self, form: Tag, registers: &[Word], stamp: Word, at: &Moment) -> bool {
        self.space.step(at, self.space.heap.table.control(form), registers);
        let mut store = self.store;
        if self.collects {
            let mut reachable =
                Reachable { stores: &self.stores, store, words: FxHashSet::default(), cells: FxHashSet::default() };
            #[cfg(test)]
            let registers = super::planted::roots(registers);
            self.space.heap.trace(form, registers, &mut reachable, usize::MAX);
            let cells = reachable.cells;
            store = self.stores.retain(store, &|cell| cells.contains(&cell));
        }
        let key: Words = registers.iter().copied().chain([stamp, Word::new(tag::RAW, store as usize)]).collect();
        if let Some((state, _)) = self.space.state(form, &key) {
            self.space.transition(at, state);
            self.successors.push((at.rule, state));
        }
        false
    }

    fn stop(&mut self, rule: u16, values: &[Word], at: &Moment) {
        let subject = self.space.stop(rule, at);
        values.iter().enumerate().for_each(|(index, value)| self.note(subject(index), *value));
    }

    fn space(&mut self) -> Option<&mut Space> {
        Some(&mut self.space)
    }

    fn fault(&mut self, fault: Fault, at: &Moment) {
        self.space.facts.faults.insert((fault, at.label));
    }

    fn record(&mut self, fact: u16, value: Word, at: &Moment) {
        self.note(Subject::Recorded(fact, at.label), value);
    }
}
