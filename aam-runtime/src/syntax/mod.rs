//! Programs: their text, their S-expressions, and their checked syntax trees.

pub(crate) mod code;
mod data;
mod graft;
mod grammar;
mod index;
mod library;
mod open;
mod parser;
mod reader;
mod rewrite;
mod sugar;
mod text;

pub use crate::store::interface::Interface;
pub use crate::store::tree::Label;
pub(crate) use crate::store::tree::{Binder, Node, Tree};
pub use code::Code;
pub use data::{Data, Datum, Symbol};
pub use grammar::{Grammar, Operand};
pub(crate) use parser::Purpose;
pub(crate) use printer::production;
pub use reader::MAX_NESTING;
pub(crate) use reader::ends_token;
pub use source::{MAX_SOURCE_BYTES, Position, Source, Span, SyntaxError};
pub(crate) use text::token_value;

use crate::Machine;
use crate::store::heap::Heap;
use crate::store::source;
use crate::table::Table;
use crate::view::printer::{self, write_syntax};
use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;

/// A machine's own reader, in place of the one for S-expressions.
#[doc(hidden)]
pub type Read = fn(&mut Source, Grammar) -> Result<(Data, Datum), SyntaxError>;

/// A machine's own checks of a file's syntax. It gives the form at fault, and what is wrong.
#[doc(hidden)]
pub type Validate = for<'a> fn(crate::Term<'a>) -> Result<(), (crate::Term<'a>, String)>;

impl Table {
    pub(crate) fn reader(&self) -> Option<Read> {
        self.read.get()
    }
}

impl Tree {
    pub fn read(table: &'static Table, source: &mut Source) -> Result<Rc<Tree>, SyntaxError> {
        Tree::read_as(Purpose::Program, table, source)
    }

    pub fn read_as(purpose: Purpose, table: &'static Table, source: &mut Source) -> Result<Rc<Tree>, SyntaxError> {
        source.may_be_open = false;
        let Some(read) = table.reader() else { return Tree::read_forms(purpose, table, source) };
        let (data, root) = read(source, Grammar(table))?;
        source.refuse_interface(table.name)?;
        parser::parse(purpose, table, source, &data, root)
    }

    /// Reads the forms of the table's own grammar, even if the machine has a reader.
    pub fn read_forms(purpose: Purpose, table: &'static Table, source: &mut Source) -> Result<Rc<Tree>, SyntaxError> {
        let (mut data, first) = (Data::new(), source.file(source.file_name(Span::default())).unwrap_or_default());
        let root = text::read(table, source, first, false, &mut data)?;
        let root = open::close(table, source, &mut data, root)?;
        source.refuse_interface(table.name)?;
        parser::parse(purpose, table, source, &data, root)
    }
}

/// A closed program in the language of the machine `M`. It displays in the syntax of the machine's table.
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

    /// Like [`parse`](Self::parse), for a named file. The files that it includes or imports are added to `source`;
    /// one that `source` has already is not read again.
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
        parser::parse(Purpose::Program, M::table(), &mut source.clone(), data, root).map(Self::new)
    }

    /// The syntax tree.
    pub fn syntax(&self) -> crate::view::Ref<'_, M::Syntax<'_>> {
        self.heap.get_or_init(|| Heap::new(&self.tree)).exact_term(self.tree.root).typed()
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
