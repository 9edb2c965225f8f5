//! One rule: its two sides and its clauses.

use super::{Forms, Register, Resolver};
use crate::diagnostics::{Diagnostics, Fallible, counted, fail, unknown};
use crate::model::*;
use crate::parse::ast::{self, Clause, Kind, Name, Right, Term};
use crate::parse::{cursor::Cursor, term::term};
use crate::shared::STYLE;
use crate::show::Namer;
use proc_macro2::Span;
use std::ops::Range;

/// The runtime counts the pieces of a message in a byte.
const MOST_QUOTED: usize = 254;
/// How a message may quote a value, as in `{d:count}`.
const STYLES: [&str; 4] = ["silent", "count", "name", "expected"];

type Aligned<'t> = Vec<(Register, Option<&'t Term>)>;

pub(super) struct RuleResolver<'a> {
    pub resolver: &'a mut Resolver,
    /// The state forms that the rule's author saw, and those of the finished machine.
    seen_forms: &'a Forms,
    all_forms: &'a Forms,
    pub variables: Vec<Variable>,
    /// The forms matched so far, by spelling: a rule may repeat one but not build one.
    pub matched_forms: Vec<(String, VarId)>,
    /// The metavariables within each of those: to repeat a form is to use them.
    pub parts_of_forms: Vec<(VarId, Range<VarId>)>,
    /// Tests that stand in for the constants in a pattern.
    pub constant_tests: Vec<(Pattern, Expr)>,
    /// The writes and the warning, which come last.
    pub writes: Vec<Statement>,
    /// The fields added by `with` whose default is being read.
    pub open_defaults: Vec<String>,
    /// The metavariables that the rule uses, or that narrow what it matches.
    pub needed: Vec<VarId>,
    /// Whether a part of a pattern that has an error matches anything.
    pub is_rough: bool,
    pub is_case: bool,
    /// The metavariables that an `imports` form has for the name of its file.
    pub imported: Vec<VarId>,
    carried: Vec<(Register, VarId)>,
}

impl<'a> RuleResolver<'a> {
    pub fn new(resolver: &'a mut Resolver, seen_forms: &'a Forms, all_forms: &'a Forms) -> Self {
        RuleResolver {
            resolver,
            seen_forms,
            all_forms,
            variables: Vec::new(),
            matched_forms: Vec::new(),
            parts_of_forms: Vec::new(),
            constant_tests: Vec::new(),
            writes: Vec::new(),
            open_defaults: Vec::new(),
            needed: Vec::new(),
            is_rough: false,
            is_case: false,
            imported: Vec::new(),
            carried: Vec::new(),
        }
    }

    pub fn machine(&self) -> &Machine {
        &self.resolver.machine
    }

    pub fn variable_called(&self, name: &str) -> Option<VarId> {
        self.variables.iter().position(|variable| variable.name == name).filter(|_| !name.is_empty())
    }

    pub fn bind(&mut self, name: &str, span: Span, ty: Ty) -> Fallible<VarId> {
        if !name.is_empty() && self.variable_called(name).is_some() {
            let taken = self.variables.iter().map(|variable| variable.name.clone()).collect();
            let other = Namer { taken }.fresh(name.trim_end_matches(|last: char| last.is_ascii_digit()));
            let help = if matches!(ty, Ty::Union(_) | Ty::Set) {
                format!(", and add `where {name} == {other}` if they must be equal")
            } else {
                String::new()
            };
            return fail(span, format!("`{name}` is bound twice; call this one `{other}`{help}"));
        }
        self.variables.push(Variable { name: name.to_owned(), span, ty });
        Ok(self.variables.len() - 1)
    }

    pub fn ty(&self, expr: &Expr) -> Ty {
        self.machine().ty(expr, &|expr| match expr {
            Expr::Var(variable) => Some(self.variables[*variable].ty.clone()),
            _ => None,
        })
    }

    /// The most that a faulty rule with this left side could match.
    pub fn rough_left(&mut self, left: &ast::State, is_case: bool) -> Fallible<(Tag, Vec<Pattern>)> {
        self.is_rough = true;
        if is_case { self.parameters(left) } else { self.left_state(left) }
    }

    pub fn rule(mut self, rule: &ast::Rule, is_case: bool, diagnostics: &mut Diagnostics) -> Fallible<Rule> {
        self.is_case = is_case && !matches!(rule.right, Right::Step(_));
        let (form, patterns) = if is_case { self.parameters(&rule.left)? } else { self.left_state(&rule.left)? };
        let mut tests = std::mem::take(&mut self.constant_tests);
        let mut body = Vec::new();
        check_warnings(rule, is_case)?;
        for clause in &rule.clauses {
            self.clause(clause, &mut tests, &mut body)?;
        }
        let conclusion = match &rule.right {
            Right::Step(state) => self.right_state(state, is_case)?,
            Right::Value(value) => Conclusion::Value(self.infer(value)?),
            Right::Outcome => Conclusion::Outcome,
            Right::Impossible => Conclusion::Impossible,
            Right::Error(message) => self.message(message).map(|(pieces, values)| Conclusion::Error(pieces, values))?,
            Right::Return(value) => match self.machine().constructor(form).role.clone() {
                Role::Function { result } => Conclusion::Return(self.check(value, &self.machine().field_ty(&result))?),
                _ => return fail(value.span, "expected a state"),
            },
        };
        let callee = rule
            .attributes
            .get("call")
            .map(|tokens| self.callee(Cursor::new(tokens.clone(), rule.name.span), rule))
            .transpose()?;
        body.append(&mut self.writes);
        let allows = allows(&rule.attributes)?;
        let origin = if self.resolver.is_own { Origin::Own } else { Origin::Inherited };
        for (variable, Variable { name, span, .. }) in self.variables.iter().enumerate() {
            if origin == Origin::Own && !name.is_empty() && !name.starts_with('_') && !self.needed.contains(&variable) {
                diagnostics.warn(*span, format!("`{name}` is bound but not used; write `_{name}` if that is meant"));
            }
        }
        Ok(Rule {
            name: rule.name.text.clone(),
            span: rule.name.span,
            docs: rule.attributes.docs.clone(),
            variables: self.variables,
            form,
            patterns,
            tests,
            body,
            conclusion,
            rank: 0,
            is_fallback: false,
            before: Default::default(),
            origin,
            allows,
            callee,
            enters_site: rule.attributes.get("site").is_some(),
            error_role: super::roles::of_error(rule)?,
        })
    }

    fn parameters(&mut self, left: &ast::State) -> Fallible<(Tag, Vec<Pattern>)> {
        let Some(function) = self.resolver.function_called(&left.form.text) else {
            let name = &left.form.text;
            let functions =
                self.machine().constructors.iter().filter(|each| matches!(each.role, Role::Function { .. }));
            let message = format!("no `fn` declares a metafunction `{name}`");
            return unknown(left.form.span, name, functions.map(|each| each.name.as_str()), message);
        };
        Ok((function, self.field_patterns(function, &left.form, &left.registers)?))
    }

    /// Pairs each register of the finished machine with what the author wrote for it, if anything.
    fn align<'t>(&self, state: &'t ast::State) -> Fallible<(Tag, Aligned<'t>)> {
        let Name { text: name, span } = &state.form;
        let called = |forms: &Forms| forms.iter().position(|(form, _)| form.text == *name);
        let (Some(seen), Some(index)) = (called(self.seen_forms), called(self.all_forms)) else {
            let known: Vec<String> = self.seen_forms.iter().map(|(form, _)| format!("`{}<…>`", form.text)).collect();
            return fail(*span, format!("this machine has no state `{name}<…>`; it has {}", known.join(", ")));
        };
        let seen = &self.seen_forms[seen].1;
        if seen.len() != state.registers.len() {
            let names: Vec<&str> = seen.iter().map(|register| register.field.name.as_str()).collect();
            let (wanted, found) = (counted(seen.len(), "register"), state.registers.len());
            return fail(*span, format!("the state `{name}<{}>` has {wanted}, but this has {found}", names.join(", ")));
        }
        let written =
            |register: &Register| seen.iter().position(|other| other.is(register)).map(|index| &state.registers[index]);
        let registers = self.all_forms[index].1.iter().map(|register| (register.clone(), written(register))).collect();
        Ok((self.machine().written_registers[index].0, registers))
    }

    fn left_state(&mut self, state: &ast::State) -> Fallible<(Tag, Vec<Pattern>)> {
        let (form, registers) = self.align(state)?;
        let mut patterns = Vec::new();
        for (register, written) in registers {
            let ty = self.machine().field_ty(&register.field);
            let pattern = match written {
                Some(term) => self.pattern(term, &ty)?,
                None => {
                    let variable = self.bind("", state.form.span, ty.clone())?;
                    self.carried.push((register, variable));
                    Pattern::Bind(variable, Box::new(Pattern::Any))
                }
            };
            if !matches!(ty, Ty::Store(_)) {
                patterns.push(pattern);
            }
        }
        Ok((form, patterns))
    }

    fn right_state(&mut self, state: &ast::State, is_start: bool) -> Fallible<Conclusion> {
        let (form, registers) = self.align(state)?;
        let mut operands = Vec::new();
        for (register, written) in registers {
            let ty = self.machine().field_ty(&register.field);
            let carried = self.carried.iter().find(|(other, _)| other.is(&register)).map(|(_, variable)| *variable);
            match (written.or(register.default.as_ref().filter(|_| carried.is_none())), &ty) {
                (Some(Term { kind: Kind::Set(_), span }), Ty::Store(_)) if written.is_some() && !is_start => {
                    return fail(*span, format!("only `start` has an empty store; pass on `{}`", register.field.name));
                }
                (Some(term), Ty::Store(range)) => self.store(term, *range)?,
                (Some(term), _) => operands.push(self.check(term, &ty)?),
                (None, Ty::Store(_)) => {}
                (None, _) => match carried {
                    Some(variable) => operands.push(Expr::Var(variable)),
                    None => {
                        return fail(
                            state.form.span,
                            format!("it gives the register `{}` no value", register.field.name),
                        );
                    }
                },
            }
        }
        Ok(Conclusion::Step(form, operands))
    }

    /// There is one store, so a term for it stands for the writes that it makes.
    fn store(&mut self, term: &Term, range: SortId) -> Fallible<()> {
        match &term.kind {
            Kind::Set(members) if members.is_empty() => Ok(()),
            Kind::Update(base, entries) => {
                self.store(base, range)?;
                entries.iter().try_for_each(|(address, value)| self.write(address, value))
            }
            _ => self.check(term, &Ty::Store(range)).map(drop),
        }
    }

    fn write(&mut self, address: &Term, value: &Term) -> Fallible<()> {
        if let Kind::Index(map, key) = &address.kind
            && self.infer(map).is_ok_and(|map| matches!(self.ty(&map), Ty::Map(_)))
        {
            return self.put(map, key, value).map(|write| self.writes.push(write));
        }
        let (target, range) = self.address(address)?;
        let value = self.check(value, &self.machine().sorts[range].ty.clone())?;
        self.writes.push(Statement::Write(target, value));
        Ok(())
    }

    fn clause(&mut self, clause: &Clause, tests: &mut Vec<(Pattern, Expr)>, body: &mut Vec<Statement>) -> Fallible<()> {
        let (span, pattern, subject) = match clause {
            Clause::Guard(guard) => {
                let (mut subject, mut wanted) = (self.check(guard, &Ty::boolean())?, true);
                while let Expr::Apply(Operator::Not, operands) = &subject {
                    (subject, wanted) = (operands[0].clone(), !wanted);
                }
                // As a pattern, `d in o` is one test with each `o(d)` of the rule's neighbours.
                match subject.missing_entry() {
                    Some((entry, _)) if wanted => (guard.span, Pattern::Make(tag::NOTHING, Vec::new()), entry.clone()),
                    Some((entry, map)) => (guard.span, Pattern::OneOf(self.machine().entry_tags(map)), entry.clone()),
                    None => {
                        (guard.span, Pattern::Make(if wanted { tag::TRUE } else { tag::FALSE }, Vec::new()), subject)
                    }
                }
            }
            Clause::Match(pattern, _) if self.is_place(pattern) => {
                return fail(pattern.span, "`=` matches a pattern; write to an address with `a := d`");
            }
            Clause::Match(pattern, subject) => {
                let hint = pattern
                    .name()
                    .and_then(|name| self.resolver.sort_of(&name.text))
                    .map(|sort| self.machine().sorts[sort].ty.clone());
                let subject = self.expr(subject, hint.as_ref())?;
                if matches!(self.ty(&subject), Ty::Store(_)) {
                    return fail(pattern.span, "a store cannot be renamed; update it on the right side");
                }
                (pattern.span, self.pattern(pattern, &self.ty(&subject))?, subject)
            }
            Clause::Assign(address, value) => return self.write(address, value),
            Clause::Add { key, set } => return self.add(key, set).map(|write| self.writes.push(write)),
            Clause::Remove { key, map } => return self.remove(key, map).map(|write| self.writes.push(write)),
            Clause::Warn(message) => {
                return self.message(message).map(|(pieces, values)| self.writes.push(Statement::Warn(pieces, values)));
            }
            Clause::Fresh(name, array) => {
                return self.fresh(name, array.as_ref()).map(|statement| body.push(statement));
            }
            Clause::Record { is_assumption, fact, value } => {
                let fact = self.resolver.fact(fact, *is_assumption)?;
                body.push(Statement::Record(fact, self.infer(value)?));
                return Ok(());
            }
        };
        let pattern = match pattern {
            Pattern::Any => Pattern::Bind(self.bind("", span, self.ty(&subject))?, Box::new(Pattern::Any)),
            pattern => pattern,
        };
        if let Pattern::Bind(variable, inner) = &pattern
            && matches!(**inner, Pattern::Any)
            && self.constant_tests.is_empty()
        {
            body.push(Statement::Let(*variable, subject));
            return Ok(());
        }
        // The names that the test may use are computed ahead of it, and so ahead of the choice of rule.
        for statement in std::mem::take(body) {
            match statement {
                Statement::Let(variable, value) => tests.push((Pattern::Bind(variable, Box::new(Pattern::Any)), value)),
                Statement::Fresh(..) => return fail(span, "a condition cannot follow `fresh`; put `fresh` after it"),
                other => body.push(other),
            }
        }
        tests.push((pattern, subject));
        tests.append(&mut self.constant_tests);
        let mut has_effect = false;
        for (_, subject) in tests.iter() {
            subject.visit(&mut |expr| {
                has_effect |=
                    matches!(expr, Expr::Apply(Operator::Lifted(index), _) if self.machine().lifted[*index].effect)
            });
        }
        if has_effect {
            return fail(
                span,
                "the choice of a rule cannot depend on an effect; put its result in the next state, and match it there",
            );
        }
        Ok(())
    }

    /// Whether a term is `*a`, or an address that is already bound.
    fn is_place(&self, term: &Term) -> bool {
        let variable = term.name().and_then(|name| self.variable_called(&name.text));
        matches!(term.kind, Kind::Prefix('*', _))
            || variable.is_some_and(|own| matches!(self.variables[own].ty, Ty::Address(_)))
    }

    fn fresh(&mut self, name: &Name, array: Option<&(Term, Term)>) -> Fallible<Statement> {
        let ty = self.resolver.sort_of(&name.text).map(|sort| self.machine().sorts[sort].ty.clone());
        if let Some(map @ Ty::Map(_)) = ty.clone() {
            return match array {
                Some(_) => fail(name.span, format!("a new map is empty; write `fresh {}`", name.text)),
                None => Ok(Statement::Fresh(self.bind(&name.text, name.span, map)?, Vec::new())),
            };
        }
        let Some(Ty::Address(range)) = ty else {
            return fail(name.span, format!("`{}` is not an address; declare one, as in `a: Addr = &d;`", name.text));
        };
        let operands = match array {
            Some((length, fill)) => {
                vec![self.index(length)?, self.check(fill, &self.machine().sorts[range].ty.clone())?]
            }
            None => Vec::new(),
        };
        Ok(Statement::Fresh(self.bind(&name.text, name.span, Ty::Address(range))?, operands))
    }

    /// The pieces of a message, and the values that it quotes between them.
    fn message(&mut self, message: &Name) -> Fallible<(Vec<String>, Vec<Expr>)> {
        let (mut pieces, mut values) = (Vec::new(), Vec::new());
        let mut rest = message.text.as_str();
        while let Some((before, after)) = rest.split_once('{') {
            let Some((name, after)) = after.split_once('}') else {
                return fail(message.span, "this message has a `{` without its `}`");
            };
            let (name, mark) = match name.split_once(':') {
                Some((name, style)) if STYLES.contains(&style) => (name, format!("{STYLE}{style}")),
                Some((_, style)) => {
                    return unknown(
                        message.span,
                        style,
                        STYLES,
                        format!("a message has no style `{style}`; it has {}", STYLES.join(", ")),
                    );
                }
                None => (name, String::new()),
            };
            let Some(variable) = self.variable_called(name) else {
                let bound = self.variables.iter().map(|variable| variable.name.as_str());
                return unknown(
                    message.span,
                    name,
                    bound,
                    format!("this message quotes `{name}`, which the rule does not bind"),
                );
            };
            if values.len() == MOST_QUOTED {
                return fail(message.span, format!("a message quotes at most {MOST_QUOTED} values"));
            }
            self.needed.push(variable);
            self.first_class(&Expr::Var(variable), message.span)?;
            pieces.push(before.to_owned() + &mark);
            values.push(Expr::Var(variable));
            rest = after;
        }
        pieces.push(rest.to_owned());
        Ok((pieces, values))
    }

    /// A bare `#[call]` applies the binding form that the rule matches.
    fn callee(&mut self, mut written: Cursor, rule: &ast::Rule) -> Fallible<Expr> {
        if !written.is_empty() {
            let callee = term(&mut written)?;
            written.finish("`)`")?;
            return self.infer(&callee);
        }
        let mut forms = self.matched_forms.iter().map(|(_, variable)| *variable);
        match forms.find(|variable| self.variables[*variable].ty.tags().iter().any(|tag| self.machine().binds(tag))) {
            Some(variable) => Ok(Expr::Var(variable)),
            None => fail(
                rule.name.span,
                "this rule matches no form with `binds`; add that to the form, or say what is applied, as in `#[call(d)]`",
            ),
        }
    }
}

/// A finding is named after its rule, so a rule has at most one.
fn check_warnings(rule: &ast::Rule, is_case: bool) -> Fallible<()> {
    let mut warnings =
        rule.clauses.iter().filter_map(|own| if let Clause::Warn(message) = own { Some(message) } else { None });
    let goes_on = match rule.right {
        // Only `start` is a case that steps.
        Right::Step(_) => !is_case,
        Right::Return(_) => true,
        Right::Value(_) | Right::Outcome | Right::Error(_) | Right::Impossible => false,
    };
    match (warnings.next(), warnings.next()) {
        (Some(first), _) if !goes_on => fail(first.span, "only a transition, or a case that gives a value, can warn"),
        (_, Some(second)) => {
            fail(second.span, "a rule has one warning, which is named after it; join the two messages")
        }
        _ => Ok(()),
    }
}

fn allows(attributes: &ast::Attributes) -> Fallible<Allows> {
    let mut allows = Allows::default();
    for (attribute, tokens) in attributes.items.iter().filter(|(name, _)| name.text == "allow") {
        for name in Cursor::new(tokens.clone(), attribute.span).commas(|input| input.name("`dead` or `scope`"))? {
            match name.text.as_str() {
                "dead" => allows.dead = true,
                "scope" => allows.scope = true,
                other => return fail(name.span, format!("a rule can allow `dead` or `scope`, but not `{other}`")),
            }
        }
    }
    Ok(allows)
}
