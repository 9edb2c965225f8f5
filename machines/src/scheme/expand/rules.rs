//! `syntax-rules`: matching patterns and filling in templates.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Expander;
use super::forms::Keyword;
use super::scope::{LIBRARY, Meaning};
use crate::scheme::datum::{Datum, Identifier, Origin, Parsed, Shape, refuse};
use crate::scheme::deep;

const FUEL_PER_USE: usize = 64;
const FUEL_PER_NODE: usize = 4;

pub struct Rules {
    ellipsis: Option<Identifier>,
    literals: Vec<Identifier>,
    rules: Vec<(Datum, Datum)>,
    /// The depth of the scope in which the templates' names are looked up.
    depth: usize,
}

/// What a pattern variable matched: one datum, or one capture for each repetition.
#[derive(Clone)]
enum Capture {
    One(Datum),
    /// The number is how many ellipses follow the variable.
    Many(usize, Rc<[Capture]>),
}

type Captures = FxHashMap<Identifier, Capture>;

/// One use of a macro.
struct Use<'r> {
    rules: &'r Rules,
    site: Origin,
    captures: Captures,
    renamed: FxHashMap<Identifier, Identifier>,
}

/// Calls `visit` on each name in `datum`.
fn each_name(datum: &Datum, visit: &mut impl FnMut(&Identifier, &Datum)) {
    deep(|| match datum.shape() {
        Shape::Identifier(name) => visit(name, datum),
        Shape::List(items, tail) => items.iter().chain(tail).for_each(|item| each_name(item, visit)),
        Shape::Vector(items) => items.iter().for_each(|item| each_name(item, visit)),
        _ => {}
    })
}

impl Rules {
    fn is_ellipsis(&self, datum: &Datum) -> bool {
        datum.identifier().is_some_and(|name| {
            self.ellipsis.as_ref().map_or(datum.is_named("..."), |own| own == name) && !self.literals.contains(name)
        })
    }

    fn variables(&self, pattern: &Datum) -> Vec<Identifier> {
        let mut found = Vec::new();
        each_name(pattern, &mut |name, datum| {
            if !self.is_ellipsis(datum) && !datum.is_named("_") && !self.literals.contains(name) {
                found.push(name.clone());
            }
        });
        found
    }
}

impl Expander<'_> {
    /// Reads the transformer of a macro whose templates look names up at `depth`.
    pub(super) fn transformer(&mut self, spec: &Datum, depth: usize) -> Parsed<Meaning> {
        if let Some(name) = spec.identifier()
            && let meaning @ (Meaning::Macro(_) | Meaning::Keyword(_)) = self.scopes.resolve_at(name, depth)
        {
            return Ok(meaning);
        }
        let (spec, head) = self.expose(spec)?;
        let at = self.origin(&spec);
        if head != Some(Meaning::Keyword(Keyword::SyntaxRules)) {
            return refuse(at, "expected `(syntax-rules ...)`; other macro systems are not supported");
        }
        let (ellipsis, literals, rules) = match spec.items() {
            Some([_, own, literals, rules @ ..]) if own.identifier().is_some() => (own.identifier(), literals, rules),
            Some([_, literals, rules @ ..]) => (None, literals, rules),
            _ => return Keyword::SyntaxRules.misused(at),
        };
        let literals = literals.items().and_then(|names| names.iter().map(|name| name.identifier().cloned()).collect());
        let Some(literals) = literals else { return Keyword::SyntaxRules.misused(at) };
        let rules = rules.iter().map(|rule| match rule.items() {
            Some([pattern, template])
                if let Shape::List(items, tail) = pattern.shape()
                    && !items.is_empty() =>
            {
                Ok((Datum::list(items[1..].to_vec(), tail.clone(), pattern.origin()), template.clone()))
            }
            _ => refuse(self.origin(rule), "expected a rule `((_ pattern ...) template)`"),
        });
        let rules = rules.collect::<Parsed<_>>()?;
        Ok(Meaning::Macro(Rc::new(Rules { ellipsis: ellipsis.cloned(), literals, rules, depth })))
    }

    /// Rewrites one use of a macro.
    pub(super) fn transcribe(&mut self, rules: &Rules, form: &Datum) -> Parsed<Datum> {
        let site = self.origin(form);
        let Shape::List(items, tail) = form.shape() else { return Ok(form.clone()) };
        self.spend(FUEL_PER_USE + items.len(), site)?;
        let operands = Datum::list(items[1..].to_vec(), tail.clone(), site);
        for (pattern, template) in &rules.rules {
            let mut captures = Captures::default();
            if self.matches(rules, pattern, &operands, &mut captures) {
                let mut this = Use { rules, site, captures, renamed: Default::default() };
                return self.fill(&mut this, template, true);
            }
        }
        let name = items[0].identifier().map_or("", |name| name.symbol.name());
        let whose = if rules.depth == LIBRARY { "the syntax" } else { "any rule" };
        refuse(site, format!("this form does not match {whose} of `{name}`"))
    }

    fn matches(&self, rules: &Rules, pattern: &Datum, form: &Datum, captures: &mut Captures) -> bool {
        deep(|| match (pattern.shape(), form.shape()) {
            (Shape::Identifier(literal), _) if rules.literals.contains(literal) => (form.identifier())
                .is_some_and(|name| self.scopes.resolve(name) == self.scopes.resolve_at(literal, rules.depth)),
            (Shape::Identifier(name), _) => {
                if !pattern.is_named("_") {
                    captures.insert(name.clone(), Capture::One(form.clone()));
                }
                true
            }
            (Shape::Atom(a), Shape::Atom(b)) => a == b,
            (Shape::Vector(patterns), Shape::Vector(items)) => {
                self.match_prefix(rules, patterns, items, captures) == Some(items.len())
            }
            (Shape::List(patterns, rest), shape) => {
                let (items, tail) = match shape {
                    Shape::List(items, tail) => (&items[..], tail.as_ref()),
                    _ => (&[][..], Some(form)),
                };
                match (self.match_prefix(rules, patterns, items, captures), rest) {
                    (Some(used), Some(rest)) => {
                        let remainder = Datum::list(items[used..].to_vec(), tail.cloned(), form.origin());
                        self.matches(rules, rest, &remainder, captures)
                    }
                    (used, _) => used == Some(items.len()) && tail.is_none(),
                }
            }
            _ => false,
        })
    }

    /// Matches the first of `items`, and returns how many. An ellipsis takes all that it can.
    fn match_prefix(
        &self,
        rules: &Rules,
        patterns: &[Datum],
        items: &[Datum],
        captures: &mut Captures,
    ) -> Option<usize> {
        let mut pairwise = |patterns: &[Datum], items: &[Datum]| {
            patterns.iter().zip(items).all(|(pattern, item)| self.matches(rules, pattern, item, captures))
        };
        let Some(at) = patterns.iter().skip(1).position(|pattern| rules.is_ellipsis(pattern)) else {
            return (patterns.len() <= items.len() && pairwise(patterns, items)).then_some(patterns.len());
        };
        let (before, repeated, after) = (&patterns[..at], &patterns[at], &patterns[at + 2..]);
        let end = items.len().checked_sub(after.len()).filter(|&end| end >= at)?;
        if !pairwise(before, items) || !pairwise(after, &items[end..]) {
            return None;
        }
        let mut columns: Vec<_> = rules.variables(repeated).into_iter().map(|name| (name, Vec::new())).collect();
        let mut row = Captures::default();
        for item in &items[at..end] {
            self.matches(rules, repeated, item, &mut row).then_some(())?;
            columns.iter_mut().for_each(|(name, column)| column.extend(row.remove(name)));
        }
        captures.extend(columns.into_iter().map(|(name, column)| {
            let depth = 1 + inner_ellipses(rules, repeated, &name).unwrap_or(0);
            (name, Capture::Many(depth, column.into()))
        }));
        Some(items.len())
    }

    /// `ellipses` is false inside `(... template)`.
    fn fill(&mut self, this: &mut Use, template: &Datum, ellipses: bool) -> Parsed<Datum> {
        let origin = template.origin().or(this.site);
        self.spend(FUEL_PER_NODE, this.site)?;
        deep(|| match template.shape() {
            Shape::Identifier(name) => match this.captures.get(name) {
                Some(Capture::One(datum)) => Ok(datum.clone()),
                Some(Capture::Many(..)) => refuse(origin, format!("`{}` needs one more `...` after it", name.symbol)),
                None => {
                    let alias =
                        this.renamed.entry(name.clone()).or_insert_with(|| self.scopes.rename(name, this.rules.depth));
                    Ok(Datum::new(Shape::Identifier(alias.clone()), origin))
                }
            },
            Shape::List(items, None) if ellipses && items.len() == 2 && this.rules.is_ellipsis(&items[0]) => {
                self.fill(this, &items[1], false)
            }
            Shape::List(items, tail) => {
                let items = self.fill_all(this, items, ellipses)?;
                let tail = tail.as_ref().map(|tail| self.fill(this, tail, ellipses)).transpose()?;
                Ok(Datum::list(items, tail, origin))
            }
            Shape::Vector(items) => Ok(Datum::new(Shape::Vector(self.fill_all(this, items, ellipses)?), origin)),
            shape => Ok(Datum::new(shape.clone(), origin)),
        })
    }

    fn fill_all(&mut self, this: &mut Use, mut templates: &[Datum], ellipses: bool) -> Parsed<Vec<Datum>> {
        let mut filled = Vec::new();
        while let [template, rest @ ..] = templates {
            let depth = rest.iter().take_while(|next| ellipses && this.rules.is_ellipsis(next)).count();
            match depth {
                0 => filled.push(self.fill(this, template, ellipses)?),
                _ => self.repeat(this, template, depth, &mut filled)?,
            }
            templates = &rest[depth..];
        }
        Ok(filled)
    }

    /// Fills in `template`, which `depth` ellipses follow, once for each repetition.
    fn repeat(&mut self, this: &mut Use, template: &Datum, depth: usize, filled: &mut Vec<Datum>) -> Parsed<()> {
        if depth == 0 {
            filled.push(self.fill(this, template, true)?);
            return Ok(());
        }
        let mut columns = Vec::new();
        each_name(template, &mut |name, _| {
            // A variable that inner ellipses use up stays whole, as `b` does in `((a b ...) ...)`.
            if let Some(Capture::Many(nesting, column)) = this.captures.get(name)
                && *nesting > inner_ellipses(this.rules, template, name).unwrap_or(0)
            {
                columns.push((name.clone(), *nesting, column.clone()));
            }
        });
        let Some(length) = columns.first().map(|(.., column)| column.len()) else {
            return refuse(template.origin().or(this.site), "`...` follows a template in which nothing repeats");
        };
        if columns.iter().any(|(.., column)| column.len() != length) {
            return refuse(this.site, "the parts that this macro repeats together differ in length");
        }
        for row in 0..length {
            this.captures.extend(columns.iter().map(|(name, _, column)| (name.clone(), column[row].clone())));
            deep(|| self.repeat(this, template, depth - 1, filled))?;
        }
        this.captures.extend(columns.into_iter().map(|(name, nesting, column)| (name, Capture::Many(nesting, column))));
        Ok(())
    }
}

/// The fewest ellipses that follow an occurrence of `name` within `template`.
fn inner_ellipses(rules: &Rules, template: &Datum, name: &Identifier) -> Option<usize> {
    let (items, tail) = match template.shape() {
        Shape::List(items, tail) => (items, tail.as_ref()),
        Shape::Vector(items) => (items, None),
        _ => return (template.identifier() == Some(name)).then_some(0),
    };
    let following = |at: usize| items.iter().skip(at + 1).take_while(|next| rules.is_ellipsis(next)).count();
    let within = |(at, item)| Some(deep(|| inner_ellipses(rules, item, name))? + following(at));
    items.iter().chain(tail).enumerate().filter_map(within).min()
}
