//! Lua's strings, which are any bytes.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

use aam_runtime::view::Map;
use aam_runtime::{Base, Limits};

use super::tokens;

/// So many bytes fit a word of the machine, with a bit that says where they start.
const PACKED: usize = 5;
const INLINE: usize = 22;
/// So many are worth a look at the limits.
const LARGE: usize = 1 << 16;

/// A Lua string. It displays as text, with U+FFFD for what is no UTF-8.
#[derive(Clone)]
pub struct Bytes(Storage);

#[derive(Clone)]
enum Storage {
    Inline(u8, [u8; INLINE]),
    Shared(Rc<[u8]>),
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match &self.0 {
            Storage::Inline(length, bytes) => &bytes[..usize::from(*length)],
            Storage::Shared(bytes) => bytes,
        }
    }
}

impl From<&[u8]> for Bytes {
    fn from(bytes: &[u8]) -> Bytes {
        let mut inline = [0; INLINE];
        match inline.get_mut(..bytes.len()) {
            Some(start) => start.copy_from_slice(bytes),
            None => return Bytes(Storage::Shared(bytes.into())),
        }
        Bytes(Storage::Inline(bytes.len() as u8, inline))
    }
}

impl From<Vec<u8>> for Bytes {
    fn from(bytes: Vec<u8>) -> Bytes {
        bytes[..].into()
    }
}

impl From<&str> for Bytes {
    fn from(text: &str) -> Bytes {
        text.as_bytes().into()
    }
}

impl PartialEq for Bytes {
    fn eq(&self, other: &Bytes) -> bool {
        **self == **other
    }
}

impl Eq for Bytes {}

impl PartialOrd for Bytes {
    fn partial_cmp(&self, other: &Bytes) -> Option<Ordering> {
        (**self).partial_cmp(other)
    }
}

impl Hash for Bytes {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write(self);
    }
}

impl fmt::Display for Bytes {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        String::from_utf8_lossy(self).fmt(out)
    }
}

impl fmt::Debug for Bytes {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.literal())
    }
}

impl Base for Bytes {
    const KIND: &'static str = "string";
    const SAMPLES: &'static [&'static str] = &["\"\"", "\"a\"", "\"1\"", "\"%d\"", "\"(a)()\""];

    fn from_text(text: &str) -> Option<Bytes> {
        Some(text.into())
    }

    fn from_bytes(token: &[u8]) -> Option<Bytes> {
        tokens::string_value(token).map(Bytes::from)
    }

    fn literal(&self) -> String {
        let letter = |letter: char| match letter {
            '"' | '\\' => format!("\\{letter}"),
            '\n' => "\\n".to_owned(),
            _ if letter.is_ascii_control() => format!("\\{:03}", letter as u8),
            _ => letter.to_string(),
        };
        let chunk = |chunk: std::str::Utf8Chunk| {
            chunk
                .valid()
                .chars()
                .map(letter)
                .chain(chunk.invalid().iter().map(|byte| format!("\\{byte}")))
                .collect::<String>()
        };
        format!("\"{}\"", self.utf8_chunks().map(chunk).collect::<String>())
    }

    fn bytes(&self) -> usize {
        self.len()
    }

    /// No string is 0 or 1, with which a map would start its array.
    fn pack(&self) -> Option<i64> {
        (self.len() <= PACKED).then(|| self.iter().fold(2, |high, byte| high << 8 | i64::from(*byte)))
    }

    fn unpack(packed: i64) -> Option<Bytes> {
        Some(packed.to_be_bytes()[(packed.leading_zeros() as usize / 8 + 1).min(8)..].into())
    }
}

/// Whether the limits allow a string of this length. If not, the run is about to end.
pub fn has_room(length: usize) -> bool {
    length < LARGE || Limits::room_for(length.saturating_mul(2)).is_ok()
}

impl Bytes {
    pub(super) fn shown(value: &impl fmt::Display) -> Bytes {
        value.to_string().as_str().into()
    }

    pub(super) fn joined(left: Bytes, right: Bytes) -> Bytes {
        if has_room(left.len() + right.len()) { [&*left, &*right].concat().into() } else { left }
    }

    /// The values of a table, which are strings, with a separator between them.
    pub(super) fn concatenated(parts: &Map<'_>, separator: &Bytes) -> Bytes {
        let parts: Vec<Bytes> = parts.entries().filter_map(|(_, part)| part.get()).collect();
        let length = parts.iter().map(|part| part.len() + separator.len()).sum();
        let parts: Vec<&[u8]> = parts.iter().map(|part| &**part).collect();
        if has_room(length) { parts.join(&**separator).into() } else { separator.clone() }
    }

    pub(super) fn repeated(text: &Bytes, count: &i64, separator: &Bytes) -> Bytes {
        let (count, round) = (usize::try_from(*count).unwrap_or(0), [&**text, separator].concat());
        if count == 0 || !has_room(round.len().saturating_mul(count)) {
            return "".into();
        }
        let all = round.repeat(count);
        all[..all.len() - separator.len()].into()
    }

    /// Positions count from 1, or if they are negative from the end.
    pub(super) fn sub(&self, first: &i64, last: &i64) -> Bytes {
        let length = self.len() as i64;
        let [first, last] = [first, last].map(|at| if *at < 0 { (length + 1).saturating_add(*at) } else { *at });
        self.get((first.max(1) - 1) as usize..last.clamp(0, length) as usize).unwrap_or_default().into()
    }

    pub(super) fn byte(&self, position: &i64) -> i64 {
        self.get(position.wrapping_sub(1) as usize).map_or(0, |byte| i64::from(*byte))
    }

    pub(super) fn find(&self, wanted: &Bytes, start: &i64) -> Option<i64> {
        Some(start + memchr::memmem::find(self.get(start.wrapping_sub(1) as usize..)?, wanted)? as i64)
    }
}
