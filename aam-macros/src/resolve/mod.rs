//! From layers to the normal form: names looked up, sorts checked, inheritance applied.

mod expr;
pub mod extend;
mod lattice;
mod pattern;
pub mod primitive;
mod rule;
mod sorts;
mod sugar;

use crate::diagnostics::{Diagnostics, Fallible, fail};
use crate::model::*;
use crate::parse::ast::{self, Name, Term};
use crate::parse::cursor::Cursor;
use extend::Ancestor;
use rule::RuleResolver;
use std::collections::HashMap;

struct Resolver {
    machine: Machine,
    metavariables: HashMap<String, SortId>,
    /// What each field added by `with` starts as.
    defaults: HashMap<String, Term>,
    /// The constructors that an extension removed.
    removed: Vec<String>,
}

#[derive(Clone)]
struct Register {
    field: Field,
    default: Option<Term>,
}

impl Register {
    fn is(&self, other: &Register) -> bool {
        (&self.field.name, self.field.many) == (&other.field.name, other.field.many)
    }
}

/// The state forms as one layer sees them, by name.
type Forms = Vec<(Name, Vec<Register>)>;

pub fn machine(ancestors: &[Ancestor], diagnostics: &mut Diagnostics) -> Option<Machine> {
    let own = &ancestors.last()?.layer;
    let machine = Machine {
        name: own.name.clone(),
        docs: own.docs.clone(),
        nondeterministic: ancestors.iter().any(|ancestor| ancestor.layer.nondeterministic),
        dynamic_scope: ancestors.iter().any(|ancestor| ancestor.layer.dynamic_scope),
        sorts: Vec::new(),
        constructors: Vec::new(),
        written_registers: Vec::new(),
        rules: Vec::new(),
        lifted: Vec::new(),
        sugar: Vec::new(),
        lattices: Vec::new(),
        facts: vec!["calls".to_owned()],
        hooks: (ancestors.iter())
            .flat_map(|ancestor| ancestor.layer.hooks.iter().map(|(name, rust)| (name.clone(), ancestor.locate(rust))))
            .collect(),
    };
    let mut resolver =
        Resolver { machine, metavariables: HashMap::new(), defaults: HashMap::new(), removed: Vec::new() };
    resolver.add_builtins();
    resolver.declare_sorts(ancestors, diagnostics);
    // Rules are not read against faulty declarations: every use would be reported again.
    diagnostics.errors.is_empty().then_some(())?;
    let views: Fallible<Vec<Forms>> = ancestors.iter().map(|viewer| resolver.forms(ancestors, viewer)).collect();
    let views = diagnostics.keep(views)?;
    diagnostics.keep(resolver.declare_forms(views.last()?));
    for ancestor in ancestors {
        for signature in &ancestor.layer.signatures {
            diagnostics.keep(resolver.declare_function(signature, ancestor));
        }
        for lattice in &ancestor.layer.lattices {
            diagnostics.keep(resolver.declare_lattice(lattice, ancestor));
        }
    }
    resolver.declare_sugar(ancestors, diagnostics);
    diagnostics.errors.is_empty().then_some(())?;
    diagnostics.keep(resolver.start(ancestors, &views));
    resolver.rules(ancestors, &views, diagnostics);
    diagnostics.errors.is_empty().then_some(resolver.machine)
}

impl Resolver {
    /// A table's own constructor hides a built-in one.
    fn constructor_called(&self, name: &str) -> Option<Tag> {
        let named = |each: &Constructor| each.name == name && matches!(each.role, Role::Data | Role::Builtin);
        self.machine.constructors.iter().rposition(named).map(|tag| tag as Tag).filter(|tag| *tag != tag::VAR)
    }

    fn function_called(&self, name: &str) -> Option<Tag> {
        let named = |each: &Constructor| each.name == name && matches!(each.role, Role::Function { .. });
        self.machine.constructors.iter().position(named).map(|tag| tag as Tag)
    }

    /// Merges the `state` declarations that a layer sees.
    fn forms(&mut self, ancestors: &[Ancestor], viewer: &Ancestor) -> Fallible<Forms> {
        let mut forms = Forms::new();
        let seen = ancestors.iter().filter(|ancestor| viewer.sees.contains(&ancestor.layer.id));
        for declaration in seen.flat_map(|ancestor| &ancestor.layer.states) {
            let inherited = forms.iter().position(|(name, _)| name.text == declaration.name.text);
            let earlier = inherited.map(|index| forms[index].1.clone()).unwrap_or_default();
            let mut registers: Vec<Register> = Vec::new();
            for (term, default) in &declaration.registers {
                let mut register = Register { field: self.field(term)?, default: default.clone() };
                if registers.iter().any(|other| other.is(&register)) {
                    return fail(
                        term.span,
                        format!("two registers are called `{0}`; number one, as in `{0}1`", register.field.name),
                    );
                }
                match earlier.iter().find(|other| other.is(&register)) {
                    Some(other) => register.default = register.default.or(other.default.clone()),
                    None if inherited.is_some() && default.is_none() => {
                        return fail(
                            term.span,
                            format!("give the new register its first value, as in `{} = …`", register.field.name),
                        );
                    }
                    None => {}
                }
                registers.push(register);
            }
            // A register that a sibling extension added keeps its place before the one it preceded.
            let mut place = registers.len();
            for register in earlier.into_iter().rev() {
                match registers.iter().position(|other| other.is(&register)) {
                    Some(index) => place = index,
                    None => registers.insert(place, register),
                }
            }
            match inherited {
                Some(index) => forms[index].1 = registers,
                None => forms.push((declaration.name.clone(), registers)),
            }
        }
        if forms.is_empty() {
            return fail(
                viewer.layer.name.span(),
                "this machine declares no state; write, for example, `state <e, ρ, κ>;`",
            );
        }
        Ok(forms)
    }

    fn is_store(&self, field: &Field) -> bool {
        matches!(self.machine.field_ty(field), Ty::Store(_))
    }

    fn declare_forms(&mut self, forms: &Forms) -> Fallible<()> {
        for (name, registers) in forms {
            let written: Vec<Field> = registers.iter().map(|register| register.field.clone()).collect();
            let fields = written.iter().filter(|field| !self.is_store(field)).cloned().collect();
            let tag = self.add_constructor(&name.text, name.span, Role::State, fields);
            self.machine.written_registers.push((tag, written));
        }
        Ok(())
    }

    fn declare_function(&mut self, signature: &ast::Signature, ancestor: &Ancestor) -> Fallible<()> {
        let Name { text: name, span } = &signature.name;
        let is_lifted = self.machine.lifted.iter().any(|lifted| lifted.name == *name);
        if is_lifted
            || self.function_called(name).or(self.constructor_called(name)).or(self.sort_of(name).map(|_| 0)).is_some()
        {
            return fail(*span, format!("the name `{name}` is already in use"));
        }
        let parameters = self.fields(&signature.parameters)?;
        let answers = (!signature.answers.is_empty()).then(|| self.answers(&signature.answers)).transpose()?;
        let result = match answers {
            Some((sort, _)) => Field::new("", sort, false),
            None => self.fields(std::slice::from_ref(&signature.result))?.remove(0),
        };
        let Some(rust) = &signature.rust else {
            if signature.fallible {
                return fail(
                    signature.result.span,
                    "only a Rust function can have a `?` result; a case may end in `error \"…\"`",
                );
            }
            let tag = self.add_constructor(name, *span, Role::Function { result }, parameters);
            self.machine.constructors[usize::from(tag)].docs.clone_from(&signature.attributes.docs);
            return Ok(());
        };
        if answers.is_none() && (result.many || self.machine.base(result.sort).is_none()) {
            return fail(signature.result.span, "a Rust function must return a base sort, such as `Int` or `Bool`");
        }
        self.machine.lifted.push(Lifted {
            name: name.clone(),
            parameters,
            result: result.sort,
            fallible: signature.fallible,
            effect: signature.attributes.get("effect").is_some(),
            rust: ancestor.locate(rust),
            answers: answers.map(|(_, answers)| answers),
        });
        Ok(())
    }

    fn start(&mut self, ancestors: &[Ancestor], views: &[Forms]) -> Fallible<()> {
        let latest =
            ancestors.iter().zip(views).rev().find_map(|(ancestor, view)| Some((ancestor.layer.start.as_ref()?, view)));
        let Some((start, view)) = latest else {
            return fail(
                self.machine.name.span(),
                "this machine has no start; write, for example, `start e => <e, {}, mt>;`",
            );
        };
        let program = Term { span: start.program.span, kind: ast::Kind::Name(start.program.text.clone()) };
        let field = self.field(&program)?;
        if !matches!(self.machine.sorts[field.sort].kind, SortKind::Syntax) {
            return fail(program.span, "a program must be of a sort declared under `syntax`");
        }
        let name = Name { text: "start".to_owned(), span: program.span };
        self.add_constructor("", name.span, Role::Function { result: field.clone() }, vec![field]);
        let rule = ast::Rule {
            attributes: ast::Attributes::default(),
            left: ast::State { form: Name { text: String::new(), ..name }, registers: vec![program] },
            name,
            right: ast::Right::Step(start.state.clone()),
            clauses: start.clauses.clone(),
            otherwise: false,
        };
        let rule = RuleResolver::new(self, view, &views[views.len() - 1]).rule(&rule, true)?;
        self.machine.rules.push(rule);
        Ok(())
    }

    fn rules(&mut self, ancestors: &[Ancestor], views: &[Forms], diagnostics: &mut Diagnostics) {
        let all_forms = &views[views.len() - 1];
        let mut ranked = Vec::new();
        for (age, (ancestor, view)) in ancestors.iter().zip(views).enumerate() {
            let layer = &ancestor.layer;
            let later = || ancestors.iter().filter(|later| later.builds_on(ancestor)).map(|later| &later.layer);
            for (index, rule) in layer.rules.iter().enumerate() {
                let name = &rule.name.text;
                let is_transition = matches!(rule.right, ast::Right::Step(_) | ast::Right::Error(_));
                if is_transition && layer.rules[..index].iter().any(|other| other.name.text == *name) {
                    diagnostics.error(rule.name.span, format!("two rules are named `{name}`"));
                }
                if later()
                    .flat_map(|later| later.rules.iter().map(|rule| &rule.name).chain(&later.removals))
                    .any(|other| other.text == *name)
                {
                    continue;
                }
                if let Some(resolved) = diagnostics.keep(RuleResolver::new(self, view, all_forms).rule(rule, false)) {
                    ranked.push((rule, resolved, rule.otherwise.then_some((ancestors.len() - age, index))));
                }
            }
            for (index, case) in layer.cases.iter().enumerate() {
                if let Some(resolved) = diagnostics.keep(RuleResolver::new(self, view, all_forms).rule(case, true)) {
                    ranked.push((case, resolved, Some((ancestors.len() - age, index))));
                }
            }
            for name in &layer.removals {
                let inherited =
                    ancestors.iter().filter(|older| ancestor.builds_on(older)).flat_map(|older| &older.layer.rules);
                if !self.removed.contains(&name.text) && inherited.into_iter().all(|rule| rule.name.text != name.text) {
                    diagnostics.error(name.span, format!("no inherited rule or constructor is called `{}`", name.text));
                }
            }
        }
        // Fallbacks and cases apply in order, an extension's before its parent's.
        let mut order: Vec<(usize, usize)> = ranked.iter().filter_map(|(.., place)| *place).collect();
        order.sort_unstable();
        let first = self.machine.rules.len();
        let spacing = ranked.len() + 1;
        let mut precedences = Vec::new();
        for (written, mut rule, place) in ranked {
            rule.rank = spacing * place.map_or(1, |place| 2 + order.partition_point(|other| *other < place));
            if let Some(tokens) = written.attributes.get("before") {
                let names = Cursor::new(tokens.clone(), rule.span).commas(|input| input.name("a rule's name"));
                precedences
                    .extend(diagnostics.keep(names).into_iter().flatten().map(|name| (self.machine.rules.len(), name)));
            }
            self.machine.rules.push(rule);
        }
        if diagnostics.errors.is_empty() {
            diagnostics.keep(self.apply_precedences(first, &precedences));
        }
    }

    /// Lowers the rank of each `#[before(other)]` rule below that of the other.
    fn apply_precedences(&mut self, first: usize, precedences: &[(usize, Name)]) -> Fallible<()> {
        let rules = &mut self.machine.rules;
        for round in 0..=precedences.len() {
            for (index, name) in precedences {
                let Some(other) =
                    rules[first..].iter().filter(|rule| rule.name == name.text).map(|rule| rule.rank).min()
                else {
                    return fail(name.span, format!("no rule is called `{}`", name.text));
                };
                if rules[*index].rank >= other {
                    if round == precedences.len() || other == 0 {
                        return fail(name.span, "these rules are ranked in a circle");
                    }
                    rules[*index].rank = other - 1;
                }
            }
        }
        Ok(())
    }
}
