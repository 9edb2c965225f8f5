//! How a set grows on a cycle, so that it stops growing soon.

use super::members::{Held, Member, MemberId};
use super::sets::{MOST_TERMS, SetId};
use super::{Reader, Selector, Summary};
use crate::solve::refined::planted::threshold;
use crate::store::heap::AbstractHeap;
use crate::store::word::{Tag, Word, tag};
use crate::table::{Holds, Role};

/// How many terms of one constructor a coarse set tells apart.
const FEW_TERMS: usize = 12;

/// How coarsely new base values are taken in.
#[derive(Clone, Copy, PartialEq)]
pub enum Pace<'a> {
    Exact,
    /// All of one sort are joined.
    Joined,
    /// The join is rounded out to these values, or to -1, 0 and 1.
    Rounded(&'a [Word]),
}

impl Summary<'_> {
    /// A set for both, and whether it has computed base values that `old` lacks.
    pub fn grown(&mut self, old: SetId, new: SetId, pace: Pace) -> (SetId, bool) {
        let union = self.union(old, new);
        if union == old {
            return (old, false);
        }
        let mut has_new_values = false;
        // Where one kind of term is many, the others will be too.
        let is_soup = self.is_coarse && self.has_crowd(union);
        let grown = self.regroup(self.list(union).into_vec(), |summary, tag, group| {
            if summary.may_crowd(tag) {
                if is_soup
                    || summary.is_too_many(tag, group, MOST_TERMS / 2)
                    || group.iter().any(|member| summary.members.traits(*member).is_vague)
                {
                    summary.gather_crowd(tag, group);
                }
            } else if is_soup && tag > tag::TRUE && summary.heap.is_base(tag) {
                *group = vec![summary.members.word(summary.heap, Word::any(tag))];
            } else if summary.heap.is_base(tag) && !group.iter().all(|member| summary.has(old, *member)) {
                has_new_values |= summary.coarsen(tag, group, pace);
            }
        });
        (grown, has_new_values)
    }

    /// Says whether the members are of a kind that may go on growing.
    fn coarsen(&mut self, tag: Tag, group: &mut Vec<MemberId>, pace: Pace) -> bool {
        let words: Vec<Word> = group.iter().filter_map(|member| self.members.as_word(*member)).collect();
        let word = match (self.heap.lattice(tag).is_some(), pace) {
            (false, _) if words.iter().all(|word| self.is_literal(*word)) => return false,
            (_, Pace::Exact) => return true,
            (false, _) => Word::any(tag),
            (true, Pace::Joined) => self.joined(group),
            (true, Pace::Rounded(thresholds)) => {
                let joined = self.joined(group);
                let marks = thresholds.iter().chain(&self.units).copied().filter(|mark| mark.tag() == tag);
                self.heap.rounded_among(joined, &marks.collect::<Vec<Word>>())
            }
        };
        *group = vec![self.members.word(self.heap, word)];
        true
    }

    /// Whether the program or the table mentions this base value.
    pub fn is_literal(&self, word: Word) -> bool {
        !self.heap.is_base(word.tag()) || self.heap.as_literal(word) == Some(word)
    }

    #[inline]
    pub(super) fn may_crowd(&self, tag: Tag) -> bool {
        self.crowding[usize::from(tag)]
    }

    /// Code decides what runs, so terms that hold any are told apart unless sets are coarse.
    pub(super) fn forms_crowds(heap: &AbstractHeap, is_coarse: bool, own: Tag) -> bool {
        let constructor = heap.table.constructor(own);
        let is_data = matches!(constructor.role, Role::Data | Role::Tuple) && !constructor.fields.is_empty();
        match is_coarse {
            true => is_data || own == tag::CONS || heap.layout(own).is_frame,
            false => is_data && constructor.fields.iter().all(|field| field.holds == Holds::Other),
        }
    }

    /// Terms with the same code count once, so that a crowd can always be split by its code.
    pub(super) fn is_too_many(&self, tag: Tag, group: &[MemberId], most: usize) -> bool {
        let most = if self.is_coarse { threshold(FEW_TERMS, 1) } else { most };
        let Some(index) = self.heap.code_field(tag).filter(|_| group.len() > most) else { return group.len() > most };
        let code = |member: &MemberId| match self.members.get(*member) {
            Member::Term { fields, .. } if let Some(Held::Inline(code)) = fields.get(index) => Some(*code),
            _ => None,
        };
        let mut codes: Vec<MemberId> = group.iter().filter_map(code).collect();
        codes.sort_unstable();
        codes.dedup();
        codes.len() > most
    }

    /// The members of such a crowd decide what runs. It has a list of them, and no cells for their fields.
    pub(super) fn is_listed(&self, tag: Tag) -> bool {
        self.heap.code_field(tag).is_some() || self.heap.layout(tag).is_frame
    }

    pub fn has_crowd(&self, set: SetId) -> bool {
        self.has_vague(set)
            && self.list(set).into_iter().any(|member| matches!(self.members.get(member), Member::Crowd(_)))
    }

    /// A set with the members of each crowd of closures or frames in place of that crowd.
    pub fn with_code_apart(&mut self, set: SetId, reader: Reader) -> SetId {
        if !self.is_coarse || !self.has_vague(set) {
            return set;
        }
        let mut members = Vec::new();
        for member in self.list(set) {
            match *self.members.get(member) {
                Member::Crowd(tag) if self.is_listed(tag) => {
                    self.load(SetId::of(member), Selector::Members, reader);
                    members.extend(self.crowds.get(&tag).into_iter().flatten());
                }
                _ => members.push(member),
            }
        }
        members.sort_unstable();
        members.dedup();
        self.intern_set(&members)
    }

    /// Puts the crowd in place of some terms. From now on it has all that their fields have.
    pub(super) fn gather_crowd(&mut self, tag: Tag, group: &mut Vec<MemberId>) {
        let crowd = self.members.intern(Member::Crowd(tag));
        for member in std::mem::replace(group, vec![crowd]) {
            let fields = match self.members.get(member).clone() {
                Member::Term { fields, .. } => fields,
                // A sequence of the program's own is no term of the summary, so it stays apart.
                Member::Word(_) => {
                    group.push(member);
                    continue;
                }
                _ => continue,
            };
            if !self.members.join_crowd(member) {
                continue;
            }
            if self.is_listed(tag) {
                self.crowds.entry(tag).or_default().push(member);
                self.touch(crowd, Selector::Members);
                continue;
            }
            for (held, index) in fields.into_iter().zip(0..) {
                let field = self.cell(crowd, Selector::Field(index));
                match held {
                    Held::Inline(inner) => {
                        let inner = self.crowd_address(inner, tag, index).unwrap_or(inner);
                        self.postpone(field, SetId::of(inner));
                    }
                    Held::Cell | Held::Passed(_) => {
                        let own = self.cell(member, Selector::Field(index));
                        self.link(own, field);
                    }
                }
            }
        }
    }

    /// What stands for an address in a field of a crowd. Variables stay apart, since reports list their values.
    fn crowd_address(&mut self, address: MemberId, tag: Tag, index: u16) -> Option<MemberId> {
        use super::members::AddressKind::{Array, Map, Scalar};
        if self.is_coarse && matches!(self.members.get(address), Member::Address { kind: Map, .. }) {
            return Some(self.crowd_map(address));
        }
        let Member::Address { kind: Scalar | Array, .. } = self.members.get(address) else { return None };
        let crowd = self.members.intern(Member::CrowdAddress(tag, index));
        let outward = [Selector::Content, Selector::Length, Selector::Overwritten].map(|selector| (selector, selector));
        for (own, common) in outward.into_iter().chain([(Selector::Content, Selector::AnyElement)]) {
            let (from, to) = (self.cell(address, own), self.cell(crowd, common));
            self.link(from, to);
        }
        let written = self.cell(crowd, Selector::Later);
        for own in [Selector::Content, Selector::AnyElement, Selector::Later] {
            let to = self.cell(address, own);
            self.link(written, to);
        }
        // From there the mark comes back to the crowd.
        let (from, to) = (self.cell(crowd, Selector::OverwrittenInCrowd), self.cell(address, Selector::Overwritten));
        self.link(from, to);
        Some(crowd)
    }
}
