//! The hygienic expander: from data to the core language.
//!
//! Each use of a macro renames the names that its template introduces (see [`scope`]). Names that
//! the program leaves free are linked afterwards, to the table's primitives and to the library.

mod body;
mod conditional;
mod early;
mod extension;
mod features;
mod files;
mod forms;
mod imports;
mod keyword;
mod libraries;
mod library;
mod link;
mod open;
mod quote;
mod record;
mod reflect;
mod resumable;
mod rules;
mod scope;

pub use library::{CUSTOMARY, is_optional, standard_names};

use std::path::{Path, PathBuf};

use aam_runtime::syntax::{Interface, Operand};
use rustc_hash::{FxHashMap, FxHashSet};

use self::keyword::Keyword;
use self::library::Library;
pub use self::reflect::evaluated;
use self::scope::{Meaning, Scopes, UnitId};
use super::datum::{self, Atom, Datum, Origin, Parsed, Shape, refuse};
use super::limits::Pace;
use super::text::Symbol;
use super::tree::{Core, Exp, Tree, Var};
use crate::deep;

/// The work that macros may do in any program, and for each byte of it. Copying a datum costs 1.
const BASE_FUEL: usize = 20_000_000;
const FUEL_PER_BYTE: usize = 100;
const FUEL_PER_FORM: usize = 8;

/// The most expressions and variables of an expanded program.
const MAX_SIZE: usize = 1 << 25;

/// The library's keyword for a procedure that stands for a continuation.
pub const CONTINUATION: &str = "%continuation";

/// What the expander needs to know of the machine and of the files around the program.
pub trait Host {
    /// Reads a file, and returns its text with its offset among the program's sources, which is the same each time.
    fn open(&mut self, path: &Path) -> Result<(String, usize), String>;
    /// Where libraries are sought, after the program's own folder.
    fn search_path(&self) -> &[PathBuf];
    /// The program is a library, with these exports for its entries.
    fn set_entries(&mut self, entries: Vec<String>);

    fn primitives(&self) -> Vec<&'static str>;
    /// Whether this is a primitive that an extension of the table adds.
    fn adds_primitive(&self, name: &str) -> bool;
    /// Whether the table has this primitive, and it takes so many operands if a count is given.
    fn has_primitive(&self, name: &str, operands: Option<usize>) -> bool;

    /// If an extension of the table adds a form with this keyword, what each of its operands is.
    fn form(&self, keyword: &str, operands: usize) -> Option<Vec<Operand>>;
}

struct Expander<'a> {
    host: &'a mut dyn Host,
    tree: Tree,
    scopes: Scopes,
    files: Vec<files::File>,
    /// The library's variables that the program has needed.
    shared: FxHashMap<Symbol, Var>,
    /// The library's procedures that the program has needed, in order, and the variable for each.
    procedures: Vec<(Var, Exp)>,
    linked: FxHashMap<link::Procedure, Var>,
    /// While code of the library is being expanded, the text that it stands for.
    site: Option<Origin>,
    /// The built-in names that the program may refer to.
    mentioned: FxHashSet<Symbol>,
    /// Variables that stand for built-in names which the program assigns.
    overwritten: FxHashMap<Symbol, Var>,
    /// The references that give those variables their first values.
    originals: FxHashSet<Exp>,
    /// The top-level step at which the last loaded file starts.
    last_load: Option<usize>,
    /// The built-in syntax that each of these top-level variables has yet to replace.
    outgoing: FxHashMap<Var, Meaning>,
    /// Definitions that run once, before the program.
    hoisted: Vec<(Var, Exp)>,
    /// Each string literal, and whether the program wrote it.
    strings: Vec<(Exp, bool)>,
    definitions: early::Definitions,
    /// How many `lambda`s surround the form being expanded.
    lambdas: usize,
    /// The top-level step that is being expanded.
    top_step: usize,
    /// The program has named a way to capture a continuation, or an extern.
    may_capture: bool,
    layouts: quote::Layouts,
    record_types: u32,
    reflection: reflect::Reflection,
    libraries: libraries::Libraries,
    /// The program is the operand of an `eval`.
    is_evaluating: bool,
    interface: Interface,
    /// It has the model of unknown code.
    is_open: bool,
    fuel: usize,
    pace: Pace,
    /// The memory of the forms that bodies have set aside, to expand once all their definitions are known.
    postponed_bytes: usize,
}

/// Expands the program `text`, which starts at offset 0 of its sources.
pub fn program(text: &str, path: Option<&Path>, interface: &Interface, host: &mut dyn Host) -> Parsed<(Tree, Exp)> {
    let mut expander = Expander::new(host);
    let forms = expander.read_file(text, 0, path.map(Path::to_owned), None, false)?;
    let is_library = !forms.is_empty() && forms.iter().all(|form| libraries::definition(form).is_some());
    if !interface.is_empty() || is_library && interface.takes_exports {
        expander.open(interface)?;
    }
    let body = expander.top_level(Origin::NOWHERE, |this, body| {
        let own = if is_library { this.main_libraries(body, &forms, path)? } else { Vec::new() };
        this.scan(body, if is_library { &[] } else { &forms })?;
        let entry = this.entry_form(&own)?;
        this.scan(body, entry.as_slice())
    })?;
    let root = expander.link(body, Origin::NOWHERE)?;
    Ok((expander.tree, root))
}

impl<'a> Expander<'a> {
    fn new(host: &'a mut dyn Host) -> Self {
        Expander {
            scopes: Scopes::new(Library::new(host.primitives().into_iter())),
            host,
            tree: Tree::default(),
            files: Vec::new(),
            shared: Default::default(),
            procedures: Vec::new(),
            linked: Default::default(),
            site: None,
            mentioned: Default::default(),
            overwritten: Default::default(),
            originals: Default::default(),
            last_load: None,
            outgoing: Default::default(),
            hoisted: Vec::new(),
            strings: Vec::new(),
            definitions: Default::default(),
            lambdas: 0,
            top_step: 0,
            may_capture: false,
            layouts: Default::default(),
            record_types: 0,
            reflection: Default::default(),
            libraries: Default::default(),
            is_evaluating: false,
            interface: Interface::default(),
            is_open: false,
            fuel: BASE_FUEL,
            pace: Pace::default(),
            postponed_bytes: 0,
        }
    }

    fn origin(&self, datum: &Datum) -> Origin {
        self.site.map_or(datum.origin(), |site| datum.origin().or(site))
    }

    fn spend(&mut self, fuel: usize, at: Origin) -> Parsed<()> {
        self.pace
            .turn_at(at, || self.tree.bytes() + self.scopes.bytes() + self.postponed_bytes + datum::bytes_in_use())?;
        if self.tree.size() > MAX_SIZE {
            return refuse(at, format!("the expanded program would have more than {MAX_SIZE} expressions"));
        } else if self.site.is_none() {
            let Some(left) = self.fuel.checked_sub(fuel) else {
                return refuse(at, "macro expansion does not end here, or its result is too large");
            };
            self.fuel = left;
        }
        Ok(())
    }

    /// What the first element of `form` means, if it is a name.
    fn head(&self, form: &Datum) -> Option<Meaning> {
        let Shape::List(items, _) = form.shape() else { return None };
        match self.scopes.resolve(items.first()?.identifier()?) {
            Meaning::Variable(x)
                if self.lambdas == 0
                    && let Some(syntax) = self.outgoing.get(&x) =>
            {
                Some(syntax.clone())
            }
            meaning => Some(meaning),
        }
    }

    /// The unit that wrote the first element of `form`.
    fn author(&self, form: &Datum) -> UnitId {
        form.formals().0.first().and_then(Datum::identifier).map_or(UnitId::PROGRAM, |name| self.scopes.author(name))
    }

    /// The forms that take the place of an `include` or a `cond-expand`.
    fn spliced(&mut self, form: &Datum, head: Option<&Meaning>) -> Parsed<Option<Vec<Datum>>> {
        let (Some(Meaning::Keyword(keyword)), Some([_, operands @ ..])) = (head, form.items()) else { return Ok(None) };
        Ok(Some(match keyword {
            Keyword::Include | Keyword::IncludeFolded if !operands.is_empty() => {
                self.include(operands, self.author(form), *keyword == Keyword::IncludeFolded, self.origin(form))?
            }
            Keyword::CondExpand => self.chosen_clause(operands)?,
            _ => return Ok(None),
        }))
    }

    /// Expands macros until `form` is not the use of one.
    fn expose(&mut self, form: &Datum) -> Parsed<(Datum, Option<Meaning>)> {
        let mut form = form.clone();
        loop {
            match self.head(&form) {
                Some(Meaning::Macro(rules)) => form = self.transcribe(&rules, &form)?,
                head => return Ok((form, head)),
            }
        }
    }

    fn expression(&mut self, form: &Datum) -> Parsed<Exp> {
        let (form, head) = self.expose(form)?;
        let at = self.origin(&form);
        self.spend(FUEL_PER_FORM, at)?;
        if let Some(forms) = self.spliced(&form, head.as_ref())? {
            return deep(|| self.sequence(&forms, at));
        }
        deep(|| match (form.shape(), head.as_ref()) {
            (Shape::Identifier(name), _) => self.reference(&name.symbol, self.scopes.resolve(name), at),
            (Shape::List(_, Some(_)), _) => refuse(at, "a dotted list is not an expression"),
            (Shape::List(items, _), Some(Meaning::Keyword(keyword))) => self.special(*keyword, &items[1..], at),
            (Shape::List(items, _), Some(head))
                if let Some(name) = head.free_name()
                    && let Some(roles) = self.host.form(name.name(), items.len() - 1) =>
            {
                self.extension(name.clone(), &items[1..], &roles, at)
            }
            (Shape::List(items, _), _) if items.is_empty() => {
                refuse(at, "`()` is not an expression; the empty list is written `'()`")
            }
            (Shape::List(items, _), _) => {
                let is_load = matches!(&head, Some(Meaning::Free { name, .. }) if name.name() == files::LOAD);
                let mut parts = self.expressions(&items[..1])?;
                parts.extend(match is_load {
                    true => self.expressions(&self.anchored(&items[1..], at))?,
                    false => self.expressions(&items[1..])?,
                });
                Ok(self.tree.add(Core::Call(parts), at))
            }
            _ => self.quotation(&form, at),
        })
    }

    fn expressions(&mut self, forms: &[Datum]) -> Parsed<Vec<Exp>> {
        forms.iter().map(|form| self.expression(form)).collect()
    }

    fn sequence(&mut self, forms: &[Datum], at: Origin) -> Parsed<Exp> {
        let steps = self.expressions(forms)?;
        Ok(self.tree.sequence(steps, at))
    }

    fn reference(&mut self, name: &Symbol, meaning: Meaning, at: Origin) -> Parsed<Exp> {
        match meaning {
            Meaning::Variable(x) => {
                let e = self.tree.add(Core::Variable(x), at);
                self.guard_use(x, e);
                Ok(e)
            }
            Meaning::Free { name, by_library } => {
                self.mention(&name);
                Ok(self.tree.add(Core::Free { name, by_library }, at))
            }
            Meaning::Unbound(name) if self.is_extern(&name) || self.host.adds_primitive(name.name()) => {
                self.reference(&name.clone(), Meaning::Free { name, by_library: false }, at)
            }
            Meaning::Unbound(name) => Ok(self.tree.add(Core::Unbound(name), at)),
            Meaning::Unknown(name) => {
                self.may_capture = true;
                Ok(self.tree.add(Core::Unknown(name), at))
            }
            Meaning::Record(procedure) => Ok(self.record_procedure(name, &procedure, at)),
            Meaning::Keyword(_) | Meaning::Macro(_) => refuse(at, format!("`{name}` is syntax, and has no value")),
        }
    }

    fn mention(&mut self, name: &Symbol) {
        if self.site.is_none() {
            self.may_capture |= self.is_extern(name) || resumable::CAPTURING.contains(&name.name());
            self.mentioned.insert(name.clone());
            let implied: &[&str] = match name.name() {
                files::LOAD if !self.is_extern(name) => &["eval", "interaction-environment"],
                name if library::concerns_hash_tables(name) => &["%hash-tables"],
                _ => &[],
            };
            implied.iter().for_each(|name| self.mention(&Symbol::new(name)));
        }
    }

    /// Whether the program may refer to one of these built-in names.
    fn mentions<'n>(&self, names: impl IntoIterator<Item = &'n str>) -> bool {
        self.is_evaluating || names.into_iter().chain(["eval"]).any(|name| self.mentioned.contains(&Symbol::new(name)))
    }

    fn unspecified(&mut self, at: Origin) -> Exp {
        self.tree.constant(Atom::Unspecified, at)
    }

    /// Evaluates `value` once, before the program, and returns the variable that holds it.
    fn hoist(&mut self, value: Exp, at: Origin) -> Var {
        let x = self.tree.temporary("constant", at);
        self.hoisted.push((x, value));
        x
    }

    /// The variable for a procedure of the library, which is made before all else.
    fn library_procedure(&mut self, procedure: Core) -> Var {
        let x = self.tree.temporary("procedure", Origin::NOWHERE);
        self.procedures.push((x, self.tree.implied(procedure, Origin::NOWHERE)));
        x
    }
}
