//! Maps in the engines that keep no order of events, where any key may be missing.
//!
//! A map has a cell for each [part](MapPart). Its own cell holds their addresses, so that what reaches the map
//! reaches them.

use super::{AbstractWorld, Words};
use crate::step::clock::{CellId, MapPart};
use crate::store::word::{Word, tag};
use crate::table::MapQuery;

fn cell<W: AbstractWorld>(world: &mut W, map: Word, part: MapPart) -> Word {
    world.clock().map_part(CellId::of(map), part).word()
}

pub fn put<W: AbstractWorld>(world: &mut W, map: Word, key: Word, value: Word) {
    if value == Word::NOTHING {
        return;
    }
    let key = world.heap().unwrap_literal(key);
    let own = world.abstract_heap().constant_key(key).map_or(MapPart::UnderVague(key.tag()), MapPart::Under);
    for (part, value) in [(own, value), (MapPart::UnderAny(key.tag()), value), (MapPart::Keys, key)] {
        let cell = cell(world, map, part);
        world.write(cell, value);
        world.write(map, cell.with_tag(tag::ADDRESS));
    }
}

/// All that the answer may be. A cell among them stands for its members.
pub fn query<W: AbstractWorld>(world: &mut W, query: MapQuery, map: Word, key: Word) -> Words {
    let key = world.heap().unwrap_literal(key);
    let parts = match (query, world.abstract_heap().constant_key(key)) {
        (MapQuery::Get, Some(constant)) => &[MapPart::Under(constant), MapPart::UnderVague(key.tag())][..],
        (MapQuery::Get, None) => &[MapPart::UnderAny(key.tag())],
        (MapQuery::NextKey, _) => &[MapPart::Keys],
        (MapQuery::Size | MapQuery::Border, _) => return Words::from_slice(&[Word::any(key.tag())]),
    };
    parts.iter().map(|part| cell(world, map, *part)).chain([Word::NOTHING]).collect()
}
