//! Why no transition applied to the last state of a run.

use crate::run::Execution;
use crate::run::runner::Stop;
use crate::store::heap::{Fault, RunHeap};
use crate::store::word::{Tag, Word, tag};
use crate::syntax::production;
use crate::table::{Arm, Op, Role, Slot};

const ALTERNATIVES: usize = 3;

/// A test on the way to the rule that stopped the run.
struct Test {
    arms: &'static [Arm],
    /// What it looked at, if the state itself holds that.
    subject: Option<Word>,
    /// What was known then, apart from the subject.
    slots: Slots,
}

/// What the state tells of each slot of a rule.
type Slots = Vec<Option<Word>>;

/// The state, the nearest rule, and the part of it that did not match.
pub fn notes(execution: &mut Execution, stage: usize) -> Vec<String> {
    let wanted = match execution.runner.stop {
        Some((Stop::Rule(rule, _), _)) => Some(rule),
        Some((Stop::Fault(Fault::NoRule), _)) => None,
        _ => return vec![format!("the state is {}", execution.state())],
    };
    let mut notes = vec![format!("the state is {}", execution.state())];
    let (heap, table) = (&execution.runner.heap, execution.runner.heap.table);
    let slots = execution.runner.registers.iter().map(|word| Some(*word)).collect();
    let tests = route(heap, table.entry(execution.runner.form), slots, wanted).unwrap_or_default();
    // The nearest rule fails one test only. A wrong value is likelier than a wrong keyword or frame.
    let nearest = tests.iter().rev().filter_map(|test| {
        let mut rules = test.arms.iter().flat_map(|arm| table.steps_from(arm.target)).collect::<Vec<u16>>();
        rules.sort_unstable();
        rules.dedup();
        let fits =
            |rule: &u16| test.arms.iter().any(|arm| route(heap, arm.target, test.slots.clone(), Some(*rule)).is_some());
        Some((test, rules.into_iter().find(fits)?))
    });
    let role = |test: &Test| test.subject.map(|word| &table.constructor(word.tag()).role);
    let nearest = nearest.min_by_key(|(test, _)| match role(test) {
        Some(Role::Frame) => 2,
        Some(Role::Syntax { .. }) => 1,
        _ => 0,
    });
    let Some((test, number)) = nearest else { return notes };
    let (rule, shown) = (&table.rules[usize::from(number)], &table.rules[usize::from(number)].shown[stage]);
    let clauses = if shown.clauses.is_empty() { String::new() } else { format!(" where {}", shown.clauses.join(", ")) };
    notes.push(format!("the nearest rule is `{}`: {}{clauses}", rule.name, shown.left));
    let passing = test.arms.iter().filter(|arm| table.steps_from(arm.target).contains(&number));
    let mut expected: Vec<String> =
        passing.flat_map(|arm| arm.first..=arm.last).map(|tag| alternative(heap, tag)).collect();
    if expected.len() > ALTERNATIVES {
        expected.splice(ALTERNATIVES.., ["others".to_owned()]);
    }
    notes.push(match test.subject {
        Some(found) => format!("it needs {} where the state has `{}`", expected.join(" or "), heap.term(found)),
        None if shown.clauses.is_empty() => format!("it needs {} there", expected.join(" or ")),
        None => "its pattern matches, but its `where` clause does not hold".to_owned(),
    });
    notes
}

fn alternative(heap: &RunHeap, tag: Tag) -> String {
    let constructor = heap.table.constructor(tag);
    let fields: Vec<&str> = constructor.fields.iter().filter(|field| !field.added).map(|field| field.name).collect();
    match (tag, production(heap.table, tag)) {
        (tag::NIL, _) => "no more elements".to_owned(),
        (tag::CONS, _) => "one more element".to_owned(),
        (_, Some(form)) => format!("`{form}`"),
        _ if fields.is_empty() => format!("`{}`", constructor.name),
        _ => format!("`{}({})`", constructor.name, fields.join(", ")),
    }
}

/// The tests from `start` to the wanted rule, or to no rule at all. It only looks at the state
/// and calls nothing, so where it cannot tell which way a test went, it tries each.
fn route(heap: &RunHeap, start: u32, mut slots: Slots, wanted: Option<u16>) -> Option<Vec<Test>> {
    for op in heap.table.block(start) {
        let get = |slot: Slot| slots.get(usize::from(slot)).copied().flatten().map(|word| heap.follow(word));
        let result = match *op {
            Op::Fire(rule) => return (wanted == Some(rule)).then(Vec::new),
            Op::Stuck => return wanted.is_none().then(Vec::new),
            Op::Switch { on, arms } => {
                let subject = get(on);
                let mut taken =
                    arms.iter().filter(|arm| subject.is_none_or(|word| (arm.first..=arm.last).contains(&word.tag())));
                let mut tests = taken.find_map(|arm| route(heap, arm.target, slots.clone(), wanted))?;
                slots.get_mut(usize::from(on)).and_then(Option::take);
                tests.insert(0, Test { arms, subject, slots });
                return Some(tests);
            }
            Op::Choose { targets } => {
                return targets.iter().find_map(|target| route(heap, *target, slots.clone(), wanted));
            }
            Op::Force(_) | Op::Arrive(_) | Op::Label(_) | Op::Resume(_) | Op::Anchor(_) => continue,
            Op::Field { of, index } => get(of).and_then(|word| heap.fields(word).get(usize::from(index)).copied()),
            _ => None,
        };
        slots.push(result);
    }
    None
}
