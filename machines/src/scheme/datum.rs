//! What the reader yields and macros rewrite: data that know where they were written.

use std::cell::Cell;
use std::rc::Rc;

use super::number::Number;
use super::text::{Char, Symbol, Text};
use crate::deep;

/// The bytes of the source that a form stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    pub start: usize,
    pub end: usize,
    /// The form was made on behalf of those bytes, and is not written there.
    pub synthetic: bool,
}

impl Origin {
    /// Code of the library. In a macro, it takes the position of the use.
    pub const LIBRARY: Origin = Origin { start: usize::MAX, end: usize::MAX, synthetic: true };

    /// Code that stands for no text.
    pub const NOWHERE: Origin = Origin { start: 0, end: 0, synthetic: true };

    pub fn implied(self) -> Origin {
        Origin { synthetic: true, ..self }
    }

    /// This origin, or `site` in place of the library.
    pub fn or(self, site: Origin) -> Origin {
        if self == Origin::LIBRARY { site.implied() } else { self }
    }
}

/// Why a program is refused.
#[derive(Clone, Debug)]
pub struct SyntaxError {
    pub origin: Origin,
    pub message: String,
    pub help: Option<String>,
}

impl SyntaxError {
    pub fn with_help(self, help: String) -> SyntaxError {
        SyntaxError { help: Some(help), ..self }
    }
}

pub type Parsed<T> = Result<T, SyntaxError>;

pub fn refuse<T>(origin: Origin, message: impl Into<String>) -> Parsed<T> {
    Err(SyntaxError { origin, message: message.into(), help: None })
}

/// A constant without parts.
#[derive(Clone, Debug, PartialEq)]
pub enum Atom {
    Boolean(bool),
    Number(Number),
    Char(Char),
    Text(Text),
    Symbol(Symbol),
    Tag(Tag),
    Null,
    Unspecified,
    Eof,
}

impl Atom {
    /// A string with a character for each byte, from which the library makes a bytevector.
    pub fn of_bytes(bytes: &[u8]) -> Atom {
        Atom::Text(bytes.iter().copied().map(char::from).collect())
    }
}

/// The type of a record.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tag {
    pub(super) name: Symbol,
    /// Tells apart types of one name. The library's own have serial 0.
    pub(super) serial: u32,
}

impl std::fmt::Display for Tag {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "#<record-type {}>", self.name)
    }
}

/// A name, with the macro expansion that introduced it. Names that the program wrote have alias 0, and those that
/// one of its libraries wrote have that library's alias.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Identifier {
    pub symbol: Symbol,
    pub alias: u32,
}

/// The alias of the names that the library wrote.
pub const LIBRARY_ALIAS: u32 = 1;

#[derive(Clone, Debug)]
pub enum Shape {
    Atom(Atom),
    Identifier(Identifier),
    /// The elements, and what follows the dot. That is never a list.
    List(Vec<Datum>, Option<Datum>),
    Vector(Vec<Datum>),
    Bytes(Rc<[u8]>),
    /// `#0=datum`
    Labelled(u64, Datum),
    /// `#0#`
    Reference(u64),
}

#[derive(Clone, Debug)]
pub struct Datum(Rc<Node>);

#[derive(Debug)]
struct Node {
    shape: Shape,
    origin: Origin,
}

thread_local!(static BYTES_IN_USE: Cell<usize> = const { Cell::new(0) });

/// About how much memory this thread's data take. Macros share and drop them freely, so no owner can tell.
pub fn bytes_in_use() -> usize {
    BYTES_IN_USE.get()
}

impl Node {
    fn bytes(&self) -> usize {
        // The counts of the `Rc`, and a small block for a name or a number.
        const OVERHEAD: usize = 48;
        let items = if let Shape::List(items, _) | Shape::Vector(items) = &self.shape { items.capacity() } else { 0 };
        size_of::<Node>() + OVERHEAD + items * size_of::<Datum>()
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        BYTES_IN_USE.set(BYTES_IN_USE.get() - self.bytes());
        if matches!(self.shape, Shape::List(..) | Shape::Vector(_) | Shape::Labelled(..)) {
            let shape = std::mem::replace(&mut self.shape, Shape::Reference(0));
            deep(|| drop(shape));
        }
    }
}

impl Datum {
    pub fn new(shape: Shape, origin: Origin) -> Datum {
        let node = Node { shape, origin };
        BYTES_IN_USE.set(BYTES_IN_USE.get() + node.bytes());
        Datum(Rc::new(node))
    }

    pub fn symbol(name: &str, origin: Origin) -> Datum {
        Datum::new(Shape::Identifier(Identifier { symbol: Symbol::new(name), alias: 0 }), origin)
    }

    /// A name that means what it does in the library, whatever the program binds.
    pub fn library_name(name: &str, origin: Origin) -> Datum {
        Datum::new(Shape::Identifier(Identifier { symbol: Symbol::new(name), alias: LIBRARY_ALIAS }), origin)
    }

    /// `(item ... . tail)`, in its shortest spelling.
    pub fn list(mut items: Vec<Datum>, tail: Option<Datum>, origin: Origin) -> Datum {
        let tail = match tail {
            Some(tail) if items.is_empty() => return tail,
            Some(ref tail) if let Shape::List(more, end) = tail.shape() => {
                items.extend_from_slice(more);
                end.clone()
            }
            tail => tail,
        };
        Datum::new(Shape::List(items, tail), origin)
    }

    /// The same datum, as if the owner of `alias` had written the names that the program did.
    pub fn written_by(&self, alias: u32) -> Datum {
        let all = |items: &[Datum]| items.iter().map(|item| item.written_by(alias)).collect();
        let shape = deep(|| match self.shape() {
            _ if alias == 0 => None,
            Shape::Identifier(name @ Identifier { alias: 0, .. }) => {
                Some(Shape::Identifier(Identifier { alias, ..name.clone() }))
            }
            Shape::List(items, tail) => Some(Shape::List(all(items), tail.as_ref().map(|tail| tail.written_by(alias)))),
            Shape::Vector(items) => Some(Shape::Vector(all(items))),
            _ => None,
        });
        shape.map_or_else(|| self.clone(), |shape| Datum::new(shape, self.origin()))
    }

    pub fn shape(&self) -> &Shape {
        &self.0.shape
    }

    pub fn origin(&self) -> Origin {
        self.0.origin
    }

    pub fn identifier(&self) -> Option<&Identifier> {
        if let Shape::Identifier(identifier) = self.shape() { Some(identifier) } else { None }
    }

    /// Whether this is a name spelled `name`, whatever it is bound to.
    pub fn is_named(&self, name: &str) -> bool {
        self.identifier().is_some_and(|identifier| identifier.symbol.name() == name)
    }

    /// The first word of a proper list, whatever it is bound to, and the other elements.
    pub fn clause(&self) -> Option<(&str, &[Datum])> {
        let (head, rest) = self.items()?.split_first()?;
        Some((head.identifier()?.symbol.name(), rest))
    }

    /// The elements of a proper list.
    pub fn items(&self) -> Option<&[Datum]> {
        if let Shape::List(items, None) = self.shape() { Some(items) } else { None }
    }

    /// The elements of a list and what follows its dot. Anything else is a list of no elements before a dot.
    pub fn formals(&self) -> (&[Datum], Option<&Datum>) {
        match self.shape() {
            Shape::List(names, rest) => (names, rest.as_ref()),
            _ => (&[], Some(self)),
        }
    }

    /// The constant that this datum is when quoted, if it has no parts.
    pub fn atom(&self) -> Option<Atom> {
        match self.shape() {
            Shape::Atom(atom) => Some(atom.clone()),
            Shape::Identifier(identifier) => Some(Atom::Symbol(identifier.symbol.clone())),
            Shape::List(items, _) if items.is_empty() => Some(Atom::Null),
            _ => None,
        }
    }
}
