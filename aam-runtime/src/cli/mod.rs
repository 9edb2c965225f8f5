//! The command line, for any machine: `run`, `analyze`, `why`, `check` and `show`.
//!
//! ```no_run
//! # fn example<MyMachine: aam_runtime::Machine>() -> std::process::ExitCode {
//! aam_runtime::cli::main::<MyMachine>()
//! # }
//! ```

pub(crate) mod analyze;
pub(crate) mod arguments;
mod check;
pub(crate) mod hints;
mod input;
pub(crate) mod json;
mod random;
mod rewrite;
pub(crate) mod run;
pub(crate) mod show;
mod statistics;
pub(crate) mod terminal;
mod watch;
mod why;

use crate::Machine;
use crate::table::Table;
use arguments::{Arguments, Command};
use clap::FromArgMatches;
use std::io::{self, Write};
use std::process::ExitCode;

/// A command line for one machine.
pub fn main<M: Machine>() -> ExitCode {
    Cli::new().machine::<M>().main()
}

/// A command line for several machines, which `--machine` picks among.
#[derive(Default)]
#[must_use]
pub struct Cli {
    machines: Vec<&'static Table>,
    rewriters: Vec<rewrite::Rewriter>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Status {
    Done = 0,
    /// The program did not end in a value, a check failed, or a finding is denied.
    Failed = 1,
    BadInput = 2,
    Limit = 3,
}

pub(crate) enum Failure {
    /// A message, ready for the terminal.
    BadInput(String),
    Output(io::Error),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Output(error)
    }
}

impl Failure {
    fn usage(message: &str, help: &str) -> Failure {
        Failure::BadInput(terminal::plain_error(message, help))
    }
}

type Done = Result<Status, Failure>;

impl Cli {
    /// A command line with no machines yet.
    pub fn new() -> Cli {
        Cli::default()
    }

    /// Adds a machine. The first is the default.
    pub fn machine<M: Machine>(mut self) -> Cli {
        self.machines.push(M::table());
        self
    }

    /// Does what the process's arguments ask.
    pub fn main(self) -> ExitCode {
        let matches = Arguments::read(&self.machines, self.rewriters.iter().map(|rewriter| rewriter.command.clone()));
        let mut out = io::BufWriter::with_capacity(1 << 16, io::stdout().lock());
        let done = self.perform(&matches, &mut out).and_then(|status| Ok(out.flush().map(|()| status)?));
        ExitCode::from(match done {
            Ok(status) => status,
            Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => Status::Done,
            Err(Failure::Output(error)) => {
                terminal::complain(&terminal::plain_error(&format!("cannot write the output: {error}"), ""));
                Status::BadInput
            }
            Err(Failure::BadInput(message)) => {
                terminal::complain(&message);
                Status::BadInput
            }
        } as u8)
    }

    fn perform(&self, matches: &clap::ArgMatches, out: &mut dyn Write) -> Done {
        for rewriter in &self.rewriters {
            if let Some(arguments) = matches.subcommand_matches(rewriter.command.get_name()) {
                return rewriter.perform(arguments, out);
            }
        }
        match Arguments::from_arg_matches(matches).unwrap_or_else(|error| error.exit()).command {
            Command::Machines => {
                let width = self.machines.iter().map(|table| table.name.len()).max().unwrap_or_default();
                self.machines.iter().try_for_each(|table| writeln!(out, "{:width$}  {}", table.name, table.summary))?;
                Ok(Status::Done)
            }
            Command::Run(options) => run::run(&self.load(&options.input)?, &options, out),
            Command::Check(options) if let Some(count) = options.random => {
                random::check(self.table(options.input.machine.as_deref())?, count.get(), &options, out)
            }
            Command::Analyze(options) => self.analyze(&options, out),
            Command::Why(options) => {
                let (machine, interface) = (options.input.machine.as_deref(), options.open.interface());
                why::why(&self.load_file(machine, &options.input.file, interface)?, &options, out)
            }
            Command::Check(options) => check::check(&self.load(&options.input)?, &options, out),
            Command::Show(options) => show::show(self.table(options.machine.as_deref())?, &options, out),
        }
    }

    fn table(&self, name: Option<&str>) -> Result<&'static Table, Failure> {
        // A machine also answers to its name in Rust.
        let is_called = |table: &Table, name: &str| table.name.replace('-', "").eq_ignore_ascii_case(name);
        let found = self.machines.iter().find(|table| name.is_none_or(|name| name == table.name));
        let found =
            found.or_else(|| self.machines.iter().find(|table| name.is_some_and(|name| is_called(table, name))));
        found.copied().ok_or_else(|| {
            let names: Vec<&str> = self.machines.iter().map(|table| table.name).collect();
            Failure::usage(
                &format!("unknown machine `{}`", name.unwrap_or_default()),
                &format!("the machines are: {}", names.join(", ")),
            )
        })
    }
}
