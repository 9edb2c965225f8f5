//! The errors, values and facts that mean something of their own to a report.
//!
//! An attribute declares each role. An error rule or a fact that is named like the attribute has its
//! role too. So does a value whose `kind` is, which only the runtime can see, since a table's
//! `describe` may change the kind.

use super::Resolver;
use crate::diagnostics::{Fallible, fail};
use crate::model::{ErrorRole, SortId, ValueRole};
use crate::parse::ast::{self, Attributes, Name, Right};

const ERROR_ROLES: [(&str, ErrorRole); 2] = [("raised", ErrorRole::Raised), ("unbound", ErrorRole::Unbound)];
const VALUE_ROLES: [(&str, ValueRole); 2] = [("message", ValueRole::Message), ("unspecified", ValueRole::Unspecified)];

/// The one of these roles that the attributes declare, with its attribute.
fn declared<'a, R: Copy>(attributes: &'a Attributes, roles: &[(&str, R)]) -> Fallible<Option<(&'a Name, R)>> {
    let mut found = None;
    for (name, arguments) in &attributes.items {
        let Some((_, role)) = roles.iter().find(|(own, _)| *own == name.text) else { continue };
        if !arguments.is_empty() {
            return fail(name.span, format!("`#[{}]` takes no arguments", name.text));
        }
        if let Some((first, _)) = found.replace((name, *role)) {
            return fail(name.span, format!("this already has the role `#[{}]`; keep one of the two", first.text));
        }
    }
    Ok(found)
}

pub(super) fn of_error(rule: &ast::Rule) -> Fallible<ErrorRole> {
    let is_error = matches!(rule.right, Right::Error(_));
    match declared(&rule.attributes, &ERROR_ROLES)? {
        Some((_, role)) if is_error => Ok(role),
        Some((name, _)) => fail(
            name.span,
            format!("`#[{}]` means nothing here; it belongs on a rule that ends in `error \"…\"`", name.text),
        ),
        None => {
            let named = ERROR_ROLES.into_iter().find(|(name, _)| is_error && *name == rule.name.text);
            Ok(named.map_or(ErrorRole::Ordinary, |(_, role)| role))
        }
    }
}

pub(super) fn of_value(attributes: &Attributes) -> Fallible<Option<ValueRole>> {
    Ok(declared(attributes, &VALUE_ROLES)?.map(|(_, role)| role))
}

/// A value has its role in every sort that holds it.
pub(super) fn refuse_for_subsort(attributes: &Attributes) -> Fallible<()> {
    match declared(attributes, &VALUE_ROLES)? {
        Some((name, _)) => fail(name.span, format!("put `#[{}]` on the declaration of this sort", name.text)),
        None => Ok(()),
    }
}

impl Resolver {
    pub(super) fn give_role_to_base(&mut self, sort: SortId, attributes: &Attributes) -> Fallible<()> {
        let Some((name, role)) = declared(attributes, &VALUE_ROLES)? else { return Ok(()) };
        if self.machine.base(sort).is_none() {
            let message =
                format!("`#[{}]` means nothing here; it belongs on a base sort, or on alternatives", name.text);
            return fail(name.span, message);
        }
        for tag in self.machine.sorts[sort].ty.tags() {
            self.machine.constructors[usize::from(tag)].value_role = role;
        }
        Ok(())
    }

    /// Finds a fact by its name, or adds it.
    pub(super) fn fact(&mut self, name: &Name, is_assumption: bool) -> Fallible<usize> {
        if name.text.is_empty() {
            let usual = Name { text: "assumptions".to_owned(), span: name.span };
            return self.machine.assumptions.map_or_else(|| self.fact(&usual, true), Ok);
        }
        let facts = &mut self.machine.facts;
        let fact = facts.iter().position(|fact| *fact == name.text).unwrap_or(facts.len());
        facts.extend((fact == facts.len()).then(|| name.text.clone()));
        if is_assumption && fact == crate::model::CALLS {
            return fail(name.span, "`calls` is the call graph; give the assumptions another name");
        }
        if is_assumption || name.text == "assumptions" {
            let own = *self.machine.assumptions.get_or_insert(fact);
            if own != fact {
                let message = format!("a table has one fact for its assumptions; record this as `{}`", facts[own]);
                return fail(name.span, message);
            }
        }
        Ok(fact)
    }
}
