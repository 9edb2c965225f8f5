//! The examples in the docs, as tests.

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

#[cfg(doctest)]
#[doc = include_str!("../../docs/gallery.md")]
pub struct Gallery;

#[cfg(doctest)]
#[doc = include_str!("../../docs/lattices.md")]
pub struct Lattices;

#[cfg(doctest)]
#[doc = include_str!("../../docs/redex.md")]
pub struct Redex;

#[cfg(doctest)]
#[doc = include_str!("../../docs/sugar.md")]
pub struct Sugar;

#[cfg(doctest)]
#[doc = include_str!("../../docs/testing.md")]
pub struct Testing;

#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
pub struct Library;

#[cfg(doctest)]
#[doc = include_str!("../../docs/queries.md")]
pub struct Queries;

#[cfg(doctest)]
#[doc = include_str!("../../docs/architecture.md")]
pub struct Architecture;

#[cfg(doctest)]
#[doc = include_str!("../../docs/precision.md")]
pub struct Precision;

#[cfg(doctest)]
#[doc = include_str!("../../docs/text.md")]
pub struct Text;

#[cfg(doctest)]
#[doc = include_str!("../../docs/maps.md")]
pub struct Maps;

#[cfg(doctest)]
#[doc = include_str!("../../docs/programs.md")]
pub struct Programs;
