//! `cond-expand`, and the features that it tests for.

use std::env::consts::{ARCH, FAMILY, OS};

use super::keyword::Keyword;
use super::{Expander, imports};
use crate::deep;
use crate::scheme::datum::{Datum, Parsed, refuse};

const OWN: [&str; 7] = ["r7rs", "aam", "exact-closed", "exact-complex", "ieee-float", "full-unicode", "ratios"];

pub fn all() -> impl Iterator<Item = String> {
    let order = if cfg!(target_endian = "little") { "little-endian" } else { "big-endian" };
    let own = OWN.into_iter().chain([FAMILY, OS, ARCH, order]).map(|name| name.replace('_', "-"));
    own.chain(imports::srfi_numbers().map(|number| format!("srfi-{number}")))
}

impl Expander<'_> {
    /// The forms of the first clause whose requirement is met.
    pub(super) fn chosen_clause(&mut self, clauses: &[Datum]) -> Parsed<Vec<Datum>> {
        for clause in clauses {
            let Some([requirement, forms @ ..]) = clause.items() else {
                return Keyword::CondExpand.misused(self.origin(clause));
            };
            if self.is_met(requirement)? {
                return Ok(forms.to_vec());
            }
        }
        Ok(Vec::new())
    }

    fn is_met(&mut self, requirement: &Datum) -> Parsed<bool> {
        self.spend(super::FUEL_PER_FORM, self.origin(requirement))?;
        if requirement.identifier().is_some() {
            return Ok(requirement.is_named("else") || all().any(|name| requirement.is_named(&name)));
        }
        let mut each =
            |parts: &[Datum]| deep(|| parts.iter().map(|part| self.is_met(part)).collect::<Parsed<Vec<_>>>());
        match requirement.clause() {
            Some(("and", parts)) => Ok(!each(parts)?.contains(&false)),
            Some(("or", parts)) => Ok(each(parts)?.contains(&true)),
            Some(("not", parts @ [_])) => Ok(each(parts)? == [false]),
            Some(("library", [name])) => self.has_library(&self.library_name(name)?, self.origin(name)),
            _ => refuse(
                self.origin(requirement),
                "expected a feature, `(library name)`, or `and`, `or` or `not` of such",
            ),
        }
    }
}
