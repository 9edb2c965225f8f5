//! Which calls are told apart: as a given policy says, or else where that is likely to pay.

use crate::step::clock::{Clock, ORIGIN, TimeId};
use crate::step::policy::{Allocation, Context, Event, Policy};
use crate::store::heap::live::Labels;
use crate::store::tree::{Label, Tree};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::rc::Rc;

/// How much a pass spends on telling calls apart. Sizes are numbers of syntax nodes.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// For each depth of calls that a walk has gone into, the largest body that it goes into next.
    pub followed: &'static [u32],
    /// The largest body with one caller that the walk which makes its closure goes into.
    pub local: u32,
    /// The largest body of a library that a walk goes into.
    pub library: u32,
    /// A body gets a context for each call if its size times the number of its callers is at most this.
    pub copies: u32,
    /// How many calls the context of a region has.
    pub depth: usize,
    /// A body is no longer gone into once that has taken so many states.
    pub longest: u32,
    /// A body gets no new context once its regions have taken so much work.
    pub spent: u64,
    /// A call that may go to more bodies than this goes to each in no context of its own.
    pub ways: u32,
    /// All the calls that may go to many bodies are one.
    pub pools: bool,
}

impl Effort {
    /// The cheapest pass.
    pub const LEAN: Effort = Effort {
        followed: &[24, 16],
        local: 0,
        library: 60,
        copies: 0,
        depth: 1,
        longest: 48,
        spent: 0,
        ways: 1,
        pools: false,
    };
    /// The pass for a program in which everything may flow everywhere. Its work grows with the sum of the calls and
    /// the procedures, and not with their product.
    pub const POOLED: Effort = Effort { followed: &[], pools: true, ..Effort::LEAN };
    pub const MIDDLING: Effort =
        Effort { followed: &[40, 24, 16], local: 400, library: 200, longest: 150, ..Effort::LEAN };
    pub const FULL: Effort = Effort {
        followed: &[80, 60, 40, 40, 24, 24],
        local: 4000,
        library: 200,
        copies: 600,
        depth: 2,
        longest: 400,
        spent: 100_000,
        ways: 3,
        pools: false,
    };
}

/// How many calls the context of an allocation has.
const DEPTH: usize = 3;
/// How many contexts a state has that is split among many pieces of code.
const MOST_DISPATCHES: usize = 8;
/// A body of a library gets no new context once its regions have taken so much work.
const LIBRARY_WORK: u64 = 100_000;
/// A body loses the contexts that it has once it has taken so many times [`Effort::spent`].
const OVERDRAFT: u64 = 6;
const DEEPEST_TRAIL: u8 = 12;
/// How many procedures are looked at to find the one around a body.
const NEAR: usize = 64;

/// For each piece of code that the plain pass saw called, how many calls of it lie outside it.
pub type Callers = BTreeMap<Label, u32>;

/// The code that a call enters. That of a library counts once for each of its entries.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Body {
    pub labels: Labels,
    pub entry: Option<Label>,
}

#[derive(Clone, Copy)]
pub struct Callee {
    pub body: Body,
    /// How many places outside it call it.
    pub sites: u32,
    /// The most states that going into it has taken.
    longest: u32,
    /// The work of all the walks of its regions.
    spent: u64,
}

impl Callee {
    pub fn contains(&self, label: Label) -> bool {
        (self.body.labels.0..=self.body.labels.1).contains(&label.0)
    }

    fn size(&self) -> u32 {
        self.body.labels.1 - self.body.labels.0 + 1
    }
}

pub struct Contexts {
    pub clock: Clock,
    /// Nothing, if a policy is given.
    effort: Option<Effort>,
    callers: Rc<Callers>,
    callees: FxHashMap<Body, Callee>,
    granted: FxHashSet<(Body, TimeId)>,
    /// The contexts that each split state has had, by its label and entry.
    dispatches: FxHashMap<(Label, Option<Label>), Vec<TimeId>>,
}

impl Contexts {
    /// With no clock given, the contexts are chosen.
    pub fn new(tree: &Tree, given: Option<Clock>, effort: Effort, callers: Rc<Callers>) -> Contexts {
        let policy: Rc<dyn Policy> = Rc::new(Context::Mcfa(DEPTH));
        let (effort, clock) =
            (given.is_none().then_some(effort), given.unwrap_or_else(|| Clock::new(tree, policy, false)));
        Contexts {
            clock,
            effort,
            callers,
            callees: Default::default(),
            granted: Default::default(),
            dispatches: Default::default(),
        }
    }

    pub fn are_chosen(&self) -> bool {
        self.effort.is_some()
    }

    pub fn pools(&self) -> bool {
        self.effort.is_some_and(|effort| effort.pools)
    }

    pub fn tick(&mut self, time: TimeId, event: Event) -> TimeId {
        if self.are_chosen() && matches!(event, Event::Enter(_)) { time } else { self.clock.tick(time, event) }
    }

    /// The context of a binding that a rule makes at `label`.
    pub fn of_binding(&mut self, tree: &Tree, binder: Label, label: Label, before: TimeId, time: TimeId) -> TimeId {
        let time = self.clock.evaluating(tree.is_library(binder), label, before, time);
        let before = self.clock.with_entry(before, self.clock.entry(time));
        if self.are_chosen() { time } else { self.clock.context(Allocation::Binding(binder), before, time) }
    }

    pub fn of_other(&mut self, label: Label, before: TimeId, time: TimeId) -> TimeId {
        if self.are_chosen() { before } else { self.clock.context(Allocation::Other(label), before, time) }
    }

    /// One time's calls, with the entry of another.
    pub fn moved(&mut self, calls: TimeId, entry: TimeId) -> TimeId {
        self.clock.with_entry(calls, self.clock.entry(entry))
    }

    pub fn body(&self, labels: Labels, time: TimeId) -> Body {
        Body { labels, entry: self.clock.entry(time) }
    }

    pub fn callee(&mut self, tree: &Tree, body: Body) -> Callee {
        *self.callees.entry(body).or_insert_with(|| {
            let (first, last) = body.labels;
            let mut later = self.callers.range(Label(last)..).take(NEAR);
            let around = later.find(|(code, _)| tree.node(**code).first_descendant <= first);
            let sites = if body.entry.is_some() { 1 } else { around.map_or(2, |(_, sites)| *sites) };
            Callee { body, sites, longest: 0, spent: 0 }
        })
    }

    pub fn note_followed(&mut self, body: Body, states: u32) {
        self.callees.entry(body).and_modify(|callee| callee.longest = callee.longest.max(states));
    }

    pub fn charge(&mut self, body: Body, work: u64) {
        self.callees.entry(body).and_modify(|callee| callee.spent += work);
    }

    /// Whether a walk that is so many calls deep goes into one more. A local callee's closure was made in the walk.
    pub fn follows(&self, callee: &Callee, depth: u8, ways: u32, is_local: bool) -> bool {
        self.effort.is_some_and(|effort| {
            let is_small = effort.followed.get(usize::from(depth)).is_some_and(|most| callee.size() <= *most);
            let is_library = callee.body.entry.is_some() && callee.size() <= effort.library && depth < DEEPEST_TRAIL;
            (is_small || is_library) && callee.longest <= effort.longest && ways <= effort.ways
                || is_local
                    && callee.body.entry.is_none()
                    && callee.sites <= 1
                    && callee.size() <= effort.local
                    && depth < DEEPEST_TRAIL
        })
    }

    /// Whether a body is small enough to be gone into under a given policy.
    pub fn may_be_test(&self, callee: &Callee, depth: u8) -> bool {
        let Effort { followed, longest, .. } = Effort::MIDDLING;
        followed.get(usize::from(depth)).is_some_and(|most| callee.size() <= *most) && callee.longest <= longest
    }

    /// The context of a call that is worth one.
    pub fn of_call(
        &mut self,
        callee: &Callee,
        site: Label,
        time: TimeId,
        ways: u32,
        has_message: bool,
    ) -> Option<TimeId> {
        let effort = self.effort?;
        if callee.body.entry.is_some() {
            if callee.spent <= LIBRARY_WORK {
                self.granted.insert((callee.body, time));
            }
            return Some(if self.granted.contains(&(callee.body, time)) { time } else { ORIGIN });
        }
        let worth = if has_message { 8 } else { 1 };
        (callee.size().saturating_mul(callee.sites.max(1)) <= worth * effort.copies).then_some(())?;
        let calls = self.clock.times[time.index()].calls.iter().take(effort.depth - 1).flatten();
        let calls: Vec<Label> = [site].into_iter().chain(calls.copied()).collect();
        let context = calls.into_iter().rfold(ORIGIN, |time, site| self.clock.tick(time, Event::Call(site)));
        if ways <= worth * effort.ways && callee.spent <= u64::from(worth) * effort.spent {
            self.granted.insert((callee.body, context));
        }
        let is_affordable = callee.spent <= OVERDRAFT * u64::from(worth) * effort.spent;
        (is_affordable && self.granted.contains(&(callee.body, context))).then_some(context)
    }

    /// The context of a state that is split among many pieces of code. Each context costs a region for each piece.
    pub fn of_dispatch(&mut self, label: Label, time: TimeId) -> TimeId {
        let times = self.dispatches.entry((label, self.clock.entry(time))).or_default();
        if times.len() < MOST_DISPATCHES && !times.contains(&time) {
            times.push(time);
        }
        if self.effort.is_none() || times.contains(&time) { time } else { self.moved(ORIGIN, time) }
    }

    pub fn bytes(&self) -> usize {
        self.clock.bytes()
    }
}
