//! Expressions, with their sorts checked.

use super::rule::RuleResolver;
use super::written::{self, Purpose};
use crate::diagnostics::{Fallible, counted, fail};
use crate::model::*;
use crate::parse::ast::{Kind, Name, Term};
use proc_macro2::Span;

impl RuleResolver<'_> {
    pub fn check(&mut self, term: &Term, wanted: &Ty) -> Fallible<Expr> {
        let expr = self.expr(term, Some(wanted))?;
        let found = self.ty(&expr);
        let is_empty_sequence =
            matches!((&expr, wanted), (Expr::Apply(Operator::Sequence(parts), _), Ty::Seq(_)) if parts.is_empty());
        if found.is_within(wanted) || is_empty_sequence { Ok(expr) } else { self.mismatch(term.span, &found, wanted) }
    }

    pub fn infer(&mut self, term: &Term) -> Fallible<Expr> {
        let expr = self.expr(term, None)?;
        self.first_class(&expr, term.span).map(|()| expr)
    }

    /// The store is erased, so no value can hold it.
    pub fn first_class(&self, expr: &Expr, span: Span) -> Fallible<()> {
        match self.ty(expr) {
            Ty::Store(_) => fail(span, "the store is not a value; read an address, as in `σ(a)`"),
            _ => Ok(()),
        }
    }

    /// `hint` tells what `{}`, a tuple or a literal stands for; the caller checks the result.
    pub fn expr(&mut self, term: &Term, hint: Option<&Ty>) -> Fallible<Expr> {
        let span = term.span;
        match &term.kind {
            Kind::Name(text) => self.name(&Name { text: text.clone(), span }, hint),
            Kind::Integer(value) => Ok(Expr::Constant(Constant::Integer(self.literal_tag(span, hint, "Int")?, *value))),
            // As in a pattern, a keyword comes before a string.
            Kind::Text(text)
                if self.machine().text.is_some()
                    && let Some(atom) = hint.and_then(|place| self.atom_among(text, &place.tags())) =>
            {
                Ok(Expr::Constant(Constant::Atom(atom)))
            }
            Kind::Text(text) => Ok(Expr::Constant(Constant::Text(self.literal_tag(span, hint, "Str")?, text.clone()))),
            Kind::Apply(name, operands) => self.application(name, operands),
            Kind::Tuple(fields) => {
                let tag = self.tuple(span, fields.len(), hint)?;
                let name = Name { text: self.machine().constructor(tag).name.clone(), span };
                self.construct(Operator::Make(tag), tag, &name, fields)
            }
            Kind::Form(_, grouped) => {
                match (self.matched_forms.iter().find(|(spelling, _)| *spelling == term.spelling()), grouped) {
                    (Some((_, variable)), _) => {
                        let parts = self.parts_of_forms.iter().filter(|(form, _)| form == variable);
                        self.needed.extend(parts.flat_map(|(_, parts)| parts.clone()));
                        Ok(Expr::Var(*variable))
                    }
                    (None, Some(grouped)) if grouped.name().is_none() => self.expr(grouped, hint),
                    _ => new_syntax(term),
                }
            }
            Kind::Written(_) => {
                let forms = hint.map_or_else(|| self.machine().tags().collect(), Ty::tags);
                let form = written::read(self.machine(), term, &forms, Purpose::Rule)?;
                match &form.kind {
                    Kind::Text(token) if let Some(atom) = self.atom_among(token, &forms) => {
                        Ok(Expr::Constant(Constant::Atom(atom)))
                    }
                    Kind::Form(..) => self.expr(&form, hint).or_else(|_| new_syntax(term)),
                    _ => self.expr(&form, hint),
                }
            }
            Kind::Sequence(items) => {
                let sequence = self.sequence(items, hint)?;
                self.check_elements(&sequence, hint, span).map(|()| sequence)
            }
            Kind::Set(members) => match hint {
                Some(Ty::Env(range)) if members.is_empty() => Ok(Expr::Apply(Operator::EmptyEnv(*range), Vec::new())),
                _ if members.is_empty() => Ok(Expr::Constant(Constant::EmptySet)),
                _ => {
                    let Some(names) = self.machine().sorts.iter().find(|sort| sort.name == "Name") else {
                        return fail(span, "a set holds names, and this machine declares no `Name`");
                    };
                    let names = Ty::Seq(Box::new(names.ty.clone()));
                    Ok(Expr::Apply(Operator::SetOf, vec![self.sequence(members, Some(&names))?]))
                }
            },
            Kind::Update(base, entries) => {
                let start = self.expr(base, hint)?;
                entries.iter().try_fold(start, |updated, (key, value)| self.update(updated, base.span, key, value))
            }
            Kind::Field(owner, field) => {
                let owner = self.infer(owner)?;
                let (tag, index) = self.added_field(&owner, field)?;
                Ok(owner.field(tag, index))
            }
            Kind::Prefix('*', address) => Ok(Expr::Apply(Operator::Read, self.address(address)?.0)),
            Kind::Prefix('&', binding) => match self.infer(binding)? {
                Expr::Apply(Operator::Lookup, operands) => Ok(Expr::Apply(Operator::Locate, operands)),
                _ => fail(span, "`&` takes the address of a binding, as in `&ρ(x)`"),
            },
            Kind::Prefix(_, operand) => {
                let expr = self.infer(operand)?;
                match self.ty(&expr) {
                    Ty::Set => Ok(Expr::Apply(Operator::Complement, vec![expr])),
                    ty if ty.is_within(&Ty::boolean()) => Ok(Expr::Apply(Operator::Not, vec![expr])),
                    ty => self.mismatch(operand.span, &ty, &Ty::boolean()),
                }
            }
            Kind::Infix(operator, left, right) => self.infix(operator, left, right),
            Kind::Index(..) => {
                fail(span, "look a variable up with `ρ(x)` and a key with `o(d)`, and read an element with `*a[n]`")
            }
            Kind::Dots(_) => fail(span, "`...` is not allowed here; a sequence is written `[e ...]`"),
            Kind::Wildcard | Kind::Named(..) | Kind::AnyFrame(_) => {
                fail(span, "this is a pattern, so it cannot be used as a value")
            }
        }
    }

    fn name(&mut self, name: &Name, hint: Option<&Ty>) -> Fallible<Expr> {
        let Name { text, span } = name;
        if let Some(variable) = self.variable_called(text) {
            if matches!(self.variables[variable].ty, Ty::Seq(_)) {
                return fail(*span, format!("`{text}` stands for a sequence; write `[{text} ...]`"));
            }
            self.needed.push(variable);
            return Ok(Expr::Var(variable));
        }
        let constructor = self.resolver.constructor_called(text);
        let atom = self
            .atom_called(text)
            .filter(|atom| constructor.is_none() || hint.is_some_and(|hint| hint.tags().contains(atom)));
        match (atom, constructor) {
            (Some(atom), _) => Ok(Expr::Constant(Constant::Atom(atom))),
            (None, Some(tag)) => self.construct(Operator::Make(tag), tag, name, &[]),
            _ if self.resolver.sort_of(text).is_some() => {
                let sort = self.resolver.sort_of(text);
                let alike = (0..self.variables.len())
                    .filter(|variable| self.resolver.sort_of(&self.variables[*variable].name) == sort);
                let help = match alike.min_by_key(|variable| self.needed.contains(variable)) {
                    _ if sort.is_some_and(|sort| matches!(self.machine().sorts[sort].ty, Ty::Store(_)))
                        && self.is_case =>
                    {
                        "in a metafunction, read the store with `*a` and write it with `a := d`".to_owned()
                    }
                    Some(variable) => format!("did you mean `{}`?", self.variables[variable].name),
                    None => "bind it on the left side or in an earlier `where` clause".to_owned(),
                };
                fail(*span, format!("`{text}` is not bound; {help}"))
            }
            _ => self.undeclared(name, false),
        }
    }

    /// An analysis keeps the elements of a new sequence in the store, where it cannot keep those
    /// that it must know exactly.
    fn check_elements(&self, sequence: &Expr, hint: Option<&Ty>, span: Span) -> Fallible<()> {
        let (Expr::Apply(Operator::Sequence(_), parts), Ty::Seq(element)) =
            (sequence, hint.cloned().unwrap_or_else(|| self.ty(sequence)))
        else {
            return Ok(());
        };
        match self
            .machine()
            .sorts
            .iter()
            .find(|sort| sort.ty == *element && matches!(sort.name.as_str(), "Var" | "Name"))
        {
            Some(sort) if !parts.is_empty() => fail(
                span,
                format!(
                    "this builds a new sequence of `{}`, which an analysis cannot keep both exact and finite\n\
                     help: pass on the program's own sequence or a tail of it, and use the elements one at a time",
                    sort.name
                ),
            ),
            _ => Ok(()),
        }
    }

    /// A literal belongs to the usual sort if that fits, or else to the one base sort that does.
    fn literal_tag(&self, span: Span, hint: Option<&Ty>, usual: &str) -> Fallible<Tag> {
        let machine = self.machine();
        let fits = |tag: &Tag| {
            matches!(machine.constructor(*tag).role, Role::Base(_)) && hint.is_none_or(|hint| hint.tags().contains(tag))
        };
        let fitting: Vec<Tag> = machine.tags().filter(fits).collect();
        let is_other_builtin = |tag: Tag| match machine.constructor(tag).name.as_str() {
            "Int" => true,
            "Str" | "Name" => usual == "Int",
            _ => false,
        };
        match (fitting.iter().find(|tag| machine.constructor(**tag).name == usual), fitting.as_slice()) {
            (Some(tag), _) => Ok(*tag),
            (None, [tag]) if !is_other_builtin(*tag) => Ok(*tag),
            // Of several sorts of the table's own, a text is of the first.
            (None, _)
                if usual == "Str"
                    && let Some(tag) = fitting.iter().find(|tag| !is_other_builtin(**tag)) =>
            {
                Ok(*tag)
            }
            _ => match hint {
                Some(hint) => fail(span, format!("expected `{}`, found a literal `{usual}`", machine.describe(hint))),
                None => fail(span, format!("this machine has no sort `{usual}` for this literal")),
            },
        }
    }

    fn construct(&mut self, operator: Operator, tag: Tag, name: &Name, terms: &[Term]) -> Fallible<Expr> {
        let mut terms_left = terms.iter();
        let mut operands = Vec::new();
        for field in self.written_fields(tag, name, terms.len())? {
            let ty = self.machine().field_ty(&field);
            if let Some(default) = self.resolver.defaults.get(&field.name).filter(|_| field.added).cloned() {
                if self.open_defaults.contains(&field.name) {
                    return fail(default.span, format!("the first value of `{}` is made from itself", field.name));
                }
                self.open_defaults.push(field.name);
                operands.push(self.check(&default, &ty)?);
                self.open_defaults.pop();
            } else if let Some(term) = terms_left.next() {
                operands.push(self.check(term, &ty)?);
            }
        }
        Ok(Expr::Apply(operator, operands))
    }

    fn application(&mut self, name: &Name, terms: &[Term]) -> Fallible<Expr> {
        let Name { text, span } = name;
        if self.resolver.sort_of(text).is_some() {
            let map = self.name(name, None)?;
            return match (self.ty(&map), terms) {
                (Ty::Env(_), [variable]) => {
                    Ok(Expr::Apply(Operator::Lookup, vec![map, self.check(variable, &Ty::of([tag::VAR]))?]))
                }
                (Ty::Store(_), [address]) => Ok(Expr::Apply(Operator::Read, self.address(address)?.0)),
                (Ty::Map(sort), [_]) if self.machine().maps[&sort].value.is_none() => {
                    fail(*span, format!("a set has no values; ask `… in {text}`"))
                }
                (Ty::Map(sort), [key]) => self.entry(map, sort, key),
                _ => fail(*span, "only an environment, a store or a map can be applied, and to one key"),
            };
        }
        if let Some(tag) = self.resolver.constructor_called(text) {
            return self.construct(Operator::Make(tag), tag, name, terms);
        }
        if let Some(function) = self.resolver.function_called(text) {
            return self.construct(Operator::Call(function), function, name, terms);
        }
        if let Some(index) =
            self.machine().lifted.iter().position(|lifted| lifted.name == *text && !lifted.is_built_in())
        {
            let parameters = self.machine().lifted[index].parameters.clone();
            if parameters.len() != terms.len() {
                return fail(
                    *span,
                    format!("`{text}` takes {}, but is given {}", counted(parameters.len(), "argument"), terms.len()),
                );
            }
            let operands =
                parameters.iter().zip(terms).map(|(field, term)| self.check(term, &self.machine().field_ty(field)));
            return Ok(Expr::Apply(Operator::Lifted(index), operands.collect::<Fallible<_>>()?));
        }
        self.built_in(name, terms)
    }

    /// What `term ...` splices in: a metavariable for a sequence, or anything that gives one.
    fn spliced(&mut self, term: &Term, hint: Option<&Ty>) -> Fallible<Expr> {
        let expr = match term.name().and_then(|name| self.variable_called(&name.text)) {
            Some(variable) => {
                self.needed.push(variable);
                Expr::Var(variable)
            }
            None => self.expr(term, hint)?,
        };
        match (self.ty(&expr), hint) {
            (found @ Ty::Seq(_), Some(wanted)) if !found.is_within(wanted) => self.mismatch(term.span, &found, wanted),
            (Ty::Seq(_), _) => Ok(expr),
            (single, _) => {
                let sort = self.machine().describe(&single);
                fail(term.span, format!("this is one `{sort}` and not a sequence, so `...` cannot follow it"))
            }
        }
    }

    fn sequence(&mut self, items: &[Term], hint: Option<&Ty>) -> Fallible<Expr> {
        let hint = hint.filter(|hint| matches!(hint, Ty::Seq(_)));
        let (mut splices, mut operands) = (Vec::new(), Vec::new());
        for item in items {
            splices.push(matches!(item.kind, Kind::Dots(_)));
            operands.push(match (&item.kind, hint) {
                (Kind::Dots(inner), _) => self.spliced(inner, hint)?,
                (_, Some(Ty::Seq(element))) => self.check(item, element)?,
                _ => self.infer(item)?,
            });
        }
        if let Some(index) =
            (0..items.len()).find(|index| !splices[*index] && matches!(self.ty(&operands[*index]), Ty::Seq(_)))
        {
            return fail(
                items[index].span,
                "sequences do not nest; splice this one in with `...`, or wrap it in a constructor",
            );
        }
        Ok(if splices == [true] { operands.remove(0) } else { Expr::Apply(Operator::Sequence(splices), operands) })
    }

    fn update(&mut self, base: Expr, span: Span, key: &Term, value: &Term) -> Fallible<Expr> {
        match (self.ty(&base), key.name()) {
            (Ty::Env(range), _) => {
                let (variable, range) = (Ty::of([tag::VAR]), self.machine().sorts[range].ty.clone());
                let many = matches!(key.kind, Kind::Dots(_));
                let mut operands = vec![base];
                for (term, ty) in [(key, variable), (value, range)] {
                    match (&term.kind, many) {
                        (Kind::Wildcard, _) if operands.len() == 2 => {}
                        (Kind::Dots(inner), true) => operands.push(self.spliced(inner, Some(&Ty::Seq(Box::new(ty))))?),
                        (_, true) => {
                            return fail(term.span, "several variables need several values, as in `ρ[x ... -> d ...]`");
                        }
                        (_, false) => operands.push(self.check(term, &ty)?),
                    }
                }
                Ok(Expr::Apply(Operator::Extend { many }, operands))
            }
            (Ty::Union(_), Some(field)) => {
                let (tag, index) = self.added_field(&base, &field)?;
                let ty = self.machine().field_ty(&self.machine().constructor(tag).fields[index]);
                Ok(Expr::Apply(Operator::With(tag, index), vec![base, self.check(value, &ty)?]))
            }
            (Ty::Store(_), _) => fail(span, "a store can only be updated in its own register"),
            (Ty::Map(_), _) => fail(span, "a map is changed in place, by a clause such as `o[d] := d1`"),
            _ => fail(span, "only an environment, a store or an added field can be updated"),
        }
    }

    fn added_field(&self, owner: &Expr, name: &Name) -> Fallible<(Tag, usize)> {
        let tags = self.ty(owner).tags();
        let index = |tag: &Tag| {
            self.machine().constructor(*tag).fields.iter().position(|field| field.added && field.name == name.text)
        };
        match tags.first().and_then(|first| Some((first, index(&first)?))) {
            // Every rule names the field by the same constructor, so that their tests of it are one test.
            Some((tag, found)) if tags.iter().all(|tag| index(&tag) == Some(found)) => {
                Ok((self.machine().tags().find(|first| index(first) == Some(found)).unwrap_or(tag), found))
            }
            _ => fail(
                name.span,
                format!("`{}` has no field `{}` added by `with`", self.machine().describe(&self.ty(owner)), name.text),
            ),
        }
    }

    /// An address with its index, if any, and the sort that it holds.
    pub fn address(&mut self, term: &Term) -> Fallible<(Vec<Expr>, SortId)> {
        let operands = match &term.kind {
            Kind::Index(array, index) => vec![self.infer(array)?, self.index(index)?],
            _ => vec![self.infer(term)?],
        };
        match self.ty(&operands[0]) {
            Ty::Address(range) => Ok((operands, range)),
            other => fail(term.span, format!("expected an address, found `{}`", self.machine().describe(&other))),
        }
    }

    pub fn index(&mut self, term: &Term) -> Fallible<Expr> {
        match self.machine().sorts.iter().find(|sort| sort.name == "Int") {
            Some(integers) => self.check(term, &integers.ty.clone()),
            None => fail(term.span, "an index is an `Int`, and this machine declares none"),
        }
    }

    fn infix(&mut self, operator: &str, left: &Term, right: &Term) -> Fallible<Expr> {
        if let "==" | "!=" = operator {
            let first = self.infer(left)?;
            let ty = self.ty(&first);
            let second = self.expr(right, Some(&ty))?;
            let other = self.ty(&second);
            if matches!(ty, Ty::Env(_) | Ty::Seq(_)) {
                return fail(left.span, "environments and sequences cannot be compared");
            }
            if ty != other && ty.tags().is_disjoint(&other.tags()) {
                return self.mismatch(right.span, &other, &ty);
            }
            let equal = Expr::Apply(Operator::Equal, vec![first, second]);
            return Ok(if operator == "==" { equal } else { Expr::Apply(Operator::Not, vec![equal]) });
        }
        if operator == "in" {
            let collection = self.infer(right)?;
            if matches!(self.ty(&collection), Ty::Env(_)) {
                return Ok(Expr::Apply(Operator::IsBound, vec![collection, self.check(left, &Ty::of([tag::VAR]))?]));
            }
            if let Ty::Map(sort) = self.ty(&collection) {
                return self.has_key(collection, sort, left);
            }
            let member = Term { span: left.span, kind: Kind::Set(vec![left.clone()]) };
            let outside = self.infix("-", &member, right)?;
            return Ok(Expr::Apply(Operator::Equal, vec![outside, Expr::Constant(Constant::EmptySet)]));
        }
        let operands = [left, right].map(|term| {
            let expr = self.infer(term)?;
            match self.ty(&expr) {
                Ty::Set => Ok(expr),
                _ => fail(
                    term.span,
                    format!("`{operator}` works on sets of names; for other sorts, declare a Rust function with `fn`"),
                ),
            }
        });
        let operator = match operator {
            "+" => Operator::Union,
            "-" => Operator::Difference,
            _ => Operator::Intersection,
        };
        Ok(Expr::Apply(operator, operands.into_iter().collect::<Fallible<_>>()?))
    }
}

fn new_syntax<T>(term: &Term) -> Fallible<T> {
    fail(
        term.span,
        format!(
            "this builds the new syntax `{}`, so an analysis might never end\n\
                             help: keep the parts in a frame, and bind variables in the environment instead of substituting",
            term.spelling()
        ),
    )
}
