//! States, and how they are told apart.
//!
//! In the fast engine a state is keyed on its syntax, environment and time, and owns a cell or a
//! stack for each other register; a returning state is also keyed on what it returns to.
//!
//! Most states need no key at all. While a rule has made no choice, the first state of each form at
//! an expression is surely new, as is the first return to the frame pushed for it, so the engine runs
//! on with the registers as they are. A second visit is recorded as usual, which ends every loop.

use super::{Global, Task};
use crate::solve::bits;
use crate::solve::space::StateId;
use crate::step::clock::unstamp;
use crate::step::execute::{Moment, Words};
use crate::store::heap::layout::Layout;
use crate::store::word::{Tag, Word};
use crate::syntax::Label;
use crate::table::Control;

/// What `visits` holds: one of these, or the first state recorded for the expression plus `RECORDED`.
const UNVISITED: u32 = 0;
const PASSED: u32 = 1;
const RECORDED: u32 = 2;

/// How many calls of metafunctions, and returns to a frame just built, may run in place after a step
/// that is sure to run only once. The rest are recorded, which ends any recursion.
pub const ALLOWANCE: u32 = 64;

impl Global {
    #[inline(always)]
    pub(super) fn may_run_in_place(&mut self, at: &Moment) -> bool {
        let may = self.allowance > 0 && !at.has_forked;
        self.allowance -= u32::from(may);
        may
    }

    /// Notes a step, and says whether its state is surely new, so that the rule may run on into it.
    /// `label` is that of the expression which the state evaluates.
    #[inline(always)]
    pub(super) fn runs_on(&mut self, layout: &Layout, registers: &[Word], label: Option<Label>, at: &Moment) -> bool {
        self.space.step(at, layout.control, registers);
        if at.has_forked || !self.runs_ahead {
            return false;
        }
        match layout.control {
            Control::Evaluates(_) => {
                let Some(label) = label else { return false };
                let visits = &mut self.visits[label.0 as usize];
                if *visits != UNVISITED {
                    return false;
                }
                *visits = PASSED;
            }
            Control::Returns(register) if self.is_loose(registers[register]) => return self.may_run_in_place(at),
            Control::Returns(register) if self.pop_once(registers[register]) => {}
            Control::Returns(_) => return false,
            Control::Carries => {
                let visited = &mut self.carrying_visits[at.label.0 as usize];
                if std::mem::replace(visited, *visited | layout.form_bit) & layout.form_bit == layout.form_bit {
                    return false;
                }
            }
        }
        bits(layout.holding_frames).for_each(|index| self.anchor(registers[index]));
        self.allowance = ALLOWANCE;
        true
    }

    /// Finds or makes a state, and passes it its registers.
    #[inline(always)]
    pub(super) fn reach(
        &mut self,
        form: Tag,
        layout: &Layout,
        by_reference: bool,
        registers: &[Word],
        stamp: Word,
        at: &Moment,
    ) {
        let (mut returns_to, mut label) = (None, None);
        // Most expressions and stacks have one state, which they remember; only the rest are hashed.
        let first = match layout.control {
            Control::Returns(register) if by_reference => {
                let key = self.return_key(registers[register], at);
                returns_to = Some((register, key));
                self.first_return(key).map(|first| first.checked_sub(1))
            }
            Control::Evaluates(register) => {
                label = self.space.heap.label(registers[register]);
                label.map(|label| self.visits[label.0 as usize].checked_sub(RECORDED))
            }
            _ => None,
        };
        let owned = if by_reference { layout.flowing } else { 0 };
        let key = |index: usize| match returns_to {
            Some((register, key)) if register == index => key,
            _ if index < 64 && owned >> index & 1 == 1 => Word::UNSET,
            _ => registers[index],
        };
        let is_same = |state: &StateId| {
            let term = self.space.states[*state as usize];
            let words = &self.space.heap.words[term.index()..];
            term.tag() == form
                && words[registers.len()] == stamp
                && (0..registers.len()).all(|index| key(index) == Word::UNSET || key(index) == words[index])
        };
        let (state, is_new) = match first.map(|first| first.map(|state| (state, is_same(&state)))) {
            Some(Some((state, true))) => (state, false),
            Some(None) => {
                let term = Word::new(form, self.space.heap.words.len());
                self.space.heap.words.extend((0..registers.len()).map(key));
                self.space.heap.words.push(stamp);
                let Some(state) = self.space.add_state(term) else { return };
                label.iter().for_each(|label| self.visits[label.0 as usize] = state + RECORDED);
                (state, true)
            }
            _ => {
                let Some(found) = self.hashed_state(form, (0..registers.len()).map(key).collect(), stamp) else {
                    return;
                };
                found
            }
        };
        self.space.transition(at, state);
        let term = self.space.states[state as usize];
        if is_new {
            self.add_cells(
                term,
                layout,
                owned,
                &Moment { label: label.unwrap_or(at.label), time: unstamp(stamp).1, ..*at },
            );
            match returns_to {
                Some((_, key)) => self.start_returning(state, key),
                None => self.tasks.push(Task::Run(term, state)),
            }
        }
        self.pass(term, owned, registers);
    }

    /// A new state gets a copy of its key, in which to put its cells.
    #[inline(never)]
    fn hashed_state(&mut self, form: Tag, mut key: Words, stamp: Word) -> Option<(StateId, bool)> {
        key.push(stamp);
        let (state, is_new) = self.space.state(form, &key)?;
        if is_new && self.by_reference {
            self.space.states[state as usize] = self.space.heap.make_from(form, &key);
        }
        Some((state, is_new))
    }

    /// `owned` has a bit for each register that gets a cell or a stack of its own.
    #[inline(always)]
    pub(super) fn add_cells(&mut self, term: Word, layout: &Layout, owned: u64, at: &Moment) {
        for index in bits(owned) {
            self.space.heap.words[term.index() + index] = match layout.holding_frames >> index & 1 {
                1 => self.stacks.add(matches!(layout.control, Control::Returns(_)).then_some(at.label)),
                _ => self.owned_cell(at),
            };
        }
    }

    #[inline(always)]
    pub(super) fn pass(&mut self, term: Word, owned: u64, registers: &[Word]) {
        for index in bits(owned) {
            self.fill(self.space.heap.field(term, index), registers[index]);
        }
    }
}
