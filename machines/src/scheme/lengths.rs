//! What an analysis knows of a computed string: bounds on its length, which `string-set!` cannot change.
//! Only the library's builder grows, and of that nothing is known.

use std::fmt;

use aam_runtime::lattice::{Answers, Lattice};

use super::reals::Reals;
use super::{Char, Complex, Real, Text, text};

/// The strings whose length is one of these natural numbers.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Lengths(Reals);

impl Lattice for Lengths {
    type Base = Text;

    fn contains(&self, s: &Text) -> bool {
        self.0.contains(&Real(text::string_length(s)))
    }

    fn of(s: &Text) -> Lengths {
        Lengths(Reals::of(&Real(text::string_length(s))))
    }

    fn top() -> Lengths {
        Lengths(Reals::integers(0.0, f64::INFINITY))
    }

    fn join(&self, other: &Lengths) -> Lengths {
        Lengths(self.0.join(&other.0))
    }

    /// Outward, to the lengths of the program's strings.
    fn round(&self, literals: &[Text]) -> Lengths {
        Lengths(self.0.round(&literals.iter().map(|s| Real(text::string_length(s))).collect::<Vec<_>>()))
    }
}

impl fmt::Display for Lengths {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.bounds() {
            (low, f64::INFINITY) => write!(f, "lengths [{low}, +∞]"),
            (low, high) => write!(f, "lengths [{low}, {high}]"),
        }
    }
}

/// The strings whose length is among these reals.
fn strings(lengths: Reals) -> Answers {
    let lengths = lengths.integers_in(0.0, f64::INFINITY);
    if lengths.is_empty() { Answers::new() } else { Answers::new().element(Lengths(lengths)) }
}

pub fn length(s: &Lengths) -> Answers {
    s.0.answers()
}

pub fn make_string(length: &Reals, _: &Option<Char>) -> Answers {
    strings(*length).any_if::<String>(!length.is_integer_in(0.0, f64::INFINITY))
}

pub fn copy(s: &Lengths) -> Answers {
    strings(s.0)
}

pub fn append(a: &Lengths, b: &Lengths) -> Answers {
    strings(a.0.sums(b.0))
}

/// The table has checked the range, and ignores the answer that there is none.
pub fn slice(_: &Lengths, start: &Reals, end: &Reals) -> Answers {
    strings(end.differences(*start)).none_if(true)
}

pub fn of_char(_: &Option<Char>) -> Answers {
    strings(Reals::integers(1.0, 1.0))
}

pub fn char_to_integer(_: &Option<Char>) -> Answers {
    Reals::integers(0.0, f64::from(u32::from(char::MAX))).answers()
}

pub fn integer_to_char(code: &Reals) -> Answers {
    let scalars = [('\0', '\u{d7ff}'), ('\u{e000}', char::MAX)];
    let scalars = scalars.map(|(low, high)| (f64::from(u32::from(low)), f64::from(u32::from(high))));
    let may_be_scalar = scalars.iter().any(|(low, high)| !code.integers_in(*low, *high).is_empty());
    let is_scalar = scalars.iter().any(|(low, high)| code.is_integer_in(*low, *high));
    Answers::new().any_if::<Char>(may_be_scalar).any_if::<String>(!is_scalar)
}

pub fn number_to_string(n: &Reals, radix: &Reals) -> Answers {
    let is_safe = radix.is_integer_in(10.0, 10.0) || radix.is_integer_in(2.0, 36.0) && n.is_all_exact();
    strings(Reals::integers(1.0, f64::INFINITY)).any_if::<String>(!is_safe)
}

pub fn string_to_number(_: &Lengths, radix: &Reals) -> Answers {
    let numbers = Answers::new().any_if::<Real>(true).any_if::<Complex>(true).none_if(true);
    numbers.any_if::<String>(!radix.is_integer_in(2.0, 36.0))
}

pub fn char_to_byte(_: &Option<Char>) -> Answers {
    Reals::integers(0.0, 255.0).answers()
}

pub fn digit_value(_: &Option<Char>) -> Answers {
    Reals::integers(0.0, 9.0).answers().none_if(true)
}

pub fn any_natural(_: &Option<i64>) -> Answers {
    Reals::integers(0.0, f64::INFINITY).answers()
}
