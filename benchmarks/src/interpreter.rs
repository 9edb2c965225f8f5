//! A CEK machine by hand: indices for variables, counted environments in one vector, and a vector for the stack.
//! An operator or operand that is a variable or a lambda needs no frame.

use crate::lambda::{Node, Tree};

/// The place of its first binding. The one at place 0 stands for the empty environment, and is never freed.
#[derive(Clone, Copy, Default, PartialEq)]
struct Env(u32);

#[derive(Clone, Copy, Default)]
struct Closure {
    lambda: u32,
    env: Env,
}

#[derive(Clone, Copy, Default)]
struct Binding {
    value: Closure,
    outer: Env,
    owners: u32,
}

enum Frame {
    Operand(u32, Env),
    Operator(Closure),
}

struct Bindings {
    all: Vec<Binding>,
    /// Each still owns its two environments, until its place is used again. So freeing needs no recursion.
    free: Vec<Env>,
}

impl Bindings {
    #[inline(always)]
    fn share(&mut self, env: Env) -> Env {
        let owners = &mut self.all[env.0 as usize].owners;
        *owners = owners.wrapping_add(1);
        env
    }

    #[inline(always)]
    fn release(&mut self, env: Env) {
        let owners = &mut self.all[env.0 as usize].owners;
        *owners = owners.wrapping_sub(1);
        if *owners == 0 && env != Env::default() {
            self.free.push(env);
        }
    }

    #[inline(always)]
    fn bind(&mut self, value: Closure, outer: Env) -> Env {
        let binding = Binding { value, outer, owners: 1 };
        let Some(env) = self.free.pop() else {
            self.all.push(binding);
            return Env(self.all.len() as u32 - 1);
        };
        let old = std::mem::replace(&mut self.all[env.0 as usize], binding);
        self.release(old.value.env);
        self.release(old.outer);
        env
    }

    /// The value of an expression, unless that is an application.
    #[inline(always)]
    fn atom(&mut self, node: Node, env: Env, steps: &mut u64) -> Option<Closure> {
        let closure = match node {
            Node::Application(..) => return None,
            Node::Lambda(lambda) => Closure { lambda, env },
            Node::Variable { distance, .. } => {
                *steps += 1;
                self.all[(0..distance).fold(env, |env, _| self.all[env.0 as usize].outer).0 as usize].value
            }
        };
        self.share(closure.env);
        Some(closure)
    }
}

/// The lambda of the program's value, and the number of steps.
pub fn run(tree: &Tree) -> (usize, u64) {
    let mut bindings = Bindings { all: vec![Binding::default()], free: Vec::new() };
    let (mut control, mut env, mut stack, mut steps) = (tree.nodes.len() as u32 - 1, Env::default(), Vec::new(), 0);
    let node = |index: u32| tree.nodes[index as usize];
    loop {
        let (callee, operand) = if let Node::Application(operator, operand) = node(control) {
            steps += 1;
            let Some(callee) = bindings.atom(node(operator), env, &mut steps) else {
                stack.push(Frame::Operand(operand, bindings.share(env)));
                control = operator;
                continue;
            };
            (callee, operand)
        } else {
            let value = bindings.atom(node(control), env, &mut steps).expect("it is no application");
            bindings.release(env);
            match stack.pop() {
                None => return (value.lambda as usize, steps),
                Some(Frame::Operand(operand, saved)) => {
                    env = saved;
                    (value, operand)
                }
                Some(Frame::Operator(callee)) => {
                    (control, env) = (tree.lambdas[callee.lambda as usize].body, bindings.bind(value, callee.env));
                    steps += 1;
                    continue;
                }
            }
        };
        steps += 1;
        if let Some(value) = bindings.atom(node(operand), env, &mut steps) {
            bindings.release(env);
            (control, env) = (tree.lambdas[callee.lambda as usize].body, bindings.bind(value, callee.env));
            steps += 1;
        } else {
            stack.push(Frame::Operator(callee));
            control = operand;
        }
    }
}
