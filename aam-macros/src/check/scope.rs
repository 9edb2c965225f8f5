//! Whether every expression runs in the environment that came with it.
//!
//! When that holds, an environment matters only for the free variables of the syntax beside it.
//! The collectors, flat closures and the fast engine all rely on this.

use crate::model::*;
use std::collections::HashMap;

/// The metavariables that a rule puts beside an environment that is not their own.
pub fn strays(machine: &Machine, rule: &Rule) -> Vec<VarId> {
    let mut homes =
        Homes { machine, rule, of: HashMap::new(), aliases: HashMap::new(), strays: Vec::new(), unknown: false };
    homes.fields(rule.form, &rule.patterns, None);
    for (pattern, subject) in &rule.tests {
        match pattern {
            Pattern::Bind(variable, inner) if matches!(**inner, Pattern::Any) => {
                drop(homes.aliases.insert(*variable, subject.clone()))
            }
            _ => homes.pattern(pattern, homes.home(subject)),
        }
    }
    for statement in &rule.body {
        if let Statement::Let(variable, value) = statement {
            homes.aliases.insert(*variable, value.clone());
        }
    }
    for expr in rule.expressions() {
        expr.visit(&mut |expr| match expr {
            Expr::Apply(Operator::Make(owner) | Operator::Call(owner), operands) => homes.built(*owner, operands),
            Expr::Apply(Operator::Lookup | Operator::Locate | Operator::IsBound, operands) => {
                homes.pair(&operands[1], &operands[0])
            }
            _ => {}
        });
    }
    if let Conclusion::Step(form, operands) = &rule.conclusion {
        homes.built(*form, operands);
    }
    // Syntax from an unknown source is blamed on the rule's first metavariable.
    homes.strays.extend((homes.unknown && !rule.variables.is_empty()).then_some(0));
    homes.strays
}

pub fn is_lexical(machine: &Machine) -> bool {
    // `start` pairs a closed program with the empty environment.
    !machine.dynamic_scope && machine.rules[1..].iter().all(|rule| strays(machine, rule).is_empty())
}

struct Homes<'m> {
    machine: &'m Machine,
    rule: &'m Rule,
    /// The environment that each metavariable was matched beside.
    of: HashMap<VarId, VarId>,
    aliases: HashMap<VarId, Expr>,
    strays: Vec<VarId>,
    unknown: bool,
}

impl Homes<'_> {
    /// Whether syntax of this sort may have a free variable.
    fn is_open(&self, ty: &Ty) -> bool {
        let mut pending: Vec<Tag> = match ty {
            Ty::Seq(element) => return self.is_open(element),
            _ => ty.tags().into_iter().collect(),
        };
        let mut seen = Tags::new();
        while let Some(tag) = pending.pop() {
            if let (true, Constructor { role: Role::Syntax { .. }, fields, .. }) =
                (seen.insert(tag), self.machine.constructor(tag))
            {
                pending.extend(fields.iter().flat_map(|field| self.machine.sorts[field.sort].ty.tags()));
            }
        }
        seen.contains(&tag::VAR)
    }

    fn fields(&mut self, owner: Tag, patterns: &[Pattern], outer: Option<VarId>) {
        let constructor = self.machine.constructor(owner);
        let mut envs = constructor.fields.iter().zip(patterns).filter(|(field, _)| self.machine.is_env(field));
        let home = match (&constructor.role, envs.next(), envs.next()) {
            (Role::Syntax { .. } | Role::Builtin, ..) => outer,
            (_, Some((_, Pattern::Bind(env, _))), None) => Some(*env),
            _ => None,
        };
        patterns.iter().for_each(|pattern| self.pattern(pattern, home));
    }

    fn pattern(&mut self, pattern: &Pattern, home: Option<VarId>) {
        match pattern {
            Pattern::Bind(variable, inner) => {
                self.of.extend(home.map(|home| (*variable, home)));
                self.pattern(inner, home);
            }
            Pattern::Make(owner, fields) => self.fields(*owner, fields, home),
            Pattern::Either(options) => options.iter().for_each(|option| self.pattern(option, home)),
            Pattern::Any | Pattern::OneOf(_) => {}
        }
    }

    fn home(&self, syntax: &Expr) -> Option<VarId> {
        let Expr::Var(variable) = syntax else { return None };
        self.aliases.get(variable).map_or_else(|| self.of.get(variable).copied(), |alias| self.home(alias))
    }

    /// The environment that an expression extends.
    fn origin(&self, env: &Expr) -> Option<VarId> {
        match env {
            Expr::Var(variable) => self.aliases.get(variable).map_or(Some(*variable), |alias| self.origin(alias)),
            Expr::Apply(Operator::Extend { .. }, operands) => self.origin(&operands[0]),
            _ => None,
        }
    }

    fn built(&mut self, owner: Tag, operands: &[Expr]) {
        let fields = || self.machine.constructor(owner).fields.iter().zip(operands);
        let envs: Vec<&Expr> = fields().filter(|(field, _)| self.machine.is_env(field)).map(|(_, env)| env).collect();
        let syntax: Vec<&Expr> =
            fields().filter(|(field, _)| self.machine.is_syntax(field.sort)).map(|(_, syntax)| syntax).collect();
        if let [env] = envs[..] {
            syntax.into_iter().for_each(|syntax| self.pair(syntax, env));
        }
    }

    fn pair(&mut self, syntax: &Expr, env: &Expr) {
        let variables = |expr: &Expr| {
            if let Expr::Var(variable) = expr { Some(self.rule.variables[*variable].ty.clone()) } else { None }
        };
        let is_open = self.is_open(&self.machine.ty(syntax, &variables));
        match syntax {
            Expr::Apply(Operator::Sequence(_), parts) => parts.iter().for_each(|part| self.pair(part, env)),
            _ if !is_open || self.home(syntax).is_some_and(|home| Some(home) == self.origin(env)) => {}
            Expr::Var(variable) => self.strays.push(*variable),
            _ => self.unknown = true,
        }
    }
}

/// The fields of forms that hold a variable whose address a rule takes, if they can be told.
pub fn assigned_fields(machine: &Machine) -> Option<Vec<(Tag, usize)>> {
    fn find(machine: &Machine, pattern: &Pattern, wanted: VarId, within: Option<(Tag, usize)>) -> Option<(Tag, usize)> {
        match pattern {
            Pattern::Bind(variable, _) if *variable == wanted => within,
            Pattern::Bind(_, inner) => find(machine, inner, wanted, within),
            Pattern::Make(owner, fields) => fields.iter().enumerate().find_map(|(index, field)| {
                let is_form = matches!(machine.constructor(*owner).role, Role::Syntax { .. });
                find(machine, field, wanted, if is_form { Some((*owner, index)) } else { within })
            }),
            _ => None,
        }
    }
    let mut fields = Vec::new();
    for rule in &machine.rules {
        for expr in rule.expressions() {
            expr.visit(&mut |expr| {
                if let Expr::Apply(Operator::Locate, operands) = expr {
                    let mut patterns = rule.patterns.iter().chain(rule.tests.iter().map(|(pattern, _)| pattern));
                    let variable = if let Expr::Var(variable) = operands[1] { Some(variable) } else { None };
                    fields.push(
                        variable
                            .and_then(|variable| patterns.find_map(|pattern| find(machine, pattern, variable, None))),
                    );
                }
            });
        }
    }
    fields.into_iter().collect()
}
