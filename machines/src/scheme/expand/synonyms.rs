//! Second names for library procedures, as in `(define third caddr)`.
//!
//! A call through one gets a copy of its own, as a call by the first name does. So it mixes with no
//! other call, and an error in it lies at the call.

use rustc_hash::FxHashMap;

use super::Expander;
use super::library::Entry;
use crate::scheme::text::Symbol;
use crate::scheme::tree::{Core, Exp, Var};

impl Expander<'_> {
    pub(super) fn expand_synonyms(&mut self) {
        let mut synonyms = FxHashMap::default();
        for e in self.tree.expressions() {
            let (variables, values) = match &self.tree[e] {
                Core::Set(x, value) => (std::slice::from_ref(x), std::slice::from_ref(value)),
                Core::Let(variables, values, _) => (&variables[..], &values[..]),
                _ => continue,
            };
            synonyms.extend(variables.iter().zip(values).filter_map(|(&x, &value)| Some((x, self.meant(x, value)?))));
        }
        for e in self.tree.expressions() {
            // A use that may come before the definition has a guard around it, and so is no operator.
            if let Core::Call(items) = &self.tree[e]
                && let operator = items[0]
                && let Core::Variable(x) = self.tree[operator]
                && let Some(name) = synonyms.get(&x)
            {
                self.tree[operator] = Core::Free { name: name.clone(), by_library: true };
            }
        }
    }

    /// The library procedure that `x` always holds, given the value of its definition.
    fn meant(&self, x: Var, value: Exp) -> Option<Symbol> {
        let name = self.standard_name(value)?;
        let entry =
            (!self.tree[x].assigned && self.is_builtin(name)).then(|| self.scopes.library.entry(name.name()))??;
        matches!(*entry, Entry::Procedure(_)).then(|| name.clone())
    }
}
