//! Lays the shape of a form, or the pattern of some sugar, over an S-expression.

use super::data::{Data, Datum, Item};
use super::index::spells;
use crate::table::{Shape, Sugar, Table};

/// Lays a datum over a shape, and shows what falls in each hole.
pub fn split(data: &Data, shape: &Shape, datum: Datum, found: &mut impl FnMut(usize, Datum)) -> bool {
    match shape {
        Shape::Keyword(keyword) => data.spelling(datum).is_some_and(|token| spells(keyword, token)),
        Shape::Hole(index) => {
            found(*index, datum);
            true
        }
        Shape::Repeat(item) => split(data, item, datum, found),
        Shape::List(shapes) => {
            let Some(items) = data.items(datum) else { return false };
            let Some(shapes) = align(shapes, items.len()) else { return false };
            shapes.zip(items).all(|(shape, item)| split(data, shape, *item, found))
        }
    }
}

/// The shape of each item of a list, if the shapes take so many.
pub fn align(shapes: &[Shape], count: usize) -> Option<impl Iterator<Item = &Shape>> {
    let repeat = shapes.iter().position(|shape| matches!(shape, Shape::Repeat(_)));
    let fits = if repeat.is_some() { count + 1 >= shapes.len() } else { count == shapes.len() };
    let shape_at = move |index: usize| match repeat {
        Some(repeat) if index >= repeat => &shapes[(index + shapes.len()).saturating_sub(count).max(repeat)],
        _ => &shapes[index],
    };
    fits.then(|| (0..count).map(shape_at))
}

/// The sugar of a sort that starts with the same keyword as a datum.
pub fn candidates(table: &Table, data: &Data, datum: Datum, sort: usize) -> Vec<&'static Sugar> {
    let head = data.items(datum).and_then(|items| data.spelling(*items.first()?));
    let is_headed = |sugar: &&Sugar| match (&sugar.pattern, head) {
        (Shape::List([Shape::Keyword(keyword), ..]), Some(head)) => spells(keyword, head),
        (Shape::Keyword(token), _) => matches!(data.item(datum), Item::Keyword(own) if own == token),
        _ => false,
    };
    table.sugar.iter().filter(is_headed).filter(|sugar| sugar.sorts.contains(&sort)).collect()
}
