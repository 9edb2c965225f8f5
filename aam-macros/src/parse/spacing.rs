//! Whether two tokens were written with no space between them.
//!
//! Rust's lexer splits a keyword such as `set!` or `call/cc` into several tokens, and only the spacing
//! tells `(if-pair x e)` from `(e0 - e1)`. The compiler gives each token its position. An editor gives
//! them all the same one, so there we look for other evidence.

use proc_macro2::{Spacing, Span, TokenTree};
use std::ops::Range;

/// Whether the token at `index` directly follows the one before it.
pub fn touches_previous(tokens: &[TokenTree], index: usize) -> bool {
    let (Some(last), Some(next)) = (index.checked_sub(1).map(|last| tokens[last].span()), tokens.get(index)) else {
        return false;
    };
    if last.start() != last.end() {
        return last.end() == next.span().start();
    }
    let described = |span: Span| format!("{span:?}");
    match (described_range(&described(last)), described_range(&described(next.span()))) {
        (Some((last, last_anchor)), Some((next, next_anchor))) => last.end == next.start && last_anchor == next_anchor,
        _ => guess(tokens, index),
    }
}

/// Whether rust-analyzer has given this span, and so will only read what the macro writes.
pub fn is_from_editor(span: Span) -> bool {
    described_range(&format!("{span:?}")).is_some()
}

/// rust-analyzer describes a span by its bytes, counted from an item that it calls the anchor.
fn described_range(description: &str) -> Option<(Range<usize>, &str)> {
    let (range, rest) = description.split_once("range: ")?.1.split_once(", anchor: ")?;
    let (start, end) = range.split_once("..")?;
    let anchor = rest.split_once(", ctx: ").map_or(rest, |(anchor, _)| anchor);
    Some((start.parse().ok()?..end.parse().ok()?, anchor))
}

/// Whether a token reads like a metavariable or a number, and so like an operand of a sign beside it.
fn is_operand(token: &TokenTree) -> bool {
    let TokenTree::Ident(word) = token else { return !matches!(token, TokenTree::Punct(_)) };
    let word = word.to_string();
    let stem = word.trim_start_matches('_').split('_').next().unwrap_or_default();
    stem.chars().count() <= 1 || stem.ends_with(|last: char| last.is_ascii_digit() || last == 'ʼ')
}

/// With no positions at all, reads the tokens as keywords are usually spelled.
fn guess(tokens: &[TokenTree], index: usize) -> bool {
    let sign = |index: usize| if let TokenTree::Punct(mark) = &tokens[index] { Some(mark) } else { None };
    let is_joint = |index: usize| sign(index).is_some_and(|mark| mark.spacing() == Spacing::Joint);
    let (follows_sign, inner) = match (sign(index - 1), sign(index)) {
        (None, None) => return false,
        // The lexer itself says which signs touch each other.
        (Some(_), Some(_)) => return is_joint(index - 1),
        (Some(_), None) => (true, index - 1),
        (None, Some(_)) => (false, index),
    };
    let first = (0..inner).rev().take_while(|at| is_joint(*at)).last().unwrap_or(inner);
    let last = (inner..tokens.len()).find(|at| !is_joint(*at)).unwrap_or(inner);
    let signs: String = (first..=last).filter_map(sign).map(|mark| mark.as_char()).collect();
    let (before, after) = (first.checked_sub(1).map(|at| &tokens[at]), tokens.get(last + 1));
    let is_keyword = |token: Option<&TokenTree>| token.is_some_and(|token| !is_operand(token) && is_word(token));
    let is_number = matches!(after, Some(TokenTree::Literal(_)));
    let between_words = before.is_some_and(is_word) && after.is_some_and(is_word);
    let (joins_before, joins_after) = match signs.as_str() {
        "-" if is_number => (false, before.is_some_and(|before| first > 1 || !is_word(before) || !is_operand(before))),
        "-" | "/" if between_words => [is_keyword(before) || is_keyword(after); 2].into(),
        "->" => [is_keyword(before) && is_keyword(after); 2].into(),
        "+" | "-" => (first == 1 && matches!(before, Some(TokenTree::Literal(_))), false),
        "%" => (false, is_keyword(after)),
        _ if signs.starts_with(['#', '\'']) => (false, true),
        _ => (is_keyword(before) && signs.trim_end_matches("...").ends_with(['!', '?', '*']), false),
    };
    if follows_sign { joins_after } else { joins_before }
}

fn is_word(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Ident(_))
}

#[test]
fn the_range_is_read_from_what_rust_analyzer_says_of_a_span() {
    let anchor = "SpanAnchor(EditionedFileId(23, Edition2024), ErasedFileAstId { kind: MacroCall, index: 0 })";
    let description = format!("SpanData {{ range: 4..17, anchor: {anchor}, ctx: SyntaxContext(9) }}");
    assert_eq!(described_range(&description), Some((4..17, anchor)));
    assert_eq!(["TokenId(4)", "#0 bytes(4..17)", "range: x..y, anchor: z"].map(described_range), [None, None, None]);
}
