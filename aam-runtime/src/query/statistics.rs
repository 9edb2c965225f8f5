//! Where the work of an analysis went.

use super::Analysis;
use super::solution::Solution;
use crate::step::clock::{CellId, CellName, Purpose};

const LARGEST_SETS: usize = 8;

pub(crate) struct Statistics {
    /// How often each rule fired and each metafunction was called, most first.
    pub firings: Vec<(&'static str, u64)>,
    pub counts: Vec<(&'static str, usize)>,
    /// The size of each of the largest sets, and what it is for.
    pub largest: Vec<(usize, String)>,
}

impl Analysis {
    pub(crate) fn statistics(&self) -> Statistics {
        let space = self.space();
        let (tree, table) = (&space.heap.tree, space.heap.table);
        let rules = table.rules.iter().map(|rule| rule.name).zip(space.firings.iter().copied());
        let calls = table.constructors.iter().map(|function| function.name).zip(space.calls.iter().copied());
        let mut firings: Vec<_> = rules.chain(calls).filter(|(_, count)| *count > 0).collect();
        firings.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        let mut counts = vec![
            ("states", space.state_count()),
            ("contexts", space.clock.times.len()),
            ("cells", space.clock.cells.len()),
        ];
        let mut sizes = Vec::new();
        if let Solution::Global(global, _) = &self.solution {
            sizes.extend(
                (0..space.clock.cells.len()).map(|cell| (global.flow.size(CellId::new(cell)), std::cmp::Reverse(cell))),
            );
            let members = sizes.iter().map(|(size, _)| size).sum();
            counts.extend([("members", members), ("edges", global.flow.edges().count()), ("readers", global.readers)]);
        }
        sizes.sort_unstable();
        let describe =
            |CellName { purpose, label, context, .. }: CellName| match (purpose, space.clock.blame(label, context)) {
                (Purpose::Binding(binder), label) => {
                    format!("`{}` at {}", tree.binders[binder as usize].name, tree.position(label))
                }
                (Purpose::Place(..), label) => format!("an allocation at {}", tree.position(label)),
                (Purpose::MapValues | Purpose::MapKeys, label) => format!("a map made at {}", tree.position(label)),
                (Purpose::Register, label) => format!("a value in flight at {}", tree.position(label)),
            };
        let largest = sizes.iter().rev().take(LARGEST_SETS).filter(|(size, _)| *size > 0);
        Statistics {
            firings,
            counts,
            largest: largest.map(|(size, cell)| (*size, describe(space.clock.cells[cell.0]))).collect(),
        }
    }
}
