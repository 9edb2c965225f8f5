//! What the command reports: findings, reasons, other formats, and how it behaves.

mod acting;
mod deep;
mod findings;
mod formats;
mod fuzz;
mod input;
mod library;
mod manners;
mod manual;
mod open;
#[path = "../../../tests/support/rounds.rs"]
mod rounds;
mod server;
mod several;
mod sizes;
#[path = "../support/mod.rs"]
mod support;
mod why;

use serde_json::Value;
use std::path::PathBuf;
use support::aam;

fn analyze(flags: &str, program: &str) -> Value {
    let output = aam(&format!("analyze {flags} --format json -"), program);
    assert_eq!(output.status, 0, "{}", output.stderr);
    output.json()
}

/// Each finding as `POSITION RULE CERTAINTY`.
fn findings(flags: &str, program: &str) -> Vec<String> {
    let line = |finding: &Value| ["at", "rule", "certainty"].map(|key| finding[key].as_str().unwrap()).join(" ");
    analyze(flags, program)["findings"].as_array().unwrap().iter().map(line).collect()
}

/// Writes a file in a folder of the test's own.
fn file(test: &str, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(test);
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join(name), content).unwrap();
    folder.join(name)
}

/// The command, for tests whose arguments are paths or that watch it while it works.
fn command(arguments: &str) -> std::process::Command {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_aam"));
    command.args(arguments.split_whitespace());
    command
}
