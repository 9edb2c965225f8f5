//! Keys that a program looks up in its maps, and never puts in any.

use super::Analysis;
use crate::store::heap::AbstractHeap;
use crate::store::text::quoted;
use crate::store::word::Word;
use crate::syntax::Label;
use std::fmt;

/// A key is looked for among so many nodes of a form, the last first. Any others lie in the bodies of its operands.
const NEAR: usize = 40;

pub struct Misspellings<'a> {
    heap: &'a AbstractHeap,
    /// Sorted.
    unwritten: Vec<Word>,
    written: Vec<String>,
}

/// It displays as the end of a message.
pub struct Misspelling {
    key: String,
    meant: Option<String>,
}

impl fmt::Display for Misspelling {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "nothing writes the key `{}`", quoted(&self.key))?;
        self.meant.iter().try_for_each(|meant| write!(out, ", did you mean `{}`?", quoted(meant)))
    }
}

/// The known name that is most like this one, if any is like it.
pub fn closest<'k>(name: &str, known: impl IntoIterator<Item = &'k str>) -> Option<&'k str> {
    let length = name.chars().count();
    // Every letter is one edit away from every other, so a name of one letter is close to none.
    let allowed = length.div_ceil(3).min(length.saturating_sub(1));
    let near = known.into_iter().filter(|other| *other != name && other.len().abs_diff(name.len()) <= 4 * allowed);
    let distances = near.map(|other| (strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase()), other));
    distances.filter(|(distance, _)| *distance <= allowed).min().map(|(_, other)| other)
}

/// The text of a key that reads like a name.
fn name(heap: &AbstractHeap, key: Word) -> Option<String> {
    let text = heap.boxed(key)?.0.text();
    (text.len() <= 80 && text.starts_with(|first: char| first.is_alphabetic() || first == '_'))
        .then(|| text.to_string())
}

impl<'a> Misspellings<'a> {
    /// Only the refined engine notes keys.
    pub fn new(analysis: &'a Analysis) -> Misspellings<'a> {
        let heap = &analysis.space().heap;
        let keys = || analysis.narrowed().into_iter().flat_map(|narrowed| &narrowed.keys);
        let mut unwritten: Vec<Word> = keys().filter(|(_, is_put)| !**is_put).map(|(key, _)| *key).collect();
        unwritten.sort_unstable();
        let written = keys().filter(|(_, is_put)| **is_put).filter_map(|(key, _)| name(heap, *key)).collect();
        Misspellings { heap, unwritten, written }
    }

    /// Such a key that a form spells out.
    pub fn within(&self, form: Label) -> Option<Misspelling> {
        let tree = &self.heap.tree;
        let nodes = tree.nodes[tree.node(form).first_descendant as usize..form.0 as usize].iter().rev().take(NEAR);
        let keys = nodes.map(|node| self.heap.unwrap_literal(node.word));
        let key = keys.filter(|key| self.unwritten.binary_search(key).is_ok()).find_map(|key| name(self.heap, key))?;
        let meant = closest(&key, self.written.iter().map(String::as_str)).map(str::to_owned);
        Some(Misspelling { key, meant })
    }
}
