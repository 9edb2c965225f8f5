//! The decision tree that picks a rule. The same tree yields the code and shows what is uncovered.
//!
//! A `where` pattern is one more column, keyed by its expression, so rules that test the same
//! expression share one test.

use crate::model::*;
use std::borrow::Cow;
use std::cell::Cell;
use std::collections::{BTreeMap, HashMap, VecDeque};

/// The most terms in one rule, and in the tests on the way to it. Each may take a slot or two.
pub const MOST_TERMS: usize = 10_000;
/// Each test on the way to a rule nests the generated code one level deeper.
const MOST_TESTS: usize = 128;

pub enum Tree {
    Switch(Expr, Vec<(Tags, Tree)>),
    /// The rules that apply and that no other beats. None do in a state that is uncovered.
    Leaf(Vec<Match>),
}

#[derive(Clone)]
pub struct Match {
    pub rule: usize,
    /// What each metavariable stands for, in terms of the registers.
    pub bindings: Vec<Option<Expr>>,
}

impl Match {
    pub fn close(&self, expr: &Expr) -> Expr {
        expr.map(&mut |expr| match &expr {
            Expr::Var(variable) => self.bindings[*variable].clone().unwrap_or(expr),
            _ => expr,
        })
    }
}

/// What the tests on the way to a point of the tree have shown.
#[derive(Clone)]
pub struct Knowledge<'m> {
    pub machine: &'m Machine,
    /// The sort of each slot, the registers first.
    pub slots: Vec<Ty>,
    pub tested: Vec<(Expr, Tags)>,
}

impl<'m> Knowledge<'m> {
    pub fn new(machine: &'m Machine, form: Tag) -> Self {
        let slots = machine.constructor(form).fields.iter().map(|field| machine.field_ty(field)).collect();
        Knowledge { machine, slots, tested: Vec::new() }
    }

    pub fn outcome(&self, subject: &Expr) -> Option<Cow<'_, Tags>> {
        self.tested.iter().rev().find_map(|(tested, tags)| match (tested, subject) {
            _ if tested == subject => Some(Cow::Borrowed(tags)),
            (Expr::Apply(Operator::Equal, known), Expr::Apply(Operator::Equal, asked)) => {
                if (&known[0], &known[1]) == (&asked[1], &asked[0]) {
                    return Some(Cow::Borrowed(tags));
                }
                let is_other_constant = matches!((&known[1], &asked[1]), (Expr::Constant(_), Expr::Constant(_)));
                (is_other_constant && known[0] == asked[0] && !tags.contains(&tag::FALSE))
                    .then(|| Cow::Owned([tag::FALSE].into()))
            }
            _ => self.are_in_step(tested, subject).then_some(Cow::Borrowed(tags)),
        })
    }

    /// Whether two sequences are as long as each other, like those of `((x e) ...)`.
    fn are_in_step(&self, left: &Expr, right: &Expr) -> bool {
        let (Expr::Apply(Operator::Field(tag, first), left), Expr::Apply(Operator::Field(other, second), right)) =
            (left, right)
        else {
            return false;
        };
        match &self.machine.constructor(*tag).role {
            _ if tag != other => false,
            Role::Syntax { shape, .. } => left == right && shape.repeats_together(*first, *second),
            _ => (*tag, *first, *second) == (tag::CONS, 1, 1) && self.are_in_step(&left[0], &right[0]),
        }
    }

    pub fn ty(&self, expr: &Expr) -> Ty {
        self.machine.ty(expr, &|expr| match (self.outcome(expr), expr) {
            (Some(tags), _) if !tags.contains(&tag::CONS) && !tags.contains(&tag::NIL) => {
                Some(Ty::Union(tags.into_owned()))
            }
            (_, Expr::Slot(slot)) => self.slots.get(*slot).cloned(),
            _ => None,
        })
    }

    pub fn tags(&self, expr: &Expr) -> Tags {
        self.outcome(expr).map_or_else(|| self.ty(expr).tags(), Cow::into_owned)
    }
}

#[derive(Clone)]
struct Row {
    found: Match,
    columns: VecDeque<(Expr, Pattern)>,
    /// A clause becomes a column only when all before it have matched.
    next_test: usize,
}

pub struct Builder<'m> {
    knowledge: Knowledge<'m>,
    /// By rank.
    rules: Vec<usize>,
    /// Whether to look for every rule that no other beats, and not just the first.
    all_matches: bool,
    /// The work that is left, in rows, if there is a limit. Independent conditions multiply them.
    budget: Cell<Option<usize>>,
}

impl<'m> Builder<'m> {
    pub fn new(machine: &'m Machine, form: Tag, all_matches: bool) -> Self {
        let mut rules: Vec<usize> = (0..machine.rules.len()).filter(|rule| machine.rules[*rule].form == form).collect();
        rules.sort_by_key(|rule| machine.rules[*rule].rank);
        Builder { knowledge: Knowledge::new(machine, form), rules, all_matches, budget: Cell::new(None) }
    }

    pub fn only(mut self, rules: &[usize]) -> Self {
        self.rules.retain(|rule| rules.contains(rule));
        self
    }

    fn rows(&self) -> Vec<Row> {
        let rules = &self.knowledge.machine.rules;
        let row = |rule: usize| Row {
            found: Match { rule, bindings: vec![None; rules[rule].variables.len()] },
            columns: rules[rule]
                .patterns
                .iter()
                .enumerate()
                .map(|(slot, pattern)| (Expr::Slot(slot), pattern.clone()))
                .collect(),
            next_test: 0,
        };
        self.simplify(self.rules.iter().copied().map(row))
    }

    /// Of these registers, the one that the most rules look inside, if most of them do.
    pub fn most_inspected(&self, registers: impl Iterator<Item = usize>) -> Option<usize> {
        let rows = self.rows();
        let inspects =
            |row: &Row, register: usize| row.columns.iter().any(|(subject, _)| *subject == Expr::Slot(register));
        let counts = registers.map(|register| (rows.iter().filter(|row| inspects(row, register)).count(), register));
        counts.max().filter(|(count, _)| 2 * count > rows.len()).map(|(_, register)| register)
    }

    /// The tree, unless it is too large to compile.
    pub fn bounded_tree(mut self) -> Option<Tree> {
        self.budget.set(Some(100_000 + 100 * self.rules.len()));
        Some(self.tree(None)).filter(|_| self.budget.get() != Some(0))
    }

    fn spend(&self, cost: usize) -> bool {
        self.budget.replace(self.budget.get().map(|left| left.saturating_sub(cost))) != Some(0)
    }

    pub fn tree(&mut self, first_register: Option<usize>) -> Tree {
        let rows = self.rows();
        match first_register {
            Some(register) => self.switch(Expr::Slot(register), &rows, &[]),
            None => self.decide(rows, Vec::new()),
        }
    }

    /// Resolves every column that what is known settles, and drops the rows that fail.
    fn simplify(&self, rows: impl DoubleEndedIterator<Item = Row>) -> Vec<Row> {
        let mut pending: Vec<Row> = rows.rev().collect();
        let (mut kept, mut known) = (Vec::new(), HashMap::new());
        'rows: while let Some(mut row) = pending.pop().filter(|_| self.spend(1 + self.knowledge.tested.len() / 16)) {
            let mut open = VecDeque::new();
            loop {
                let Some((subject, pattern)) = row.columns.pop_front() else {
                    let tests = &self.knowledge.machine.rules[row.found.rule].tests;
                    let Some((pattern, subject)) = tests.get(row.next_test).filter(|_| open.is_empty()) else { break };
                    row.columns.push_back((row.found.close(subject), pattern.clone()));
                    row.next_test += 1;
                    continue;
                };
                match pattern {
                    Pattern::Any => {}
                    Pattern::Bind(variable, inner) => {
                        row.found.bindings[variable] = Some(subject.clone());
                        row.columns.push_front((subject, *inner));
                    }
                    Pattern::Either(options) => {
                        pending.extend(options.into_iter().rev().map(|option| {
                            let columns = open
                                .iter()
                                .cloned()
                                .chain([(subject.clone(), option)])
                                .chain(row.columns.iter().cloned());
                            Row { columns: columns.collect(), ..row.clone() }
                        }));
                        continue 'rows;
                    }
                    Pattern::OneOf(_) | Pattern::Make(..) => {
                        let possible = &*known.entry(subject.clone()).or_insert_with(|| self.knowledge.tags(&subject));
                        let admitted = admitted(&pattern).filter(|tag| possible.contains(tag)).count();
                        match (admitted, pattern) {
                            (0, _) => continue 'rows,
                            (count, pattern) if count < possible.len() => open.push_back((subject, pattern)),
                            (_, Pattern::Make(tag, fields)) => {
                                for (index, field) in fields.into_iter().enumerate().rev() {
                                    row.columns.push_front((subject.clone().field(tag, index), field));
                                }
                            }
                            _ => {}
                        }
                    }
                }
            }
            kept.push(Row { columns: open, ..row });
        }
        kept
    }

    fn decide(&mut self, mut rows: Vec<Row>, mut matches: Vec<Match>) -> Tree {
        let rules = &self.knowledge.machine.rules;
        while rows.first().is_some_and(|row| row.columns.is_empty()) {
            let found = rows.remove(0).found;
            // Two rules are enough to show that a deterministic table is not.
            let goes_on = self.all_matches && (matches.is_empty() || self.knowledge.machine.nondeterministic);
            rows.retain(|row| {
                goes_on && row.found.rule != found.rule && !rules[found.rule].beats(&rules[row.found.rule])
            });
            matches.push(found);
        }
        match rows.first() {
            Some(row) => self.switch(row.columns[0].0.clone(), &rows, &matches),
            None => Tree::Leaf(matches),
        }
    }

    fn switch(&mut self, subject: Expr, rows: &[Row], matches: &[Match]) -> Tree {
        let mut terms = 0;
        self.knowledge.tested.iter().for_each(|(tested, _)| tested.visit(&mut |_| terms += 1));
        if self.knowledge.tested.len() > MOST_TESTS || terms > MOST_TERMS {
            terms = usize::MAX;
        }
        self.spend(terms / 8);
        let mut standing: BTreeMap<Tag, Vec<usize>> =
            self.knowledge.tags(&subject).into_iter().map(|tag| (tag, Vec::new())).collect();
        for (index, row) in rows.iter().enumerate() {
            let mut patterns = row.columns.iter().filter(|(column, _)| *column == subject).map(|(_, pattern)| pattern);
            match patterns.next() {
                Some(first) => admitted(first)
                    .filter(|tag| patterns.clone().all(|other| admitted(other).any(|own| own == *tag)))
                    .for_each(|tag| standing.get_mut(&tag).into_iter().for_each(|rows| rows.push(index))),
                None => standing.values_mut().for_each(|rows| rows.push(index)),
            }
        }
        // Tags that leave the same rows standing share an arm.
        let mut arms: BTreeMap<Vec<usize>, Tags> = BTreeMap::new();
        for (tag, rows) in standing {
            arms.entry(rows).or_default().insert(tag);
        }
        let arms = arms.into_iter().map(|(standing, tags)| {
            self.knowledge.tested.push((subject.clone(), tags.clone()));
            let rows = self.simplify(standing.into_iter().map(|index| rows[index].clone()));
            let tree = self.decide(rows, matches.to_vec());
            self.knowledge.tested.pop();
            (tags, tree)
        });
        let arms = arms.collect();
        Tree::Switch(subject, arms)
    }
}

/// The tags that an open column lets through.
fn admitted(pattern: &Pattern) -> impl Iterator<Item = Tag> {
    let (one, several) = match pattern {
        Pattern::Make(tag, _) => (Some(*tag), None),
        Pattern::OneOf(tags) => (None, Some(tags)),
        _ => (None, None),
    };
    one.into_iter().chain(several.into_iter().flat_map(Tags::iter))
}

impl Tree {
    /// Shows each leaf, with what is known there.
    pub fn leaves(&self, knowledge: &mut Knowledge, see: &mut impl FnMut(&Knowledge, &[Match])) {
        match self {
            Tree::Leaf(matches) => see(knowledge, matches),
            Tree::Switch(subject, arms) => {
                for (tags, tree) in arms {
                    knowledge.tested.push((subject.clone(), tags.clone()));
                    tree.leaves(knowledge, see);
                    knowledge.tested.pop();
                }
            }
        }
    }
}
