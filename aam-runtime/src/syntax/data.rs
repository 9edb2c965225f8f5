//! S-expressions, before a grammar gives them meaning.

use super::source::Span;
use crate::table::base::{Base, Boxed};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::rc::Rc;

/// An S-expression in a [`Data`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Datum(u32);

/// A name in a [`Data`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Symbol(pub(crate) u32);

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Symbol(Symbol),
    /// A token of a sugar's template, which no variable can capture.
    Keyword(&'static str),
    Text(Rc<str>),
    Value(Boxed),
    List(u32, u32),
}

/// An arena of S-expressions. A language with its own parser builds its programs here.
#[derive(Clone, Default, Debug)]
pub struct Data {
    items: Vec<(Item, Span)>,
    children: Vec<Datum>,
    implied: Vec<bool>,
    /// The code of a library, each piece with the name of its definition.
    library: FxHashMap<Datum, Symbol>,
    /// It was read by a table's text syntax, so its symbols are names and never other literals.
    pub(crate) is_text: bool,
    pub(crate) spellings: Vec<Rc<str>>,
    is_interned: Vec<bool>,
    symbols: FxHashMap<Rc<str>, Symbol>,
}

impl Data {
    /// An empty arena.
    pub fn new() -> Data {
        Data::default()
    }

    pub(crate) fn reserve(&mut self, count: usize) {
        self.items.reserve(count);
        self.children.reserve(count);
    }

    pub(crate) fn add(&mut self, item: Item, span: Span) -> Datum {
        self.items.push((item, span));
        self.implied.push(false);
        Datum(self.items.len() as u32 - 1)
    }

    /// The one symbol with this spelling.
    pub fn intern(&mut self, spelling: &str) -> Symbol {
        if let Some(symbol) = self.symbols.get(spelling) {
            return *symbol;
        }
        let symbol = self.unique(spelling);
        self.is_interned[symbol.0 as usize] = true;
        self.symbols.insert(self.spellings[symbol.0 as usize].clone(), symbol);
        symbol
    }

    /// A symbol that differs from every other, and is no keyword, whatever its spelling.
    pub fn unique(&mut self, spelling: &str) -> Symbol {
        self.spellings.push(spelling.into());
        self.is_interned.push(false);
        Symbol(self.spellings.len() as u32 - 1)
    }

    /// A keyword, a variable or a literal token.
    pub fn token(&mut self, spelling: &str, span: Span) -> Datum {
        let symbol = self.intern(spelling);
        self.symbol(symbol, span)
    }

    pub(crate) fn keyword(&mut self, spelling: &'static str, span: Span) -> Datum {
        self.add(Item::Keyword(spelling), span)
    }

    /// How many data there are, and how many items their lists have.
    pub(crate) fn size(&self) -> usize {
        self.items.len() + self.children.len()
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.items[..]) + size_of_val(&self.children[..])
    }

    /// An occurrence of a symbol.
    pub fn symbol(&mut self, symbol: Symbol, span: Span) -> Datum {
        self.add(Item::Symbol(symbol), span)
    }

    /// A literal in double quotes.
    pub fn text(&mut self, text: &str, span: Span) -> Datum {
        self.add(Item::Text(text.into()), span)
    }

    /// A literal of a base sort that is already read.
    pub fn value(&mut self, value: impl Base, span: Span) -> Datum {
        self.add(Item::Value(Boxed::new(value)), span)
    }

    /// A list.
    pub fn list(&mut self, items: &[Datum], span: Span) -> Datum {
        let start = self.children.len() as u32;
        self.children.extend_from_slice(items);
        self.add(Item::List(start, self.children.len() as u32), span)
    }

    /// The items of all lists, each list in one piece.
    pub(crate) fn children(&self) -> &[Datum] {
        &self.children
    }

    /// Where the items of a list are among the [children](Self::children).
    pub(crate) fn place(&self, list: Datum) -> Option<Range<usize>> {
        if let Item::List(start, end) = self.item(list) { Some(*start as usize..*end as usize) } else { None }
    }

    /// A list that takes over some children of another, and overwrites their neighbours with its other items.
    pub(crate) fn list_around(&mut self, before: &[Datum], kept: Range<usize>, after: &[Datum], span: Span) -> Datum {
        let (start, end) = (kept.start - before.len(), kept.end + after.len());
        self.children[start..kept.start].copy_from_slice(before);
        self.children[kept.end..end].copy_from_slice(after);
        self.add(Item::List(start as u32, end as u32), span)
    }

    /// Marks a datum as made on behalf of the text at its span, and not written there. Reports
    /// place its errors at that span, and leave out the calls that it makes and the variable that it binds.
    pub fn imply(&mut self, datum: Datum) -> Datum {
        self.implied[datum.0 as usize] = true;
        datum
    }

    /// Marks a datum, with all its parts, as the code of a library's definition of `name`. Its spans are
    /// ignored. What goes wrong in it lies at the expression through which the program entered the library,
    /// and an analysis keeps those entries apart.
    ///
    /// Only a machine with a reader or a library of its own accepts such a program.
    pub fn library(&mut self, datum: Datum, name: &str) -> Datum {
        let name = self.intern(name);
        self.library.insert(datum, name);
        self.imply(datum)
    }

    /// The name that [`library`](Self::library) has given this very datum.
    #[inline]
    pub(crate) fn definition(&self, datum: Datum) -> Option<&Rc<str>> {
        let name = self.is_implied(datum).then(|| self.library.get(&datum))??;
        Some(&self.spellings[name.0 as usize])
    }

    pub(crate) fn has_library(&self) -> bool {
        !self.library.is_empty()
    }

    /// The symbol of a spelling, if some token has it.
    pub(crate) fn spelled(&self, spelling: &str) -> Option<Symbol> {
        self.symbols.get(spelling).copied()
    }

    pub(crate) fn is_implied(&self, datum: Datum) -> bool {
        self.implied[datum.0 as usize]
    }

    pub(crate) fn item(&self, datum: Datum) -> &Item {
        &self.items[datum.0 as usize].0
    }

    /// Where a datum lies in its source.
    pub fn span(&self, datum: Datum) -> Span {
        self.items[datum.0 as usize].1
    }

    pub(crate) fn drop_spans(&mut self) {
        self.items.iter_mut().for_each(|(_, span)| *span = Span::default());
    }

    pub(crate) fn set_span(&mut self, datum: Datum, span: Span) {
        self.items[datum.0 as usize].1 = span;
    }

    /// The items of a list.
    pub fn items(&self, datum: Datum) -> Option<&[Datum]> {
        match self.item(datum) {
            Item::List(start, end) => Some(&self.children[*start as usize..*end as usize]),
            _ => None,
        }
    }

    /// The spelling of a symbol that is not [`unique`](Data::unique).
    pub fn spelling(&self, datum: Datum) -> Option<&str> {
        let symbol = match self.item(datum) {
            Item::Symbol(symbol) => symbol,
            Item::Keyword(spelling) => return Some(spelling),
            _ => return None,
        };
        let spelling = &self.spellings[symbol.0 as usize];
        self.is_interned[symbol.0 as usize].then_some(spelling)
    }
}
