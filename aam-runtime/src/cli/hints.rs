//! What the command tells its user to type: examples, the flags that move a limit, and further questions.

use super::arguments::{AnalyzeOptions, FlowSettings, RunOptions};
use crate::table::Table;
use crate::{Context, Engine, Limit, Stage, report};
use std::path::PathBuf;

/// Makes the examples in a command's help those of this program and its machines.
pub fn with_examples(command: clap::Command, machines: &[&Table]) -> clap::Command {
    let Some((template, first)) = command.get_after_help().zip(machines.first()) else { return command };
    let extension = machines.iter().find_map(|table| table.extensions.first()).unwrap_or(&first.name);
    let examples = template.to_string().replace("{machine}", first.name).replace("{ext}", extension);
    command.after_help(examples.replace("{aam}", &command_name()))
}

/// What the user typed to start this program.
fn command_name() -> String {
    let path = PathBuf::from(std::env::args_os().next().unwrap_or_default());
    path.file_stem().map_or("aam".into(), |name| name.to_string_lossy().into_owned())
}

/// Says what stopped the work, and which flag moves that limit.
pub fn limit_reached(limit: Limit) -> String {
    let flag = match limit {
        Limit::Steps => "--max-steps",
        Limit::States => "--max-states",
        Limit::Time => "--timeout",
        Limit::Memory => "--max-memory",
        Limit::Interrupt => return report::limit_reached(limit),
    };
    format!("{}; raise it with {flag}", report::limit_reached(limit))
}

impl RunOptions {
    pub fn limit_reached(&self, limit: Limit) -> String {
        let cheaper = match limit {
            Limit::Interrupt => return limit_reached(limit),
            Limit::Time | Limit::Memory if self.stage != Stage::Written => "--stage written".to_owned(),
            _ => format!("`{} analyze`, which ends on every program", command_name()),
        };
        format!("{}, or try {cheaper}", limit_reached(limit))
    }
}

impl FlowSettings {
    /// Also names a cheaper setting, if there is one.
    pub fn limit_reached(&self, limit: Limit, engine: Option<Engine>) -> String {
        let cheaper = match self.context {
            _ if limit == Limit::Interrupt => return limit_reached(limit),
            Context::Paper(_) if engine == Some(Engine::Widened) => "--context 0cfa --engine fast".to_owned(),
            _ if engine.is_some_and(Engine::has_paper_states) => "--engine fast, without --gc".to_owned(),
            Context::Kcfa(depth @ 1..) | Context::Paper(depth @ 1..) => format!("--context mcfa:{depth}"),
            Context::Mcfa(depth @ 2..) => format!("--context mcfa:{}", depth - 1),
            Context::Mcfa(1) | Context::Paper(0) => "--context 0cfa".to_owned(),
            _ if engine == Some(Engine::Refined) && limit != Limit::States => "--engine fast".to_owned(),
            _ => return limit_reached(limit) + " (--context 0cfa with --engine fast is already the cheapest setting)",
        };
        format!("{}, or try {cheaper}", limit_reached(limit))
    }
}

impl AnalyzeOptions {
    /// The start of a `why` command that asks about the same analysis.
    pub fn why_command(&self) -> String {
        let context = Some(self.settings.flow.context).filter(|own| *own != Context::Auto).map(|own| own.to_string());
        let is_plain = self.settings.analyzer(None).is_ok_and(|analyzer| analyzer.engine != Engine::Refined);
        let engine = is_plain.then(|| "fast".to_owned());
        let flags: [(&str, &[String]); 5] = [
            ("--engine", engine.as_slice()),
            ("-m", self.machine.as_slice()),
            ("--context", context.as_slice()),
            ("--entry", &self.open.entries),
            ("--extern", &self.open.externs),
        ];
        let words = flags
            .iter()
            .flat_map(|(flag, values)| values.iter().map(move |own| format!(" {flag} {}", shell_word(own))));
        format!("{} why{}", command_name(), words.collect::<String>())
    }
}

/// A word that can be pasted into a shell.
pub fn shell_word(word: &str) -> String {
    let is_plain = word.chars().all(|letter| letter.is_alphanumeric() || "-_./:+".contains(letter));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
