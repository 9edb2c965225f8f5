//! UTF-8 as Lua has it, with codes up to 2³¹.

use super::Bytes;

/// The least code of each length, from two bytes on.
const LEAST: [i64; 5] = [0x80, 0x800, 0x1_0000, 0x20_0000, 0x400_0000];

pub fn encoded(code: &i64) -> Bytes {
    let following = LEAST.iter().filter(|least| *least <= code).count();
    let mark = if following == 0 { 0 } else { !(0x7f_u8 >> following) };
    let rest = (0..following).rev().map(|index| 0x80 | (code >> (6 * index)) as u8 & 0x3f);
    [mark | (code >> (6 * following)) as u8].into_iter().chain(rest).collect::<Vec<u8>>().into()
}

/// The code at a position. Unless it is lax, that must be a Unicode scalar value.
pub fn decoded(text: &Bytes, position: &i64, is_lax: &bool) -> Option<i64> {
    let (first, rest) = text.get(position.wrapping_sub(1) as usize..)?.split_first()?;
    if first.is_ascii() {
        return Some((*first).into());
    }
    let following = first.leading_ones() as usize - 1;
    let least = LEAST.get(following.checked_sub(1)?)?;
    let add = |high: i64, byte: &u8| (byte >> 6 == 2).then_some(high << 6 | i64::from(byte & 0x3f));
    let code = rest.get(..following)?.iter().try_fold(i64::from(first & 0x3f >> following), add)?;
    (code >= *least && (*is_lax || char::from_u32(code as u32).is_some())).then_some(code)
}
