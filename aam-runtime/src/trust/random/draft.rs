//! A program under construction: a syntax tree that is cheap to change and prints as source text.

use crate::store::lexer::Lexer;
use crate::store::word::{Tag, tag};
use crate::table::{Role, Shape, Table};
use crate::view::printer::text::{PartId, Sketch};
use std::rc::Rc;

#[derive(Clone, PartialEq)]
pub enum Draft {
    Variable(u8),
    /// A literal of the base sort with this tag.
    Literal(Tag, Rc<str>),
    /// A field that is not a sequence has one part.
    Form(Tag, Vec<Vec<Draft>>),
}

/// The way from the root to a part: a field and an element at each level.
pub type Path = Vec<(usize, usize)>;

/// A part that is not a binder, with its sort and the variables in scope there.
pub struct Place {
    pub path: Path,
    pub sort: usize,
    pub scope: Vec<u8>,
}

pub fn form_of(table: &Table, tag: Tag) -> Option<(&'static Shape, &'static [(usize, usize)])> {
    if let Role::Syntax { shape, scopes } = &table.constructor(tag).role { Some((shape, scopes)) } else { None }
}

/// The fields under each `...` of a form. Those under one have the same length.
pub fn repeats(shape: &Shape) -> Vec<Vec<usize>> {
    match shape {
        Shape::Keyword(_) | Shape::Hole(_) => Vec::new(),
        Shape::List(items) => items.iter().flat_map(repeats).collect(),
        Shape::Repeat(item) => vec![item.holes()],
    }
}

/// The fewest and the most elements that a program can give a sequence of a form.
pub fn rounds(table: &Table, tag: Tag, field: usize) -> (usize, usize) {
    table.text.and_then(|text| text.rounds(tag, field)).unwrap_or((0, usize::MAX))
}

fn name(variable: u8) -> String {
    const NAMES: [&str; 6] = ["x", "y", "z", "f", "g", "h"];
    NAMES.get(usize::from(variable)).map_or_else(|| format!("x{variable}"), |name| (*name).into())
}

/// The variables that a form binds in one element of one of its fields.
pub fn bound_in(table: &Table, tag: Tag, parts: &[Vec<Draft>], (field, element): (usize, usize)) -> Vec<u8> {
    let scopes = form_of(table, tag).into_iter().flat_map(|(_, scopes)| scopes).filter(|(_, body)| *body == field);
    let binders = scopes.flat_map(|scope| match table.constructor(tag).per_round.contains(scope) {
        true => parts[scope.0].get(element..=element).unwrap_or_default(),
        false => &parts[scope.0],
    });
    binders.filter_map(|binder| if let Draft::Variable(name) = binder { Some(*name) } else { None }).collect()
}

impl Draft {
    pub fn size(&self) -> usize {
        match self {
            Draft::Form(_, parts) => 1 + parts.iter().flatten().map(Draft::size).sum::<usize>(),
            _ => 1,
        }
    }

    /// Outermost first.
    pub fn places(&self, table: &Table) -> Vec<Place> {
        let mut places = vec![Place { path: Path::new(), sort: table.program_sort(), scope: Vec::new() }];
        let mut next = 0;
        while let Some(Place { path, scope, .. }) = places.get(next) {
            let (path, scope) = (path.clone(), scope.clone());
            next += 1;
            let Draft::Form(tag, parts) = self.at(&path) else { continue };
            let scopes = form_of(table, *tag).map_or(&[][..], |(_, scopes)| scopes);
            for field in (0..parts.len()).filter(|field| scopes.iter().all(|(binder, _)| binder != field)) {
                places.extend((0..parts[field].len()).map(|element| Place {
                    path: [&path[..], &[(field, element)]].concat(),
                    sort: table.constructor(*tag).fields[field].sort,
                    scope: [scope.clone(), bound_in(table, *tag, parts, (field, element))].concat(),
                }));
            }
        }
        places
    }

    pub fn at(&self, path: &[(usize, usize)]) -> &Draft {
        match (self, path) {
            (Draft::Form(_, parts), [(field, element), rest @ ..]) => parts[*field][*element].at(rest),
            _ => self,
        }
    }

    #[must_use]
    pub fn with(&self, path: &[(usize, usize)], part: Draft) -> Draft {
        let mut whole = self.clone();
        *path.iter().fold(&mut whole, |draft, (field, element)| match draft {
            Draft::Form(_, parts) => &mut parts[*field][*element],
            leaf => leaf,
        }) = part;
        whole
    }

    pub fn tag(&self) -> Tag {
        match self {
            Draft::Variable(_) => tag::VAR,
            Draft::Literal(tag, _) | Draft::Form(tag, _) => *tag,
        }
    }

    pub fn is_of(&self, table: &Table, sort: usize) -> bool {
        table.sorts[sort].tags.contains(&self.tag())
    }

    fn sketch(&self, lexer: &Lexer, sketch: &mut Sketch) -> PartId {
        match self {
            Draft::Variable(variable) => {
                let spelled = lexer.text.identifier().and_then(|terminal| lexer.spelled(terminal, &name(*variable)));
                sketch.atom(tag::VAR, spelled.unwrap_or_default())
            }
            Draft::Literal(tag, text) => sketch.atom(*tag, text.to_string()),
            Draft::Form(tag, parts) => {
                let fields =
                    parts.iter().map(|field| field.iter().map(|part| part.sketch(lexer, sketch)).collect()).collect();
                sketch.form(*tag, fields)
            }
        }
    }

    pub fn text(&self, table: &'static Table) -> String {
        match self {
            _ if let Some(text) = table.text => {
                let mut sketch = Sketch::default();
                let root = self.sketch(&Lexer::of(text), &mut sketch);
                sketch.text(table, root)
            }
            Draft::Variable(variable) => name(*variable),
            Draft::Literal(_, text) => (**text).to_owned(),
            Draft::Form(tag, parts) => {
                form_of(table, *tag).map(|(shape, _)| write(table, shape, parts, 0)).unwrap_or_default()
            }
        }
    }
}

fn write(table: &'static Table, shape: &Shape, parts: &[Vec<Draft>], round: usize) -> String {
    match shape {
        Shape::Keyword(keyword) => (*keyword).to_owned(),
        Shape::Hole(field) => parts[*field][round].text(table),
        Shape::Repeat(item) => {
            let rounds = 0..item.holes().first().map_or(0, |field| parts[*field].len());
            rounds.map(|round| write(table, item, parts, round)).collect::<Vec<_>>().join(" ")
        }
        Shape::List(items) => {
            let items = items.iter().map(|item| write(table, item, parts, round)).filter(|text| !text.is_empty());
            format!("({})", items.collect::<Vec<_>>().join(" "))
        }
    }
}
