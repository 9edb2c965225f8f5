//! The refined engine: a second pass over the table's code, which knows what each path has learnt.
//!
//! It takes the plain engine's result, and finds which parts of it no run can have. `docs/precision.md` says
//! what it knows, and `docs/architecture.md` why that is sound.

mod contexts;
mod locations;
mod notes;
mod overlay;
mod passes;
pub(crate) mod planted;
mod pooled;
mod questions;
mod regions;
mod sieve;
mod summary;
mod walk;

pub(crate) use overlay::{Narrowed, Refinement};
pub(crate) use passes::{patience, refine};

use crate::Limit;

use crate::store::heap::AbstractHeap;
use crate::store::tree::Label;
use crate::store::word::Tag;
use crate::table::{Op, Role, Table};
use contexts::Contexts;
use locations::{Singles, Variables};
use notes::Notes;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use summary::SetId;

/// How deep walks and the calls of metafunctions may nest.
const DEEPEST_NESTING: u32 = 400;

/// Why a pass gave no result.
#[derive(Clone, Copy, PartialEq, Debug)]
enum Trouble {
    /// The table makes variables, or sets of them, in a way that a walk cannot follow.
    Unsupported,
    Budget,
    Limit(Limit),
}

/// How far refinement got, if not all the way.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Shortfall {
    /// The budget did not allow the contexts that were tried first.
    FewerContexts,
    /// It allowed no pass at all, so the result is the plain engine's.
    Plain,
    Unsupported,
}

/// Counted in work and not in time, so that results repeat.
#[derive(Clone, Copy)]
struct Budget {
    work: u64,
    bytes: usize,
}

/// The members that take each arm of a switch, by where its code starts.
type Arms = Rc<[(u32, SetId)]>;

/// What all the walks of a pass use, beside the summary.
struct Shared {
    regions: regions::Regions,
    contexts: Contexts,
    notes: Notes,
    questions: questions::Questions,
    variables: Variables,
    singles: Singles,
    /// The expressions at which stretches start.
    stretches: FxHashSet<Label>,
    /// The states that are split, by their form and label, each with the register that has many pieces of code.
    dispatched: FxHashMap<(Tag, Label), u16>,
    /// Where the pool of each form works.
    pools: FxHashMap<Tag, Label>,
    /// The forms whose pools look at their frames or keep them.
    pools_with_frames: FxHashSet<Tag>,
    /// For each region that returns to a crowd, the frames that its last walk found there.
    resumed: FxHashMap<summary::RegionId, SetId>,
    /// A set in groups: by the syntax in a field, and by the arms of a switch.
    by_syntax: FxHashMap<(SetId, u16), Rc<[SetId]>>,
    by_arm: FxHashMap<(SetId, u32), Arms>,
    integers: FxHashMap<SetId, bool>,
    orderings: FxHashMap<[SetId; 2], u8>,
    /// For each Rust function, how it compares its operands, and whether it adds or subtracts them.
    orders: Vec<Option<u8>>,
    steps: Vec<Option<i64>>,
    /// For each tag, whether it is that of a metafunction which may call itself.
    is_recursive: Vec<bool>,
    rooms: Vec<walk::Room>,
    nesting: u32,
    walks: u32,
    next_look: u64,
    budget: Budget,
    trouble: Option<Trouble>,
}

impl Shared {
    fn new(heap: &AbstractHeap, contexts: Contexts, notes: Notes, variables: Variables, budget: Budget) -> Shared {
        let functions = 0..heap.table.lifted.len();
        Shared {
            regions: Default::default(),
            contexts,
            notes,
            questions: Default::default(),
            variables,
            singles: Default::default(),
            stretches: Default::default(),
            dispatched: Default::default(),
            pools: Default::default(),
            pools_with_frames: Default::default(),
            resumed: Default::default(),
            by_syntax: Default::default(),
            by_arm: Default::default(),
            integers: Default::default(),
            orderings: Default::default(),
            orders: functions.clone().map(|function| heap.order_of(function)).collect(),
            steps: functions.map(|function| heap.step_of(function)).collect(),
            is_recursive: recursive_functions(heap.table),
            rooms: Vec::new(),
            nesting: 0,
            walks: 0,
            next_look: 0,
            budget,
            trouble: None,
        }
    }

    fn has_stack_room(&self) -> bool {
        self.nesting < DEEPEST_NESTING
    }

    fn bytes(&self) -> usize {
        let groups = self.by_syntax.len() + self.by_arm.len();
        let own = 72 * groups + 16 * (self.integers.len() + self.orderings.len()) + 96 * self.regions.count();
        own + self.contexts.bytes() + self.notes.bytes() + self.questions.bytes()
    }
}

fn recursive_functions(table: &Table) -> Vec<bool> {
    let callees = |function: Tag| -> Vec<Tag> {
        let is_function = matches!(table.constructor(function).role, Role::Function { .. });
        let operations = if is_function { table.operations_from(table.entry(function)) } else { Vec::new() };
        let called = |op: &Op| match op {
            Op::Call { function, .. } | Op::TailCall { function, .. } => Some(*function),
            _ => None,
        };
        operations.into_iter().filter_map(called).collect()
    };
    let callees: Vec<Vec<Tag>> = (0..table.constructors.len() as Tag).map(callees).collect();
    let calls_itself = |function: usize| {
        let (mut seen, mut pending) = (FxHashSet::default(), callees[function].clone());
        while let Some(next) = pending.pop() {
            if seen.insert(next) {
                pending.extend(&callees[usize::from(next)]);
            }
        }
        seen.contains(&(function as Tag))
    };
    (0..callees.len()).map(calls_itself).collect()
}
