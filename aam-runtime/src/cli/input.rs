//! From a file to a program.

use super::arguments::{Input, SearchPath};
use super::{Cli, Failure, output, terminal, watchdog};
use crate::Limits;
use crate::syntax::{Interface, MAX_SOURCE_BYTES, Source, Tree};
use crate::table::Table;
use std::io::{self, Read};
use std::path::Path;
use std::rc::Rc;

impl Cli {
    pub(crate) fn load(&self, input: &Input) -> Result<Rc<Tree>, Failure> {
        self.load_file(input.machine.as_deref(), &input.file, &input.path, Interface::default())
    }

    pub(crate) fn by_extension(&self, file: &Path) -> Option<&'static Table> {
        let extension = file.extension()?.to_str()?;
        let is_own = |own: &&str| own.eq_ignore_ascii_case(extension);
        self.machines.iter().copied().find(|table| is_own(&table.name) || table.extensions.iter().any(is_own))
    }

    pub(crate) fn load_file(
        &self,
        machine: Option<&str>,
        file: &Path,
        path: &SearchPath,
        interface: Interface,
    ) -> Result<Rc<Tree>, Failure> {
        self.load_within(next_file(file), machine, file, path, interface)
    }

    pub(crate) fn load_within(
        &self,
        limits: Limits,
        machine: Option<&str>,
        file: &Path,
        path: &SearchPath,
        interface: Interface,
    ) -> Result<Rc<Tree>, Failure> {
        let by_extension = self.by_extension(file);
        let table = self.table(machine.or(by_extension.map(|table| table.name)))?;
        let mut source = read(file)?;
        source.set_interface(interface);
        source.set_search_path(path.folders.clone());
        let is_guess = machine.is_none() && by_extension.is_none() && self.machines.len() > 1;
        let note = is_guess.then(|| format!("it was read as `{}`; pick a machine with `-m`", table.name));
        limits.within(|| parse(table, source, note)).map_err(Failure::Limit)?
    }
}

/// Turns the watchdog and the output to another file, and gives the limits on the work on that.
pub(crate) fn next_file(file: &Path) -> Limits {
    output::next_file(file);
    watchdog::next_file()
}

/// `note` goes with any error.
pub(crate) fn parse(table: &'static Table, mut source: Source, note: Option<String>) -> Result<Rc<Tree>, Failure> {
    Tree::read(table, &mut source).map_err(|error| Failure::BadInput(terminal::syntax_error(&source, &error, note)))
}

pub(crate) fn read(path: &Path) -> Result<Source, Failure> {
    let is_stdin = path == Path::new("-");
    let name = if is_stdin { "<stdin>".into() } else { path.to_string_lossy() };
    let stream: io::Result<Box<dyn Read>> =
        if is_stdin { Ok(Box::new(io::stdin())) } else { std::fs::File::open(path).map(|file| Box::new(file) as _) };
    let mut bytes = Vec::new();
    stream
        .and_then(|stream| stream.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| Failure::usage(&format!("cannot read {name}: {error}"), ""))?;
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(Failure::usage(&format!("{name} is larger than the limit of {} MB", MAX_SOURCE_BYTES >> 20), ""));
    }
    let mut source = Source::default();
    source.add_bytes(&name, &bytes);
    Ok(source)
}
