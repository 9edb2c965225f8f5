//! `lattice Type for n { function: method, … };` and `#[approximate(path)]`.

use super::Resolver;
use super::extend::Ancestor;
use crate::diagnostics::{Fallible, fail, unknown};
use crate::model::*;
use crate::parse::ast::{LatticeDeclaration, Signature};
use proc_macro2::Ident;

impl Resolver {
    /// A later lattice for a sort replaces an earlier one.
    pub(super) fn declare_lattice(&mut self, declaration: &LatticeDeclaration, ancestor: &Ancestor) -> Fallible<()> {
        let LatticeDeclaration { rust, metavariable, is_refined, functions } = declaration;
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
        self.machine.lattices.push(Lattice { sort, rust: ancestor.locate(rust), is_refined: *is_refined, transfers });
        Ok(())
    }

    pub(super) fn approximation(&self, signature: &Signature, parameters: &[Field]) -> Fallible<Option<syn::Path>> {
        let mut attributes = signature.attributes.items.iter();
        let Some((name, tokens)) = attributes.find(|(name, _)| name.text == "approximate") else { return Ok(None) };
        if parameters.iter().any(|field| field.many || self.machine.base(field.sort).is_none()) {
            return fail(name.span, "only a function of single base values can be approximated");
        }
        match syn::parse2(tokens.clone()) {
            Ok(path) => Ok(Some(path)),
            Err(_) => fail(name.span, "name a Rust function, as in `#[approximate(Ranges::add)]`"),
        }
    }
}
