//! Open programs: ties a program to the model of unknown code in `library/open.scm`.

use aam_runtime::syntax::Interface;

use super::scope::Meaning;
use super::{Expander, library};
use crate::scheme::datum::{Datum, Origin, Parsed, refuse};
use crate::scheme::text::Symbol;

/// The library's name for an unknown procedure, and the start of the names of its variants.
pub const UNKNOWN: &str = "%unknown";

/// The built-ins for whose absence the library has cheaper code. Unknown code may use them all.
const USED_OUTSIDE: [&str; 3] = ["string-set!", "dynamic-wind", "current-output-port"];

impl Expander<'_> {
    pub(super) fn open(&mut self, interface: &Interface) -> Parsed<()> {
        self.interface = interface.clone();
        self.scopes.library.add(&library::OPEN);
        self.mentioned.extend(USED_OUTSIDE.map(Symbol::new));
        ["%pool", "%lent", "%outside"]
            .iter()
            .try_for_each(|name| self.shared(&Symbol::new(name), Origin::NOWHERE).map(drop))
    }

    pub(super) fn is_extern(&self, name: &Symbol) -> bool {
        self.interface.externs.iter().any(|own| own == name.name())
    }

    /// The form that calls the entries, once the program's definitions are known.
    pub(super) fn entry_form(&mut self) -> Parsed<Option<Datum>> {
        let meaning =
            |name: &str| Datum::symbol(name, Origin::NOWHERE).identifier().map(|name| self.scopes.resolve(name));
        let is_defined = |name: &str| matches!(meaning(name), Some(Meaning::Variable(_) | Meaning::Record(_)));
        if let Some(name) = self.interface.entries.iter().find(|name| !is_defined(name)) {
            return refuse(
                Origin::NOWHERE,
                format!("the entry `{name}` is not a variable that the program defines at its top level"),
            );
        }
        if let Some(name) =
            self.interface.externs.iter().find(|name| !matches!(meaning(name), Some(Meaning::Free { .. })))
        {
            return refuse(
                Origin::NOWHERE,
                format!("`{name}` is syntax or is defined by the program, so it cannot be extern"),
            );
        }
        let entries: Vec<Datum> =
            self.interface.entries.iter().map(|name| Datum::symbol(name, Origin::NOWHERE)).collect();
        if entries.is_empty() {
            return Ok(None);
        }
        let list = |items| Datum::list(items, None, Origin::NOWHERE);
        Ok(Some(list([Datum::library_name("%entries", Origin::NOWHERE)].into_iter().chain(entries).collect())))
    }

    /// Lets unknown code make, read and change the records of a type.
    pub(super) fn lend(&mut self, name: &Symbol, procedure: &super::record::RecordProcedure) {
        if !self.interface.is_empty() {
            let procedure = self.record_procedure(name, procedure, Origin::NOWHERE);
            let lending = self.tree.builtin("%lend", &[procedure], Origin::NOWHERE);
            self.hoist(lending, Origin::NOWHERE);
        }
    }
}
