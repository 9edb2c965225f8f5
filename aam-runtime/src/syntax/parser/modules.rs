//! The parts of a program beside its first file: the files that it imports, and what stands for code that it reads.

use super::{Parsed, Parser, Purpose};
use crate::store::word::Word;
use crate::syntax::{Datum, MAX_SOURCE_BYTES, Span, graft, library, sugar, text};
use crate::table::{Gives, Sugar};
use rustc_hash::FxHashMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub struct Import {
    name: Rc<str>,
    at: Datum,
    /// It is an error if there is no such file.
    is_needed: bool,
}

impl Parser<'_> {
    /// Notes that a form imports the file with this name, if that is a literal.
    pub(super) fn import(&mut self, at: Datum, sort: usize, is_needed: bool) {
        let name = self.read_literal(at, sort).map(|(.., value)| Rc::from(value.0.text()));
        self.imports.extend(name.map(|name| Import { name, at, is_needed }));
    }

    /// The same, if a form has the pattern of an `imports` statement.
    pub(super) fn import_by(&mut self, import: &Sugar, form: Datum) {
        let mut name = None;
        if sugar::split(&self.data, &import.pattern, form, &mut |_, part| _ = name.get_or_insert(part)) {
            name.into_iter().for_each(|name| self.import(name, import.sorts[0], false));
        }
    }

    /// Parses each file that is imported, and those that it imports, as a closed program.
    pub(super) fn modules(&mut self, purpose: Purpose) -> Parsed<()> {
        let mut parsed: FxHashMap<PathBuf, Word> = FxHashMap::default();
        while let Some(Import { name, at: datum, is_needed }) = self.imports.pop_front() {
            if self.tree.modules.contains_key(&name) {
                continue;
            }
            let path = match purpose {
                Purpose::Loaded | Purpose::Trial { .. } if !is_needed => continue,
                Purpose::Program if !is_needed && self.find(&name, datum).is_err() => continue,
                Purpose::Loaded => return Err(self.error(datum, "code that is read at run time cannot import a file")),
                Purpose::Trial { .. } => PathBuf::from(&*name),
                Purpose::Program => self.find(&name, datum)?,
            };
            let identity = path.canonicalize().unwrap_or_else(|_| path.clone());
            if !parsed.contains_key(&identity) {
                let file = match purpose {
                    Purpose::Trial { module } => self.tree.source.add_file(&name, module),
                    _ => self.add_file(&path, datum)?,
                };
                let root = text::read(self.tree.table, &mut self.tree.source, file, false, self.data.to_mut())?;
                parsed.insert(identity.clone(), self.closed(root)?);
            }
            self.tree.modules.insert(name, parsed[&identity]);
        }
        Ok(())
    }

    fn find(&self, name: &str, datum: Datum) -> Parsed<PathBuf> {
        let (table, source) = (self.tree.table, &self.tree.source);
        let usual = ["?".to_owned(), format!("?.{}", table.extensions.first().unwrap_or(&table.name))];
        let patterns =
            if table.modules.is_empty() { usual.iter().map(String::as_str).collect() } else { table.modules.to_vec() };
        let folder = Path::new(source.file_name(Span::default())).parent().unwrap_or(Path::new(""));
        let own = patterns.iter().map(|pattern| (folder, pattern));
        let beside = || patterns.iter().filter(|pattern| !pattern.starts_with("./"));
        let others = source.search_path().iter().flat_map(|folder| beside().map(move |pattern| (&**folder, pattern)));
        let paths: Vec<PathBuf> = own
            .chain(others)
            .map(|(folder, pattern)| {
                let path = pattern
                    .split("??")
                    .map(|piece| piece.replace('?', name))
                    .collect::<Vec<_>>()
                    .join(&name.replace('.', "/"));
                if pattern.starts_with("./") { PathBuf::from(path) } else { folder.join(path) }
            })
            .collect();
        let found = paths.iter().find(|path| source.file(&path.to_string_lossy()).is_some() || path.is_file());
        found.cloned().ok_or_else(|| {
            let tried: Vec<String> = paths.iter().map(|path| format!("`{}`", path.display())).collect();
            self.error(datum, format!("cannot find `{name}`")).with_help(format!("looked for {}", tried.join(" and ")))
        })
    }

    /// A file that the source has already is not read again, so a caller may bring its own text.
    fn add_file(&mut self, path: &Path, datum: Datum) -> Parsed<Span> {
        let (name, mut bytes) = (path.to_string_lossy(), Vec::new());
        if let Some(file) = self.tree.source.file(&name) {
            return Ok(file);
        }
        let room = MAX_SOURCE_BYTES.saturating_sub(self.tree.source.text().len());
        let read = std::fs::File::open(path).and_then(|file| file.take(room as u64 + 1).read_to_end(&mut bytes));
        read.map_err(|error| self.error(datum, format!("cannot read `{name}`: {error}")))?;
        Ok(self.tree.source.add_bytes(&name, &bytes))
    }

    fn closed(&mut self, root: Datum) -> Parsed<Word> {
        let table = self.tree.table;
        let root =
            if table.runs_library() { root } else { library::link(table, &self.tree.source, &mut self.data, root)? };
        self.file(root)
    }

    pub(super) fn stand_ins(&mut self) -> Parsed<()> {
        let table = self.tree.table;
        if table.runs_library() {
            let faulty = |message| {
                self.tree.source.error(
                    Span::default(),
                    format!("a library that a rule runs is put around the empty program: {message}"),
                )
            };
            let empty = graft::quote(table, "", "", self.data.to_mut()).map_err(faulty)?;
            let root = library::link(table, &self.tree.source, &mut self.data, empty)?;
            self.tree.own_library = self.file(root)?;
        }
        for (number, function) in table.lifted.iter().enumerate() {
            let Gives::Code(Some(text)) = function.gives else { continue };
            let faulty = |message| {
                self.tree
                    .source
                    .error(Span::default(), format!("in what `{}` reads code like: {message}", function.name))
            };
            let root = graft::quote(table, text, "", self.data.to_mut()).map_err(faulty)?;
            graft::mark(self.data.to_mut(), root, function.name);
            let code = self.closed(root)?;
            self.tree.stand_ins.insert(number, code);
        }
        Ok(())
    }
}
