//! The work of an analysis with a lattice grows with the program, and not also with its literals.

use super::*;
use aam_machines::Imp;
use aam_runtime::lattice::{Interval, Lattice};
use aam_runtime::machine;
use std::cell::Cell;

thread_local!(static JOINS: Cell<usize> = const { Cell::new(0) });

/// Intervals that count their joins, and have only the methods that every lattice needs.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Counted(Interval);

impl Lattice for Counted {
    type Base = i64;

    fn contains(&self, value: &i64) -> bool {
        self.0.contains(value)
    }

    fn of(value: &i64) -> Counted {
        Counted(Interval::of(value))
    }

    fn top() -> Counted {
        Counted(Interval::top())
    }

    fn join(&self, other: &Counted) -> Counted {
        JOINS.set(JOINS.get() + 1);
        Counted(self.0.join(&other.0))
    }

    fn round(&self, literals: &[i64]) -> Counted {
        Counted(self.0.round(literals))
    }
}

impl Counted {
    fn sum(&self, other: &Counted) -> Vec<Option<Counted>> {
        self.0.checked_add(&other.0).into_iter().map(|sum| sum.map(Counted)).collect()
    }
}

impl std::fmt::Display for Counted {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.0.fmt(out)
    }
}

machine! {
    machine Counting extends Imp;
    lattice Counted for n { sum };
}

/// A program that repeats a statement, with `#` standing for 1, 2 and so on.
fn repeated(statement: &str, count: usize) -> String {
    let body: String = (1..=count).map(|index| statement.replace('#', &index.to_string())).collect();
    format!("(var x 0 (var y 0 {body} (return x)))")
}

#[test]
fn ten_times_the_program_takes_at_most_twenty_times_the_joins() {
    for statement in
        ["(set x (+ x #))", "(set x #) (set y (+ x 1))", "(while (< x #) (set x (+ x 1)))", "(set y (+ x #)) (set x y)"]
    {
        let [small, large] = [40, 400].map(|count| {
            JOINS.set(0);
            assert!(analyze::<Counting>(&repeated(statement, count)).is_complete());
            JOINS.get()
        });
        assert!(small > 0 && large <= 20 * small, "{statement}: {small} joins, and then {large}");
    }
}

#[test]
fn a_variable_with_many_values_keeps_the_bounds_that_do_not_move() {
    for (statement, within) in [
        ("(set x (+ x #))", "[0, +∞]"),
        ("(set x (- x #))", "[-∞, 0]"),
        ("(while (< x #) (set x (+ x 1)))", "[0, +∞]"),
        ("(set x #) (set y (+ x 1))", "[0, 300]"),
    ] {
        let program = Imp::parse(&repeated(statement, 300)).unwrap();
        let results = Analyzer::new(Context::Zero).engine(Engine::Fast).analyze(&program).results();
        assert_eq!(texts(&results), [format!("number in {within}")], "{statement}");
        let verdict = Analyzer::new(Context::Zero).check(&program);
        assert!(matches!(verdict, Verdict::Covered(_)), "{statement}: {verdict:?}");
    }
}

#[test]
fn rounding_sorted_literals_gives_the_same_interval() {
    let literals = [i64::MIN, -7, -1, 0, 3, 4, 1 << 50];
    let bounds = [i64::MIN, -8, -7, -2, 0, 2, 4, 5, 1 << 50, i64::MAX];
    for interval in bounds.iter().flat_map(|low| bounds.map(|high| Interval::new(*low, high))) {
        for known in [&literals[..], &literals[1..5], &[]] {
            assert_eq!(interval.round_sorted(known), interval.round(known), "{interval} to {known:?}");
        }
    }
}
