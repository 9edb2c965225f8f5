//! Lua 5.4.
//!
//! Its table has three layers: the grammar with its statements and expressions, the operations on values, and the
//! primitives. The standard library is written in Lua, on those primitives.

mod bytes;
mod file;
mod format;
mod found;
mod number;
mod operations;
mod pack;
mod pattern;
mod primitives;
mod report;
mod sampler;
mod statements;
mod system;
mod tokens;
mod utf8;
mod validate;

pub use bytes::Bytes;
pub use file::File;
pub use found::Found;
pub use number::Float;
pub use primitives::{Lua, lua as views};

/// The result of a primitive that can fail, with the reason.
type Fallible<T> = Result<T, String>;
