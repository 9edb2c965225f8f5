//! The decision tree that picks a rule. The same tree yields the code and shows what is uncovered.
//!
//! A `where` pattern is one more column, keyed by its expression, so rules that test the same
//! expression share one test.

use crate::model::*;
use std::collections::{BTreeMap, VecDeque};

pub enum Tree {
    Switch(Expr, Vec<(Tags, Tree)>),
    /// The rules that apply, all of one rank. None do in a state that is uncovered.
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

    pub fn outcome(&self, subject: &Expr) -> Option<&Tags> {
        self.tested.iter().rev().find(|(tested, _)| tested == subject).map(|(_, tags)| tags)
    }

    pub fn ty(&self, expr: &Expr) -> Ty {
        self.machine.ty(expr, &|expr| match (self.outcome(expr), expr) {
            (Some(tags), _) if !tags.contains(&tag::CONS) && !tags.contains(&tag::NIL) => Some(Ty::Union(tags.clone())),
            (_, Expr::Slot(slot)) => self.slots.get(*slot).cloned(),
            _ => None,
        })
    }

    pub fn tags(&self, expr: &Expr) -> Tags {
        self.outcome(expr).cloned().unwrap_or_else(|| self.ty(expr).tags())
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
    pub knowledge: Knowledge<'m>,
    /// Whether to look for every rule of the winning rank, and not just the first.
    pub all_matches: bool,
}

impl Builder<'_> {
    fn rows(&self, form: Tag) -> Vec<Row> {
        let rules = &self.knowledge.machine.rules;
        let mut order: Vec<usize> = (0..rules.len()).filter(|rule| rules[*rule].form == form).collect();
        order.sort_by_key(|rule| rules[*rule].rank);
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
        self.simplify(order.into_iter().map(row))
    }

    /// Of these registers, the one that the most rules look inside, if most of them do.
    pub fn most_inspected(&self, form: Tag, registers: impl Iterator<Item = usize>) -> Option<usize> {
        let rows = self.rows(form);
        let inspects =
            |row: &Row, register: usize| row.columns.iter().any(|(subject, _)| *subject == Expr::Slot(register));
        let counts = registers.map(|register| (rows.iter().filter(|row| inspects(row, register)).count(), register));
        counts.max().filter(|(count, _)| 2 * count > rows.len()).map(|(_, register)| register)
    }

    pub fn tree(&mut self, form: Tag, first_register: Option<usize>) -> Tree {
        let rows = self.rows(form);
        match first_register {
            Some(register) => self.switch(Expr::Slot(register), &rows, &[]),
            None => self.decide(rows, Vec::new()),
        }
    }

    /// Resolves every column that what is known settles, and drops the rows that fail.
    fn simplify(&self, rows: impl DoubleEndedIterator<Item = Row>) -> Vec<Row> {
        let mut pending: Vec<Row> = rows.rev().collect();
        let mut kept = Vec::new();
        'rows: while let Some(mut row) = pending.pop() {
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
                        let possible = self.knowledge.tags(&subject);
                        match (possible.iter().filter(|tag| admits(&pattern, **tag)).count(), pattern) {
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
            rows.retain(|row| {
                self.all_matches && row.found.rule != found.rule && rules[row.found.rule].rank == rules[found.rule].rank
            });
            matches.push(found);
        }
        match rows.first() {
            Some(row) => self.switch(row.columns[0].0.clone(), &rows, &matches),
            None => Tree::Leaf(matches),
        }
    }

    fn switch(&mut self, subject: Expr, rows: &[Row], matches: &[Match]) -> Tree {
        let admitted = |row: &Row, tag: Tag| {
            row.columns.iter().all(|(column, pattern)| *column != subject || admits(pattern, tag))
        };
        // Tags that leave the same rows standing share an arm.
        let mut arms: BTreeMap<Vec<usize>, Tags> = BTreeMap::new();
        for tag in self.knowledge.tags(&subject) {
            arms.entry((0..rows.len()).filter(|index| admitted(&rows[*index], tag)).collect()).or_default().insert(tag);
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

fn admits(pattern: &Pattern, tag: Tag) -> bool {
    match pattern {
        Pattern::OneOf(tags) => tags.contains(&tag),
        Pattern::Make(own, _) => *own == tag,
        _ => true,
    }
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
