//! Patterns, checked against the sort of the place they stand in.

use super::grammar::aligned;
use super::rule::RuleResolver;
use super::written::{self, Purpose};
use crate::diagnostics::{Fallible, counted, fail, unknown};
use crate::model::*;
use crate::parse::ast::{Kind, Name, Term};
use crate::parse::cursor::NO_ARITHMETIC;
use crate::show::production;
use proc_macro2::Span;

const COMPUTES: &str = "this computes a value, so it cannot be a pattern; move it to a `where` clause";

impl RuleResolver<'_> {
    pub fn mismatch<T>(&self, span: Span, found: &Ty, wanted: &Ty) -> Fallible<T> {
        let machine = self.machine();
        let tags = Vec::from_iter(wanted.tags());
        let help = match (found, wanted, tags.as_slice()) {
            (Ty::Address(held), ..) if machine.sorts[*held].ty.is_within(wanted) => {
                let (found, wanted) = (machine.describe(found), machine.describe(wanted));
                return fail(span, format!("expected `{wanted}`, found `{found}`; read what it holds with `*`"));
            }
            (Ty::Union(own), ..)
                if own.contains(&tag::NOTHING) && Ty::Union(own - &[tag::NOTHING].into()).is_within(wanted) =>
            {
                return fail(span, "this may be `nothing`; match it in a clause, as in `where d = …`");
            }
            (.., [tag]) if matches!(machine.constructor(*tag).role, Role::Tuple) => {
                format!(", which is written `{}`", self.production(*tag))
            }
            (Ty::Union(_), Ty::Seq(element), _) if found.is_within(element) => ", which is a sequence".to_owned(),
            _ => String::new(),
        };
        let (found, wanted) = (machine.describe(found), machine.describe(wanted));
        fail(span, format!("expected `{wanted}`{help}{} found `{found}`", if help.is_empty() { "," } else { ", but" }))
    }

    fn production(&self, tag: Tag) -> String {
        production(self.machine(), tag).to_string()
    }

    /// Fails for a name that is nothing of what it could be.
    pub fn undeclared<T>(&self, name: &Name, is_applied: bool) -> Fallible<T> {
        if let Some((_, word)) = [("#t", "true"), ("#f", "false")].into_iter().find(|(own, _)| *own == name.text) {
            return fail(name.span, format!("a table writes `{}` as `{word}`", name.text));
        }
        if name.text.contains('/') && name.text.split('/').all(|part| self.resolver.sort_of(part).is_some()) {
            return fail(name.span, format!("`{}` is not a term{NO_ARITHMETIC}", name.text));
        }
        let machine = self.machine();
        let constructors =
            machine.constructors.iter().filter(|each| each.fields.iter().any(|field| !field.added) == is_applied);
        let constructors = constructors.filter_map(|each| match &each.role {
            Role::Syntax { shape: Shape::Keyword(keyword), .. } => Some(keyword.as_str()),
            Role::Data | Role::Builtin | Role::Function { .. } => Some(each.name.as_str()),
            _ => None,
        });
        let (others, noun): (Vec<&str>, _) = match is_applied {
            true => (
                machine
                    .lifted
                    .iter()
                    .map(|lifted| lifted.name.as_str())
                    .chain(super::built_in::BUILT_IN.map(|(name, _)| name))
                    .collect(),
                "function",
            ),
            false => (
                machine.metavariables.keys().map(String::as_str).filter(|name| name.chars().count() > 1).collect(),
                "metavariable",
            ),
        };
        unknown(
            name.span,
            &name.text,
            constructors.chain(others),
            format!("`{}` is neither a constructor nor a {noun}", name.text),
        )
    }

    pub fn pattern(&mut self, term: &Term, place: &Ty) -> Fallible<Pattern> {
        self.exact_pattern(term, place).or_else(|error| if self.is_rough { Ok(Pattern::Any) } else { Err(error) })
    }

    fn exact_pattern(&mut self, term: &Term, place: &Ty) -> Fallible<Pattern> {
        let span = term.span;
        match &term.kind {
            Kind::Wildcard => Ok(Pattern::Any),
            Kind::Name(text) => {
                let name = Name { text: text.clone(), span };
                if let Some(sort) = self.resolver.sort_of(text) {
                    return self.metavariable(&name, sort, place, Pattern::Any);
                }
                self.constructor_pattern(&name, &[], place)
            }
            Kind::Named(name, inner) => {
                let Some(sort) = self.resolver.sort_of(&name.text) else {
                    return fail(name.span, format!("`{}` is not a metavariable", name.text));
                };
                let own = self.machine().sorts[sort].ty.clone();
                let inner = self.pattern(inner, &own)?;
                self.metavariable(name, sort, place, inner)
            }
            Kind::Apply(name, fields) => self.constructor_pattern(name, fields, place),
            Kind::Tuple(fields) => {
                let tag = self.tuple(span, fields.len(), Some(place))?;
                let name = Name { text: self.machine().constructor(tag).name.clone(), span };
                Ok(Pattern::Make(tag, self.field_patterns(tag, &name, fields)?))
            }
            Kind::Form(..) => self.form_pattern(term, place),
            Kind::Written(_) => self.written_pattern(term, place),
            Kind::Sequence(items) => self.sequence_pattern(span, items, place),
            Kind::AnyFrame(tail) => {
                let tail = self.pattern(tail, place)?;
                let frame = |tag: Tag| {
                    let fields = &self.machine().constructor(tag).fields;
                    let index = fields.iter().rposition(|field| self.machine().field_ty(field) == *place)?;
                    let patterns =
                        (0..fields.len()).map(|each| if each == index { tail.clone() } else { Pattern::Any });
                    Some(Pattern::Make(tag, patterns.collect()))
                };
                let frames: Vec<Pattern> =
                    place.tags().into_iter().filter(|tag| *tag != tag::CONS).filter_map(frame).collect();
                if frames.is_empty() {
                    return fail(
                        span,
                        format!(
                            "`_(.., κ)` matches a frame with a tail, and `{}` has none",
                            self.machine().describe(place)
                        ),
                    );
                }
                Ok(Pattern::Either(frames))
            }
            Kind::Text(text) if let Some(tag) = self.atom_among(text, &place.tags()) => {
                Ok(Pattern::Make(tag, Vec::new()))
            }
            Kind::Integer(_) | Kind::Text(_) | Kind::Set(_) => {
                let constant = self.check(term, place)?;
                let ty = self.ty(&constant);
                if matches!(ty, Ty::Env(_)) {
                    return fail(span, "an environment cannot be matched; ask about a variable with `x in ρ`");
                }
                let variable = self.bind("", span, ty.clone())?;
                let equal = Expr::Apply(Operator::Equal, vec![Expr::Var(variable), constant]);
                self.constant_tests.push((Pattern::Make(tag::TRUE, Vec::new()), equal));
                let filter = if ty == Ty::Set { Pattern::Any } else { Pattern::OneOf(ty.tags()) };
                Ok(self.or_literal(Pattern::Bind(variable, Box::new(filter)), &ty, place))
            }
            Kind::Dots(_) => fail(span, "`...` is not allowed here; a sequence is written `[e ...]`"),
            _ => fail(span, COMPUTES),
        }
    }

    fn metavariable(&mut self, name: &Name, sort: SortId, place: &Ty, inner: Pattern) -> Fallible<Pattern> {
        let own = self.machine().sorts[sort].ty.clone();
        let (ty, filter) = match (&own, place) {
            _ if place.is_within(&own) => (place.clone(), Pattern::Any),
            (Ty::Union(mine), Ty::Union(theirs)) if !mine.is_disjoint(theirs) => {
                (Ty::Union(mine & theirs), Pattern::OneOf(mine & theirs))
            }
            _ => return self.mismatch(name.span, &own, place),
        };
        let variable = self.bind(&name.text, name.span, ty)?;
        self.needed.extend(matches!((&inner, &filter), (Pattern::Any, Pattern::OneOf(_))).then_some(variable));
        let inner = if matches!(inner, Pattern::Any) { filter } else { inner };
        Ok(self.or_literal(Pattern::Bind(variable, Box::new(inner)), &own, place))
    }

    /// Where syntax may stand, a pattern for a base value also matches a literal with that value.
    fn or_literal(&self, pattern: Pattern, ty: &Ty, place: &Ty) -> Pattern {
        let machine = self.machine();
        let base = (0..machine.sorts.len())
            .filter(|sort| ty.is_within(&machine.sorts[*sort].ty))
            .find_map(|sort| machine.base(sort));
        match base {
            Some(base) if place.tags().contains(&base.literal) => {
                Pattern::Either(vec![Pattern::Make(base.literal, vec![pattern.clone()]), pattern])
            }
            _ => pattern,
        }
    }

    pub fn atom_called(&self, text: &str) -> Option<Tag> {
        self.atom_among(text, &self.machine().tags().collect())
    }

    /// Two sorts may have the same keyword, as `-` is a unary and a binary operator.
    pub fn atom_among(&self, text: &str, tags: &Tags) -> Option<Tag> {
        let spelled = |tag: &Tag| matches!(&self.machine().constructor(*tag).role, Role::Syntax { shape: Shape::Keyword(keyword), .. } if keyword == text);
        tags.iter().find(spelled)
    }

    fn constructor_pattern(&mut self, name: &Name, fields: &[Term], place: &Ty) -> Fallible<Pattern> {
        let candidates = [
            self.resolver.constructor_called(&name.text),
            self.atom_among(&name.text, &place.tags()),
            self.atom_called(&name.text),
        ];
        let mut candidates = candidates.into_iter().flatten();
        let Some(tag) = candidates.clone().find(|tag| place.tags().contains(tag)).or(candidates.next()) else {
            let is_function = self.resolver.function_called(&name.text).is_some()
                || self.machine().lifted.iter().any(|lifted| lifted.name == name.text);
            if is_function || self.resolver.sort_of(&name.text).is_some() {
                return fail(name.span, COMPUTES);
            }
            let sort = self.machine().sorts.iter().find(|sort| sort.ty == *place && sort.metavariable != sort.name);
            return self.undeclared(name, !fields.is_empty()).map_err(|mut error| {
                if let Some(sort) = sort.filter(|_| fields.is_empty() && !name.text.starts_with('#')) {
                    let example = format!("{}_{}", sort.metavariable, name.text);
                    error.message +=
                        &format!("\nhelp: a metavariable starts with that of its sort, as `{example}` does");
                }
                error
            });
        };
        if !place.tags().contains(&tag) {
            return self.mismatch(name.span, &Ty::of([tag]), place);
        }
        let pattern = Pattern::Make(tag, self.field_patterns(tag, name, fields)?);
        Ok(self.or_literal(pattern, &Ty::of([tag]), place))
    }

    /// The fields of a constructor, once `written` is known to give those that authors write.
    pub fn written_fields(&self, tag: Tag, name: &Name, written: usize) -> Fallible<Vec<Field>> {
        let fields = self.machine().constructor(tag).fields.clone();
        let names: Vec<&str> = fields.iter().filter(|field| !field.added).map(|field| field.name.as_str()).collect();
        if names.len() != written {
            let noun = if matches!(self.machine().constructor(tag).role, Role::Function { .. }) {
                "argument"
            } else {
                "field"
            };
            let (production, wanted) = (self.production(tag), counted(names.len(), noun));
            return fail(name.span, format!("`{production}` takes {wanted}, but is given {written}"));
        }
        Ok(fields)
    }

    pub fn field_patterns(&mut self, tag: Tag, name: &Name, terms: &[Term]) -> Fallible<Vec<Pattern>> {
        let fields = self.written_fields(tag, name, terms.len())?;
        let mut patterns = vec![Pattern::Any; fields.len() - terms.len()];
        for (field, term) in fields[patterns.len()..].iter().zip(terms) {
            patterns.push(self.pattern(term, &self.machine().field_ty(field))?);
        }
        Ok(patterns)
    }

    pub fn tuple(&self, span: Span, width: usize, place: Option<&Ty>) -> Fallible<Tag> {
        let fits = |tag: &Tag| {
            let constructor = self.machine().constructor(*tag);
            matches!(constructor.role, Role::Tuple)
                && constructor.fields.len() == width
                && place.is_none_or(|place| place.tags().contains(tag))
        };
        match (self.machine().tags().find(fits), place) {
            (Some(tag), _) => Ok(tag),
            (None, Some(place)) => {
                fail(span, format!("expected `{}`, found a tuple of {width}", self.machine().describe(place)))
            }
            (None, None) => fail(span, format!("no domain is a tuple of {width}")),
        }
    }

    fn sequence_pattern(&mut self, span: Span, items: &[Term], place: &Ty) -> Fallible<Pattern> {
        let Ty::Seq(element) = place else {
            return fail(span, format!("expected `{}`, found a sequence", self.machine().describe(place)));
        };
        let (prefix, rest) = match items.split_last() {
            Some((Term { kind: Kind::Dots(rest), .. }, prefix)) => (prefix, Some(rest)),
            _ => (items, None),
        };
        let mut heads = Vec::new();
        for item in prefix {
            if matches!(item.kind, Kind::Dots(_)) {
                return fail(item.span, "in a pattern, `...` can only follow the last element");
            }
            heads.push(self.pattern(item, element)?);
        }
        let rest = match rest.map(|rest| (rest, rest.name().and_then(|name| self.resolver.sort_of(&name.text)))) {
            None => Pattern::Make(tag::NIL, Vec::new()),
            Some((rest, _)) if matches!(rest.kind, Kind::Wildcard) => Pattern::Any,
            Some((rest, Some(sort))) if element.is_within(&self.machine().sorts[sort].ty) => {
                Pattern::Bind(self.bind(&rest.spelling(), rest.span, place.clone())?, Box::new(Pattern::Any))
            }
            Some((rest, _)) => {
                let sort = self.machine().describe(element);
                return fail(
                    rest.span,
                    format!(
                        "`...` must follow `_` or a metavariable for any `{sort}`; test the elements with a metafunction"
                    ),
                );
            }
        };
        Ok(heads.into_iter().rfold(rest, |tail, head| Pattern::Make(tag::CONS, vec![head, tail])))
    }

    fn written_pattern(&mut self, term: &Term, place: &Ty) -> Fallible<Pattern> {
        let (machine, tags) = (self.machine(), place.tags());
        let form = written::read(machine, term, &tags, Purpose::Rule)?;
        let named = machine.tags().find(|tag| {
            machine.constructor(*tag).notation.is_some() && head(&form) == Some(&machine.constructor(*tag).name)
        });
        match named.filter(|tag| !tags.contains(tag)) {
            Some(tag) if machine.constructor(tag).notation.as_ref().is_some_and(|own| own.is_sugar) => {
                fail(term.span, "sugar rewrites this form, so no rule sees it")
            }
            Some(tag) => self.mismatch(term.span, &Ty::of([tag]), place),
            None => self.pattern(&form, place),
        }
    }

    fn form_pattern(&mut self, term: &Term, place: &Ty) -> Fallible<Pattern> {
        let mut first_failure = None;
        let head = head(term);
        for tag in place.tags() {
            let constructor = self.machine().constructor(tag);
            let Role::Syntax { shape, .. } = &constructor.role else { continue };
            if keyword(shape).is_some_and(|keyword| Some(keyword) != head) {
                continue;
            }
            let mut parts = vec![Vec::new(); constructor.fields.len()];
            if !self.split(shape, term, false, &mut parts) {
                continue;
            }
            let part = |(field, mut terms): (&Field, Vec<Term>)| match field.many {
                true => Term { span: term.span, kind: Kind::Sequence(terms) },
                false => terms.remove(0),
            };
            let parts: Vec<Term> = constructor.fields.iter().zip(parts).map(part).collect();
            let name = Name { text: constructor.name.clone(), span: term.span };
            let before = (self.variables.len(), self.matched_forms.len(), self.constant_tests.len());
            // A form is chosen by its parts, so they must fit exactly.
            let was_rough = std::mem::take(&mut self.is_rough);
            let patterns = self.field_patterns(tag, &name, &parts);
            self.is_rough = was_rough;
            match patterns {
                Ok(patterns) => {
                    let variable = self.bind("", term.span, Ty::of([tag]))?;
                    if let Some(Pattern::Bind(name, _)) =
                        self.machine().constructor(tag).imports.map(|field| &patterns[field])
                    {
                        self.imported.push(*name);
                    }
                    self.matched_forms.push((term.spelling(), variable));
                    self.parts_of_forms.push((variable, before.0..variable));
                    return Ok(Pattern::Bind(variable, Box::new(Pattern::Make(tag, patterns))));
                }
                Err(error) => first_failure = first_failure.or(Some(error)),
            }
            self.variables.truncate(before.0);
            self.needed.retain(|variable| *variable < before.0);
            self.parts_of_forms.retain(|(variable, _)| *variable < before.0);
            self.matched_forms.truncate(before.1);
            self.constant_tests.truncate(before.2);
        }
        first_failure.map_or_else(|| self.no_such_form(term, place), Err)
    }

    fn no_such_form<T>(&self, term: &Term, place: &Ty) -> Fallible<T> {
        let machine = self.machine();
        let headed = machine.tags().filter_map(|tag| match &machine.constructor(tag).role {
            Role::Syntax { shape, .. } => Some((tag, keyword(shape)?)),
            _ => None,
        });
        let mut message = format!("no form of `{}` looks like `{}`", machine.describe(place), term.spelling());
        let same: Vec<Tag> =
            headed.clone().filter(|(_, keyword)| Some(*keyword) == head(term)).map(|(tag, _)| tag).collect();
        match (same.iter().find(|tag| place.tags().contains(tag)), same.first()) {
            (Some(tag), _) => message += &format!("; it is declared as `{}`", self.production(*tag)),
            (None, Some(tag)) => return self.mismatch(term.span, &Ty::of([*tag]), place),
            (None, None) => {
                return unknown(term.span, head(term).unwrap_or_default(), headed.map(|(_, keyword)| keyword), message);
            }
        }
        fail(term.span, message)
    }

    /// Lays a written form over a production, and gathers what falls in each of its holes.
    fn split(&self, shape: &Shape, term: &Term, repeated: bool, parts: &mut [Vec<Term>]) -> bool {
        match (shape, &term.kind) {
            (Shape::Keyword(keyword), Kind::Name(text) | Kind::Text(text)) => keyword == text,
            (Shape::Hole(_), Kind::Dots(_)) => false,
            (Shape::Hole(_), Kind::Name(text))
                if self.resolver.sort_of(text).is_none()
                    && self.atom_called(text).or(self.resolver.constructor_called(text)).is_none() =>
            {
                false
            }
            (Shape::Hole(index), _) => {
                parts[*index].push(if repeated {
                    Term { span: term.span, kind: Kind::Dots(Box::new(term.clone())) }
                } else {
                    term.clone()
                });
                true
            }
            (Shape::Repeat(item), Kind::Dots(inner)) => self.split(item, inner, true, parts),
            (Shape::Repeat(item), _) => self.split(item, term, false, parts),
            (Shape::List(shapes), Kind::Form(items, _)) => aligned(shapes, items)
                .is_some_and(|mut pairs| pairs.all(|(shape, item)| self.split(shape, item, repeated, parts))),
            _ => false,
        }
    }
}

/// The word that a written form starts with.
pub fn head(term: &Term) -> Option<&str> {
    match &term.kind {
        Kind::Form(items, _) => items.first().and_then(|first| {
            if let Kind::Name(text) | Kind::Text(text) = &first.kind { Some(text.as_str()) } else { None }
        }),
        _ => None,
    }
}

/// The keyword that a production starts with.
fn keyword(shape: &Shape) -> Option<&str> {
    match shape {
        Shape::List(items) => items
            .first()
            .and_then(|first| if let Shape::Keyword(keyword) = first { Some(keyword.as_str()) } else { None }),
        _ => None,
    }
}
