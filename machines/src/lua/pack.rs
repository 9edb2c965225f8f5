//! `string.pack` and its inverse (the manual's 6.4.2).

use aam_runtime::Term;
use aam_runtime::view::Map;

use super::bytes::has_room;
use super::found::{Found, Item};
use super::number::{self, Number};
use super::{Bytes, Fallible, Float};

const LARGEST_SIZE: usize = i32::MAX as usize;
const NATIVE: usize = size_of::<i64>();

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Signed,
    Unsigned,
    Float,
    /// A string of just that size.
    Fixed,
    /// A string after its length.
    Counted,
    /// A string before a zero.
    Ended,
    Padding,
    Alignment,
    Setting,
}

struct Layout<'a> {
    rest: &'a [u8],
    is_little_endian: bool,
    most_alignment: usize,
}

impl<'a> Layout<'a> {
    fn new(rest: &'a [u8]) -> Layout<'a> {
        Layout { rest, is_little_endian: cfg!(target_endian = "little"), most_alignment: 1 }
    }

    fn number(&mut self) -> Option<usize> {
        let mut number = None;
        while let [digit @ b'0'..=b'9', rest @ ..] = self.rest
            && number.unwrap_or(0) <= (LARGEST_SIZE - 9) / 10
        {
            (number, self.rest) = (Some(10 * number.unwrap_or(0) + usize::from(digit - b'0')), rest);
        }
        number
    }

    fn size(&mut self, usual: usize) -> Fallible<usize> {
        let size = self.number().unwrap_or(usual);
        if (1..=16).contains(&size) { Ok(size) } else { Err(format!("integral size ({size}) out of limits [1,16]")) }
    }

    fn option(&mut self) -> Fallible<(Kind, usize)> {
        let letter = self.rest.split_off_first().copied().unwrap_or(b' ');
        let integer = if letter.is_ascii_lowercase() { Kind::Signed } else { Kind::Unsigned };
        Ok(match letter {
            b'b' | b'B' => (integer, 1),
            b'h' | b'H' => (integer, 2),
            b'i' | b'I' => (integer, self.size(4)?),
            b'l' | b'L' | b'j' | b'J' | b'T' => (integer, NATIVE),
            b'f' => (Kind::Float, 4),
            b'd' | b'n' => (Kind::Float, 8),
            b's' => (Kind::Counted, self.size(NATIVE)?),
            b'c' => (Kind::Fixed, self.number().ok_or("missing size for format option 'c'")?),
            b'z' => (Kind::Ended, 0),
            b'x' => (Kind::Padding, 1),
            b'X' => (Kind::Alignment, 0),
            b' ' | b'<' | b'>' | b'=' | b'!' => {
                match letter {
                    b'!' => self.most_alignment = self.size(NATIVE)?,
                    b'=' => self.is_little_endian = cfg!(target_endian = "little"),
                    b'<' | b'>' => self.is_little_endian = letter == b'<',
                    _ => {}
                }
                (Kind::Setting, 0)
            }
            _ => return Err(format!("invalid format option '{}'", char::from(letter))),
        })
    }

    /// The next option with its size, and the padding before it at an offset.
    fn next(&mut self, offset: usize) -> Fallible<Option<(Kind, usize, usize)>> {
        if self.rest.is_empty() {
            return Ok(None);
        }
        let (kind, size) = self.option()?;
        let alignment = match if kind == Kind::Alignment { self.option()? } else { (kind, size) } {
            (Kind::Fixed, _) | (_, 0) if kind == Kind::Alignment => {
                return Err("invalid next option for option 'X'".to_owned());
            }
            (Kind::Fixed, _) => 1,
            (_, size) => size.clamp(1, self.most_alignment),
        };
        if !alignment.is_power_of_two() {
            return Err("format asks for alignment not power of 2".to_owned());
        }
        Ok(Some((kind, size, offset.next_multiple_of(alignment) - offset)))
    }

    /// Between this order and that with the least significant byte first.
    fn ordered(&self, bytes: &[u8]) -> Vec<u8> {
        if self.is_little_endian { bytes.to_vec() } else { bytes.iter().rev().copied().collect() }
    }

    fn integer(&self, bytes: &[u8], is_signed: bool) -> Fallible<i64> {
        let (size, bits) =
            (bytes.len(), self.ordered(bytes).into_iter().rfold(0_i128, |high, byte| high << 8 | i128::from(byte)));
        let unused = 128 - 8 * size;
        let integer = if is_signed {
            i64::try_from(bits << unused >> unused).ok()
        } else {
            u64::try_from(bits).ok().map(|own| own as i64)
        };
        integer.ok_or_else(|| format!("{size}-byte integer does not fit into Lua Integer"))
    }
}

pub fn size(layout: &Bytes) -> Fallible<i64> {
    let (mut layout, mut total) = (Layout::new(layout), 0);
    while let Some((kind, size, padding)) = layout.next(total)? {
        total += size + padding;
        match kind {
            Kind::Counted | Kind::Ended => {
                return Err("bad argument #1 to 'packsize' (variable-length format)".to_owned());
            }
            _ if total > LARGEST_SIZE => {
                return Err("bad argument #1 to 'packsize' (format result too large)".to_owned());
            }
            _ => {}
        }
    }
    Ok(total as i64)
}

/// One value, without padding.
fn encoded(layout: &Layout, kind: Kind, size: usize, value: Option<Term>) -> Result<Vec<u8>, &'static str> {
    let number =
        || value.and_then(|own| Number::of(own).or_else(|| number::parsed(&own.get()?))).ok_or("number expected");
    let string = || {
        value.and_then(|own| own.get().or_else(|| Number::of(own).map(|_| Bytes::shown(&own)))).ok_or("string expected")
    };
    let integer = |bits: i128| layout.ordered(&bits.to_le_bytes()[..size]);
    let fits = |bits: i128| size >= NATIVE || bits >> (8 * size) == 0;
    let whole = || number()?.integer().ok_or("number has no integer representation");
    Ok(match kind {
        Kind::Signed => integer(
            Some(whole()?.into())
                .filter(|own| fits(own + (1 << (8 * size.min(NATIVE) - 1))))
                .ok_or("integer overflow")?,
        ),
        Kind::Unsigned => integer(Some((whole()? as u64).into()).filter(|own| fits(*own)).ok_or("unsigned overflow")?),
        Kind::Float if size == 4 => layout.ordered(&(number()?.float() as f32).to_le_bytes()),
        Kind::Float => layout.ordered(&number()?.float().to_le_bytes()),
        Kind::Fixed => {
            [&*string()?, &vec![0; size.checked_sub(string()?.len()).ok_or("string longer than given size")?]].concat()
        }
        Kind::Counted if !fits(string()?.len() as i128) => return Err("string length does not fit in given size"),
        Kind::Counted => [&integer(string()?.len() as i128), &*string()?].concat(),
        Kind::Ended if string()?.contains(&0) => return Err("string contains zeros"),
        _ => [&*string()?, &[0]].concat(),
    })
}

/// The values are those of a table, from 1 on.
pub fn packed(layout: &Bytes, values: &Map<'_>) -> Fallible<Bytes> {
    let (mut layout, mut bytes, mut values, mut count) = (Layout::new(layout), Vec::new(), values.entries(), 0);
    while let Some((kind, size, padding)) =
        layout.next(bytes.len())?.filter(|(_, size, _)| has_room(bytes.len() + size))
    {
        bytes.resize(bytes.len() + padding + usize::from(kind == Kind::Padding), 0);
        if !matches!(kind, Kind::Padding | Kind::Alignment | Kind::Setting) {
            count += 1_i64;
            let value = values.next().filter(|(key, _)| key.get() == Some(count)).map(|(_, value)| value);
            bytes.extend(
                encoded(&layout, kind, size, value)
                    .map_err(|problem| format!("bad argument #{} to 'pack' ({problem})", count + 1))?,
            );
        }
    }
    Ok(bytes.into())
}

/// The values from a position on, and then the position after them.
pub fn unpacked(layout: &Bytes, data: &Bytes, position: &i64) -> Fallible<Found> {
    let (mut layout, mut items, mut offset) = (Layout::new(layout), Vec::new(), position.wrapping_sub(1) as usize);
    let take = |offset: &mut usize, size: usize| {
        let bytes = data
            .get(*offset..offset.saturating_add(size))
            .ok_or("bad argument #2 to 'unpack' (data string too short)")?;
        *offset += size;
        Ok::<_, String>(bytes)
    };
    while let Some((kind, size, padding)) = layout.next(offset)? {
        let bytes = &take(&mut offset, padding + size)?[padding..];
        items.push(match kind {
            Kind::Signed | Kind::Unsigned => Item::Integer(layout.integer(bytes, kind == Kind::Signed)?),
            Kind::Float if size == 4 => Item::Float(Float(f32::from_bits(layout.integer(bytes, false)? as u32).into())),
            Kind::Float => Item::Float(Float(f64::from_bits(layout.integer(bytes, false)? as u64))),
            Kind::Fixed => Item::String(bytes.into()),
            Kind::Counted => Item::String(take(&mut offset, layout.integer(bytes, false)? as usize)?.into()),
            Kind::Ended => {
                let length = memchr::memchr(0, &data[offset..])
                    .ok_or("bad argument #2 to 'unpack' (unfinished string for format 'z')")?;
                Item::String(take(&mut offset, length + 1)?[..length].into())
            }
            Kind::Padding | Kind::Alignment | Kind::Setting => continue,
        });
    }
    Ok(Found(items.into_iter().chain([Item::Integer(offset as i64 + 1)]).collect()))
}
