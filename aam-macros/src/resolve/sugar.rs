//! `sugar pattern => template;`: its metavariables are checked, and so is the template's grammar.

use super::Resolver;
use super::extend::Ancestor;
use super::grammar::aligned;
use super::pattern::head;
use crate::diagnostics::{Diagnostics, Fallible, fail};
use crate::model::*;
use crate::parse::ast::{Kind, Term};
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
            if let Some(sugar) = diagnostics.keep(self.sugar(pattern, template)) {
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
    }

    fn sugar(&self, pattern: &Term, template: &Term) -> Fallible<Sugar> {
        if head(pattern).is_none_or(|head| self.sort_of(head).is_some()) {
            return fail(pattern.span, "sugar is a list that starts with a keyword, as in `(let ((x e1)) e)`");
        }
        let mut holes = Holes::default();
        Ok(Sugar {
            pattern: self.sugar_pattern(pattern, None, &mut holes)?,
            template: self.template(template, None, &mut holes)?,
            fresh: holes.fresh,
            sorts: (0..self.machine.sorts.len()).filter(|sort| self.machine.is_syntax(*sort)).collect(),
            text: [self.written(pattern), self.written(template)],
        })
    }

    fn written(&self, term: &Term) -> Text {
        match &term.kind {
            Kind::Name(name) if self.sort_of(name).is_some() => Piece::Metavariable.of(name),
            Kind::Dots(item) => text![self.written(item), Piece::Gap, Piece::Dots],
            Kind::Form(items, _) => {
                text!['(', Text::join(items.iter().map(|item| self.written(item)), Piece::Gap), ')']
            }
            _ => Piece::Keyword.of(term.spelling()),
        }
    }

    fn sugar_pattern(&self, term: &Term, repeat: Option<usize>, holes: &mut Holes) -> Fallible<Shape> {
        match &term.kind {
            Kind::Name(text) if self.sort_of(text).is_none() => Ok(Shape::Keyword(text.clone())),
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
