//! The values of any expression, where each was made, and what it holds.

use super::captures::Captures;
use super::flow_graph::maker;
use super::returns::{Returns, has_returns, is_value, outermost};
use super::shown::{Overlay, overlaps};
use super::{Analysis, QueryError};
use crate::Value;
use crate::solve::provenance::code;
use crate::solve::space::Subject;
use crate::store::word::{Word, tag};
use crate::syntax::{Label, Span};
use crate::table::{Holds, Role};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::OnceCell;
use std::fmt;
use std::hash::{Hash, Hasher};

/// The abstract values of a complete analysis, to look into. [`Analysis::flows`] makes it.
///
/// Every answer covers every run, within what the analysis [assumes](Analysis::notes). A list is in a
/// fixed order, with no repeats.
pub struct Flows<'a> {
    /// The traced analysis, whose terms the values are.
    analysis: &'a Analysis,
    /// The one that was asked, which may have ruled some out.
    asked: &'a Analysis,
    overlay: Overlay<'a>,
    returns: Returns<'a>,
    /// For each piece of text, the expressions that have its value.
    expressions: FxHashMap<Span, Vec<Label>>,
    captures: Captures,
    makers: OnceCell<FxHashMap<Word, Vec<Span>>>,
    closures: OnceCell<FxHashMap<Label, Vec<Word>>>,
}

/// What an analysis has in place of many values of a run, such as all the pairs that one `cons` makes
/// in one context. Two are equal if they are the same; many that differ display alike.
#[derive(Clone, Copy)]
pub struct AbstractValue<'a> {
    flows: &'a Flows<'a>,
    word: Word,
}

/// A part of an [`AbstractValue`].
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Field<'a> {
    /// The metavariable that the table declares it with, or the name of a variable that a closure captures.
    pub name: &'a str,
    /// What it may hold. An address, an array or a sequence stands here for all that is in it.
    pub values: Vec<AbstractValue<'a>>,
}

impl Analysis {
    /// The abstract values, to look into. The first call analyzes the program once more, on the fast
    /// engine with the same contexts and limits, and logs how values move. What the refined engine has
    /// ruled out is left out of the results, the binders and the uses of variables.
    ///
    /// # Errors
    /// If a limit cuts that analysis short.
    pub fn flows(&self) -> Result<Flows<'_>, QueryError> {
        let asked = if self.narrowed().is_some() { self.with_reads() } else { self.traced() };
        let analysis = asked.traced();
        asked.limit().or(analysis.limit()).map_or(Ok(()), |limit| Err(QueryError::Incomplete(limit)))?;
        let mut expressions: FxHashMap<Span, Vec<Label>> = FxHashMap::default();
        for label in outermost(analysis.tree()) {
            expressions.entry(analysis.tree().node(label).span).or_default().push(label);
        }
        Ok(Flows {
            analysis,
            asked,
            overlay: Overlay::new(asked),
            returns: Returns::new(analysis),
            expressions,
            captures: Captures::default(),
            makers: OnceCell::new(),
            closures: OnceCell::new(),
        })
    }
}

impl fmt::Debug for Flows<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Flows").field("analysis", self.analysis).finish_non_exhaustive()
    }
}

impl Flows<'_> {
    /// What an expression may return, or what a binder may hold.
    ///
    /// # Errors
    /// If the span is that of neither, or if it is an expression and the table
    /// [has no returns](QueryError::NoReturns).
    pub fn values(&self, expression: Span) -> Result<Vec<AbstractValue<'_>>, QueryError> {
        self.analysis.expect_expression(expression)?;
        let (heap, tree) = (&self.analysis.space().heap, self.analysis.tree());
        if self.overlay.analysis.is_unreached(expression) {
            return Ok(Vec::new());
        }
        let mut words = Vec::new();
        for label in self.expressions.get(&expression).into_iter().flatten() {
            let word = tree.node(*label).word;
            match self.returns.of(*label).filter(|_| has_returns(tree.table)) {
                Some(returned) => words.extend(returned),
                None if word.tag() == tag::VAR => {
                    // Under dynamic scope, a use may mean any binder of its name.
                    let (own, name) = (heap.binder_of(word), tree.variable_name(word));
                    let is_free =
                        tree.table.dynamic_scope && tree.binders.get(own).is_none_or(|own| own.label != *label);
                    let binders = if is_free { 0..tree.binders.len() } else { own..own + 1 };
                    let binders = binders.filter(|binder| tree.binders[*binder].name == *name);
                    words.extend(binders.flat_map(|binder| self.analysis.held(Subject::Binding(binder as u32))));
                }
                None if !has_returns(tree.table) => return Err(QueryError::NoReturns),
                // It takes no step. A rule uses a constant as it stands, and puts a lambda in a closure.
                None => {
                    words.extend([heap.unwrap_literal(word)].into_iter().filter(|own| is_value(tree.table, own.tag())));
                    words.extend(self.closures.get_or_init(|| self.closures()).get(label).into_iter().flatten());
                }
            }
        }
        let binder = |label: &Label| {
            let word = Some(tree.node(*label).word).filter(|word| word.tag() == tag::VAR && tree.table.lexical)?;
            Some(Subject::Binding(heap.binder_of(word) as u32))
        };
        let binders = || self.expressions.get(&expression)?.iter().map(binder).collect();
        Ok(self.narrowed(self.opened(words), self.overlay.uses_at(expression).or_else(binders)))
    }

    /// What the program may return.
    pub fn results(&self) -> Vec<AbstractValue<'_>> {
        self.narrowed(self.opened(self.analysis.held(Subject::Result).to_vec()), Some(vec![Subject::Result]))
    }

    /// Those of some values that the refined engine has not ruled out for these subjects.
    fn narrowed<'a>(
        &self,
        mut values: Vec<AbstractValue<'a>>,
        subjects: Option<Vec<Subject>>,
    ) -> Vec<AbstractValue<'a>> {
        if let Some(subjects) = subjects.filter(|_| self.asked.narrowed().is_some()) {
            let plain: Vec<_> = values.iter().map(|value| value.describe()).collect();
            let shown = self.overlay.values(&subjects, plain.iter()).unwrap_or(plain);
            values.retain(|value| overlaps(&shown, &value.describe()));
        }
        values
    }

    /// These values, and all that can be reached from them through [fields](AbstractValue::fields).
    pub fn reachable<'a>(&'a self, from: impl IntoIterator<Item = AbstractValue<'a>>) -> Vec<AbstractValue<'a>> {
        let is_own = |value: &AbstractValue| std::ptr::eq(value.flows.analysis, self.analysis);
        let from = from.into_iter().inspect(|value| assert!(is_own(value), "{value} belongs to another analysis"));
        self.search(from.map(|value| value.word).collect(), |word| {
            self.parts(word).into_iter().flat_map(|(_, words)| words).collect()
        })
    }

    /// The values among some words, and inside the addresses and sequences among them.
    fn opened(&self, words: Vec<Word>) -> Vec<AbstractValue<'_>> {
        self.search(words, |_| Vec::new())
    }

    /// Likewise, and it goes on from each value to the words that `inside` gives.
    fn search(&self, mut pending: Vec<Word>, inside: impl Fn(Word) -> Vec<Word>) -> Vec<AbstractValue<'_>> {
        let (heap, mut seen, mut found) = (&self.analysis.space().heap, FxHashSet::default(), Vec::new());
        while let Some(word) = pending.pop() {
            let word = heap.unwrap_literal(word);
            match word.tag() {
                _ if !seen.insert(word) => {}
                tag::UNSET | tag::NIL => {}
                tag::CELL | tag::ADDRESS | tag::MANY | tag::CONS => pending.extend(self.analysis.contents(word)),
                _ => {
                    pending.extend(inside(word));
                    found.push(AbstractValue { flows: self, word });
                }
            }
        }
        found.sort_by_cached_key(|value| (value.describe(), value.word));
        found
    }

    /// The name of each field of a value, with its words. Code is no field, and an environment is one for each variable.
    fn parts(&self, value: Word) -> Vec<(&str, Vec<Word>)> {
        let heap = &self.analysis.space().heap;
        let constructor = heap.table.constructor(value.tag());
        if matches!(value.tag(), tag::RIB | tag::EMPTY_ENV) {
            return self.captures.of(self.analysis, value, &[]);
        } else if !matches!(constructor.role, Role::Data | Role::Frame | Role::Tuple) {
            return Vec::new();
        }
        let fields = || constructor.fields.iter().zip(heap.fields(value));
        let code: Vec<Word> =
            fields().filter(|(field, _)| field.holds == Holds::Syntax).map(|(_, word)| *word).collect();
        let parts = fields().flat_map(|(field, word)| match field.holds {
            Holds::Syntax => Vec::new(),
            Holds::Env if matches!(word.tag(), tag::RIB | tag::EMPTY_ENV) => {
                self.captures.of(self.analysis, *word, &code)
            }
            _ => vec![(field.name, vec![*word])],
        });
        parts.collect()
    }

    /// For each piece of code, the values that have it as theirs.
    fn closures(&self) -> FxHashMap<Label, Vec<Word>> {
        let (space, mut closures) = (self.analysis.space(), FxHashMap::<Label, Vec<Word>>::default());
        let table = space.heap.table;
        let code_fields: Vec<Option<usize>> = (0..)
            .zip(table.constructors)
            .map(|(own, constructor)| {
                let code = constructor.fields.iter().position(|field| field.holds == Holds::Syntax && !field.many);
                code.filter(|_| matches!(constructor.role, Role::Data | Role::Tuple) && is_value(table, own))
            })
            .collect();
        for term in space.interned() {
            let code = code_fields[usize::from(term.tag())].map(|index| space.heap.field(term, index));
            if let Some(label) = code.and_then(|code| space.heap.label(code)) {
                closures.entry(label).or_default().push(term);
            }
        }
        closures
    }

    fn makers(&self) -> FxHashMap<Word, Vec<Span>> {
        let (space, mut makers) = (self.analysis.space(), FxHashMap::<Word, Vec<Span>>::default());
        for step in space.provenance.iter().flat_map(|log| &log.moves).filter(|step| step.from.is_none()) {
            if let Some((word, label)) = step.only.zip(maker(&space.heap, step)) {
                makers.entry(space.heap.unwrap_literal(word)).or_default().push(space.heap.tree.node(label).span);
            }
        }
        makers
    }
}

impl<'a> AbstractValue<'a> {
    /// How reports show it.
    pub fn describe(self) -> Value {
        self.flows.analysis.describe(self.word).swap_remove(0)
    }

    /// The expressions that may make it: a closure's `lambda`, the call that allocates a pair, or each
    /// place that gives a number.
    pub fn made_at(self) -> Vec<Span> {
        let heap = &self.flows.analysis.space().heap;
        let own_code = self.describe().span.or_else(|| heap.term(code(heap, self.word)).span());
        let logged = || self.flows.makers.get_or_init(|| self.flows.makers()).get(&self.word).cloned();
        let mut spans = own_code.map(|span| vec![span]).or_else(logged).unwrap_or_default();
        spans.retain(|span| !span.is_empty());
        spans.sort_unstable();
        spans.dedup();
        spans
    }

    /// Its parts, in the table's order. Code is left out, and in place of an environment come the variables
    /// that the code uses from it.
    pub fn fields(self) -> Vec<Field<'a>> {
        let parts = self.flows.parts(self.word).into_iter();
        parts.map(|(name, words)| Field { name, values: self.flows.opened(words) }).collect()
    }
}

impl PartialEq for AbstractValue<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.word == other.word && std::ptr::eq(self.flows.analysis, other.flows.analysis)
    }
}

impl Eq for AbstractValue<'_> {}

impl Hash for AbstractValue<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.word.hash(hasher);
    }
}

impl fmt::Display for AbstractValue<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.describe().fmt(out)
    }
}

impl fmt::Debug for AbstractValue<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
