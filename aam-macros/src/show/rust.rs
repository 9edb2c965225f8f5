//! A table's Rust as text.
//!
//! The author's spacing is lost on the way through `macro_rules!`, so the compiler would print
//! `i64::abs` as `i64 :: abs`.

use crate::model::Rust;
use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

impl Rust {
    pub fn text(&self) -> String {
        let (Rust::Here(written) | Rust::Inherited { written, .. }) = self;
        spaced(written.clone())
    }
}

fn spaced(tokens: TokenStream) -> String {
    let words = words(tokens);
    let words = Vec::from_iter(words.iter().map(String::as_str));
    let space = |index: usize| if index == 0 || hugs_previous(&words, index) { "" } else { " " };
    words.iter().enumerate().flat_map(|(index, word)| [space(index), word]).collect()
}

/// Each name, literal, operator and bracketed group.
fn words(tokens: TokenStream) -> Vec<String> {
    let (mut words, mut word) = (Vec::new(), String::new());
    for token in tokens {
        word += &match &token {
            TokenTree::Group(group) => match (group.delimiter(), spaced(group.stream())) {
                (Delimiter::Parenthesis | Delimiter::None, inside) => format!("({inside})"),
                (Delimiter::Bracket, inside) => format!("[{inside}]"),
                (Delimiter::Brace, inside) => format!("{{ {inside} }}"),
            },
            other => other.to_string(),
        };
        if !matches!(token, TokenTree::Punct(sign) if sign.spacing() == Spacing::Joint) {
            words.push(std::mem::take(&mut word));
        }
    }
    words.extend((!word.is_empty()).then_some(word));
    words
}

/// Never true of two operators or two names, which would run together.
fn hugs_previous(words: &[&str], index: usize) -> bool {
    let is_operand = |word: &str| word.starts_with(|first: char| first.is_alphanumeric() || "_([{'\"".contains(first));
    let end_of_parameters = (1..words.len()).find(|at| words[0] == "|" && words[*at] == "|");
    let (last, next) = (words[index - 1], words[index]);
    match (is_operand(last), is_operand(next)) {
        (true, true) => next.starts_with(['(', '[']),
        (true, false) if next == "!" => words.get(index + 1).is_some_and(|body| body.starts_with(['(', '['])),
        (true, false) => matches!(next, "," | ";" | "." | ":" | "::" | "?") || Some(index) == end_of_parameters,
        (false, true) => match last {
            "." | "::" | "!" => true,
            "|" => index == 1,
            "&" | "*" | "-" => index == 1 || !is_operand(words[index - 2]),
            _ => false,
        },
        (false, false) => false,
    }
}

#[test]
fn rust_is_spaced_as_it_is_usually_written() {
    for text in [
        "i64::checked_div",
        "|| ' '",
        "|_, text: &Text, at: ::std::primitive::i64| !text::is_empty(text) && at - 1 < -text.0",
        "|console, n| { console.print(&format!(\"{n}  \")); n.max(-1) }",
        "|left, right| left | right & 1 == *right",
    ] {
        let spread = text.replace("::", " :: ").replace(", ", " , ").replace("|_", "| _");
        assert_eq!(Rust::Here(spread.parse().unwrap()).text(), text);
    }
}
