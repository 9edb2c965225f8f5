//! The operations that rules lower to.
//!
//! To add one, declare it below. The compiler then lists each `match` that must handle it, first in
//! this crate and then in the runtime, since none of them has a wildcard.
//!
//! The macro keeps code as a tree of blocks, with an enum for each of the three groups. The runtime
//! keeps it as one array of its `Op`, which has the variants of all three. So each crate says for
//! itself what a `Slot`, an `Index`, a `List`, a `Target` and `Arms` are.

use super::{Data, Holder, MapQuery, SetOp, named, variants_are_data};
use crate::derive::ops::{Arms, Index, List, Slot, Target};
use crate::model::Tag;
use proc_macro2::TokenStream;
use quote::quote;

macro_rules! operations {
    (actions { $($actions:tt)* } values { $($values:tt)* } ends { $($ends:tt)* }) => {
        pub enum Op {
            /// Computes a value into a new slot.
            Let(Slot, Value),
            /// `Force`, for the frame that a returning state pops. It is rarely a cell, so it gets no code of its own.
            Pop(Slot),
            /// `Resume`, for a frame whose constructor is known, and with it the index of its stamp.
            ResumeAt(Slot, usize),
            $($actions)*
        }
        variants_are_data! {
            Op as Op { $($actions)* }
            Op::Let(_, value) => value.data(),
            Op::Pop(frame) => Op::Force(*frame).data(),
            Op::ResumeAt(frame, _) => Op::Resume(*frame).data(),
        }
        pub enum Value { $($values)* }
        variants_are_data!(Value as Op { $($values)* });
        pub enum End { $($ends)* }
        variants_are_data!(End as Op { $($ends)* });

        pub const DECLARATION: &str = stringify!(
            /// One operation of a table's code. `aam-macros/src/shared/operations.rs` declares them.
            pub enum Op { $($actions)* $($values)* $($ends)* }
        );
    };
}

operations! {
    actions {
        /// If the slot holds a cell, replaces it by what the cell holds: in an analysis, by each member.
        Force(Slot),
        /// `Force`, for something just read; the fast engine only waits until the cell has a member.
        Arrive(Slot),
        /// The rule with this number is chosen.
        Fire(Index),
        /// This expression is the current label.
        Label(Slot),
        /// The current label, and perhaps the time, are those of this frame.
        Resume(Slot),
        /// Later allocations are named after this expression too.
        Anchor(Slot),
        /// Time ticks for entering an application.
        Enter,
        /// Time ticks for a call.
        Tick,
        /// Notes a value under a fact, at the current label.
        Record { fact: Index, value: Slot },
        /// Writes to an address, or to an element of the array there.
        Write { address: Slot, index: Option<Slot>, value: Slot },
        /// Gives a key of a map a value, or takes the key away if that is `nothing`.
        Put { map: Slot, key: Slot, value: Slot },
        /// The rule's warning, which quotes these values.
        Warn { rule: Index, values: List<Slot> },
    }
    // Each of these gives its result a new slot. A `place` numbers an allocation within the table.
    values {
        /// A term without fields.
        Immediate { tag: Tag },
        /// One of the table's constants.
        Constant { index: usize },
        Field { of: Slot, index: Index },
        /// Gives a term the shape that a `Flow` or `Cut` field needs.
        Hold { from: Slot, place: u32, cut: bool, holder: Holder },
        Make { tag: Tag, fields: List<Slot>, stamped: bool },
        /// A copy of a term, with one field changed.
        With { of: Slot, index: Index, value: Slot },
        /// The value of a variable.
        Lookup { env: Slot, variable: Slot },
        /// The address of a variable.
        Locate { env: Slot, variable: Slot },
        IsBound { env: Slot, variable: Slot },
        /// Binds one variable, or a sequence of them. Without `values` they have no value yet.
        Extend { env: Slot, names: Slot, values: Option<Slot>, many: bool },
        /// Under flat closures, copies the body's free variables into the current context.
        Flatten { env: Slot, body: Slot },
        /// What an address holds, or an element of the array there.
        Read { address: Slot, index: Option<Slot> },
        /// A new address; with a length and a fill, that of an array.
        Fresh { place: u32, length: Option<Slot>, fill: Option<Slot> },
        /// A new map, which is empty.
        FreshMap { place: u32 },
        Query { query: MapQuery, map: Slot, key: Slot },
        /// Whether a run has found more than so many frames here. In an analysis it never has.
        DeeperThan { frames: Slot, depth: u32 },
        /// Each part is an element, or a sequence to splice in.
        Sequence { place: u32, parts: List<(Slot, bool)> },
        SameLength { left: Slot, right: Slot },
        Equal { left: Slot, right: Slot },
        Not { of: Slot },
        Set { operation: SetOp, left: Slot, right: Slot },
        /// Calls a metafunction.
        Call { function: Tag, arguments: List<Slot> },
        /// Calls a Rust function.
        Lifted { function: usize, arguments: List<Slot> },
    }
    // Each of these ends a block.
    ends {
        /// Goes on by the tag of a term. The runtime's arms are sorted by tag.
        Switch { on: Slot, arms: Arms },
        /// Several rules apply: a run takes one, and an analysis each.
        Choose { targets: List<Target> },
        /// The next state.
        Goto { form: Tag, registers: List<Slot> },
        Return { value: Slot },
        TailCall { function: Tag, arguments: List<Slot> },
        /// The run ends, with a value or with the outcome that the rule names.
        Finish { rule: Index, value: Option<Slot> },
        /// The run ends in the rule's error, which quotes these values.
        Error { rule: Index, values: List<Slot> },
        /// Reached only with a term of the wrong sort, which a checked table cannot build.
        Stuck,
        /// Like `Stuck`, but the table says that no run gets here, so an analysis reports nothing.
        Impossible,
    }
}
