//! Which pieces of a program's text may be done, by returning or by handing their continuation on.
//! An error in any other piece is definite.
//!
//! One piece of text may stand for many expressions. It is done only when one that is in its tail
//! position is.

use crate::syntax::{Label, Span, Tree};
use crate::table::RuleKind;
use rustc_hash::FxHashSet;

pub struct Exits {
    /// For each rule, whether its expression may be done after it.
    finishing: Vec<bool>,
    /// For each rule, whether it takes up a statement of a block. No state was entered for that statement.
    takes_statement: Vec<bool>,
    /// For each label, whether it is evaluated on behalf of other text.
    is_entered: Vec<bool>,
    is_left: Vec<bool>,
    /// An expression, and one with the same text that it evaluates in tail position.
    tails: FxHashSet<(Label, Label)>,
}

impl Exits {
    /// `None` for a table that expects no errors, which then pays nothing.
    pub fn new(tree: &Tree) -> Option<Exits> {
        let table = tree.table;
        let may_fail = table.dynamic_scope || table.rules.iter().any(|rule| matches!(rule.kind, RuleKind::Error(_)));
        may_fail.then(|| Exits {
            finishing: table.finishing_rules(),
            takes_statement: table.statement_rules(),
            is_entered: vec![false; tree.nodes.len()],
            is_left: vec![false; tree.nodes.len()],
            tails: FxHashSet::default(),
        })
    }

    /// A rule at `at` has come to a state, which may evaluate the expression `next`.
    pub fn note_step(&mut self, tree: &Tree, at: Label, rule: u16, next: Option<Label>) {
        self.note_rule(at, rule);
        let is_start = rule == 0;
        let inner = next.filter(|next| !is_start && tree.node(*next).span == tree.node(at).span);
        if let (Some(next), None) = (next, inner) {
            self.is_entered[next.0 as usize] = true;
        }
        match inner {
            _ if !self.finishing[usize::from(rule)] => {}
            Some(inner) => drop(self.tails.insert((at, inner))),
            None => self.note_end(at),
        }
    }

    pub fn note_rule(&mut self, at: Label, rule: u16) {
        if self.takes_statement[usize::from(rule)] {
            self.is_entered[at.0 as usize] = true;
        }
    }

    pub fn is_entered(&self, at: Label) -> bool {
        self.is_entered[at.0 as usize]
    }

    pub fn note_end(&mut self, at: Label) {
        self.is_left[at.0 as usize] = true;
    }

    /// The spans that are evaluated, and never done.
    pub fn dead_ends(&self, tree: &Tree) -> FxHashSet<Span> {
        let mut tails: Vec<(Label, Label)> = self.tails.iter().copied().collect();
        tails.sort_unstable();
        let mut is_seen = self.is_entered.clone();
        let mut pending: Vec<Label> = (0..).zip(&is_seen).filter(|(_, seen)| **seen).map(|(at, _)| Label(at)).collect();
        let mut spans: FxHashSet<Span> = pending.iter().map(|label| tree.node(*label).span).collect();
        while let Some(label) = pending.pop() {
            if self.is_left[label.0 as usize] {
                spans.remove(&tree.node(label).span);
            }
            let own = tails[tails.partition_point(|(from, _)| *from < label)..].iter();
            let inner = own.take_while(|(from, _)| *from == label).map(|(_, inner)| *inner);
            pending.extend(inner.filter(|inner| !std::mem::replace(&mut is_seen[inner.0 as usize], true)));
        }
        spans
    }
}
