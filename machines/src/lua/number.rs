//! Lua's numbers: floats, the order between them and integers, and numerals.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use aam_runtime::{Answer, Base, Receiver, Term};

use super::{Bytes, format};

/// A float fits a word of the machine if so many of its last bits are zero.
const DROPPED_BITS: u32 = 18;

/// A Lua float. Two are the same value here if their bits are.
#[derive(Clone, Copy, Debug)]
pub struct Float(pub f64);

impl PartialEq for Float {
    fn eq(&self, other: &Float) -> bool {
        self.0.to_bits() == other.0.to_bits()
    }
}

impl Eq for Float {}

impl Hash for Float {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.to_bits().hash(hasher);
    }
}

impl fmt::Display for Float {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let text = format::shortest(self.0, 14);
        write!(out, "{text}{}", if text.chars().all(|sign| sign == '-' || sign.is_ascii_digit()) { ".0" } else { "" })
    }
}

impl Base for Float {
    const KIND: &'static str = "number";
    const SAMPLES: &'static [&'static str] = &["0.0", "1.0", "0.5", "1e300"];

    fn from_token(token: &str) -> Option<Float> {
        float(token).map(Float)
    }

    fn pack(&self) -> Option<i64> {
        (self.0.to_bits().trailing_zeros() >= DROPPED_BITS).then_some(self.0.to_bits() as i64 >> DROPPED_BITS)
    }

    fn unpack(packed: i64) -> Option<Float> {
        Some(Float(f64::from_bits((packed << DROPPED_BITS) as u64)))
    }

    fn to_bits(&self) -> Option<u64> {
        Some(self.0.to_bits())
    }

    fn from_bits(bits: u64) -> Option<Float> {
        Some(Float(f64::from_bits(bits)))
    }
}

impl Float {
    /// The integer with just this value.
    pub(super) fn integer(self) -> Option<i64> {
        (self.0.fract() == 0.0 && (i64::MIN as f64..-(i64::MIN as f64)).contains(&self.0)).then_some(self.0 as i64)
    }
}

#[derive(Clone, Copy)]
pub enum Number {
    Integer(i64),
    Float(f64),
}

impl Answer for Number {
    fn give<R: Receiver>(self, to: R) -> R::Receipt {
        match self {
            Number::Integer(integer) => to.value(integer),
            Number::Float(float) => to.value(Float(float)),
        }
    }
}

impl Number {
    pub fn of(term: Term<'_>) -> Option<Number> {
        term.get().map(|Float(float)| Number::Float(float)).or_else(|| term.get().map(Number::Integer))
    }

    pub fn float(self) -> f64 {
        match self {
            Number::Integer(integer) => integer as f64,
            Number::Float(float) => float,
        }
    }

    pub fn integer(self) -> Option<i64> {
        match self {
            Number::Integer(integer) => Some(integer),
            Number::Float(float) => Float(float).integer(),
        }
    }
}

pub trait Numeric: Copy + Into<Number> {}
impl<T: Copy + Into<Number>> Numeric for T {}

impl From<i64> for Number {
    fn from(integer: i64) -> Number {
        Number::Integer(integer)
    }
}

impl From<Float> for Number {
    fn from(float: Float) -> Number {
        Number::Float(float.0)
    }
}

/// By their exact values.
#[inline]
fn order(left: &impl Numeric, right: &impl Numeric) -> Option<Ordering> {
    let mixed = |integer: i64, float: f64| match (integer as f64).partial_cmp(&float)? {
        Ordering::Equal => Some(i128::from(integer).cmp(&(float as i128))),
        order => Some(order),
    };
    match ((*left).into(), (*right).into()) {
        (Number::Float(left), Number::Float(right)) => left.partial_cmp(&right),
        (Number::Integer(left), Number::Integer(right)) => Some(left.cmp(&right)),
        (Number::Integer(left), Number::Float(right)) => mixed(left, right),
        (Number::Float(left), Number::Integer(right)) => mixed(right, left).map(Ordering::reverse),
    }
}

pub fn is_less(left: &impl Numeric, right: &impl Numeric) -> bool {
    order(left, right).is_some_and(Ordering::is_lt)
}

pub fn is_at_most(left: &impl Numeric, right: &impl Numeric) -> bool {
    order(left, right).is_some_and(Ordering::is_le)
}

pub fn is_equal(left: &impl Numeric, right: &impl Numeric) -> bool {
    order(left, right).is_some_and(Ordering::is_eq)
}

/// It has the sign of the divisor. The table rules out zero.
pub fn modulo(left: &i64, right: &i64) -> i64 {
    let rest = left.checked_rem(*right).unwrap_or(0);
    if rest != 0 && (rest ^ right) < 0 { rest + right } else { rest }
}

/// Rounded down.
pub fn quotient(left: &i64, right: &i64) -> i64 {
    let rest = left.checked_rem(*right).unwrap_or(0);
    left.checked_div(*right).unwrap_or(*left) - i64::from(rest != 0 && (rest ^ right) < 0)
}

pub fn float_modulo(Float(left): &Float, Float(right): &Float) -> Float {
    let rest = left % right;
    Float(if rest > 0.0 && *right < 0.0 || rest < 0.0 && *right > 0.0 { rest + right } else { rest })
}

/// To the left, with zeros coming in at either end.
pub fn shifted(bits: i64, by: i64) -> i64 {
    let distance = u32::try_from(by.unsigned_abs()).unwrap_or(u32::MAX);
    (if by < 0 { (bits as u64).unbounded_shr(distance) } else { (bits as u64).unbounded_shl(distance) }) as i64
}

pub fn real_function(name: Bytes, Float(number): Float) -> Float {
    Float(match &*name {
        b"abs" => number.abs(),
        b"acos" => number.acos(),
        b"asin" => number.asin(),
        b"cos" => number.cos(),
        b"exp" => number.exp(),
        b"log" => number.ln(),
        b"log2" => number.log2(),
        b"log10" => number.log10(),
        b"sin" => number.sin(),
        b"sqrt" => number.sqrt(),
        b"tan" => number.tan(),
        _ => number.trunc(),
    })
}

fn hexadecimal(numeral: &str) -> Option<&str> {
    numeral.strip_prefix("0x").or_else(|| numeral.strip_prefix("0X"))
}

fn wrapped(digits: &str, base: u32) -> Option<i64> {
    let add = |high: i64, digit: char| Some(high.wrapping_mul(base.into()).wrapping_add(digit.to_digit(base)?.into()));
    digits.chars().try_fold(0, add).filter(|_| !digits.is_empty())
}

/// A numeral without a sign. One in hexadecimal wraps around, and one in decimal must fit.
pub fn integer(numeral: &str) -> Option<i64> {
    hexadecimal(numeral).map_or_else(|| wrapped(numeral, 10).and(numeral.parse().ok()), |digits| wrapped(digits, 16))
}

fn float(numeral: &str) -> Option<f64> {
    let Some(digits) = hexadecimal(numeral) else {
        return numeral
            .parse()
            .ok()
            .filter(|_| numeral.starts_with(|first: char| first == '.' || first.is_ascii_digit()));
    };
    let (digits, exponent) = digits.split_once(['p', 'P']).unwrap_or((digits, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let (mut mantissa, mut exponent) = (0_u64, exponent.parse::<i32>().ok()? as i64 - 4 * fraction.len() as i64);
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(digit.to_digit(16)?);
        // Past its room, a digit only says which way to round.
        (mantissa, exponent) = if mantissa >> 60 == 0 {
            (mantissa << 4 | digit, exponent)
        } else {
            (mantissa | digit.min(1), exponent + 4)
        };
    }
    // In three steps, since the power of two may be out of range where the product is not.
    let third = exponent.clamp(-3000, 3000) as i32 / 3;
    let scales = [third, third, exponent.clamp(-3000, 3000) as i32 - 2 * third].map(|power| 2_f64.powi(power));
    (whole.len() + fraction.len() > 0).then(|| scales.into_iter().fold(mantissa as f64, |value, scale| value * scale))
}

/// Whether a text is negative, and the rest of it without the space around it.
fn signed(text: &[u8]) -> Option<(bool, &str)> {
    let text = str::from_utf8(text).ok()?.trim_matches([' ', '\t', '\n', '\x0b', '\x0c', '\r']);
    Some((text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text)))
}

/// The number that a string converts to (3.4.3).
pub fn parsed(text: &Bytes) -> Option<Number> {
    let (is_negative, numeral) = signed(text)?;
    let least = (is_negative && numeral.trim_start_matches('0') == "9223372036854775808").then_some(i64::MIN);
    match integer(numeral).or(least) {
        Some(integer) => Some(Number::Integer(if is_negative { integer.wrapping_neg() } else { integer })),
        None => float(numeral).map(|float| Number::Float(if is_negative { -float } else { float })),
    }
}

pub fn in_base(text: &Bytes, base: &i64) -> Option<i64> {
    let (is_negative, digits) = signed(text)?;
    wrapped(digits, (*base).clamp(2, 36) as u32)
        .map(|integer| if is_negative { integer.wrapping_neg() } else { integer })
}
