//! A conflict in words, with the shortest text that leads to it.

use super::automaton::{Item, State};
use super::{Grammar, Nonterminal, Symbol, Terminal};
use crate::model::{Machine, SortKind};
use std::collections::{HashMap, VecDeque};

pub fn spelling(machine: &Machine, grammar: &Grammar, symbol: Symbol) -> String {
    let named = |wanted: &dyn Fn(&crate::model::Sort) -> bool| machine.sorts.iter().find(|sort| wanted(sort));
    match symbol {
        Symbol::Terminal(terminal) => match &grammar.terminals[terminal] {
            Terminal::End => String::new(),
            Terminal::Keyword(token) => token.clone(),
            Terminal::Literal(sort) => machine.sorts[*sort].metavariable.clone(),
            Terminal::Identifier => {
                let sort = named(&|sort| matches!(sort.kind, SortKind::Var)).or(named(&|sort| sort.name == "Name"));
                sort.map(|sort| sort.metavariable.clone()).unwrap_or_default()
            }
        },
        Symbol::Nonterminal(nonterminal) => match &grammar.nonterminals[nonterminal] {
            Nonterminal::Start => String::new(),
            Nonterminal::Sort(sort) => machine.sorts[*sort].metavariable.clone(),
            Nonterminal::List(round, _) => spelled(machine, grammar, round),
        },
    }
}

fn spelled(machine: &Machine, grammar: &Grammar, symbols: &[Symbol]) -> String {
    symbols.iter().map(|symbol| spelling(machine, grammar, *symbol)).collect::<Vec<_>>().join(" ")
}

/// How a message refers to a production.
pub fn describe(machine: &Machine, grammar: &Grammar, production: usize) -> String {
    let own = &grammar.productions[production];
    let right = spelled(machine, grammar, &own.right);
    match (&grammar.nonterminals[own.left], own.origin) {
        (_, Some(origin)) if right.is_empty() => format!("an empty `{}`", machine.constructor(origin.form).name),
        (_, Some(origin)) => format!("the `{}` `{right}`", machine.constructor(origin.form).name),
        (Nonterminal::Start, _) => "the program".to_owned(),
        (Nonterminal::Sort(sort), _) => format!("the `{}` `{right}`", machine.sorts[*sort].name),
        (Nonterminal::List(round, _), _) => format!("a list of `{}`", spelled(machine, grammar, round)),
    }
}

/// The start of a text after which a production is complete in a state, and may be followed by a terminal.
pub fn example(
    machine: &Machine,
    grammar: &Grammar,
    states: &[State],
    (goal, ending): (usize, usize),
    terminal: usize,
) -> String {
    /// A state, one of its items, and whether the terminal may follow that on this way there.
    type Place = (usize, Item, bool);
    let start: Place = (0, (0, 0), terminal == 0);
    let (mut pending, mut texts) = (VecDeque::from([(start, Vec::new())]), HashMap::new());
    let end = (ending, grammar.productions[ending].right.len());
    while let Some((place @ (state, (production, dot), may_follow), read)) = pending.pop_front() {
        if texts.contains_key(&place) {
            continue;
        }
        if let [next, rest @ ..] = &grammar.productions[production].right[dot..] {
            pending.push_back((
                (states[state].next[next], (production, dot + 1), may_follow),
                [&read[..], &[*next]].concat(),
            ));
            let (first, may_be_empty) = grammar.first_of(rest);
            let may_follow = first.has(terminal) || may_be_empty && may_follow;
            // Starting a production reads nothing, so it goes ahead of all that has read more.
            let inner = if let Symbol::Nonterminal(inner) = next { &grammar.of_nonterminal[*inner][..] } else { &[] };
            inner.iter().for_each(|own| pending.push_front(((state, (*own, 0), may_follow), read.clone())));
        }
        texts.insert(place, read);
    }
    let read = texts.get(&(goal, end, true)).or(texts.get(&(goal, end, false)));
    spelled(machine, grammar, read.map_or(&[], Vec::as_slice))
}
