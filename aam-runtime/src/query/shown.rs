//! The values that a report shows, laid over the flow graph.
//!
//! Only the fast engine logs how values move, and another engine may have ruled some of them out. So a
//! question is answered with that engine's values, and each borrows the path of the value that covers it.

use super::topics::Topic;
use super::value_sets::ValueSets;
use crate::solve::provenance::Target;
use crate::solve::space::Subject;
use crate::store::word::tag;
use crate::syntax::{Label, Span};
use crate::{Analysis, Value};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The values of one topic.
#[derive(Clone)]
pub struct Shown {
    pub set: usize,
    /// Those that the flow graph does not have, such as `0`, each with the one that it has for it: any number.
    pub stand_ins: Rc<[(usize, usize)]>,
    /// The values of the flow graph that cover any of them.
    pub traced: usize,
}

pub struct Overlay<'a> {
    pub analysis: &'a Analysis,
    /// The uses of variables in each piece of text, if the analysis knows the values of each use.
    uses: FxHashMap<Span, Vec<Label>>,

    /// By a set of the flow graph, and the addresses of the sieves that pick from it.
    known: FxHashMap<(usize, Vec<usize>), Shown>,
}

impl Shown {
    pub fn whole(set: usize) -> Shown {
        Shown { set, stand_ins: Rc::default(), traced: set }
    }
}

impl<'a> Overlay<'a> {
    pub fn new(analysis: &'a Analysis) -> Overlay<'a> {
        let (tree, mut uses) = (analysis.tree(), FxHashMap::<Span, Vec<Label>>::default());
        let subjects = analysis.narrowed().into_iter().flat_map(|narrowed| narrowed.sieves.keys());
        for subject in subjects.filter(|_| tree.table.lexical) {
            if let Subject::Occurrence(label) = *subject
                && tree.node(label).word.tag() == tag::VAR
                // A variable that a reader has added shares its text with an expression, and has no values of its own.
                && tree.binder_of(tree.node(label).word).is_some_and(|binder| !tree.node(binder.label).implied)
            {
                uses.entry(tree.node(label).span).or_default().push(label);
            }
        }

        Overlay { analysis, uses, known: FxHashMap::default() }
    }

    /// What the analysis calls the values of a topic, if it has its own.
    pub fn subjects(&self, span: Span, topic: Topic, targets: &[Target]) -> Option<Vec<Subject>> {
        let fact = |target: &Target| if let Target::Fact(subject) = target { Some(*subject) } else { None };
        let of_use = matches!(topic, Topic::Binding | Topic::Returned).then(|| self.uses_at(span)).flatten();
        let is_dead = || topic == Topic::Returned && self.analysis.is_unreached(span);
        of_use.or_else(|| targets.iter().map(fact).collect()).or_else(|| is_dead().then(Vec::new))
    }

    pub fn uses_at(&self, span: Span) -> Option<Vec<Subject>> {
        Some(self.uses.get(&span)?.iter().copied().map(Subject::Occurrence).collect())
    }

    /// The values of some subjects, unless they are uses of a variable that do not return what it holds, as
    /// when that is a thunk. `plain` is what the flow graph has for them.
    pub fn values<'v>(&self, subjects: &[Subject], mut plain: impl Iterator<Item = &'v Value>) -> Option<Vec<Value>> {
        let analysis = self.analysis;
        if subjects.iter().any(|subject| matches!(subject, Subject::Occurrence(_))) {
            let held = analysis.values(subjects.iter().flat_map(|subject| analysis.unsifted(*subject)));
            plain.all(|value| overlaps(&held, value)).then_some(())?;
        }
        Some(analysis.values_of(subjects.to_vec()))
    }

    /// The values of some subjects, which the flow graph has as the set `plain`.
    pub fn shown(&mut self, subjects: &[Subject], plain: usize, sets: &mut ValueSets) -> Shown {
        // Many variables share a sieve, and a set can be large. What an error quotes has no like.
        let sieve = |subject: &Subject| {
            let sieves = &self.analysis.narrowed().filter(|_| !matches!(subject, Subject::Quoted(..)))?.sieves;
            Some(sieves.get(subject).map_or(0, |sieve| Rc::as_ptr(sieve).addr()))
        };
        let key = subjects.iter().map(sieve).collect::<Option<Vec<usize>>>().map(|sieves| (plain, sieves));
        if let Some(shown) = key.as_ref().and_then(|key| self.known.get(key)) {
            return shown.clone();
        }
        let values = self.values(subjects, sets.sets[plain].iter().map(|number| &sets.values[number].0));
        let shown = values.map_or(Shown::whole(plain), |values| lay(values, plain, sets));
        self.known.extend(key.map(|key| (key, shown.clone())));
        shown
    }
}

fn lay(values: Vec<Value>, plain: usize, sets: &mut ValueSets) -> Shown {
    let covers = |number: &usize| overlaps(&values, &sets.values[*number].0);
    let traced: Vec<usize> = sets.sets[plain].iter().filter(covers).collect();
    let value = |number: &usize| &sets.values[*number].0;
    let (mut shown, others): (Vec<usize>, Vec<usize>) =
        traced.iter().partition(|number| values.binary_search(value(number)).is_ok());
    let mut present: Vec<&Value> = shown.iter().map(value).collect();
    present.sort_unstable();
    let of_kind: FxHashMap<&str, usize> = others.iter().map(|number| (value(number).kind, *number)).collect();
    let missing: Vec<Value> = values.iter().filter(|own| present.binary_search(own).is_err()).cloned().collect();
    let mut stand_ins = Vec::new();
    for value in missing {
        let (stand_in, number) = (of_kind.get(value.kind).copied(), sets.value(value));
        stand_ins.extend(stand_in.map(|stand_in| (number, stand_in)));
        shown.push(number);
    }
    let [set, traced] = [shown, traced].map(|numbers| sets.number(numbers.into_iter().collect()));
    Shown { set, stand_ins: stand_ins.into(), traced }
}

/// "Any number" is not gone while some number stays, nor the other way round. The values are in
/// order, so a vague one is the first of its kind.
pub fn overlaps(values: &[Value], value: &Value) -> bool {
    let first_of_kind = values.get(values.partition_point(|own| own.kind < value.kind));
    values.binary_search(value).is_ok()
        || first_of_kind.is_some_and(|own| own.kind == value.kind && (own.is_vague() || value.is_vague()))
}
