//! Calls of metafunctions. A call is *tabled*: it is keyed like a state, and owns a cell for its
//! results, so a function may recurse through the store and still end.

use super::states::Key;
use super::{Fast, Task};
use crate::step::clock::stamp;
use crate::step::execute::Moment;
use crate::store::word::{Tag, Word};

/// In place of a position, for a call that is the result of a metafunction.
pub(super) const IN_TAIL: u32 = 0;

impl Fast {
    /// The cell for the results of a call. The call is a term: its arguments, its stamp, and then that cell.
    /// Calls from two positions of the table's code are apart, so `f(f(x))` does not feed itself.
    pub(super) fn result_of(&mut self, function: Tag, arguments: &[Word], position: u32, at: &Moment) -> Word {
        self.space.note_call(function, at);
        let layout = *self.space.heap.layout(function);
        let stamp = stamp(at.label, at.time);
        let mut words =
            Key { form: function, registers: arguments, owned: layout.flowing, returns_to: None, stamp }.words();
        words.push(Word::wide(position.into()));
        let (key, _) = self.space.terms.intern(&mut self.space.heap, function, &words);
        words.pop();
        let call = self.space.heap.tabled_call(key).unwrap_or_else(|| {
            let call = self.space.heap.make_from(function, &words);
            self.add_cells(call, &layout, at);
            let result = self.owned_cell(at);
            self.space.heap.words.push(result.word());
            self.space.heap.set_tabled_call(key, call);
            self.space.log(|log| log.calls.push(call));
            self.tasks.push(Task::Run(call, result.into()));
            call
        });
        self.pass(call, &layout, arguments);
        self.space.heap.field(call, words.len())
    }
}
