//! The kinds of values that each procedure is given, and returns.

use super::Analysis;
use super::procedures::Procedures;
use super::returns::Returns;
use crate::Limits;
use crate::solve::space::Subject;
use crate::store::word::{Word, tag};
use crate::syntax::{Label, Position, Span};
use crate::table::{CALLS, Role};
use rustc_hash::FxHashMap;
use std::fmt;

/// A signature lists so many kinds for one value. For more it says `any`.
const MOST_KINDS: usize = 5;

/// What the calls that a program makes give a procedure, and get back. It displays as `area : (number, number) -> number`.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Signature {
    /// Its name, or how its code starts.
    pub name: String,
    /// Where its code starts.
    pub at: Position,
    /// Its code.
    pub span: Span,
    /// For each parameter, the [kinds](crate::Value::kind) of its values.
    pub parameters: Vec<Vec<&'static str>>,
    /// The kinds that it returns, or `None` if those could not be traced. Of several values, it has the first.
    pub result: Option<Vec<&'static str>>,
}

impl fmt::Display for Signature {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let either = |kinds: &Vec<&str>| match kinds.len() {
            0 => "never".to_owned(),
            1..=MOST_KINDS => kinds.join(" | "),
            _ => "any".to_owned(),
        };
        let parameters: Vec<String> = self.parameters.iter().map(either).collect();
        write!(
            out,
            "{} : ({}) -> {}",
            self.name,
            parameters.join(", "),
            self.result.as_ref().map_or("?".to_owned(), either)
        )
    }
}

impl Analysis {
    /// One for each procedure of the program that is called. For the results, this analyzes the program once more on the
    /// fast engine, so they may have kinds that the refined one has ruled out.
    pub fn signatures(&self) -> Vec<Signature> {
        let (tree, procedures) = (self.tree(), Procedures::of(self.tree()));
        let traced = (!self.is_alone() && self.is_complete()).then(|| self.traced()).filter(|own| own.is_complete());
        let returns = traced.map(Returns::new);
        // For each piece of code, the expressions that call it, and whether they call nothing else.
        let mut calls: FxHashMap<Span, Vec<(Label, bool)>> = FxHashMap::default();
        for subject in self.subjects().take_while(|_| Limits::poll().is_ok()) {
            let (Subject::Recorded(CALLS, site) | Subject::LibraryCalls(site)) = subject else { continue };
            let callees = self.values(self.words(subject));
            for code in callees.iter().filter_map(|callee| callee.span) {
                let direct = (subject != Subject::LibraryCalls(site)).then_some((site, callees.len() == 1));
                calls.entry(code).or_default().extend(direct);
            }
        }
        let called = procedures
            .0
            .iter()
            .take_while(|_| Limits::poll().is_ok())
            .filter_map(|own| Some((own, calls.get(&own.span)?)));
        let signatures = called.map(|(procedure, sites)| {
            let result = traced.zip(returns.as_ref()).and_then(|(traced, returns)| {
                let of_body = procedure.body.and_then(|body| returns.of(body)).map(|words| traced.kinds(words));
                // A body of statements returns to no frame of its own, but its calls do.
                let has_own = sites.iter().any(|(_, is_only)| *is_only);
                let sites = sites.iter().filter(|(_, is_only)| *is_only || !has_own);
                let of_calls = sites.filter_map(|(site, _)| returns.of(*site)).reduce(|mut all, own| {
                    all.extend(own);
                    all
                });
                of_body.filter(|kinds| !kinds.is_empty()).or_else(|| Some(traced.kinds(of_calls?)))
            });
            let given = |binder: &usize| self.kinds(self.words(Subject::Binding(*binder as u32)));
            Signature {
                name: procedures.title(&tree.source, procedure.span),
                at: tree.source.position(procedure.span),
                span: procedure.span,
                parameters: procedure.parameters.iter().map(given).collect(),
                result,
            }
        });
        signatures.collect()
    }

    fn kinds(&self, words: Vec<Word>) -> Vec<&'static str> {
        let heap = &self.space().heap;
        let first = |word: Word| {
            let constructor = heap.table.constructor(word.tag());
            let is_bundle = matches!((&constructor.role, constructor.fields), (Role::Data, [only]) if only.many);
            let sequences = if is_bundle { self.spread([heap.field(word, 0)]) } else { return vec![Some(word)] };
            sequences.into_iter().map(|own| (own.tag() == tag::CONS).then(|| heap.field(own, 0))).collect()
        };
        let firsts: Vec<Option<Word>> = self.spread(words).into_iter().flat_map(first).collect();
        let mut kinds: Vec<&str> =
            self.values(self.spread(firsts.iter().flatten().copied())).iter().map(|value| value.kind).collect();
        kinds.extend(firsts.contains(&None).then_some("nothing"));
        kinds.dedup();
        kinds
    }
}
