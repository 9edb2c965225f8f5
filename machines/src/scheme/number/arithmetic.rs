//! The field operations, and rounding.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::Zero;

use super::Number::{self, Complex, Float, Small};
use super::{Cost, Fallible, imag_part, is_exact_integer, is_inexact, is_nan, is_negative, is_zero, words};
use super::{less, make_rectangular, real_part, to_exact};

/// Applies one operation to two reals, at the lowest level of the tower that holds both. `cost` is
/// that for integers.
fn on_reals(
    (a, b): (&Number, &Number),
    cost: fn(u64, u64) -> Cost,
    integers: fn(BigInt, BigInt) -> Number,
    ratios: fn(BigRational, BigRational) -> BigRational,
    floats: fn(f64, f64) -> f64,
) -> Number {
    let (first, second) = (words(a), words(b));
    if is_exact_integer(a)
        && is_exact_integer(b)
        && let (Ok(a), Ok(b)) = (a.integer(), b.integer())
    {
        cost(first, second).number(move || integers(a, b))
    } else if !is_inexact(a)
        && !is_inexact(b)
        && let (Some(a), Some(b)) = (a.ratio(), b.ratio())
    {
        Cost::divisor(first, second).number(move || ratios(a, b).into())
    } else if !(a.is_beyond_floats() || b.is_beyond_floats()) {
        Float(floats(a.float(), b.float()))
    } else if let (Some(a), Some(b)) = (a.ratio().filter(|a| !a.is_zero()), b.ratio().filter(|b| !b.is_zero())) {
        // Rounding the exact operand first would lose it.
        Cost::divisor(first, second).number(move || Float(Number::from(ratios(a, b)).float()))
    } else {
        // The other operand is a zero, an infinity or NaN. That decides the result, unless the exact one's size still shows.
        let [of_sign, of_double] = [1.0, 2.0].map(|size: f64| {
            let [a, b] = [a, b].map(|n| if is_inexact(n) { n.float() } else { size.copysign(n.float()) });
            floats(a, b)
        });
        Float(if of_sign == of_double { of_sign } else { floats(a.float(), b.float()) })
    }
}

fn by_parts(a: &Number, b: &Number, operation: fn(&Number, &Number) -> Number) -> Number {
    let re = operation(&real_part(a), &real_part(b));
    make_rectangular(&re, &operation(&imag_part(a), &imag_part(b)))
}

#[inline(always)]
pub fn add(a: &Number, b: &Number) -> Number {
    match (a, b) {
        (Small(a), Small(b)) if let Some(sum) = a.checked_add(*b) => Small(sum),
        _ => add_in_general(a, b),
    }
}

fn add_in_general(a: &Number, b: &Number) -> Number {
    match (a, b) {
        (Float(a), Float(b)) => Float(a + b),
        (Complex(_), _) | (_, Complex(_)) => by_parts(a, b, add),
        _ => on_reals((a, b), Cost::sum, |a, b| (a + b).into(), |a, b| a + b, |a, b| a + b),
    }
}

#[inline(always)]
pub fn subtract(a: &Number, b: &Number) -> Number {
    match (a, b) {
        (Small(a), Small(b)) if let Some(difference) = a.checked_sub(*b) => Small(difference),
        _ => subtract_in_general(a, b),
    }
}

fn subtract_in_general(a: &Number, b: &Number) -> Number {
    match (a, b) {
        (Float(a), Float(b)) => Float(a - b),
        (Complex(_), _) | (_, Complex(_)) => by_parts(a, b, subtract),
        _ => on_reals((a, b), Cost::sum, |a, b| (a - b).into(), |a, b| a - b, |a, b| a - b),
    }
}

#[inline(always)]
pub fn multiply(a: &Number, b: &Number) -> Number {
    match (a, b) {
        (Small(a), Small(b)) if let Some(product) = a.checked_mul(*b) => Small(product),
        _ => multiply_in_general(a, b),
    }
}

fn multiply_in_general(a: &Number, b: &Number) -> Number {
    match (a, b) {
        (Float(a), Float(b)) => Float(a * b),
        (Small(0), _) | (_, Small(0)) => Small(0),
        (Complex(_), _) | (_, Complex(_)) => multiply_complex(a, b),
        _ => on_reals((a, b), Cost::product, |a, b| (a * b).into(), |a, b| a * b, |a, b| a * b),
    }
}

fn multiply_complex(a: &Number, b: &Number) -> Number {
    let (x, y, u, v) = (real_part(a), imag_part(a), real_part(b), imag_part(b));
    let re = subtract(&multiply(&x, &u), &multiply(&y, &v));
    make_rectangular(&re, &add(&multiply(&x, &v), &multiply(&y, &u)))
}

pub fn divide(a: &Number, b: &Number) -> Fallible<Number> {
    Ok(match (a, b) {
        (Float(a), Float(b)) => Float(a / b),
        (_, Small(0)) => return Err("division by zero".into()),
        (Small(0), _) if !is_zero(b) => Small(0),
        (Small(a), Small(b)) if a.checked_rem(*b) == Some(0) => Small(a / b),
        // Squares of such parts would overflow or vanish, so the quotient is worked out exactly.
        (_, Complex(_))
            if (is_inexact(a) || is_inexact(b))
                && [a, b].iter().any(|n| !is_zero(n) && !n.complex().norm_sqr().is_normal())
                && !is_zero(b)
                && let (Ok(a), Ok(b)) = (to_exact(a), to_exact(b)) =>
        {
            divide(&a, &b)?.complex().into()
        }
        (_, Complex(z)) => {
            let conjugate = make_rectangular(&z.0, &negate(&z.1));
            divide(&multiply(a, &conjugate), &real_part(&multiply(b, &conjugate)))?
        }
        (Complex(z), _) => make_rectangular(&divide(&z.0, b)?, &divide(&z.1, b)?),
        _ => on_reals((a, b), Cost::divisor, |a, b| BigRational::new(a, b).into(), |a, b| a / b, |a, b| a / b),
    })
}

pub fn negate(n: &Number) -> Number {
    if let Float(x) = n { Float(-x) } else { subtract(&Small(0), n) }
}

pub fn abs(n: &Number) -> Number {
    match n {
        Float(x) => Float(x.abs()),
        _ if is_negative(n) => negate(n),
        _ => n.clone(),
    }
}

pub fn max(a: &Number, b: &Number) -> Number {
    let winner = if less(a, b) || matches!(b, Float(_)) && is_nan(b) { b } else { a };
    winner.clone().inexact_if(is_inexact(a) || is_inexact(b))
}

pub fn min(a: &Number, b: &Number) -> Number {
    negate(&max(&negate(a), &negate(b)))
}

fn rounded(n: &Number, ratio: fn(&BigRational) -> BigRational, float: fn(f64) -> f64) -> Number {
    match n {
        Number::Ratio(q) => {
            let q = q.clone();
            Cost::divisor(words(n), 0).number(move || ratio(&q).into())
        }
        Float(x) => Float(float(*x)),
        _ => n.clone(),
    }
}

pub fn floor(n: &Number) -> Number {
    rounded(n, BigRational::floor, f64::floor)
}

pub fn ceiling(n: &Number) -> Number {
    rounded(n, BigRational::ceil, f64::ceil)
}

pub fn truncate(n: &Number) -> Number {
    rounded(n, BigRational::trunc, f64::trunc)
}

pub fn round(n: &Number) -> Number {
    let ties_to_even = |q: &BigRational| {
        let nearest = q.round();
        if *q.denom() == 2.into() && nearest.numer().is_odd() { q.trunc() } else { nearest }
    };
    rounded(n, ties_to_even, f64::round_ties_even)
}

fn term(n: &Number, pick: fn(&BigRational) -> &BigInt) -> Fallible<Number> {
    let q = n.ratio().ok_or_else(|| format!("{n} is not a rational number"))?;
    Ok(Number::from(pick(&q).clone()).inexact_if(is_inexact(n)))
}

pub fn numerator(n: &Number) -> Fallible<Number> {
    term(n, BigRational::numer)
}

pub fn denominator(n: &Number) -> Fallible<Number> {
    term(n, BigRational::denom)
}
