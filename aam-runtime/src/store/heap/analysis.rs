//! The memory of an analysis. Nothing in it is ever freed or moved.
//!
//! An address here is only the number of a cell. What a cell holds is in the store of the engine.

use super::Heap;
use crate::store::lattice::Elements;
use crate::store::tree::Tree;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

/// Abstract terms, and the lattice elements that they mention.
pub struct AbstractHeap {
    terms: Heap,
    pub(crate) lattice_elements: Elements,
    /// Whether a rule has made a map.
    pub(crate) has_maps: bool,
}

impl AbstractHeap {
    /// `room` is for the words that are expected beyond the program's.
    pub(crate) fn new(tree: &Rc<Tree>, room: usize) -> AbstractHeap {
        AbstractHeap { terms: Heap::with_room(tree, room), lattice_elements: Elements::default(), has_maps: false }
    }
}

impl Deref for AbstractHeap {
    type Target = Heap;

    #[inline(always)]
    fn deref(&self) -> &Heap {
        &self.terms
    }
}

impl DerefMut for AbstractHeap {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Heap {
        &mut self.terms
    }
}
