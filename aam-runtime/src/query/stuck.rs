//! Why no transition applied to the last state of a run.

use crate::run::Execution;
use crate::run::runner::Stop;
use crate::store::heap::{Fault, RunHeap};
use crate::store::word::{Tag, Word, tag};
use crate::syntax::production;
use crate::table::{Arm, Op, Role, RuleKind, Slot};
use crate::{Machine, Run, Stage};
use std::fmt;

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

/// Why a run that ended in an error could go no further.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Stuck {
    /// Its last state, in the table's notation.
    pub state: String,
    /// A transition that fails just one test in that state, if there is any.
    pub nearest: Option<NearestRule>,
}

/// A transition that almost applies.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct NearestRule {
    /// Its name.
    pub name: &'static str,
    /// Its left side with any `where` clauses, at the stage of the run.
    pub pattern: String,
    /// What would pass the test that fails. It is empty if the pattern matches and a `where` clause does not hold.
    pub needs: Vec<String>,
    /// The part of the state that fails the test, if the state itself holds it.
    pub found: Option<String>,
}

impl Stuck {
    pub(crate) fn notes(&self) -> Vec<String> {
        let mut notes = vec![format!("the state is {}", self.state)];
        let Some(NearestRule { name, pattern, needs, found }) = &self.nearest else { return notes };
        notes.push(format!("the nearest rule is `{name}`: {pattern}"));
        let others = (needs.len() > ALTERNATIVES).then_some("others");
        let needed: Vec<&str> = needs.iter().map(String::as_str).take(ALTERNATIVES).chain(others).collect();
        notes.push(match found {
            Some(found) => format!("it needs {} where the state has `{found}`", needed.join(" or ")),
            None if needed.is_empty() => "its pattern matches, but its `where` clause does not hold".to_owned(),
            None => format!("it needs {} there", needed.join(" or ")),
        });
        notes
    }
}

/// A line for the state, and two for the nearest rule.
impl fmt::Display for Stuck {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.notes().join("\n"))
    }
}

impl<M: Machine> Run<M> {
    /// Why no transition applies, if the run has ended in an error.
    pub fn why_stuck(&mut self) -> Option<Stuck> {
        why_stuck(&mut self.execution, self.stage)
    }
}

pub(crate) fn why_stuck(execution: &mut Execution, stage: Stage) -> Option<Stuck> {
    let rules = execution.runner.heap.table.rules;
    let nearest = match execution.runner.stop {
        _ if execution.cut_short().is_some() => return None,
        None => return None,
        Some((Stop::Rule(rule, _), _)) if rules[usize::from(rule)].kind == RuleKind::Final => return None,
        Some((Stop::Rule(rule, _), _)) => nearest_rule(execution, stage, Some(rule)),
        Some((Stop::Fault(Fault::NoRule), _)) => nearest_rule(execution, stage, None),
        Some((Stop::Fault(_), _)) => None,
    };
    Some(Stuck { state: execution.state().to_string(), nearest })
}

/// `wanted` is the error rule that stopped the run, if one did.
fn nearest_rule(execution: &Execution, stage: Stage, wanted: Option<u16>) -> Option<NearestRule> {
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
    let (test, number) = nearest?;
    let rule = &table.rules[usize::from(number)];
    let shown = &rule.shown[stage as usize];
    let clauses = if shown.clauses.is_empty() { String::new() } else { format!(" where {}", shown.clauses.join(", ")) };
    let is_in_pattern = test.subject.is_some() || shown.clauses.is_empty();
    let passing = test.arms.iter().filter(|arm| is_in_pattern && table.steps_from(arm.target).contains(&number));
    Some(NearestRule {
        name: rule.name,
        pattern: format!("{}{clauses}", shown.left),
        needs: passing.flat_map(|arm| arm.first..=arm.last).map(|tag| alternative(heap, tag)).collect(),
        found: test.subject.map(|found| heap.term(found).to_string()),
    })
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
            // The rest give a term that cannot be told without running them, or come after the rule is chosen.
            Op::Enter
            | Op::Tick
            | Op::Impossible
            | Op::Record { .. }
            | Op::Write { .. }
            | Op::Put { .. }
            | Op::Warn { .. }
            | Op::FreshMap { .. }
            | Op::Query { .. }
            | Op::DeeperThan { .. }
            | Op::Immediate { .. }
            | Op::Constant { .. }
            | Op::Hold { .. }
            | Op::Make { .. }
            | Op::With { .. }
            | Op::Lookup { .. }
            | Op::Locate { .. }
            | Op::IsBound { .. }
            | Op::Extend { .. }
            | Op::Flatten { .. }
            | Op::Read { .. }
            | Op::Fresh { .. }
            | Op::Sequence { .. }
            | Op::SameLength { .. }
            | Op::Equal { .. }
            | Op::Not { .. }
            | Op::Set { .. }
            | Op::Call { .. }
            | Op::Lifted { .. }
            | Op::Goto { .. }
            | Op::Return { .. }
            | Op::TailCall { .. }
            | Op::Finish { .. }
            | Op::Error { .. } => None,
        };
        slots.push(result);
    }
    None
}
