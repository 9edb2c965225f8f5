use super::*;
use aam_machines::Imp;
use aam_runtime::lattice::{Interval, Lattice, Sign};
use aam_runtime::{Random, machine};

machine! {
    machine Signs extends Imp;
    lattice Sign for n {
        sum: checked_add, difference: checked_sub, product: checked_mul, quotient: checked_div,
        is_less: less, is_equal: equal,
    };
}

machine! { machine Inherits extends Signs; }

trait Careless {
    fn careless_sub(&self, other: &Interval) -> Vec<Option<Interval>>;
    fn careless_mul(&self, other: &Interval) -> Vec<Option<Interval>>;
}

impl Careless for Interval {
    /// Pairs each bound with the wrong one.
    fn careless_sub(&self, other: &Interval) -> Vec<Option<Interval>> {
        let (low, high) = (self.low().saturating_sub(other.low()), self.high().saturating_sub(other.high()));
        vec![Some(Interval::new(low, high)), None]
    }

    /// Forgets that a product may overflow.
    fn careless_mul(&self, other: &Interval) -> Vec<Option<Interval>> {
        self.checked_mul(other).into_iter().filter(Option::is_some).collect()
    }
}

machine! {
    machine Unsound extends Imp;
    lattice Interval for n { product: careless_mul };
}

machine! {
    machine SubtlyUnsound extends Imp;
    lattice Interval for n { difference: careless_sub };
}

const COUNT: &str = "(var i 0 (while (< i 10) (set i (+ i 1))) (return (/ 5 (+ i 1))))";

#[test]
fn a_counter_from_zero_is_never_negative() {
    let program = Imp::parse(COUNT).unwrap();
    for engine in Engine::ALL {
        let analysis = Analyzer::new(Context::Zero).engine(*engine).analyze(&program);
        assert!(analysis.is_complete());
        assert_eq!(texts(&analysis.bindings()[0].values), ["number in [0, +∞]"], "{engine:?}");
        assert_eq!(errors(&analysis), [""; 0]);
    }
    assert_eq!(errors(&analyze::<Imp>(&sample("imp", "countdown"))), ["5:16 division_by_zero"]);
}

#[test]
fn an_extension_replaces_a_lattice_or_inherits_it() {
    for analysis in [analyze::<Signs>(COUNT), analyze::<Inherits>(COUNT)] {
        assert_eq!(texts(&analysis.bindings()[0].values), ["number in {0, +}"]);
        assert_eq!(errors(&analysis), [""; 0]);
    }
    soundness::<Signs>(200);
}

#[test]
fn a_result_is_rounded_outward_to_the_literals() {
    assert_eq!(texts(&analyze::<Imp>("(var far 100 (return (* 3 4)))").results()), ["number in [4, 100]"]);
}

#[test]
fn the_fast_engine_is_not_slowed_by_many_literals() {
    let steps: String = (1..=200).map(|step| format!("(set i (+ i {step})) (set j (- j i))")).collect();
    let analysis = analyze::<Imp>(&format!("(var i 0 (var j 0 (while 1 {steps})))"));
    let values: Vec<_> = analysis.bindings().iter().flat_map(|binding| texts(&binding.values)).collect();
    assert_eq!(values, ["number in [0, +∞]", "number in [-∞, 0]"]);
    assert!(analysis.states() < 10_000);
}

#[test]
fn an_unsound_function_is_caught_and_shrunk() {
    let failure = Random::<Unsound>::new(2000).soundness().unwrap_err();
    let program = failure.program.unwrap();
    assert!(program.contains("(* ") && program.matches('(').count() <= 5, "{program}");
}

#[test]
fn a_function_that_programs_seldom_expose_is_caught_on_samples() {
    let failure = Random::<SubtlyUnsound>::new(1).soundness().unwrap_err();
    assert!(failure.program.is_none() && failure.reason.contains("the lattice's `difference(["), "{failure}");
}

type Arithmetic<L> = (fn(&L, &L) -> Vec<Option<L>>, fn(i64, i64) -> Option<i64>);
type Comparison<L> = (fn(&L, &L) -> Vec<bool>, fn(&i64, &i64) -> bool);

fn assert_sound<L: Lattice<Base = i64>>(arithmetic: [Arithmetic<L>; 4], comparisons: [Comparison<L>; 2]) {
    const VALUES: [i64; 9] = [i64::MIN, i64::MIN + 1, -3, -1, 0, 1, 2, i64::MAX - 1, i64::MAX];
    let elements = VALUES.iter().flat_map(|low| VALUES.iter().map(move |high| L::of(low).join(&L::of(high))));
    let members: Vec<(L, i64)> = elements
        .flat_map(|element| VALUES.into_iter().map(move |value| (element.clone(), value)))
        .filter(|(element, value)| element.contains(value))
        .collect();
    for ((left, x), (right, y)) in members.iter().flat_map(|left| members.iter().map(move |right| (left, right))) {
        for (inexact, exact) in arithmetic {
            let covers = |result: &Option<L>| match (result, exact(*x, *y)) {
                (Some(element), Some(value)) => element.contains(&value) && element.round(&[0, 2]).contains(&value),
                (result, value) => result.is_none() && value.is_none(),
            };
            assert!(inexact(left, right).iter().any(covers), "{x} in {left}, {y} in {right}");
        }
        for (inexact, exact) in comparisons {
            assert!(inexact(left, right).contains(&exact(x, y)), "{x} in {left}, {y} in {right}");
        }
    }
}

#[test]
fn the_bundled_functions_cover_rusts_own_at_the_edges() {
    macro_rules! check {
        ($($lattice:ident),*) => {$(assert_sound::<$lattice>(
            [
                ($lattice::checked_add, i64::checked_add),
                ($lattice::checked_sub, i64::checked_sub),
                ($lattice::checked_mul, i64::checked_mul),
                ($lattice::checked_div, i64::checked_div),
            ],
            [($lattice::less, i64::lt), ($lattice::equal, i64::eq)],
        );)*};
    }
    check!(Interval, Sign);
}
