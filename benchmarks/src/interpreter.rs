//! A CEK machine by hand: indices for variables, counted environments, and a vector for the stack.

use crate::lambda::{Node, Tree};
use std::rc::Rc;

type Env = Option<Rc<Binding>>;

struct Binding {
    lambda: u32,
    captured: Env,
    outer: Env,
}

enum Frame {
    Operand(u32, Env),
    Operator(u32, Env),
}

/// The lambda of the program's value, and the number of steps.
pub fn run(tree: &Tree) -> (usize, u64) {
    let (mut control, mut env, mut stack, mut steps) = (tree.nodes.len() as u32 - 1, Env::None, Vec::new(), 0);
    loop {
        let (lambda, captured) = match tree.nodes[control as usize] {
            Node::Lambda(lambda) => (lambda, env),
            Node::Variable { distance, .. } => {
                let binding = (0..distance).try_fold(&env, |env, _| env.as_ref().map(|binding| &binding.outer));
                let binding = binding.and_then(Option::as_ref).expect("a program is closed");
                steps += 1;
                (binding.lambda, binding.captured.clone())
            }
            Node::Application(operator, operand) => {
                stack.push(Frame::Operand(operand, env.clone()));
                (control, steps) = (operator, steps + 1);
                continue;
            }
        };
        (control, env) = match stack.pop() {
            None => return (lambda as usize, steps),
            Some(Frame::Operand(operand, env)) => {
                stack.push(Frame::Operator(lambda, captured));
                (operand, env)
            }
            Some(Frame::Operator(callee, outer)) => {
                (tree.lambdas[callee as usize].body, Some(Rc::new(Binding { lambda, captured, outer })))
            }
        };
        steps += 1;
    }
}
