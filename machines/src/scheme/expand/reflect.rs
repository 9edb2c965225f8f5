//! What `eval` needs of the expander: the program's variables as data, and the expansion of a datum.

use rustc_hash::FxHashMap;

use super::{Expander, Host};
use crate::scheme::datum::{Atom, Datum, Origin, Parsed};
use crate::scheme::text::Symbol;
use crate::scheme::tree::{Core, Exp, Tree, Var};

/// The library's state, which evaluated code shares with the program.
const LIBRARY_VARIABLES: [&str; 7] =
    ["%extent", "%input", "%output", "%error", "%interaction", "%program-variables", "%library-variables"];

/// Expands `form` where `globals` are bound, to a procedure of the two that read and assign what outlives it.
pub fn evaluated(form: &Datum, globals: &[Datum], record_types: u32, host: &mut dyn Host) -> Parsed<(Tree, Exp)> {
    let mut expander = Expander::new(host);
    let at = form.origin();
    expander.record_types = record_types;
    let mut external = FxHashMap::default();
    for name in LIBRARY_VARIABLES.map(Symbol::new) {
        let x = expander.tree.variable(name.clone(), at);
        expander.shared.insert(name.clone(), x);
        external.insert(x, name);
    }
    expander.is_evaluating = true;
    let body = expander.top_level(std::slice::from_ref(form), globals, at)?;
    external.extend(expander.top_variables().into_iter().map(|(name, x)| (x, name)));
    let root = expander.link(body, at)?;
    let procedure = reaching_out(&mut expander.tree, root, &external, at);
    Ok((expander.tree, procedure))
}

/// Turns each use of an external variable, or of a name that a later `eval` may define, into a call.
fn reaching_out(tree: &mut Tree, body: Exp, external: &FxHashMap<Var, Symbol>, at: Origin) -> Exp {
    let [get, set] = ["get", "set"].map(|name| tree.temporary(name, at));
    for e in tree.expressions() {
        let (accessor, name, value) = match &tree[e] {
            Core::Unbound(name) => (get, name, None),
            Core::Variable(x) if let Some(name) = external.get(x) => (get, name, None),
            Core::Set(x, value) if let Some(name) = external.get(x) => (set, name, Some(*value)),
            _ => continue,
        };
        let call = [tree.constant(Atom::Symbol(name.clone()), at), tree.read(accessor, at)];
        tree[e] = Core::Call(call.into_iter().rev().chain(value).collect());
    }
    tree.lambda(vec![get, set], body, at)
}

impl Expander<'_> {
    /// The variables that the top level defines, and those for the built-ins that are assigned.
    fn top_variables(&self) -> Vec<(Symbol, Var)> {
        let mut assigned: Vec<_> = self.overwritten.iter().map(|(name, x)| (name.clone(), *x)).collect();
        assigned.sort_unstable_by_key(|(_, x)| x.0);
        self.globals.iter().map(|&x| (self.tree[x].name.clone(), x)).chain(assigned).collect()
    }

    /// The steps that list the program's variables for `eval`, if it is used.
    pub(super) fn reflect(&mut self, at: Origin) -> Parsed<Vec<Exp>> {
        if self.is_evaluating || !self.mentions([]) {
            return Ok(Vec::new());
        }
        let is_exposed = self.mentioned.contains(&Symbol::new("interaction-environment"));
        let own = if is_exposed { self.top_variables() } else { Vec::new() };
        let shared =
            LIBRARY_VARIABLES.map(Symbol::new).into_iter().map(|name| Ok((name.clone(), self.shared(&name, at)?)));
        let lists: [Vec<_>; 2] = [shared.collect::<Parsed<_>>()?, own];
        let mut steps = Vec::new();
        for (list, variables) in ["%library-variables", "%program-variables"].into_iter().zip(lists) {
            let entries = variables.into_iter().map(|(name, x)| (name, self.accessor(x, at))).collect();
            let (list, entries) = (self.shared(&Symbol::new(list), at)?, self.association_list(entries, at));
            steps.push(self.tree.set(list, entries, at));
        }
        Ok(steps)
    }

    fn accessor(&mut self, x: Var, at: Origin) -> Exp {
        let tree = &mut self.tree;
        tree[x].assigned = true;
        let new = tree.temporary("value", at);
        let (get, value) = (tree.read(x, at), tree.read(new, at));
        let set = tree.set(x, value, at);
        let clauses = vec![tree.lambda(Vec::new(), get, at), tree.lambda(vec![new], set, at)];
        tree.implied(Core::CaseLambda(clauses), at)
    }

    fn association_list(&mut self, entries: Vec<(Symbol, Exp)>, at: Origin) -> Exp {
        let tree = &mut self.tree;
        let end = tree.constant(Atom::Null, at);
        entries.into_iter().rfold(end, |rest, (name, value)| {
            let name = tree.constant(Atom::Symbol(name), at);
            let entry = tree.builtin("cons", &[name, value], at);
            tree.builtin("cons", &[entry, rest], at)
        })
    }
}
