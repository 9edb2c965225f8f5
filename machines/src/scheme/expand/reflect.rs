//! What `eval` needs of the expander: the program's top level as data, and the expansion of a datum.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::library::Given;
use super::record::RecordProcedure;
use super::scope::{Meaning, UnitId};
use super::{Expander, Host};
use crate::scheme::datum::{Atom, Datum, Identifier, Origin, Parsed, Shape, refuse};
use crate::scheme::text::Symbol;
use crate::scheme::tree::{Core, Exp, Tree, Var};

/// The library's state, which evaluated code shares with the program.
const LIBRARY_VARIABLES: [&str; 7] =
    ["%extent", "%input", "%output", "%error", "%interaction", "%loading", "%library-variables"];

/// What the top level of the program, or of evaluated code, has defined.
#[derive(Default)]
pub struct Reflection {
    pub variables: Vec<(Symbol, Var)>,
    pub records: Vec<(Symbol, Rc<RecordProcedure>)>,
    /// `(name . form)` for each definition of a macro, and `(#f . form)` for each import. Each later `eval` expands
    /// these forms again, before its own.
    syntax: Vec<Datum>,
    /// Each assignment to a name that the program does not define: a sequence of the value and the error.
    pub stray_assignments: Vec<Exp>,
    /// The program can get at its own environment.
    is_exposed: bool,
}

impl Reflection {
    pub fn note_macro(&mut self, name: &Datum, transformer: &Datum) {
        let items =
            vec![name.clone(), Datum::symbol("define-syntax", name.origin()), name.clone(), transformer.clone()];
        self.syntax.push(Datum::list(items, None, name.origin()));
    }

    pub fn note_import(&mut self, set: &Datum) {
        let at = set.origin();
        let items = vec![Datum::new(Shape::Atom(Atom::Boolean(false)), at), Datum::symbol("import", at), set.clone()];
        self.syntax.push(Datum::list(items, None, at));
    }
}

/// Expands `form` to a procedure of the three that read and assign a variable of its environment, and add syntax to that.
/// `environment` is `(names syntax is-bare is-file)`. `record_types` counts those that there have been.
pub fn evaluated(
    form: &Datum,
    environment: &Datum,
    record_types: &mut u32,
    host: &mut dyn Host,
) -> Parsed<(Tree, Exp)> {
    let at = form.origin();
    let Some([names, syntax, is_bare, is_file]) = environment.items() else {
        return refuse(at, "this is no environment");
    };
    let is_true = |flag: &Datum| flag.atom() == Some(Atom::Boolean(true));
    let mut expander = Expander::new(host);
    (expander.record_types, expander.is_evaluating) = (*record_types, true);
    if is_true(is_bare) {
        expander.scopes[UnitId::PROGRAM].given = Given::Nothing;
    }
    let mut external = FxHashMap::default();
    for name in LIBRARY_VARIABLES.map(Symbol::new) {
        let x = expander.tree.variable(name.clone(), at);
        expander.shared.insert(name.clone(), x);
        external.insert(x, name);
    }
    let body = expander.top_level(at, |this, body| {
        for name in names.formals().0.iter().filter_map(Datum::identifier) {
            let x = this.tree.variable(name.symbol.clone(), at);
            this.reflection.variables.push((name.symbol.clone(), x));
            this.scopes.bind(name, Meaning::Variable(x));
        }
        let forms = syntax.formals().0.iter().rev().filter_map(|entry| {
            let [_, keyword, operands @ ..] = entry.items()? else { return None };
            let keyword = Datum::library_name(keyword.identifier()?.symbol.name(), at);
            Some(Datum::list([&[keyword], operands].concat(), None, at))
        });
        this.scan(body, &forms.collect::<Vec<_>>())?;
        this.reflection.syntax.clear();
        let forms = std::slice::from_ref(form);
        let forms = if is_true(is_file) { this.include(forms, UnitId::PROGRAM, false, at)? } else { forms.to_vec() };
        this.scan(body, &forms)
    })?;
    external.extend(expander.reflection.variables.iter().map(|(name, x)| (*x, name.clone())));
    let add_syntax = expander.tree.temporary("add-syntax", at);
    let call = [expander.tree.read(add_syntax, at), expander.syntax_as_data(at)?];
    let steps = vec![expander.tree.call(call[0], &call[1..], at), body];
    let body = expander.tree.sequence(steps, at);
    let root = expander.link(body, at)?;
    let [get, set] = reach_out(&mut expander.tree, &external, at);
    let procedure = expander.tree.lambda(vec![get, set, add_syntax], root, at);
    *record_types = expander.record_types;
    Ok((expander.tree, procedure))
}

/// Turns each use of an external variable, or of a name that a later `eval` may define, into a call of one of two variables.
fn reach_out(tree: &mut Tree, external: &FxHashMap<Var, Symbol>, at: Origin) -> [Var; 2] {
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
    [get, set]
}

impl Expander<'_> {
    /// The latest comes first.
    fn syntax_as_data(&mut self, at: Origin) -> Parsed<Exp> {
        let entries = self.reflection.syntax.drain(..).rev().collect();
        self.quotation(&Datum::list(entries, None, at), at.implied())
    }

    /// Gives a variable to each other name of the top level that has a value, and drops what was defined anew.
    fn complete_reflection(&mut self, at: Origin) {
        let mut imports: Vec<_> = self.scopes[UnitId::PROGRAM].imports.clone().into_iter().collect();
        imports.sort_unstable_by(|(a, _), (b, _)| a.name().cmp(b.name()));
        let records = self.reflection.records.drain(..).map(|(name, procedure)| (name, Meaning::Record(procedure)));
        for (name, meaning) in records.chain(imports).collect::<Vec<_>>() {
            let x = match &meaning {
                _ if self.scopes.resolve(&Identifier { symbol: name.clone(), alias: 0 }) != meaning => continue,
                Meaning::Variable(x) => *x,
                Meaning::Record(procedure) => {
                    let procedure = self.record_procedure(&name, procedure, at.implied());
                    self.hoist(procedure, at)
                }
                _ => continue,
            };
            self.reflection.variables.push((name, x));
        }
        let mut assigned: Vec<_> = self.overwritten.iter().map(|(name, x)| (name.clone(), *x)).collect();
        assigned.sort_unstable_by_key(|(_, x)| x.0);
        self.reflection.variables.extend(assigned);
        let is_syntax =
            |name: &Identifier| matches!(self.scopes.resolve(name), Meaning::Macro(_) | Meaning::Keyword(_));
        self.reflection.syntax.retain(|entry| entry.formals().0[0].identifier().is_none_or(is_syntax));
    }

    /// The steps that tell `eval` of the program, if it is used. `declared` are the variables of the top level.
    pub(super) fn reflect(&mut self, declared: &[Var], at: Origin) -> Parsed<Vec<Exp>> {
        if self.is_evaluating {
            self.complete_reflection(at);
        }
        if self.is_evaluating || !self.mentions([]) {
            return Ok(Vec::new());
        }
        let shared =
            LIBRARY_VARIABLES.map(Symbol::new).into_iter().map(|name| Ok((name.clone(), self.shared(&name, at)?)));
        let shared: Vec<_> = shared.collect::<Parsed<_>>()?;
        let mut values = vec![("%library-variables", self.accessors(shared, at))];
        self.reflection.is_exposed = self.mentioned.contains(&Symbol::new("interaction-environment"));
        if self.reflection.is_exposed {
            values.push(("%interaction", self.own_environment(declared, at)?));
        }
        let set = |(name, value)| self.shared(&Symbol::new(name), at).map(|x| self.tree.set(x, value, at));
        values.into_iter().map(set).collect()
    }

    fn own_environment(&mut self, declared: &[Var], at: Origin) -> Parsed<Exp> {
        // Evaluated code may define any built-in name anew.
        let mut used: Vec<Symbol> = self.mentioned.iter().filter(|name| self.is_builtin(name)).cloned().collect();
        used.sort_unstable_by(|a, b| a.name().cmp(b.name()));
        for name in used {
            if matches!(self.scopes.resolve(&Identifier { symbol: name.clone(), alias: 0 }), Meaning::Free { .. }) {
                self.stand_in(name, at);
            }
        }
        for e in std::mem::take(&mut self.reflection.stray_assignments) {
            let parts: Vec<Exp> = self.tree.children(e).collect();
            let (Core::Unbound(name), at) = (&self.tree[parts[1]], self.tree.origin(parts[1])) else { continue };
            let name = self.tree.constant(Atom::Symbol(name.clone()), at);
            self.tree[e] = Core::Sequence(vec![self.tree.builtin("%late-set!", &[name, parts[0]], at)]);
        }
        self.complete_reflection(at);
        // It may run before any definition has.
        self.definitions.pending.extend(declared);
        let variables = std::mem::take(&mut self.reflection.variables);
        let parts =
            [self.accessors(variables, at), self.syntax_as_data(at)?, self.tree.constant(Atom::Boolean(false), at)];
        Ok(self.tree.builtin("%environment", &parts, at))
    }

    /// What stands for a name that the program does not define.
    pub(super) fn unless_defined_later(&mut self, name: Symbol, at: Origin) -> Core {
        if !self.reflection.is_exposed {
            return Core::Unbound(name);
        }
        let name = self.tree.constant(Atom::Symbol(name), at);
        Core::Sequence(vec![self.tree.builtin("%late", &[name], at)])
    }

    /// A procedure that reads a variable or, given a value, assigns it. An error in it lies at the `eval`.
    fn accessor(&mut self, name: &Symbol, x: Var, at: Origin) -> Exp {
        self.tree[x].assigned = true;
        let new = self.tree.temporary("value", at);
        let (get, value) = (self.tree.read(x, at), self.tree.read(new, at));
        self.guard_use(x, get);
        let set = self.tree.set(x, value, at);
        let set = self.defining(x, set);
        let clauses = vec![self.tree.lambda(Vec::new(), get, at), self.tree.lambda(vec![new], set, at)];
        let procedure = self.tree.implied(Core::CaseLambda(clauses), at);
        self.tree.implied(Core::Titled(name.clone(), procedure), at)
    }

    /// An association list.
    fn accessors(&mut self, variables: Vec<(Symbol, Var)>, at: Origin) -> Exp {
        let end = self.tree.constant(Atom::Null, at);
        variables.into_iter().fold(end, |rest, (name, x)| {
            let entry = [self.accessor(&name, x, at), self.tree.constant(Atom::Symbol(name), at)];
            let entry = self.tree.builtin("cons", &[entry[1], entry[0]], at);
            self.tree.builtin("cons", &[entry, rest], at)
        })
    }
}
