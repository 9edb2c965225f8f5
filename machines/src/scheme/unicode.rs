//! Case and digits, by Unicode's rules.

use unicase::UniCase;
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

use super::{Char, Number};

/// Where the full mapping has several characters, the simple one is the title case, if that has one.
pub fn upcase(c: &Char) -> Char {
    let mut full = c.0.to_uppercase();
    let simple = match (full.len(), unicode_case_mapping::to_titlecase(c.0)) {
        (1, _) => full.next(),
        (_, [title @ (1..), 0, 0]) => char::from_u32(title),
        _ => None,
    };
    simple.map_or(*c, Char)
}

/// Only `İ` has a longer full mapping, which adds a dot to the simple one.
pub fn downcase(c: &Char) -> Char {
    c.0.to_lowercase().next().map_or(*c, Char)
}

pub fn foldcase(c: &Char) -> Char {
    unicode_case_mapping::case_folded(c.0).and_then(|code| char::from_u32(code.get())).map_or(*c, Char)
}

pub fn folded(text: &str) -> String {
    UniCase::new(text).to_folded_case()
}

pub fn is_digit(c: &Char) -> bool {
    c.0.general_category() == GeneralCategory::DecimalNumber
}

/// Unicode keeps the digits of each script together, from zero to nine.
pub fn digit_value(c: &Char) -> Option<Number> {
    let run = ('\0'..=c.0).rev().take_while(|c| is_digit(&Char(*c))).count();
    run.checked_sub(1).map(|before| (before % 10).into())
}
