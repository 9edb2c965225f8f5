//! Well-scoped programs from a table's grammar, made from nothing or by changing another.

use super::draft::{Draft, Place, bound_in, form_of, repeats, rounds};
use crate::store::lexer::Lexer;
use crate::store::word::{Tag, tag};
use crate::syntax::token_value;
use crate::table::base::Boxed;
use crate::table::text::{Scanner, Terminal};
use crate::table::{Constant, Role, Table};
use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use std::rc::Rc;

/// Under dynamic scope a program draws on so few names that they meet.
const DYNAMIC_NAMES: usize = 3;
const FAVOUR: usize = 6;
const NEVER: usize = usize::MAX / (1 << 16);

pub struct Generator {
    table: &'static Table,
    /// Released seeds give their programs only with this generator.
    random: SplitMix64,
    /// By tag, the literals to draw on.
    samples: Vec<Vec<Rc<str>>>,
    /// By tag, the size of the smallest term with no variable in scope, and with one.
    least: [Vec<usize>; 2],
    /// The forms that are drawn more often than the others.
    pub favoured: Vec<Tag>,
}

impl Table {
    /// The values that random tests draw on, for a base sort or its literals.
    pub(crate) fn samples(&self, tag: Tag) -> Vec<Boxed> {
        let base = if let Role::Literal(base) = self.constructor(tag).role { base } else { tag };
        let Some(sort) = self.base_sort(base) else { return Vec::new() };
        let mentioned = self.constants.iter().filter_map(|constant| match *constant {
            Constant::Token(own, text) if own == base => (sort.from_token)(text),
            Constant::Text(own, text) if own == base => (sort.from_text)(text),
            _ => None,
        });
        let read = |sample: &&str| match sample.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(text) => (sort.from_text)(text),
            None => (sort.from_token)(sample),
        };
        let mut values: Vec<Boxed> = Vec::new();
        for value in sort.samples.iter().filter_map(read).chain(mentioned) {
            if !values.contains(&value) {
                values.push(value);
            }
        }
        values
    }
}

/// The samples of a sort as a program writes them. In text syntax each must be one token of that sort.
fn literals(table: &'static Table, tag: Tag) -> Vec<Rc<str>> {
    let base = if let Role::Literal(base) = table.constructor(tag).role { base } else { tag };
    let texts = table.samples(tag).into_iter().map(|value| table.literal(&value));
    let Some(text) = table.text.filter(|_| base > tag::TRUE) else { return texts.map(Rc::from).collect() };
    let (lexer, Some(terminal), Some(sort)) = (Lexer::of(text), text.literal(base), table.base_sort(base)) else {
        return Vec::new();
    };
    let token = |sample: String| match text.terminals[terminal] {
        _ if lexer.starts(&sample, sample.len()) == Some(terminal) => Some(sample),
        Terminal::Literal(_, Scanner::Digits | Scanner::Quoted) => None,
        _ => lexer.spelled(terminal, sample.trim_matches('"')).filter(|token| token_value(sort, token).is_some()),
    };
    texts.filter_map(token).map(Rc::from).collect()
}

impl Generator {
    pub fn new(table: &'static Table, seed: u64) -> Generator {
        let tags = 0..table.constructors.len() as Tag;
        let samples: Vec<Vec<Rc<str>>> = tags.clone().map(|tag| literals(table, tag)).collect();
        let closed: Vec<usize> = samples.iter().map(|samples| if samples.is_empty() { NEVER } else { 1 }).collect();
        let mut generator = Generator {
            table,
            random: SplitMix64::seed_from_u64(seed),
            samples,
            least: [closed.clone(), closed],
            favoured: Vec::new(),
        };
        generator.least[1][usize::from(tag::VAR)] = 1;
        generator.least[0][usize::from(tag::VAR)] = if table.dynamic_scope { 1 } else { NEVER };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (tag, is_open) in tags.clone().flat_map(|tag| [(tag, false), (tag, true)]) {
                let size = generator.least_form(tag, is_open);
                let known = &mut generator.least[usize::from(is_open)][usize::from(tag)];
                changed |= size < *known;
                *known = size.min(*known);
            }
        }
        generator
    }

    fn least_form(&self, tag: Tag, is_open: bool) -> usize {
        let Some((_, scopes)) = form_of(self.table, tag) else { return NEVER };
        let fields = self.table.constructor(tag).fields;
        let is_needed = |index: usize| !fields[index].many || rounds(self.table, tag, index).0 > 0;
        let sizes = fields.iter().enumerate().filter(|(index, _)| is_needed(*index)).map(|(index, field)| {
            let gains = scopes.iter().any(|(binder, body)| *binder == index || *body == index && is_needed(*binder));
            self.least_of(field.sort, is_open || gains)
        });
        (1 + sizes.sum::<usize>()).min(NEVER)
    }

    fn least_of(&self, sort: usize, is_open: bool) -> usize {
        let least = &self.least[usize::from(is_open)];
        self.table.sorts[sort].tags.iter().map(|tag| least[usize::from(*tag)]).min().unwrap_or(NEVER)
    }

    /// A number less than `bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        (self.random.next_u64() % bound.max(1) as u64) as usize
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        items.get(self.below(items.len()))
    }

    /// Favours variables and a few forms: some of those of a program, or else of all. Few forms meet more often
    /// than many do.
    pub fn favour_some(&mut self, program: Option<&Draft>) {
        let own =
            |program: &Draft| program.places(self.table).iter().map(|place| program.at(&place.path).tag()).collect();
        let mut tags: Vec<Tag> = program.map_or_else(|| (0..self.table.constructors.len() as Tag).collect(), own);
        tags.retain(|_| self.below(3) == 0);
        tags.push(tag::VAR);
        self.favoured = tags;
    }

    /// The smallest terms of a sort.
    pub fn leaves(&mut self, sort: usize, scope: &[u8]) -> Vec<Draft> {
        let mut leaves = Vec::new();
        for tag in self.table.sorts[sort].tags {
            if *tag == tag::VAR {
                leaves.extend(scope.iter().map(|name| Draft::Variable(*name)));
            } else if self.least[usize::from(!scope.is_empty())][usize::from(*tag)] < NEVER {
                let samples = &self.samples[usize::from(*tag)];
                leaves.extend(samples.iter().map(|text| Draft::Literal(*tag, text.clone())));
                leaves.extend(self.form(*tag, scope, 0));
            }
        }
        leaves
    }

    /// A term of about `size` parts, unless the sort has none in this scope.
    pub fn term(&mut self, sort: usize, scope: &[u8], size: usize) -> Option<Draft> {
        let (table, is_open) = (self.table, !scope.is_empty());
        let room = size.max(self.least_of(sort, is_open)).min(NEVER - 1);
        let weight = |tag: Tag| match table.constructor(tag).fields {
            _ if self.least[usize::from(is_open)][usize::from(tag)] > room => 0,
            _ if tag == tag::VAR => 6,
            // A large term is rarely a leaf.
            [_, ..] if form_of(table, tag).is_some() => 2 * size.clamp(1, 8),
            _ => 2,
        };
        let weight = |tag: Tag| weight(tag) * if self.favoured.contains(&tag) { FAVOUR } else { 1 };
        let weighted: Vec<Tag> =
            table.sorts[sort].tags.iter().flat_map(|tag| std::iter::repeat_n(*tag, weight(*tag))).collect();
        match *self.pick(&weighted)? {
            tag::VAR if table.dynamic_scope => Some(Draft::Variable(self.below(DYNAMIC_NAMES) as u8)),
            tag::VAR => self.pick(scope).map(|name| Draft::Variable(*name)),
            tag if form_of(table, tag).is_some() => self.form(tag, scope, size),
            tag => {
                let index = self.below(self.samples[usize::from(tag)].len());
                Some(Draft::Literal(tag, self.samples[usize::from(tag)][index].clone()))
            }
        }
    }

    fn form(&mut self, tag: Tag, scope: &[u8], size: usize) -> Option<Draft> {
        let (shape, scopes) = form_of(self.table, tag)?;
        let fields = self.table.constructor(tag).fields;
        let mut lengths = vec![1; fields.len()];
        for repeated in repeats(shape) {
            let length = if size <= 1 { 0 } else { [0, 1, 1, 1, 2, 2, 2, 3][self.below(8)] };
            let (least, most) = repeated.first().map_or((0, 0), |field| rounds(self.table, tag, *field));
            repeated.into_iter().for_each(|field| lengths[field] = length.clamp(least, most));
        }
        let is_binder = |field: &usize| scopes.iter().any(|(binder, _)| binder == field);
        let mut parts = vec![Vec::new(); fields.len()];
        // Now and then a binder shadows another.
        let shadows = self.table.dynamic_scope || size > 1 && self.below(8) == 0;
        let unused = scope.iter().max().map_or(0, |last| last.wrapping_add(1));
        let mut names = (0..).map({
            let first = if shadows { self.below(DYNAMIC_NAMES) as u8 } else { unused };
            move |offset| Draft::Variable(first.wrapping_add(offset))
        });
        for field in (0..fields.len()).filter(is_binder) {
            parts[field].extend(names.by_ref().take(lengths[field]));
        }
        let others: Vec<usize> = (0..fields.len()).filter(|field| !is_binder(field)).collect();
        let share = size.saturating_sub(1).div_ceil(others.iter().map(|field| lengths[*field]).sum::<usize>().max(1));
        for field in others {
            for element in 0..lengths[field] {
                let inner = [scope, &bound_in(self.table, tag, &parts, (field, element))].concat();
                let size = (share / 2 + self.below(share + 1)).min(size.saturating_sub(1));
                parts[field].push(self.term(fields[field].sort, &inner, size)?);
            }
        }
        Some(Draft::Form(tag, parts))
    }

    /// Replaces a part by a new term, one of its own parts, a part of `donor`, or a new term around it.
    pub fn mutate(&mut self, program: &Draft, donor: &Draft) -> Option<Draft> {
        let table = self.table;
        let places = program.places(table);
        let place = self.pick(&places)?;
        let size = 1 + self.below(7);
        let part = match self.below(8) {
            0 | 1 => self.term(place.sort, &place.scope, 1)?,
            2 => self.term(place.sort, &place.scope, size)?,
            3 => self.resize(program.at(&place.path), &place.scope)?,
            4 => {
                let inside = |inner: &&Place| {
                    inner.path.starts_with(&place.path) && program.at(&inner.path).is_of(table, place.sort)
                };
                let inner: Vec<&Place> = places.iter().filter(inside).skip(1).collect();
                program.at(&self.pick(&inner)?.path).clone()
            }
            5 => {
                let mut gifts = donor.places(table);
                gifts.retain(|gift| donor.at(&gift.path).is_of(table, place.sort));
                donor.at(&self.pick(&gifts)?.path).clone()
            }
            _ => {
                let old = program.at(&place.path);
                let around = program.with(&place.path, self.term(place.sort, &place.scope, 2 + size)?);
                let mut holes = around.places(table);
                holes.retain(|hole| {
                    hole.path.len() > place.path.len()
                        && hole.path.starts_with(&place.path)
                        && old.is_of(table, hole.sort)
                });
                let hole = self.pick(&holes)?;
                return self.close(around.with(&hole.path, old.clone()));
            }
        };
        self.close(program.with(&place.path, part))
    }

    /// Puts a copy of a part in another place: as one more element of a sequence, or else for what was there.
    pub fn repeat(&mut self, program: &Draft) -> Option<Draft> {
        let table = self.table;
        let places = program.places(table);
        let place = self.pick(&places)?;
        let originals: Vec<&Draft> = places.iter().map(|other| program.at(&other.path)).collect();
        let originals: Vec<&Draft> = originals.into_iter().filter(|other| other.is_of(table, place.sort)).collect();
        let copy = (*self.pick(&originals)?).clone();
        let (&(field, element), around) = place.path.split_last()?;
        let Draft::Form(tag, parts) = program.at(around) else { return None };
        if !repeats(form_of(table, *tag)?.0).contains(&vec![field]) || rounds(table, *tag, field).1 == 1 {
            return self.close(program.with(&place.path, copy));
        }
        let mut parts = parts.clone();
        parts[field].insert(element + self.below(2), copy);
        self.close(program.with(around, Draft::Form(*tag, parts)))
    }

    /// A form with one more element in one of its sequences, or one fewer.
    fn resize(&mut self, form: &Draft, scope: &[u8]) -> Option<Draft> {
        let Draft::Form(tag, parts) = form else { return None };
        let (shape, scopes) = form_of(self.table, *tag)?;
        let (mut parts, repeated) = (parts.clone(), self.pick(&repeats(shape))?.clone());
        let length = parts[repeated[0]].len();
        let (element, shrinks) = (self.below(length + 1), self.below(3) == 0);
        let (least, most) = rounds(self.table, *tag, repeated[0]);
        if length == if shrinks && element < length { least } else { most } {
            return None;
        }
        for field in repeated {
            if shrinks && element < length {
                parts[field].remove(element);
            } else if scopes.iter().any(|(binder, _)| *binder == field) {
                let unused = (0..u8::MAX)
                    .find(|name| !scope.contains(name) && !parts[field].contains(&Draft::Variable(*name)))?;
                parts[field].insert(element, Draft::Variable(unused));
            } else {
                let (inner, size) =
                    ([scope, &bound_in(self.table, *tag, &parts, (field, element))].concat(), 1 + self.below(3));
                parts[field].insert(element, self.term(self.table.constructor(*tag).fields[field].sort, &inner, size)?);
            }
        }
        Some(Draft::Form(*tag, parts))
    }

    /// Replaces each variable that a move has left unbound.
    fn close(&mut self, mut program: Draft) -> Option<Draft> {
        let table = self.table;
        for place in program.places(table).iter().filter(|_| !table.dynamic_scope) {
            if matches!(program.at(&place.path), Draft::Variable(name) if !place.scope.contains(name)) {
                program = program.with(&place.path, self.term(place.sort, &place.scope, 1)?);
            }
        }
        Some(program)
    }
}
