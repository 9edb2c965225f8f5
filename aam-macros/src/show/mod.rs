//! The normal form, written back in the table's notation.

pub mod declarations;
mod notation;
pub mod rule;
mod rust;
pub mod text;
pub mod witness;

use crate::model::*;
use crate::shared::Piece::{self, *};
use text::{Text, text};

const COMPARISONS: [Piece; 3] = [Equal, Unequal, Member];
const INFIX: [Piece; 6] = [Equal, Unequal, Member, Union, Difference, Intersection];
const PREFIX: [Piece; 3] = [Not, Contents, AddressOf];

/// The elements of a sequence, each with whether `...` follows it.
pub type Elements = Vec<(Text, bool)>;

/// A field as text: one term, or a sequence.
#[derive(Clone)]
pub enum Part {
    One(Text),
    Many(Elements),
}

impl Part {
    pub fn wildcard() -> Part {
        Part::One(text![Wildcard])
    }

    pub fn metavariable(name: &str, many: bool) -> Part {
        if many { Part::Many(vec![(Metavariable.of(name), true)]) } else { Part::One(Metavariable.of(name)) }
    }

    pub fn declaring(field: &Field) -> Part {
        Part::metavariable(&field.name, field.many)
    }

    pub fn text(&self) -> Text {
        match self {
            Part::One(text) => text.clone(),
            Part::Many(_) => text!['[', self.inside(), ']'],
        }
    }

    /// What stands for it in one round of a `...`.
    fn in_round(&self, round: usize) -> Text {
        match self {
            Part::One(text) => text.clone(),
            Part::Many(elements) => {
                elements.get(round).or(elements.last()).map_or(text![Wildcard], |(text, _)| text.clone())
            }
        }
    }

    /// A sequence without its brackets.
    fn inside(&self) -> Text {
        Text::join(self.clone().elements().iter().map(element), Comma)
    }

    /// A sequence as one term with `...` after it.
    fn spliced(&self) -> Text {
        match self {
            Part::Many(elements) if matches!(elements[..], [(_, true)]) => self.inside(),
            _ => element(&(self.text(), true)),
        }
    }

    pub fn elements(self) -> Elements {
        match self {
            Part::One(text) => vec![(text, true)],
            Part::Many(elements) => elements,
        }
    }
}

fn element((text, repeated): &(Text, bool)) -> Text {
    if *repeated { text![text, Gap, Dots] } else { text.clone() }
}

fn commas(parts: &[Part]) -> Text {
    Text::join(parts.iter().map(Part::text), Comma)
}

fn call(function: &str, arguments: &[Part]) -> Text {
    text![Name.of(function), '(', commas(arguments), ')']
}

fn quoted(text: &str) -> Text {
    Verbatim.of(format!("{text:?}"))
}

/// A constructor, state or function as it is declared.
pub fn production(machine: &Machine, tag: Tag) -> Text {
    applied(machine, tag, machine.constructor(tag).fields.iter().map(Part::declaring).collect()).text()
}

/// A constructor, state or call with the given fields. Fields added by `with` are left out.
pub fn applied(machine: &Machine, tag: Tag, parts: Vec<Part>) -> Part {
    let constructor = machine.constructor(tag);
    let name = Piece::Constructor.of(&constructor.name);
    let written = &parts[constructor.fields.iter().filter(|field| field.added).count().min(parts.len())..];
    Part::One(match &constructor.role {
        Role::Builtin if tag == tag::NIL => return Part::Many(Vec::new()),
        Role::Builtin if tag == tag::CONS => {
            return Part::Many([(parts[0].text(), false)].into_iter().chain(parts[1].clone().elements()).collect());
        }
        Role::Syntax { shape: Shape::Keyword(keyword), .. } => {
            // The quotes are what declares the keyword of a primitive.
            let is_bare = can_stand_alone(keyword) && !is_confusable(machine, keyword) && !machine.is_primitive(tag);
            if is_bare { Keyword.of(keyword) } else { quoted(keyword) }
        }
        Role::Syntax { .. } if let Some(own) = &constructor.notation => notation::written(machine, own, &parts),
        Role::Syntax { shape, .. } => form(machine, shape, &parts, 0),
        Role::Tuple => text!['(', commas(written), ')'],
        Role::Literal(_) => commas(written),
        Role::State => text![name, OpenState, commas(written), CloseState],
        Role::Function { .. } => call(&constructor.name, written),
        Role::Data | Role::Builtin | Role::Base(_) if written.is_empty() => name,
        Role::Data | Role::Builtin | Role::Base(_) => text![name, '(', commas(written), ')'],
    })
}

fn is_word(word: &str) -> bool {
    word.starts_with(char::is_alphabetic) && word.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
}

/// Whether Rust can read a keyword outside a form, as it can `fail`, `#f` and `call/cc`.
fn can_stand_alone(keyword: &str) -> bool {
    keyword.strip_prefix('#').map_or_else(|| keyword.split('/').all(is_word), is_word)
}

/// Whether Rust can read a keyword inside a form, as it can `set!` and `<=` too.
fn can_stand_in_form(keyword: &str) -> bool {
    let is_sign = |letter: char| "+-*/<>=!?%&^|~:".contains(letter);
    let mut words = keyword.strip_prefix('#').unwrap_or(keyword).split(is_sign);
    let starts_comment = keyword.contains("//") || keyword.contains("/*");
    !keyword.is_empty() && !starts_comment && words.all(|word| word.is_empty() || is_word(word))
}

/// Whether a keyword without quotes would be, or would look like, a metavariable.
fn is_confusable(machine: &Machine, keyword: &str) -> bool {
    let stem = keyword.trim_end_matches(|last: char| last.is_ascii_digit());
    machine.sort_of(keyword).is_some() || matches!(stem.as_bytes(), [b'a'..=b'z'])
}

fn form(machine: &Machine, shape: &Shape, parts: &[Part], round: usize) -> Text {
    match shape {
        Shape::Keyword(keyword) if can_stand_in_form(keyword) && !is_confusable(machine, keyword) => {
            Keyword.of(keyword)
        }
        Shape::Keyword(keyword) => quoted(keyword),
        Shape::Hole(index) => parts[*index].in_round(round),
        Shape::List(items) => {
            let items = items.iter().map(|item| form(machine, item, parts, round));
            text!['(', Text::join(items.filter(|text| !text.as_str().is_empty()), Gap), ')']
        }
        Shape::Repeat(item) => {
            let holes = item.holes().into_iter();
            let longest = holes.map(|index| parts[index].clone().elements()).max_by_key(Vec::len).unwrap_or_default();
            let rounds = longest.iter().enumerate();
            Text::join(
                rounds.map(|(round, (_, repeated))| element(&(form(machine, item, parts, round), *repeated))),
                Gap,
            )
        }
    }
}

/// What `.m` or `[…]` can follow.
fn tight(part: &Part) -> Text {
    part.text().guarded_from(&INFIX).guarded_from(&PREFIX)
}

/// An address, or an element of the array there.
fn place(parts: &[Part]) -> Text {
    match parts {
        [array, index] => text![tight(array), '[', index.text(), ']'],
        _ => parts[0].text().guarded_from(&INFIX),
    }
}

fn updated(whole: &Part, key: Text, value: Text) -> Text {
    text![tight(whole), '[', key, MapsTo, value, ']']
}

fn compared(parts: &[Part], sign: Piece) -> Text {
    text![parts[0].text().guarded_from(&COMPARISONS), sign, parts[1].text().guarded_from(&COMPARISONS)]
}

/// Writes any operator that needs no knowledge of the stage.
pub fn operation(machine: &Machine, operator: &Operator, parts: Vec<Part>) -> Part {
    let text = |index: usize| parts[index].text();
    // They group to the left.
    let infix = |sign: Piece| text![text(0), sign, text(1).guarded_from(&INFIX)];
    Part::One(match operator {
        Operator::Make(tag) | Operator::Call(tag) => return applied(machine, *tag, parts),
        Operator::Sequence(spliced) => {
            let elements = parts.iter().zip(spliced).flat_map(|(part, spliced)| {
                if *spliced { part.clone().elements() } else { vec![(part.text(), false)] }
            });
            return Part::Many(elements.collect());
        }
        Operator::Field(tag, index) => {
            let name = machine.constructor(*tag).fields.get(*index).map_or("", |field| &field.name);
            text![tight(&parts[0]), Dot, Metavariable.of(name)]
        }
        Operator::With(tag, index) => {
            updated(&parts[0], Metavariable.of(&machine.constructor(*tag).fields[*index].name), text(1))
        }
        Operator::EmptyEnv(_) => text![Empty],
        Operator::Lookup | Operator::Get(_) => text![text(0), '(', text(1), ')'],
        Operator::Locate => text![AddressOf, text(0), '(', text(1), ')'],
        Operator::IsBound => text![text(1), Member, text(0)],
        Operator::Extend { many } => {
            let side = if *many { Part::spliced } else { Part::text };
            updated(&parts[0], side(&parts[1]), parts.get(2).map_or(text![Wildcard], side))
        }
        Operator::Read => text![Contents, place(&parts)],
        Operator::Lifted(index) => match &machine.lifted[*index] {
            // Its name is the macro's own.
            Lifted { answers: Some(_), rust, .. } if rust.text().starts_with('|') => {
                text!['(', Verbatim.of(rust.text()), ')', '(', commas(&parts), ')']
            }
            Lifted { answers: Some(_), rust, .. } => text![Verbatim.of(rust.text()), '(', commas(&parts), ')'],
            Lifted { name, .. } => call(name, &parts),
        },
        Operator::SameLength => call("same_length", &parts),
        Operator::Size { is_border } => call(if *is_border { "border" } else { "size" }, &parts[..1]),
        Operator::NextKey(_) if text(1).as_str() == "nothing" => call("first_key", &parts[..1]),
        Operator::NextKey(_) => call("next_key", &parts),
        Operator::DeeperThan(depth) => {
            call("deeper_than", &[Part::One(text(0)), Part::One(Number.of(depth.to_string()))])
        }
        Operator::Equal => compared(&parts, Equal),
        Operator::Not | Operator::Complement => text![Not, text(0).guarded_from(&INFIX)],
        Operator::SetOf => text![OpenSet, parts[0].inside(), CloseSet],
        Operator::Union => infix(Union),
        Operator::Difference => infix(Difference),
        Operator::Intersection => infix(Intersection),
    })
}

pub fn constant(machine: &Machine, constant: &Constant) -> Part {
    Part::One(match constant {
        Constant::Integer(_, value) => Number.of(value.to_string()),
        Constant::Text(_, text) => quoted(text),
        // As a value, a keyword in quotes would be a string.
        Constant::Atom(tag) if let Some(own) = &machine.constructor(*tag).notation => {
            notation::written(machine, own, &[])
        }
        Constant::Atom(tag) => match &machine.constructor(*tag).role {
            Role::Syntax { shape: Shape::Keyword(keyword), .. } => Keyword.of(keyword),
            _ => production(machine, *tag),
        },
        Constant::EmptySet => text![Empty],
    })
}

/// Writes a condition that came out true or false. `write` writes any expression.
pub fn guard(condition: &Expr, holds: bool, mut write: impl FnMut(&Expr) -> Part) -> Text {
    match (holds, condition) {
        (_, Expr::Apply(Operator::Equal, operands)) => {
            compared(&Vec::from_iter(operands.iter().map(write)), if holds { Equal } else { Unequal })
        }
        (true, _) => write(condition).text(),
        (false, _) => text![Not, write(condition).text().guarded_from(&INFIX)],
    }
}

/// `key in map`, or its opposite, if a test of this subject that passes these tags says just that.
pub fn membership(machine: &Machine, subject: &Expr, tags: &Tags, write: impl FnMut(&Expr) -> Part) -> Option<Text> {
    let Expr::Apply(operator @ Operator::Get(sort), operands) = subject else { return None };
    // Whether a map lacks a key is better asked with a pattern, as its neighbours do.
    let is_missing = *tags == Tags::from([tag::NOTHING]) && machine.maps[sort].value.is_none();
    (is_missing || *tags == machine.entry_tags(*sort)).then(|| {
        let parts: Vec<Part> = machine.written_operands(operator, operands).into_iter().map(write).collect();
        let test = text![parts[1].text().guarded_from(&INFIX), Member, parts[0].text()];
        if is_missing { text![Not, '(', test, ')'] } else { test }
    })
}

/// Hands out `ρ`, `ρ1`, `ρ2` and so on.
#[derive(Default)]
pub struct Namer {
    pub taken: Vec<String>,
}

impl Namer {
    pub fn fresh(&mut self, stem: &str) -> String {
        let mut candidates = [stem.to_owned()].into_iter().chain((1..).map(|number| format!("{stem}{number}")));
        let name = candidates.find(|name| !self.taken.contains(name)).unwrap_or_default();
        self.taken.push(name.clone());
        name
    }

    /// A metavariable of the smallest sort that holds `ty`.
    pub fn of_sort(&mut self, machine: &Machine, ty: &Ty) -> Part {
        if let Ty::Seq(element) = ty {
            return Part::Many(self.of_sort(machine, element).elements());
        }
        let sorts = machine.sorts.iter().filter(|sort| ty.is_within(&sort.ty) && sort.has_metavariable());
        let smallest = sorts.min_by_key(|sort| sort.ty.tags().len());
        smallest.map_or(Part::wildcard(), |sort| Part::metavariable(&self.fresh(&sort.metavariable), false))
    }
}
