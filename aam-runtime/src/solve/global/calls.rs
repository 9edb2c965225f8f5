//! Calls of metafunctions.
//!
//! A call is tabled: it is keyed like a state, and owns a cell for its results. But in a step that
//! runs only once, the fast engine just runs the function's body, with the arguments as they are.

use super::{Global, Task};
use crate::step::clock::stamp;
use crate::step::execute::{Activation, Moment, Words, execute};
use crate::store::word::{Tag, Word};

/// The innermost call that is running in place.
#[derive(Clone, Copy)]
pub struct InPlace {
    /// Its result, while that may be the only one.
    result: Option<Word>,
    /// It has given several results, or may give more later, so they go through its cell.
    pub needs_cell: bool,
}

impl Global {
    pub(super) fn call_in_place(&mut self, function: Tag, arguments: &[Word], at: &Moment) -> Word {
        self.space.calls[usize::from(function)] += 1;
        let cell = self.owned_cell(at);
        let outer = self.in_place.replace(InPlace { result: None, needs_cell: false });
        let mut activation = self.spare_activations.pop().unwrap_or_else(|| Activation { slots: Vec::new(), at: *at });
        activation.load(arguments);
        activation.at = Moment::new(stamp(at.label, at.time), cell.index() as u32);
        execute(self, &mut activation, self.space.heap.layout(function).entry);
        self.spare_activations.push(activation);
        match std::mem::replace(&mut self.in_place, outer) {
            Some(InPlace { result: Some(result), needs_cell: false }) => {
                self.space.clock.release(cell.index());
                result
            }
            Some(InPlace { result: Some(result), .. }) => {
                self.join(cell.index() as u32, result);
                cell
            }
            _ => cell,
        }
    }

    #[inline]
    pub(super) fn give_result(&mut self, value: Word, at: &Moment) {
        match &mut self.in_place {
            Some(InPlace { result: result @ None, .. }) => return *result = Some(value),
            Some(InPlace { needs_cell, .. }) => *needs_cell = true,
            None => {}
        }
        self.join(at.owner, value);
    }

    /// The cell for the result of a tabled call, which is made once for each key.
    pub(super) fn result_of(&mut self, function: Tag, arguments: &[Word], at: &Moment) -> Word {
        self.space.log(|log| log.work_at(at.label));
        self.space.calls[usize::from(function)] += 1;
        let layout = *self.space.heap.layout(function);
        let mut key = Words::from_slice(arguments);
        let owned = if self.by_reference { layout.flowing } else { 0 };
        crate::solve::bits(owned).for_each(|index| key[index] = Word::UNSET);
        key.push(stamp(at.label, at.time));
        let (interned, is_new) = self.space.terms.intern(&mut self.space.heap, function, &key);
        if is_new {
            let term = self.space.heap.make_from(function, &key);
            self.add_cells(term, &layout, owned, at);
            let result = self.owned_cell(at);
            self.space.heap.words.push(result);
            self.space.heap.words[interned.index() - 1] = term;
            self.tasks.push(Task::Run(term, result.index() as u32));
        }
        let term = self.space.heap.words[interned.index() - 1];
        self.pass(term, owned, arguments);
        self.space.heap.field(term, key.len())
    }
}
