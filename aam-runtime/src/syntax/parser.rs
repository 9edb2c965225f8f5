//! Gives S-expressions meaning by a table's grammar, and resolves each variable to its binder.

mod forms;
mod modules;
mod nesting;

use super::data::{Data, Datum, Item, Symbol};
use super::index::{GrammarIndex, usual_spelling};
use super::printer::production;
use super::rewrite::Rewriter;
use super::source::{POLL_INTERVAL, Source, SyntaxError};
use super::{Binder, Label, Node, Span, Tree, graft, library, sugar};
use crate::store::heap::header::label_header;
use crate::store::word::{Tag, Word, tag};
use crate::table::base::Boxed;
use crate::table::text::Text;
use crate::table::{Constant, Table};

use modules::Import;
use smallvec::SmallVec;
use std::any::TypeId;
use std::borrow::Cow;
use std::collections::VecDeque;
use std::rc::Rc;

type Parsed<T> = Result<T, SyntaxError>;

/// A stamp packs a label and a time into 48 bits, of which the label gets 26.
pub const MAX_NODES: usize = 1 << 26;

/// Sugar may make a program so many times as large, and this much more. Past that, it is taken to loop.
const SUGAR_GROWTH: usize = 64;
const SUGAR_ALLOWANCE: usize = 1 << 21;

#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    Program,
    /// Code that a run has read.
    Loaded,
    /// A random program. Each file that it imports has this text.
    Trial {
        module: &'a str,
    },
}

struct Parser<'a> {
    tree: Tree,
    grammar: GrammarIndex,
    /// Copied when sugar first adds to it.
    data: Cow<'a, Data>,
    rewriter: Rewriter,
    /// The size that sugar may make it grow to.
    most_data: usize,
    /// The size of the data that `most_data` allows for: what was read, and what sugar made of earlier files.
    counted_data: usize,
    /// How many nodes there will be at the next look at the limits.
    next_poll: usize,
    /// For each symbol, the binders in scope, innermost last.
    scopes: Vec<SmallVec<[u32; 2]>>,
    /// The definition of a library that is being parsed.
    definition: Option<Rc<str>>,
    /// The names of the files that are yet to be parsed.
    imports: VecDeque<Import>,
    /// The heads of the forms whose last part is the rest of their block.
    declarations: Vec<&'static str>,
}

/// Adds the files that the program imports to `source`.
pub fn parse(
    purpose: Purpose,
    table: &'static Table,
    source: &mut Source,
    data: &Data,
    root: Datum,
) -> Parsed<Rc<Tree>> {
    if data.has_library() && !table.may_have_library {
        let message = format!("the machine `{}` has no reader or library, so it takes no library's code", table.name);
        return Err(source.error(data.span(root), message));
    }
    let mut data = Cow::Borrowed(data);
    let root = if table.runs_library() { root } else { library::link(table, source, &mut data, root)? };
    let tree = Tree {
        table,
        source: source.clone(),
        words: Vec::with_capacity(data.size()),
        boxes: Vec::new(),
        root: Word::UNSET,
        nodes: Vec::with_capacity(data.size() / 2),
        binders: Vec::new(),
        spellings: Vec::new(),
        library: Default::default(),
        modules: Default::default(),
        stand_ins: Default::default(),
        tokens: Default::default(),
        own_library: Word::UNSET,
        constants: Vec::new(),
        literals: Default::default(),
        boxed_literals: Default::default(),
    };
    let mut parser = Parser {
        tree,
        grammar: GrammarIndex::new(table),
        rewriter: Rewriter::new(&data),
        data,
        most_data: SUGAR_ALLOWANCE,
        counted_data: 0,
        next_poll: POLL_INTERVAL,
        scopes: Vec::new(),
        definition: None,
        imports: VecDeque::new(),
        declarations: table.text.map(Text::declarations).unwrap_or_default(),
    };
    let parsed = parser.all(purpose, root);
    if parser.tree.source.text().len() > source.text().len() {
        source.clone_from(&parser.tree.source);
    }
    parsed?;
    let tree = Rc::new(parser.tree);
    validate(&tree).map(|()| tree)
}

/// Puts each file to the table's own checks.
fn validate(tree: &Rc<Tree>) -> Parsed<()> {
    let Some(check) = tree.table.validate.get::<Option<super::Validate>>() else { return Ok(()) };
    let heap = crate::store::heap::Heap::new(tree);
    [&tree.root].into_iter().chain(tree.modules.values()).try_for_each(|root| {
        check(heap.exact_term(*root))
            .map_err(|(form, message)| tree.source.error(form.span().unwrap_or_default(), message))
    })
}

impl Parser<'_> {
    fn all(&mut self, purpose: Purpose, root: Datum) -> Parsed<()> {
        self.tree.root = self.file(root)?;
        if !matches!(purpose, Purpose::Loaded) {
            self.stand_ins()?;
        }
        self.modules(purpose)?;
        let constants = self.tree.table.constants.iter();
        self.tree.constants = constants.map(|constant| self.constant(constant, root)).collect::<Parsed<_>>()?;
        Ok(())
    }

    /// A closed program, whose data are the newest.
    fn file(&mut self, root: Datum) -> Parsed<Word> {
        self.most_data += SUGAR_GROWTH * (self.data.size() - self.counted_data);
        self.meet_symbols();
        let program = self.term(root, self.tree.table.program_sort());
        self.counted_data = self.data.size();
        program
    }

    fn meet_symbols(&mut self) {
        self.scopes.resize(self.data.spellings.len(), SmallVec::new());
        if self.tree.table.dynamic_scope {
            self.tree.spellings.extend_from_slice(&self.data.spellings[self.tree.spellings.len()..]);
        }
    }

    fn error(&self, datum: Datum, message: impl Into<String>) -> SyntaxError {
        match self.definition_of(datum) {
            Some(name) => {
                self.tree.source.error(Span::default(), format!("in the library's `{name}`: {}", message.into()))
            }
            None => self.tree.source.error(self.data.span(datum), message),
        }
    }

    #[inline]
    fn definition_of(&self, datum: Datum) -> Option<&Rc<str>> {
        self.definition.as_ref().or_else(|| self.data.definition(datum))
    }

    /// What sugar has wrapped around one piece of a library's code belongs to that library.
    fn inherited_definition(&self, fields: &[Word], datum: Datum) -> Option<&Rc<str>> {
        let [only] = fields else { return None };
        let label = self.tree.label(*only).filter(|_| self.data.is_text && self.data.span(datum).is_empty())?;
        self.tree.library.get(&label)
    }

    fn node(&mut self, tag: Tag, fields: &[Word], datum: Datum, first_descendant: usize) -> Word {
        let (mut span, mut implied) = (self.data.span(datum), self.data.is_implied(datum));
        let definition = self.definition_of(datum).or_else(|| self.inherited_definition(fields, datum)).cloned();
        let tree = &mut self.tree;
        let label = Label(tree.nodes.len() as u32);
        tree.words.push(label_header(label));
        let mut word = Word::new(tag, tree.words.len());
        if let Some(name) = definition {
            (word, span, implied) = (word.in_library(), Span::default(), true);
            tree.library.insert(label, name);
        }
        tree.words.extend_from_slice(fields);
        tree.nodes.push(Node { word, span, first_descendant: first_descendant as u32, implied });
        word
    }

    fn leaf(&mut self, tag: Tag, fields: &[Word], datum: Datum) -> Word {
        self.node(tag, fields, datum, self.tree.nodes.len())
    }

    fn literal(&mut self, tag: Tag, value: Boxed) -> Word {
        let Tree { boxes, boxed_literals, literals, .. } = &mut self.tree;
        let word = value.unboxed(tag).unwrap_or_else(|| {
            *boxed_literals.entry((tag, value.clone())).or_insert_with(|| {
                boxes.push(value);
                Word::boxed(tag, boxes.len() - 1)
            })
        });
        literals.insert(word);
        word
    }

    fn constant(&mut self, constant: &Constant, root: Datum) -> Parsed<Word> {
        let table = self.tree.table;
        let (tag, text, value) = match *constant {
            Constant::EmptySet => return Ok(Word::new(tag::SET, 0)),
            Constant::Atom(tag) => return Ok(self.leaf(tag, &[], root)),
            Constant::Token(tag, text) => (tag, text, table.base_sort(tag).and_then(|sort| (sort.from_token)(text))),
            Constant::Text(tag, text) => (tag, text, table.base_sort(tag).and_then(|sort| (sort.from_text)(text))),
        };
        match value {
            Some(value) => Ok(self.literal(tag, value)),
            None => Err(self.error(
                root,
                format!(
                    "the machine's table has the literal `{text}`, which `{}` cannot read",
                    table.constructor(tag).name
                ),
            )),
        }
    }

    fn read_base(&self, tag: Tag, datum: Datum) -> Option<Boxed> {
        let sort = self.tree.table.base_sort(tag)?;
        match self.data.item(datum) {
            Item::Symbol(_) if self.data.is_text && (sort.type_id)() != TypeId::of::<crate::Name>() => None,
            // A template of text syntax keeps the quotes of a string.
            Item::Keyword(token) if let [b'"', .., b'"'] = token.as_bytes() => {
                (sort.from_text)(&token[1..token.len() - 1])
            }
            Item::Symbol(_) | Item::Keyword(_) => (sort.from_token)(self.data.spelling(datum)?),
            Item::Text(text) => (sort.from_text)(text),
            Item::Value(value) => (sort.contains)(value).then(|| value.clone()),
            Item::List(..) => None,
        }
    }

    /// The form of a sort that is this keyword alone.
    fn keyword(&self, datum: Datum, sort: usize) -> Option<Tag> {
        self.grammar.alternatives(sort).keywords.get(usual_spelling(self.data.spelling(datum)?)).copied()
    }

    /// The tag of a literal's node, unless the sort is a base sort itself; that of its base sort; and its value.
    fn read_literal(&self, datum: Datum, sort: usize) -> Option<(Option<Tag>, Tag, Boxed)> {
        let literals = self.grammar.alternatives(sort).literals.iter().map(|(tag, base)| (Some(*tag), *base));
        let bare = self.tree.table.sorts[sort].tags.last().filter(|_| literals.len() == 0).map(|tag| (None, *tag));
        let read = literals.chain(bare).filter_map(|(node, base)| Some((node, base, self.read_base(base, datum)?)));
        // Any token reads as a `Name`, so the other sorts go first.
        read.min_by_key(|(.., value)| value.get::<crate::Name>().is_some())
    }

    /// A template may put statements after a declaration. They go in its scope, as they would in a program's text.
    fn nest(&mut self, statements: &mut SmallVec<[Datum; 2]>) {
        if self.declarations.is_empty() {
            return;
        }
        for index in (0..statements.len().saturating_sub(1)).rev() {
            let head = self.data.items(statements[index]).and_then(|items| items.first());
            if head.is_some_and(
                |head| matches!(self.data.item(*head), Item::Keyword(own) if self.declarations.contains(own)),
            ) {
                let later = statements.drain(index + 1..).collect();
                statements[index] = graft::appended(self.tree.table, self.data.to_mut(), statements[index], later);
            }
        }
    }

    fn desugar(&mut self, mut datum: Datum, sort: usize) -> Parsed<Datum> {
        loop {
            if self.shadowing_form(datum, sort).is_some() {
                return Ok(datum);
            }
            let mut candidates = sugar::candidates(self.tree.table, &self.data, datum, sort).into_iter();
            let Some(rewritten) = candidates.find_map(|each| self.rewriter.rewrite(each, self.data.to_mut(), datum))
            else {
                return Ok(datum);
            };
            if self.data.size() + self.rewriter.compared > self.most_data {
                return Err(self.error(datum, "the sugar here makes the program too large; does its rewriting end?"));
            }
            self.tree.source.room_for(self.data.span(datum), self.data.bytes())?;
            self.meet_symbols();
            datum = rewritten;
        }
    }

    fn atom(&mut self, datum: Datum, sort: usize) -> Parsed<Word> {
        let table = self.tree.table;
        let tags = table.sorts[sort].tags;
        let variable = match self.data.item(datum) {
            Item::Symbol(symbol) if tags.contains(&tag::VAR) => Some(*symbol),
            _ => None,
        };
        if let Some(symbol) = variable
            && let Some(binder) = self.scopes[symbol.0 as usize].last()
        {
            return Ok(self.variable(datum, symbol, *binder as usize));
        }
        if let Some(tag) = self.keyword(datum, sort) {
            return Ok(self.leaf(tag, &[], datum));
        }
        if let Some((node, base, value)) = self.read_literal(datum, sort) {
            let value = self.literal(base, value);
            if self.data.is_text && matches!(self.data.item(datum), Item::Value(_)) && !self.data.span(datum).is_empty()
            {
                self.tree.tokens.entry(value).or_insert(self.data.span(datum));
            }
            return Ok(node.map_or(value, |tag| self.leaf(tag, &[value], datum)));
        }
        let named = match self.data.item(datum) {
            // A template of text syntax may name a variable of the program.
            Item::Keyword(name) if tags.contains(&tag::VAR) && table.text.is_some() => {
                let symbol = self.data.spelled(name).filter(|symbol| !self.scopes[symbol.0 as usize].is_empty());
                Some(symbol.ok_or_else(|| self.error(datum, format!("this needs a variable `{name}` in scope")))?)
            }
            _ => variable,
        };
        match named {
            Some(symbol) if let Some(binder) = self.scopes[symbol.0 as usize].last() => {
                Ok(self.variable(datum, symbol, *binder as usize))
            }
            Some(symbol) if let Some(meaning) = table.unbound.filter(|own| own.sorts.contains(&sort)) => {
                let (name, span) = (self.data.spellings[symbol.0 as usize].clone(), self.data.span(datum));
                let name = self.data.to_mut().text(&name, span);
                let meant = self.rewriter.rewrite(meaning, self.data.to_mut(), name).expect("its pattern is one hole");
                self.meet_symbols();
                crate::with_stack(|| self.term(meant, sort))
            }
            Some(symbol) if table.dynamic_scope => Ok(self.new_binder(datum, symbol, true)),
            Some(symbol) => Err(self.unbound(datum, &self.data.spellings[symbol.0 as usize], sort)),
            None => Err(self.unexpected(datum, sort)),
        }
    }

    fn unbound(&self, datum: Datum, name: &str, sort: usize) -> SyntaxError {
        if self.data.is_text && self.definition_of(datum).is_none() && self.data.span(datum).is_empty() {
            let is_entry = self.tree.source.entries().iter().any(|entry| entry == name);
            let problem = if is_entry {
                "is not defined where unknown code could call it"
            } else {
                "is unbound in the table's model of unknown code"
            };
            return self.error(datum, format!("`{name}` {problem}"));
        }
        let error = self.error(datum, format!("unbound variable `{name}`"));
        if self.data.is_text {
            return error;
        }
        let is_numeral = name.trim_start_matches(['+', '-', '.']).starts_with(|first: char| first.is_ascii_digit());
        let truth = [("true", "#t"), ("false", "#f")].into_iter().find(|(word, _)| *word == name);
        let has_literals = !self.grammar.alternatives(sort).literals.is_empty();
        match (self.tree.table.sorts[sort].tags, truth) {
            ([_], _) => error.with_help("the grammar has no `binds` for this place, so it takes a variable in scope"),
            (tags, Some((_, literal))) if tags.contains(&tag::TRUE) => error.with_help(format!("write `{literal}`")),
            _ if is_numeral && has_literals => {
                error.with_help("it looks like a number, but is none that this language has")
            }
            _ => error,
        }
    }

    /// A variable has two fields: the key by which environments know it, and its binder. The key has a count of 1
    /// in its spare bits, so that it can be copied into a rib that binds this variable alone.
    fn variable(&mut self, datum: Datum, symbol: Symbol, binder: usize) -> Word {
        let key = if self.tree.table.dynamic_scope { symbol.0 as usize } else { binder };
        self.tree.binders[binder].mentions.push(self.tree.nodes.len() as u32);
        self.leaf(tag::VAR, &[Word::new(tag::RAW, key).with_spare(1), Word::new(tag::RAW, binder)], datum)
    }

    fn new_binder(&mut self, datum: Datum, symbol: Symbol, is_free: bool) -> Word {
        self.tree.binders.push(Binder {
            name: self.data.spellings[symbol.0 as usize].clone(),
            label: Label(self.tree.nodes.len() as u32),
            assigned: self.tree.table.assigned_fields.is_none(),
            is_free,
            mentions: SmallVec::new(),
        });
        self.variable(datum, symbol, self.tree.binders.len() - 1)
    }

    fn binder(&mut self, datum: Datum) -> Parsed<(Symbol, Word)> {
        let literals = self.grammar.base_sorts.iter().filter_map(|tag| self.read_base(*tag, datum));
        let is_name = self.data.is_text || { literals }.all(|value| value.get::<crate::Name>().is_some());
        match self.data.item(datum) {
            Item::Symbol(symbol) if is_name => Ok((*symbol, self.new_binder(datum, *symbol, false))),
            // A template of text syntax may bind a name that the program spells.
            Item::Keyword(name) if self.tree.table.text.is_some() => {
                let (name, span) = (*name, self.data.span(datum));
                let data = self.data.to_mut();
                let symbol = data.intern(name);
                let binder = data.symbol(symbol, span);
                data.imply(binder);
                self.meet_symbols();
                Ok((symbol, self.new_binder(binder, symbol, false)))
            }
            _ => Err(self.error(datum, "expected a variable to bind")),
        }
    }

    fn unexpected(&self, datum: Datum, sort: usize) -> SyntaxError {
        let table = self.tree.table;
        let forms: Vec<String> = table.sorts[sort].tags.iter().filter_map(|tag| production(table, *tag)).collect();
        let error = self.error(datum, format!("this is not a form of `{}`", table.sorts[sort].name));
        if forms.is_empty() { error } else { error.with_help(format!("expected one of: {}", forms.join("  "))) }
    }
}
