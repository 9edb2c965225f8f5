//! One walk through a region: from its first state along every path, with names for values.

mod asking;
mod bindings;
mod births;
mod boundary;
mod bounds;
mod calls;
mod cycles;
mod dispatch;
mod dooms;
mod entries;
mod functions;
mod given;
mod maps;
mod memory;
mod merge;
mod names;
mod path;
mod pools;
mod publish;
mod room;
mod rule;
mod sequences;
mod states;
mod stretches;
mod terms;
mod value;

pub use dooms::Doom;
pub use maps::Bits;
pub use room::Room;

use super::regions::{Kind, Region};
use super::summary::{MemberId, Reader, RegionId, Selector, SetId, Summary};
use super::{Shared, Trouble};
use crate::Limits;
use crate::store::tree::Label;
use crate::store::word::{Tag, Word, tag};
use rustc_hash::FxHashMap;
use value::{NameId, Value};

/// How much work may pass between two looks at the limits.
const WORK_BETWEEN_LOOKS: u64 = 1 << 16;
/// How often in a row a new region is walked before its caller goes on.
const MOST_WALKS_AT_ONCE: usize = 24;
/// How often a region is walked for the sake of the outermost one, which would else need a walk for each growth.
const MOST_EAGER_WALKS: u32 = 24;
/// A region that has taken more work than this waits for its round, where it takes in more news at once.
const MOST_EAGER_WORK: u64 = 50_000;
/// Likewise for one that has not returned yet, and perhaps never does.
const MOST_WORK_FOR_AN_EXIT: u64 = 20_000;
/// What a walk takes of the stack, counted in calls of metafunctions.
const NESTING_OF_A_WALK: u32 = 2;

/// For the shape of each frame that has been pushed, those of the stacks that it has made.
type Pushed = FxHashMap<u64, smallvec::SmallVec<[u64; 2]>>;

pub struct Walk<'s, 'h> {
    summary: &'s mut Summary<'h>,
    shared: &'s mut Shared,
    reader: Reader,
    region: Region,
    /// The member that has the region's cells.
    entry: MemberId,
    names: names::Names,
    narrowings: maps::Maps<SetId>,
    custodies: maps::Maps<path::Custody>,
    /// The elements of private arrays.
    arrays: Vec<Vec<Value>>,
    /// The entries of private maps.
    entries: Vec<entries::Entries>,
    trails: calls::Trails,
    waiting: states::Waiting,
    /// The form, label and registers of the state whose rules are running.
    running: Option<(Tag, Label, value::Values)>,
    /// The first name that those rules have made.
    first_of_rule: NameId,
    cycles: cycles::Cycles,
    /// The other ways through the rules that are running.
    forks: Vec<rule::Thread>,
    fork_count: u32,
    spare_slots: Vec<Vec<Value>>,
    pushed: Pushed,
    jobs: Vec<publish::Job>,
    /// How many terms and addresses have been published.
    published: u32,
    /// The constants and the named integers that were last compared.
    thresholds: Vec<Word>,
    compared: Vec<NameId>,
    stamps: u32,
    work_before: u64,
    /// Whether a call has been made since the last place where the stretch could end.
    has_called: bool,
    /// The regions that it has entered.
    entered: Vec<RegionId>,
    fates: dooms::Fates,
}

/// Walks a region with all that the summary has now.
pub fn walk(summary: &mut Summary, shared: &mut Shared, id: RegionId) {
    summary.stale.remove(&id);
    let before = summary.work - shared.regions.spent;
    summary.work += 32;
    shared.walks += 1;
    let (region, reader) = (shared.regions.start_walk(id), Reader { region: id, walk: shared.walks });
    let Room { names, narrowings, custodies, cycles, waiting, spare_slots, pushed, fates } =
        shared.rooms.pop().unwrap_or_default();
    let mut walk = Walk {
        entry: if let Kind::Part(part) = region.kind { part.entry } else { region.entry },
        summary,
        shared,
        reader,
        region,
        names,
        narrowings,
        custodies,
        arrays: Vec::new(),
        entries: Vec::new(),
        trails: Default::default(),
        waiting,
        running: None,
        first_of_rule: NameId(0),
        cycles,
        forks: Vec::new(),
        fork_count: 0,
        spare_slots,
        pushed,
        jobs: Vec::new(),
        published: 0,
        thresholds: Vec::new(),
        compared: Vec::new(),
        stamps: 0,
        work_before: before,
        has_called: false,
        entered: Vec::new(),
        fates,
    };
    if let Kind::Dispatch(register) = walk.region.kind {
        walk.hand_out(register);
    } else if let Some(state) = walk.first_state() {
        let mut results = rule::Results::new();
        let kind = walk.region.kind;
        match kind {
            Kind::Pool if let Some(register) = walk.dispatched(&state) => walk.dispatch(state, register),
            Kind::Return(register, frame) if walk.summary.has_crowd(SetId::of(frame)) => {
                walk.resume_crowd(state, register.into(), frame);
            }
            _ => walk.run(state, &mut results),
        }
        // A function's result leaves as a sequence of one.
        results.into_iter().for_each(|(result, path)| walk.leave(tag::CONS, &[result], path));
        walk.run_waiting();
    }
    let (entered, dooms) = (std::mem::take(&mut walk.entered), walk.dooms());
    let body = if let Kind::Body(body) = walk.region.kind { Some(body) } else { None };
    walk.vacate();
    summary.settle(&[]);
    let cost = summary.work - shared.regions.spent - before;
    shared.regions.end_walk(id, cost, entered, dooms);
    body.into_iter().for_each(|body| shared.contexts.charge(body, cost));
}

impl Walk<'_, '_> {
    fn load(&mut self, set: SetId, selector: Selector) -> SetId {
        self.summary.load(set, selector, self.reader)
    }

    fn store(&mut self, member: MemberId, selector: Selector, set: SetId) {
        self.summary.write(member, selector, set, &self.thresholds);
    }

    /// Whether this is a stretch of the program's outermost code, for which no other region waits.
    fn is_outermost(&self) -> bool {
        self.region.kind == Kind::Outermost
    }

    /// The work of this walk so far, without that of the walks inside it.
    fn own_work(&self) -> u64 {
        self.summary.work - self.shared.regions.spent - self.work_before
    }

    /// A number that no path has yet.
    fn new_stamp(&mut self) -> u32 {
        self.stamps += 1;
        self.stamps
    }

    /// Walks a stale region at once, if this walk would else stop at the call, or is costly to repeat.
    fn walk_now(&mut self, region: RegionId, entry: MemberId) {
        for _ in 0..MOST_WALKS_AT_ONCE {
            let regions = &self.shared.regions;
            let (walks, spent) = (regions.walks(region), regions.spent_on(region));
            let is_needed = match self.region.kind {
                Kind::Dispatch(_) => walks == 0,
                _ => spent < MOST_WORK_FOR_AN_EXIT && self.summary.peek(entry, Selector::Exits).is_empty(),
            };
            let is_eager = !self.shared.contexts.pools()
                && regions.is_in_outermost()
                && walks < MOST_EAGER_WALKS
                && spent < MOST_EAGER_WORK;
            if self.summary.stale.contains(&region)
                && (is_eager || is_needed)
                && self.shared.has_stack_room()
                && !regions.is_active(region)
            {
                self.shared.nesting += NESTING_OF_A_WALK;
                crate::with_stack(|| walk(self.summary, self.shared, region));
                self.shared.nesting -= NESTING_OF_A_WALK;
            } else {
                return;
            }
        }
    }

    #[inline]
    fn may_go_on(&mut self) -> bool {
        if self.summary.work >= self.shared.next_look && self.shared.trouble.is_none() {
            self.look_at_limits();
        }
        self.shared.trouble.is_none()
    }

    #[cold]
    fn look_at_limits(&mut self) {
        self.shared.next_look = self.summary.work + WORK_BETWEEN_LOOKS;
        let bytes = self.bytes() + self.summary.bytes() + self.shared.bytes();
        self.shared.trouble = if self.summary.work > self.shared.budget.work || bytes > self.shared.budget.bytes {
            Some(Trouble::Budget)
        } else {
            Limits::poll().err().map(Trouble::Limit)
        };
    }
}
