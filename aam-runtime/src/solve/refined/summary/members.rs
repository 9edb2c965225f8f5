//! Members: the finitely many abstract values that sets are made of.

use crate::step::clock::TimeId;
use crate::store::heap::AbstractHeap;
use crate::store::tree::Label;
use crate::store::word::{Payload, Tag, Word, tag};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct MemberId(pub(super) u32);

/// Where something is made. All that is made at one site is one member.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Site {
    /// In the table's code.
    pub position: u32,
    pub label: Label,
    pub anchor: u32,
    pub context: TimeId,
    /// Tells apart the first few links of a sequence, and the first few levels of a recursive function.
    pub ordinal: u8,
}

/// How a term holds one of its fields.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Held {
    /// The field is part of the member: syntax, or an address.
    Inline(MemberId),
    Cell,
    /// In a state that leaves a region: whatever this register was on the way in.
    Passed(u16),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum AddressKind {
    Variable { binder: u32 },
    Scalar,
    Array,
    Map,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Member {
    /// Syntax, a constructor without fields, a set of names, a base value or a lattice element.
    Word(Word),
    Term {
        tag: Tag,
        site: Site,
        fields: SmallVec<[Held; 4]>,
    },
    /// Every term with this tag that has ever been in a very large set.
    Crowd(Tag),
    Address {
        site: Site,
        kind: AddressKind,
        /// Reading it before it has a value is a finding.
        is_hazard: bool,
    },
    /// The addresses that the terms of a crowd have in one field.
    CrowdAddress(Tag, u16),
    /// It binds `keys`, which are sorted, and has a cell for the environment around it.
    Env {
        owner: MemberId,
        keys: Rc<[u32]>,
    },
}

/// What the operations on sets ask of each member.
#[derive(Clone, Copy)]
pub struct Traits {
    pub tag: Tag,
    pub is_word: bool,
    /// It stands for other members too: an inexact base value, or a crowd.
    pub is_vague: bool,
    pub is_in_crowd: bool,
}

#[derive(Default)]
pub struct Members {
    all: Vec<Member>,
    traits: Vec<Traits>,
    ids: FxHashMap<Member, MemberId>,
    words: FxHashMap<Word, MemberId>,
}

pub fn is_inexact(heap: &AbstractHeap, word: Word) -> bool {
    heap.is_base(word.tag()) && word.payload() == Payload::Any
}

impl Members {
    pub fn word(&mut self, heap: &AbstractHeap, word: Word) -> MemberId {
        if let Some(id) = self.words.get(&word) {
            return *id;
        }
        let traits = Traits { tag: word.tag(), is_word: true, is_vague: is_inexact(heap, word), is_in_crowd: false };
        let id = self.add(Member::Word(word), traits);
        self.words.insert(word, id);
        id
    }

    pub fn intern(&mut self, member: Member) -> MemberId {
        if let Some(id) = self.ids.get(&member) {
            return *id;
        }
        let tag = match member {
            Member::Word(_) => unreachable!("words have a table of their own"),
            Member::Term { tag, .. } | Member::Crowd(tag) => tag,
            Member::Address { .. } | Member::CrowdAddress(..) => tag::ADDRESS,
            Member::Env { .. } => tag::RIB,
        };
        let is_vague = matches!(member, Member::Crowd(_) | Member::CrowdAddress(..));
        let id = self.add(member.clone(), Traits { tag, is_word: false, is_vague, is_in_crowd: false });
        self.ids.insert(member, id);
        id
    }

    fn add(&mut self, member: Member, traits: Traits) -> MemberId {
        self.all.push(member);
        self.traits.push(traits);
        MemberId(self.all.len() as u32 - 1)
    }

    #[inline]
    pub fn get(&self, id: MemberId) -> &Member {
        &self.all[id.0 as usize]
    }

    #[inline]
    pub fn traits(&self, id: MemberId) -> Traits {
        self.traits[id.0 as usize]
    }

    #[inline]
    pub fn as_word(&self, id: MemberId) -> Option<Word> {
        if let Member::Word(word) = self.get(id) { Some(*word) } else { None }
    }

    /// Where a term, an address or an environment was made.
    pub fn site(&self, id: MemberId) -> Option<Site> {
        match self.get(id) {
            Member::Term { site, .. } | Member::Address { site, .. } => Some(*site),
            Member::Env { owner, .. } => self.site(*owner),
            Member::Word(_) | Member::Crowd(_) | Member::CrowdAddress(..) => None,
        }
    }

    /// The variable that an address is of.
    pub fn binder(&self, id: MemberId) -> Option<u32> {
        match self.get(id) {
            Member::Address { kind: AddressKind::Variable { binder }, .. } => Some(*binder),
            _ => None,
        }
    }

    /// Says whether it was not in its crowd before.
    pub fn join_crowd(&mut self, id: MemberId) -> bool {
        !std::mem::replace(&mut self.traits[id.0 as usize].is_in_crowd, true)
    }

    pub fn bytes(&self) -> usize {
        self.all.len() * (2 * size_of::<Member>() + 32)
    }
}
