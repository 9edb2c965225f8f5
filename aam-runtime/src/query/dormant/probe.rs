//! Runs the table's rules on one expression, along every path, until one path may get through.
//!
//! The store only grows, and a path reads it after its own writes, so no fixed point is needed. Whatever a probe
//! cannot follow counts as getting through: a call of the program's procedures, a loop, a look at unknown code.

use super::known::{Entry, Known};
use crate::solve::space::Space;
use crate::step::clock::{CellId, Clock, ORIGIN, stamp};
use crate::step::execute::{
    Abstract, AbstractWorld, Activation, Demand, Memory, Moment, Observer, Owner, Words, World, execute,
};
use crate::store::heap::{AbstractHeap, Fault, Heap};
use crate::store::word::{Tag, Word, tag};
use crate::syntax::{Label, Tree};
use crate::table::{Arm, Class, Control, ErrorRole, Field, Holder, Holds, MapQuery, Op, Role, RuleKind, Slot, Usage};
use crate::view::Cells;
use crate::{Analyzer, Context};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// A probe gives up after so many rules, cases and calls.
const PATIENCE: u32 = 400;
/// Each level of a deep nest takes all that, so probes save up for it: each earns so much, and they start with this.
const EARNED: u32 = 40;
const SAVED: u32 = 1_000_000;
/// An unknown value is tried with each tag of an arm that has no more.
const FEW_TAGS: usize = 16;

/// An error that ends every path.
pub struct Failure {
    pub rule: u16,
    pub at: Label,
    /// The terms for each value that its message quotes.
    pub quoted: Vec<Vec<Word>>,
    /// A key that a path has looked up, and that nothing writes.
    pub missing_key: Option<Word>,
}

pub struct Probe<'a> {
    space: Space,
    known: Option<Known<'a>>,
    /// A cell that may hold any value, and one that stands for the frames below the expression.
    unknown: Word,
    below: Word,
    /// What the start rule gives each register, by its name, and what it writes.
    first_registers: FxHashMap<&'static str, Word>,
    first_store: FxHashMap<CellId, Vec<Word>>,
    /// What variables and known cells hold before any probe.
    outer: FxHashMap<CellId, Vec<Word>>,
    /// Cells for the results of metafunctions, which each probe uses anew.
    spare_cells: Vec<CellId>,
    /// How much work the probes may yet do.
    saved: u32,
    now: Attempt,
}

/// The probe of one expression.
#[derive(Default)]
struct Attempt {
    /// The labels of the expression and its parts.
    first: u32,
    last: u32,
    store: FxHashMap<CellId, Vec<Word>>,
    /// Each has a form, its registers and a stamp.
    waiting: Vec<(Tag, Words, Word)>,
    calls: usize,
    work: u32,
    errors: Vec<(u16, Label, Words)>,
    missing_key: Option<Word>,
    /// Whether all that may follow on the running path has been seen to. If not, it may get through.
    is_settled: bool,
    gets_through: bool,
    has_returned: bool,
}

impl<'a> Probe<'a> {
    pub fn new(tree: &Rc<Tree>, known: Option<Known<'a>>) -> Probe<'a> {
        let mut space = Analyzer::new(Context::Zero).space(tree);
        let [unknown, below] = [(); 2].map(|()| space.clock.register(tree.root_label(), ORIGIN).word());
        let (first_registers, first_store, outer, spare_cells) = Default::default();
        let now = Attempt { last: u32::MAX, ..Attempt::default() };
        let mut probe =
            Probe { space, known, unknown, below, first_registers, first_store, outer, spare_cells, saved: SAVED, now };
        let (activation, next) = probe.space.start();
        probe.run(activation, next);
        if let [(form, registers, _)] = &probe.now.waiting[..] {
            let names = tree.table.constructor(*form).fields.iter().map(|field| field.name);
            probe.first_registers = names.zip(registers.iter().copied()).collect();
        }
        // The program may have changed what the start rule has put in a cell.
        let Probe { known, space, now, .. } = &mut probe;
        now.store.retain(|cell, _| {
            !known.as_mut().is_some_and(|known| known.adopt(*cell, &space.clock.cells[cell.index()]))
        });
        probe.first_store = std::mem::take(&mut probe.now.store);
        // What the first state holds must outlast each probe.
        probe.spare_cells.clear();
        probe
    }

    pub fn heap(&self) -> &AbstractHeap {
        &self.space.heap
    }

    /// Whether the last expression had a path that returned from it.
    pub fn has_returned(&self) -> bool {
        self.now.has_returned
    }

    pub fn failure(&mut self, label: Label) -> Option<Failure> {
        let tree = self.space.heap.tree.clone();
        self.saved = self.saved.saturating_sub(self.now.work).saturating_add(EARNED);
        self.now = Attempt { first: tree.node(label).first_descendant, last: label.0, ..Attempt::default() };
        let state = self.state_for(tree.node(label).word)?;
        self.now.waiting.push(state);
        while let Some((form, registers, stamp)) = self.now.waiting.pop() {
            self.run(Activation::new(&registers, stamp, Owner::NOBODY), tree.table.entry(form));
        }
        let errors = std::mem::take(&mut self.now.errors);
        // Of several rules at one place, the later is the more particular.
        let (rule, at, values) = errors.iter().max_by_key(|(rule, ..)| *rule).filter(|_| !self.now.gets_through)?;
        errors.iter().all(|(_, other, _)| tree.node(*other).span == tree.node(*at).span).then_some(())?;
        let alike = || errors.iter().filter(|(other, ..)| other == rule);
        let quoted =
            (0..values.len()).map(|place| alike().flat_map(|(.., values)| self.shown(values[place])).collect());
        Some(Failure { rule: *rule, at: *at, quoted: quoted.collect(), missing_key: self.now.missing_key })
    }

    /// The state that evaluates an expression in any environment and on any stack.
    fn state_for(&self, expression: Word) -> Option<(Tag, Words, Word)> {
        let table = self.space.heap.table;
        let states = table.state_forms().filter_map(|(form, control)| {
            let (Control::Evaluates(own), fields) = (control, table.constructor(form).fields) else { return None };
            table.sorts[fields[own].sort].tags.contains(&expression.tag()).then_some(())?;
            let register = |(index, field): (usize, &Field)| match field.holds {
                _ if index == own => Some(expression),
                Holds::Env => Some(Word::EMPTY_ENV),
                Holds::Frames => Some(self.below),
                Holds::Syntax => None,
                Holds::Other => self.first_registers.get(field.name).copied(),
            };
            let registers = fields.iter().enumerate().map(register).collect::<Option<Words>>()?;
            Some((form, registers, stamp(self.space.clock.root, ORIGIN)))
        });
        // What may be a statement or an expression is taken for the latter, whose state needs less.
        states.min_by_key(|(_, registers, _)| registers.len())
    }

    fn run(&mut self, mut activation: Activation, next: u32) {
        if !self.now.gets_through {
            self.now.is_settled = false;
            crate::with_stack(|| execute(self, &mut activation, next));
            self.now.gets_through |= !self.now.is_settled;
        }
        self.now.is_settled = false;
    }

    fn may_go_on(&mut self) -> bool {
        self.now.work += 1;
        self.now.work < PATIENCE.min(self.saved) && !self.now.gets_through
    }

    /// What a cell held before the probe began.
    fn outer(&mut self, cell: CellId) -> &[Word] {
        let Probe { space, known, outer, unknown, now, .. } = self;
        let tree = space.heap.tree.clone();
        let is_own = match tree.binders.get(cell.index()) {
            Some(binder) if tree.is_library(binder.label) => !binder.assigned && now.store.contains_key(&cell),
            Some(binder) => (now.first..=now.last).contains(&binder.label.0),
            None => !known.as_ref().is_some_and(|known| known.has_cell(cell)),
        };
        if is_own {
            return self.first_store.get(&cell).map_or(&[], Vec::as_slice);
        }
        outer.entry(cell).or_insert_with(|| {
            let members = known.as_mut().and_then(|known| match cell.index() < tree.binders.len() {
                true => known.variable(cell.index(), space).map(|value| vec![value]),
                false => known.members(cell, space),
            });
            members.unwrap_or_else(|| vec![*unknown])
        })
    }

    /// The terms that a word may be. One may be the unknown cell.
    fn spread(&mut self, word: Word) -> Vec<Word> {
        let (mut members, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![word]);
        while let Some(word) = pending.pop() {
            match word.tag() {
                _ if !seen.insert(word) => {}
                tag::CELL if word != self.unknown && word != self.below => {
                    pending.extend(self.outer(CellId::of(word)));
                    pending.extend(self.now.store.get(&CellId::of(word)).into_iter().flatten());
                }
                _ => members.push(word),
            }
        }
        members
    }

    /// The terms of a word that a message can show. It settles what the cells in a sequence hold.
    fn shown(&mut self, word: Word) -> Vec<Word> {
        let mut members = self.spread(word);
        members.retain(|member| member.tag() != tag::CELL);
        let heap = &self.space.heap;
        let elements: Vec<Word> = members.iter().flat_map(|member| heap.elements(*member)).collect();
        for element in elements.into_iter().filter(|element| element.tag() == tag::CELL) {
            let members = self.spread(element);
            self.now.store.insert(CellId::of(element), members);
        }
        members
    }

    /// A term with this tag and unknown parts, if it has no part that a rule must know.
    fn any(&mut self, own: Tag) -> Option<Word> {
        let table = self.space.heap.table;
        let part = |field: &Field| match table.sorts[field.sort].tags {
            _ if field.holds != Holds::Other || field.many => None,
            _ if field.class != Class::Inline => Some(self.unknown),
            [only] if table.base_sort(*only).is_some() => Some(Word::any(*only)),
            tags => tags.contains(&tag::ADDRESS).then(|| self.unknown.with_tag(tag::ADDRESS)),
        };
        match table.constructor(own) {
            _ if matches!(own, tag::FALSE | tag::TRUE) => Some(Word::boolean(own == tag::TRUE)),
            constructor => match constructor.role {
                Role::Base(_) => Some(Word::any(own)),
                Role::Data if constructor.fields.is_empty() => Some(Word::immediate(own)),
                Role::Data => {
                    let fields: Words = constructor.fields.iter().map(part).collect::<Option<_>>()?;
                    Some(self.space.make(own, &fields))
                }
                _ => None,
            },
        }
    }

    /// Goes on in each way that a switch on an unknown value may take.
    fn guess(&mut self, slot: Slot, activation: &Activation, next: u32) -> Option<()> {
        let Op::Switch { on, arms } = self.space.heap.table.code[next as usize] else { return None };
        (on == slot).then_some(())?;
        let mut taken = FxHashSet::default();
        for Arm { first, last, target, usage, .. } in arms {
            let values: Vec<Word> = match usage {
                Usage::Moves => taken.insert(target).then_some(self.unknown).into_iter().collect(),
                _ if usize::from(last - first) >= FEW_TAGS => return None,
                _ => (*first..=*last).map(|own| self.any(own)).collect::<Option<_>>()?,
            };
            values.into_iter().for_each(|value| self.go_on_with(value, slot, activation, *target));
        }
        Some(())
    }

    fn go_on_with(&mut self, value: Word, slot: Slot, activation: &Activation, next: u32) {
        let mut activation = activation.clone();
        activation.slots[usize::from(slot)] = value;
        self.now.gets_through |= !self.may_go_on();
        self.run(activation, next);
    }
}

impl Cells for Probe<'_> {
    fn members(&self, cell: CellId) -> Vec<Word> {
        let members = self.now.store.get(&cell).or(self.outer.get(&cell)).into_iter().flatten();
        members.copied().filter(|member| member.tag() != tag::CELL).collect()
    }
}

impl Memory for Probe<'_> {
    const BY_REFERENCE: bool = true;

    fn heap(&mut self) -> &mut Heap {
        &mut self.space.heap
    }

    fn clock(&mut self) -> &mut Clock {
        &mut self.space.clock
    }

    fn make(&mut self, tag: Tag, fields: &[Word]) -> Word {
        self.space.make(tag, fields)
    }

    fn allocate(&mut self, cell: CellId) -> Word {
        cell.word()
    }

    fn abstraction(&mut self, address: Word) -> CellId {
        CellId::of(address)
    }

    fn write(&mut self, address: Word, value: Word) {
        self.now.store.entry(CellId::of(address)).or_default().push(value);
    }

    fn keeps_in_place(&self, _: Word, _: bool, _: Holder, _: &Moment) -> bool {
        true
    }
}

impl Observer for Probe<'_> {
    fn fire(&mut self, _: &Moment) -> bool {
        self.may_go_on()
    }

    fn stop(&mut self, rule: u16, values: &[Word], at: &Moment) {
        let own = &self.space.heap.table.rules[usize::from(rule)];
        if matches!(own.kind, RuleKind::Error(_)) && own.error_role != ErrorRole::Raised {
            self.now.errors.push((rule, at.blamed(&self.space.clock), values.into()));
            self.now.is_settled = true;
        }
    }

    fn warn(&mut self, _: u16, _: &[Word], _: &Moment) {}

    fn fault(&mut self, _: Fault, _: &Moment) {}

    fn record(&mut self, _: u16, _: Word, _: &Moment) {}
}

impl AbstractWorld for Probe<'_> {
    fn abstract_heap(&mut self) -> &mut AbstractHeap {
        &mut self.space.heap
    }

    fn branch(&mut self, activation: Activation, next: u32) {
        self.run(activation, next);
    }

    fn answers(&mut self, query: MapQuery, map: Word, key: Word) -> Option<Words> {
        let (cell, key) = (CellId::of(map), self.space.heap.unwrap_literal(key));
        let known = self.known.as_mut().filter(|known| known.has_cell(cell));
        let is_foreign =
            known.is_some() || map.with_tag(tag::CELL) == self.unknown || self.first_store.contains_key(&cell);
        (is_foreign && matches!(query, MapQuery::Get | MapQuery::NextKey)).then_some(())?;
        let known = known.filter(|_| query == MapQuery::Get && !self.now.store.contains_key(&cell));
        Some(match known.map_or(Entry::Unknown, |known| known.entry(cell, key, &mut self.space)) {
            Entry::Value(value) => [value][..].into(),
            Entry::Missing => {
                self.now.missing_key = Some(key);
                [Word::NOTHING][..].into()
            }
            Entry::Unknown => [Word::NOTHING, self.unknown][..].into(),
        })
    }

    fn computed(&mut self, _: &[Word], _: &[Word]) {}

    fn note_read(&mut self, _: Word, _: Label) {}

    fn note_risky(&mut self, _: Word, _: Fault) {}
}

impl World for Probe<'_> {
    type Side = Abstract;

    fn force(&mut self, demand: Demand, slot: Slot, activation: &Activation, next: u32) -> Option<Word> {
        let cell = activation.get(slot);
        if demand == Demand::Arrive {
            return Some(cell);
        }
        let members = self.spread(cell);
        self.now.gets_through |= members.is_empty();
        for member in members {
            if member == self.below {
                (self.now.gets_through, self.now.has_returned) = (true, true);
            } else if member != self.unknown {
                self.go_on_with(member, slot, activation, next);
            } else if self.guess(slot, activation, next).is_none() {
                self.now.gets_through = true;
            }
        }
        self.now.is_settled = true;
        None
    }

    fn call(&mut self, function: Tag, arguments: &[Word], caller: &Activation, _: u32) -> Option<Word> {
        self.may_go_on().then_some(())?;
        if self.now.calls == self.spare_cells.len() {
            self.spare_cells.push(self.space.clock.register(caller.at.label, ORIGIN));
        }
        let results = self.spare_cells[self.now.calls];
        self.now.calls += 1;
        let activation = Activation::new(arguments, stamp(caller.at.label, caller.at.time), results.into());
        self.run(activation, self.space.heap.table.entry(function));
        self.now.is_settled = !self.now.store.contains_key(&results);
        (!self.now.is_settled).then(|| results.word())
    }

    fn tail_call(&mut self, _: Tag, _: &[Word], _: &Moment) -> bool {
        self.may_go_on()
    }

    fn give(&mut self, value: Word, at: &Moment) {
        self.now.store.entry(at.owner.into()).or_default().push(value);
        self.now.is_settled = true;
    }

    fn goto(&mut self, form: Tag, registers: &[Word], stamp: Word, _: &Moment) -> bool {
        let (heap, now) = (&self.space.heap, &mut self.now);
        let is_within =
            |(first, last): &(u32, u32)| heap.tree.is_library(Label(*last)) || now.first <= *first && *last <= now.last;
        let code =
            heap.table.constructor(form).fields.iter().zip(registers).filter(|(field, _)| field.holds == Holds::Syntax);
        // The expression itself comes again only through a call.
        let is_again = matches!(heap.layout(form).control, Control::Evaluates(own) if heap.label(registers[own]) == Some(Label(now.last)));
        now.is_settled =
            !is_again && code.filter_map(|(_, word)| heap.extent(*word)).all(|labels| labels.iter().all(is_within));
        now.waiting.push((form, registers.into(), stamp));
        false
    }
}
