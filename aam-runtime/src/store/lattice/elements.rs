//! Lattice elements as words. The index of an inexact word numbers its element, and 0 is the top,
//! so code that knows no lattices takes every element for any value of its sort.

use super::Lattice;
use crate::store::heap::{AbstractHeap, Heap};
use crate::store::word::{Payload, Tag, Word, Words, tag};
use crate::table::base::{Base, Boxed};
use rustc_hash::FxHashMap;
use std::any::Any;
use std::fmt;
use std::rc::Rc;

/// Lets an element be boxed like a base value.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
struct Element<L>(L);

impl<L: Lattice> fmt::Display for Element<L> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(&self.0, out)
    }
}

impl<L: Lattice> Base for Element<L> {
    const KIND: &'static str = L::Base::KIND;
}

/// An exact value or an element; with neither, any value.
pub struct Operand(pub(crate) Option<Boxed>);

impl Operand {
    pub fn element<L: Lattice>(&self) -> L {
        let element = |known: &Boxed| known.get::<Element<L>>().map(|element| element.0.clone());
        self.0.as_ref().and_then(|known| element(known).or_else(|| known.get().map(L::of))).unwrap_or_else(L::top)
    }

    pub fn exact<T: Base>(&self) -> Option<T> {
        self.0.as_ref()?.get().cloned()
    }
}

/// One result that a function may have; with nothing in it, the function may fail.
#[doc(hidden)]
pub struct Answer(pub(crate) Option<Boxed>);

#[doc(hidden)]
impl Answer {
    pub fn element<L: Lattice>(element: Option<L>) -> Answer {
        Answer(element.map(|element| Boxed::new(Element(element))))
    }

    pub fn exact<T: Base>(value: Option<T>) -> Answer {
        Answer(value.map(Boxed::new))
    }
}

/// A function's name and the sorts of its parameters, and the lattice's version, which may have nothing to say.
pub type Transfer = (&'static str, &'static [&'static str], fn(&[Operand]) -> Option<Vec<Answer>>);

/// [`Lattice`], without the type.
#[derive(Clone, Copy)]
pub struct LatticeSort {
    pub(crate) transfers: &'static [Transfer],
    is_element: fn(&Boxed) -> bool,
    pub(crate) contains: fn(&Operand, &Boxed) -> bool,
    literals: fn(Vec<Boxed>) -> Rc<dyn Any>,
    widen: fn(&Operand, &Operand) -> Operand,
    /// The join, rounded to the literals; nothing for the top.
    join: fn(&[Operand], &dyn Any) -> Option<Boxed>,
}

#[doc(hidden)]
impl LatticeSort {
    pub const fn of<T: Base, L: Lattice<Base = T>>(transfers: &'static [Transfer]) -> LatticeSort {
        LatticeSort {
            transfers,
            is_element: |known| known.get::<Element<L>>().is_some(),
            contains: |known, value| value.get().is_some_and(|value| known.element::<L>().contains(value)),
            literals: |values| {
                let mut literals: Vec<T> = values.iter().filter_map(Boxed::get).cloned().collect();
                literals.sort_by_key(T::pack);
                Rc::new(literals)
            },
            widen: |old, grown| Operand(Some(Boxed::new(Element(old.element::<L>().widen(&grown.element()))))),
            join: |operands, literals| {
                let joined = operands.iter().map(Operand::element::<L>).reduce(|left, right| left.join(&right))?;
                let rounded = joined.round_sorted(literals.downcast_ref::<Vec<T>>()?);
                (rounded != L::top()).then(|| Boxed::new(Element(rounded)))
            },
        }
    }
}

/// A table's lattices, each with the tag of its base sort.
pub type Lattices = &'static [(Tag, LatticeSort)];

impl crate::table::Table {
    pub(crate) fn lattices(&self) -> Lattices {
        self.lattices.get()
    }
}

/// The elements that an analysis has met.
#[derive(Default)]
pub(crate) struct Elements {
    all: Vec<Boxed>,
    numbers: FxHashMap<Boxed, usize>,
    literals: std::cell::RefCell<FxHashMap<Tag, Rc<dyn Any>>>,
}

impl Elements {
    /// The element that a word stands for, unless the word is exact or stands for the top.
    pub fn get(&self, heap: &Heap, word: Word) -> Option<&Boxed> {
        let is_inexact = matches!(heap.table.constructor(word.tag()).role, crate::table::Role::Base(_))
            && word.payload() == Payload::Any;
        self.all.get(word.index().checked_sub(1).filter(|_| is_inexact)?)
    }
}

impl Heap {
    #[inline]
    pub(crate) fn lattice(&self, tag: Tag) -> Option<&'static LatticeSort> {
        self.table.lattices().iter().find(|(own, _)| *own == tag).map(|(_, lattice)| lattice)
    }

    /// The join, as it would be rounded in a program with these literals.
    pub(crate) fn joined_with(&self, tag: Tag, operands: &[Operand], literals: &[Boxed]) -> Option<Boxed> {
        let lattice = self.lattice(tag)?;
        (lattice.join)(operands, &*(lattice.literals)(literals.to_vec()))
    }
}

impl AbstractHeap {
    fn operand(&self, word: Word) -> Operand {
        Operand(self.lattice_elements.get(self, word).cloned().or_else(|| self.boxed(word)))
    }

    /// Whether an inexact word stands for a value of its sort.
    pub(crate) fn admits(&self, word: Word, value: &Boxed) -> bool {
        word.index() == 0
            || self.lattice(word.tag()).is_some_and(|lattice| (lattice.contains)(&self.operand(word), value))
    }

    fn joined(&self, tag: Tag, operands: &[Operand]) -> Option<Boxed> {
        let lattice = self.lattice(tag)?;
        let mut literals = self.lattice_elements.literals.borrow_mut();
        let literals = literals.entry(tag).or_insert_with(|| {
            let mut words: Vec<Word> = self.tree.literals.iter().copied().filter(|word| word.tag() == tag).collect();
            words.sort_unstable();
            (lattice.literals)(words.into_iter().filter_map(|word| self.boxed(word)).collect())
        });
        (lattice.join)(operands, &**literals)
    }

    fn joined_word(&mut self, tag: Tag, operands: &[Operand]) -> Word {
        let Some(element) = self.joined(tag, operands) else { return Word::any(tag) };
        let Elements { all, numbers, .. } = &mut self.lattice_elements;
        Word::any(tag).with_index(*numbers.entry(element).or_insert_with_key(|element| {
            all.push(element.clone());
            all.len()
        }))
    }

    /// One word for all that two words of a sort stand for.
    pub(crate) fn join_words(&mut self, left: Word, right: Word) -> Word {
        if left == right { left } else { self.joined_word(left.tag(), &[self.operand(left), self.operand(right)]) }
    }

    /// One word for all that `grown` stands for, and for what it is likely to become if it grows on as it has from `old`.
    pub(crate) fn widen_word(&mut self, old: Word, grown: Word) -> Word {
        let Some(lattice) = self.lattice(grown.tag()) else { return grown };
        let leap = (lattice.widen)(&self.operand(old), &self.operand(grown));
        self.joined_word(grown.tag(), &[leap, self.operand(grown)])
    }

    /// How the join of some words of a sort displays, unless it is the top.
    pub(crate) fn joined_text(&self, tag: Tag, words: &[Word]) -> Option<String> {
        let operands: Vec<Operand> = words.iter().map(|word| self.operand(*word)).collect();
        self.joined(tag, &operands).map(|element| element.0.literal_text())
    }

    /// What an analysis keeps of a computed base value.
    pub(crate) fn abstract_base(&mut self, word: Word) -> Word {
        self.as_literal(word).unwrap_or_else(|| self.joined_word(word.tag(), &[self.operand(word)]))
    }

    /// The results of a function, if a lattice has a version of it.
    pub(crate) fn transfer(&mut self, function: &crate::table::Lifted, arguments: &[Word]) -> Option<Words> {
        let mut transfers = self.table.lattices().iter().flat_map(|(_, lattice)| lattice.transfers);
        let (.., transfer) = transfers.find(|(name, ..)| *name == function.name)?;
        let result = function.results.iter().copied().filter(|result| *result != tag::NOTHING).max()?;
        let operands: Vec<Operand> = arguments.iter().map(|word| self.operand(*word)).collect();
        let word = |Answer(answer)| match answer {
            None => Word::NOTHING,
            Some(value) if self.lattice(result).is_some_and(|lattice| (lattice.is_element)(&value)) => {
                self.joined_word(result, &[Operand(Some(value))])
            }
            Some(value) => match value.unboxed(result) {
                Some(word) if result == tag::TRUE || self.tree.literals.contains(&word) => word,
                _ => match self.tree.boxed_literals.get(&(result, value.clone())) {
                    Some(word) => *word,
                    None => self.joined_word(result, &[Operand(Some(value))]),
                },
            },
        };
        Some(transfer(&operands)?.into_iter().map(word).collect())
    }
}
