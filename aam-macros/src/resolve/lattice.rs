//! `lattice Type for n { function: method, … };`

use super::Resolver;
use super::extend::Ancestor;
use crate::diagnostics::{Fallible, fail, unknown};
use crate::model::*;
use crate::parse::ast::LatticeDeclaration;
use proc_macro2::Ident;

impl Resolver {
    /// A later lattice for a sort replaces an earlier one.
    pub(super) fn declare_lattice(&mut self, declaration: &LatticeDeclaration, ancestor: &Ancestor) -> Fallible<()> {
        let LatticeDeclaration { rust, metavariable, functions } = declaration;
        let sort = self.sort_of(&metavariable.text).filter(|sort| *sort != BOOL && self.machine.base(*sort).is_some());
        let Some(sort) = sort else {
            return fail(metavariable.span, "a lattice is for a base sort other than `Bool`, as in `n: Int`");
        };
        let mut transfers = Vec::new();
        for (name, method) in functions {
            let Some(index) = self.machine.lifted.iter().position(|lifted| lifted.name == name.text) else {
                let known = self.machine.lifted.iter().map(|lifted| lifted.name.as_str());
                return unknown(
                    name.span,
                    &name.text,
                    known,
                    format!("`{}` is not a Rust function of this table", name.text),
                );
            };
            if syn::parse_str::<Ident>(&method.text).is_err() {
                return fail(method.span, format!("`{}` cannot be the name of a method", method.text));
            }
            let lifted = &self.machine.lifted[index];
            if lifted.effect
                || lifted.answers.is_some()
                || lifted.parameters.iter().any(|field| field.many || self.machine.base(field.sort).is_none())
            {
                return fail(name.span, "a lattice can only stand in for a pure function of single base values");
            }
            transfers.push((index, Ident::new_raw(method.text.trim_start_matches("r#"), method.span)));
        }
        self.machine.lattices.retain(|earlier| earlier.sort != sort);
        self.machine.lattices.push(Lattice { sort, rust: ancestor.locate(rust), transfers });
        Ok(())
    }
}
