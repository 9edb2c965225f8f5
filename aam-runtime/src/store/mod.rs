//! What a machine works on: a program's text and tree, words, heaps, lattice elements and the console.

pub(crate) mod console;
#[doc(hidden)]
pub(crate) mod heap;
pub(crate) mod ids;
pub(crate) mod interface;
pub mod lattice;
pub(crate) mod lexer;
pub(crate) mod limits;
pub(crate) mod numbering;
pub(crate) mod source;
pub(crate) mod text;
pub(crate) mod tree;
#[doc(hidden)]
pub(crate) mod word;
