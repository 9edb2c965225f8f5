//! What a stopped run was in the middle of.

use super::runner::Runner;
use crate::step::clock::{Clock, unstamp};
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

/// A frame and those under it.
pub(super) fn frames(heap: &RunHeap, top: Word) -> impl Iterator<Item = Word> {
    std::iter::successors(Some(top), |frame| next_frame(heap, *frame, heap.fields(*frame)))
}

/// The expression whose value a frame awaits. The parts of its form that are yet to run are in the frame, so it is
/// the last part that is not. For a frame of a library, it is the program's call.
fn awaited(heap: &RunHeap, clock: Option<&Clock>, frame: Word) -> Option<Label> {
    let stamp = heap.stamp(frame)?;
    let (label, entry) = match clock {
        Some(clock) => (unstamp(stamp).0, clock.entry(unstamp(stamp).1)),
        None => heap.tree.label(stamp).map(|label| (label, stamp.is_library().then_some(label)))?,
    };
    if entry.is_some() {
        return entry;
    }
    let form = heap.tree.node(label).word;
    let parts = heap.fields(form).iter().filter(|part| part.tag() != tag::VAR && !heap.fields(frame).contains(part));
    Some(parts.filter_map(|part| heap.tree.label(*part)).next_back().unwrap_or(label))
}

impl Runner {
    /// The expressions that await a value, innermost first, each once, apart from `fault`. A stage with
    /// a store has a clock.
    pub(crate) fn callers(&self, clock: Option<&Clock>, fault: Span) -> Vec<Span> {
        let heap = &self.heap;
        let first = next_frame(heap, Word::immediate(self.form), &self.registers);
        let frames = first.into_iter().flat_map(|top| frames(heap, top));
        let mut callers = Vec::new();
        for span in frames.filter_map(|frame| awaited(heap, clock, frame)).map(|label| heap.tree.node(label).span) {
            if callers.len() < MAX_CALLERS && span != fault && !span.is_empty() && !callers.contains(&span) {
                callers.push(span);
            }
        }
        callers
    }
}
