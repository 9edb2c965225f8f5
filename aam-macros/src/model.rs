//! The normal form of a table: sorted, with inheritance flattened and the store made implicit.
//! The checks, the derivation and the generators all read this.

use crate::notation::{Notation, TextSyntax};
use proc_macro2::{Span, TokenStream};
use std::collections::{BTreeMap, BTreeSet};

pub use crate::shared::{ErrorRole, ValueRole, tag};
pub use crate::tags::{Tag, Tags};

pub type SortId = usize;
pub type VarId = usize;

pub const BOOL: SortId = 0;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ty {
    Union(Tags),
    Seq(Box<Ty>),
    /// Holds the sort of the range, as do the next two.
    Env(SortId),
    Store(SortId),
    Address(SortId),
    Set,
    /// A map or a set with keys of any sort. It holds its own sort, for [`Machine::maps`].
    Map(SortId),
}

impl Ty {
    pub fn of(tags: impl IntoIterator<Item = Tag>) -> Ty {
        Ty::Union(tags.into_iter().collect())
    }

    pub fn boolean() -> Ty {
        Ty::of([tag::FALSE, tag::TRUE])
    }

    /// The tags that a pattern can tell apart.
    pub fn tags(&self) -> Tags {
        match self {
            Ty::Union(tags) => tags.clone(),
            Ty::Seq(_) => [tag::NIL, tag::CONS].into(),
            _ => Tags::new(),
        }
    }

    pub fn is_within(&self, other: &Ty) -> bool {
        match (self, other) {
            (Ty::Union(mine), Ty::Union(theirs)) => mine.is_subset(theirs),
            (Ty::Seq(mine), Ty::Seq(theirs)) => mine.is_within(theirs),
            _ => self == other,
        }
    }
}

#[derive(Clone)]
pub struct Sort {
    pub name: String,
    pub metavariable: String,
    pub docs: Vec<String>,
    pub kind: SortKind,
    pub ty: Ty,
    pub subsorts: Vec<SortId>,
    /// The metafunction whose cases declare its keywords.
    pub cases_of: Option<String>,
}

impl Sort {
    pub fn has_metavariable(&self) -> bool {
        self.metavariable != self.name
    }
}

#[derive(Clone)]
pub enum SortKind {
    Var,
    Base(Base),
    Syntax,
    Data,
    /// An environment, store, address, map or set.
    Builtin,
}

/// `map k -> d`, `map f(d) -> d` or `set k`.
#[derive(Clone)]
pub struct MapSort {
    /// The sort of the keys that rules give.
    pub key: SortId,
    /// The function that every such key goes through first.
    pub by: Option<String>,
    /// A set has none, and keeps `true` under each member.
    pub value: Option<SortId>,
}

#[derive(Clone)]
pub struct Base {
    pub tag: Tag,
    /// The tag of a literal of this sort in a program; its one field is the value.
    pub literal: Tag,
    pub rust: Rust,
    pub is_built_in: bool,
}

/// A Rust type or function that a table mentions. Its tokens mean something only where they were
/// written, so an extension reaches it through its parent.
#[derive(Clone)]
pub enum Rust {
    Here(TokenStream),
    Inherited { parent: TokenStream, written: TokenStream },
}

#[derive(Clone)]
pub struct Constructor {
    pub name: String,
    pub span: Span,
    /// Declared by this table, and not inherited.
    pub is_own: bool,
    pub docs: Vec<String>,
    /// The `kind` in reports.
    pub report_kind: Option<String>,
    pub value_role: ValueRole,
    pub role: Role,
    /// For a form of text syntax.
    pub notation: Option<Notation>,
    /// For a form that imports a file, the field that names it.
    pub imports: Option<usize>,
    /// Fields added by `with` come first, so they have one index in every constructor of a sort.
    pub fields: Vec<Field>,
}

#[derive(Clone)]
pub enum Role {
    Builtin,
    Base(SortId),
    Literal(SortId),
    Syntax { shape: Shape, scopes: Vec<Scope> },
    Data,
    Tuple,
    State,
    Function { result: Field },
}

#[derive(Clone, Debug)]
pub enum Shape {
    Keyword(String),
    Hole(usize),
    List(Vec<Shape>),
    Repeat(Box<Shape>),
}

impl Shape {
    /// The keyword that it is, or starts with.
    pub fn keyword(&self) -> Option<&str> {
        let first = if let Shape::List(items) = self { items.first()? } else { self };
        if let Shape::Keyword(keyword) = first { Some(keyword) } else { None }
    }

    pub fn holes(&self) -> Vec<usize> {
        match self {
            Shape::Keyword(_) => Vec::new(),
            Shape::Hole(index) => vec![*index],
            Shape::List(items) => items.iter().flat_map(Shape::holes).collect(),
            Shape::Repeat(item) => item.holes(),
        }
    }

    /// Whether one `...` repeats both fields.
    pub fn repeats_together(&self, first: usize, second: usize) -> bool {
        match self {
            Shape::List(items) => items.iter().any(|item| item.repeats_together(first, second)),
            Shape::Repeat(item) => [first, second].iter().all(|field| item.holes().contains(field)),
            Shape::Keyword(_) | Shape::Hole(_) => false,
        }
    }
}

/// The variables in field `binder` are in scope in field `body`.
#[derive(Clone, Copy)]
pub struct Scope {
    pub binder: usize,
    pub body: usize,
    /// One `...` repeats both, and each variable is in scope only in the body of its own round.
    pub per_round: bool,
}

#[derive(Clone)]
pub struct Field {
    pub name: String,
    pub sort: SortId,
    pub many: bool,
    /// Added by `with`: patterns and constructor calls leave it out.
    pub added: bool,
    /// Holds a pair that the table writes as two fields.
    pub fused: bool,
}

impl Field {
    pub fn new(name: impl Into<String>, sort: SortId, many: bool) -> Field {
        Field { name: name.into(), sort, many, added: false, fused: false }
    }
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Any,
    Bind(VarId, Box<Pattern>),
    OneOf(Tags),
    Make(Tag, Vec<Pattern>),
    Either(Vec<Pattern>),
}

impl Pattern {
    /// The constructor that it spells out.
    pub fn constructor(&self) -> Option<Tag> {
        match self {
            Pattern::Bind(_, inner) => inner.constructor(),
            Pattern::Make(tag, _) => Some(*tag),
            Pattern::Any | Pattern::OneOf(_) | Pattern::Either(_) => None,
        }
    }

    /// The pattern for the first element of a sequence.
    pub fn head(&self) -> Option<&Pattern> {
        match self {
            Pattern::Bind(_, inner) => inner.head(),
            Pattern::Make(tag::CONS, parts) => parts.first(),
            _ => None,
        }
    }

    pub fn variables(&self, see: &mut impl FnMut(VarId)) {
        match self {
            Pattern::Bind(variable, inner) => {
                see(*variable);
                inner.variables(see);
            }
            Pattern::Make(_, parts) | Pattern::Either(parts) => parts.iter().for_each(|part| part.variables(see)),
            Pattern::Any | Pattern::OneOf(_) => {}
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Integer(Tag, i64),
    Text(Tag, String),
    /// A form with no parts, such as `#f`.
    Atom(Tag),
    EmptySet,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Var(VarId),
    /// A register or argument, or a value that the rule's body has computed.
    Slot(usize),
    Constant(Constant),
    Apply(Operator, Vec<Expr>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Make(Tag),
    /// A field of a term with this tag.
    Field(Tag, usize),
    /// `[term, value]`: a copy with one added field changed. The tag is that of any term with the field.
    With(Tag, usize),
    EmptyEnv(SortId),
    /// `[env, variable]`, as are the next two.
    Lookup,
    Locate,
    IsBound,
    /// `[env, variable, value]`, with no value for an unset binding.
    Extend {
        many: bool,
    },
    /// `[address]` or `[address, index]`.
    Read,
    /// `[map, key]`, for a map of this sort: the value there, or `nothing`.
    Get(SortId),
    /// `[map, 0]`. The constant tells the operation which sort is `Int`.
    Size {
        is_border: bool,
    },
    /// `[map, key]`: the key after that one, or `nothing`. The first key is after `nothing`.
    NextKey(SortId),
    /// `[frames]`: whether a run has found more than so many.
    DeeperThan(u32),
    Call(Tag),
    Lifted(usize),
    /// Whether each operand is spliced in.
    Sequence(Vec<bool>),
    SameLength,
    Equal,
    Not,
    SetOf,
    Union,
    Difference,
    Intersection,
    Complement,
}

impl Expr {
    pub fn field(self, tag: Tag, index: usize) -> Expr {
        Expr::Apply(Operator::Field(tag, index), vec![self])
    }

    /// The lookup that it compares with `nothing`, as `d in o` does, and the sort of the map.
    pub fn missing_entry(&self) -> Option<(&Expr, SortId)> {
        let Expr::Apply(Operator::Equal, operands) = self else { return None };
        match &operands[..] {
            [entry @ Expr::Apply(Operator::Get(map), _), Expr::Apply(Operator::Make(tag::NOTHING), _)] => {
                Some((entry, *map))
            }
            _ => None,
        }
    }

    /// Rebuilds the expression from the leaves up.
    pub fn map(&self, change: &mut impl FnMut(Expr) -> Expr) -> Expr {
        let rebuilt = match self {
            Expr::Apply(operator, operands) => {
                Expr::Apply(operator.clone(), operands.iter().map(|operand| operand.map(change)).collect())
            }
            leaf => leaf.clone(),
        };
        change(rebuilt)
    }

    pub fn visit(&self, see: &mut impl FnMut(&Expr)) {
        see(self);
        if let Expr::Apply(_, operands) = self {
            operands.iter().for_each(|operand| operand.visit(see));
        }
    }
}

#[derive(Clone)]
pub struct Variable {
    /// Empty for one that the author did not write.
    pub name: String,
    pub span: Span,
    pub ty: Ty,
}

#[derive(Clone)]
pub enum Statement {
    Let(VarId, Expr),
    /// An address or a map; with a length and a fill, an array.
    Fresh(VarId, Vec<Expr>),
    /// `[address]`, `[address, index]` or `[map, key]`, and the value. It takes effect as the rule ends.
    Write(Vec<Expr>, Expr),
    Record(usize, Expr),
    /// The message is cut where it quotes each value.
    Warn(Vec<String>, Vec<Expr>),
}

#[derive(Clone)]
pub enum Conclusion {
    Step(Tag, Vec<Expr>),
    Return(Expr),
    Value(Expr),
    /// The machine stops with the rule's name as its outcome.
    Outcome,
    /// The author promises that no run gets here, and an analysis goes no further.
    Impossible,
    /// The message is cut where it quotes each value.
    Error(Vec<String>, Vec<Expr>),
}

/// A transition, a final state or a metafunction's case: match, test, then build.
#[derive(Clone)]
pub struct Rule {
    pub name: String,
    pub span: Span,
    pub docs: Vec<String>,
    pub variables: Vec<Variable>,
    /// The state form or the metafunction.
    pub form: Tag,
    pub patterns: Vec<Pattern>,
    pub tests: Vec<(Pattern, Expr)>,
    pub body: Vec<Statement>,
    pub conclusion: Conclusion,
    /// A rule has a lower rank than any that it beats.
    pub rank: usize,
    /// A case, or a rule marked `otherwise`: every rule of a lower rank beats it.
    pub is_fallback: bool,
    /// The rules that `#[before]` puts after this one, directly or not.
    pub before: BTreeSet<String>,
    pub origin: Origin,
    pub allows: Allows,
    /// `#[call]`: the rule applies this value.
    pub callee: Option<Expr>,
    /// `#[site]`: the rule enters an application.
    pub enters_site: bool,
    pub error_role: ErrorRole,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Own,
    Inherited,
    /// It stands in for a rule with an error, so that the states meant for that one are not reported too.
    Faulty,
}

/// What `#[allow(…)]` turns off.
#[derive(Clone, Copy, Default)]
pub struct Allows {
    pub dead: bool,
    pub scope: bool,
}

impl Rule {
    /// Whether this rule is chosen where both match.
    pub fn beats(&self, other: &Rule) -> bool {
        other.origin == Origin::Faulty
            || self.rank < other.rank && (other.is_fallback || self.before.contains(&other.name))
    }

    pub fn ty(&self, machine: &Machine, expr: &Expr) -> Ty {
        machine.ty(expr, &|expr| {
            if let Expr::Var(variable) = expr { Some(self.variables[*variable].ty.clone()) } else { None }
        })
    }

    pub fn expressions_mut(&mut self) -> Vec<&mut Expr> {
        let mut all: Vec<&mut Expr> = self.tests.iter_mut().map(|(_, subject)| subject).collect();
        for statement in &mut self.body {
            match statement {
                Statement::Let(_, value) | Statement::Record(_, value) => all.push(value),
                Statement::Fresh(_, operands) | Statement::Warn(_, operands) => all.extend(operands),
                Statement::Write(target, value) => all.extend(target.iter_mut().chain([value])),
            }
        }
        match &mut self.conclusion {
            Conclusion::Step(_, operands) | Conclusion::Error(_, operands) => all.extend(operands),
            Conclusion::Return(value) | Conclusion::Value(value) => all.push(value),
            Conclusion::Outcome | Conclusion::Impossible => {}
        }
        all.extend(&mut self.callee);
        all
    }

    pub fn expressions(&self) -> Vec<&Expr> {
        let mut all: Vec<&Expr> = self.tests.iter().map(|(_, subject)| subject).collect();
        for statement in &self.body {
            match statement {
                Statement::Let(_, value) | Statement::Record(_, value) => all.push(value),
                Statement::Fresh(_, operands) | Statement::Warn(_, operands) => all.extend(operands),
                Statement::Write(target, value) => all.extend(target.iter().chain([value])),
            }
        }
        match &self.conclusion {
            Conclusion::Step(_, operands) | Conclusion::Error(_, operands) => all.extend(operands),
            Conclusion::Return(value) | Conclusion::Value(value) => all.push(value),
            Conclusion::Outcome | Conclusion::Impossible => {}
        }
        all.extend(&self.callee);
        all
    }

    /// The pieces of its warning's message.
    pub fn warning(&self) -> Option<&[String]> {
        self.body.iter().find_map(|own| if let Statement::Warn(pieces, _) = own { Some(&pieces[..]) } else { None })
    }

    /// Shows every expression of the rule, and every part of each.
    pub fn visit(&self, mut see: impl FnMut(&Expr)) {
        self.expressions().into_iter().for_each(|expr| expr.visit(&mut see));
    }
}

#[derive(Clone)]
pub struct Lifted {
    pub name: String,
    pub span: Span,
    pub parameters: Vec<Field>,
    pub result: SortId,
    pub fallible: bool,
    pub effect: bool,
    pub rust: Rust,
    /// It answers a case: it takes references, and returns an `Answer`.
    pub answers: Option<Answers>,
    /// The path in its `#[approximate(…)]`.
    pub approximation: Option<syn::Path>,
    pub kind: LiftedKind,
}

#[derive(Clone, PartialEq)]
pub enum LiftedKind {
    /// The table declares it, and it gives base values.
    Declared,
    /// Every table has it, and it gives base values.
    BuiltIn,
    /// `module(name)`, which gives the program in one of the files.
    Module,
    /// `library()`
    Library,
    /// It reads a program of this sort, or else gives a message with that tag.
    Reads { sort: SortId, message: Tag, assumption: String, stand_in: Option<String> },
}

impl Lifted {
    pub fn is_built_in(&self) -> bool {
        matches!(self.kind, LiftedKind::BuiltIn | LiftedKind::Module | LiftedKind::Library)
    }

    /// An analysis never runs an effect, so it needs the operands of one only for an approximation.
    pub fn ignores_abstract_operands(&self) -> bool {
        self.effect && self.approximation.is_none()
    }
}

#[derive(Clone)]
pub struct Answers {
    /// As the case lists them.
    pub text: String,
    /// The constructor that `None` and `()` stand for.
    pub none: Option<Tag>,
}

/// A form that the reader rewrites. The template's holes are the pattern's, then its own variables.
#[derive(Clone)]
pub struct Sugar {
    pub pattern: Shape,
    pub template: Shape,
    pub fresh: Vec<String>,
    /// In text syntax, the holes that take a `Name`.
    pub names: Vec<usize>,
    /// Where it may stand.
    pub sorts: Vec<SortId>,
    /// Its two sides as written.
    pub text: [crate::show::text::Text; 2],
}

#[derive(Clone)]
pub struct Lattice {
    pub sort: SortId,
    pub rust: Rust,
    /// Only the refined engine keeps its elements.
    pub is_refined: bool,
    /// A lifted function, and the lattice's method for it.
    pub transfers: Vec<(usize, proc_macro2::Ident)>,
}

/// The fact that `#[call]` records.
pub const CALLS: usize = 0;

#[derive(Clone)]
pub struct Machine {
    pub name: proc_macro2::Ident,
    pub docs: Vec<String>,
    pub nondeterministic: bool,
    pub dynamic_scope: bool,
    pub repeats_binders: bool,
    /// What a library calls back counts as called at its entry.
    pub lists_callbacks: bool,
    pub allows_no_calls: bool,
    /// The sorts that `stack` names. If there are none, they are inferred.
    pub stacks: Vec<SortId>,
    pub assumes: crate::parse::ast::Assumes,
    pub sorts: Vec<Sort>,
    pub metavariables: BTreeMap<String, SortId>,
    pub maps: BTreeMap<SortId, MapSort>,
    /// Each field that `with` added, and the sort that it was added to.
    pub added_fields: Vec<(SortId, String)>,
    /// Each sort with a subsort, and where to report a fault in that.
    pub inclusions: Vec<(SortId, SortId, Span)>,
    /// Indexed by tag.
    pub constructors: Vec<Constructor>,
    /// Each state form's registers as written, the store among them.
    pub written_registers: Vec<(Tag, Vec<Field>)>,
    /// The first is `start`, a case of a function of the program.
    pub rules: Vec<Rule>,
    pub lifted: Vec<Lifted>,
    pub facts: Vec<String>,
    /// The fact that says what an analysis takes on trust.
    pub assumptions: Option<usize>,
    pub sugar: Vec<Sugar>,
    /// What stands for a name that is not bound. Its pattern is that name.
    pub unbound: Option<Sugar>,
    /// The forms that import a file if there is one. Each template is the hole that names it.
    pub imports: Vec<Sugar>,
    pub text: Option<TextSyntax>,
    pub parser: Option<std::rc::Rc<crate::grammar::Parser>>,
    pub lattices: Vec<Lattice>,
    /// Of two with one name, the later counts.
    pub hooks: Vec<(String, Rust)>,
}

impl Machine {
    pub fn constructor(&self, tag: Tag) -> &Constructor {
        &self.constructors[usize::from(tag)]
    }

    pub fn tags(&self) -> impl Iterator<Item = Tag> + Clone + use<> {
        0..self.constructors.len() as Tag
    }

    /// The sort of `ρ`, `ρ1`, `ρʼ` or `ρ_body`.
    pub fn sort_of(&self, metavariable: &str) -> Option<SortId> {
        let stem = metavariable.trim_start_matches('_');
        let stems = [stem, stem.split('_').next().unwrap_or(stem)];
        let mut stems = stems
            .into_iter()
            .flat_map(|stem| [stem, stem.trim_end_matches(|last: char| last.is_ascii_digit() || last == 'ʼ')]);
        stems.find_map(|stem| self.metavariables.get(stem).copied())
    }

    /// Whether a rule belongs to a metafunction, as `start` does too.
    pub fn is_case(&self, rule: &Rule) -> bool {
        matches!(self.constructor(rule.form).role, Role::Function { .. })
    }

    /// Whether a constructor is a form that binds variables.
    pub fn binds(&self, tag: Tag) -> bool {
        matches!(&self.constructor(tag).role, Role::Syntax { scopes, .. } if !scopes.is_empty())
    }

    /// Whether a constructor is a keyword that `cases of` declared.
    pub fn is_primitive(&self, tag: Tag) -> bool {
        let Constructor { name, report_kind, .. } = self.constructor(tag);
        report_kind.as_deref() == Some("primitive")
            && self
                .sorts
                .iter()
                .any(|sort| sort.cases_of.is_some() && name.starts_with(&sort.name) && sort.ty.tags().contains(&tag))
    }

    /// Where to report a fault in a rule. An inherited rule was right in its own table.
    pub fn span_of(&self, rule: &Rule) -> Span {
        if rule.origin == Origin::Own { rule.span } else { self.name.span() }
    }

    /// The term that `expr` is a field of, unless `with` added the field, so that no pattern shows it.
    pub fn owner<'e>(&self, expr: &'e Expr) -> Option<&'e Expr> {
        let Expr::Apply(Operator::Field(tag, index), owner) = expr else { return None };
        self.constructor(*tag).fields.get(*index).is_none_or(|field| !field.added).then_some(&owner[0])
    }

    /// The forms that a program may write for a term of a sort, those that sugar rewrites among them.
    pub fn written_forms(&self, sort: SortId) -> Tags {
        let is_sugar = |tag: &Tag| {
            self.constructor(*tag).notation.as_ref().is_some_and(|own| own.is_sugar && self.includes(sort, own.sort))
        };
        self.sorts[sort].ty.tags().into_iter().chain(self.tags().filter(is_sugar)).collect()
    }

    /// Whether a sort is another, or is declared to have it as a subsort, directly or not.
    pub fn includes(&self, outer: SortId, inner: SortId) -> bool {
        let (mut found, mut next) = (vec![outer], 0);
        while let Some(sort) = found.get(next).copied() {
            next += 1;
            let new: Vec<SortId> =
                self.sorts[sort].subsorts.iter().copied().filter(|own| !found.contains(own)).collect();
            found.extend(new);
        }
        found.contains(&inner)
    }

    /// What a map keeps under a key.
    pub fn entry_tags(&self, map: SortId) -> Tags {
        self.maps[&map].value.map_or([tag::TRUE].into(), |value| self.sorts[value].ty.tags())
    }

    /// What a map's keys are once they are in it.
    pub fn key_tags(&self, map: SortId) -> Tags {
        let MapSort { key, by, .. } = &self.maps[&map];
        let is_it = |name: &String| Some(name) == by.as_ref();
        let cases = self.constructors.iter().find_map(|function| match &function.role {
            Role::Function { result } if is_it(&function.name) => Some(result.sort),
            _ => None,
        });
        let rust = self.lifted.iter().find(|lifted| is_it(&lifted.name)).map(|lifted| lifted.result);
        self.sorts[cases.or(rust).unwrap_or(*key)].ty.tags()
    }

    /// A key as its rule has it, without the function of the map's declaration.
    pub fn written_key<'e>(&self, map: SortId, key: &'e Expr) -> &'e Expr {
        match key {
            Expr::Apply(_, operands) if self.maps[&map].by.is_some() => &operands[0],
            _ => key,
        }
    }

    /// The operands of an operator as its rule has them.
    pub fn written_operands<'e>(&self, operator: &Operator, operands: &'e [Expr]) -> Vec<&'e Expr> {
        match operator {
            Operator::Get(map) => vec![&operands[0], self.written_key(*map, &operands[1])],
            _ => operands.iter().collect(),
        }
    }

    /// The sort of a whole program, once `start` is known.
    pub fn program_sort(&self) -> Option<SortId> {
        let is_start = |each: &&Constructor| each.name.is_empty() && matches!(each.role, Role::Function { .. });
        Some(self.constructors.iter().find(is_start)?.fields.first()?.sort)
    }

    /// The tags that a metavariable matches: that of a base sort also matches its literals.
    pub fn matched_by(&self, sort: SortId) -> Tags {
        self.sorts[sort].ty.tags().into_iter().chain(self.base(sort).map(|base| base.literal)).collect()
    }

    pub fn field_ty(&self, field: &Field) -> Ty {
        let ty = self.sorts[field.sort].ty.clone();
        if field.many { Ty::Seq(Box::new(ty)) } else { ty }
    }

    pub fn is_syntax(&self, sort: SortId) -> bool {
        matches!(self.sorts[sort].kind, SortKind::Syntax | SortKind::Var)
    }

    pub fn is_env(&self, field: &Field) -> bool {
        matches!(self.field_ty(field), Ty::Env(_))
    }

    pub fn base(&self, sort: SortId) -> Option<&Base> {
        match &self.sorts[sort].kind {
            SortKind::Base(base) => Some(base),
            _ => None,
        }
    }

    /// The sort of an expression, given those of its variables and slots. `known` may also narrow
    /// any other subexpression.
    pub fn ty(&self, expr: &Expr, known: &impl Fn(&Expr) -> Option<Ty>) -> Ty {
        if let Some(ty) = known(expr) {
            return ty;
        }
        let (operator, operands) = match expr {
            Expr::Apply(operator, operands) => (operator, operands),
            Expr::Constant(Constant::Integer(tag, _) | Constant::Text(tag, _) | Constant::Atom(tag)) => {
                return Ty::of([*tag]);
            }
            Expr::Constant(Constant::EmptySet) => return Ty::Set,
            Expr::Var(_) | Expr::Slot(_) => return Ty::of([]),
        };
        let first = || self.ty(&operands[0], known);
        match operator {
            Operator::Make(tag) => Ty::of([*tag]),
            Operator::Field(tag::CONS, index) => match first() {
                Ty::Seq(element) if *index == 0 => *element,
                sequence => sequence,
            },
            Operator::Field(tag, index) => self.field_ty(&self.constructor(*tag).fields[*index]),
            Operator::With(..) | Operator::Extend { .. } => first(),
            Operator::EmptyEnv(range) => Ty::Env(*range),
            Operator::Lookup | Operator::Read | Operator::Locate => match first() {
                Ty::Env(range) if *operator == Operator::Locate => Ty::Address(range),
                Ty::Env(range) | Ty::Address(range) => self.sorts[range].ty.clone(),
                other => other,
            },
            Operator::Get(map) => Ty::Union(&self.entry_tags(*map) | &[tag::NOTHING].into()),
            Operator::NextKey(map) => Ty::Union(&self.key_tags(*map) | &[tag::NOTHING].into()),
            Operator::Size { .. } => self.ty(&operands[1], known),
            Operator::DeeperThan(_) => Ty::boolean(),
            Operator::Call(function) => match &self.constructor(*function).role {
                Role::Function { result } => self.field_ty(result),
                _ => Ty::of([]),
            },
            Operator::Lifted(index) => {
                let lifted = &self.lifted[*index];
                Ty::of(self.sorts[lifted.result].ty.tags().into_iter().chain(lifted.fallible.then_some(tag::NOTHING)))
            }
            Operator::Sequence(spliced) => {
                let elements = operands.iter().zip(spliced).map(|(operand, spliced)| match self.ty(operand, known) {
                    Ty::Seq(element) if *spliced => *element,
                    element => element,
                });
                let joined = elements.reduce(|left, right| match (left, right) {
                    (Ty::Union(left), Ty::Union(right)) => Ty::Union(&left | &right),
                    (Ty::Union(_), other) | (other, _) => other,
                });
                Ty::Seq(Box::new(joined.unwrap_or(Ty::of([]))))
            }
            Operator::IsBound | Operator::SameLength | Operator::Equal | Operator::Not => Ty::boolean(),
            Operator::SetOf
            | Operator::Union
            | Operator::Difference
            | Operator::Intersection
            | Operator::Complement => Ty::Set,
        }
    }

    pub fn describe(&self, ty: &Ty) -> String {
        if let Some(sort) = self.sorts.iter().find(|sort| sort.ty == *ty) {
            return sort.name.clone();
        }
        match ty {
            Ty::Seq(element) => format!("[{} ...]", self.describe(element)),
            Ty::Address(range) => format!("&{}", self.sorts[*range].name),
            Ty::Union(tags) => {
                let around =
                    self.sorts.iter().filter(|sort| ty.is_within(&sort.ty)).min_by_key(|sort| sort.ty.tags().len());
                around.map_or_else(
                    || tags.iter().map(|tag| self.constructor(tag).name.as_str()).collect::<Vec<_>>().join(" | "),
                    |sort| sort.name.clone(),
                )
            }
            Ty::Env(_) | Ty::Store(_) | Ty::Set | Ty::Map(_) => "a map or set".to_owned(),
        }
    }
}
