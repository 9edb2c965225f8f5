//! A machine as data. `machine!` writes one of these; nothing else should.

pub(crate) mod base;
mod code;
pub(crate) mod operands;
mod shown;
pub mod text;

pub use shown::{Declaration, Pieces, Shown};

use base::BaseSort;
use std::any::Any;

/// Numbers a constructor, a base sort, a state form or a metafunction.
pub type Tag = u16;

// `Op`, the module `tag`, and the small enums that the macro needs too: see `aam-macros/src/shared`.
aam_macros::shared_declarations!();

/// Rust that belongs to a machine and works on the types of a higher layer. The table only carries it:
/// the layer that calls it declares its type, and has a method that gets it back.
#[derive(Clone, Copy)]
pub struct Compiled(pub &'static (dyn Any + Sync));

impl Compiled {
    #[inline]
    pub(crate) fn get<T: Any + Copy>(self) -> T {
        *(self.0 as &dyn Any).downcast_ref().expect("`machine!` gives each field the type that its layer declares")
    }
}

pub struct Table {
    pub name: &'static str,
    pub summary: &'static str,
    pub nondeterministic: bool,
    pub dynamic_scope: bool,
    /// One form may bind a name twice, and the later binder counts.
    pub repeats_binders: bool,
    /// The procedures of the program that a library calls are among the callees of its entry.
    pub lists_callbacks: bool,
    /// Every expression runs in the environment that came with it, or an extension of that.
    pub lexical: bool,
    /// Where the code makes an array, or leaves something without a value, and nobody vouches for it.
    pub hazards: &'static [u32],
    pub trusts_indices: bool,
    /// The fields of forms whose variable may be assigned; `None` if any may.
    pub assigned_fields: Option<&'static [(Tag, usize)]>,
    pub declarations: &'static [Declaration],
    pub sorts: &'static [Sort],
    /// Indexed by tag.
    pub constructors: &'static [Constructor],
    pub rules: &'static [Rule],
    pub constants: &'static [Constant],
    pub lifted: &'static [Lifted],
    pub facts: &'static [&'static str],
    /// The fact that a rule records when the analysis takes something on trust.
    pub assumptions: Option<u16>,
    pub sugar: &'static [Sugar],
    /// What a variable that nothing binds stands for. Its pattern is the name.
    pub unbound: Option<&'static Sugar>,
    /// The forms that import a file if there is one. The first hole of each pattern names it.
    pub imports: &'static [Sugar],
    /// An optional `Validate`, of the syntax layer.
    pub validate: Compiled,
    /// If programs are not S-expressions.
    pub text: Option<&'static text::Text>,
    /// Where an imported file may be. `?` stands for the name.
    pub modules: &'static [&'static str],
    pub unknown: Unknown,
    /// The store's `Lattices`.
    pub lattices: Compiled,
    /// The function from a program to its first state.
    pub start: Tag,
    pub code: &'static [Op],
    /// A run's `Interpreter`: `code` as straight Rust.
    pub run: Compiled,
    /// What native code calls of that, as `Entries`.
    pub native: Compiled,
    /// The fast engine's `FastCode`: `code` as straight Rust once more.
    pub analyze: Compiled,
    /// An optional `Read`, of the syntax layer.
    pub read: Compiled,
    /// An optional `Describe`, of the view layer.
    pub describe: Compiled,
    /// An optional `Wording`, of the view layer.
    pub wording: Compiled,
    /// The extensions of its programs' files, besides its name.
    pub extensions: &'static [&'static str],
    pub library: Library,
    /// Whether it has a library, or a reader that may bring one. If not, its interpreter looks for none.
    pub may_have_library: bool,
    /// The table whose grammar random programs follow, if the reader has another than this one's.
    pub programs: Option<fn() -> &'static Table>,
}

/// What unknown code may do, in the machine's own language.
#[derive(Clone, Copy)]
pub struct Unknown {
    pub model: Option<&'static str>,
    pub each_extern: Option<&'static str>,
    pub each_entry: Option<&'static str>,
    pub returned: Option<&'static str>,
}

/// The texts of `library = …;`.
#[derive(Clone, Copy)]
pub struct Library {
    pub inherited: &'static [Library],
    pub own: &'static [&'static str],
}

impl Library {
    /// A parent's come before its extension's.
    pub(crate) fn texts(self) -> Vec<&'static str> {
        self.inherited.iter().flat_map(|parent| parent.texts()).chain(self.own.iter().copied()).collect()
    }
}

/// The fact that `#[call]` records.
pub const CALLS: u16 = 0;

impl Table {
    pub(crate) fn reads_code(&self) -> bool {
        self.lifted.iter().any(|function| matches!(function.gives, Gives::Code(_)))
    }

    /// Whether a rule runs the library, which is then put around no program.
    pub(crate) fn runs_library(&self) -> bool {
        self.lifted.iter().any(|function| function.gives == Gives::Library)
    }

    pub(crate) fn program_sort(&self) -> usize {
        self.constructor(self.start).fields[0].sort
    }

    #[inline]
    pub fn constructor(&self, tag: Tag) -> &'static Constructor {
        &self.constructors[usize::from(tag)]
    }

    /// Where the code of a state form or metafunction starts.
    #[inline]
    pub fn entry(&self, form: Tag) -> u32 {
        match self.constructor(form).role {
            Role::State { entry, .. } | Role::Function { entry } => entry,
            _ => unreachable!("only states and metafunctions have code"),
        }
    }

    #[inline]
    pub fn control(&self, form: Tag) -> Control {
        match self.constructor(form).role {
            Role::State { control, .. } => control,
            _ => Control::Carries,
        }
    }
}

pub struct Sort {
    pub name: &'static str,
    pub tags: &'static [Tag],
}

pub struct Constructor {
    pub name: &'static str,
    /// The `kind` in reports, or empty for the default.
    pub kind: &'static str,
    pub value_role: ValueRole,
    pub role: Role,
    /// One more word follows the fields: the label and time at which the frame was pushed.
    pub stamped: bool,
    /// The field of a form that names a file of the program.
    pub imports: Option<usize>,
    /// The scopes of a form in which each variable is bound only in the body of its own round of a `...`.
    pub per_round: &'static [(usize, usize)],
    pub fields: &'static [Field],
}

pub enum Role {
    Builtin,
    Base(BaseSort),
    /// A literal in the program, of the base sort with this tag.
    Literal(Tag),
    /// Each scope pairs a field of binders with a field in which they are bound.
    Syntax {
        shape: Shape,
        scopes: &'static [(usize, usize)],
    },
    Data,
    Frame,
    Tuple,
    /// `written` is the form that the author wrote, of which this may be the returning half.
    State {
        entry: u32,
        control: Control,
        written: Tag,
    },
    Function {
        entry: u32,
    },
}

pub enum Shape {
    Keyword(&'static str),
    Hole(usize),
    List(&'static [Shape]),
    Repeat(&'static Shape),
}

impl Shape {
    pub(crate) fn holes(&self) -> Vec<usize> {
        match self {
            Shape::Keyword(_) => Vec::new(),
            Shape::Hole(index) => vec![*index],
            Shape::List(items) => items.iter().flat_map(Shape::holes).collect(),
            Shape::Repeat(item) => item.holes(),
        }
    }
}

/// A form that the reader rewrites. The template's holes are the pattern's, then its own variables.
pub struct Sugar {
    pub pattern: Shape,
    pub template: Shape,
    pub fresh: &'static [&'static str],
    /// In text syntax, the holes that take a `Name`. In the template it is no variable, and may stand for a string.
    pub names: &'static [usize],
    /// Where it may stand.
    pub sorts: &'static [usize],
    /// The pattern as written.
    pub text: &'static str,
}

pub struct Field {
    pub name: &'static str,
    pub sort: usize,
    pub many: bool,
    /// Added by `with`.
    pub added: bool,
    /// A closure that the table writes as two fields.
    pub fused: bool,
    pub class: Class,
    pub holds: Holds,
}

pub struct Rule {
    pub name: &'static str,
    pub summary: &'static str,
    pub kind: RuleKind,
    /// The message of its `warn` clause, cut where it quotes each value.
    pub warning: Option<&'static [&'static str]>,
    pub error_role: ErrorRole,
    /// Whether it belongs to a metafunction.
    pub is_case: bool,
    /// Of two rules that match, the lower rank wins.
    pub rank: usize,
    /// It is a case, or is marked `otherwise`.
    pub is_fallback: bool,
    /// It is marked `#[before(…)]`.
    pub is_first: bool,
    /// As a table would write them.
    pub attributes: &'static str,
    /// For a case that a Rust function answers, what follows its `->`.
    pub answer: Option<&'static str>,
    /// At each concrete stage, then abstracted.
    pub shown: [Shown; 5],
}

/// How a message quotes a value.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Style {
    /// `{d}`: the value.
    Plain,
    /// `{d:silent}`: nothing, though it is a value at fault.
    Silent,
    /// `{d:count}`: how many elements a sequence has.
    Count,
    /// `{d:name}`: the name of the operation that fails. It is no value at fault.
    Name,
    /// `{d:expected}`: what the value would have taken, in the words of the table's `wording`.
    Expected,
}

/// The text of one piece of a message, and the style of the value after it.
pub(crate) fn phrase(piece: &str) -> (&str, Style) {
    match piece.split_once('\0') {
        Some((text, "silent")) => (text, Style::Silent),
        Some((text, "count")) => (text, Style::Count),
        Some((text, "name")) => (text, Style::Name),
        Some((text, _)) => (text, Style::Expected),
        None => (piece, Style::Plain),
    }
}

impl Rule {
    /// The message of its error or its warning, cut where it quotes each value.
    pub(crate) fn message(&self) -> Option<&'static [&'static str]> {
        if let RuleKind::Error(pieces) = self.kind { Some(pieces) } else { self.warning }
    }
}

#[derive(PartialEq)]
pub enum RuleKind {
    Start,
    Step,
    Case,
    /// The rule's name is the outcome.
    Final,
    /// The message, cut where it quotes each value.
    Error(&'static [&'static str]),
}

pub enum Constant {
    Token(Tag, &'static str),
    Text(Tag, &'static str),
    Atom(Tag),
    EmptySet,
}

pub struct Lifted {
    pub name: &'static str,
    /// The base sorts and the constructors without fields that it may give.
    pub results: &'static [Tag],
    /// What `None` and `()` give.
    pub none: Option<Tag>,
    pub effect: bool,
    pub gives: Gives,
    /// The store's `OwnTransfer`.
    pub transfer: Compiled,
    /// The store's `Wrapper`.
    pub run: Compiled,
}

/// The syntax that a Rust function may give besides its `results`.
#[derive(PartialEq)]
pub enum Gives {
    Values,
    /// The program in a file that is imported.
    Module,
    /// The library, as a program of its own.
    Library,
    /// Code that it has read. An analysis takes this text for it, if there is one.
    Code(Option<&'static str>),
}

/// Indexes the stack of a running rule. The registers come first, and each operation that has a
/// result pushes it.
pub type Slot = u16;
/// Numbers a rule, a fact, or a field of a term.
type Index = u16;
/// A position in the table's code.
type Target = u32;
type List<T> = &'static [T];
type Arms = List<Arm>;

/// Where a run of consecutive tags leads.
pub struct Arm {
    pub first: Tag,
    pub last: Tag,
    pub target: u32,
    /// Tags with one target have one number.
    pub number: u16,
    pub usage: Usage,
}

impl Arm {
    #[inline(always)]
    pub(crate) fn find(arms: &[Arm], tag: Tag) -> Option<&Arm> {
        let arm = if arms.len() <= 8 {
            arms.iter().find(|arm| tag <= arm.last)
        } else {
            arms.get(arms.partition_point(|arm| arm.last < tag))
        };
        arm.filter(|arm| arm.first <= tag)
    }
}
