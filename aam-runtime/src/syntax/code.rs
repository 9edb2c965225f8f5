//! Code as a value: programs that a run reads, the files of a program, and the positions of forms.

use super::{Data, Datum, Source, SyntaxError, Tree, parser};

use crate::store::heap::Heap;
use crate::store::word::{Tag, Word};
use crate::table::Table;
use std::rc::Rc;

/// What a Rust function marked `#[reads_code]` gives: a closed program for the running machine to read.
#[derive(Debug)]
pub struct Code(Form);

#[derive(Debug)]
enum Form {
    Text(Box<Source>),
    Data(Box<Data>, Datum),
    Refusal(String),
}

impl Code {
    /// A text, with the name that its positions have in place of a file's.
    pub fn new(name: &str, text: &str) -> Code {
        Code(Form::Text(Box::new(Source::new(name, text))))
    }

    /// The same from bytes, as [`Source::add_bytes`] takes them.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Code {
        let mut source = Source::default();
        source.add_bytes(name, bytes);
        Code(Form::Text(Box::new(source)))
    }

    /// An S-expression in the table's grammar. It has no text, so its spans are dropped.
    pub fn from_data(mut data: Data, root: Datum) -> Code {
        data.drop_spans();
        Code(Form::Data(Box::new(data), root))
    }

    /// No program, but this message.
    pub fn refusal(message: impl Into<String>) -> Code {
        Code(Form::Refusal(message.into()))
    }

    fn read(self, table: &'static Table) -> Result<Rc<Tree>, String> {
        let placed = |source: &Source, error: SyntaxError| format!("{}:{error}", source.file_name(error.span));
        match self.0 {
            Form::Text(mut source) => {
                Tree::read_as(parser::Purpose::Loaded, table, &mut source).map_err(|error| placed(&source, error))
            }
            Form::Data(data, root) => {
                let tree = parser::parse(parser::Purpose::Loaded, table, &mut Source::new("", ""), &data, root);
                tree.map_err(|error| error.message)
            }
            Form::Refusal(message) => Err(message),
        }
    }
}

fn text(heap: &mut Heap, sort: Tag, text: &str) -> Word {
    let value = heap.table.base_sort(sort).and_then(|sort| (sort.from_text)(text));
    let value = value.expect("the sort of a message must read any text, with `Base::from_text`");
    value.unboxed(sort).unwrap_or_else(|| heap.add_boxed(sort, value))
}

/// The root of the code, or else a message of this sort.
pub fn load(heap: &mut Heap, messages: Tag, code: Code) -> Word {
    match code.read(heap.table) {
        Ok(tree) => heap.load(tree),
        Err(message) => text(heap, messages, &message),
    }
}

/// The program in the file that is imported by this name, or `nothing`.
pub fn module(heap: &mut Heap, name: Word) -> Word {
    let name = heap.boxed(heap.unwrap_literal(name)).map(|name| name.0.text());
    name.and_then(|name| heap.tree.modules.get(&*name).copied()).unwrap_or(Word::NOTHING)
}

/// The table's library, as a program of its own.
pub fn library(heap: &mut Heap) -> Word {
    heap.tree.own_library
}

/// Code of a library is on line 0.
pub fn line(heap: &mut Heap, form: Word, sort: Tag) -> Word {
    let line = heap.exact_term(form).position().map_or(0, |position| i64::from(position.line));
    heap.add_base(sort, line)
}

/// Code of a library has the empty position.
pub fn position(heap: &mut Heap, form: Word, sort: Tag) -> Word {
    let position = heap.exact_term(form).position().map(|mut position| {
        position.file.get_or_insert_with(|| heap.tree.source.file_name(Default::default()).into());
        position.to_string()
    });
    text(heap, sort, &position.unwrap_or_default())
}
