//! Continuations at the top level.
//!
//! A continuation captured in a top-level form ends with that form, and the program goes on with
//! the first form that has not been started. That takes a program counter, which costs precision,
//! so it is added only if some continuation may outlive its `call/cc`.

use rustc_hash::FxHashSet;

use super::Expander;
use super::readiness::Step;
use crate::scheme::datum::Origin;
use crate::scheme::tree::{Core, Exp, Var};

pub const CAPTURING: [&str; 3] = ["call/cc", "call-with-current-continuation", "eval"];

/// Built-ins that keep no procedure after they return, and which operands they only call.
const CALLERS: [(&str, usize); 10] = [
    ("call/cc", 1),
    ("call-with-current-continuation", 1),
    ("map", 1),
    ("for-each", 1),
    ("apply", 1),
    ("vector-map", 1),
    ("vector-for-each", 1),
    ("call-with-values", 2),
    ("with-exception-handler", 2),
    ("dynamic-wind", 3),
];

impl Expander<'_> {
    /// The first step whose continuation may be called during a later step.
    pub(super) fn first_reentrant(&self, steps: &[Step]) -> Option<usize> {
        let own = self.readiness.first_capture.filter(|_| self.continuations_may_escape(steps));
        // Unknown code may keep any continuation. The last step calls the entries.
        let entering = (!self.interface.entries.is_empty()).then(|| steps.len() - 1);
        let first = [own, self.readiness.first_to_reach_extern(steps), entering].into_iter().flatten().min()?;
        Some((first..steps.len()).find(|&index| !steps[index].inert && !steps[index].finishes).unwrap_or(first))
    }

    /// False only if each `call/cc` is given a `lambda` in which the continuation, and every
    /// procedure that could hold it, is used for nothing but calling.
    fn continuations_may_escape(&self, steps: &[Step]) -> bool {
        let tree = &self.tree;
        let captures = |name: &str| CAPTURING.contains(&name);
        let is_lambda = |e: Exp| matches!(tree[e], Core::Lambda { .. });
        let (mut holders, mut leaked) = (FxHashSet::default(), FxHashSet::default());
        let mut local = FxHashSet::<Var>::default();
        // Each expression, whether it is inside a `call/cc`, and whether its value is only called.
        let mut pending: Vec<_> = steps.iter().map(|step| (step.code, false, false)).collect();
        while let Some((e, inside, called)) = pending.pop() {
            match &tree[e] {
                Core::Free { name, .. } if captures(name.name()) => return true,
                Core::Variable(x)
                    if self.readiness.shadowing.contains(x)
                        && captures(tree[*x].name.name())
                        && self.mentioned.contains(&tree[*x].name) =>
                {
                    return true;
                }
                Core::Variable(x) if !called => drop(leaked.insert(*x)),
                Core::Lambda { .. } if inside && !called => return true,
                Core::Set(x, value) if local.contains(x) && is_lambda(*value) && !tree[*x].assigned => {
                    holders.insert(*x);
                    pending.push((*value, inside, true));
                }
                Core::Call(items) => {
                    let name = self.standard_name(items[0]).map_or("", |name| name.name());
                    let only_called = CALLERS.iter().find(|(caller, _)| *caller == name).map_or(0, |(_, count)| *count);
                    if only_called > 0
                        && captures(name)
                        && let [_, receiver] = items[..]
                        && let Core::Lambda { parameters, rest: None, .. } = &tree[receiver]
                    {
                        holders.extend(parameters.iter().copied());
                        pending.push((receiver, true, true));
                    } else {
                        pending.extend(
                            items.iter().enumerate().map(|(index, &item)| (item, inside, index <= only_called)),
                        );
                    }
                }
                core => {
                    if inside && let Core::Declare(variables, _) = core {
                        local.extend(variables.iter().copied());
                    }
                    pending.extend(tree.children(e).map(|child| (child, inside, false)));
                }
            }
        }
        !holders.is_disjoint(&leaked)
    }

    /// Makes each of the `followers` part of the step before it, and returns where `first` then is.
    pub(super) fn join_followers(&mut self, steps: &mut Vec<Exp>, first: usize, followers: &FxHashSet<usize>) -> usize {
        let numbered: Vec<(usize, Exp)> = steps.drain(..).enumerate().collect();
        for form in numbered.chunk_by(|_, (index, _)| followers.contains(index)) {
            let at = self.tree.origin(form[0].1);
            steps.push(self.tree.sequence(form.iter().map(|(_, step)| *step).collect(), at));
        }
        first - followers.iter().filter(|index| **index <= first).count()
    }

    /// Turns the steps after `first` into procedures. Before each step starts, `next` is set to
    /// the procedure for the step after it, and whichever step ends calls `next` with its value.
    pub(super) fn make_resumable(&mut self, steps: &mut Vec<Exp>, first: usize, variables: &mut Vec<Var>) {
        if first + 1 == steps.len() {
            return;
        }
        let tree = &mut self.tree;
        // Code that runs whether or not a step does stands for no text, lest the step seem to be done.
        let at = Origin::NOWHERE;
        let (next, value) = (tree.temporary("next", at), tree.temporary("value", at));
        tree[next].assigned = true;
        // One call of `next` serves every step; one each would give the analysis n² calls.
        let (resume, result) = (tree.temporary("resume", at), tree.temporary("value", at));
        let (operator, operand) = (tree.read(next, at), tree.read(result, at));
        let go_on = tree.call(operator, &[operand], at);
        let procedure = tree.lambda(vec![result], go_on, at);
        let define_resume = tree.set(resume, procedure, at);
        variables.extend([next, resume]);
        // The code that follows, and its name for the value of the step before it.
        let mut following = (tree.read(value, at), value);
        let resumable = steps.split_off(first);
        steps.push(define_resume);
        for step in resumable.into_iter().rev() {
            let at = tree.origin(step);
            let (rest, value) = (tree.temporary("rest", at), tree.temporary("value", at));
            variables.push(rest);
            let procedure = tree.lambda(vec![following.1], following.0, at);
            steps.push(tree.set(rest, procedure, Origin::NOWHERE));
            let (rest, operator, operand) = (tree.read(rest, at), tree.read(resume, at), tree.read(value, at));
            let go_on = tree.call(operator, &[operand], at);
            let code = vec![tree.set(next, rest, at), tree.implied(Core::Let(vec![value], vec![step], go_on), at)];
            following = (tree.sequence(code, at), tree.temporary("ignored", at));
        }
        steps.push(following.0);
    }
}
