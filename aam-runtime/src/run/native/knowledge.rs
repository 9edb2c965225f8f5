//! What the specializer knows at one point of the code.

use super::board::{Board, SLOTS};
use crate::store::heap::RunHeap;
use crate::store::word::{Tag, Word, tag};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::rc::Rc;

/// One of the board's slots.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SlotId(pub u16);

/// Later terms have greater ones.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Default)]
pub struct TermId(pub u32);

#[derive(Clone)]
pub enum Value {
    /// A word that stays as it is for as long as the code does.
    Known(Word),
    InSlot(SlotId),
    Virtual(Rc<Term>),
}

pub type Values = SmallVec<[Value; 6]>;

/// A term that a rule has built, and that is put in the heap only if something needs it there.
pub struct Term {
    pub id: TermId,
    /// Its word, but for the index. The one field of a location is its rib.
    pub head: Word,
    pub fields: Values,
    /// The context's, when it was built.
    pub floor: TermId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Subject {
    /// The tags that it may have.
    Tags(SlotId),
    /// Its word, once a guard has fixed that.
    Word(SlotId),
    /// One of its fields that never change.
    Field(SlotId, u16),
    /// Where this environment has the variable with this key.
    Location(SlotId, u32),
    /// The slot with its word, once it is in the heap.
    Placed(TermId),
    /// What was last written to a field of it, while it was not.
    Written(TermId, u16),
    /// It is a label with the mark of a library.
    Marked(SlotId),
    /// The path has come by a state with this hash.
    Visit(u64),
}

#[derive(Clone)]
pub enum Fact {
    Is(Value),
    Among(Rc<[Tag]>),
}

struct Link {
    subject: Subject,
    fact: Fact,
    earlier: Facts,
}

/// A list that contexts share. A later fact replaces an earlier one.
#[derive(Clone, Default)]
pub struct Facts(Option<Rc<Link>>);

impl Drop for Facts {
    fn drop(&mut self) {
        while let Some(mut link) = self.0.take().and_then(Rc::into_inner) {
            self.0 = link.earlier.0.take();
        }
    }
}

/// Those of one context, by their subjects.
#[derive(Default)]
pub struct Knowledge {
    facts: Facts,
    index: FxHashMap<Subject, Fact>,
}

impl Knowledge {
    pub fn facts(&self) -> Facts {
        self.facts.clone()
    }

    pub fn turn_to(&mut self, facts: &Facts) {
        if self.facts.0.as_ref().map(Rc::as_ptr) != facts.0.as_ref().map(Rc::as_ptr) {
            self.facts = facts.clone();
            self.index.clear();
            for link in std::iter::successors(facts.0.as_deref(), |link| link.earlier.0.as_deref()) {
                self.index.entry(link.subject).or_insert_with(|| link.fact.clone());
            }
        }
    }

    /// Those facts and one more.
    pub fn with(&self, subject: Subject, fact: Fact) -> Facts {
        Facts(Some(Rc::new(Link { subject, fact, earlier: self.facts() })))
    }

    pub fn learn(&mut self, subject: Subject, fact: Fact) {
        self.facts = self.with(subject, fact.clone());
        self.index.insert(subject, fact);
    }

    pub fn value(&self, subject: Subject) -> Option<Value> {
        if let Fact::Is(value) = self.index.get(&subject)? { Some(self.sharpest(value)) } else { None }
    }

    pub fn tags(&self, slot: SlotId) -> Option<&Rc<[Tag]>> {
        if let Fact::Among(tags) = self.index.get(&Subject::Tags(slot))? { Some(tags) } else { None }
    }

    pub fn sharpest(&self, value: &Value) -> Value {
        match value {
            Value::InSlot(slot) if let Some(Fact::Is(word)) = self.index.get(&Subject::Word(*slot)) => word.clone(),
            _ => value.clone(),
        }
    }

    pub fn placed(&self, term: &Term) -> Option<SlotId> {
        if let Value::InSlot(slot) = self.value(Subject::Placed(term.id))? { Some(slot) } else { None }
    }

    /// Of a term that is not in the heap, or else one that never changes.
    pub fn field(&self, term: &Term, index: usize) -> Value {
        let may_change = matches!(term.head.tag(), tag::RIB | tag::ADDRESS);
        let written = may_change.then(|| self.value(Subject::Written(term.id, index as u16))).flatten();
        written.unwrap_or_else(|| self.sharpest(&term.fields[index]))
    }

    /// The word for a value while the code is stopped. `made` has the terms that were put in the heap for others.
    pub fn reify(&self, value: &Value, board: &Board, heap: &mut RunHeap, made: &mut FxHashMap<TermId, Word>) -> Word {
        let term = match value {
            Value::Known(word) => return *word,
            Value::InSlot(slot) => return board.slots[usize::from(slot.0)],
            Value::Virtual(term) if let Some(slot) = self.placed(term) => return board.slots[usize::from(slot.0)],
            Value::Virtual(term) if let Some(word) = made.get(&term.id) => return *word,
            Value::Virtual(term) => term,
        };
        // A rib must not be older than the one outside it.
        if matches!(term.head.tag(), tag::LOCATION | tag::RIB) {
            let outer = &term.fields[usize::from(term.head.tag() == tag::RIB)];
            let outer = crate::with_stack(|| self.reify(outer, board, heap, made));
            if term.head.tag() == tag::LOCATION {
                return term.head.with_index(outer.index());
            } else if let Some(word) = made.get(&term.id) {
                return *word;
            }
        }
        let start = heap.words.len();
        heap.words.resize(start + term.fields.len(), Word::UNSET);
        made.insert(term.id, term.head.with_index(start));
        for index in 0..term.fields.len() {
            heap.words[start + index] = crate::with_stack(|| self.reify(&self.field(term, index), board, heap, made));
        }
        term.head.with_index(start)
    }
}

/// A rule, or a case of a metafunction that it calls.
#[derive(Clone)]
pub struct Activation {
    pub function: Tag,
    /// The position of its next operation.
    pub next: u32,
    pub slots: Vec<Value>,
    pub label: Value,
}

/// A state of the machine.
#[derive(Clone)]
pub struct State {
    pub form: Tag,
    pub registers: Values,
    pub label: Value,
    /// The steps since the last anchor.
    pub steps: u32,
}

/// All that is needed to go on compiling from one point, but for the facts.
#[derive(Clone)]
pub struct Context {
    /// As the present step found it.
    pub state: Rc<State>,
    pub activations: Vec<Activation>,
    pub steps: u32,
    /// The step has done something that must not be done twice.
    pub has_acted: bool,
    /// How many metafunctions the step has entered.
    pub calls: u32,
    /// How many guards the present operation has failed, and how many the path has since the last anchor.
    pub misses: u32,
    pub detours: u32,
    /// The terms before this one were built outside the running procedure.
    pub floor: TermId,
    /// How many words have been allocated since the last anchor.
    pub allocated: usize,
    pub slots: SlotSupply,
}

#[derive(Clone)]
pub struct SlotSupply {
    /// The last anchor's, in order.
    taken: Rc<[SlotId]>,
    next: u16,
}

impl SlotSupply {
    pub fn besides(mut taken: Vec<SlotId>) -> SlotSupply {
        taken.sort_unstable();
        SlotSupply { taken: taken.into(), next: 0 }
    }

    pub fn used(&self) -> usize {
        self.next.into()
    }

    pub fn take(&mut self) -> SlotId {
        while self.taken.binary_search(&SlotId(self.next)).is_ok() {
            self.next += 1;
        }
        self.next += 1;
        assert!(self.used() < SLOTS, "a path ends, and calls are no longer entered, long before the slots run out");
        SlotId(self.next - 1)
    }
}
