//! The λ-calculus as a hand-written tool would hold it.

use aam_machines::{Cek, cek};
use aam_runtime::view::Ref;
use aam_runtime::{Position, Program};
use std::collections::HashMap;

#[derive(Clone, Copy)]
pub enum Node {
    /// The lambda that binds it, and how many lambdas lie between.
    Variable {
        lambda: u32,
        distance: u32,
    },
    Lambda(u32),
    Application(u32, u32),
}

pub struct Lambda {
    pub at: Position,
    pub body: u32,
}

/// The root is the last node.
#[derive(Default)]
pub struct Tree {
    pub nodes: Vec<Node>,
    pub lambdas: Vec<Lambda>,
    /// For each binder, its lambda and how many lambdas enclose that.
    binders: HashMap<Position, (u32, u32)>,
}

impl Tree {
    pub fn of(program: &Program<Cek>) -> Tree {
        let mut tree = Tree::default();
        tree.add(program.syntax(), 0);
        tree
    }

    fn add(&mut self, expression: Ref<cek::Exp>, depth: u32) -> u32 {
        let node = match expression.get().expect("a program is made of expressions") {
            cek::Exp::Var(variable) => {
                let binder = variable.get().and_then(|variable| variable.binder()).expect("a program is closed");
                let (lambda, bound_at) = self.binders[&binder];
                Node::Variable { lambda, distance: depth - bound_at - 1 }
            }
            cek::Exp::App(operator, operand) => Node::Application(self.add(operator, depth), self.add(operand, depth)),
            cek::Exp::Lam(binder, body) => {
                let lambda = self.lambdas.len();
                self.lambdas.push(Lambda { at: expression.term().position().expect("syntax has a position"), body: 0 });
                self.binders.extend(binder.term().position().map(|binder| (binder, (lambda as u32, depth))));
                self.lambdas[lambda].body = self.add(body, depth + 1);
                Node::Lambda(lambda as u32)
            }
        };
        self.nodes.push(node);
        self.nodes.len() as u32 - 1
    }
}
