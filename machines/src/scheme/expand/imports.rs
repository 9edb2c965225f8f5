//! `import`: the names that an import set gives, and what the built-in libraries export.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Expander;
use super::body::Body;
use super::libraries::{Found, Name};
use super::library::Given;
use super::scope::{Meaning, UnitId};
use crate::deep;
use crate::scheme::datum::{Datum, Parsed, refuse};
use crate::scheme::reader::Reader;
use crate::scheme::text::Symbol;

const EXPORTS: &str = include_str!("../library/exports.scm");

/// The text of `exports.scm`, from a library's entry on.
pub fn built_in(name: &Name) -> Option<&'static str> {
    EXPORTS.find(&format!("\n({name}")).map(|at| &EXPORTS[at..])
}

pub fn srfi_numbers() -> impl Iterator<Item = &'static str> {
    EXPORTS.lines().filter_map(|line| line.strip_prefix("((srfi ")?.split(')').next())
}

/// Each name that a built-in library exports, and the name of what it means.
fn built_in_exports(text: &'static str) -> Vec<(Symbol, Symbol)> {
    let entry = Reader::new(text, None).read().ok().flatten().expect("the list of exports is well formed");
    let symbol = |name: &Datum| Some(name.identifier()?.symbol.clone());
    let mut exports = Vec::new();
    for item in entry.items().into_iter().flatten().skip(1) {
        match (item.clause(), item.items().unwrap_or(std::slice::from_ref(item))) {
            (Some(("from", [name])), _) => {
                exports.extend(Name::of(name).as_ref().and_then(built_in).into_iter().flat_map(built_in_exports));
            }
            (_, names) => exports.extend(names.first().and_then(symbol).zip(names.last().and_then(symbol))),
        }
    }
    exports
}

/// What an import set does, to which other set, and with which names.
fn operation(set: &Datum) -> Option<(&str, &Datum, &[Datum])> {
    match set.clause()? {
        (word @ ("only" | "except" | "prefix" | "rename" | "for"), [inner, operands @ ..])
            if inner.items().is_some() =>
        {
            Some((word, inner, operands))
        }
        _ => None,
    }
}

/// The name of the library in an import set.
pub fn library_of(set: &Datum) -> &Datum {
    std::iter::successors(Some(set), |set| Some(operation(set)?.1)).last().unwrap_or(set)
}

/// What an import set gives.
struct Imported {
    names: Vec<(Symbol, Meaning)>,
    /// It may give any other name too, from unknown code.
    is_unknown: bool,
    is_built_in: bool,
}

impl Expander<'_> {
    /// Of two imports of one name, the later holds.
    pub(super) fn import(&mut self, body: &mut Body, id: UnitId, sets: &[Datum]) -> Parsed<()> {
        self.scopes[id].given = self.scopes[id].given.min(Given::Standard);
        for set in sets {
            let Imported { names, is_unknown, is_built_in } = self.import_set(body, set)?;
            self.spend(names.len(), self.origin(set))?;
            if is_unknown {
                // The library may be the one from which the standard names come.
                (self.scopes[id].given, self.scopes[id].has_unknown_names) = (Given::Standard, true);
            }
            for (name, meaning) in names {
                let library = &self.scopes.library;
                let is_given =
                    library.gives(name.name(), self.scopes[id].given) && library.meaning(name.clone(), true) == meaning;
                // What a program has anyway, it may assign.
                if is_given && id == UnitId::PROGRAM {
                    self.scopes[id].imports.remove(&name);
                } else {
                    self.scopes[id].imports.insert(name, meaning);
                }
            }
            if id == UnitId::PROGRAM && is_built_in {
                self.reflection.note_import(set);
            }
        }
        Ok(())
    }

    fn import_set(&mut self, body: &mut Body, set: &Datum) -> Parsed<Imported> {
        let Some((operation, inner, operands)) = operation(set) else { return self.import_library(body, set) };
        let mut imported = deep(|| self.import_set(body, inner))?;
        self.spend(imported.names.len() + operands.len(), self.origin(set))?;
        let known: FxHashMap<Symbol, Meaning> = imported.names.iter().cloned().collect();
        let find = |written: &Datum| {
            let (name, library) = (self.name(written)?.symbol.clone(), &self.scopes.library);
            let meaning = match known.get(&name) {
                Some(meaning) => meaning.clone(),
                None if !imported.is_unknown => {
                    return refuse(self.origin(written), format!("`{name}` is not among what is imported here"));
                }
                None if library.gives(name.name(), Given::Standard) => library.meaning(name.clone(), true),
                None => Meaning::Unknown(name.clone()),
            };
            Ok((name, meaning))
        };
        match (operation, operands) {
            ("only", _) => {
                (imported.names, imported.is_unknown) = (operands.iter().map(find).collect::<Parsed<_>>()?, false);
            }
            ("except", _) => {
                let left_out: FxHashMap<_, _> = operands.iter().map(find).collect::<Parsed<_>>()?;
                imported.names.retain(|(name, _)| !left_out.contains_key(name));
            }
            ("prefix", [prefix]) => {
                let prefix = self.name(prefix)?.symbol.name();
                imported.names.iter_mut().for_each(|(name, _)| *name = Symbol::new(&[prefix, name.name()].concat()));
            }
            ("prefix", _) => return refuse(self.origin(set), "expected `(prefix (library name) prefix)`"),
            ("rename", _) => {
                let (mut old_names, mut renamed) = (FxHashSet::default(), Vec::new());
                for pair in operands {
                    let Some([old, new]) = pair.items() else {
                        return refuse(self.origin(pair), "expected `(old new)`");
                    };
                    let (old, meaning) = find(old)?;
                    old_names.insert(old);
                    renamed.push((self.name(new)?.symbol.clone(), meaning));
                }
                imported.names.retain(|(name, _)| !old_names.contains(name));
                imported.names.extend(renamed);
            }
            // R6RS says for which phases it is. There is only one here.
            _ => {}
        }
        Ok(imported)
    }

    fn import_library(&mut self, body: &mut Body, written: &Datum) -> Parsed<Imported> {
        let found = self.find_library(body, &self.library_name(written)?, self.origin(written))?;
        let names = match &found {
            Found::BuiltIn(text) => {
                let meaning = |(name, inner)| (name, self.scopes.library.meaning(inner, true));
                built_in_exports(text).into_iter().map(meaning).collect()
            }
            Found::Written(library) => {
                library.exports.iter().map(|own| (own.name.clone(), own.meaning.clone())).collect()
            }
            Found::Unknown => Vec::new(),
        };
        Ok(Imported {
            names,
            is_unknown: matches!(found, Found::Unknown),
            is_built_in: matches!(found, Found::BuiltIn(_)),
        })
    }
}

#[cfg(test)]
mod tests {
    use aam_runtime::syntax::Grammar;

    use super::super::library::Library;
    use super::{EXPORTS, built_in_exports};
    use crate::scheme::{Scheme, front};

    #[test]
    fn all_that_is_exported_is_defined() {
        let library = Library::new(front::primitives(Grammar::of::<Scheme>()).map(|(name, _)| name));
        let auxiliary = ["...", "_", "=>", "else", "unquote", "unquote-splicing", "<>", "<...>"];
        let exports = EXPORTS.match_indices("\n((").flat_map(|(at, _)| built_in_exports(&EXPORTS[at..]));
        let missing = exports.map(|(_, inner)| inner).filter(|name| {
            let is_syntax = library.meaning(name.clone(), true).free_name().is_none();
            !is_syntax && !library.has_value(name.name()) && !auxiliary.contains(&name.name())
        });
        assert_eq!(missing.collect::<Vec<_>>(), []);
    }

    #[test]
    fn the_base_library_has_as_many_names_as_the_report_lists() {
        assert_eq!(built_in_exports(&EXPORTS[EXPORTS.find("\n((scheme base)").unwrap()..]).len(), 238);
    }
}
