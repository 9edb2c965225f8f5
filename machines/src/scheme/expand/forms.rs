//! Special forms, and those of them that bind or assign variables.

use super::files::LOAD;
use super::keyword::Keyword as K;
use super::scope::Meaning;
use super::{CONTINUATION, Expander};
use crate::scheme::datum::{Atom, Datum, Identifier, Origin, Parsed, Tag, refuse};
use crate::scheme::text::Symbol;
use crate::scheme::tree::{Core, Exp, Var};

impl Expander<'_> {
    pub(super) fn special(&mut self, keyword: K, operands: &[Datum], at: Origin) -> Parsed<Exp> {
        match (keyword, operands) {
            (K::Quote, [datum]) => self.quotation(datum, at),
            (K::Quasiquote, [template]) => self.quasiquotation(template, at),
            (K::Lambda, [parameters, body @ ..]) => self.lambda(parameters, body, at),
            (K::CaseLambda, []) => {
                let (ignored, message) = (self.tree.temporary("operands", at), "this `case-lambda` has no clause");
                let message = self.literal(Atom::Text(message.into()), at.implied());
                let body = self.tree.builtin("error", &[message], at);
                Ok(self.tree.add(Core::Lambda { parameters: Vec::new(), rest: Some(ignored), body }, at))
            }
            (K::CaseLambda, _) => self.case_lambda(operands, at),
            (K::If, [_, _] | [_, _, _]) => self.branch(operands, at),
            (K::Set, [name, value]) => self.assignment(name, value, at),
            (K::Begin, _) => self.sequence(operands, at),
            (K::Let, [name, bindings, body @ ..]) if name.identifier().is_some() => {
                self.named_let(name, bindings, body, at)
            }
            (K::Let, [bindings, body @ ..]) => self.parallel_let(bindings, body, at),
            (K::LetStar, [bindings, body @ ..]) => self.sequential_let(bindings, body, at),
            (K::Letrec, [bindings, body @ ..]) => self.letrec(bindings, body, at),
            (K::Do, [variables, exit, commands @ ..]) => self.iteration(variables, exit, commands, at),
            (K::Cond, _) => self.cond(operands, at),
            (K::Case, [key, clauses @ ..]) => self.case(key, clauses, at),
            (K::And | K::Or, _) => self.connective(keyword, operands, at),
            (K::LetSyntax | K::LetrecSyntax, [bindings, body @ ..]) => self.let_syntax(keyword, bindings, body, at),
            (K::SyntaxError, [message, ..]) if let Some(Atom::Text(message)) = message.atom() => {
                refuse(at, message.contents())
            }
            (K::Define | K::DefineValues | K::DefineRecordType | K::DefineR6rsRecord | K::DefineSyntax, _) => {
                refuse(at, "a definition belongs in a body or at the top level, not where a value is needed")
            }
            (K::Import, _) => refuse(at, "`import` belongs at the top level"),
            (K::SyntaxRules, _) => refuse(at, "`syntax-rules` belongs in the definition of a macro"),
            (K::OtherMacros, _) => refuse(at, "this kind of macro is not supported; write it with `syntax-rules`"),
            (K::DefineLibrary, _) => refuse(at, "`define-library` belongs at the top level"),
            (K::Features, []) => {
                let features = super::features::all().map(|name| Datum::symbol(&name, at)).collect();
                self.quotation(&Datum::list(features, None, at), at)
            }
            (K::Tag, [name]) if let Some(Atom::Symbol(name)) = name.atom() => {
                Ok(self.tree.constant(Atom::Tag(Tag { name, serial: 0 }), at))
            }
            (K::Continuation, [procedure]) => {
                let procedure = self.expression(procedure)?;
                Ok(self.tree.implied(Core::Library(Symbol::new(CONTINUATION), procedure), at))
            }

            (K::IfMentioned, [names, yes, no]) if let Some(names) = names.items() => {
                let names = names.iter().filter_map(|name| Some(name.identifier()?.symbol.name()));
                self.expression(if self.mentions(names) { yes } else { no })
            }
            _ => keyword.misused(at),
        }
    }

    pub(super) fn name<'d>(&self, datum: &'d Datum) -> Parsed<&'d Identifier> {
        datum.identifier().map_or_else(|| refuse(self.origin(datum), "expected a name"), Ok)
    }

    /// Binds a new variable in the innermost scope.
    fn parameter(&mut self, datum: &Datum) -> Parsed<Var> {
        let (name, at) = (self.name(datum)?, self.origin(datum));
        let x = self.tree.variable(name.symbol.clone(), at);
        match self.scopes.bind(name, Meaning::Variable(x)) {
            Some(_) => refuse(at, format!("`{}` is bound twice here", name.symbol)),
            None => Ok(x),
        }
    }

    /// Expands `inside` in a new scope that binds `names`.
    fn binding<'d>(
        &mut self,
        names: impl IntoIterator<Item = &'d Datum>,
        inside: impl FnOnce(&mut Self) -> Parsed<Exp>,
    ) -> Parsed<(Vec<Var>, Exp)> {
        self.scopes.enter();
        let variables = names.into_iter().map(|name| self.parameter(name)).collect::<Parsed<_>>()?;
        let body = inside(self)?;
        self.scopes.leave();
        Ok((variables, body))
    }

    /// Like [`Self::binding`], for code that runs only when a procedure is called.
    fn delayed<'d>(
        &mut self,
        names: impl IntoIterator<Item = &'d Datum>,
        inside: impl FnOnce(&mut Self) -> Parsed<Exp>,
    ) -> Parsed<(Vec<Var>, Exp)> {
        self.lambdas += 1;
        let result = self.binding(names, inside);
        self.lambdas -= 1;
        result
    }

    pub(super) fn lambda(&mut self, parameters: &Datum, body: &[Datum], at: Origin) -> Parsed<Exp> {
        let (names, rest) = parameters.formals();
        let (mut parameters, body) = self.delayed(names.iter().chain(rest), |this| this.body(body, at))?;
        let rest = rest.and_then(|_| parameters.pop());
        Ok(self.tree.add(Core::Lambda { parameters, rest, body }, at))
    }

    fn case_lambda(&mut self, clauses: &[Datum], at: Origin) -> Parsed<Exp> {
        let clauses = clauses.iter().map(|clause| match clause.items() {
            Some([parameters, body @ ..]) => self.lambda(parameters, body, at),
            _ => K::CaseLambda.misused(self.origin(clause)),
        });
        let clauses = clauses.collect::<Parsed<_>>()?;
        Ok(self.tree.add(Core::CaseLambda(clauses), at))
    }

    fn assignment(&mut self, target: &Datum, value: &Datum, at: Origin) -> Parsed<Exp> {
        let name = self.name(target)?;
        let value = self.expression(value)?;
        let x = match self.scopes.resolve(name) {
            _ if self.scopes.is_imported(name) => {
                return refuse(self.origin(target), format!("`{}` is imported, so it cannot be assigned", name.symbol));
            }
            Meaning::Variable(x) => x,
            Meaning::Free { name, by_library: true } => self.shared(&name, at)?,
            Meaning::Free { name, .. } if self.is_provided(&name) => self.overwrite(name, at)?,
            ref meaning if let Some(name) = meaning.free_name() => {
                let failure = self.tree.add(Core::Unbound(name.clone()), self.origin(target));
                let e = self.tree.sequence(vec![value, failure], at);
                self.reflection.stray_assignments.extend(matches!(meaning, Meaning::Free { .. }).then_some(e));
                return Ok(e);
            }
            _ => {
                return refuse(
                    self.origin(target),
                    format!("`{}` is not a variable, so it cannot be assigned", name.symbol),
                );
            }
        };
        self.tree[x].assigned = true;
        let e = self.tree.add(Core::Set(x, value), at);
        self.guard_use(x, e);
        Ok(e)
    }

    /// The variable that stands for a name which the program assigns and does not define.
    fn overwrite(&mut self, name: Symbol, at: Origin) -> Parsed<Var> {
        if name.name() == LOAD && self.last_load.is_some_and(|load| self.top_step < load) {
            return refuse(at, "`load` may be assigned before its last use has read its file; `define` it instead");
        }
        Ok(self.stand_in(name, at))
    }

    /// The variable that has the value of a built-in name at first, and takes its place in the program.
    pub(super) fn stand_in(&mut self, name: Symbol, at: Origin) -> Var {
        if let Some(x) = self.overwritten.get(&name) {
            return *x;
        }
        self.mention(&name);
        let original = self.tree.implied(Core::Free { name: name.clone(), by_library: false }, at);
        let x = self.hoist(original, at);
        self.originals.insert(original);
        self.overwritten.insert(name, x);
        x
    }

    /// Splits `((name value) ...)`.
    pub(super) fn bindings(&self, list: &Datum) -> Parsed<(Vec<Datum>, Vec<Datum>)> {
        let Some(bindings) = list.items() else {
            return refuse(self.origin(list), "expected a list of bindings `((name value) ...)`");
        };
        let split = |binding: &Datum| match binding.items() {
            Some([name, value]) => Ok((name.clone(), value.clone())),
            _ => refuse(self.origin(binding), "expected a binding `(name value)`"),
        };
        bindings.iter().map(split).collect()
    }

    fn parallel_let(&mut self, bindings: &Datum, body: &[Datum], at: Origin) -> Parsed<Exp> {
        let (names, values) = self.bindings(bindings)?;
        let values = self.expressions(&values)?;
        let (variables, body) = self.binding(&names, |this| this.body(body, at))?;
        Ok(if values.is_empty() { body } else { self.tree.add(Core::Let(variables, values, body), at) })
    }

    fn sequential_let(&mut self, bindings: &Datum, body: &[Datum], at: Origin) -> Parsed<Exp> {
        let (names, values) = self.bindings(bindings)?;
        let mut layers = Vec::new();
        for (name, value) in names.iter().zip(&values) {
            let value = self.expression(value)?;
            self.scopes.enter();
            layers.push((self.parameter(name)?, value));
        }
        let body = self.body(body, at)?;
        Ok(layers.into_iter().rfold(body, |body, (x, value)| {
            self.scopes.leave();
            self.tree.add(Core::Let(vec![x], vec![value], body), at)
        }))
    }

    fn named_let(&mut self, name: &Datum, bindings: &Datum, body: &[Datum], at: Origin) -> Parsed<Exp> {
        let (names, values) = self.bindings(bindings)?;
        let values = self.expressions(&values)?;
        let parameters = Datum::list(names, None, at);
        let (name, procedure) = self.binding([name], |this| this.lambda(&parameters, body, at))?;
        Ok(self.start_loop(name[0], procedure, &values, at))
    }

    fn start_loop(&mut self, name: Var, procedure: Exp, values: &[Exp], at: Origin) -> Exp {
        let operator = self.tree.read(name, at);
        let steps = vec![self.tree.set(name, procedure, at), self.tree.call(operator, values, at)];
        self.tree.declare(vec![name], steps, at)
    }

    fn iteration(&mut self, variables: &Datum, exit: &Datum, commands: &[Datum], at: Origin) -> Parsed<Exp> {
        let (Some(variables), Some([test, results @ ..])) = (variables.items(), exit.items()) else {
            return K::Do.misused(at);
        };
        let (mut names, mut starts, mut steps) = (Vec::new(), Vec::new(), Vec::new());
        for variable in variables {
            let Some([name, start, step @ ..]) = variable.items().filter(|parts| parts.len() <= 3) else {
                return refuse(self.origin(variable), "expected `(name start step)`");
            };
            names.push(name);
            starts.push(self.expression(start)?);
            steps.push(step.first().unwrap_or(name).clone());
        }
        let name = self.tree.temporary("loop", at);
        let (parameters, body) = self.delayed(names, |this| {
            let (test, result) = (this.expression(test)?, this.sequence(results, at)?);
            let (mut commands, steps) = (this.expressions(commands)?, this.expressions(&steps)?);
            let operator = this.tree.read(name, at);
            commands.push(this.tree.call(operator, &steps, at));
            let again = this.tree.sequence(commands, at);
            Ok(this.tree.add(Core::If([test, result, again]), at))
        })?;
        let procedure = self.tree.lambda(parameters, body, at);
        Ok(self.start_loop(name, procedure, &starts, at))
    }

    fn let_syntax(&mut self, keyword: K, bindings: &Datum, body: &[Datum], at: Origin) -> Parsed<Exp> {
        let (names, specs) = self.bindings(bindings)?;
        let depth = self.scopes.depth() + usize::from(keyword == K::LetrecSyntax);
        let macros = specs.iter().map(|spec| self.transformer(spec, depth)).collect::<Parsed<Vec<_>>>()?;
        self.scopes.enter();
        for (name, meaning) in names.iter().zip(macros) {
            self.scopes.bind(self.name(name)?, meaning);
        }
        let body = self.body(body, at);
        self.scopes.leave();
        body
    }
}
