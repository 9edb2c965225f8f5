//! The tags that every machine has. A table's own constructors follow them.

use crate::model::Tag;

macro_rules! tags {
    ($($tags:tt)*) => {
        pub use own::*;
        /// Only the runtime uses some of them.
        #[allow(dead_code)]
        mod own {
            use super::Tag;
            $($tags)*
        }
        pub(super) const DECLARATION: &str = stringify!($($tags)*);
    };
}

/// The tag of a table's first constructor.
pub const FIRST_FREE: Tag = 20;

tags! {
    pub const UNSET: Tag = 0;
    pub const FALSE: Tag = 1;
    pub const TRUE: Tag = 2;
    pub const NIL: Tag = 3;
    /// `[head, tail]`
    pub const CONS: Tag = 4;
    pub const EMPTY_ENV: Tag = 5;
    /// A variable in the program: `[names, binder]`.
    pub const VAR: Tag = 6;
    /// What a Rust function gives when it has no result.
    pub const NOTHING: Tag = 7;
    /// Bindings made together: `[names, outer environment, values…]`.
    pub const RIB: Tag = 8;
    /// An address that the table handles as a value.
    pub const ADDRESS: Tag = 9;
    /// The address of one binding in a rib, in the machine as written.
    pub const LOCATION: Tag = 10;
    /// `[length, abstract address, elements…]`
    pub const ARRAY: Tag = 11;
    /// An address that the derivation put in. It stands for what it holds.
    pub const CELL: Tag = 12;
    /// An abstract sequence of any length, whose elements are in one cell.
    pub const MANY: Tag = 13;
    pub const SET: Tag = 14;
    /// A number for the runtime's own use.
    pub const RAW: Tag = 15;
    /// Left by the collector where an object was.
    pub const FORWARD: Tag = 16;
    /// A box with the tree of some code that a run has read.
    pub const LOADED: Tag = 17;
}
