//! A position in a list of tokens.

use super::ast::{Attributes, Name};
use crate::diagnostics::{Fallible, closest, fail};
use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};

pub const QUOTE_IT: &str = "\nhelp: a keyword that Rust cannot spell goes in quotes, as in `\"zero?\"` or `\"+\"`";

pub const NO_ARITHMETIC: &str =
    "\nhelp: a table computes with Rust functions; declare one, as in `fn div(n, n) -> n? = i64::checked_div;`";

#[derive(Clone)]
pub struct Cursor {
    tokens: Vec<TokenTree>,
    next: usize,
    /// Where to point when the tokens run out.
    end: Span,
}

/// `macro_rules!` wraps what it substitutes in invisible groups.
fn flatten(stream: TokenStream, into: &mut Vec<TokenTree>) {
    for token in stream {
        match token {
            TokenTree::Group(group) if group.delimiter() == Delimiter::None => flatten(group.stream(), into),
            token => into.push(token),
        }
    }
}

impl Cursor {
    pub fn new(stream: TokenStream, end: Span) -> Self {
        let mut tokens = Vec::new();
        flatten(stream, &mut tokens);
        Self { tokens, next: 0, end }
    }

    pub fn inside(group: &Group) -> Self {
        Self::new(group.stream(), group.span_close())
    }

    pub fn peek(&self) -> Option<&TokenTree> {
        self.peek_at(0)
    }

    pub fn peek_at(&self, offset: usize) -> Option<&TokenTree> {
        self.tokens.get(self.next + offset)
    }

    pub fn advance(&mut self) -> Option<TokenTree> {
        let token = self.peek().cloned();
        self.next += usize::from(token.is_some());
        token
    }

    pub fn is_empty(&self) -> bool {
        self.peek().is_none()
    }

    pub fn span(&self) -> Span {
        self.peek().map_or(self.end, TokenTree::span)
    }

    /// Whether the next token follows the last one with no space between.
    pub fn touches_previous(&self) -> bool {
        super::spacing::touches_previous(&self.tokens, self.next)
    }

    /// Whether a keyword or a run of punctuation comes `offset` tokens ahead.
    pub fn sees_at(&self, offset: usize, text: &str) -> bool {
        if let Some(TokenTree::Ident(word)) = self.peek_at(offset) {
            return word == text;
        }
        text.chars().enumerate().all(|(index, wanted)| {
            matches!(self.peek_at(offset + index), Some(TokenTree::Punct(mark)) if mark.as_char() == wanted)
        })
    }

    pub fn sees(&self, text: &str) -> bool {
        self.sees_at(0, text)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let seen = self.sees(text);
        if seen {
            self.next += if matches!(self.peek(), Some(TokenTree::Ident(_))) { 1 } else { text.len() };
        }
        seen
    }

    pub fn expected<T>(&self, what: &str) -> Fallible<T> {
        match self.peek() {
            Some(TokenTree::Group(_)) | None => fail(self.span(), format!("expected {what}")),
            Some(token) => {
                let arrow = ["=>", "->", "::=", ":=", "..."].into_iter().find(|arrow| self.sees(arrow));
                let found = arrow.map_or(token.to_string(), str::to_owned);
                let has_operand = !matches!(self.peek_at(1), None | Some(TokenTree::Punct(_)));
                let help = match found.as_str() {
                    "?" | "!" if self.touches_previous() => QUOTE_IT,
                    "+" | "<" | "/" | "%" if what == "a term" => QUOTE_IT,
                    "/" | "*" | "%" if has_operand => NO_ARITHMETIC,
                    "<" | ">" if what == "`;`" => {
                        "\nhelp: compare with a Rust function, as in `fn less(n, n) -> Bool = |a, b| a < b;`"
                    }
                    "if" | "when" if what == "`;`" => "\nhelp: conditions follow `where`",
                    _ => "",
                };
                fail(self.span(), format!("expected {what}, found `{found}`{help}"))
            }
        }
    }

    pub fn expect(&mut self, text: &str) -> Fallible<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    pub fn finish(&self, what: &str) -> Fallible<()> {
        if self.is_empty() { Ok(()) } else { self.expected(what) }
    }

    pub fn name(&mut self, what: &str) -> Fallible<Name> {
        let Some(TokenTree::Ident(word)) = self.peek() else { return self.expected(what) };
        let name = Name { text: word.to_string().trim_start_matches("r#").to_owned(), span: word.span() };
        self.next += 1;
        Ok(name)
    }

    pub fn group(&mut self, delimiter: Delimiter) -> Option<Group> {
        let Some(TokenTree::Group(group)) = self.peek() else { return None };
        let group = (group.delimiter() == delimiter).then(|| group.clone())?;
        self.next += 1;
        Some(group)
    }

    pub fn string(&mut self) -> Option<Name> {
        let Some(TokenTree::Literal(literal)) = self.peek() else { return None };
        let syn::Lit::Str(text) = syn::Lit::new(literal.clone()) else { return None };
        self.next += 1;
        Some(Name { text: text.value(), span: text.span() })
    }

    /// Takes the tokens up to `separator`, and skips the separator.
    pub fn until(&mut self, separator: &str) -> Cursor {
        let start = self.next;
        while !self.is_empty() && !self.sees(separator) {
            self.next += 1;
        }
        let tokens = self.tokens[start..self.next].to_vec();
        let end = self.peek().or(tokens.last()).map_or(self.end, TokenTree::span);
        self.eat(separator);
        Cursor { tokens, next: 0, end }
    }

    pub fn rest(&mut self) -> TokenStream {
        std::iter::from_fn(|| self.advance()).collect()
    }

    /// Fails if a list of this length has no room for the next item.
    pub fn fits(&self, length: usize) -> Fallible<()> {
        const LONGEST: usize = 128;
        if length < LONGEST { Ok(()) } else { fail(self.span(), format!("a list has at most {LONGEST} items")) }
    }

    /// The names that are left, outside any brackets.
    pub fn words(&self) -> Vec<String> {
        let words = self.tokens[self.next..].iter().filter(|token| matches!(token, TokenTree::Ident(_)));
        words.map(TokenTree::to_string).collect()
    }

    /// How often a keyword or a run of punctuation occurs in what is left.
    pub fn count(&self, text: &str) -> usize {
        (0..self.tokens.len() - self.next).filter(|offset| self.sees_at(*offset, text)).count()
    }

    /// Parses items separated by commas, up to the end.
    pub fn commas<T>(&mut self, mut item: impl FnMut(&mut Self) -> Fallible<T>) -> Fallible<Vec<T>> {
        let mut items = Vec::new();
        while !self.is_empty() {
            self.fits(items.len())?;
            items.push(item(self)?);
            if !self.is_empty() {
                self.expect(",")?;
            }
        }
        Ok(items)
    }

    /// Takes all the attributes, even if one is faulty.
    pub fn attributes(&mut self, known: &[&str]) -> Fallible<Attributes> {
        let mut written = Vec::new();
        while let (true, Some(TokenTree::Group(group))) = (self.sees("#"), self.peek_at(1))
            && group.delimiter() == Delimiter::Bracket
        {
            written.push(Cursor::inside(group));
            self.next += 2;
        }
        let mut attributes = Attributes::default();
        for mut inside in written {
            let name = inside.name("an attribute")?;
            inside.eat("=");
            if name.text == "doc" {
                attributes.docs.extend(inside.string().map(|line| line.text));
            } else if known.contains(&name.text.as_str()) {
                let tokens = inside.group(Delimiter::Parenthesis).map_or_else(|| inside.rest(), |group| group.stream());
                attributes.items.push((name, tokens));
            } else if known.is_empty() {
                return fail(name.span, "only doc comments are allowed here");
            } else {
                let help = match closest(&name.text, known.iter().copied()) {
                    Some(close) => format!("did you mean `{close}`?"),
                    None => format!("here you may use `{}`", known.join("`, `")),
                };
                return fail(name.span, format!("unknown attribute `{}`; {help}", name.text));
            }
        }
        Ok(attributes)
    }
}
