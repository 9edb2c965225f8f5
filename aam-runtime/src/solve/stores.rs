//! The stores of the per-state engine. They are hash-consed tries, so a write shares all but one
//! path, and equal stores have equal numbers.

use crate::step::clock::CellId;
use crate::store::ids::id;
use crate::store::word::Word;
use rustc_hash::FxHashMap;
use std::rc::Rc;

id!(StoreId);
pub const EMPTY: StoreId = StoreId(0);

/// A branch at depth `n` looks at bit `n` of a cell's number, and has at least two cells below it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Empty,
    Leaf(CellId, u32),
    Branch([StoreId; 2]),
}

pub struct Stores {
    nodes: Vec<Node>,
    node_ids: FxHashMap<Node, StoreId>,
    sets: Vec<Rc<[Word]>>,
    set_ids: FxHashMap<Rc<[Word]>, u32>,
    set_words: usize,
}

fn side(cell: CellId, depth: u32) -> usize {
    cell.index() >> depth & 1
}

impl Stores {
    pub fn new() -> Stores {
        Stores {
            nodes: vec![Node::Empty],
            node_ids: FxHashMap::default(),
            sets: Vec::new(),
            set_ids: FxHashMap::default(),
            set_words: 0,
        }
    }

    fn intern(&mut self, node: Node) -> StoreId {
        *self.node_ids.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            StoreId::new(self.nodes.len() - 1)
        })
    }

    /// The members are sorted.
    pub fn members(&self, mut store: StoreId, cell: CellId) -> &[Word] {
        let mut depth = 0;
        loop {
            match self.nodes[store.index()] {
                Node::Leaf(own, set) if own == cell => return &self.sets[set as usize],
                Node::Branch(children) => store = children[side(cell, depth)],
                _ => return &[],
            }
            depth += 1;
        }
    }

    pub fn join(&mut self, store: StoreId, cell: CellId, added: &[Word]) -> StoreId {
        let known = self.members(store, cell);
        if added.iter().all(|word| known.binary_search(word).is_ok()) {
            return store;
        }
        let mut members = [known, added].concat();
        members.sort_unstable();
        members.dedup();
        let set = *self.set_ids.entry(members.into()).or_insert_with_key(|members| {
            self.set_words += members.len();
            self.sets.push(members.clone());
            self.sets.len() as u32 - 1
        });
        self.put(store, cell, set, 0)
    }

    fn put(&mut self, store: StoreId, cell: CellId, set: u32, depth: u32) -> StoreId {
        let mut children = [EMPTY; 2];
        match self.nodes[store.index()] {
            Node::Leaf(other, _) if other != cell => children[side(other, depth)] = store,
            Node::Branch(own) => children = own,
            _ => return self.intern(Node::Leaf(cell, set)),
        }
        children[side(cell, depth)] = self.put(children[side(cell, depth)], cell, set, depth + 1);
        self.intern(Node::Branch(children))
    }

    pub fn retain(&mut self, store: StoreId, keep: &impl Fn(CellId) -> bool) -> StoreId {
        match self.nodes[store.index()] {
            Node::Leaf(cell, _) if !keep(cell) => EMPTY,
            Node::Branch(children) => match children.map(|child| self.retain(child, keep)) {
                kept if kept == children => store,
                [only, EMPTY] | [EMPTY, only] if !matches!(self.nodes[only.index()], Node::Branch(_)) => only,
                kept => self.intern(Node::Branch(kept)),
            },
            _ => store,
        }
    }

    pub fn bytes(&self) -> usize {
        self.nodes.len() * 48 + self.sets.len() * 80 + self.set_words * 8
    }
}

/// One store, to look at.
pub struct Store<'a>(pub &'a Stores, pub StoreId);

impl crate::view::Cells for Store<'_> {
    fn members(&self, cell: CellId) -> Vec<Word> {
        self.0.members(self.1, cell).to_vec()
    }
}
