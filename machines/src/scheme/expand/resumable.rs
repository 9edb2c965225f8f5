//! Continuations at the top level.
//!
//! A continuation captured in a top-level form ends with that form, and the program goes on with
//! the first form that has not been started. That takes a program counter, from the first form
//! that names a way to capture one.

use rustc_hash::FxHashSet;

use super::Expander;
use crate::scheme::datum::{Atom, Origin};
use crate::scheme::tree::{Core, Exp, Var};

pub const CAPTURING: [&str; 3] = ["call/cc", "call-with-current-continuation", "eval"];

impl Expander<'_> {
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
    /// the procedure for the step after it, and whichever step ends calls `next` with its value. A step
    /// that is still the latest knows which procedure that is, and calls it by name.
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
            let [rest, value, is_latest] = ["rest", "value", "latest"].map(|name| tree.temporary(name, at));
            tree[is_latest].assigned = true;
            variables.extend([rest, is_latest]);
            let [start, end] = [(true, at), (false, Origin::NOWHERE)].map(|(flag, at)| {
                let flag = tree.constant(Atom::Boolean(flag), at);
                tree.set(is_latest, flag, at)
            });
            let body = tree.sequence(vec![end, following.0], Origin::NOWHERE);
            let procedure = tree.lambda(vec![following.1], body, at);
            steps.push(tree.set(rest, procedure, Origin::NOWHERE));
            let [directly, by_next] = [rest, resume].map(|callee| {
                let (operator, operand) = (tree.read(callee, at), tree.read(value, at));
                tree.call(operator, &[operand], at)
            });
            let (test, rest) = (tree.read(is_latest, at), tree.read(rest, at));
            let go_on = tree.implied(Core::If([test, directly, by_next]), at);
            let step = tree.implied(Core::Let(vec![value], vec![step], go_on), at);
            let code = vec![tree.set(next, rest, at), start, step];
            following = (tree.sequence(code, at), tree.temporary("ignored", at));
        }
        steps.push(following.0);
    }
}
