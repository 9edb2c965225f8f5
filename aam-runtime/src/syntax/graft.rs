//! Puts a text of the table around a program: a library, or the model of unknown code.
//!
//! The program goes where the text has `$program`. If it has none, both are series of statements, and the
//! program's come after the text's, within the scope of its declarations.

use super::data::{Data, Datum, Item};
use super::source::{Source, Span};
use crate::table::text::Item as Written;
use crate::table::{Role, Table};

/// The way down to a place: each list, with an index among its items. The last may be past the end.
type Way = Vec<(Datum, usize)>;

/// Reads a text of the table. It has no position, and has `name` for `$name`.
pub fn quote(table: &'static Table, text: &str, name: &str, data: &mut Data) -> Result<Datum, String> {
    fn copy(from: &Data, datum: Datum, name: &str, into: &mut Data) -> Datum {
        let nowhere = Span::default();
        let copy = match (from.item(datum), from.items(datum), from.spelling(datum)) {
            (_, Some(items), _) => {
                let items: Vec<Datum> =
                    items.iter().map(|item| crate::with_stack(|| copy(from, *item, name, into))).collect();
                into.list(&items, nowhere)
            }
            (Item::Symbol(_), _, Some(spelling)) => {
                into.token(if spelling == "$name" { name } else { spelling }, nowhere)
            }
            (other, ..) => into.add(other.clone(), nowhere),
        };
        into.imply(copy)
    }
    let (mut source, mut own) = (Source::new("", text), Data::new());
    let whole = Span::new(0, source.text().len());
    let root = super::text::read(table, &mut source, whole, true, &mut own).map_err(|error| error.to_string())?;
    Ok(copy(&own, root, name, data))
}

fn way_to_hole(data: &Data, datum: Datum) -> Option<Way> {
    if data.spelling(datum) == Some("$program") {
        return Some(Way::new());
    }
    data.items(datum)?.iter().enumerate().find_map(|(index, item)| {
        let mut way = crate::with_stack(|| way_to_hole(data, *item))?;
        way.insert(0, (datum, index));
        Some(way)
    })
}

/// Whether a datum is a form of text syntax that ends in a list, and if so whether it binds variables in that.
fn ends_in_list(table: &Table, data: &Data, form: Datum) -> Option<bool> {
    let head = data.spelling(*data.items(form)?.first()?)?;
    let mut forms = table.constructors.iter().zip(table.text?.forms);
    let (constructor, items) = forms.find(|(own, items)| own.name == head && !items.is_empty())?;
    let (Role::Syntax { scopes, .. }, last @ Written::Repeat { most: 2.., .. }) = (&constructor.role, items.last()?)
    else {
        return None;
    };
    Some(scopes.iter().any(|(_, body)| last.fields() == [*body]))
}

/// The way past the last statement of a program.
fn way_to_end(table: &Table, data: &Data, mut form: Datum) -> Option<Way> {
    let mut way = Way::new();
    ends_in_list(table, data, form)?;
    loop {
        let (list, parts) = data.items(form)?.split_last()?;
        let statements = data.items(*list)?;
        way.push((form, parts.len()));
        match statements.last() {
            Some(last) if ends_in_list(table, data, *last) == Some(true) => form = *last,
            _ => return Some([way, vec![(*list, statements.len())]].concat()),
        }
        way.push((*list, statements.len() - 1));
    }
}

fn statements(table: &Table, data: &Data, program: Datum) -> Option<Vec<Datum>> {
    ends_in_list(table, data, program)?;
    Some(data.items(*data.items(program)?.last()?)?.to_vec())
}

/// The first list of a way, with `parts` at its end. A list that has no position takes `span`.
fn rebuilt(data: &mut Data, way: &Way, mut parts: Vec<Datum>, span: Span) -> Datum {
    for (list, index) in way.iter().rev() {
        let mut items = data.items(*list).unwrap_or_default().to_vec();
        items.splice(*index..items.len().min(index + 1), parts);
        let own = data.span(*list);
        let new = data.list(&items, if own.is_empty() { span } else { own });
        parts = vec![if data.is_implied(*list) { data.imply(new) } else { new }];
    }
    parts[0]
}

/// A declaration with more statements at the end of its block.
pub fn appended(table: &Table, data: &mut Data, declaration: Datum, statements: Vec<Datum>) -> Datum {
    way_to_end(table, data, declaration).map_or(declaration, |way| rebuilt(data, &way, statements, Span::default()))
}

/// What a statement defines: the last of the names that it starts with, as in `function a.b(…)`.
fn defined(data: &Data, statement: Datum) -> Option<&str> {
    let is_name = |datum: &&Datum| matches!(data.item(**datum), Item::Symbol(_));
    let parts = data.items(statement)?.iter().skip(1);
    let parts = parts.flat_map(|part| data.items(*part).unwrap_or(std::slice::from_ref(part)));
    parts.take_while(is_name).last().map_or_else(|| first_name(data, statement), |name| data.spelling(*name))
}

fn first_name(data: &Data, datum: Datum) -> Option<&str> {
    match data.item(datum) {
        Item::Symbol(_) => data.spelling(datum),
        _ => data.items(datum)?.iter().find_map(|item| first_name(data, *item)),
    }
}

/// Marks a datum as a library's code. Each part is marked, since the grammar may take the whole apart.
pub fn mark(data: &mut Data, datum: Datum, definition: &str) {
    let mut pending = vec![datum];
    while let Some(next) = pending.pop() {
        pending.extend(data.items(next).unwrap_or_default());
        data.library(next, definition);
    }
}

/// Marks all that lies beside a way. The variables that it declares belong to the program.
fn mark_beside(data: &mut Data, way: &Way) {
    for (list, index) in way {
        let items = data.items(*list).unwrap_or_default().to_vec();
        let declared = items.iter().find(|item| matches!(data.item(**item), Item::Symbol(_))).copied();
        for (_, item) in items.into_iter().enumerate().filter(|(own, _)| own != index) {
            if !matches!(data.item(item), Item::Symbol(_) | Item::Keyword(_)) {
                let definition = declared
                    .map_or_else(|| defined(data, item), |name| data.spelling(name))
                    .unwrap_or("library")
                    .to_owned();
                mark(data, item, &definition);
            }
        }
    }
}

/// Where a text takes a program, and what of the program goes there.
fn place(table: &Table, data: &Data, outer: Datum, program: Datum) -> Result<(Way, Vec<Datum>), String> {
    let in_hole = way_to_hole(data, outer).map(|way| {
        // In a list of statements, the hole stands for those of the program.
        let first = way.last().and_then(|(list, _)| data.items(*list)?.first());
        let is_statement = first.is_some_and(|first| !matches!(data.item(*first), Item::Keyword(_)));
        (way, statements(table, data, program).filter(|_| is_statement).unwrap_or(vec![program]))
    });
    let found = in_hole.or_else(|| way_to_end(table, data, outer).zip(statements(table, data, program)));
    found.ok_or_else(|| "it needs `$program`, where the program goes".to_owned())
}

/// The program within a library.
pub fn within_library(table: &Table, data: &mut Data, library: Datum, program: Datum) -> Result<Datum, String> {
    let (way, parts) = place(table, data, library, program)?;
    mark_beside(data, &way);
    Ok(rebuilt(data, &way, parts, data.span(program)))
}

/// The program within a model. The model has no position, so its errors are not the program's.
pub fn within_model(table: &Table, data: &mut Data, model: Datum, program: Datum) -> Result<Datum, String> {
    let (way, parts) = place(table, data, model, program)?;
    Ok(rebuilt(data, &way, parts, Span::default()))
}

/// The way to the body of the outermost form that has a name among its other parts, going by last parts.
fn way_to_body(data: &Data, mut form: Datum, name: &str) -> Option<Way> {
    let mut way = Way::new();
    loop {
        let (last, others) = data.items(form)?.split_last()?;
        way.push((form, others.len()));
        // A binder may lie in a list of bindings, as in `(let ((x e)) …)`.
        let mut near = others.to_vec();
        for _ in 0..2 {
            let inner: Vec<Datum> =
                near.iter().flat_map(|part| data.items(*part).unwrap_or(std::slice::from_ref(part))).copied().collect();
            near = inner;
        }
        if near.iter().any(|part| data.spelling(*part) == Some(name)) {
            return Some(way);
        }
        form = *last;
    }
}

/// The program with some code in the scope of a name: around the body of its binding, or else after all statements.
pub fn with_entry(table: &Table, data: &mut Data, code: Datum, program: Datum, name: &str) -> Result<Datum, String> {
    if way_to_hole(data, code).is_none() {
        let found = way_to_end(table, data, program).zip(statements(table, data, code));
        let (way, parts) = found.ok_or("it needs `$program`, for the body in which the entry is bound")?;
        return Ok(rebuilt(data, &way, parts, Span::default()));
    }
    let way = way_to_body(data, program, name).unwrap_or_default();
    let body = way.last().and_then(|(form, _)| data.items(*form)?.last().copied()).unwrap_or(program);
    let around = within_model(table, data, code, body)?;
    Ok(rebuilt(data, &way, vec![around], Span::default()))
}
