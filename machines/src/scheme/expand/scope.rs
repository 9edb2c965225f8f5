//! What names mean during expansion.
//!
//! Expansion is depth-first, so the open scopes are a stack, and each name has a stack of
//! bindings. A name that a macro introduces is an alias: unless the expansion itself binds it, it
//! means what the original name means at the depth of the macro's definition.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::keyword::Keyword;
use super::library::{Library, is_hidden};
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
    Free { name: Symbol, by_library: bool },
}

impl PartialEq for Meaning {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Meaning::Variable(a), Meaning::Variable(b)) => a == b,
            (Meaning::Keyword(a), Meaning::Keyword(b)) => a == b,
            (Meaning::Macro(a), Meaning::Macro(b)) => Rc::ptr_eq(a, b),
            (Meaning::Record(a), Meaning::Record(b)) => Rc::ptr_eq(a, b),
            (Meaning::Free { name: a, .. }, Meaning::Free { name: b, .. }) => a == b,
            _ => false,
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
    /// For each alias from 1, the alias that it renames and the depth at which to look that up.
    aliases: Vec<(u32, usize)>,
}

impl Scopes {
    pub fn new() -> Self {
        let aliases = vec![(0, LIBRARY); LIBRARY_ALIAS as usize];
        Scopes { library: Library::default(), bindings: Default::default(), open: vec![Vec::new()], aliases }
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
    pub fn resolve_at(&self, name: &Identifier, mut limit: usize) -> Meaning {
        let mut name = name.clone();
        loop {
            if let Some(stack) = self.bindings.get(&name)
                && let Some((_, meaning)) = stack[..stack.partition_point(|(depth, _)| *depth <= limit)].last()
            {
                return meaning.clone();
            }
            let Some(index) = name.alias.checked_sub(1) else {
                let (name, by_library) = (name.symbol, limit == LIBRARY);
                let syntax = self.library.syntax(name.name()).filter(|_| by_library || !is_hidden(name.name()));
                return syntax.unwrap_or(Meaning::Free { name, by_library });
            };
            let (original, depth) = self.aliases[index as usize];
            (name.alias, limit) = (original, limit.min(depth));
        }
    }
}
