//! Writes the expander's tree in the table's grammar, where every operand is an atom.

use aam_runtime::syntax::{self, Data, Datum, Span};
use rustc_hash::FxHashMap;

use super::datum::{Atom, Origin, Parsed};
use super::expand::{CONTINUATION, Host};
use super::limits::Pace;
use super::number::is_real;
use super::sorts::{Complex, Real, Title};
use super::tree::{Core, Exp, Tree, Var};
use crate::deep;

struct Emitter<'a> {
    tree: &'a Tree,
    host: &'a dyn Host,
    data: Data,
    names: FxHashMap<Var, syntax::Symbol>,
    /// Room for the form that is being written.
    items: Vec<Datum>,
    pace: Pace,
}

/// Bindings to wrap around a form, outermost first.
type Bindings = Vec<(Datum, Datum)>;

pub fn emit(tree: &Tree, root: Exp, host: &dyn Host) -> Parsed<(Data, Datum)> {
    let (data, names, items, pace) = Default::default();
    let mut emitter = Emitter { tree, host, data, names, items, pace };
    let root = emitter.expression(root);
    emitter.pace.turn_at(Origin::NOWHERE, || 0)?;
    Ok((emitter.data, root))
}

fn span(at: Origin) -> Span {
    Span::new(at.start, at.end)
}

impl Emitter<'_> {
    fn mark(&mut self, datum: Datum, at: Origin) -> Datum {
        if at.synthetic { self.data.imply(datum) } else { datum }
    }

    fn form(&mut self, keyword: &str, parts: &[Datum], at: Origin) -> Datum {
        self.items.clear();
        self.items.push(self.data.token(keyword, span(at)));
        self.items.extend_from_slice(parts);
        let form = self.data.list(&self.items, span(at));
        self.mark(form, at)
    }

    fn keyword(&mut self, keyword: &str, at: Origin) -> Datum {
        let token = self.data.token(keyword, span(at));
        self.mark(token, at)
    }

    fn occurrence(&mut self, name: syntax::Symbol, at: Origin) -> Datum {
        let datum = self.data.symbol(name, span(at));
        self.mark(datum, at)
    }

    fn variable(&mut self, x: Var, at: Origin) -> Datum {
        let name = *self.names.entry(x).or_insert_with(|| self.data.unique(self.tree[x].name.name()));
        self.occurrence(name, at)
    }

    fn binder(&mut self, x: Var) -> Datum {
        self.variable(x, self.tree[x].origin)
    }

    fn binders<'v>(&mut self, variables: impl IntoIterator<Item = &'v Var>, at: Origin) -> Datum {
        let binders: Vec<_> = variables.into_iter().map(|&x| self.binder(x)).collect();
        self.data.list(&binders, span(at))
    }

    fn constant(&mut self, atom: &Atom, at: Origin) -> Datum {
        let (data, span) = (&mut self.data, span(at));
        let datum = match atom.clone() {
            Atom::Boolean(b) => data.value(b, span),
            Atom::Number(n) if is_real(&n) => data.value(Real(n), span),
            Atom::Number(n) => data.value(Complex(n), span),
            Atom::Char(c) => data.value(c, span),
            Atom::Text(s) => data.value(s, span),
            Atom::Symbol(y) => data.value(y, span),
            Atom::Tag(tag) => data.value(tag, span),
            Atom::Null => data.token("()", span),
            Atom::Unspecified => data.token("#!unspecified", span),
            Atom::Eof => data.token("#!eof", span),
        };
        self.mark(datum, at)
    }

    fn procedure(&mut self, e: Exp, title: &Title) -> Datum {
        let at = self.tree.origin(e);
        match &self.tree[e] {
            Core::Lambda { parameters, rest, body } => {
                let title = self.data.value(title.clone(), span(at));
                let parts = [title, self.binders(parameters.iter().chain(rest), at), self.expression(*body)];
                self.form(if rest.is_some() { "variadic" } else { "lambda" }, &parts, at)
            }
            Core::CaseLambda(clauses) if let Some((last, others)) = clauses.split_last() => {
                let last = self.procedure(*last, title);
                others.iter().rfold(last, |rest, clause| {
                    let parts = [self.data.value(title.clone(), span(at)), self.procedure(*clause, title), rest];
                    self.form("cases", &parts, at)
                })
            }
            _ => self.expression(e),
        }
    }

    fn is_atom(&self, e: Exp) -> bool {
        let is_procedure =
            matches!(self.tree[e], Core::Lambda { .. } | Core::CaseLambda(_) | Core::Library(..) | Core::Titled(..));
        is_procedure || matches!(self.tree[e], Core::Constant(_) | Core::Variable(_) | Core::Primitive(_))
    }

    /// Whether `e` is an atom whose value is the same whenever it is evaluated.
    fn is_stable(&self, e: Exp) -> bool {
        match self.tree[e] {
            Core::Variable(x) => !self.tree[x].assigned,
            _ => self.is_atom(e),
        }
    }

    /// Atoms for the operands, with the bindings that compute them from left to right.
    fn operands(&mut self, operands: &[Exp]) -> (Vec<Datum>, Bindings) {
        let computed = operands.iter().rposition(|&e| !self.is_atom(e)).map_or(0, |last| last + 1);
        let mut bindings = Bindings::new();
        let atoms = operands.iter().enumerate().map(|(index, &e)| {
            let value = self.expression(e);
            if index >= computed || self.is_stable(e) {
                return value;
            }
            let (name, at) = (self.data.unique("operand"), self.tree.origin(e).implied());
            bindings.push((self.occurrence(name, at), value));
            self.occurrence(name, at)
        });
        (atoms.collect(), bindings)
    }

    fn within(&mut self, bindings: Bindings, body: Datum, at: Origin) -> Datum {
        bindings.into_iter().rfold(body, |body, (x, value)| self.form("let", &[x, value, body], at.implied()))
    }

    fn bind(&mut self, variables: &[Var], values: &[Exp]) -> Bindings {
        // A continuation that comes back into a later value must find the earlier variables new.
        if variables.iter().rev().skip(1).any(|&x| self.tree[x].assigned) {
            let (atoms, mut bindings) = self.operands(values);
            bindings.extend(variables.iter().map(|&x| self.binder(x)).zip(atoms));
            return bindings;
        }
        variables.iter().zip(values).map(|(&x, &value)| (self.binder(x), self.expression(value))).collect()
    }

    fn call(&mut self, items: &[Exp], at: Origin) -> Datum {
        let (tree, operands) = (self.tree, &items[1..]);
        let keyword = match &tree[items[0]] {
            Core::Primitive(name) if self.host.has_primitive(name.name(), Some(operands.len())) => "primitive",
            _ => "call",
        };
        let (atoms, bindings) = self.operands(items);
        let call = self.form(keyword, &atoms, at);
        self.within(bindings, call, at)
    }

    fn compound(&mut self, keyword: &str, parts: &[Exp], at: Origin) -> Datum {
        let parts: Vec<_> = parts.iter().map(|&e| self.expression(e)).collect();
        self.form(keyword, &parts, at)
    }

    fn expression(&mut self, e: Exp) -> Datum {
        let (tree, at) = (self.tree, self.tree.origin(e));
        // A variable has a name of its own, and an entry in a table.
        const NAME_BYTES: usize = 64;
        deep(|| match &tree[e] {
            _ if self.pace.turn(|| tree.bytes() + self.data.bytes() + self.names.len() * NAME_BYTES).is_err() => {
                self.constant(&Atom::Unspecified, at)
            }
            Core::Constant(atom) => self.constant(atom, at),
            Core::Variable(x) => self.variable(*x, at),
            Core::Primitive(name) => self.keyword(name.name(), at),
            Core::Free { name, .. } | Core::Unknown(name) | Core::Unbound(name) => {
                let name = self.data.value(name.clone(), span(at));
                self.form("unbound", &[name], at)
            }
            Core::Library(name, procedure) if name.name() == CONTINUATION => {
                self.procedure(*procedure, &Title::Continuation)
            }
            Core::Library(name, procedure) if self.host.has_primitive(name.name(), None) => {
                let title = Title::Builtin(name.clone());
                let parts = [
                    self.data.value(title.clone(), span(at)),
                    self.keyword(name.name(), at),
                    self.procedure(*procedure, &title),
                ];
                let procedure = self.form("extends", &parts, at);
                self.data.library(procedure, name.name())
            }
            Core::Library(name, procedure) | Core::Titled(name, procedure) => {
                let procedure = self.procedure(*procedure, &Title::Builtin(name.clone()));
                self.data.library(procedure, name.name().trim_start_matches('%'))
            }
            Core::Lambda { .. } | Core::CaseLambda(_) => self.procedure(e, &Title::Anonymous),
            Core::Call(items) => self.call(items, at),
            Core::If(parts) => self.compound("if", parts, at),
            Core::Or(parts) => self.compound("or", parts, at),
            Core::Extension(keyword, parts) => self.compound(keyword.name(), parts, at),
            Core::Set(x, value) => {
                let (value, bindings) = self.operands(&[*value]);
                let parts = [self.variable(*x, at.implied()), value[0]];
                let set = self.form("set!", &parts, at);
                self.within(bindings, set, at)
            }
            Core::Sequence(steps) => {
                let steps: Vec<_> = steps.iter().map(|&step| self.expression(step)).collect();
                let joined =
                    steps.into_iter().rev().reduce(|rest, step| self.form("begin", &[step, rest], at.implied()));
                joined.unwrap_or_else(|| self.constant(&Atom::Unspecified, at))
            }
            Core::Let(variables, values, body) => {
                let (bindings, body) = (self.bind(variables, values), self.expression(*body));
                self.within(bindings, body, at)
            }
            Core::Declare(variables, body) => {
                let parts = [self.binders(variables, at), self.expression(*body)];
                self.form("declare", &parts, at.implied())
            }
        })
    }
}
