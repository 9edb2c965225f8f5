//! The Rust half of `eval`: it expands a datum into code that the running table reads.

use std::sync::atomic::{AtomicU32, Ordering};

use aam_runtime::syntax::{Code, Grammar};
use aam_runtime::{Console, Term};

use super::front::Language;
use super::reader::Reader;
use super::{Fallible, Scheme, emit, expand, print};

/// The code of `form`, where `globals` lists the names of the environment. It is a procedure of two others, which
/// read and assign a variable of the environment by its name.
pub fn code(console: &mut Console, form: &Term<'_>, globals: &Term<'_>) -> Code {
    expanded(console, form, globals).unwrap_or_else(Code::refusal)
}

fn expanded(console: &mut Console, form: &Term<'_>, globals: &Term<'_>) -> Fallible<Code> {
    // Far from the serials of the program's own record types, and never the same twice.
    static RECORD_TYPES: AtomicU32 = AtomicU32::new(1 << 28);
    let text = format!("{} {}", print::written(console, globals).contents(), print::written(console, form).contents());
    let data =
        Reader::new(&text, Some(0)).read_all().map_err(|error| format!("`eval` takes only data: {}", error.message))?;
    let [globals, form] = &data[..] else { return Err("`eval` takes one datum".into()) };
    let serial = RECORD_TYPES.fetch_add(1 << 8, Ordering::Relaxed);
    let mut host = Language::new(Grammar::of::<Scheme>(), None);
    let expansion = expand::evaluated(form, globals.items().unwrap_or_default(), serial, &mut host);
    let emitted = expansion.and_then(|(tree, root)| emit::emit(&tree, root, &host));
    emitted.map(|(data, root)| Code::from_data(data, root)).map_err(|error| format!("in `eval`: {}", error.message))
}
