//! Follows a timed run through an analysis.
//!
//! Every engine must have each rule, call, binding, result and error of the run. The paper's engines
//! must also have a path of states that abstract the run's, with each write in their stores. The refined
//! engine must have the value of each variable, and of each read of an address, where the run gets it.

use crate::run::Execution;
use crate::run::refined::Deed;
use crate::run::runner::Stop;
use crate::solve::space::{NOBODY, StateId, Subject};
use crate::step::clock::{CellId, Purpose};
use crate::step::execute::Reading;
use crate::store::heap::{AbstractHeap, Heap, RunHeap};
use crate::store::word::{Payload, Tag, Word, tag};
use crate::syntax::Label;
use crate::table::{Role, RuleKind};
use crate::{Analysis, Engine};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

const DEPTH: usize = 4;
/// After so many searches of one subject, all its members are kept. Those of all subjects may not fit in memory.
const SEARCHES: usize = 8;

/// As much of a value as reports tell apart: its constructor, and its code or, if an analysis can have it
/// exactly, its base value.
type Signature = (Tag, Word);

pub struct Coverage {
    analysis: Rc<Analysis>,
    fired: FxHashSet<(Label, u16)>,
    /// What has been found in the analysis so far.
    values: FxHashMap<Subject, Found>,
    successors: FxHashMap<(StateId, u16), Vec<StateId>>,
    /// The abstract states that stand for the current one.
    candidates: Vec<StateId>,
    /// The step and the expression at which the run met an assumption. From there on the analysis promises nothing.
    pub assumption: Option<(u64, Label)>,
}

/// Members of one subject.
#[derive(Default)]
struct Found {
    signatures: FxHashSet<Signature>,
    /// The elements of lattices among them.
    elements: Vec<Word>,
    searches: usize,
}

fn signature(heap: &Heap, word: Word) -> Signature {
    let word = heap.unwrap_literal(word);
    let detail = match heap.table.constructor(word.tag()).role {
        Role::Base(_) if matches!(word.payload(), Payload::Boxed(_)) => {
            heap.as_literal(word).unwrap_or(Word::any(word.tag()))
        }
        Role::Base(_) | Role::Syntax { .. } => word,
        _ => heap.kind(word).1,
    };
    (word.tag(), detail)
}

/// The signatures of the members that stand for a value of a run. One with no code is reported as any of its kind.
fn fitting(heap: &RunHeap, word: Word) -> [Signature; 3] {
    let own @ (tag, _) = signature(heap, heap.follow(word));
    [own, (tag, Word::any(tag)), (tag, Word::UNSET)]
}

impl Found {
    fn add(&mut self, own: &AbstractHeap, members: Vec<Word>, keeps: impl Fn(&Signature) -> bool) {
        self.signatures.extend(members.iter().map(|member| signature(own, *member)).filter(keeps));
        let is_element = |member: &Word| own.lattice(member.tag()).is_some() && member.payload() == Payload::Any;
        self.elements = members.into_iter().filter(is_element).collect();
    }

    fn covers(&self, own: &AbstractHeap, heap: &RunHeap, word: Word) -> bool {
        let base = heap.unwrap_literal(heap.follow(word));
        let mut elements = self.elements.iter().filter(|element| element.tag() == base.tag());
        fitting(heap, word).iter().any(|fitting| self.signatures.contains(fitting))
            || elements.any(|element| heap.boxed(base).is_some_and(|value| own.admits(*element, &value)))
    }
}

impl Coverage {
    pub fn new(analysis: Rc<Analysis>) -> Coverage {
        let space = analysis.space();
        let mut successors: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (from, rule, to) in space.transitions.iter().flatten().filter(|_| analysis.engine.has_paper_states()) {
            successors.entry((*from, *rule)).or_default().push(*to);
        }
        Coverage {
            fired: analysis.noted().fired.iter().collect(),
            values: FxHashMap::default(),
            successors,
            candidates: vec![NOBODY],
            assumption: None,
            analysis,
        }
    }

    /// Checks the step that the run has just taken, or how it ended.
    pub fn follow(&mut self, deeds: &[Deed], timed: &mut Execution) -> Result<(), String> {
        let assumptions = timed.runner.heap.table.assumptions;
        let assumed = deeds.iter().find_map(|deed| match deed {
            Deed::Recorded(fact, at, entry, _) if Some(*fact) == assumptions => {
                Some((timed.steps, entry.unwrap_or(*at)))
            }
            Deed::Overflowed(at) => Some((timed.steps, *at)),
            _ => None,
        });
        self.assumption = self.assumption.or(assumed);
        if self.assumption.is_some() {
            return Ok(());
        }
        deeds.iter().try_for_each(|deed| self.deed(*deed, timed))?;
        match &timed.runner.stop {
            Some((stop, _)) => self.stop(stop, timed),
            None if !self.analysis.engine.has_paper_states() => Ok(()),
            None => self.state(deeds, timed),
        }
    }

    fn value(
        &mut self,
        subject: Subject,
        heap: &RunHeap,
        word: Word,
        what: impl FnOnce() -> String,
    ) -> Result<(), String> {
        let is_admitted = self.is_admitted_in_brief(subject, heap, word);
        let (own, found) = (&self.analysis.space().heap, self.values.entry(subject).or_default());
        if is_admitted || found.covers(own, heap, word) {
            return Ok(());
        }
        found.searches += 1;
        let (keeps_all, fitting) = (found.searches >= SEARCHES, fitting(heap, word));
        found.add(own, self.analysis.words(subject), |member| keeps_all || fitting.contains(member));
        if found.covers(own, heap, word) {
            return Ok(());
        }
        Err(format!("the analysis misses {} as {}", heap.term(word).brief(), what()))
    }

    /// Whether a subject lists only the kinds of its values, and has that of this one.
    fn is_admitted_in_brief(&self, subject: Subject, heap: &RunHeap, word: Word) -> bool {
        let sieve = self.analysis.narrowed().filter(|own| own.is_alone).and_then(|own| own.sieves.get(&subject));
        sieve.is_some_and(|sieve| {
            sieve.is_abridged && sieve.admits(&self.analysis.space().heap, heap, heap.follow(word))
        })
    }

    fn deed(&mut self, deed: Deed, timed: &Execution) -> Result<(), String> {
        let heap = &timed.runner.heap;
        let tree = &heap.tree;
        match deed {
            Deed::Fired(rule, label) if !self.fired.contains(&(label, rule)) => Err(format!(
                "the analysis misses the rule `{}` at {}",
                tree.table.rules[usize::from(rule)].name,
                tree.position(label)
            )),
            Deed::Warned(rule, label) if !self.analysis.noted().stops.contains(&(rule, label)) => Err(format!(
                "the analysis misses the warning `{}` at {}",
                tree.table.rules[usize::from(rule)].name,
                tree.position(label)
            )),
            Deed::Quoted(rule, label, place, value) if self.analysis.narrowed().is_some() => {
                self.quoted(Subject::Quoted(rule, label, place), heap, value)
            }
            Deed::Fired(..) | Deed::Warned(..) | Deed::Quoted(..) | Deed::Overflowed(_) => Ok(()),
            Deed::Read { reading, at, value, .. } => self.read(reading, at, heap, value),
            Deed::Recorded(fact, label, entry, value) => {
                self.value(Subject::recorded(fact, label, entry), heap, value, || {
                    format!(
                        "one of the {} at {}",
                        tree.table.facts[usize::from(fact)],
                        tree.position(entry.unwrap_or(label))
                    )
                })
            }
            Deed::Wrote { cell, value, .. } => {
                match timed.refinement.as_ref().map(|refinement| refinement.clock.cells[cell.index()].purpose) {
                    Some(Purpose::Binding(binder)) => self.value(Subject::Binding(binder), heap, value, || {
                        let binder = &tree.binders[binder as usize];
                        format!("a value of `{}` at {}", binder.name, tree.position(binder.label))
                    }),
                    _ => Ok(()),
                }
            }
        }
    }

    fn read(&self, reading: Reading, at: Label, heap: &RunHeap, value: Word) -> Result<(), String> {
        let Some(narrowed) = self.analysis.narrowed().filter(|narrowed| narrowed.has_reads) else { return Ok(()) };
        let (subject, at, what) = match reading {
            Reading::Variable(variable) => {
                let at = heap.label(variable).unwrap_or(at);
                (Subject::Occurrence(at), at, "the value of the variable")
            }
            Reading::Operation(position) => (Subject::read(at, position), at, "what is read from an address"),
        };
        if narrowed.sieves.get(&subject).is_some_and(|sieve| sieve.admits(&self.analysis.space().heap, heap, value)) {
            return Ok(());
        }
        Err(format!("the analysis misses {} as {what} at {}", heap.term(value).brief(), heap.tree.position(at)))
    }

    /// The refined engine narrows what an error quotes, and in a sequence each element.
    fn quoted(&mut self, subject: Subject, heap: &RunHeap, value: Word) -> Result<(), String> {
        if value.tag() != tag::CONS {
            return self.value(subject, heap, value, || "what the error quotes".to_owned());
        }
        let members = self.analysis.flatten(self.analysis.words(subject));
        let (own, mut found) = (&self.analysis.space().heap, Found::default());
        found.add(own, members, |_| true);
        match heap.elements(value).find(|element| !found.covers(own, heap, *element)) {
            Some(missed) => {
                Err(format!("the analysis misses {} among what the error quotes", heap.term(missed).brief()))
            }
            None => Ok(()),
        }
    }

    fn stop(&mut self, stop: &Stop, timed: &Execution) -> Result<(), String> {
        let (facts, heap, label) = (self.analysis.noted(), &timed.runner.heap, timed.last_label());
        let missed = match stop {
            Stop::Fault(fault) if !facts.faults.contains(&(*fault, label)) => fault.message(heap),
            Stop::Rule(rule, _) if !facts.stops.contains(&(*rule, label)) => {
                format!("`{}`", heap.table.rules[usize::from(*rule)].name)
            }
            Stop::Rule(rule, values) if heap.table.rules[usize::from(*rule)].kind == RuleKind::Final => {
                return values
                    .iter()
                    .try_for_each(|value| self.value(Subject::Result, heap, *value, || "a result".to_owned()));
            }
            Stop::Rule(rule, values) if self.analysis.narrowed().is_some() => {
                let mut quoted = values.iter().zip(0..);
                return quoted
                    .try_for_each(|(value, place)| self.quoted(Subject::Quoted(*rule, label, place), heap, *value));
            }
            _ => return Ok(()),
        };
        Err(format!("the analysis misses the end of the run at {}: {missed}", heap.tree.position(label)))
    }

    fn state(&mut self, deeds: &[Deed], timed: &mut Execution) -> Result<(), String> {
        let (space, runner) = (self.analysis.space(), &timed.runner);
        let stamp = timed.refinement.as_ref().map(|refinement| refinement.stamp);
        let mut next: Vec<StateId> = self
            .candidates
            .iter()
            .filter_map(|from| self.successors.get(&(*from, runner.rule)))
            .flatten()
            .copied()
            .collect();
        next.sort_unstable();
        next.dedup();
        next.retain(|state| {
            let (term, order) =
                (space.states[state.index()], Order { analysis: &self.analysis, state: *state, run: &runner.heap });
            let (registers, own_stamp) = space.registers(term);
            let holds = |deed: &Deed| match *deed {
                // A collecting engine may drop a cell at once; if it was live, a later read fails.
                Deed::Wrote { cell, .. }
                    if self.analysis.engine == Engine::Collecting && self.analysis.members(*state, cell).is_empty() =>
                {
                    true
                }
                Deed::Wrote { cell, value, .. } => order.holds(cell, value, DEPTH),
                _ => true,
            };
            (term.tag(), Some(own_stamp)) == (runner.form, stamp)
                && order.all(registers, &runner.registers, DEPTH)
                && deeds.iter().all(holds)
        });
        self.candidates = next;
        if self.candidates.is_empty() {
            Err(format!("no state of the analysis abstracts {}", timed.state()))
        } else {
            Ok(())
        }
    }
}

/// The paper's `α(ς) ⊑ ς̂`, to a bounded depth.
struct Order<'a> {
    analysis: &'a Analysis,
    state: StateId,
    run: &'a RunHeap,
}

impl Order<'_> {
    fn holds(&self, cell: CellId, concrete: Word, depth: usize) -> bool {
        self.analysis.members(self.state, cell).into_iter().any(|member| self.covers(member, concrete, depth))
    }

    fn all(&self, abstracted: &[Word], concrete: &[Word], depth: usize) -> bool {
        abstracted.iter().zip(concrete).all(|(abstracted, concrete)| self.covers(*abstracted, *concrete, depth))
    }

    fn covers(&self, abstracted: Word, concrete: Word, depth: usize) -> bool {
        let heap = &self.analysis.space().heap;
        match (abstracted.tag(), concrete.tag()) {
            // The collector of the run has dropped this binding.
            (_, tag::UNSET) => true,
            (tag::CELL, tag::CELL) | (tag::ADDRESS, tag::ADDRESS | tag::ARRAY) => {
                CellId::of(abstracted) == self.run.abstraction(concrete)
            }
            _ if depth == 0 => true,
            (tag::CELL, _) => self.holds(CellId::of(abstracted), concrete, depth - 1),
            (tag::MANY, tag::NIL | tag::CONS) => self
                .run
                .elements(concrete)
                .take(DEPTH)
                .all(|element| self.holds(CellId::of(abstracted), element, depth - 1)),
            (own, theirs) if own != theirs => false,
            (tag::SET, _) => heap.set_members(abstracted) == self.run.set_members(concrete),
            (tag::RIB, _) => {
                heap.keys(abstracted) == self.run.keys(concrete)
                    && self.all(heap.rib_values(abstracted), self.run.rib_values(concrete), depth)
                    && self.covers(heap.field(abstracted, 1), self.run.field(concrete, 1), depth - 1)
            }
            (tag::RAW, _) => abstracted == concrete,
            _ if heap.is_static(abstracted) && abstracted == concrete => true,
            _ if heap.tree.label(abstracted).is_some() => false,
            _ if heap.table.base_sort(abstracted.tag()).is_some() => {
                abstracted.payload() == Payload::Any
                    && abstracted.tag() > tag::TRUE
                    && self.run.boxed(concrete).is_some_and(|value| heap.admits(abstracted, &value))
                    || self.run.as_literal(concrete) == Some(abstracted)
            }
            _ => self.all(heap.fields(abstracted), self.run.fields(concrete), depth - 1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trust::random::planted::Lambda;
    use crate::{Context, Limits, Stage};

    #[test]
    fn a_variable_with_many_values_is_searched_only_a_few_times() {
        const VALUES: usize = 100;
        let calls = "((lambda (d) ".repeat(VALUES) + "id" + &") (id (lambda (y) y)))".repeat(VALUES);
        let program = Lambda::parse(&format!("((lambda (id) {calls}) (lambda (x) x))")).unwrap();
        let mut coverage = Coverage::new(Rc::new(Lambda::analyze(&program, Context::Zero)));
        let mut timed = Execution::unstarted(&program.tree, Stage::Timed, Limits::default(), 0);
        timed.start();
        while !timed.is_over() {
            timed.refinement.as_mut().unwrap().deeds = Some(Vec::new());
            timed.step();
            let deeds = timed.refinement.as_mut().unwrap().deeds.take().unwrap();
            coverage.follow(&deeds, &mut timed).unwrap();
        }
        let busiest = coverage.values.values().max_by_key(|found| found.searches).unwrap();
        assert_eq!((busiest.searches, busiest.signatures.len()), (SEARCHES, VALUES));
    }
}
