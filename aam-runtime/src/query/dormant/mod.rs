//! Mistakes in code that no run reaches.
//!
//! Each expression there is [probed](probe) by itself: the table's rules run on it, with its variables unknown apart
//! from [the program's definitions](known). If every path then ends in an error at one place, that is a finding.

mod known;
mod probe;

use super::messages::{Memo, Messages};
use super::misspellings::Misspellings;
use super::returns::outermost;
use super::{Analysis, FindingKind};
use crate::store::word::Word;
use crate::syntax::{Label, Span, Tree};
use crate::table::ErrorRole;
use crate::view::Term;
use crate::{Certainty, Finding, Limits, Value};
use known::Known;
use probe::{Failure, Probe};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::rc::Rc;

impl Analysis {
    /// What is wrong in the [unreached](Self::unreached) code whatever its variables hold: an unbound name, a wrong
    /// number of arguments, an operand that can never do. This finds only some such mistakes, so an empty list is no guarantee.
    pub fn dormant_findings(&self) -> Vec<Finding> {
        let tree = self.tree();
        if self.unreached_spans().is_empty() {
            return Vec::new();
        }
        let is_dormant = |span: Span| !span.is_empty() && self.is_unreached(span);
        let labels: Vec<Label> = labels(tree).filter(|label| is_dormant(tree.node(*label).span)).collect();
        let known = (!self.is_alone()).then(|| Known::new(self, &labels));
        let mut findings = findings(tree, &labels, known, &Misspellings::new(self));
        findings.retain(|finding| is_dormant(finding.span));
        findings
    }
}

/// The names that are defined nowhere, for a table that leaves those to an error rule. This needs no analysis.
pub fn unbound_names(tree: &Rc<Tree>) -> Vec<Finding> {
    if tree.table.rules.iter().all(|rule| rule.error_role != ErrorRole::Unbound) {
        return Vec::new();
    }
    let mut findings = findings(tree, &labels(tree).collect::<Vec<_>>(), None, &Misspellings::of_names(tree));
    findings.retain(|finding| finding.role == ErrorRole::Unbound);
    findings
}

fn labels(tree: &Tree) -> impl Iterator<Item = Label> {
    (0..tree.nodes.len() as u32).map(Label).filter(|label| !tree.is_library(*label))
}

fn findings(tree: &Rc<Tree>, labels: &[Label], known: Option<Known>, misspellings: &Misspellings) -> Vec<Finding> {
    let (mut probe, memo) = (Probe::new(tree, known), Memo::default());
    let outermost: FxHashSet<Label> = outermost(tree).into_iter().collect();
    let (mut found, mut sound) = (BTreeMap::<Span, Finding>::new(), FxHashSet::default());
    for label in labels.iter().take_while(|_| Limits::poll().is_ok()) {
        // What a reader adds to a form may lie under a test that the reader has added too.
        let node = tree.node(*label);
        if node.implied && !outermost.contains(label) {
            continue;
        }
        let Some(Failure { rule, at, quoted, missing_key }) = probe.failure(*label) else {
            // A macro may use one text in several ways.
            sound.extend((outermost.contains(label) && !node.implied && probe.has_returned()).then_some(node.span));
            continue;
        };
        let (heap, rule, span) = (probe.heap(), &tree.table.rules[usize::from(rule)], tree.node(at).span);
        if found.contains_key(&span) || rule.error_role == ErrorRole::Unbound && !outermost.contains(&at) {
            continue;
        }
        let values = |words: Vec<Word>| {
            let mut values: Vec<Value> =
                words.iter().flat_map(|word| Term::new(heap, Some(&probe), *word).values()).collect();
            values.sort_unstable();
            values.dedup();
            values.into()
        };
        let mut told = Messages { heap, cells: &probe, values: &values, memo: &memo }.tell(rule, quoted, at);
        match rule.error_role {
            ErrorRole::Unbound => told.message.extend(misspellings.of_name(span)),
            // An error that blames no value is about the surroundings, which a caller may change.
            _ if told.at_fault.is_empty() => continue,
            _ => told.message.extend(missing_key.and_then(|key| misspellings.of_key(heap, key))),
        }
        let finding = Finding::new(&tree.source, span, Some(rule), told);
        let apart = Some(FindingKind::Dormant);
        found.insert(span, Finding { certainty: Certainty::Definite, is_likely: true, apart, ..finding });
    }
    found.into_values().filter(|finding| !finding.span.is_empty() && !sound.contains(&finding.span)).collect()
}
