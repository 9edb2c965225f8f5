//! `syntax-rules`: matching patterns and filling in templates.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Expander;
use super::keyword::Keyword;
use super::scope::{LIBRARY, Meaning};
use crate::deep;
use crate::scheme::datum::{Datum, Identifier, Origin, Parsed, Shape, refuse};
use crate::scheme::text::Symbol;

const FUEL_PER_USE: usize = 64;
const FUEL_PER_NODE: usize = 4;

pub struct Rules {
    ellipsis: Option<Identifier>,
    literals: FxHashSet<Identifier>,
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

/// One use of a macro.
struct Use<'r> {
    rules: &'r Rules,
    site: Origin,
    captures: FxHashMap<Identifier, Capture>,
    renamed: FxHashMap<Identifier, Identifier>,
}

impl Rules {
    /// Reads `(syntax-rules ...)`.
    pub fn new(spec: &Datum, depth: usize) -> Parsed<Rules> {
        let (ellipsis, literals, rules) = match spec.items() {
            Some([_, own, literals, rules @ ..]) if own.identifier().is_some() => (own.identifier(), literals, rules),
            Some([_, literals, rules @ ..]) => (None, literals, rules),
            _ => return Keyword::SyntaxRules.misused(spec.origin()),
        };
        let literals = literals.items().and_then(|names| names.iter().map(|name| name.identifier().cloned()).collect());
        let Some(literals) = literals else { return Keyword::SyntaxRules.misused(spec.origin()) };
        let rules = rules.iter().map(|rule| match rule.items() {
            Some([pattern, template]) if let ([_, operands @ ..], tail) = pattern.formals() => {
                Ok((Datum::list(operands.to_vec(), tail.cloned(), pattern.origin()), template.clone()))
            }
            _ => refuse(rule.origin(), "expected a rule `((_ pattern ...) template)`"),
        });
        Ok(Rules { ellipsis: ellipsis.cloned(), literals, rules: rules.collect::<Parsed<_>>()?, depth })
    }

    /// Those that the program or one of its libraries has written.
    pub fn templates(&self) -> impl Iterator<Item = &Datum> {
        self.rules.iter().map(|(_, template)| template).filter(|_| self.depth != LIBRARY)
    }

    fn is_ellipsis(&self, datum: &Datum) -> bool {
        datum.identifier().is_some_and(|name| {
            self.ellipsis.as_ref().map_or(datum.is_named("..."), |own| own == name) && !self.literals.contains(name)
        })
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
        if head != Some(Meaning::Keyword(Keyword::SyntaxRules)) {
            return refuse(self.origin(&spec), "expected `(syntax-rules ...)`; other macro systems are not supported");
        }
        let mut rules = Rules::new(&spec, depth)?;
        self.spend(rules.rules.len() + rules.literals.len(), spec.origin())?;
        // Where `...` is a variable, the ellipsis is a name that nothing can spell.
        let dots = Identifier { symbol: Symbol::new("..."), alias: self.author(&spec).0 };
        if rules.ellipsis.is_none() && matches!(self.scopes.resolve(&dots), Meaning::Variable(_)) {
            rules.ellipsis = Some(self.scopes.rename(&dots, depth));
        }
        Ok(Meaning::Macro(Rc::new(rules)))
    }

    /// Rewrites one use of a macro.
    pub(super) fn transcribe(&mut self, rules: &Rules, form: &Datum) -> Parsed<Datum> {
        let site = self.origin(form);
        let Shape::List(items, tail) = form.shape() else { return Ok(form.clone()) };
        self.spend(FUEL_PER_USE + items.len(), site)?;
        let operands = Datum::list(items[1..].to_vec(), tail.clone(), site);
        let mut this = Use { rules, site, captures: Default::default(), renamed: Default::default() };
        for (pattern, template) in &rules.rules {
            this.captures.clear();
            if self.matches(&mut this, pattern, &operands)? {
                return self.fill(&mut this, template, true);
            }
        }
        let name = items[0].identifier().map_or("", |name| name.symbol.name());
        let whose = if rules.depth == LIBRARY { "the syntax" } else { "any rule" };
        refuse(site, format!("this form does not match {whose} of `{name}`"))
    }

    /// Each name in `datum`, with the number of ellipses that follow it there.
    fn names<'d>(&mut self, this: &Use, datum: &'d Datum) -> Parsed<Vec<(&'d Identifier, usize)>> {
        let (mut names, mut pending) = (Vec::new(), vec![(datum, 0)]);
        while let Some((datum, nesting)) = pending.pop() {
            self.spend(1, this.site)?;
            let (items, tail) = match datum.shape() {
                Shape::List(items, tail) => (items, tail.as_ref()),
                Shape::Vector(items) => (items, None),
                _ => {
                    names.extend(datum.identifier().map(|name| (name, nesting)));
                    continue;
                }
            };
            let mut following = 0;
            for item in items.iter().chain(tail).rev() {
                if this.rules.is_ellipsis(item) {
                    following += 1;
                } else {
                    pending.push((item, nesting + std::mem::take(&mut following)));
                }
            }
        }
        Ok(names)
    }

    fn matches(&mut self, this: &mut Use, pattern: &Datum, form: &Datum) -> Parsed<bool> {
        self.spend(1, this.site)?;
        let rules = this.rules;
        Ok(match (pattern.shape(), form.shape()) {
            (Shape::Identifier(literal), _) if rules.literals.contains(literal) => (form.identifier())
                .is_some_and(|name| self.scopes.resolve(name) == self.scopes.resolve_at(literal, rules.depth)),
            (Shape::Identifier(name), _) => {
                if !pattern.is_named("_") {
                    this.captures.insert(name.clone(), Capture::One(form.clone()));
                }
                true
            }
            (Shape::Atom(a), Shape::Atom(b)) => a == b,
            (Shape::Bytes(a), Shape::Bytes(b)) => a == b,
            (Shape::Vector(patterns), Shape::Vector(items)) => {
                deep(|| self.match_prefix(this, patterns, items))? == Some(items.len())
            }
            (Shape::List(patterns, rest), _) => {
                let (items, tail) = form.formals();
                match (deep(|| self.match_prefix(this, patterns, items))?, rest) {
                    (Some(used), Some(rest)) => {
                        self.spend(items.len() - used, this.site)?;
                        let remainder = Datum::list(items[used..].to_vec(), tail.cloned(), form.origin());
                        self.matches(this, rest, &remainder)?
                    }
                    (used, _) => used == Some(items.len()) && tail.is_none(),
                }
            }
            _ => false,
        })
    }

    fn match_each(&mut self, this: &mut Use, patterns: &[Datum], items: &[Datum]) -> Parsed<bool> {
        for (pattern, item) in patterns.iter().zip(items) {
            if !self.matches(this, pattern, item)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Matches the first of `items`, and returns how many. An ellipsis takes all that it can.
    fn match_prefix(&mut self, this: &mut Use, patterns: &[Datum], items: &[Datum]) -> Parsed<Option<usize>> {
        self.spend(patterns.len(), this.site)?;
        let Some(at) = patterns.iter().skip(1).position(|pattern| this.rules.is_ellipsis(pattern)) else {
            let fits = patterns.len() <= items.len() && self.match_each(this, patterns, items)?;
            return Ok(fits.then_some(patterns.len()));
        };
        let (before, repeated, after) = (&patterns[..at], &patterns[at], &patterns[at + 2..]);
        if let Some(second) = after.iter().find(|pattern| this.rules.is_ellipsis(pattern)) {
            return refuse(second.origin(), "a list in a pattern may have only one `...`");
        }
        let Some(end) = items.len().checked_sub(after.len()).filter(|&end| end >= at) else { return Ok(None) };
        if !self.match_each(this, before, items)? || !self.match_each(this, after, &items[end..])? {
            return Ok(None);
        }
        let mut variables = self.names(this, repeated)?;
        variables.retain(|(name, _)| name.symbol.name() != "_" && !this.rules.literals.contains(name));
        let mut columns = vec![Vec::new(); variables.len()];
        for item in &items[at..end] {
            if !self.matches(this, repeated, item)? {
                return Ok(None);
            }
            for ((name, _), column) in variables.iter().zip(&mut columns) {
                column.extend(this.captures.remove(*name));
            }
        }
        for ((name, nesting), column) in variables.into_iter().zip(columns) {
            this.captures.insert(name.clone(), Capture::Many(nesting + 1, column.into()));
        }
        Ok(Some(items.len()))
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
                self.spend(tail.as_ref().map_or(0, |tail| tail.formals().0.len()), this.site)?;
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
        for (name, inner) in self.names(this, template)? {
            // A variable that inner ellipses use up stays whole, as `b` does in `((a b ...) ...)`.
            if let Some(Capture::Many(nesting, column)) = this.captures.get(name)
                && *nesting > inner
            {
                columns.push((name.clone(), *nesting, column.clone()));
            }
        }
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
