//! Quotation. Quoted data is mutable, so code that runs once before the program builds it.

use std::mem::{Discriminant, discriminant};

use rustc_hash::FxHashMap;

use super::keyword::Keyword;
use super::scope::Meaning;
use super::{Expander, FUEL_PER_FORM};
use crate::deep;
use crate::scheme::datum::{Atom, Datum, Origin, Parsed, Shape, refuse};
use crate::scheme::number::Number;
use crate::scheme::tree::{Core, Exp, Var};

const UNQUOTE: &str = "unquote";
const SPLICE: &str = "unquote-splicing";

/// A datum of up to this many pairs makes each in a place of its own. A larger one has a few places,
/// because thousands of abstract pairs would flow through every procedure on lists.
const DISTINCT_PAIRS: usize = 16;
/// How many pairs of a table's row have places of their own.
const COLUMNS: usize = 6;
/// Anything that lies deeper counts as this deep.
const DEEPEST: usize = 2;
/// A vector of up to this many elements gets each at a constant index, as a record would.
const SHORT_VECTOR: usize = 40;
/// This many short vectors of one layout are made in places of their own. The program's others share one.
const DISTINCT_VECTORS: usize = 4;

/// What an element of a quoted vector is, as far as its layout goes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Atom(Discriminant<Atom>),
    Vector(usize),
    Other,
}

/// For each layout, how many vectors have had it, and the procedure that makes the later ones.
pub type Layouts = FxHashMap<Vec<Kind>, (usize, Option<Var>)>;

struct Quotation {
    at: Origin,
    /// A small datum needs none.
    makers: Option<FxHashMap<Maker, Var>>,
    labels: FxHashMap<u64, Var>,
}

/// A procedure that makes some of the parts of a large datum.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Maker {
    builtin: &'static str,
    depth: usize,
    column: usize,
}

fn is_small(datum: &Datum) -> bool {
    let (mut pending, mut pairs) = (vec![datum], 0);
    while let Some(datum) = pending.pop()
        && pairs <= DISTINCT_PAIRS
    {
        if let Shape::List(items, _) | Shape::Vector(items) = datum.shape() {
            pairs += items.len();
            pending.extend(items.iter().take(DISTINCT_PAIRS));
        }
    }
    pairs <= DISTINCT_PAIRS
}

impl Expander<'_> {
    pub(super) fn quotation(&mut self, datum: &Datum, at: Origin) -> Parsed<Exp> {
        if let Some(atom) = datum.atom() {
            return Ok(self.literal(atom, at));
        }
        let makers = (!is_small(datum)).then(FxHashMap::default);
        let value = self.build(&mut Quotation { at, makers, labels: Default::default() }, datum, 0)?;
        let x = self.hoist(value, at);
        Ok(self.tree.add(Core::Variable(x), at))
    }

    pub(super) fn literal(&mut self, atom: Atom, at: Origin) -> Exp {
        let is_string = matches!(atom, Atom::Text(_));
        let e = self.tree.add(Core::Constant(atom), at);
        self.strings.extend(is_string.then_some((e, self.site.is_none())));
        e
    }

    /// A call of the built-in, through the maker if the datum is large.
    fn make(&mut self, this: &mut Quotation, maker: Maker, operands: [Exp; 2]) -> Exp {
        let at = this.at;
        let Some(makers) = &mut this.makers else { return self.tree.builtin(maker.builtin, &operands, at) };
        let x = *makers.entry(maker).or_insert_with(|| {
            let procedure = self.tree.forwarding(maker.builtin, operands.len(), at);
            self.hoist(procedure, at)
        });
        let operator = self.tree.read(x, at);
        self.tree.call(operator, &operands, at)
    }

    fn build(&mut self, this: &mut Quotation, datum: &Datum, depth: usize) -> Parsed<Exp> {
        let at = this.at;
        self.spend(FUEL_PER_FORM, at)?;
        deep(|| match datum.shape() {
            Shape::List(items, tail) if !items.is_empty() => self.build_list(this, items, tail.as_ref(), depth),
            Shape::Vector(items) if items.is_empty() => Ok(self.tree.builtin("%empty-vector", &[], at)),
            Shape::Vector(items) if items.len() <= SHORT_VECTOR => self.build_short_vector(this, items, depth),
            Shape::Vector(items) => {
                // With a literal for its length, an analysis can check an index.
                let count = self.tree.constant(Atom::Number(Number::from(items.len())), at);
                let list = self.build_list(this, items, None, depth)?;
                Ok(self.make(
                    this,
                    Maker { builtin: "%counted-vector", depth: depth.min(DEEPEST), column: 0 },
                    [count, list],
                ))
            }
            Shape::Bytes(bytes) => {
                let count = self.tree.constant(Atom::Number(Number::from(bytes.len())), at);
                let bytes = self.literal(Atom::of_bytes(bytes), at.implied());
                Ok(self.tree.builtin("%string->bytes", &[count, bytes], at))
            }
            Shape::Labelled(label, datum) => {
                let x = self.build_labelled(this, *label, datum, depth)?;
                Ok(self.tree.read(x, at))
            }
            Shape::Reference(label) => match this.labels.get(label) {
                Some(&x) => Ok(self.tree.read(x, at)),
                None => refuse(self.origin(datum), format!("no `#{label}=` comes before this in its quotation")),
            },
            _ => Ok(self.literal(datum.atom().unwrap_or(Atom::Null), at.implied())),
        })
    }

    fn build_short_vector(&mut self, this: &mut Quotation, items: &[Datum], depth: usize) -> Parsed<Exp> {
        let at = this.at;
        let elements: Vec<Exp> = items.iter().map(|item| self.build(this, item, depth + 1)).collect::<Parsed<_>>()?;
        let kind = |item: &Datum| match item.shape() {
            Shape::Vector(items) => Kind::Vector(items.len()),
            _ => item.atom().map_or(Kind::Other, |atom| Kind::Atom(discriminant(&atom))),
        };
        let layout: Vec<Kind> = items.iter().map(kind).collect();
        let (count, mut maker) = self.layouts.get(&layout).copied().unwrap_or_default();
        if count >= DISTINCT_VECTORS && maker.is_none() {
            let (parameters, body) = self.vector_of_variables(items.len(), at);
            let procedure = self.tree.lambda(parameters, body, at);
            maker = Some(self.hoist(procedure, at));
        }
        self.layouts.insert(layout, (count + 1, maker));
        let Some(maker) = maker else {
            let (variables, body) = self.vector_of_variables(items.len(), at);
            return Ok(self.tree.implied(Core::Let(variables, elements, body), at));
        };
        let operator = self.tree.read(maker, at);
        Ok(self.tree.call(operator, &elements, at))
    }

    /// So many new variables, and the code that makes a vector of their values.
    fn vector_of_variables(&mut self, length: usize, at: Origin) -> (Vec<Var>, Exp) {
        let tree = &mut self.tree;
        let variables: Vec<Var> = (0..length).map(|_| tree.temporary("element", at)).collect();
        let operands = [tree.constant(Atom::Number(Number::from(length)), at), tree.read(variables[0], at)];
        let (vector, filled) = (tree.temporary("vector", at), tree.builtin("%vector", &operands, at));
        let put = |(index, &x): (usize, &Var)| {
            let operands =
                [tree.read(vector, at), tree.constant(Atom::Number(Number::from(index)), at), tree.read(x, at)];
            tree.builtin("%vector-put!", &operands, at)
        };
        let mut steps: Vec<Exp> = variables.iter().enumerate().skip(1).map(put).collect();
        steps.push(tree.read(vector, at));
        let body = tree.sequence(steps, at);
        (variables, tree.implied(Core::Let(vec![vector], vec![filled], body), at))
    }

    fn build_list(&mut self, this: &mut Quotation, items: &[Datum], tail: Option<&Datum>, depth: usize) -> Parsed<Exp> {
        let at = this.at;
        let mut heads = Vec::new();
        for item in items {
            let start = self.tree.size();
            heads.push((self.build(this, item, depth + 1)?, start, self.tree.size()));
        }
        let mut list = match tail {
            Some(tail) => self.build(this, tail, depth)?,
            None => self.tree.constant(Atom::Null, at),
        };
        let end_of_tail = self.tree.size();
        for (index, (head, start, end)) in heads.into_iter().enumerate().rev() {
            // A long list is most often a table: its elements are alike, and each has a few fields.
            let has_columns = depth == 1 || depth == 0 && items.len() <= COLUMNS;
            let column = if has_columns { index.min(COLUMNS) } else { 0 };
            let maker = Maker { builtin: "cons", depth: depth.min(DEEPEST), column };
            // One part waits in a variable while the other is built. With the larger first, few wait at once.
            let waits = this.makers.is_some() && (2..end_of_tail - end).contains(&(end - start));
            let rest = waits.then(|| self.tree.temporary("tail", at));
            let tail = rest.map_or(list, |rest| self.tree.read(rest, at));
            let pair = self.make(this, maker, [head, tail]);
            list = rest.map_or(pair, |rest| self.tree.implied(Core::Let(vec![rest], vec![list], pair), at));
        }
        Ok(list)
    }

    /// Makes an empty shell first, so that the datum's parts can refer to it, and then fills it.
    fn build_labelled(&mut self, this: &mut Quotation, label: u64, datum: &Datum, depth: usize) -> Parsed<Var> {
        let at = this.at;
        let shell = match datum.shape() {
            Shape::List(items, _) if !items.is_empty() => {
                let blanks = [self.unspecified(at), self.unspecified(at)];
                self.tree.builtin("cons", &blanks, at)
            }
            Shape::Vector(items) => {
                let length = self.tree.constant(Atom::Number(Number::from(items.len())), at);
                self.tree.builtin("make-vector", &[length], at)
            }
            _ => {
                let value = self.build(this, datum, depth)?;
                return Ok(*this.labels.entry(label).insert_entry(self.hoist(value, at)).get());
            }
        };
        let x = self.hoist(shell, at);
        this.labels.insert(label, x);
        let operands = [self.tree.read(x, at), self.build(this, datum, depth)?];
        let filling = self.tree.builtin("%fill-shell!", &operands, at);
        self.hoist(filling, at);
        Ok(x)
    }

    pub(super) fn quasiquotation(&mut self, template: &Datum, at: Origin) -> Parsed<Exp> {
        self.template(template, 1, at)?.map_or_else(|| self.quotation(template, at), Ok)
    }

    /// The keyword and the operands, if `items` is `(unquote x ...)` or one of its kin.
    fn marker<'d>(&self, items: &'d [Datum]) -> Option<(&'static str, &'d [Datum])> {
        let (keyword, operands) = items.split_first()?;
        let name = match self.scopes.resolve(keyword.identifier()?) {
            Meaning::Keyword(Keyword::Quasiquote) if operands.len() == 1 => "quasiquote",
            meaning => {
                [UNQUOTE, SPLICE].into_iter().find(|own| meaning.free_name().is_some_and(|name| name.name() == *own))?
            }
        };
        Some((name, operands))
    }

    /// The code that builds `template`, or `None` if it is constant.
    fn template(&mut self, template: &Datum, level: usize, at: Origin) -> Parsed<Option<Exp>> {
        self.spend(FUEL_PER_FORM, at)?;
        deep(|| match template.shape() {
            Shape::List(items, Some(tail)) => self.template_list(items, Some(tail), level, at),
            Shape::List(items, None) => match self.marker(items) {
                Some((UNQUOTE, [operand])) if level == 1 => self.expression(operand).map(Some),
                Some((SPLICE, [_])) if level == 1 => refuse(self.origin(template), "`,@` belongs inside a list"),
                // Outside a list, any other count of operands makes it data.
                Some((UNQUOTE | SPLICE, _)) if level == 1 => self.template_list(items, None, level, at),
                Some(("quasiquote", _)) => self.template_list(items, None, level + 1, at),
                Some(_) => self.template_list(items, None, level - 1, at),
                // `(a . ,b)` is read as `(a unquote b)`.
                None if let (front, back) = items.split_at(items.len().saturating_sub(2))
                    && matches!(self.marker(back), Some((_, [_]))) =>
                {
                    self.template_list(front, Some(&Datum::list(back.to_vec(), None, template.origin())), level, at)
                }
                None => self.template_list(items, None, level, at),
            },
            Shape::Vector(items) => {
                let list = self.template_list(items, None, level, at)?;
                Ok(list.map(|list| self.tree.builtin("list->vector", &[list], at)))
            }
            _ => Ok(None),
        })
    }

    fn template_list(
        &mut self,
        items: &[Datum],
        tail: Option<&Datum>,
        level: usize,
        at: Origin,
    ) -> Parsed<Option<Exp>> {
        let (mut parts, mut is_constant) = (Vec::new(), true);
        for item in items {
            let Some((marker @ (UNQUOTE | SPLICE), operands)) =
                item.items().and_then(|items| self.marker(items)).filter(|_| level == 1)
            else {
                let part = self.template(item, level, at)?;
                is_constant &= part.is_none();
                parts.push(("cons", part, item));
                continue;
            };
            let joiner = if marker == SPLICE { "append" } else { "cons" };
            parts.extend(self.expressions(operands)?.into_iter().map(|part| (joiner, Some(part), item)));
            is_constant = false;
        }
        let mut list = match (tail.map(|tail| self.template(tail, level, at)).transpose()?.flatten(), tail) {
            (Some(end), _) => end,
            _ if is_constant => return Ok(None),
            (None, Some(tail)) => self.quotation(tail, at.implied())?,
            // A list spliced in last is shared, and need not be a proper one.
            (None, None) => match parts.pop_if(|(joiner, ..)| *joiner == "append") {
                Some((_, Some(end), _)) => end,
                _ => self.tree.constant(Atom::Null, at),
            },
        };
        for (joiner, part, item) in parts.into_iter().rev() {
            let part = part.map_or_else(|| self.quotation(item, at.implied()), Ok)?;
            list = self.tree.builtin(joiner, &[part, list], at);
        }
        Ok(Some(list))
    }
}
