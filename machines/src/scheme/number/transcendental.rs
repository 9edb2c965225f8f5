//! Roots, powers, logarithms and trigonometry. An exact argument gives an exact result where one exists.

use aam_runtime::Limits;
use num_complex::Complex64;
use num_rational::BigRational;

use super::Number::{self, Complex, Float, Small};
use super::{
    Cost, Fallible, MAX_BITS, UNCHECKED_POWER, abs, add, divide, imag_part, is_exact, is_exact_integer, words,
};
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
    entire(n, 1, f64::exp, Complex64::exp)
}

pub fn sin(n: &Number) -> Number {
    entire(n, 0, f64::sin, Complex64::sin)
}

pub fn cos(n: &Number) -> Number {
    entire(n, 1, f64::cos, Complex64::cos)
}

pub fn tan(n: &Number) -> Number {
    entire(n, 0, f64::tan, Complex64::tan)
}

pub fn atan(n: &Number) -> Number {
    entire(n, 0, f64::atan, Complex64::atan)
}

/// Kahan's parts of the inverse sine and cosine, `√(1 - z)` and `√(1 + z)`, which do not cancel far from zero.
/// On the real line, the cuts are those of R5RS: above it to the left of -1, and below it to the right of 1.
fn roots(z: Complex64) -> (Complex64, Complex64) {
    let im = if z.im == 0.0 { 0.0_f64.copysign(-z.re) } else { z.im };
    (Complex64::new(1.0 - z.re, -im).sqrt(), Complex64::new(1.0 + z.re, im).sqrt())
}

pub fn asin(n: &Number) -> Number {
    let complex = |z| {
        let (a, b) = roots(z);
        Complex64::new(z.re.atan2((a * b).re), (a.conj() * b).im.asinh())
    };
    if *n == Small(0) { Small(0) } else { analytic(n, f64::asin, complex) }
}

pub fn acos(n: &Number) -> Number {
    let complex = |z| {
        let (a, b) = roots(z);
        Complex64::new(2.0 * a.re.atan2(b.re), (b.conj() * a).im.asinh())
    };
    if *n == Small(1) { Small(0) } else { analytic(n, f64::acos, complex) }
}

pub fn log(n: &Number) -> Number {
    match n {
        Small(1) => Small(0),
        Number::Big(big) if is_positive(n) && big.bits() > 1000 => {
            let dropped = big.bits() - 64;
            Float(Number::from(&**big >> dropped).float().ln() + dropped as f64 * std::f64::consts::LN_2)
        }
        _ => analytic(n, f64::ln, Complex64::ln),
    }
}

pub fn atan2(y: &Number, x: &Number) -> Number {
    if *y == Small(0) && is_exact(x) && !is_negative(x) { Small(0) } else { Float(y.float().atan2(x.float())) }
}

pub fn sqrt(n: &Number) -> Number {
    if is_real(n) && is_negative(n) {
        return make_rectangular(&Small(0), &sqrt(&negate(n)));
    }
    if is_exact(n)
        && let Some(q) = n.ratio()
    {
        let (cost, is_huge) = (Cost::divisor(words(n), 0), n.float().is_infinite());
        let root = cost.pay(move || {
            let root = BigRational::new(q.numer().sqrt(), q.denom().sqrt());
            if &root * &root == q { Some(root.into()) } else { is_huge.then(|| Float(Number::from(root).float())) }
        });
        if let Some(root) = root.flatten() {
            return root;
        }
    }
    analytic(n, f64::sqrt, Complex64::sqrt)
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
        (Float(x), _) if is_exact_integer(power) => Float(x.powf(power.float())),
        _ if is_exact_integer(power) => {
            let magnitude = repeated_product(base, &abs(power))?;
            if is_negative(power) { divide(&Small(1), &magnitude)? } else { magnitude }
        }
        (_, Complex(_)) if is_zero(base) => Float(0.0),
        _ => match base.float().powf(power.float()) {
            x if is_real(base) && is_real(power) && (!x.is_nan() || !is_negative(base)) => Float(x),
            _ => (base.complex().ln() * power.complex()).exp().into(),
        },
    })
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
