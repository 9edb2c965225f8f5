//! A log of how values move between the fast engine's cells. It is kept only on request.
//!
//! A rule that looks inside a value and then passes it on makes no subset edge, so the log also
//! follows which members the running rule has read.

use super::readers::ReaderId;
use super::space::Subject;
use crate::step::clock::CellId;
use crate::store::heap::Heap;
use crate::store::word::{Word, tag};
use crate::syntax::Label;
use crate::table::Role;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Target {
    Cell(CellId),
    Fact(Subject),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Move {
    pub to: Target,
    /// `None` if the rule made the value.
    pub from: Option<CellId>,
    /// `None` if every member moves.
    pub only: Option<Word>,
    /// The expression whose rule moved it.
    pub at: Option<Label>,
}

/// A member of a cell that a Rust function was given at an expression.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Operand {
    pub at: Label,
    pub from: CellId,
    pub member: Word,
    /// The function gave nothing but truth values.
    pub is_test: bool,
}

/// A member that the running rule has read, and the reader that it went on from.
#[derive(Clone, Copy)]
struct Read {
    reader: ReaderId,
    member: Word,
    /// Its [`code`], which a rule may name in its place.
    code: Word,
}

#[derive(Default)]
pub struct Provenance {
    pub moves: FxHashSet<Move>,
    pub operands: FxHashSet<Operand>,
    /// Each call of a metafunction: its arguments, its stamp, and the cell for its results.
    pub calls: Vec<Word>,
    /// For each reader, its cell and what its rule read before.
    readers: FxHashMap<ReaderId, (CellId, Option<Read>)>,
    read: Option<Read>,
    at: Option<Label>,
    computed: Vec<Word>,
}

/// A value without the environment that closes it.
pub fn code(heap: &Heap, value: Word) -> Word {
    let is_closure = matches!(heap.table.constructor(value.tag()).role, Role::Tuple);
    if is_closure { heap.field(value, 0) } else { value }
}

impl Provenance {
    /// A rule starts afresh.
    #[cold]
    pub fn begin(&mut self) {
        (self.read, self.at) = (None, None);
        self.computed.clear();
    }

    #[cold]
    pub fn work_at(&mut self, at: Label) {
        self.at = Some(at);
    }

    #[cold]
    pub fn subscribe(&mut self, reader: ReaderId, cell: CellId) {
        self.readers.insert(reader, (cell, self.read));
    }

    #[cold]
    pub fn resume(&mut self, heap: &Heap, reader: ReaderId, member: Word, at: Label) {
        let code = code(heap, member);
        (self.read, self.at) = (Some(Read { reader, member, code }), Some(at));
        self.computed.clear();
    }

    /// These are new values, even if they equal a member that the rule has read.
    #[cold]
    pub fn compute(&mut self, arguments: &[Word], results: &[Word]) {
        self.computed.extend(results);
        let is_test = results.iter().all(|result| matches!(*result, Word::TRUE | Word::FALSE));
        // A function may be given a join of members, or any value of their sort, in place of the one that was read.
        let reads = std::iter::successors(self.read, |read| self.readers.get(&read.reader)?.1);
        for read in reads.filter(|read| arguments.iter().any(|argument| argument.tag() == read.member.tag())) {
            let source = self.at.zip(self.readers.get(&read.reader));
            self.operands.extend(source.map(|(at, (from, _))| Operand {
                at,
                from: *from,
                member: read.member,
                is_test,
            }));
        }
    }

    /// Some members of a reader's cell go to another cell; what that holds tells which.
    #[cold]
    pub fn collect(&mut self, reader: ReaderId, to: CellId) {
        let from = self.readers.get(&reader).map(|(cell, _)| *cell);
        self.moves.insert(Move { to: Target::Cell(to), from, only: None, at: None });
    }

    /// The running rule passes on a value, or all that a cell holds.
    #[cold]
    pub fn pass(&mut self, value: Word, to: Target) {
        let (from, only) = if value.tag() == tag::CELL {
            (Some(CellId::of(value)), None)
        } else {
            let mut reads = std::iter::successors(self.read, |read| self.readers.get(&read.reader)?.1);
            let read = reads
                .find(|read| read.member == value || read.code == value)
                .filter(|_| !self.computed.contains(&value));
            (read.and_then(|read| self.readers.get(&read.reader)).map(|(cell, _)| *cell), Some(value))
        };
        self.moves.insert(Move { to, from, only, at: self.at });
    }

    pub fn bytes(&self) -> usize {
        self.moves.capacity() * size_of::<Move>()
            + self.operands.capacity() * size_of::<Operand>()
            + self.readers.capacity() * 48
            + size_of_val(self.calls.as_slice())
    }
}
