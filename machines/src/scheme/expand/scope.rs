//! What names mean during expansion.
//!
//! Expansion is depth-first, so the open scopes are a stack, and each name has a stack of
//! bindings. A name that a macro introduces is an alias: unless the expansion itself binds it, it
//! means what the original name means at the depth of the macro's definition.
//!
//! The program and its libraries are *units*. They share the top level, and each has an alias of its own for the names
//! that it writes, so none sees another's. What a unit neither binds nor is given, it must import.

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::keyword::Keyword;
use super::library::{Given, Library};
use super::record::RecordProcedure;
use super::rules::Rules;
use crate::scheme::datum::{Identifier, LIBRARY_ALIAS};
use crate::scheme::text::Symbol;
use crate::scheme::tree::Var;

/// The depth of the keywords and of the library's macros.
pub const LIBRARY: usize = 0;

#[derive(Clone)]
pub enum Meaning {
    Variable(Var),
    Keyword(Keyword),
    Macro(Rc<Rules>),
    Record(Rc<RecordProcedure>),
    /// A built-in, or with `by_library` false any name that the program leaves free.
    Free {
        name: Symbol,
        by_library: bool,
    },
    /// A name that a library neither defines nor imports.
    Unbound(Symbol),
    /// A name that may come from a library which is assumed as unknown code.
    Unknown(Symbol),
}

impl Meaning {
    /// Its name, unless the program or a library binds it.
    pub fn free_name(&self) -> Option<&Symbol> {
        match self {
            Meaning::Free { name, .. } | Meaning::Unbound(name) | Meaning::Unknown(name) => Some(name),
            _ => None,
        }
    }
}

/// The alias of the names that a unit has written.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct UnitId(pub u32);

impl UnitId {
    pub const PROGRAM: UnitId = UnitId(0);
}

pub struct Unit {
    pub imports: FxHashMap<Symbol, Meaning>,
    pub given: Given,
    /// It imports all of a library whose exports are not known.
    pub has_unknown_names: bool,
}

impl Unit {
    fn new(given: Given) -> Unit {
        Unit { imports: Default::default(), given, has_unknown_names: false }
    }
}

impl PartialEq for Meaning {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Meaning::Variable(a), Meaning::Variable(b)) => a == b,
            (Meaning::Keyword(a), Meaning::Keyword(b)) => a == b,
            (Meaning::Macro(a), Meaning::Macro(b)) => Rc::ptr_eq(a, b),
            (Meaning::Record(a), Meaning::Record(b)) => Rc::ptr_eq(a, b),
            _ => self.free_name().is_some_and(|name| other.free_name() == Some(name)),
        }
    }
}

pub struct Scopes {
    /// What a name means if no scope binds it.
    pub library: Library,
    /// For each name, its bindings with their depths, outermost first.
    bindings: FxHashMap<Identifier, Vec<(usize, Meaning)>>,
    /// The names that each open scope binds.
    open: Vec<Vec<Identifier>>,
    /// For each alias from 1, the alias that it renames and the depth at which to look that up. A unit's renames itself.
    aliases: Vec<(u32, usize)>,
    units: FxHashMap<UnitId, Unit>,
}

impl Scopes {
    pub fn new(library: Library) -> Self {
        let aliases = vec![(0, LIBRARY); LIBRARY_ALIAS as usize];
        let units = FxHashMap::from_iter([(UnitId::PROGRAM, Unit::new(Given::Customary))]);
        Scopes { library, bindings: Default::default(), open: vec![Vec::new()], aliases, units }
    }

    pub fn new_unit(&mut self) -> UnitId {
        let unit = UnitId(self.aliases.len() as u32 + 1);
        self.aliases.push((unit.0, usize::MAX));
        self.units.insert(unit, Unit::new(Given::Nothing));
        unit
    }

    /// What an alias renames, and at which depth, unless it is a unit's.
    fn original(&self, alias: u32) -> Option<(u32, usize)> {
        Some(self.aliases[alias.checked_sub(1)? as usize]).filter(|(original, _)| *original != alias)
    }

    /// The unit that wrote a name, or the macro that introduced it.
    pub fn author(&self, name: &Identifier) -> UnitId {
        let aliases = std::iter::successors(Some(name.alias), |alias| Some(self.original(*alias)?.0));
        UnitId(aliases.last().unwrap_or_default())
    }

    /// Whether a unit wrote it, and no macro.
    pub fn is_written(&self, name: &Identifier) -> bool {
        self.original(name.alias).is_none()
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        // A name keeps its stack, with room for four bindings, after its scopes have closed.
        let name = size_of::<(Identifier, Vec<()>)>() + 4 * size_of::<(usize, Meaning)>();
        self.bindings.capacity() * name + size_of_val(&self.aliases[..])
    }

    pub fn depth(&self) -> usize {
        self.open.len() - 1
    }

    pub fn enter(&mut self) {
        self.open.push(Vec::new());
    }

    pub fn leave(&mut self) {
        for name in self.open.pop().into_iter().flatten() {
            self.bindings.get_mut(&name).and_then(Vec::pop);
        }
    }

    /// Binds `name` in the innermost scope, and returns what that scope bound it to before.
    pub fn bind(&mut self, name: &Identifier, meaning: Meaning) -> Option<Meaning> {
        let depth = self.depth();
        let stack = self.bindings.entry(name.clone()).or_default();
        match stack.last_mut() {
            Some((at, old)) if *at == depth => Some(std::mem::replace(old, meaning)),
            _ => {
                stack.push((depth, meaning));
                self.open[depth].push(name.clone());
                None
            }
        }
    }

    /// What the innermost scope itself binds `name` to.
    pub fn local(&self, name: &Identifier) -> Option<&Meaning> {
        let (depth, meaning) = self.bindings.get(name)?.last()?;
        (*depth == self.depth()).then_some(meaning)
    }

    pub fn rename(&mut self, name: &Identifier, depth: usize) -> Identifier {
        self.aliases.push((name.alias, depth));
        Identifier { symbol: name.symbol.clone(), alias: self.aliases.len() as u32 }
    }

    pub fn resolve(&self, name: &Identifier) -> Meaning {
        self.resolve_at(name, usize::MAX)
    }

    /// What `name` means in the scopes no deeper than `limit`.
    pub fn resolve_at(&self, name: &Identifier, limit: usize) -> Meaning {
        self.binding(name, limit).unwrap_or_else(|(unit, name)| self.unbound(unit, name))
    }

    pub fn is_imported(&self, name: &Identifier) -> bool {
        matches!(self.binding(name, usize::MAX), Err((Some(unit), name)) if self[unit].imports.contains_key(&name))
    }

    /// What a scope binds it to. If none does, the unit to ask, which is none for the names in `library/`.
    fn binding(&self, name: &Identifier, mut limit: usize) -> Result<Meaning, (Option<UnitId>, Symbol)> {
        let mut name = name.clone();
        loop {
            if let Some(stack) = self.bindings.get(&name)
                && let Some((_, meaning)) = stack[..stack.partition_point(|(depth, _)| *depth <= limit)].last()
            {
                return Ok(meaning.clone());
            }
            let Some((original, depth)) = self.original(name.alias) else {
                return Err(((limit != LIBRARY).then_some(UnitId(name.alias)), name.symbol));
            };
            (name.alias, limit) = (original, limit.min(depth));
        }
    }

    fn unbound(&self, id: Option<UnitId>, name: Symbol) -> Meaning {
        let Some(id) = id else { return self.library.meaning(name, true) };
        let (unit, is_program) = (&self[id], id == UnitId::PROGRAM);
        match unit.imports.get(&name) {
            Some(meaning) => meaning.clone(),
            None if self.library.gives(name.name(), unit.given) => self.library.meaning(name, !is_program),
            None if unit.has_unknown_names => Meaning::Unknown(name),
            None if is_program => Meaning::Free { name, by_library: false },
            None => Meaning::Unbound(name),
        }
    }
}

impl Index<UnitId> for Scopes {
    type Output = Unit;
    fn index(&self, id: UnitId) -> &Unit {
        &self.units[&id]
    }
}

impl IndexMut<UnitId> for Scopes {
    fn index_mut(&mut self, id: UnitId) -> &mut Unit {
        self.units.get_mut(&id).expect("an id comes with its unit")
    }
}
