//! Narrowing: what a test says about an unassigned variable holds at each use in its branches, and
//! after it if the other branch raises an error.
//!
//! The pass marks those uses with a filter. A run's values always pass it, and an analysis drops
//! the ones that do not.

use rustc_hash::FxHashMap;

use super::datum::{Atom, Tag};
use super::deep;
use super::limits::Pace;
use super::tree::{Core, Exp, Tree, Var};

/// The disjoint kinds of value that tests tell apart. The table's `narrowed` numbers them alike.
mod kind {
    pub const FALSE: u16 = 1;
    pub const TRUE: u16 = 1 << 1;
    pub const NULL: u16 = 1 << 2;
    pub const PAIR: u16 = 1 << 3;
    pub const REAL: u16 = 1 << 4;
    pub const SYMBOL: u16 = 1 << 5;
    pub const STRING: u16 = 1 << 6;
    pub const CHAR: u16 = 1 << 7;
    pub const VECTOR: u16 = 1 << 8;
    pub const PROCEDURE: u16 = 1 << 9;
    pub const EOF: u16 = 1 << 10;
    pub const PORT: u16 = 1 << 11;
    pub const RECORD: u16 = 1 << 12;
    pub const COMPLEX: u16 = 1 << 14;
    pub const NUMBER: u16 = REAL | COMPLEX;
    pub const ANY: u16 = (1 << 15) - 1;
}

use kind::*;

/// Each test, the kinds of which it may be true, and the kinds of which it is always true.
const TESTS: [(&str, u16, u16); 19] = [
    ("pair?", PAIR, PAIR),
    ("null?", NULL, NULL),
    ("list?", PAIR | NULL, NULL),
    ("boolean?", FALSE | TRUE, FALSE | TRUE),
    ("number?", NUMBER, NUMBER),
    ("complex?", NUMBER, NUMBER),
    ("real?", REAL, REAL),
    ("rational?", REAL, 0),
    ("integer?", REAL, 0),
    ("exact-integer?", REAL, 0),
    ("symbol?", SYMBOL, SYMBOL),
    ("string?", STRING, STRING),
    ("char?", CHAR, CHAR),
    ("vector?", VECTOR, VECTOR),
    ("procedure?", PROCEDURE, PROCEDURE),
    ("eof-object?", EOF, EOF),
    ("port?", PORT, PORT),
    ("input-port?", PORT, 0),
    ("output-port?", PORT, 0),
];

/// A set of values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Filter {
    pub kinds: u16,
    /// Record types that the value is known to have, or known not to have.
    pub records: Vec<(Tag, bool)>,
}

impl Filter {
    pub const ANY: Filter = Filter { kinds: ANY, records: Vec::new() };

    fn of(kinds: u16) -> Filter {
        Filter { kinds: kinds & ANY, records: Vec::new() }
    }

    pub fn intersect(&mut self, other: &Filter) {
        self.kinds &= other.kinds;
        let new: Vec<_> = other.records.iter().filter(|fact| !self.records.contains(fact)).cloned().collect();
        self.records.extend(new);
        self.records.truncate(MAX_FACTS);
    }
}

/// A test keeps at most this many facts, so that the pass stays linear.
const MAX_FACTS: usize = 32;

type Facts = Vec<(Var, Filter)>;

/// What is known if an expression is true, and if it is false. `None` says that it cannot be.
struct Verdict {
    yes: Option<Facts>,
    no: Option<Facts>,
}

impl Verdict {
    fn unknown() -> Verdict {
        Verdict { yes: Some(Vec::new()), no: Some(Vec::new()) }
    }

    fn about(x: Var, yes: Filter, no: Filter) -> Verdict {
        Verdict { yes: Some(vec![(x, yes)]), no: Some(vec![(x, no)]) }
    }
}

fn both(first: &Option<Facts>, second: Option<Facts>) -> Option<Facts> {
    let mut facts = first.clone()?;
    for (x, filter) in second? {
        match facts.iter_mut().find(|(known, _)| *known == x) {
            Some((_, known)) => known.intersect(&filter),
            None => facts.push((x, filter)),
        }
    }
    facts.truncate(MAX_FACTS);
    Some(facts)
}

fn either(first: Option<Facts>, second: Option<Facts>) -> Option<Facts> {
    let (Some(first), Some(second)) = (&first, &second) else { return first.or(second) };
    let common = first.iter().filter_map(|(x, a)| {
        let (_, b) = second.iter().find(|(y, _)| x == y)?;
        let records = a.records.iter().filter(|fact| b.records.contains(fact)).cloned().collect();
        Some((*x, Filter { kinds: a.kinds | b.kinds, records })).filter(|(_, filter)| *filter != Filter::ANY)
    });
    Some(common.collect())
}

struct Narrower<'t> {
    tree: &'t mut Tree,
    reentrant: bool,
    known: FxHashMap<Var, Filter>,
    pace: Pace,
}

/// `reentrant` says that a continuation may run a definition a second time.
pub fn narrow(tree: &mut Tree, root: Exp, reentrant: bool) {
    Narrower { tree, reentrant, known: Default::default(), pace: Pace::default() }.visit(root);
}

impl Narrower<'_> {
    /// The variable that `e` reads, if its value never changes.
    fn subject(&self, e: Exp) -> Option<Var> {
        let (Core::Variable(x) | Core::Narrowed(_, x)) = self.tree[e] else { return None };
        (!(self.tree[x].assigned || self.reentrant && self.tree[x].computed)).then_some(x)
    }

    fn assuming(&mut self, facts: &Option<Facts>, e: Exp) -> Verdict {
        let mut saved = Vec::new();
        for (x, filter) in facts.iter().flatten() {
            saved.push((*x, self.known.get(x).cloned()));
            self.known.entry(*x).or_insert(Filter::ANY).intersect(filter);
        }
        let Verdict { yes, no } = self.visit(e);
        for (x, old) in saved {
            match old {
                Some(filter) => self.known.insert(x, filter),
                None => self.known.remove(&x),
            };
        }
        Verdict { yes: both(facts, yes), no: both(facts, no) }
    }

    fn visit(&mut self, e: Exp) -> Verdict {
        deep(|| match self.tree[e] {
            _ if self.pace.turn(|| 0).is_err() => Verdict::unknown(),
            Core::Constant(Atom::Boolean(false)) => Verdict { yes: None, no: Some(Vec::new()) },
            Core::Constant(_) => Verdict { yes: Some(Vec::new()), no: None },
            Core::Variable(x) if self.subject(e).is_some() => {
                self.mark(e, x);
                Verdict::about(x, Filter::of(!FALSE), Filter::of(FALSE))
            }
            Core::If([test, consequent, alternative]) => {
                let test = self.visit(test);
                let (first, second) = (self.assuming(&test.yes, consequent), self.assuming(&test.no, alternative));
                Verdict { yes: either(first.yes, second.yes), no: either(first.no, second.no) }
            }
            Core::Or([first, second]) => {
                let first = self.visit(first);
                let second = self.assuming(&first.no, second);
                Verdict { yes: either(first.yes, second.yes), no: second.no }
            }
            Core::Sequence(ref steps) => steps
                .clone()
                .into_iter()
                .fold(Verdict::unknown(), |before, step| self.assuming(&either(before.yes, before.no), step)),
            Core::Call(ref items)
                if let Some(name @ ("not" | "assert")) = self.builtin(items[0])
                    && items.len() == 2 =>
            {
                let (is_negation, operand) = (name == "not", items[1]);
                let Verdict { yes, no } = self.visit(operand);
                if is_negation { Verdict { yes: no, no: yes } } else { Verdict { yes, no: None } }
            }
            _ => {
                for index in 0.. {
                    let Some(child) = self.tree.children(e).nth(index) else { break };
                    match self.tree[child] {
                        Core::Variable(x) => self.mark(child, x),
                        Core::Constant(_) | Core::Primitive(_) => {}
                        _ => drop(self.visit(child)),
                    }
                }
                match &self.tree[e] {
                    Core::Call(items) => self.test(items).unwrap_or_else(Verdict::unknown),
                    _ => Verdict::unknown(),
                }
            }
        })
    }

    /// Puts what is known of `x` on its use `e`.
    fn mark(&mut self, e: Exp, x: Var) {
        if let Some(filter) = self.known.get(&x).filter(|filter| **filter != Filter::ANY) {
            self.tree[e] = Core::Narrowed(filter.clone(), x);
        }
    }

    fn builtin(&self, operator: Exp) -> Option<&str> {
        let (Core::Primitive(name) | Core::Library(name, _)) = &self.tree[operator] else { return None };
        Some(name.name())
    }

    fn test(&self, call: &[Exp]) -> Option<Verdict> {
        if let (Some(tag), [_, operand]) = (self.tested_record(&self.tree[call[0]]), call) {
            let filter = |kinds, has| Filter { kinds, records: vec![(tag.clone(), has)] };
            return Some(Verdict::about(self.subject(*operand)?, filter(RECORD, true), filter(ANY, false)));
        }
        match (self.builtin(call[0])?, &call[1..]) {
            ("error" | "raise", _) => Some(Verdict { yes: None, no: None }),
            ("eq?" | "eqv?" | "equal?", &[a, b]) => self.comparison(a, b).or_else(|| self.comparison(b, a)),
            (name, &[operand]) => {
                let (_, may, must) = TESTS.iter().find(|(test, ..)| *test == name)?;
                Some(Verdict::about(self.subject(operand)?, Filter::of(*may), Filter::of(!must)))
            }
            _ => None,
        }
    }

    fn tested_record(&self, operator: &Core) -> Option<&Tag> {
        let Core::Titled(_, lambda) = operator else { return None };
        let Core::Lambda { parameters, body, .. } = &self.tree[*lambda] else { return None };
        let Core::Call(call) = &self.tree[*body] else { return None };
        let &[test, tag, operand] = &call[..] else { return None };
        match (&self.tree[test], &self.tree[tag], &self.tree[operand]) {
            (Core::Primitive(name), Core::Constant(Atom::Tag(tag)), Core::Variable(x))
                if name.name() == "%is?" && parameters[..] == [*x] =>
            {
                Some(tag)
            }
            _ => None,
        }
    }

    fn comparison(&self, variable: Exp, constant: Exp) -> Option<Verdict> {
        let (may, must) = match self.tree[constant] {
            Core::Constant(Atom::Null) => (NULL, NULL),
            Core::Constant(Atom::Boolean(false)) => (FALSE, FALSE),
            Core::Constant(Atom::Boolean(true)) => (TRUE, TRUE),
            Core::Constant(Atom::Symbol(_)) => (SYMBOL, 0),
            Core::Constant(Atom::Char(_)) => (CHAR, 0),
            Core::Constant(Atom::Number(_)) => (NUMBER, 0),
            _ => return None,
        };
        Some(Verdict::about(self.subject(variable)?, Filter::of(may), Filter::of(!must)))
    }
}
