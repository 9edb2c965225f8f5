//! Characters, strings and symbols.

use std::cell::{Ref, RefCell};
use std::fmt::{self, Write};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use aam_runtime::syntax::Source;
use aam_runtime::{Console, Limits};

use super::number::{self, Number};
use super::{Fallible, Real, sorts};

/// How many characters are made between looks at the limits.
const CHUNK: usize = 1 << 16;

/// Characters that are written by name. The first name of a character is the one printed.
pub(super) const CHAR_NAMES: [(&str, char); 14] = [
    ("space", ' '),
    ("newline", '\n'),
    ("tab", '\t'),
    ("return", '\r'),
    ("null", '\0'),
    ("alarm", '\x07'),
    ("backspace", '\x08'),
    ("delete", '\x7f'),
    ("escape", '\x1b'),
    ("nul", '\0'),
    ("linefeed", '\n'),
    ("page", '\x0c'),
    ("rubout", '\x7f'),
    ("altmode", '\x1b'),
];

/// A character. It prints as `write` prints it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Char(pub char);

impl fmt::Display for Char {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match CHAR_NAMES.iter().find(|(_, c)| *c == self.0) {
            Some((name, _)) => write!(f, "#\\{name}"),
            None if is_unprintable(self.0) || self.0.is_whitespace() => write!(f, "#\\x{:x}", self.0 as u32),
            None => write!(f, "#\\{}", self.0),
        }
    }
}

/// A symbol. It prints as `write` prints it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(Rc<str>);

impl Symbol {
    /// The symbol with this name.
    pub fn new(name: &str) -> Self {
        Symbol(name.into())
    }

    /// The name, without any quoting.
    pub fn name(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.name();
        let misread = matches!(name, "" | ".")
            || name.starts_with(['#', '\'', '`', ',', '“', '”', '‘', '’'])
            || name.contains(|c: char| super::reader::is_delimiter(c) || is_unprintable(c))
            || name.contains(['|', '\\', char::REPLACEMENT_CHARACTER])
            || number::parse(name, 10).is_some();
        if misread { write_quoted(f, name.chars(), '|') } else { f.write_str(name) }
    }
}

/// Besides controls, what a reader takes for the start of a file or for damage to it.
fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{feff}' | Source::UNDECODED)
}

fn write_quoted(f: &mut fmt::Formatter<'_>, chars: impl Iterator<Item = char>, quote: char) -> fmt::Result {
    f.write_char(quote)?;
    for c in chars {
        match c {
            '\n' => f.write_str("\\n"),
            '\t' => f.write_str("\\t"),
            '\r' => f.write_str("\\r"),
            _ if c == quote || c == '\\' => write!(f, "\\{c}"),
            _ if is_unprintable(c) => write!(f, "\\x{:x};", c as u32),
            _ => f.write_char(c),
        }?;
    }
    f.write_char(quote)
}

/// A mutable string. `==` compares contents, and it prints as `write` prints it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Text(Rc<RefCell<Vec<char>>>);

impl Text {
    pub(super) fn chars(&self) -> Ref<'_, Vec<char>> {
        self.0.borrow()
    }

    /// The characters, without any quoting.
    pub fn contents(&self) -> String {
        self.chars().iter().collect()
    }

    /// A string of about `length` characters. If the limits refuse it, the run is over, and it is cut short.
    fn collect_within_limits(length: usize, mut chars: impl Iterator<Item = char>) -> Text {
        if length < CHUNK {
            return chars.collect();
        }
        let mut all = Vec::new();
        while Limits::room_for(length.max(all.len()) * size_of::<char>()).is_ok() {
            let before = all.len();
            all.reserve_exact(length.saturating_sub(before));
            all.extend(chars.by_ref().take(CHUNK));
            if all.len() < before + CHUNK {
                break;
            }
        }
        Text(Rc::new(RefCell::new(all)))
    }

    pub(super) fn within_limits(text: &str) -> Text {
        Text::collect_within_limits(text.chars().count(), text.chars())
    }

    /// What tells it from all other strings, for as long as it lives.
    pub(super) fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    /// Scheme's `eq?`.
    pub(super) fn is(&self, other: &Text) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl FromIterator<char> for Text {
    fn from_iter<I: IntoIterator<Item = char>>(chars: I) -> Self {
        Text(Rc::new(RefCell::new(chars.into_iter().collect())))
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        text.chars().collect()
    }
}

impl Hash for Text {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.chars().hash(state);
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_quoted(f, self.chars().iter().copied(), '"')
    }
}

pub fn char_to_integer(c: &Char) -> Number {
    Number::Small(c.0 as i64)
}

pub fn integer_to_char(n: &Number) -> Fallible<Char> {
    let code = n.index(char::MAX as usize)?;
    char::from_u32(code as u32).map(Char).ok_or_else(|| format!("{n} is not a Unicode scalar value"))
}

pub fn make_string(length: &Number, fill: &Char) -> Fallible<Text> {
    let size = sorts::size(Real(length.clone())).ok_or_else(|| format!("cannot make a string of length {length}"))?;
    let length = usize::try_from(size).unwrap_or(usize::MAX / size_of::<char>());
    Ok(Text::collect_within_limits(length, std::iter::repeat_n(fill.0, length)))
}

pub fn string_push(console: &mut Console, s: &Text, c: &Char) {
    s.0.borrow_mut().push(c.0);
    console.note_growth(size_of::<char>());
}

pub fn string_length(s: &Text) -> Number {
    s.chars().len().into()
}

/// An index that the table has checked.
fn checked(index: &Number) -> usize {
    index.index(usize::MAX).unwrap_or(usize::MAX)
}

pub fn char_at(s: &Text, index: &Number) -> Char {
    Char(s.chars().get(checked(index)).copied().unwrap_or(' '))
}

pub fn put_char(s: &Text, index: &Number, c: &Char) {
    if let Some(place) = s.0.borrow_mut().get_mut(checked(index)) {
        *place = c.0;
    }
}

pub fn slice(s: &Text, start: &Number, end: &Number) -> Option<Text> {
    let chars = s.chars();
    let slice = chars.get(checked(start)..checked(end))?;
    Some(Text::collect_within_limits(slice.len(), slice.iter().copied()))
}

pub fn bad_index(s: &Text, index: &Number) -> String {
    format!("index {index} is out of range for a string of length {}", s.chars().len())
}

pub fn bad_range(s: &Text, start: &Number, end: &Number) -> String {
    format!("{start} to {end} is not a range in a string of length {}", s.chars().len())
}

pub fn string_append(a: &Text, b: &Text) -> Text {
    let (a, b) = (a.chars(), b.chars());
    Text::collect_within_limits(a.len() + b.len(), a.iter().chain(b.iter()).copied())
}

pub fn string_copy(s: &Text) -> Text {
    Text::collect_within_limits(s.chars().len(), s.chars().iter().copied())
}

pub fn string_upcase(s: &Text) -> Text {
    Text::collect_within_limits(s.chars().len(), s.chars().iter().flat_map(|c| c.to_uppercase()))
}

pub fn string_downcase(s: &Text) -> Text {
    // A sigma depends on the letters around it, so a string that has one is done whole.
    match s.chars() {
        chars if chars.contains(&'Σ') => Text::within_limits(&s.contents().to_lowercase()),
        chars => Text::collect_within_limits(chars.len(), chars.iter().flat_map(|c| c.to_lowercase())),
    }
}

pub fn string_less(a: &Text, b: &Text) -> bool {
    *a.chars() < *b.chars()
}

pub fn string_to_symbol(s: &Text) -> Symbol {
    Symbol::new(&s.contents())
}

pub fn symbol_to_string(s: &Symbol) -> Text {
    Text::within_limits(s.name())
}

pub fn number_to_string(n: &Number) -> Text {
    Text::within_limits(&n.to_string())
}

pub fn number_to_string_in(n: &Number, radix: &Number) -> Fallible<Text> {
    Ok(Text::within_limits(&number::format(n, number::radix(radix)?)?))
}

pub fn string_to_number(s: &Text, radix: &Number) -> Fallible<Option<Number>> {
    Ok(number::parse(&s.contents(), number::radix(radix)?))
}

/// A character for each byte of its UTF-8.
pub fn encode(s: &Text) -> Text {
    let text = s.contents();
    Text::collect_within_limits(text.len(), text.bytes().map(char::from))
}

pub fn decode(bytes: &Text) -> Fallible<Text> {
    let text = String::from_utf8(bytes.chars().iter().map(|c| *c as u8).collect());
    let text = text.map_err(|error| format!("byte {} starts no UTF-8 character", error.utf8_error().valid_up_to()))?;
    Ok(Text::within_limits(&text))
}
