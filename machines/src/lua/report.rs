//! How reports and the messages of errors speak of values, of variables and of calls.

use aam_runtime::view::{Address, Map, Style, Variable};
use aam_runtime::{Console, Term, Value};

use super::Bytes;
use super::validate::{attribute, elements};

/// The most calls that a traceback lists.
const TRACED_CALLS: usize = 20;

/// A field, if it can be only one term.
fn part(term: Term<'_>, index: usize) -> Option<Term<'_>> {
    term.part(index)?.get()
}

fn text(term: Option<Term<'_>>) -> Option<String> {
    let term = term?;
    term.get::<Bytes>()
        .map(|text| text.to_string())
        .or_else(|| term.get::<String>())
        .or_else(|| Some(term.get::<i64>()?.to_string()))
}

/// What an expression is to Lua, and its name.
fn naming(form: Term<'_>) -> Option<(&'static str, String)> {
    form.position()?;
    if let Some(variable) = form.get::<Variable>() {
        return Some((
            if variable.is_bound_outside(&["Lambda"]) { "upvalue" } else { "local" },
            variable.name().to_owned(),
        ));
    }
    match form.constructor() {
        "Index" => {
            let is_global = part(form, 0)?.get::<Variable>().is_some_and(|own| own.name() == "_ENV");
            let key = part(form, 1)?.get::<Bytes>().map_or("?".to_owned(), |key| key.to_string());
            Some((if is_global { "global" } else { "field" }, key))
        }
        "Bracketed" => naming(part(form, 0)?),
        _ => Some(("constant", form.get::<Bytes>()?.to_string())),
    }
}

fn callee(site: Term<'_>) -> Option<(&'static str, String)> {
    match site.constructor() {
        "Apply" => naming(part(site, 0)?),
        "Method" => Some(("method", text(site.part(1))?)),
        "Iterate" => Some(("for iterator", "for iterator".to_owned())),
        "Local" => Some(("metamethod", "close".to_owned())),
        "Infix" | "Prefix" => Some(("metamethod", event(site)?.to_owned())),
        _ => None,
    }
}

/// The name of the library's function in which a site lies.
fn library_name(site: Term<'_>) -> String {
    let name = site.values().pop().and_then(|value| value.text).filter(|_| site.constructor() != "nowhere");
    name.map_or("?".to_owned(), |name| name.to_string())
}

fn closed_variable(site: Term<'_>) -> Option<String> {
    if site.constructor() != "Local" {
        return Some("(for state)".to_owned());
    }
    let mut declared = elements(site.part(0)).into_iter().zip(elements(site.part(1)));
    let (variable, _) = declared.find(|(_, marked)| attribute(*marked).is_some_and(|own| own.as_str() == "close"))?;
    Some(variable.get::<Variable>()?.name().to_owned())
}

/// The event for which an operator calls a metamethod.
fn event(site: Term<'_>) -> Option<&'static str> {
    const EVENTS: [(&str, &str); 21] = [
        ("Add", "add"),
        ("Subtract", "sub"),
        ("Multiply", "mul"),
        ("Divide", "div"),
        ("Modulo", "mod"),
        ("Power", "pow"),
        ("Floor", "idiv"),
        ("Join", "concat"),
        ("BitAnd", "band"),
        ("BitOr", "bor"),
        ("BitXor", "bxor"),
        ("ShiftLeft", "shl"),
        ("ShiftRight", "shr"),
        ("Less", "lt"),
        ("Greater", "lt"),
        ("AtMost", "le"),
        ("AtLeast", "le"),
        ("Equal", "eq"),
        ("Negate", "unm"),
        ("BitNot", "bnot"),
        ("Length", "len"),
    ];
    let operator = part(site, usize::from(site.constructor() == "Infix"))?.constructor();
    EVENTS.iter().find(|(own, _)| *own == operator).map(|(_, event)| *event)
}

/// What a message says for a culprit of a form.
fn culprit(term: Term<'_>, site: Term<'_>) -> Option<String> {
    let operand = |index| match site.constructor() {
        "Prefix" => naming(part(site, 1)?),
        "Infix" => naming(part(site, index)?),
        "Index" | "Method" => naming(part(site, 0)?),
        "Assign" => match elements(site.part(0))[..] {
            [place] => naming(part(place, 0)?),
            _ => None,
        },
        _ => None,
    };
    let named = match term.constructor() {
        "library_function" => return Some(callee(site).map_or("?".to_owned(), |(_, name)| name)),
        "closed_variable" => return Some(closed_variable(site).unwrap_or("?".to_owned())),
        "function_called" => callee(site),
        "left_operand" => operand(0),
        "right_operand" => operand(2),
        _ => return None,
    };
    Some(named.map(|(role, name)| format!(" ({role} '{name}')")).unwrap_or_default())
}

/// What the table's messages say for a value.
pub fn wording(value: Term<'_>, form: Term<'_>, _: Style) -> Option<String> {
    match value.constructor() {
        // An analysis does not know a message that is computed.
        "Str" | "Bytes" => text(Some(value)).or_else(|| match callee(form)? {
            ("metamethod", _) => Some("attempt to perform arithmetic on a string that is no number".to_owned()),
            (_, name) if matches!(&*name, "error" | "assert") => Some("an error is raised".to_owned()),
            (_, name) => Some(format!("'{name}' is given a value that it cannot use")),
        }),
        _ => culprit(value, form),
    }
}

/// A syntax error has only its line in Lua.
pub fn without_column(message: Bytes) -> Bytes {
    let text = message.to_string();
    let is_number = |part: &str| part.parse::<u32>().is_ok();
    let shortened = text.match_indices(": ").find_map(|(end, _)| {
        let (place, column) = text[..end].rsplit_once(':')?;
        (is_number(column) && is_number(place.rsplit_once(':')?.1)).then(|| format!("{place}{}", &text[end..]))
    });
    shortened.as_deref().unwrap_or(&text).into()
}

/// The name of a value's type, or the `__name` of its metatable.
fn kind(value: Term<'_>) -> String {
    let name = || {
        let metatable = value.part(1)?.get::<Address>()?.content()?.part(0)?.get::<Map>()?;
        metatable.entries().find(|(key, _)| key.get::<Bytes>().is_some_and(|key| *key == *b"__name"))?.1.get::<Bytes>()
    };
    match value.values().pop().map_or("nil", |value| value.kind) {
        "closure" | "primitive" => "function".to_owned(),
        "table" | "userdata" if let Some(name) = name() => name.to_string(),
        kind => kind.to_owned(),
    }
}

fn kinds(left: Term<'_>, right: Term<'_>) -> String {
    let [left, right] = [left, right].map(kind);
    if left == right { format!("two {left} values") } else { format!("{left} with {right}") }
}

/// The site of each call that is under way, from the innermost out. A protected call has none.
fn levels<'a>(site: Term<'a>, stack: Term<'a>) -> impl Iterator<Item = Option<Term<'a>>> {
    let frames = std::iter::successors(stack.get::<Term>(), |frame| {
        part(*frame, (0..).take_while(|own| frame.part(*own).is_some()).last()?)
    });
    let calls =
        frames.take_while(|frame| frame.constructor() != "main").filter_map(|frame| match frame.constructor() {
            "single" | "discard" | "rest" | "spread" => Some(part(frame, 0)),
            "protected" => Some(None),
            _ => None,
        });
    let mut calls = calls.peekable();
    // Unless it is a tail call, the innermost call has a frame of its own.
    calls.next_if(|first| {
        first.is_none_or(|first| first.equals(site)) && first.is_some() == (site.constructor() != "nowhere")
    });
    [Some(site).filter(|site| site.constructor() != "nowhere")].into_iter().chain(calls)
}

/// `file:line:`
fn place(site: Term<'_>) -> Option<String> {
    Some(format!("{}:{}:", site.file_name()?, site.position()?.line))
}

/// What `error` puts before a message, for a level.
pub fn origin(_: &mut Console, level: i64, site: Term<'_>, stack: Term<'_>) -> Bytes {
    let site = usize::try_from(level.wrapping_sub(1)).ok().and_then(|level| levels(site, stack).nth(level)?);
    site.and_then(place).map_or("".into(), |place| Bytes::shown(&format_args!("{place} ")))
}

pub fn traceback(_: &mut Console, site: Term<'_>, stack: Term<'_>) -> Bytes {
    let places = levels(site, stack).flatten().filter_map(place).take(TRACED_CALLS);
    Bytes::shown(&places.fold("stack traceback:".to_owned(), |text, place| format!("{text}\n\t{place} in a function")))
}

/// The message that a program catches. If nothing catches the failure, the table's error rules say the same.
pub fn explain(_: &mut Console, failure: Term<'_>, site: Term<'_>, stack: Term<'_>) -> Bytes {
    let word = |index| text(failure.part(index)).unwrap_or_default();
    let [first, second, third] = [0, 1, 2].map(|index| part(failure, index).unwrap_or(failure));
    // What fails in the library lies at the program's call of that.
    let call = levels(site, stack).map_while(|site| site).find(|site| site.position().is_some());
    let culprit = |term| culprit(term, site).unwrap_or_default();
    let argument = |problem| {
        let name = call.and_then(callee).map_or_else(|| library_name(site), |(_, name)| name);
        match first.get::<i64>().unwrap_or(0) - i64::from(call.is_some_and(|call| call.constructor() == "Method")) {
            0 => format!("calling '{name}' on bad self ({problem})"),
            number => format!("bad argument #{number} to '{name}' ({problem})"),
        }
    };
    let message = match failure.constructor() {
        "attempt" => format!("attempt to {} a {} value{}", word(0), kind(second), culprit(third)),
        "incomparable" => format!("attempt to compare {}", kinds(first, second)),
        "fraction" => format!("number{} has no integer representation", culprit(first)),
        "unclosable" => format!("variable '{}' got a non-closable value", culprit(second)),
        "bad_type" => argument(format!("{} expected, got {}", word(1), kind(third))),
        "bad_argument" => argument(word(1)),
        "bad_bound" => format!("bad 'for' {} (number expected, got {})", word(0), kind(second)),
        _ => word(0),
    };
    Bytes::shown(&call.and_then(place).map_or(message.clone(), |place| format!("{place} {message}")))
}

/// Says how reports show a value.
pub fn describe(term: Term<'_>, value: &mut Value) {
    let text = match term.constructor() {
        "none" => "nil".to_owned(),
        "several" if elements(term.part(0)).is_empty() => "no value".to_owned(),
        _ if value.kind == "primitive" => value.text.as_deref().unwrap_or_default().trim_start_matches('$').to_owned(),
        _ => return,
    };
    value.text = Some(text.into());
}
