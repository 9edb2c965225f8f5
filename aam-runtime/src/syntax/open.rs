//! Closes an open program with its table's model of unknown code.

use super::graft::{quote, with_entry, within_model};
use super::{Data, Datum, Source, Span, SyntaxError};
use crate::store::lexer::Lexer;
use crate::table::{Table, Unknown};

/// The program with a definition of each extern before it, and a call of each entry in it.
pub fn close(
    table: &'static Table,
    source: &mut Source,
    data: &mut Data,
    mut root: Datum,
) -> Result<Datum, SyntaxError> {
    let Unknown { model, each_extern, each_entry, returned } = table.unknown;
    if each_extern.or(each_entry).or(returned).is_none() {
        return Ok(root);
    }
    let interface = source.accept_interface();
    let error = |message: String| source.error(Span::default(), message);
    let faulty = |hook: &str, message: String| error(format!("in the table's `{hook}`: {message}"));
    let lacks = |hook: &str| error(format!("the machine `{}` has no `{hook} = …;`", table.name));
    let is_name =
        |name: &str| table.text.is_none_or(|text| Lexer::of(text).starts(name, name.len()) == text.identifier());
    if let Some(name) = interface.externs.iter().find(|name| !is_name(name)) {
        return Err(error(format!("`{name}` is no name that a program can have")));
    }
    let is_result = |name: &&String| *name == "return" && returned.is_some();
    for name in interface.entries.iter().filter(|name| !is_result(name)) {
        let text = each_entry.ok_or_else(|| lacks("each_entry"))?;
        if data.spelled(name).is_none() {
            return Err(error(format!("the program does not define the entry `{name}`")));
        }
        let grafted = quote(table, text, name, data).and_then(|code| with_entry(table, data, code, root, name));
        root = grafted.map_err(|message| faulty("each_entry", message))?;
    }
    let externs = interface.externs.iter().map(|name| ("each_extern", each_extern, name.as_str()));
    let shared = model.filter(|_| !interface.is_empty()).map(|text| ("unknown", Some(text), ""));
    let result = interface.entries.iter().find(is_result).map(|_| ("returned", returned, ""));
    for (hook, text, name) in result.into_iter().chain(externs).chain(shared) {
        let code = quote(table, text.ok_or_else(|| lacks(hook))?, name, data);
        root = code.and_then(|code| within_model(table, data, code, root)).map_err(|message| faulty(hook, message))?;
    }
    Ok(root)
}
