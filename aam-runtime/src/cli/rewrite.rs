//! Commands of the author's own, which print a program rewritten.

use super::{Cli, Done, Status, input, terminal};
use crate::syntax::Tree;
use crate::table::Table;
use crate::{Machine, Program};
use clap::{Arg, ArgMatches, value_parser};
use std::io::Write;
use std::path::PathBuf;
use std::rc::Rc;

type Rewrite = dyn Fn(Rc<Tree>, &[&str]) -> String + Sync;

pub(crate) struct Rewriter {
    pub command: clap::Command,
    table: &'static Table,
    rewrite: Box<Rewrite>,
}

impl Cli {
    /// Adds the command `NAME FILE [WORD]...`, which prints a program of `M` after `rewrite`. For its
    /// help, `about` says what it does and `word` what each word is.
    pub fn rewriter<M: Machine>(
        mut self,
        name: &'static str,
        about: &'static str,
        word: &'static str,
        rewrite: fn(&Program<M>, &[&str]) -> Program<M>,
    ) -> Cli {
        let file = Arg::new("FILE").required(true).value_parser(value_parser!(PathBuf));
        let words = Arg::new("WORD").value_name(word).help("Any number of names").num_args(0..).value_parser(token);
        let command =
            clap::Command::new(name).about(about).arg(file.help("The program, or `-` for standard input")).arg(words);
        let rewrite = Box::new(move |tree, words: &[&str]| rewrite(&Program::new(tree), words).to_string());
        self.rewriters.push(Rewriter { command, table: M::table(), rewrite });
        self
    }
}

/// A word goes into a program's text, where it must stay one word.
fn token(word: &str) -> Result<String, &'static str> {
    let is_token = !word.is_empty() && !word.contains(crate::syntax::ends_token);
    if is_token { Ok(word.to_owned()) } else { Err("expected a name, with no space, bracket, quote or semicolon") }
}

impl Rewriter {
    pub fn perform(&self, arguments: &ArgMatches, out: &mut dyn Write) -> Done {
        let source = input::read(&arguments.get_one::<PathBuf>("FILE").cloned().unwrap_or_default())?;
        let tree = input::parse(self.table, source, None)?;
        let words: Vec<&str> = arguments.get_many::<String>("WORD").into_iter().flatten().map(String::as_str).collect();
        writeln!(out, "{}", terminal::harmless(&(self.rewrite)(tree, &words)))?;
        Ok(Status::Done)
    }
}
