//! `deeper_than`: whether a stack has outgrown the depth that its table allows.
//!
//! Counting frames at each push would slow every run down. So a run cuts its steps into windows, and walks the
//! stack for the first rule that asks in each. The answer depends on the step alone, so all stages agree.

use super::callers::frames;
use super::runner::Runner;
use crate::store::word::Word;

/// How many windows it takes to push as many frames as are allowed, at one for each step.
const WINDOWS: u64 = 8;

fn window(depth: u32) -> u64 {
    (u64::from(depth) / WINDOWS).max(1)
}

/// The last walk for one depth.
pub struct Sounding {
    depth: u32,
    step: u64,
    is_deeper: bool,
}

impl Runner {
    /// While it has more fuel than this, no stack is deeper than any of these depths.
    #[cfg(native)]
    pub(crate) fn fuel_at_next_sounding(&self, depths: &[u32]) -> u64 {
        let fuel = |depth: &u32| {
            let (last, window) = (self.soundings.iter().find(|last| last.depth == *depth), window(*depth));
            let end = last.filter(|last| !last.is_deeper).map(|last| (last.step / window + 1) * window);
            end.map_or(u64::MAX, |end| self.horizon.saturating_sub(end))
        };
        depths.iter().map(fuel).max().unwrap_or(0)
    }

    #[doc(hidden)]
    pub fn is_deeper_than(&mut self, top: Word, depth: u32, fuel: u64) -> bool {
        let (step, window) = (self.horizon - fuel, window(depth));
        match self.soundings.iter().find(|last| last.depth == depth) {
            // A state's rule may be chosen twice, if the fuel runs out in between.
            Some(last) if last.step / window == step / window => last.step == step && last.is_deeper,
            _ => {
                let frames = frames(&self.heap, self.heap.follow(top));
                // The empty stack is the last of them.
                let is_deeper = frames.skip(1).nth(depth as usize).is_some();
                self.soundings.retain(|last| last.depth != depth);
                self.soundings.push(Sounding { depth, step, is_deeper });
                is_deeper
            }
        }
    }
}
