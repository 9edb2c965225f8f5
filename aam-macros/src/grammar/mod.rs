//! From text syntax to an LR(1) parser. Its conflicts are the table's errors, unless precedence settles them.
//!
//! The parser makes an S-expression, so scopes, sugar and trees are the same for both kinds of syntax.

mod actions;
mod automaton;
mod example;
mod productions;
mod tokens;

pub use actions::{Action, Ending};
pub use productions::{Build, Grammar, Nonterminal, Origin, Part, Symbol, Terminal};
pub use tokens::Tokens;

use crate::diagnostics::Diagnostics;
use crate::model::Machine;

pub struct Parser {
    pub grammar: Grammar,
    /// For each state and symbol.
    pub actions: Vec<Vec<Action>>,
    /// For each production.
    pub endings: Vec<Ending>,
}

/// Nothing for a machine of S-expressions, or for one whose grammar is at fault.
pub fn parser(machine: &Machine, diagnostics: &mut Diagnostics) -> Option<Parser> {
    machine.text.as_ref()?;
    let grammar = diagnostics.keep(Grammar::of(machine, machine.program_sort()?))?;
    let states = diagnostics.keep(automaton::states(machine, &grammar))?;
    let (actions, endings) = actions::settle(machine, &grammar, &states, diagnostics);
    Some(Parser { grammar, actions, endings })
}
