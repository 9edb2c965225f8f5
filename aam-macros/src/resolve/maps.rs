//! Maps and sets whose keys are values of a run.

use super::Resolver;
use super::extend::Ancestor;
use super::rule::RuleResolver;
use crate::diagnostics::{Diagnostics, Fallible, fail, unknown};
use crate::model::*;
use crate::parse::ast::{Body, Name, Term};

pub(super) fn nothing() -> Expr {
    Expr::Apply(Operator::Make(tag::NOTHING), Vec::new())
}

impl Resolver {
    /// Gives nothing if the rules cannot be read against the maps as they are declared.
    pub(super) fn check_maps(&mut self, ancestors: &[Ancestor], diagnostics: &mut Diagnostics) -> Option<()> {
        let earlier = diagnostics.errors.len();
        for declaration in ancestors.iter().flat_map(|ancestor| &ancestor.layer.declarations) {
            if let Body::Keyed { key, by, value, .. } = &declaration.body {
                // `nothing` must be able to stand beside either.
                for name in [key].into_iter().chain(value) {
                    diagnostics.keep(self.expect_alternatives(name));
                }
                by.iter().for_each(|by| _ = diagnostics.keep(self.check_key_function(by, key)));
            }
        }
        (diagnostics.errors.len() == earlier).then_some(())
    }

    fn expect_alternatives(&mut self, name: &Name) -> Fallible<()> {
        let sort = self.sort_named(name)?;
        match self.machine.sorts[sort].ty {
            Ty::Union(_) => Ok(()),
            _ => fail(name.span, format!("wrap this in a constructor of some sort, as in `name({})`", name.text)),
        }
    }

    fn check_key_function(&mut self, by: &Name, key: &Name) -> Fallible<()> {
        let (key_sort, machine) = (self.sort_named(key)?, &self.machine);
        let cases = machine.constructors.iter().filter_map(|function| match &function.role {
            Role::Function { result } => {
                Some((function.name.as_str(), &function.fields, machine.field_ty(result), true))
            }
            _ => None,
        });
        let rust = machine.lifted.iter().map(|lifted| {
            let is_plain = !lifted.fallible && !lifted.effect;
            (lifted.name.as_str(), &lifted.parameters, machine.sorts[lifted.result].ty.clone(), is_plain)
        });
        let functions: Vec<_> = cases.chain(rust).collect();
        let Some((_, parameters, result, is_plain)) = functions.iter().find(|function| function.0 == by.text) else {
            let known = functions.iter().map(|function| function.0);
            return unknown(by.span, &by.text, known, format!("no `fn` declares `{}`", by.text));
        };
        let takes_key =
            matches!(&parameters[..], [only] if machine.sorts[key_sort].ty.is_within(&machine.field_ty(only)));
        if takes_key && *is_plain && matches!(result, Ty::Union(_)) {
            return Ok(());
        }
        fail(
            by.span,
            format!("`{}` must take any one `{}`, and always give one term, with no effect", by.text, key.text),
        )
    }
}

impl RuleResolver<'_> {
    /// A map, with its sort.
    pub(super) fn map(&mut self, term: &Term) -> Fallible<(Expr, SortId)> {
        let map = self.infer(term)?;
        match self.ty(&map) {
            Ty::Map(sort) => Ok((map, sort)),
            other => fail(term.span, format!("expected a map or a set, found `{}`", self.machine().describe(&other))),
        }
    }

    /// A key as the map keeps it.
    pub(super) fn key(&mut self, map: SortId, term: &Term) -> Fallible<Expr> {
        let MapSort { key, by, .. } = self.machine().maps[&map].clone();
        let key = self.check(term, &self.machine().sorts[key].ty.clone())?;
        let Some(by) = by else { return Ok(key) };
        let rust = || self.machine().lifted.iter().position(|lifted| lifted.name == by).map(Operator::Lifted);
        let function = self.resolver.function_called(&by).map(Operator::Call).or_else(rust);
        Ok(Expr::Apply(function.expect("`check_maps` has found it"), vec![key]))
    }

    pub(super) fn entry(&mut self, map: Expr, sort: SortId, key: &Term) -> Fallible<Expr> {
        Ok(Expr::Apply(Operator::Get(sort), vec![map, self.key(sort, key)?]))
    }

    /// `key in map`
    pub(super) fn has_key(&mut self, map: Expr, sort: SortId, key: &Term) -> Fallible<Expr> {
        let is_missing = Expr::Apply(Operator::Equal, vec![self.entry(map, sort, key)?, nothing()]);
        Ok(Expr::Apply(Operator::Not, vec![is_missing]))
    }

    /// `map[key] := value`
    pub(super) fn put(&mut self, map: &Term, key: &Term, value: &Term) -> Fallible<Statement> {
        let (target, sort) = self.map(map)?;
        if self.machine().maps[&sort].value.is_none() {
            return fail(map.span, "a set has no values; write `add … to …`");
        }
        let entries = Ty::Union(self.machine().entry_tags(sort));
        Ok(Statement::Write(vec![target, self.key(sort, key)?], self.check(value, &entries)?))
    }

    pub(super) fn add(&mut self, key: &Term, set: &Term) -> Fallible<Statement> {
        let (target, sort) = self.map(set)?;
        if self.machine().maps[&sort].value.is_some() {
            return fail(set.span, "a key of a map needs a value; write `…[…] := …`");
        }
        let present = Expr::Apply(Operator::Make(tag::TRUE), Vec::new());
        Ok(Statement::Write(vec![target, self.key(sort, key)?], present))
    }

    pub(super) fn remove(&mut self, key: &Term, map: &Term) -> Fallible<Statement> {
        let (target, sort) = self.map(map)?;
        Ok(Statement::Write(vec![target, self.key(sort, key)?], nothing()))
    }
}
