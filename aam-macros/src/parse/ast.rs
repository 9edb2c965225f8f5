//! A table as written, before any name is looked up.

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
    pub lattices: Vec<LatticeDeclaration>,
    /// `read = …`, `describe = …`, `extensions = …`, `programs = …` and `library = …`.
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
