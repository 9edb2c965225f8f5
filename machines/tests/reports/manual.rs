//! `docs/command.md` is complete, and its examples and the README's are real.

use crate::{aam, analyze};
use std::collections::BTreeSet;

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
fn the_examples_of_precision_have_the_findings_that_they_mark() {
    let page = include_str!("../../../docs/precision.md");
    let (known, forgotten) = page.split_once("\n## What it forgets").unwrap();
    let lines_with_findings = |flags: &str, program: &str| {
        let report = analyze(flags, program);
        let findings = report["findings"].as_array().unwrap().iter().filter(|finding| finding["rule"] != "overflow");
        let line = |at: &str| at.split(':').next().unwrap().parse().unwrap();
        findings.map(|finding| line(finding["at"].as_str().unwrap())).collect::<BTreeSet<usize>>()
    };
    let mut counts = Vec::new();
    for (part, is_known) in [(known, true), (forgotten, false)] {
        let blocks = part.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap());
        let examples: Vec<(&str, &str)> = blocks.filter(|(machine, _)| *machine != "rust").collect();
        for (machine, program) in &examples {
            let marked = (1..).zip(program.lines()).filter(|(_, line)| line.ends_with("; finding"));
            let marked: BTreeSet<usize> = marked.map(|(number, _)| number).collect();
            assert_eq!(lines_with_findings(&format!("-m {machine}"), program), marked, "{program}");
            if is_known {
                let plain = lines_with_findings(&format!("-m {machine} --engine fast"), program);
                assert!(plain.len() > marked.len(), "{program}");
            } else {
                assert_eq!(aam(&format!("run -m {machine} --format json -"), program).json()["outcome"], "value");
            }
        }
        counts.push(examples.len());
    }
    assert_eq!(counts, [11, 4]);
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
