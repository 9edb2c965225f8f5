//! The directives of `string.format`. The library goes through them, since `%s` may call the program.

use aam_runtime::Term;

use super::number::Number;
use super::{Bytes, Fallible};

#[derive(Default)]
struct Directive<'a> {
    /// The text between the last directive and this one, with any `%%` in it.
    before: &'a [u8],
    flags: &'a [u8],
    width: usize,
    precision: Option<usize>,
    /// Zero for the end of the format.
    conversion: u8,
}

/// Takes what starts a text, as long as it is of some bytes.
fn take<'a>(text: &mut &'a [u8], most: usize, is_part: impl Fn(&u8) -> bool) -> &'a [u8] {
    let part;
    (part, *text) = text.split_at(text.iter().take(most).take_while(|byte| is_part(byte)).count());
    part
}

/// Takes the next directive off a format.
fn directive<'a>(format: &mut &'a [u8]) -> Fallible<Directive<'a>> {
    let mut start = 0;
    while start < format.len() && (format[start] != b'%' || format.get(start + 1) == Some(&b'%')) {
        start += 1 + usize::from(format[start] == b'%');
    }
    let before = take(format, start, |_| true);
    let Some(mut inside) = format.strip_prefix(b"%") else { return Ok(Directive { before, ..Directive::default() }) };
    let mut modifiers = take(&mut inside, usize::MAX, |byte| b"-+ #.0123456789".contains(byte));
    let (written, conversion) =
        (&format[..format.len().min(modifiers.len() + 2)], inside.first().copied().unwrap_or(0));
    let invalid = |what: &str| Err(format!("invalid conversion {what}'{}'", String::from_utf8_lossy(written)));
    *format = &format[written.len()..];
    let (allowed, has_precision): (&[u8], bool) = match conversion {
        _ if modifiers.len() > 20 => return Err("invalid format string to 'format' (too long)".to_owned()),
        b'q' if !modifiers.is_empty() => return Err("specifier '%q' cannot have modifiers".to_owned()),
        b'c' | b'p' | b'q' => (b"-", false),
        b's' => (b"-", true),
        b'd' | b'i' => (b"-+0 ", true),
        b'u' => (b"-0", true),
        b'o' | b'x' | b'X' => (b"-#0", true),
        b'a' | b'A' | b'e' | b'E' | b'f' | b'F' | b'g' | b'G' if conversion != b'F' => (b"-+ #0", true),
        _ => return invalid("").map_err(|text: String| text + " to 'format'"),
    };
    let number = |text: &mut &[u8]| {
        take(text, 2, u8::is_ascii_digit).iter().fold(0, |high, digit| 10 * high + usize::from(digit - b'0'))
    };
    let flags = take(&mut modifiers, usize::MAX, |byte| allowed.contains(byte));
    let width = if modifiers.starts_with(b"0") { 0 } else { number(&mut modifiers) };
    let precision =
        (has_precision && !take(&mut modifiers, 1, |byte| *byte == b'.').is_empty()).then(|| number(&mut modifiers));
    if modifiers.is_empty() {
        Ok(Directive { before, flags, width, precision, conversion })
    } else {
        invalid("specification: ")
    }
}

/// Counted from 1. The one after the last has the text at the end.
fn numbered(mut format: &[u8], number: i64) -> Directive<'_> {
    let all = std::iter::from_fn(|| (!format.is_empty()).then(|| directive(&mut format).ok())?);
    { all }.nth(number.wrapping_sub(1) as usize).unwrap_or_default()
}

pub fn directives(format: &Bytes) -> Fallible<i64> {
    let (mut rest, mut count) = (&**format, 0);
    while directive(&mut rest)?.conversion != 0 {
        count += 1;
    }
    Ok(count)
}

/// What a directive takes: `d` for an integer, `f` for a number, or else its own letter.
pub fn conversion(format: &Bytes, number: &i64) -> Bytes {
    match numbered(format, *number).conversion {
        b'c' | b'd' | b'i' | b'u' | b'o' | b'x' | b'X' => "d".into(),
        letter @ (b's' | b'q' | b'p') => [letter][..].into(),
        _ => "f".into(),
    }
}

pub fn text_before(format: &Bytes, number: &i64) -> Bytes {
    let mut is_first = false;
    let is_kept = |byte: &u8| {
        is_first = *byte == b'%' && !is_first;
        *byte != b'%' || is_first
    };
    numbered(format, *number).before.iter().copied().filter(is_kept).collect::<Vec<u8>>().into()
}

fn scientific(size: f64, precision: usize) -> (String, i32) {
    let text = format!("{size:.precision$e}");
    let (digits, exponent) = text.split_once('e').unwrap_or_default();
    (digits.to_owned(), exponent.parse().unwrap_or(0))
}

/// `%a` of a finite number that is not negative.
fn hexadecimal(size: f64, precision: Option<usize>) -> (String, i64) {
    let (biased, fraction) = ((size.to_bits() >> 52) as i64, size.to_bits() & ((1 << 52) - 1));
    let (mut bits, kept) = (u64::from(biased != 0) << 52 | fraction, precision.unwrap_or(13).min(13));
    if kept < 13 {
        let dropped = 52 - 4 * kept;
        bits = (bits + (1 << (dropped - 1)) - 1 + (bits >> dropped & 1)) >> dropped << dropped;
    }
    let digits = format!("{:013x}", bits & ((1 << 52) - 1));
    let digits =
        precision.map_or(digits.trim_end_matches('0').to_owned(), |count| format!("{:0<count$}", &digits[..kept]));
    (format!("{}.{digits}", bits >> 52), if size == 0.0 { 0 } else { biased.max(1) - 1023 })
}

/// A finite number that is not negative, by a conversion in lower case.
fn real(size: f64, conversion: u8, precision: Option<usize>, keeps_point: bool) -> String {
    let places = precision.unwrap_or(6);
    let with_exponent = |(digits, exponent): (String, i32)| (digits, format!("e{exponent:+03}"));
    let (mut digits, exponent) = match conversion {
        b'a' => {
            let (digits, exponent) = hexadecimal(size, precision);
            (digits, format!("p{exponent:+}"))
        }
        b'e' => with_exponent(scientific(size, places)),
        b'f' => (format!("{size:.places$}"), String::new()),
        _ => match (places.max(1) as i32, scientific(size, places.max(1) - 1)) {
            (count, (_, exponent)) if (-4..count).contains(&exponent) => {
                (format!("{size:.0$}", (count - 1 - exponent) as usize), String::new())
            }
            (_, parts) => with_exponent(parts),
        },
    };
    if !digits.contains('.') {
        digits.push('.');
    }
    let digits = if conversion == b'g' && !keeps_point { digits.trim_end_matches('0') } else { &digits };
    format!("{}{exponent}", if keeps_point { digits } else { digits.trim_end_matches('.') })
}

/// As `%g` with this precision.
pub fn shortest(number: f64, precision: usize) -> String {
    let (sign, digits) =
        Directive { conversion: b'g', precision: Some(precision), ..Directive::default() }.float(number);
    sign + &digits
}

impl Directive<'_> {
    fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    fn sign(&self, is_negative: bool) -> &'static str {
        [(is_negative, "-"), (self.has(b'+'), "+"), (self.has(b' '), " ")]
            .into_iter()
            .find(|(is_it, _)| *is_it)
            .map_or("", |(_, sign)| sign)
    }

    /// What goes before any zeros, and the digits.
    fn float(&self, number: f64) -> (String, String) {
        let (sign, conversion) = (self.sign(number.is_sign_negative()), self.conversion.to_ascii_lowercase());
        match number.is_finite() {
            true => (
                format!("{sign}{}", if conversion == b'a' { "0x" } else { "" }),
                real(number.abs(), conversion, self.precision, self.has(b'#')),
            ),
            false => (sign.to_owned(), if number.is_nan() { "nan" } else { "inf" }.to_owned()),
        }
    }

    fn integer(&self, number: i64) -> (String, String) {
        let marks = self.has(b'#') && number != 0;
        let (prefix, digits) = match self.conversion.to_ascii_lowercase() {
            b'o' => ("", format!("{}{number:o}", if marks { "0" } else { "" })),
            b'x' => (if marks { "0x" } else { "" }, format!("{number:x}")),
            b'u' => ("", (number as u64).to_string()),
            _ => (self.sign(number < 0), number.unsigned_abs().to_string()),
        };
        let digits = if number == 0 && self.precision == Some(0) { "" } else { &digits };
        (prefix.to_owned(), format!("{digits:0>0$}", self.precision.unwrap_or(0)))
    }

    fn number(&self, number: Number) -> Vec<u8> {
        let is_real = b"aefg".contains(&self.conversion.to_ascii_lowercase());
        let (prefix, digits) =
            if is_real { self.float(number.float()) } else { self.integer(number.integer().unwrap_or(0)) };
        let has_zeros = self.has(b'0')
            && !self.has(b'-')
            && if is_real { number.float().is_finite() } else { self.precision.is_none() };
        let text =
            format!("{prefix}{digits:0>0$}", if has_zeros { self.width.saturating_sub(prefix.len()) } else { 0 });
        if self.conversion.is_ascii_uppercase() { text.to_uppercase() } else { text }.into_bytes()
    }
}

/// A number or a string, by one directive of a format.
pub fn formatted(format: &Bytes, number: &i64, value: &Term<'_>) -> Bytes {
    let directive = numbered(format, *number);
    let text = match (Number::of(*value), value.get::<Bytes>()) {
        (Some(number), _) if directive.conversion == b'c' => vec![number.integer().unwrap_or(0) as u8],
        (Some(number), _) => directive.number(number),
        (_, string) => {
            string.iter().flat_map(|own| own.iter()).take(directive.precision.unwrap_or(usize::MAX)).copied().collect()
        }
    };
    let padding = vec![b' '; directive.width.saturating_sub(text.len())];
    if directive.has(b'-') { [text, padding] } else { [padding, text] }.concat().into()
}

/// `%q`: a numeral or a string that Lua reads back as the same value.
pub fn quoted(value: &Term<'_>) -> Bytes {
    let numeral = match Number::of(*value) {
        Some(Number::Integer(i64::MIN)) => format!("{:#x}", i64::MIN),
        Some(Number::Integer(integer)) => integer.to_string(),
        Some(Number::Float(float)) if float.is_nan() => "(0/0)".to_owned(),
        Some(Number::Float(float)) if float.is_infinite() => format!("{}e9999", float.signum()),
        Some(Number::Float(float)) => {
            let (sign, digits) = Directive { conversion: b'a', ..Directive::default() }.float(float);
            sign + &digits
        }
        None => {
            let (string, mut text) = (value.get::<Bytes>().unwrap_or("".into()), vec![b'"']);
            for (index, byte) in string.iter().enumerate() {
                match byte {
                    b'"' | b'\\' | b'\n' => text.extend([b'\\', *byte]),
                    _ if !byte.is_ascii_control() => text.push(*byte),
                    _ if string.get(index + 1).is_some_and(u8::is_ascii_digit) => {
                        text.extend(format!("\\{byte:03}").bytes())
                    }
                    _ => text.extend(format!("\\{byte}").bytes()),
                }
            }
            return [text, vec![b'"']].concat().into();
        }
    };
    numeral.as_str().into()
}
