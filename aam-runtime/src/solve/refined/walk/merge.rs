//! Where two paths meet, one goes on with what both know.
//!
//! Values that differ get a new name, one for each pair, so that what was the same value in several
//! places on both paths still is.

use super::Walk;
use super::names::{Case, Definition};
use super::path::{Bound, Branch, Custody, Path, Remembered, Source};
use super::value::{NameId, Seen, Value, Values};
use crate::solve::refined::planted::Flaw;
use crate::solve::refined::summary::{Pace, SetId};
use crate::store::word::Word;
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::rc::Rc;

/// Past this depth, terms are joined as sets.
const DEEPEST_MATCH: u8 = 48;
/// How many of a loop's integers are tried against each other for bounds.
const MOST_COUNTERS: usize = 5;

/// What a merge at the head of a loop needs to know of the last one there.
#[derive(Clone)]
pub struct Generalized {
    /// The names that it made. Each stands for whatever comes round in its place.
    pub names: Range<u32>,
    /// The private addresses that hold any of them.
    pub addresses: Vec<NameId>,
}

pub struct Merge {
    /// At the head of a loop, the path that was there already is the first.
    paths: [Path; 2],
    /// At the head of a loop, also whether rounding may stop at the constants that were compared with.
    cycle: Option<(Generalized, bool)>,
    merged: FxHashMap<[Value; 2], Value>,
    /// What each name of the last merge has met.
    partners: FxHashMap<NameId, Value>,
    /// The new names that are just sets, with what each is on the two paths.
    joined: Vec<(NameId, [Value; 2], [SetId; 2])>,
    addresses: Vec<NameId>,
    /// The first path does not cover the second.
    pub has_grown: bool,
}

impl Merge {
    pub fn new(paths: [Path; 2], cycle: Option<(Generalized, bool)>) -> Merge {
        let (merged, partners, joined, addresses) = Default::default();
        Merge { paths, cycle, merged, partners, joined, addresses, has_grown: false }
    }

    fn is_generic(&self, value: Value) -> bool {
        matches!((value.seen(), &self.cycle), (Seen::Named(name), Some((last, _))) if last.names.contains(&name.0))
    }

    /// What stands for two values, if the merge has met them together or they need no name.
    fn known(&self, both: [Value; 2]) -> Option<Value> {
        if both[0] == both[1] && !self.is_generic(both[0]) { Some(both[0]) } else { self.merged.get(&both).copied() }
    }
}

impl Walk<'_, '_> {
    /// Gives the merged values and path, and what the next merge at the same head of a loop needs.
    pub fn merge(&mut self, merge: &mut Merge, values: [&[Value]; 2]) -> (Values, Path, Generalized) {
        let first_name = self.names.next().0;
        self.summary.work += 16;
        let values =
            values[0].iter().zip(values[1]).map(|(left, right)| self.unify(merge, [*left, *right], 0)).collect();
        // Merging what addresses hold may publish more of them.
        let mut path = Path::default();
        let mut published = None;
        while published.replace(self.published) != Some(self.published) {
            self.merge_custody(merge, &mut path);
            self.merge_memory(merge, &mut path);
        }
        let narrowed = self.merge_narrowings(merge, &mut path);
        self.merge_bounds(merge, &mut path);
        let [left, right] = &merge.paths;
        path.answers = left.answers.clone();
        path.answers.retain(|answer| right.answers.contains(answer) || Flaw::AnswersAtMerge.is_planted());
        (path.gone, path.shared) = (left.gone.clone(), left.shared.clone());
        merge.has_grown |= (!Flaw::GoneAtMerge.is_planted() && path.gone.keep_common(&right.gone))
            | path.shared.add_all(&right.shared)
            | (path.answers.len() < left.answers.len());
        path.writes = if left.writes == right.writes { left.writes } else { self.new_stamp() };
        path.round = left.round.max(right.round);
        if merge.cycle.is_none() {
            self.keep_cases(merge, &path, narrowed);
        }
        let generalized =
            Generalized { names: first_name..self.names.next().0, addresses: std::mem::take(&mut merge.addresses) };
        (values, path, generalized)
    }

    fn unify(&mut self, merge: &mut Merge, both: [Value; 2], depth: u8) -> Value {
        if let Some(value) = merge.known(both) {
            return value;
        }
        self.summary.work += 6;
        merge.has_grown |= match both[0].seen() {
            Seen::Named(name) if merge.is_generic(both[0]) => merge.partners.insert(name, both[1]).is_some(),
            _ => true,
        };
        let pairwise = |walk: &mut Self, merge: &mut Merge, left: &[Value], right: &[Value]| -> Values {
            left.iter().zip(right).map(|(left, right)| walk.unify(merge, [*left, *right], depth + 1)).collect()
        };
        let value = match both.map(|value| self.names.definition(value).filter(|_| depth < DEEPEST_MATCH).cloned()) {
            [Some(Definition::Built(left)), Some(Definition::Built(right))]
                if (left.tag, left.site, left.shape) == (right.tag, right.site, right.shape) =>
            {
                let fields = pairwise(self, merge, &left.fields, &right.fields);
                self.build(left.tag, left.site, left.trail, fields)
            }
            [Some(Definition::Rib(left)), Some(Definition::Rib(right))]
                if (left.first_key, left.values.len()) == (right.first_key, right.values.len()) =>
            {
                let values = pairwise(self, merge, &left.values, &right.values);
                let outer = self.unify(merge, [left.outer, right.outer], depth + 1);
                self.names.add_rib(left.site, left.first_key, values, outer)
            }
            _ => self.join(merge, both),
        };
        merge.merged.insert(both, value);
        value
    }

    /// A name for either of two values, of which only their sets are kept.
    fn join(&mut self, merge: &mut Merge, both: [Value; 2]) -> Value {
        let sets = [0, 1].map(|side| self.publish(&mut merge.paths[side], both[side]));
        let set = match merge.cycle {
            Some((_, keeps_thresholds)) => {
                let own =
                    self.summary.list(sets[0]).into_iter().filter_map(|own| self.summary.exact_word(SetId::of(own)));
                let mut thresholds: Vec<Word> = own.chain(self.thresholds.iter().copied()).collect();
                thresholds.retain(|_| keeps_thresholds);
                self.summary.grown(sets[0], sets[1], Pace::Rounded(&thresholds)).0
            }
            None => self.summary.union(sets[0], sets[1]),
        };
        merge.has_grown |= set != sets[0] || self.names.opaque(both[0]).is_none();
        let name = self.names.add(Definition::OneOf(set));
        merge.joined.push((name, both, sets));
        Value::named(name)
    }

    fn merge_custody(&mut self, merge: &mut Merge, path: &mut Path) {
        let [left, right] = [0, 1].map(|side| merge.paths[side].custody);
        let mut differences = self.custodies.differences(left, right);
        for name in merge.cycle.iter().flat_map(|(last, _)| &last.addresses) {
            let [own, other] = [left, right].map(|map| self.custodies.get(map, *name));
            differences.extend((own == other).then_some((*name, own, other)));
        }
        self.summary.work += 2 * differences.len() as u64;
        path.custody = left;
        merge.addresses.clear();
        for (name, own, other) in differences {
            let custody = match (own, other) {
                (None, _) => continue,
                (Some(Custody::Holds(_)), Some(Custody::Holds(_))) if Flaw::PrivateAtMerge.is_planted() => continue,
                (Some(Custody::Holds(own)), Some(Custody::Holds(other))) => {
                    merge.addresses.push(name);
                    Some(Custody::Holds(self.unify(merge, [own, other], 0)))
                }
                (Some(Custody::HoldsEach(own)), Some(Custody::HoldsEach(other))) => {
                    merge.addresses.push(name);
                    let [own, other] = [own, other].map(|array| self.arrays[array as usize].clone());
                    let elements = own.into_iter().zip(other).map(|both| self.unify(merge, both.into(), 0)).collect();
                    Some(self.holding_each(elements))
                }
                (Some(Custody::HoldsEntries(own)), Some(Custody::HoldsEntries(other))) => {
                    merge.addresses.push(name);
                    let both = self.paired_entries([own, other]).into_iter();
                    let entries = both.map(|(key, both)| (key, self.unify(merge, both, 0))).collect();
                    Some(self.holding_entries(entries))
                }
                (Some(Custody::Shared(_)), Some(Custody::Shared(_))) if own == other => continue,
                // A term is then published again when need be. An address is of one path only.
                (Some(_), None) | (Some(Custody::Shared(_)), Some(Custody::Shared(_))) => {
                    merge.has_grown = true;
                    None
                }
                (Some(own), Some(_)) => {
                    merge.has_grown |= !matches!(own, Custody::Shared(_));
                    merge.paths.iter_mut().for_each(|path| _ = self.publish(path, Value::named(name)));
                    continue;
                }
            };
            self.custodies.set(&mut path.custody, name, custody);
        }
    }

    fn merge_memory(&mut self, merge: &mut Merge, path: &mut Path) {
        let [left, right] = [0, 1].map(|side| merge.paths[side].memory.clone());
        if left.is_same(&right) && merge.cycle.is_none() || Flaw::MemoryAtMerge.is_planted() {
            path.memory = left;
            return;
        }
        self.summary.work += (left.len() * right.len()) as u64 / 16;
        // What one path has only read is just as true of the other, if neither has written.
        let keeps_reads = merge.cycle.is_none() && merge.paths[0].writes == merge.paths[1].writes;
        let (mut kept, mut is_matched) = (Vec::new(), vec![false; right.len()]);
        for own in left.iter() {
            let place = |(index, other): (usize, &Remembered)| {
                let element = match (own.index, other.index) {
                    (None, None) => None,
                    (own, other) => Some(merge.known([own?, other?])?),
                };
                match merge.known([own.address, other.address].map(Value::named)).map(Value::seen) {
                    Some(Seen::Named(address)) => Some((index, Some(address), element)),
                    _ => (own.is_single && other.is_single && own.addresses == other.addresses)
                        .then_some((index, None, element)),
                }
            };
            let Some((position, address, index)) = right.iter().enumerate().rev().find_map(place) else {
                merge.has_grown = true;
                kept.extend(keeps_reads.then(|| self.as_read_on(&merge.paths[1], own)).flatten());
                continue;
            };
            // The name that one path has for a single address may be that of another address on the other.
            let address = address.unwrap_or_else(|| self.names.add(Definition::OneOf(own.addresses)));
            let other = right[position];
            is_matched[position] = true;
            let addresses = self.summary.union(own.addresses, other.addresses);
            let is_single = own.is_single && other.is_single && own.addresses == other.addresses;
            merge.has_grown |= (addresses, is_single) != (own.addresses, own.is_single);
            let value = self.unify(merge, [own.value, other.value], 0);
            let source = if *own == other { own.source } else { Source::Written };
            kept.push(Remembered { address, index, addresses, is_single, value, source });
        }
        let others = right.iter().zip(is_matched).filter(|(_, is_matched)| keeps_reads && !is_matched);
        kept.extend(others.filter_map(|(other, _)| self.as_read_on(&merge.paths[0], other)));
        path.memory = kept.into_iter().collect();
    }

    /// A read of another path, as if this one had made it. Here the name may stand for other addresses, or for
    /// a part that its value does not have, so only that very name may find the read.
    fn as_read_on(&mut self, path: &Path, read: &Remembered) -> Option<Remembered> {
        let is_alike = read.source == Source::Read && self.set_of_name(path, read.address) == read.addresses;
        is_alike.then_some(Remembered { is_single: false, ..*read })
    }

    /// Gives what each path knows better than the merged one.
    fn merge_narrowings(&mut self, merge: &mut Merge, path: &mut Path) -> [Vec<(NameId, SetId)>; 2] {
        let mut better = [Vec::new(), Vec::new()];
        path.narrowed = merge.paths[0].narrowed;
        for (name, own, other) in self.narrowings.differences(path.narrowed, merge.paths[1].narrowed) {
            self.summary.work += 3;
            let mut both = own.zip(other).map(|(own, other)| self.summary.union(own, other));
            if both != own && !Flaw::NarrowingAtMerge.is_planted() {
                // Joins of lattice elements could go on growing.
                both = both.filter(|_| merge.cycle.is_none());
                merge.has_grown = true;
                self.narrowings.set(&mut path.narrowed, name, both);
            }
            for (better, set) in better.iter_mut().zip([own, other]) {
                better.extend(set.filter(|_| set != both).map(|set| (name, set)));
            }
        }
        better
    }

    fn merge_bounds(&mut self, merge: &mut Merge, path: &mut Path) {
        let [left, right] = &merge.paths;
        let is_generic =
            |bound: &Bound| [bound.left, bound.right].iter().any(|name| merge.is_generic(Value::named(*name)));
        let mut has_grown = false;
        for bound in left.bounds.iter() {
            let [own, other] =
                [bound.left, bound.right].map(|name| merge.partners.get(&name).copied().unwrap_or(Value::named(name)));
            let holds =
                !is_generic(bound) && right.bounds.contains(bound) || self.implies(right, own, other, bound.most);
            has_grown |= !holds;
            if (holds || Flaw::BoundsAtMerge.is_planted()) && !is_generic(bound) {
                path.bounds.add(*bound);
            }
        }
        let is_counter =
            |walk: &mut Self, both: &[Value; 2]| walk.is_integer(left, both[0]) && walk.is_integer(right, both[1]);
        let counters = merge.joined.iter().filter(|(_, both, _)| merge.cycle.is_some() && is_counter(self, both));
        let counters: Vec<(NameId, [Value; 2])> =
            counters.map(|(name, both, _)| (*name, *both)).take(MOST_COUNTERS).collect();
        let named = counters.iter().flat_map(|(_, both)| both).filter_map(|value| self.names.opaque(*value));
        let bounded = left.bounds.iter().flat_map(|bound| [bound.left, bound.right]);
        let limits = named.chain(self.compared.iter().copied()).chain(bounded).map(|name| self.with_offset(name).0);
        let mut limits: Vec<NameId> =
            limits.filter(|name| !counters.is_empty() && !merge.is_generic(Value::named(*name))).collect();
        limits.sort_unstable();
        limits.dedup();
        let limits = limits.into_iter().map(|name| (name, [Value::named(name); 2]));
        for (limit, limits) in counters.clone().into_iter().chain(limits) {
            for (counter, values) in counters.iter().filter(|(counter, _)| *counter != limit) {
                for (names, [own, other]) in
                    [([*counter, limit], [*values, limits]), ([limit, *counter], [limits, *values])]
                {
                    let before = self.most_difference(left, own[0], other[0]);
                    if let Some(most) =
                        before.and_then(|most| Some(most.max(self.most_difference(right, own[1], other[1])?)))
                    {
                        path.bounds.add(Bound { left: names[0], right: names[1], most });
                    }
                }
            }
        }
        merge.has_grown |= has_grown;
    }

    /// Lets each new name remember its two paths, if a test could tell them apart.
    fn keep_cases(&mut self, merge: &Merge, merged: &Path, narrowed: [Vec<(NameId, SetId)>; 2]) {
        if merge.joined.iter().all(|(_, _, sets)| sets[0] == sets[1]) {
            return;
        }
        let mut sides = merge.paths.iter();
        let branches = narrowed.map(|narrowed| {
            let own = sides.next().unwrap_or(merged);
            let answers = own.answers.iter().filter(|answer| answer.is_lasting && !merged.answers.contains(answer));
            let bounds = own.bounds.iter().filter(|bound| !merged.bounds.contains(bound));
            Rc::new(Branch { narrowed, answers: answers.copied().collect(), bounds: bounds.copied().collect() })
        });
        for (name, values, sets) in merge.joined.iter().filter(|(_, _, sets)| sets[0] != sets[1]) {
            let Definition::OneOf(set) = *self.names.get(*name) else { continue };
            let cases =
                [0, 1].map(|side| Case { value: values[side], set: sets[side], branch: branches[side].clone() });
            self.names.redefine(*name, Definition::Either { set, cases: Rc::new(cases) });
        }
    }
}
