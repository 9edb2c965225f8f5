//! Text syntax: the statements of a `syntax text` block, and forms between `[|` and `|]`.

use super::ast::{Comment, Kind, Layer, Name, Scanner, Term, Written};
use super::cursor::Cursor;
use crate::diagnostics::{Fallible, fail};
use crate::notation::{GROUPINGS, Item, Precedence, Rounds};
use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};

/// Reads `comment …` or `token … = …`, and says whether it was one of them.
pub(super) fn lexical_statement(input: &mut Cursor, layer: &mut Layer) -> Fallible<bool> {
    if matches!(input.peek_at(1), Some(TokenTree::Punct(_))) {
        return Ok(false);
    }
    if input.eat("comment") {
        let comment = match input.string() {
            Some(start) => Comment::Marked(mark(start)?, input.string().map(mark).transpose()?),
            None => Comment::Rust(function(input)?),
        };
        layer.comments.push(comment);
    } else if input.eat("token") {
        let sort = input.name("a metavariable, as in `token n = \"[0-9]+\";`")?;
        input.expect("=")?;
        layer.tokens.push((sort, input.string().map_or_else(|| function(input).map(Scanner::Rust), pattern)?));
    } else {
        return Ok(false);
    }
    input.finish("`;`").map(|()| true)
}

fn function(input: &mut Cursor) -> Fallible<TokenStream> {
    let (span, rust) = (input.span(), input.rest());
    match syn::parse2::<syn::Path>(rust.clone()) {
        Ok(_) => Ok(rust),
        Err(_) => fail(span, "expected a text in quotes, or the path of a `fn(&str) -> Option<usize>`"),
    }
}

fn pattern(text: Name) -> Fallible<Scanner> {
    match regex_lite::Regex::new(&text.text) {
        Ok(pattern) if pattern.is_match("") => {
            fail(text.span, "this pattern matches the empty text, which is no token")
        }
        Ok(_) => Ok(Scanner::Pattern(text)),
        Err(error) => fail(text.span, format!("this is not a regular expression: {error}")),
    }
}

fn mark(token: Name) -> Fallible<Name> {
    if token.text.is_empty() || token.text.contains(char::is_whitespace) {
        return fail(token.span, "a token is not empty and has no white space; write each word in its own quotes");
    }
    Ok(token)
}

pub(super) fn sees_precedence(input: &Cursor) -> bool {
    input.sees(",") && matches!(input.peek_at(2), Some(TokenTree::Literal(_)))
}

/// `, left 6`
pub(super) fn precedence(input: &mut Cursor) -> Fallible<Precedence> {
    input.expect(",")?;
    let Some((_, grouping)) = GROUPINGS.into_iter().find(|(word, _)| input.eat(word)) else {
        return input.expected("`left`, `right` or `nonassoc`");
    };
    let Some(level) = input.peek().and_then(|digits| digits.to_string().parse().ok()) else {
        return input.expected("a level, as in `left 6`");
    };
    input.advance();
    Ok(Precedence { level, grouping })
}

/// The items of one alternative, or of a group within it.
pub(super) fn items(input: &mut Cursor, is_nested: bool) -> Fallible<Vec<Item<Name>>> {
    let mut all: Vec<Item<Name>> = Vec::new();
    // The items of the last group, until it is known how they repeat.
    let mut group: Option<(Vec<Item<Name>>, Span)> = None;
    while !input.is_empty() && !["|", ",", "as", "binds", "imports"].iter().any(|end| input.sees(end)) {
        input.fits(all.len())?;
        let span = input.span();
        let rounds = [("...+", Rounds::AtLeastOne), ("...", Rounds::Any), ("?", Rounds::AtMostOne)];
        if let Some((_, rounds)) = rounds.into_iter().find(|(sign, _)| input.eat(sign)) {
            if is_nested {
                return fail(span, "`...` and `?` do not nest; give the inner part a sort of its own");
            }
            let repeat = repeat(&mut all, group.take().map(|(items, _)| items), rounds, span)?;
            all.push(repeat);
        } else if let Some(token) = input.string() {
            let token = mark(token)?.text;
            match group.take_if(|_| input.sees("...")) {
                Some((items, _)) => all.push(separated(items, Some(token), repeated(input), span)?),
                None if group.is_some() => break,
                None => all.push(Item::Token(token)),
            }
        } else if group.is_some() {
            break;
        } else if let Some(inner) = input.group(Delimiter::Parenthesis) {
            let mut inside = Cursor::inside(&inner);
            group = Some((items(&mut inside, true)?, span));
            inside.finish("`)`")?;
        } else {
            all.push(Item::Hole(input.name("a metavariable, or a token in quotes")?));
        }
    }
    match group {
        Some((_, span)) => fail(span, "a group is followed by `...` or `?`; a bracket of the language goes in quotes"),
        None if all.is_empty() => input.expected("a metavariable, or a token in quotes"),
        None => Ok(all),
    }
}

fn repeated(input: &mut Cursor) -> Rounds {
    input.eat("...");
    if input.eat("+") { Rounds::AtLeastOne } else { Rounds::Any }
}

/// Takes what a `...` or `?` applies to off the items before it. A token just before `...` is the separator.
fn repeat(
    before: &mut Vec<Item<Name>>,
    group: Option<Vec<Item<Name>>>,
    rounds: Rounds,
    span: Span,
) -> Fallible<Item<Name>> {
    let is_separator =
        |last: &mut Item<Name>| group.is_none() && rounds != Rounds::AtMostOne && matches!(last, Item::Token(_));
    let separator = before.pop_if(is_separator).map(|token| token.tokens().concat());
    let single = || before.pop_if(|last| !matches!(last, Item::Repeat { .. })).map(|last| vec![last]);
    match group.or_else(single) {
        Some(items) => separated(items, separator, rounds, span),
        None => {
            fail(span, "this must follow a metavariable or a group, as in `e ...`, `e \",\" ...` or `(\"else\" s)?`")
        }
    }
}

fn separated(items: Vec<Item<Name>>, separator: Option<String>, rounds: Rounds, span: Span) -> Fallible<Item<Name>> {
    let repeat = Item::Repeat { items, separator, rounds };
    if rounds != Rounds::AtMostOne && repeat.holes().is_empty() {
        return fail(span, "`...` must repeat something with a metavariable in it");
    }
    Ok(repeat)
}

/// The S-expression that the parser makes of a form: its name, and each part. A repeated part is a list.
pub(super) fn expression(items: &[Item<Name>], name: &str, span: Span) -> Term {
    let term = |kind| Term { span, kind };
    let hole = |name: &Name| Term { span: name.span, kind: Kind::Name(name.text.clone()) };
    let part = |item: &Item<Name>| match (item, &item.holes()[..]) {
        (_, []) => None,
        (Item::Hole(name), _) => Some(hole(name)),
        (_, holes) => {
            let round = round(holes.iter().copied().map(hole).collect(), span);
            Some(term(Kind::Form(vec![term(Kind::Dots(Box::new(round)))], None)))
        }
    };
    match items {
        [Item::Hole(name)] => hole(name),
        [Item::Token(token)] => term(Kind::Text(token.clone())),
        _ => term(Kind::Form(
            [term(Kind::Text(name.to_owned()))].into_iter().chain(items.iter().filter_map(part)).collect(),
            None,
        )),
    }
}

/// One round of a repeated part.
pub fn round(mut holes: Vec<Term>, span: Span) -> Term {
    if holes.len() == 1 { holes.remove(0) } else { Term { span, kind: Kind::Form(holes, None) } }
}

/// The form between `[|` and `|]`, if one comes next.
pub(super) fn written(input: &mut Cursor) -> Fallible<Option<Term>> {
    let Some(TokenTree::Group(group)) = input.peek().cloned() else { return Ok(None) };
    let (span, mut inside) = (group.span(), Cursor::inside(&group));
    if group.delimiter() != Delimiter::Bracket || !inside.eat("|") {
        return Ok(None);
    }
    input.advance();
    let mut tokens = Vec::new();
    flatten(&mut inside, &mut tokens)?;
    match tokens.pop() {
        Some(Written::Sign(last, _)) if last.text == "|" => Ok(Some(Term { span, kind: Kind::Written(tokens) })),
        _ => fail(group.span_close(), "expected `|]`"),
    }
}

fn flatten(input: &mut Cursor, into: &mut Vec<Written>) -> Fallible<()> {
    while let Some(next) = input.peek().cloned() {
        input.fits(into.len())?;
        let (span, touches) = (next.span(), input.touches_previous());
        let term = |kind| Written::Term(Term { span, kind });
        let token = match next {
            _ if input.eat("...") => Written::Dots,
            _ if let Some(inner) = written(input)? => Written::Term(inner),
            _ if let Some(text) = input.string() => Written::Quoted(text),
            TokenTree::Ident(_) => word(input)?,
            TokenTree::Literal(literal) => match literal.to_string().parse() {
                Ok(value) => {
                    input.advance();
                    term(Kind::Integer(value))
                }
                Err(_) => return fail(span, "write this in quotes"),
            },
            TokenTree::Punct(sign) => {
                let follows_sign =
                    matches!(into.last(), Some(Written::Sign(last, _)) if !"()[]{}".contains(&last.text));
                input.advance();
                Written::Sign(Name { text: sign.to_string(), span }, touches && follows_sign)
            }
            TokenTree::Group(group) => {
                input.advance();
                bracketed(&group, into)?
            }
        };
        into.push(token);
    }
    Ok(())
}

fn word(input: &mut Cursor) -> Fallible<Written> {
    let (name, mut ahead) = (input.name("a name")?, input.clone());
    let kind = if ahead.eat("@")
        && let Some(form) = written(&mut ahead)?
    {
        *input = ahead;
        Kind::Named(name.clone(), Box::new(form))
    } else if name.text == "_" {
        Kind::Wildcard
    } else {
        return Ok(Written::Word(name));
    };
    Ok(Written::Term(Term { span: name.span, kind }))
}

/// Adds the opening bracket and what is inside, and gives the closing one.
fn bracketed(group: &Group, into: &mut Vec<Written>) -> Fallible<Written> {
    let (open, close) = match group.delimiter() {
        Delimiter::Parenthesis | Delimiter::None => ("(", ")"),
        Delimiter::Bracket => ("[", "]"),
        Delimiter::Brace => ("{", "}"),
    };
    let sign = |text: &str, span| Written::Sign(Name { text: text.to_owned(), span }, false);
    into.push(sign(open, group.span_open()));
    flatten(&mut Cursor::inside(group), into)?;
    Ok(sign(close, group.span_close()))
}
