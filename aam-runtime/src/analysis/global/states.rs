//! States and calls of metafunctions, and how they are told apart.
//!
//! In the fast engine a state is keyed on its syntax, environment and time, and owns a cell or a
//! stack for each other register; a returning state is also keyed on what it returns to.
//!
//! Most states need no key at all. While a rule has made no choice, the first evaluation of an
//! expression is surely new, as is the first return to the frame pushed for it, so the engine runs on
//! with the registers as they are. A second visit is recorded as usual, which ends every loop.

use super::{Global, Task};
use crate::analysis::space::StateId;
use crate::clock::{stamp, unstamp};
use crate::execute::{Moment, Words};
use crate::syntax::Label;
use crate::table::{Class, Control, Field, Holds};
use crate::word::{Tag, Word};

/// What `visits` holds: one of these, or the first state recorded for the expression plus `RECORDED`.
const UNVISITED: u32 = 0;
const PASSED: u32 = 1;
const RECORDED: u32 = 2;

impl Global {
    #[inline]
    pub(super) fn is_surely_new(&mut self, form: Tag, registers: &[Word]) -> bool {
        match self.space.heap.table.control(form) {
            Control::Evaluates(register) => {
                let Some(label) = self.space.heap.label(registers[register]) else { return false };
                let visits = &mut self.visits[label.0 as usize];
                if *visits != UNVISITED {
                    return false;
                }
                *visits = PASSED;
                registers.iter().for_each(|register| self.anchor(*register));
                true
            }
            Control::Returns(register) => self.pop_once(registers[register]),
            Control::Carries => false,
        }
    }

    #[inline]
    fn is_owned(&self, field: &Field, index: usize, control: Control) -> bool {
        self.by_reference && field.class != Class::Inline && control != Control::Returns(index)
    }

    /// Finds or makes a state, and passes it its registers.
    pub(super) fn reach(&mut self, form: Tag, registers: &[Word], stamp: Word, at: &Moment) {
        let table = self.space.heap.table;
        let (control, fields) = (table.control(form), table.constructor(form).fields);
        let mut returns_to = None;
        let mut label = None;
        // Most expressions and stacks have one state, which they remember; only the rest are hashed.
        let first = match control {
            Control::Returns(register) if self.by_reference => {
                let key = *returns_to.insert(self.return_key(registers[register], at));
                self.first_return(key).map(|first| first.checked_sub(1))
            }
            Control::Evaluates(register) => {
                label = self.space.heap.label(registers[register]);
                label.map(|label| self.visits[label.0 as usize].checked_sub(RECORDED))
            }
            _ => None,
        };
        let held = |index: usize| returns_to.filter(|_| control == Control::Returns(index)).unwrap_or(registers[index]);
        let is_same = |state: &StateId| {
            let term = self.space.states[*state as usize];
            let words = &self.space.heap.words[term.index()..];
            term.tag() == form
                && words[fields.len()] == stamp
                && fields
                    .iter()
                    .enumerate()
                    .all(|(index, field)| self.is_owned(field, index, control) || words[index] == held(index))
        };
        let (state, is_new) = match first.flatten().filter(is_same) {
            Some(state) => (state, false),
            None => {
                let mut key = Words::new();
                for (index, field) in fields.iter().enumerate() {
                    key.push(if self.is_owned(field, index, control) { Word::UNSET } else { held(index) });
                }
                key.push(stamp);
                let at = Moment { label: label.unwrap_or(at.label), time: unstamp(stamp).1, ..*at };
                let Some(found) = self.record_state(form, &key, first == Some(None), &at) else { return };
                found
            }
        };
        self.space.transition(at, state);
        let term = self.space.states[state as usize];
        if is_new {
            if let (Some(Label(label)), Some(None)) = (label, first) {
                self.visits[label as usize] = state + RECORDED;
            }
            match returns_to {
                Some(key) => self.start_returning(state, key),
                None => self.tasks.push(Task::Run(term, state)),
            }
        }
        self.pass(term, registers);
    }

    #[inline]
    fn record_state(&mut self, form: Tag, key: &[Word], is_first: bool, at: &Moment) -> Option<(StateId, bool)> {
        if is_first {
            let term = self.with_cells(form, key, at);
            return Some((self.space.add_state(term)?, true));
        }
        let (state, is_new) = self.space.state(form, key)?;
        if is_new && self.by_reference {
            self.space.states[state as usize] = self.with_cells(form, key, at);
        }
        Some((state, is_new))
    }

    /// A copy of a key with a new cell or stack in each register that it leaves out.
    #[inline]
    fn with_cells(&mut self, form: Tag, key: &[Word], at: &Moment) -> Word {
        let table = self.space.heap.table;
        let term = self.space.heap.make_from(form, key);
        for (index, field) in
            table.constructor(form).fields.iter().enumerate().filter(|(index, _)| key[*index] == Word::UNSET)
        {
            self.space.heap.words[term.index() + index] = match field.holds {
                Holds::Frames => {
                    self.stacks.add(matches!(table.control(form), Control::Returns(_)).then_some(at.label))
                }
                _ => self.owned_cell(at),
            };
        }
        term
    }

    #[inline]
    fn pass(&mut self, term: Word, registers: &[Word]) {
        let table = self.space.heap.table;
        let control = table.control(term.tag());
        for (index, field) in table.constructor(term.tag()).fields.iter().enumerate() {
            if self.is_owned(field, index, control) {
                self.fill(self.space.heap.field(term, index), registers[index]);
            }
        }
    }

    /// The cell for the result of a call, which is made once for each key.
    pub(super) fn result_of(&mut self, function: Tag, arguments: &[Word], at: &Moment) -> Word {
        self.space.log(|log| log.work_at(at.label));
        let fields = self.space.heap.table.constructor(function).fields;
        let held = |(index, field): (usize, &Field)| {
            if self.is_owned(field, index, Control::Carries) { Word::UNSET } else { arguments[index] }
        };
        let key: Words = fields.iter().enumerate().map(held).chain([stamp(at.label, at.time)]).collect();
        let (interned, is_new) = self.space.terms.intern(&mut self.space.heap, function, &key);
        if is_new {
            let term = self.with_cells(function, &key, at);
            let result = self.owned_cell(at);
            self.space.heap.words.push(result);
            self.space.heap.words[interned.index() - 1] = term;
            self.tasks.push(Task::Run(term, result.index() as u32));
        }
        let term = self.space.heap.words[interned.index() - 1];
        self.pass(term, arguments);
        self.space.heap.field(term, key.len())
    }
}
