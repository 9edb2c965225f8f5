//! Puts the definitions that a program needs of its table's library around it.
//!
//! A library is a series of binding forms that lack their last part, such as `(letrec ((name code) ...))`.
//! Each gets the next for that part, and the last gets the program. In text syntax a library is instead a
//! program, which is [grafted](graft) on whole.

use super::data::{Data, Datum, Item};
use super::graft;
use super::source::{Source, Span, SyntaxError};
use crate::table::Table;
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;

/// `(keyword (binding ...))`
struct Group<'a> {
    keyword: Datum,
    bindings: Vec<Binding<'a>>,
}

/// `(name part ...)`
struct Binding<'a> {
    name: &'a str,
    whole: Datum,
    parts: &'a [Datum],
}

fn group(library: &Data, form: Datum) -> Option<Group<'_>> {
    let &[keyword, bindings] = library.items(form)? else { return None };
    let binding = |&whole| {
        let (name, parts) = library.items(whole)?.split_first()?;
        Some(Binding { name: library.spelling(*name)?, whole, parts })
    };
    Some(Group { keyword, bindings: library.items(bindings)?.iter().map(binding).collect::<Option<_>>()? })
}

/// The names of the definitions that the program spells, and that those spell in turn.
fn needed<'a>(library: &'a Data, groups: &[Group<'a>], program: &Data) -> FxHashSet<&'a str> {
    let mut unread: FxHashMap<&str, Vec<Datum>> = FxHashMap::default();
    for binding in groups.iter().flat_map(|group| &group.bindings) {
        unread.entry(binding.name).or_default().push(binding.whole);
    }
    let spelled = unread.iter().filter(|(name, _)| program.spelled(name).is_some());
    let mut pending: Vec<Datum> = spelled.flat_map(|(_, definitions)| definitions).copied().collect();
    let mut needed = FxHashSet::default();
    while let Some(datum) = pending.pop() {
        pending.extend(library.items(datum).unwrap_or_default());
        if let Some((name, definitions)) = library.spelling(datum).and_then(|name| unread.remove_entry(name)) {
            needed.insert(name);
            pending.extend(definitions);
        }
    }
    needed
}

/// Copies a datum. Each part is marked, since the grammar may take the whole apart.
fn import(library: &Data, datum: Datum, definition: &str, data: &mut Data) -> Datum {
    let nowhere = Span::default();
    let copy = match (library.items(datum), library.item(datum)) {
        (Some(items), _) => {
            let copy = |item: &Datum| crate::with_stack(|| import(library, *item, definition, data));
            let items: Vec<Datum> = items.iter().map(copy).collect();
            data.list(&items, nowhere)
        }
        (_, Item::Text(text)) => data.text(text, nowhere),
        _ => data.token(library.spelling(datum).unwrap_or_default(), nowhere),
    };
    data.library(copy, definition)
}

/// The program within the definitions that it needs, if it needs any.
pub fn link(
    table: &'static Table,
    source: &Source,
    data: &mut Cow<Data>,
    mut root: Datum,
) -> Result<Datum, SyntaxError> {
    let texts = table.library.texts();
    if texts.is_empty() {
        return Ok(root);
    }
    let refuse = |message: String| source.error(Span::default(), format!("in the machine's library: {message}"));
    if table.text.is_some() {
        let around = |root, text| {
            let library = graft::quote(table, text, "", data.to_mut())?;
            graft::within_library(table, data.to_mut(), library, root)
        };
        return texts.into_iter().try_rfold(root, around).map_err(refuse);
    }
    let (mut library, mut forms) = (Data::new(), Vec::new());
    for text in texts {
        // The bracket has a line of its own, so that a message can give the text's own position.
        let all = library.read(&Source::new("", &format!("(\n{}\n)", text.trim_start_matches('\u{feff}'))));
        let all = all.map_err(|error| refuse(format!("line {}: {}", error.at.line.max(2) - 1, error.message)))?;
        forms.extend_from_slice(library.items(all).unwrap_or_default());
    }
    let groups: Option<Vec<Group>> = forms.into_iter().map(|form| group(&library, form)).collect();
    let groups = groups.ok_or_else(|| refuse("each form must be `(keyword ((name code) ...))`".to_owned()))?;
    let needed = needed(&library, &groups, data);
    if needed.is_empty() {
        return Ok(root);
    }
    let data = data.to_mut();
    let (nowhere, everywhere) = (Span::default(), data.span(root));
    for Group { keyword, bindings } in groups.iter().rev() {
        let binding = |&Binding { name, parts, .. }: &Binding| {
            // The variable belongs to the program, which has one for all its calls.
            let variable = data.token(name, nowhere);
            let mut items = vec![data.imply(variable)];
            items.extend(parts.iter().map(|part| import(&library, *part, name, data)));
            data.list(&items, nowhere)
        };
        let bindings: Vec<Datum> = bindings.iter().filter(|each| needed.contains(each.name)).map(binding).collect();
        if !bindings.is_empty() {
            let keyword = data.token(library.spelling(*keyword).unwrap_or_default(), nowhere);
            let items = [keyword, data.list(&bindings, nowhere), root];
            let form = data.list(&items, everywhere);
            root = data.imply(form);
        }
    }
    Ok(root)
}
