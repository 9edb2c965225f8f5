//! Names that a program uses and never defines, and keys that it looks up and never puts in any map.

use super::Analysis;
use crate::store::heap::AbstractHeap;
use crate::store::text::quoted;
use crate::store::word::Word;
use crate::syntax::{Label, Span, Tree};
use std::cell::Cell;

/// A key is looked for among so many nodes of a form, the last first. Any others lie in the bodies of its operands.
const NEAR: usize = 40;
/// No longer text is taken for a name.
const LONGEST: usize = 80;
/// Each search looks at every known name, so a report makes only so many.
const MOST_SEARCHES: usize = 200;

pub struct Misspellings<'a> {
    tree: &'a Tree,
    /// Sorted.
    unwritten: Vec<Word>,
    written: Vec<String>,
    searches: Cell<usize>,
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
pub fn name(heap: &AbstractHeap, key: Word) -> Option<String> {
    let text = heap.boxed(key)?.0.text();
    (text.len() <= LONGEST && text.starts_with(|first: char| first.is_alphabetic() || first == '_'))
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
        Misspellings { unwritten, written, ..Misspellings::of_names(&heap.tree) }
    }

    /// It knows no keys.
    pub fn of_names(tree: &'a Tree) -> Misspellings<'a> {
        Misspellings { tree, unwritten: Vec::new(), written: Vec::new(), searches: Cell::new(0) }
    }

    fn may_search(&self) -> bool {
        self.searches.replace(self.searches.get() + 1) < MOST_SEARCHES
    }

    /// The end of a message about a form that spells out such a key.
    pub fn within(&self, heap: &AbstractHeap, form: Label) -> Option<String> {
        let tree = self.tree;
        let nodes = tree.nodes[tree.node(form).first_descendant as usize..form.0 as usize].iter().rev().take(NEAR);
        let keys = nodes.map(|node| heap.unwrap_literal(node.word));
        keys.filter(|key| self.unwritten.binary_search(key).is_ok()).find_map(|key| self.of_key(heap, key))
    }

    /// The end of a message about a key that nothing writes.
    pub fn of_key(&self, heap: &AbstractHeap, key: Word) -> Option<String> {
        let key = name(heap, key)?;
        let meant = self.may_search().then(|| closest(&key, self.written.iter().map(String::as_str))).flatten();
        let guess = meant.map(|meant| format!(", did you mean `{}`?", quoted(meant))).unwrap_or_default();
        Some(format!("; nothing writes the key `{}`{guess}", quoted(&key)))
    }

    /// The end of a message about a name that is defined nowhere, if another is like it.
    pub fn of_name(&self, span: Span) -> Option<String> {
        let (tree, source) = (self.tree, &self.tree.source);
        let name = Some(source.slice(span)).filter(|name| name.len() <= LONGEST && self.may_search())?;
        let written = tree.binders.iter().filter(|binder| !binder.is_free).map(|binder| tree.node(binder.label));
        let written = written.filter(|node| !node.implied && !node.span.is_empty()).map(|node| source.slice(node.span));
        // A name that the program does bind is only used too early, or out of its scope.
        written.clone().all(|own| own != name).then_some(())?;
        let known =
            written.chain(tree.library.values().map(|name| &**name)).chain(source.offered_names.iter().copied());
        Some(format!("; did you mean `{}`?", quoted(closest(name, known)?)))
    }
}
