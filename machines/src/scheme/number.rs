//! The number tower: exact integers and ratios, floats, and complex numbers made of either.

mod arithmetic;
mod complex;
mod cost;
mod integer;
mod notation;
mod transcendental;

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use num_bigint::BigInt;
use num_complex::Complex64;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use self::cost::{Cost, words};
pub use self::{arithmetic::*, integer::*, notation::*, transcendental::*};
use super::Fallible;

/// The most bits that one operation may give an exact number.
pub(super) const MAX_BITS: u64 = 1 << 28;

/// Up to this power, `expt` is as a few products are: only memory limits it.
pub(super) const UNCHECKED_POWER: u64 = 16;

/// A number, always in the first variant that can hold it. `==` is Scheme's `eqv?`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Number {
    /// An exact integer that fits a word.
    Small(i64),
    /// Any other exact integer.
    #[doc(hidden)]
    Big(Arc<BigInt>),
    /// An exact ratio in lowest terms.
    #[doc(hidden)]
    Ratio(Arc<BigRational>),
    /// An inexact real.
    Float(f64),
    /// A real and an imaginary part of one exactness, the latter not exactly zero.
    #[doc(hidden)]
    Complex(Arc<(Number, Number)>),
}

use Number::{Big, Complex, Float, Ratio, Small};

#[doc(hidden)]
impl From<BigInt> for Number {
    fn from(n: BigInt) -> Self {
        n.to_i64().map_or_else(|| Big(Arc::new(n)), Small)
    }
}

#[doc(hidden)]
impl From<BigRational> for Number {
    fn from(q: BigRational) -> Self {
        if q.is_integer() { q.into_raw().0.into() } else { Ratio(Arc::new(q)) }
    }
}

#[doc(hidden)]
impl From<Complex64> for Number {
    fn from(z: Complex64) -> Self {
        Complex(Arc::new((Float(z.re), Float(z.im))))
    }
}

impl From<usize> for Number {
    fn from(n: usize) -> Self {
        i64::try_from(n).map_or_else(|_| BigInt::from(n).into(), Small)
    }
}

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Small(a), Small(b)) => a == b,
            (Big(a), Big(b)) => a == b,
            (Ratio(a), Ratio(b)) => a == b,
            (Float(a), Float(b)) => a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan(),
            (Complex(a), Complex(b)) => a == b,
            _ => false,
        }
    }
}

impl Eq for Number {}

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Small(n) => n.hash(state),
            Big(n) => n.hash(state),
            Ratio(q) => q.hash(state),
            Float(x) => (!x.is_nan()).then(|| x.to_bits()).hash(state),
            Complex(z) => z.hash(state),
        }
    }
}

impl Number {
    /// The nearest float to the real part.
    pub(super) fn float(&self) -> f64 {
        match self {
            Small(n) => *n as f64,
            Big(n) => n.to_f64().unwrap_or(f64::NAN),
            Ratio(q) => q.to_f64().unwrap_or(f64::NAN),
            Float(x) => *x,
            Complex(z) => z.0.float(),
        }
    }

    /// Whether it is exact, with a part that is too large or too small for a float to hold with all its digits.
    fn is_beyond_floats(&self) -> bool {
        match self {
            Big(_) | Ratio(_) => !self.float().is_normal(),
            Complex(z) => z.0.is_beyond_floats() || z.1.is_beyond_floats(),
            Small(_) | Float(_) => false,
        }
    }

    /// A finite number as `z` times 2 to an even power, where the larger part of `z` is near 1.
    fn scaled(&self) -> (Complex64, i64) {
        let parts = [real_part(self), imag_part(self)].map(|part| part.ratio().unwrap_or_default());
        let sizes = parts.iter().filter(|q| !q.is_zero()).map(|q| q.numer().bits() as i64 - q.denom().bits() as i64);
        let power = sizes.max().unwrap_or(0) & !1;
        let [re, im] = parts.map(|q| {
            let (above, below) = (q.numer() << (-power).max(0), q.denom() << power.max(0));
            BigRational::new_raw(above, below).to_f64().unwrap_or(f64::NAN)
        });
        (Complex64::new(re, im), power)
    }

    fn complex(&self) -> Complex64 {
        Complex64::new(self.float(), imag_part(self).float())
    }

    /// The exact value of a finite real.
    fn ratio(&self) -> Option<BigRational> {
        match self {
            Small(n) => Some(BigInt::from(*n).into()),
            Big(n) => Some(BigInt::clone(n).into()),
            Ratio(q) => Some(BigRational::clone(q)),
            Float(x) => BigRational::from_float(*x),
            Complex(_) => None,
        }
    }

    /// The value of an integer, exact or not.
    fn integer(&self) -> Fallible<BigInt> {
        match self {
            Small(n) => Ok((*n).into()),
            Big(n) => Ok(BigInt::clone(n)),
            _ => (self.ratio().filter(BigRational::is_integer).map(|q| q.into_raw().0))
                .ok_or_else(|| format!("{self} is not an integer")),
        }
    }

    /// This number as an index of at most `limit`.
    pub(crate) fn index(&self, limit: usize) -> Fallible<usize> {
        match self {
            Small(n) if usize::try_from(*n).is_ok_and(|n| n <= limit) => Ok(*n as usize),
            _ => Err(format!("{self} is out of range")),
        }
    }

    fn inexact_if(self, inexact: bool) -> Number {
        if inexact { to_inexact(&self) } else { self }
    }
}

/// Orders two reals exactly, so that `<` stays transitive across exactness.
#[inline(always)]
fn compare(a: &Number, b: &Number) -> Option<Ordering> {
    match (a, b) {
        (Small(a), Small(b)) => Some(a.cmp(b)),
        (Float(a), Float(b)) => a.partial_cmp(b),
        _ => compare_mixed(a, b),
    }
}

fn compare_mixed(a: &Number, b: &Number) -> Option<Ordering> {
    match (a, b) {
        (Small(n), Float(_)) | (Float(_), Small(n)) if n.unsigned_abs() < 1 << 53 => a.float().partial_cmp(&b.float()),
        (Float(x), _) if !x.is_finite() => x.partial_cmp(&0.0),
        (_, Float(x)) if !x.is_finite() => 0.0.partial_cmp(x),
        (Big(a), Big(b)) => Some(a.cmp(b)),
        (Big(a), Small(_)) => Some(a.is_positive().cmp(&a.is_negative())),
        _ => {
            let (cost, a, b) = (Cost::product(words(a), words(b)), a.ratio()?, b.ratio()?);
            cost.pay(move || (a.numer() * b.denom()).cmp(&(b.numer() * a.denom())))
        }
    }
}

#[inline(always)]
pub fn equal(a: &Number, b: &Number) -> bool {
    if is_real(a) && is_real(b) { compare(a, b) == Some(Ordering::Equal) } else { equal_parts(a, b) }
}

#[inline(never)]
fn equal_parts(a: &Number, b: &Number) -> bool {
    equal(&real_part(a), &real_part(b)) && equal(&imag_part(a), &imag_part(b))
}

#[inline]
pub fn less(a: &Number, b: &Number) -> bool {
    compare(a, b).is_some_and(Ordering::is_lt)
}

#[inline]
pub fn greater(a: &Number, b: &Number) -> bool {
    less(b, a)
}

#[inline]
pub fn at_most(a: &Number, b: &Number) -> bool {
    compare(a, b).is_some_and(Ordering::is_le)
}

#[inline]
pub fn at_least(a: &Number, b: &Number) -> bool {
    at_most(b, a)
}

#[inline]
pub fn is_zero(n: &Number) -> bool {
    equal(n, &Small(0))
}

pub fn is_positive(n: &Number) -> bool {
    greater(n, &Small(0))
}

pub fn is_negative(n: &Number) -> bool {
    less(n, &Small(0))
}

#[inline]
pub fn is_real(n: &Number) -> bool {
    !matches!(n, Complex(_))
}

pub fn is_integer(n: &Number) -> bool {
    is_exact_integer(n) || matches!(n, Float(x) if x.fract() == 0.0)
}

pub fn is_exact_integer(n: &Number) -> bool {
    matches!(n, Small(_) | Big(_))
}

pub fn is_exact(n: &Number) -> bool {
    match n {
        Complex(z) => is_exact(&z.0),
        _ => !matches!(n, Float(_)),
    }
}

pub fn is_inexact(n: &Number) -> bool {
    !is_exact(n)
}

pub fn is_finite(n: &Number) -> bool {
    is_exact(n) || n.complex().is_finite()
}

pub fn is_nan(n: &Number) -> bool {
    n.complex().is_nan()
}

pub fn to_inexact(n: &Number) -> Number {
    if is_real(n) { Float(n.float()) } else { n.complex().into() }
}

pub fn to_exact(n: &Number) -> Fallible<Number> {
    match n {
        Complex(z) => Ok(make_rectangular(&to_exact(&z.0)?, &to_exact(&z.1)?)),
        _ => n.ratio().map(Number::from).ok_or_else(|| format!("{n} has no exact form")),
    }
}

pub fn make_rectangular(re: &Number, im: &Number) -> Number {
    match im {
        Small(0) => re.clone(),
        _ if is_exact(re) && is_exact(im) => Complex(Arc::new((re.clone(), im.clone()))),
        _ => Complex64::new(re.float(), im.float()).into(),
    }
}

pub fn real_part(n: &Number) -> Number {
    if let Complex(z) = n { z.0.clone() } else { n.clone() }
}

pub fn imag_part(n: &Number) -> Number {
    if let Complex(z) = n { z.1.clone() } else { Small(0) }
}
