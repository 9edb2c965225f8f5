//! The abstract versions of the operations on sequences and base values.

use super::{Activation, Memory, Moment, Words, named};
use crate::store::heap::{AbstractHeap, Heap};
use crate::store::word::{Payload, Word, tag};
use crate::table::{Role, Slot};

const YES: &[Word] = &[Word::TRUE];
const NO: &[Word] = &[Word::FALSE];
const EITHER: &[Word] = &[Word::TRUE, Word::FALSE];

/// A sequence that a loop builds stays exact up to this length.
const DISTINCT_ELEMENTS: usize = 4;

/// One place joins so many sequences as they are. Those of varargs that are passed on would multiply.
const FEW_JOINS: u8 = 6;
/// After those, it keeps so many elements apart.
const POSITIONS: usize = 7;
/// The distance in the name of the first cell for a position.
const FIRST_POSITION: usize = 128;

/// Each element is a cell named after the place that added it. When a cell would occur twice, a
/// loop is at work, and the sequence becomes a summary; so there are finitely many sequences.
pub fn sequence<M: Memory>(memory: &mut M, place: u32, parts: &[(Slot, bool)], this: &Activation) -> Word {
    let joins = parts.iter().any(|(slot, spliced)| *spliced && this.get(*slot) != Word::NIL);
    if joins && memory.clock().count_join(place, this.at.label, this.at.anchor, this.at.before) > FEW_JOINS {
        return by_position(memory, place, parts, this);
    }
    if let [(head, false), (tail, true)] = *parts
        && let Some(sequence) = prepend(memory, place, this.get(head), this.get(tail), &this.at)
    {
        return sequence;
    }
    let heap = memory.heap();
    let spliced = || parts.iter().filter(|(_, spliced)| *spliced).map(|(slot, _)| this.get(*slot));
    let mut distance = spliced().map(|sequence| heap.elements(sequence).count()).sum::<usize>().min(DISTINCT_ELEMENTS);
    let (mut elements, mut end, mut is_exact) = (Words::new(), Word::NIL, true);
    for (index, (slot, spliced)) in parts.iter().enumerate() {
        let part = this.get(*slot);
        if !spliced {
            let cell = named(memory, place, distance.min(usize::from(u8::MAX - 1)) as u8, &this.at);
            let cell = memory.allocate(cell);
            memory.write(cell, part);
            elements.push(cell);
            distance += 1;
            continue;
        }
        let heap = memory.heap();
        elements.extend(heap.elements(part));
        match heap.links(part).last().filter(|end| end.tag() == tag::MANY) {
            Some(summary) if index + 1 == parts.len() => end = summary,
            Some(summary) => {
                elements.push(summary.with_tag(tag::CELL));
                is_exact = false;
            }
            None => {}
        }
    }
    let mut sorted = elements.clone();
    sorted.sort_unstable();
    if is_exact && sorted.windows(2).all(|pair| pair[0] != pair[1]) {
        return elements.into_iter().rfold(end, |tail, head| memory.make(tag::CONS, &[head, tail]));
    }
    let summary = named(memory, place, u8::MAX, &this.at);
    let summary = memory.allocate(summary);
    elements.extend((end != Word::NIL).then(|| end.with_tag(tag::CELL)));
    elements.into_iter().for_each(|element| memory.write(summary, element));
    // A summary always follows an element, so this sequence is not empty.
    memory.make(tag::CONS, &[summary, summary.with_tag(tag::MANY)])
}

/// Copies the elements to cells that are named after their positions, so a place makes few such sequences.
fn by_position<M: Memory>(memory: &mut M, place: u32, parts: &[(Slot, bool)], this: &Activation) -> Word {
    let (heap, mut elements, mut exact) = (memory.heap(), Words::new(), usize::MAX);
    for (slot, spliced) in parts {
        let part = this.get(*slot);
        if !spliced {
            elements.push(part);
            continue;
        }
        elements.extend(heap.elements(part));
        if let Some(summary) = heap.links(part).last().filter(|end| end.tag() == tag::MANY) {
            exact = exact.min(elements.len());
            elements.push(summary.with_tag(tag::CELL));
        }
    }
    let length = exact.min(elements.len()).min(POSITIONS);
    let mut cell = |distance: usize, elements: &[Word]| {
        let cell = named(memory, place, distance as u8, &this.at);
        let cell = memory.allocate(cell);
        elements.iter().for_each(|element| memory.write(cell, *element));
        cell
    };
    let rest = &elements[length..];
    let end = if rest.is_empty() { Word::NIL } else { cell(usize::from(u8::MAX), rest).with_tag(tag::MANY) };
    let first = FIRST_POSITION + length * POSITIONS;
    let cells: Words = (0..length).map(|index| cell(first + index, &elements[index..=index])).collect();
    cells.into_iter().rfold(end, |tail, head| memory.make(tag::CONS, &[head, tail]))
}

/// Puts one element before a sequence without copying that, unless the element's cell is in it already.
fn prepend<M: Memory>(memory: &mut M, place: u32, head: Word, tail: Word, at: &Moment) -> Option<Word> {
    let distance = memory.heap().elements(tail).take(DISTINCT_ELEMENTS).count();
    let known = memory.clock().cells.len();
    let cell = named(memory, place, distance as u8, at);
    // Searching the tail even for a new cell would be quadratic in a call with many operands.
    let (is_new, cell) = (cell.index() >= known, memory.allocate(cell));
    (is_new || memory.heap().elements(tail).all(|element| element != cell)).then_some(())?;
    memory.write(cell, head);
    Some(memory.make(tag::CONS, &[cell, tail]))
}

pub fn unfold<M: Memory>(memory: &mut M, summary: Word) -> [Word; 2] {
    [Word::NIL, memory.make(tag::CONS, &[summary.with_tag(tag::CELL), summary])]
}

pub fn same_length(heap: &Heap, mut left: Word, mut right: Word) -> &'static [Word] {
    while left.tag() == tag::CONS && right.tag() == tag::CONS {
        (left, right) = (heap.field(left, 1), heap.field(right, 1));
    }
    match (left.tag(), right.tag()) {
        (tag::MANY, _) | (_, tag::MANY) => EITHER,
        (tag::NIL, tag::NIL) => YES,
        _ => NO,
    }
}

pub fn equal(heap: &AbstractHeap, left: Word, right: Word) -> &'static [Word] {
    let (left, right) = (heap.unwrap_literal(left), heap.unwrap_literal(right));
    let constructor = heap.table.constructor(left.tag());
    let is_vague = |word: Word| matches!(word.tag(), tag::CELL | tag::MANY | tag::CONS | tag::RIB | tag::EMPTY_ENV);
    match constructor.role {
        _ if is_vague(left) || is_vague(right) => EITHER,
        _ if left.tag() != right.tag() => NO,
        Role::Base(_) if left.payload() == Payload::Any || right.payload() == Payload::Any => {
            let excludes =
                |vague: Word, other: Word| heap.boxed(other).is_some_and(|value| !heap.admits(vague, &value));
            if excludes(left, right) || excludes(right, left) { NO } else { EITHER }
        }
        // One abstract address stands for many concrete ones.
        Role::Builtin if left.tag() == tag::ADDRESS && left == right => EITHER,
        Role::Data | Role::Frame | Role::Tuple => {
            let fields = (0..constructor.fields.len())
                .map(|index| equal(heap, heap.field(left, index), heap.field(right, index)));
            fields.fold(YES, |all, field| if all == NO || field == YES { all } else { field })
        }
        _ if heap.equal_by(left, right, |word| word) => YES,
        _ => NO,
    }
}

/// A pure function of exact values is run, and its result is exact if the program mentions it.
/// Otherwise the result is what its sort's lattice says, or else any value of its sort.
pub fn lifted(heap: &mut AbstractHeap, function: usize, arguments: &[Word]) -> Words {
    heap.run_pure(function, arguments, AbstractHeap::abstract_base)
        .or_else(|| heap.transfer(function, arguments))
        .unwrap_or_else(|| heap.any_results(function))
}
