//! A table's constructors, sorted by how a program writes them.

use crate::store::word::{Tag, tag};
use crate::table::{Role, Shape, Table};
use rustc_hash::FxHashMap;
use std::cell::OnceCell;

/// The alternatives of one sort.
#[derive(Default)]
pub struct Alternatives {
    pub lists: Vec<Tag>,
    /// Those of `lists` that start with each keyword.
    pub headed: FxHashMap<&'static str, Vec<Tag>>,
    pub keywords: FxHashMap<&'static str, Tag>,
    /// The tag of each literal, with that of its base sort.
    pub literals: Vec<(Tag, Tag)>,
}

pub struct GrammarIndex {
    table: &'static Table,
    /// A short program uses few sorts, so each is made when it is first needed.
    sorts: Vec<OnceCell<Alternatives>>,
    pub base_sorts: Vec<Tag>,
}

/// `λ` and `lambda` are one keyword.
pub fn usual_spelling(token: &str) -> &str {
    if token == "λ" { "lambda" } else { token }
}

pub fn spells(keyword: &str, token: &str) -> bool {
    usual_spelling(keyword) == usual_spelling(token)
}

impl GrammarIndex {
    pub fn new(table: &'static Table) -> GrammarIndex {
        let tags = (tag::TRUE + 1)..table.constructors.len() as Tag;
        let base_sorts = tags.filter(|tag| matches!(table.constructor(*tag).role, Role::Base(_))).collect();
        GrammarIndex { table, sorts: table.sorts.iter().map(|_| OnceCell::new()).collect(), base_sorts }
    }

    pub fn alternatives(&self, sort: usize) -> &Alternatives {
        self.sorts[sort].get_or_init(|| {
            let mut all = Alternatives::default();
            for tag in self.table.sorts[sort].tags.iter().copied() {
                match self.table.constructor(tag).role {
                    Role::Syntax { shape: Shape::Keyword(keyword), .. } => {
                        all.keywords.entry(usual_spelling(keyword)).or_insert(tag);
                    }
                    Role::Syntax { ref shape, .. } => {
                        if let Shape::List([Shape::Keyword(head), ..]) = shape {
                            all.headed.entry(usual_spelling(head)).or_default().push(tag);
                        }
                        all.lists.push(tag);
                    }
                    Role::Literal(base) => all.literals.push((tag, base)),
                    _ => {}
                }
            }
            all
        })
    }
}
