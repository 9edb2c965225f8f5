//! The commands and their flags.

use super::Failure;
use crate::{Analyzer, Context, Engine, Limit, Limits, Stage};
use clap::builder::ArgPredicate;
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::path::PathBuf;
use std::time::Duration;

/// Runs and analyzes programs with abstract machines.
#[derive(Parser)]
#[command(
    name = "aam",
    version,
    after_help = "Exit status: 0 done, 1 no value or a failed check, 2 bad input, 3 a limit was reached"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// List the machines
    Machines,
    /// Run a program
    Run(RunOptions),
    /// Find all that a program may do
    Analyze(AnalyzeOptions),
    /// Run a program at every stage, and check that its analysis covers the run
    Check(CheckOptions),
    /// Print a machine's table, at any stage of its derivation
    Show(ShowOptions),
}

#[derive(Args)]
pub struct Input {
    /// The machine; by default, the one that the file's extension names
    #[arg(short, long)]
    pub machine: Option<String>,
    /// The program, or `-` for standard input
    pub file: PathBuf,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Text,
    Json,
}

#[derive(Args)]
pub struct Bounds {
    /// Stop after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Stop at about this much memory
    #[arg(long, value_name = "MB", default_value_t = 4000)]
    max_memory: usize,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds, such as 2.5")
}

impl Bounds {
    pub fn limits(&self, steps: Option<u64>) -> Limits {
        let limits = Limits::default().memory(self.max_memory.saturating_mul(1 << 20)).steps(steps.unwrap_or(u64::MAX));
        self.timeout.map_or(limits, |timeout| limits.time(timeout))
    }
}

/// Says what stopped the work, and which flag moves that limit.
pub fn limit_reached(limit: Limit) -> String {
    let flag = match limit {
        Limit::Steps => "--max-steps",
        Limit::States => "--max-states",
        Limit::Time => "--timeout",
        Limit::Memory => "--max-memory",
    };
    format!("the limit on {limit} was reached; raise it with {flag}")
}

#[derive(Args)]
pub struct RunOptions {
    #[command(flatten)]
    pub input: Input,
    /// The stage of the derivation to run
    #[arg(long, value_enum, default_value = "written")]
    pub stage: Stage,
    /// Stop after this many steps
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Print each state, and the rule that leads to it
    #[arg(long)]
    pub trace: bool,
    /// Seeds the choices of a nondeterministic machine
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    #[command(flatten)]
    pub bounds: Bounds,
    /// How to print the result
    #[arg(long, value_enum, default_value = "text")]
    pub format: Format,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum EngineName {
    /// One store, with values passed by reference
    Fast,
    /// The paper's machine with one store
    Widened,
    /// The paper's machine with a store in each state
    PerState,
}

#[derive(Args)]
pub struct Settings {
    /// How calls are told apart: 0cfa, kcfa:K, mcfa:M or paper:K
    #[arg(long, default_value = "0cfa")]
    pub context: Context,
    /// How the fixed point is reached [default: fast]
    #[arg(long, value_enum)]
    engine: Option<EngineName>,
    /// Collect each state's store; implies `--engine per-state`
    #[arg(long)]
    gc: bool,
    /// Stop after this many abstract states
    #[arg(long, value_name = "N")]
    max_states: Option<usize>,
    #[command(flatten)]
    bounds: Bounds,
}

impl Settings {
    pub(super) fn analyzer(&self, steps: Option<u64>) -> Result<Analyzer, Failure> {
        let engine = match (self.engine, self.gc) {
            (None | Some(EngineName::PerState), true) => Engine::Collecting,
            (_, true) => {
                return Err(Failure::usage(
                    "`--gc` needs a store in each state",
                    "leave out `--engine`, or use `--engine per-state`",
                ));
            }
            (None | Some(EngineName::Fast), _) => Engine::Fast,
            (Some(EngineName::Widened), _) => Engine::Widened,
            (Some(EngineName::PerState), _) => Engine::PerState,
        };
        Ok(Analyzer::new(self.context)
            .engine(engine)
            .limits(self.bounds.limits(steps).states(self.max_states.unwrap_or(usize::MAX))))
    }
}

#[derive(Args)]
pub struct AnalyzeOptions {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub settings: Settings,
    /// How to print the result
    #[arg(long, value_enum, default_value = "text")]
    pub format: Format,
}

#[derive(Args)]
#[command(mut_arg("file", |file| {
    file.required(false).required_unless_present("random").default_value_if("random", ArgPredicate::IsPresent, "-")
}))]
pub struct CheckOptions {
    #[command(flatten)]
    pub input: Input,
    /// Make up this many programs, and check each with every engine
    #[arg(
        long,
        value_name = "COUNT",
        conflicts_with_all = ["file", "context", "engine", "gc", "max_states", "max_steps", "timeout", "max_memory"]
    )]
    pub random: Option<std::num::NonZeroUsize>,
    #[command(flatten)]
    pub settings: Settings,
    /// Stop the run after this many steps
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Seeds the random programs, and the choices of a nondeterministic machine
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// How to print the result
    #[arg(long, value_enum, default_value = "text")]
    pub format: Format,
}

/// In the order in which a table lists its rules' texts.
#[derive(Clone, Copy, PartialEq, PartialOrd, ValueEnum)]
pub enum ShownStage {
    Written,
    Store,
    Pointer,
    Timed,
    Abstract,
}

#[derive(Args)]
pub struct ShowOptions {
    /// The machine
    pub machine: Option<String>,
    /// The stage of the derivation
    #[arg(long, value_enum, default_value = "written")]
    pub stage: ShownStage,
    /// How to print the table
    #[arg(long, value_enum, default_value = "text")]
    pub format: Format,
}
