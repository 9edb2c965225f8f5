//! Scheme's values as base sorts of the table.

use std::fmt;
use std::ops::Deref;

use aam_runtime::view::View;
use aam_runtime::{Answer, Base, Receiver, Term};

use super::Port;
use super::datum::{Atom, Tag};
use super::number::{self, Number};
use super::text::{Char, Symbol, Text};

/// A real number. It is a sort of its own so that an analysis knows when `<` cannot fail.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Real(pub(super) Number);

/// A number that is not real.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Complex(pub(super) Number);

/// What reports and `write` call a procedure.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Title {
    /// One of the program's, which has a position.
    Anonymous,
    /// One of the library's, or of a record type.
    Builtin(Symbol),
    /// A continuation that the library has wrapped, to run `dynamic-wind`'s thunks.
    Continuation,
}

impl Deref for Real {
    type Target = Number;
    #[inline(always)]
    fn deref(&self) -> &Number {
        &self.0
    }
}

impl Deref for Complex {
    type Target = Number;
    fn deref(&self) -> &Number {
        &self.0
    }
}

impl fmt::Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Display for Complex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Display for Title {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Title::Anonymous => "_",
            Title::Builtin(name) => name.name().trim_start_matches('%'),
            Title::Continuation => "continuation",
        })
    }
}

impl Base for Real {
    const KIND: &'static str = "number";
    const SAMPLES: &'static [&'static str] = &[
        "0",
        "1",
        "2",
        "-1",
        "-3",
        "10",
        "55296",
        "9007199254740993",
        "18446744073709551616",
        "1/2",
        "-7/3",
        "0.0",
        "-0.0",
        "2.0",
        "-1.0",
        "0.25",
        "-2.5",
        "1e308",
        "5e-324",
        "+inf.0",
        "-inf.0",
        "+nan.0",
    ];

    fn bytes(&self) -> usize {
        match &self.0 {
            Number::Big(n) => n.bits() as usize / 8,
            Number::Ratio(q) => (q.numer().bits() + q.denom().bits()) as usize / 8,
            _ => 0,
        }
    }

    fn from_token(token: &str) -> Option<Self> {
        number::parse(token, 10).filter(number::is_real).map(Real)
    }

    #[inline(always)]
    fn pack(&self) -> Option<i64> {
        if let Number::Small(n) = self.0 { Some(n) } else { None }
    }

    #[inline(always)]
    fn unpack(packed: i64) -> Option<Self> {
        Some(Real(Number::Small(packed)))
    }

    #[inline(always)]
    fn to_bits(&self) -> Option<u64> {
        if let Number::Float(x) = self.0 { Some(x.to_bits()) } else { None }
    }

    #[inline(always)]
    fn from_bits(bits: u64) -> Option<Self> {
        Some(Real(Number::Float(f64::from_bits(bits))))
    }
}

impl Base for Char {
    const KIND: &'static str = "char";

    fn pack(&self) -> Option<i64> {
        Some(self.0 as i64)
    }

    fn unpack(packed: i64) -> Option<Self> {
        char::from_u32(packed.try_into().ok()?).map(Char)
    }
}

impl Base for Complex {
    const KIND: &'static str = "number";
}

impl Base for Text {
    const KIND: &'static str = "string";
    const SAMPLES: &'static [&'static str] = &["\"\"", "\"a\"", "\"10\"", "\"1+2i\""];

    fn from_text(text: &str) -> Option<Self> {
        Some(text.into())
    }

    fn bytes(&self) -> usize {
        size_of_val(self.chars().as_slice())
    }
}

impl Base for Symbol {
    const KIND: &'static str = "symbol";

    fn bytes(&self) -> usize {
        self.name().len()
    }
}

impl Base for Port {
    const KIND: &'static str = "port";

    fn bytes(&self) -> usize {
        Port::bytes(self)
    }
}

impl Base for Tag {
    const KIND: &'static str = "record-type";
}

impl Base for Title {
    const KIND: &'static str = "primitive";
}

impl<'a> View<'a> for Number {
    fn view(term: Term<'a>) -> Option<Self> {
        term.get().map(|Real(n)| n).or_else(|| term.get().map(|Complex(n)| n))
    }
}

impl Answer for Number {
    #[inline(always)]
    fn give<R: Receiver>(self, to: R) -> R::Receipt {
        if number::is_real(&self) { to.value(Real(self)) } else { to.value(Complex(self)) }
    }
}

impl Answer for Atom {
    fn give<R: Receiver>(self, to: R) -> R::Receipt {
        match self {
            Atom::Boolean(b) => to.value(b),
            Atom::Number(n) => n.give(to),
            Atom::Char(c) => to.value(c),
            Atom::Text(s) => to.value(s),
            Atom::Symbol(y) => to.value(y),
            // The reader's other atoms are refused before they get here.
            Atom::Null | Atom::Tag(_) | Atom::Unspecified | Atom::Eof => to.none(),
        }
    }
}

#[inline]
pub(super) fn is_natural(n: Real) -> bool {
    if let Number::Small(n) = n.0 { n >= 0 } else { number::is_exact_integer(&n) && number::is_positive(&n) }
}

#[inline]
pub(super) fn lies_below(a: Real, b: Real) -> bool {
    number::less(&a, &b)
}

/// A natural number as a length. One that needs a box gives way to one that is also too large for any memory.
#[inline]
pub(super) fn size(n: Real) -> Option<i64> {
    const MOST: i64 = (1 << 45) - 1;
    let size = n.pack().map_or(MOST, |n| n.min(MOST));
    is_natural(n).then_some(size)
}

/// An index into a vector of this length.
#[inline]
pub(super) fn position(index: Real, length: Real) -> Option<i64> {
    size(index).filter(|index| Some(*index) < length.pack())
}
