//! Code that a run has read. Its nodes are terms of the heap, which the collector moves and frees.
//!
//! The program has no labels for them. They count as code of a library, so whatever goes wrong in them lies at the
//! expression of the program that led there. Before its fields, each has the tree that it was read as, its own
//! label in that tree, and the label of the whole program.

use super::Heap;
use super::header::label_header;
use crate::store::tree::{Label, Tree};
use crate::store::word::{Payload, Tag, Word, tag};
use crate::table::Table;
use crate::table::base::{Boxed, Erased};
use std::any::Any;
use std::fmt;
use std::hash::Hasher;
use std::rc::Rc;

/// How many words come before a node's fields.
pub const HEADER: usize = 3;

/// How many words a node has from its first field on.
pub fn width(table: &Table, tag: Tag) -> u16 {
    if tag == tag::VAR { 2 } else { table.constructor(tag).fields.len() as u16 }
}

/// The contents of a box with the tag `LOADED`.
struct Loaded(Rc<Tree>);

impl fmt::Debug for Loaded {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("loaded code")
    }
}

impl Erased for Loaded {
    fn equals(&self, other: &dyn Erased) -> bool {
        std::ptr::addr_eq(self, other)
    }

    fn hash_into(&self, _: &mut dyn Hasher) {}

    fn literal_text(&self) -> String {
        format!("{self:?}")
    }

    fn packed(&self) -> Option<i64> {
        None
    }

    fn owned_bytes(&self) -> usize {
        self.0.bytes()
    }
}

fn tree_in(code: &Boxed) -> Option<&Tree> {
    (&*code.0 as &dyn Any).downcast_ref::<Loaded>().map(|loaded| &*loaded.0)
}

impl Heap {
    /// The root of a copy of a program; `UNSET` if there is no room for it.
    pub(crate) fn load(&mut self, tree: Rc<Tree>) -> Word {
        self.copy_code(&Boxed(Rc::new(Loaded(tree))))
    }

    /// What another heap needs to [make](Self::replay) the same result of a Rust function.
    pub(crate) fn box_of(&self, word: Word) -> Option<Boxed> {
        let word = if self.is_node(word) && word.is_loaded() { self.words[word.index() - HEADER] } else { word };
        if let Payload::Boxed(index) = word.payload() { Some(self.boxes[index].clone()) } else { None }
    }

    pub(crate) fn replay(&mut self, result: Word, boxed: Option<Boxed>) -> Word {
        match boxed {
            Some(code) if tree_in(&code).is_some() => self.copy_code(&code),
            Some(value) => self.add_boxed(result.tag(), value),
            None => result,
        }
    }

    /// The tree that a node belongs to, and its label there.
    pub(crate) fn home(&self, node: Word) -> Option<(&Tree, Label)> {
        let label = self.label(node)?;
        if !node.is_loaded() {
            return Some((&self.tree, label));
        }
        let [code, label] = [0, 1].map(|offset| self.words[node.index() - HEADER + offset].index());
        Some((tree_in(&self.boxes[code])?, Label(label as u32)))
    }

    pub(crate) fn variable_name(&self, variable: Word) -> &Rc<str> {
        let (tree, label) = self.home(variable).expect("a variable is a node");
        tree.variable_name(tree.node(label).word)
    }

    fn copy_code(&mut self, code: &Boxed) -> Word {
        let tree = tree_in(code).expect("the box was made of a tree");
        let home = self.add_boxed(tag::LOADED, code.clone());
        if home == Word::UNSET {
            return home;
        }
        let first_box = self.boxes.len();
        self.boxes.extend_from_slice(&tree.boxes);
        // Its binders are numbered after the program's. Those of two such trees never meet, since each is closed.
        let (first_binder, whole) = (self.tree.binders.len(), label_header(self.tree.root_label()));
        let mut copies: Vec<Word> = Vec::with_capacity(tree.nodes.len());
        for (label, node) in tree.nodes.iter().enumerate() {
            let single = |word: Word| match (tree.label(word), word.payload()) {
                (Some(part), _) => copies[part.0 as usize],
                _ if word.tag() == tag::RAW => word.with_index(word.index() + first_binder),
                (_, Payload::Boxed(index)) => word.with_index(first_box + index),
                _ => word,
            };
            let mut words = vec![home, label_header(Label(label as u32)), whole];
            for field in &tree.words[node.word.index()..][..usize::from(width(self.table, node.word.tag()))] {
                words.push(match field.tag() {
                    tag::CONS => {
                        let elements: Vec<Word> = tree.elements(*field).map(single).collect();
                        elements
                            .into_iter()
                            .rfold(Word::NIL, |tail, head| self.cons(head, tail))
                            .with_spare(field.spare())
                    }
                    _ => single(*field),
                });
            }
            copies.push(Word::loaded(node.word.tag(), self.words.len() + HEADER));
            self.words.extend(words);
        }
        copies[tree.root_label().0 as usize]
    }
}
