//! How a set grows on a cycle, so that it stops growing soon.

use super::members::{Held, Member, MemberId, may_crowd};
use super::sets::{MOST_TERMS, SetId};
use super::{Selector, Summary};
use crate::store::word::{Tag, Word};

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
        let grown = self.regroup(self.list(union).into_vec(), |summary, tag, group| {
            if may_crowd(summary.heap, tag) {
                if group.len() > MOST_TERMS / 2 || group.iter().any(|member| summary.members.traits(*member).is_vague) {
                    summary.gather_crowd(tag, group);
                }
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

    /// Puts the crowd in place of some terms. From now on it has all that their fields have.
    pub(super) fn gather_crowd(&mut self, tag: Tag, group: &mut Vec<MemberId>) {
        let crowd = self.members.intern(Member::Crowd(tag));
        for member in std::mem::replace(group, vec![crowd]) {
            let Member::Term { fields, .. } = self.members.get(member).clone() else { continue };
            if !self.members.join_crowd(member) {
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
        use super::members::AddressKind::{Array, Scalar};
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
