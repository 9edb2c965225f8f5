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

/// Runs one level of a recursion that is as deep as its input, on a stack that grows.
fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
