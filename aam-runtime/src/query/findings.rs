//! What may go wrong in a program, and what never runs.

use super::Analysis;
use super::messages::Told;
use super::misspellings::Misspellings;
use crate::Limits;
use crate::solve::exits::Exit;

use crate::store::heap::{Fault, Heap};
use crate::store::text::abridged;
use crate::store::word::{Tag, Word, tag};
use crate::syntax::{Label, Node, Position, Source, Span};
use crate::table::{Control, ErrorRole, Role, Rule, Sort, Table, ValueRole};
use crate::view::Value;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::fmt;

/// A tangled program may have every finding at every place. Their messages and values would take gigabytes.
pub(super) const MOST_TOLD: usize = 10_000;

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
    pub(crate) call_at: Option<Position>,
    /// The values that the message quotes.
    pub values: Vec<Value>,
    /// Whether a run goes on after it.
    pub is_warning: bool,
    pub(crate) role: ErrorRole,
    /// Those of its values that do more than name the operation.
    pub(crate) at_fault: std::sync::Arc<[Value]>,
    /// Its kind, if it is about nothing that a run can do.
    pub(crate) apart: Option<FindingKind>,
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

/// What reports list a [`Finding`] under, in their order. It displays as its name in lower case.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
#[non_exhaustive]
pub enum FindingKind {
    /// A mistake that is [certain](Certainty::Definite).
    Definite,
    /// A mistake for which there is [good evidence](Finding::is_likely).
    Likely,
    /// A mistake in [code that no run reaches](Analysis::dormant_findings).
    Dormant,
    /// A comment that allows a finding which is not there. Only reports have these.
    Needless,
    /// A mistake that the analysis cannot rule out.
    Possible,
    /// An error that the program raises on purpose, however certain.
    Raised,
}

impl FindingKind {
    pub(crate) fn name(self) -> &'static str {
        ["definite", "likely", "dormant", "needless", "possible", "raised"][self as usize]
    }
}

impl fmt::Display for FindingKind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl Finding {
    /// A possible finding with no evidence for it. Without a rule it is a fault.
    pub(crate) fn new(source: &Source, span: Span, rule: Option<&Rule>, told: Told) -> Finding {
        Finding {
            at: source.position(span),
            span,
            rule: rule.map_or(Fault::RULE, |rule| rule.name),
            message: abridged(told.message),
            certainty: Certainty::Possible,
            is_likely: false,
            call: None,
            call_at: None,
            values: told.values,
            is_warning: rule.is_some_and(|rule| rule.warning.is_some()),
            role: rule.map_or(ErrorRole::Ordinary, |rule| rule.error_role),
            at_fault: told.at_fault,
            apart: None,
        }
    }

    /// No operation has a use for a value that the table calls unspecified. Among others it says little, since it then
    /// mostly comes from a merge.
    fn fails_on_useless_values(&self) -> bool {
        !self.at_fault.is_empty() && self.at_fault.iter().all(|value| value.role == ValueRole::Unspecified)
    }

    /// Whether it is a likely mistake that a run may reach.
    pub(crate) fn is_likely_mistake(&self) -> bool {
        self.kind() <= FindingKind::Likely
    }

    /// The kind that reports list it under.
    pub fn kind(&self) -> FindingKind {
        match self.certainty {
            _ if let Some(kind) = self.apart => kind,
            _ if self.role == ErrorRole::Raised => FindingKind::Raised,
            Certainty::Definite => FindingKind::Definite,
            Certainty::Possible if self.is_likely => FindingKind::Likely,
            Certainty::Possible => FindingKind::Possible,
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
        let finding = |span: Span, rule: Option<&Rule>, told: Told| {
            let mut finding = Finding::new(&tree.source, span, rule, told);
            let is_dead_end = dead_ends[usize::from(finding.is_warning)].contains(&span);
            let doom = dooms.get(&span).filter(|_| !is_dead_end && !finding.is_warning);
            if is_dead_end && is_certain {
                finding.certainty = Certainty::Definite;
            }
            finding.is_likely = is_dead_end || doom.is_some() || finding.fails_on_useless_values();
            let call = doom.copied().flatten();
            Finding { call, call_at: call.map(|call| tree.source.position(call)), ..finding }
        };
        let misspellings = Misspellings::new(self);
        let most_told = if self.has_brief_findings() { MOST_TOLD } else { usize::MAX };
        let named = named.into_iter().zip(0..).take_while(|_| Limits::poll().is_ok()).map(
            |(((span, index), labels), number)| {
                let rule = &rules[usize::from(index)];
                let brief =
                    (number >= most_told).then(|| finding(span, Some(rule), Told::plain(rule.name.replace('_', " "))));
                if let Some(brief) = brief.filter(|brief| !brief.is_likely) {
                    return brief;
                }
                let mut told = self.tell(index, &labels);
                told.message.extend(match rule.error_role {
                    ErrorRole::Raised => None,
                    ErrorRole::Unbound => misspellings.of_name(span),
                    ErrorRole::Ordinary => misspellings.within(heap, labels[0]),
                });
                finding(span, Some(rule), told)
            },
        );
        let unnamed = facts.faults.iter().map(|(fault, label)| {
            let (span, mut message) = (tree.node(*label).span, fault.message(heap));
            message.extend(matches!(fault, Fault::Unbound(_)).then(|| misspellings.of_name(span)).flatten());
            finding(span, None, Told::plain(message))
        });
        let mut findings: Vec<Finding> = named.chain(unnamed).collect();
        findings.retain(|finding| !(tree.source.is_open() && finding.span.is_empty()));
        findings.sort_by(|a, b| (a.span, a.rule, &a.message).cmp(&(b.span, b.rule, &b.message)));
        findings.dedup();
        findings
    }

    pub(super) fn has_brief_findings(&self) -> bool {
        self.is_alone() && self.noted().stops.len() > MOST_TOLD
    }

    /// The largest expressions that no run evaluates, apart from values, which take no step. If the
    /// analysis is incomplete, there are none.
    pub fn unreached(&self) -> Vec<Span> {
        self.unreached_spans().to_vec()
    }

    /// In order.
    pub(crate) fn unreached_spans(&self) -> &[Span] {
        self.unreached.get_or_init(|| self.find_unreached())
    }

    pub(crate) fn is_unreached(&self, span: Span) -> bool {
        let all = self.unreached_spans();
        let before = &all[..all.partition_point(|own| own.start <= span.start)];
        before.last().is_some_and(|own| own.holds(span))
    }

    fn find_unreached(&self) -> Vec<Span> {
        let (heap, facts) = (&self.space().heap, self.noted());
        let (tree, table) = (&heap.tree, heap.table);
        let mut reached: Vec<Span> = facts.fired.iter().map(|(label, _)| tree.node(label).span).collect();
        reached.retain(|span| !span.is_empty());
        reached.dedup();
        reached.sort_unstable();
        let is_evaluated = evaluated_sorts(table);
        // A macro or sugar may use one text both as an operand and as an expression that is not reached.
        let operands = facts.fired.iter().flat_map(|(label, _)| operands(heap, &is_evaluated, label));
        let mut operands: Vec<Span> = operands.map(|own| tree.node(own).span).collect();
        operands.sort_unstable();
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
                && operands.binary_search(&span).is_err()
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
