//! Whether every expression runs in the environment that came with it, extended by its binders.
//!
//! When that holds, an environment matters only for the free variables of the syntax beside it.
//! The collectors, flat closures and the fast engine all rely on this. A table for which it cannot
//! be shown is still run and analyzed right, without those savings.
//!
//! Syntax taken from under a binder *owes* that binder until an environment binds it. A rule may
//! pass the debt on, by putting the binder in the same frame, state or call as the syntax.

use crate::diagnostics::Diagnostics;
use crate::model::*;
use crate::show::production;
use proc_macro2::Span;
use std::collections::{BTreeSet, HashMap, HashSet};

pub fn is_lexical(machine: &Machine) -> bool {
    !machine.dynamic_scope && Survey::of(machine).is_lexical
}

pub fn check(machine: &Machine, diagnostics: &mut Diagnostics) {
    if !machine.dynamic_scope {
        Survey::of(machine).warnings.into_iter().for_each(|(span, message)| diagnostics.warn(span, message));
    }
}

#[derive(Default)]
struct Survey {
    reads_code: bool,
    is_lexical: bool,
    warnings: Vec<(Span, String)>,
    /// `(constructor, field, field of binders, per round)`: some rule passes this debt on.
    debts: BTreeSet<(Tag, usize, usize, bool)>,
    /// The fields in which some rule puts a variable that is bound already.
    bound: HashSet<(Tag, usize)>,
    /// The registers and parameters, and with `None` the results, that may be given more than a closed program.
    unclosed: HashSet<(Tag, Option<usize>)>,
}

impl Survey {
    fn of(machine: &Machine) -> Survey {
        let mut survey = Survey { reads_code: machine.lifted.iter().any(is_read), ..Survey::default() };
        let open = open_tags(machine);
        loop {
            let known = (survey.debts.len(), survey.bound.len(), survey.unclosed.len());
            (survey.is_lexical, survey.warnings) = (true, Vec::new());
            for (index, rule) in machine.rules.iter().enumerate() {
                let (sources, shapes, aliases) = Default::default();
                Walk { machine, open: &open, rule, survey: &mut survey, sources, shapes, aliases, warned: false }
                    .run(index == 0);
            }
            if known == (survey.debts.len(), survey.bound.len(), survey.unclosed.len()) {
                return survey;
            }
        }
    }
}

fn is_read(function: &Lifted) -> bool {
    matches!(function.kind, LiftedKind::Module | LiftedKind::Library | LiftedKind::Reads { .. })
}

/// The forms that may have a free variable.
fn open_tags(machine: &Machine) -> Tags {
    let mut open = Tags::from([tag::VAR]);
    loop {
        let sorts: Vec<bool> = machine.sorts.iter().map(|sort| !sort.ty.tags().is_disjoint(&open)).collect();
        let known = open.len();
        open.extend(machine.tags().filter(|tag| {
            let Constructor { role, fields, .. } = machine.constructor(*tag);
            matches!(role, Role::Syntax { .. }) && fields.iter().any(|field| sorts[field.sort])
        }));
        if open.len() == known {
            return open;
        }
    }
}

#[derive(Clone, PartialEq)]
enum Home {
    Beside(Expr),
    /// The program, or a part of it that no environment has met.
    Program,
    Unknown,
}

/// Where a matched term came from.
#[derive(Clone)]
struct Source {
    path: Expr,
    home: Home,
    /// A binder that is yet to be bound owes itself.
    owes: Vec<Debt>,
    /// A binder that no environment can have bound yet.
    is_new: bool,
}

#[derive(Clone, PartialEq)]
struct Debt {
    /// The path of a binder, or of a sequence of them.
    binders: Expr,
    /// The debtor is a sequence too, and each element owes only the binder in the same place.
    per_round: bool,
}

impl Source {
    fn owes_itself(&self) -> bool {
        self.owes.iter().any(|debt| debt.binders == self.path)
    }
}

struct Walk<'m> {
    machine: &'m Machine,
    open: &'m Tags,
    rule: &'m Rule,
    survey: &'m mut Survey,
    sources: HashMap<VarId, Source>,
    /// The constructor that a pattern found at each path.
    shapes: HashMap<Expr, Tag>,
    aliases: HashMap<VarId, &'m Expr>,
    warned: bool,
}

impl<'m> Walk<'m> {
    fn run(&mut self, is_start: bool) {
        let rule = self.rule;
        self.fields(rule.form, &rule.patterns, None, &Expr::Slot);
        if is_start {
            self.sources.values_mut().for_each(|source| source.home = Home::Program);
        }
        for (pattern, subject) in &rule.tests {
            match pattern {
                Pattern::Bind(variable, inner) if matches!(**inner, Pattern::Any) => {
                    self.aliases.insert(*variable, subject);
                }
                _ => {
                    let home = if self.is_closed(subject) { Home::Program } else { Home::Unknown };
                    let unknown = || Source { path: subject.clone(), home, owes: Vec::new(), is_new: false };
                    self.pattern(pattern, self.source(subject).cloned().unwrap_or_else(unknown));
                }
            }
        }
        for statement in &rule.body {
            if let Statement::Let(variable, value) = statement {
                self.aliases.insert(*variable, value);
            }
        }
        rule.visit(|expr| match expr {
            Expr::Apply(Operator::Make(owner) | Operator::Call(owner), operands) => self.built(*owner, operands),
            Expr::Apply(Operator::Lookup | Operator::Locate, operands) => {
                self.pair(&operands[1], &operands[0], &[], None)
            }
            // A table that asks whether a variable is bound does not take it for granted.
            Expr::Apply(Operator::IsBound, operands) => {
                let warned = std::mem::replace(&mut self.warned, true);
                self.pair(&operands[1], &operands[0], &[], None);
                self.warned = warned;
            }
            // Binding a variable again could make an environment of any length.
            Expr::Apply(Operator::Extend { .. }, operands) => {
                self.survey.is_lexical &= self.source(&operands[1]).is_some_and(|source| source.is_new);
            }
            _ => {}
        });
        match &rule.conclusion {
            Conclusion::Step(form, operands) => self.built(*form, operands),
            Conclusion::Value(result) if !self.is_closed(result) => _ = self.survey.unclosed.insert((rule.form, None)),
            _ => {}
        }
    }

    /// Whether all the syntax that an expression may be is a file or code that a run has read, and so closed.
    fn is_closed(&self, expr: &Expr) -> bool {
        let has_no_syntax =
            || matches!(self.rule.ty(self.machine, expr), Ty::Union(tags) if tags.is_disjoint(self.open));
        self.survey.reads_code
            && match self.source(expr).map_or(self.meaning(expr), |source| &source.path) {
                Expr::Apply(Operator::Lifted(function), _) if is_read(&self.machine.lifted[*function]) => true,
                _ if has_no_syntax() => true,
                Expr::Apply(Operator::Call(function), _) => !self.survey.unclosed.contains(&(*function, None)),
                path => self.holds_closed(path),
            }
    }

    /// Whether every rule puts a closed program in this register, parameter or field of a domain.
    fn holds_closed(&self, path: &Expr) -> bool {
        let is_domain = |owner: Tag| matches!(self.machine.constructor(owner).role, Role::Data);
        let (owner, index) = match path {
            Expr::Slot(index) => (self.rule.form, *index),
            Expr::Apply(Operator::Field(owner, index), _)
                if is_domain(*owner) && self.machine.added_fields.is_empty() =>
            {
                (*owner, *index)
            }
            _ => return false,
        };
        !self.survey.unclosed.contains(&(owner, Some(index)))
    }

    fn fields(&mut self, owner: Tag, patterns: &[Pattern], whole: Option<&Source>, path: &dyn Fn(usize) -> Expr) {
        let Constructor { role, fields, .. } = self.machine.constructor(owner);
        let envs: Vec<usize> = (0..fields.len()).filter(|index| self.machine.is_env(&fields[*index])).collect();
        for (index, pattern) in patterns.iter().enumerate() {
            let mut part = Source { path: path(index), home: Home::Unknown, owes: Vec::new(), is_new: false };
            match (role, whole) {
                (Role::Syntax { scopes, .. }, Some(whole)) => {
                    part = Source { path: part.path, ..whole.clone() };
                    part.is_new = scopes.iter().any(|scope| scope.binder == index);
                    let own = scopes.iter().filter(|scope| scope.body == index);
                    part.owes.extend(own.map(|scope| Debt { binders: path(scope.binder), per_round: scope.per_round }));
                    if part.is_new {
                        part.owes = vec![Debt { binders: path(index), per_round: false }];
                    }
                }
                (Role::Builtin, Some(sequence)) => {
                    let owes = sequence.owes.iter().map(|debt| match debt.per_round || debt.binders == sequence.path {
                        true => Debt {
                            binders: debt.binders.clone().field(tag::CONS, index),
                            per_round: debt.per_round && index == 1,
                        },
                        false => debt.clone(),
                    });
                    part = Source { path: part.path, owes: owes.collect(), ..sequence.clone() };
                }
                _ if fields.get(index).is_some_and(|field| self.machine.is_syntax(field.sort)) => {
                    let debts = self.survey.debts.range((owner, index, 0, false)..(owner, index + 1, 0, false));
                    part.owes =
                        debts.map(|&(.., binder, per_round)| Debt { binders: path(binder), per_round }).collect();
                    part.is_new = part.owes_itself() && !self.survey.bound.contains(&(owner, index));
                    if let [env] = envs[..] {
                        part.home = Home::Beside(path(env));
                    }
                }
                _ => {}
            }
            if part.home == Home::Unknown && self.survey.reads_code && self.holds_closed(&part.path) {
                part.home = Home::Program;
            }
            self.pattern(pattern, part);
        }
    }

    fn pattern(&mut self, pattern: &Pattern, source: Source) {
        match pattern {
            Pattern::Bind(variable, inner) => {
                self.sources.insert(*variable, source.clone());
                self.pattern(inner, source);
            }
            Pattern::Make(owner, fields) => {
                self.shapes.insert(source.path.clone(), *owner);
                self.fields(*owner, fields, Some(&source), &|index| source.path.clone().field(*owner, index));
            }
            Pattern::Either(options) => options.iter().for_each(|option| self.pattern(option, source.clone())),
            Pattern::Any | Pattern::OneOf(_) => {}
        }
    }

    fn meaning<'e>(&self, mut expr: &'e Expr) -> &'e Expr
    where
        'm: 'e,
    {
        while let Expr::Var(variable) = expr
            && let Some(alias) = self.aliases.get(variable)
        {
            expr = alias;
        }
        expr
    }

    fn source(&self, expr: &Expr) -> Option<&Source> {
        if let Expr::Var(variable) = self.meaning(expr) { self.sources.get(variable) } else { None }
    }

    /// The environment that an expression extends, and the paths of the binders that it adds.
    fn origin(&self, env: &Expr) -> (Home, Vec<Expr>) {
        match self.meaning(env) {
            Expr::Apply(Operator::Extend { .. }, operands) => {
                match (self.origin(&operands[0]), self.source(&operands[1])) {
                    ((home, binders), Some(binder)) => (home, [binders, vec![binder.path.clone()]].concat()),
                    (_, None) => (Home::Unknown, Vec::new()),
                }
            }
            Expr::Apply(Operator::EmptyEnv(_), _) => (Home::Program, Vec::new()),
            _ => (self.source(env).map_or(Home::Unknown, |source| Home::Beside(source.path.clone())), Vec::new()),
        }
    }

    fn elements<'e>(&self, expr: &'e Expr) -> Vec<&'e Expr>
    where
        'm: 'e,
    {
        match self.meaning(expr) {
            Expr::Apply(Operator::Sequence(_), parts) => parts.iter().flat_map(|part| self.elements(part)).collect(),
            single => vec![single],
        }
    }

    fn built(&mut self, owner: Tag, operands: &[Expr]) {
        let machine = self.machine;
        let fields = || machine.constructor(owner).fields.iter().zip(operands).enumerate();
        let unclosed: Vec<_> = (0..operands.len()).filter(|index| !self.is_closed(&operands[*index])).collect();
        self.survey.unclosed.extend(unclosed.into_iter().map(|index| (owner, Some(index))));
        let envs: Vec<&Expr> =
            fields().filter(|(_, (field, _))| machine.is_env(field)).map(|(_, (_, env))| env).collect();
        let syntax = fields().filter(|(_, (field, _))| machine.is_syntax(field.sort));
        let syntax: Vec<(usize, &Expr)> = syntax
            .flat_map(|(index, (_, operand))| self.elements(operand).into_iter().map(move |part| (index, part)))
            .collect();
        let carried: Vec<(usize, Expr)> =
            syntax.iter().filter_map(|(index, part)| Some((*index, self.source(part)?.path.clone()))).collect();
        for (index, part) in syntax {
            let paid = if let [env] = envs[..] { self.origin(env).1 } else { Vec::new() };
            match self.source(part).filter(|source| source.is_new && self.settle(&source.path, &paid, &[]).is_none()) {
                Some(_) => self.survey.debts.insert((owner, index, index, false)),
                None => self.survey.bound.insert((owner, index)),
            };
            if let [env] = envs[..] {
                let is_whole = part == self.meaning(&operands[index]);
                self.pair(part, env, &carried, Some((owner, index, is_whole)));
            }
        }
    }

    /// The fields that take over a debt, if those and the binders in `paid` meet it in full.
    fn settle(&self, debt: &Expr, paid: &[Expr], carried: &[(usize, Expr)]) -> Option<Vec<usize>> {
        let holds_debt = |path: &Expr| {
            let sequences = std::iter::successors(Some(debt), |inner| match inner {
                Expr::Apply(Operator::Field(tag::CONS, _), whole) => Some(&whole[0]),
                _ => None,
            });
            sequences.into_iter().any(|sequence| sequence == path)
        };
        if paid.iter().any(holds_debt) {
            return Some(Vec::new());
        }
        if let Some((field, _)) = carried.iter().find(|(_, path)| holds_debt(path)) {
            return Some(vec![*field]);
        }
        let part = |index: usize| self.settle(&debt.clone().field(tag::CONS, index), paid, carried);
        match *self.shapes.get(debt)? {
            tag::NIL => Some(Vec::new()),
            tag::CONS => Some([part(0)?, part(1)?].concat()),
            _ => None,
        }
    }

    /// `field` is where the syntax is put, and whether it is all that is put there.
    fn pair(&mut self, syntax: &Expr, env: &Expr, carried: &[(usize, Expr)], field: Option<(Tag, usize, bool)>) {
        let tags = match self.rule.ty(self.machine, syntax) {
            Ty::Seq(element) => element.tags(),
            single => single.tags(),
        };
        if tags.is_disjoint(self.open) {
            return;
        }
        let (home, paid) = self.origin(env);
        if matches!(self.meaning(env), Expr::Apply(Operator::EmptyEnv(_), _)) && self.is_closed(syntax) {
            return;
        }
        let Some(source) =
            self.source(syntax).filter(|source| source.home != Home::Unknown && home != Home::Unknown).cloned()
        else {
            self.survey.is_lexical = false;
            return;
        };
        let name = self.name(&source.path);
        if source.home != home {
            let [own, other] = [&source.home, &home].map(|home| match home {
                Home::Beside(path) => self.name(path),
                _ => "`{}`".to_owned(),
            });
            return self.warn(format!(
                "{name} came with {own}, but this rule puts it in {other}; if that is meant, declare `dynamic scope;`"
            ));
        }
        // Entering a form again, with its own binder in force, would bind that twice.
        let owners = |path| std::iter::successors(self.machine.owner(path), |inner| self.machine.owner(inner));
        let is_form = !source.owes_itself();
        self.survey.is_lexical &= !(is_form && paid.iter().flat_map(owners).any(|owner| *owner == source.path));
        for Debt { binders: debt, per_round } in &source.owes {
            match (self.settle(debt, &paid, carried), field) {
                (Some(binders), Some((owner, index, is_whole))) => {
                    let stays_in_step = |binder| *per_round && is_whole && carried.contains(&(binder, debt.clone()));
                    self.survey
                        .debts
                        .extend(binders.into_iter().map(|binder| (owner, index, binder, stays_in_step(binder))))
                }
                (Some(_), None) => {}
                (None, _) if *debt == source.path => self.warn(format!(
                    "this rule looks up the binder {name} before any rule has bound it; extend the environment first"
                )),
                (None, _) => {
                    let binder = self.name(debt);
                    self.warn(format!(
                        "{name} may use {binder}, which this rule does not bind; extend the environment, or keep the two together in a frame"
                    ));
                }
            }
        }
    }

    /// How a message refers to what is at a path.
    fn name(&self, path: &Expr) -> String {
        let named = self
            .sources
            .iter()
            .filter(|(variable, source)| source.path == *path && !self.rule.variables[**variable].name.is_empty());
        let text = match (named.map(|(variable, _)| *variable).min(), self.shapes.get(path), path) {
            (Some(variable), ..) => self.rule.variables[variable].name.clone(),
            (_, Some(tag), _) if *tag != tag::CONS => production(self.machine, *tag).to_string(),
            (.., Expr::Apply(Operator::Field(owner, index), _)) if *owner != tag::CONS => {
                let Constructor { name, fields, .. } = self.machine.constructor(*owner);
                return format!("the `{}` of `{name}`", fields[*index].name);
            }
            (.., Expr::Slot(index)) => {
                return format!("the register `{}`", self.machine.constructor(self.rule.form).fields[*index].name);
            }
            _ => "_".to_owned(),
        };
        format!("`{text}`")
    }

    fn warn(&mut self, message: String) {
        self.survey.is_lexical = false;
        if !std::mem::replace(&mut self.warned, true) && self.rule.origin == Origin::Own && !self.rule.allows.scope {
            self.survey.warnings.push((self.rule.span, message));
        }
    }
}
