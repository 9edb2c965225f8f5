//! Programs: their text, their S-expressions, and their checked syntax trees.

mod data;
mod grammar;
mod index;
mod interface;
mod parser;
mod printer;
mod reader;
mod source;
mod sugar;

pub use data::{Data, Datum, Symbol};
pub use grammar::{Grammar, Operand};
pub use interface::Interface;
#[cfg(feature = "cli")]
pub(crate) use printer::production;
pub(crate) use printer::write_syntax;
pub use reader::MAX_NESTING;
#[cfg(feature = "cli")]
pub(crate) use reader::ends_token;
pub use source::{MAX_SOURCE_BYTES, Position, Source, Span, SyntaxError};

use crate::Machine;
use crate::store::base::Boxed;
use crate::store::heap::Heap;
use crate::store::word::{Tag, Word, tag};
use crate::table::Table;
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt;
use std::marker::PhantomData;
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
    pub constants: Vec<Word>,
    /// The base values that the program or the table mentions. Only these stay exact in an analysis.
    pub literals: FxHashSet<Word>,
    pub boxed_literals: FxHashMap<(Tag, Boxed), Word>,
}

impl Tree {
    pub fn read(table: &'static Table, source: &mut Source) -> Result<Rc<Tree>, SyntaxError> {
        source.may_be_open = false;
        if let Some(read) = table.read {
            let (data, root) = read(source, Grammar(table))?;
            source.refuse_interface(table.name)?;
            return parser::parse(table, source, &data, root).map(Rc::new);
        }
        source.refuse_interface(table.name)?;
        let mut data = Data::new();
        let root = data.read(source)?;
        parser::parse(table, source, &data, root).map(Rc::new)
    }

    /// The label of a node; literals that a rule computed have none.
    #[inline]
    pub fn label(&self, word: Word) -> Option<Label> {
        use crate::table::Role;
        let is_node = word.tag() == tag::VAR
            || matches!(self.table.constructor(word.tag()).role, Role::Syntax { .. } | Role::Literal(_));
        is_node.then(|| Label(self.words[word.index() - 1].index() as u32))
    }

    pub fn root_label(&self) -> Label {
        self.label(self.root).unwrap_or(Label(0))
    }

    pub fn node(&self, label: Label) -> &Node {
        &self.nodes[label.0 as usize]
    }

    pub fn position(&self, label: Label) -> Position {
        self.source.position(self.node(label).span)
    }

    pub fn variable_name(&self, variable: Word) -> &Rc<str> {
        self.name_of(self.words[variable.index()].index())
    }

    /// The spelling of what an environment binds: a binder or, under dynamic scope, a symbol.
    pub fn name_of(&self, key: usize) -> &Rc<str> {
        if self.table.dynamic_scope { &self.spellings[key] } else { &self.binders[key].name }
    }

    /// Whether a binder or any use of it lies among the labels `first..=last`.
    pub fn is_mentioned(&self, binder: usize, (first, last): (u32, u32)) -> bool {
        let mentions = &self.binders[binder].mentions;
        mentions.get(mentions.partition_point(|label| *label < first)).is_some_and(|label| *label <= last)
    }
}

/// A closed program in the language of the machine `M`. It displays as an S-expression.
pub struct Program<M> {
    pub(crate) tree: Rc<Tree>,
    heap: std::cell::OnceCell<Heap>,
    machine: PhantomData<M>,
}

impl<M: Machine> Program<M> {
    pub(crate) fn new(tree: Rc<Tree>) -> Self {
        Program { tree, heap: std::cell::OnceCell::new(), machine: PhantomData }
    }

    /// Reads a program and checks its scopes.
    ///
    /// # Errors
    /// If the text is not a closed program of the machine's language.
    pub fn parse(text: &str) -> Result<Self, SyntaxError> {
        Tree::read(M::table(), &mut Source::new("", text)).map(Self::new)
    }

    /// Like [`parse`](Self::parse), for a named file. The files that it includes are added to `source`.
    ///
    /// # Errors
    /// If the text is not a closed program of the machine's language.
    pub fn read(source: &mut Source) -> Result<Self, SyntaxError> {
        Tree::read(M::table(), source).map(Self::new)
    }

    /// Makes a program of an S-expression, whose spans lie in `source`.
    ///
    /// # Errors
    /// If it is not a closed program of the machine's language.
    pub fn from_data(source: &Source, data: &Data, root: Datum) -> Result<Self, SyntaxError> {
        parser::parse(M::table(), source, data, root).map(|tree| Self::new(Rc::new(tree)))
    }

    /// The syntax tree.
    pub fn syntax(&self) -> crate::view::Ref<'_, M::Syntax<'_>> {
        self.heap.get_or_init(|| Heap::new(&self.tree, false)).term(self.tree.root).typed()
    }

    /// The program's text.
    pub fn source(&self) -> &Source {
        &self.tree.source
    }
}

impl<M: Machine> Clone for Program<M> {
    fn clone(&self) -> Self {
        Self::new(self.tree.clone())
    }
}

impl<M> fmt::Display for Program<M> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut text = String::new();
        write_syntax(&self.tree, self.tree.root, usize::MAX, &mut text);
        out.write_str(&text)
    }
}

impl<M> fmt::Debug for Program<M> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
