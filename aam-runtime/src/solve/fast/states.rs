//! States, and how they are told apart.
//!
//! A state is keyed on its syntax, environment and time, and owns a cell or a stack for each other
//! register. A returning state is also keyed on what it returns to.

use super::{Fast, Task};
use crate::solve::bits;
use crate::solve::space::{Space, StateId};
use crate::step::clock::unstamp;
use crate::step::execute::{Moment, Words};
use crate::store::heap::layout::Layout;
use crate::store::word::{Tag, Word};
use crate::syntax::Label;
use crate::table::Control;

/// Whether an expression has been evaluated, and the first state that was recorded for it.
#[derive(Clone, Copy, PartialEq)]
pub struct Visit(u32);

impl Visit {
    pub const NEVER: Visit = Visit(0);
    /// The engine has run through the expression once, and recorded no state.
    pub const PASSED: Visit = Visit(1);

    #[inline(always)]
    fn recorded(state: StateId) -> Visit {
        Visit(state.index() as u32 + 2)
    }

    #[inline(always)]
    fn first_state(self) -> Option<StateId> {
        self.0.checked_sub(2).map(|state| StateId::new(state as usize))
    }
}

/// What tells a state, or a call of a metafunction, from all others.
pub struct Key<'a> {
    pub form: Tag,
    pub registers: &'a [Word],
    /// A bit for each register that gets a cell or a stack of its own, and so is left out.
    pub owned: u64,
    /// For a returning state, its register of frames and what stands for those.
    pub returns_to: Option<(usize, Word)>,
    pub stamp: Word,
}

impl Key<'_> {
    /// `UNSET` for a register that is left out.
    #[inline(always)]
    fn register(&self, index: usize) -> Word {
        match self.returns_to {
            Some((register, frames)) if register == index => frames,
            _ if index < 64 && self.owned >> index & 1 == 1 => Word::UNSET,
            _ => self.registers[index],
        }
    }

    #[inline(always)]
    pub fn words(&self) -> Words {
        let mut words: Words = (0..self.registers.len()).map(|index| self.register(index)).collect();
        words.push(self.stamp);
        words
    }

    #[inline(always)]
    fn is_that_of(&self, space: &Space, state: StateId) -> bool {
        let term = space.states[state.index()];
        let words = &space.heap.words[term.index()..];
        let agrees = |index: usize| self.register(index) == Word::UNSET || self.register(index) == words[index];
        term.tag() == self.form && words[self.registers.len()] == self.stamp && (0..self.registers.len()).all(agrees)
    }
}

/// Most expressions are evaluated in one state, and most stacks are returned to by one. So each remembers
/// its first, and only the other states need a hash table.
#[derive(Clone, Copy)]
pub enum Shortcut {
    /// There is nowhere to remember this state.
    Missing,
    /// No state has been recorded there yet, so this one is new.
    Vacant,
    To(StateId),
}

impl From<Option<StateId>> for Shortcut {
    #[inline(always)]
    fn from(first: Option<StateId>) -> Shortcut {
        first.map_or(Shortcut::Vacant, Shortcut::To)
    }
}

impl Fast {
    /// Finds or makes a state, and passes it its registers.
    #[inline(always)]
    pub(super) fn reach(&mut self, form: Tag, layout: &Layout, registers: &[Word], stamp: Word, at: &Moment) {
        let mut key = Key { form, registers, owned: layout.flowing, returns_to: None, stamp };
        let mut evaluated = None;
        let shortcut = match layout.control {
            Control::Returns(register) => {
                let frames = self.return_key(registers[register], at);
                key.returns_to = Some((register, frames));
                self.first_return(frames)
            }
            Control::Evaluates(register) => {
                evaluated = self.space.heap.label(registers[register]);
                evaluated.map_or(Shortcut::Missing, |label| self.visits[label.0 as usize].first_state().into())
            }
            Control::Carries => Shortcut::Missing,
        };
        let Some((state, is_new)) = self.find_or_add(&key, shortcut, evaluated) else { return };
        self.space.transition(at, state);
        let term = self.space.states[state.index()];
        if is_new {
            self.add_cells(
                term,
                layout,
                &Moment { label: evaluated.unwrap_or(at.label), time: unstamp(stamp).1, ..*at },
            );
            match key.returns_to {
                Some((_, frames)) => self.start_returning(state, frames),
                None => self.tasks.push(Task::Run(term, state.into())),
            }
        }
        self.pass(term, layout, registers);
    }

    /// The state with a key, and whether it is new; `None` if it is one more than the limit.
    #[inline(always)]
    fn find_or_add(&mut self, key: &Key, shortcut: Shortcut, evaluated: Option<Label>) -> Option<(StateId, bool)> {
        match shortcut {
            Shortcut::To(state) if key.is_that_of(&self.space, state) => Some((state, false)),
            Shortcut::Vacant => {
                let words = &mut self.space.heap.words;
                let term = Word::new(key.form, words.len());
                words.extend((0..key.registers.len()).map(|index| key.register(index)));
                words.push(key.stamp);
                let state = self.space.add_state(term)?;
                evaluated.iter().for_each(|label| self.visits[label.0 as usize] = Visit::recorded(state));
                Some((state, true))
            }
            Shortcut::To(_) | Shortcut::Missing => self.hashed_state(key.form, &key.words()),
        }
    }

    /// Finds a state in the hash table, or adds it. The interned key must stay as it is, so a new state is a copy of
    /// its key, whose empty registers then get its cells.
    #[inline(never)]
    fn hashed_state(&mut self, form: Tag, key: &[Word]) -> Option<(StateId, bool)> {
        let (state, is_new) = self.space.state(form, key)?;
        if is_new {
            self.space.states[state.index()] = self.space.heap.make_from(form, key);
        }
        Some((state, is_new))
    }

    /// Gives a new state or call a cell or a stack for each register that its key leaves out.
    #[inline(always)]
    pub(super) fn add_cells(&mut self, term: Word, layout: &Layout, at: &Moment) {
        for index in bits(layout.flowing) {
            self.space.heap.words[term.index() + index] = match layout.holding_frames >> index & 1 {
                1 => self.stacks.add(matches!(layout.control, Control::Returns(_)).then_some(at.label)),
                _ => self.owned_cell(at).word(),
            };
        }
    }

    /// Lets the registers flow into the cells and stacks of a state or call.
    #[inline(always)]
    pub(super) fn pass(&mut self, term: Word, layout: &Layout, registers: &[Word]) {
        for index in bits(layout.flowing) {
            self.fill(self.space.heap.field(term, index), registers[index]);
        }
    }
}
