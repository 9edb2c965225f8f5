//! Text syntax as data: the tokens, the parser's tables, and what the printer needs.

use super::Tag;

/// Numbers a terminal or, after those, a nonterminal. The first is the end of the text.
pub type Symbol = usize;

/// How many bytes a token or a comment has at the start of a text.
pub type Scan = fn(&str) -> Option<usize>;

pub struct Text {
    pub terminals: &'static [Terminal],
    pub comments: &'static [Comment],
    pub nonterminals: &'static [Nonterminal],
    /// The first is that of the whole text.
    pub productions: &'static [Production],
    /// Two bytes for each state and symbol.
    pub actions: &'static [u8],
    /// By tag, how a program writes each form.
    pub forms: &'static [&'static [Item]],
    /// The tokens that may stand around any term of a sort.
    pub brackets: &'static [(usize, &'static str, &'static str)],
    /// In order.
    pub endings: &'static [Ending],
}

pub enum Terminal {
    End,
    Keyword { text: &'static str, closer: Option<Symbol> },
    Identifier(Scanner),
    Literal(Tag, Scanner),
}

pub enum Scanner {
    Word,
    Digits,
    Quoted,
    Pattern(&'static str),
    Rust(Scan),
}

pub enum Comment {
    Line(&'static str),
    Block(&'static str, &'static str),
    Rust(Scan),
}

pub struct Nonterminal {
    /// That of its sort, or empty for a list.
    pub name: &'static str,
    pub first: &'static [Symbol],
}

pub struct Production {
    pub left: Symbol,
    pub length: usize,
    pub build: Build,
}

/// What a production makes of its symbols. The numbers are their places in it.
pub enum Build {
    Pass(usize),
    Keyword(&'static str),
    /// The holes of a list's first round, or of one more.
    Round {
        holes: &'static [usize],
        is_first: bool,
    },
    /// `anchor` is the first token of its own. With `has_rest`, its last part is the rest of its block.
    Form {
        head: &'static str,
        parts: &'static [Part],
        anchor: Option<usize>,
        has_rest: bool,
    },
}

pub enum Part {
    One(usize),
    List(usize),
    /// An optional part that is there.
    Once(&'static [usize]),
    Absent,
    Operator(&'static str),
}

pub enum Item {
    Token(&'static str, Symbol),
    /// A field.
    Hole(usize, Symbol),
    Repeat {
        items: &'static [Item],
        separator: &'static [Item],
        least: usize,
        most: usize,
    },
}

/// How precedence has settled the conflicts at the end of a form.
pub struct Ending {
    /// The form, its operator or 0, and how many of its items reach up to the last that is there.
    pub of: (Tag, Tag, usize),
    /// It does not end before these terminals, though it could.
    pub goes_on: &'static [Symbol],
    /// It ends before these, so its last part cannot take them.
    pub stops: &'static [Symbol],
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Action {
    Refuse,
    /// Reads a terminal, or goes on after a nonterminal, in this state.
    Shift(usize),
    Reduce(usize),
}

impl Item {
    pub(crate) fn fields(&self) -> Vec<usize> {
        match self {
            Item::Token(..) => Vec::new(),
            Item::Hole(field, _) => vec![*field],
            Item::Repeat { items, .. } => items.iter().flat_map(Item::fields).collect(),
        }
    }
}

impl Text {
    #[inline]
    pub(crate) fn action(&self, state: usize, symbol: Symbol) -> Action {
        let at = 2 * (state * (self.terminals.len() + self.nonterminals.len()) + symbol);
        match usize::from(u16::from_le_bytes([self.actions[at], self.actions[at + 1]])) {
            0 => Action::Refuse,
            code if code & 1 == 0 => Action::Shift(code >> 1),
            code => Action::Reduce(code >> 1),
        }
    }

    pub(crate) fn ending(&self, of: (Tag, Tag, usize)) -> Option<&Ending> {
        self.endings.binary_search_by_key(&of, |ending| ending.of).ok().map(|index| &self.endings[index])
    }

    /// The heads of the forms whose last part is the rest of their block.
    pub(crate) fn declarations(&self) -> Vec<&'static str> {
        let head =
            |own: &Production| if let Build::Form { head, has_rest: true, .. } = own.build { Some(head) } else { None };
        let mut heads: Vec<&str> = self.productions.iter().filter_map(head).collect();
        heads.dedup();
        heads
    }

    pub(crate) fn identifier(&self) -> Option<Symbol> {
        self.terminals.iter().position(|terminal| matches!(terminal, Terminal::Identifier(_)))
    }

    /// The terminal of a base sort's literals. Names are identifiers unless they have a token of their own.
    pub(crate) fn literal(&self, sort: Tag) -> Option<Symbol> {
        let is_own = |terminal: &Terminal| matches!(terminal, Terminal::Literal(own, _) if *own == sort);
        self.terminals.iter().position(is_own).or_else(|| self.identifier())
    }

    /// The fewest and the most elements that a program can give a sequence of a form.
    pub(crate) fn rounds(&self, form: Tag, field: usize) -> Option<(usize, usize)> {
        self.forms[usize::from(form)].iter().find_map(|item| match item {
            Item::Repeat { least, most, .. } if item.fields().contains(&field) => Some((*least, *most)),
            _ => None,
        })
    }
}
