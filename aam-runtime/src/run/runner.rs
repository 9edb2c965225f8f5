//! The registers and memory of a run. The generated interpreter works on this directly.

use super::depth::Sounding;
use super::warnings::Warnings;
use crate::step::execute::Words;
use crate::store::console::Console;
use crate::store::heap::{Fault, RunHeap};
use crate::store::limits::Limits;
use crate::store::word::{Tag, Word};
use crate::table::base::Boxed;
use std::collections::VecDeque;

/// Takes up to so many steps of the table as written, and returns how many are left.
pub type Interpreter = fn(&mut Runner, u64) -> u64;

pub(crate) enum Stop {
    /// A final or error rule, with the values that it gives.
    Rule(u16, Words),
    Fault(Fault),
}

/// The results of effects that another stage has performed. A refined stage takes these in place of its own.
pub(crate) type Tape = VecDeque<(Word, Option<Boxed>)>;

/// Stands between the generated interpreter and the table's Rust functions, which it gets by number.
pub(crate) type Proxy = Box<dyn FnMut(&mut RunHeap, &mut Console, usize, &[Word]) -> Word>;

/// A generous guess at the native stack of one call of a metafunction.
const CALL_BYTES: usize = 512;

#[doc(hidden)]
pub struct Runner {
    pub heap: RunHeap,
    pub console: Console,
    pub form: Tag,
    /// The node that the machine is working on.
    pub label: Word,
    /// The rule of the last step.
    pub rule: u16,
    pub(crate) registers: Words,
    pub(crate) stop: Option<(Stop, Word)>,
    pub(crate) seed: u64,
    /// The count of steps at which the fuel runs out.
    pub(crate) horizon: u64,
    pub(crate) tape: Tape,
    pub(crate) proxy: Option<Proxy>,
    pub(crate) depth: usize,
    pub(crate) warnings: Warnings,
    pub(crate) soundings: Vec<Sounding>,
}

#[doc(hidden)]
impl Runner {
    /// In place of the last rule, after steps in native code.
    pub(crate) const UNNOTED_RULE: u16 = u16::MAX;

    #[inline]
    pub fn registers<const N: usize>(&self) -> [Word; N] {
        std::array::from_fn(|index| self.registers.get(index).copied().unwrap_or(Word::UNSET))
    }

    #[inline]
    pub fn pause(&mut self, registers: &[Word], label: Word) {
        self.label = label;
        self.registers = Words::from_slice(&registers[..self.heap.table.constructor(self.form).fields.len()]);
    }

    #[inline(always)]
    pub fn has_stopped(&self) -> bool {
        self.stop.is_some()
    }

    #[cold]
    pub fn stop(&mut self, rule: u16, label: Word, values: &[Word]) {
        self.stop = Some((Stop::Rule(rule, Words::from_slice(values)), label));
    }

    #[cold]
    pub fn fault(&mut self, fault: Fault, label: Word) {
        self.stop = Some((Stop::Fault(fault), label));
    }

    /// A choice depends on the seed and the step alone, so every stage makes the same one. It is that step's
    /// output of SplitMix64, which needs none of those before it.
    pub fn choose(&self, count: usize, fuel: u64) -> usize {
        let mut mixed = self.seed.wrapping_add((self.horizon - fuel + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        mixed = (mixed ^ (mixed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % count as u64) as usize
    }

    /// Counts one more call of a metafunction, unless they have used up the memory or the time.
    #[inline]
    pub(crate) fn descend(&mut self, label: Word) -> bool {
        self.depth += 1;
        // A recursion that branches can take very long in little memory. It must then pass a depth of 16 again and
        // again, so looking at the clock only there is enough.
        if self.depth.is_multiple_of(16) && Limits::poll().is_err() {
            self.fault(Fault::Memory, label);
            return false;
        }
        self.has_room_for(self.depth * CALL_BYTES / size_of::<Word>(), label)
    }

    /// Stops the run unless so many more words fit. A metafunction's loop asks for one for each turn,
    /// so that one which never returns meets a limit.
    #[inline]
    pub fn has_room_for(&mut self, words: usize, label: Word) -> bool {
        let fits = words + self.heap.words.len() < self.heap.max_words;
        if !fits {
            self.fault(Fault::Memory, label);
        }
        fits
    }

    /// Calls a metafunction that may recurse to any depth.
    #[inline]
    pub fn nested(&mut self, label: Word, call: impl FnOnce(&mut Runner) -> Word) -> Word {
        let result = match self.descend(label) {
            true if self.depth.is_multiple_of(16) => crate::with_stack(|| call(self)),
            true => call(self),
            false => Word::UNSET,
        };
        self.depth -= 1;
        result
    }

    #[inline(always)]
    pub fn has_proxy(&self) -> bool {
        self.proxy.is_some()
    }

    #[cold]
    #[inline(never)]
    pub fn call_proxy(&mut self, function: usize, operands: &[Word]) -> Word {
        self.proxy.as_mut().map_or(Word::UNSET, |proxy| proxy(&mut self.heap, &mut self.console, function, operands))
    }
}
