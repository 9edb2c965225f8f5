//! The `syntax` and `domains` blocks: sorts and their constructors.

use super::Resolver;
use super::extend::Ancestor;
use super::pattern::head;
use super::roles;
use crate::diagnostics::{Diagnostics, Fallible, closest, fail};
use crate::model::*;
use crate::parse::ast::{Alternative, Attributes, Body, Declaration, Kind, Name, Term};
use crate::parse::cursor::Cursor;
use proc_macro2::{Span, TokenStream};
use quote::quote;

impl Resolver {
    pub(super) fn add_constructor(&mut self, name: &str, span: Span, role: Role, fields: Vec<Field>) -> Tag {
        let constructor = Constructor {
            name: name.to_owned(),
            span,
            is_own: self.is_own,
            docs: Vec::new(),
            report_kind: None,
            value_role: ValueRole::Ordinary,
            role,
            notation: None,
            imports: None,
            fields,
        };
        self.machine.constructors.push(constructor);
        (self.machine.constructors.len() - 1) as Tag
    }

    pub(super) fn add_sort(&mut self, name: &str, kind: SortKind, ty: Ty) -> SortId {
        let metavariable = name.to_owned();
        self.machine.sorts.push(Sort {
            name: name.to_owned(),
            metavariable,
            docs: Vec::new(),
            kind,
            ty,
            subsorts: Vec::new(),
            cases_of: None,
        });
        self.machine.sorts.len() - 1
    }

    fn add_base(&mut self, name: &str, span: Span, rust: Rust, is_built_in: bool) -> SortId {
        let sort = self.machine.sorts.len();
        let tag = if sort == BOOL { tag::TRUE } else { self.add_constructor(name, span, Role::Base(sort), Vec::new()) };
        let literal = self.add_constructor(name, span, Role::Literal(sort), vec![Field::new("value", sort, false)]);
        let ty = if sort == BOOL { Ty::boolean() } else { Ty::of([tag]) };
        self.add_sort(name, SortKind::Base(Base { tag, literal, rust, is_built_in }), ty)
    }

    pub(super) fn add_builtins(&mut self) {
        for tag in 0..tag::FIRST_FREE {
            let name = match tag {
                tag::FALSE => "false",
                tag::TRUE => "true",
                tag::NOTHING => "nothing",
                tag::VAR => "Var",
                _ => "",
            };
            self.add_constructor(name, Span::call_site(), Role::Builtin, Vec::new());
        }
        self.add_base("Bool", Span::call_site(), Rust::Here(quote!(::core::primitive::bool)), true);
    }

    /// Finds a sort by its name, making a built-in one on first use.
    pub(super) fn sort_called(&mut self, name: &Name) -> Option<SortId> {
        if let Some(sort) = self.machine.sorts.iter().position(|sort| sort.name == name.text) {
            return Some(sort);
        }
        let rust = match name.text.as_str() {
            "Var" => return Some(self.add_sort("Var", SortKind::Var, Ty::of([tag::VAR]))),
            "Int" => quote!(::core::primitive::i64),
            "Str" => quote!(::std::string::String),
            "Name" => quote!(__aam::Name),
            _ => return None,
        };
        Some(self.add_base(&name.text, name.span, Rust::Here(rust), true))
    }

    pub(super) fn sort_of(&self, metavariable: &str) -> Option<SortId> {
        self.machine.sort_of(metavariable)
    }

    pub(super) fn sort_named(&mut self, name: &Name) -> Fallible<SortId> {
        match self.sort_of(&name.text).or_else(|| self.sort_called(name)) {
            Some(sort) => Ok(sort),
            None => {
                let sorts = self.machine.sorts.iter().map(|sort| &sort.name);
                let help = match closest(&name.text, self.machine.metavariables.keys().chain(sorts).map(String::as_str))
                {
                    Some(close) => {
                        let sort = self.machine.sorts.iter().find(|sort| sort.name == close);
                        format!("did you mean `{}`?", sort.map_or(close, |sort| &sort.metavariable))
                    }
                    None => "declare it under `syntax` or `domains`".to_owned(),
                };
                fail(name.span, format!("`{}` is not a metavariable; {help}", name.text))
            }
        }
    }

    /// Reads `e` or `[e ...]` as the declaration of a field.
    pub(super) fn field(&mut self, term: &Term) -> Fallible<Field> {
        let (name, many) = match &term.kind {
            Kind::Sequence(items) => match items.as_slice() {
                [Term { kind: Kind::Dots(item), .. }] => (item.name(), true),
                _ => (None, true),
            },
            _ => (term.name(), false),
        };
        let Some(name) = name else {
            return fail(term.span, "expected a metavariable, as in `e`, or a sequence, as in `[e ...]`");
        };
        Ok(Field::new(&name.text, self.sort_named(&name)?, many))
    }

    pub(super) fn fields(&mut self, terms: &[Term]) -> Fallible<Vec<Field>> {
        let field = |term: &Term| {
            let field = self.field(term)?;
            match self.machine.sorts[field.sort].ty {
                Ty::Store(_) => fail(
                    term.span,
                    "a store can only be a register of the state; elsewhere, read with `*a` and write with `a := d`",
                ),
                _ => Ok(field),
            }
        };
        terms.iter().map(field).collect()
    }

    /// Returns `None` if the rules cannot be read against what is declared.
    pub(super) fn declare_sorts(&mut self, ancestors: &[Ancestor], diagnostics: &mut Diagnostics) -> Option<()> {
        let all = || {
            ancestors.iter().flat_map(|ancestor| ancestor.layer.declarations.iter().map(move |each| (ancestor, each)))
        };
        let earlier = diagnostics.errors.len();
        for (ancestor, declaration) in all() {
            diagnostics.keep(self.name_sort(declaration, ancestor));
        }
        (diagnostics.errors.len() == earlier).then_some(())?;
        // Addresses come first: a map is a store if its keys are addresses.
        for addresses in [true, false] {
            for (_, declaration) in all().filter(|(_, each)| matches!(each.body, Body::Address(..)) == addresses) {
                diagnostics.keep(self.define_builtin(declaration));
            }
        }
        for (_, declaration) in all() {
            if let Body::Address(_, held) | Body::Map(_, _, held) = &declaration.body
                && self.sort_named(held).is_ok_and(|sort| matches!(self.machine.sorts[sort].ty, Ty::Store(_)))
            {
                diagnostics.error(held.span, "a store can only be a register of the state");
            }
        }
        for (ancestor, declaration) in all() {
            let removed: Vec<&Name> = ancestors
                .iter()
                .filter(|later| later.builds_on(ancestor))
                .flat_map(|later| &later.layer.removals)
                .collect();
            self.is_own = ancestor.via.is_none();
            let defined = self.define_constructors(declaration, &removed, diagnostics);
            diagnostics.keep(defined);
        }
        self.close_subsorts();
        // An alternative that is lost with its name spoils only the rules that use that name.
        let explained = earlier + self.lost.len();
        let is_whole = |diagnostics: &Diagnostics| diagnostics.errors.len() == explained;
        is_whole(diagnostics).then_some(())?;
        for (_, declaration) in all() {
            let is_empty = |sort: SortId| self.machine.sorts[sort].ty == Ty::of([]);
            if let Body::Sum(name, _) = &declaration.body
                && self.sort_of(&declaration.metavariable.text).is_some_and(is_empty)
                && self.removed.is_empty()
            {
                if self.lost.is_empty() {
                    diagnostics.error(
                        name.span,
                        format!("the sort `{}` has no terms; give it a constructor or a form", name.text),
                    );
                }
                return None;
            }
        }
        for (_, declaration) in all() {
            diagnostics.keep(self.add_field(declaration));
        }
        is_whole(diagnostics).then_some(())
    }

    fn name_sort(&mut self, declaration: &Declaration, ancestor: &Ancestor) -> Fallible<()> {
        let sort = match &declaration.body {
            Body::More(_) | Body::Field(..) => return Ok(()),
            Body::Existing(name) => match self.sort_called(name) {
                Some(sort) => sort,
                None => {
                    return fail(
                        name.span,
                        format!(
                            "unknown sort `{}`; the built-in sorts are `Var`, `Name`, `Int`, `Bool` and `Str`",
                            name.text
                        ),
                    );
                }
            },
            Body::Sum(name, _)
            | Body::Tuple(name, _)
            | Body::Map(name, ..)
            | Body::Keyed { name, .. }
            | Body::Address(name, _)
            | Body::Set(name, _)
            | Body::Base(name, _) => {
                if self.machine.sorts.iter().any(|sort| sort.name == name.text) {
                    return fail(name.span, format!("the sort `{}` is declared twice; add to it with `+=`", name.text));
                }
                let sort = match &declaration.body {
                    Body::Base(_, rust) => self.add_base(&name.text, name.span, ancestor.locate(rust), false),
                    Body::Sum(..) if declaration.in_syntax => self.add_sort(&name.text, SortKind::Syntax, Ty::of([])),
                    _ if declaration.in_syntax => return fail(name.span, "this sort belongs under `domains`"),
                    Body::Sum(..) | Body::Tuple(..) => self.add_sort(&name.text, SortKind::Data, Ty::of([])),
                    _ => self.add_sort(&name.text, SortKind::Builtin, Ty::Set),
                };
                self.machine.sorts[sort].docs.clone_from(&declaration.attributes.docs);
                self.machine.sorts[sort].cases_of = declaration.cases_of.as_ref().map(|function| function.text.clone());
                sort
            }
        };
        let Name { text, span } = &declaration.metavariable;
        if self.machine.metavariables.insert(text.clone(), sort).is_some_and(|earlier| earlier != sort) {
            return fail(*span, format!("the metavariable `{text}` already stands for another sort"));
        }
        let sort = &mut self.machine.sorts[sort];
        if sort.metavariable == sort.name {
            sort.metavariable.clone_from(text);
        }
        Ok(())
    }

    fn define_builtin(&mut self, declaration: &Declaration) -> Fallible<()> {
        if matches!(declaration.body, Body::More(_) | Body::Field(..)) {
            return Ok(());
        }
        let sort = self.sort_named(&declaration.metavariable)?;
        self.machine.sorts[sort].ty = match &declaration.body {
            Body::Address(_, target) => Ty::Address(self.sort_named(target)?),
            Body::Map(_, key, range) => {
                let (key_sort, range) = (self.sort_named(key)?, self.sort_named(range)?);
                match &self.machine.sorts[key_sort] {
                    Sort { kind: SortKind::Var, .. } => Ty::Env(range),
                    Sort { ty: Ty::Address(target), .. } if *target == range => Ty::Store(range),
                    _ => {
                        return fail(
                            key.span,
                            "this maps variables, or addresses to what they hold; for other keys, put `map` before it",
                        );
                    }
                }
            }
            Body::Keyed { key, by, value, .. } => {
                let (key, value) = (self.sort_named(key)?, value.as_ref().map(|own| self.sort_named(own)).transpose()?);
                self.machine.maps.insert(sort, MapSort { key, by: by.as_ref().map(|by| by.text.clone()), value });
                Ty::Map(sort)
            }
            Body::Set(_, member) => {
                let member_sort = self.sort_named(member)?;
                if self.machine.sorts[member_sort].name != "Name" {
                    return fail(member.span, "a set holds names; declare this metavariable as a `Name`");
                }
                Ty::Set
            }
            _ => return Ok(()),
        };
        Ok(())
    }

    fn define_constructors(
        &mut self,
        declaration: &Declaration,
        removed: &[&Name],
        diagnostics: &mut Diagnostics,
    ) -> Fallible<()> {
        let sort = self.sort_named(&declaration.metavariable)?;
        match &declaration.body {
            Body::Tuple(name, fields) => {
                let fields = self.fields(fields)?;
                let tag = self.add_constructor(&name.text, name.span, Role::Tuple, fields);
                self.adopt(sort, tag, &declaration.attributes, &declaration.attributes)?;
            }
            Body::Sum(_, alternatives) | Body::More(alternatives) => {
                let is_tuple = self.machine.sorts[sort]
                    .ty
                    .tags()
                    .iter()
                    .any(|tag| matches!(self.machine.constructor(tag).role, Role::Tuple));
                if is_tuple || !matches!(self.machine.sorts[sort].kind, SortKind::Syntax | SortKind::Data) {
                    return fail(
                        declaration.metavariable.span,
                        "only a sort declared with `::=` can gain alternatives",
                    );
                }
                for alternative in alternatives {
                    if declaration.in_syntax && self.is_own && alternative.items.is_none() {
                        self.doubt_keywords(&alternative.term, diagnostics);
                    }
                    let only_form = alternatives.len() == 1 && matches!(declaration.body, Body::Sum(..));
                    let tag = match (
                        self.alternative(sort, alternative, declaration.in_syntax, only_form),
                        &alternative.term.kind,
                    ) {
                        (Ok(Some(tag)), _) => tag,
                        (Ok(None), _) => {
                            roles::refuse_for_subsort(&alternative.attributes)?;
                            continue;
                        }
                        (Err(error), kind) => {
                            let name = if let Kind::Apply(name, _) = kind {
                                Some(name.text.as_str())
                            } else {
                                head(&alternative.term)
                            };
                            self.lost.extend(name.filter(|name| self.sort_of(name).is_none()).map(str::to_owned));
                            diagnostics.errors.push(error);
                            continue;
                        }
                    };
                    let name = self.machine.constructor(tag).name.clone();
                    if removed.iter().any(|removed| removed.text == name) {
                        self.machine.constructors.pop();
                        self.removed.push(name);
                    } else {
                        self.adopt(sort, tag, &alternative.attributes, &declaration.attributes)?;
                    }
                }
            }
            _ => self.give_role_to_base(sort, &declaration.attributes)?,
        }
        Ok(())
    }

    fn adopt(&mut self, sort: SortId, tag: Tag, own: &Attributes, shared: &Attributes) -> Fallible<()> {
        let kind = own.get("kind").or(shared.get("kind"));
        let constructor = &mut self.machine.constructors[usize::from(tag)];
        constructor.report_kind =
            kind.and_then(|kind| Cursor::new(kind.clone(), constructor.span).string()).map(|kind| kind.text);
        constructor.value_role = roles::of_value(own)?.or(roles::of_value(shared)?).unwrap_or(ValueRole::Ordinary);
        constructor.docs.clone_from(&own.docs);
        if let Ty::Union(tags) = &mut self.machine.sorts[sort].ty {
            tags.insert(tag);
        }
        Ok(())
    }

    /// Adds a subsort, or makes a constructor and returns it.
    fn alternative(
        &mut self,
        sort: SortId,
        alternative: &Alternative,
        in_syntax: bool,
        only_form: bool,
    ) -> Fallible<Option<Tag>> {
        let term = &alternative.term;
        let subsort = |name: Name| {
            if in_syntax { self.sort_of(&name.text) } else { self.machine.metavariables.get(&name.text).copied() }
        };
        if let Some(subsort) = term.name().and_then(subsort) {
            return match self.machine.sorts[subsort].kind {
                SortKind::Builtin => {
                    fail(term.span, format!("wrap this in a constructor, as in `name({})`", term.spelling()))
                }
                SortKind::Data if in_syntax => {
                    fail(term.span, "a domain cannot be written in a program; add it to the sort under `domains`")
                }
                _ => {
                    self.machine.sorts[sort].subsorts.push(subsort);
                    if let Some((text, precedence)) = self.machine.text.as_mut().zip(alternative.precedence) {
                        text.inclusions.insert((sort, subsort), precedence);
                    }
                    self.machine.inclusions.push((
                        sort,
                        subsort,
                        if self.is_own { term.span } else { self.machine.name.span() },
                    ));
                    Ok(None)
                }
            };
        }
        if in_syntax {
            if !matches!(self.machine.sorts[sort].kind, SortKind::Syntax) {
                return fail(term.span, "this sort is a domain; add to it under `domains`");
            }
            return match self.machine.text {
                Some(_) => self.text_form(sort, alternative, only_form),
                None => self.form(sort, alternative, only_form).map(Some),
            };
        }
        let (name, fields) = match (&term.kind, term.name()) {
            (Kind::Apply(name, fields), _) => (name.clone(), self.fields(fields)?),
            (_, Some(name)) => (name, Vec::new()),
            _ => return fail(term.span, "expected a constructor, as in `mt` or `ar(e, ρ, κ)`"),
        };
        if self.constructor_called(&name.text).is_some_and(|tag| tag >= tag::FIRST_FREE) {
            return fail(name.span, format!("the constructor `{}` is declared twice", name.text));
        }
        if self.sort_of(&name.text).is_some() {
            return fail(
                name.span,
                format!("`{}` reads as a metavariable; give the constructor another name", name.text),
            );
        }
        Ok(Some(self.add_constructor(&name.text, name.span, Role::Data, fields)))
    }

    fn close_subsorts(&mut self) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for sort in 0..self.machine.sorts.len() {
                for subsort in self.machine.sorts[sort].subsorts.clone() {
                    let mut tags = self.machine.sorts[subsort].ty.tags();
                    tags.extend(
                        self.machine.base(subsort).filter(|_| self.machine.is_syntax(sort)).map(|base| base.literal),
                    );
                    if let Ty::Union(own) = &mut self.machine.sorts[sort].ty {
                        changed |= !tags.is_subset(own);
                        own.extend(tags);
                    }
                }
            }
        }
    }

    fn add_field(&mut self, declaration: &Declaration) -> Fallible<()> {
        let Body::Field(name, default) = &declaration.body else { return Ok(()) };
        let owner = self.sort_named(&declaration.metavariable)?;
        let written = Term { span: name.span, kind: Kind::Name(name.text.clone()) };
        let field = Field { added: true, ..self.fields(&[written])?.remove(0) };
        let tags = self.machine.sorts[owner].ty.tags();
        if tags.is_empty() || tags.iter().any(|tag| !matches!(self.machine.constructor(tag).role, Role::Data)) {
            return fail(declaration.metavariable.span, "`with` adds a field to a domain made of constructors");
        }
        if self.defaults.insert(name.text.clone(), default.clone()).is_some() {
            return fail(name.span, format!("the field `{}` is added twice", name.text));
        }
        self.machine.added_fields.push((owner, name.text.clone()));
        for tag in tags {
            self.machine.constructors[usize::from(tag)].fields.insert(0, field.clone());
        }
        Ok(())
    }
}

impl Ancestor {
    pub(super) fn locate(&self, rust: &TokenStream) -> Rust {
        match self.via.clone() {
            Some(parent) => Rust::Inherited { parent, written: rust.clone() },
            None => Rust::Here(rust.clone()),
        }
    }
}
