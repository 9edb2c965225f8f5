//! Where paths meet.
//!
//! A path runs on from step to step until it comes to an *anchor*: a state that it has been in before, or at which others
//! have met, or any once it is long. There the code looks at the fuel and the heap. An anchor has a *version* of its code for
//! each *shape* in which paths bring their registers: which words are known, and which terms are not yet in the heap.

use super::board::{FUEL, SPARE_WORDS, TOP, on_board};
use super::knowledge::{Fact, Facts, SlotId, SlotSupply, State, Subject, Term, TermId, Value, Values};
use super::specializer::{Exit, Flow, Specializer};
use super::x64::Register::{Rax, Rdx};
use super::x64::{Arithmetic, Condition, Offset, Operand};
use crate::store::heap::RunHeap;
use crate::store::heap::env::VALUES;
use crate::store::word::{Tag, Word, Words, tag};
use crate::table::{Control, Holds};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::hash::BuildHasher;
use std::rc::Rc;

/// The most steps from one anchor to the next. Past half of that, a path ends at any expression.
pub const LONGEST_PATH: u32 = 384;
/// So does one that has taken so many slots, or allocated so many words.
const MANY_SLOTS: usize = 1024;
const MANY_WORDS: usize = SPARE_WORDS / 8;
/// After so many guards have failed, a path ends where it meets another.
const DETOURS: u32 = 3;
/// Past so many versions, paths put all their terms in the heap, and share one more.
const VERSIONS: usize = 6;
/// They do so too for a shape with more parts than this.
const LARGEST_SHAPE: usize = 160;

/// A state's form, and its syntax where that is known.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key(Tag, Words);

impl Key {
    pub fn of(heap: &RunHeap, form: Tag, known: impl Iterator<Item = Option<Word>>) -> Key {
        let fields = heap.table.constructor(form).fields.iter();
        let syntax = fields
            .zip(known)
            .map(|(field, word)| word.filter(|word| field.holds == Holds::Syntax && heap.is_settled_code(*word)));
        Key(form, syntax.map(|word| word.unwrap_or(Word::UNSET)).collect())
    }

    pub fn word(&self, register: usize) -> Option<Word> {
        Some(self.1[register]).filter(|word| *word != Word::UNSET)
    }

    /// The shape with nothing else known. The label comes last.
    pub fn plain_shape(&self) -> Shape {
        (0..self.1.len())
            .map(|register| self.word(register).map_or(Part::Hole, Part::Known))
            .chain([Part::Hole])
            .collect()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Part {
    Known(Word),
    /// The next of the version's slots.
    Hole,
    /// A term with this head and so many fields, which follow.
    Term(Word, usize),
    /// The same as an earlier hole or term.
    Again(usize),
}

pub type Shape = Vec<Part>;

pub struct Version {
    pub start: Offset,
    pub slots: Vec<SlotId>,
}

#[derive(Default)]
pub struct Anchors {
    pub versions: FxHashMap<Key, FxHashMap<Shape, Version>>,
    /// The hashes of the keys at which every path ends, and of all that any has come by.
    stops: FxHashSet<u64>,
    seen: FxHashSet<u64>,
}

/// What may stay known of a value, by where it is.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Holding(Holds),
    Names,
    Stamp,
    Variable,
}

#[derive(Default)]
struct Survey {
    shape: Shape,
    holes: Vec<Value>,
    /// Where each term and slot first is in the shape.
    terms: FxHashMap<TermId, usize>,
    slots: FxHashMap<SlotId, usize>,
}

impl Specializer<'_> {
    pub fn go_to(&mut self, form: Tag, mut registers: Values) -> Flow<()> {
        let control = self.heap.table.control(form);
        if let Control::Evaluates(register) = control {
            if let Value::InSlot(slot) = registers[register] {
                self.observe(slot)?;
            }
            registers[register] = self.promote(&registers[register]);
        }
        let known = registers.iter().map(|value| if let Value::Known(word) = value { Some(*word) } else { None });
        let key = Key::of(self.heap, form, known);
        let state = State { form, registers, label: self.activation().label.clone(), steps: self.context.steps };
        if matches!(control, Control::Evaluates(register) if !matches!(state.registers[register], Value::Known(_))) {
            return Err(self.leave(Exit::Paused(Rc::new(state), self.native.knowledge.facts(), false)));
        }
        let (context, anchors, hash) = (&self.context, &mut self.native.anchors, FxBuildHasher.hash_one(&key));
        let load = (context.steps as usize * 2 / LONGEST_PATH as usize)
            .max(context.slots.used() / MANY_SLOTS)
            .max(context.allocated / MANY_WORDS);
        let is_expression = matches!(control, Control::Evaluates(_));
        if is_expression {
            let is_new = anchors.seen.insert(hash);
            if load > 0
                || self.native.knowledge.value(Subject::Visit(hash)).is_some()
                || !is_new && context.detours >= DETOURS
            {
                anchors.stops.insert(hash);
            }
            self.native.knowledge.learn(Subject::Visit(hash), Fact::Is(Value::Known(Word::NIL)));
        }
        if load > 1 || anchors.stops.contains(&hash) {
            self.meet(key, state)?;
        } else {
            self.begin_step(state);
        }
        if self.allowance <= 0 || self.native.is_full() {
            return Err(self.leave(Exit::Postponed(Box::new(self.context.clone()), self.native.knowledge.facts())));
        }
        Ok(())
    }

    /// Frames, ribs and sequences of the running procedure stay out of the heap. Any other term gets its place now.
    fn survey(&mut self, value: &Value, place: Place, survey: &mut Survey) {
        let next = survey.shape.len();
        let value = self.native.knowledge.sharpest(value);
        let stays = |term: &Term| {
            let own = term.head.tag();
            term.id >= self.context.floor
                && self.native.knowledge.placed(term).is_none()
                && (matches!(own, tag::RIB | tag::LOCATION | tag::CONS) || self.heap.layout(own).is_frame)
                && place != Place::Variable
        };
        match value {
            _ if next > LARGEST_SHAPE => {}
            Value::Known(word) if self.is_part_of_shape(word, place) => survey.shape.push(Part::Known(word)),
            Value::Virtual(term)
                if let Some(first) = survey.terms.get(&term.id).filter(|_| place != Place::Variable) =>
            {
                survey.shape.push(Part::Again(*first))
            }
            Value::Virtual(term) if stays(&term) => {
                survey.terms.insert(term.id, next);
                survey.shape.push(Part::Term(term.head, term.fields.len()));
                let fields = self.heap.table.constructor(term.head.tag()).fields;
                for index in 0..term.fields.len() {
                    let place = match term.head.tag() {
                        tag::CONS => place,
                        tag::RIB if index == 0 => Place::Names,
                        tag::RIB if index >= VALUES => Place::Variable,
                        tag::RIB | tag::LOCATION => Place::Holding(Holds::Env),
                        _ => fields.get(index).map_or(Place::Stamp, |field| Place::Holding(field.holds)),
                    };
                    self.survey(&self.native.knowledge.field(&term, index), place, survey);
                }
            }
            _ => match self.real(&value) {
                Value::InSlot(slot)
                    if place == Place::Holding(Holds::Env) && *survey.slots.entry(slot).or_insert(next) != next =>
                {
                    survey.shape.push(Part::Again(survey.slots[&slot]));
                }
                real => {
                    survey.shape.push(Part::Hole);
                    survey.holes.push(real);
                }
            },
        }
    }

    fn is_part_of_shape(&self, word: Word, place: Place) -> bool {
        match place {
            Place::Names => true,
            Place::Stamp => !word.is_library(),
            // A hole is never without a value, so that reading one needs no test.
            Place::Variable => word == Word::UNSET,
            Place::Holding(Holds::Syntax | Holds::Frames | Holds::Env) => true,
            Place::Holding(_) => word == Word::NIL,
        }
    }

    fn shape_of(&mut self, key: &Key, state: &State) -> (Shape, Vec<Value>) {
        let fields = self.heap.table.constructor(state.form).fields;
        let mut survey = loop {
            // Placing one term may place others, which the survey has passed.
            let (mut survey, used) = (Survey::default(), self.context.slots.used());
            for (register, field) in state.registers.iter().zip(fields) {
                self.survey(register, Place::Holding(field.holds), &mut survey);
            }
            if self.context.slots.used() == used {
                break survey;
            }
        };
        survey.shape.push(Part::Hole);
        let versions = self.native.anchors.versions.entry(key.clone()).or_default();
        if survey.shape.len() > LARGEST_SHAPE || versions.len() >= VERSIONS && !versions.contains_key(&survey.shape) {
            let unknown = state.registers.iter().enumerate().filter(|(register, _)| key.word(*register).is_none());
            (survey.shape, survey.holes) = (key.plain_shape(), unknown.map(|(_, value)| self.real(value)).collect());
        }
        survey.holes.push(self.native.knowledge.sharpest(&state.label));
        (survey.shape, survey.holes)
    }

    fn meet(&mut self, key: Key, state: State) -> Flow<()> {
        let (shape, holes) = self.shape_of(&key, &state);
        self.native.code.apply_number(Arithmetic::Subtract, Operand::In(FUEL), state.steps as i32);
        if let Some(version) = self.native.anchors.versions[&key].get(&shape) {
            let (start, moves) = (version.start, version.slots.iter().copied().zip(holes).collect());
            self.move_at_once(moves);
            self.native.code.jump_to(None, start);
            return Err(super::specializer::Ended);
        }
        // The first path leaves its values where they are.
        let mut slots: Vec<SlotId> = Vec::new();
        for hole in &holes {
            slots.push(match hole {
                Value::InSlot(slot) if !slots.contains(slot) => *slot,
                _ => {
                    let slot = self.new_slot(if let Value::Known(word) = hole {
                        Some(*word)
                    } else {
                        self.slot_of(hole).and_then(|own| self.hint(own))
                    });
                    self.store(slot.word(), hole, Rax);
                    slot
                }
            });
        }
        self.begin_version(key, shape, slots);
        Ok(())
    }

    fn move_at_once(&mut self, mut moves: Vec<(SlotId, Value)>) {
        let reads = |value: &Value, slot: SlotId| matches!(value, Value::InSlot(own) if *own == slot);
        moves.retain(|(to, from)| !reads(from, *to));
        // A cycle is broken by saving one of its slots in a register. No other cycle starts before that one is done.
        let mut saved: Vec<SlotId> = Vec::new();
        while !moves.is_empty() {
            match moves.iter().position(|(to, _)| !moves.iter().any(|(_, from)| reads(from, *to))) {
                Some(free) => {
                    let (to, from) = moves.swap_remove(free);
                    self.store(to.word(), &from, Rax);
                }
                None => {
                    saved.drain(..).for_each(|to| self.native.code.store(to.word(), Rdx));
                    let (to, from) = moves.swap_remove(0);
                    self.load(Rdx, &from);
                    saved.push(to);
                }
            }
        }
        saved.into_iter().for_each(|to| self.native.code.store(to.word(), Rdx));
    }

    /// Starts the code of a version, with nothing known but its shape.
    pub fn begin_version(&mut self, key: Key, shape: Shape, slots: Vec<SlotId>) {
        self.native.knowledge.turn_to(&Facts::default());
        let context = &mut self.context;
        (context.slots, context.floor) = (SlotSupply::besides(slots.clone()), TermId::default());
        (context.detours, context.allocated) = (0, 0);
        let (mut built, mut holes) = (vec![None; shape.len()], slots.iter().copied());
        let (mut next, mut registers) = (0, Values::new());
        while next < shape.len() {
            registers.push(self.build(&shape, &mut next, &mut holes, &mut built));
        }
        let label = registers.pop().expect("a shape ends with the label");
        self.begin_step(State { form: key.0, registers, label, steps: 0 });
        let start = self.native.code.here();
        self.native.anchors.versions.entry(key).or_default().insert(shape, Version { start, slots });
        let code = &mut self.native.code;
        code.apply_number(Arithmetic::Compare, Operand::In(FUEL), LONGEST_PATH as i32);
        let no_fuel = code.jump(Some(Condition::Below));
        code.apply(Arithmetic::Compare, TOP, on_board!(top_limit));
        let no_room = code.jump(Some(Condition::AtLeast));
        let pause = self.native.divert(no_room, Exit::Paused(self.context.state.clone(), Facts::default(), false));
        self.native.code.aim(no_fuel, pause);
    }

    /// `built` has the value of each part, once that is done.
    fn build(
        &mut self,
        shape: &Shape,
        next: &mut usize,
        holes: &mut impl Iterator<Item = SlotId>,
        built: &mut [Option<Value>],
    ) -> Value {
        let own = std::mem::replace(next, *next + 1);
        let value = match shape[own] {
            Part::Known(word) => Value::Known(word),
            Part::Hole => Value::InSlot(holes.next().expect("each hole has a slot")),
            Part::Again(first) => {
                built[first].clone().expect("only a variable or an address closes a cycle, and those are holes")
            }
            Part::Term(head, count) => {
                let fields = (0..count).map(|_| self.build(shape, next, holes, built)).collect();
                self.term(head, fields)
            }
        };
        built[own].insert(value).clone()
    }
}
