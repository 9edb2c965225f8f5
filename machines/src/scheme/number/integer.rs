//! Operations that need integers: division with a remainder, divisors and bits.

use num_bigint::{BigInt, Sign};
use num_integer::Integer;

use super::Number::{self, Small};
use super::{Cost, Fallible, MAX_BITS, is_inexact, is_zero, words};

fn on_integers(
    a: &Number,
    b: &Number,
    cost: fn(u64, u64) -> Cost,
    operation: fn(&BigInt, &BigInt) -> BigInt,
) -> Fallible<Number> {
    let (first, second) = (a.integer()?, b.integer()?);
    let result = cost(words(a), words(b)).number(move || operation(&first, &second).into());
    Ok(result.inexact_if(is_inexact(a) || is_inexact(b)))
}

fn division(a: &Number, b: &Number, operation: fn(&BigInt, &BigInt) -> BigInt) -> Fallible<Number> {
    if is_zero(b) { Err("division by zero".into()) } else { on_integers(a, b, Cost::product, operation) }
}

#[inline]
pub fn quotient(a: &Number, b: &Number) -> Fallible<Number> {
    match (a, b) {
        (Small(a), Small(b @ 1..)) => Ok(Small(a / b)),
        _ => division(a, b, |a, b| a / b),
    }
}

#[inline]
pub fn remainder(a: &Number, b: &Number) -> Fallible<Number> {
    match (a, b) {
        (Small(a), Small(b @ 1..)) => Ok(Small(a % b)),
        _ => division(a, b, |a, b| a % b),
    }
}

#[inline]
pub fn modulo(a: &Number, b: &Number) -> Fallible<Number> {
    match (a, b) {
        (Small(a), Small(b @ 1..)) => Ok(Small(a.rem_euclid(*b))),
        _ => division(a, b, BigInt::mod_floor),
    }
}

pub fn gcd(a: &Number, b: &Number) -> Fallible<Number> {
    on_integers(a, b, Cost::divisor, BigInt::gcd)
}

pub fn lcm(a: &Number, b: &Number) -> Fallible<Number> {
    on_integers(a, b, Cost::divisor, BigInt::lcm)
}

pub fn is_even(n: &Number) -> Fallible<bool> {
    if let Small(n) = n { Ok(n % 2 == 0) } else { Ok(n.integer()?.is_even()) }
}

pub fn is_odd(n: &Number) -> Fallible<bool> {
    is_even(n).map(|even| !even)
}

pub fn bitwise_and(a: &Number, b: &Number) -> Fallible<Number> {
    if let (Small(a), Small(b)) = (a, b) { Ok(Small(a & b)) } else { on_integers(a, b, Cost::sum, |a, b| a & b) }
}

pub fn bitwise_ior(a: &Number, b: &Number) -> Fallible<Number> {
    if let (Small(a), Small(b)) = (a, b) { Ok(Small(a | b)) } else { on_integers(a, b, Cost::sum, |a, b| a | b) }
}

pub fn bitwise_xor(a: &Number, b: &Number) -> Fallible<Number> {
    if let (Small(a), Small(b)) = (a, b) { Ok(Small(a ^ b)) } else { on_integers(a, b, Cost::sum, |a, b| a ^ b) }
}

pub fn arithmetic_shift(n: &Number, by: &Number) -> Fallible<Number> {
    match by {
        Small(by @ ..=0) => Ok((n.integer()? >> by.unsigned_abs()).into()),
        _ => {
            let (integer, by) = (n.integer()?, by.index(MAX_BITS as usize)?);
            Ok(Cost::sum(words(n), by as u64 / 64).number(move || (integer << by).into()))
        }
    }
}

/// A number from zero up to `limit`, of the same exactness, made from `random` words.
pub fn random_below(limit: &Number, mut random: impl FnMut() -> u64) -> Fallible<Number> {
    if !super::is_positive(limit) {
        return Err(format!("{limit} is not positive"));
    }
    if let Number::Float(x) = limit {
        return Ok(Number::Float(x * ((random() >> 11) as f64 / (1u64 << 53) as f64)));
    }
    let count = limit.integer()?.bits() / 64 + 2;
    // A spare word makes the bias of the remainder negligible.
    let wide: Vec<u8> = (0..count).flat_map(|_| random().to_be_bytes()).collect();
    remainder(&BigInt::from_bytes_be(Sign::Plus, &wide).into(), limit)
}
