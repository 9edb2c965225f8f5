//! Tests of the checker itself, without rustc. The exact messages are in `tests/tests/faulty`.

mod bundled;
mod editor;
mod enumeration;
mod inference;
mod mutation;
#[path = "../../../tests/support/rounds.rs"]
mod rounds;
mod shown;
mod verdicts;

use crate::diagnostics::Diagnostics;
use crate::model::Machine;
use crate::resolve::extend::{self, Lineage};
use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use std::collections::BTreeMap;
use std::path::Path;

/// Tables by name. It answers `extends` as the exported macros would.
#[derive(Default, Clone)]
struct Library(BTreeMap<String, TokenStream>);

struct Verdict {
    machine: Option<Machine>,
    errors: Vec<String>,
    warnings: Vec<String>,
}

impl Library {
    fn bundled() -> Library {
        fn read(path: &Path, library: &mut Library) {
            if path.is_dir() {
                path.read_dir().unwrap().for_each(|entry| read(&entry.unwrap().path(), library));
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                library.add(&std::fs::read_to_string(path).unwrap());
            }
        }
        let mut library = Library::default();
        read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../machines/src"), &mut library);
        library
    }

    /// The tables that are machines, and not only layers of others.
    fn machines(&self) -> impl Iterator<Item = (&String, &TokenStream)> {
        self.0.iter().filter(|(_, table)| is_machine(table))
    }

    /// Adds the tables in some Rust, and returns their names.
    fn add(&mut self, rust: &str) -> Vec<String> {
        let tokens: Vec<TokenTree> = rust.parse::<TokenStream>().unwrap().into_iter().collect();
        let mut names = Vec::new();
        for window in tokens.windows(3) {
            if let [TokenTree::Ident(word), TokenTree::Punct(_), TokenTree::Group(table)] = window
                && word == "machine"
            {
                let Some(layer) = crate::parse::layer(table.stream(), &mut Diagnostics::default()) else { continue };
                let name = layer.name.to_string();
                self.0.insert(name.clone(), table.stream());
                names.push(name);
            }
        }
        names
    }

    /// What `machine!` is given once every parent has answered.
    fn input(&self, table: &TokenStream) -> TokenStream {
        let layer = crate::parse::layer(table.clone(), &mut Diagnostics::default());
        let answers = layer.into_iter().flat_map(|layer| layer.parents).map(|path| {
            let parent = path.into_iter().last().and_then(|name| self.0.get(&name.to_string()));
            match parent.and_then(|parent| extend::lineage(self.input(parent), &mut Diagnostics::default())) {
                Some(Lineage::Complete(ancestors)) => extend::answer(&ancestors),
                _ => quote!(["the parent is faulty"]),
            }
        });
        quote!(@inherit { #table } #(#answers)*)
    }

    fn judge(&self, table: &TokenStream) -> Verdict {
        let mut diagnostics = Diagnostics::default();
        let machine = match extend::lineage(self.input(table), &mut diagnostics) {
            Some(Lineage::Complete(mut ancestors)) => crate::referee(&mut ancestors, &mut diagnostics),
            _ => None,
        };
        let [errors, warnings] = [diagnostics.errors, [diagnostics.warnings, diagnostics.advice].concat()]
            .map(|all| all.into_iter().map(|each| each.message).collect());
        Verdict { machine, errors, warnings }
    }

    fn judge_text(&self, table: &str) -> Verdict {
        self.judge(&table.parse().unwrap())
    }
}

/// The blocks of the docs that open with this fence, with their hidden lines.
fn examples(fence: &str) -> Vec<String> {
    let paths = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs").read_dir().unwrap();
    let mut paths: Vec<_> = paths.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "md"));
    paths.sort();
    let pages: String = paths.iter().map(|path| std::fs::read_to_string(path).unwrap().replace('\r', "")).collect();
    let blocks = pages.split(fence).skip(1).filter_map(|rest| rest.split("```").next());
    blocks.map(|block| block.replace("\n# ", "\n")).collect()
}

/// A rule or case with a witness as its left side.
fn pasted(witness: &str, name: &str, is_case: bool) -> String {
    let (left, clauses) = witness.split_at(witness.find(" where ").unwrap_or(witness.len()));
    if is_case { format!("{left} = error \"\"{clauses};") } else { format!("{name}: {left} => error \"\"{clauses};") }
}

fn is_machine(table: &TokenStream) -> bool {
    crate::parse::layer(table.clone(), &mut Diagnostics::default()).is_some_and(|layer| !layer.is_partial)
}
