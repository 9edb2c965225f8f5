//! `docs/command.md` is complete, and its examples and the README's are real.

use crate::{aam, analyze};

const MANUAL: &str = include_str!("../../../docs/command.md");
const README: &str = include_str!("../../../README.md");

/// In a `console` block, `$ aam …` is followed by lines that it prints, in order; `…` stands for others.
#[test]
fn each_example_prints_what_it_shows() {
    let pages = [MANUAL, README];
    let blocks = pages
        .iter()
        .flat_map(|page| page.split("```console\n").skip(1))
        .map(|block| block.split("```").next().unwrap());
    let examples: Vec<&str> = blocks.flat_map(|block| block.split("$ aam ").skip(1)).collect();
    let prompts = pages.iter().flat_map(|page| page.lines()).filter(|line| line.starts_with("$ ")).count();
    assert!(examples.len() == prompts && prompts >= 8, "{} of {prompts} examples were found", examples.len());
    for example in examples {
        let (command, shown) = example.split_once('\n').unwrap();
        assert!(shown.lines().any(|line| line != "…"), "{command} shows nothing");
        let output = aam(command, "");
        let said = output.stdout + &output.stderr;
        let mut printed = said.lines();
        assert!(
            shown.lines().all(|line| line == "…" || printed.any(|own| own.trim_end() == line)),
            "{command}:\n{said}"
        );
    }
}

#[test]
fn each_flag_and_field_is_described() {
    for command in ["run", "analyze", "why", "check", "show"] {
        let help = aam(&format!("{command} --help"), "").stdout;
        assert!(help.contains("--format"), "{help}");
        for flag in help.split([' ', '\n', '[', '=', '`', ',']).filter(|word| word.starts_with("--")) {
            assert!(MANUAL.contains(&format!("`{flag}")), "{flag}");
        }
    }
    let json = |command: &str| aam(&format!("{command} --format json -m scheme -"), "(car 5)").json();
    let (report, why) = (analyze("-m scheme", "(car 5)"), json("why --at 1:1"));
    for object in [&report, &report["findings"][0], &why, &why["values"][0], &json("run"), &json("check")] {
        object.as_object().unwrap().keys().for_each(|key| assert!(MANUAL.contains(&format!("`{key}`")), "{key}"));
    }
}

#[test]
fn the_readme_shows_the_real_table() {
    assert!(README.contains(include_str!("../../src/cek.rs")));
}

#[test]
fn the_architecture_names_only_files_that_exist() {
    let quoted = include_str!("../../../docs/architecture.md").split('`').skip(1).step_by(2);
    let is_path = |text: &&str| !text.contains([' ', '\n']) && (text.contains('/') || text.ends_with(".rs"));
    let paths: Vec<&str> = quoted.filter(is_path).collect();
    assert!(paths.len() > 50, "{paths:?}");
    let workspace = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    for path in paths {
        let exists = |folder: &&str| workspace.join(folder).join(path).exists();
        assert!(["", "aam-macros/src", "aam-runtime/src"].iter().any(exists), "{path}");
    }
}
