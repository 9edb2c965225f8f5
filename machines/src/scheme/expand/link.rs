//! Linking: gives each free name a primitive, or the variable that holds a procedure of the library.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Expander;
use super::library::Entry;
use super::open::UNKNOWN;
use super::scope::UnitId;
use crate::scheme::datum::{Atom, Datum, Origin, Parsed, refuse};
use crate::scheme::text::{Symbol, string_to_symbol};
use crate::scheme::tree::{Core, Exp, Var};

/// In the library, the name of the definition around it, as a symbol.
const WHO: &str = "%who";

/// If none of these is used, a string literal never changes, and an analysis may rely on it.
const STRING_MUTATORS: [&str; 4] = ["string-set!", "string-fill!", "string-copy!", "sort!"];

/// Standard procedures, and the `amb` of `#lang sicp`, that are left out. Calling one is an error that says so.
const UNSUPPORTED: [&str; 3] = ["transcript-on", "transcript-off", "amb"];

/// What of the library one variable holds.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Procedure {
    name: Symbol,
    is_extern: bool,
    /// A call whose operands can be counted needs only one clause of a `case-lambda`.
    clause: Option<Clause>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Clause {
    index: usize,
    has_rest: bool,
}

fn is_unsupported(name: &Symbol) -> bool {
    UNSUPPORTED.contains(&name.name())
}

fn accepts(parameters: &Datum, count: usize) -> bool {
    let (names, rest) = parameters.formals();
    count == names.len() || count > names.len() && rest.is_some()
}

impl Expander<'_> {
    /// Whether the program can refer to a built-in by this name.
    pub(super) fn is_builtin(&self, name: &Symbol) -> bool {
        let library = &self.scopes.library;
        library.gives(name.name(), self.scopes[UnitId::PROGRAM].given) && library.has_value(name.name())
    }

    /// Whether the name has a value before the program defines or assigns it.
    pub(super) fn is_provided(&self, name: &Symbol) -> bool {
        self.is_builtin(name) || self.is_extern(name) || is_unsupported(name)
    }

    /// Links `body`, and puts the hoisted definitions before it.
    pub(super) fn link(&mut self, body: Exp, at: Origin) -> Parsed<Exp> {
        self.link_within(body)?;
        let (mut constants, mut procedures) = (0, 0);
        loop {
            let (count, (_, value)) = match (self.hoisted.get(constants), self.procedures.get(procedures)) {
                (Some(&constant), _) => (&mut constants, constant),
                (None, Some(&procedure)) => (&mut procedures, procedure),
                (None, None) => break,
            };
            *count += 1;
            self.link_within(value)?;
        }
        self.drop_repeated_clauses();
        // The library's variables refer to nothing, and a program's constants may refer to them.
        self.hoisted.sort_by_key(|(x, _)| self.shared.values().all(|shared| shared != x));
        self.unshare_strings();
        let hoisted = [std::mem::take(&mut self.procedures), std::mem::take(&mut self.hoisted)].concat();
        let variables = hoisted.iter().map(|(x, _)| *x).collect();
        let steps = hoisted.into_iter().map(|(x, value)| self.tree.set(x, value, at)).chain([body]).collect();
        Ok(self.tree.declare(variables, steps, at))
    }

    /// A whole procedure has the clause with a rest parameter in it, and so serves in place of that.
    fn drop_repeated_clauses(&mut self) {
        let whole = |clause: &Procedure| self.linked.get(&Procedure { clause: None, ..clause.clone() });
        let clauses =
            self.linked.iter().filter(|(procedure, _)| procedure.clause.is_some_and(|clause| clause.has_rest));
        let wholes: FxHashMap<Var, Var> = clauses.filter_map(|(clause, x)| Some((*x, *whole(clause)?))).collect();
        self.procedures.retain(|(x, _)| !wholes.contains_key(x));
        for e in self.tree.expressions().take_while(|_| !wholes.is_empty()) {
            if let Core::Variable(x) = &mut self.tree[e] {
                *x = wholes.get(x).copied().unwrap_or(*x);
            }
        }
    }

    /// The table takes equal literals for one object, so each but the first is copied when the program starts.
    /// If strings may change, all are made then. The table then has none, so an analysis takes no string as exact.
    fn unshare_strings(&mut self) {
        let (may_change, mut seen) = (self.mentions(STRING_MUTATORS), FxHashSet::default());
        let quotations = std::mem::take(&mut self.hoisted);
        for (e, is_written) in std::mem::take(&mut self.strings) {
            let (Core::Constant(Atom::Text(text)), at) = (&self.tree[e], self.tree.origin(e)) else { continue };
            let (maker, model) = match may_change {
                true => ("symbol->string", Atom::Symbol(string_to_symbol(text))),
                false if is_written && !seen.insert(text.contents()) => ("string-copy", Atom::Text(text.clone())),
                false => continue,
            };
            let (operator, model) =
                (self.tree.implied(Core::Primitive(Symbol::new(maker)), at), self.tree.constant(model, at));
            let copy = self.tree.call(operator, &[model], at);
            self.tree[e] = Core::Variable(self.hoist(copy, at));
        }
        self.hoisted.extend(quotations);
    }

    fn link_within(&mut self, root: Exp) -> Parsed<()> {
        // Each expression, and the call of which it is the operator.
        let mut pending = vec![(root, None)];
        while let Some((e, call)) = pending.pop() {
            self.spend(0, self.tree.origin(e))?;
            match &self.tree[e] {
                Core::Free { name, by_library: true }
                    if name.name() == WHO
                        && let Core::Library(who, _) | Core::Titled(who, _) = &self.tree[root] =>
                {
                    self.tree[e] = Core::Constant(Atom::Symbol(Symbol::new(who.name().trim_start_matches('%'))));
                }
                Core::Free { name, by_library: false }
                    if let Some(&x) = self.overwritten.get(name)
                        && !self.originals.contains(&e) =>
                {
                    self.tree[e] = Core::Variable(x);
                }
                Core::Free { name, by_library } => {
                    let (name, by_library, at) = (name.clone(), *by_library, self.tree.origin(call.unwrap_or(e)));
                    let operands = call.map(|call| self.tree.children(call).count() - 1);
                    self.tree[e] = match by_library {
                        false if self.is_extern(&name) => self.listed(name, UNKNOWN, operands, at)?,
                        false if !self.is_builtin(&name) => self.undefined(name, self.tree.origin(e)),
                        _ => self.listed(name.clone(), name.name(), operands, at)?,
                    };
                    pending.push((e, call));
                }
                Core::Unknown(name) => {
                    let (name, at) = (name.clone(), self.tree.origin(e));
                    self.tree[e] = match call {
                        Some(_) => self.listed(name, UNKNOWN, None, at)?,
                        None => Core::Sequence(vec![self.tree.builtin("%unknown-value", &[], at)]),
                    };
                    pending.push((e, call));
                }
                core => {
                    let call = matches!(core, Core::Call(_)).then_some(e);
                    let children = self.tree.children(e).enumerate();
                    pending.extend(children.map(|(index, child)| (child, call.filter(|_| index == 0))));
                }
            }
        }
        Ok(())
    }

    /// What stands for `name`, which means the built-in `listed`.
    fn listed(&mut self, name: Symbol, listed: &str, operands: Option<usize>, at: Origin) -> Parsed<Core> {
        // Where both exist, the library's procedure takes more operands than the primitive does.
        if operands.is_some() && self.host.has_primitive(listed, operands) {
            return Ok(Core::Primitive(name));
        }
        match self.scopes.library.entry(listed).as_deref() {
            None if self.host.has_primitive(listed, None) => Ok(Core::Primitive(name)),
            None => Ok(Core::Unbound(name)),
            Some(Entry::Shared(_)) => Ok(Core::Variable(self.shared(&name, at)?)),
            Some(Entry::Expression(form)) => {
                let e = self.on_behalf_of(at, |this| this.expression(form))?;
                Ok(self.tree[e].clone())
            }
            Some(Entry::Procedure(clauses)) => {
                let accepting = |count| clauses.iter().position(|(parameters, _)| accepts(parameters, count));
                let clause = operands.filter(|_| clauses.len() > 1).and_then(accepting);
                let clause = clause.map(|index| Clause { index, has_rest: clauses[index].0.formals().1.is_some() });
                let procedure = Procedure { is_extern: listed != name.name(), name, clause };
                let x = match self.linked.get(&procedure) {
                    Some(&x) => x,
                    None => self.read_procedure(procedure, clauses)?,
                };
                Ok(Core::Variable(x))
            }
        }
    }

    fn read_procedure(&mut self, procedure: Procedure, clauses: &[(Datum, Vec<Datum>)]) -> Parsed<Var> {
        let (name, at) = (procedure.name.clone(), Origin::NOWHERE);
        let clauses = procedure.clause.map_or(clauses, |Clause { index, .. }| &clauses[index..=index]);
        let lambdas: Vec<_> = self.on_behalf_of(at, |this| {
            // A whole procedure hands each fixed number of operands on to the clause that has the code.
            let lambda = |(parameters, body): &(Datum, Vec<Datum>)| match parameters.formals() {
                (names, None) if clauses.len() > 1 => Ok(this.tree.forwarding(name.name(), names.len(), at)),
                _ => this.lambda(parameters, body, at),
            };
            clauses.iter().map(lambda).collect()
        })?;
        let code = if let [only] = lambdas[..] { only } else { self.tree.implied(Core::CaseLambda(lambdas), at) };
        let x = self.library_procedure(match procedure {
            Procedure { is_extern: true, .. } | Procedure { clause: Some(_), .. } => Core::Titled(name, code),
            _ if name.name().starts_with(UNKNOWN) => Core::Titled(Symbol::new("unknown"), code),
            _ => Core::Library(name, code),
        });
        self.linked.insert(procedure, x);
        Ok(x)
    }

    fn undefined(&mut self, name: Symbol, at: Origin) -> Core {
        if !is_unsupported(&name) {
            return self.unless_defined_later(name, at);
        }
        let procedure = Procedure { name: name.clone(), is_extern: false, clause: None };
        if let Some(&x) = self.linked.get(&procedure) {
            return Core::Variable(x);
        }
        let (message, at) = (Atom::Text(format!("`{name}` is not supported").as_str().into()), Origin::NOWHERE);
        let (message, ignored) = (self.literal(message, at), self.tree.temporary("operands", at));
        let body = self.tree.builtin("error", &[message], at);
        let code = self.tree.implied(Core::Lambda { parameters: Vec::new(), rest: Some(ignored), body }, at);
        let x = self.library_procedure(Core::Titled(name, code));
        self.linked.insert(procedure, x);
        Core::Variable(x)
    }

    fn on_behalf_of<T>(&mut self, site: Origin, expand: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = self.site.replace(site);
        let result = expand(self);
        self.site = outer;
        result
    }

    /// The variable for a `define-shared`, which is hoisted when it is first needed.
    pub(super) fn shared(&mut self, name: &Symbol, at: Origin) -> Parsed<Var> {
        if let Some(&x) = self.shared.get(name) {
            return Ok(x);
        }
        let entry = self.scopes.library.entry(name.name());
        let Some(Entry::Shared(value)) = entry.as_deref() else {
            return refuse(at, format!("`{name}` cannot be assigned"));
        };
        let value = self.on_behalf_of(at, |this| this.expression(value))?;
        let x = self.hoist(value, at);
        self.shared.insert(name.clone(), x);
        Ok(x)
    }
}
