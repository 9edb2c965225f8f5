//! A table as written, before any name is looked up.

use crate::notation::{Item, Precedence};
use proc_macro2::{Ident, Span, TokenStream};

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// One `machine!` invocation. A machine is its own layer on top of its ancestors'.
#[derive(Clone)]
pub struct Layer {
    /// A hash of the tokens, so that an ancestor reached twice counts once.
    pub id: u64,
    pub docs: Vec<String>,
    pub visibility: TokenStream,
    pub name: Ident,
    pub parents: Vec<TokenStream>,
    pub nondeterministic: bool,
    pub dynamic_scope: bool,
    /// It is marked `#[layer]`, and so is only a part of the machines that extend it.
    pub is_partial: bool,
    /// `repeated binders;`
    pub repeats_binders: bool,
    /// `listed callbacks;`
    pub lists_callbacks: bool,
    /// `imports pattern;`
    pub imports: Vec<Term>,
    pub non_exhaustive: bool,
    pub allows_no_calls: bool,
    /// `stack κ, η;`
    pub stacks: Vec<Name>,
    pub assumes: Assumes,
    pub declarations: Vec<Declaration>,
    pub states: Vec<StateDeclaration>,
    pub start: Option<Start>,
    pub rules: Vec<Rule>,
    pub signatures: Vec<Signature>,
    pub cases: Vec<Rule>,
    pub removals: Vec<Name>,
    /// The name of every sort, even one whose declaration does not parse.
    pub sort_names: Vec<String>,
    /// The statements that do not parse.
    pub faults: Vec<Fault>,
    /// The Rust functions that those end in.
    pub stray_rust: Vec<TokenStream>,
    /// Each pattern with its template.
    pub sugar: Vec<(Term, Term)>,
    /// `unbound y => template;`
    pub unbound: Option<(Term, Term)>,
    /// It has a `syntax text` block, which starts here.
    pub text: Option<Span>,
    pub comments: Vec<Comment>,
    /// `token n = …;`
    pub tokens: Vec<(Name, Scanner)>,
    pub lattices: Vec<LatticeDeclaration>,
    /// `read = …`, `library = …` and the like.
    pub hooks: Vec<(String, TokenStream)>,
}

/// What can be told of a statement that does not parse.
#[derive(Clone)]
pub enum Fault {
    /// No rule can be read without it.
    Declaration,
    /// A rule whose left side parses.
    Rule { name: String, left: State },
    /// Anything else, with the words in it. It may have covered any state.
    Other(Vec<String>),
}

#[derive(Clone, Default)]
pub struct Attributes {
    pub docs: Vec<String>,
    /// `#[name]`, `#[name(tokens)]` or `#[name = tokens]`.
    pub items: Vec<(Name, TokenStream)>,
}

impl Attributes {
    pub fn get(&self, name: &str) -> Option<&TokenStream> {
        self.items.iter().find(|(key, _)| key.text == name).map(|(_, tokens)| tokens)
    }
}

#[derive(Clone)]
pub struct Declaration {
    pub attributes: Attributes,
    pub in_syntax: bool,
    pub metavariable: Name,
    pub body: Body,
    /// `::= cases of f`: the cases of this function supply the alternatives.
    pub cases_of: Option<Name>,
}

#[derive(Clone)]
pub enum Body {
    /// `x: Var`
    Existing(Name),
    /// `e: Exp ::= …`
    Sum(Name, Vec<Alternative>),
    /// `e += …`
    More(Vec<Alternative>),
    /// `κ with m = default`
    Field(Name, Term),
    /// `d: Closure = (v, ρ)`
    Tuple(Name, Vec<Term>),
    /// `ρ: Env = x -> d`
    Map(Name, Name, Name),
    /// `o: Object = map d -> d`, `o: Object = map f(d) -> d` or `S: Seen = set d`
    Keyed { name: Name, key: Name, by: Option<Name>, value: Option<Name> },
    /// `a: Addr = &d`
    Address(Name, Name),
    /// `R: Perms = {p ...}`
    Set(Name, Name),
    /// `n: Number = base path::Type`
    Base(Name, TokenStream),
}

#[derive(Clone)]
pub struct Alternative {
    pub attributes: Attributes,
    pub term: Term,
    pub name: Option<Name>,
    pub binds: Vec<Binds>,
    /// `imports s`
    pub imports: Option<Name>,
    /// In text syntax, how a program writes it. `term` is then the S-expression that the parser makes of that.
    pub items: Option<Vec<Item<Name>>>,
    pub precedence: Option<Precedence>,
}

#[derive(Clone)]
pub enum Scanner {
    Pattern(Name),
    Rust(TokenStream),
}

#[derive(Clone)]
pub enum Comment {
    /// What starts it, and what ends it unless the line does.
    Marked(Name, Option<Name>),
    Rust(TokenStream),
}

/// One token between `[|` and `|]`.
#[derive(Clone, Debug)]
pub enum Written {
    Word(Name),
    /// One character, and whether it touches the one before.
    Sign(Name, bool),
    Quoted(Name),
    Dots,
    /// `_`, a number, or another `[| |]`.
    Term(Term),
}

impl Written {
    pub fn spelling(&self) -> String {
        match self {
            Written::Word(name) | Written::Sign(name, _) => name.text.clone(),
            Written::Quoted(name) => format!("{:?}", name.text),
            Written::Dots => "...".to_owned(),
            Written::Term(term) => term.spelling(),
        }
    }

    /// Whether it is usually written with a space after `previous`.
    pub fn is_apart_from(&self, previous: &Written) -> bool {
        let is_among =
            |token: &Written, signs: &str| matches!(token, Written::Sign(sign, _) if signs.contains(&sign.text));
        let touches = matches!((previous, self), (Written::Sign(..), Written::Sign(_, true)));
        !(touches || is_among(previous, "([") || is_among(self, ")],;"))
    }
}

/// `binds x, y in e1, e2`
#[derive(Clone)]
pub struct Binds {
    /// `binds each x in e`
    pub per_round: bool,
    pub binders: Vec<Name>,
    pub bodies: Vec<Name>,
}

#[derive(Clone)]
pub struct StateDeclaration {
    pub name: Name,
    /// Each register, with its value in inherited rules that do not mention it.
    pub registers: Vec<(Term, Option<Term>)>,
}

/// `form<a, b>`, or the left side of a metafunction's case. An unnamed form has an empty name.
#[derive(Clone)]
pub struct State {
    pub form: Name,
    pub registers: Vec<Term>,
}

#[derive(Clone)]
pub struct LatticeDeclaration {
    pub rust: TokenStream,
    pub metavariable: Name,
    pub is_refined: bool,
    /// A function of the table, and the lattice's method for it.
    pub functions: Vec<(Name, Name)>,
}

#[derive(Clone)]
pub struct Start {
    pub program: Name,
    pub state: State,
    pub clauses: Vec<Clause>,
}

#[derive(Clone)]
pub struct Rule {
    pub attributes: Attributes,
    pub name: Name,
    pub left: State,
    pub right: Right,
    pub clauses: Vec<Clause>,
    pub otherwise: bool,
}

#[derive(Clone)]
pub enum Right {
    Step(State),
    Return(Term),
    Value(Term),
    Outcome,
    Error(Name),
    Impossible,
}

#[derive(Clone)]
pub enum Clause {
    Match(Term, Term),
    Guard(Term),
    /// `fresh a`, or `fresh a[length] = fill`
    Fresh(Name, Option<(Term, Term)>),
    Assign(Term, Term),
    /// `add key to set`
    Add {
        key: Term,
        set: Term,
    },
    /// `remove key from map`
    Remove {
        key: Term,
        map: Term,
    },
    Warn(Name),
    Record {
        /// The attribute `#[assumptions]` precedes it.
        is_assumption: bool,
        fact: Name,
        value: Term,
    },
}

#[derive(Clone)]
pub struct Signature {
    pub attributes: Attributes,
    pub name: Name,
    pub parameters: Vec<Term>,
    pub result: Term,
    /// All the results of a function that answers a case, and none for any other.
    pub answers: Vec<Term>,
    pub fallible: bool,
    /// The Rust function, if this is a lifted function and not a metafunction.
    pub rust: Option<TokenStream>,
}

/// A pattern or an expression: the two share their notation.
#[derive(Clone, Debug)]
pub struct Term {
    pub span: Span,
    pub kind: Kind,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Name(String),
    Wildcard,
    Integer(i64),
    Text(String),
    Apply(Name, Vec<Term>),
    Tuple(Vec<Term>),
    /// Parentheses without commas: object syntax, or else the term that they group.
    Form(Vec<Term>, Option<Box<Term>>),
    /// `[|e0 + e1|]`: object syntax as text.
    Written(Vec<Written>),
    Sequence(Vec<Term>),
    Set(Vec<Term>),
    Dots(Box<Term>),
    Named(Name, Box<Term>),
    /// `_(.., κ)`: any frame that has a tail.
    AnyFrame(Box<Term>),
    Update(Box<Term>, Vec<(Term, Term)>),
    Index(Box<Term>, Box<Term>),
    Field(Box<Term>, Name),
    Prefix(char, Box<Term>),
    Infix(&'static str, Box<Term>, Box<Term>),
}

impl Term {
    pub fn name(&self) -> Option<Name> {
        match &self.kind {
            Kind::Name(text) => Some(Name { text: text.clone(), span: self.span }),
            _ => None,
        }
    }

    /// Object syntax as text, to recognize a form that a rule repeats on its right side.
    pub fn spelling(&self) -> String {
        match &self.kind {
            Kind::Name(text) => text.clone(),
            Kind::Integer(value) => value.to_string(),
            Kind::Text(text) => format!("{text:?}"),
            Kind::Dots(item) => format!("{} ...", item.spelling()),
            Kind::Named(name, _) => name.text.clone(),
            Kind::Form(items, _) => {
                format!("({})", items.iter().map(Term::spelling).collect::<Vec<_>>().join(" "))
            }
            Kind::Written(tokens) => {
                let gap =
                    |index: usize| if index > 0 && tokens[index].is_apart_from(&tokens[index - 1]) { " " } else { "" };
                let spaced = tokens.iter().enumerate().map(|(index, token)| gap(index).to_owned() + &token.spelling());
                format!("[|{}|]", spaced.collect::<String>())
            }
            _ => "_".to_owned(),
        }
    }
}

/// What the author vouches for, so that an analysis need not report it.
#[derive(Clone, Copy, Default)]
pub struct Assumes {
    pub initialized: bool,
    pub in_range: bool,
}
