//! Bounds how deep a table's terms can be, so that no later pass overflows the stack.

use crate::diagnostics::{Fallible, fail};
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

const DEEPEST: usize = 128;

/// Counts brackets and operators, since each of them may add a level to a term.
pub fn check(tokens: TokenStream, level: usize) -> Fallible<usize> {
    let too_deep = |span: Span| fail(span, format!("this is more than {DEEPEST} levels deep; name a part of it"));
    let (mut deepest, mut operators, mut inner, mut after_hash) = (0, 0, 0, false);
    for token in tokens {
        match &token {
            TokenTree::Punct(mark) if ",;|".contains(mark.as_char()) => (operators, inner) = (0, 0),
            TokenTree::Punct(mark) if "!&*@+-.".contains(mark.as_char()) => operators += 1,
            TokenTree::Group(_) if level == DEEPEST => return too_deep(token.span()),
            TokenTree::Group(group) => {
                operators += usize::from(group.delimiter() == Delimiter::Bracket && !after_hash);
                inner = inner.max(1 + check(group.stream(), level + 1)?);
            }
            _ => {}
        }
        after_hash = matches!(&token, TokenTree::Punct(mark) if mark.as_char() == '#');
        deepest = deepest.max(operators + inner);
        if deepest > DEEPEST {
            return too_deep(token.span());
        }
    }
    Ok(deepest)
}
