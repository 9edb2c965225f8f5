//! The passes over one program, and the budget that they share.

use super::contexts::{Callers, Contexts, Effort};
use super::locations::Variables;
use super::notes::Notes;
use super::overlay::{self, Found, Refinement};
use super::planted::is_tangled;
use super::summary::{Held, Member, Site, Summary};
use super::{Budget, Shared, Shortfall, Trouble, walk};
use crate::Limit;
use crate::solve::global::Global;
use crate::step::clock::{Clock, ORIGIN};
use crate::store::heap::Fault;
use crate::table::Op;
use std::rc::Rc;

/// The work that all passes together may do for any program, and for each node of its syntax.
const BASE_WORK: u64 = 30_000_000;
const WORK_FOR_A_NODE: u64 = 400;
/// A program of a few lines can be tangled enough to use up any budget, so the base is at most this for each node.
const BASE_WORK_FOR_A_NODE: u64 = 20_000;
/// A smaller program counts as having so many.
const FEWEST_NODES: u64 = 25;
/// About the least that the pass with all contexts takes for a node. A program that is too large for it at this rate starts with the lean pass.
const LEAST_FULL_WORK_FOR_A_NODE: u64 = 1000;
/// With no finding to remove, a small program still gets its finest flows, and a large one is done soon.
const WORK_WITHOUT_ERRORS: u64 = 2_000_000;
/// After this much, a pass rounds a cell as soon as it grows.
const PATIENT_WORK: u64 = 8_000_000;
/// About a quarter of a second.
const PLAIN_WORK: u32 = 1_000_000;
const MOST_BYTES: usize = 400 << 20;

struct Passes {
    given: Option<Clock>,
    callers: Rc<Callers>,
    keeps_reads: bool,
    /// The plain pass was given up.
    is_alone: bool,
    /// No run looks for a variable that is not bound.
    is_closed: bool,
    variables: Variables,
    /// What is left of it.
    budget: Budget,
}

/// Narrows a result of the fast engine, within the contexts of a clock, or else of its own choice. If that engine
/// [has given up](crate::solve::space::Space::patience), a pass that ends replaces its result.
pub(crate) fn refine(plain: &mut Global, given: Option<Clock>, keeps_reads: bool) -> Result<Refinement, Limit> {
    let (tree, faults) = (plain.space.heap.tree.clone(), &plain.space.facts.faults);
    let used = plain.flow.bytes() + plain.space.heap.bytes();
    let bytes = MOST_BYTES.min(plain.space.room().saturating_sub(used));
    let nodes = tree.nodes.len() as u64;
    let budget = Budget { work: base_work(nodes) + WORK_FOR_A_NODE * nodes, bytes };
    let asks_if_bound = tree.table.code.iter().any(|op| matches!(op, Op::IsBound { .. }));
    let is_alone = plain.space.has_given_up;
    let is_closed = !is_alone && !asks_if_bound && !faults.iter().any(|(fault, _)| matches!(fault, Fault::Unbound(_)));
    let (callers, variables) = (Rc::new(overlay::callers(plain)), Variables::new(&tree));
    let mut passes = Passes { given, callers, keeps_reads, is_alone, is_closed, variables, budget };
    match passes.best(plain) {
        Ok((found, shortfall)) if is_alone => Ok(found.alone(plain, shortfall)),
        Ok((found, shortfall)) => Ok(found.over(plain, shortfall)),
        Err(Trouble::Limit(limit)) => Err(limit),
        Err(Trouble::Unsupported) => Ok(Refinement::none(Shortfall::Unsupported)),
        Err(Trouble::Budget) => Ok(Refinement::none(Shortfall::Plain)),
    }
}

/// How much work the plain pass may do before the refined one tries alone.
pub(crate) fn patience() -> u32 {
    if is_tangled() { 0 } else { PLAIN_WORK }
}

fn base_work(nodes: u64) -> u64 {
    BASE_WORK.min(BASE_WORK_FOR_A_NODE * nodes.max(FEWEST_NODES))
}

fn has_errors(plain: &Global) -> bool {
    let (table, facts) = (plain.space.heap.table, &plain.space.facts);
    let is_error = |rule: u16| table.rules[usize::from(rule)].message().is_some();
    plain.space.has_given_up || !facts.faults.is_empty() || facts.stops.iter().any(|(rule, _)| is_error(*rule))
}

/// A pass that runs out of budget has no result, and is no trouble yet.
fn finished(pass: Result<Found, Trouble>) -> Result<Option<Found>, Trouble> {
    if matches!(pass, Err(Trouble::Budget)) { Ok(None) } else { pass.map(Some) }
}

impl Passes {
    /// The result of the pass with the most contexts that the budget allows.
    fn best(&mut self, plain: &mut Global) -> Result<(Found, Option<Shortfall>), Trouble> {
        if is_tangled() && self.is_alone {
            return self.last(plain);
        }
        if self.given.is_some() {
            return Ok((self.solve(plain, Effort::LEAN, u64::MAX)?, None));
        }
        let nodes = plain.space.heap.tree.nodes.len() as u64;
        let (least, most) = (LEAST_FULL_WORK_FOR_A_NODE * nodes, base_work(nodes) / 3 * 2);
        let allowed = if has_errors(plain) { most } else { most.min(WORK_WITHOUT_ERRORS + 2 * least) };
        let is_small = least <= allowed;
        if is_small && let Some(found) = finished(self.solve(plain, Effort::FULL, allowed))? {
            return Ok((found, None));
        }
        let before = self.budget.work;
        let lean = match self.solve(plain, Effort::LEAN, if self.is_alone { most } else { u64::MAX }) {
            Err(Trouble::Budget) if self.is_alone => return self.last(plain),
            lean => lean?,
        };
        let cost = before - self.budget.work;
        let (effort, shortfall) =
            if is_small { (Effort::MIDDLING, Some(Shortfall::FewerContexts)) } else { (Effort::FULL, None) };
        let has_hope = has_errors(plain) && self.budget.work > cost + cost / 2;
        let finer = if has_hope { finished(self.solve(plain, effort, u64::MAX))? } else { None };
        Ok(finer.map_or((lean, Some(Shortfall::FewerContexts)), |found| (found, shortfall)))
    }

    /// There is no plain result to fall back on, so only the user's limits bound this pass.
    fn last(&mut self, plain: &mut Global) -> Result<(Found, Option<Shortfall>), Trouble> {
        self.budget = Budget { work: u64::MAX, bytes: plain.space.room() };
        let found = finished(self.solve(plain, Effort::POOLED, u64::MAX))?;
        Ok((found.ok_or(Trouble::Limit(Limit::Memory))?, Some(Shortfall::FewerContexts)))
    }

    /// Makes a pass, and another for as long as the last was wrong about which variables are assigned.
    fn solve(&mut self, plain: &mut Global, effort: Effort, allowed: u64) -> Result<Found, Trouble> {
        let kept = self.budget.work.saturating_sub(allowed);
        let tree = plain.space.heap.tree.clone();
        loop {
            let contexts = Contexts::new(&tree, self.given.clone(), effort, self.callers.clone());
            let notes = Notes::new(&tree, (!self.is_alone).then_some(&plain.space.facts), self.keeps_reads);
            let budget = Budget { work: self.budget.work.saturating_sub(kept), ..self.budget };
            let mut shared = Shared::new(&plain.space.heap, contexts, notes, self.variables.clone(), budget);
            let mut summary = Summary::new(&mut plain.space.heap, self.is_closed, effort.pools);
            pass(&mut summary, &mut shared);
            self.budget.work = self.budget.work.saturating_sub(summary.work);
            self.variables = shared.variables;
            match (self.variables.correct(), shared.trouble) {
                (true, None | Some(Trouble::Unsupported)) => {}
                (_, Some(trouble)) => return Err(trouble),
                (false, None) => return Ok(Found::new(&summary, shared.notes, shared.regions.dooms())),
            }
        }
    }
}

/// Walks regions until none has read anything that has grown since.
fn pass(summary: &mut Summary, shared: &mut Shared) {
    let (tag, label, root) = (summary.heap.table.start, summary.heap.tree.root_label(), summary.heap.tree.root);
    let site = Site { position: u32::MAX, label, anchor: 0, context: ORIGIN, ordinal: 0 };
    let fields = [Held::Inline(summary.members.word(summary.heap, root))].into_iter().collect();
    let entry = summary.members.intern(Member::Term { tag, site, fields });
    shared.regions.enter_outermost(summary, entry, ORIGIN, &Default::default(), &Default::default());
    while shared.trouble.is_none()
        && let Some(next) = shared.regions.next(summary)
    {
        summary.is_hasty = summary.work > PATIENT_WORK || shared.contexts.pools();

        walk::walk(summary, shared, next);
    }
}
