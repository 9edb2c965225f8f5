//! Continuations in the fast engine. Frames are never copied from one register to another.
//!
//! A register of frames owns a *stack*: a list of its sources, each a frame or another stack. A
//! state that returns to a stack goes on to each source, so values flow backwards along the lists.
//!
//! A frame that is pushed for the first evaluation of an expression is *anchored*. There are finitely
//! many of those, so each can serve as its own address. Any other frame is *loose* until it leaves
//! the rule that built it, and is interned then.

use super::{Global, Task, cell_word};
use crate::solve::lists::{List, Lists};
use crate::solve::space::StateId;
use crate::step::clock::{CellId, ORIGIN};
use crate::step::execute::{Moment, Words, named};
use crate::store::heap::layout::Layout;
use crate::store::word::{Tag, Word, tag};
use crate::syntax::Label;
use crate::table::Control;
use rustc_hash::FxHashMap;

/// The place of a continuation that a returning state is given directly.
const RETURN_PLACE: u32 = u32::MAX;
/// Up to this many sources are searched for a repeat; more go in a table.
const FEW_SOURCES: u8 = 6;

/// In the spare bits of a cell's word: it numbers a stack, and not a cell of the store.
const STACK: usize = 1;

/// In the spare bits of a frame that is loose or anchored, where no other word has it.
const HAS_STATUS: usize = 0xffff;
/// In the spare bits of the word before such a frame, whose index is its first returning state plus one.
const LOOSE: usize = 1;
const ANCHORED: usize = 2;
const POPPED: usize = 3;

#[derive(Default)]
struct Stack {
    sources: List,
    /// The states that return to it.
    returns: List,
    /// The first of those, plus one.
    first_return: u32,
    /// A cell with all its frames, plus one, once a rule has walked it.
    flat: u32,
    counted_sources: u8,
    /// If a returning state owns it, the label at which that was first reached. Keying a state on
    /// such a stack could go on for ever, so its frames go to a cell named after the label.
    owned_by_return: Option<Label>,
}

/// The sources of the stacks that have many, with one entry for a source and 64 stacks.
#[derive(Default)]
struct SourceSets(FxHashMap<(u32, Word), u64>);

impl SourceSets {
    fn insert(&mut self, stack: Word, source: Word) -> bool {
        let known = self.0.entry((stack.index() as u32 / 64, source)).or_default();
        let bit = 1 << (stack.index() % 64);
        std::mem::replace(known, *known | bit) & bit == 0
    }
}

pub struct Stacks {
    all: Vec<Stack>,
    sources: Lists<Word>,
    returns: Lists<StateId>,
    later_sources: SourceSets,
    named: FxHashMap<CellId, Word>,
}

impl Stacks {
    pub fn with_capacity(expressions: usize) -> Stacks {
        Stacks {
            all: Vec::with_capacity(expressions / 2),
            sources: Lists::with_capacity(expressions),
            returns: Lists::with_capacity(expressions / 2),
            later_sources: SourceSets::default(),
            named: FxHashMap::default(),
        }
    }

    #[inline]
    pub fn add(&mut self, owned_by_return: Option<Label>) -> Word {
        self.all.push(Stack { owned_by_return, ..Stack::default() });
        Word::new(tag::CELL, self.all.len() - 1).with_spare(STACK)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.all.as_slice())
            + self.sources.bytes()
            + self.returns.bytes()
            + (self.later_sources.0.len() + self.named.len()) * 32
    }
}

#[inline]
pub fn is_stack(word: Word) -> bool {
    word.tag() == tag::CELL && word.spare() == STACK
}

impl Global {
    #[inline]
    pub(super) fn is_frame(&self, tag: Tag) -> bool {
        self.space.heap.layout(tag).is_frame
    }

    #[inline]
    fn status(&self, word: Word) -> usize {
        if word.spare() == HAS_STATUS { self.space.heap.words[word.index() - 1].spare() } else { 0 }
    }

    #[inline]
    fn set_status(&mut self, frame: Word, status: usize) {
        let header = &mut self.space.heap.words[frame.index() - 1];
        *header = header.with_spare(status);
    }

    #[inline]
    pub(super) fn is_anchored(&self, word: Word) -> bool {
        self.status(word) >= ANCHORED
    }

    #[inline]
    pub(super) fn is_loose(&self, word: Word) -> bool {
        self.status(word) == LOOSE
    }

    /// The first of the words is room for its status.
    #[inline(always)]
    pub(super) fn loose_frame(&mut self, tag: Tag, words: &mut [Word]) -> Word {
        words[0] = Word::new(tag::RAW, 0).with_spare(LOOSE);
        let frame = Word::new(tag, self.space.heap.words.len() + 1).with_spare(HAS_STATUS);
        self.space.heap.words.extend_from_slice(words);
        frame
    }

    #[inline]
    pub(super) fn anchor(&mut self, word: Word) {
        if self.status(word) == LOOSE {
            self.set_status(word, ANCHORED);
        }
    }

    /// Whether this is an anchored frame that has not been popped this way before.
    #[inline]
    pub(super) fn pop_once(&mut self, word: Word) -> bool {
        let is_first = self.status(word) == ANCHORED;
        if is_first {
            self.set_status(word, POPPED);
        }
        is_first
    }

    #[inline]
    pub(super) fn canonical(&mut self, word: Word) -> Word {
        if self.is_loose(word) { self.intern_frame(word) } else { word }
    }

    #[inline(never)]
    fn intern_frame(&mut self, word: Word) -> Word {
        let fields = Words::from_slice(self.space.heap.fields(word));
        self.space.make(word.tag(), &fields)
    }

    /// The cell of the store that holds all that a cell or a stack stands for.
    #[inline]
    pub(super) fn readable(&mut self, word: Word) -> CellId {
        if is_stack(word) { self.flatten(word.index()) } else { word.index() as CellId }
    }

    fn flatten(&mut self, stack: usize) -> CellId {
        let stack = &mut self.stacks.all[stack];
        if stack.flat == 0 {
            let flat = self.space.clock.register(self.space.heap.tree.root_label(), ORIGIN);
            stack.flat = flat + 1;
            self.tasks.extend(self.stacks.sources.iter(stack.sources).map(|source| Task::Flatten(flat, source)));
        }
        stack.flat - 1
    }

    #[inline]
    pub(super) fn add_source(&mut self, word: Word, source: Word) {
        let source = self.canonical(source);
        let Stacks { all, sources, returns, later_sources, .. } = &mut self.stacks;
        let stack = &mut all[word.index()];
        if stack.counted_sources == FEW_SOURCES {
            stack.counted_sources += 1;
            sources.iter(stack.sources).for_each(|known| _ = later_sources.insert(word, known));
        }
        let is_new = match stack.counted_sources {
            ..FEW_SOURCES => sources.iter(stack.sources).all(|known| known != source),
            _ => later_sources.insert(word, source),
        };
        if !is_new || source == word {
            return;
        }
        stack.counted_sources += u8::from(stack.counted_sources < FEW_SOURCES);
        sources.push(&mut stack.sources, source);
        returns.iter(stack.returns).for_each(|state| self.tasks.push(Task::Return(state, source)));
        if stack.flat != 0 {
            self.tasks.push(Task::Flatten(stack.flat - 1, source));
        }
    }

    /// What a state that returns to these frames is keyed on: one of finitely many words.
    #[inline]
    pub(super) fn return_key(&mut self, frames: Word, at: &Moment) -> Word {
        if is_stack(frames)
            && let Some(label) = self.stacks.all[frames.index()].owned_by_return
        {
            let cell = named(self, RETURN_PLACE, 1, &Moment { label, anchor: label.0, ..*at });
            self.join(cell, frames);
            return cell_word(cell);
        }
        if frames.tag() == tag::CELL || self.is_anchored(frames) {
            return frames;
        }
        let name = named(self, RETURN_PLACE, 0, at);
        let stack = self.stacks.named.get(&name).copied().unwrap_or_else(|| self.stacks.add(None));
        self.stacks.named.insert(name, stack);
        self.add_source(stack, frames);
        stack
    }

    /// Where a stack or an anchored frame remembers the first state that returns to it, plus one.
    #[inline]
    pub(super) fn first_return(&self, key: Word) -> Option<u32> {
        match key.tag() {
            tag::CELL => is_stack(key).then(|| self.stacks.all[key.index()].first_return),
            _ => Some(self.space.heap.words[key.index() - 1].index() as u32),
        }
    }

    /// Sets a new returning state going.
    #[inline]
    pub(super) fn start_returning(&mut self, state: StateId, key: Word) {
        let is_first = self.first_return(key) == Some(0);
        if !is_stack(key) {
            if is_first {
                let header = &mut self.space.heap.words[key.index() - 1];
                *header = header.with_index(state as usize + 1);
            }
            return self.tasks.push(Task::Run(self.space.states[state as usize], state));
        }
        let stack = &mut self.stacks.all[key.index()];
        if is_first {
            stack.first_return = state + 1;
        }
        self.stacks.returns.push(&mut stack.returns, state);
        self.stacks.sources.iter(stack.sources).for_each(|source| self.tasks.push(Task::Return(state, source)));
    }

    /// Whether a source of a stack has a returning state of its own, which gathers what returns to it.
    #[inline]
    pub(super) fn gathers(&self, source: Word) -> bool {
        source.tag() == tag::CELL || self.is_anchored(source)
    }

    #[inline]
    pub(super) fn return_through(&mut self, state: StateId, source: Word) {
        let term = self.space.states[state as usize];
        let layout = *self.space.heap.layout(term.tag());
        let Control::Returns(register) = layout.control else { return };
        let (registers, stamp) = self.space.registers(term);
        let at = Moment::new(stamp, state);
        // With the width known, the usual state of a value and a continuation needs no loops.
        if let ([value, _], 1, 1) = (registers, register, layout.flowing) {
            let layout = Layout { control: Control::Returns(1), flowing: 1, ..layout };
            return self.reach(term.tag(), &layout, true, &[*value, source], stamp, &at);
        }
        let mut registers = Words::from_slice(registers);
        registers[register] = source;
        self.reach(term.tag(), &layout, true, &registers, stamp, &at);
    }

    /// Puts a value in a register that a state owns.
    #[inline]
    pub(super) fn fill(&mut self, register: Word, value: Word) {
        if is_stack(register) { self.add_source(register, value) } else { self.join(register.index() as CellId, value) }
    }

    #[inline]
    pub(super) fn owned_cell(&mut self, at: &Moment) -> Word {
        cell_word(self.space.clock.register(at.label, at.time))
    }
}
