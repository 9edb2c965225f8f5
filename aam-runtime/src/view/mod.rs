//! Looking inside terms from Rust. Each machine has a module with one enum for each sort, whose
//! fields are [`Ref`]s.

#[doc(hidden)]
pub(crate) mod answer;
mod display;
pub(crate) mod machine;
pub(crate) mod printer;
pub(crate) mod value;

pub use crate::table::Style;
pub use value::Value;

use crate::store::heap::{AbstractHeap, Heap, RunHeap, run};
use crate::store::ids::CellId;
use crate::store::lattice::Elements;
use crate::store::source::{Position, Span};
use crate::store::word::{Tag, Word, tag};
use crate::table::Role;
use crate::table::base::{Base, Name};
use std::fmt;
use std::marker::PhantomData;

/// The store of an analysis.
pub(crate) trait Cells {
    fn members(&self, cell: CellId) -> Vec<Word>;
}

/// A term of any sort, in a run or an analysis.
///
/// It displays as in a trace: in the table's notation, cut short, and with the addresses of its stage.
/// For a text that is the same at every stage, as a program's output must be, use [`values`](Term::values).
#[derive(Clone, Copy)]
pub struct Term<'a> {
    pub(crate) heap: &'a Heap,
    /// The lattice elements of the analysis that the term belongs to; `None` in a run.
    elements: Option<&'a Elements>,
    /// Where to look up its cells. Without a store, a cell of an analysis shows only as its number.
    pub(crate) cells: Option<&'a dyn Cells>,
    pub(crate) word: Word,
}

impl<'a> Term<'a> {
    pub(crate) fn new(heap: &'a AbstractHeap, cells: Option<&'a dyn Cells>, word: Word) -> Term<'a> {
        Term { heap, elements: Some(&heap.lattice_elements), cells, word }
    }

    /// In a run, what the term's cell holds. Any other term stands for itself.
    #[inline]
    pub(crate) fn followed(self) -> Term<'a> {
        if self.is_abstract() { self } else { self.at(run::follow(self.heap, self.word)) }
    }

    /// How the term displays, if it is a lattice element below the top.
    fn element_text(self) -> Option<String> {
        self.elements?.get(self.heap, self.word).map(|element| element.0.literal_text())
    }

    pub(crate) fn at(self, word: Word) -> Term<'a> {
        Term { word, ..self }
    }

    /// The terms that this may be: just one in a run, and each member of a cell in an analysis.
    pub(crate) fn choices(self) -> Vec<Term<'a>> {
        match self.cells {
            Some(cells) if self.word.tag() == tag::CELL => {
                cells.members(CellId::of(self.word)).into_iter().map(|word| self.at(word)).collect()
            }
            _ => vec![self.followed()],
        }
    }

    /// The term as a `T`, if it is exactly one term and of that sort.
    pub fn get<T: View<'a>>(self) -> Option<T> {
        self.typed().get()
    }

    /// The name of its constructor, or of its base sort.
    #[inline]
    pub fn constructor(self) -> &'static str {
        self.heap.table.constructor(self.followed().word.tag()).name
    }

    /// Whether two terms of one run are equal, as the table's `==` has it.
    #[inline]
    pub fn equals(self, other: Term<'a>) -> bool {
        self.heap.equal_by(self.word, other.word, |word| self.at(word).followed().word)
    }

    /// Whether it belongs to an analysis, and so may stand for many terms.
    #[inline]
    pub fn is_abstract(self) -> bool {
        self.elements.is_some()
    }

    /// Where the term is, if it is syntax of the program or of code that a run has read, and not of a library.
    pub fn position(self) -> Option<Position> {
        let (tree, label) = self.heap.home(self.word).filter(|(tree, label)| !tree.is_library(*label))?;
        let mut position = tree.position(label);
        if self.word.is_loaded() {
            position.file = Some(tree.source.file_name(tree.node(label).span).into());
        }
        Some(position)
    }

    /// The name of its file, if it has a [position](Self::position).
    pub fn file_name(self) -> Option<&'a str> {
        let (tree, label) = self.heap.home(self.word).filter(|(tree, label)| !tree.is_library(*label))?;
        Some(tree.source.file_name(tree.node(label).span))
    }

    /// The term as the program writes it, if it has a [position](Self::position).
    pub fn text(self) -> Option<&'a str> {
        let (tree, label) = self.heap.home(self.word).filter(|(tree, label)| !tree.is_library(*label))?;
        Some(tree.source.slice(tree.node(label).span))
    }

    /// Where the term lies in the source, if it is syntax of the program and not of a library.
    pub fn span(self) -> Option<Span> {
        let tree = &self.heap.tree;
        tree.label(self.word).filter(|label| !tree.is_library(*label)).map(|label| tree.node(label).span)
    }

    #[doc(hidden)]
    pub fn typed<T>(self) -> Ref<'a, T> {
        Ref { term: self, sort: PhantomData }
    }

    /// The constructor as the table writes it.
    #[doc(hidden)]
    pub fn written_tag(self) -> Tag {
        match self.heap.table.constructor(self.word.tag()).role {
            Role::State { written, .. } => written,
            Role::Literal(_) => self.heap.field(self.word, 0).tag(),
            _ => self.word.tag(),
        }
    }

    /// A field, counted as the table writes them.
    pub fn part(self, mut index: usize) -> Option<Term<'a>> {
        for (field, word) in self.heap.table.constructor(self.word.tag()).fields.iter().zip(self.heap.fields(self.word))
        {
            let width = 1 + usize::from(field.fused);
            if index < width {
                return if field.fused { self.at(*word).only()?.part(index) } else { Some(self.at(*word)) };
            }
            index -= width;
        }
        None
    }

    fn only(self) -> Option<Term<'a>> {
        match self.cells {
            None => Some(self.followed()).filter(|term| term.word.tag() != tag::CELL),
            Some(_) => <[Term; 1]>::try_from(self.choices()).ok().map(|[term]| term),
        }
    }
}

#[doc(hidden)]
impl Heap {
    /// A term of a run, or one that stands for the same in every run, as syntax and exact base values do.
    #[inline]
    pub fn exact_term(&self, word: Word) -> Term<'_> {
        Term { heap: self, elements: None, cells: None, word }
    }

    pub fn exact_terms(&self, sequence: Word) -> Vec<Term<'_>> {
        self.elements(sequence).map(|word| self.exact_term(word)).collect()
    }
}

impl RunHeap {
    pub(crate) fn term(&self, word: Word) -> Term<'_> {
        self.exact_term(word)
    }
}

impl AbstractHeap {
    pub(crate) fn term(&self, word: Word) -> Term<'_> {
        Term::new(self, None, word)
    }
}

/// A Rust type that shows the terms of one sort.
pub trait View<'a>: Sized {
    #[doc(hidden)]
    fn view(term: Term<'a>) -> Option<Self>;
}

/// A term of the sort that `T` shows. It may lie behind an address, which is followed on demand.
pub struct Ref<'a, T> {
    term: Term<'a>,
    sort: PhantomData<fn() -> T>,
}

impl<'a, T: View<'a>> Ref<'a, T> {
    /// The term, unless an analysis knows several or none, or only its sort.
    pub fn get(self) -> Option<T> {
        T::view(self.term.only()?)
    }

    /// Each term that this may be.
    pub fn all(self) -> Vec<T> {
        self.term.choices().into_iter().filter_map(T::view).collect()
    }
}

impl<'a, T> Ref<'a, T> {
    /// The term without its sort.
    pub fn term(self) -> Term<'a> {
        self.term
    }

    /// Whether the derivation has put an address here, in place of the term.
    pub fn is_address(self) -> bool {
        self.term.word.tag() == tag::CELL
    }
}

impl<T> Clone for Ref<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Ref<'_, T> {}

impl<T> fmt::Display for Ref<'_, T> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.term.fmt(out)
    }
}

impl<T> fmt::Debug for Ref<'_, T> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl<'a> View<'a> for Term<'a> {
    #[inline]
    fn view(term: Term<'a>) -> Option<Self> {
        Some(term)
    }
}

impl<'a, T: Base> View<'a> for T {
    fn view(term: Term<'a>) -> Option<T> {
        let word = term.heap.unwrap_literal(term.word);
        let is_own = (term.heap.table.base_sort(word.tag())?.type_id)() == std::any::TypeId::of::<T>();
        is_own.then(|| term.heap.try_base(word))?
    }
}

/// A variable in the program.
#[derive(Clone, Copy, Debug)]
pub struct Variable<'a>(Term<'a>);

impl<'a> Variable<'a> {
    /// Its spelling.
    pub fn name(self) -> &'a str {
        self.0.heap.variable_name(self.0.word)
    }

    /// Where it is bound; nowhere, for a free variable under dynamic scope.
    pub fn binder(self) -> Option<Position> {
        let (tree, label) = self.0.heap.home(self.0.word)?;
        tree.binder_of(tree.node(label).word).map(|binder| tree.position(binder.label))
    }

    /// Whether a form with one of these constructors lies between it and its binder, as a function does for a
    /// variable that it captures.
    pub fn is_bound_outside(self, constructors: &[&str]) -> bool {
        let Some((tree, label)) = self.0.heap.home(self.0.word) else { return false };
        let Some(binder) = tree.binder_of(tree.node(label).word) else { return false };
        let around = tree.nodes[label.0 as usize..].iter().filter(|node| node.first_descendant <= label.0);
        around
            .take_while(|node| node.first_descendant > binder.label.0)
            .any(|node| constructors.contains(&tree.table.constructor(node.word.tag()).name))
    }
}

impl<'a> View<'a> for Variable<'a> {
    fn view(term: Term<'a>) -> Option<Self> {
        (term.word.tag() == tag::VAR).then_some(Variable(term))
    }
}

/// A sequence. In an analysis it may go on beyond the elements that it lists.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sequence<T> {
    /// Its first elements.
    pub elements: Vec<T>,
    /// What any further elements may be.
    pub more: Option<T>,
}

impl<'a, T> View<'a> for Sequence<Ref<'a, T>> {
    fn view(term: Term<'a>) -> Option<Self> {
        let end = term.heap.links(term.word).last().filter(|end| matches!(end.tag(), tag::NIL | tag::MANY))?;
        Some(Sequence {
            elements: term.heap.elements(term.word).map(|word| term.at(word).typed()).collect(),
            more: (end.tag() == tag::MANY).then(|| term.at(end.with_tag(tag::CELL)).typed()),
        })
    }
}

/// An environment.
#[derive(Clone, Copy, Debug)]
pub struct Env<'a>(Term<'a>);

impl<'a> Env<'a> {
    /// Its bindings, innermost first. The collector drops those that can never be used again.
    pub fn bindings(self) -> impl Iterator<Item = (&'a str, Term<'a>)> {
        self.bindings_of(usize::MAX)
    }

    /// The bindings of so many of its innermost ribs.
    fn bindings_of(self, ribs: usize) -> impl Iterator<Item = (&'a str, Term<'a>)> {
        let (term, heap) = (self.0, self.0.heap);
        let all = heap.ribs(term.word).take(ribs).flat_map(move |rib| heap.keys(rib).zip(heap.rib_values(rib)));
        all.filter(|(_, value)| **value != Word::UNSET)
            .map(move |(key, value)| (heap.tree.name_of(key), term.at(*value)))
    }
}

impl<'a> View<'a> for Env<'a> {
    fn view(term: Term<'a>) -> Option<Self> {
        matches!(term.word.tag(), tag::RIB | tag::EMPTY_ENV).then_some(Env(term))
    }
}

/// An address that a table made with `fresh` or `&`. Two are equal if they are the same address.
#[derive(Clone, Copy, Debug)]
pub struct Address<'a>(Term<'a>);

impl<'a> Address<'a> {
    /// A key that no other address has, while the term can be looked at.
    #[doc(hidden)]
    #[inline]
    pub fn id(self) -> (usize, usize) {
        (self.0.word.index(), self.0.word.spare())
    }

    /// In a run, what it holds, unless it is an array.
    #[inline]
    pub fn content(self) -> Option<Term<'a>> {
        let Term { heap, word, .. } = self.0;
        if self.0.is_abstract() { None } else { run::read(heap, word).ok().map(|value| self.0.at(value).followed()) }
    }

    /// In a run, an element of an array.
    #[inline]
    pub fn element(self, index: usize) -> Option<Term<'a>> {
        let Term { heap, word, .. } = self.0;
        let is_there = !self.0.is_abstract() && word.tag() == tag::ARRAY && index < heap.field(word, 0).index();
        is_there.then(|| self.0.at(heap.field(word, 2 + index)))
    }

    /// What it holds: one term, or the elements of an array. An analysis has one term for them all.
    pub fn contents(self) -> Vec<Term<'a>> {
        let Term { heap, word, .. } = self.0;
        match word.tag() {
            _ if self.0.is_abstract() => vec![self.0.at(word.with_tag(tag::CELL))],
            tag::ARRAY => heap.words[word.index() + 2..][..heap.field(word, 0).index()]
                .iter()
                .map(|element| self.0.at(*element))
                .collect(),
            _ => run::read(heap, word).into_iter().map(|value| self.0.at(value)).collect(),
        }
    }
}

impl PartialEq for Address<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0.word == other.0.word
    }
}

impl Eq for Address<'_> {}

impl std::hash::Hash for Address<'_> {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        self.0.word.hash(hasher);
    }
}

impl<'a> View<'a> for Address<'a> {
    fn view(term: Term<'a>) -> Option<Self> {
        let is_address = matches!(term.word.tag(), tag::ADDRESS | tag::LOCATION | tag::ARRAY);
        (is_address && !term.word.is_map()).then_some(Address(term))
    }
}

/// A map, or a set that is declared with `set`.
#[derive(Clone, Copy, Debug)]
pub struct Map<'a>(Term<'a>);

impl<'a> Map<'a> {
    /// In a run, its keys in their order, each with its value. That of a set's member is `true`.
    pub fn entries(self) -> impl Iterator<Item = (Term<'a>, Term<'a>)> {
        let term = self.0;
        let entries = term.word.is_map().then(|| term.heap.entries(term.word));
        entries.into_iter().flatten().map(move |(key, value)| (term.at(key), term.at(value)))
    }
}

impl<'a> View<'a> for Map<'a> {
    fn view(term: Term<'a>) -> Option<Self> {
        (term.word.is_map() || term.is_abstract() && term.word.tag() == tag::ADDRESS).then_some(Map(term))
    }
}

/// A set of names, in order.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Names(pub Vec<Name>);

impl<'a> View<'a> for Names {
    fn view(term: Term<'a>) -> Option<Self> {
        let members = (term.word.tag() == tag::SET).then(|| term.heap.set_members(term.word))?;
        let mut names: Vec<Name> = members.iter().filter_map(|word| term.heap.try_base(*word)).collect();
        names.sort();
        Some(Names(names))
    }
}
