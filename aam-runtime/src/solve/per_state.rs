//! The paper's abstract machine: each state has a store of its own, which may be collected.

use super::solver::Solver;
use super::space::{Space, StateId, Subject};
use super::stores::{EMPTY, StoreId, Stores};
use crate::step::clock::{CellId, Purpose, stamp};
use crate::step::execute::{Abstract, Activation, Demand, Moment, Owner, Words, World, execute};
use crate::store::heap::Heap;
use crate::store::heap::live::Marks;
use crate::store::word::{Tag, Word, tag};
use crate::table::Slot;
use rustc_hash::{FxHashMap, FxHashSet};

/// The least fixed point of one call of a metafunction, and of all the calls that it makes.
#[derive(Default)]
struct Tabling {
    /// For each call, the number of its table of results, which is the owner of the rules that run for it.
    tables: FxHashMap<Word, Owner>,
    results: Vec<Vec<Word>>,
    /// Each call to run, with the table that its results go to. A tail call shares its caller's.
    bodies: Vec<(Word, Owner)>,
    known_bodies: FxHashSet<(Word, Owner)>,
    /// The tables that were read in this round, and whether one grew after that.
    read: FxHashSet<Owner>,
    is_stale: bool,
}

pub struct PerState {
    pub space: Space,
    pub stores: Stores,
    collects: bool,
    /// The store on the path that is being followed.
    store: StoreId,
    /// All that any state has written. A value that is noted may hold cells, as a sequence does, and
    /// reports read those here, since the value's own state is not kept with it.
    all_writes: StoreId,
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

    fn address(&mut self, _: &Heap, address: Word, pending: &mut Vec<Word>) {
        let cell = CellId::of(address);
        if self.cells.insert(cell) {
            pending.extend(self.stores.members(self.store, cell));
        }
    }
}

impl PerState {
    /// Holds the first states, which `successors` lists.
    pub fn start(space: Space, collects: bool) -> PerState {
        let (activation, start) = space.start();
        let mut engine = PerState {
            space,
            stores: Stores::new(),
            collects,
            store: EMPTY,
            all_writes: EMPTY,
            tabling: None,
            noted: FxHashSet::default(),
            successors: Vec::new(),
        };
        engine.follow(activation, start);
        engine
    }

    pub fn solve(space: Space, collects: bool) -> PerState {
        let mut engine = PerState::start(space, collects);
        let mut next = 0;
        while next < engine.space.states.len() && engine.may_go_on() {
            engine.step(StateId::new(next));
            next += 1;
        }
        engine
    }

    fn may_go_on(&mut self) -> bool {
        self.space.may_go_on(|| self.stores.bytes() + self.noted.len() * 40)
    }

    pub fn store_of(&self, state: StateId) -> StoreId {
        let term = self.space.states[state.index()];
        StoreId::new(self.space.heap.field(term, self.space.heap.fields(term).len() + 1).index())
    }

    pub fn successors(&self) -> &[(u16, StateId)] {
        &self.successors
    }

    pub fn step(&mut self, state: StateId) {
        let term = self.space.states[state.index()];
        let (registers, stamp) = self.space.registers(term);
        self.store = self.store_of(state);
        self.successors.clear();
        self.follow(Activation::new(registers, stamp, state.into()), self.space.heap.table.entry(term.tag()));
    }

    fn members(&self, value: Word) -> Words {
        Words::from_slice(if value.tag() == tag::CELL {
            self.stores.members(self.store, CellId::of(value))
        } else {
            std::slice::from_ref(&value)
        })
    }

    fn call_term(&mut self, function: Tag, arguments: &[Word], at: &Moment) -> Word {
        self.space.note_call(function, at);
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
                self.follow(activation, self.space.heap.table.entry(body.tag()));
                tabling = self.tabling.take().unwrap_or_default();
                next += 1;
            }
            if !std::mem::take(&mut tabling.is_stale) && store == self.store {
                return tabling.results.swap_remove(0);
            }
            // A callee's table is newer than its caller's. Running the newest first brings results to their callers
            // within one round.
            tabling.bodies.sort_by_key(|(_, table)| std::cmp::Reverse(*table));
            tabling.read.clear();
        }
    }
}

impl Tabling {
    fn table(&mut self, call: Word) -> Owner {
        let table = *self.tables.entry(call).or_insert_with(|| {
            self.results.push(Vec::new());
            Owner::new(self.results.len() - 1)
        });
        self.add_body(call, table);
        table
    }

    fn add_body(&mut self, call: Word, table: Owner) {
        if self.known_bodies.insert((call, table)) {
            self.bodies.push((call, table));
        }
    }
}

impl Solver for PerState {
    fn space(&mut self) -> &mut Space {
        &mut self.space
    }

    fn note(&mut self, subject: Subject, value: Word) {
        for member in self.members(value) {
            if self.noted.insert((subject, member)) {
                self.space.facts.values.push((subject, member));
            }
        }
    }

    fn follow(&mut self, mut activation: Activation, next: u32) {
        let store = self.store;
        if self.may_go_on() {
            execute(self, &mut activation, next);
        }
        if self.tabling.is_none() {
            self.store = store;
        }
    }

    fn join(&mut self, cell: CellId, value: Word) {
        if let Purpose::Binding(binder) = self.space.clock.cells[cell.index()].purpose {
            self.note(Subject::Binding(binder), value);
        }
        let members = self.members(value);
        #[cfg(test)]
        super::planted::before_write(&mut self.stores, &mut self.store, cell);
        let before = self.store;
        self.store = self.stores.join(before, cell, &members);
        if self.store != before {
            self.all_writes = self.stores.join(self.all_writes, cell, &members);
        }
    }
}

impl crate::view::Cells for PerState {
    fn members(&self, cell: CellId) -> Vec<Word> {
        self.stores.members(self.all_writes, cell).to_vec()
    }
}

impl World for PerState {
    type Side = Abstract;

    fn force(&mut self, _: Demand, slot: Slot, activation: &Activation, next: u32) -> Option<Word> {
        let mut members = self.members(activation.get(slot));
        let last = members.pop();
        for member in members {
            let mut other = activation.clone();
            other.slots[usize::from(slot)] = member;
            self.follow(other, next);
        }
        last
    }

    fn call(&mut self, function: Tag, arguments: &[Word], caller: &Activation, next: u32) -> Option<Word> {
        let call = self.call_term(function, arguments, &caller.at);
        let mut results = match &mut self.tabling {
            Some(tabling) => {
                let table = tabling.table(call);
                tabling.read.insert(table);
                tabling.results[table.index()].clone()
            }
            None => self.tabulate(call),
        };
        let last = results.pop();
        for result in results {
            let mut other = caller.clone();
            other.slots.push(result);
            self.follow(other, next);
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
            self.tabling.as_mut().filter(|tabling| !tabling.results[at.owner.index()].contains(&value))
        {
            tabling.results[at.owner.index()].push(value);
            tabling.is_stale |= tabling.read.contains(&at.owner);
        }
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
        let key: Words = registers.iter().copied().chain([stamp, Word::new(tag::RAW, store.index())]).collect();
        if let Some((state, _)) = self.space.state(form, &key) {
            self.space.transition(at, state);
            self.successors.push((at.rule, state));
        }
        false
    }
}
