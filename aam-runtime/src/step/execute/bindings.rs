//! Environments whose bindings are in the store.

use super::{Memory, Moment, Words};
use crate::step::clock::{CellId, ORIGIN};
use crate::store::heap::Fault;
use crate::store::heap::env::VALUES;
use crate::store::word::{Word, tag};

/// Under lexical scope, the fast engine leaves a binding at the origin out of the environment: the
/// variable alone gives its address. With no context at all, every environment is then empty.
#[inline]
fn omits_origin<M: Memory>(memory: &mut M) -> bool {
    M::BY_REFERENCE && memory.heap().table.lexical
}

#[inline]
pub fn locate<M: Memory>(memory: &mut M, env: Word, variable: Word) -> Result<Word, Fault> {
    let omits = omits_origin(memory);
    let heap = memory.heap();
    match heap.find(env, variable) {
        Some((rib, offset)) if heap.field(rib, offset) == Word::UNSET => Err(Fault::Unset),
        Some((rib, offset)) => Ok(heap.field(rib, offset)),
        None if omits => Ok(CellId::new(heap.binder_of(variable)).word()),
        None => Err(Fault::Unbound(variable)),
    }
}

#[inline(always)]
pub fn extend_one<M: Memory>(memory: &mut M, env: Word, variable: Word, value: Option<Word>, at: &Moment) -> Word {
    let cell = bind(memory, variable, value, at);
    add_rib(memory, env, variable, &[cell])
}

pub fn extend<M: Memory>(
    memory: &mut M,
    mut env: Word,
    names: Word,
    values: Option<Word>,
    many: bool,
    at: &Moment,
) -> Result<Word, Fault> {
    if !many {
        return Ok(extend_one(memory, env, names, values, at));
    }
    let heap = memory.heap();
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
        let heap = memory.heap();
        let names = heap.field(*first, 0);
        // A shadowed binding can be dropped only from a rib of its own.
        let length = 1
            + (start + 1..variables.len())
                .take_while(|index| {
                    heap.table.lexical && heap.continues(names.with_spare(index - start), variables[*index])
                })
                .count();
        let cells: Words = (start..start + length)
            .map(|index| bind(memory, variables[index], given.get(index).copied(), at))
            .collect();
        env = add_rib(memory, env, *first, &cells);
        start += length;
    }
    Ok(env)
}

#[inline]
fn bind<M: Memory>(memory: &mut M, variable: Word, value: Option<Word>, at: &Moment) -> Word {
    let binder = memory.heap().binder_of(variable);
    let cell = memory.clock().binding(binder, at.label, at.before, at.time);
    let address = memory.allocate(cell);
    if let Some(value) = value {
        memory.write(address, value);
    }
    address
}

#[inline]
fn add_rib<M: Memory>(memory: &mut M, mut env: Word, first: Word, cells: &[Word]) -> Word {
    let names = memory.heap().field(first, 0);
    if omits_origin(memory) && cells.iter().zip(names.index()..).all(|(cell, binder)| cell.index() == binder) {
        return env;
    }
    // Dropping a shadowed binding keeps environments finite when rules extend them in a loop.
    if !memory.heap().table.lexical && cells.len() == 1 {
        let (inner, outer) = memory.heap().around(env, first);
        env = inner.into_iter().fold(outer, |outer, inner| {
            let heap = memory.heap();
            let (names, cells) = (heap.field(inner, 0), Words::from_slice(heap.rib_values(inner)));
            rib(memory, names, outer, &cells)
        });
    }
    rib(memory, names.with_spare(cells.len()), env, cells)
}

fn rib<M: Memory>(memory: &mut M, names: Word, outer: Word, cells: &[Word]) -> Word {
    let fields: Words = [names, outer].into_iter().chain(cells.iter().copied()).collect();
    memory.make(tag::RIB, &fields)
}

/// Makes the environment of a call depend on its context alone, which is why m-CFA is polynomial.
/// A variable that may be assigned keeps its address.
pub fn flatten<M: Memory>(memory: &mut M, env: Word, body: Word, at: &Moment) -> Word {
    if !memory.clock().has_flat_closures || !memory.heap().table.lexical {
        return env;
    }
    let heap = memory.heap();
    let tree = heap.tree.clone();
    let Some(extent) = heap.extent(body).filter(|ranges| !ranges.is_empty()) else { return env };
    let ribs: Words = heap.ribs(env).collect();
    let mut flat = Word::EMPTY_ENV;
    for old in ribs.into_iter().rev() {
        let heap = memory.heap();
        let (names, outer, keys) = (heap.field(old, 0), heap.field(old, 1), heap.keys(old));
        let first = heap.field(old, VALUES);
        // A program's definitions are bound once, at the origin; copying them would tell nothing apart.
        let is_global = first != Word::UNSET && {
            let cell = memory.abstraction(first);
            memory.clock().cells[cell.index()].context == ORIGIN
        };
        if is_global && outer == flat {
            flat = old;
            continue;
        }
        let mut cells = Words::from_slice(memory.heap().rib_values(old));
        for (cell, binder) in cells.iter_mut().zip(keys).filter(|(cell, _)| **cell != Word::UNSET) {
            if !extent.iter().any(|labels| tree.is_mentioned(binder, *labels)) {
                *cell = Word::UNSET;
            } else if !tree.binders[binder].assigned {
                let target = memory.clock().binding(binder, at.label, at.before, at.time);
                if target != memory.abstraction(*cell) {
                    let copy = memory.allocate(target);
                    memory.write(copy, std::mem::replace(cell, copy));
                }
            }
        }
        if cells.iter().any(|cell| *cell != Word::UNSET) {
            flat = rib(memory, names, flat, &cells);
        }
    }
    flat
}
