//! The program's files: `#lang` lines, `include` and `load`.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::{Expander, FUEL_PER_BYTE, library};
use crate::scheme::datum::{Atom, Datum, Origin, Parsed, refuse};
use crate::scheme::reader::Reader;

/// How many times a program may include a file, so that files which include each other twice end.
const MAX_FILES: usize = 10_000;

/// The built-in whose calls at the top level are replaced by the file that they name.
pub const LOAD: &str = "load";

/// One reading of a file. All readings of a file have the same text.
pub struct File {
    path: Option<PathBuf>,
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
    ) -> Parsed<Vec<Datum>> {
        self.files.push(File { path, text: base..=base + text.len(), included_by });
        self.fuel += text.len() * FUEL_PER_BYTE;
        let mut reader = Reader::new(text, Some(base));
        match reader.header()? {
            None | Some(("r5rs" | "r7rs", _)) => {}
            Some(("sicp" | "planet neil/sicp", _)) => self.scopes.library.add(&library::SICP),
            Some((other, at)) => {
                return refuse(at, format!("`#lang {other}` is not supported; `r5rs`, `r7rs` and `sicp` are"));
            }
        }
        reader.read_all()
    }

    /// The forms of the files that `paths` name, relative to the file in which `at` lies.
    pub(super) fn include(&mut self, paths: &[Datum], at: Origin) -> Parsed<Vec<Datum>> {
        let from = self.files.iter().rposition(|file| file.text.contains(&at.start));
        let mut forms = Vec::new();
        for written in paths {
            let Some(Atom::Text(name)) = written.atom() else {
                return refuse(self.origin(written), "expected a path, written as a string");
            };
            let folder = from.and_then(|file| self.files[file].path.as_ref()?.parent()).unwrap_or(Path::new(""));
            let path = folder.join(name.contents());
            let identity = path.canonicalize().ok();
            let mut ancestors = std::iter::successors(from, |&file| self.files[file].included_by);
            let is_same =
                |file: usize| self.files[file].path.as_ref().and_then(|path| path.canonicalize().ok()) == identity;
            if identity.is_some() && ancestors.any(is_same) {
                return refuse(at, format!("{name} would be loaded inside itself without end"));
            } else if self.files.len() == MAX_FILES {
                return refuse(at, format!("a program may load at most {MAX_FILES} files"));
            }
            let (text, base) = self.host.open(&path).or_else(|why| refuse(at, format!("cannot load {name}: {why}")))?;
            forms.extend(self.read_file(&text, base, Some(path), from.or(Some(0)))?);
        }
        Ok(forms)
    }
}
