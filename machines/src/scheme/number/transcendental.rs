//! Roots, powers, logarithms and trigonometry. An exact argument gives an exact result where one exists.

use std::f64::consts::LN_2;

use aam_runtime::Limits;
use num_bigint::BigInt;
use num_complex::Complex64;
use num_rational::BigRational;

use super::Number::{self, Complex, Float, Small};
use super::{
    Cost, Fallible, MAX_BITS, UNCHECKED_POWER, abs, add, divide, imag_part, is_exact, is_exact_integer, words,
};
use super::{complex, is_finite, is_integer, is_odd, subtract, to_exact};
use super::{is_negative, is_positive, is_real, is_zero, make_rectangular, multiply, negate, real_part};

/// Stays on the real line while `real` is defined there.
fn analytic(n: &Number, real: fn(f64) -> f64, complex: fn(Complex64) -> Complex64) -> Number {
    let x = n.float();
    match real(x) {
        y if is_real(n) && (!y.is_nan() || x.is_nan()) => Float(y),
        _ => complex(n.complex()).into(),
    }
}

/// For a function that never leaves the real line, and is exactly `at_zero` at zero.
fn entire(n: &Number, at_zero: i64, real: fn(f64) -> f64, complex: fn(Complex64) -> Complex64) -> Number {
    match n {
        Small(0) => Small(at_zero),
        Complex(_) => complex(n.complex()).into(),
        _ => Float(real(n.float())),
    }
}

pub fn exp(n: &Number) -> Number {
    entire(n, 1, f64::exp, complex::exp)
}

pub fn sin(n: &Number) -> Number {
    entire(n, 0, f64::sin, complex::sin)
}

pub fn cos(n: &Number) -> Number {
    entire(n, 1, f64::cos, complex::cos)
}

pub fn tan(n: &Number) -> Number {
    entire(n, 0, f64::tan, complex::tan)
}

pub fn atan(n: &Number) -> Number {
    entire(n, 0, f64::atan, complex::atan)
}

/// Far from zero, the inverse sine and cosine of `z` differ from those of a nearer point on its ray only by a logarithm.
fn arc(n: &Number, real: fn(f64) -> f64, complex: fn(Complex64) -> Complex64) -> Number {
    const FAR: i32 = 100;
    if !is_exact(n) || n.complex().is_finite() {
        return analytic(n, real, complex);
    }
    let (z, power) = n.scaled();
    let nearer = complex(z.scale(2.0_f64.powi(FAR)));
    Complex64::new(nearer.re, nearer.im + ((power - i64::from(FAR)) as f64 * LN_2).copysign(nearer.im)).into()
}

pub fn asin(n: &Number) -> Number {
    if *n == Small(0) { Small(0) } else { arc(n, f64::asin, complex::asin) }
}

pub fn acos(n: &Number) -> Number {
    if *n == Small(1) { Small(0) } else { arc(n, f64::acos, complex::acos) }
}

pub fn log(n: &Number) -> Number {
    match n {
        Small(1) => Small(0),
        _ if n.is_beyond_floats() && !n.complex().norm().is_normal() => {
            let (z, power) = n.scaled();
            let logarithm = complex::log(z) + power as f64 * LN_2;
            if is_real(n) && is_positive(n) { Float(logarithm.re) } else { logarithm.into() }
        }
        Number::Ratio(_) if (0.5..2.0).contains(&n.float()) => Float(subtract(n, &Small(1)).float().ln_1p()),
        _ => analytic(n, f64::ln, complex::log),
    }
}

pub fn atan2(y: &Number, x: &Number) -> Number {
    if *y == Small(0) && is_exact(x) && !is_negative(x) {
        return Small(0);
    } else if !(y.is_beyond_floats() || x.is_beyond_floats()) {
        return Float(y.float().atan2(x.float()));
    }
    Float(match (to_exact(x), to_exact(y)) {
        (Ok(x), Ok(y)) if !is_zero(&x) && !is_zero(&y) => make_rectangular(&x, &y).scaled().0.arg(),
        // Beside a zero or an infinity, only the sign counts.
        _ => {
            let [y, x] = [y, x].map(|n| if n.is_beyond_floats() { n.float().signum() } else { n.float() });
            y.atan2(x)
        }
    })
}

/// `x` times 2 to a power, in steps that a float can hold.
fn shifted(x: f64, power: f64) -> f64 {
    let power = power.clamp(-2046.0, 2046.0);
    x * (power / 2.0).floor().exp2() * (power / 2.0).ceil().exp2()
}

fn two_to(power: i64) -> Number {
    let whole = BigRational::from(BigInt::from(1) << power.unsigned_abs());
    if power < 0 { whole.recip() } else { whole }.into()
}

pub fn sqrt(n: &Number) -> Number {
    if is_real(n) && is_negative(n) {
        return make_rectangular(&Small(0), &sqrt(&negate(n)));
    }
    if is_exact(n)
        && let Some(q) = n.ratio()
    {
        let exact_root = move || {
            let root = BigRational::new(q.numer().sqrt(), q.denom().sqrt());
            (&root * &root == q).then_some(root)
        };
        match Cost::divisor(words(n), 0).pay(exact_root) {
            Some(Some(root)) => return root.into(),
            Some(None) => {}
            // A limit has stopped the run.
            None => return Small(1),
        }
    }
    if !n.is_beyond_floats() {
        return analytic(n, f64::sqrt, complex::sqrt);
    }
    let (z, power) = n.scaled();
    let root = complex::sqrt(z);
    let larger = Float(shifted(root.re.max(root.im.abs()), (power / 2) as f64));
    if is_real(n) {
        return larger;
    }
    // Scaling may have lost the smaller part.
    let im = imag_part(n);
    let twice = multiply(&to_exact(&Float(2.0 * root.re.max(root.im.abs()))).unwrap_or(Small(1)), &two_to(power / 2));
    let smaller = divide(&abs(&im), &twice).unwrap_or(Float(f64::NAN));
    let (first, second) = if is_negative(&real_part(n)) { (smaller, larger) } else { (larger, smaller) };
    Complex64::new(first.float(), second.float().copysign(im.float())).into()
}

pub fn float_sqrt(n: &Number) -> Number {
    Float(n.float().sqrt())
}

/// The greatest integer whose square is at most `n`.
pub fn integer_sqrt(n: &Number) -> Fallible<Number> {
    if is_negative(n) {
        return Err(format!("{n} is negative"));
    }
    let integer = n.integer()?;
    Ok(Cost::product(words(n), words(n)).number(move || integer.sqrt().into()))
}

pub fn expt(base: &Number, power: &Number) -> Fallible<Number> {
    Ok(match (base, power) {
        (_, Small(0)) => Small(1),
        // A large power loses its last bit as a float, and that bit gives the sign.
        (Float(x), _) if is_exact_integer(power) => {
            Float(x.abs().powf(power.float()).copysign(if is_odd(power)? { *x } else { 1.0 }))
        }
        _ if is_exact_integer(power) => {
            let magnitude = repeated_product(base, &abs(power))?;
            if is_negative(power) { divide(&Small(1), &magnitude)? } else { magnitude }
        }
        (_, Complex(_)) if is_zero(base) => Float(0.0),
        _ if is_real(base) && is_real(power) && (!is_negative(base) || is_integer(power) || !is_finite(power)) => {
            Float(real_power(base, power))
        }
        _ => complex::exp(multiply(&log(base), power).complex()).into(),
    })
}

fn real_power(base: &Number, power: &Number) -> f64 {
    // A power that is not zero must not be rounded to it, since 0 to the power 0 is 1.
    let times = match power.float() {
        times if power.is_beyond_floats() && times == 0.0 => f64::MIN_POSITIVE.copysign(times),
        times => times,
    };
    if !base.is_beyond_floats() || times.abs() > 2.0 || times.is_nan() {
        return base.float().powf(times);
    }
    let (z, bits) = base.scaled();
    let exponent = bits as f64 * times;
    let fraction = exponent - exponent.floor() + (bits as f64).mul_add(times, -exponent);
    shifted(z.re.powf(times) * fraction.exp2(), exponent.floor())
}

fn repeated_product(base: &Number, times: &Number) -> Fallible<Number> {
    let bits = |part: Number| part.ratio().map_or(0, |q| q.numer().bits().max(q.denom().bits()));
    let width = bits(real_part(base)).max(bits(imag_part(base)));
    let grows = is_exact(base) && !matches!(base, Small(-1..=1));
    if grows && times.float() > UNCHECKED_POWER as f64 && width as f64 * times.float() > MAX_BITS as f64 {
        return Err(format!("the power {times} would have more than {MAX_BITS} bits"));
    }
    let times = times.integer()?;
    let bits = (0..times.bits()).rev().take_while(|bit| bit % 1024 < 1023 || Limits::poll().is_ok());
    Ok(bits.fold(Small(1), |product, bit| {
        let square = multiply(&product, &product);
        if times.bit(bit) { multiply(&square, base) } else { square }
    }))
}

pub fn make_polar(magnitude: &Number, angle: &Number) -> Number {
    make_rectangular(&multiply(magnitude, &cos(angle)), &multiply(magnitude, &sin(angle)))
}

pub fn magnitude(n: &Number) -> Number {
    match n {
        Complex(z) if is_exact(n) => sqrt(&add(&multiply(&z.0, &z.0), &multiply(&z.1, &z.1))),
        Complex(_) => Float(n.complex().norm()),
        _ => abs(n),
    }
}

pub fn angle(n: &Number) -> Number {
    atan2(&imag_part(n), &real_part(n))
}
