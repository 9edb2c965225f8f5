//! From a program's text to the table's grammar.

use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use aam_runtime::syntax::{Data, Datum, Grammar, MAX_SOURCE_BYTES, Operand, Source, Span};
use aam_runtime::{Limits, SyntaxError};
use rustc_hash::FxHashMap;

use super::expand::{self, Host};
use super::{Scheme, SchemeControl, emit};
use crate::stream::{Direction, Stream};

/// The sorts of primitives, with how many operands each takes.
const PRIMITIVE_SORTS: [(&str, Option<usize>); 5] =
    [("Primitive", None), ("Nullary", Some(0)), ("Unary", Some(1)), ("Binary", Some(2)), ("Ternary", Some(3))];

/// Scheme or an extension of it, and the files read so far.
pub struct Language<'a> {
    grammar: Grammar,
    primitives: FxHashMap<&'static str, Option<usize>>,
    new_forms: Vec<&'static str>,
    source: &'a mut Source,
    /// The one name of each file, by its canonical path, however many paths lead to it.
    file_names: FxHashMap<PathBuf, String>,
    /// How many more bytes may be loaded. A file counts each time.
    room: usize,
}

/// `path` without its detours, unless a link makes them lead elsewhere.
fn file_name(path: &Path, identity: &Path) -> String {
    let mut short = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if short.file_name().is_some() => drop(short.pop()),
            _ => short.push(part),
        }
    }
    let is_same = short.canonicalize().is_ok_and(|own| own == identity);
    if is_same { &short } else { path }.to_string_lossy().into_owned()
}

/// The bytes of a file, or more than `most` of them.
fn contents(path: &Path, most: usize) -> io::Result<Vec<u8>> {
    const CHUNK_BYTES: u64 = 1 << 20;
    let (mut stream, mut bytes) = (Stream::open(path, Direction::In)?, Vec::new());
    while bytes.len() <= most && (&mut stream).take(CHUNK_BYTES).read_to_end(&mut bytes)? > 0 {
        // Its text is decoded, and then kept by the source and by the reader.
        Limits::room_for(4 * bytes.len())?;
    }
    Ok(bytes)
}

/// The name of each primitive, and how many operands it takes if that is fixed.
pub fn primitives(grammar: Grammar) -> impl Iterator<Item = (&'static str, Option<usize>)> {
    PRIMITIVE_SORTS.iter().flat_map(move |&(sort, count)| grammar.atoms(sort).map(move |name| (name, count)))
}

impl<'a> Language<'a> {
    pub fn new(grammar: Grammar, source: &'a mut Source) -> Self {
        let primitives = primitives(grammar);
        let is_new = |head: &&str| Grammar::of::<SchemeControl>().heads("Exp").all(|core| core != *head);
        let new_forms = grammar.heads("Exp").filter(is_new).collect();
        let room = MAX_SOURCE_BYTES.saturating_sub(source.text().len());
        Language { grammar, primitives: primitives.collect(), new_forms, source, file_names: Default::default(), room }
    }
}

impl Host for Language<'_> {
    fn open(&mut self, path: &Path) -> Result<(String, usize), String> {
        let source = &mut self.source;
        let bytes = contents(path, self.room).map_err(|error| error.to_string())?;
        let too_large = || format!("the program would be larger than the limit of {} MB", MAX_SOURCE_BYTES >> 20);
        self.room = self.room.checked_sub(bytes.len()).ok_or_else(too_large)?;
        let identity = path.canonicalize().unwrap_or(path.to_owned());
        let name = self.file_names.entry(identity).or_insert_with_key(|identity| file_name(path, identity));
        let span = source.add_file(name, &Source::decode(&bytes));
        Ok((source.slice(span).to_owned(), span.start as usize))
    }

    fn search_path(&self) -> &[PathBuf] {
        self.source.search_path()
    }

    fn set_entries(&mut self, entries: Vec<String>) {
        self.source.set_entries(entries);
    }

    fn primitives(&self) -> Vec<&'static str> {
        self.primitives.keys().copied().collect()
    }

    fn adds_primitive(&self, name: &str) -> bool {
        self.primitives.contains_key(name) && primitives(Grammar::of::<Scheme>()).all(|(own, _)| own != name)
    }

    fn has_primitive(&self, name: &str, operands: Option<usize>) -> bool {
        self.primitives.get(name).is_some_and(|count| operands.is_none() || operands == *count)
    }

    fn form(&self, keyword: &str, operands: usize) -> Option<Vec<Operand>> {
        // The table's parser rewrites sugar, and says what is wrong with any other count.
        let roles =
            || self.grammar.operands("Exp", keyword, operands).unwrap_or_else(|| vec![Operand::Other; operands]);
        self.new_forms.contains(&keyword).then(roles)
    }
}

pub fn read(source: &mut Source, grammar: Grammar) -> Result<(Data, Datum), SyntaxError> {
    let (text, name) = (source.text().to_owned(), source.file_name(Span::default()).to_owned());
    let interface = source.accept_interface();
    source.offer_names(
        expand::standard_names()
            .chain(expand::CUSTOMARY)
            .chain(primitives(grammar).map(|(name, _)| name))
            .filter(|name| !name.starts_with('%')),
    );
    let mut language = Language::new(grammar, source);
    let expanded = expand::program(&text, Some(Path::new(&name)), &interface, &mut language);
    expanded.and_then(|(tree, root)| emit::emit(&tree, root, &language)).map_err(|error| {
        let end = source.text().len();
        let placed = source.error(Span::new(error.origin.start.min(end), error.origin.end.min(end)), error.message);
        error.help.into_iter().fold(placed, SyntaxError::with_help)
    })
}
