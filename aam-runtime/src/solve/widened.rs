//! The paper's machine with one store for all states. A state holds its values, and a rule that reads
//! a cell goes on once for each member, whenever that arrives.

use super::Global;
use super::fast::Stacks;
use super::flow::Flow;
use super::readers::{Reaction, ReaderId, Readers};
use super::solver::Solver;
use super::space::{Space, Subject};
use crate::step::clock::{CellId, stamp};
use crate::step::execute::{Abstract, Activation, Demand, Moment, Owner, Words, World, execute};
use crate::store::word::{Tag, Word};
use crate::table::Slot;

struct Widened {
    space: Space,
    flow: Flow,
    readers: Readers,
    /// The states and the calls of metafunctions that have yet to run.
    unexplored: Vec<(Word, Owner)>,
}

pub fn solve(space: Space) -> Global {
    let (mut activation, start) = space.start();
    let readers = Readers::new(space.heap.tree.nodes.len());
    let mut engine = Widened { flow: Flow::new(&space.heap.tree), space, readers, unexplored: Vec::new() };
    execute(&mut engine, &mut activation, start);
    while engine.may_go_on() {
        let next = if let Some((term, owner)) = engine.unexplored.pop() {
            Some(engine.space.begin(term, owner, &mut activation))
        } else if let Some((reader, member)) = engine.flow.next_job() {
            engine.resume(reader, member, &mut activation)
        } else if engine.flow.propagate(&mut engine.space) {
            None
        } else {
            break;
        };
        if let Some(next) = next {
            execute(&mut engine, &mut activation, next);
        }
    }
    Global { space: engine.space, flow: engine.flow, stacks: Stacks::with_capacity(0), readers: engine.readers.count() }
}

impl Widened {
    fn may_go_on(&mut self) -> bool {
        self.space.may_go_on(|| self.readers.bytes() + self.flow.bytes() + size_of_val(self.unexplored.as_slice()))
    }

    /// Takes members from the next job, and sets up the code that runs on them, if any must.
    fn resume(&mut self, id: ReaderId, member: Word, activation: &mut Activation) -> Option<u32> {
        self.readers.log_meeting(&mut self.space, id, member);
        if let Reaction::Nothing = self.readers[id].meet(self.space.heap.table, member.tag()) {
            self.flow.take_alike();
            return None;
        }
        self.flow.take_member();
        self.readers.restore(id, member, activation);
        Some(self.readers[id].next)
    }

    /// The cell for the results of a call, which runs once for each list of arguments, label and time.
    fn result_of(&mut self, function: Tag, arguments: &[Word], at: &Moment) -> Word {
        self.space.note_call(function, at);
        let mut words: Words = arguments.iter().copied().chain([stamp(at.label, at.time)]).collect();
        let (key, _) = self.space.terms.intern(&mut self.space.heap, function, &words);
        let call = self.space.heap.tabled_call(key).unwrap_or_else(|| {
            let result = self.space.clock.register(at.label, at.time);
            words.push(result.word());
            let call = self.space.heap.make_from(function, &words);
            self.space.heap.set_tabled_call(key, call);
            self.unexplored.push((call, result.into()));
            call
        });
        self.space.heap.field(call, arguments.len() + 1)
    }
}

impl Solver for Widened {
    fn space(&mut self) -> &mut Space {
        &mut self.space
    }

    fn join(&mut self, cell: CellId, value: Word) {
        self.flow.join(&mut self.space, cell, value);
    }

    fn note(&mut self, subject: Subject, value: Word) {
        self.space.note(subject, value);
    }
}

impl World for Widened {
    type Side = Abstract;

    fn force(&mut self, _: Demand, slot: Slot, activation: &Activation, next: u32) -> Option<Word> {
        let cell = CellId::of(activation.get(slot));
        let reader = self.readers.add(&mut self.space, cell, slot, &activation.slots, &activation.at, next);
        self.flow.subscribe(cell, reader);
        None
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
        self.join(at.owner.into(), value);
    }

    fn goto(&mut self, form: Tag, registers: &[Word], stamp: Word, at: &Moment) -> bool {
        self.space.step(at, self.space.heap.layout(form).control, registers);
        let key: Words = registers.iter().copied().chain([stamp]).collect();
        if let Some((state, is_new)) = self.space.state(form, &key) {
            self.space.transition(at, state);
            self.unexplored.extend(is_new.then(|| (self.space.states[state.index()], state.into())));
        }
        false
    }
}
