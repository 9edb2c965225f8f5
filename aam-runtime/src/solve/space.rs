//! What every engine keeps: interned terms and states, and the facts found so far.

use super::exits::Exits;
use super::fired::Fired;
use super::hazards::Hazards;
use super::provenance::{Provenance, Target};
use crate::step::clock::{CellId, Clock, ORIGIN, Purpose, stamp};
use crate::step::execute::{Activation, Moment, Owner};
use crate::store::heap::layout::Layout;
use crate::store::heap::{AbstractHeap, Fault};
use crate::store::ids::id;
use crate::store::word::{Tag, Word};
use crate::syntax::{Label, Tree};
use crate::table::{CALLS, Control, RuleKind, Table};
use crate::{Limit, Limits};
use hashbrown::HashTable;
use rustc_hash::{FxHashSet, FxHasher};
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::time::Instant;

id!(StateId);

/// Where the transitions of the start rule come from, which is no state.
pub const NOBODY: StateId = StateId::new(Owner::NOBODY.index());

impl From<StateId> for Owner {
    #[inline(always)]
    fn from(state: StateId) -> Owner {
        Owner::new(state.index())
    }
}

/// In an engine with one store, a call of a metafunction is known by the cell for its results.
impl From<CellId> for Owner {
    #[inline(always)]
    fn from(results: CellId) -> Owner {
        Owner::new(results.index())
    }
}

impl From<Owner> for CellId {
    #[inline(always)]
    fn from(call: Owner) -> CellId {
        CellId::new(call.index())
    }
}

#[inline]
fn hash(tag: Tag, words: &[Word]) -> u64 {
    let mut hasher = FxHasher::default();
    tag.hash(&mut hasher);
    words.iter().for_each(|word| word.hash(&mut hasher));
    hasher.finish()
}

/// A set of terms, each with its hash and the width that its tag may not tell.
#[derive(Default)]
pub struct Interner(HashTable<(Word, u32, u32)>);

impl Interner {
    /// The one term with these fields, and whether it is new. A new term has an empty header.
    #[inline]
    pub fn intern(&mut self, heap: &mut AbstractHeap, tag: Tag, fields: &[Word]) -> (Word, bool) {
        let spread = |short: u32| u64::from(short) << 32 | u64::from(short);
        let short = hash(tag, fields) as u32;
        let is_same = |(word, width, own): &(Word, u32, u32)| {
            *own == short && word.tag() == tag && heap.words[word.index()..][..*width as usize] == *fields
        };
        if let Some((word, ..)) = self.0.find(spread(short), is_same) {
            return (*word, false);
        }
        let word = heap.make_with_header(tag, fields);
        self.0.insert_unique(spread(short), (word, fields.len() as u32, short), |(.., short)| spread(*short));
        (word, true)
    }

    fn bytes(&self) -> usize {
        self.0.capacity() * 20
    }
}

/// Something that a set of values is gathered for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Subject {
    Result,
    Recorded(u16, Label),
    Binding(u32),
    /// The value that an error rule quotes, by its place in the message.
    Quoted(u16, Label, u8),
    /// What a library calls on behalf of this expression of the program.
    LibraryCalls(Label),
    /// What this occurrence of a variable gives. Only the refined engine notes it, and only when asked to.
    Occurrence(Label),
    /// Likewise, what is read from an address at an expression, by the [operation](Subject::read) of the table.
    Read(Label, u16),
}

impl Subject {
    /// What a rule records at a label, with the [entry](Clock::entry) of its time.
    #[inline(always)]
    pub fn recorded(fact: u16, label: Label, entry: Option<Label>) -> Subject {
        match entry {
            Some(entry) if fact == CALLS => Subject::LibraryCalls(entry),
            _ => Subject::Recorded(fact, entry.unwrap_or(label)),
        }
    }

    /// For each value of a final or error rule, by its index, what it is a fact about.
    pub fn of_stop(table: &Table, rule: u16, blamed: Label) -> impl Fn(usize) -> Subject + use<> {
        let is_final = table.rules[usize::from(rule)].kind == RuleKind::Final;
        move |index| if is_final { Subject::Result } else { Subject::Quoted(rule, blamed, index as u8) }
    }

    /// What the operation at a position of the table's code reads. In a very long table, two may share a subject.
    pub fn read(label: Label, position: u32) -> Subject {
        Subject::Read(label, position as u16)
    }
}

#[derive(Default)]
pub struct Facts {
    /// A value may be a cell of the global store, which stands for its final members.
    pub values: Vec<(Subject, Word)>,
    pub fired: Fired,
    /// The final, error and warning rules reached.
    pub stops: FxHashSet<(u16, Label)>,
    pub faults: FxHashSet<(Fault, Label)>,
}

pub struct Space {
    pub heap: AbstractHeap,
    pub clock: Clock,
    pub terms: Interner,
    /// Each state is a term: its registers, then its stamp, then whatever its engine adds.
    pub states: Vec<Word>,
    /// `(from, rule, to)`, if they are wanted.
    pub transitions: Option<FxHashSet<(StateId, u16, StateId)>>,
    /// With those, each state at which a final or an error rule fires.
    pub endings: FxHashSet<(StateId, u16)>,
    /// While this is kept, every expression that is evaluated has a state, and a cell for its value.
    pub provenance: Option<Box<Provenance>>,
    pub exits: Option<Exits>,
    pub facts: Facts,
    pub hazards: Hazards,
    /// How often each rule has fired, and each metafunction has been called, by its tag.
    pub firings: Vec<u64>,
    pub calls: Vec<u64>,
    pub limit: Option<Limit>,
    /// After so many units of work the engine gives up, as if at the limit on states. Without maps it is always quick
    /// enough, so until it has made one it goes on, unless this is 0.
    pub patience: u32,
    pub has_given_up: bool,
    /// At so many states, it asks whether the calls of a library [should share more](super::sharing).
    pub next_survey: usize,
    /// If they should, it has stopped as if at the limit on states.
    pub to_share: Option<Vec<(Purpose, Label)>>,
    /// If there is one, no other rules fire.
    pub guide: Option<Rc<FxHashSet<(Label, u16)>>>,
    /// For each label, the first term whose first field is that expression, or `UNSET`. Most expressions
    /// have only one such term, such as their closure, which is then found without hashing.
    first_terms: Vec<Word>,
    /// The states that were run without being recorded.
    passed: usize,
    limits: Limits,
    started: Instant,
    work: u32,
}

impl Space {
    pub fn new(tree: &Rc<Tree>, mut clock: Clock, limits: Limits, keeps_graph: bool) -> Space {
        // The tables start at about the size that 0CFA needs, since growing one copies it.
        let size = tree.nodes.len();
        let heap = AbstractHeap::new(tree, 8 * size);
        clock.cells.reserve(size);
        Space {
            heap,
            clock,
            terms: Interner::default(),
            states: Vec::with_capacity(size / 2),
            transitions: keeps_graph.then(FxHashSet::default),
            endings: FxHashSet::default(),
            provenance: None,
            exits: Exits::new(tree),
            facts: Facts { values: Vec::with_capacity(size / 2), fired: Fired::new(size), ..Facts::default() },
            hazards: Hazards::default(),
            firings: vec![0; tree.table.rules.len()],
            calls: vec![0; tree.table.constructors.len()],
            limit: None,
            patience: u32::MAX,
            has_given_up: false,
            next_survey: usize::MAX,
            to_share: None,
            guide: None,

            first_terms: vec![Word::UNSET; tree.nodes.len()],
            passed: 0,
            limits,
            started: Instant::now(),
            work: 0,
        }
    }

    /// Its time counts from the start of an earlier one's.
    pub fn since(self, earlier: &Space) -> Space {
        Space { started: earlier.started, ..self }
    }

    /// The one term with these fields, so that equal terms are equal words.
    #[inline(always)]
    pub fn make(&mut self, tag: Tag, fields: &[Word]) -> Word {
        if let Some(label) = fields.first().and_then(|first| self.heap.label(*first)) {
            let first = &mut self.first_terms[label.0 as usize];
            if *first == Word::UNSET {
                *first = self.heap.make_with_header(tag, fields);
                return *first;
            }
            if first.tag() == tag && self.heap.words[first.index()..][..fields.len()] == *fields {
                return *first;
            }
        }
        self.intern(tag, fields)
    }

    /// Every term that was [made](Self::make), and the keys of states and calls.
    pub fn interned(&self) -> impl Iterator<Item = Word> {
        let firsts = self.first_terms.iter().copied().filter(|term| *term != Word::UNSET);
        firsts.chain(self.terms.0.iter().map(|(term, ..)| *term))
    }

    #[inline(never)]
    fn intern(&mut self, tag: Tag, fields: &[Word]) -> Word {
        self.terms.intern(&mut self.heap, tag, fields).0
    }

    /// The number of a state and whether it is new, unless it is one too many.
    #[inline]
    pub fn state(&mut self, form: Tag, key: &[Word]) -> Option<(StateId, bool)> {
        let (word, _) = self.terms.intern(&mut self.heap, form, key);
        match self.heap.state_number(word) {
            None => {
                let state = self.add_state(word)?;
                self.heap.set_state_number(word, state.index());
                Some((state, true))
            }
            Some(number) => Some((StateId::new(number), false)),
        }
    }

    #[inline]
    pub fn add_state(&mut self, word: Word) -> Option<StateId> {
        self.has_room().then_some(())?;
        self.states.push(word);
        Some(StateId::new(self.states.len() - 1))
    }

    /// Counts a state that is not recorded, unless it is one too many.
    #[inline]
    pub fn pass_state(&mut self) -> bool {
        let has_room = self.has_room();
        self.passed += usize::from(has_room);
        has_room
    }

    #[inline]
    fn has_room(&mut self) -> bool {
        let has_room = self.state_count() < self.limits.states;
        if !has_room {
            self.limit = Some(Limit::States);
        }
        has_room
    }

    #[inline]
    pub fn state_count(&self) -> usize {
        self.states.len() + self.passed
    }

    /// A state's registers and its stamp.
    #[inline]
    pub fn registers(&self, state: Word) -> (&[Word], Word) {
        let registers = self.heap.fields(state);
        (registers, self.heap.field(state, registers.len()))
    }

    /// The activation of the start rule, and where its code starts.
    pub fn start(&self) -> (Activation, u32) {
        let tree = &self.heap.tree;
        let activation = Activation::new(&[tree.root], stamp(tree.root_label(), ORIGIN), Owner::NOBODY);
        (activation, tree.table.entry(tree.table.start))
    }

    /// Puts the registers of a state, or the arguments of a call, in an activation.
    #[inline(always)]
    pub fn load(&self, term: Word, owner: Owner, activation: &mut Activation) -> &Layout {
        let (registers, stamp) = self.registers(term);
        activation.load(registers);
        activation.at = Moment::new(stamp, owner);
        self.heap.layout(term.tag())
    }

    /// Sets up a state or a call to run, and returns where its code starts.
    #[inline(always)]
    pub fn begin(&mut self, term: Word, owner: Owner, activation: &mut Activation) -> u32 {
        let entry = self.load(term, owner, activation).entry;
        self.log(Provenance::begin);
        self.log_work(&activation.at);
        entry
    }

    /// Notes a value of a subject: a term, or a cell of the one store, which stands for its final members.
    #[inline(always)]
    pub fn note(&mut self, subject: Subject, value: Word) {
        self.log(|log| log.pass(value, Target::Fact(subject)));
        self.facts.values.push((subject, value));
    }

    #[inline]
    pub fn note_call(&mut self, function: Tag, at: &Moment) {
        self.log_work(at);
        self.calls[usize::from(function)] += 1;
    }

    #[inline]
    pub fn transition(&mut self, at: &Moment, to: StateId) {
        if let Some(transitions) = &mut self.transitions {
            transitions.insert((StateId::new(at.owner.index()), at.rule, to));
        }
    }

    /// Notes that a rule has come to its next state.
    #[inline(always)]
    pub fn step(&mut self, at: &Moment, control: Control, registers: &[Word]) {
        if let Some(exits) = &mut self.exits {
            let evaluated =
                if let Control::Evaluates(register) = control { self.heap.label(registers[register]) } else { None };
            exits.note_step(&self.heap.tree, at.label, at.blamed(&self.clock), at.rule, evaluated);
        }
    }

    #[inline]
    pub fn log(&mut self, entry: impl FnOnce(&mut Provenance)) {
        if let Some(provenance) = &mut self.provenance {
            entry(provenance);
        }
    }

    #[inline]
    fn log_work(&mut self, at: &Moment) {
        if let Some(provenance) = &mut self.provenance {
            provenance.work_at(at.blamed(&self.clock));
        }
    }

    #[inline]
    pub fn fire(&mut self, at: &Moment) {
        self.log_work(at);
        self.note_fired(at);
    }

    #[inline(always)]
    pub fn note_fired(&mut self, at: &Moment) {
        self.firings[usize::from(at.rule)] += 1;
        self.facts.fired.note(at.label, at.rule);
    }

    /// Completes the facts.
    pub fn finish(&mut self) {
        #[cfg(test)]
        super::planted::before_finish(self);
        self.list_hazards();
    }

    /// Notes a final, error or warning rule, and says what each of its values is a fact about.
    pub fn stop(&mut self, rule: u16, at: &Moment) -> impl Fn(usize) -> Subject + use<> {
        let (table, blamed) = (self.heap.table, at.blamed(&self.clock));
        self.facts.stops.insert((rule, blamed));
        let own = &table.rules[usize::from(rule)];
        if self.transitions.is_some() && !own.is_case && own.warning.is_none() {
            self.endings.insert((StateId::new(at.owner.index()), rule));
        }
        self.exits.iter_mut().for_each(|exits| exits.note_stop(table, at.label, blamed, rule));
        Subject::of_stop(table, rule, blamed)
    }

    /// How many bytes may be in use. Growing a table needs room for the old one and the new.
    #[inline]
    pub fn room(&self) -> usize {
        self.limits.memory / 3 * 2
    }

    /// Counts a unit of work, and now and then looks at the limits. `bytes` is the engine's own memory.
    #[inline]
    pub fn may_go_on(&mut self, bytes: impl FnOnce() -> usize) -> bool {
        self.work = self.work.wrapping_add(1);
        if self.work % 256 == 1 && self.limit.is_none() {
            let graph = self.transitions.as_ref().map_or(0, |transitions| transitions.capacity() * 16);
            let own = self.heap.bytes()
                + self.clock.bytes()
                + self.terms.bytes()
                + self.facts.values.len() * 24
                + self.facts.fired.bytes()
                + self.provenance.as_deref().map_or(0, Provenance::bytes)
                + graph;
            if own + bytes() > self.room() || self.heap.words.len() > u32::MAX as usize / 2 {
                self.limit = Some(Limit::Memory);
            } else if self.states.len() >= self.next_survey {
                (self.next_survey, self.to_share) = (2 * self.states.len(), super::sharing::culprits(self));
                self.limit = self.to_share.is_some().then_some(Limit::States);
            } else if self.work > self.patience && (self.heap.has_maps || self.patience == 0) {
                (self.limit, self.has_given_up) = (Some(Limit::States), true);
            } else {
                self.limit = self.limits.look(self.started, self.states.len() as u64);
            }
        }
        self.limit.is_none()
    }
}
