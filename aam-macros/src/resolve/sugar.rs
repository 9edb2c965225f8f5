//! `sugar pattern => template;`: its metavariables are checked, and so is the template's grammar.

use super::Resolver;
use super::extend::Ancestor;
use super::grammar::aligned;
use super::pattern::head;
use super::written::{self, Purpose};
use crate::diagnostics::{Diagnostics, Fallible, fail};
use crate::model::*;
use crate::parse::ast::{Kind, Term, Written};
use crate::shared::Piece;
use crate::show::text::{Text, text};

/// A metavariable of the pattern.
struct Hole {
    name: String,
    /// Which `...` it is under.
    repeat: Option<usize>,
    is_used: bool,
}

#[derive(Default)]
struct Holes {
    all: Vec<Hole>,
    repeats: usize,
    /// The variables that only the template has. They are numbered after the holes.
    fresh: Vec<String>,
}

impl Resolver {
    /// An extension's sugar is tried before its parent's.
    pub(super) fn declare_sugar(&mut self, ancestors: &[Ancestor], diagnostics: &mut Diagnostics) {
        let mut written = Vec::new();
        for (pattern, template) in ancestors.iter().rev().flat_map(|ancestor| &ancestor.layer.sugar) {
            if self.machine.text.is_some() {
                let sugar = diagnostics.keep(self.text_sugar(pattern, template));
                self.machine.sugar.extend(sugar);
            } else if let Some(sugar) = diagnostics.keep(self.sugar(pattern, template)) {
                self.machine.sugar.push(sugar);
                written.push((pattern, template));
            }
        }
        // Sugar is of each sort that its template is of, and a template may use any sugar, even itself.
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, (_, template)) in written.iter().enumerate() {
                let mut sorts = self.machine.sugar[index].sorts.clone();
                sorts.retain(|sort| self.is_of(template, *sort));
                changed |= sorts != self.machine.sugar[index].sorts;
                self.machine.sugar[index].sorts = sorts;
            }
        }
        for ((_, template), _) in written.iter().zip(&self.machine.sugar).filter(|(_, sugar)| sugar.sorts.is_empty()) {
            diagnostics.error(template.span, format!("no form of this machine looks like `{}`", template.spelling()));
        }
        for pattern in ancestors.iter().flat_map(|ancestor| &ancestor.layer.imports) {
            let import = diagnostics.keep(self.import(pattern));
            self.machine.imports.extend(import);
        }
        if let Some((name, template)) = ancestors.iter().rev().find_map(|ancestor| ancestor.layer.unbound.as_ref()) {
            self.machine.unbound = diagnostics.keep(self.unbound(name, template));
        }
    }

    /// The text of a template for a term of some sort, as an S-expression.
    fn text_template(&self, template: &Term, sort: SortId) -> Fallible<Term> {
        if !matches!(template.kind, Kind::Written(_) | Kind::Name(_)) {
            return fail(template.span, "this machine has text syntax, so a template goes between `[|` and `|]`");
        }
        written::read(&self.machine, template, &self.machine.written_forms(sort), Purpose::Template)
    }

    /// The form that the pattern spells out leaves its sort, unless the template is that form again.
    fn text_sugar(&mut self, pattern: &Term, template: &Term) -> Fallible<Sugar> {
        let machine = &self.machine;
        let from = written::read(machine, pattern, &machine.tags().collect(), Purpose::SugarPattern)?;
        let declared = |tag: Tag| Some((tag, machine.constructor(tag).notation.as_ref()?.sort));
        let spells = |term: &Term, tag: Tag| match (&term.kind, &machine.constructor(tag).role) {
            (Kind::Text(token), Role::Syntax { shape: Shape::Keyword(own), .. }) => token == own,
            _ => head(term) == Some(&machine.constructor(tag).name),
        };
        let form = machine.tags().filter_map(declared).find(|(tag, _)| spells(&from, *tag));
        let Some((form, sort)) = form else {
            return fail(pattern.span, "sugar rewrites a form of the grammar, as in `[|-e|]`");
        };
        let (to, mut holes) = (self.text_template(template, sort)?, Holes::default());
        let sugar = Sugar {
            pattern: self.sugar_pattern(&from, None, &mut holes)?,
            template: self.template(&to, None, &mut holes)?,
            names: self.names(&holes),
            fresh: holes.fresh,
            sorts: (0..machine.sorts.len()).filter(|outer| machine.includes(*outer, sort)).collect(),
            text: [self.written(pattern), self.written(template)],
        };
        // A pattern that spells out an operator rewrites only that operator.
        let parts = if let Kind::Form(items, _) = &from.kind { &items[1..] } else { &[] };
        let operator = |(part, field): (&Term, &Field)| {
            let own = machine.written_forms(field.sort);
            let are_tokens = own
                .iter()
                .all(|tag| matches!(machine.constructor(tag).role, Role::Syntax { shape: Shape::Keyword(_), .. }));
            own.iter().find(|tag| are_tokens && spells(part, *tag))
        };
        let operator = parts.iter().zip(&machine.constructor(form).fields).find_map(operator);
        if let Some(form) = operator.or(Some(form).filter(|form| !spells(&to, *form))) {
            self.machine.constructors[usize::from(form)].notation.iter_mut().for_each(|own| own.is_sugar = true);
            for sort in &mut self.machine.sorts {
                if let Ty::Union(tags) = &mut sort.ty {
                    *tags = &*tags - &[form].into();
                }
            }
        }
        Ok(sugar)
    }

    fn import(&self, written: &Term) -> Fallible<Sugar> {
        let (machine, mut holes) = (&self.machine, Holes::default());
        let pattern = self.sugar_pattern(
            &written::read(machine, written, &machine.tags().collect(), Purpose::SugarPattern)?,
            None,
            &mut holes,
        )?;
        let Some(sort) =
            holes.all.first().and_then(|hole| self.sort_of(&hole.name)).filter(|sort| machine.base(*sort).is_some())
        else {
            return fail(written.span, "the first metavariable here must be of a base sort, for the name of the file");
        };
        let text = [self.written(written), text![]];
        Ok(Sugar { pattern, template: Shape::Hole(0), fresh: Vec::new(), names: Vec::new(), sorts: vec![sort], text })
    }

    fn unbound(&self, name: &Term, template: &Term) -> Fallible<Sugar> {
        let machine = &self.machine;
        let sort = name.name().and_then(|name| self.sort_of(&name.text));
        if !sort.is_some_and(|sort| matches!(machine.sorts[sort].name.as_str(), "Name" | "Str")) {
            return fail(name.span, "expected a metavariable for the name, of the sort `Name` or `Str`");
        }
        let read = |sort: SortId| match machine.text {
            Some(_) => self.text_template(template, sort).ok(),
            None => self.is_of(template, sort).then(|| template.clone()),
        };
        let has_variables = |sort: &SortId| machine.sorts[*sort].ty.tags().contains(&tag::VAR);
        let (sorts, read): (Vec<_>, Vec<_>) =
            (0..machine.sorts.len()).filter(has_variables).filter_map(|sort| Some((sort, read(sort)?))).unzip();
        let Some(to) = read.first() else {
            return fail(
                template.span,
                format!("no form that may stand for a variable looks like `{}`", template.spelling()),
            );
        };
        let mut holes = Holes::default();
        Ok(Sugar {
            pattern: self.sugar_pattern(name, None, &mut holes)?,
            template: self.template(to, None, &mut holes)?,
            names: self.names(&holes),
            fresh: holes.fresh,
            sorts,
            text: [self.written(name), self.written(template)],
        })
    }

    fn sugar(&self, pattern: &Term, template: &Term) -> Fallible<Sugar> {
        if head(pattern).is_none_or(|head| self.sort_of(head).is_some()) {
            return fail(pattern.span, "sugar is a list that starts with a keyword, as in `(let ((x e1)) e)`");
        }
        let mut holes = Holes::default();
        Ok(Sugar {
            pattern: self.sugar_pattern(pattern, None, &mut holes)?,
            template: self.template(template, None, &mut holes)?,
            names: self.names(&holes),
            fresh: holes.fresh,
            sorts: (0..self.machine.sorts.len()).filter(|sort| self.machine.is_syntax(*sort)).collect(),
            text: [self.written(pattern), self.written(template)],
        })
    }

    fn names(&self, holes: &Holes) -> Vec<usize> {
        let is_name =
            |hole: &Hole| self.sort_of(&hole.name).is_some_and(|sort| self.machine.sorts[sort].name == "Name");
        (0..holes.all.len()).filter(|index| self.machine.text.is_some() && is_name(&holes.all[*index])).collect()
    }

    fn written(&self, term: &Term) -> Text {
        match &term.kind {
            Kind::Name(name) if self.sort_of(name).is_some() => Piece::Metavariable.of(name),
            Kind::Dots(item) => text![self.written(item), Piece::Gap, Piece::Dots],
            Kind::Form(items, _) => {
                text!['(', Text::join(items.iter().map(|item| self.written(item)), Piece::Gap), ')']
            }
            Kind::Written(tokens) => {
                let shown = tokens.iter().enumerate().map(|(index, token)| {
                    let gap = (index > 0 && token.is_apart_from(&tokens[index - 1])).then_some(Piece::Gap);
                    text![
                        gap,
                        match token {
                            Written::Word(word) if self.sort_of(&word.text).is_some() =>
                                Piece::Metavariable.of(&word.text),
                            Written::Term(inner) => self.written(inner),
                            Written::Dots => text![Piece::Dots],
                            Written::Word(_) | Written::Sign(..) | Written::Quoted(_) =>
                                Piece::Keyword.of(token.spelling()),
                        }
                    ]
                });
                shown.fold(text![Piece::OpenText], Text::then).then(Piece::CloseText)
            }
            _ => Piece::Keyword.of(term.spelling()),
        }
    }

    fn sugar_pattern(&self, term: &Term, repeat: Option<usize>, holes: &mut Holes) -> Fallible<Shape> {
        match &term.kind {
            Kind::Name(text) if self.sort_of(text).is_none() => Ok(Shape::Keyword(text.clone())),
            Kind::Text(token) if self.machine.text.is_some() => Ok(Shape::Keyword(token.clone())),
            Kind::Name(text) if holes.all.iter().any(|hole| hole.name == *text) => {
                fail(term.span, format!("`{text}` occurs twice in this pattern; number one, as in `{text}1`"))
            }
            Kind::Name(text) => {
                holes.all.push(Hole { name: text.clone(), repeat, is_used: false });
                Ok(Shape::Hole(holes.all.len() - 1))
            }
            Kind::Dots(_) if repeat.is_some() => fail(term.span, "`...` does not nest"),
            Kind::Dots(item) => {
                holes.repeats += 1;
                Ok(Shape::Repeat(Box::new(self.sugar_pattern(item, Some(holes.repeats), holes)?)))
            }
            Kind::Form(items, _) => match items.iter().filter(|item| matches!(item.kind, Kind::Dots(_))).nth(1) {
                Some(second) => fail(second.span, "a list has at most one `...`"),
                None => {
                    let items = items.iter().map(|item| self.sugar_pattern(item, repeat, holes));
                    items.collect::<Fallible<_>>().map(Shape::List)
                }
            },
            _ => fail(term.span, "expected a keyword, a metavariable or a list"),
        }
    }

    /// Under a `...`, `repeat` is the one in the pattern that its metavariables come from, once known.
    fn template(&self, term: &Term, mut repeat: Option<&mut Option<usize>>, holes: &mut Holes) -> Fallible<Shape> {
        match &term.kind {
            Kind::Integer(value) => Ok(Shape::Keyword(value.to_string())),
            Kind::Text(token) if self.machine.text.is_some() => Ok(Shape::Keyword(token.clone())),
            Kind::Name(text) => {
                let Some(sort) = self.sort_of(text) else { return Ok(Shape::Keyword(text.clone())) };
                let is_variable = matches!(self.machine.sorts[sort].kind, SortKind::Var);
                let Some(index) = holes.all.iter().position(|hole| hole.name == *text) else {
                    if !is_variable {
                        return fail(term.span, format!("`{text}` is not in the pattern"));
                    }
                    let index = holes.fresh.iter().position(|name| name == text).unwrap_or(holes.fresh.len());
                    holes.fresh.extend((index == holes.fresh.len()).then(|| text.clone()));
                    return Ok(Shape::Hole(holes.all.len() + index));
                };
                let hole = &mut holes.all[index];
                let is_compound = matches!(self.machine.sorts[sort].kind, SortKind::Syntax);
                if std::mem::replace(&mut hole.is_used, true) && is_compound {
                    return fail(
                        term.span,
                        format!("copying `{text}` makes programs grow exponentially; bind it to a variable"),
                    );
                }
                match (hole.repeat, repeat) {
                    (None, None) => Ok(Shape::Hole(index)),
                    (Some(own), Some(shared)) if shared.is_none_or(|other| other == own) => {
                        *shared = Some(own);
                        Ok(Shape::Hole(index))
                    }
                    (Some(_), None) => fail(term.span, format!("`{text}` stands for a sequence; put `...` after it")),
                    _ => fail(term.span, format!("`{text}` does not repeat with the rest of this `...`")),
                }
            }
            Kind::Dots(_) if repeat.is_some() => fail(term.span, "`...` does not nest"),
            Kind::Dots(item) => {
                let mut shared = None;
                let item = self.template(item, Some(&mut shared), holes)?;
                match shared {
                    Some(_) => Ok(Shape::Repeat(Box::new(item))),
                    None => fail(term.span, "`...` must repeat something with a metavariable of the pattern in it"),
                }
            }
            Kind::Form(items, _) => {
                let items = items.iter().map(|item| self.template(item, repeat.as_deref_mut(), holes));
                items.collect::<Fallible<_>>().map(Shape::List)
            }
            _ => fail(term.span, "expected a keyword, a number, a metavariable or a list"),
        }
    }

    /// Whether a template gives terms of a sort.
    fn is_of(&self, term: &Term, sort: SortId) -> bool {
        let machine = &self.machine;
        let tags = machine.sorts[sort].ty.tags();
        let role = |tag: &Tag| &machine.constructor(*tag).role;
        match &term.kind {
            _ if matches!(machine.sorts[sort].kind, SortKind::Data | SortKind::Builtin) => false,
            Kind::Name(text) if let Some(own) = self.sort_of(text) => {
                machine.sorts[own].ty.is_within(&machine.sorts[sort].ty)
            }
            Kind::Form(..) => {
                let is_sugar = |sugar: &Sugar| sugar.sorts.contains(&sort) && self.lies_on(term, &sugar.pattern, None);
                let is_form = |tag: &Tag| matches!(role(tag), Role::Syntax { shape, .. } if self.lies_on(term, shape, Some(*tag)));
                tags.iter().any(|tag| is_form(&tag)) || machine.sugar.iter().any(is_sugar)
            }
            _ => tags.iter().any(|tag| match role(&tag) {
                Role::Syntax { shape: Shape::Keyword(keyword), .. } => *keyword == term.spelling(),
                Role::Base(_) if machine.constructor(tag).name == "Int" => matches!(term.kind, Kind::Integer(_)),
                // Only its Rust type knows what any other sort reads.
                Role::Base(_) => machine.constructor(tag).name != "Str",
                _ => tag == tag::TRUE && matches!(term.spelling().as_str(), "#t" | "#f"),
            }),
        }
    }

    /// The holes of a form have sorts, and those of other sugar take anything.
    fn lies_on(&self, term: &Term, shape: &Shape, form: Option<Tag>) -> bool {
        match (shape, &term.kind) {
            (Shape::Repeat(item), Kind::Dots(inner)) => self.lies_on(inner, item, form),
            (Shape::Repeat(item), _) => self.lies_on(term, item, form),
            // How long a sequence is, only a program can tell.
            (_, Kind::Dots(inner)) => form.is_none() && self.lies_on(inner, shape, form),
            (Shape::Keyword(keyword), _) => *keyword == term.spelling(),
            (Shape::Hole(field), _) => {
                form.is_none_or(|tag| self.is_of(term, self.machine.constructor(tag).fields[*field].sort))
            }
            (Shape::List(shapes), Kind::Form(items, _)) => aligned(shapes, items)
                .is_some_and(|mut pairs| pairs.all(|(shape, item)| self.lies_on(item, shape, form))),
            _ => false,
        }
    }
}
