//! The LR(1) automaton, by Pager's method ("A practical general method for constructing LR(k) parsers").
//!
//! Two states with the same items are one, unless that could make a conflict which neither has. So the automaton
//! is about as small as that of LALR(1), and takes any LR(1) grammar.

use super::{Grammar, Symbol, Tokens};
use crate::diagnostics::{Fallible, fail};
use crate::model::Machine;
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// The runtime keeps a state or a production in 15 bits.
const MOST_STATES: usize = 1 << 15;

/// A production, and how many of its symbols have been read.
pub type Item = (usize, usize);

pub struct State {
    /// Sorted, each with the terminals that may follow its production.
    pub kernel: Vec<(Item, Tokens)>,
    pub next: BTreeMap<Symbol, usize>,
}

impl State {
    /// The kernel, and then the productions that may start here.
    pub fn items(&self, grammar: &Grammar) -> Vec<(Item, Tokens)> {
        let mut follows: Vec<Option<Tokens>> = vec![None; grammar.nonterminals.len()];
        let mut pending = self.kernel.clone();
        while let Some(((production, dot), after)) = pending.pop() {
            let [Symbol::Nonterminal(next), rest @ ..] = &grammar.productions[production].right[dot..] else {
                continue;
            };
            let (mut tokens, may_be_empty) = grammar.first_of(rest);
            if may_be_empty {
                tokens.add(after);
            }
            let (is_new, known) = (follows[*next].is_none(), follows[*next].get_or_insert_default());
            if known.add(tokens) || is_new {
                let leads_on =
                    |own: &&usize| matches!(grammar.productions[**own].right.first(), Some(Symbol::Nonterminal(_)));
                pending.extend(grammar.of_nonterminal[*next].iter().filter(leads_on).map(|own| ((*own, 0), *known)));
            }
        }
        let started = follows.iter().zip(&grammar.of_nonterminal).filter_map(|(after, all)| Some(((*after)?, all)));
        let started = started.flat_map(|(after, all)| all.iter().map(move |own| ((*own, 0), after)));
        self.kernel.iter().copied().chain(started).collect()
    }

    /// Whether joining makes no two items share a terminal that share none in either state.
    fn may_join(&self, other: &[(Item, Tokens)]) -> bool {
        let own = &self.kernel;
        (0..own.len()).all(|i| {
            (0..i).all(|j| {
                !(own[i].1.meets(other[j].1) || own[j].1.meets(other[i].1))
                    || own[i].1.meets(own[j].1)
                    || other[i].1.meets(other[j].1)
            })
        })
    }
}

/// The first is where a text starts.
pub fn states(machine: &Machine, grammar: &Grammar) -> Fallible<Vec<State>> {
    let mut states = vec![State { kernel: vec![((0, 0), Tokens::of(0))], next: BTreeMap::new() }];
    let mut alike: HashMap<Vec<Item>, Vec<usize>> = HashMap::new();
    let mut stale = BTreeSet::from([0]);
    while let Some(from) = stale.pop_first() {
        if states.len().max(grammar.productions.len()) >= MOST_STATES {
            return fail(
                machine.name.span(),
                format!("the parser of this grammar would have more than {MOST_STATES} states"),
            );
        }
        let mut kernels: BTreeMap<Symbol, Vec<(Item, Tokens)>> = BTreeMap::new();
        for ((production, dot), after) in states[from].items(grammar) {
            if let Some(symbol) = grammar.productions[production].right.get(dot) {
                kernels.entry(*symbol).or_default().push(((production, dot + 1), after));
            }
        }
        for (symbol, mut kernel) in kernels {
            kernel.sort_unstable_by_key(|(item, _)| *item);
            let candidates = alike.entry(kernel.iter().map(|(item, _)| *item).collect()).or_default();
            let to = candidates.iter().copied().find(|own| states[*own].may_join(&kernel)).unwrap_or(states.len());
            let has_grown = match states.get_mut(to) {
                Some(known) => known
                    .kernel
                    .iter_mut()
                    .zip(kernel)
                    .fold(false, |has_grown, (own, new)| own.1.add(new.1) | has_grown),
                None => {
                    candidates.push(to);
                    states.push(State { kernel, next: BTreeMap::new() });
                    true
                }
            };
            stale.extend(has_grown.then_some(to));
            states[from].next.insert(symbol, to);
        }
    }
    Ok(reachable(states))
}

/// A state whose lookaheads grow may leave its earlier successors behind.
fn reachable(states: Vec<State>) -> Vec<State> {
    let (mut order, mut numbers) = (vec![0], HashMap::from([(0, 0)]));
    let mut kept = Vec::new();
    while let Some(State { kernel, next }) = order.get(kept.len()).map(|old| &states[*old]) {
        let mut number = |old: usize| {
            *numbers.entry(old).or_insert_with(|| {
                order.push(old);
                order.len() - 1
            })
        };
        kept.push(State {
            kernel: kernel.clone(),
            next: next.iter().map(|(symbol, old)| (*symbol, number(*old))).collect(),
        });
    }
    kept
}
