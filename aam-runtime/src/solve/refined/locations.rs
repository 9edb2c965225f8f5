//! What the pass knows of locations as such: which variables need one, and which are single.

use super::planted::Flaw;
use super::summary::MemberId;
use super::walk::Bits;
use crate::store::tree::Tree;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Which keys of environments are bound to an address. The others are never assigned, and are bound to
/// their values. Where the table does not tell, a pass finds out, and then starts again.
#[derive(Clone)]
pub struct Variables {
    has_address: Vec<bool>,
    has_had_value: Vec<bool>,
    wanted: Vec<u32>,
}

impl Variables {
    pub fn new(tree: &Tree) -> Variables {
        let is_told = tree.table.assigned_fields.is_some() && !tree.table.dynamic_scope;
        let mut has_address: Vec<bool> = tree.binders.iter().map(|binder| is_told && binder.assigned).collect();
        has_address.resize(has_address.len().max(tree.spellings.len()), false);
        Variables { has_had_value: vec![false; has_address.len()], has_address, wanted: Vec::new() }
    }

    pub fn has_address(&self, key: u32) -> bool {
        self.has_address[key as usize]
    }

    /// Decides how a key is bound now. One that gets no value needs an address.
    pub fn gets_address(&mut self, key: u32, has_value: bool) -> bool {
        let index = key as usize;
        match (self.has_address[index], has_value) {
            (true, _) => {}
            (false, true) => self.has_had_value[index] = true,
            (false, false) if self.has_had_value[index] => self.wants_address(key),
            (false, false) => self.has_address[index] = true,
        }
        self.has_address[index]
    }

    pub fn wants_address(&mut self, key: u32) {
        self.wanted.push(key);
    }

    /// Prepares for the next pass, and says whether the last one was wrong about a variable.
    pub fn correct(&mut self) -> bool {
        self.has_had_value.fill(false);
        let was_wrong = !self.wanted.is_empty();
        self.wanted.drain(..).for_each(|key| self.has_address[key as usize] = true);
        was_wrong
    }
}

/// How many values that a single address has had can be known to be gone.
const MOST_FIRST_VALUES: usize = 4;

/// Numbers the bits in which paths keep what they know of single addresses.
#[derive(Default)]
pub struct Singles {
    numbers: FxHashMap<MemberId, usize>,
    first_values: FxHashMap<MemberId, SmallVec<[(MemberId, usize); 2]>>,
    first_value_count: usize,
    /// For a map and a constant key, the bit which says that the key has been put there.
    present_keys: FxHashMap<(MemberId, MemberId), usize>,
    /// The first values that may be written again.
    revived: Bits,
    gone_at_birth: FxHashMap<MemberId, Bits>,
}

impl Singles {
    pub fn number(&mut self, address: MemberId) -> usize {
        let next = self.numbers.len();
        *self.numbers.entry(address).or_insert(next)
    }

    /// Says whether less is now known of the member's births.
    pub fn note_birth(&mut self, member: MemberId, gone: &Bits) -> bool {
        let at_birth = self.gone_at_birth.entry(member).or_insert_with(|| gone.clone());
        !Flaw::GoneAtBirth.is_planted() && at_birth.keep_common(gone)
    }

    pub fn gone_at_birth(&self, member: MemberId) -> Bits {
        self.gone_at_birth.get(&member).cloned().unwrap_or_default()
    }

    /// Says whether that is new.
    pub fn revive(&mut self, bit: usize) -> bool {
        let is_new = !self.revived.has(bit);
        self.revived.set(bit, true);
        is_new
    }

    pub fn for_good(&self, mut gone: Bits) -> Bits {
        if !Flaw::RestoredAfterBirth.is_planted() {
            gone.remove_all(&self.revived);
        }
        gone
    }

    /// Its absence is a key's first value.
    pub fn present_key(&mut self, map: MemberId, key: MemberId) -> usize {
        *self.present_keys.entry((map, key)).or_insert_with(|| {
            self.first_value_count += 1;
            self.first_value_count - 1
        })
    }

    /// The values of an address that some path has overwritten, each with its bit.
    pub fn first_values(&self, address: MemberId) -> &[(MemberId, usize)] {
        self.first_values.get(&address).map_or(&[], |values| values)
    }

    pub fn first_value(&mut self, address: MemberId, value: MemberId) -> Option<usize> {
        let values = self.first_values.entry(address).or_default();
        if values.len() < MOST_FIRST_VALUES && values.iter().all(|(own, _)| *own != value) {
            values.push((value, self.first_value_count));
            self.first_value_count += 1;
        }
        values.iter().find(|(own, _)| *own == value).map(|(_, bit)| *bit)
    }
}
