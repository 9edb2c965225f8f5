//! When a run goes on in native code, and when in the generated interpreter.

use super::native::{LONGEST_PATH, Native, Progress};
use super::{Execution, Runner};

/// A run that ends sooner is not worth compiling.
pub const WARM_UP: u64 = 100_000;

/// The code and its contexts are not counted against a run's memory, so a run with less than this has none.
const LEAST_MEMORY: usize = 512 << 20;

pub enum Tier {
    /// Until the run has taken so many steps.
    Waiting(u64),
    Native(Box<Native>),
    Interpreted,
}

impl Execution {
    pub(crate) fn compile_at_once(&mut self) {
        self.tier = Tier::Waiting(0);
    }

    /// Takes some of these steps in native code, and gives how many the interpreter is to take, if any.
    pub(super) fn advance_natively(&mut self, fuel: u64) -> Option<u64> {
        if fuel < LONGEST_PATH.into() || self.refinement.is_some() {
            return Some(fuel);
        }
        if matches!(self.tier, Tier::Waiting(steps) if self.steps >= steps) {
            let native = (self.limits.memory >= LEAST_MEMORY).then(|| Native::new(self.runner.heap.table)).flatten();
            native.iter().for_each(|_| self.runner.heap.keep_bits());
            self.tier = native.map_or(Tier::Interpreted, |native| Tier::Native(Box::new(native)));
        }
        // After a panic the code's knowledge may be wrong, so it is put back only if there was none.
        let mut native = match std::mem::replace(&mut self.tier, Tier::Interpreted) {
            Tier::Native(native) => native,
            other => {
                self.tier = other;
                return Some(fuel);
            }
        };
        self.runner.horizon = self.steps + fuel;
        let progress = native.advance(&mut self.runner, self.steps, fuel);
        if !native.is_full() {
            self.tier = Tier::Native(native);
        }
        let (Progress::Paused(left) | Progress::NeedsStep(left)) = progress;
        self.steps += fuel - left;
        if left < fuel {
            self.runner.rule = Runner::UNNOTED_RULE;
        }
        match progress {
            Progress::NeedsStep(_) => Some(left.min(1)),
            Progress::Paused(_) => (left == fuel && !self.runner.has_stopped()).then_some(fuel),
        }
    }
}
