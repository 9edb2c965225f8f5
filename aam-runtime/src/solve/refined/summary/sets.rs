//! Sets of members. They are interned, so each operation on two of them is done once.

use super::Summary;
use super::members::{MemberId, Members, Traits};
use crate::store::lattice::exact::{EQUAL, UNORDERED};
use crate::store::word::{Tag, Word};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::rc::Rc;

/// A set with one member is that member's number with the top bit set.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct SetId(u32);

pub type MemberList = SmallVec<[MemberId; 8]>;

const ONE: u32 = 1 << 31;
/// How many members of one sort a set may have before they become one.
pub(super) const MOST_TERMS: usize = 256;
const MOST_CONSTANTS: usize = 64;
const MOST_IN_LATTICE: usize = 12;
const MOST_ELEMENTS: usize = 4;

impl SetId {
    pub const EMPTY: SetId = SetId(0);

    #[inline]
    pub fn of(member: MemberId) -> SetId {
        SetId(member.0 | ONE)
    }

    #[inline]
    pub fn only(self) -> Option<MemberId> {
        (self.0 & ONE != 0).then_some(MemberId(self.0 & !ONE))
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self == SetId::EMPTY
    }
}

pub struct Sets {
    /// The sorted members of each, and whether any is vague.
    all: Vec<(Rc<[MemberId]>, bool)>,
    ids: FxHashMap<Rc<[MemberId]>, SetId>,
    unions: FxHashMap<(SetId, SetId), SetId>,
    meets: FxHashMap<(SetId, SetId), SetId>,
    size: usize,
}

impl Default for Sets {
    fn default() -> Sets {
        let (ids, unions, meets) = Default::default();
        Sets { all: vec![(Rc::from([]), false)], ids, unions, meets, size: 0 }
    }
}

impl Sets {
    pub fn bytes(&self) -> usize {
        4 * self.size + 80 * self.all.len() + 24 * (self.unions.len() + self.meets.len())
    }
}

impl Summary<'_> {
    #[inline]
    pub fn set_of_word(&mut self, word: Word) -> SetId {
        SetId::of(self.members.word(self.heap, word))
    }

    pub fn set_of_words(&mut self, words: impl IntoIterator<Item = Word>) -> SetId {
        let members = words.into_iter().map(|word| self.members.word(self.heap, word)).collect();
        self.tidy_set(members)
    }

    /// The one value of a set that has no other.
    #[inline]
    pub fn exact_word(&self, set: SetId) -> Option<Word> {
        let member = set.only()?;
        let traits = self.members.traits(member);
        if traits.is_word && !traits.is_vague { self.members.as_word(member) } else { None }
    }

    pub fn list(&self, set: SetId) -> MemberList {
        match set.only() {
            Some(member) => MemberList::from_slice(&[member]),
            None => MemberList::from_slice(&self.sets.all[set.0 as usize].0),
        }
    }

    pub fn first(&self, set: SetId) -> Option<MemberId> {
        set.only().or_else(|| self.sets.all[set.0 as usize].0.first().copied())
    }

    #[inline]
    pub fn count(&self, set: SetId) -> usize {
        if set.only().is_some() { 1 } else { self.sets.all[set.0 as usize].0.len() }
    }

    #[inline]
    pub fn has(&self, set: SetId, member: MemberId) -> bool {
        match set.only() {
            Some(only) => only == member,
            None => self.sets.all[set.0 as usize].0.binary_search(&member).is_ok(),
        }
    }

    #[inline]
    pub fn has_vague(&self, set: SetId) -> bool {
        set.only().map_or_else(|| self.sets.all[set.0 as usize].1, |member| self.members.traits(member).is_vague)
    }

    /// The members must be sorted, with no repeats.
    pub fn intern_set(&mut self, members: &[MemberId]) -> SetId {
        self.work += members.len() as u64 / 4;
        match members {
            [] => SetId::EMPTY,
            [only] => SetId::of(*only),
            _ => self.sets.ids.get(members).copied().unwrap_or_else(|| {
                let (id, shared) = (SetId(self.sets.all.len() as u32), Rc::<[MemberId]>::from(members));
                let has_vague = members.iter().any(|member| self.members.traits(*member).is_vague);
                self.sets.size += members.len();
                self.sets.all.push((shared.clone(), has_vague));
                self.sets.ids.insert(shared, id);
                id
            }),
        }
    }

    pub fn filter(&mut self, set: SetId, mut keeps: impl FnMut(&mut Self, MemberId) -> bool) -> SetId {
        let mut members = self.list(set);
        let before = members.len();
        members.retain(|member| keeps(self, *member));
        if members.len() == before { set } else { self.intern_set(&members) }
    }

    /// The members of one set that another does not list.
    pub fn difference(&mut self, set: SetId, other: SetId) -> SetId {
        let mut others = self.list(other).into_iter().peekable();
        self.filter(set, |_, member| {
            while others.next_if(|other| *other < member).is_some() {}
            others.peek() != Some(&member)
        })
    }

    pub fn filter_tags(&mut self, set: SetId, keeps: impl Fn(Tag) -> bool) -> SetId {
        self.filter(set, |summary, member| keeps(summary.members.traits(member).tag))
    }

    /// The members of a set that have each key, in the order of the keys.
    pub fn group_by<K: Ord + Copy>(&mut self, set: SetId, key: impl Fn(&Members, MemberId) -> K) -> Vec<(K, SetId)> {
        let mut keyed: Vec<(K, MemberId)> =
            self.list(set).into_iter().map(|own| (key(&self.members, own), own)).collect();
        keyed.sort_unstable();
        self.work += keyed.len() as u64;
        let members = |group: &[(K, MemberId)]| group.iter().map(|(_, member)| *member).collect::<MemberList>();
        keyed
            .chunk_by(|left, right| left.0 == right.0)
            .map(|group| (group[0].0, self.intern_set(&members(group))))
            .collect()
    }

    pub fn union(&mut self, left: SetId, right: SetId) -> SetId {
        if left == right || right.is_empty() {
            return left;
        } else if left.is_empty() {
            return right;
        }
        let key = (left.min(right), left.max(right));
        if let Some(known) = self.sets.unions.get(&key) {
            return *known;
        }
        let members = self.list(left).into_iter().chain(self.list(right)).collect();
        let union = self.tidy_set(members);
        self.sets.unions.insert(key, union);
        union
    }

    /// A set for all that these members stand for, in which none stands for another.
    pub fn tidy_set(&mut self, mut members: Vec<MemberId>) -> SetId {
        // They are mostly a few sorted runs, which the stable sort only merges.
        members.sort();
        members.dedup();
        self.work += members.len() as u64 / 2;
        if members.len() <= MOST_IN_LATTICE && !members.iter().any(|member| self.members.traits(*member).is_vague) {
            return self.intern_set(&members);
        }
        self.regroup(members, |summary, tag, group| {
            if summary.heap.is_base(tag) {
                summary.tidy_bases(tag, group);
            } else if summary.may_crowd(tag) {
                if summary.is_too_many(tag, group, MOST_TERMS) {
                    summary.gather_crowd(tag, group);
                } else if group.iter().any(|member| summary.members.traits(*member).is_vague) {
                    group.retain(|member| !summary.members.traits(*member).is_in_crowd);
                }
            }
        })
    }

    /// Lets `change` rewrite the members of each base sort, and of each constructor that may form a crowd.
    pub(super) fn regroup(
        &mut self,
        mut members: Vec<MemberId>,
        mut change: impl FnMut(&mut Self, Tag, &mut Vec<MemberId>),
    ) -> SetId {
        let (mut changed, mut group) = (Vec::with_capacity(members.len()), Vec::new());
        members.retain(|member| {
            let tag = self.members.traits(*member).tag;
            let may_change = self.may_crowd(tag) || self.heap.is_base(tag);
            changed.extend((!may_change).then_some(*member));
            may_change
        });
        members.sort_by_key(|member| self.members.traits(*member).tag);
        for (index, member) in members.iter().enumerate() {
            let tag = self.members.traits(*member).tag;
            group.push(*member);
            if members.get(index + 1).is_none_or(|next| self.members.traits(*next).tag != tag) {
                change(self, tag, &mut group);
                changed.append(&mut group);
            }
        }
        changed.sort();
        changed.dedup();
        self.intern_set(&changed)
    }

    pub(super) fn tidy_bases(&mut self, tag: Tag, group: &mut Vec<MemberId>) {
        let mut vague: MemberList =
            group.iter().copied().filter(|member| self.members.traits(*member).is_vague).collect();
        if vague.len() <= MOST_IN_LATTICE {
            // Of two elements for the same values, the later stays.
            for inner in vague.clone() {
                if vague.iter().any(|outer| *outer != inner && self.covers(*outer, inner)) {
                    vague.retain(|kept| *kept != inner);
                }
            }
            group.retain(|inner| vague.contains(inner) || !vague.iter().any(|outer| self.covers(*outer, *inner)));
        }
        let most = if self.heap.lattice(tag).is_some() || self.is_coarse { MOST_IN_LATTICE } else { MOST_CONSTANTS };
        if vague.len() > MOST_ELEMENTS || group.len() > most {
            let joined = self.joined(group);
            *group = vec![self.members.word(self.heap, joined)];
        }
    }

    /// One word for some base values of one sort.
    pub fn joined(&mut self, group: &[MemberId]) -> Word {
        self.work += 4 * group.len() as u64;
        let words: SmallVec<[Word; 8]> = group.iter().filter_map(|member| self.members.as_word(*member)).collect();
        words.into_iter().reduce(|all, word| self.heap.join_exactly(all, word)).unwrap_or(Word::UNSET)
    }

    /// Whether a vague member stands for another. A crowd is taken to stand for any term of its kind.
    fn covers(&self, outer: MemberId, inner: MemberId) -> bool {
        let [Traits { tag, .. }, other] = [outer, inner].map(|member| self.members.traits(member));
        tag == other.tag
            && match (self.members.as_word(outer), self.members.as_word(inner)) {
                (Some(outer), Some(inner)) => self.heap.is_within(inner, outer),
                _ => !other.is_vague && self.members.binder(inner).is_none(),
            }
    }

    /// A set for at least all that is in both. Where that cannot be told exactly, it is as in `left`.
    pub fn meet(&mut self, left: SetId, right: SetId) -> SetId {
        if left == right || left.is_empty() || right.is_empty() {
            return left.min(right);
        }
        if let Some(member) = left.only().filter(|member| self.has(right, *member)) {
            return SetId::of(member);
        }
        if let Some(known) = self.sets.meets.get(&(left, right)) {
            return *known;
        }
        let lists = [left, right].map(|set| self.list(set));
        self.work += (lists[0].len() + lists[1].len()) as u64 / 2;
        let vague: [MemberList; 2] = [0, 1]
            .map(|side| lists[side].iter().copied().filter(|member| self.members.traits(*member).is_vague).collect());
        let is_in = |summary: &Self, member: MemberId, side: usize| {
            summary.has([left, right][side], member) || vague[side].iter().any(|outer| summary.covers(*outer, member))
        };
        let mut members: Vec<MemberId> = lists[0].iter().copied().filter(|own| is_in(self, *own, 1)).collect();
        members.extend(lists[1].iter().filter(|other| is_in(self, **other, 0)));
        for own in &vague[0] {
            let rest: MemberList = vague[1].iter().copied().filter(|other| !is_in(self, *other, 0)).collect();
            if rest.into_iter().any(|other| self.may_overlap(*own, other)) {
                members.push(*own);
            }
        }
        let meet = self.tidy_set(members);
        self.sets.meets.insert((left, right), meet);
        meet
    }

    fn may_overlap(&mut self, left: MemberId, right: MemberId) -> bool {
        self.members.traits(left).tag == self.members.traits(right).tag
            && match (self.members.as_word(left), self.members.as_word(right)) {
                (Some(left), Some(right)) => self.heap.orderings(left, right) & (EQUAL | UNORDERED) != 0,
                _ => true,
            }
    }
}
