//! One run of a rule.

use super::Words;
use crate::step::clock::{Clock, TimeId, stamp, unstamp};
use crate::step::policy::Event;
use crate::store::heap::Heap;
use crate::store::ids::id;
use crate::store::word::Word;
use crate::syntax::Label;
use crate::table::Slot;

id! {
    /// On whose behalf a rule runs: a state, or a call of a metafunction. Each world numbers these its own way.
    Owner
}

impl Owner {
    /// For the start rule, which runs before there is a state, and for worlds that need no owners.
    pub const NOBODY: Owner = Owner(u32::MAX);
}

/// What a running rule knows besides its slots.
#[derive(Clone, Copy)]
pub struct Moment {
    /// The expression that the rule works on.
    pub label: Label,
    /// The syntax that the next state will evaluate, as its offset in the heap, or zero. It keeps apart the
    /// frames that one rule pushes for the several operands of one expression.
    pub anchor: u32,
    /// The time when the rule began; `time` is later once the rule has ticked.
    pub before: TimeId,
    pub time: TimeId,
    pub rule: u16,
    pub owner: Owner,
    /// The rule has gone on with one of several members or results.
    pub has_forked: bool,
}

/// The state of a running rule. An analysis copies it to follow another path.
#[derive(Clone)]
pub struct Activation {
    pub slots: Vec<Word>,
    pub at: Moment,
}

impl Moment {
    #[inline(always)]
    pub fn new(stamp: Word, owner: Owner) -> Moment {
        let (label, time) = unstamp(stamp);
        Moment { label, anchor: 0, before: time, time, rule: 0, owner, has_forked: false }
    }

    #[inline(always)]
    pub fn work_on(&mut self, heap: &Heap, expression: Word) {
        (self.label, self.anchor) = (heap.label(expression).unwrap_or(self.label), 0);
    }

    #[inline(always)]
    pub fn work_towards(&mut self, heap: &Heap, syntax: Word) {
        if heap.is_static(syntax) {
            self.anchor = syntax.index() as u32;
        }
    }

    #[inline(always)]
    pub(crate) fn resume(&mut self, stamp: Option<Word>, clock: &mut Clock) {
        if let Some((label, time)) = stamp.map(unstamp) {
            let time = clock.popping(time, self.time);
            *self = Moment { label, anchor: 0, before: time, time, ..*self };
        }
    }

    #[inline(always)]
    pub(crate) fn tick(&mut self, clock: &mut Clock, is_call: bool) {
        let site = self.blamed(clock);
        self.time = clock.tick(self.time, if is_call { Event::Call(site) } else { Event::Enter(site) });
    }

    /// The expression that it works on or, in a library, the program's call.
    #[inline(always)]
    pub(crate) fn blamed(&self, clock: &Clock) -> Label {
        clock.blame(self.label, self.time)
    }

    #[inline(always)]
    pub(crate) fn frame_stamp(&self, clock: &mut Clock) -> Word {
        stamp(self.label, clock.pushing(self.before))
    }
}

impl Activation {
    pub fn new(registers: &[Word], stamp: Word, owner: Owner) -> Activation {
        Activation { slots: registers.to_vec(), at: Moment::new(stamp, owner) }
    }

    #[inline(always)]
    pub fn get(&self, slot: Slot) -> Word {
        self.slots[usize::from(slot)]
    }

    #[inline(always)]
    pub fn load(&mut self, words: &[Word]) {
        self.slots.clear();
        self.slots.extend_from_slice(words);
    }

    #[inline]
    pub(super) fn gather(&self, slots: &[Slot]) -> Words {
        let mut words = [Word::UNSET; 8];
        if slots.len() > words.len() {
            return slots.iter().map(|slot| self.get(*slot)).collect();
        }
        words.iter_mut().zip(slots).for_each(|(word, slot)| *word = self.get(*slot));
        Words::from_buf_and_len(words, slots.len())
    }

    /// Pushes copies of some slots, and returns where they start.
    #[inline(always)]
    pub(super) fn stack_up(&mut self, slots: &[Slot]) -> usize {
        let start = self.slots.len();
        slots.iter().for_each(|slot| self.slots.push(self.get(*slot)));
        start
    }
}
