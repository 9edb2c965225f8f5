//! Syntax trees as programs write them.

pub(crate) mod text;

use crate::store::text::quoted;
use crate::store::tree::Tree;
use crate::store::word::{Payload, Tag, Word, tag};
use crate::table::{Field, Role, Shape, Table};

/// How a form or a literal is written, for a message.
pub fn production(table: &Table, tag: Tag) -> Option<String> {
    fn text(shape: &Shape, fields: &[Field]) -> String {
        match shape {
            Shape::Keyword(keyword) => (*keyword).to_owned(),
            Shape::Hole(index) => fields[*index].name.to_owned(),
            Shape::Repeat(item) => format!("{} ...", text(item, fields)),
            Shape::List(items) => {
                format!("({})", items.iter().map(|item| text(item, fields)).collect::<Vec<_>>().join(" "))
            }
        }
    }
    let constructor = table.constructor(tag);
    match &constructor.role {
        Role::Syntax { .. } if let Some(syntax) = table.text => {
            Some(text::production(syntax.forms[usize::from(tag)], constructor.fields))
        }
        Role::Syntax { shape, .. } => Some(text(shape, constructor.fields)),
        Role::Literal(base) => Some(format!("<{}>", table.base_sort(*base)?.kind)),
        _ => (tag == tag::VAR).then(|| "<variable>".to_owned()),
    }
}

/// Appends a node, with `…` for the rest of each list once `out` is `limit` bytes long.
pub fn write_syntax(tree: &Tree, word: Word, limit: usize, out: &mut String) {
    if tree.table.text.is_some() {
        return text::write(tree, word, limit, out);
    }
    let constructor = tree.table.constructor(word.tag());
    let mut write_atom =
        |text: &str| if limit == usize::MAX { out.push_str(text) } else { out.push_str(&quoted(text)) };
    match &constructor.role {
        _ if word.tag() == tag::VAR => write_atom(tree.variable_name(word)),
        Role::Literal(_) => write_syntax(tree, tree.words[word.index()], limit, out),
        Role::Syntax { shape, .. } => {
            let mut fields = tree.words[word.index()..][..constructor.fields.len()].to_vec();
            crate::with_stack(|| write_shape(tree, shape, &mut fields, limit, out));
        }
        _ => write_atom(&literal(tree, word)),
    }
}

fn literal(tree: &Tree, word: Word) -> String {
    let value = match word.payload() {
        Payload::Boxed(index) => tree.boxes.get(index).cloned(),
        _ if word.tag() <= tag::TRUE => Some(crate::table::base::Boxed::new(word == Word::TRUE)),
        Payload::Small(packed) => tree.table.base_sort(word.tag()).and_then(|sort| (sort.unpack)(packed)),
        Payload::Any => None,
    };
    value.map(|value| tree.table.literal(&value)).unwrap_or_default()
}

/// Takes the next element of each sequence in `fields` that the shape mentions.
fn write_shape(tree: &Tree, shape: &Shape, fields: &mut [Word], limit: usize, out: &mut String) {
    match shape {
        Shape::Keyword(keyword) => out.push_str(keyword),
        Shape::Hole(index) if fields[*index].tag() == tag::CONS => {
            let cell = fields[*index].index();
            fields[*index] = tree.words[cell + 1];
            write_syntax(tree, tree.words[cell], limit, out);
        }
        Shape::Hole(index) => write_syntax(tree, fields[*index], limit, out),
        Shape::Repeat(item) => write_shape(tree, item, fields, limit, out),
        Shape::List(items) => {
            out.push('(');
            let start = out.len();
            'items: for item in *items {
                let mut once = !matches!(item, Shape::Repeat(_));
                while std::mem::take(&mut once) || matches!(item, Shape::Repeat(_)) && has_more(item, fields) {
                    if out.len() > start {
                        out.push(' ');
                    }
                    if out.len() >= limit {
                        out.push('…');
                        break 'items;
                    }
                    write_shape(tree, item, fields, limit, out);
                }
            }
            out.push(')');
        }
    }
}

fn has_more(shape: &Shape, fields: &[Word]) -> bool {
    match shape {
        Shape::Keyword(_) => false,
        Shape::Hole(index) => fields[*index].tag() == tag::CONS,
        Shape::List(items) => items.iter().any(|item| has_more(item, fields)),
        Shape::Repeat(item) => has_more(item, fields),
    }
}
