//! Looking into values from Rust.
//!
//! Terms are told apart by their constructors' names, so this serves extensions of the table too.

use aam_runtime::Term;
use aam_runtime::view::{Address, Ref, Sequence};

use super::{Tag, Title};

pub type Identity = (usize, usize);

fn address(term: Term<'_>, index: usize) -> Option<Address<'_>> {
    term.part(index)?.get()
}

pub fn content(term: Term<'_>, index: usize) -> Option<Term<'_>> {
    address(term, index)?.content()
}

/// In an analysis, what the address in a field holds, if that is one term.
pub fn only_content(term: Term<'_>, index: usize) -> Option<Term<'_>> {
    address(term, index)?.contents().pop()?.typed().get()
}

/// What makes a pair, a vector or a bytevector the object that it is.
pub fn identity(term: Term<'_>) -> Option<Identity> {
    matches!(term.constructor(), "pair" | "vector" | "octets").then(|| address(term, 1))?.map(Address::id)
}

/// One of the values in such an object.
pub fn part(term: Term<'_>, index: usize) -> Option<Term<'_>> {
    match term.constructor() {
        "pair" if index < 2 => content(term, index),
        "vector" | "octets" => address(term, 1)?.element(index),
        _ => None,
    }
}

/// The values in a bundle, or the message and irritants of an error object.
pub fn elements(term: Term<'_>) -> Vec<Term<'_>> {
    match term.part(0) {
        Some(first) if is_error(term) && first.get::<Tag>().is_some() => {
            term.part(1).and_then(Term::get).into_iter().collect()
        }
        Some(first) => first
            .get::<Sequence<Ref<Term>>>()
            .map_or(Vec::new(), |all| all.elements.iter().filter_map(|each| each.get()).collect()),
        None => Vec::new(),
    }
}

pub fn tag(term: Term<'_>) -> Option<Tag> {
    (term.constructor() == "record").then(|| term.part(0)?.get())?
}

pub fn is_error(term: Term<'_>) -> bool {
    tag(term).is_some_and(|tag| tag.serial == 0 && matches!(tag.name.name(), "error" | "file-error" | "read-error"))
}

pub fn title(term: Term<'_>) -> Option<Title> {
    (term.constructor() == "closure").then(|| term.part(0)?.part(0)?.get())?
}
