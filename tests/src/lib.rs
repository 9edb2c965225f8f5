//! Helpers shared by the tests.

#[cfg(doctest)]
#[doc = include_str!("../../docs/notation.md")]
pub struct Notation;

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
pub struct Readme;
