//! Continuations in the fast engine. Frames are never copied from one register to another.
//!
//! A register of frames owns a *stack*: a list of its sources, each a frame or another stack. A
//! state that returns to a stack goes on to each source, so values flow backwards along the lists.
//!
//! A frame that is pushed for the first evaluation of an expression is *anchored*. There are finitely
//! many of those, so each can serve as its own address. Any other frame is *loose* until it leaves
//! the rule that built it, and is interned then.

use super::states::Shortcut;
use super::{Fast, Task};
use crate::solve::lists::{List, Lists};
use crate::solve::solver::Solver;
use crate::solve::space::StateId;
use crate::step::clock::{CellId, ORIGIN};
use crate::step::execute::{Moment, Words, named};
use crate::store::heap::header::FrameStatus;
use crate::store::heap::layout::Layout;
use crate::store::word::{Tag, Word, tag};
use crate::syntax::Label;
use crate::table::Control;
use rustc_hash::FxHashMap;

/// In place of a position in the table, for the cells and stacks that `return_key` allocates.
const RETURN_PLACE: u32 = u32::MAX;
/// Up to this many sources are searched for a repeat; more go in a table.
const FEW_SOURCES: u8 = 6;

/// In the spare bits of a cell's word: it numbers a stack, and not a cell of the store.
const STACK: usize = 1;

#[derive(Default)]
struct Stack {
    sources: List,
    /// The states that return to it.
    returns: List,
    /// The first of those.
    first_return: Option<StateId>,
    /// A cell with all its frames, once a rule has walked it.
    flat: Option<CellId>,
    /// How many sources it has, up to one more than [`FEW_SOURCES`].
    counted_sources: u8,
    /// If a returning state owns it, the label at which that was first reached. Keying a state on
    /// such a stack could go on for ever, so its frames go to a cell named after the label.
    owned_by_return: Option<Label>,
}

/// The sources of the stacks that have many. One entry has a source's bits for 64 neighbouring stacks.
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

    /// The frames, stacks and cells that flow directly into a stack.
    pub fn sources(&self, stack: Word) -> impl Iterator<Item = Word> {
        self.sources.iter(self.all[stack.index()].sources)
    }

    /// The stacks that a rule has walked, or put in the store.
    pub fn flattened(&self) -> impl Iterator<Item = Word> {
        let flattened = self.all.iter().enumerate().filter(|(_, stack)| stack.flat.is_some());
        flattened.map(|(index, _)| Word::new(tag::CELL, index).with_spare(STACK))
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

impl Fast {
    #[inline]
    pub(super) fn is_frame(&self, tag: Tag) -> bool {
        self.space.heap.layout(tag).is_frame
    }

    #[inline]
    pub(super) fn is_anchored(&self, word: Word) -> bool {
        matches!(self.space.heap.frame_status(word), Some(FrameStatus::Anchored | FrameStatus::Popped))
    }

    #[inline]
    pub(super) fn is_loose(&self, word: Word) -> bool {
        self.space.heap.frame_status(word) == Some(FrameStatus::Loose)
    }

    #[inline]
    pub(super) fn anchor(&mut self, word: Word) {
        if self.is_loose(word) {
            self.space.heap.set_frame_status(word, FrameStatus::Anchored);
        }
    }

    /// Whether this is an anchored frame to which no rule has yet returned by running ahead. If so, it is marked, and
    /// the next return to it is recorded as a state.
    #[inline]
    pub(super) fn pop_once(&mut self, word: Word) -> bool {
        let is_first = self.space.heap.frame_status(word) == Some(FrameStatus::Anchored);
        if is_first {
            self.space.heap.set_frame_status(word, FrameStatus::Popped);
        }
        is_first
    }

    /// The word under which a term may be kept: a loose frame is interned, and any other word stays.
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
        if is_stack(word) { self.flatten(word.index()) } else { CellId::of(word) }
    }

    fn flatten(&mut self, stack: usize) -> CellId {
        let stack = &mut self.stacks.all[stack];
        *stack.flat.get_or_insert_with(|| {
            let flat = self.space.clock.register(self.space.heap.tree.root_label(), ORIGIN);
            self.tasks.extend(self.stacks.sources.iter(stack.sources).map(|source| Task::Flatten(flat, source)));
            flat
        })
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
        if let Some(flat) = stack.flat {
            self.tasks.push(Task::Flatten(flat, source));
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
            return cell.word();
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

    /// The first state that returns to a stack or an anchored frame. A cell of the store remembers none.
    #[inline]
    pub(super) fn first_return(&self, key: Word) -> Shortcut {
        match key.tag() {
            tag::CELL if is_stack(key) => self.stacks.all[key.index()].first_return.into(),
            tag::CELL => Shortcut::Missing,
            _ => self.space.heap.first_return(key).map(StateId::new).into(),
        }
    }

    /// Sets a new returning state going.
    #[inline]
    pub(super) fn start_returning(&mut self, state: StateId, key: Word) {
        let is_first = matches!(self.first_return(key), Shortcut::Vacant);
        if !is_stack(key) {
            if is_first {
                self.space.heap.set_first_return(key, state.index());
            }
            return self.tasks.push(Task::Run(self.space.states[state.index()], state.into()));
        }
        let stack = &mut self.stacks.all[key.index()];
        if is_first {
            stack.first_return = Some(state);
        }
        self.stacks.returns.push(&mut stack.returns, state);
        self.stacks.sources.iter(stack.sources).for_each(|source| self.tasks.push(Task::Return(state, source)));
    }

    /// Whether a source of a stack has a returning state of its own: another stack, a cell or an anchored frame. What
    /// returns to the stack is handed on to that state. An interned frame has none, and is popped in place.
    #[inline]
    pub(super) fn gathers(&self, source: Word) -> bool {
        source.tag() == tag::CELL || self.is_anchored(source)
    }

    /// Hands a returning state's other registers on to the state that returns to one of its sources.
    #[inline]
    pub(super) fn return_through(&mut self, state: StateId, source: Word) {
        let term = self.space.states[state.index()];
        let layout = *self.space.heap.layout(term.tag());
        let Control::Returns(register) = layout.control else { return };
        let (registers, stamp) = self.space.registers(term);
        let at = Moment::new(stamp, state.into());
        // With the width known, the usual state of a value and a continuation needs no loops.
        if let ([value, _], 1, 1) = (registers, register, layout.flowing) {
            let layout = Layout { control: Control::Returns(1), flowing: 1, ..layout };
            return self.reach(term.tag(), &layout, &[*value, source], stamp, &at);
        }
        let mut registers = Words::from_slice(registers);
        registers[register] = source;
        self.reach(term.tag(), &layout, &registers, stamp, &at);
    }

    /// Puts a value in a register that a state owns.
    #[inline]
    pub(super) fn fill(&mut self, register: Word, value: Word) {
        if is_stack(register) { self.add_source(register, value) } else { self.join(CellId::of(register), value) }
    }

    #[inline]
    pub(super) fn owned_cell(&mut self, at: &Moment) -> CellId {
        self.space.clock.register(at.label, at.time)
    }
}
