//! What an analysis can tell of base values without rounding them. There is no end to the words that
//! these functions make, so a solver that uses them must round on its cycles.
//!
//! One set of values has one word: an element with a single value is that value's exact word, if the
//! value needs no box or the program mentions it.

use super::elements::Operand;
use crate::store::console::Console;
use crate::store::heap::AbstractHeap;
use crate::store::word::{Payload, Tag, Word, Words, tag};
use crate::table::base::Boxed;
use crate::table::{Gives, Lifted, Role};
use std::any::TypeId;
use std::cmp::Ordering;

/// The bits of a set of orderings.
pub(crate) const LESS: u8 = 1;
pub(crate) const EQUAL: u8 = 2;
pub(crate) const GREATER: u8 = 4;
pub(crate) const UNORDERED: u8 = 8;
pub(crate) const ANY_ORDER: u8 = LESS | EQUAL | GREATER | UNORDERED;

pub(crate) fn ordering_bit(ordering: Ordering) -> u8 {
    match ordering {
        Ordering::Less => LESS,
        Ordering::Equal => EQUAL,
        Ordering::Greater => GREATER,
    }
}

/// The same orderings, seen from the other operand.
pub(crate) fn mirrored(orderings: u8) -> u8 {
    orderings & (EQUAL | UNORDERED) | (orderings & LESS) << 2 | (orderings & GREATER) >> 2
}

impl AbstractHeap {
    /// Whether a word of an analysis is a term that a Rust function can be given.
    fn is_exact(&self, word: Word) -> bool {
        let constructor = self.table.constructor(word.tag());
        match constructor.role {
            _ if self.is_static(word) || matches!(word.tag(), tag::FALSE | tag::TRUE | tag::NIL | tag::SET) => true,
            Role::Base(_) => word.payload() != Payload::Any,
            Role::Data => constructor.fields.is_empty(),
            _ => false,
        }
    }

    /// The one word for a key of a map, if all keys that are equal to it have this word or are vague.
    pub(crate) fn constant_key(&self, key: Word) -> Option<Word> {
        let key = self.unwrap_literal(key);
        let constructor = self.table.constructor(key.tag());
        match constructor.role {
            _ if matches!(key, Word::FALSE | Word::TRUE) => Some(key),
            Role::Base(_) => (key.payload() != Payload::Any).then_some(key),
            Role::Data | Role::Frame if constructor.fields.is_empty() => Some(key),
            // Each occurrence of a keyword is a node, and they are all equal.
            Role::Syntax { .. } => (!constructor.fields.is_empty()).then_some(key),
            _ => None,
        }
    }

    /// Any size of a map, in the sort of this zero.
    pub(crate) fn any_size(&mut self, zero: Word) -> Word {
        let most = Word::small(zero.tag(), i64::from(u32::MAX)).unwrap_or(zero);
        self.join_exactly(zero, most)
    }

    /// All that a function's signature allows.
    pub(crate) fn any_results(&self, function: usize) -> Words {
        let any = |tag: &Tag| if self.is_base(*tag) { Word::any(*tag) } else { Word::immediate(*tag) };
        let Lifted { results, gives, .. } = &self.table.lifted[function];
        let modules = self.tree.modules.values().copied().filter(|_| *gives == Gives::Module);
        let library = (*gives == Gives::Library).then_some(self.tree.own_library);
        results
            .iter()
            .map(any)
            .chain(modules)
            .chain(library)
            .chain(self.tree.stand_ins.get(&function).copied())
            .collect()
    }

    /// The word for a value that needs no box, or that the program mentions.
    pub(crate) fn exact_word(&self, tag: Tag, value: &Boxed) -> Option<Word> {
        value.unboxed(tag).or_else(|| self.tree.boxed_literals.get(&(tag, value.clone())).copied())
    }

    /// The word for an element, which must be as `join` or `parts` gives it.
    pub(super) fn element_word(&mut self, tag: Tag, element: Operand) -> Word {
        let only = self.lattice(tag).and_then(|lattice| (lattice.only)(&element));
        only.and_then(|value| self.exact_word(tag, &value)).unwrap_or_else(|| self.numbered(tag, element))
    }

    /// The word for a value or an element.
    pub(crate) fn known_word(&mut self, tag: Tag, known: Boxed) -> Word {
        match (self.exact_word(tag, &known), self.lattice(tag)) {
            (Some(word), _) => word,
            (None, Some(lattice)) => self.element_word(tag, (lattice.join)(&[Operand(Some(known))], None)),
            (None, None) => Word::any(tag),
        }
    }

    /// What a Rust function gives, if it is pure and its operands are exact. `keep` makes the word for a base
    /// value, whose box is then dropped.
    #[inline]
    pub(crate) fn run_pure(
        &mut self,
        function: usize,
        arguments: &[Word],
        keep: impl FnOnce(&mut AbstractHeap, Word) -> Word,
    ) -> Option<Words> {
        let lifted = &self.table.lifted[function];
        (!lifted.effect && arguments.iter().all(|word| self.is_exact(*word))).then_some(())?;
        let boxes = self.boxes.len();
        let mut result = lifted.call(self, &mut Console::default(), arguments);
        if self.is_base(result.tag()) {
            result = keep(self, result);
        }
        self.keep_boxes(boxes);
        // A limit has refused the call, and will end the analysis.
        Some(if result == Word::UNSET { Words::new() } else { Words::from_slice(&[result]) })
    }

    /// All that a Rust function may give.
    pub(crate) fn apply_exactly(&mut self, function: usize, arguments: &[Word]) -> Words {
        let keep = |heap: &mut AbstractHeap, result: Word| match result.payload() {
            Payload::Boxed(index) => heap.known_word(result.tag(), heap.boxes[index].clone()),
            _ => result,
        };
        self.run_pure(function, arguments, keep)
            .or_else(|| self.transferred(function, arguments, AbstractHeap::known_word))
            .unwrap_or_else(|| self.any_results(function))
    }

    /// Words that together stand for all that one does, cut for an operation with others of its sort.
    pub(crate) fn parts_of(&mut self, word: Word, others: &[Word]) -> Words {
        let Some(lattice) = self.lattice(word.tag()).filter(|_| word.payload() == Payload::Any) else {
            return Words::from_slice(&[word]);
        };
        let others: Vec<Operand> = others.iter().map(|other| self.operand(*other)).collect();
        let parts = (lattice.parts)(&self.operand(word), &others);
        parts.into_iter().map(|part| self.element_word(word.tag(), part)).collect()
    }

    /// One word for all that two words of a sort stand for.
    pub(crate) fn join_exactly(&mut self, left: Word, right: Word) -> Word {
        match self.lattice(left.tag()) {
            _ if left == right => left,
            Some(lattice) => {
                self.element_word(left.tag(), (lattice.join)(&[self.operand(left), self.operand(right)], None))
            }
            None => Word::any(left.tag()),
        }
    }

    /// A word of a base sort as it is rounded to the program's literals.
    pub(crate) fn rounded(&mut self, word: Word) -> Word {
        self.as_literal(word).unwrap_or_else(|| self.joined_word(word.tag(), &[self.operand(word)]))
    }

    /// Whether every value of one word is surely a value of another of its sort.
    pub(crate) fn is_within(&self, inner: Word, outer: Word) -> bool {
        if inner == outer || outer == Word::any(inner.tag()) {
            return true;
        }
        let Some(lattice) = self.lattice(inner.tag()).filter(|_| outer.payload() == Payload::Any) else { return false };
        match self.boxed(inner) {
            Some(value) => (lattice.contains)(&self.operand(outer), &value),
            None => (lattice.join)(&[self.operand(outer), self.operand(inner)], None).0 == self.operand(outer).0,
        }
    }

    /// If a function compares two values, the orderings for which it answers `true`.
    pub(crate) fn order_of(&self, function: usize) -> Option<u8> {
        let (lattice, own) = self.binary_method(function)?;
        let (_, orderings) = lattice.orders.iter().find(|(method, _)| *method == own)?;
        Some(orderings.iter().fold(0, |all, ordering| all | ordering_bit(*ordering)))
    }

    /// 1 if a function adds its second operand to its first, and -1 if it subtracts it. That is exact
    /// only if both are integral.
    pub(crate) fn step_of(&self, function: usize) -> Option<i64> {
        let (lattice, own) = self.binary_method(function)?;
        lattice.steps.iter().find(|(method, _)| *method == own).map(|(_, sign)| *sign)
    }

    /// Whether none of a word's values is outside its sort's order.
    pub(crate) fn is_ordered(&self, word: Word) -> bool {
        self.lattice(word.tag()).is_none_or(|lattice| (lattice.is_ordered)(&self.operand(word)))
    }

    /// Whether all of a word's values are exact integers.
    pub(crate) fn is_integral(&self, word: Word) -> bool {
        self.lattice(word.tag()).is_some_and(|lattice| (lattice.is_integral)(&self.operand(word)))
            || self.table.base_sort(word.tag()).is_some_and(|sort| (sort.type_id)() == TypeId::of::<i64>())
    }

    /// A word's value, if it has just one and that is a small exact integer.
    pub(crate) fn as_integer(&self, word: Word) -> Option<i64> {
        let known = self.operand(word);
        known.exact().or_else(|| (self.lattice(word.tag())?.as_integer)(&known))
    }

    /// The functions that compare two values of a sort, each with its orderings for `true`.
    pub(crate) fn comparisons(&self, tag: Tag) -> Vec<(usize, u8)> {
        let is_own = |function: &usize| self.transfer_of(*function).is_some_and(|own| own.parameters == [tag, tag]);
        (0..self.table.lifted.len()).filter(is_own).filter_map(|each| Some((each, self.order_of(each)?))).collect()
    }

    /// The orderings that may hold between two words of a sort.
    pub(crate) fn orderings(&mut self, left: Word, right: Word) -> u8 {
        if let Some(possible) = self.lattice_elements.orderings.get(&(left, right)) {
            return *possible;
        }
        let comparisons = self.comparisons(left.tag());
        let mut possible = ANY_ORDER;
        if !comparisons.is_empty() && self.is_ordered(left) && self.is_ordered(right) {
            possible &= !UNORDERED;
        }
        for (function, orderings) in comparisons {
            for (arguments, orderings) in [([left, right], orderings), ([right, left], mirrored(orderings))] {
                let answers = self.apply_exactly(function, &arguments);
                if answers.iter().all(|answer| *answer == Word::FALSE) {
                    possible &= !orderings;
                } else if answers.iter().all(|answer| *answer == Word::TRUE) {
                    possible &= orderings;
                }
            }
        }
        self.lattice_elements.orderings.insert((left, right), possible);
        possible
    }
}
