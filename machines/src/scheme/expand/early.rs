//! Uses of a body's variable that are written before its definition.
//!
//! Such a use tests a flag, which the definition raises. Until then it means the built-in of the same
//! name, or is an error. Which way the test goes is for a run or an analysis to find.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Expander;
use crate::scheme::datum::{Atom, Origin};
use crate::scheme::text::Symbol;
use crate::scheme::tree::{Core, Exp, Var};

#[derive(Default)]
pub struct Definitions {
    /// The variables whose definitions are still to come.
    pub pending: FxHashSet<Var>,
    /// Top-level variables with the name of a built-in, and that built-in.
    pub shadowing: FxHashMap<Var, Symbol>,
    flags: FxHashMap<Var, Var>,
}

impl Expander<'_> {
    /// Guards `e`, which reads or assigns `x`, if the definition is still to come.
    pub(super) fn guard_use(&mut self, x: Var, e: Exp) {
        if !self.definitions.pending.contains(&x) {
            return;
        }
        let (name, at) = (self.tree[x].name.clone(), self.tree.origin(e));
        let flag = self.flag(x, at);
        let (original, shadows) = (self.tree.displace(e), self.definitions.shadowing.get(&x).cloned());
        self.tree[e] = if shadows.is_some() && matches!(self.tree[original], Core::Set(..)) {
            Core::Sequence(vec![original, self.set_flag(flag, true, at)])
        } else if let Some(name) = shadows {
            self.mention(&name);
            Core::If([self.tree.read(flag, at), original, self.tree.add(Core::Free { name, by_library: true }, at)])
        } else {
            Core::If([self.tree.read(flag, at), original, self.tree.add(Core::Unbound(name), at)])
        };
    }

    fn flag(&mut self, x: Var, at: Origin) -> Var {
        let flag = *self.definitions.flags.entry(x).or_insert_with(|| self.tree.temporary("defined", at));
        self.tree[flag].assigned = true;
        flag
    }

    /// Defines `x` by the assignment `e`, which may run at any time.
    pub(super) fn defining(&mut self, x: Var, e: Exp) -> Exp {
        if self.definitions.pending.contains(&x) {
            self.flag(x, self.tree.origin(e));
        }
        self.raising_flags(e, &[x])
    }

    fn set_flag(&mut self, flag: Var, is_defined: bool, at: Origin) -> Exp {
        let value = self.tree.constant(Atom::Boolean(is_defined), at);
        self.tree.set(flag, value, at)
    }

    /// A step of a body, followed by the raising of the flags of what it defines.
    pub(super) fn raising_flags(&mut self, step: Exp, defines: &[Var]) -> Exp {
        let (at, mut code) = (self.tree.origin(step), vec![step]);
        let flags: Vec<Var> = defines.iter().filter_map(|x| self.definitions.flags.get(x)).copied().collect();
        code.extend(flags.into_iter().map(|flag| self.set_flag(flag, true, at)));
        self.tree.sequence(code, at)
    }

    /// A body, with its variables and their flags.
    pub(super) fn declare_with_flags(&mut self, variables: Vec<Var>, steps: Vec<Exp>, at: Origin) -> Exp {
        let flags: Vec<Var> = variables.iter().filter_map(|x| self.definitions.flags.remove(x)).collect();
        let steps = flags.iter().map(|&flag| self.set_flag(flag, false, at)).chain(steps).collect();
        self.tree.declare([variables, flags].concat(), steps, at)
    }
}
