//! Helpers shared by the tests.

#[cfg(doctest)]
#[doc = include_str!("../../docs/notation.md")]
pub struct Notation;

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
pub struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../../docs/primitives.md")]
pub struct Primitives;

#[cfg(doctest)]
#[doc = include_str!("../../docs/scheme.md")]
pub struct Scheme;
