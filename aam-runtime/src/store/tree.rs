//! A program as words, with what is known of each expression and binder.

use super::source::{Position, Source, Span};
use super::word::{Tag, Word, tag};
use crate::table::base::Boxed;
use crate::table::{Role, Table};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::rc::Rc;

/// Names one expression of a program.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Label(pub(crate) u32);

pub(crate) struct Node {
    pub word: Word,
    pub span: Span,
    /// Labels are in post-order, so a node's descendants are those from here up to itself.
    pub first_descendant: u32,
    /// A reader made it on behalf of the text at `span`.
    pub implied: bool,
}

pub(crate) struct Binder {
    pub name: Rc<str>,
    pub label: Label,
    pub assigned: bool,
    /// Under dynamic scope, a variable that no form binds is a binder by itself, since a rule may still bind it.
    pub is_free: bool,
    /// The labels of the binder and its uses, in order.
    pub mentions: smallvec::SmallVec<[u32; 4]>,
}

/// A program of any machine. Its words are the start of every heap that runs it.
pub(crate) struct Tree {
    pub table: &'static Table,
    pub source: Source,
    pub words: Vec<Word>,
    pub boxes: Vec<Boxed>,
    pub root: Word,
    pub nodes: Vec<Node>,
    pub binders: Vec<Binder>,
    /// The spelling of each variable's name, by the index in its node.
    pub spellings: Vec<Rc<str>>,
    /// For each node of a library, the name of its definition.
    pub library: FxHashMap<Label, Rc<str>>,
    /// The program in each file that is imported, by the name that the import has.
    pub modules: BTreeMap<Rc<str>, Word>,
    /// For a Rust function that reads code, by its number, what an analysis takes for that code.
    pub stand_ins: FxHashMap<usize, Word>,
    /// In text syntax, where the program first writes each value of a base sort.
    pub tokens: FxHashMap<Word, Span>,
    /// The library, if a rule asks for it as a program of its own.
    pub own_library: Word,
    pub constants: Vec<Word>,
    /// The base values that the program or the table mentions. Only these stay exact in an analysis.
    pub literals: FxHashSet<Word>,
    pub boxed_literals: FxHashMap<(Tag, Boxed), Word>,
}

impl Tree {
    /// The label of a node. Literals that a rule computed have none, nor has code that a run has read.
    #[inline]
    pub fn label(&self, word: Word) -> Option<Label> {
        let is_node = word.tag() == tag::VAR
            || matches!(self.table.constructor(word.tag()).role, Role::Syntax { .. } | Role::Literal(_));
        (is_node && !word.is_loaded()).then(|| super::heap::header::label_in(&self.words, word))
    }

    /// The elements of a sequence in the program.
    pub fn elements(&self, sequence: Word) -> impl Iterator<Item = Word> + '_ {
        let link = |word: Word| (word.tag() == tag::CONS).then_some(word);
        std::iter::successors(link(sequence), move |own| link(self.words[own.index() + 1]))
            .map(|own| self.words[own.index()])
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        let values: usize = self.boxes.iter().map(|value| value.0.owned_bytes()).sum();
        let parts = size_of_val(&self.words[..]) + size_of_val(&self.nodes[..]) + size_of_val(&self.binders[..]);
        size_of::<Tree>() + parts + values + self.source.text().len()
    }

    pub fn root_label(&self) -> Label {
        self.label(self.root).unwrap_or(Label(0))
    }

    pub fn node(&self, label: Label) -> &Node {
        &self.nodes[label.0 as usize]
    }

    /// Whether a node is code of a library. It then has no text, and is implied.
    #[inline]
    pub fn is_library(&self, label: Label) -> bool {
        self.node(label).word.is_library()
    }

    pub fn position(&self, label: Label) -> Position {
        self.source.position(self.node(label).span)
    }

    /// The binder in whose scope a variable lies, or that it is.
    pub fn binder_of(&self, variable: Word) -> Option<&Binder> {
        Some(&self.binders[self.words[variable.index() + 1].index()]).filter(|binder| !binder.is_free)
    }

    pub fn variable_name(&self, variable: Word) -> &Rc<str> {
        let key = self.words[variable.index()].index();
        if self.table.dynamic_scope { &self.spellings[key] } else { &self.binders[key].name }
    }

    /// The spelling of what an environment binds: a binder or, under dynamic scope, a symbol.
    /// A variable of code that a run has read has none here.
    pub fn name_of(&self, key: usize) -> &str {
        let binder = || self.binders.get(key).map_or("_", |binder| &binder.name);
        if self.table.dynamic_scope { &self.spellings[key] } else { binder() }
    }

    /// Where the text has a binder's name for it: at the binder and at its uses, without those that a reader has made.
    pub fn written_mentions(&self, binder: &Binder) -> impl Iterator<Item = Span> {
        let name = self.source.slice(self.node(binder.label).span);
        let spans = binder.mentions.iter().map(|label| self.node(Label(*label)).span);
        spans.filter(move |span| !span.is_empty() && self.source.slice(*span) == name)
    }

    /// Whether a binder or any use of it lies among the labels `first..=last`.
    pub fn is_mentioned(&self, binder: usize, (first, last): (u32, u32)) -> bool {
        let Some(Binder { mentions, .. }) = self.binders.get(binder) else { return false };
        mentions.get(mentions.partition_point(|label| *label < first)).is_some_and(|label| *label <= last)
    }
}
