//! How Rust code that may take long keeps to the limits of the work that calls it.

use aam_runtime::{Limit, Limits};

use super::datum::{Origin, Parsed, refuse};

/// About how much stack one level of a recursion over nested data takes.
pub const LEVEL_BYTES: usize = 512;

/// Looks at the limits once in many turns of a loop.
#[derive(Default)]
pub struct Pace {
    turns: u32,
    refusal: Option<Limit>,
}

impl Pace {
    const TURNS_BETWEEN_LOOKS: u32 = 256;

    /// `held` says how many bytes the work holds. Once a turn is refused, so is every later one.
    #[inline]
    pub fn turn(&mut self, held: impl FnOnce() -> usize) -> Result<(), Limit> {
        self.turns = self.turns.wrapping_add(1);
        if self.turns.is_multiple_of(Self::TURNS_BETWEEN_LOOKS) && self.refusal.is_none() {
            self.refusal = Limits::room_for(held()).err();
        }
        self.refusal.map_or(Ok(()), Err)
    }

    /// A turn of the front end, which has come to `at`.
    #[inline]
    pub fn turn_at(&mut self, at: Origin, held: impl FnOnce() -> usize) -> Parsed<()> {
        self.turn(held).or_else(|limit| refuse(at, format!("reading stopped at the limit on {limit}")))
    }
}
