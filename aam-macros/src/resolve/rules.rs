//! The rules of all layers: which remain, and which is chosen first.

use super::extend::Ancestor;
use super::rule::RuleResolver;
use super::{Forms, Resolver};
use crate::diagnostics::{Diagnostic, Diagnostics, Fallible, fail, unknown};
use crate::model::*;
use crate::parse::ast::{self, Fault, Name, Term};
use crate::parse::cursor::Cursor;
use std::collections::HashSet;

impl Resolver {
    pub(super) fn is_explained(&self, error: &Diagnostic) -> bool {
        error.missing.as_ref().is_some_and(|name| self.lost.contains(name))
    }

    /// Reports a failure in a rule, unless a faulty declaration explains it.
    fn report(&self, error: Diagnostic, rule: &Name, diagnostics: &mut Diagnostics) {
        if self.is_explained(&error) {
            return;
        }
        if self.is_own {
            return diagnostics.errors.push(error);
        }
        let reason =
            match error.missing.filter(|name| self.removed.iter().any(|removed| removed.eq_ignore_ascii_case(name))) {
                Some(name) => format!("it uses `{name}`, which is removed"),
                None => error.message,
            };
        let help = if rule.text == "start" { "write a new `start`" } else { "replace it, or `remove` it" };
        let message = format!("the inherited `{}` does not fit this table: {reason}\nhelp: {help}", rule.text);
        diagnostics.error(self.machine.name.span(), message);
    }

    pub(super) fn start(&mut self, ancestors: &[Ancestor], views: &[Forms], diagnostics: &mut Diagnostics) {
        let name = Name { text: "start".to_owned(), span: self.machine.name.span() };
        let form =
            self.add_constructor("", name.span, Role::Function { result: Field::new("", BOOL, false) }, Vec::new());
        let rule = self.start_rule(form, ancestors, views, diagnostics).unwrap_or_else(|error| {
            // A `start` that does not parse has been reported.
            let is_left_out = ancestors.iter().all(|each| each.layer.is_partial && each.layer.start.is_none());
            if !self.lost.contains(&name.text) && !is_left_out {
                self.report(error, &name, diagnostics);
            }
            self.stand_in(form, None)
        });
        self.machine.rules.push(rule);
    }

    fn start_rule(
        &mut self,
        form: Tag,
        ancestors: &[Ancestor],
        views: &[Forms],
        diagnostics: &mut Diagnostics,
    ) -> Fallible<Rule> {
        let mut latest = ancestors.iter().zip(views).rev();
        let Some((start, ancestor, view)) =
            latest.find_map(|(ancestor, view)| Some((ancestor.layer.start.as_ref()?, ancestor, view)))
        else {
            self.is_own = true;
            return fail(
                self.machine.name.span(),
                "this machine has no start; write, for example, `start e => <e, {}, mt>;`",
            );
        };
        self.is_own = ancestor.via.is_none();
        let program = Term { span: start.program.span, kind: ast::Kind::Name(start.program.text.clone()) };
        let field = self.field(&program)?;
        if !matches!(self.machine.sorts[field.sort].kind, SortKind::Syntax) {
            return fail(program.span, "a program must be of a sort declared under `syntax`");
        }
        let function = &mut self.machine.constructors[usize::from(form)];
        (function.role, function.fields) = (Role::Function { result: field.clone() }, vec![field]);
        let name = Name { text: "start".to_owned(), span: program.span };
        let rule = ast::Rule {
            attributes: ast::Attributes::default(),
            left: ast::State { form: Name { text: String::new(), ..name }, registers: vec![program] },
            name,
            right: ast::Right::Step(start.state.clone()),
            clauses: start.clauses.clone(),
            otherwise: false,
        };
        RuleResolver::new(self, view, &views[views.len() - 1]).rule(&rule, true, diagnostics)
    }

    /// A rule that covers what a faulty one may have been meant to.
    fn stand_in(&self, form: Tag, patterns: Option<Vec<Pattern>>) -> Rule {
        Rule {
            name: String::new(),
            span: self.machine.name.span(),
            docs: Vec::new(),
            variables: Vec::new(),
            form,
            patterns: patterns.unwrap_or_else(|| vec![Pattern::Any; self.machine.constructor(form).fields.len()]),
            tests: Vec::new(),
            body: Vec::new(),
            conclusion: Conclusion::Outcome,
            rank: usize::MAX,
            is_fallback: true,
            before: Default::default(),
            origin: Origin::Faulty,
            allows: Allows::default(),
            callee: None,
            enters_site: false,
            error_role: ErrorRole::Ordinary,
        }
    }

    fn stand_ins(&mut self, left: Option<&ast::State>, is_case: bool, view: &Forms, all_forms: &Forms) -> Vec<Rule> {
        let mut resolver = RuleResolver::new(self, view, all_forms);
        if let Some(Ok((form, patterns))) = left.map(|left| resolver.rough_left(left, is_case)) {
            let variables = resolver.variables;
            return vec![Rule { variables, ..self.stand_in(form, Some(patterns)) }];
        }
        let function = left.and_then(|left| self.function_called(&left.form.text)).filter(|_| is_case);
        let may_be_meant = |form: &Tag| match self.machine.constructor(*form).role {
            Role::State => !is_case,
            Role::Function { .. } => left.is_none() || is_case && function.is_none_or(|function| function == *form),
            _ => false,
        };
        self.machine.tags().filter(may_be_meant).map(|form| self.stand_in(form, None)).collect()
    }

    pub(super) fn rules(&mut self, ancestors: &[Ancestor], views: &[Forms], diagnostics: &mut Diagnostics) {
        let all_forms = &views[views.len() - 1];
        let (mut ranked, mut stand_ins) = (Vec::new(), Vec::new());
        for (age, (ancestor, view)) in ancestors.iter().zip(views).enumerate() {
            let layer = &ancestor.layer;
            self.is_own = ancestor.via.is_none();
            let replaced = replaced(ancestors, ancestor);
            let mut names = HashSet::new();
            let rules = layer.rules.iter().enumerate().map(|(index, rule)| (index, rule, false));
            for (index, rule, is_case) in
                rules.chain(layer.cases.iter().enumerate().map(|(index, case)| (index, case, true)))
            {
                let name = rule.name.text.as_str();
                if !is_case && !is_final(rule) && !names.insert(name) {
                    diagnostics.error(rule.name.span, format!("two rules are named `{name}`; rename one"));
                }
                if !is_case && replaced.contains(&(name, is_final(rule))) {
                    continue;
                }
                match RuleResolver::new(self, view, all_forms).rule(rule, is_case, diagnostics) {
                    Ok(resolved) => ranked.push((
                        rule,
                        resolved,
                        (is_case || rule.otherwise).then_some((ancestors.len() - age, index)),
                    )),
                    Err(error) => {
                        self.report(error, &rule.name, diagnostics);
                        self.lost.extend((!is_case).then(|| name.to_owned()));
                        stand_ins.extend(self.stand_ins(Some(&rule.left), is_case, view, all_forms));
                    }
                }
            }
            for fault in &layer.faults {
                let left = if let Fault::Rule { name, left } = fault { Some((name, left)) } else { None };
                self.lost.extend(left.map(|(name, _)| name.clone()));
                stand_ins.extend(self.stand_ins(left.map(|(_, left)| left), false, view, all_forms));
            }
            if layer
                .removals
                .iter()
                .filter(|name| diagnostics.keep(self.check_removal(name, ancestors, ancestor)).is_none())
                .count()
                > 0
            {
                stand_ins.extend(self.stand_ins(None, false, view, all_forms));
            }
        }
        // Fallbacks and cases apply in order, an extension's before its parent's.
        let mut order: Vec<(usize, usize)> = ranked.iter().filter_map(|(.., place)| *place).collect();
        order.sort_unstable();
        let spacing = ranked.len() + 1;
        let mut precedences = Vec::new();
        for (written, mut rule, place) in ranked {
            rule.rank = spacing * place.map_or(1, |place| 2 + order.partition_point(|other| *other < place));
            rule.is_fallback = place.is_some();
            for (attribute, tokens) in written.attributes.items.iter().filter(|(name, _)| name.text == "before") {
                let names = Cursor::new(tokens.clone(), attribute.span).commas(|input| input.name("a rule's name"));
                if names.as_ref().is_ok_and(Vec::is_empty) {
                    diagnostics
                        .error(attribute.span, "name the rules that come after this one, as in `#[before(app)]`");
                }
                precedences
                    .extend(diagnostics.keep(names).into_iter().flatten().map(|name| (self.machine.rules.len(), name)));
            }
            self.machine.rules.push(rule);
        }
        self.apply_precedences(precedences, diagnostics);
        self.machine.rules.extend(stand_ins);
    }

    fn check_removal(&self, name: &Name, ancestors: &[Ancestor], remover: &Ancestor) -> Fallible<()> {
        let older = ancestors.iter().filter(|older| remover.builds_on(older));
        let rules = older.flat_map(|older| &older.layer.rules).map(|rule| rule.name.text.as_str());
        if self.removed.contains(&name.text) || rules.clone().any(|rule| rule == name.text) {
            return Ok(());
        }
        let constructors =
            self.machine.constructors.iter().filter(|each| matches!(each.role, Role::Data | Role::Syntax { .. }));
        let known = rules.chain(constructors.filter(|each| !each.is_own).map(|each| each.name.as_str()));
        unknown(name.span, &name.text, known, format!("no inherited rule or constructor is called `{}`", name.text))
    }

    /// Lowers the rank of each `#[before(other)]` rule below that of the other.
    fn apply_precedences(&mut self, precedences: Vec<(usize, Name)>, diagnostics: &mut Diagnostics) {
        let machine = &self.machine;
        let transitions = (0..machine.rules.len())
            .filter(|rule| matches!(machine.constructor(machine.rules[*rule].form).role, Role::State));
        let mut edges = Vec::new();
        for (index, name) in precedences {
            let known = edges.len();
            edges.extend(
                transitions
                    .clone()
                    .filter(|other| machine.rules[*other].name == name.text)
                    .map(|other| (index, other, name.span)),
            );
            // An extension may remove a rule that an inherited one names.
            if edges.len() == known && machine.rules[index].origin == Origin::Own {
                if !self.lost.contains(&name.text) {
                    let names = transitions.clone().map(|other| machine.rules[other].name.as_str());
                    diagnostics.keep::<()>(unknown(
                        name.span,
                        &name.text,
                        names,
                        format!("no rule is called `{}`", name.text),
                    ));
                }
                // With the right name, it might have been ranked before any of them.
                let is_unranked = |other: &usize| {
                    *other != index && !machine.rules[*other].is_fallback && edges.iter().all(|(own, ..)| own != other)
                };
                let others: Vec<usize> = transitions.clone().filter(is_unranked).collect();
                edges.extend(others.into_iter().map(|other| (index, other, name.span)));
            }
        }
        let own_name = self.machine.name.span();
        let rules = &mut self.machine.rules;
        for (index, other, span) in &edges {
            if index == other || rules[*other].before.contains(&rules[*index].name) {
                let message =
                    format!("`{}` is ranked before itself; drop a `#[before]` from the circle", rules[*index].name);
                diagnostics.error(if rules[*index].origin == Origin::Own { *span } else { own_name }, message);
                continue;
            }
            let (name, mut later) = (rules[*index].name.clone(), rules[*other].before.clone());
            later.insert(rules[*other].name.clone());
            for earlier in
                (0..rules.len()).filter(|rule| rule == index || rules[*rule].before.contains(&name)).collect::<Vec<_>>()
            {
                rules[earlier].before.extend(later.iter().cloned());
            }
        }
        edges.retain(|(index, other, _)| index != other && !rules[*other].before.contains(&rules[*index].name));
        for _ in 0..edges.len() {
            for (index, other, _) in &edges {
                rules[*index].rank = rules[*index].rank.min(rules[*other].rank.saturating_sub(1));
            }
        }
    }
}

fn is_final(rule: &ast::Rule) -> bool {
    !matches!(rule.right, ast::Right::Step(_) | ast::Right::Error(_))
}

/// The rules that later layers replace or remove, each by its name and whether it is `final`. A final
/// rule is named after its outcome, and a transition may have that name too.
fn replaced<'a>(ancestors: &'a [Ancestor], ancestor: &Ancestor) -> HashSet<(&'a str, bool)> {
    let mut names = HashSet::new();
    for later in ancestors.iter().filter(|later| later.builds_on(ancestor)).map(|later| &later.layer) {
        names.extend(later.rules.iter().map(|rule| (rule.name.text.as_str(), is_final(rule))));
        let faulty = later.faults.iter().filter_map(|fault| match fault {
            Fault::Rule { name, .. } => Some(name.as_str()),
            Fault::Other(words) => words.first().map(|word| if word == "final" { "value" } else { word }),
            Fault::Declaration => None,
        });
        let removed = later.removals.iter().map(|name| name.text.as_str());
        names.extend(removed.chain(faulty).flat_map(|name| [(name, false), (name, true)]));
    }
    names
}
