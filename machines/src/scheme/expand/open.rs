//! Open programs: ties a program to the model of unknown code in `library/open.scm`.

use std::rc::Rc;

use aam_runtime::syntax::Interface;
use rustc_hash::FxHashSet;

use super::keyword::Keyword;
use super::libraries::Instance;
use super::record::RecordProcedure;
use super::scope::{Meaning, UnitId};
use super::{Expander, library};
use crate::scheme::datum::{Datum, Identifier, Origin, Parsed, Shape, refuse};
use crate::scheme::text::Symbol;

/// The macro that chooses among forms takes time for the square of their count.
const WIDEST_CHOICE: usize = 64;

/// The library's name for an unknown procedure, and the start of the names of its variants.
pub const UNKNOWN: &str = "%unknown";

/// The built-ins for whose absence the library has cheaper code. Unknown code may use them all.
const USED_OUTSIDE: [&str; 3] = ["string-set!", "dynamic-wind", "current-output-port"];

impl Expander<'_> {
    pub(super) fn open(&mut self, interface: &Interface) -> Parsed<()> {
        (self.interface, self.is_open) = (interface.clone(), true);
        self.scopes.library.add(&library::OPEN);
        self.mentioned.extend(USED_OUTSIDE.map(Symbol::new));
        ["%pool", "%lent", "%outside"]
            .iter()
            .try_for_each(|name| self.shared(&Symbol::new(name), Origin::NOWHERE).map(drop))
    }

    pub(super) fn is_extern(&self, name: &Symbol) -> bool {
        self.interface.externs.iter().any(|own| own == name.name())
    }

    /// The form that calls the entries, once the program's definitions are known. `own` is what it is, if it is libraries.
    pub(super) fn entry_form(&mut self, own: &[Rc<Instance>]) -> Parsed<Option<Datum>> {
        let at = Origin::NOWHERE;
        let units: Vec<UnitId> = own.iter().map(|library| library.unit).chain([UnitId::PROGRAM]).collect();
        let meaning = |name: &Datum| name.identifier().map(|name| self.scopes.resolve(name));
        let is_defined = |name: &Datum| matches!(meaning(name), Some(Meaning::Variable(_) | Meaning::Record(_)));
        let mut entries = Vec::new();
        for name in &self.interface.entries {
            let exports = own.iter().flat_map(|library| &library.exports).filter(|export| export.name.name() == name);
            let written = units.iter().map(|unit| Datum::symbol(name, at).written_by(unit.0));
            let Some(entry) = exports.map(|export| unplaced(&export.inner)).chain(written).find(is_defined) else {
                let message = format!("the entry `{name}` is not a variable that the program defines at its top level");
                return refuse(at, message);
            };
            entries.push(entry);
        }
        let is_taken = |name: &&String| {
            let name = Datum::symbol(name, at);
            units.iter().any(|unit| meaning(&name.written_by(unit.0)).is_some_and(|own| own.free_name().is_none()))
        };
        if let Some(name) = self.interface.externs.iter().find(is_taken) {
            return refuse(at, format!("`{name}` is syntax or is defined by the program, so it cannot be extern"));
        }
        if entries.is_empty() && self.interface.takes_exports && !own.is_empty() {
            let exports = || own.iter().flat_map(|library| &library.exports);
            entries = self.reachable_through(exports().map(|export| export.inner.clone()).collect());
            // Even a library with no exports has the model in it.
            let names: Vec<String> = exports().map(|export| export.name.name().to_owned()).collect();
            self.host.set_entries(if names.is_empty() { vec![String::new()] } else { names });
        }
        let form =
            |head: &str, parts: &[Datum]| Datum::list([&[Datum::library_name(head, at)], parts].concat(), None, at);
        while entries.len() > WIDEST_CHOICE {
            entries = entries.chunks(WIDEST_CHOICE).map(|some| form("%any-of", some)).collect();
        }
        Ok((!entries.is_empty()).then(|| form("%entries", &entries)))
    }

    /// Expressions for all that an importer can get at through these exports. With a macro comes each variable that
    /// its templates name, and a way to assign those that they assign.
    fn reachable_through(&self, exports: Vec<Datum>) -> Vec<Datum> {
        let (at, mut entries, mut seen) = (Origin::NOWHERE, Vec::new(), FxHashSet::default());
        let is_variable = |name: &Datum| {
            matches!(name.identifier().map(|name| self.scopes.resolve(name)), Some(Meaning::Variable(_)))
        };
        let mut pending: Vec<(Datum, bool)> = exports.into_iter().rev().map(|name| (name, true)).collect();
        while let Some((datum, is_export)) = pending.pop() {
            match datum.shape() {
                Shape::Identifier(name) if seen.insert(name.clone()) => match self.scopes.resolve(name) {
                    Meaning::Variable(_) | Meaning::Record(_) => entries.push(unplaced(&datum)),
                    Meaning::Macro(rules) => {
                        pending.extend(rules.templates().map(|template| (template.clone(), false)))
                    }
                    // It is an error where it is exported.
                    Meaning::Unbound(_) if is_export => entries.push(datum.clone()),
                    _ => {}
                },
                Shape::List(items, tail) => {
                    if let [_, target, _] = &items[..]
                        && self.head(&datum) == Some(Meaning::Keyword(Keyword::Set))
                        && is_variable(target)
                    {
                        entries.push(Datum::list(vec![Datum::library_name("%setter", at), unplaced(target)], None, at));
                    }
                    pending.extend(items.iter().chain(tail).map(|item| (item.clone(), false)));
                }
                Shape::Vector(items) => pending.extend(items.iter().map(|item| (item.clone(), false))),
                _ => {}
            }
        }
        entries
    }

    /// Lets unknown code make, read and change the records of a type of the program's. Of a library's types, it
    /// has only what is exported.
    pub(super) fn lend(&mut self, name: &Identifier, procedure: &RecordProcedure) {
        if self.is_open && self.scopes.author(name) == UnitId::PROGRAM {
            let procedure = self.record_procedure(&name.symbol, procedure, Origin::NOWHERE);
            let lending = self.tree.builtin("%lend", &[procedure], Origin::NOWHERE);
            self.hoist(lending, Origin::NOWHERE);
        }
    }
}

/// The same name, as one that the model has written.
fn unplaced(name: &Datum) -> Datum {
    Datum::new(name.shape().clone(), Origin::NOWHERE)
}
