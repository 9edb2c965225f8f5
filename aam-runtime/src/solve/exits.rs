//! Which pieces of a program's text may be done, by returning or by handing their continuation on.
//! An error in any other piece is definite. So is a warning in one that is done only by rules which warn.
//!
//! One piece of text may stand for many expressions. It is done only when one that is in its tail
//! position is. Code of a library counts once for each entry, and has the text of that.

use crate::store::ids::id;
use crate::syntax::{Label, Span, Tree};
use crate::table::{RuleKind, Table};
use rustc_hash::{FxHashMap, FxHashSet};

id! {
    /// An expression of the program, with the number of its label, or one of a library with an entry.
    Part
}

/// The least troubled way out of a part.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Exit {
    None,
    Warned,
    Quiet,
}

impl Exit {
    fn by(table: &Table, rule: u16) -> Exit {
        if table.rules[usize::from(rule)].warning.is_some() { Exit::Warned } else { Exit::Quiet }
    }
}

pub struct Exits {
    /// For each rule, whether its expression may be done after it.
    finishing: Vec<bool>,
    /// For each rule, whether it may keep the continuation for a library's code to return to, out of tail position.
    /// It is empty if there is no library.
    capturing: Vec<bool>,
    /// Likewise, whether it puts its expression in tail position by dropping what was left to do.
    escaping: Vec<bool>,
    /// For each rule, whether it takes up a statement of a block. No state was entered for that statement.
    takes_statement: Vec<bool>,
    /// For each label, whether it is evaluated on behalf of other text.
    is_entered: Vec<bool>,
    /// For each part, whether it may be done with no other of the same text in tail position.
    is_left: Vec<Exit>,
    /// A part, and one with the same text that it evaluates in tail position, with how it leaves for that.
    tails: FxHashSet<(Part, Part, Exit)>,
    in_library: FxHashMap<(Label, Label), Part>,
}

impl Exits {
    /// `None` for a table that expects no errors, which then pays nothing.
    pub fn new(tree: &Tree) -> Option<Exits> {
        let table = tree.table;
        let may_fail = table.dynamic_scope || table.rules.iter().any(|rule| rule.message().is_some());
        may_fail.then(|| Exits {
            finishing: table.finishing_rules(),
            capturing: if tree.library.is_empty() { Vec::new() } else { table.capturing_rules() },
            escaping: if tree.library.is_empty() { Vec::new() } else { table.escaping_rules() },
            takes_statement: table.statement_rules(),
            is_entered: vec![false; tree.nodes.len()],
            is_left: vec![Exit::None; tree.nodes.len()],
            tails: FxHashSet::default(),
            in_library: FxHashMap::default(),
        })
    }

    #[inline]
    fn part(&mut self, at: Label, blamed: Label) -> Part {
        if at == blamed {
            return Part::new(at.0 as usize);
        }
        *self.in_library.entry((at, blamed)).or_insert_with(|| {
            self.is_left.push(Exit::None);
            Part::new(self.is_left.len() - 1)
        })
    }

    /// A rule at `at`, for which `blamed` answers, has come to a state. That may evaluate the expression `next`.
    pub fn note_step(&mut self, tree: &Tree, at: Label, blamed: Label, rule: u16, next: Option<Label>) {
        self.note_rule(blamed, rule);
        let (is_start, exit) = (rule == 0, Exit::by(tree.table, rule));
        let next = next.map(|next| (next, if tree.is_library(next) { blamed } else { next }));
        let inner = next.filter(|(_, text)| !is_start && tree.node(*text).span == tree.node(blamed).span);
        if let (Some((next, _)), None) = (next, inner) {
            self.is_entered[next.0 as usize] = true;
        }
        self.note_capture(at, blamed, rule, exit);
        match inner {
            _ if !self.finishing[usize::from(rule)] => {}
            Some((next, text)) => {
                let tail = (self.part(at, blamed), self.part(next, text), exit);
                self.tails.insert(tail);
            }
            None => self.note_end(at, blamed, exit),
        }
    }

    /// A rule has returned to a frame that its own expression pushed, which so is not done yet.
    pub fn note_stay(&mut self, at: Label, blamed: Label, rule: u16) {
        self.note_rule(blamed, rule);
        self.note_capture(at, blamed, rule, Exit::Quiet);
    }

    fn note_capture(&mut self, at: Label, blamed: Label, rule: u16, exit: Exit) {
        if at != blamed && self.capturing[usize::from(rule)] {
            self.note_end(at, blamed, exit);
        }
        if at != blamed && self.escaping[usize::from(rule)] {
            let tail = (self.part(blamed, blamed), self.part(at, blamed), exit);
            self.tails.insert(tail);
        }
    }
    pub fn finishes(&self, rule: u16) -> bool {
        self.finishing[usize::from(rule)]
    }

    pub fn note_rule(&mut self, at: Label, rule: u16) {
        if self.takes_statement[usize::from(rule)] {
            self.is_entered[at.0 as usize] = true;
        }
    }

    pub fn is_entered(&self, at: Label) -> bool {
        self.is_entered[at.0 as usize]
    }

    /// A final, error or warning rule has fired.
    pub fn note_stop(&mut self, table: &Table, at: Label, blamed: Label, rule: u16) {
        self.note_rule(blamed, rule);
        if table.rules[usize::from(rule)].kind == RuleKind::Final {
            self.note_end(at, blamed, Exit::Quiet);
        }
    }

    pub fn note_end(&mut self, at: Label, blamed: Label, exit: Exit) {
        let part = self.part(at, blamed);
        self.is_left[part.index()] = exit.max(self.is_left[part.index()]);
    }

    /// The spans that are evaluated, and never done in a better way than `best`.
    pub fn dead_ends(&self, tree: &Tree, best: Exit) -> FxHashSet<Span> {
        let better = self.tails.iter().filter(|(.., exit)| *exit > best);
        let mut tails: Vec<(Part, Part)> = better.map(|(from, to, _)| (*from, *to)).collect();
        tails.sort_unstable();
        let mut is_seen = self.is_entered.clone();
        let entered = (0..).zip(&is_seen).filter(|(_, seen)| **seen);
        let mut pending: Vec<(Part, Span)> = entered.map(|(at, _)| (Part(at), tree.node(Label(at)).span)).collect();
        let mut spans: FxHashSet<Span> = pending.iter().map(|(_, span)| *span).collect();
        is_seen.resize(self.is_left.len(), false);
        while let Some((part, span)) = pending.pop() {
            if self.is_left[part.index()] > best {
                spans.remove(&span);
            }
            let own = tails[tails.partition_point(|(from, _)| *from < part)..].iter();
            let inner = own.take_while(|(from, _)| *from == part).map(|(_, inner)| (*inner, span));
            pending.extend(inner.filter(|(inner, _)| !std::mem::replace(&mut is_seen[inner.index()], true)));
        }
        spans
    }
}
