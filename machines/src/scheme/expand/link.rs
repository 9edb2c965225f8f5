//! Linking: gives each free name a primitive, or a copy of a procedure of the library.

use rustc_hash::FxHashMap;

use super::Expander;
use super::forms::formals;
use super::scope::LIBRARY;
use crate::scheme::datum::{Atom, Datum, Origin, Parsed, refuse};
use crate::scheme::reader::Reader;
use crate::scheme::text::{Symbol, string_to_symbol};
use crate::scheme::tree::{Core, Exp, Var};

pub const STANDARD: [&str; 7] = [
    include_str!("../library/syntax.scm"),
    include_str!("../library/lists.scm"),
    include_str!("../library/numbers.scm"),
    include_str!("../library/sequences.scm"),
    include_str!("../library/control.scm"),
    include_str!("../library/ports.scm"),
    include_str!("../library/eval.scm"),
];
pub const SICP: &str = include_str!("../library/sicp.scm");

/// If none of these is used, a string literal never changes, and an analysis may rely on it.
const STRING_MUTATORS: [&str; 3] = ["string-set!", "string-fill!", "string-copy!"];

/// Standard procedures that are left out. Calling one is an error that says so.
const UNSUPPORTED: &[&str] = &[
    "bytevector",
    "make-bytevector",
    "bytevector?",
    "bytevector-length",
    "bytevector-u8-ref",
    "bytevector-u8-set!",
    "bytevector-copy",
    "bytevector-append",
    "utf8->string",
    "string->utf8",
    "open-input-
bytevector",
    "open-output-bytevector",
    "open-binary-input-file",
    "open-binary-output-file",
    "read-u8",
    "peek-u8",
    "write-u8",
    "transcript-on",
    "transcript-off",
    "write-shared",
    "read-error?",
    "file-error?",
    "delete-file",
    "exit",
    "command-line",
    "current-second",
    "current-jiffy",
    "get-environment-variable",
];

/// The forms of the library:
/// - `(define (name parameter ...) body ...)` and `(define name (case-lambda ...))` are procedures;
/// - `(define name expression)` stands for the expression;
/// - `(define-shared name value)` is a variable of which the program has one.
#[derive(Clone)]
enum Entry {
    /// Each clause's parameters and body.
    Procedure(Vec<(Datum, Vec<Datum>)>),
    Expression(Datum),
    Shared(Datum),
}

#[derive(Default)]
pub struct Library {
    entries: FxHashMap<Symbol, Entry>,
    pub shared: FxHashMap<Symbol, Var>,
}

fn accepts(parameters: &Datum, count: usize) -> bool {
    let (names, rest) = formals(parameters);
    count == names.len() || count > names.len() && rest.is_some()
}

impl Expander<'_> {
    pub(super) fn install(&mut self, source: &str) -> Parsed<()> {
        for form in Reader::new(source, None).read_all()? {
            let Some([keyword, target, body @ ..]) = form.items().filter(|items| items.len() > 2) else {
                return refuse(form.origin(), "expected a definition in the library");
            };
            let clause = |clause: &Datum| {
                clause.items()?.split_first().map(|(parameters, body)| (parameters.clone(), body.to_vec()))
            };
            let (name, entry) = match (formals(target), body[0].items()) {
                (([name, parameters @ ..], rest), _) => {
                    let parameters = Datum::list(parameters.to_vec(), rest.cloned(), Origin::LIBRARY);
                    (name, Entry::Procedure(vec![(parameters, body.to_vec())]))
                }
                _ if keyword.is_named("define-syntax") => {
                    let meaning = self.transformer(&body[0], LIBRARY)?;
                    self.scopes.bind(self.name(target)?, meaning);
                    continue;
                }
                _ if keyword.is_named("define-shared") => (target, Entry::Shared(body[0].clone())),
                (_, Some([head, clauses @ ..])) if head.is_named("case-lambda") => {
                    (target, Entry::Procedure(clauses.iter().filter_map(clause).collect()))
                }
                _ => (target, Entry::Expression(body[0].clone())),
            };
            self.library.entries.insert(self.name(name)?.symbol.clone(), entry);
        }
        Ok(())
    }

    /// Whether the program can refer to a built-in by this name.
    pub(super) fn is_builtin(&self, name: &Symbol) -> bool {
        !name.name().starts_with('%')
            && (self.library.entries.contains_key(name) || self.host.has_primitive(name.name(), None))
    }

    /// Links `body`, and puts the hoisted definitions before it.
    pub(super) fn link(&mut self, body: Exp, at: Origin) -> Parsed<Exp> {
        self.link_within(body)?;
        let mut linked = 0;
        while let Some(&(_, value)) = self.hoisted.get(linked) {
            self.link_within(value)?;
            linked += 1;
        }
        // The library's variables refer to nothing, and a program's constants may refer to them.
        self.hoisted.sort_by_key(|(x, _)| self.library.shared.values().all(|shared| shared != x));
        self.unshare_strings();
        let hoisted = std::mem::take(&mut self.hoisted);
        let variables = hoisted.iter().map(|(x, _)| *x).collect();
        let steps = hoisted.into_iter().map(|(x, value)| self.tree.set(x, value, at)).chain([body]).collect();
        Ok(self.tree.declare(variables, steps, at))
    }

    /// If strings may change, makes each literal when the program starts. The table then has no
    /// string literal, so an analysis takes no string as exact.
    fn unshare_strings(&mut self) {
        if self.mentions(STRING_MUTATORS) {
            let quotations = std::mem::take(&mut self.hoisted);
            for e in std::mem::take(&mut self.strings) {
                let (Core::Constant(Atom::Text(text)), at) = (&self.tree[e], self.tree.origin(e)) else { continue };
                let spelling = self.tree.constant(Atom::Symbol(string_to_symbol(text)), at);
                let operator = self.tree.implied(Core::Primitive(Symbol::new("symbol->string")), at);
                let copy = self.tree.call(operator, &[spelling], at);
                self.tree[e] = Core::Variable(self.hoist(copy, at));
            }
            self.hoisted.extend(quotations);
        }
    }

    fn link_within(&mut self, root: Exp) -> Parsed<()> {
        // Each expression, and the call of which it is the operator.
        let mut pending = vec![(root, None)];
        while let Some((e, call)) = pending.pop() {
            if let Core::Free { name, by_library } = self.tree[e].clone() {
                let operands = call.map(|call| self.tree.children(call).len() - 1);
                self.tree[e] = self.resolve(name, by_library, operands, self.tree.origin(call.unwrap_or(e)))?;
                pending.push((e, call));
                continue;
            }
            let call = matches!(self.tree[e], Core::Call(_)).then_some(e);
            let children = self.tree.children(e).into_iter().enumerate();
            pending.extend(children.map(|(index, child)| (child, call.filter(|_| index == 0))));
        }
        Ok(())
    }

    fn resolve(&mut self, name: Symbol, by_library: bool, operands: Option<usize>, at: Origin) -> Parsed<Core> {
        let is_extern = !by_library && self.is_extern(&name);
        if !by_library {
            if let Some(&x) = self.overwritten.get(&name) {
                return Ok(Core::Variable(x));
            } else if !is_extern && UNSUPPORTED.contains(&name.name()) && !self.is_builtin(&name) {
                let message = Atom::Text(format!("`{name}` is not supported").as_str().into());
                let (message, ignored) = (self.literal(message, at.implied()), self.tree.temporary("operands", at));
                let body = self.tree.builtin("error", &[message], at);
                let procedure = Core::Lambda { parameters: Vec::new(), rest: Some(ignored), body };
                return Ok(Core::Library(name, self.tree.implied(procedure, at)));
            } else if !is_extern && !self.is_builtin(&name) {
                return Ok(Core::Unbound(name));
            }
        }
        // Where both exist, the library's procedure takes more operands than the primitive does.
        if !is_extern && operands.is_some() && self.host.has_primitive(name.name(), operands) {
            return Ok(Core::Primitive(name));
        }
        let entry = if is_extern { Symbol::new(super::open::UNKNOWN) } else { name.clone() };
        match self.library.entries.get(&entry).cloned() {
            None if self.host.has_primitive(name.name(), None) => Ok(Core::Primitive(name)),
            None => Ok(Core::Unbound(name)),
            Some(Entry::Shared(_)) => Ok(Core::Variable(self.shared(&name, at)?)),
            Some(Entry::Expression(form)) => {
                let e = self.on_behalf_of(at, |this| this.expression(&form))?;
                Ok(self.tree[e].clone())
            }
            Some(Entry::Procedure(clauses)) => {
                let chosen =
                    operands.and_then(|count| clauses.iter().find(|(parameters, _)| accepts(parameters, count)));
                let clauses = chosen.map_or(&clauses[..], std::slice::from_ref);
                let lambdas: Vec<_> = self.on_behalf_of(at, |this| {
                    clauses.iter().map(|(parameters, body)| this.lambda(parameters, body, at.implied())).collect()
                })?;
                let procedure =
                    if let [only] = lambdas[..] { only } else { self.tree.implied(Core::CaseLambda(lambdas), at) };
                Ok(Core::Library(name, procedure))
            }
        }
    }

    fn on_behalf_of<T>(&mut self, site: Origin, expand: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = self.site.replace(site);
        let result = expand(self);
        self.site = outer;
        result
    }

    /// The variable for a `define-shared`, which is hoisted when it is first needed.
    pub(super) fn shared(&mut self, name: &Symbol, at: Origin) -> Parsed<Var> {
        if let Some(&x) = self.library.shared.get(name) {
            return Ok(x);
        }
        let Some(Entry::Shared(value)) = self.library.entries.get(name).cloned() else {
            return refuse(at, format!("`{name}` cannot be assigned"));
        };
        let value = self.on_behalf_of(at, |this| this.expression(&value))?;
        let x = self.hoist(value, at);
        self.library.shared.insert(name.clone(), x);
        Ok(x)
    }
}
