//! Finds the loops of a walk, and goes round each until nothing new comes back.
//!
//! A state that comes up a second time is the head of a loop, unless a loop around it has started a
//! new round since the first. Only at a head are values rounded.

use super::Walk;
use super::merge::{Generalized, Merge};
use super::states::{Key, State};
use crate::solve::refined::planted::Flaw;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::num::NonZeroU32;

/// A loop whose rounds are short and make no choice is followed this far as it runs.
const MOST_EXACT_ROUNDS: u8 = 40;
const SHORT_ROUND: u32 = 80;
/// After so many rounds, values are rounded only to -1, 0, 1 and infinity.
const FINE_ROUNDS: u8 = 5;
/// A head that is entered more often than this keeps what it had.
const MOST_ENTRIES: u32 = 64;
/// The rounds of nested loops multiply, so in a walk that has taken this much work the bound is lower.
const LONG_WALK: u64 = 150_000;
const FEW_ENTRIES: u32 = 2;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct RoundId(NonZeroU32);

impl RoundId {
    fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

#[derive(Clone, Copy)]
struct CycleId(u32);

#[derive(Clone, Copy, Default)]
struct Visit {
    /// The number of the last visit, among all of the walk's.
    last: u32,
    /// How often a loop with this head has been entered, and the last of them.
    entries: u32,
    cycle: Option<CycleId>,
}

/// One entry into a loop.
struct Cycle {
    key: Key,
    /// The first visit of its head.
    since: u32,
    state: State,
    generalized: Generalized,
    exact_rounds: u8,
    merges: u8,
}

#[derive(Clone, Copy)]
struct Round {
    cycle: CycleId,
    started: u32,
    /// How often the walk had forked by then.
    forks: u32,
    /// The round that the path was in when it entered the loop.
    outer: Option<RoundId>,
}

#[derive(Default)]
pub struct Cycles {
    visits: FxHashMap<Key, Visit>,
    all: Vec<Cycle>,
    rounds: Vec<Round>,
    pub count: u32,
}

impl Cycles {
    /// The rounds that a path has started, latest first.
    fn rounds(&self, last: Option<RoundId>) -> impl Iterator<Item = (RoundId, Round, &Cycle)> {
        let ids = std::iter::successors(last, |id| self.rounds[id.index()].outer);
        ids.map(|id| (id, self.rounds[id.index()])).map(|(id, round)| (id, round, &self.all[round.cycle.0 as usize]))
    }

    pub fn clear(&mut self) {
        super::room::empty(&mut self.visits);
        self.all.clear();
        self.rounds.clear();
        self.count = 0;
    }

    pub fn bytes(&self) -> usize {
        self.visits.len() * 56 + self.all.len() * 320
    }
}

impl Walk<'_, '_> {
    /// Notes the visit, if it is the first.
    #[inline]
    pub fn is_first_visit(&mut self, key: Key) -> bool {
        let Entry::Vacant(entry) = self.cycles.visits.entry(key) else { return false };
        self.cycles.count += 1;
        entry.insert(Visit { last: self.cycles.count, ..Visit::default() });
        true
    }

    /// The state to run in place of this one; nothing, if one that covers it has been run.
    pub fn visit_again(&mut self, key: Key, mut state: State) -> Option<State> {
        let most_entries = if self.own_work() > LONG_WALK { FEW_ENTRIES } else { MOST_ENTRIES };
        let cycles = &mut self.cycles;
        cycles.count += 1;
        let (now, entry) = (cycles.count, cycles.visits.entry(key).or_default());
        let visit = *entry;
        entry.last = now;
        let Some(last_cycle) = visit.cycle else {
            let is_around = |(_, round, cycle): (_, Round, &Cycle)| (cycle.since..round.started).contains(&visit.last);
            if cycles.rounds(state.path.round).any(is_around) {
                return Some(state);
            }
            // The loops that the path has entered since lie inside this one.
            let around = cycles.rounds(state.path.round).find(|(.., cycle)| cycle.since < visit.last);
            state.path.round = around.map(|(id, ..)| id);
            return Some(self.enter_cycle(key, state, visit.last));
        };
        let own =
            cycles.rounds(state.path.round).inspect(|_| self.summary.work += 1).find(|(.., cycle)| cycle.key == key);
        match own.map(|(_, round, _)| round) {
            Some(round) => self.come_round(round, state),
            None if visit.entries < most_entries => Some(self.enter_cycle(key, state, now)),
            None => self.come_round(Round { cycle: last_cycle, started: 0, forks: 0, outer: state.path.round }, state),
        }
    }

    fn enter_cycle(&mut self, key: Key, state: State, since: u32) -> State {
        let id = CycleId(self.cycles.all.len() as u32);
        self.cycles.visits.entry(key).and_modify(|visit| (visit.entries, visit.cycle) = (visit.entries + 1, Some(id)));
        let (outer, generalized) = (state.path.round, Generalized { names: 0..0, addresses: Vec::new() });
        self.cycles.all.push(Cycle { key, since, state: state.clone(), generalized, exact_rounds: 0, merges: 0 });
        self.start_round(id, outer, state)
    }

    fn come_round(&mut self, round: Round, mut state: State) -> Option<State> {
        let is_exact = round.forks == self.fork_count && self.cycles.count - round.started <= SHORT_ROUND;
        let cycle = &mut self.cycles.all[round.cycle.0 as usize];
        if is_exact && cycle.merges == 0 && cycle.exact_rounds < MOST_EXACT_ROUNDS {
            cycle.exact_rounds += 1;
            return Some(self.start_round(round.cycle, round.outer, state));
        }
        let (earlier, last) = (cycle.state.clone(), (cycle.generalized.clone(), cycle.merges < FINE_ROUNDS));
        let mut merge = Merge::new([earlier.path, state.path], Some(last));
        let generalized;
        (state.registers, state.path, generalized) = self.merge(&mut merge, [&earlier.registers, &state.registers]);
        (merge.has_grown && !Flaw::ShortLoops.is_planted()).then(|| {
            let cycle = &mut self.cycles.all[round.cycle.0 as usize];
            (cycle.generalized, cycle.merges) = (generalized, cycle.merges.saturating_add(1));
            self.start_round(round.cycle, round.outer, state)
        })
    }

    fn start_round(&mut self, cycle: CycleId, outer: Option<RoundId>, mut state: State) -> State {
        // The state stands for later rounds too, which may have written anything.
        state.path.writes = self.new_stamp();
        state.path.round = NonZeroU32::new(self.cycles.rounds.len() as u32 + 1).map(RoundId);
        self.cycles.rounds.push(Round { cycle, started: self.cycles.count, forks: self.fork_count, outer });
        self.cycles.all[cycle.0 as usize].state = state.clone();
        state
    }
}
