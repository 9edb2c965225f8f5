//! What a syntax error says: what could have come, and which bracket is open.

use super::{Entry, Reader};
use crate::store::lexer::{Stray, is_reserved};
use crate::store::text::quoted;
use crate::syntax::{Span, SyntaxError, reader};
use crate::table::text::{Action, Scanner, Symbol, Terminal};

/// So many operators are not listed one by one.
const OPERATORS_NAMED: usize = 2;

fn with_article(noun: &str) -> String {
    let is_vowel = |letter: char| "aeiou".contains(letter.to_ascii_lowercase());
    format!("{} {noun}", if noun.starts_with(is_vowel) { "an" } else { "a" })
}

impl Reader<'_> {
    pub(super) fn stray(&self, stray: Stray) -> SyntaxError {
        let has_strings = self.text.terminals.iter().any(|own| matches!(own, Terminal::Literal(_, Scanner::Quoted)));
        match stray {
            Stray::OpenComment(start, end) => {
                let error = self.source.error(Span::new(start, start), "this comment is never closed");
                error.with_help(format!("it needs `{end}`"))
            }
            Stray::Character(start) if has_strings && self.source.text()[start..].starts_with('"') => {
                self.source.error(Span::new(start, start + 1), "this string is not closed on its line")
            }
            Stray::Character(start) => reader::stray(self.source, start),
        }
    }

    /// The state that would take a terminal, after the reductions that it allows. States are merged, so the top one
    /// may allow reductions for a terminal that cannot come.
    fn taker(&self, terminal: Symbol) -> Option<usize> {
        let (mut kept, mut pushed) = (self.stack.len(), None);
        loop {
            let state = pushed.unwrap_or(self.stack[kept - 1].state);
            let production = match self.text.action(state, terminal) {
                Action::Refuse => return None,
                Action::Shift(_) | Action::Reduce(0) => return Some(state),
                Action::Reduce(production) => &self.text.productions[production],
            };
            // What lies past an empty form is not worth a second stack.
            let Some(popped) = production.length.checked_sub(usize::from(pushed.is_some())) else { return Some(state) };
            kept -= popped;
            let Action::Shift(next) = self.text.action(self.stack[kept - 1].state, production.left) else {
                return None;
            };
            pushed = Some(next);
        }
    }

    fn describe(&self, terminal: Symbol) -> String {
        match &self.text.terminals[terminal] {
            Terminal::End => "the end of the text".to_owned(),
            Terminal::Keyword { text, .. } => format!("`{text}`"),
            Terminal::Identifier(_) => "a name".to_owned(),
            Terminal::Literal(tag, _) => with_article(self.table.base_sort(*tag).map_or("literal", |sort| sort.kind)),
        }
    }

    /// What may come next, with a sort's name for all the tokens that start it.
    fn expected(&self) -> Vec<String> {
        let text = self.text;
        let mut takers: Vec<Option<usize>> = (0..text.terminals.len()).map(|terminal| self.taker(terminal)).collect();
        let mut sorts: Vec<_> = text.nonterminals.iter().zip(text.terminals.len()..).collect();
        sorts.retain(|(sort, _)| !sort.name.is_empty() && sort.first.len() > OPERATORS_NAMED);
        sorts.sort_by_key(|(sort, _)| sort.first.len());
        let mut groups = Vec::new();
        for (sort, symbol) in sorts.into_iter().rev() {
            let starts_it =
                |terminal: &Symbol| takers[*terminal].is_some_and(|state| text.action(state, symbol) != Action::Refuse);
            if sort.first.iter().all(starts_it) {
                sort.first.iter().for_each(|terminal| takers[*terminal] = None);
                groups.push(with_article(sort.name));
            }
        }
        let is_operator = |terminal: &Symbol| {
            text.endings.iter().any(|own| own.stops.contains(terminal) || own.goes_on.contains(terminal))
        };
        // The end of the text comes last.
        let mut tokens: Vec<Symbol> =
            (1..takers.len()).chain([0]).filter(|terminal| takers[*terminal].is_some()).collect();
        tokens.retain(
            |terminal| !matches!(text.terminals[*terminal], Terminal::Keyword { text, .. } if is_reserved(text)),
        );
        if tokens.iter().copied().filter(is_operator).count() > OPERATORS_NAMED {
            tokens.retain(|terminal| !is_operator(terminal));
            groups.push("an operator".to_owned());
        }
        let end = tokens.pop_if(|last| *last == 0).map(|end| self.describe(end));
        tokens.into_iter().map(|terminal| self.describe(terminal)).chain(groups).chain(end).collect()
    }

    fn follows_operand(&self) -> bool {
        self.top().symbol >= self.text.terminals.len()
    }

    /// The last token that waits for one to close it.
    fn open_bracket(&self) -> Option<(&Entry, Symbol)> {
        let mut open: Vec<(&Entry, Symbol)> = Vec::new();
        for entry in &self.stack {
            open.pop_if(|(_, closer)| *closer == entry.symbol);
            if let Some(Terminal::Keyword { closer: Some(closer), .. }) = self.text.terminals.get(entry.symbol) {
                open.push((entry, *closer));
            }
        }
        open.pop()
    }

    pub(super) fn unexpected(&self, terminal: Symbol, span: Span) -> SyntaxError {
        let expected = match &self.expected()[..] {
            [] => "nothing more".to_owned(),
            [only] => only.clone(),
            [others @ .., last] => format!("{} or {last}", others.join(", ")),
        };
        let last = self.top().span.end;
        let (span, found) = match terminal {
            0 => (Span { start: last, end: last }, self.describe(0)),
            _ => (span, format!("`{}`", quoted(self.source.slice(span)))),
        };
        let error = self.source.error(span, format!("expected {expected}, found {found}"));
        if self.text.endings.iter().any(|own| own.stops.contains(&terminal) && own.goes_on.contains(&terminal))
            && self.follows_operand()
        {
            return error.with_help("these operators do not chain; put brackets around one");
        }
        let Some((bracket, closer)) = self.open_bracket() else { return error };
        let (open, at) = (self.describe(bracket.symbol), self.source.start(bracket.span));
        error.with_help(format!("the {open} at {at} has no {} yet", self.describe(closer)))
    }
}
