//! What a pass finds: the rules that fire, the ways to end, and the values of each subject.

use super::summary::SetId;
use crate::solve::exits::{Exit, Exits};
use crate::solve::space::{Facts, Subject};
use crate::store::heap::Fault;
use crate::store::tree::{Label, Tree};
use crate::store::word::Word;
use crate::table::Table;
use rustc_hash::{FxHashMap, FxHashSet};

/// A label, and the one that answers for it.
pub type Place = (Label, Label);

pub struct Notes {
    /// Each rule that the plain pass fired, and whether this one has.
    pub fired: FxHashMap<(Label, u16), bool>,
    /// Some that this one has fired, which then need no search.
    lately_fired: Box<[(Label, u16); 1 << 13]>,
    pub stops: FxHashSet<(u16, Label)>,
    pub faults: FxHashSet<(Fault, Label)>,
    pub exits: Option<Exits>,
    pub values: FxHashSet<(Subject, SetId)>,
    /// For a subject that is always a sequence of known length, each of those, as a set for each element.
    pub sequences: FxHashMap<Subject, Option<FxHashSet<Vec<SetId>>>>,
    /// Whether what each variable and each read of an address gives is a subject too.
    pub keeps_reads: bool,
    /// Each constant key that is looked up in a map or put in one, and whether any map may have it.
    pub keys: FxHashMap<Word, bool>,
    /// There is no plain result, so any rule may fire.
    is_alone: bool,
    /// The label of a pool, and a place for which it works.
    pub pooled: FxHashSet<(Label, Place)>,
}

impl Notes {
    pub fn new(tree: &Tree, plain: Option<&Facts>, keeps_reads: bool) -> Notes {
        let (stops, faults, values, sequences, keys, pooled) = Default::default();
        let fired = plain.iter().flat_map(|plain| plain.fired.iter()).map(|fired| (fired, false)).collect();
        Notes {
            fired,
            lately_fired: Box::new([(Label(u32::MAX), 0); _]),
            stops,
            faults,
            exits: Exits::new(tree),
            values,
            sequences,
            keeps_reads,
            keys,
            pooled,
            is_alone: plain.is_none(),
        }
    }

    /// Says whether the rule may fire here. If the plain pass never saw it do so, no run does.
    #[inline]
    pub fn fire(&mut self, at: Label, rule: u16) -> bool {
        let line = (at.0 as usize).wrapping_mul(37).wrapping_add(rule.into()) % self.lately_fired.len();
        self.lately_fired[line] == (at, rule) || {
            let may_fire = self.is_alone || self.fired.contains_key(&(at, rule));
            if may_fire {
                self.fired.insert((at, rule), true);
                self.lately_fired[line] = (at, rule);
            }
            may_fire
        }
    }

    /// A step that `stays` returns to a frame of its own expression.
    pub fn step(&mut self, tree: &Tree, at: Label, blamed: Label, rule: u16, evaluated: Option<Label>, stays: bool) {
        match &mut self.exits {
            Some(exits) if stays && tree.table.rules[usize::from(rule)].warning.is_none() => {
                exits.note_stay(at, blamed, rule)
            }
            Some(exits) => exits.note_step(tree, at, blamed, rule, evaluated),
            None => {}
        }
    }

    /// Whether an expression may be done after a rule.
    pub fn finishes(&self, rule: u16) -> bool {
        self.exits.as_ref().is_none_or(|exits| exits.finishes(rule))
    }

    /// All that is found at the label of a pool holds at this place too.
    pub fn pool(&mut self, place @ (at, blamed): Place, pool: Label) {
        self.pooled.insert((pool, place));
        self.exits.iter_mut().for_each(|exits| exits.note_end(at, blamed, Exit::Quiet));
    }

    /// Notes a final or error rule, and says what each of its values is a fact about.
    pub fn stop(&mut self, table: &Table, rule: u16, at: Label, blamed: Label) -> impl Fn(usize) -> Subject + use<> {
        self.stops.insert((rule, blamed));
        self.exits.iter_mut().for_each(|exits| exits.note_stop(table, at, blamed, rule));
        Subject::of_stop(table, rule, blamed)
    }

    pub fn add(&mut self, subject: Subject, set: SetId) {
        self.values.insert((subject, set));
    }

    pub fn add_elements(&mut self, subject: Subject, elements: Vec<SetId>) {
        self.sequences.entry(subject).or_insert_with(|| Some(FxHashSet::default())).iter_mut().for_each(|known| {
            known.insert(elements.clone());
        });
    }

    pub fn lose_elements(&mut self, subject: Subject) {
        self.sequences.insert(subject, None);
    }

    pub fn bytes(&self) -> usize {
        32 * self.values.len() + 16 * self.fired.len()
    }
}
