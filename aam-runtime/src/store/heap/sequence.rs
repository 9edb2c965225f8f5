//! Sequences, as chains of `CONS`.

use super::Heap;
use crate::store::word::{Word, tag};

/// A sequence that is being built from its front. The collector must not run until it is finished.
pub struct OpenSequence {
    first: Word,
    last: Word,
}

impl OpenSequence {
    pub const EMPTY: OpenSequence = OpenSequence { first: Word::NIL, last: Word::NIL };

    #[inline(always)]
    fn link(&mut self, heap: &mut Heap, next: Word) {
        if self.last == Word::NIL {
            self.first = next;
        } else {
            heap.words[self.last.index() + 1] = next;
        }
    }

    #[inline(always)]
    pub fn push(&mut self, heap: &mut Heap, element: Word) {
        let next = heap.cons(element, Word::NIL);
        self.link(heap, next);
        self.last = next;
    }

    /// Ends the sequence with a tail, and returns it. A call that stopped the run gives `UNSET` for the tail, and
    /// then the whole is `UNSET` too.
    #[inline(always)]
    pub fn finish(mut self, heap: &mut Heap, tail: Word) -> Word {
        if tail == Word::UNSET {
            return tail;
        }
        if tail != Word::NIL {
            self.link(heap, tail);
        }
        self.first
    }
}

impl Heap {
    #[inline(always)]
    pub fn cons(&mut self, head: Word, tail: Word) -> Word {
        self.make(tag::CONS, [head, tail])
    }

    /// The elements of a sequence, up to its end or its summary.
    pub(crate) fn elements(&self, sequence: Word) -> impl Iterator<Item = Word> + '_ {
        self.links(sequence).filter(|link| link.tag() == tag::CONS).map(|link| self.field(link, 0))
    }

    /// The sequence and each of its tails, the empty one included.
    pub(crate) fn links(&self, sequence: Word) -> impl Iterator<Item = Word> + '_ {
        std::iter::successors(Some(sequence), |link| (link.tag() == tag::CONS).then(|| self.field(*link, 1)))
    }

    #[inline]
    pub fn append(&mut self, mut front: Word, back: Word) -> Word {
        let mut copy = OpenSequence::EMPTY;
        while front.tag() == tag::CONS {
            let [head, tail] = self.pair(front);
            copy.push(self, head);
            front = tail;
        }
        copy.finish(self, back)
    }

    #[inline(always)]
    pub fn same_length(&self, mut left: Word, mut right: Word) -> bool {
        while left.tag() == tag::CONS && right.tag() == tag::CONS {
            (left, right) = (self.field(left, 1), self.field(right, 1));
        }
        left == right
    }
}
