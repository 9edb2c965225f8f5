//! A case that a Rust function answers: `binary("+", n1, n2) -> n = number::add;`. It stands for a
//! lifted function of the case's metavariables, and a case that calls it.

use super::ast::*;
use super::cursor::Cursor;
use super::term::term;
use crate::diagnostics::{Fallible, fail};
use crate::names::lowercase;
use proc_macro2::TokenTree;

/// Reads what follows the `->`, adds the function to `layer`, and returns the call of it.
pub(super) fn answer(input: &mut Cursor, attributes: &Attributes, left: &State, layer: &mut Layer) -> Fallible<Term> {
    let mut results = vec![term(input)?];
    while input.eat("|") {
        results.push(term(input)?);
    }
    input.expect("=")?;
    let span = input.span();
    let rust = input.rest();
    let stem = match rust.clone().into_iter().last() {
        Some(TokenTree::Ident(last)) if syn::parse2::<syn::Path>(rust.clone()).is_ok() => last.to_string(),
        Some(_) => left.form.text.clone(),
        None => return fail(span, "expected a Rust function"),
    };
    // What comes before the first `_` must not read as a metavariable.
    let text = format!("rust_{stem}_{}{}", lowercase(&layer.name.to_string(), '_'), layer.signatures.len());
    let name = Name { text, span };
    let named = |pattern: &Term| match &pattern.kind {
        Kind::Named(name, _) => Some(Term { span: name.span, kind: Kind::Name(name.text.clone()) }),
        Kind::Name(_) => Some(pattern.clone()),
        _ => None,
    };
    let parameters: Vec<Term> = left.registers.iter().filter_map(named).collect();
    layer.signatures.push(Signature {
        attributes: attributes.clone(),
        name: name.clone(),
        parameters: parameters.clone(),
        result: results[0].clone(),
        answers: results,
        fallible: false,
        rust: Some(rust),
    });
    Ok(Term { span, kind: Kind::Apply(name, parameters) })
}

/// `#[reads_code("what an analysis assumes", like = "code that it takes instead")]`
pub struct Reading {
    pub assumption: Name,
    pub stand_in: Option<Name>,
}

pub fn reading(attributes: &Attributes) -> Fallible<Option<Reading>> {
    let Some((name, tokens)) = attributes.items.iter().find(|(name, _)| name.text == "reads_code") else {
        return Ok(None);
    };
    let mut input = Cursor::new(tokens.clone(), name.span);
    let Some(assumption) = input.string() else {
        return input.expected("what an analysis assumes of the code, as in `#[reads_code(\"it returns a number\")]`");
    };
    let mut stand_in = None;
    if input.eat(",") {
        input.expect("like")?;
        input.expect("=")?;
        stand_in = Some(input.string().map_or_else(|| input.expected("a program in quotes"), Ok)?);
    }
    input.finish("`)`").map(|()| Some(Reading { assumption, stand_in }))
}

impl Reading {
    /// Records the assumption, under whatever name the table has for those.
    pub fn clause(self) -> Clause {
        let Name { text, span } = self.assumption;
        let (fact, value) = (Name { text: String::new(), span }, Term { span, kind: Kind::Text(text) });
        Clause::Record { is_assumption: true, fact, value }
    }
}
