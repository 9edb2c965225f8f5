//! Makes a failing program as small as single changes can.

use super::draft::{Draft, Place, form_of, repeats, rounds};
use super::generate::Generator;
use crate::table::Table;

/// `fails` says why a text fails, and nothing of one that passes or is no program.
pub fn shrink(
    table: &'static Table,
    mut program: Draft,
    mut reason: String,
    mut fails: impl FnMut(&str) -> Option<String>,
) -> (Draft, String) {
    let mut generator = Generator::new(table, 0);
    let measure = |draft: &Draft| (draft.size(), draft.text(table).len(), draft.text(table));
    loop {
        let (places, before) = (program.places(table), measure(&program));
        let smaller = places.iter().find_map(|place| {
            let parts = replacements(table, &mut generator, &program, place, &places);
            let mut wholes: Vec<_> = parts.into_iter().map(|part| program.with(&place.path, part)).collect();
            wholes.retain(|whole| measure(whole) < before);
            wholes.sort_by_cached_key(measure);
            wholes.dedup();
            wholes.into_iter().find_map(|whole| fails(&whole.text(table)).map(|reason| (whole, reason)))
        });
        match smaller {
            Some(smaller) => (program, reason) = smaller,
            None => return (program, reason),
        }
    }
}

/// A leaf, one of the part's own parts, or the part with one element fewer.
fn replacements(table: &Table, generator: &mut Generator, program: &Draft, place: &Place, all: &[Place]) -> Vec<Draft> {
    let mut parts = generator.leaves(place.sort, &place.scope);
    let inner = all.iter().filter(|inner| inner.path.starts_with(&place.path)).map(|inner| program.at(&inner.path));
    parts.extend(inner.filter(|inner| inner.is_of(table, place.sort)).cloned());
    if let Draft::Form(tag, fields) = program.at(&place.path)
        && let Some((shape, _)) = form_of(table, *tag)
    {
        for repeated in repeats(shape).into_iter().filter(|own| fields[own[0]].len() > rounds(table, *tag, own[0]).0) {
            parts.extend((0..fields[repeated[0]].len()).map(|element| {
                let mut fields = fields.clone();
                repeated.iter().for_each(|field| drop(fields[*field].remove(element)));
                Draft::Form(*tag, fields)
            }));
        }
    }
    parts
}
