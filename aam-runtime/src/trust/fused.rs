//! Checks the interpreter's fused steps and native code, which a run uses only when it has fuel for several steps.
//!
//! One more run of the machine as written takes its steps in bursts. It must make the same calls to
//! Rust as the run that takes them one by one, be in the same state after each burst, and end alike.
//!
//! Neither run may get ahead of the other by a call, since they share what effects return, and a Rust
//! function may change such a value in place. So each call within a burst first lets the stages catch up.

use super::lock_step;
use super::stages::{Call, Halt, Stages};
use crate::Outcome;
use crate::run::Execution;
use crate::store::word::{Payload, Word};
use crate::table::Table;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// The steps of one burst. The interpreter fuses steps only while it has fuel for several, so in a burst this long
/// all but the last few may be fused.
const BURST: u64 = 48;
/// Only a longer one goes to native code.
const BURSTS: &[u64] = &[
    BURST,
    #[cfg(native)]
    (2 * crate::run::native::LONGEST_PATH as u64),
];
const SUBJECT: &str = "the run with fused steps";

/// Takes the stages to their end or their halt, beside `fused`, which has not started.
pub fn follow(stages: &Rc<RefCell<Stages>>, mut fused: Execution) {
    let horizon = Rc::new(Cell::new(0));
    let (leader, most_steps) = (stages.clone(), horizon.clone());
    fused.runner.proxy = Some(Box::new(move |heap, console, function, operands| {
        let (mut stages, lifted) = (leader.borrow_mut(), &heap.table.lifted[function]);
        let call = crate::with_stack(|| stages.next_call(most_steps.get()));
        match call.filter(|call| is_same(heap.table, call, function, operands)) {
            _ if stages.halt.is_some() => Word::UNSET,
            Some(Call { result, boxed, .. }) if lifted.effect => heap.replay(result, boxed),
            Some(_) => lifted.call(heap, console, operands),
            None => {
                let reason = format!("{SUBJECT} calls `{}` as the machine as written does not", lifted.name);
                stages.halt = Some(Halt::Missed(reason));
                Word::UNSET
            }
        }
    }));
    #[cfg(native)]
    fused.compile_at_once();
    // Which kind of burst comes first depends on the size of the program, so that short programs get both.
    let mut bursts = BURSTS.iter().cycle().skip(fused.runner.heap.tree.nodes.len() % 2);
    fused.start();
    while agrees(&mut stages.borrow_mut(), &mut fused) && !fused.is_over() {
        let burst = bursts.next().copied().unwrap_or(BURST);
        horizon.set(fused.steps + burst);
        fused.burst(burst);
    }
}

/// Whether two runs make the same call. They have separate heaps, so a base value that fits in its word is compared
/// whole, and any other operand only by its tag.
fn is_same(table: &Table, call: &Call, function: usize, operands: &[Word]) -> bool {
    let is_plain = |word: &Word| table.base_sort(word.tag()).is_some() && matches!(word.payload(), Payload::Small(_));
    let is_alike = |(own, other): (&Word, &Word)| own == other || own.tag() == other.tag() && !is_plain(own);
    call.function == function && call.operands.iter().zip(operands).all(is_alike)
}

/// Brings the stages to where a burst has ended, and halts them unless the two agree.
fn agrees(stages: &mut Stages, fused: &mut Execution) -> bool {
    stages.reach(fused.steps);
    if fused.runner.has_stopped() && fused.cut_short().is_none() {
        // To find that a state is the last takes no step.
        stages.advance();
    }
    if stages.halt.is_none() {
        stages.halt = fused.cut_short().map(Halt::Limit).or_else(|| compare(stages, fused).err().map(Halt::Missed));
    }
    stages.halt.is_none()
}

fn compare(stages: &mut Stages, fused: &mut Execution) -> Result<(), String> {
    lock_step::compare(&mut stages.written, fused, SUBJECT)?;
    if let Some(call) = stages.spare_call() {
        return Err(format!("{SUBJECT} leaves out a call of `{}`", fused.runner.heap.table.lifted[call.function].name));
    }
    if !fused.is_over() {
        return Ok(());
    }
    let (ours, theirs) = (stages.written.finish(), fused.finish());
    let is_alike = match (&ours.outcome, &theirs.outcome) {
        (Outcome::Limit(_), _) | (_, Outcome::Limit(_)) => true,
        // Only the machine as written has the files.
        (Outcome::Error(own), Outcome::Value(_) | Outcome::Named(_)) => own.rule == Execution::UNWRITTEN,
        // A message may quote an environment, from which the collectors drop bindings at different times.
        (Outcome::Error(own), Outcome::Error(other)) => (own.span, &own.callers) == (other.span, &other.callers),
        (own, other) => own == other,
    };
    if is_alike {
        return Ok(());
    }
    Err(format!("{SUBJECT} ends {}, but the machine as written ends {}", super::ending(&theirs), super::ending(&ours)))
}

#[cfg(test)]
mod tests {
    use crate::run::{Interpreter, Runner};
    use crate::store::word::Word;
    use crate::syntax::{Source, Tree};
    use crate::table::{Compiled, Table};
    use crate::{Analyzer, Context, Limits, Machine, Verdict, machine};

    machine! {
        machine Halving;
        syntax {
            n: Int;
            e: Exp ::= n | (half e);
        }
        domains { k: Kont ::= mt | halve(k); }
        state ev<e, k>, co<n, k>;
        start e => ev<e, mt>;
        final co<n, mt> => n;
        number: ev<n, k>        => co<n, k>;
        push:   ev<(half e), k> => ev<e, halve(k)>;
        pop:    co<n, halve(k)> => co<halved(n), k>;
        fn halved(n) -> n = |number| number / 2;
    }

    fn sound(runner: &mut Runner, fuel: u64) -> u64 {
        Halving::table().run.get::<Interpreter>()(runner, fuel)
    }

    /// Checks a program with another interpreter, which goes wrong only if it has fuel for several steps.
    fn reason(interpreter: Interpreter) -> Option<String> {
        let table = Table { run: Compiled(Box::leak(Box::new(interpreter))), ..*Halving::table() };
        let tree = Tree::read(Box::leak(Box::new(table)), &mut Source::new("", "(half (half 12))")).unwrap();
        // With so little memory there is no native code, which would take the interpreter's place.
        match Analyzer::new(Context::Zero).limits(Limits::default().memory(64 << 20)).check_tree(&tree, 0) {
            Verdict::Missed { reason, .. } => Some(reason),
            Verdict::Covered(_) => None,
            other => panic!("{other:?}"),
        }
    }

    #[test]
    fn a_burst_that_miscounts_its_steps_is_caught() {
        assert_eq!(reason(sound), None);
        let reason = reason(|runner, fuel| sound(runner, fuel) + u64::from(fuel > 1)).unwrap();
        assert!(reason.starts_with("the run with fused steps takes 4 steps"), "{reason}");
    }

    #[test]
    fn a_burst_that_computes_with_another_value_is_caught() {
        let reason = reason(|runner, fuel| {
            // The third step gives the number.
            let left = fuel.saturating_sub(3) + sound(runner, fuel.min(3));
            if fuel <= 3 {
                return left;
            }
            runner.registers[0] = Word::small(runner.registers[0].tag(), 13).unwrap();
            sound(runner, left)
        });
        assert_eq!(reason.unwrap(), "the run with fused steps calls `halved` as the machine as written does not");
    }
}
