//! Patterns and expressions, with object syntax as S-expressions.

use super::ast::{Kind, Name, Term};
use super::cursor::Cursor;
use crate::diagnostics::{Fallible, fail};
use proc_macro2::{Delimiter, Group, TokenTree};

pub fn term(input: &mut Cursor) -> Fallible<Term> {
    let left = set_operations(input)?;
    infix(input, left, &["==", "!=", "in"], set_operations).map(|(term, _)| term)
}

fn set_operations(input: &mut Cursor) -> Fallible<Term> {
    let mut state = (prefixed(input)?, true);
    while state.1 && !input.sees("->") {
        state = infix(input, state.0, &["+", "-", "&"], prefixed)?;
    }
    Ok(state.0)
}

fn infix(
    input: &mut Cursor,
    left: Term,
    operators: &[&'static str],
    operand: fn(&mut Cursor) -> Fallible<Term>,
) -> Fallible<(Term, bool)> {
    let span = input.span();
    let Some(operator) = operators.iter().find(|operator| input.eat(operator)) else { return Ok((left, false)) };
    Ok((Term { span, kind: Kind::Infix(operator, Box::new(left), Box::new(operand(input)?)) }, true))
}

fn prefixed(input: &mut Cursor) -> Fallible<Term> {
    let span = input.span();
    if let Some(operator) = ['!', '&', '*'].into_iter().find(|operator| input.eat(&operator.to_string())) {
        return Ok(Term { span, kind: Kind::Prefix(operator, Box::new(prefixed(input)?)) });
    }
    let mut result = primary(input)?;
    loop {
        let kind = if let Some(group) = input.group(Delimiter::Bracket) {
            bracketed(result, &group)?
        } else if input.sees(".") && !input.sees("..") {
            input.advance();
            Kind::Field(Box::new(result), input.name("a field")?)
        } else {
            return Ok(result);
        };
        result = Term { span, kind };
    }
}

fn bracketed(base: Term, group: &Group) -> Fallible<Kind> {
    let mut inside = Cursor::inside(group);
    let mut first = Some(element(&mut inside)?);
    if let Some(index) = first.take_if(|_| inside.is_empty()) {
        return Ok(Kind::Index(Box::new(base), Box::new(index)));
    }
    let entries = inside.commas(|input| {
        let key = first.take().map_or_else(|| element(input), Ok)?;
        input.expect("->")?;
        Ok((key, element(input)?))
    })?;
    Ok(Kind::Update(Box::new(base), entries))
}

/// A term that may be followed by `...`.
fn element(input: &mut Cursor) -> Fallible<Term> {
    let item = term(input)?;
    Ok(if input.eat("...") { Term { span: item.span, kind: Kind::Dots(Box::new(item)) } } else { item })
}

fn primary(input: &mut Cursor) -> Fallible<Term> {
    if let Some(form) = super::text::written(input)? {
        return Ok(form);
    }
    let span = input.span();
    let kind = if let Some(group) = input.group(Delimiter::Parenthesis) {
        parenthesized(&group)?
    } else if let Some(group) = input.group(Delimiter::Bracket) {
        Kind::Sequence(Cursor::inside(&group).commas(element)?)
    } else if let Some(group) = input.group(Delimiter::Brace) {
        let mut inside = Cursor::inside(&group);
        if inside.count("->") > 0 {
            return fail(span, "an environment is made by extending another, as in `{}[x -> d]`");
        }
        Kind::Set(inside.commas(element)?)
    } else if let Some(text) = input.string() {
        Kind::Text(text.text)
    } else if input.eat("#") {
        Kind::Name(format!("#{}", input.name("a name after `#`")?.text))
    } else if matches!(input.peek(), Some(TokenTree::Ident(_))) {
        named(input)?
    } else {
        let sign = if input.eat("-") { "-" } else { "" };
        let value = input.peek().and_then(|digits| format!("{sign}{digits}").parse().ok());
        let Some(value) = value else { return input.expected("a term") };
        input.advance();
        Kind::Integer(value)
    };
    Ok(Term { span, kind })
}

fn named(input: &mut Cursor) -> Fallible<Kind> {
    let mut name = input.name("a name")?;
    // A keyword of the object language may be `call/cc`.
    while input.touches_previous() && matches!(input.peek_at(1), Some(TokenTree::Ident(_))) && input.eat("/") {
        name.text = format!("{}/{}", name.text, input.name("a name after `/`")?.text);
    }
    if input.eat("@") {
        return Ok(Kind::Named(name, Box::new(prefixed(input)?)));
    }
    let Some(group) = input.group(Delimiter::Parenthesis) else {
        return Ok(if name.text == "_" { Kind::Wildcard } else { Kind::Name(name.text) });
    };
    let mut inside = Cursor::inside(&group);
    if name.text != "_" {
        return Ok(Kind::Apply(name, inside.commas(term)?));
    }
    inside.expect("..")?;
    inside.expect(",")?;
    let tail = term(&mut inside)?;
    inside.finish("`)`")?;
    Ok(Kind::AnyFrame(Box::new(tail)))
}

fn parenthesized(group: &Group) -> Fallible<Kind> {
    let mut inside = Cursor::inside(group);
    if group.stream().into_iter().any(|token| matches!(token, TokenTree::Punct(mark) if mark.as_char() == ',')) {
        return Ok(Kind::Tuple(inside.commas(term)?));
    }
    // Nested parentheses at the start are a form; trying both readings at each level is exponential.
    let grouped = match inside.peek() {
        Some(TokenTree::Group(first)) if first.delimiter() == Delimiter::Parenthesis => None,
        _ => term(&mut inside).ok().filter(|_| inside.is_empty()),
    };
    Ok(Kind::Form(form(group)?, grouped.map(Box::new)))
}

fn form(group: &Group) -> Fallible<Vec<Term>> {
    let mut inside = Cursor::inside(group);
    let mut items: Vec<Term> = Vec::new();
    while !inside.is_empty() {
        let span = inside.span();
        if inside.eat("...") {
            let Some(item) = items.pop() else { return fail(span, "`...` must follow what it repeats") };
            items.push(Term { span: item.span, kind: Kind::Dots(Box::new(item)) });
        } else {
            inside.fits(items.len())?;
            items.push(form_item(&mut inside)?);
        }
    }
    Ok(items)
}

pub fn form_item(input: &mut Cursor) -> Fallible<Term> {
    if let Some(form) = super::text::written(input)? {
        return Ok(form);
    }
    let span = input.span();
    if let Some(text) = input.string() {
        return Ok(Term { span, kind: Kind::Text(text.text) });
    }
    let mut text = match input.advance() {
        Some(TokenTree::Group(group)) => return Ok(Term { span, kind: Kind::Form(form(&group)?, None) }),
        Some(token) => token.to_string(),
        None => return input.expected("a pattern"),
    };
    // Rust splits `set!` and `call/cc` into several tokens; only the spacing tells.
    while input.touches_previous()
        && !matches!(input.peek(), Some(TokenTree::Group(_)))
        && !input.sees("...")
        && !input.sees("@")
    {
        text.extend(input.advance().map(|token| token.to_string()));
    }
    let kind = if input.eat("@") {
        Kind::Named(Name { text, span }, Box::new(form_item(input)?))
    } else if text == "_" {
        Kind::Wildcard
    } else {
        text.parse().map_or(Kind::Name(text), Kind::Integer)
    };
    Ok(Term { span, kind })
}
