//! `define-record-type`. A record is a tag and a list of its fields. Its procedures count as the
//! library's, so their errors lie at their calls.

use std::cell::OnceCell;
use std::rc::Rc;

use super::Expander;
use super::body::Body;
use super::keyword::Keyword;
use super::scope::Meaning;
use crate::scheme::datum::{Atom, Datum, Origin, Parsed, Tag, refuse};
use crate::scheme::text::Symbol;
use crate::scheme::tree::{Core, Exp, Var};

/// An accessor's code grows with the number of its field.
const MAX_FIELDS: usize = 1000;

pub struct RecordProcedure {
    tag: Tag,
    role: Role,
    /// What holds it, once the program has named it.
    variable: OnceCell<Var>,
}

enum Role {
    Type,
    /// The number of parameters, and the parameter that gives each field its value.
    Constructor(usize, Vec<Option<usize>>),
    Predicate,
    Accessor(usize),
    Modifier(usize),
}

impl Expander<'_> {
    pub(super) fn define_record(
        &mut self,
        body: &mut Body,
        name: &Datum,
        constructor: &Datum,
        predicate: &Datum,
        fields: &[Datum],
    ) -> Parsed<()> {
        let name = name.formals().0.first().unwrap_or(name);
        if let Some(field) = fields.get(MAX_FIELDS) {
            return refuse(self.origin(field), format!("a record may have at most {MAX_FIELDS} fields"));
        }
        let mut roles = vec![(name, Role::Type)];
        let mut field_names = Vec::new();
        for (index, field) in fields.iter().enumerate() {
            let [field, procedures @ ..] = field.items().unwrap_or(std::slice::from_ref(field)) else {
                return Keyword::DefineRecordType.misused(self.origin(field));
            };
            if procedures.len() > 2 || field_names.contains(&self.name(field)?) {
                return refuse(self.origin(field), "expected a new field, with at most an accessor and a modifier");
            }
            field_names.push(self.name(field)?);
            roles.extend(procedures.iter().zip([Role::Accessor(index), Role::Modifier(index)]));
        }
        let is_wanted = |datum: &Datum| datum.atom() != Some(Atom::Boolean(false));
        if let Some([name, parameters @ ..]) = constructor.items() {
            let mut sources = vec![None; fields.len()];
            for (index, parameter) in parameters.iter().enumerate() {
                let Some(field) = field_names.iter().position(|field| Some(*field) == parameter.identifier()) else {
                    return refuse(self.origin(parameter), "this is not a field of the record");
                };
                if sources[field].replace(index).is_some() {
                    return refuse(self.origin(parameter), "this field is named twice");
                }
            }
            roles.push((name, Role::Constructor(parameters.len(), sources)));
        } else if is_wanted(constructor) {
            roles.push((constructor, Role::Constructor(fields.len(), (0..fields.len()).map(Some).collect())));
        }
        roles.extend(is_wanted(predicate).then_some((predicate, Role::Predicate)));
        self.record_types += 1;
        let plain = Symbol::new(self.name(name)?.symbol.name().trim_matches(['<', '>']));
        let tag = Tag { name: plain, serial: self.record_types };
        for (name, role) in roles {
            let procedure = RecordProcedure { tag: tag.clone(), role, variable: OnceCell::new() };
            if body.top_level {
                self.lend(&self.name(name)?.symbol, &procedure);
            }
            self.rebind(body, self.name(name)?, Meaning::Record(Rc::new(procedure)));
        }
        Ok(())
    }

    pub(super) fn record_procedure(&mut self, name: &Symbol, procedure: &RecordProcedure, at: Origin) -> Exp {
        if let Role::Type = procedure.role {
            return self.tree.constant(Atom::Tag(procedure.tag.clone()), at);
        }
        let x = *procedure.variable.get_or_init(|| self.define_record_procedure(name, procedure));
        self.tree.add(Core::Variable(x), at)
    }

    fn define_record_procedure(&mut self, name: &Symbol, procedure: &RecordProcedure) -> Var {
        let (tree, at) = (&mut self.tree, Origin::NOWHERE);
        let tag = tree.constant(Atom::Tag(procedure.tag.clone()), at);
        let arity = match procedure.role {
            Role::Constructor(arity, _) => arity,
            Role::Type | Role::Predicate | Role::Accessor(_) => 1,
            Role::Modifier(_) => 2,
        };
        let parameters: Vec<_> = (0..arity).map(|_| tree.temporary("operand", at)).collect();
        let operands: Vec<_> = parameters.iter().map(|&x| tree.read(x, at)).collect();
        let body = match &procedure.role {
            Role::Constructor(_, sources) => {
                // A record's identity is that of its first pair, so it has at least one.
                let sources = if sources.is_empty() { &[None][..] } else { sources };
                let end = tree.constant(Atom::Null, at);
                let fields = sources.iter().rfold(end, |rest, source| {
                    let value = source.map_or_else(|| tree.constant(Atom::Unspecified, at), |index| operands[index]);
                    tree.builtin("cons", &[value, rest], at)
                });
                tree.builtin("%seal", &[tag, fields], at)
            }
            Role::Accessor(index) | Role::Modifier(index) => {
                let who = tree.constant(Atom::Symbol(name.clone()), at);
                let fields = tree.builtin("%unseal", &[who, tag, operands[0]], at);
                let pair = (0..*index).fold(fields, |fields, _| tree.builtin("cdr", &[fields], at));
                match operands.get(1) {
                    Some(&value) => tree.builtin("set-car!", &[pair, value], at),
                    None => tree.builtin("car", &[pair], at),
                }
            }
            Role::Type | Role::Predicate => tree.builtin("%is?", &[tag, operands[0]], at),
        };
        let lambda = tree.lambda(parameters, body, at);
        self.library_procedure(Core::Titled(name.clone(), lambda))
    }
}
