//! Rewrites a sugared form into the forms that it stands for. What the program wrote keeps its
//! position, and what the template adds takes the position of the sugared form.
//!
//! Sugar such as `let*` takes one item off a list and hands the rest to itself. Copying the rest each time
//! would be quadratic, and so would matching it again. But a template uses each piece of syntax once, so a
//! list that sugar made is garbage once it is rewritten, and the next list can take over its items in place.

use super::data::{Data, Datum, Item};
use super::source::Span;
use super::sugar::split;
use crate::table::{Shape, Sugar};
use rustc_hash::FxHashMap;
use std::ops::Range;

pub struct Rewriter {
    /// The children before this one are the reader's. It may use a list twice, so they are never overwritten.
    first_own_child: usize,
    /// For a list that took over some items: where they are, and the shape that each is known to have.
    taken_over: FxHashMap<Datum, (Range<usize>, &'static Shape)>,
    /// How many items under a `...` have been matched. It counts against the same limit as new items.
    pub compared: usize,
}

/// The items that fall under one `...` of a pattern.
struct Run {
    shape: &'static Shape,
    list: Datum,
    /// Where they are among the children.
    items: Range<usize>,
    /// Their parts have been put in the holes.
    is_spread: bool,
    is_taken_over: bool,
}

/// One use of some sugar.
struct Rewriting<'a> {
    rewriter: &'a mut Rewriter,
    data: &'a mut Data,
    sugar: &'static Sugar,
    span: Span,
    /// What falls in each hole, for each round of its `...`. The template's own variables come last.
    holes: Vec<Vec<Datum>>,
    runs: Vec<Run>,
}

impl Rewriter {
    pub fn new(data: &Data) -> Rewriter {
        Rewriter { first_own_child: data.children().len(), taken_over: FxHashMap::default(), compared: 0 }
    }

    /// The rewriting of a datum, if it has the sugar's shape.
    pub fn rewrite(&mut self, sugar: &'static Sugar, data: &mut Data, datum: Datum) -> Option<Datum> {
        let (span, holes) = (data.span(datum), vec![Vec::new(); sugar.pattern.holes().len() + sugar.fresh.len()]);
        let mut rewriting = Rewriting { rewriter: self, data, sugar, span, holes, runs: Vec::new() };
        let matches = rewriting.lay(&sugar.pattern, datum) && (0..rewriting.runs.len()).all(|run| rewriting.fits(run));
        matches.then(|| rewriting.fill(&sugar.template, 0, false))
    }
}

/// The one `...` of a list, with the shapes before and after it.
fn around_repeat(shapes: &[Shape]) -> Option<(&[Shape], &Shape, &[Shape])> {
    let mut repeats = shapes.iter().enumerate().filter_map(|(index, shape)| match shape {
        Shape::Repeat(item) => Some((&shapes[..index], *item, &shapes[index + 1..])),
        _ => None,
    });
    repeats.next().filter(|_| repeats.next().is_none())
}

/// Whether two shapes have the same lists and keywords, and so match the same data.
fn are_alike(left: &Shape, right: &Shape) -> bool {
    match (left, right) {
        (Shape::Hole(_), Shape::Hole(_)) => true,
        (Shape::Keyword(left), Shape::Keyword(right)) => left == right,
        (Shape::List(left), Shape::List(right)) => {
            left.len() == right.len() && left.iter().zip(*right).all(|(left, right)| are_alike(left, right))
        }
        _ => false,
    }
}

fn keyword_of(shape: &Shape) -> Option<&str> {
    if let Shape::List([Shape::Keyword(keyword), ..]) = shape { Some(keyword) } else { None }
}

impl Rewriting<'_> {
    /// Matches all of a pattern but the items under its `...`s, which become runs.
    fn lay(&mut self, shape: &'static Shape, datum: Datum) -> bool {
        let Shape::List(shapes) = shape else {
            return split(self.data, shape, datum, &mut |hole, part| self.holes[hole].push(part));
        };
        let Some(place) = self.data.place(datum) else { return false };
        let Some((before, shape, after)) = around_repeat(shapes) else {
            return place.len() == shapes.len() && self.lay_each(shapes, place.start);
        };
        if place.len() < before.len() + after.len() {
            return false;
        }
        let items = place.start + before.len()..place.end - after.len();
        self.runs.push(Run { shape, list: datum, items: items.clone(), is_spread: false, is_taken_over: false });
        self.lay_each(before, place.start) && self.lay_each(after, items.end)
    }

    fn lay_each(&mut self, shapes: &'static [Shape], first_child: usize) -> bool {
        shapes.iter().zip(first_child..).all(|(shape, child)| self.lay(shape, self.data.children()[child]))
    }

    /// Whether each item of a run has the run's shape.
    fn fits(&mut self, run: usize) -> bool {
        let Run { shape, list, ref items, .. } = self.runs[run];
        let is_known = self.rewriter.taken_over.get(&list).is_some_and(|(known, known_shape)| {
            known.start <= items.start && items.end <= known.end && are_alike(known_shape, shape)
        });
        is_known || matches!(shape, Shape::Hole(_)) || self.spread(run)
    }

    /// Puts the parts of a run's items in their holes, and says whether they all matched.
    fn spread(&mut self, run: usize) -> bool {
        let (run, holes) = (&mut self.runs[run], &mut self.holes);
        let mut items = self.data.children()[run.items.clone()].iter();
        std::mem::replace(&mut run.is_spread, true)
            || items.all(|item| {
                self.rewriter.compared += 1;
                split(self.data, run.shape, *item, &mut |hole, part| holes[hole].push(part))
            })
    }

    /// The run whose metavariables a repeated part of the template uses.
    fn run_for(&self, repeated: &Shape) -> Option<usize> {
        let used = repeated.holes();
        self.runs.iter().position(|run| run.shape.holes().iter().any(|hole| used.contains(hole)))
    }

    /// `is_recursive` says that the template lies within a use of this same sugar.
    fn fill(&mut self, template: &'static Shape, round: usize, is_recursive: bool) -> Datum {
        match template {
            Shape::Keyword(keyword) => self.data.keyword(keyword, self.span),
            Shape::Hole(hole) => self.part(*hole, round),
            Shape::Repeat(_) => unreachable!("`machine!` allows `...` only among the items of a list"),
            Shape::List(shapes) => {
                let is_recursive = is_recursive || keyword_of(template) == keyword_of(&self.sugar.pattern);
                self.take_over(shapes, is_recursive).unwrap_or_else(|| {
                    let items = self.fill_each(shapes, round, is_recursive);
                    self.data.list(&items, self.span)
                })
            }
        }
    }

    fn fill_each(&mut self, templates: &'static [Shape], round: usize, is_recursive: bool) -> Vec<Datum> {
        let mut items = Vec::new();
        for template in templates {
            let Shape::Repeat(repeated) = template else {
                items.push(self.fill(template, round, is_recursive));
                continue;
            };
            if let Some(run) = self.run_for(repeated) {
                self.spread(run);
                items.extend((0..self.runs[run].items.len()).map(|round| self.fill(repeated, round, is_recursive)));
            }
        }
        items
    }

    /// What a hole stands for. A variable that only the template has is new in each round.
    fn part(&mut self, hole: usize, round: usize) -> Datum {
        if let Some(fresh) = (hole + self.sugar.fresh.len()).checked_sub(self.holes.len()) {
            while self.holes[hole].len() <= round {
                let symbol = self.data.unique(self.sugar.fresh[fresh]);
                let variable = self.data.symbol(symbol, self.span);
                self.holes[hole].push(self.data.imply(variable));
            }
        }
        let part = self.holes[hole][round];
        match *self.data.item(part) {
            Item::Symbol(name) if self.sugar.names.contains(&hole) => {
                self.data.add(Item::Text(self.data.spellings[name.0 as usize].clone()), self.data.span(part))
            }
            _ => part,
        }
    }

    /// Builds a list in the place of the one that its repeated items come from, if it fits there.
    fn take_over(&mut self, templates: &'static [Shape], is_recursive: bool) -> Option<Datum> {
        let (before, repeated, after) = around_repeat(templates)?;
        let run = self.run_for(repeated)?;
        let Run { shape, list, is_taken_over, .. } = self.runs[run];
        let (items, place) = (self.runs[run].items.clone(), self.data.place(list)?);
        let is_own = place.start >= self.rewriter.first_own_child && !is_taken_over;
        let has_room = before.len() <= items.start - place.start && after.len() <= place.end - items.end;
        // A group that the template spells out takes the position of the sugared form, and its keywords cannot be
        // captured. Neither shows when this same sugar is about to take the group apart again.
        let is_unchanged = are_alike(repeated, shape)
            && repeated.holes() == shape.holes()
            && self.sugar.names.is_empty()
            && (is_recursive || matches!(shape, Shape::Hole(_)));
        if !(is_own && has_room && is_unchanged) {
            return None;
        }
        self.runs[run].is_taken_over = true;
        let (before, after) = (self.fill_each(before, 0, is_recursive), self.fill_each(after, 0, is_recursive));
        let list = self.data.list_around(&before, items.clone(), &after, self.span);
        self.rewriter.taken_over.insert(list, (items, shape));
        Some(list)
    }
}
