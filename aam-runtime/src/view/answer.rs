//! What the Rust function of a case may return.

use crate::store::heap::Heap;
use crate::store::word::{Tag, Word};
use crate::table::base::Base;
use crate::view::{Term, View};
use std::any::{TypeId, type_name};

/// The result of a Rust function that answers a case, as in `binary("/", n1, n2) -> n | m = divide;`.
///
/// A base value gives itself, and a `Result` gives either side. `None` and `()` give the constructor
/// that the signature lists. Implement it for an enum whose variants are of several sorts.
pub trait Answer {
    /// Calls one method of `to`.
    fn give<R: Receiver>(self, to: R) -> R::Receipt;
}

/// Takes an [`Answer`]. It panics on one that the signature does not list.
pub trait Receiver: sealed::Sealed {
    /// Shows that an answer was given.
    type Receipt;
    /// Answers with a value of a base sort.
    fn value<T: Base>(self, value: T) -> Self::Receipt;
    /// Answers with the signature's constructor.
    fn none(self) -> Self::Receipt;
}

mod sealed {
    pub trait Sealed {}
    impl<F> Sealed for super::WordReceiver<'_, F> {}
}

impl<T: Base> Answer for T {
    #[inline(always)]
    fn give<R: Receiver>(self, to: R) -> R::Receipt {
        to.value(self)
    }
}

impl Answer for () {
    #[inline(always)]
    fn give<R: Receiver>(self, to: R) -> R::Receipt {
        to.none()
    }
}

impl<A: Answer> Answer for Option<A> {
    #[inline(always)]
    fn give<R: Receiver>(self, to: R) -> R::Receipt {
        self.ok_or(()).give(to)
    }
}

impl<A: Answer, B: Answer> Answer for Result<A, B> {
    #[inline(always)]
    fn give<R: Receiver>(self, to: R) -> R::Receipt {
        match self {
            Ok(answer) => answer.give(to),
            Err(answer) => answer.give(to),
        }
    }
}

pub struct WordReceiver<'a, F> {
    pub heap: &'a mut Heap,
    pub none: Option<Tag>,
    pub tag_of: F,
}

impl<F: Fn(TypeId) -> Option<Tag>> Receiver for WordReceiver<'_, F> {
    type Receipt = Word;

    #[inline(always)]
    fn value<T: Base>(self, value: T) -> Word {
        match (self.tag_of)(TypeId::of::<T>()) {
            Some(tag) => self.heap.add_base(tag, value),
            None => panic!("a Rust function answered with a `{}`, which its signature does not list", type_name::<T>()),
        }
    }

    #[inline(always)]
    fn none(self) -> Word {
        Word::immediate(
            self.none.expect("a Rust function answered with no value, and its signature lists no constructor"),
        )
    }
}

/// An operand as its function takes it. A constructor that is no `T` stands for its first field, so a
/// table can wrap a base value and still pass it to Rust.
#[inline]
pub fn viewed<'a, T: View<'a>>(term: Term<'a>) -> T {
    term.get()
        .or_else(|| term.part(0)?.get())
        .unwrap_or_else(|| panic!("a Rust function takes a `{}`, which {term} is not", type_name::<T>()))
}
