//! The memory that native code shares with Rust, and the Rust that it calls.
//!
//! While that code runs, it allocates past the length of the heap's vector, within its capacity. So each function here that
//! looks at the heap first brings the length up to date, and each that may allocate tells the code where the heap is afterwards.

use super::Entries;
use super::x64::{Operand, Register};
use crate::run::Runner;
use crate::store::console::Console;
use crate::store::heap::{Fault, Heap};
use crate::store::word::Word;
use crate::table::Op;
use std::mem::offset_of;

/// The registers that keep their meaning.
pub const BOARD: Register = Register::Rbx;
pub const WORDS: Register = Register::R12;
pub const TOP: Register = Register::R13;
/// As it was at the last anchor.
pub const FUEL: Register = Register::R14;

pub const SLOTS: usize = 1 << 14;
const OPERANDS: usize = 1 << crate::table::Slot::BITS;
pub const MEMOS: usize = 1 << 15;
/// The capacity that the heap has to spare after each call, and past its limit at each anchor.
pub const SPARE_WORDS: usize = 1 << 15;

/// What one place in the code found last time.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Memo {
    pub question: Word,
    pub answer: Word,
}

#[repr(C)]
pub struct Board {
    /// The values that are known only as the code runs. They come first, since near ones take shorter instructions.
    pub slots: [Word; SLOTS],
    pub runner: *mut Runner,
    pub heap: *mut Heap,
    pub console: *mut Console,
    pub words: *mut Word,
    pub top: usize,
    pub fuel: u64,
    /// The code pauses at an anchor once the top has come to this.
    pub top_limit: usize,
    /// Where the young words start.
    pub young: usize,
    /// With no more fuel than this, it is time to count the frames.
    pub sounding_fuel: u64,
    /// Those of [`perform`], by their slots in the table's code.
    pub operands: [Word; OPERANDS],
    pub memos: [Memo; MEMOS],
    /// The memos whose words the next collection moves. There may be more of those than are listed.
    pub young_memos: [u32; MEMOS],
    pub young_memo_count: usize,
}

/// A field of the board, or a word of an array in it.
macro_rules! on_board {
    ($field:ident $(, $word:expr)?) => {
        $crate::run::native::x64::Operand::At(
            $crate::run::native::board::BOARD,
            (std::mem::offset_of!($crate::run::native::board::Board, $field) $(+ 8 * $word)?) as i32,
        )
    };
}
pub(super) use on_board;

/// A word of the heap, so many past the one that a register numbers.
pub fn in_heap(index: Register, field: usize) -> Operand {
    Operand::Indexed(WORDS, index, 8 * field as i32)
}

const _: () = assert!(offset_of!(Board, slots) == 0 && size_of::<Memo>() == 16);

impl Board {
    pub fn new() -> Box<Board> {
        // SAFETY: all its fields are numbers or raw pointers.
        unsafe { Box::new_zeroed().assume_init() }
    }

    /// Lends a run to the code. Until [`take_back`](Self::take_back), it must be used only through the board.
    pub fn lend(&mut self, runner: &mut Runner) {
        (self.heap, self.console) = (&raw mut *runner.heap, &raw mut runner.console);
        self.runner = runner;
        self.note_heap();
    }

    #[inline(always)]
    pub fn take_back<'r>(&mut self) -> &'r mut Runner {
        // SAFETY: the run is lent, and the code has written every word below `top`.
        unsafe {
            let runner = &mut *self.runner;
            runner.heap.words.set_len(self.top);
            runner
        }
    }

    #[inline(always)]
    fn note_heap(&mut self) {
        // SAFETY: the run is lent.
        let words = unsafe { &mut (*self.heap).words };
        words.reserve(SPARE_WORDS + self.top_limit.saturating_sub(words.len()));
        (self.words, self.top) = (words.as_mut_ptr(), words.len());
    }
}

/// Does the operation at this position of the table's code. It gives `UNSET` if that has stopped the run.
pub extern "C-unwind" fn perform(board: &mut Board, position: usize, label: Word, fuel: u64) -> Word {
    let runner = board.take_back();
    let result = performed(runner, &runner.heap.table.code[position], &board.operands, label, fuel);
    board.note_heap();
    result.unwrap_or_else(|fault| {
        runner.fault(fault, label);
        Word::UNSET
    })
}

fn performed(runner: &mut Runner, op: &Op, operands: &[Word], label: Word, fuel: u64) -> Result<Word, Fault> {
    let (heap, get) = (&mut runner.heap, |slot: &u16| operands[usize::from(*slot)]);
    let all = |slots: &[u16]| slots.iter().map(get).collect::<crate::store::word::Words>();
    Ok(match op {
        Op::Call { function, arguments } | Op::TailCall { function, arguments } => {
            let call = heap.table.native.get::<Entries>().call;
            runner.nested(label, |runner| call(runner, *function, label, &all(arguments)))
        }
        Op::Lifted { function, arguments } => {
            let result = match runner.has_proxy() {
                true => runner.call_proxy(*function, &all(arguments)),
                false => {
                    runner.heap.table.lifted[*function].call(&mut runner.heap, &mut runner.console, &all(arguments))
                }
            };
            if result == Word::UNSET { Err(Fault::Memory)? } else { result }
        }
        Op::With { of, index, value } => heap.with(get(of), usize::from(*index), get(value)),
        Op::Lookup { env, variable } => heap.lookup(get(env), get(variable))?,
        Op::Locate { env, variable } => heap.locate(get(env), get(variable))?,
        Op::IsBound { env, variable } => Word::boolean(heap.is_bound(get(env), get(variable))),
        Op::Extend { env, names, values, many } => match (values.as_ref().map(get), many) {
            (Some(values), true) => heap.bind_all(get(env), get(names), values)?,
            (None, true) => heap.declare_all(get(env), get(names)),
            (value, false) if heap.table.dynamic_scope => {
                heap.rebind(get(env), get(names), value.unwrap_or(Word::UNSET))
            }
            (value, false) => heap.bind(get(env), get(names), value.unwrap_or(Word::UNSET)),
        },
        Op::Fresh { length: Some(length), fill: Some(fill), .. } => heap.fresh_array(get(length), get(fill))?,
        Op::FreshMap { .. } => heap.fresh_map(),
        Op::Query { query, map, key } => heap.query(*query, get(map), get(key)),
        Op::Sequence { parts, .. } => parts.iter().rev().fold(Word::NIL, |rest, (part, is_spliced)| match is_spliced {
            true if rest == Word::NIL => get(part),
            true => heap.append(get(part), rest),
            false => heap.cons(get(part), rest),
        }),
        Op::SameLength { left, right } => Word::boolean(heap.same_length(get(left), get(right))),
        Op::Set { operation, left, right } => heap.set_operation(*operation, get(left), get(right)),
        Op::DeeperThan { frames, depth } => Word::boolean(runner.is_deeper_than(get(frames), *depth, fuel)),
        Op::Warn { rule, values } => {
            runner.warn(*rule, label, &all(values));
            Word::NIL
        }
        _ => unreachable!("the specializer does all other operations itself"),
    })
}

pub extern "C-unwind" fn equal(board: &mut Board, left: Word, right: Word) -> Word {
    Word::boolean(board.take_back().heap.equal(left, right))
}

pub extern "C-unwind" fn get(board: &mut Board, map: Word, key: Word) -> Word {
    board.take_back().heap.get(map, key)
}

/// The same for a constant key, which the memo is then quicker to find.
pub extern "C-unwind" fn get_noting(board: &mut Board, map: Word, key: Word, memo: usize) -> Word {
    let (value, place) = board.take_back().heap.get_constant(map, key);
    if let Some(place) = place {
        board.memos[memo].answer = Word::from_bits(place as u64);
    }
    value
}

/// If there is such a memo, it notes where the key was.
pub extern "C-unwind" fn put(board: &mut Board, map: Word, key: Word, value: Word, memo: usize) {
    let heap = &mut board.take_back().heap;
    if let Some(memo) = board.memos.get_mut(memo)
        && let (_, Some(entry)) = heap.get_constant(map, key)
    {
        memo.answer = Word::from_bits(entry as u64);
    }
    heap.put(map, key, value);
    board.note_heap();
}

pub extern "C-unwind" fn remember(board: &mut Board, offset: usize, value: Word) {
    board.take_back().heap.remember(offset, value);
}

/// The address of a variable, which the memo then has for this environment; or `UNSET`.
pub extern "C-unwind" fn locate(board: &mut Board, env: Word, variable: Word, memo: usize) -> Word {
    let Ok(location) = board.take_back().heap.locate(env, variable) else { return Word::UNSET };
    let old = std::mem::replace(&mut board.memos[memo], Memo { question: env, answer: location });
    if env.index() >= board.young && old.question.index() < board.young {
        board.young_memos[board.young_memo_count % MEMOS] = memo as u32;
        board.young_memo_count += 1;
    }
    location
}

pub extern "C-unwind" fn turn_to(_: &mut Board, label: Word, expression: Word) -> Word {
    label.turned_to(expression)
}
