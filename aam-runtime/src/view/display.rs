//! Terms in the table's notation, cut to a size that a person can read.

use super::{Env, Names, Term};
use crate::store::heap::run;
use crate::store::text::quoted;
use crate::store::word::{Word, tag};
use crate::table::Role;
use crate::view::printer::write_syntax;
use std::fmt::{self, Write};

const DEPTH: usize = 4;
const SYNTAX_BYTES: usize = 48;
const LIST_ITEMS: usize = 6;
/// An outline has so many links of a chain, and then the rest as one part, since many chains share their tails.
const OUTLINE_LINKS: usize = 8;
const REST: &str = "and ";

/// The parts of a term that are left for the caller to write, each with its place in the text.
type Holes = std::cell::RefCell<Vec<(usize, Word)>>;

impl Term<'_> {
    /// A value as a message quotes it: a closure shows only its code.
    pub(crate) fn brief(self) -> String {
        let term = self.followed();
        if self.heap.table.describer().is_some() {
            return term.described();
        }
        let constructor = self.heap.table.constructor(term.word.tag());
        if let Some(words) = term.get::<String>().filter(|_| constructor.value_role == crate::table::ValueRole::Message)
        {
            return quoted(&words);
        }
        let is_closure = matches!(constructor.fields, [code, env] if code.holds == crate::table::Holds::Syntax && env.holds == crate::table::Holds::Env);
        if is_closure { term.at(self.heap.field(term.word, 0)) } else { term }.to_string()
    }

    /// A value, or those of a sequence, in the words of the table's `describe`.
    fn described(self) -> String {
        let values: Vec<String> = match self.word.tag() {
            tag::NIL => return "nothing".to_owned(),
            tag::CONS => self.heap.elements(self.word).map(|element| self.at(element).brief()).collect(),
            _ => self.values().iter().map(ToString::to_string).collect(),
        };
        quoted(&values.join(", "))
    }

    /// The text around each of the term's parts, and those parts. Nothing is left out.
    pub(crate) fn outline(self) -> (Vec<String>, Vec<Word>) {
        let (mut text, holes) = (String::new(), Holes::default());
        // Writing to a string cannot fail.
        let _ = self.write(1, Some(&holes), &mut text);
        let (offsets, parts): (Vec<usize>, Vec<Word>) = holes.into_inner().into_iter().unzip();
        let (starts, ends) = ([0].into_iter().chain(offsets.clone()), offsets.into_iter().chain([text.len()]));
        (starts.zip(ends).map(|(start, end)| text[start..end].to_owned()).collect(), parts)
    }

    /// Whether a run may write to the bindings of a rib.
    fn may_change(self, rib: Word) -> bool {
        let (heap, tree) = (self.heap, &self.heap.tree);
        let is_assigned =
            |key: usize| !tree.table.lexical || tree.binders.get(key).is_none_or(|binder| binder.assigned);
        !self.is_abstract() && tree.table.assigned_fields != Some(&[]) && heap.keys(rib).any(is_assigned)
    }

    /// For a term of a run whose [outline](Self::outline) may change, a number that changes with it.
    pub(crate) fn digest(self) -> Option<u64> {
        use std::hash::{Hash, Hasher};
        let (Term { heap, word, .. }, mut hasher) = (self, rustc_hash::FxHasher::default());
        match word.tag() {
            _ if self.is_abstract() => return None,
            tag::CELL | tag::ADDRESS | tag::LOCATION => heap.field(word, word.spare()).hash(&mut hasher),
            tag::RIB => self.may_change(word).then(|| heap.rib_values(word).hash(&mut hasher))?,
            tag::ARRAY if word.is_map() => heap.entries(word).for_each(|entry| entry.hash(&mut hasher)),
            tag::ARRAY => heap.words[word.index() + 2..][..heap.field(word, 0).index()].hash(&mut hasher),
            own if heap.table.base_sort(own).is_some() => {
                heap.boxed(word).filter(|value| value.0.owned_bytes() > 0)?.0.text().hash(&mut hasher)
            }
            _ => return None,
        }
        Some(hasher.finish())
    }

    fn write(self, depth: usize, holes: Option<&Holes>, out: &mut String) -> fmt::Result {
        let part = |word: Word, depth: usize, out: &mut String| match holes {
            Some(holes) => {
                holes.borrow_mut().push((out.len(), word));
                Ok(())
            }
            None => self.at(word).write(depth, None, out),
        };
        let Term { heap, word, .. } = self;
        let constructor = heap.table.constructor(word.tag());
        let list = |open: &str, close: &str, items: &mut dyn Iterator<Item = (String, Word)>, out: &mut String| {
            out.push_str(open);
            for (index, (prefix, item)) in items.enumerate() {
                out.push_str(if index == 0 { "" } else { ", " });
                if depth == 0 || index == LIST_ITEMS && holes.is_none() {
                    out.push('…');
                    break;
                }
                out.push_str(&prefix);
                part(item, depth - 1, out)?;
            }
            out.write_str(close)
        };
        let most = if holes.is_some() { OUTLINE_LINKS } else { usize::MAX };
        match (word.tag(), &constructor.role) {
            _ if let Some((tree, label)) = heap.home(word) => {
                write_syntax(tree, tree.node(label).word, out.len() + SYNTAX_BYTES, out);
                Ok(())
            }
            (tag::UNSET, _) => out.write_str("_"),
            (tag::FALSE | tag::TRUE, _) | (_, Role::Base(_)) => match heap.boxed(word) {
                Some(value) if holes.is_some() => out.write_str(&heap.table.literal(&value)),
                Some(value) => out.write_str(&quoted(&heap.table.literal(&value))),
                None => out.write_str(&self.element_text().unwrap_or_else(|| format!("any {}", constructor.name))),
            },
            // The fast engine numbers its stacks apart from its cells.
            (tag::CELL, _) if self.is_abstract() && word.spare() != 0 => write!(out, "@k{}", word.index()),
            (tag::CELL | tag::ADDRESS, _) if self.is_abstract() => write!(out, "@{}", word.index()),
            (tag::MANY, _) => write!(out, "@{} ...", word.index()),
            (tag::CELL, _) => {
                write!(out, "@{}:", heap.field(word, 2).wide_value())?;
                part(self.followed().word, depth, out)
            }
            (tag::ADDRESS | tag::LOCATION, _) => {
                list("&", "", &mut run::read(heap, word).into_iter().map(|value| (String::new(), value)), out)
            }
            (tag::ARRAY, _) if word.is_map() => {
                let entry = |(key, value)| {
                    let mut text = String::new();
                    _ = self.at(key).write(depth.saturating_sub(1), None, &mut text);
                    (text + " -> ", value)
                };
                list("&{", "}", &mut heap.entries(word).map(entry), out)
            }
            (tag::ARRAY, _) => list(
                "&[",
                "]",
                &mut (0..heap.field(word, 0).index()).map(|index| (String::new(), heap.field(word, 2 + index))),
                out,
            ),
            (tag::NIL | tag::CONS, _) => {
                let links = heap.links(word).filter(|link| *link != Word::NIL).enumerate();
                let mut items = links.take(most.saturating_add(1)).map(|(index, link)| match link.tag() {
                    tag::CONS if index == most => (REST.to_owned(), link),
                    tag::CONS => (String::new(), heap.field(link, 0)),
                    _ => (String::new(), link),
                });
                list("[", "]", &mut items, out)
            }
            (tag::RIB | tag::EMPTY_ENV, _) => {
                // In an outline, a rib that may change is a part of its own, so that those within it stay the same.
                let stable = || heap.ribs(word).skip(1).take(most - 1).take_while(|rib| !self.may_change(*rib)).count();
                let most = if holes.is_some() { 1 + stable() } else { most };
                let own =
                    Env(self).bindings_of(most).map(|(name, value)| (format!("{} -> ", quoted(name)), value.word));
                let rest = holes.and_then(|_| heap.ribs(word).nth(most)).map(|rest| (REST.to_owned(), rest));
                list("{", "}", &mut own.chain(rest), out)
            }
            (tag::SET, _) => {
                let names = self.get::<Names>().map(|names| names.0).unwrap_or_default();
                let names = names.iter().map(|name| name.as_str()).collect::<Vec<_>>().join(", ");
                write!(out, "{{{}}}", if holes.is_some() { names } else { quoted(&names) })
            }
            _ if constructor.fields.is_empty() => out.write_str(constructor.name),
            (_, role) => {
                let fields = || constructor.fields.iter().zip(heap.fields(word));
                let written = fields().filter(|(field, _)| !field.added).flat_map(|(field, word)| {
                    match field.fused && word.tag() != tag::CELL {
                        true => heap.fields(*word).to_vec(),
                        false => vec![*word],
                    }
                });
                let mut written = written.map(|word| (String::new(), word)).peekable();
                match role {
                    Role::Tuple => list("(", ")", &mut written, out)?,
                    Role::State { .. } => list(&format!("{}<", constructor.name), ">", &mut written, out)?,
                    _ if written.peek().is_none() => out.push_str(constructor.name),
                    _ => list(&format!("{}(", constructor.name), ")", &mut written, out)?,
                }
                fields().filter(|(field, _)| field.added).try_for_each(|(field, word)| {
                    list("[", "]", &mut [(format!("{} -> ", field.name), *word)].into_iter(), out)
                })
            }
        }
    }
}

impl fmt::Display for Term<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut text = String::new();
        self.write(DEPTH, None, &mut text)?;
        out.write_str(&text)
    }
}

impl fmt::Debug for Term<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
