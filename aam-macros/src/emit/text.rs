//! Text syntax as data: the tokens, the parser's tables, and what the printer needs.

use super::lifted::key;
use super::{Emitter, number};
use crate::grammar::{Action, Build, Ending, Nonterminal, Origin, Parser, Part, Symbol, Terminal, Tokens};
use crate::model::*;
use crate::notation::{Comment, Item, Rounds, Scanner, TextSyntax, is_word};
use crate::shared::Data;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use std::collections::BTreeMap;

fn scanner_name(rust: &Rust) -> Ident {
    format_ident!("__AAM_SCANNER_{}", key(&rust.text()).to_string())
}

fn tokens(tokens: Tokens) -> TokenStream {
    Vec::from_iter(tokens.iter()).data()
}

impl Emitter<'_> {
    /// Each Rust function that finds a token or a comment is a constant of the machine, where an extension finds it.
    pub(super) fn scanners(&self) -> TokenStream {
        let (machine, text) = (&self.written.name, self.written.text.iter());
        let comments = text
            .clone()
            .flat_map(|text| &text.comments)
            .filter_map(|own| if let Comment::Rust(rust) = own { Some(rust) } else { None });
        let tokens = text
            .flat_map(|text| text.scanners.values())
            .filter_map(|own| if let Scanner::Rust(rust) = own { Some(rust) } else { None });
        let distinct: BTreeMap<Ident, &Rust> = comments.chain(tokens).map(|rust| (scanner_name(rust), rust)).collect();
        let constants = distinct.into_iter().map(|(name, rust)| {
            let value = match rust {
                Rust::Here(path) => path.clone(),
                Rust::Inherited { parent, .. } => quote!(<#parent>::#name),
            };
            quote!(impl #machine { #[doc(hidden)] pub const #name: __aam::text::Scan = #value; })
        });
        constants.collect()
    }

    fn scanner(&self, rust: &Rust) -> TokenStream {
        let (machine, name) = (&self.written.name, scanner_name(rust));
        quote!(#machine::#name)
    }

    pub(super) fn text_data(&self) -> TokenStream {
        let Some((text, parser)) = self.written.text.as_ref().zip(self.written.parser.as_deref()) else {
            return quote!(__aam::None);
        };
        let (machine, grammar) = (self.written, &parser.grammar);
        let terminals = grammar.terminals.iter().map(|terminal| self.terminal(text, parser, terminal));
        let comments = text.comments.iter().map(|comment| match comment {
            Comment::Marked(start, None) => quote!(Line(#start)),
            Comment::Marked(start, Some(end)) => quote!(Block(#start, #end)),
            Comment::Rust(rust) => {
                let scan = self.scanner(rust);
                quote!(Rust(#scan))
            }
        });
        let nonterminals = grammar.nonterminals.iter().zip(&grammar.first).map(|(own, (first, _))| {
            let name = if let Nonterminal::Sort(sort) = own { machine.sorts[*sort].name.as_str() } else { "" };
            let first = tokens(*first);
            quote!(__aam::text::Nonterminal { name: #name, first: #first })
        });
        let productions = grammar.productions.iter().map(|own| {
            let (left, length) = (number(grammar.number(Symbol::Nonterminal(own.left))), number(own.right.len()));
            let build = self.build(&own.build, own.rest.is_some());
            quote!(__aam::text::Production { left: #left, length: #length, build: __aam::text::Build::#build })
        });
        // One literal, since the compiler would take long over an expression for each action.
        let actions = parser.actions.iter().flatten().flat_map(|action| match action {
            Action::Refuse => [0; 2],
            Action::Shift(state) => ((*state as u16) << 1).to_le_bytes(),
            Action::Reduce(production) => ((*production as u16) << 1 | 1).to_le_bytes(),
        });
        let actions = Literal::byte_string(&actions.collect::<Vec<u8>>());
        let forms = machine
            .constructors
            .iter()
            .map(|form| items(machine, parser, form, form.notation.as_ref().map_or(&[], |own| &own.items)));
        let brackets = text.brackets.iter().map(|(sort, [open, close])| quote!((#sort, #open, #close)));
        let endings = endings(parser).into_iter().map(|(Origin { form, operator, items }, ending)| {
            let (goes_on, stops) = (tokens(ending.goes_on), tokens(ending.stops));
            quote!(__aam::text::Ending { of: (#form, #operator, #items), goes_on: #goes_on, stops: #stops })
        });
        quote!(__aam::Some(&__aam::text::Text {
            terminals: &[#(__aam::text::Terminal::#terminals),*],
            comments: &[#(__aam::text::Comment::#comments),*],
            nonterminals: &[#(#nonterminals),*],
            productions: &[#(#productions),*],
            actions: #actions,
            forms: &[#(#forms),*],
            brackets: &[#(#brackets),*],
            endings: &[#(#endings),*],
        }))
    }

    fn terminal(&self, text: &TextSyntax, parser: &Parser, terminal: &Terminal) -> TokenStream {
        let machine = self.written;
        let scanner = |sort: Option<SortId>, usual: TokenStream| match sort.and_then(|sort| text.scanners.get(&sort)) {
            Some(Scanner::Pattern(pattern)) => quote!(__aam::text::Scanner::Pattern(#pattern)),
            Some(Scanner::Rust(rust)) => {
                let scan = self.scanner(rust);
                quote!(__aam::text::Scanner::Rust(#scan))
            }
            None => quote!(__aam::text::Scanner::#usual),
        };
        match terminal {
            Terminal::End => quote!(End),
            Terminal::Keyword(token) => {
                let closer = closer(machine, token).and_then(|closer| parser.grammar.keyword(closer));
                let closer = closer.map(|symbol| parser.grammar.number(symbol)).data();
                quote!(Keyword { text: #token, closer: #closer })
            }
            Terminal::Identifier => {
                let scanner =
                    scanner(machine.sorts.iter().position(|sort| matches!(sort.kind, SortKind::Var)), quote!(Word));
                quote!(Identifier(#scanner))
            }
            Terminal::Literal(sort) => {
                let scanner = scanner(
                    Some(*sort),
                    if machine.sorts[*sort].name == "Int" { quote!(Digits) } else { quote!(Quoted) },
                );
                let tag = machine.base(*sort).map(|base| base.tag);
                quote!(Literal(#tag, #scanner))
            }
        }
    }

    fn build(&self, build: &Build, has_rest: bool) -> TokenStream {
        let keyword = |tag: &Tag| match &self.written.constructor(*tag).role {
            Role::Syntax { shape, .. } => shape.keyword(),
            _ => None,
        };
        match build {
            Build::Pass(index) => quote!(Pass(#index)),
            Build::Keyword(keyword) => quote!(Keyword(#keyword)),
            Build::Round { holes, is_first } => quote!(Round { holes: &[#(#holes),*], is_first: #is_first }),
            Build::Form { tag, parts, anchor } => {
                let parts = parts.iter().map(|part| match part {
                    Part::One(index) => quote!(One(#index)),
                    Part::List(index) => quote!(List(#index)),
                    Part::Once(holes) => quote!(Once(&[#(#holes),*])),
                    Part::Absent => quote!(Absent),
                    Part::Operator(tag) => {
                        let token = keyword(tag);
                        quote!(Operator(#token))
                    }
                });
                let (head, anchor) = (keyword(tag), anchor.data());
                quote!(Form { head: #head, parts: &[#(__aam::text::Part::#parts),*], anchor: #anchor, has_rest: #has_rest })
            }
        }
    }
}

/// What closes a bracket, or every form that starts with a word, as `end` may.
fn closer<'m>(machine: &'m Machine, token: &str) -> Option<&'m str> {
    let usual =
        [("(", ")"), ("[", "]"), ("{", "}")].into_iter().find(|(open, _)| *open == token).map(|(_, close)| close);
    let forms = machine.constructors.iter().filter_map(|form| form.notation.as_ref());
    let started = forms.filter(|form| matches!(&form.items[0], Item::Token(first) if first == token));
    let mut last_words = started.map(|form| {
        form.items[1..].iter().rev().find_map(|item| match item {
            Item::Token(last) if is_word(token) && is_word(last) => Some(last.as_str()),
            _ => None,
        })
    });
    usual.or_else(|| last_words.next()?.filter(|first| last_words.all(|other| other == Some(first))))
}

/// Those of the productions with a conflict, by where the printer looks for them.
fn endings(parser: &Parser) -> BTreeMap<Origin, Ending> {
    let mut all: BTreeMap<Origin, Ending> = BTreeMap::new();
    for (production, ending) in parser.grammar.productions.iter().zip(&parser.endings) {
        if let Some(origin) = production.origin.filter(|_| [ending.goes_on, ending.stops] != [Tokens::default(); 2]) {
            let joined = all.entry(origin).or_default();
            joined.goes_on.add(ending.goes_on);
            joined.stops.add(ending.stops);
        }
    }
    all
}

/// A symbol that no program can have is the end of the text.
fn items(machine: &Machine, parser: &Parser, form: &Constructor, all: &[Item]) -> TokenStream {
    let symbol = |symbol: Option<Symbol>| number(symbol.map_or(0, |symbol| parser.grammar.number(symbol)));
    let token = |token: &String| {
        let symbol = symbol(parser.grammar.keyword(token));
        quote!(__aam::text::Item::Token(#token, #symbol))
    };
    let all = all.iter().map(|item| match item {
        Item::Token(own) => token(own),
        Item::Hole(field) => {
            let symbol = symbol(parser.grammar.hole(machine, form.fields[*field].sort));
            quote!(__aam::text::Item::Hole(#field, #symbol))
        }
        Item::Repeat { items: inner, separator, rounds } => {
            let (inner, separator) = (items(machine, parser, form, inner), separator.iter().map(token));
            let (least, most) = (usize::from(*rounds == Rounds::AtLeastOne), if *rounds == Rounds::AtMostOne { quote!(1) } else { quote!(::core::primitive::usize::MAX) });
            quote!(__aam::text::Item::Repeat { items: #inner, separator: &[#(#separator),*], least: #least, most: #most })
        }
    });
    quote!(&[#(#all),*])
}
