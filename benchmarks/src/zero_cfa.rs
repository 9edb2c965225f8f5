//! 0CFA by hand, as subset constraints over sparse bit sets, with difference propagation. It analyzes the body of a
//! lambda once that is called.

use crate::lambda::{Node, Tree};
use smallvec::SmallVec;
use std::collections::VecDeque;

/// The lambdas numbered from `64 * index`.
#[derive(Clone, Copy)]
struct Block {
    index: u32,
    members: u64,
    sent: u64,
}

/// An application that is reached: its own set, and the place of its operand in `Solver::operands`.
type Call = (u32, u32);

#[derive(Default, Clone)]
struct Set {
    /// In order.
    blocks: SmallVec<[Block; 1]>,
    supersets: SmallVec<[u32; 4]>,
    /// The applications of which this is the operator.
    calls: SmallVec<[Call; 2]>,
    is_queued: bool,
}

struct Solver<'a> {
    tree: &'a Tree,
    /// One for each parameter, and then one for each application that is reached.
    sets: Vec<Set>,
    /// For each lambda that has been called, the source of its body.
    results: Vec<Option<Source>>,
    operands: Vec<Source>,
    changed: VecDeque<u32>,
    /// A call, and a block of its callees.
    calls: Vec<(Call, u32, u64)>,
    /// The applications whose parts have yet to be reached, each with its set.
    unlinked: Vec<(u32, u32)>,
}

/// Where the values of an expression come from.
#[derive(Clone, Copy)]
enum Source {
    Lambda(u32),
    Set(u32),
}

/// The number of edges in the call graph.
pub fn count_calls(tree: &Tree) -> usize {
    let mut sets = Vec::with_capacity(tree.nodes.len());
    sets.resize(tree.lambdas.len(), Set::default());
    let results = vec![None; tree.lambdas.len()];
    let (operands, changed, calls, unlinked) = Default::default();
    let mut solver = Solver { tree, sets, results, operands, changed, calls, unlinked };
    solver.source(tree.nodes.len() as u32 - 1);
    let mut count = 0;
    loop {
        if let Some((application, set)) = solver.unlinked.pop() {
            solver.link(application, set);
        } else if let Some((call, index, mut members)) = solver.calls.pop() {
            count += members.count_ones() as usize;
            while members != 0 {
                solver.call(call, index * 64 + members.trailing_zeros());
                members &= members - 1;
            }
        } else if let Some(set) = solver.changed.pop_front() {
            solver.send(set);
        } else {
            return count;
        }
    }
}

impl Solver<'_> {
    /// It is asked once for each expression that is reached.
    fn source(&mut self, node: u32) -> Source {
        match self.tree.nodes[node as usize] {
            Node::Variable { lambda, .. } => Source::Set(lambda),
            Node::Lambda(lambda) => Source::Lambda(lambda),
            Node::Application(..) => {
                let set = self.sets.len() as u32;
                self.sets.push(Set::default());
                self.unlinked.push((node, set));
                Source::Set(set)
            }
        }
    }

    fn link(&mut self, application: u32, set: u32) {
        let Node::Application(operator, operand) = self.tree.nodes[application as usize] else { return };
        let (call, operand) = ((set, self.operands.len() as u32), self.source(operand));
        self.operands.push(operand);
        match self.source(operator) {
            Source::Lambda(lambda) => self.calls.push((call, lambda / 64, 1 << (lambda % 64))),
            Source::Set(callees) => {
                let callees = &mut self.sets[callees as usize];
                callees.calls.push(call);
                self.calls.extend(callees.blocks.iter().map(|block| (call, block.index, block.sent)));
            }
        }
    }

    /// `hint` is where the block is likely to be.
    #[inline(always)]
    fn insert(&mut self, set: u32, index: u32, members: u64, hint: usize) {
        let Set { blocks, is_queued, .. } = &mut self.sets[set as usize];
        let is_hinted = blocks.get(hint).is_some_and(|block| block.index == index);
        match if is_hinted { Ok(hint) } else { blocks.binary_search_by_key(&index, |block| block.index) } {
            Ok(position) if members & !blocks[position].members == 0 => return,
            Ok(position) => blocks[position].members |= members,
            Err(position) => blocks.insert(position, Block { index, members, sent: 0 }),
        }
        if !std::mem::replace(is_queued, true) {
            self.changed.push_back(set);
        }
    }

    #[inline(always)]
    fn include(&mut self, from: Source, to: u32) {
        let from = match from {
            Source::Lambda(lambda) => return self.insert(to, lambda / 64, 1 << (lambda % 64), 0),
            Source::Set(from) => from as usize,
        };
        self.sets[from].supersets.push(to);
        for position in 0..self.sets[from].blocks.len() {
            let Block { index, sent, .. } = self.sets[from].blocks[position];
            if sent != 0 {
                self.insert(to, index, sent, position);
            }
        }
    }

    fn call(&mut self, (result, operand): Call, lambda: u32) {
        let body =
            self.results[lambda as usize].unwrap_or_else(|| self.source(self.tree.lambdas[lambda as usize].body));
        self.results[lambda as usize] = Some(body);
        self.include(self.operands[operand as usize], lambda);
        self.include(body, result);
    }

    fn send(&mut self, set: u32) {
        let Set { blocks, supersets, calls, is_queued } = &mut self.sets[set as usize];
        let mut news = SmallVec::<[(u32, u64, usize); 16]>::new();
        for (position, block) in blocks.iter_mut().enumerate().filter(|(_, block)| block.members != block.sent) {
            let members = block.members & !std::mem::replace(&mut block.sent, block.members);
            news.push((block.index, members, position));
            self.calls.extend(calls.iter().map(|call| (*call, block.index, members)));
        }
        *is_queued = false;
        let supersets = std::mem::take(supersets);
        for to in &supersets {
            news.iter().for_each(|(index, members, position)| self.insert(*to, *index, *members, *position));
        }
        self.sets[set as usize].supersets = supersets;
    }
}
