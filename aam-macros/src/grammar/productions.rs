//! Forms as plain productions.
//!
//! A form has one for each choice of its optional parts, its lists that may be empty, and its operators. So
//! the parser need not decide that a part is missing before it has seen what comes instead.

use super::Tokens;
use crate::diagnostics::{Fallible, fail};
use crate::model::*;
use crate::notation::{Item, Notation, Precedence, Rounds, is_word};
use proc_macro2::Span;

/// The most productions of one form.
const MOST_VARIANTS: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Symbol {
    Terminal(usize),
    Nonterminal(usize),
}

#[derive(Clone, PartialEq)]
pub enum Terminal {
    End,
    Keyword(String),
    /// A variable, a `Name`, or a primitive that a variable may hide.
    Identifier,
    Literal(SortId),
}

#[derive(Clone, PartialEq)]
pub enum Nonterminal {
    Start,
    Sort(SortId),
    /// One round or more, with a separator. Forms share it, so that they can start alike.
    List(Vec<Symbol>, Option<Symbol>),
}

/// Where a part of a form is among the symbols of its production.
#[derive(Clone)]
pub enum Part {
    One(usize),
    Operator(Tag),
    List(usize),
    /// An optional part that is there.
    Once(Vec<usize>),
    Absent,
}

#[derive(Clone)]
pub enum Build {
    Pass(usize),
    Keyword(String),
    /// `anchor` is the first token of its own.
    Form {
        tag: Tag,
        parts: Vec<Part>,
        anchor: Option<usize>,
    },
    /// The holes of a list's first round, or of one more.
    Round {
        holes: Vec<usize>,
        is_first: bool,
    },
}

/// The form that a production is of, its operator, and how many of its items reach up to the last that is there.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub struct Origin {
    pub form: Tag,
    pub operator: Tag,
    pub items: usize,
}

#[derive(Clone)]
pub struct Production {
    pub left: usize,
    pub right: Vec<Symbol>,
    pub build: Build,
    pub precedence: Option<Precedence>,
    pub origin: Option<Origin>,
    /// The list at its end, there or not, if it binds variables in that. It takes all of that which follows.
    pub rest: Option<usize>,
    pub span: Span,
}

#[derive(Default)]
pub struct Grammar {
    pub terminals: Vec<Terminal>,
    pub nonterminals: Vec<Nonterminal>,
    /// The first is that of the whole text.
    pub productions: Vec<Production>,
    /// For each nonterminal, its productions, the terminals that it may start with, and whether it may be empty.
    pub of_nonterminal: Vec<Vec<usize>>,
    pub first: Vec<(Tokens, bool)>,
}

struct Builder<'m> {
    machine: &'m Machine,
    grammar: Grammar,
}

fn number<T: PartialEq>(all: &mut Vec<T>, item: T) -> usize {
    all.iter().position(|known| *known == item).unwrap_or_else(|| {
        all.push(item);
        all.len() - 1
    })
}

impl Grammar {
    pub fn of(machine: &Machine, program: SortId) -> Fallible<Grammar> {
        let grammar =
            Grammar { terminals: vec![Terminal::End], nonterminals: vec![Nonterminal::Start], ..Grammar::default() };
        let mut builder = Builder { machine, grammar };
        let whole = builder.sort(program)?;
        builder.add(0, vec![whole], Build::Pass(0), machine.name.span());
        let mut next = 1;
        while let Some(nonterminal) = builder.grammar.nonterminals.get(next) {
            if let Nonterminal::Sort(sort) = *nonterminal {
                builder.alternatives(next, sort)?;
            }
            next += 1;
        }
        let mut grammar = builder.grammar;
        if grammar.terminals.len() > Tokens::MOST {
            return fail(machine.name.span(), format!("a grammar has at most {} tokens", Tokens::MOST));
        }
        grammar.of_nonterminal = vec![Vec::new(); next];
        (0..).zip(&grammar.productions).for_each(|(index, own)| grammar.of_nonterminal[own.left].push(index));
        grammar.find_firsts();
        Ok(grammar)
    }

    fn find_firsts(&mut self) {
        self.first = vec![Default::default(); self.nonterminals.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for production in &self.productions {
                let (tokens, is_empty) = self.first_of(&production.right);
                let known = &mut self.first[production.left];
                changed |= known.0.add(tokens) | (is_empty && !std::mem::replace(&mut known.1, true));
            }
        }
    }

    /// The terminals that some symbols may start with, and whether they may be empty.
    pub fn first_of(&self, symbols: &[Symbol]) -> (Tokens, bool) {
        let mut tokens = Tokens::default();
        for symbol in symbols {
            let (own, may_be_empty) = match *symbol {
                Symbol::Terminal(terminal) => (Tokens::of(terminal), false),
                Symbol::Nonterminal(nonterminal) => self.first[nonterminal],
            };
            tokens.add(own);
            if !may_be_empty {
                return (tokens, false);
            }
        }
        (tokens, true)
    }

    /// The terminals come first.
    pub fn number(&self, symbol: Symbol) -> usize {
        match symbol {
            Symbol::Terminal(terminal) => terminal,
            Symbol::Nonterminal(nonterminal) => self.terminals.len() + nonterminal,
        }
    }

    pub fn keyword(&self, token: &str) -> Option<Symbol> {
        self.terminals
            .iter()
            .position(|own| matches!(own, Terminal::Keyword(own) if own == token))
            .map(Symbol::Terminal)
    }

    /// The symbol for a hole, unless no program can get there.
    pub fn hole(&self, machine: &Machine, sort: SortId) -> Option<Symbol> {
        match terminal_of(machine, sort) {
            Some(terminal) => self.terminals.iter().position(|own| *own == terminal).map(Symbol::Terminal),
            None => self.nonterminals.iter().position(|own| *own == Nonterminal::Sort(sort)).map(Symbol::Nonterminal),
        }
    }
}

fn terminal_of(machine: &Machine, sort: SortId) -> Option<Terminal> {
    let has_scanner = machine.text.as_ref().is_some_and(|text| text.scanners.contains_key(&sort));
    match &machine.sorts[sort] {
        Sort { kind: SortKind::Var, .. } => Some(Terminal::Identifier),
        Sort { kind: SortKind::Base(_), name, .. } if name == "Name" && !has_scanner => Some(Terminal::Identifier),
        Sort { kind: SortKind::Base(_), .. } if sort != BOOL => Some(Terminal::Literal(sort)),
        _ => None,
    }
}

/// A production of a form, as far as it has got.
#[derive(Clone, Default)]
struct Variant {
    right: Vec<Symbol>,
    parts: Vec<Part>,
    anchor: Option<usize>,
    operator: Option<Tag>,
    items: usize,
}

impl Variant {
    /// With the symbols of one more item. `own` is the first token among them that belongs to the form.
    fn with(&self, symbols: &[Symbol], own: Option<usize>, part: Option<Part>, items: usize) -> Variant {
        Variant {
            right: [&self.right[..], symbols].concat(),
            parts: self.parts.iter().cloned().chain(part).collect(),
            anchor: self.anchor.or(own.map(|own| self.right.len() + own)),
            operator: self.operator,
            items: if symbols.is_empty() { self.items } else { items },
        }
    }
}

impl Builder<'_> {
    fn keyword(&mut self, token: &str) -> Symbol {
        Symbol::Terminal(number(&mut self.grammar.terminals, Terminal::Keyword(token.to_owned())))
    }

    fn sort(&mut self, sort: SortId) -> Fallible<Symbol> {
        let (machine, grammar) = (self.machine, &mut self.grammar);
        let Some(terminal) = terminal_of(machine, sort) else {
            return Ok(Symbol::Nonterminal(number(&mut grammar.nonterminals, Nonterminal::Sort(sort))));
        };
        let has_scanner = machine.text.as_ref().is_some_and(|text| text.scanners.contains_key(&sort));
        if let Some(base) = machine.base(sort).filter(|base| !base.is_built_in && !has_scanner) {
            let Sort { name, metavariable, .. } = &machine.sorts[sort];
            let message = format!("say how a program writes a `{name}`, as in `token {metavariable} = \"[0-9]+\";`");
            return fail(machine.constructor(base.tag).span, message);
        }
        Ok(Symbol::Terminal(number(&mut grammar.terminals, terminal)))
    }

    fn add(&mut self, left: usize, right: Vec<Symbol>, build: Build, span: Span) -> &mut Production {
        self.grammar.productions.push_mut(Production {
            left,
            right,
            build,
            precedence: None,
            origin: None,
            rest: None,
            span,
        })
    }

    fn alternatives(&mut self, left: usize, sort: SortId) -> Fallible<()> {
        let (machine, whole) = (self.machine, self.machine.name.span());
        for (token, datum) in [("true", "#t"), ("false", "#f")].into_iter().filter(|_| sort == BOOL) {
            let token = self.keyword(token);
            self.add(left, vec![token], Build::Keyword(datum.to_owned()), whole);
        }

        for (_, subsort, span) in machine
            .inclusions
            .iter()
            .filter(|own| own.0 == sort && !matches!(machine.sorts[own.1].kind, SortKind::Data))
        {
            // Variables and names are one token.
            let symbol = self.sort(*subsort)?;
            if self.grammar.productions.iter().all(|own| own.left != left || own.right != [symbol]) {
                let precedence = machine.text.as_ref().and_then(|text| text.inclusions.get(&(sort, *subsort)).copied());
                self.add(left, vec![symbol], Build::Pass(0), *span).precedence = precedence;
            }
        }
        for (_, [open, close]) in machine.text.iter().flat_map(|text| &text.brackets).filter(|(own, _)| *own == sort) {
            let right = vec![self.keyword(open), Symbol::Nonterminal(left), self.keyword(close)];
            self.add(left, right, Build::Pass(1), whole);
        }
        for tag in machine.tags().filter(|tag| !self.is_spelled_as_variable(*tag)).collect::<Vec<_>>() {
            if let Some(notation) = machine.constructor(tag).notation.as_ref().filter(|own| own.sort == sort) {
                self.form(left, tag, notation)?;
            }
        }
        Ok(())
    }

    /// A primitive that stands only where a variable may is no reserved word.
    fn is_spelled_as_variable(&self, tag: Tag) -> bool {
        let machine = self.machine;
        let Role::Syntax { shape: Shape::Keyword(keyword), .. } = &machine.constructor(tag).role else { return false };
        let forms = machine.constructors.iter().filter(|each| matches!(each.role, Role::Syntax { .. }));
        let mut places = forms.flat_map(|form| &form.fields).map(|field| machine.sorts[field.sort].ty.tags());
        machine.is_primitive(tag)
            && is_word(keyword.strip_prefix('$').unwrap_or(keyword))
            && places.all(|tags| !tags.contains(&tag) || tags.contains(&tag::VAR))
    }

    /// The keywords of a sort that has nothing else.
    fn operators(&self, sort: SortId) -> Option<Vec<(Tag, &Notation)>> {
        let operator = |tag: Tag| match self.machine.constructor(tag) {
            Constructor { role: Role::Syntax { shape: Shape::Keyword(_), .. }, notation, .. } => {
                Some((tag, notation.as_ref()?))
            }
            _ => None,
        };
        self.machine.written_forms(sort).iter().map(operator).collect()
    }

    fn form(&mut self, left: usize, tag: Tag, notation: &Notation) -> Fallible<()> {
        let machine = self.machine;
        let form = machine.constructor(tag);
        let span = if form.is_own { form.span } else { machine.name.span() };
        let (mut variants, mut last_list) = (vec![Variant::default()], None);
        for (item, count) in notation.items.iter().zip(1..) {
            variants = self.extended(&variants, form, item, count)?;
            if variants.len() > MOST_VARIANTS {
                return fail(
                    span,
                    "this form has too many optional parts and operators; give some a sort of their own",
                );
            }
            let is_scope = matches!(&form.role, Role::Syntax { scopes, .. } if scopes.iter().any(|scope| item.holes().contains(&&scope.body)));
            last_list = match variants.last().and_then(|own| own.right.last()) {
                Some(Symbol::Nonterminal(list))
                    if is_scope && matches!(item, Item::Repeat { rounds: Rounds::Any | Rounds::AtLeastOne, .. }) =>
                {
                    Some(*list)
                }
                _ => None,
            };
        }
        for Variant { right, parts, anchor, operator, items } in variants {
            let build = match &form.role {
                Role::Syntax { shape: Shape::Keyword(keyword), .. } => Build::Keyword(keyword.clone()),
                _ => Build::Form { tag, parts, anchor },
            };
            let production = self.add(left, right, build, span);
            production.precedence =
                notation.precedence.or_else(|| machine.constructor(operator?).notation.as_ref()?.precedence);
            (production.origin, production.rest) =
                (Some(Origin { form: tag, operator: operator.unwrap_or_default(), items }), last_list);
        }
        Ok(())
    }

    fn symbols(&mut self, form: &Constructor, items: &[Item]) -> Fallible<Vec<Symbol>> {
        let symbol = |item: &Item| match item {
            Item::Token(token) => Ok(self.keyword(token)),
            _ => self.sort(form.fields[*item.holes()[0]].sort),
        };
        items.iter().map(symbol).collect()
    }

    /// Each variant with each choice for one more item, the fullest last.
    fn extended(
        &mut self,
        variants: &[Variant],
        form: &Constructor,
        item: &Item,
        count: usize,
    ) -> Fallible<Vec<Variant>> {
        let each = |choice: &dyn Fn(&Variant) -> Variant| variants.iter().map(choice).collect::<Vec<_>>();
        let Item::Repeat { items, separator, rounds } = item else {
            let operators = item.holes().first().and_then(|field| self.operators(form.fields[**field].sort));
            let is_own = matches!(item, Item::Token(_)) || operators.is_some();
            let ranked = operators
                .filter(|all| all.iter().any(|(_, own)| own.precedence.is_some()) && variants[0].operator.is_none());
            let Some(operators) = ranked
                .map(|all| all.iter().map(|(tag, own)| (*tag, own.items[0].tokens().concat())).collect::<Vec<_>>())
            else {
                let symbols = self.symbols(form, std::slice::from_ref(item))?;
                let part = |own: &Variant| matches!(item, Item::Hole(_)).then_some(Part::One(own.right.len()));
                return Ok(each(&|own| own.with(&symbols, is_own.then_some(0), part(own), count)));
            };
            let with_operator = |(tag, token): (Tag, String)| {
                let token = [self.keyword(&token)];
                each(&|own| Variant {
                    operator: Some(tag),
                    ..own.with(&token, Some(0), Some(Part::Operator(tag)), count)
                })
            };
            return Ok(operators.into_iter().flat_map(with_operator).collect());
        };
        let symbols = self.symbols(form, items)?;
        let holes: Vec<usize> = (0..items.len()).filter(|index| matches!(items[*index], Item::Hole(_))).collect();
        let mut all = each(&|own| own.with(&[], None, (!holes.is_empty()).then_some(Part::Absent), count));
        all.retain(|_| *rounds != Rounds::AtLeastOne);
        if *rounds == Rounds::AtMostOne {
            let token = items.iter().position(|item| matches!(item, Item::Token(_)));
            let part = |own: &Variant| Part::Once(holes.iter().map(|hole| own.right.len() + hole).collect());
            all.extend(each(&|own| own.with(&symbols, token, (!holes.is_empty()).then(|| part(own)), count)));
        } else {
            let separator = separator.as_ref().map(|token| self.keyword(token));
            let list = [self.list(symbols, separator, &holes, form)];
            all.extend(each(&|own| own.with(&list, None, Some(Part::List(own.right.len())), count)));
        }
        Ok(all)
    }

    fn list(&mut self, round: Vec<Symbol>, separator: Option<Symbol>, holes: &[usize], form: &Constructor) -> Symbol {
        let known = self.grammar.nonterminals.len();
        let list = number(&mut self.grammar.nonterminals, Nonterminal::List(round.clone(), separator));
        let span = if form.is_own { form.span } else { self.machine.name.span() };
        let before: Vec<Symbol> = [Symbol::Nonterminal(list)].into_iter().chain(separator).collect();
        for before in [&[][..], &before].into_iter().filter(|_| list == known) {
            let build = Build::Round {
                holes: holes.iter().map(|hole| before.len() + hole).collect(),
                is_first: before.is_empty(),
            };
            self.add(list, [before, &round].concat(), build, span);
        }
        Symbol::Nonterminal(list)
    }
}
