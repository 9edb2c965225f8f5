//! A refined stage is the machine as written, once its addresses are followed.

use crate::run::runner::Stop;
use crate::run::{Execution, Runner};
use crate::store::heap::RunHeap;
use crate::store::word::{Word, tag};
use crate::table::{Role, RuleKind};

const DEPTH: usize = 2;

/// `subject` is what to call `refined`, which may also be another run of the machine as written.
pub fn compare(written: &mut Execution, refined: &mut Execution, subject: &str) -> Result<(), String> {
    let (left, right) = (&written.runner, &refined.runner);
    let all_same = |ours: &[Word], theirs: &[Word]| {
        ours.iter().zip(theirs).all(|(our, their)| same(&left.heap, *our, &right.heap, *their, DEPTH))
    };
    let agree = match (&left.stop, &right.stop) {
        (None, None) => {
            let is_same_rule = left.rule == right.rule || right.rule == Runner::UNNOTED_RULE;
            is_same_rule && left.form == right.form && all_same(&left.registers, &right.registers)
        }
        (Some((Stop::Rule(ours, our_values), _)), Some((Stop::Rule(theirs, their_values), _))) => {
            ours == theirs && all_same(our_values, their_values)
        }
        (Some((Stop::Fault(ours), _)), Some((Stop::Fault(theirs), _))) => ours == theirs,
        _ => false,
    };
    let [our_warnings, their_warnings] = [left, right]
        .map(|runner| runner.warnings.all.iter().map(|warning| (warning.rule, warning.span, warning.count)));
    if agree && !our_warnings.eq(their_warnings) {
        return Err(format!("{subject} warns otherwise than the machine as written"));
    } else if agree && written.steps != refined.steps {
        return Err(format!("{subject} takes {} steps, but the machine as written {}", refined.steps, written.steps));
    } else if agree && !left.heap.tree.library.is_empty() && has_failed(written) {
        // The interpreter finds the call to blame in one way, and the stages with times in another.
        let [ours, theirs] = [&*written, &*refined].map(|run| left.heap.tree.position(run.last_label()));
        return (ours == theirs).then_some(()).ok_or_else(|| format!("{subject} fails at {theirs}, and not at {ours}"));
    } else if agree {
        return Ok(());
    }
    Err(format!("{subject} is in the state {}, but the machine as written is in {}", refined.state(), written.state()))
}

fn has_failed(run: &Execution) -> bool {
    let rules = run.runner.heap.table.rules;
    matches!(&run.runner.stop, Some((Stop::Rule(rule, _), _)) if matches!(rules[usize::from(*rule)].kind, RuleKind::Error(_)))
}

/// Environments are left out: the collectors drop dead bindings at different times, and a live one
/// is compared when it is read.
fn same(left_heap: &RunHeap, left: Word, right_heap: &RunHeap, right: Word, depth: usize) -> bool {
    let right = right_heap.follow(right);
    let constructor = left_heap.table.constructor(left.tag());
    match (left.tag(), &constructor.role) {
        (tag::RIB | tag::EMPTY_ENV, _) => matches!(right.tag(), tag::RIB | tag::EMPTY_ENV),
        (tag::ADDRESS | tag::LOCATION, _) => right.tag() == tag::ADDRESS || right.tag() == left.tag(),
        _ if left.tag() != right.tag() => false,
        (tag::ARRAY, _) if left.is_map() => left_heap.map_size(left) == right_heap.map_size(right),
        (tag::ARRAY, _) => left_heap.field(left, 0) == right_heap.field(right, 0),
        (tag::SET, _) => left_heap.set_members(left) == right_heap.set_members(right),
        (tag::VAR, _) | (_, Role::Syntax { .. } | Role::Literal(_)) => {
            let homes = left_heap.home(left).zip(right_heap.home(right));
            homes.is_some_and(|((ours, our_label), (theirs, their_label))| {
                std::ptr::eq(ours, theirs) && our_label == their_label
            })
        }
        (_, Role::Base(_)) => {
            left == right && left.spare() & 3 == 0 || left_heap.boxed(left) == right_heap.boxed(right)
        }
        _ if depth == 0 => true,
        _ => {
            let width = if left.tag() == tag::CONS { 2 } else { constructor.fields.len() };
            (0..width).all(|index| {
                same(left_heap, left_heap.field(left, index), right_heap, right_heap.field(right, index), depth - 1)
            })
        }
    }
}
