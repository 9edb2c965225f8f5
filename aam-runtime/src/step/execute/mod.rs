//! Runs a table's code. The stages with a store and the engines all run it through [`execute`]; they
//! differ only in their [`World`], that is, in what an address is and what reading one gives.

mod activation;
pub(crate) mod approximate;
pub(crate) mod bindings;
mod hazards;
mod maps;
mod path;
mod sides;
mod world;

pub use crate::store::word::Words;
pub use activation::{Activation, Moment, Owner};
pub use sides::{Abstract, Concrete, Side};
pub use world::{AbstractWorld, ConcreteWorld, Demand, Memory, Observer, Reading, World};

use crate::step::clock::{CellId, CellName, Clock, ORIGIN, Purpose, stamp};
use crate::step::policy::Allocation;
use crate::store::heap::Fault;
use crate::store::word::{Word, tag};
use crate::table::{Arm, Control, Op};
use path::Path;

/// The cell for an allocation that the table numbers `place`. `distance` tells the elements of a sequence apart.
pub fn named<M: Memory>(memory: &mut M, place: u32, distance: u8, at: &Moment) -> CellId {
    let clock = memory.clock();
    let context = clock.context(Allocation::Other(at.label), at.before, at.time);
    clock.cell(CellName { purpose: Purpose::Place(place, distance), label: at.label, anchor: at.anchor, context })
}

/// Puts a value at a new address, and returns that.
pub fn store<M: Memory>(memory: &mut M, value: Word, place: u32, at: &Moment) -> Word {
    let cell = named(memory, place, 0, at);
    let address = memory.allocate(cell);
    memory.write(address, value);
    address
}

/// A state keeps a label only if it has nowhere else to find one, and a time only if it will use it.
#[inline(always)]
pub fn state_stamp(control: Control, registers: &[Word], clock: &mut Clock, at: &Moment) -> Word {
    match control {
        Control::Carries => stamp(at.label, at.time),
        Control::Returns(_) if clock.has_flat_closures => stamp(clock.root, ORIGIN),
        Control::Returns(_) => stamp(clock.root, clock.with_entry(at.time, None)),
        Control::Evaluates(register) => {
            stamp(clock.root, clock.evaluating(registers[register].is_library(), at.label, at.before, at.time))
        }
    }
}

/// Runs the code from `next` to the end of one rule, on every path that the world allows.
///
/// If the world wants the next state to run at once, this leaves that state's registers in the
/// activation, and returns where its code starts.
pub fn execute<W: World>(world: &mut W, this: &mut Activation, next: u32) -> Option<u32> {
    let code = world.heap().table.code;
    let path = &mut Path { world, this, next };
    // Puts the result of an operation in a new slot.
    macro_rules! push {
        ($result:expr) => {{
            let result = $result;
            let result = W::Side::settle(path, result)?;
            path.this.slots.push(result);
        }};
    }
    loop {
        let op = &code[path.next as usize];
        path.next += 1;
        match *op {
            Op::Force(slot) => path.force(Demand::Force, slot)?,
            Op::Arrive(slot) => path.force(Demand::Arrive, slot)?,
            Op::Fire(rule) => path.fire(rule)?,
            Op::Label(expression) => path.work_on(expression),
            Op::Resume(frame) => path.resume(frame),
            Op::Anchor(syntax) => path.work_towards(syntax),
            Op::Enter => path.this.at.tick(path.world.clock(), false),
            Op::Tick => path.this.at.tick(path.world.clock(), true),
            Op::Record { fact, value } => path.world.record(fact, path.this.get(value), &path.this.at),
            Op::Write { address, index, value } => path.write(address, index, value)?,

            Op::Put { map, key, value } => W::Side::put(path, path.get(map), path.get(key), path.get(value)),
            Op::Warn { rule, values } => path.world.warn(rule, &path.this.gather(values), &path.this.at),
            Op::Immediate { tag } => push!(Word::immediate(tag)),
            Op::Constant { index } => push!(path.world.heap().constant(index)),
            Op::Field { of, index } => push!(path.world.heap().field(path.this.get(of), usize::from(index))),
            Op::Hold { from, place, cut, holder } => push!(path.hold(from, place, cut, holder)?),
            Op::Make { tag, fields, stamped } => push!(path.make(tag, fields, stamped)),
            Op::With { of, index, value } => push!(path.with(of, index, value)),
            Op::Lookup { env, variable } => push!(path.lookup(env, variable)?),
            Op::Locate { env, variable } => push!(path.locate(env, variable)?.with_tag(tag::ADDRESS)),
            Op::IsBound { env, variable } => push!(Word::boolean(path.find(env, variable).is_ok())),
            Op::Extend { env, names, values, many } => push!(path.extend(env, names, values, many)?),
            Op::Flatten { env, body } => {
                push!(bindings::flatten(path.world, path.this.get(env), path.this.get(body), &path.this.at))
            }
            Op::Read { address, index } => {
                push!(W::Side::read(path, path.get(address), index.map(|slot| path.get(slot)))?)
            }
            Op::Fresh { place, length, fill } => push!(path.fresh(place, length, fill)?),
            Op::FreshMap { place } => push!(W::Side::fresh_map(path, place)),
            Op::Query { query, map, key } => push!(W::Side::query(path, query, path.get(map), path.get(key))?),
            Op::DeeperThan { frames, depth } => {
                push!(Word::boolean(W::Side::is_deeper_than(path, path.get(frames), depth)))
            }
            Op::Sequence { place, parts } => push!(W::Side::sequence(path, place, parts)),
            Op::SameLength { left, right } => push!(W::Side::same_length(path, path.get(left), path.get(right))?),
            Op::Equal { left, right } => push!(W::Side::equal(path, path.get(left), path.get(right))?),
            Op::Not { of } => push!(Word::boolean(path.get(of) == Word::FALSE)),
            Op::Set { operation, left, right } => {
                push!(path.world.heap().set_operation(operation, path.this.get(left), path.this.get(right)))
            }
            Op::Call { function, arguments } => {
                push!(path.world.call(function, &path.this.gather(arguments), path.this, path.next)?)
            }
            Op::Lifted { function, arguments } => push!(W::Side::lifted(path, function, &path.this.gather(arguments))?),

            Op::Switch { on, arms } => path.next = W::Side::take(path, Arm::find(arms, path.get(on).tag()))?,
            Op::Choose { targets } => path.next = W::Side::choose(path, targets),
            Op::Goto { form, registers } => return path.goto(form, registers),
            Op::TailCall { function, arguments } => path.next = path.tail_call(function, arguments)?,
            Op::Return { value } => break path.world.give(path.this.get(value), &path.this.at),
            Op::Finish { rule, value } => break path.stop(rule, value.as_slice()),
            Op::Error { rule, values } => break path.stop(rule, values),
            Op::Stuck => break path.world.fault(Fault::NoRule, &path.this.at),
            Op::Impossible => break W::Side::impossible(path),
        }
    }
    None
}
