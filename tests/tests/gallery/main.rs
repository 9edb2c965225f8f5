//! The gallery's machines, and what a language designer builds on: sugar, lattices and random testing.

mod bursts;
mod extension;
mod growth;
mod lattices;
mod library;
mod machines;
mod maps;
mod paper;
mod precision;
mod programs;
mod queries;
mod random;
#[path = "../../support/rounds.rs"]
mod rounds;
mod sugar;
mod text;
mod tutorial;
mod warnings;

use aam_runtime::{Analysis, Analyzer, Context, Engine, Limits, Machine, Outcome, Program, Run, Site, Stage, Verdict};
use aam_runtime::{Random, Tally};
use rounds::rounds;

fn answer(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Value(value) => value.to_string(),
        Outcome::Error(error) => format!("error {}", error.rule),
        other => other.name().to_owned(),
    }
}

fn run<M: Machine>(text: &str) -> String {
    answer(&Run::new(&Program::<M>::parse(text).unwrap(), Stage::Written).finish().outcome)
}

fn analyze<M: Machine>(text: &str) -> Analysis {
    Analyzer::new(Context::Zero).analyze(&Program::<M>::parse(text).unwrap())
}

/// The stages agree, and each analysis covers the run. Only a store in each state may be too slow.
#[track_caller]
fn assert_covered<M: Machine>(text: &str) {
    let program = Program::<M>::parse(text).unwrap();
    for context in [Context::Zero, Context::Kcfa(1), Context::Mcfa(1)] {
        for engine in Engine::ALL {
            let may_give_up = matches!(engine, Engine::PerState | Engine::Collecting);
            let limits = Limits::default().states(if may_give_up { 2000 } else { 200_000 });
            match Analyzer::new(context).engine(*engine).limits(limits).check(&program) {
                Verdict::Covered(_) => {}
                Verdict::Incomplete(_) if may_give_up => {}
                verdict => panic!("{text}\n{context} {engine:?}: {verdict:?}"),
            }
        }
    }
}

/// Tests soundness on random programs, few of whose analyses may go unchecked.
#[track_caller]
fn soundness<M: Machine>(full: usize) -> Tally {
    let tally = Random::<M>::new(rounds(full)).soundness().unwrap();
    assert!(tally.incomplete * 4 < tally.analyses, "{tally:?}");
    assert_most_ended(&tally);
    tally
}

/// The same, and at its full length the test fires every rule.
#[track_caller]
fn assert_sound<M: Machine>(full: usize) {
    let tally = soundness::<M>(full);
    assert!(tally.programs < full || tally.unfired().is_empty(), "{:?} never fired", tally.unfired());
}

/// A run that is cut short satisfies most claims.
#[track_caller]
fn assert_most_ended(tally: &Tally) {
    assert!(tally.cut_short * 2 < tally.programs, "{tally:?}");
}

fn texts<T: ToString>(items: &[T]) -> Vec<String> {
    items.iter().map(T::to_string).collect()
}

/// What was found at one position.
#[track_caller]
fn at<T: ToString>(sites: &[Site<T>], position: &str) -> Vec<String> {
    texts(&sites.iter().find(|site| site.at.to_string() == position).unwrap().found)
}

/// Each possible error but overflow, as `position rule`.
fn errors(analysis: &Analysis) -> Vec<String> {
    let errors = analysis.findings().into_iter().filter(|error| error.rule != "overflow");
    errors.map(|error| format!("{} {}", error.at, error.rule)).collect()
}

fn sample(machine: &str, name: &str) -> String {
    std::fs::read_to_string(format!("../machines/samples/{machine}/{name}.{machine}")).unwrap()
}
