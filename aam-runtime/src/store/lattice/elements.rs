//! Lattice elements as words. The index of an inexact word numbers its element, and 0 is the top,
//! so code that knows no lattices takes every element for any value of its sort.

use super::Lattice;
use super::transfer::{Resolved, Transfer};
use crate::store::heap::{AbstractHeap, Heap};
use crate::store::word::{Payload, Tag, Word};
use crate::table::base::{Base, Boxed};
use rustc_hash::FxHashMap;
use std::any::Any;
use std::cell::{OnceCell, RefCell};
use std::cmp::Ordering;
use std::fmt;
use std::rc::Rc;

/// Lets an element be boxed like a base value.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(super) struct Element<L>(pub L);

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
    fn of<L: Lattice>(element: L) -> Operand {
        Operand((element != L::top()).then(|| Boxed::new(Element(element))))
    }

    pub fn element<L: Lattice>(&self) -> L {
        let element = |known: &Boxed| known.get::<Element<L>>().map(|element| element.0.clone());
        self.0.as_ref().and_then(|known| element(known).or_else(|| known.get().map(L::of))).unwrap_or_else(L::top)
    }

    pub fn exact<T: Base>(&self) -> Option<T> {
        self.0.as_ref()?.get().cloned()
    }
}

/// [`Lattice`], without the type.
#[derive(Clone, Copy)]
pub struct LatticeSort {
    pub(crate) transfers: &'static [Transfer],
    pub(super) orders: &'static [(&'static str, &'static [Ordering])],
    pub(super) steps: &'static [(&'static str, i64)],
    pub(super) is_element: fn(&Boxed) -> bool,
    pub(crate) contains: fn(&Operand, &Boxed) -> bool,
    literals: fn(Vec<Boxed>) -> Rc<dyn Any>,
    widen: fn(&Operand, &Operand) -> Operand,
    /// The join, rounded to the literals if there are any to round to.
    pub(super) join: fn(&[Operand], Option<&dyn Any>) -> Operand,
    pub(super) parts: fn(&Operand, &[Operand]) -> Vec<Operand>,
    pub(super) only: fn(&Operand) -> Option<Boxed>,
    pub(super) is_ordered: fn(&Operand) -> bool,
    pub(super) is_integral: fn(&Operand) -> bool,
    pub(super) as_integer: fn(&Operand) -> Option<i64>,
}

#[doc(hidden)]
impl LatticeSort {
    pub const fn of<T: Base, L: Lattice<Base = T>>(transfers: &'static [Transfer]) -> LatticeSort {
        LatticeSort {
            transfers,
            orders: L::ORDERS,
            steps: L::STEPS,
            is_element: |known| known.get::<Element<L>>().is_some(),
            contains: |known, value| value.get().is_some_and(|value| known.element::<L>().contains(value)),
            literals: |values| {
                let mut literals: Vec<T> = values.iter().filter_map(Boxed::get).cloned().collect();
                literals.sort_by_key(T::pack);
                Rc::new(literals)
            },
            widen: |old, grown| Operand(Some(Boxed::new(Element(old.element::<L>().widen(&grown.element()))))),
            join: |operands, literals| {
                let joined = operands.iter().map(Operand::element::<L>).reduce(|left, right| left.join(&right));
                let joined = joined.unwrap_or_else(L::top);
                Operand::of(match literals.and_then(<dyn Any>::downcast_ref::<Vec<T>>) {
                    Some(literals) => joined.round_sorted(literals),
                    None => joined,
                })
            },
            parts: |known, others| {
                let others: Vec<L> = others.iter().map(Operand::element).collect();
                known.element::<L>().parts(&others).into_iter().map(Operand::of).collect()
            },
            only: |known| known.element::<L>().only().map(Boxed::new),
            is_ordered: |known| known.element::<L>().is_ordered(),
            is_integral: |known| known.element::<L>().is_integral(),
            as_integer: |known| known.element::<L>().as_integer(),
        }
    }
}

/// A `lattice` statement.
#[doc(hidden)]
pub struct DeclaredLattice {
    /// That of its base sort.
    pub tag: Tag,
    /// Only the refined engine keeps its elements.
    pub is_refined: bool,
    pub lattice: LatticeSort,
}

/// A table's lattices.
pub type Lattices = &'static [DeclaredLattice];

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
    literals: RefCell<FxHashMap<Tag, Rc<dyn Any>>>,
    /// By the number of the function.
    pub(super) transfers: OnceCell<Vec<Option<Resolved>>>,
    pub(super) orderings: FxHashMap<(Word, Word), u8>,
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
        self.table.lattices().iter().find(|declared| declared.tag == tag).map(|declared| &declared.lattice)
    }

    /// A sort's lattice, unless it serves only the refined engine.
    #[inline]
    pub(crate) fn plain_lattice(&self, tag: Tag) -> Option<&'static LatticeSort> {
        let mut lattices = self.table.lattices().iter();
        lattices.find(|declared| declared.tag == tag && !declared.is_refined).map(|declared| &declared.lattice)
    }
}

impl AbstractHeap {
    pub(super) fn operand(&self, word: Word) -> Operand {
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
        (lattice.join)(operands, Some(&**literals)).0
    }

    /// A word as it would be rounded in a program with only these literals.
    pub(crate) fn rounded_among(&mut self, word: Word, literals: &[Word]) -> Word {
        let Some(lattice) = self.lattice(word.tag()) else { return Word::any(word.tag()) };
        let literals = (lattice.literals)(literals.iter().filter_map(|literal| self.boxed(*literal)).collect());
        self.element_word(word.tag(), (lattice.join)(&[self.operand(word)], Some(&*literals)))
    }

    pub(super) fn joined_word(&mut self, tag: Tag, operands: &[Operand]) -> Word {
        self.numbered(tag, Operand(self.joined(tag, operands)))
    }

    /// The word for an element as it is.
    pub(super) fn numbered(&mut self, tag: Tag, Operand(element): Operand) -> Word {
        let Some(element) = element else { return Word::any(tag) };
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

    /// The sorts whose words among these a report shows as one element. A lattice that serves only the
    /// refined engine leaves exact values apart, as the other engines show them.
    pub(crate) fn joined_sorts(&self, words: &[Word]) -> Vec<Tag> {
        let has_inexact = |tag: Tag| words.iter().any(|word| word.tag() == tag && word.payload() == Payload::Any);
        let joined = self.table.lattices().iter().filter(|declared| !declared.is_refined || has_inexact(declared.tag));
        joined.map(|declared| declared.tag).collect()
    }

    /// How the join of some words of a sort displays, unless it is the top.
    pub(crate) fn joined_text(&self, tag: Tag, words: &[Word]) -> Option<String> {
        let operands: Vec<Operand> = words.iter().map(|word| self.operand(*word)).collect();
        (self.lattice(tag)?.join)(&operands, None).0.map(|element| element.0.literal_text())
    }

    /// What the engines that round every value keep of a computed one.
    pub(crate) fn abstract_base(&mut self, word: Word) -> Word {
        self.as_literal(word).unwrap_or_else(|| self.plain_word(word.tag(), self.operand(word)))
    }

    /// The same, of an element or a value that is no literal.
    pub(super) fn plain_word(&mut self, tag: Tag, known: Operand) -> Word {
        if self.plain_lattice(tag).is_some() { self.joined_word(tag, &[known]) } else { Word::any(tag) }
    }
}
