//! Specializes a table to a program as it runs, and writes the result as x86-64 code. `docs/architecture.md` explains it.
//!
//! It works from the table's operations alone, takes the same steps as the generated interpreter, and leaves the same states.
//!
//! Its safety rests on what the interpreter's speed does: the macro has checked that each operation gets terms of its sort.
//! The code tests bounds only where the interpreter's tests can fail for such terms.

#![allow(unsafe_code)]

mod anchors;
mod board;
mod knowledge;
mod memory;
mod specializer;
mod unwinding;
mod values;
mod x64;

pub use anchors::LONGEST_PATH;

use super::Runner;
use crate::store::console::Console;
use crate::store::heap::Heap;
use crate::store::word::{Tag, Word, Words};
use crate::table::{Control, Op, Table};
use anchors::{Anchors, Key, Part};
use board::{BOARD, Board, FUEL, MEMOS, TOP, WORDS, on_board};
use knowledge::{Context, Facts, Knowledge, SlotId, SlotSupply, State, TermId, Value};
use rustc_hash::FxHashMap;
use specializer::{Cause, Exit, Specializer};
use std::rc::Rc;
use x64::Register::{Rax, Rdi, Rsi};
use x64::{Code, Condition, Jump, Offset, Operand};

/// The operations that any run may work through, and the steps that earn it one more. Compiling so costs at most a
/// fraction of what interpreting would.
const FREE_WORK: u64 = 400_000;
const STEPS_FOR_AN_OPERATION: u64 = 32;
/// Each keeps a context, so they take most of the memory.
const MOST_EXITS: usize = 200_000;

/// A Rust function on base values alone, which never looks at the heap's words. It ignores the operands that it lacks.
pub type Direct = extern "C-unwind" fn(&mut Heap, &mut Console, Word, Word, Word, Word) -> Word;

/// The parts of the generated interpreter that native code calls.
#[derive(Clone, Copy)]
pub struct Entries {
    /// Calls a metafunction at a label.
    pub call: fn(&mut Runner, Tag, Word, &[Word]) -> Word,
    /// The metafunctions that only return one of their arguments, which no run calls.
    pub filters: &'static [(Tag, usize)],
    /// By the numbers of the Rust functions.
    pub direct: &'static [Option<Direct>],
}

/// How native code has left a run.
pub enum Progress {
    /// With so much fuel left.
    Paused(u64),
    /// The same, and the next step is the interpreter's.
    NeedsStep(u64),
}

pub struct Native {
    code: Code,
    board: Box<Board>,
    /// From Rust to an address in the code, and back with the number of an exit.
    entrance: Offset,
    way_out: Offset,
    first_version: Offset,
    /// Each with the jump that leads to it, and whether that has a condition. One that has been compiled is gone.
    exits: Vec<Option<(Exit, Jump, bool)>>,
    anchors: Anchors,
    knowledge: Knowledge,
    all_tags: Rc<[Tag]>,
    /// For each set of tags that the code tests for, a word for each tag.
    tag_tables: FxHashMap<Box<[Tag]>, Box<[u64]>>,
    has_warnings: bool,
    /// The code has words of syntax that the run has read, which a full collection moves.
    knows_loaded_code: bool,
    /// The depths that the table's rules ask about.
    depths: Vec<u32>,
    /// How many terms, memos and operations there have been.
    terms: u32,
    memos: usize,
    work: u64,
    /// How many collections there had been when the memos were last true.
    collections: u64,
}

impl Native {
    /// `None` if the table or the system does not allow it.
    pub fn new(table: &Table) -> Option<Native> {
        let is_suited = !table.nondeterministic && table.code.iter().all(|op| !matches!(op, Op::Choose { .. }));
        let mut code = is_suited.then(Code::new)??;
        let entrance = code.here();
        code.begin_function();
        code.load(BOARD, Operand::In(Rdi));
        [(WORDS, on_board!(words)), (TOP, on_board!(top)), (FUEL, on_board!(fuel))]
            .into_iter()
            .for_each(|(to, from)| code.load(to, from));
        code.jump_through(Rsi);
        let way_out = code.here();
        [(on_board!(top), TOP), (on_board!(fuel), FUEL)].into_iter().for_each(|(to, from)| code.store(to, from));
        code.end_function();
        Some(Native {
            first_version: code.here(),
            code,
            board: Board::new(),
            entrance,
            way_out,
            exits: Vec::new(),
            anchors: Anchors::default(),
            knowledge: Knowledge::default(),
            all_tags: (0..table.constructors.len() as Tag).collect(),
            tag_tables: FxHashMap::default(),
            has_warnings: table.rules.iter().any(|rule| rule.warning.is_some()),
            depths: table
                .code
                .iter()
                .filter_map(|op| if let Op::DeeperThan { depth, .. } = op { Some(*depth) } else { None })
                .collect(),
            knows_loaded_code: false,
            terms: 0,
            memos: 0,
            work: 0,
            collections: 0,
        })
    }

    /// It then finishes the step that it is compiling, and the run must go on without it.
    pub fn is_full(&self) -> bool {
        self.code.is_nearly_full() || self.exits.len() > MOST_EXITS
    }

    fn exit(&mut self, condition: Option<Condition>, exit: Exit) {
        let jump = self.code.jump(condition);
        self.divert(jump, exit);
        if let (Some(Some((.., has_condition))), None) = (self.exits.last_mut(), condition) {
            *has_condition = false;
        }
    }

    /// Makes a jump lead to a new exit, and gives where that is.
    fn divert(&mut self, jump: Jump, exit: Exit) -> Offset {
        let start = self.code.change_part();
        self.code.load_number(Rax, self.exits.len() as u64);
        self.code.jump_to(None, self.way_out);
        self.code.change_part();
        self.code.aim(jump, start);
        self.exits.push(Some((exit, jump, true)));
        start
    }

    /// Takes up to so many steps, of a run that has taken `steps`. It takes none if the state is not one for native code.
    pub fn advance(&mut self, runner: &mut Runner, steps: u64, fuel: u64) -> Progress {
        let allowance = |native: &Native, left: u64| {
            (FREE_WORK + (steps + fuel - left) / STEPS_FOR_AN_OPERATION) as i64 - native.work as i64
        };
        if self.knows_loaded_code && runner.heap.last_full_collection() > self.collections {
            self.forget_code();
        }
        self.forget_moved(runner);
        let Some(mut start) = self.enter(runner, allowance(self, fuel)) else { return Progress::Paused(fuel) };
        let heap = &runner.heap;
        (self.board.top_limit, self.board.young) = (heap.nursery_end().max(heap.words.len() + 1), heap.first_young());
        (self.board.fuel, self.board.sounding_fuel) = (fuel, runner.fuel_at_next_sounding(&self.depths));
        loop {
            let exit = self.run_from(runner, start);
            let (left, allowance) = (self.board.fuel, allowance(self, self.board.fuel));
            let is_spent = allowance <= 0 || self.is_full();
            let has_more = |(exit, ..): &mut (Exit, Jump, bool)| match exit {
                Exit::Postponed(..) => !is_spent,
                exit => matches!(exit, Exit::Unwritten(..)),
            };
            let Some((Exit::Unwritten(context, facts) | Exit::Postponed(context, facts), jump, has_condition)) =
                self.exits[exit].take_if(has_more)
            else {
                return self.hand_back(runner, exit, left);
            };
            if has_condition || !self.code.take_back(jump) {
                self.code.land(jump);
            }
            start = self.code.here();
            self.knowledge.turn_to(&facts);
            self.specializer(runner, *context, allowance).compile();
        }
    }

    fn specializer<'a>(&'a mut self, runner: &'a mut Runner, context: Context, allowance: i64) -> Specializer<'a> {
        let has_proxy = runner.has_proxy();
        Specializer { native: self, heap: &mut runner.heap, has_proxy, allowance, context, hints: FxHashMap::default() }
    }

    /// Gives the number of the exit that the code takes.
    fn run_from(&mut self, runner: &mut Runner, start: Offset) -> usize {
        self.board.lend(runner);
        // SAFETY: `new` wrote such a function there, and the board has what the code at `start` expects.
        let exit = unsafe {
            let entrance: extern "C-unwind" fn(&mut Board, *const u8) -> usize =
                std::mem::transmute(self.code.address(self.entrance));
            entrance(&mut self.board, self.code.address(start))
        };
        self.board.take_back();
        exit
    }

    fn forget_code(&mut self) {
        self.code.rewind(self.first_version);
        (self.exits, self.anchors.versions) = Default::default();
        self.board.memos[..std::mem::take(&mut self.memos)]
            .iter_mut()
            .for_each(|memo| memo.question = Word::from_bits(0));
        self.knows_loaded_code = false;
    }

    /// The memos of environments hold words, which a collection makes wrong.
    fn forget_moved(&mut self, runner: &Runner) {
        let (board, now) = (&mut *self.board, runner.heap.collections());
        if runner.heap.last_full_collection() > self.collections || board.young_memo_count > MEMOS {
            board.memos[..self.memos].iter_mut().for_each(|memo| memo.question = Word::from_bits(0));
        } else if now > self.collections {
            let young = &board.young_memos[..board.young_memo_count];
            young.iter().for_each(|memo| board.memos[*memo as usize].question = Word::from_bits(0));
        } else {
            return;
        }
        (board.young_memo_count, self.collections) = (0, now);
    }

    /// Puts the run's state in the slots of a version, and gives where that starts.
    fn enter(&mut self, runner: &mut Runner, allowance: i64) -> Option<Offset> {
        let key = Key::of(&runner.heap, runner.form, runner.registers.iter().copied().map(Some));
        if matches!(runner.heap.table.control(runner.form), Control::Evaluates(register) if key.word(register).is_none())
        {
            return None;
        }
        let shape = key.plain_shape();
        let words = runner.registers.iter().copied().chain([runner.label]).zip(&shape);
        let words: Words = words.filter(|(_, part)| **part == Part::Hole).map(|(word, _)| word).collect();
        if let Some(version) = self.anchors.versions.get(&key).and_then(|versions| versions.get(&shape)) {
            version.slots.iter().zip(words).for_each(|(slot, word)| self.board.slots[usize::from(slot.0)] = word);
            return Some(version.start);
        } else if allowance <= 0 {
            return None;
        }
        self.board.slots[..words.len()].copy_from_slice(&words);
        self.knows_loaded_code |=
            shape.iter().any(|part| matches!(part, Part::Known(word) if !runner.heap.is_static(*word)));
        let state = Rc::new(State {
            form: runner.form,
            registers: Default::default(),
            label: Value::Known(runner.label),
            steps: 0,
        });
        let context = Context {
            state,
            activations: Vec::new(),
            steps: 0,
            has_acted: false,
            calls: 0,
            misses: 0,
            detours: 0,
            floor: TermId::default(),
            allocated: 0,
            slots: SlotSupply::besides(Vec::new()),
        };
        let start = self.code.here();
        let mut specializer = self.specializer(runner, context, allowance);
        specializer.begin_version(key, shape, (0..words.len() as u16).map(SlotId).collect());
        specializer.compile();
        Some(start)
    }

    /// Gives the run the state at an exit.
    fn hand_back(&mut self, runner: &mut Runner, exit: usize, fuel: u64) -> Progress {
        let Native { exits, knowledge, board, .. } = self;
        let exit = &exits[exit].as_ref().expect("no jump leads to an exit that has been compiled").0;
        let (state, facts): (&State, &Facts) = match exit {
            Exit::Unwritten(context, facts) | Exit::Postponed(context, facts) => (&context.state, facts),
            Exit::Paused(state, facts, _) | Exit::Stopped { state, facts, .. } => (state, facts),
        };
        knowledge.turn_to(facts);
        let mut made = FxHashMap::default();
        let mut reify = |value: &Value, runner: &mut Runner| knowledge.reify(value, board, &mut runner.heap, &mut made);
        runner.registers = state.registers.iter().map(|register| reify(register, runner)).collect();
        (runner.form, runner.label) = (state.form, reify(&state.label, runner));
        match exit {
            Exit::Paused(.., true) => Progress::NeedsStep(fuel - u64::from(state.steps)),
            Exit::Stopped { steps, label, cause, .. } => {
                runner.label = reify(label, runner);
                match cause {
                    Cause::Noted => {}
                    Cause::Fault(fault) => runner.fault(*fault, runner.label),
                    Cause::Rule(rule, values) => {
                        let values: Words = values.iter().map(|value| reify(value, runner)).collect();
                        runner.stop(*rule, runner.label, &values);
                    }
                }
                Progress::Paused(fuel - u64::from(*steps))
            }
            _ => Progress::Paused(fuel - u64::from(state.steps)),
        }
    }
}
