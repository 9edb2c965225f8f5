//! What a stopped run was in the middle of.

use super::runner::Runner;
use crate::step::clock::unstamp;
use crate::store::heap::RunHeap;
use crate::store::word::{Word, tag};
use crate::syntax::{Label, Span};
use crate::table::Holds;

const MAX_CALLERS: usize = 16;

fn next_frame(heap: &RunHeap, owner: Word, fields: &[Word]) -> Option<Word> {
    let index = heap
        .table
        .constructor(owner.tag())
        .fields
        .iter()
        .rposition(|field| field.holds == Holds::Frames && !field.many)?;
    Some(heap.follow(fields[index]))
}

/// The expression whose value a frame awaits. The parts of its form that are yet to run are in the frame, so it is
/// the last part that is not.
fn awaited(heap: &RunHeap, frame: Word) -> Option<Label> {
    let stamp = heap.stamp(frame)?;
    let label = heap.tree.label(stamp).unwrap_or_else(|| unstamp(stamp).0);
    let form = heap.tree.node(label).word;
    let parts = heap.fields(form).iter().filter(|part| part.tag() != tag::VAR && !heap.fields(frame).contains(part));
    Some(parts.filter_map(|part| heap.tree.label(*part)).next_back().unwrap_or(label))
}

impl Runner {
    /// The expressions that await a value, innermost first, each once, apart from `fault`.
    pub(crate) fn callers(&self, fault: Span) -> Vec<Span> {
        let heap = &self.heap;
        let first = next_frame(heap, Word::immediate(self.form), &self.registers);
        let frames = std::iter::successors(first, |frame| next_frame(heap, *frame, heap.fields(*frame)));
        let mut callers = Vec::new();
        for span in frames.filter_map(|frame| awaited(heap, frame)).map(|label| heap.tree.node(label).span) {
            if callers.len() < MAX_CALLERS && span != fault && !callers.contains(&span) {
                callers.push(span);
            }
        }
        callers
    }
}
