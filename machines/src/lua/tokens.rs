//! Lua's awkward tokens: numerals, strings and comments (the manual's 3.1).

use super::{number, utf8};

/// As much as Lua takes for one numeral, whether it is well formed or not.
fn numeral(text: &str) -> Option<usize> {
    text.strip_prefix('.').unwrap_or(text).starts_with(|first: char| first.is_ascii_digit()).then_some(())?;
    let (bytes, mut end) = (text.as_bytes(), 1);
    let exponent = if matches!(bytes, [b'0', b'x' | b'X', ..]) { b'p' } else { b'e' };
    let goes_on = |end: usize| match bytes[end] {
        b'+' | b'-' => bytes[end - 1].to_ascii_lowercase() == exponent,
        byte => byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'_'),
    };
    while end < bytes.len() && goes_on(end) {
        end += 1;
    }
    Some(end)
}

pub fn integer(text: &str) -> Option<usize> {
    numeral(text).filter(|end| number::integer(&text[..*end]).is_some())
}

pub fn float(text: &str) -> Option<usize> {
    numeral(text).filter(|end| number::integer(&text[..*end]).is_none())
}

/// How many `=` an opening long bracket has.
fn level(text: &[u8]) -> Option<usize> {
    let level = text.strip_prefix(b"[")?.iter().position(|byte| *byte != b'=')?;
    (text[level + 1] == b'[').then_some(level)
}

/// A long string that is not closed takes all the text, and then has no value.
fn long(text: &str) -> Option<usize> {
    let level = level(text.as_bytes())?;
    Some(text[level + 2..].find(&format!("]{}]", "=".repeat(level))).map_or(text.len(), |end| end + 2 * (level + 2)))
}

/// A long comment that is not closed is none, and so is refused as the tokens that it starts with.
pub fn comment(text: &str) -> Option<usize> {
    let inside = text.strip_prefix("--")?;
    match long(inside) {
        Some(length) => string_value(&inside.as_bytes()[..length]).map(|_| 2 + length),
        None => Some(text.find(['\n', '\r']).unwrap_or(text.len())),
    }
}

/// A short string that is not closed ends with its line, and then has no value.
pub fn string(text: &str) -> Option<usize> {
    let (bytes, mut end) = (text.as_bytes(), 1);
    let Some(quote @ (b'"' | b'\'')) = bytes.first() else { return long(text) };
    loop {
        end += match &bytes[end..] {
            [byte, ..] if byte == quote => return Some(end + 1),
            [] | [b'\n' | b'\r', ..] => return Some(end),
            [b'\\', b'z', rest @ ..] => 2 + spaces(rest),
            [b'\\', rest @ ..] => 1 + line_end(rest).max(rest.len().min(1)),
            _ => 1,
        };
    }
}

fn spaces(text: &[u8]) -> usize {
    text.iter().take_while(|byte| matches!(byte, b' ' | b'\t'..=b'\r')).count()
}

/// How many bytes at the start of a text end a line.
fn line_end(text: &[u8]) -> usize {
    match text {
        [b'\r', b'\n', ..] | [b'\n', b'\r', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ => 0,
    }
}

/// Adds what an escape sequence stands for, and gives its length after the backslash.
fn escape(text: &[u8], value: &mut Vec<u8>) -> Option<usize> {
    let digits = |digits: &[u8], base| {
        digits
            .iter()
            .try_fold(0_u32, |high, digit| high.checked_mul(base)?.checked_add(char::from(*digit).to_digit(base)?))
    };
    let (byte, length) = match text {
        [b'z', rest @ ..] => return Some(1 + spaces(rest)),
        [b'u', b'{', rest @ ..] => {
            let end = rest.iter().position(|byte| *byte == b'}').filter(|end| *end > 0)?;
            value.extend_from_slice(&utf8::encoded(&digits(&rest[..end], 16).filter(|code| code >> 31 == 0)?.into()));
            return Some(end + 3);
        }
        [b'x', rest @ ..] => (digits(rest.get(..2)?, 16)?, 3),
        [b'0'..=b'9', ..] => {
            let length = text.iter().take(3).take_while(|byte| byte.is_ascii_digit()).count();
            (digits(&text[..length], 10)?, length)
        }
        [b'\n' | b'\r', ..] => (10, line_end(text)),
        [letter, ..] => {
            (b"\x07\x08\x0c\n\r\t\x0b\\\"'"[b"abfnrtv\\\"'".iter().position(|own| own == letter)?].into(), 1)
        }
        [] => return None,
    };
    value.push(byte.try_into().ok()?);
    Some(length)
}

pub fn string_value(token: &[u8]) -> Option<Vec<u8>> {
    let (mut value, level) = (Vec::new(), level(token));
    let mut rest = match level {
        Some(level) => {
            let inside = token[level + 2..].strip_suffix(format!("]{}]", "=".repeat(level)).as_bytes())?;
            &inside[line_end(inside)..]
        }
        None => token.get(1..)?.strip_suffix(token.get(..1).filter(|quote| matches!(quote, [b'"' | b'\'']))?)?,
    };
    while let [first, later @ ..] = rest {
        rest = match first {
            b'\\' if level.is_none() => &later[escape(later, &mut value)?..],
            _ => {
                value.push(if line_end(rest) > 0 { b'\n' } else { *first });
                &rest[line_end(rest).max(1)..]
            }
        };
    }
    Some(value)
}
