//! What the parser does in each state, once precedence has settled what it can.

use super::automaton::{Item, State};
use super::example::{describe, example, spelling};
use super::{Build, Grammar, Symbol, Tokens};
use crate::diagnostics::Diagnostics;
use crate::model::Machine;
use crate::notation::Grouping;
use std::collections::BTreeSet;

const CONFLICTS_SHOWN: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Refuse,
    /// Reads a terminal, or goes on after a nonterminal.
    Shift(usize),
    Reduce(usize),
}

/// How the conflicts at the end of a production were settled. The printer needs brackets just where one would go
/// the wrong way.
#[derive(Clone, Copy, Default)]
pub struct Ending {
    /// It does not end before these terminals, though it could.
    pub goes_on: Tokens,
    /// It ends before these, so its last part cannot take them.
    pub stops: Tokens,
}

/// Whether the production on the left ends, or one of the items on the right goes on; nothing if the table does not say.
fn grouping(grammar: &Grammar, ending: usize, (rival, _): Item) -> Option<Grouping> {
    let (own, other) = (&grammar.productions[ending], &grammar.productions[rival]);
    let is_own_list =
        matches!(other.build, Build::Round { .. }) && own.right.last() == Some(&Symbol::Nonterminal(other.left));
    let starts_rest = |rest: usize| {
        other.rest == Some(rest) && other.right.split_last() == Some((&Symbol::Nonterminal(rest), &own.right))
    };
    if own.rest.is_some_and(|rest| is_own_list || starts_rest(rest)) {
        return Some(Grouping::Right);
    }

    Some(own.precedence?.against(if is_own_list { own.precedence? } else { other.precedence? }))
}

pub fn settle(
    machine: &Machine,
    grammar: &Grammar,
    states: &[State],
    diagnostics: &mut Diagnostics,
) -> (Vec<Vec<Action>>, Vec<Ending>) {
    let (mut endings, mut reported) = (vec![Ending::default(); grammar.productions.len()], BTreeSet::new());
    let mut report = |state: usize, terminal: usize, ending: usize, (rival, dot): Item| {
        let [own, other] = [ending, rival].map(|production| describe(machine, grammar, production));
        if reported.len() == CONFLICTS_SHOWN || !reported.insert(BTreeSet::from([own.clone(), other.clone()])) {
            return;
        }
        let before = example(machine, grammar, states, (state, ending), terminal);
        let next = if terminal == 0 {
            "the end of the text".to_owned()
        } else {
            format!("`{}`", spelling(machine, grammar, Symbol::Terminal(terminal)))
        };
        let is_operator = [ending, rival].into_iter().all(|own| grammar.productions[own].origin.is_some());
        let (choice, help) = match dot == grammar.productions[rival].right.len() {
            true => {
                (format!("be {own} or {other}"), "make one form of the two, or tell them apart by an earlier token")
            }
            false if is_operator => (
                format!("end {own}, or go on with {other}"),
                "say which binds tighter, with `, left 1` or `, right 1` after each",
            ),
            false => (format!("end {own}, or go on with {other}"), "close or separate the parts with a token"),
        };
        let spans = [ending, rival].map(|production| grammar.productions[production].span);
        let span = spans.into_iter().max_by_key(proc_macro2::Span::start).unwrap_or(machine.name.span());
        diagnostics
            .error(span, format!("the grammar has a conflict: before {next}, `{before}` could {choice}\nhelp: {help}"));
    };
    let mut row = |(number, state): (usize, &State)| {
        let mut actions = vec![Action::Refuse; grammar.terminals.len() + grammar.nonterminals.len()];
        state.next.iter().for_each(|(symbol, to)| actions[grammar.number(*symbol)] = Action::Shift(*to));
        let mut ended: Vec<Option<Item>> = vec![None; grammar.terminals.len()];
        for (item @ (ending, dot), after) in state.items(grammar) {
            for terminal in after.iter().filter(|_| dot == grammar.productions[ending].right.len()) {
                if let Some(earlier) = ended[terminal].replace(item) {
                    report(number, terminal, ending, earlier);
                }
                if !state.next.contains_key(&Symbol::Terminal(terminal)) {
                    actions[terminal] = Action::Reduce(ending);
                    continue;
                }
                let takes_it =
                    |(own, dot): &Item| grammar.first_of(&grammar.productions[*own].right[*dot..]).0.has(terminal);
                let mut rivals = state.kernel.iter().map(|(item, _)| *item).filter(takes_it);
                let first = rivals.next().unwrap_or(state.kernel[0].0);
                let settled = grouping(grammar, ending, first);
                let unsettled = rivals.find(|rival| grouping(grammar, ending, *rival) != settled);
                let Some(settled) = settled.filter(|_| unsettled.is_none()) else {
                    report(number, terminal, ending, unsettled.filter(|_| settled.is_some()).unwrap_or(first));
                    continue;
                };
                if settled != Grouping::Left {
                    endings[ending].goes_on.add(Tokens::of(terminal));
                }
                if settled != Grouping::Right {
                    endings[ending].stops.add(Tokens::of(terminal));
                    actions[terminal] = if settled == Grouping::Left { Action::Reduce(ending) } else { Action::Refuse };
                }
            }
        }
        actions
    };
    (states.iter().enumerate().map(&mut row).collect(), endings)
}
