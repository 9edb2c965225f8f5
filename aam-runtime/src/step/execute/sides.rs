//! The operations that mean one thing in a run and another in an analysis.

use super::{AbstractWorld, Activation, ConcreteWorld, Path, Reading, approximate, hazards, maps, named};
use crate::store::heap::Fault;
use crate::store::word::{Word, tag};
use crate::table::{Arm, MapQuery, Slot};

/// Each operation gives its result on this path, or `None` if the path ends. An analysis follows the
/// paths of any other results before it returns.
pub trait Side<W> {
    /// The value of a variable, whose binding is at an address.
    fn binding(path: &mut Path<W>, variable: Word, address: Word) -> Option<Word>;
    /// `env` has just been extended with one variable, or with a sequence if there are `many`.
    fn extended(path: &mut Path<W>, env: Word, names: Word, many: bool);
    fn read(path: &mut Path<W>, address: Word, index: Option<Word>) -> Option<Word>;
    fn write_element(path: &mut Path<W>, array: Word, index: Word, value: Word) -> Option<()>;
    fn fresh(path: &mut Path<W>, place: u32) -> Word;
    fn fresh_array(path: &mut Path<W>, place: u32, length: Word, fill: Word) -> Option<Word>;
    fn fresh_map(path: &mut Path<W>, place: u32) -> Word;
    fn put(path: &mut Path<W>, map: Word, key: Word, value: Word);
    fn query(path: &mut Path<W>, query: MapQuery, map: Word, key: Word) -> Option<Word>;
    fn is_deeper_than(path: &mut Path<W>, frames: Word, depth: u32) -> bool;
    fn sequence(path: &mut Path<W>, place: u32, parts: &[(Slot, bool)]) -> Word;
    fn same_length(path: &mut Path<W>, left: Word, right: Word) -> Option<Word>;
    fn equal(path: &mut Path<W>, left: Word, right: Word) -> Option<Word>;
    fn lifted(path: &mut Path<W>, function: usize, arguments: &[Word]) -> Option<Word>;
    /// Where the code goes on after a switch, which may have no arm for its subject.
    fn take(path: &mut Path<W>, arm: Option<&Arm>) -> Option<u32>;
    fn choose(path: &mut Path<W>, targets: &[u32]) -> u32;
    /// The path has come to where the table says that no run does.
    fn impossible(path: &mut Path<W>);
    /// What goes in the slot for the result of any operation.
    fn settle(path: &mut Path<W>, result: Word) -> Option<Word>;
}

/// The side of a run.
pub struct Concrete;

impl<W: ConcreteWorld> Side<W> for Concrete {
    #[inline(always)]
    fn binding(path: &mut Path<W>, variable: Word, address: Word) -> Option<Word> {
        let value = path.world.run_heap().read(address);
        let value = path.unless_stuck(value)?;
        path.world.has_read(Reading::Variable(variable), address, value, &path.this.at);
        Some(value)
    }

    #[inline(always)]
    fn extended(_: &mut Path<W>, _: Word, _: Word, _: bool) {}

    #[inline(always)]
    fn read(path: &mut Path<W>, address: Word, index: Option<Word>) -> Option<Word> {
        let heap = path.world.run_heap();
        let value = index.map_or_else(|| heap.read(address), |index| heap.read_element(address, index));
        let value = path.unless_stuck(value)?;
        path.world.has_read(Reading::Operation(path.next - 1), address, value, &path.this.at);
        Some(value)
    }

    #[inline(always)]
    fn write_element(path: &mut Path<W>, array: Word, index: Word, value: Word) -> Option<()> {
        let heap = path.world.run_heap();
        let value = heap.follow(value);
        let written = heap.write_element(array, index, value);
        path.unless_stuck(written)?;
        path.world.wrote(array, value);
        Some(())
    }

    #[inline(always)]
    fn fresh(path: &mut Path<W>, place: u32) -> Word {
        path.new_address(place)
    }

    #[inline(always)]
    fn fresh_array(path: &mut Path<W>, place: u32, length: Word, fill: Word) -> Option<Word> {
        let cell = named(path.world, place, 0, &path.this.at);
        let fill = path.world.run_heap().follow(fill);
        let array = path.world.run_heap().fresh_array(length, fill);
        let array = path.unless_stuck(array)?;
        path.world.run_heap().set_abstraction(array, cell);
        path.world.wrote(array, fill);
        Some(array)
    }

    fn fresh_map(path: &mut Path<W>, place: u32) -> Word {
        let cell = named(path.world, place, 0, &path.this.at);
        let map = path.world.run_heap().fresh_map();
        path.world.run_heap().set_abstraction(map, cell);
        map
    }

    fn put(path: &mut Path<W>, map: Word, key: Word, value: Word) {
        path.world.run_heap().put(map, key, value);
    }

    fn query(path: &mut Path<W>, query: MapQuery, map: Word, key: Word) -> Option<Word> {
        let answer = path.world.run_heap().query(query, map, key);
        path.world.has_read(Reading::Operation(path.next - 1), map, answer, &path.this.at);
        Some(answer)
    }

    fn is_deeper_than(path: &mut Path<W>, frames: Word, depth: u32) -> bool {
        path.world.is_deeper_than(frames, depth, &path.this.at)
    }

    #[inline(always)]
    fn sequence(path: &mut Path<W>, _: u32, parts: &[(Slot, bool)]) -> Word {
        let (heap, this) = (path.world.run_heap(), &*path.this);
        parts.iter().rfold(Word::NIL, |rest, (part, spliced)| match spliced {
            true if rest == Word::NIL => this.get(*part),
            true => heap.append(this.get(*part), rest),
            false => {
                let element = heap.follow(this.get(*part));
                heap.cons(element, rest)
            }
        })
    }

    #[inline(always)]
    fn same_length(path: &mut Path<W>, left: Word, right: Word) -> Option<Word> {
        Some(Word::boolean(path.world.heap().same_length(left, right)))
    }

    #[inline(always)]
    fn equal(path: &mut Path<W>, left: Word, right: Word) -> Option<Word> {
        Some(Word::boolean(path.world.run_heap().equal(left, right)))
    }

    #[inline(always)]
    fn lifted(path: &mut Path<W>, function: usize, arguments: &[Word]) -> Option<Word> {
        let result = path.world.perform(function, arguments);
        path.unless_stuck(if result == Word::UNSET { Err(Fault::Memory) } else { Ok(result) })
    }

    #[inline(always)]
    fn take(path: &mut Path<W>, arm: Option<&Arm>) -> Option<u32> {
        let target = path.unless_stuck(arm.ok_or(Fault::NoRule))?.target;
        path.world.took_arm(target);
        Some(target)
    }

    #[inline(always)]
    fn choose(path: &mut Path<W>, targets: &[u32]) -> u32 {
        targets[path.world.choose(targets.len())]
    }

    #[inline(always)]
    fn impossible(path: &mut Path<W>) {
        path.world.fault(Fault::NoRule, &path.this.at);
    }

    #[inline(always)]
    fn settle(_: &mut Path<W>, result: Word) -> Option<Word> {
        Some(result)
    }
}

/// The side of an analysis.
pub struct Abstract;

/// Follows a path for each result but the last, and returns that for the caller to go on with.
#[inline(always)]
fn each<W: AbstractWorld>(path: &mut Path<W>, results: &[Word]) -> Option<Word> {
    let (last, others) = results.split_last()?;
    path.this.at.has_forked |= !others.is_empty();
    for result in others {
        let mut other = path.this.clone();
        other.slots.push(*result);
        path.world.branch(other, path.next);
    }
    Some(*last)
}

/// Follows the path on which a summary is empty, and returns the summary with a first element.
#[inline(never)]
fn unfold<W: AbstractWorld>(world: &mut W, this: &mut Activation, next: u32, summary: Word) -> Word {
    let [empty, longer] = approximate::unfold(world, summary);
    each(&mut Path { world, this, next }, &[empty, longer]);
    longer
}

impl<W: AbstractWorld> Side<W> for Abstract {
    /// The cell stands for its members until a rule looks inside.
    #[inline(always)]
    fn binding(path: &mut Path<W>, _: Word, address: Word) -> Option<Word> {
        hazards::note_read(path.world, address, path.this);
        Some(address)
    }

    #[inline(always)]
    fn extended(path: &mut Path<W>, env: Word, names: Word, many: bool) {
        hazards::note_extended(path.world, env, names, many, path.next);
    }

    /// One cell stands for all the elements of an array.
    #[inline(always)]
    fn read(path: &mut Path<W>, address: Word, index: Option<Word>) -> Option<Word> {
        match index {
            Some(_) => hazards::note_index(path.world, path.this),
            None => hazards::note_read(path.world, address, path.this),
        }
        Some(address.with_tag(tag::CELL))
    }

    #[inline(always)]
    fn write_element(path: &mut Path<W>, array: Word, _: Word, value: Word) -> Option<()> {
        hazards::note_index(path.world, path.this);
        path.world.write(array, value);
        Some(())
    }

    #[inline(always)]
    fn fresh(path: &mut Path<W>, place: u32) -> Word {
        let address = path.new_address(place);
        hazards::note_fresh(path.world, address, false, path.this, path.next);
        address
    }

    #[inline(always)]
    fn fresh_array(path: &mut Path<W>, place: u32, _: Word, fill: Word) -> Option<Word> {
        let address = path.new_address(place);
        path.world.write(address, fill);
        hazards::note_fresh(path.world, address, true, path.this, path.next);
        Some(address)
    }

    fn fresh_map(path: &mut Path<W>, place: u32) -> Word {
        path.world.abstract_heap().has_maps = true;
        path.new_address(place)
    }

    fn put(path: &mut Path<W>, map: Word, key: Word, value: Word) {
        maps::put(path.world, map, key, value);
    }

    fn query(path: &mut Path<W>, query: MapQuery, map: Word, key: Word) -> Option<Word> {
        let answers = path.world.answers(query, map, key).unwrap_or_else(|| maps::query(path.world, query, map, key));
        each(path, &answers)
    }

    fn is_deeper_than(_: &mut Path<W>, _: Word, _: u32) -> bool {
        false
    }

    #[inline(always)]
    fn sequence(path: &mut Path<W>, place: u32, parts: &[(Slot, bool)]) -> Word {
        approximate::sequence(path.world, place, parts, path.this)
    }

    #[inline(always)]
    fn same_length(path: &mut Path<W>, left: Word, right: Word) -> Option<Word> {
        let results = approximate::same_length(path.world.heap(), left, right);
        each(path, results)
    }

    #[inline(always)]
    fn equal(path: &mut Path<W>, left: Word, right: Word) -> Option<Word> {
        let results = approximate::equal(path.world.abstract_heap(), left, right);
        each(path, results)
    }

    #[inline(always)]
    fn lifted(path: &mut Path<W>, function: usize, arguments: &[Word]) -> Option<Word> {
        let results = approximate::lifted(path.world.abstract_heap(), function, arguments);
        path.world.computed(arguments, &results);
        each(path, &results)
    }

    /// A missing arm is no fault here: cells that the analysis merges may hold more sorts than a rule can meet.
    #[inline(always)]
    fn take(_: &mut Path<W>, arm: Option<&Arm>) -> Option<u32> {
        arm.map(|arm| arm.target)
    }

    #[inline(always)]
    fn choose(path: &mut Path<W>, targets: &[u32]) -> u32 {
        path.this.at.has_forked = true;
        targets[1..].iter().for_each(|target| path.world.branch(path.this.clone(), *target));
        targets[0]
    }

    #[inline(always)]
    fn impossible(_: &mut Path<W>) {}

    /// The summary of a sequence is empty, or has a first element. Taking both paths here means that no
    /// other operation ever meets a summary.
    #[inline(always)]
    fn settle(path: &mut Path<W>, result: Word) -> Option<Word> {
        Some(if result.tag() == tag::MANY { unfold(path.world, path.this, path.next, result) } else { result })
    }
}
