//! From tokens to a [`Layer`]. A faulty statement is reported and skipped.

pub mod ast;
pub mod cursor;
mod depth;
pub mod primitive;
pub mod spacing;
pub mod term;
pub mod text;

use crate::diagnostics::{Diagnostics, Fallible, closest, fail};
use crate::names::camel;
use crate::notation::{Item, is_word};
use ast::*;
use cursor::Cursor;
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::quote;
use std::hash::{DefaultHasher, Hash, Hasher};
use term::term;

/// What a sort or an alternative may say of its values.
const VALUE_ATTRIBUTES: [&str; 3] = ["kind", "message", "unspecified"];

/// The statements that give a Rust expression, as in `read = path;`.
const HOOKS: [&str; 12] = [
    "read",
    "validate",
    "describe",
    "wording",
    "extensions",
    "programs",
    "library",
    "modules",
    "unknown",
    "each_extern",
    "each_entry",
    "returned",
];

/// Takes `@runtime(path)` off the macro's input. The user's crate may call the runtime by any name.
pub fn runtime(input: TokenStream) -> (TokenStream, TokenStream) {
    let mut cursor = Cursor::new(input.clone(), Span::call_site());
    match (cursor.eat("@") && cursor.eat("runtime")).then(|| cursor.group(Delimiter::Parenthesis)).flatten() {
        Some(path) => (path.stream(), cursor.rest()),
        None => (quote!(::aam_runtime), input),
    }
}

/// `None` if not even the machine's name can be read.
pub fn layer(tokens: TokenStream, diagnostics: &mut Diagnostics) -> Option<Layer> {
    let mut input = Cursor::new(tokens.clone(), Span::call_site());
    let mut layer = header(&mut input.until(";"), diagnostics)?;
    if diagnostics.keep(depth::check(tokens.clone(), 0)).is_none() {
        layer.parents.clear();
        layer.faults.push(Fault::Declaration);
        return Some(layer);
    }
    let mut hasher = DefaultHasher::new();
    hash_tokens(tokens, &mut hasher);
    layer.id = hasher.finish();
    while !input.is_empty() {
        let in_syntax = input.sees("syntax");
        let is_text = in_syntax && input.sees_at(1, "text") && matches!(input.peek_at(2), Some(TokenTree::Group(_)));
        if is_text {
            layer.text.get_or_insert(input.span());
            input.advance();
        }
        if let (true, Some(TokenTree::Group(block))) = (in_syntax || input.sees("domains"), input.peek_at(1)) {
            let mut block = Cursor::inside(block);
            input.advance();
            input.advance();
            while !block.is_empty() {
                let mut tokens = block.until(";");
                let words = tokens.words();
                if is_text && diagnostics.keep(text::lexical_statement(&mut tokens, &mut layer)) != Some(false) {
                    continue;
                }
                match diagnostics.keep(declaration(&mut tokens, in_syntax, is_text)) {
                    Some(declaration) => {
                        if let Body::Sum(name, _) | Body::Tuple(name, _) = &declaration.body {
                            layer.sort_names.push(name.text.clone());
                        }
                        layer.declarations.push(declaration);
                    }
                    None => {
                        layer.sort_names.extend(words);
                        layer.faults.push(Fault::Declaration);
                    }
                }
            }
        } else {
            let tokens = input.until(";");
            if !tokens.is_empty() && diagnostics.keep(statement(&mut tokens.clone(), &mut layer)).is_none() {
                layer.stray_rust.extend(stray_rust(tokens.clone()));
                layer.faults.push(fault(tokens));
            }
        }
    }
    Some(layer)
}

/// What follows `-> … =` in a statement.
fn stray_rust(mut input: Cursor) -> Option<TokenStream> {
    input.until("->");
    input.until("=");
    let is_closure = input.sees("|");
    Some(input.rest()).filter(|rust| is_closure || syn::parse2::<syn::Path>(rust.clone()).is_ok())
}

fn fault(mut input: Cursor) -> Fault {
    while input.sees("#") {
        input.advance();
        input.advance();
    }
    let words = input.words();
    // A missing `;` or a misspelled block may have swallowed a declaration.
    let is_block = matches!(input.peek_at(1), Some(TokenTree::Group(block)) if block.delimiter() == Delimiter::Brace);
    if is_block || ["state", "syntax", "domains", "remove"].iter().any(|keyword| input.count(keyword) > 0) {
        return Fault::Declaration;
    }
    let is_single = input.count("=>") == 1;
    let name = if input.eat("final") {
        let outcome = words.iter().skip_while(|word| *word != "outcome").nth(1);
        Some(outcome.map_or("value", String::as_str).to_owned())
    } else {
        words.first().cloned().filter(|_| input.sees_at(1, ":"))
    };
    if input.sees_at(1, ":") {
        input.until(":");
    }
    match (name, state(&mut input)) {
        (Some(name), Ok(left)) if is_single => Fault::Rule { name, left },
        _ => Fault::Other(words),
    }
}

/// Hashes names alone: spacing and doc comments change on the way through `macro_rules!`.
fn hash_tokens(tokens: TokenStream, hasher: &mut DefaultHasher) {
    for token in tokens {
        match token {
            TokenTree::Group(group) => hash_tokens(group.stream(), hasher),
            TokenTree::Ident(word) => word.to_string().hash(hasher),
            TokenTree::Punct(_) | TokenTree::Literal(_) => {}
        }
    }
}

fn header(input: &mut Cursor, diagnostics: &mut Diagnostics) -> Option<Layer> {
    let earlier = diagnostics.errors.len();
    let attributes = diagnostics.keep(input.attributes(&["non_exhaustive", "allow", "layer"])).unwrap_or_default();
    let (visibility, name) = diagnostics.keep(machine_name(input))?;
    let allows_no_calls = diagnostics.keep(allows_no_calls(&attributes)).unwrap_or_default();
    let parents = diagnostics.keep(parents(input)).unwrap_or_default();
    Some(Layer {
        id: 0,
        allows_no_calls,
        stacks: Vec::new(),
        stray_rust: Vec::new(),
        non_exhaustive: attributes.get("non_exhaustive").is_some(),
        is_partial: attributes.get("layer").is_some(),
        repeats_binders: false,
        lists_callbacks: false,
        imports: Vec::new(),
        docs: attributes.docs,
        visibility,
        name,
        parents,
        nondeterministic: false,
        dynamic_scope: false,
        assumes: Default::default(),
        declarations: Vec::new(),
        states: Vec::new(),
        start: None,
        rules: Vec::new(),
        signatures: Vec::new(),
        cases: Vec::new(),
        removals: Vec::new(),
        sugar: Vec::new(),
        unbound: None,
        text: None,
        comments: Vec::new(),
        tokens: Vec::new(),
        lattices: Vec::new(),
        sort_names: Vec::new(),
        faults: Vec::from_iter((diagnostics.errors.len() > earlier).then_some(Fault::Declaration)),
        hooks: Vec::new(),
    })
}

/// Reads `pub machine Name`.
fn machine_name(input: &mut Cursor) -> Fallible<(TokenStream, Ident)> {
    let start = input.span();
    let visibility = input.until("machine").rest();
    if input.is_empty() || syn::parse2::<syn::Visibility>(visibility.clone()).is_err() {
        return fail(start, "a table starts with `machine Name;` or `machine Name extends Parent;`");
    }
    let name = match input.peek().map(|name| syn::parse2::<Ident>(name.clone().into())) {
        Some(Ok(name)) if name.to_string().starts_with(char::is_uppercase) => name,
        _ => return input.expected("the machine's name, which starts with a capital letter"),
    };
    input.advance();
    Ok((visibility, name))
}

fn parents(input: &mut Cursor) -> Fallible<Vec<TokenStream>> {
    let mut parents = Vec::new();
    if input.eat("extends") {
        while parents.is_empty() || !input.is_empty() {
            let span = input.span();
            let path = input.until(",").rest();
            if syn::parse2::<syn::Path>(path.clone()).is_err() {
                return fail(span, "expected the path of a machine");
            }
            parents.push(path);
        }
    }
    input.finish("`;`").map(|()| parents)
}

fn allows_no_calls(attributes: &Attributes) -> Fallible<bool> {
    let mut allowed = attributes.items.iter().filter(|(name, _)| name.text == "allow");
    match allowed.clone().find(|(_, what)| what.to_string() != "no_calls") {
        Some((name, _)) => fail(name.span, "a machine can allow only `no_calls`; `dead` and `scope` belong on a rule"),
        None => Ok(allowed.next().is_some()),
    }
}

fn declaration(input: &mut Cursor, in_syntax: bool, is_text: bool) -> Fallible<Declaration> {
    let attributes = input.attributes(&VALUE_ATTRIBUTES)?;
    let metavariable = input.name("a metavariable, as in `e: Exp ::= …`")?;
    let mut cases_of = None;
    let body = if input.eat("+=") {
        Body::More(alternatives(input, is_text, None)?)
    } else if input.eat("with") {
        let field = input.name("the new field")?;
        input.expect("=")?;
        Body::Field(field, term(input)?)
    } else {
        input.expect(":")?;
        let sort = input.name("the name of a sort")?;
        if input.eat("::=") {
            if input.sees("cases") && input.sees_at(1, "of") {
                input.until("of");
                cases_of = Some(input.name("a metafunction")?);
            }
            let all = if cases_of.is_some() { Vec::new() } else { alternatives(input, is_text, Some(&sort))? };
            Body::Sum(sort, all)
        } else if input.eat("=") {
            definition(input, sort)?
        } else {
            Body::Existing(sort)
        }
    };
    input.finish("`;`")?;
    Ok(Declaration { attributes, in_syntax, metavariable, body, cases_of })
}

fn definition(input: &mut Cursor, sort: Name) -> Fallible<Body> {
    if input.eat("base") {
        let span = input.span();
        let rust = input.rest();
        return match syn::parse2::<syn::Type>(rust.clone()) {
            Ok(_) => Ok(Body::Base(sort, rust)),
            Err(_) => fail(span, "expected a Rust type after `base`"),
        };
    }
    // `map` and `set` may be metavariables, as in `map -> d`.
    if matches!(input.peek_at(1), Some(TokenTree::Ident(_))) && (input.sees("map") || input.sees("set")) {
        return keyed(input, sort);
    }
    if input.eat("&") {
        return Ok(Body::Address(sort, input.name("the sort that the address holds")?));
    }
    if let Some(group) = input.group(Delimiter::Parenthesis) {
        return Ok(Body::Tuple(sort, Cursor::inside(&group).commas(term)?));
    }
    if let Some(group) = input.group(Delimiter::Brace) {
        let mut inside = Cursor::inside(&group);
        let member = inside.name("the sort of the members")?;
        inside.expect("...")?;
        inside.finish("`}`")?;
        return Ok(Body::Set(sort, member));
    }
    let key = input.name("`(a, b)`, `x -> d`, `&d` or `{p ...}`")?;
    if !input.eat("->") {
        return fail(
            sort.span,
            "`=` declares a tuple, a map, an address or a set; alternatives are declared with `::=`",
        );
    }
    Ok(Body::Map(sort, key, input.name("the sort of the values")?))
}

fn keyed(input: &mut Cursor, name: Name) -> Fallible<Body> {
    let is_map = input.sees("map");
    input.advance();
    let (mut key, mut by) = (input.name("the sort of the keys")?, None);
    if let Some(group) = input.group(Delimiter::Parenthesis) {
        let mut inside = Cursor::inside(&group);
        by = Some(std::mem::replace(&mut key, inside.name("the sort of the keys")?));
        inside.finish("`)`")?;
    }
    let value = is_map.then(|| input.expect("->").and_then(|()| input.name("the sort of the values"))).transpose()?;
    Ok(Body::Keyed { name, key, by, value })
}

fn names(input: &mut Cursor) -> Fallible<Vec<Name>> {
    let mut names = vec![input.name("a name")?];
    while !text::sees_precedence(input) && input.eat(",") {
        names.push(input.name("a name")?);
    }
    Ok(names)
}

/// `sort` is the name of the sort, if these are all its first alternatives.
fn alternatives(input: &mut Cursor, is_text: bool, sort: Option<&Name>) -> Fallible<Vec<Alternative>> {
    input.eat("|");
    let sort = sort.filter(|_| input.count("|") == 0);
    let mut all = vec![alternative(input, is_text, sort)?];
    while input.eat("|") {
        all.push(alternative(input, is_text, sort)?);
    }
    Ok(all)
}

/// `sort` is the name of the sort, if this is its only alternative.
fn alternative(input: &mut Cursor, is_text: bool, sort: Option<&Name>) -> Fallible<Alternative> {
    let (attributes, span) = (input.attributes(&VALUE_ATTRIBUTES)?, input.span());
    let items = is_text.then(|| text::items(input, false)).transpose()?;
    let plain = (!is_text).then(|| term(input)).transpose()?;
    let name = input.eat("as").then(|| input.name("a name for the form")).transpose()?;
    let (mut binds, mut imports, mut precedence) = (Vec::new(), None, None);
    loop {
        if input.eat("binds") {
            // A metavariable may be called `each`.
            let per_round = !input.sees_at(1, "in") && !input.sees_at(1, ",") && input.eat("each");
            let binders = names(input)?;
            input.expect("in")?;
            binds.push(Binds { per_round, binders, bodies: names(input)? });
        } else if imports.is_none() && input.eat("imports") {
            imports = Some(input.name("the part that names the file")?);
        } else if is_text && precedence.is_none() && input.sees(",") {
            precedence = Some(text::precedence(input)?);
        } else {
            break;
        }
    }
    let term = plain.unwrap_or_else(|| {
        let items = items.as_deref().unwrap_or_default();
        let keyword = items.iter().flat_map(Item::tokens).next().filter(|first| is_word(first)).map(camel);
        let head = name.as_ref().or(sort).map(|name| name.text.clone()).or(keyword);
        text::expression(items, &head.unwrap_or_default(), span)
    });
    Ok(Alternative { attributes, term, name, binds, imports, items, precedence })
}

fn outcome(input: &mut Cursor) -> Fallible<Name> {
    let name = input.name("the name of the outcome")?;
    let help = match name.text.as_str() {
        "value" => "give the value itself, as in `final <…> => v;`",
        "error" => "write a rule, as in `name: <…> => error \"…\";`",
        "limit" => "choose another name",
        _ => return Ok(name),
    };
    fail(name.span, format!("every machine has the outcome `{}` already\nhelp: {help}", name.text))
}

fn statement(input: &mut Cursor, layer: &mut Layer) -> Fallible<()> {
    let attributes = input.attributes(&[
        "call",
        "site",
        "before",
        "effect",
        "allow",
        "raised",
        "unbound",
        "approximate",
        "refined",
        "reads_code",
    ])?;
    let span = input.span();
    let fitting: &[&str] = match input.peek_at(1) {
        _ if input.sees_at(1, ":") => &["call", "site", "before", "allow", "raised", "unbound"],
        _ if input.sees("final") => &["before", "allow"],
        _ if input.sees("start") => &[],
        Some(TokenTree::Group(_)) if input.sees_at(2, "->") => &["effect", "allow", "approximate", "reads_code"],
        Some(TokenTree::Group(_)) => &["call", "site", "allow", "raised", "unbound"],
        _ if input.sees("fn") && input.count("=") > 0 => &["effect", "approximate"],
        _ if input.sees("lattice") => &["refined"],
        _ => &[],
    };
    if let Some((Name { text, span }, _)) =
        attributes.items.iter().find(|(name, _)| !fitting.contains(&name.text.as_str()))
    {
        let place = match text.as_str() {
            "effect" | "approximate" => "a Rust function",
            "refined" => "a lattice",
            "reads_code" => "a case that a Rust function answers",
            _ => "a rule",
        };
        return fail(*span, format!("`#[{text}]` means nothing here; it belongs on {place}"));
    }
    if input.sees_at(1, ":") {
        let name = input.name("the rule's name")?;
        input.advance();
        let left = state(input)?;
        input.expect("=>")?;
        let right = match error(input) {
            Some(error) => error,
            None => Right::Step(state(input)?),
        };
        layer.rules.push(rule(input, attributes, name, left, right)?);
    } else if input.eat("final") {
        let left = state(input)?;
        input.expect("=>")?;
        let (name, right) = if input.eat("outcome") {
            (outcome(input)?, Right::Outcome)
        } else {
            (Name { text: "value".to_owned(), span }, Right::Value(term(input)?))
        };
        layer.rules.push(rule(input, attributes, name, left, right)?);
    } else if input.eat("fn") {
        layer.signatures.push(signature(input, attributes)?);
    } else if input.eat("state") {
        layer.states.extend(input.commas(state_declaration)?);
    } else if input.eat("start") {
        let program = input.name("a metavariable for the program")?;
        input.expect("=>")?;
        let state = state(input)?;
        if layer.start.replace(Start { program, state, clauses: clauses(input)? }).is_some() {
            return fail(span, "a table has one `start`");
        }
    } else if matches!(input.peek_at(1), Some(TokenTree::Ident(_))) && input.eat("stack") {
        layer.stacks.extend(names(input)?);
    } else if input.eat("remove") {
        layer.removals.extend(names(input)?);
    } else if let Some(hook) = HOOKS.into_iter().find(|hook| input.sees(hook) && input.sees_at(1, "=")) {
        input.until("=");
        layer.hooks.push((hook.to_owned(), input.rest()));
    } else if input.eat("sugar") {
        let pattern = term::form_item(input)?;
        input.expect("=>")?;
        layer.sugar.push((pattern, term::form_item(input)?));
    } else if matches!(input.peek_at(1), Some(TokenTree::Ident(_))) && input.eat("unbound") {
        let name = term(input)?;
        input.expect("=>")?;
        if layer.unbound.replace((name, term::form_item(input)?)).is_some() {
            return fail(span, "a table has one `unbound`");
        }
    } else if matches!(input.peek_at(1), Some(TokenTree::Group(_))) && input.count("=") == 0 && input.eat("imports") {
        layer.imports.push(term::form_item(input)?);
    } else if input.sees_at(1, "binders") && input.eat("repeated") {
        input.advance();
        layer.repeats_binders = true;
    } else if input.sees_at(1, "callbacks") && input.eat("listed") {
        input.advance();
        layer.lists_callbacks = true;
    } else if input.eat("lattice") {
        layer.lattices.push(lattice(input, &attributes)?);
    } else if input.eat("nondeterministic") {
        layer.nondeterministic = true;
    } else if input.eat("assume") {
        if input.eat("initialized") {
            layer.assumes.initialized = true;
        } else if input.eat("in") && input.eat("range") {
            layer.assumes.in_range = true;
        } else {
            return fail(input.span(), "expected `assume initialized;` or `assume in range;`");
        }
    } else if input.eat("dynamic") {
        input.expect("scope")?;
        layer.dynamic_scope = true;
    } else {
        let case = case(input, attributes, layer)?;
        layer.cases.push(case);
    }
    input.finish("`;`")
}

fn case(input: &mut Cursor, attributes: Attributes, layer: &mut Layer) -> Fallible<Rule> {
    const STATEMENT: &str = "a rule, as in `name: <…> => <…>;`";
    let start = input.clone();
    let name = input.name(STATEMENT)?;
    let Some(group) = input.group(Delimiter::Parenthesis) else {
        let keywords = [
            "syntax",
            "domains",
            "state",
            "start",
            "final",
            "remove",
            "nondeterministic",
            "dynamic",
            "assume",
            "sugar",
            "lattice",
            "stack",
        ];
        return match closest(&name.text, keywords) {
            Some(keyword) => {
                fail(name.span, format!("no statement starts with `{}`; did you mean `{keyword}`?", name.text))
            }
            None => start.expected(STATEMENT),
        };
    };
    let left = State { form: name.clone(), registers: Cursor::inside(&group).commas(term)? };
    if input.eat("->") {
        let call = primitive::answer(input, &attributes, &left, layer)?;
        let clauses = Vec::from_iter(primitive::reading(&attributes)?.map(|reading| reading.clause()));
        return Ok(Rule { attributes, name, left, right: Right::Return(call), clauses, otherwise: false });
    }
    input.expect("=")?;
    let right = match error(input) {
        Some(error) => error,
        None if input.eat("impossible") => Right::Impossible,
        None => Right::Return(term(input)?),
    };
    rule(input, attributes, name, left, right)
}

fn lattice(input: &mut Cursor, attributes: &Attributes) -> Fallible<LatticeDeclaration> {
    let span = input.span();
    let rust = input.until("for").rest();
    if syn::parse2::<syn::Type>(rust.clone()).is_err() {
        return fail(span, "a lattice is declared as `lattice Type for n { function: method };`");
    }
    let metavariable = input.name("`for` and a metavariable of a base sort")?;
    let function = |input: &mut Cursor| {
        let name = input.name("a Rust function of the table")?;
        let method = if input.eat(":") { input.name("a method of the lattice")? } else { name.clone() };
        Ok((name, method))
    };
    let functions = input.group(Delimiter::Brace).map(|group| Cursor::inside(&group).commas(function)).transpose()?;
    let is_refined = attributes.get("refined").is_some();
    Ok(LatticeDeclaration { rust, metavariable, is_refined, functions: functions.unwrap_or_default() })
}

fn error(input: &mut Cursor) -> Option<Right> {
    let mut ahead = input.clone();
    let message = ahead.eat("error").then(|| ahead.string())??;
    *input = ahead;
    Some(Right::Error(message))
}

fn rule(input: &mut Cursor, attributes: Attributes, name: Name, left: State, right: Right) -> Fallible<Rule> {
    let clauses = clauses(input)?;
    let otherwise = input.eat("otherwise");
    input.finish("`;`")?;
    Ok(Rule { attributes, name, left, right, clauses, otherwise })
}

fn clauses(input: &mut Cursor) -> Fallible<Vec<Clause>> {
    let mut all = Vec::new();
    while input.eat(if all.is_empty() { "where" } else { "," }) {
        input.fits(all.len())?;
        all.push(clause(input)?);
    }
    Ok(all)
}

fn clause(input: &mut Cursor) -> Fallible<Clause> {
    let attributes = input.attributes(&["assumptions"])?;
    let is_record = input.sees("record") && matches!(input.peek_at(1), Some(TokenTree::Ident(_)));
    if let Some((name, _)) = attributes.items.first().filter(|_| !is_record) {
        return fail(name.span, "`#[assumptions]` means nothing here; it belongs on a `record` clause");
    }
    if input.eat("fresh") {
        let address = input.name("a metavariable for the address")?;
        if input.sees("=") {
            return fail(
                input.span(),
                format!("give it a value in a clause of its own: `fresh {0}, {0} := …`", address.text),
            );
        }
        let Some(group) = input.group(Delimiter::Bracket) else { return Ok(Clause::Fresh(address, None)) };
        let mut inside = Cursor::inside(&group);
        let length = term(&mut inside)?;
        inside.finish("`]`")?;
        input.expect("=")?;
        return Ok(Clause::Fresh(address, Some((length, term(input)?))));
    }
    if let Some(clause) = worded_clause(input)? {
        return Ok(clause);
    }
    if is_record {
        input.advance();
        let fact = term(input)?;
        return match fact.kind {
            Kind::Apply(fact, mut arguments) if arguments.len() == 1 => {
                Ok(Clause::Record { is_assumption: !attributes.items.is_empty(), fact, value: arguments.remove(0) })
            }
            _ => fail(fact.span, "a fact is recorded as `record name(value)`"),
        };
    }
    let left = term(input)?;
    Ok(if input.eat(":=") {
        Clause::Assign(left, term(input)?)
    } else if input.eat("=") {
        Clause::Match(left, term(input)?)
    } else {
        Clause::Guard(left)
    })
}

/// `warn "…"`, `add d to S` or `remove d from o`. A table may have functions with those names.
fn worded_clause(input: &mut Cursor) -> Fallible<Option<Clause>> {
    let mut ahead = input.clone();
    let words = ahead.clone().until(",");
    let clause = if ahead.eat("warn")
        && let Some(message) = ahead.string()
    {
        Clause::Warn(message)
    } else if words.count("to") > 0 && words.count("=") == 0 && ahead.eat("add") {
        let key = term(&mut ahead)?;
        ahead.expect("to")?;
        Clause::Add { key, set: term(&mut ahead)? }
    } else if words.count("from") > 0 && words.count("=") == 0 && ahead.eat("remove") {
        let key = term(&mut ahead)?;
        ahead.expect("from")?;
        Clause::Remove { key, map: term(&mut ahead)? }
    } else {
        return Ok(None);
    };
    *input = ahead;
    Ok(Some(clause))
}

fn angled<T>(input: &mut Cursor, register: fn(&mut Cursor) -> Fallible<T>) -> Fallible<(Name, Vec<T>)> {
    let form = if input.sees("<") {
        Name { text: String::new(), span: input.span() }
    } else {
        input.name("a state, as in `<e, ρ, κ>`")?
    };
    input.expect("<")?;
    let mut registers = vec![register(input)?];
    while input.eat(",") {
        input.fits(registers.len())?;
        registers.push(register(input)?);
    }
    if input.eat(">") { Ok((form, registers)) } else { input.expected("`,` or `>`") }
}

fn state(input: &mut Cursor) -> Fallible<State> {
    angled(input, term).map(|(form, registers)| State { form, registers })
}

fn state_declaration(input: &mut Cursor) -> Fallible<StateDeclaration> {
    let register = |input: &mut Cursor| Ok((term(input)?, input.eat("=").then(|| term(input)).transpose()?));
    angled(input, register).map(|(name, registers)| StateDeclaration { name, registers })
}

fn signature(input: &mut Cursor, attributes: Attributes) -> Fallible<Signature> {
    let name = input.name("the function's name")?;
    let Some(group) = input.group(Delimiter::Parenthesis) else { return input.expected("the sorts of the parameters") };
    let mut inside = Cursor::inside(&group);
    if inside.sees_at(1, ":") {
        return fail(
            group.span(),
            "a function lists the sorts of its parameters, as in `fn add(n, n) -> n = |a, b| a + b;`",
        );
    }
    let parameters = inside.commas(term)?;
    input.expect("->")?;
    let result = term(input)?;
    let fallible = input.eat("?");
    let rust = input.eat("=").then(|| input.rest());
    if rust.as_ref().is_some_and(TokenStream::is_empty) {
        return input.expected("a Rust function");
    }
    Ok(Signature { attributes, name, parameters, result, answers: Vec::new(), fallible, rust })
}
