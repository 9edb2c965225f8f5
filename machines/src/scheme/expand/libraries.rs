//! `define-library`: finding a library, and adding its body to the top level when it is first imported.

use std::fmt;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::body::Body;
use super::keyword::Keyword;
use super::scope::{Meaning, UnitId};
use super::{Expander, FUEL_PER_FORM, imports};
use crate::deep;
use crate::scheme::datum::{Atom, Datum, Origin, Parsed, refuse};
use crate::scheme::reader::Reader;
use crate::scheme::text::Symbol;

const EXTENSIONS: [&str; 2] = ["sld", "sls"];

/// At the end of an extern's name, it stands for any parts.
const ANY_PARTS: &str = "...";

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Name(Vec<String>);

impl Name {
    /// R6RS may add a version, and writes `(srfi 1)` as `(srfi :1 lists)`.
    pub fn of(written: &Datum) -> Option<Name> {
        let parts = written.items()?;
        let parts = parts.split_last().filter(|(last, _)| last.items().is_some()).map_or(parts, |(_, parts)| parts);
        let text = |part: &Datum| match part.atom()? {
            Atom::Symbol(name) => Some(name.name().to_owned()),
            Atom::Number(n) => n.index(usize::MAX).ok().map(|n| n.to_string()),
            _ => None,
        };
        let parts: Vec<String> = parts.iter().map(text).collect::<Option<_>>()?;
        match &parts[..] {
            [] => None,
            [srfi, number, ..]
                if srfi == "srfi"
                    && let Some(number) = number.strip_prefix(':') =>
            {
                Some(Name(vec![srfi.clone(), number.to_owned()]))
            }
            _ => Some(Name(parts)),
        }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({})", self.0.join(" "))
    }
}

pub struct Export {
    pub name: Symbol,
    /// What the library itself calls it.
    pub inner: Datum,
    pub meaning: Meaning,
}

/// A library whose body is in the program.
pub struct Instance {
    pub unit: UnitId,
    pub exports: Vec<Export>,
}

#[derive(Clone)]
pub enum Found {
    BuiltIn(&'static str),
    Written(Rc<Instance>),
    Unknown,
}

enum State {
    /// With its declarations.
    Defined(Vec<Datum>),
    Importing,
    Done(Found),
}

#[derive(Default)]
pub struct Libraries {
    states: FxHashMap<Name, State>,
    available: FxHashMap<Name, bool>,
    /// The folders that come before the search path.
    beside: Vec<PathBuf>,
}

/// The declarations of a library, by their kinds.
#[derive(Default)]
struct Declarations {
    exports: Vec<Datum>,
    imports: Vec<Datum>,
    /// Each `begin`, `include`, `include-ci` and bare definition.
    bodies: Vec<Datum>,
    /// The first that needs another system, such as compiled code.
    foreign: Option<Origin>,
    /// The first that is of no known kind.
    stray: Option<Origin>,
    /// It exports all that it imports, as chibi-scheme's `alias-for` says.
    is_alias: bool,
}

/// The name and the declarations, if a form is `define-library` or R6RS's `library`.
pub fn definition(form: &Datum) -> Option<(&Datum, Vec<Datum>)> {
    let is = |form: &Datum, word: &str| form.clause().is_some_and(|(head, _)| head == word);
    match form.clause()? {
        ("define-library", [name, declarations @ ..]) => Some((name, declarations.to_vec())),
        ("library", [name, exports, imports, forms @ ..]) if is(exports, "export") && is(imports, "import") => {
            let body = Datum::list([&[Datum::symbol("begin", form.origin())], forms].concat(), None, form.origin());
            Some((name, vec![exports.clone(), imports.clone(), body]))
        }
        _ => None,
    }
}

impl Expander<'_> {
    pub(super) fn library_name(&self, written: &Datum) -> Parsed<Name> {
        Name::of(written)
            .map_or_else(|| refuse(self.origin(written), "expected a library's name, such as `(scheme base)`"), Ok)
    }

    pub(super) fn define_library(&mut self, form: &Datum) -> Parsed<Name> {
        let Some((written, declarations)) = definition(form) else {
            return Keyword::DefineLibrary.misused(self.origin(form));
        };
        let name = self.library_name(written)?;
        match self.libraries.states.insert(name.clone(), State::Defined(declarations)) {
            Some(_) => refuse(self.origin(written), format!("the library `{name}` is defined or imported already")),
            None => Ok(name),
        }
    }

    /// For a program that has nothing but libraries. If `(a b)` is in `x/a/b.sld`, others are sought in `x` too.
    pub(super) fn main_libraries(
        &mut self,
        body: &mut Body,
        forms: &[Datum],
        path: Option<&Path>,
    ) -> Parsed<Vec<Rc<Instance>>> {
        let names: Vec<Name> = forms.iter().map(|form| self.define_library(form)).collect::<Parsed<_>>()?;
        let (path, Name(parts)) = (path.unwrap_or(Path::new("")), &names[0]);
        let lies_at_its_name =
            path.canonicalize().is_ok_and(|whole| whole.with_extension("").ends_with(parts.join("/")));
        if lies_at_its_name && parts.len() > 1 {
            let up = |folder: PathBuf, _| match folder.file_name() {
                Some(_) => folder.parent().unwrap_or(&folder).to_owned(),
                None => folder.join(".."),
            };
            self.libraries.beside.push(parts.iter().fold(path.to_owned(), up));
        }
        let mut instances = Vec::new();
        for (name, form) in names.iter().zip(forms) {
            match self.find_library(body, name, form.origin())? {
                Found::Written(instance) => instances.push(instance),
                _ => {
                    return refuse(
                        form.origin(),
                        format!("`{name}` is assumed as unknown code, so nothing is left to analyze"),
                    );
                }
            }
        }
        Ok(instances)
    }

    /// The files in which a library may be, in order.
    fn places(&self, name: &Name) -> Vec<PathBuf> {
        let own = self.folder_at(Origin::NOWHERE).to_owned();
        let mut folders: Vec<&PathBuf> =
            self.libraries.beside.iter().chain([&own]).chain(self.host.search_path()).collect();
        folders.dedup();
        let files = EXTENSIONS.map(|extension| format!("{}.{extension}", name.0.join("/")));
        files.iter().flat_map(|file| folders.iter().map(move |folder| folder.join(file))).collect()
    }

    /// Whether a library can be imported, as far as its declarations and those of its imports tell. A portable library
    /// asks so before it falls back on code of its own.
    pub(super) fn has_library(&mut self, name: &Name, at: Origin) -> Parsed<bool> {
        if let Some(&known) = self.libraries.available.get(name) {
            return Ok(known);
        } else if !self.libraries.states.contains_key(name) {
            if imports::built_in(name).is_some() || self.is_named_extern(name, false) {
                return Ok(true);
            } else if self.is_evaluating || !self.places(name).iter().any(|path| path.is_file()) {
                return Ok(false);
            }
            self.read_library(name, at)?;
        }
        let declarations = match self.libraries.states.get(name) {
            Some(State::Defined(declarations)) => declarations.clone(),
            state => return Ok(matches!(state, Some(State::Done(Found::Written(_))))),
        };
        // In a cycle, it is not.
        self.libraries.available.insert(name.clone(), false);
        let mut sorted = Declarations::default();
        deep(|| self.sort_declarations(&declarations, UnitId::PROGRAM, &mut sorted))?;
        let mut is_available = sorted.foreign.or(sorted.stray).is_none();
        for set in &sorted.imports {
            let written = imports::library_of(set);
            is_available = is_available && deep(|| self.has_library(&self.library_name(written)?, written.origin()))?;
        }
        self.libraries.available.insert(name.clone(), is_available);
        Ok(is_available)
    }

    /// Whether an extern is this name, or with `by_prefix` its first parts and `...`.
    fn is_named_extern(&self, name: &Name, by_prefix: bool) -> bool {
        let read = |text: &String| Name::of(&Reader::new(text, Some(0)).read().ok()??);
        self.interface.externs.iter().filter_map(read).any(|Name(parts)| match parts.split_last() {
            Some((last, first)) if last == ANY_PARTS => by_prefix && name.0.starts_with(first),
            _ => parts == name.0,
        })
    }

    pub(super) fn find_library(&mut self, body: &mut Body, name: &Name, at: Origin) -> Parsed<Found> {
        if self.is_named_extern(name, false) {
            return Ok(Found::Unknown);
        } else if !self.libraries.states.contains_key(name) {
            if let Some(text) = imports::built_in(name) {
                return Ok(Found::BuiltIn(text));
            }
            self.read_library(name, at)?;
        }
        let found = match self.libraries.states.insert(name.clone(), State::Importing) {
            Some(State::Defined(declarations)) => deep(|| self.instantiate(body, name, &declarations))?,
            Some(State::Importing) => {
                return refuse(at, format!("the library `{name}` imports itself, directly or through others"));
            }
            Some(State::Done(found)) => found,
            None => Found::Unknown,
        };
        self.libraries.states.insert(name.clone(), State::Done(found.clone()));
        Ok(found)
    }

    /// Defines a library from its file. One that has none may be assumed, and is then left undefined.
    fn read_library(&mut self, name: &Name, at: Origin) -> Parsed<()> {
        if self.is_evaluating {
            return refuse(
                at,
                format!("`{name}` is not built in, and only such libraries can be imported as a program runs"),
            );
        }
        let places = self.places(name);
        let Some(path) = places.iter().find(|path| path.is_file()) else {
            if self.is_named_extern(name, true) {
                return Ok(());
            }
            let places: Vec<String> = places.iter().map(|path| format!("`{}`", path.display())).collect();
            let help = format!(
                "looked for {}; `--path FOLDER` adds a place, and in an analysis `--extern '{name}'` assumes it as unknown code",
                places.join(", ")
            );
            return refuse(at, format!("cannot find the library `{name}`")).map_err(|error| error.with_help(help));
        };
        let forms = self.read_path(path.clone(), &name, false, at)?;
        let is_it = |form: &&Datum| definition(form).is_some_and(|(own, _)| Name::of(own).as_ref() == Some(name));
        if !forms.iter().any(|form| is_it(&form)) {
            return refuse(at, format!("`{}` does not define the library `{name}`", path.display()));
        }
        forms.iter().try_for_each(|form| self.define_library(form).map(drop))
    }

    fn instantiate(&mut self, body: &mut Body, name: &Name, declarations: &[Datum]) -> Parsed<Found> {
        let (unit, mut sorted) = (self.scopes.new_unit(), Declarations::default());
        let declarations: Vec<Datum> = declarations.iter().map(|declaration| declaration.written_by(unit.0)).collect();
        self.sort_declarations(&declarations, unit, &mut sorted)?;
        match sorted.foreign {
            Some(_) if self.is_named_extern(name, true) => return Ok(Found::Unknown),
            Some(at) => {
                let help = format!("in an analysis, `--extern '{name}'` assumes it as unknown code");
                let message = format!("the library `{name}` needs more than portable Scheme, which is not supported");
                return refuse(at, message).map_err(|error| error.with_help(help));
            }
            None if let Some(at) = sorted.stray => {
                let kinds = "`export`, `import`, `begin`, `include`, `include-ci`, `include-library-declarations`";
                return refuse(at, format!("expected {kinds} or `cond-expand`"));
            }
            None => {}
        }
        self.import(body, unit, &sorted.imports)?;
        for part in &sorted.bodies {
            let forms = match part.clause() {
                Some(("begin" | "body", forms)) => forms.to_vec(),
                Some((word @ ("include" | "include-ci"), paths)) => {
                    self.include(paths, unit, word == "include-ci", self.origin(part))?
                }
                _ => vec![part.clone()],
            };
            self.scan(body, &forms)?;
        }
        if sorted.is_alias && self.scopes[unit].has_unknown_names {
            return Ok(Found::Unknown);
        } else if sorted.is_alias {
            let mut names: Vec<&str> = self.scopes[unit].imports.keys().map(Symbol::name).collect();
            names.sort_unstable();
            sorted
                .exports
                .extend(names.into_iter().map(|name| Datum::symbol(name, Origin::NOWHERE).written_by(unit.0)));
        }
        let mut exports = Vec::new();
        for spec in &sorted.exports {
            let pairs = match spec.clause() {
                _ if spec.identifier().is_some() => vec![Some([spec, spec])],
                Some(("rename", [inner, outer])) if inner.identifier().is_some() => vec![Some([inner, outer])],
                // R6RS's `(rename (inner outer) ...)`.
                Some(("rename", pairs)) => {
                    pairs.iter().map(|pair| Some(<&[_; 2]>::try_from(pair.items()?).ok()?.each_ref())).collect()
                }
                _ => vec![None],
            };
            for pair in pairs {
                let Some([inner, outer]) = pair else {
                    return refuse(self.origin(spec), "expected a name, or `(rename inner outer)`");
                };
                let meaning = self.scopes.resolve(self.name(inner)?);
                exports.push(Export { name: self.name(outer)?.symbol.clone(), inner: inner.clone(), meaning });
            }
        }
        Ok(Found::Written(Rc::new(Instance { unit, exports })))
    }

    fn sort_declarations(&mut self, declarations: &[Datum], unit: UnitId, sorted: &mut Declarations) -> Parsed<()> {
        for declaration in declarations {
            let at = self.origin(declaration);
            self.spend(FUEL_PER_FORM, at)?;
            let inner = match declaration.clause() {
                Some(("cond-expand", clauses)) => self.chosen_clause(clauses)?,
                Some(("include-library-declarations", paths)) => self.include(paths, unit, false, at)?,
                other => {
                    match other {
                        Some(("export", specs)) => sorted.exports.extend_from_slice(specs),
                        Some(("import", sets)) => sorted.imports.extend_from_slice(sets),
                        Some(("alias-for", sets @ [_])) => {
                            sorted.imports.extend_from_slice(sets);
                            sorted.is_alias = true;
                        }
                        Some(("begin" | "body" | "include" | "include-ci" | "define" | "define-syntax", _)) => {
                            sorted.bodies.push(declaration.clone());
                        }
                        // Chibi's way to say that a library is not for this system.
                        Some(("include-shared" | "error", _)) => sorted.foreign = sorted.foreign.or(Some(at)),
                        _ => sorted.stray = sorted.stray.or(Some(at)),
                    }
                    continue;
                }
            };
            deep(|| self.sort_declarations(&inner, unit, sorted))?;
        }
        Ok(())
    }
}
