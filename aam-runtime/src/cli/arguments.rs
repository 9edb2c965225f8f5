//! The commands and their flags.

use super::Failure;
use super::hints::with_examples;

use crate::query::FindingKind;
use crate::report::Section;
use crate::report::table::ShownStage;
use crate::syntax::Interface;
use crate::table::Table;
use crate::{Analyzer, Context, Engine, Limits, Stage};
use clap::builder::{ArgPredicate, EnumValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

/// Collecting looks at the whole store at each step, so it can take hours without nearing the limit on memory.
const COLLECTING_TIME: Duration = Duration::from_secs(60);

/// Runs and analyzes programs with abstract machines.
#[derive(Parser)]
#[command(
    name = "aam",
    version,
    after_help = "Examples:
  {aam} run program.{ext}
  {aam} analyze program.{ext}
  {aam} why --at 12:5 program.{ext}
  {aam} show {machine} --stage abstract

Exit status: 0 done, 1 no value, a failed check or a denied finding, 2 bad input, 3 a limit was reached"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

impl Arguments {
    pub fn read(
        machines: &[&Table],
        more_commands: impl Iterator<Item = clap::Command>,
    ) -> clap::error::Result<clap::ArgMatches> {
        // The value of `--deny` is optional, so the next word is its value only if it reads as one.
        let mut words: Vec<OsString> = Vec::new();
        for word in std::env::args_os() {
            let is_kinds = |text: &str| text.split(',').all(|kind| DENIED.iter().any(|(name, _)| *name == kind));
            match words.last_mut() {
                Some(flag) if flag == "--deny" && word.to_str().is_some_and(is_kinds) => {
                    flag.extend(["=".into(), word])
                }
                _ => words.push(word),
            }
        }
        let command = with_examples(<Arguments as clap::CommandFactory>::command(), machines);
        command
            .mut_subcommands(|own| with_examples(own, machines))
            .subcommands(more_commands)
            .try_get_matches_from(words)
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// List the machines
    Machines,
    /// Run a program
    #[command(after_help = "Examples:
  {aam} run program.{ext}
  {aam} run -m {machine} --trace - < program.txt
  {aam} run --format html program.{ext} > run.html")]
    Run(RunOptions),
    /// Find what may go wrong in a program, and all else that it may do
    #[command(after_help = "Examples:
  {aam} analyze program.{ext}
  {aam} analyze --context mcfa:1 --show possible,unreached program.{ext}
  {aam} analyze --entry main --extern fetch library.{ext}
  {aam} analyze --deny=likely --format sarif *.{ext} > findings.sarif
  {aam} analyze --format baseline *.{ext} > baseline.json
  {aam} analyze --baseline baseline.json --deny --format short *.{ext}
  {aam} analyze --format html program.{ext} > report.html
  {aam} analyze --format dot --graph calls program.{ext} | dot -Tsvg > calls.svg")]
    Analyze(AnalyzeOptions),
    /// Show how each value reaches a call, an error or a variable
    #[command(after_help = "Examples:
  {aam} why --at 12:5 program.{ext}
  {aam} why --at 12:5 --context kcfa:1 --format json program.{ext}")]
    Why(WhyOptions),
    /// Run a program at every stage, and check that its analysis covers the run
    #[command(after_help = "Examples:
  {aam} check program.{ext}
  {aam} check --context kcfa:1 --gc --max-steps 10000 program.{ext}
  {aam} check -m {machine} --random 500")]
    Check(CheckOptions),
    /// Print a machine's table, at any stage of its derivation
    #[command(after_help = "Examples:
  {aam} show {machine} --stage pointer
  {aam} show {machine} --stage abstract --format latex > table.tex")]
    Show(ShowOptions),
    /// Serve an editor by the Language Server Protocol, on standard input and output
    #[command(after_help = "Examples:
  {aam} lsp
  {aam} lsp --timeout 10")]
    Lsp(LspOptions),
}

impl Command {
    /// The time and the memory for all the work on one file, if it has flags for them.
    pub fn limits(&self) -> Option<Limits> {
        let bounds = match self {
            Command::Run(options) => &options.bounds,
            Command::Analyze(AnalyzeOptions { settings, .. }) | Command::Check(CheckOptions { settings, .. }) => {
                &settings.flow.bounds
            }
            Command::Why(options) => &options.flow.bounds,
            Command::Lsp(options) if options.job => &options.bounds,
            Command::Machines | Command::Show(_) | Command::Lsp(_) => return None,
        };
        Some(bounds.limits(None))
    }
}

#[derive(Args)]
pub struct Input {
    /// The machine; by default, the one that the file's extension names
    #[arg(short, long)]
    pub machine: Option<String>,
    /// The program, or `-` for standard input
    pub file: PathBuf,
    #[command(flatten)]
    pub path: SearchPath,
}

#[derive(Args)]
pub struct SearchPath {
    /// Seek imports in this folder too, after the program's own (may be repeated)
    #[arg(short = 'I', long = "path", value_name = "FOLDER")]
    pub folders: Vec<PathBuf>,
}

#[derive(Args)]
pub struct OpenNames {
    /// Analyze a library: call this definition with unknown arguments (may be repeated)
    #[arg(long = "entry", value_name = "NAME")]
    pub entries: Vec<String>,
    /// Take this name for an unknown procedure or library, which may call, change or return anything that it is given
    #[arg(long = "extern", value_name = "NAME")]
    pub externs: Vec<String>,
}

impl OpenNames {
    pub fn interface(&self) -> Interface {
        Interface { entries: self.entries.clone(), externs: self.externs.clone(), takes_exports: true }
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Text,
    Json,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum RunFormat {
    Text,
    Json,
    Html,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum AnalyzeFormat {
    Text,
    Short,
    Json,
    Sarif,
    Baseline,
    Html,
    Dot,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum ShowFormat {
    Text,
    Json,
    Latex,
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
        let limits = limits.alarm(&super::watchdog::ALARM);
        self.timeout.map_or(limits, |timeout| limits.time(timeout))
    }
}

/// [`Stage`], kept apart so that clap is no part of the library's interface.
#[derive(Clone, Copy, ValueEnum)]
enum RunStage {
    /// The table as written
    Written,
    /// Bindings are in the store
    Store,
    /// Continuations are in the store too
    Pointer,
    /// States have a time, from which addresses are made
    Timed,
}

#[derive(Args)]
pub struct RunOptions {
    #[command(flatten)]
    pub input: Input,
    /// The stage of the derivation to run
    #[arg(long, default_value = "written")]
    #[arg(value_parser = EnumValueParser::<RunStage>::new().map(|stage| Stage::ALL[stage as usize]))]
    pub stage: Stage,
    /// Stop after this many steps
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Print each state, and the rule that leads to it
    #[arg(long)]
    pub trace: bool,
    /// Print how often each rule fired. The run is slower
    #[arg(long)]
    pub stats: bool,
    /// Seeds the choices of a nondeterministic machine
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    #[command(flatten)]
    pub bounds: Bounds,
    /// How to print the result
    #[arg(long, value_enum, default_value = "text")]
    pub format: RunFormat,
    /// For the program, if its language has a way to read them. Put `--` before one that starts with `-`
    #[arg(value_name = "ARGUMENT")]
    pub arguments: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum EngineName {
    /// `fast`, narrowed by tests and assignments
    Refined,
    /// One store, with values passed by reference
    Fast,
    /// The paper's machine with one store
    Widened,
    /// The paper's machine with a store in each state
    PerState,
}

#[derive(Args)]
pub struct FlowSettings {
    /// How calls are told apart: auto, 0cfa, kcfa:K, mcfa:M or paper:K. To any engine but `refined`, auto is 0cfa
    #[arg(long, default_value = "auto")]
    pub context: Context,
    /// Stop after this many abstract states
    #[arg(long, value_name = "N")]
    pub max_states: Option<usize>,
    #[command(flatten)]
    bounds: Bounds,
}

impl FlowSettings {
    pub fn in_context(&self, context: Context) -> Analyzer {
        Analyzer::new(context).limits(self.bounds.limits(None).states(self.max_states.unwrap_or(usize::MAX)))
    }
}

#[derive(Args)]
pub struct Settings {
    #[command(flatten)]
    pub flow: FlowSettings,
    /// How the fixed point is reached [default: refined]
    #[arg(long, value_enum)]
    engine: Option<EngineName>,
    /// Collect each state's store; implies `--engine per-state`, and by default `--timeout 60`
    #[arg(long)]
    gc: bool,
}

impl Settings {
    pub(crate) fn analyzer(&self, steps: Option<u64>) -> Result<Analyzer, Failure> {
        let engine = match (self.engine, self.gc) {
            (None | Some(EngineName::PerState), true) => Engine::Collecting,
            (_, true) => {
                return Err(Failure::usage(
                    "`--gc` needs a store in each state",
                    "leave out `--engine`, or use `--engine per-state`",
                ));
            }
            (None | Some(EngineName::Refined), _) => Engine::Refined,
            (Some(EngineName::Fast), _) => Engine::Fast,
            (Some(EngineName::Widened), _) => Engine::Widened,
            (Some(EngineName::PerState), _) => Engine::PerState,
        };
        let is_plain = self.flow.context == Context::Auto && engine != Engine::Refined;
        let analyzer = self.flow.in_context(if is_plain { Context::Zero } else { self.flow.context }).engine(engine);
        let mut limits = analyzer.limits.steps(steps.unwrap_or(u64::MAX));
        limits.time = limits.time.or(self.gc.then_some(COLLECTING_TIME));
        Ok(analyzer.limits(limits))
    }
}

/// Each word of `--deny`, with the kinds of findings that it covers.
const DENIED: [(&str, &[FindingKind]); 6] = [
    ("definite", &[FindingKind::Definite]),
    ("likely", &[FindingKind::Definite, FindingKind::Likely]),
    ("possible", &[FindingKind::Definite, FindingKind::Likely, FindingKind::Possible]),
    ("raised", &[FindingKind::Raised]),
    ("dormant", &[FindingKind::Dormant]),
    ("needless", &[FindingKind::Needless]),
];

/// Reads one of some words, for a type of the library's that must not depend on clap.
fn one_of<T: Copy + Send + Sync + 'static>(named: &'static [(&str, T)]) -> impl TypedValueParser<Value = T> {
    let value = move |word: String| named.iter().find(|(name, _)| *name == word).map(|(_, own)| *own).ok_or("unknown");
    PossibleValuesParser::new(named.iter().map(|(name, _)| *name)).try_map(value)
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum GraphKind {
    States,
    Calls,
}

#[derive(Args)]
pub struct AnalyzeOptions {
    /// The machine; by default, the one that each file's extension names
    #[arg(short, long)]
    pub machine: Option<String>,
    /// The programs, each analyzed by itself; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub path: SearchPath,
    #[command(flatten)]
    pub open: OpenNames,
    #[command(flatten)]
    pub settings: Settings,
    /// How to print the result
    #[arg(long, value_enum, default_value = "text")]
    pub format: AnalyzeFormat,
    /// Print these sections of the text report in full, in place of what fits on a screen
    #[arg(long, value_parser = one_of(&Section::NAMED), value_name = "SECTIONS", value_delimiter = ',')]
    pub show: Vec<Section>,
    /// Exit with status 1 on findings of these kinds. `possible`, the default, includes `likely`, and that `definite`
    #[arg(long, value_parser = one_of(&DENIED), value_name = "KINDS", value_delimiter = ',')]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "possible")]
    pub deny: Vec<&'static [FindingKind]>,
    /// Report no findings of these rules
    #[arg(long, value_name = "RULES", value_delimiter = ',')]
    pub allow: Vec<String>,
    /// Report only the findings that are not in this file, which `--format baseline` writes
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// The graph that `--format dot` draws
    #[arg(long, value_enum, default_value = "states")]
    pub graph: GraphKind,
    /// Print where the work went: firings of each rule, cells, edges and the largest sets
    #[arg(long)]
    pub stats: bool,
    /// Analyze this many files at once; by default, one for each core
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<std::num::NonZeroUsize>,
}

impl AnalyzeOptions {
    /// It keeps from the start what the report will need, which saves analyzing again.
    pub(crate) fn analyzer(&self) -> Result<Analyzer, Failure> {
        let (mut analyzer, is_page) = (self.settings.analyzer(None)?, self.format == AnalyzeFormat::Html);
        analyzer.keeps_graph = is_page || self.format == AnalyzeFormat::Dot && self.graph == GraphKind::States;
        analyzer.keeps_provenance = is_page && analyzer.effective_engine() == Engine::Fast;
        analyzer.keeps_reads = is_page;
        Ok(analyzer)
    }
}

#[derive(Args)]
pub struct WhyOptions {
    #[command(flatten)]
    pub input: Input,
    /// Where the expression starts, as LINE:COL
    #[arg(long, value_name = "POSITION")]
    pub at: String,
    #[command(flatten)]
    pub open: OpenNames,
    #[command(flatten)]
    pub flow: FlowSettings,
    /// Whose result to explain
    #[arg(long, default_value = "refined", value_parser = one_of(&TRACED_ENGINES))]
    engine: Engine,
    /// How to print the result
    #[arg(long, value_enum, default_value = "text")]
    pub format: Format,
}

const TRACED_ENGINES: [(&str, Engine); 2] = [("refined", Engine::Refined), ("fast", Engine::Fast)];

impl WhyOptions {
    /// It keeps from the start what the answer will need.
    pub(crate) fn analyzer(&self) -> Analyzer {
        let mut analyzer = self.flow.in_context(self.flow.context).engine(self.engine);
        analyzer.keeps_reads = true;
        if analyzer.effective_engine() == Engine::Refined { analyzer } else { analyzer.tracer() }
    }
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
        conflicts_with_all = ["file", "context", "engine", "gc"]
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

#[derive(Args)]
#[command(mut_arg("timeout", |timeout| timeout.default_value("60")))]
pub struct LspOptions {
    /// The machine; by default, the one that each file's extension names
    #[arg(short, long)]
    pub machine: Option<String>,
    #[command(flatten)]
    pub bounds: Bounds,
    #[command(flatten)]
    pub path: SearchPath,
    /// Some editors add this to every server's command.
    #[arg(long, hide = true)]
    stdio: bool,
    /// The server starts itself with this for each analysis.
    #[arg(long, hide = true)]
    pub job: bool,
}

#[derive(Args)]
pub struct ShowOptions {
    /// The machine
    pub machine: Option<String>,
    /// The stage of the derivation
    #[arg(long, value_parser = one_of(&ShownStage::NAMED), default_value = "written")]
    pub stage: ShownStage,
    /// How to print the table
    #[arg(long, value_enum, default_value = "text")]
    pub format: ShowFormat,
}
