//! Holds each approximation to its primitive, on numbers from every corner of the tower.

use aam_runtime::lattice::{Answers, Lattice};

use super::{Reals, number};
use crate::scheme::lengths::{self, Lengths};
use crate::scheme::{Char, Complex, Fallible, Number, Real, Text, sorts, text};

/// For each primitive.
const ROUNDS: usize = 500;

const EDGES: &str = "0 1 -1 2 -2 3 7 10 16 17 -17 36 37 255 55295 55296 57344 1114111 1114112 268435457 \
    4503599627370495 4503599627370497 9007199254740993 -9007199254740993 9223372036854775807 \
    -9223372036854775808 18446744073709551617 #e1e310 #e-1e310 1/2 -1/2 7/2 -5/2 1/3 99/100 #e1e-330 #e-1e-330 \
    18014398509481985/2 0.0 -0.0 1.0 -1.0 2.0 -3.0 0.5 -0.5 2.5 0.1 1e17 -1e17 1e200 1.7e308 -1.7e308 \
    1e-200 5e-324 -5e-324 +inf.0 -inf.0 +nan.0";

struct Draw {
    random: fastrand::Rng,
    edges: Vec<Number>,
}

impl Draw {
    fn new() -> Draw {
        let edges = EDGES.split_whitespace().map(|token| number::parse(token, 10).expect(token)).collect();
        Draw { random: fastrand::Rng::with_seed(1), edges }
    }

    fn below(&mut self, count: usize) -> usize {
        self.random.usize(..count)
    }

    fn edge(&mut self) -> Number {
        let at = self.below(self.edges.len());
        self.edges[at].clone()
    }

    fn number(&mut self) -> Real {
        Real(match self.below(8) {
            0 | 1 => Number::Small(self.below(25) as i64 - 8),
            2 => number::add(&self.edge(), &self.edge()),
            3 => number::multiply(&self.edge(), &self.edge()),
            _ => self.edge(),
        })
    }

    /// A number, and what an analysis may know of it after some joins, roundings and tests.
    fn known(&mut self) -> (Real, Reals) {
        let n = self.number();
        let mut known = Reals::of(&n);
        for _ in 0..self.below(4) {
            let other = self.number();
            known = match self.below(8) {
                0 => known.round(&[other]),
                1 => Reals::top(),
                2 | 3 => known.parts(&[Reals::of(&other)]).into_iter().find(|part| part.contains(&n)).expect("a part"),
                _ => known.join(&Reals::of(&other)),
            };
        }
        assert!(known.contains(&n), "{n} in {known}");
        assert!(known.only().is_none_or(|only| only == n), "{n} in {known}");
        (n, known)
    }
}

trait Outcome: std::fmt::Debug {
    fn is_among(&self, answers: &Answers) -> bool;
}

impl Outcome for Number {
    fn is_among(&self, answers: &Answers) -> bool {
        if number::is_real(self) {
            answers.contains(&Real(self.clone()))
        } else {
            answers.contains(&Complex(self.clone()))
        }
    }
}

macro_rules! plain_outcomes {
    ($($base:ty),*) => {$(impl Outcome for $base {
        fn is_among(&self, answers: &Answers) -> bool {
            answers.contains(self)
        }
    })*};
}
plain_outcomes!(bool, Char, Text);

impl<T: Outcome> Outcome for Fallible<T> {
    fn is_among(&self, answers: &Answers) -> bool {
        self.as_ref().map_or_else(|message| answers.contains(message), |value| value.is_among(answers))
    }
}

fn unary<T: Outcome>(name: &str, approximation: fn(&Reals) -> Answers, primitive: impl Fn(&Number) -> T) {
    let mut draw = Draw::new();
    for _ in 0..ROUNDS {
        let (n, known) = draw.known();
        let (result, answers) = (primitive(&n), approximation(&known));
        assert!(result.is_among(&answers), "{name} of {n} in {known} is {result:?}, not in {answers:?}");
    }
}

/// The primitive may decline operands on which it would take long.
fn binary<T: Outcome>(
    name: &str,
    approximation: fn(&Reals, &Reals) -> Answers,
    primitive: impl Fn(&Number, &Number) -> Option<T>,
) {
    let mut draw = Draw::new();
    for _ in 0..ROUNDS {
        let ((a, known_a), (b, known_b)) = (draw.known(), draw.known());
        let (Some(result), answers) = (primitive(&a, &b), approximation(&known_a, &known_b)) else { continue };
        assert!(
            result.is_among(&answers),
            "{name} of {a} in {known_a} and {b} in {known_b} is {result:?}, not in {answers:?}"
        );
    }
}

macro_rules! hold {
    (unary: $($method:ident $primitive:ident),*) => {
        $(unary(stringify!($primitive), Reals::$method, number::$primitive);)*
    };
    (binary: $($method:ident $primitive:ident),*) => {
        $(binary(stringify!($primitive), Reals::$method, |a, b| Some(number::$primitive(a, b)));)*
    };
}

fn is_between(n: &Number, low: f64, high: f64) -> bool {
    number::is_exact_integer(n) && (low..high).contains(&n.float().abs())
}

#[test]
fn arithmetic() {
    hold!(binary: add add, subtract subtract, multiply multiply, divide divide, max max, min min);
    hold!(unary: negate negate, abs abs, abs magnitude, floor floor, ceiling ceiling, truncate truncate, nearest round);
    hold!(unary: numerator numerator, denominator denominator, as_inexact to_inexact, as_exact to_exact);
}

#[test]
fn integers() {
    hold!(binary: quotient quotient, remainder remainder, modulo modulo, gcd gcd, lcm lcm);
    hold!(binary: bitwise_and bitwise_and, bitwise_or bitwise_ior, bitwise_or bitwise_xor);
    hold!(unary: parity is_even, parity is_odd, integer_sqrt integer_sqrt);
    binary("shift", Reals::arithmetic_shift, |n, by| {
        (!is_between(by, 1e5, 268_435_457.0)).then(|| number::arithmetic_shift(n, by))
    });
    for word in [0, 1 << 63, u64::MAX] {
        unary("random", Reals::random, |limit| number::random_below(limit, || word));
    }
}

#[test]
fn predicates() {
    hold!(binary: less less, greater greater, equal equal, at_most at_most, at_least at_least);
    hold!(unary: is_zero is_zero, is_positive is_positive, is_negative is_negative, is_integer is_integer);
    hold!(unary: is_exact_integer is_exact_integer, is_exact is_exact, is_inexact is_inexact);
    hold!(unary: is_finite is_finite, is_nan is_nan);
    unary("is_natural", Reals::is_natural, |n| sorts::is_natural(Real(n.clone())));
}

#[test]
fn transcendental() {
    hold!(unary: exp exp, sin sin, cos cos, tan tan, atan atan, arc asin, arc acos, log log);
    hold!(unary: sqrt sqrt, float_sqrt float_sqrt);
    binary("expt", Reals::expt, |base, power| {
        let is_slow = number::is_exact(base) && is_between(power, 40.0, 268_435_457.0);
        (!is_slow).then(|| number::expt(base, power))
    });
}

#[test]
fn strings() {
    unary("integer->char", lengths::integer_to_char, text::integer_to_char);
    binary("number->string", lengths::number_to_string, |n, radix| Some(text::number_to_string_in(n, radix)));
    binary(
        "make-string",
        |n, _| lengths::make_string(n, &None),
        |n, _| {
            (!is_between(n, 300.0, f64::INFINITY) && n.float() != f64::INFINITY)
                .then(|| text::make_string(n, &Char('a')))
        },
    );
    binary(
        "substring",
        |start, end| lengths::slice(&Lengths::top(), start, end),
        |start, end| {
            let is_range = end.index(12).is_ok_and(|end| start.index(end).is_ok());
            is_range.then(|| text::slice(&"twelve chars".into(), start, end)).flatten()
        },
    );
}

/// The results of an approximation, and whether it may fail or leave the real line.
fn told(answers: &Answers, tried: &str) -> String {
    let mut all: Vec<&str> =
        tried.split(' ').filter(|token| number::parse(token, 10).expect(token).is_among(answers)).collect();
    all.extend(answers.contains(&String::new()).then_some("fails"));
    all.join(" ")
}

#[test]
fn a_primitive_fails_only_if_its_precondition_may() {
    let between = Reals::integers;
    let (naturals, any) = (between(0.0, f64::INFINITY), between(f64::NEG_INFINITY, f64::INFINITY));
    let half = Reals::of(&Real(Number::Float(0.5)));
    for (answers, tried, expected) in [
        (any.parity(), "0", ""),
        (any.join(&half).parity(), "0", "fails"),
        (any.modulo(&between(1.0, 10.0)), "-1 0 9 10 1.0", "0 9"),
        (naturals.quotient(&naturals), "-1 0 1/2", "0 fails"),
        (between(10.0, 21.0).quotient(&between(2.0, 2.0)), "4 5 10 11", "5 10"),
        (any.divide(&between(1.0, 5.0).join(&between(-5.0, -1.0))), "1/2 0.5", "1/2"),
        (any.divide(&Reals::of(&Real(Number::Float(0.0)))), "+inf.0", "+inf.0"),
        (between(6.0, 6.0).random(), "-1 0 5 6", "0 5"),
        (naturals.random(), "0", "0 fails"),
        (naturals.sqrt(), "-1 2 1.5 +i", "2 1.5"),
        (any.sqrt(), "+i", "+i"),
        (any.expt(&between(2.0, 2.0)), "-1 0 4 1/4 +i", "0 4"),
        (between(2.0, 2.0).expt(&between(0.0, 10.0)), "0 1 1024 1025", "1 1024"),
        (naturals.expt(&half), "-1.0 1.5 +i", "1.5"),
        (lengths::integer_to_char(&between(48.0, 57.0)), "0", ""),
        (lengths::make_string(&naturals, &None), "0", ""),
    ] {
        assert_eq!(told(&answers, tried), expected, "{answers:?}");
    }
}
