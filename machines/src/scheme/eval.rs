//! The Rust half of `eval`: it expands a datum into code that the running table reads.

use std::sync::atomic::{AtomicU32, Ordering};

use aam_runtime::syntax::{Code, Grammar, Source, Span};
use aam_runtime::{Console, Term};

use super::front::Language;
use super::reader::Reader;
use super::{Fallible, Scheme, emit, expand, print};

/// The code of `form`, where `environment` is what `library/eval.scm` tells of one.
pub fn code(console: &mut Console, form: &Term<'_>, environment: &Term<'_>) -> Code {
    expanded(console, form, environment).unwrap_or_else(Code::refusal)
}

fn expanded(console: &mut Console, form: &Term<'_>, environment: &Term<'_>) -> Fallible<Code> {
    // Far from the serials of the program's own record types, and never the same twice.
    static RECORD_TYPES: AtomicU32 = AtomicU32::new(1 << 28);
    let text = [environment, form].map(|datum| print::written(console, datum).contents()).join(" ");
    let data =
        Reader::new(&text, Some(0)).read_all().map_err(|error| format!("`eval` takes only data: {}", error.message))?;
    let [environment, form] = &data[..] else { return Err("`eval` takes one datum".into()) };
    // The files that it includes lie after its own text.
    let mut source = Source::new("", &text);
    let mut host = Language::new(Grammar::of::<Scheme>(), &mut source);
    let mut serial = RECORD_TYPES.load(Ordering::Relaxed);
    let expansion = expand::evaluated(form, environment, &mut serial, &mut host);
    RECORD_TYPES.fetch_max(serial, Ordering::Relaxed);
    let emitted = expansion.and_then(|(tree, root)| emit::emit(&tree, root, &host));
    emitted.map(|(data, root)| Code::from_data(data, root)).map_err(|error| {
        let at = source.position(Span::new(error.origin.start.min(source.text().len()), 0));
        let place = if at.file.is_some() { at.to_string() } else { "`eval`".to_owned() };
        format!("in {place}: {}", error.message)
    })
}
