//! The variables that an environment keeps for some code.
//!
//! Under lexical scope the fast engine leaves most bindings out of environments, since the variable alone
//! gives their address. So they are found from the free variables of the code.

use super::Analysis;
use crate::step::clock::CellId;
use crate::store::heap::Heap;
use crate::store::word::{Word, tag};
use crate::syntax::Label;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

/// Remembers the free variables of each form, as numbers of binders.
#[derive(Default)]
pub struct Captures(RefCell<FxHashMap<Label, Rc<[usize]>>>);

impl Captures {
    /// Each variable's name and address, in the order of the binders. With no code, it may keep any.
    pub fn of<'a>(&self, analysis: &'a Analysis, env: Word, code: &[Word]) -> Vec<(&'a str, Vec<Word>)> {
        let (heap, tree) = (&analysis.space().heap, analysis.tree());
        let mut addresses: BTreeMap<usize, Word> = BTreeMap::new();
        for rib in heap.ribs(env) {
            heap.keys(rib)
                .zip(heap.rib_values(rib))
                .for_each(|(key, address)| _ = addresses.entry(key).or_insert(*address));
        }
        if tree.table.lexical {
            let used: Vec<usize> = match code {
                [] => (0..tree.binders.len()).collect(),
                _ => forms(analysis, code).into_iter().flat_map(|form| self.free(heap, form).to_vec()).collect(),
            };
            let address = |binder: usize| addresses.get(&binder).copied().unwrap_or(CellId::new(binder).word());
            addresses = used.into_iter().map(|binder| (binder, address(binder))).collect();
        }
        let kept = addresses.into_iter().filter(|(_, address)| *address != Word::UNSET);
        kept.map(|(key, address)| (tree.name_of(key), vec![address])).collect()
    }

    fn free(&self, heap: &Heap, form: Label) -> Rc<[usize]> {
        if let Some(known) = self.0.borrow().get(&form) {
            return known.clone();
        }
        let (tree, whole) = (&heap.tree, heap.tree.node(form));
        let (mut used, mut next) = (Vec::new(), form.0 + 1);
        while next > whole.first_descendant {
            next -= 1;
            let node = tree.node(Label(next));
            if node.word.tag() == tag::VAR {
                used.push(heap.binder_of(node.word));
            } else if node.word.tag() == whole.word.tag() && next != form.0 {
                // Forms of one kind nest deeply, and each is likely to be asked about too.
                used.extend(&*crate::with_stack(|| self.free(heap, Label(next))));
                next = node.first_descendant;
            }
        }
        used.retain(|binder| !(whole.first_descendant..=form.0).contains(&tree.binders[*binder].label.0));
        used.sort_unstable();
        used.dedup();
        self.0.borrow_mut().entry(form).or_insert(used.into()).clone()
    }
}

/// The forms of the program in some code. A rule may have put them in sequences of its own.
fn forms(analysis: &Analysis, code: &[Word]) -> Vec<Label> {
    let (mut pending, mut seen, mut forms) = (code.to_vec(), rustc_hash::FxHashSet::default(), Vec::new());
    while let Some(word) = pending.pop() {
        if seen.insert(word) {
            forms.extend(analysis.tree().label(word));
            pending.extend(analysis.contents(word));
        }
    }
    forms
}
