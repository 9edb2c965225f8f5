//! Calls of metafunctions. A call is *tabled*: it is keyed like a state, and owns a cell for its
//! results, so a function may recurse through the store and still end.

use super::states::Key;
use super::{Fast, Task};
use crate::step::clock::stamp;
use crate::step::execute::Moment;
use crate::store::word::{Tag, Word};

impl Fast {
    /// The cell for the results of a call. The call is a term: its arguments, its stamp, and then that cell.
    pub(super) fn result_of(&mut self, function: Tag, arguments: &[Word], at: &Moment) -> Word {
        self.space.note_call(function, at);
        let layout = *self.space.heap.layout(function);
        let stamp = stamp(at.label, at.time);
        let words =
            Key { form: function, registers: arguments, owned: layout.flowing, returns_to: None, stamp }.words();
        let (key, _) = self.space.terms.intern(&mut self.space.heap, function, &words);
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
