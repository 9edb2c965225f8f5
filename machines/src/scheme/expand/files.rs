//! The program's files: `#lang` lines, `include` and `load`.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::scope::UnitId;
use super::{Expander, FUEL_PER_BYTE, library};
use crate::scheme::datum::{Atom, Datum, Origin, Parsed, Shape, refuse};
use crate::scheme::reader::Reader;

/// How many times a program may include a file, so that files which include each other twice end.
const MAX_FILES: usize = 10_000;

/// The built-in whose calls at the top level, with a literal path, are replaced by the file that they name.
pub const LOAD: &str = "load";

/// One reading of a file. All readings of a file have the same text.
pub struct File {
    path: Option<PathBuf>,
    identity: Option<PathBuf>,
    text: RangeInclusive<usize>,
    included_by: Option<usize>,
}

impl Expander<'_> {
    pub(super) fn read_file(
        &mut self,
        text: &str,
        base: usize,
        path: Option<PathBuf>,
        included_by: Option<usize>,
        folds_case: bool,
    ) -> Parsed<Vec<Datum>> {
        let identity = path.as_ref().and_then(|path| path.canonicalize().ok());
        self.files.push(File { path, identity, text: base..=base + text.len(), included_by });
        self.fuel += text.len() * FUEL_PER_BYTE;
        let mut reader = Reader::new(text, Some(base));
        reader.fold_case = folds_case;
        match reader.header()? {
            None | Some(("r5rs" | "r7rs", _)) => {}
            Some(("sicp" | "planet neil/sicp", _)) => self.scopes.library.add(&library::SICP),
            Some((other, at)) => {
                return refuse(at, format!("`#lang {other}` is not supported; `r5rs`, `r7rs` and `sicp` are"));
            }
        }
        reader.read_all()
    }

    fn file_at(&self, at: Origin) -> Option<usize> {
        self.files.iter().rposition(|file| file.text.contains(&at.start))
    }

    /// The folder of the file in which `at` lies.
    pub(super) fn folder_at(&self, at: Origin) -> &Path {
        self.file_at(at).and_then(|file| self.files[file].path.as_ref()?.parent()).unwrap_or(Path::new(""))
    }

    /// The forms of the files that `paths` name, relative to the file in which `at` lies.
    pub(super) fn include(
        &mut self,
        paths: &[Datum],
        unit: UnitId,
        folds_case: bool,
        at: Origin,
    ) -> Parsed<Vec<Datum>> {
        let mut forms = Vec::new();
        for written in paths {
            let Some(Atom::Text(name)) = written.atom() else {
                return refuse(self.origin(written), "expected a path, written as a string");
            };
            let path = self.folder_at(at).join(name.contents());
            forms.extend(self.read_path(path, &name, folds_case, at)?.iter().map(|form| form.written_by(unit.0)));
        }
        Ok(forms)
    }

    /// The forms of a file, which the form at `at` calls `name`.
    pub(super) fn read_path(
        &mut self,
        path: PathBuf,
        name: &dyn Display,
        folds_case: bool,
        at: Origin,
    ) -> Parsed<Vec<Datum>> {
        let (from, identity) = (self.file_at(at), path.canonicalize().ok());
        let mut ancestors = std::iter::successors(from, |&file| self.files[file].included_by);
        if identity.is_some() && ancestors.any(|file| self.files[file].identity == identity) {
            return refuse(at, format!("{name} would be loaded inside itself without end"));
        } else if self.files.len() == MAX_FILES {
            return refuse(at, format!("a program may load at most {MAX_FILES} files"));
        }
        let (text, base) = self.host.open(&path).or_else(|why| refuse(at, format!("cannot load {name}: {why}")))?;
        self.read_file(&text, base, Some(path), from, folds_case)
    }

    /// The operands of a `load` that happens as the program runs. A literal path leads from the file that has it.
    pub(super) fn anchored(&self, operands: &[Datum], at: Origin) -> Vec<Datum> {
        let mut operands = operands.to_vec();
        if let Some(first) = operands.first_mut()
            && let Some(Atom::Text(name)) = first.atom()
            && let Ok(path) = self.folder_at(at).join(name.contents()).canonicalize()
        {
            *first = Datum::new(Shape::Atom(Atom::Text(path.to_string_lossy().as_ref().into())), first.origin());
        }
        operands
    }
}
