//! Holds the crate to its layers: a file names only its own layer and those below.

use std::collections::HashMap;
use std::path::Path;

/// From the bottom up. Each is a folder of `src`.
const LAYERS: &[&str] =
    &["table", "store", "view", "syntax", "step", "run", "solve", "query", "trust", "report", "cli"];
/// Those before this layer are the same with any features.
const FIRST_WITH_FEATURES: &str = "report";
/// What the crate's root offers to every layer.
const FOR_ALL: &[&str] = &["with_stack", "machine"];

fn level(layer: &str) -> Option<usize> {
    LAYERS.iter().position(|name| *name == layer)
}

/// The words and punctuation of some code, without its lines of comment.
fn tokens(code: &str) -> Vec<&str> {
    let is_in_word = |character: char| character.is_alphanumeric() || character == '_';
    let mut tokens = Vec::new();
    for mut line in code.lines().map(str::trim).filter(|line| !line.starts_with("//")) {
        while let Some(first) = line.chars().next() {
            let length = match line.find(|character| !is_in_word(character)).unwrap_or(line.len()) {
                0 if line.starts_with("::") => 2,
                0 => first.len_utf8(),
                word => word,
            };
            tokens.push(&line[..length]);
            line = line[length..].trim_start();
        }
    }
    tokens
}

/// Takes a path off the front of the tokens, and lists what it names: several paths, if it has braces.
/// A path ends with the name that `as` gives it.
fn paths<'a>(tokens: &mut &[&'a str]) -> Vec<Vec<&'a str>> {
    let (segments, rest): (Vec<&str>, &[&str]) = match *tokens {
        ["{", rest @ ..] => {
            *tokens = rest;
            let mut all = Vec::new();
            loop {
                match *tokens {
                    [] => return all,
                    ["}", rest @ ..] => {
                        *tokens = rest;
                        return all;
                    }
                    [",", rest @ ..] => *tokens = rest,
                    _ => all.extend(paths(tokens)),
                }
            }
        }
        [first, "::", rest @ ..] => {
            *tokens = rest;
            return paths(tokens).into_iter().map(|tail| [vec![*first], tail].concat()).collect();
        }
        [last, "as", alias, rest @ ..] => (vec![last, alias], rest),
        [last, rest @ ..] => (vec![last], rest),
        [] => return Vec::new(),
    };
    *tokens = rest;
    vec![segments]
}

/// The layer that each name at the crate's root comes from.
fn root_names(root: &str) -> HashMap<&str, usize> {
    let mut names: HashMap<&str, usize> = LAYERS.iter().copied().zip(0..).collect();
    let tokens = tokens(root);
    let outside_modules = tokens.windows(3).position(|three| three[0] == "mod" && three[2] == "{");
    for start in (0..outside_modules.unwrap_or(tokens.len())).filter(|index| tokens[*index] == "use") {
        for path in paths(&mut &tokens[start + 1..]) {
            let layer = path.iter().find(|segment| !["crate", "self"].contains(segment)).and_then(|first| level(first));
            names.extend(path.last().copied().zip(layer));
        }
    }
    names
}

/// What is wrong with the code of a module, which is given by its path from the root.
fn faults(module: &[&str], code: &str, root: &HashMap<&str, usize>) -> Vec<String> {
    let Some(layer) = level(module[0]) else { return vec!["it is in no layer".to_owned()] };
    let tokens = tokens(code);
    let mut faults = Vec::new();
    // For each open brace, whether it opens a module. From there, one more `super` leads to the root.
    let mut braces = Vec::new();
    for index in 0..tokens.len() {
        match tokens[index..] {
            ["{", ..] => braces.push(index >= 2 && tokens[index - 2] == "mod"),
            ["}", ..] => _ = braces.pop(),
            ["feature", "=", "\"", ..] if Some(layer) < level(FIRST_WITH_FEATURES) => {
                faults.push("it depends on a feature".to_owned());
            }
            ["crate" | "aam_runtime" | "super", "::" | "as", ..] if index == 0 || tokens[index - 1] != "::" => {
                let depth = module.len() + braces.iter().filter(|opens_module| **opens_module).count();
                for path in paths(&mut &tokens[index..]) {
                    let ups = path.iter().take_while(|segment| **segment == "super").count();
                    let at_root = if ups == 0 { path.get(1) } else { path.get(ups).filter(|_| ups >= depth) };
                    let is_allowed =
                        |name: &&str| FOR_ALL.contains(name) || root.get(name).is_some_and(|used| *used <= layer);
                    if !at_root.is_none_or(is_allowed) {
                        faults.push(format!("it uses `{}`", path.join("::")));
                    }
                }
            }
            _ => {}
        }
    }
    faults
}

/// Each Rust file under a folder, as its module's path and its code.
fn modules(folder: &Path, parent: &[String]) -> Vec<(Vec<String>, String)> {
    let mut found = Vec::new();
    for entry in folder.read_dir().unwrap() {
        let file = entry.unwrap().path();
        let name = file.file_stem().unwrap().to_string_lossy().into_owned();
        let module: Vec<String> = parent.iter().cloned().chain((name != "mod").then_some(name)).collect();
        if file.is_dir() {
            found.extend(modules(&file, &module));
        } else if file.extension().is_some_and(|extension| extension == "rs") {
            found.push((module, std::fs::read_to_string(file).unwrap()));
        }
    }
    found
}

#[test]
fn each_layer_uses_only_those_below() {
    let root = root_names(include_str!("lib.rs"));
    let mut modules = modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[]);
    modules.retain(|(module, _)| module != &["lib"] && module != &["layers"]);
    for layer in LAYERS {
        assert!(modules.iter().any(|(module, _)| module == &[*layer]), "there is no layer `{layer}`");
    }
    let mut wrong = Vec::new();
    for (module, code) in &modules {
        let module: Vec<&str> = module.iter().map(String::as_str).collect();
        wrong.extend(faults(&module, code, &root).iter().map(|fault| format!("{}: {fault}", module.join("::"))));
    }
    wrong.sort();
    assert!(wrong.is_empty(), "see docs/architecture.md for the order of the layers\n{}", wrong.join("\n"));
}

#[test]
fn every_way_of_naming_a_higher_layer_is_caught() {
    let root = root_names("pub use query::{Analysis, x::Site as Place};\npub use store::Limits;\npub mod generated {}");
    let count = |code: &str| faults(&["step", "clock"], code, &root).len();
    for upward in [
        "use crate::solve::space::Space;",
        "use crate::{store::{a, b}, run::{Stage}};",
        "use crate::{\n    Limits,\n    Analysis,\n};",
        "fn f(site: crate::Place) {}",
        "use super::super::solve::Space;",
        "use super::{super::Analysis, policy};",
        "mod tests { use super::super::super::Analysis; }",
        "use crate::generated::Runner;",
        "use crate::*;",
        "use crate as root;",
        "use aam_runtime::Analysis;",
        "#[cfg(all(test, feature = \"cli\"))] fn f() {}",
    ] {
        assert_eq!(count(upward), 1, "{upward}");
    }
    for allowed in [
        "use crate::{Limits, step::policy, store::word::{Tag, Word}};",
        "use super::run::Anything;",
        "mod tests { use super::super::run::Anything; }",
        "pub(crate) fn f() { crate::with_stack(g) }",
        "/// See [`crate::Analysis`].",
    ] {
        assert_eq!(count(allowed), 0, "{allowed}");
    }
    assert_eq!(faults(&["elsewhere"], "", &root), ["it is in no layer"]);
}
