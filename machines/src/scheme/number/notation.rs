//! Numbers as text.

use std::fmt;

use num_bigint::BigInt;

use super::Number::{self, Big, Complex, Float, Ratio, Small};
use super::{
    Cost, Fallible, divide, expt, is_exact, make_polar, make_rectangular, multiply, negate, to_exact, to_inexact,
};

/// The largest power of ten in an exact literal such as `#e1e400`.
const MAX_EXACT_EXPONENT: u32 = 100_000;

/// Reads a number in the syntax of R5RS and R7RS.
pub fn parse(text: &str, mut radix: u32) -> Option<Number> {
    if let Ok(n) = i64::from_str_radix(text, radix) {
        return Some(Small(n));
    } else if text.len() < 2 || !text.is_ascii() {
        return None;
    }
    let lower = text.to_ascii_lowercase();
    let (mut text, mut exact, mut radix_given) = (lower.as_str(), None, false);
    while let [b'#', flag, ..] = text.as_bytes() {
        match flag {
            b'e' | b'i' if exact.is_none() => exact = Some(*flag == b'e'),
            b'b' | b'o' | b'd' | b'x' if !radix_given => {
                radix_given = true;
                radix = [2, 8, 10, 16][b"bodx".iter().position(|letter| letter == flag)?];
            }
            _ => return None,
        }
        text = &text[2..];
    }
    let real = |text: &str| {
        let n = parse_real(text, radix, exact == Some(true))?;
        match exact {
            Some(true) => to_exact(&n).ok(),
            Some(false) => Some(to_inexact(&n)),
            None => Some(n),
        }
    };
    if let Some(n) = real(text) {
        return Some(n);
    }
    if let Some((magnitude, angle)) = text.split_once('@') {
        return Some(make_polar(&real(magnitude)?, &real(angle)?));
    }
    let text = text.strip_suffix('i')?;
    // Only an exponent's sign can follow the sign of the imaginary part.
    text.rmatch_indices(['+', '-']).take(2).find_map(|(at, _)| {
        let (re, im) = text.split_at(at);
        let im = if im.len() == 1 { real(&format!("{im}1")) } else { real(im) };
        Some(make_rectangular(&real(if re.is_empty() { "0" } else { re })?, &im?))
    })
}

fn parse_real(text: &str, radix: u32, exact: bool) -> Option<Number> {
    let unsigned = text.strip_prefix(['+', '-']);
    let magnitude = match unsigned {
        Some("inf.0") => Float(f64::INFINITY),
        Some("nan.0") => Float(f64::NAN),
        _ => parse_unsigned(unsigned.unwrap_or(text), radix, exact)?,
    };
    Some(if text.starts_with('-') { negate(&magnitude) } else { magnitude })
}

fn are_digits(text: &str, radix: u32) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_digit(radix))
}

fn parse_digits(text: &str, radix: u32) -> Option<Number> {
    let (digits, words) = (are_digits(text, radix).then(|| text.to_owned())?, text.len() as u64 / 12);
    Cost::product(words, words).pay(move || BigInt::parse_bytes(digits.as_bytes(), radix).map(Number::from))?
}

fn parse_unsigned(text: &str, radix: u32, exact: bool) -> Option<Number> {
    if let Some(n) = parse_digits(text, radix) {
        return Some(n);
    }
    if let Some((above, below)) = text.split_once('/') {
        return divide(&parse_digits(above, radix)?, &parse_digits(below, radix)?).ok();
    }
    let (mantissa, exponent) = text.split_once(['e', 's', 'f', 'd', 'l']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    // R5RS lets `#` stand for unknown trailing digits.
    let digits = format!("{whole}{fraction}");
    if radix != 10 || !are_digits(digits.trim_end_matches('#'), 10) {
        return None;
    }
    let float = format!("{}e{exponent}", mantissa.replace('#', "0")).parse().ok()?;
    if !exact {
        return Some(Float(float));
    }
    let scale = exponent.parse::<i32>().ok()?.checked_sub(fraction.len().try_into().ok()?)?;
    let digits = parse_digits(&digits.replace('#', "0"), 10)?;
    let power = (scale.unsigned_abs() <= MAX_EXACT_EXPONENT).then(|| expt(&Small(10), &Small(scale.into())))?;
    Some(multiply(&power.ok()?, &digits))
}

/// Checks a radix given by the program.
pub fn radix(n: &Number) -> Fallible<u32> {
    if let Small(n @ 2..=36) = n { Ok(*n as u32) } else { Err(format!("{n} is not a radix")) }
}

/// Writes `n` so that [`parse`] reads it back.
pub fn format(n: &Number, radix: u32) -> Fallible<String> {
    if radix != 10 && !is_exact(n) {
        return Err(format!("the inexact number {n} can only be written in radix 10"));
    }
    Ok(digits(n, radix))
}

fn integer_digits(n: BigInt, radix: u32) -> String {
    let words = n.bits() / 64;
    Cost::product(words, words).pay(move || n.to_str_radix(radix)).unwrap_or_else(|| "…".into())
}

fn digits(n: &Number, radix: u32) -> String {
    match n {
        Small(n) if radix == 10 => n.to_string(),
        Small(n) => BigInt::from(*n).to_str_radix(radix),
        Big(n) => integer_digits(BigInt::clone(n), radix),
        Ratio(q) => {
            format!("{}/{}", integer_digits(q.numer().clone(), radix), integer_digits(q.denom().clone(), radix))
        }
        Float(x) if x.is_nan() => "+nan.0".into(),
        Float(x) if x.is_infinite() => if *x > 0.0 { "+inf.0" } else { "-inf.0" }.into(),
        Float(x) if *x != 0.0 && !(1e-7..1e21).contains(&x.abs()) => format!("{x:e}"),
        Float(x) if x.fract() == 0.0 => format!("{x}.0"),
        Float(x) => x.to_string(),
        Complex(z) => {
            let re = if z.0 == Small(0) { String::new() } else { digits(&z.0, radix) };
            let im = digits(&z.1, radix);
            let sign = if im.starts_with(['+', '-']) { "" } else { "+" };
            let im = if matches!(z.1, Small(1 | -1)) { im.trim_end_matches('1') } else { &im };
            format!("{re}{sign}{im}i")
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&digits(self, 10))
    }
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn numbers_are_read_and_written() {
        for (text, written) in [
            ("-17", "-17"),
            ("#xFF", "255"),
            ("#b-101", "-5"),
            ("6/4", "3/2"),
            ("#e1.25", "5/4"),
            ("#i1/2", "0.5"),
            (".5", "0.5"),
            ("1.", "1.0"),
            ("1e3", "1000.0"),
            ("-0.0", "-0.0"),
            ("15##", "1500.0"),
            ("1d2", "100.0"),
            ("#e#x10", "16"),
            ("+inf.0", "+inf.0"),
            ("1+2i", "1+2i"),
            ("-i", "-i"),
            ("1.0-0.5i", "1.0-0.5i"),
            ("1e-2+1e-2i", "0.01+0.01i"),
            ("3+0i", "3"),
            ("2@0", "2"),
            ("1e21", "1e21"),
            ("123456789012345678901234567890", "123456789012345678901234567890"),
        ] {
            assert_eq!(parse(text, 10).map(|n| n.to_string()).as_deref(), Some(written), "{text}");
        }
    }

    #[test]
    fn other_tokens_are_not_numbers() {
        for text in [
            "", "+", "-", ".", "...", "1+", "-1+", "i", "1/0", "1e", "e1", "#x1.5", "1_0", "inf.0", "#e+inf.0",
            "1.2.3", "#",
        ] {
            assert_eq!(parse(text, 10), None, "{text}");
        }
    }
}
