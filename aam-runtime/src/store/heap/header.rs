//! The word before a term, which the collector never sees.
//!
//! Only the program's nodes and the terms of an analysis have a header, and those never move. It
//! saves a hash table from the term to something about it. A term is of one of five kinds:
//!
//! | term | its header | read by |
//! | --- | --- | --- |
//! | a node of the program | its label | [`Heap::label_of_node`] |
//! | the key of a state | the state's number | [`AbstractHeap::state_number`] |
//! | the key of a metafunction's call | the call, with its cells | [`AbstractHeap::tabled_call`] |
//! | a value with fields | its number as a member of cells | [`AbstractHeap::member_number`] |
//! | a frame that was not interned | its status, and who returns to it | [`AbstractHeap::frame_status`], [`AbstractHeap::first_return`] |

use super::{AbstractHeap, Heap};
use crate::store::tree::Label;
use crate::store::word::{Tag, Word, tag};

/// In the spare bits of a frame whose header has a status. No other word has these bits there.
const HAS_STATUS: usize = 0xffff;

/// How far a frame that was built without interning has come.
#[derive(Clone, Copy, PartialEq)]
pub enum FrameStatus {
    /// It may be one of infinitely many equal frames, so it must be interned before it is kept.
    Loose = 1,
    /// It was pushed by a step that runs only once, so it can serve as its own address.
    Anchored,
    /// It is anchored, and the engine has returned to it once without recording a state.
    Popped,
}

#[inline(always)]
pub(crate) fn label_header(label: Label) -> Word {
    Word::new(tag::RAW, label.0 as usize)
}

/// The label of a node, in the words of a program or of any heap that starts with them.
#[inline(always)]
pub(crate) fn label_in(words: &[Word], node: Word) -> Label {
    Label(words[node.index() - 1].index() as u32)
}

impl Heap {
    #[inline(always)]
    pub(crate) fn label_of_node(&self, node: Word) -> Label {
        label_in(&self.words, node)
    }
}

impl AbstractHeap {
    #[inline(always)]
    fn header(&self, term: Word) -> Word {
        self.words[term.index() - 1]
    }

    #[inline(always)]
    fn set_header(&mut self, term: Word, header: Word) {
        self.words[term.index() - 1] = header;
    }

    #[inline(always)]
    fn filled_header(&self, term: Word) -> Option<Word> {
        Some(self.header(term)).filter(|header| *header != Word::UNSET)
    }

    /// A term whose header is still empty.
    #[inline(always)]
    pub(crate) fn make_with_header(&mut self, tag: Tag, fields: &[Word]) -> Word {
        self.words.push(Word::UNSET);
        self.make_from(tag, fields)
    }

    #[inline(always)]
    pub(crate) fn state_number(&self, key: Word) -> Option<usize> {
        self.filled_header(key).map(Word::index)
    }

    #[inline(always)]
    pub(crate) fn set_state_number(&mut self, key: Word, number: usize) {
        self.set_header(key, Word::new(tag::RAW, number));
    }

    #[inline(always)]
    pub(crate) fn tabled_call(&self, key: Word) -> Option<Word> {
        self.filled_header(key)
    }

    #[inline(always)]
    pub(crate) fn set_tabled_call(&mut self, key: Word, call: Word) {
        self.set_header(key, call);
    }

    #[inline(always)]
    pub(crate) fn member_number(&self, value: Word) -> Option<u32> {
        self.filled_header(value).map(|header| header.index() as u32)
    }

    #[inline(always)]
    pub(crate) fn set_member_number(&mut self, value: Word, number: u32) {
        self.set_header(value, Word::new(tag::RAW, number as usize));
    }

    /// Builds a loose frame from the words after the first. That one is overwritten with the header,
    /// so that one copy puts the whole frame in the heap.
    #[inline(always)]
    pub(crate) fn make_loose_frame(&mut self, tag: Tag, words: &mut [Word]) -> Word {
        words[0] = Word::new(tag::RAW, 0).with_spare(FrameStatus::Loose as usize);
        let frame = Word::new(tag, self.words.len() + 1).with_spare(HAS_STATUS);
        self.words.extend_from_slice(words);
        frame
    }

    /// `None` for an interned frame, and for any word that is no frame.
    #[inline(always)]
    pub(crate) fn frame_status(&self, word: Word) -> Option<FrameStatus> {
        (word.spare() == HAS_STATUS).then(|| match self.header(word).spare() {
            status if status == FrameStatus::Loose as usize => FrameStatus::Loose,
            status if status == FrameStatus::Anchored as usize => FrameStatus::Anchored,
            _ => FrameStatus::Popped,
        })
    }

    #[inline(always)]
    pub(crate) fn set_frame_status(&mut self, frame: Word, status: FrameStatus) {
        self.set_header(frame, self.header(frame).with_spare(status as usize));
    }

    /// The number of the first state that was recorded as returning to an anchored frame.
    #[inline(always)]
    pub(crate) fn first_return(&self, frame: Word) -> Option<usize> {
        self.header(frame).index().checked_sub(1)
    }

    #[inline(always)]
    pub(crate) fn set_first_return(&mut self, frame: Word, state: usize) {
        self.set_header(frame, self.header(frame).with_index(state + 1));
    }
}
