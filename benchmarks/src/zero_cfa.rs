//! 0CFA by hand, as subset constraints with difference propagation. It analyzes the body of a lambda
//! once that is called.

use crate::lambda::{Node, Tree};
use std::collections::VecDeque;

const SCANNED: usize = 8;

#[derive(Default, Clone)]
struct Set {
    members: Vec<u32>,
    /// A bit for each lambda, once there are too many members to scan.
    bits: Vec<u64>,
    sent: usize,
    supersets: Vec<usize>,
    /// The applications of which this is the operator.
    calls: Vec<u32>,
}

struct Solver<'a> {
    tree: &'a Tree,
    /// One for each parameter, then one for each node.
    sets: Vec<Set>,
    is_entered: Vec<bool>,
    changed: VecDeque<usize>,
    calls: Vec<(u32, u32)>,
}

/// The number of edges in the call graph.
pub fn count_calls(tree: &Tree) -> usize {
    let sets = vec![Set::default(); tree.lambdas.len() + tree.nodes.len()];
    let mut solver =
        Solver { tree, sets, is_entered: vec![false; tree.lambdas.len()], changed: VecDeque::new(), calls: Vec::new() };
    solver.enter(tree.nodes.len() as u32 - 1);
    let mut count = 0;
    loop {
        if let Some((application, lambda)) = solver.calls.pop() {
            solver.call(application, lambda);
            count += 1;
        } else if let Some(set) = solver.changed.pop_front() {
            solver.send(set);
        } else {
            return count;
        }
    }
}

impl Solver<'_> {
    fn set_of(&self, node: u32) -> usize {
        match self.tree.nodes[node as usize] {
            Node::Variable { lambda, .. } => lambda as usize,
            _ => self.tree.lambdas.len() + node as usize,
        }
    }

    fn enter(&mut self, body: u32) {
        let mut pending = vec![body];
        while let Some(node) = pending.pop() {
            match self.tree.nodes[node as usize] {
                Node::Variable { .. } => {}
                Node::Lambda(lambda) => self.insert(self.set_of(node), lambda),
                Node::Application(operator, operand) => {
                    let callees = self.set_of(operator);
                    let callees = &mut self.sets[callees];
                    callees.calls.push(node);
                    self.calls.extend(callees.members[..callees.sent].iter().map(|lambda| (node, *lambda)));
                    pending.extend([operator, operand]);
                }
            }
        }
    }

    fn insert(&mut self, set: usize, lambda: u32) {
        let Set { members, bits, sent, .. } = &mut self.sets[set];
        if members.len() == SCANNED && bits.is_empty() {
            bits.resize(self.tree.lambdas.len().div_ceil(64), 0);
            members.iter().for_each(|member| bits[*member as usize / 64] |= 1 << (member % 64));
        }
        let is_new = match bits.get_mut(lambda as usize / 64) {
            Some(block) => std::mem::replace(block, *block | 1 << (lambda % 64)) & 1 << (lambda % 64) == 0,
            None => !members.contains(&lambda),
        };
        if is_new {
            if members.len() == *sent {
                self.changed.push_back(set);
            }
            members.push(lambda);
        }
    }

    fn include(&mut self, from: usize, to: usize) {
        self.sets[from].supersets.push(to);
        (0..self.sets[from].sent).for_each(|index| self.insert(to, self.sets[from].members[index]));
    }

    fn call(&mut self, application: u32, lambda: u32) {
        let Node::Application(_, operand) = self.tree.nodes[application as usize] else { return };
        let body = self.tree.lambdas[lambda as usize].body;
        self.include(self.set_of(operand), lambda as usize);
        self.include(self.set_of(body), self.set_of(application));
        if !std::mem::replace(&mut self.is_entered[lambda as usize], true) {
            self.enter(body);
        }
    }

    fn send(&mut self, set: usize) {
        let Set { members, sent, calls, .. } = &mut self.sets[set];
        let news = members[std::mem::replace(sent, members.len())..].to_vec();
        self.calls.extend(calls.iter().flat_map(|application| news.iter().map(|lambda| (*application, *lambda))));
        for index in 0..self.sets[set].supersets.len() {
            news.iter().for_each(|lambda| self.insert(self.sets[set].supersets[index], *lambda));
        }
    }
}
