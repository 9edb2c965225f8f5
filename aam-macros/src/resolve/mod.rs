//! From layers to the normal form: names looked up, sorts checked, inheritance applied.

mod built_in;
mod expr;
pub mod extend;
mod grammar;
mod lattice;
mod maps;
mod pattern;
pub mod primitive;
mod roles;
mod rule;
mod rules;
mod sorts;
mod sugar;
mod text;
mod written;

use crate::diagnostics::{Diagnostics, Fallible, fail};
use crate::model::*;
use crate::parse::ast::{self, Fault, Name, Term};
use extend::Ancestor;
use std::collections::HashMap;

struct Resolver {
    machine: Machine,

    /// What each field added by `with` starts as.
    defaults: HashMap<String, Term>,
    /// The constructors that an extension removed.
    removed: Vec<String>,
    /// The names whose declarations are faulty. Their uses are not reported as well.
    lost: Vec<String>,
    /// Whether what is being read is in the machine's own table.
    is_own: bool,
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
        allows_no_calls: ancestors.iter().any(|ancestor| ancestor.layer.allows_no_calls),
        stacks: Vec::new(),
        assumes: crate::parse::ast::Assumes {
            initialized: ancestors.iter().any(|ancestor| ancestor.layer.assumes.initialized),
            in_range: ancestors.iter().any(|ancestor| ancestor.layer.assumes.in_range),
        },
        sorts: Vec::new(),
        metavariables: Default::default(),
        maps: Default::default(),
        added_fields: Vec::new(),
        inclusions: Vec::new(),
        constructors: Vec::new(),
        written_registers: Vec::new(),
        rules: Vec::new(),
        lifted: Vec::new(),
        sugar: Vec::new(),
        unbound: None,
        imports: Vec::new(),
        lists_callbacks: ancestors.iter().any(|ancestor| ancestor.layer.lists_callbacks),
        repeats_binders: ancestors.iter().any(|ancestor| ancestor.layer.repeats_binders),
        text: ancestors.iter().any(|ancestor| ancestor.layer.text.is_some()).then(Default::default),
        parser: None,
        lattices: Vec::new(),
        facts: vec!["calls".to_owned()],
        assumptions: None,
        hooks: (ancestors.iter())
            .flat_map(|ancestor| ancestor.layer.hooks.iter().map(|(name, rust)| (name.clone(), ancestor.locate(rust))))
            .collect(),
    };
    let (defaults, removed, lost) = Default::default();
    let mut resolver = Resolver { machine, defaults, removed, lost, is_own: false };
    diagnostics.keep(check_count(ancestors))?;
    // Rules are not read against faulty sorts: every use would be reported again.
    own.faults.iter().all(|fault| !matches!(fault, Fault::Declaration)).then_some(())?;
    resolver.add_builtins();
    resolver.declare_sorts(ancestors, diagnostics)?;
    resolver.declare_tokens(ancestors, diagnostics);
    let views: Fallible<Vec<Forms>> = ancestors.iter().map(|viewer| resolver.forms(ancestors, viewer)).collect();
    let views = diagnostics.keep(views)?;
    resolver.declare_forms(views.last()?, own);
    for fault in &own.faults {
        if let Fault::Other(words) = fault {
            resolver.lost.extend(words.iter().cloned());
        }
    }
    for ancestor in ancestors {
        resolver.is_own = ancestor.via.is_none();
        for name in &ancestor.layer.stacks {
            diagnostics.keep(resolver.declare_stack(name));
        }
        for signature in &ancestor.layer.signatures {
            if diagnostics.keep(resolver.declare_function(signature, ancestor)).is_none() {
                resolver.lost.push(signature.name.text.clone());
            }
        }
        for lattice in &ancestor.layer.lattices {
            let declared = resolver.declare_lattice(lattice, ancestor);
            diagnostics.errors.extend(declared.err().filter(|error| !resolver.is_explained(error)));
        }
    }
    resolver.check_maps(ancestors, diagnostics)?;
    resolver.declare_sugar(ancestors, diagnostics);
    resolver.start(ancestors, &views, diagnostics);
    resolver.rules(ancestors, &views, diagnostics);
    Some(resolver.machine)
}

/// Constructors and rules are numbered in 16 bits, and the derivation may double either.
fn check_count(ancestors: &[Ancestor]) -> Fallible<()> {
    const MOST: usize = 30_000;
    let count = |layer: &ast::Layer| {
        let constructors = layer.declarations.iter().map(|declaration| match &declaration.body {
            ast::Body::Sum(_, alternatives) | ast::Body::More(alternatives) => alternatives.len(),
            _ => 2,
        });
        constructors.sum::<usize>()
            + layer.states.len()
            + layer.signatures.len()
            + layer.rules.len()
            + layer.cases.len()
    };
    if ancestors.iter().map(|ancestor| count(&ancestor.layer)).sum::<usize>() > MOST {
        let span = ancestors[ancestors.len() - 1].layer.name.span();
        return fail(span, format!("a table has at most {MOST} constructors, functions and rules in all"));
    }
    Ok(())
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
                if register.field.many && matches!(self.machine.sorts[register.field.sort].ty, Ty::Store(_)) {
                    return fail(term.span, "a state has one store, and not a sequence of them");
                }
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

    fn declare_forms(&mut self, forms: &Forms, own: &ast::Layer) {
        for (name, registers) in forms {
            self.is_own = own.states.iter().any(|state| state.name.text == name.text);
            let name = own.states.iter().map(|state| &state.name).find(|own| own.text == name.text).unwrap_or(name);
            let written: Vec<Field> = registers.iter().map(|register| register.field.clone()).collect();
            let fields = written.iter().filter(|field| !self.is_store(field)).cloned().collect();
            let tag = self.add_constructor(&name.text, name.span, Role::State, fields);
            self.machine.written_registers.push((tag, written));
        }
    }

    fn declare_stack(&mut self, name: &Name) -> Fallible<()> {
        let sort = self.sort_named(name)?;
        if !crate::derive::stacks::may_be_stack(&self.machine, sort) {
            let message = "cannot be a stack, which is a domain made of constructors that some register holds";
            return fail(name.span, format!("`{}` {message}", name.text));
        }
        self.machine.stacks.push(sort);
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
        let (kind, answers) = match crate::parse::primitive::reading(&signature.attributes)? {
            Some(reading) => self.reader(reading, signature).map(|(kind, answers)| (kind, Some(answers)))?,
            None if signature.answers.is_empty() => (LiftedKind::Declared, None),
            None => (LiftedKind::Declared, Some(self.answers(&signature.answers)?)),
        };
        let result = match &answers {
            Some((sort, _)) => Field::new("", *sort, false),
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
        let approximation = self.approximation(signature, &parameters)?;
        self.machine.lifted.push(Lifted {
            approximation,
            name: name.clone(),
            span: *span,
            parameters,
            result: result.sort,
            fallible: signature.fallible,
            effect: signature.attributes.get("effect").is_some() || kind != LiftedKind::Declared,
            kind,
            rust: ancestor.locate(rust),
            answers: answers.map(|(_, answers)| answers),
        });
        Ok(())
    }
}
