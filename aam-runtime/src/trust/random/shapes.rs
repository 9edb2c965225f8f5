//! The shapes of a run in which an analysis that keeps knowledge of locations is apt to go wrong: a write between
//! two reads, through another name or in a callee; two locations from one site; code that runs again after a write.

use crate::run::refined::Deed;
use crate::step::clock::CellId;
use crate::step::execute::Reading;
use crate::store::heap::Heap;
use crate::store::word::Word;
use crate::syntax::Label;
use crate::table::CALLS;
use rustc_hash::FxHashMap;

/// What has happened to a location by the time of one read, a bit for each of the facts in [`shapes`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shape(u8);

/// When something was done to a location, and how.
#[derive(Clone, Copy)]
struct Access {
    /// How many calls the run had made.
    calls: usize,
    /// The variable that it had last looked up.
    binder: Option<usize>,
    value: Word,
    is_read: bool,
}

struct History {
    cell: CellId,
    first: Word,
    last: Access,
    /// The last write that changed its value, after the access before that.
    change: Option<[Access; 2]>,
}

/// The shape of each read in a run.
pub fn shapes(heap: &Heap, deeds: &[Deed]) -> Vec<Shape> {
    let mut histories: FxHashMap<usize, History> = FxHashMap::default();
    let mut last_written: FxHashMap<CellId, usize> = FxHashMap::default();
    let mut last_read: FxHashMap<(Reading, Label), Word> = FxHashMap::default();
    let (mut calls, mut binder, mut shapes) = (0, None, Vec::new());
    for deed in deeds {
        match *deed {
            Deed::Recorded(CALLS, ..) => calls += 1,
            Deed::Wrote { address, cell, value } => {
                let write = Access { calls, binder, value, is_read: false };
                let new = History { cell, first: value, last: write, change: None };
                let history = histories.entry(address.index()).or_insert(new);
                if history.last.value != value {
                    history.change = Some([history.last, write]);
                }
                history.last = write;
                last_written.insert(cell, address.index());
            }
            Deed::Read { reading, at, address, value } => {
                let gave_another = last_read.insert((reading, at), value).is_some_and(|earlier| earlier != value);
                let Some(history) = histories.get_mut(&address.index()) else { continue };
                if let Some([before, write]) = history.change {
                    let facts = [
                        before.is_read,
                        before.calls < write.calls,
                        write.calls < calls,
                        matches!(reading, Reading::Operation(_)) && write.binder != binder,
                        value == history.first,
                        last_written[&history.cell] != address.index(),
                        gave_another,
                    ];
                    shapes.push(Shape(facts.into_iter().fold(0, |bits, fact| bits << 1 | u8::from(fact))));
                }
                history.last = Access { calls, binder, value, is_read: true };
                if let Reading::Variable(variable) = reading {
                    binder = Some(heap.binder_of(variable));
                }
            }
            Deed::Recorded(..) | Deed::Fired(..) | Deed::Warned(..) | Deed::Quoted(..) | Deed::Overflowed(_) => {}
        }
    }
    shapes
}
