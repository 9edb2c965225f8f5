//! Functions of inexact complex numbers, by formulas that neither cancel nor overflow on the way.
//! Most are from Kahan, "Branch Cuts for Complex Elementary Functions".

use std::f64::consts::{FRAC_PI_2, LN_2};

use num_complex::Complex64;

/// Squares of numbers past this overflow, and those of their inverses vanish.
const LARGE: f64 = 1e150;

/// Past this, `e` to the negative power is lost beside `e` to the positive one.
const STEEP: f64 = 20.0;

fn largest_part(z: Complex64) -> f64 {
    z.re.abs().max(z.im.abs())
}

/// `factor` times `e` to a power that may overflow by itself. A zero stays one.
fn grown(factor: f64, power: f64) -> f64 {
    match (power / 2.0).exp() {
        _ if factor == 0.0 => factor,
        _ if power.exp().is_normal() => factor * power.exp(),
        root => factor * root * root,
    }
}

pub fn exp(z: Complex64) -> Complex64 {
    Complex64::new(grown(z.im.cos(), z.re), grown(z.im.sin(), z.re))
}

pub fn sqrt(z: Complex64) -> Complex64 {
    let size = largest_part(z);
    if z.im.is_infinite() {
        return Complex64::new(f64::INFINITY, z.im);
    } else if size == 0.0 {
        return Complex64::new(0.0, z.im);
    }
    let scale = match size {
        LARGE.. => 0.5,
        _ if size < LARGE.recip() => 2.0_f64.powi(100),
        _ => 1.0,
    };
    let scaled = z.scale(scale * scale);
    let larger = scaled.re.abs().midpoint(scaled.norm()).sqrt() / scale;
    let smaller = z.im.abs() / (2.0 * larger);
    let (re, im) = if z.re < 0.0 { (smaller, larger) } else { (larger, smaller) };
    Complex64::new(re, im.copysign(z.im))
}

pub fn log(z: Complex64) -> Complex64 {
    let (larger, smaller) = (largest_part(z), z.re.abs().min(z.im.abs()));
    let re = if (0.5..2.0).contains(&larger) && !z.is_nan() {
        // Near the unit circle, the squares' rounding errors are most of what is left of x² + y² - 1.
        let (first, second) = (larger * larger, smaller * smaller);
        let errors = larger.mul_add(larger, -first) + smaller.mul_add(smaller, -second);
        (first - 1.0 + second + errors).ln_1p() / 2.0
    } else if larger > LARGE {
        z.scale(0.5).norm().ln() + LN_2
    } else if larger < LARGE.recip() {
        z.scale(2.0_f64.powi(100)).norm().ln() - 100.0 * LN_2
    } else {
        z.norm().ln()
    };
    Complex64::new(re, z.arg())
}

/// `re` times the hyperbolic cosine, and `im` times the hyperbolic sine.
fn hyperbolic(re: f64, im: f64, of: f64) -> Complex64 {
    if of.abs() > STEEP {
        Complex64::new(grown(re / 2.0, of.abs()), grown(im / 2.0 * of.signum(), of.abs()))
    } else {
        Complex64::new(re * of.cosh(), im * of.sinh())
    }
}

pub fn sin(z: Complex64) -> Complex64 {
    hyperbolic(z.re.sin(), z.re.cos(), z.im)
}

pub fn cos(z: Complex64) -> Complex64 {
    hyperbolic(z.re.cos(), -z.re.sin(), z.im)
}

pub fn tan(z: Complex64) -> Complex64 {
    if z.im.abs() > STEEP {
        return Complex64::new(grown(4.0 * z.re.sin() * z.re.cos(), -2.0 * z.im.abs()), z.im.signum());
    }
    let (tangent, sine) = (z.re.tan(), z.im.sinh());
    let secant_squared = 1.0 + tangent * tangent;
    Complex64::new(tangent, secant_squared * z.im.cosh() * sine).unscale(1.0 + secant_squared * sine * sine)
}

pub fn atan(z: Complex64) -> Complex64 {
    let (x, y) = (z.re, z.im.abs());
    let (re, im) = if largest_part(z) > LARGE {
        let size = z.scale(0.5).norm();
        (FRAC_PI_2.copysign(x), if size.is_infinite() { 0.0 } else { y / size / size / 4.0 })
    } else {
        let to_pole = (1.0 - y).hypot(x);
        let im = match 4.0 * y / to_pole / to_pole {
            ratio if ratio.is_finite() => ratio.ln_1p() / 4.0,
            _ => ((1.0 + y).ln() - to_pole.ln()) / 2.0,
        };
        ((2.0 * x).atan2((1.0 - y) * (1.0 + y) - x * x) / 2.0, im)
    };
    Complex64::new(re, im.copysign(z.im))
}

/// `√(1 - z)` and `√(1 + z)`, which do not cancel far from zero.
/// On the real line, the cuts are those of R5RS: above it to the left of -1, and below it to the right of 1.
fn roots(z: Complex64) -> (Complex64, Complex64) {
    let im = if z.im == 0.0 { 0.0_f64.copysign(-z.re) } else { z.im };
    (sqrt(Complex64::new(1.0 - z.re, -im)), sqrt(Complex64::new(1.0 + z.re, im)))
}

/// The inverse hyperbolic sine of the imaginary part of `a * b`, which may overflow.
fn area(a: Complex64, b: Complex64) -> f64 {
    match (a.scale(0.25) * b).im {
        quarter if quarter.abs() > LARGE => (quarter.abs().ln() + 3.0 * LN_2).copysign(quarter),
        _ => (a * b).im.asinh(),
    }
}

pub fn asin(z: Complex64) -> Complex64 {
    let (a, b) = roots(z);
    Complex64::new(z.re.atan2((a * b).re), area(a.conj(), b))
}

pub fn acos(z: Complex64) -> Complex64 {
    let (a, b) = roots(z);
    Complex64::new(2.0 * a.re.atan2(b.re), area(b.conj(), a))
}
