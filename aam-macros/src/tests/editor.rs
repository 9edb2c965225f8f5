//! Tables as an editor may hand them over, with one position for all their tokens.

use super::{Library, examples, is_machine};
use crate::parse::ast::Term;
use crate::parse::{cursor::Cursor, term::term};
use proc_macro2::{Group, Span, TokenStream, TokenTree};
use std::path::Path;

fn without_positions(tokens: TokenStream) -> TokenStream {
    let blur = |token: TokenTree| {
        let mut token = match token {
            TokenTree::Group(group) => Group::new(group.delimiter(), without_positions(group.stream())).into(),
            token => token,
        };
        token.set_span(Span::call_site());
        token
    };
    tokens.into_iter().map(blur).collect()
}

/// Checks that each table gets the same messages without positions, and if it has no error, the same code.
fn compare(library: &Library, names: &[String]) {
    let blurred = library.0.iter().map(|(name, table)| (name.clone(), without_positions(table.clone())));
    let blurred = Library(blurred.collect());
    for name in names {
        let [compiled, edited] = [library, &blurred].map(|library| {
            let verdict = library.judge(&library.0[name]);
            let is_whole = is_machine(&library.0[name]);
            let code = verdict
                .machine
                .filter(|_| verdict.errors.is_empty() && is_whole)
                .map(|machine| crate::emit::table(&machine));
            (verdict.errors, verdict.warnings, code.map(|code| code.to_string()))
        });
        assert_eq!((&compiled.0, &compiled.1), (&edited.0, &edited.1), "{name}");
        assert!(compiled.2 == edited.2, "{name} means something else in an editor");
    }
}

#[test]
fn the_bundled_tables_mean_the_same() {
    let library = Library::bundled();
    assert!(library.0.len() > 15);
    compare(&library, &Vec::from_iter(library.machines().map(|(name, _)| name.clone())));
}

#[test]
fn the_tables_in_the_docs_mean_the_same() {
    let (mut library, mut compared) = (Library::bundled(), 0);
    for example in examples("```rust") {
        let names = library.add(&example);
        compare(&library, &names);
        compared += names.len();
    }
    assert!(compared > 20, "{compared}");
}

#[test]
fn faulty_tables_get_the_same_messages() {
    let (bundled, mut compared) = (Library::bundled(), 0);
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/tests/faulty").read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "rs") {
            let mut library = bundled.clone();
            let names = library.add(&std::fs::read_to_string(path).unwrap());
            compare(&library, &names);
            compared += names.len();
        }
    }
    assert!(compared > 80);
}

#[test]
fn keywords_with_signs_are_told_from_signs_between_operands() {
    let forms = "(set! x e) (call/cc e) (let/k x e) (null? e) (let* ((x e0) ...) e) (if-pair x e) (set-car! e0 e1)
        (string->symbol e) (string<? e0 e1) (char>=? e0 e1) (if #f #t e) (#%app e) (%values e) (1+ e) (- e) (- 1 e) (* e -1)
        (neg -1) (+ e0 e1) (<= e0 e1) (e0 + e1) (e0 - e1) (e - 1) (e0 * e1) (exp1 / exp2) (e0 % e1) (e ? e1 : e2)
        (x := e) (let x = e0 in e) (fun x -> e) (else => e) (lambda x . e) (lam @ (lambda (x...) e)) (! e) (n-ary _e ...)";
    for form in forms.parse::<TokenStream>().unwrap() {
        let read = |tokens| term(&mut Cursor::new(tokens, Span::call_site())).as_ref().map(Term::spelling).unwrap();
        assert_eq!(read(without_positions(form.clone().into())), read(form.into()));
    }
}

#[test]
fn an_error_that_occurs_twice_is_shown_at_both_places() {
    let table = "machine Twice extends Cek; var: <x, ρ, κ> => <e, ρ, κ>; app: <(_ _), ρ, κ> => <e, ρ, κ>;";
    let expansion = crate::expand(Library::bundled().input(&table.parse().unwrap())).to_string();
    assert_eq!(expansion.matches("compile_error ! (\"`e` is not bound").count(), 2);
}
