//! The warnings that a run has given.

use super::runner::Runner;
use crate::store::text::abridged;
use crate::store::word::Word;
use crate::syntax::{Position, Span};
use rustc_hash::FxHashMap;

/// What a rule with a `warn` clause said at one expression.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Warning {
    /// The name of the rule.
    pub rule: &'static str,
    /// Where the expression is.
    pub at: Position,
    /// Its text.
    pub span: Span,
    /// What the rule said the first time.
    pub message: String,
    /// How often it has warned there.
    pub count: u64,
}

/// One for each rule and piece of text, so a loop takes no more memory.
#[derive(Default)]
pub struct Warnings {
    pub all: Vec<Warning>,
    places: FxHashMap<(u16, Span), usize>,
}

impl Runner {
    #[doc(hidden)]
    #[cold]
    pub fn warn(&mut self, rule: u16, node: Word, values: &[Word]) {
        let (tree, Warnings { all, places }) = (&self.heap.tree, &mut self.warnings);
        let at = tree.label(node).unwrap_or(tree.root_label());
        let span = tree.node(at).span;
        let place = *places.entry((rule, span)).or_insert_with(|| {
            let rule = &tree.table.rules[usize::from(rule)];
            let message = abridged(self.heap.message(rule, values, at));
            all.push(Warning { rule: rule.name, at: tree.source.position(span), span, message, count: 0 });
            all.len() - 1
        });
        all[place].count += 1;
    }
}
