//! Several values that a Rust function has found, for the library to take out one by one.

use std::fmt;
use std::rc::Rc;

use aam_runtime::{Answer, Base, Receiver};

use super::{Bytes, Float};

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Item {
    Integer(i64),
    Float(Float),
    String(Bytes),
}

impl Answer for Item {
    fn give<R: Receiver>(self, to: R) -> R::Receipt {
        match self {
            Item::Integer(integer) => to.value(integer),
            Item::Float(float) => to.value(float),
            Item::String(string) => to.value(string),
        }
    }
}

/// A match of a pattern, or what `string.unpack` has read. No program sees one.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Found(pub(super) Rc<[Item]>);

impl fmt::Display for Found {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:?}", self.0)
    }
}

impl Base for Found {
    const KIND: &'static str = "match";

    fn bytes(&self) -> usize {
        self.0
            .iter()
            .map(|item| size_of::<Item>() + if let Item::String(string) = item { string.len() } else { 0 })
            .sum()
    }
}

/// Counted from 1.
pub fn value(found: &Found, number: &i64) -> Option<Item> {
    found.0.get(number.wrapping_sub(1) as usize).cloned()
}

pub fn integer(found: &Found, number: &i64) -> i64 {
    if let Some(Item::Integer(integer)) = value(found, number) { integer } else { 0 }
}

pub fn string(found: &Found, number: &i64) -> Bytes {
    if let Some(Item::String(string)) = value(found, number) { string } else { "".into() }
}
