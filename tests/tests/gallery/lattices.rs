use super::*;
use aam_machines::Imp;
use aam_runtime::lattice::{Answers, Interval, Lattice, Sign};
use aam_runtime::{Random, machine};
use std::cmp::Ordering;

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
        let wanted = if *engine == Engine::Refined { "number in [0, 10]" } else { "number in [0, +∞]" };
        assert_eq!(texts(&analysis.bindings()[0].values), [wanted], "{engine:?}");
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
fn only_the_plain_engine_rounds_a_result_outside_a_loop() {
    let program = Imp::parse("(var far 100 (return (* 3 4)))").unwrap();
    let results = |engine| texts(&Analyzer::new(Context::Zero).engine(engine).analyze(&program).results());
    assert_eq!([Engine::Fast, Engine::Refined].map(results), [["number in [4, 100]"], ["12"]]);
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
    assert!(failure.program.is_none() && failure.reason.contains("the lattice's `difference("), "{failure}");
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

#[test]
fn an_interval_is_cut_at_the_bounds_of_another_and_at_zero() {
    let parts =
        |whole: Interval, others: &[Interval]| whole.parts(others).iter().map(Interval::to_string).collect::<Vec<_>>();
    assert_eq!(
        parts(Interval::top(), &[Interval::new(3, 7)]),
        ["[-∞, -1]", "[0, 0]", "[1, 2]", "[3, 3]", "[4, 6]", "[7, 7]", "[8, +∞]"]
    );
    assert_eq!(parts(Interval::new(0, 1), &[Interval::new(1, 9)]), ["[0, 0]", "[1, 1]"]);
    assert_eq!(parts(Interval::new(2, 4), &[]), ["[2, 4]"]);
}

thread_local!(static FAULT: std::cell::Cell<&'static str> = const { std::cell::Cell::new("") });

/// Intervals, with a fault in the method that `FAULT` names.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
struct Planted(Interval);

impl std::fmt::Display for Planted {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.0.fmt(out)
    }
}

impl Lattice for Planted {
    type Base = i64;
    const ORDERS: &'static [(&'static str, &'static [Ordering])] = &[("less", &[Ordering::Less])];
    const STEPS: &'static [(&'static str, i64)] = &[("add", 1)];

    fn contains(&self, value: &i64) -> bool {
        self.0.contains(value)
    }
    fn of(value: &i64) -> Planted {
        Planted(Interval::of(value))
    }
    fn top() -> Planted {
        Planted(Interval::top())
    }
    fn join(&self, other: &Planted) -> Planted {
        Planted(self.0.join(&other.0))
    }
    fn round(&self, literals: &[i64]) -> Planted {
        Planted(self.0.round(literals))
    }
    fn parts(&self, others: &[Planted]) -> Vec<Planted> {
        let parts = self.0.parts(&others.iter().map(|other| other.0).collect::<Vec<_>>()).into_iter();
        parts.filter(|part| FAULT.get() != "parts" || part.only() != Some(0)).map(Planted).collect()
    }
    fn only(&self) -> Option<i64> {
        self.0.only().or((FAULT.get() == "only" && self.0 == Interval::new(1, 2)).then_some(1))
    }
    fn as_integer(&self) -> Option<i64> {
        self.0.only().or((FAULT.get() == "as_integer").then_some(self.0.low()))
    }
}

impl Planted {
    fn add(&self, _: &Planted) -> Vec<Option<Planted>> {
        vec![Some(Planted::top()), None]
    }
    fn less(&self, _: &Planted) -> Vec<bool> {
        vec![true, false]
    }
}

machine! { machine Lawful extends Imp; #[refined] lattice Planted for n { sum: add, is_less: less }; }
machine! { machine Misordered extends Imp; #[refined] lattice Planted for n { is_equal: less }; }
machine! { machine Misstepped extends Imp; #[refined] lattice Planted for n { difference: add }; }

#[test]
fn a_fault_in_any_method_is_caught_on_samples() {
    Random::<Lawful>::new(1).soundness().unwrap();
    let misordered = Random::<Misordered>::new(1).soundness().unwrap_err();
    assert!(misordered.reason.contains("`ORDERS`"), "{misordered}");
    let misstepped = Random::<Misstepped>::new(1).soundness().unwrap_err();
    assert!(misstepped.reason.contains("`STEPS`"), "{misstepped}");
    for method in ["parts", "only", "as_integer"] {
        FAULT.set(method);
        let failure = Random::<Lawful>::new(1).soundness().unwrap_err();
        assert!(failure.reason.contains(&format!("`{method}`")), "{failure}");
    }
}

#[test]
fn the_plain_engine_ignores_the_elements_of_a_refined_lattice() {
    let analysis = Analyzer::new(Context::Zero).engine(Engine::Fast).analyze(&Lawful::parse(COUNT).unwrap());
    assert_eq!(texts(&analysis.bindings()[0].values), ["number"]);
}

fn halve(n: &i64) -> Result<i64, String> {
    if *n < 0 { Err(format!("{n} is negative")) } else { Ok(n / 2) }
}

fn halves(n: &Interval) -> Answers {
    Answers::new().element(Interval::new(n.low().max(0) / 2, n.high().max(0) / 2)).any_if::<String>(n.low() < 0)
}

fn never_fails(_: &Option<i64>) -> Answers {
    Answers::new().any_if::<i64>(true)
}

machine! {
    machine Halving extends Imp;
    syntax { e += (half e); }
    domains { m: Str; r: Reply ::= n | m; κ += halved(κ); }
    half:    ev<(half e), ρ, κ> => ev<e, ρ, halved(κ)>;
    halved:  co<n, halved(κ)>   => co<n1, κ> where n1 = half_of(n);
    refused: co<_, halved(_)>   => error "negative" otherwise;
    fn half_of(n) -> r;
    #[approximate(halves)] half_of(n) -> n | m = halve;
}

machine! { machine HalvingSigns extends Halving; lattice Sign for n { sum: checked_add }; }

machine! {
    machine Optimistic extends Halving;
    fn other_half(n) -> r;
    #[approximate(never_fails)] other_half(n) -> n | m = halve;
}

#[test]
fn a_primitive_names_its_approximation() {
    let count = |step: &str| format!("(var i 0 (while (< i 10) (set i (+ i 1))) (return (half ({step} i 11))))");
    assert!(!errors(&analyze::<Halving>(&count("+"))).iter().any(|error| error.ends_with("refused")));
    assert!(errors(&analyze::<Halving>(&count("-"))).iter().any(|error| error.ends_with("refused")));
    Random::<Halving>::new(100).soundness().unwrap();
    // Its elements mean nothing to another lattice.
    Random::<HalvingSigns>::new(100).soundness().unwrap();
    let failure = Random::<Optimistic>::new(1).soundness().unwrap_err();
    assert!(failure.reason.starts_with("`never_fails(-1)` is \"-1 is negative\""), "{failure}");
}
