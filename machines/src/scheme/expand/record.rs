//! `define-record-type`. A record is a tag and a list of its fields. Its procedures count as the
//! library's, so their errors lie at their calls.
//!
//! A definition inside a procedure makes a new type each time. Those types share a tag, and a record's last field is
//! a token of its own type, which the predicate tests.

use std::cell::OnceCell;
use std::rc::Rc;

use super::Expander;
use super::body::Body;
use super::keyword::Keyword;
use super::scope::Meaning;
use crate::scheme::datum::{Atom, Datum, Identifier, Origin, Parsed, Shape, Tag, refuse};
use crate::scheme::text::Symbol;
use crate::scheme::tree::{Core, Exp, Var};

/// An accessor's code grows with the number of its field.
const MAX_FIELDS: usize = 1000;

pub struct RecordProcedure {
    tag: Tag,
    role: Role,
    /// The variable that holds the type's token, and the field for that.
    token: Option<(Var, usize)>,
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
        [name, constructor, predicate]: [&Datum; 3],
        fields: &[Datum],
        is_generative: bool,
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
        let token = (is_generative && is_wanted(predicate)).then(|| {
            let (tree, at) = (&mut self.tree, self.site.map_or(name.origin(), |site| name.origin().or(site)));
            let (x, blanks) =
                (tree.temporary("type", at), [Atom::Null, Atom::Null].map(|atom| tree.constant(atom, at)));
            body.prologue.push((x, tree.builtin("cons", &blanks, at)));
            (x, fields.len())
        });
        for (written, role) in roles {
            let token = token.filter(|_| matches!(role, Role::Constructor(..) | Role::Predicate));
            let procedure = Rc::new(RecordProcedure { tag: tag.clone(), role, token, variable: OnceCell::new() });
            let name = self.name(written)?;
            if token.is_some() {
                let code = self.record_code(&name.symbol, &procedure);
                let x = *procedure.variable.get_or_init(|| self.tree.temporary("procedure", Origin::NOWHERE));
                body.prologue.push((x, self.tree.implied(code, Origin::NOWHERE)));
            } else if body.top_level {
                self.lend(name, &procedure);
                self.reflection.records.extend((name.alias == 0).then(|| (name.symbol.clone(), procedure.clone())));
            }
            self.rebind(body, name, Meaning::Record(procedure));
        }
        Ok(())
    }

    /// R6RS's form, which may leave the names of its procedures to be made up.
    pub(super) fn define_r6rs_record(&mut self, body: &mut Body, names: &Datum, clauses: &[Datum]) -> Parsed<()> {
        let name = names.formals().0.first().unwrap_or(names);
        let own = self.name(name)?;
        let made = |text: String, at: &Datum| {
            Datum::new(
                Shape::Identifier(Identifier { symbol: Symbol::new(&text), ..own.clone() }),
                at.origin().implied(),
            )
        };
        let (kind, mut fields, mut is_generative) = (own.symbol.name(), Vec::new(), self.lambdas > 0);
        for clause in clauses {
            match clause.clause() {
                Some(("fields", specs)) => {
                    for spec in specs {
                        let (count, field, given) = match spec.clause() {
                            None => (1, spec, &[][..]),
                            Some(("immutable", [field, given @ ..])) if given.len() <= 1 => (1, field, given),
                            Some(("mutable", [field, given @ ..])) => (2, field, given),
                            Some(_) => {
                                return refuse(self.origin(spec), "expected `(mutable name)` or `(immutable name)`");
                            }
                        };
                        let accessor = format!("{kind}-{}", self.name(field)?.symbol.name());
                        let usual = [made(accessor.clone(), field), made(accessor + "-set!", field)];
                        let procedures = if given.is_empty() { &usual[..count] } else { given };
                        fields.push(Datum::list(
                            [std::slice::from_ref(field), procedures].concat(),
                            None,
                            spec.origin(),
                        ));
                    }
                }
                Some(("nongenerative", _)) => is_generative = false,
                Some(("sealed" | "opaque", _)) => {}
                Some(("parent" | "parent-rtd" | "protocol", _)) => {
                    return refuse(self.origin(clause), "records with a parent or a protocol are not supported");
                }
                _ => return Keyword::DefineR6rsRecord.misused(self.origin(clause)),
            }
        }
        let [constructor, predicate] = match names.items() {
            None => [made(format!("make-{kind}"), name), made(format!("{kind}?"), name)],
            Some([_, constructor, predicate]) => [constructor.clone(), predicate.clone()],
            Some(_) => return refuse(self.origin(names), "expected a name, or `(name constructor predicate)`"),
        };
        self.define_record(body, [name, &constructor, &predicate], &fields, is_generative)
    }

    pub(super) fn record_procedure(&mut self, name: &Symbol, procedure: &RecordProcedure, at: Origin) -> Exp {
        if let Role::Type = procedure.role {
            return self.tree.constant(Atom::Tag(procedure.tag.clone()), at);
        }
        let x = *procedure.variable.get_or_init(|| {
            let code = self.record_code(name, procedure);
            self.library_procedure(code)
        });
        self.tree.add(Core::Variable(x), at)
    }

    fn record_code(&mut self, name: &Symbol, procedure: &RecordProcedure) -> Core {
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
                let sources = if sources.is_empty() && procedure.token.is_none() { &[None][..] } else { sources };
                let mut end = tree.constant(Atom::Null, at);
                if let Some((token, _)) = procedure.token {
                    let token = tree.read(token, at);
                    end = tree.builtin("cons", &[token, end], at);
                }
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
            Role::Predicate if let Some((token, index)) = procedure.token => {
                let has_tag = tree.builtin("%is?", &[tag, operands[0]], at);
                let [who, tag, no] =
                    [Atom::Symbol(name.clone()), Atom::Tag(procedure.tag.clone()), Atom::Boolean(false)]
                        .map(|atom| tree.constant(atom, at));
                let record = tree.read(parameters[0], at);
                let fields = tree.builtin("%unseal", &[who, tag, record], at);
                let pair = (0..index).fold(fields, |fields, _| tree.builtin("cdr", &[fields], at));
                let tokens = [tree.builtin("car", &[pair], at), tree.read(token, at)];
                let has_token = tree.builtin("eq?", &tokens, at);
                tree.implied(Core::If([has_tag, has_token, no]), at)
            }
            Role::Type | Role::Predicate => tree.builtin("%is?", &[tag, operands[0]], at),
        };
        Core::Titled(name.clone(), tree.lambda(parameters, body, at))
    }
}
