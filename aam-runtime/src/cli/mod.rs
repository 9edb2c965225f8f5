//! The command line, for any machine: `run`, `analyze`, `why`, `check`, `show` and `lsp`.
//!
//! ```no_run
//! # fn example<MyMachine: aam_runtime::Machine>() -> std::process::ExitCode {
//! aam_runtime::cli::main::<MyMachine>()
//! # }
//! ```

mod ahead;
mod analyze;
mod arguments;
mod check;
mod hints;
mod input;
mod lsp;
mod output;
mod random;
mod rewrite;
mod run;
mod show;
mod statistics;
mod stopped;
mod terminal;
mod watch;
mod watchdog;
mod why;

use crate::table::Table;
use crate::{Limit, Limits, Machine};
use arguments::{Arguments, Command};
use clap::FromArgMatches;
use std::io::{self, Write};
use std::process::ExitCode;

/// So much of a report is held back, so that a limit leaves either all of it or none.
const HELD_BACK: usize = 8 << 20;
/// A trace is read as it grows.
const HELD_BACK_OF_A_TRACE: usize = 64 << 10;

/// A command line for one machine. See [`Cli::main`].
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
    /// A limit was reached before there was a program.
    Limit(Limit),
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

    fn report(self) -> Status {
        match self {
            Failure::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => Status::Done,
            Failure::Output(error) => Failure::usage(&format!("cannot write the output: {error}"), "").report(),
            Failure::BadInput(message) => {
                terminal::complain(&message);
                Status::BadInput
            }
            Failure::Limit(limit) => {
                terminal::complain(&stopped::unread_message(limit));
                Status::Limit
            }
        }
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
    ///
    /// Work that goes on for a second after a limit or Ctrl-C ends the process, with status 3. On Unix, a
    /// handler for Ctrl-C that the process already has stays in place, and the command then never sees it.
    pub fn main(self) -> ExitCode {
        ExitCode::from(self.answer().unwrap_or_else(Failure::report) as u8)
    }

    fn answer(&self) -> Done {
        let more_commands = self.rewriters.iter().map(|rewriter| rewriter.command.clone());
        let matches = match Arguments::read(&self.machines, more_commands) {
            Ok(matches) => matches,
            Err(error) if error.use_stderr() => error.exit(),
            Err(help) => return Ok(help.print().map(|()| Status::Done)?),
        };
        for rewriter in &self.rewriters {
            if let Some(arguments) = matches.subcommand_matches(rewriter.command.get_name()) {
                return guarded(None, |out| rewriter.perform(arguments, out));
            }
        }
        let command = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()).command;
        if let Command::Lsp(options) = &command
            && !options.job
        {
            self.table(options.machine.as_deref())?;
            return lsp::serve(self, options);
        }
        guarded(Some(&command), |out| {
            let done = self.perform(&command, out);
            if let Err(Failure::Limit(limit)) = done {
                stopped::document(&command, limit, out)?;
            }
            done
        })
    }

    fn perform(&self, command: &Command, out: &mut dyn Write) -> Done {
        match command {
            Command::Machines => {
                let width = self.machines.iter().map(|table| table.name.len()).max().unwrap_or_default();
                self.machines.iter().try_for_each(|table| writeln!(out, "{:width$}  {}", table.name, table.summary))?;
                Ok(Status::Done)
            }
            Command::Run(options) => run::run(&self.load(&options.input)?, options, out),
            Command::Check(options) if let Some(count) = options.random => {
                random::check(self.table(options.input.machine.as_deref())?, count.get(), options, out)
            }
            Command::Analyze(options) => self.analyze(options, out),
            Command::Why(options) => {
                let (machine, interface) = (options.input.machine.as_deref(), options.open.interface());
                why::why(&self.load_file(machine, &options.input.file, &options.input.path, interface)?, options, out)
            }
            Command::Check(options) => check::check(&self.load(&options.input)?, options, out),
            Command::Lsp(options) => lsp::job::perform(self, options, out),
            Command::Show(options) => show::show(self.table(options.machine.as_deref())?, options, out),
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

/// Does a command's work under the watchdog, and flushes its output.
fn guarded(command: Option<&Command>, work: impl FnOnce(&mut dyn Write) -> Done) -> Done {
    let limits = command.and_then(Command::limits).unwrap_or(Limits::default().alarm(&watchdog::ALARM));
    let is_trace = matches!(command, Some(Command::Run(options)) if options.trace);
    let mut out = io::BufWriter::with_capacity(if is_trace { HELD_BACK_OF_A_TRACE } else { HELD_BACK }, output::Output);
    let last_words = |limit| stopped::last_words(command, limit) as u8;
    watchdog::guard(limits, last_words, || {
        let done = work(&mut out);
        out.flush()?;
        done
    })
}
