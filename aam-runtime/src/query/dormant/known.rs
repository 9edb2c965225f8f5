//! What a probe takes from an analysis: the procedures and the maps that the program defines.
//!
//! Other values are left unknown. The code in question is often unreached just because a test has ruled them out.

use crate::Analysis;
use crate::query::misspellings::name;
use crate::solve::fast::is_stack;
use crate::solve::space::{Space, Subject};
use crate::step::clock::{CellId, CellName, MapPart, ORIGIN};
use crate::store::word::{Word, tag};
use crate::syntax::{Label, Span};
use crate::table::Role;
use rustc_hash::{FxHashMap, FxHashSet};

/// A cell within a known value is known too if it has no more members.
const FEW: usize = 3;

pub struct Known<'a> {
    analysis: &'a Analysis,
    /// The binders that unreached code assigns.
    reassigned: FxHashSet<usize>,
    /// How often the program writes each literal.
    literals: FxHashMap<Word, u32>,
    /// The probe's cell for each of the analysis, and the other way round.
    twins: FxHashMap<CellId, CellId>,
    originals: FxHashMap<CellId, CellId>,
}

/// What a map of the analysis has under a key.
pub enum Entry {
    Value(Word),
    /// Nothing, and no code could put anything there.
    Missing,
    Unknown,
}

impl<'a> Known<'a> {
    pub fn new(analysis: &'a Analysis, unreached: &[Label]) -> Known<'a> {
        let (heap, tree) = (&analysis.space().heap, analysis.tree());
        let assigned = |label: &Label| {
            let word = tree.node(*label).word;
            let fields = tree.table.assigned_fields.into_iter().flatten().filter(move |(own, _)| *own == word.tag());
            fields.map(move |(_, index)| heap.field(word, *index)).flat_map(|part| heap.elements(part).chain([part]))
        };
        let variables = unreached.iter().flat_map(assigned).filter(|word| word.tag() == tag::VAR);
        let mut literals = FxHashMap::default();
        for node in
            tree.nodes.iter().filter(|node| matches!(tree.table.constructor(node.word.tag()).role, Role::Literal(_)))
        {
            *literals.entry(heap.unwrap_literal(node.word)).or_default() += 1;
        }
        let reassigned = variables.map(|variable| heap.binder_of(variable)).collect();
        Known { analysis, reassigned, literals, twins: FxHashMap::default(), originals: FxHashMap::default() }
    }

    /// The text that makes a procedure or a map, which is empty in a library. Any other value has none.
    fn definition(&self, word: Word) -> Option<Span> {
        let Space { heap, clock, .. } = self.analysis.space();
        let map = |field: &Word| {
            let cell = (field.tag() == tag::ADDRESS).then(|| CellId::of(*field))?;
            clock.known_map_part(cell, MapPart::Keys).map(|_| clock.cells[cell.index()].label)
        };
        let is_data = matches!(heap.table.constructor(word.tag()).role, Role::Data);
        let label =
            heap.label(heap.kind(word).1).or_else(|| is_data.then(|| heap.fields(word).iter().find_map(map))?)?;
        Some(if heap.tree.is_library(label) { Span::default() } else { heap.tree.node(label).span })
    }

    /// The value of a variable that only ever names one procedure or one map.
    pub fn variable(&mut self, binder: usize, space: &mut Space) -> Option<Word> {
        let (tree, mut words) = (self.analysis.tree(), self.analysis.words(Subject::Binding(binder as u32)));
        words.dedup();
        let [value] = words[..] else { return None };
        let (made, bound) = (self.definition(value)?, tree.node(tree.binders[binder].label));
        let [made_at, bound_at] = [made, bound.span].map(|span| tree.source.start(span));
        // One that gets its value from elsewhere in its file is seldom meant for that value alone.
        let is_definition = made.is_empty()
            || bound.implied
            || made_at.file != bound_at.file
            || made_at.line.abs_diff(bound_at.line) <= 1;
        (is_definition && !self.reassigned.contains(&binder)).then(|| self.import(value, space))?
    }

    /// Takes a cell of the probe for the one with its name in the analysis, and says whether there is one.
    pub fn adopt(&mut self, cell: CellId, name: &CellName) -> bool {
        let original = self.analysis.space().clock.known_cell(name);
        original.inspect(|original| self.pair(cell, *original)).is_some()
    }

    fn pair(&mut self, twin: CellId, original: CellId) {
        self.twins.insert(original, twin);
        self.originals.insert(twin, original);
    }

    pub fn has_cell(&self, cell: CellId) -> bool {
        self.originals.contains_key(&cell)
    }

    /// What a cell within a known value holds.
    pub fn members(&mut self, cell: CellId, space: &mut Space) -> Option<Vec<Word>> {
        let members = self.analysis.store().members(*self.originals.get(&cell)?);
        (1..=FEW).contains(&members.len()).then(|| members.iter().map(|word| self.import(*word, space)).collect())?
    }

    pub fn entry(&mut self, map: CellId, key: Word, space: &mut Space) -> Entry {
        let (analysis, Some(map)) = (self.analysis, self.originals.get(&map).copied()) else { return Entry::Unknown };
        if !self.literals.contains_key(&key) || name(&space.heap, key).is_none() {
            return Entry::Unknown;
        }
        let parts = [MapPart::Under(key), MapPart::UnderVague(key.tag())]
            .map(|part| analysis.space().clock.known_map_part(map, part));
        let values: Vec<Word> = parts.into_iter().flatten().flat_map(|cell| analysis.store().members(cell)).collect();
        match values[..] {
            [] if self.literals[&key] == 1 => Entry::Missing,
            [value] if self.definition(value).is_some() => {
                self.import(value, space).map_or(Entry::Unknown, Entry::Value)
            }
            _ => Entry::Unknown,
        }
    }

    /// A term of the analysis as one of the probe.
    fn import(&mut self, word: Word, space: &mut Space) -> Option<Word> {
        let heap = &self.analysis.space().heap;
        match (word.tag(), &heap.table.constructor(word.tag()).role) {
            _ if heap.is_static(word) => Some(word),
            (tag::NIL | tag::FALSE | tag::TRUE, _) => Some(word),
            (tag::RIB | tag::EMPTY_ENV, _) => Some(Word::EMPTY_ENV),
            (tag::CELL | tag::ADDRESS, _) if !is_stack(word) => {
                let known = self.twins.get(&CellId::of(word)).copied();
                let twin = known.unwrap_or_else(|| space.clock.register(space.clock.root, ORIGIN));
                self.pair(twin, CellId::of(word));
                Some(twin.word().with_tag(word.tag()))
            }
            (own, Role::Base(_)) => Some(if heap.tree.literals.contains(&word) { word } else { Word::any(own) }),
            (_, Role::Data) if heap.fields(word).is_empty() => Some(word),
            (own, Role::Data | Role::Tuple) => {
                let fields = heap.fields(word).iter().map(|field| crate::with_stack(|| self.import(*field, space)));
                let fields: Vec<Word> = fields.collect::<Option<_>>()?;
                Some(space.make(own, &fields))
            }
            _ => None,
        }
    }
}
