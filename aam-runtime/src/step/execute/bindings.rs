//! Environments whose bindings are in the store.

use super::{Moment, Storage, Words, World};
use crate::step::clock::ORIGIN;
use crate::store::heap::Fault;
use crate::store::heap::env::VALUES;
use crate::store::word::{Word, tag};

/// Under lexical scope, the fast engine leaves a binding at the origin out of the environment: the
/// variable alone gives its address. With no context at all, every environment is then empty.
#[inline]
fn omits_origin<W: World>(world: &mut W) -> bool {
    W::ABSTRACT && world.storage() == Storage::References && world.heap().table.lexical
}

#[inline]
pub fn locate<W: World>(world: &mut W, env: Word, variable: Word) -> Result<Word, Fault> {
    let omits = omits_origin(world);
    let heap = world.heap();
    match heap.find(env, variable) {
        Some((rib, offset)) if heap.field(rib, offset) == Word::UNSET => Err(Fault::Unset),
        Some((rib, offset)) => Ok(heap.field(rib, offset)),
        None if omits => Ok(Word::new(tag::CELL, heap.field(variable, 1).index())),
        None => Err(Fault::Unbound(variable)),
    }
}

#[inline]
pub fn lookup<W: World>(world: &mut W, env: Word, variable: Word) -> Result<Word, Fault> {
    let cell = locate(world, env, variable)?;
    if W::ABSTRACT { Ok(cell) } else { world.heap().read(cell) }
}

#[inline(always)]
pub fn extend_one<W: World>(world: &mut W, env: Word, variable: Word, value: Option<Word>, at: &Moment) -> Word {
    let cell = bind(world, variable, value, at);
    add_rib(world, env, variable, &[cell])
}

pub fn extend<W: World>(
    world: &mut W,
    mut env: Word,
    names: Word,
    values: Option<Word>,
    many: bool,
    at: &Moment,
) -> Result<Word, Fault> {
    if !many {
        return Ok(extend_one(world, env, names, values, at));
    }
    let heap = world.heap();
    let variables: Words = heap.elements(names).collect();
    let mut given = Words::new();
    if let Some(values) = values {
        given.extend(heap.elements(values));
        // A summary stands for as many more values as are needed.
        if let Some(summary) =
            heap.links(values).last().filter(|end| end.tag() == tag::MANY && given.len() < variables.len())
        {
            given.resize(variables.len(), summary.with_tag(tag::CELL));
        }
        if given.len() != variables.len() {
            return Err(Fault::Lengths);
        }
    }
    let mut start = 0;
    while let Some(first) = variables.get(start) {
        let heap = world.heap();
        let names = heap.field(*first, 0);
        // A shadowed binding can be dropped only from a rib of its own.
        let length = 1
            + (start + 1..variables.len())
                .take_while(|index| {
                    heap.table.lexical && heap.continues(names.with_spare(index - start), variables[*index])
                })
                .count();
        let cells: Words =
            (start..start + length).map(|index| bind(world, variables[index], given.get(index).copied(), at)).collect();
        env = add_rib(world, env, *first, &cells);
        start += length;
    }
    Ok(env)
}

#[inline]
fn bind<W: World>(world: &mut W, variable: Word, value: Option<Word>, at: &Moment) -> Word {
    let binder = world.heap().field(variable, 1).index();
    let cell = world.clock().binding(binder, at.before, at.time);
    let address = world.allocate(cell);
    if let Some(value) = value {
        world.write(address, value);
    }
    address
}

#[inline]
fn add_rib<W: World>(world: &mut W, mut env: Word, first: Word, cells: &[Word]) -> Word {
    let names = world.heap().field(first, 0);
    if omits_origin(world) && cells.iter().zip(names.index()..).all(|(cell, binder)| cell.index() == binder) {
        return env;
    }
    // Dropping a shadowed binding keeps environments finite when rules extend them in a loop.
    if !world.heap().table.lexical && cells.len() == 1 {
        let (inner, outer) = world.heap().around(env, first);
        env = inner.into_iter().fold(outer, |outer, inner| {
            let heap = world.heap();
            let (names, cells) = (heap.field(inner, 0), Words::from_slice(heap.rib_values(inner)));
            rib(world, names, outer, &cells)
        });
    }
    rib(world, names.with_spare(cells.len()), env, cells)
}

fn rib<W: World>(world: &mut W, names: Word, outer: Word, cells: &[Word]) -> Word {
    let fields: Words = [names, outer].into_iter().chain(cells.iter().copied()).collect();
    world.make(tag::RIB, &fields)
}

/// Makes the environment of a call depend on its context alone, which is why m-CFA is polynomial.
/// A variable that may be assigned keeps its address.
pub fn flatten<W: World>(world: &mut W, env: Word, body: Word, at: &Moment) -> Word {
    if !world.clock().has_flat_closures || !world.heap().table.lexical {
        return env;
    }
    let heap = world.heap();
    let tree = heap.tree.clone();
    let Some(labels) = heap.extent(body).and_then(|ranges| ranges.first().copied()) else { return env };
    let ribs: Words = heap.ribs(env).collect();
    let mut flat = Word::EMPTY_ENV;
    for old in ribs.into_iter().rev() {
        let heap = world.heap();
        let (names, outer, keys) = (heap.field(old, 0), heap.field(old, 1), heap.keys(old));
        let first = heap.field(old, VALUES);
        // A program's definitions are bound once, at the origin; copying them would tell nothing apart.
        let is_global = first != Word::UNSET && {
            let cell = world.abstraction(first);
            world.clock().cells[cell as usize].context == ORIGIN
        };
        if is_global && outer == flat {
            flat = old;
            continue;
        }
        let mut cells = Words::from_slice(world.heap().rib_values(old));
        for (cell, binder) in cells.iter_mut().zip(keys).filter(|(cell, _)| **cell != Word::UNSET) {
            if !tree.is_mentioned(binder, labels) {
                *cell = Word::UNSET;
            } else if !tree.binders[binder].assigned {
                let target = world.clock().binding(binder, at.before, at.time);
                if target != world.abstraction(*cell) {
                    let copy = world.allocate(target);
                    world.write(copy, std::mem::replace(cell, copy));
                }
            }
        }
        if cells.iter().any(|cell| *cell != Word::UNSET) {
            flat = rib(world, names, flat, &cells);
        }
    }
    flat
}
