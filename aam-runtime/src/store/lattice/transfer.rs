//! The versions of a table's Rust functions that work on elements, and what they answer.

use super::Lattice;
use super::elements::{Element, LatticeSort, Operand};
use crate::store::heap::AbstractHeap;
use crate::store::word::{Tag, Word, Words, tag};
use crate::table::Lifted;
use crate::table::base::{Base, Boxed};
use smallvec::SmallVec;
use std::any::TypeId;

/// All that a Rust function may give, as the function in its `#[approximate(…)]` lists it.
///
/// What the signature of the Rust function does not allow is left out.
#[derive(Clone, Default, Debug)]
#[must_use]
pub struct Answers(SmallVec<[Answer; 2]>);

#[derive(Clone, Debug)]
enum Answer {
    Nothing,
    Value(TypeId, Boxed),
    Element(TypeId, Boxed, fn(&Boxed, &Boxed) -> bool),
    Any(TypeId),
}

impl Answers {
    /// No answer yet.
    pub fn new() -> Answers {
        Answers::default()
    }

    fn and(mut self, answer: Option<Answer>) -> Answers {
        self.0.extend(answer);
        self
    }

    /// Adds the values of an element.
    pub fn element<L: Lattice>(self, element: L) -> Answers {
        let contains = |element: &Boxed, value: &Boxed| {
            element.get::<Element<L>>().zip(value.get()).is_some_and(|(element, value)| element.0.contains(value))
        };
        self.and(Some(Answer::Element(TypeId::of::<L::Base>(), Boxed::new(Element(element)), contains)))
    }

    /// Adds one value.
    pub fn value<T: Base>(self, value: T) -> Answers {
        self.and(Some(Answer::Value(TypeId::of::<T>(), Boxed::new(value))))
    }

    /// Adds `true` if it may hold, and `false` if it may not.
    pub fn truths(self, may_hold: bool, may_fail: bool) -> Answers {
        let truths = [may_hold.then_some(true), may_fail.then_some(false)];
        truths.into_iter().flatten().fold(self, Answers::value)
    }

    /// Adds every value of a type, if the condition holds.
    pub fn any_if<T: Base>(self, condition: bool) -> Answers {
        self.and(condition.then_some(Answer::Any(TypeId::of::<T>())))
    }

    /// Adds what `None` and `()` give, if the condition holds.
    pub fn none_if(self, condition: bool) -> Answers {
        self.and(condition.then_some(Answer::Nothing))
    }

    /// Whether a value is among them. With this you can test the approximation of an effect, which
    /// `aam check` does not call on samples.
    pub fn contains<T: Base>(&self, value: &T) -> bool {
        let value = Boxed::new(value.clone());
        self.0.iter().any(|answer| match answer {
            Answer::Nothing => false,
            Answer::Value(_, own) => *own == value,
            Answer::Element(_, element, contains) => contains(element, &value),
            Answer::Any(type_id) => *type_id == TypeId::of::<T>(),
        })
    }

    /// From the list that a method in a `lattice` statement gives.
    #[doc(hidden)]
    pub fn listed<T>(results: impl Iterator<Item = Option<T>>, add: fn(Answers, T) -> Answers) -> Answers {
        results.fold(Answers::new(), |all, result| match result {
            Some(result) => add(all, result),
            None => all.none_if(true),
        })
    }
}

/// How a function in `#[approximate(…)]` may take an operand of the type `T`.
#[doc(hidden)]
#[diagnostic::on_unimplemented(message = "`{Self}` is neither a lattice of `{T}` nor `Option<{T}>`")]
pub trait Known<T> {
    fn known(operand: &Operand) -> Self;
}

impl<L: Lattice> Known<L::Base> for L {
    fn known(operand: &Operand) -> L {
        operand.element()
    }
}

impl<T: Base> Known<T> for Option<T> {
    fn known(operand: &Operand) -> Option<T> {
        operand.exact()
    }
}

/// A version of a Rust function for operands that may be inexact.
#[doc(hidden)]
pub struct Transfer {
    pub function: &'static str,
    pub method: &'static str,
    /// The names of their sorts.
    pub parameters: &'static [&'static str],
    /// It may have nothing to say.
    pub apply: fn(&[Operand]) -> Option<Answers>,
}

/// What a function's own `#[approximate(…)]` gives.
pub type OwnTransfer = Option<&'static Transfer>;

/// A transfer, with what the table says of its function.
pub(crate) struct Resolved {
    pub transfer: &'static Transfer,
    pub parameters: Vec<Tag>,
}

impl AbstractHeap {
    /// An entry in a `lattice` statement comes first, so that an extension can replace a function's own.
    fn resolve(&self, function: &Lifted) -> Option<Resolved> {
        let mut listed = self.table.lattices().iter().flat_map(|declared| declared.lattice.transfers);
        let listed = listed.find(|transfer| transfer.function == function.name);
        let transfer = listed.or(function.transfer.get::<OwnTransfer>())?;
        let tag_of = |name: &&str| self.table.sorts.iter().find(|sort| sort.name == *name)?.tags.last().copied();
        Some(Resolved { transfer, parameters: transfer.parameters.iter().map(tag_of).collect::<Option<_>>()? })
    }

    pub(crate) fn transfer_of(&self, function: usize) -> Option<&Resolved> {
        let resolve_all = || self.table.lifted.iter().map(|function| self.resolve(function)).collect();
        self.lattice_elements.transfers.get_or_init(resolve_all)[function].as_ref()
    }

    /// If a function takes two values of one sort, the lattice of that sort and the name of its method.
    pub(super) fn binary_method(&self, function: usize) -> Option<(&'static LatticeSort, &'static str)> {
        match self.transfer_of(function)? {
            Resolved { transfer, parameters }
                if let [left, right] = parameters[..]
                    && left == right =>
            {
                Some((self.lattice(left)?, transfer.method))
            }
            _ => None,
        }
    }

    /// What a function's transfer says that it may give. `keep` makes the word for a value or an element.
    pub(crate) fn transferred(
        &mut self,
        function: usize,
        arguments: &[Word],
        keep: fn(&mut AbstractHeap, Tag, Boxed) -> Word,
    ) -> Option<Words> {
        let apply = self.transfer_of(function)?.transfer.apply;
        let operands: SmallVec<[Operand; 3]> = arguments.iter().map(|word| self.operand(*word)).collect();
        let (table, lifted) = (self.table, &self.table.lifted[function]);
        let tags_of = |type_id: TypeId| {
            let is_wanted = move |tag: &Tag| table.base_sort(*tag).is_some_and(|sort| (sort.type_id)() == type_id);
            lifted.results.iter().copied().filter(is_wanted)
        };
        let mut words = Words::new();
        for answer in apply(&operands)?.0 {
            match answer {
                Answer::Nothing => words.extend(lifted.none.map(Word::immediate)),
                Answer::Value(_, value) if let Some(truth) = value.get().map(|truth| Word::boolean(*truth)) => {
                    words.extend(lifted.results.contains(&truth.tag()).then_some(truth));
                }
                Answer::Value(type_id, value) => {
                    words.extend(tags_of(type_id).map(|tag| keep(self, tag, value.clone())))
                }
                Answer::Element(type_id, element, _) => words.extend(tags_of(type_id).map(|tag| {
                    // An extension may have given the sort another lattice than the function knows.
                    let is_own = self.lattice(tag).is_some_and(|lattice| (lattice.is_element)(&element));
                    if is_own { keep(self, tag, element.clone()) } else { any(tag) }
                })),
                Answer::Any(type_id) => words.extend(tags_of(type_id).map(any)),
            }
        }
        let mut distinct = Words::new();
        for word in words {
            if !distinct.contains(&word) {
                distinct.push(word);
            }
        }
        Some(distinct)
    }

    /// The results of a function for the engines that round every value, if a transfer tells any.
    pub(crate) fn transfer(&mut self, function: usize, arguments: &[Word]) -> Option<Words> {
        if matches!(self.table.lifted[function].results, [only] if self.plain_lattice(*only).is_none()) {
            return None;
        }
        self.transferred(function, arguments, |heap, tag, known| {
            let literal = heap.exact_word(tag, &known).and_then(|word| heap.as_literal(word));
            literal.unwrap_or_else(|| heap.plain_word(tag, Operand(Some(known))))
        })
    }
}

/// Each truth value has a tag of its own.
fn any(tag: Tag) -> Word {
    if tag <= tag::TRUE { Word::immediate(tag) } else { Word::any(tag) }
}
