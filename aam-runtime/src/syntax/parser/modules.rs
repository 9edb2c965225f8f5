//! The parts of a program beside its first file: the files that it imports, and what stands for code that it reads.

use super::{Parsed, Parser, Purpose};
use crate::Name;
use crate::store::word::Word;
use crate::syntax::{Datum, MAX_SOURCE_BYTES, Source, Span, graft, library, text};
use crate::table::Gives;
use rustc_hash::FxHashMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::rc::Rc;

impl Parser<'_> {
    /// Notes that a form imports the file with this name.
    pub(super) fn import(&mut self, name: Datum, sort: usize) {
        let value = self.read_literal(name, sort).map(|(.., value)| value);
        let spelled =
            value.and_then(|value| value.get::<String>().cloned().or_else(|| Some(value.get::<Name>()?.to_string())));
        self.imports.extend(spelled.map(|spelled| (Rc::from(spelled), name)));
    }

    /// Parses each file that is imported, and those that it imports, as a closed program.
    pub(super) fn modules(&mut self, purpose: Purpose) -> Parsed<()> {
        let mut parsed: FxHashMap<PathBuf, Word> = FxHashMap::default();
        while let Some((name, datum)) = self.imports.pop_front() {
            if self.tree.modules.contains_key(&name) {
                continue;
            }
            let path = match purpose {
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
        let paths: Vec<PathBuf> = patterns.iter().map(|pattern| folder.join(pattern.replace('?', name))).collect();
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
        Ok(self.tree.source.add_file(&name, &Source::decode(&bytes)))
    }

    fn closed(&mut self, root: Datum) -> Parsed<Word> {
        let root = library::link(self.tree.table, &self.tree.source, &mut self.data, root)?;
        self.file(root)
    }

    pub(super) fn stand_ins(&mut self) -> Parsed<()> {
        let table = self.tree.table;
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
