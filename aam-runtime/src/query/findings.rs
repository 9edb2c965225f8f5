//! What may go wrong in a program, and what never runs.

use super::Analysis;
use super::misspellings::Misspellings;
use crate::Limits;
use crate::solve::exits::Exit;
use crate::solve::space::Subject;
use crate::store::heap::{Fault, Heap};
use crate::store::text::{abridged, quoted};
use crate::store::word::{Tag, Word, tag};
use crate::syntax::{Label, Node, Position, Span};
use crate::table::{Control, ErrorRole, Role, Sort, Table};
use crate::view::{Term, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::fmt;

/// An error that the program may end with, or a warning that it may give.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// Where the expression at fault starts.
    pub at: Position,
    /// Its text.
    pub span: Span,
    /// The name of the rule, or `stuck` if no rule names this error.
    pub rule: &'static str,
    /// What goes wrong.
    pub message: String,
    /// Whether the expression can do anything but fail.
    pub certainty: Certainty,
    /// Whether there is good evidence that it is real. Every definite one is likely.
    pub is_likely: bool,
    /// A call from which it fails whenever it is reached.
    pub call: Option<Span>,
    /// The values that the message quotes.
    pub values: Vec<Value>,
    /// Whether a run goes on after it.
    pub is_warning: bool,
    pub(crate) role: ErrorRole,
}

/// How sure a [`Finding`] is. It displays as `definite` or `possible`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
pub enum Certainty {
    /// The expression fails, or else gives a warning if this is one, whenever it is reached and its operands return.
    Definite,
    /// The analysis cannot rule the error out.
    Possible,
}

impl fmt::Display for Certainty {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(if *self == Certainty::Definite { "definite" } else { "possible" })
    }
}

/// How grave a [`Finding`] is, the gravest first. It displays as `definite`, `possible` or `raised`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
#[non_exhaustive]
pub enum Severity {
    /// A mistake that is [certain](Certainty::Definite).
    Definite,
    /// A mistake that the analysis cannot rule out.
    Possible,
    /// An error that the program raises on purpose, however certain.
    Raised,
}

impl Severity {
    pub(crate) fn name(self) -> &'static str {
        ["definite", "possible", "raised"][self as usize]
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl Finding {
    /// The kind that reports list it under.
    pub fn severity(&self) -> Severity {
        match self.certainty {
            _ if self.role == ErrorRole::Raised => Severity::Raised,
            Certainty::Definite => Severity::Definite,
            Certainty::Possible => Severity::Possible,
        }
    }
}

impl Analysis {
    /// The errors and warnings that the program may give: one for each expression and way to fail. If the
    /// analysis is incomplete or assumes anything, none is definite.
    pub fn findings(&self) -> Vec<Finding> {
        let (heap, facts) = (&self.space().heap, self.noted());
        let (tree, rules) = (&heap.tree, heap.table.rules);
        // One piece of text may stand for several expressions.
        let mut named: BTreeMap<(Span, u16), Vec<Label>> = BTreeMap::new();
        for (rule, label) in &facts.stops {
            if rules[usize::from(*rule)].message().is_some() {
                named.entry((tree.node(*label).span, *rule)).or_default().push(*label);
            }
        }
        if named.is_empty() && facts.faults.is_empty() {
            return Vec::new();
        }
        let is_certain = self.assumptions().is_empty();
        let dead_ends = [Exit::None, Exit::Warned].map(|best| {
            let is_wanted = best == Exit::None || rules.iter().any(|rule| rule.warning.is_some());
            if self.is_complete() && is_wanted { self.dead_ends(best) } else { Default::default() }
        });
        let dooms = self.narrowed().into_iter().flat_map(|narrowed| narrowed.dooms.iter().rev());
        let written = |call: Label| Some(tree.node(call).span).filter(|span| !span.is_empty());
        let dooms: FxHashMap<Span, Option<Span>> =
            dooms.map(|doom| (tree.node(doom.at).span, doom.call.and_then(written))).collect();
        let finding = |span: Span, rule, role, is_warning: bool, message, values| {
            let is_dead_end = dead_ends[usize::from(is_warning)].contains(&span);
            let doom = dooms.get(&span).filter(|_| !is_dead_end && !is_warning);
            let certainty = if is_dead_end && is_certain { Certainty::Definite } else { Certainty::Possible };
            Finding {
                at: tree.source.position(span),
                span,
                rule,
                message: abridged(message),
                certainty,
                is_likely: is_dead_end || doom.is_some(),
                call: doom.copied().flatten(),
                values,
                is_warning,
                role,
            }
        };
        let misspellings = Misspellings::new(self);
        let named = named.into_iter().take_while(|_| Limits::poll().is_ok()).filter_map(|((span, index), labels)| {
            let rule = &rules[usize::from(index)];
            let pieces = rule.message()?;
            let words = |place| labels.iter().flat_map(move |at| self.words(Subject::Quoted(index, *at, place)));
            let places = 0..pieces.len() as u8 - 1;
            let quoted =
                places.clone().map(|place| self.quotation(words(place).collect(), labels[0])).chain([String::new()]);
            let mut message: String =
                pieces.iter().zip(quoted).map(|(piece, value)| crate::table::phrase(piece, || value)).collect();
            if rule.error_role != ErrorRole::Raised
                && let Some(misspelling) = misspellings.within(labels[0])
            {
                message += &format!("; {misspelling}");
            }
            let mut values = self.values(places.flat_map(words));
            values.retain(|value| !value.is_message());
            Some(finding(span, rule.name, rule.error_role, rule.warning.is_some(), message, values))
        });
        let unnamed = (facts.faults.iter()).map(|(fault, label)| {
            finding(tree.node(*label).span, Fault::RULE, ErrorRole::Ordinary, false, fault.message(heap), Vec::new())
        });
        let mut findings: Vec<Finding> = named.chain(unnamed).collect();
        findings.retain(|finding| !(tree.source.is_open() && finding.span.is_empty()));
        findings.sort_by(|a, b| (a.span, a.rule, &a.message).cmp(&(b.span, b.rule, &b.message)));
        findings.dedup();
        findings
    }

    /// What a message says in place of a value. A sequence is told element by element.
    fn quotation(&self, words: Vec<Word>, at: Label) -> String {
        let heap = &self.space().heap;
        let told = |words: Vec<Word>| {
            let (mut worded, mut others) = (Vec::new(), self.spread(words));
            let term = |word: Word| Term::new(heap, Some(self.store()), word);
            others.retain(|word| term(*word).worded(heap.tree.node(at).word).map(|text| worded.push(text)).is_none());
            worded.sort_unstable();
            either(worded.into_iter().chain(self.values(others).iter().map(Value::to_string)))
        };
        if !words.iter().all(|word| matches!(word.tag(), tag::NIL | tag::CONS)) {
            return told(words);
        }
        let column = |index| words.iter().filter_map(|word| heap.elements(*word).nth(index)).collect::<Vec<Word>>();
        let columns = (0..).map(column).take_while(|column| !column.is_empty());
        let mut told: Vec<String> = columns.map(told).collect();
        told.extend(
            words.iter().flat_map(|word| heap.links(*word)).any(|end| end.tag() == tag::MANY).then(|| "…".into()),
        );
        if told.is_empty() { "nothing".to_owned() } else { told.join(", ") }
    }

    /// The largest expressions that no run evaluates, apart from values, which take no step. If the
    /// analysis is incomplete, there are none.
    pub fn unreached(&self) -> Vec<Span> {
        let (heap, facts) = (&self.space().heap, self.noted());
        let (tree, table) = (&heap.tree, heap.table);
        let mut reached: Vec<Span> = facts.fired.iter().map(|(label, _)| tree.node(*label).span).collect();
        reached.retain(|span| !span.is_empty());
        reached.sort_unstable();
        let is_evaluated = evaluated_sorts(table);
        // A macro or sugar may use one text both as an operand and as an expression that is not reached.
        let operands = facts.fired.iter().flat_map(|(label, _)| operands(heap, &is_evaluated, *label));
        let operands: FxHashSet<Span> = operands.map(|own| tree.node(own).span).collect();
        // Spans nest, so one that starts inside another lies inside it.
        let holds_reached = |span: Span| {
            let inside = &reached[reached.partition_point(|other| other.start < span.start)..];
            inside.iter().take_while(|other| other.start < span.end).any(|other| other.end <= span.end)
        };
        let mut rule_counts = FxHashMap::default();
        let mut dead = Vec::new();
        let roots = tree.modules.values().copied().chain([tree.root]).filter(|_| self.is_complete());
        let mut pending: Vec<(Word, bool)> = roots.map(|root| (root, false)).collect();
        while let Some((word, is_expression)) = pending.pop() {
            if word.tag() == tag::CONS {
                pending.extend(heap.elements(word).map(|element| (element, is_expression)));
            }
            let Some(&Node { span, implied, .. }) = tree.label(word).map(|label| tree.node(label)) else { continue };
            let rules = *rule_counts.entry(word.tag()).or_insert_with(|| table.steps_for(word.tag()).len());
            if is_expression
                && rules > 0
                && !implied
                && !span.is_empty()
                && !holds_reached(span)
                && !operands.contains(&span)
            {
                dead.push(span);
            } else {
                let fields = table.constructor(word.tag()).fields.iter().zip(heap.fields(word));
                // Where rules tell the shapes of a form apart, one may use a variable without a step for it.
                let fields = fields.filter(|(_, part)| rules < 2 || part.tag() != tag::VAR);
                // Text syntax has such literals too, as the key of `t.name`.
                let is_literal = |part: &Word| matches!(table.constructor(part.tag()).role, Role::Literal(_));
                let fields = fields.filter(|(_, part)| table.text.is_none() || !is_literal(part));
                pending.extend(fields.map(|(field, part)| (*part, is_evaluated[field.sort])));
            }
        }
        dead.sort_unstable_by_key(|span| (span.start, std::cmp::Reverse(span.end)));
        dead.dedup_by(|later, earlier| later.end <= earlier.end);
        dead
    }
}

/// For each sort, whether it has every expression that some state evaluates.
pub(crate) fn evaluated_sorts(table: &Table) -> Vec<bool> {
    let evaluated = table.state_forms().filter_map(|(form, control)| match control {
        Control::Evaluates(register) => Some(table.constructor(form).fields[register].sort),
        _ => None,
    });
    let evaluated: Vec<&[Tag]> = evaluated.map(|sort| table.sorts[sort].tags).collect();
    let is_evaluated = |sort: &Sort| evaluated.iter().any(|tags| tags.iter().all(|tag| sort.tags.contains(tag)));
    table.sorts.iter().map(is_evaluated).collect()
}

/// The parts of a form that are of no [evaluated sort](evaluated_sorts). Its rules use those with no step for them.
pub(crate) fn operands(heap: &Heap, is_evaluated: &[bool], form: Label) -> impl Iterator<Item = Label> {
    let word = heap.tree.node(form).word;
    let is_compound = matches!(heap.table.constructor(word.tag()).role, Role::Syntax { .. });
    let fields = is_compound.then(|| heap.table.constructor(word.tag()).fields.iter().zip(heap.fields(word)));
    let parts = fields.into_iter().flatten().filter(|(field, _)| !is_evaluated[field.sort]);
    parts.flat_map(|(_, part)| heap.elements(*part).chain([*part])).filter_map(|part| heap.tree.label(part))
}

fn either(texts: impl Iterator<Item = String>) -> String {
    const SHOWN: usize = 3;
    let mut shown = Vec::new();
    for text in texts.filter(|text| !text.is_empty()).map(|text| quoted(&text)) {
        if !shown.contains(&text) {
            if shown.len() == SHOWN {
                return shown.join(" or ") + " or others";
            }
            shown.push(text);
        }
    }
    // A table may word a value so that it starts with a space.
    shown.join(" or ").replace(" or  ", " or ")
}
