//! Text syntax: what is read, what is printed, and what is refused.

use super::*;
use aam_machines::{Bytecode, Curly, Prototypes};
use aam_runtime::syntax::Source;
use aam_runtime::view::{Ref, Sequence};
use aam_runtime::{Term, machine};
use fastrand::Rng;

include!(concat!(env!("OUT_DIR"), "/grammars.rs"));

/// The tree, written without the printer.
fn shape(term: Term) -> String {
    let elements =
        term.get::<Sequence<Ref<Term>>>().map(|all| all.elements.iter().map(|element| shape(element.term())).collect());
    let parts: Vec<String> = elements.unwrap_or_else(|| (0..).map_while(|index| term.part(index)).map(shape).collect());
    match term.get::<i64>() {
        Some(number) => number.to_string(),
        None => format!("{}({})", term.constructor(), parts.join(" ")),
    }
}

fn read<M: Machine>(text: &str) -> Option<String> {
    Program::<M>::parse(text).ok().map(|program| shape(program.syntax().term()))
}

/// With brackets around every part, so that precedence has no say.
fn bracketed(rng: &mut Rng, forms: &[&str], depth: u8) -> String {
    if depth == 0 || rng.u8(..6) == 0 {
        return rng.u8(..100).to_string();
    }
    let mut pieces = forms[rng.usize(..forms.len())].split('_');
    let first = pieces.next().unwrap().to_owned();
    pieces.fold(first, |text, piece| format!("{text}( {} ){piece}", bracketed(rng, forms, depth - 1)))
}

/// The printed text is the same tree, and is another or none without any one pair of its brackets.
fn assert_inverse<M: Machine>(forms: &[&str]) {
    let (mut rng, mut needed) = (Rng::with_seed(0), 0);
    for _ in 0..rounds(300) {
        let text = bracketed(&mut rng, forms, 4);
        let (tree, printed) = (read::<M>(&text), Program::<M>::parse(&text).unwrap().to_string());
        assert_eq!(read::<M>(&printed), tree, "{text}\n{printed}");
        let mut open = Vec::new();
        for (close, bracket) in printed.match_indices(['(', ')']) {
            if bracket == "(" {
                open.push(close);
                continue;
            }
            let open = open.pop().unwrap();
            let without = format!("{} {} {}", &printed[..open], &printed[open + 1..close], &printed[close + 1..]);
            assert_ne!(read::<M>(&without), tree, "{printed}\n{without}");
            needed += 1;
        }
    }
    assert!(needed > 10);
}

fn printed<M: Machine>(text: &str) -> String {
    Program::<M>::parse(text).unwrap().to_string()
}

/// The message with its position, and any help.
fn refusal<M: Machine>(text: &str) -> String {
    let error = Program::<M>::parse(text).unwrap_err();
    format!("{error}{}", error.help.iter().map(|help| format!("; {help}")).collect::<String>())
}

#[test]
fn a_program_prints_as_people_write_it() {
    let text = "var a = [1, 2 * (3 + 4)]; if (a[0] < 2) { a[1] = len(a); } else { return {k: true}.k; }";
    assert_eq!(printed::<Curly>(&text.replace(' ', " /* */ ")), text.replace("{k: true}", "{ k: true }"));
    assert_eq!(printed::<Curly>("return ((1 - 2) - (3 - 4)) * (5);"), "return (1 - 2 - (3 - 4)) * 5;");
    assert_eq!(printed::<Prototypes>("nil.k := \"a\\n\""), "nil[\"k\"] := \"a\\n\"");
}

#[test]
fn an_error_says_what_could_come_and_what_is_open() {
    for (text, message) in [
        ("print(1,\n  2;", "2:4: expected `)`, `,` or an operator, found `;`; the `(` at 1:6 has no `)` yet"),
        ("var x = ;", "1:9: expected an Exp, found `;`"),
        (
            "while (true) {\n  1;\n// end\n",
            "2:5: expected `}` or a Statement, found the end of the text; the `{` at 1:14 has no `}` yet",
        ),
        ("var while = 1;", "1:5: expected a name, found `while`"),
        ("return 1 /* 2;", "1:10: this comment is never closed; it needs `*/`"),
        ("return \"a;\nreturn \"b\";", "1:8: this string is not closed on its line"),
        ("return 12ab;", "1:8: `12ab` is no number that this language has"),
        ("return 1 @ 2;", "1:10: no token starts with `@`"),
        ("if (true) { var x = 1; } return x;", "1:33: unbound variable `x`"),
    ] {
        assert_eq!(refusal::<Curly>(text), message);
    }
    assert!(refusal::<Curly>("return 1 < 2 < 3;").starts_with("1:14: expected `;`"));
}

#[test]
fn a_file_as_people_save_it_reads_like_a_clean_one() {
    let bytes = b"\xef\xbb\xbf// caf\xe9\r\nvar gr\xc3\xb6\xc3\x9fe = 2;\r\n\treturn gr\xc3\xb6\xc3\x9fe * 21;\r\n";
    assert_eq!(run::<Curly>(&Source::decode(bytes)), "42");
    assert_eq!(
        refusal::<Curly>(&Source::decode(b"return \"caf\xe9\";")),
        "1:12: this is not UTF-8 text; save the program as UTF-8"
    );
}

#[test]
fn forms_that_start_at_one_byte_are_told_apart() {
    let text = "function f(x) { return function (y) { return y; }; }\nreturn f(1)(\"a\") + 1;";
    let analysis = analyze::<Curly>(text);
    assert_eq!(texts(&analysis.calls().iter().map(|site| &site.at).collect::<Vec<_>>()), ["2:9", "2:12"]);
    let finding = &analysis.findings()[0];
    assert_eq!((finding.at.to_string().as_str(), analysis.source().slice(finding.span)), ("2:18", "f(1)(\"a\") + 1"));
    let named = ["2:8", "2:9", "2:12"].map(|at| analysis.source().slice(analysis.expression_at(at).unwrap()));
    assert_eq!(named, ["f", "f(1)", "f(1)(\"a\")"]);
}

#[test]
fn deep_and_long_programs_are_read_and_printed() {
    const DEPTH: usize = 100_000;
    assert_eq!(run::<Curly>(&format!("return {}7{};", "(".repeat(DEPTH), ")".repeat(DEPTH))), "7");
    let nested = format!("return {}0{};", "1 - (".repeat(DEPTH), " - 0)".repeat(DEPTH));
    assert_eq!(printed::<Curly>(&nested), nested);
    assert_eq!(run::<Curly>(&format!("var x = 0; {} return x;", "var x = x + 1;".repeat(DEPTH))), "100000");
    assert!(refusal::<Curly>(&"[".repeat(DEPTH)).ends_with("the `[` at 1:100000 has no `]` yet"));
}

fn assert_damage_is_refused_or_read<M: Machine>(machine: &str, name: &str) {
    let (original, mut rng, mut refused) = (sample(machine, name).into_bytes(), Rng::with_seed(0), 0);
    for _ in 0..rounds(1500) {
        let mut bytes = original.clone();
        for _ in 0..rng.usize(1..4) {
            let [at, from] = [(); 2].map(|()| rng.usize(..bytes.len()));
            let end = bytes.len().min(at + rng.usize(..6));
            let piece = if rng.u8(..4) == 0 {
                vec![rng.u8(..)]
            } else {
                bytes[from..].iter().take(rng.usize(..9)).copied().collect()
            };
            bytes.splice(at..end, piece);
        }
        let text = Source::decode(&bytes);
        match Program::<M>::parse(&text) {
            Ok(program) => assert_eq!(read::<M>(&program.to_string()), read::<M>(&text), "{text}"),
            Err(error) => {
                assert!(text.get(error.span.start as usize..error.span.end as usize).is_some(), "{text}");
                refused += 1;
            }
        }
    }
    assert!(0 < refused && refused < rounds(1500));
}

#[test]
fn damaged_text_is_refused_at_a_place_or_read() {
    assert_damage_is_refused_or_read::<Curly>("curly", "counter");
    assert_damage_is_refused_or_read::<Prototypes>("prototypes", "drain");
    assert_damage_is_refused_or_read::<Bytecode>("bytecode", "sum");
}

/// `[==[ … ]==]`, with any number of `=`.
fn long_string(text: &str) -> Option<usize> {
    let level =
        text.strip_prefix('[')?.find(|letter| letter != '=').filter(|level| text[level + 1..].starts_with('['))?;
    text.find(&format!("]{}]", "=".repeat(level))).map(|end| end + level + 2)
}

machine! {
    /// Tokens of its own, names that need no binder, and a library.
    machine Shell;
    syntax text {
        token x = r"\$[a-z]+";
        token m = "'[^']*'";
        token w = long_string;
        x: Var; y: Name; m: Str; w: Long = base String;
        e: Exp ::= x | m | w | "setting" y;
        s: Statement ::= "echo" e | "local" x "=" e s ... binds x in s;
        P: Script ::= s ... as Lines;
    }
    unbound y => [|setting y|];
    library = "local $home = '/root'";
    domains { d: Value ::= m | w | y; ρ: Env = x -> d; }
    state run<[s ...], ρ, d>, load<P>;
    start P => load<P>;
    final run<[], _, d> => d;
    load:  load<[|s ...|]>                          => run<[s ...], {}, "">;
    echo:  run<[[|echo e|], s ...], ρ, _>           => run<[s ...], ρ, value(e, ρ)>;
    local: run<[[|local x = e s ...|], _ ...], ρ, d> => run<[s ...], ρ[x -> value(e, ρ)], d>;
    fn value(e, ρ) -> d;
    value(x, ρ)             = ρ(x);
    value(m, _)             = m;
    value(w, _)             = w;
    value([|setting y|], _) = y;
}

#[test]
fn a_table_has_tokens_of_its_own_and_says_what_an_unbound_name_means() {
    assert_eq!(run::<Shell>("local $a = 'it' echo $a"), "\"it\"");
    assert_eq!(run::<Shell>("echo [=[a]]b]=]"), "\"[=[a]]b]=]\"");
    assert_eq!((run::<Shell>("echo $home"), run::<Shell>("echo $path")), ("\"/root\"".into(), "$path".into()));
    assert!(printed::<Shell>("echo  'a b'").ends_with("echo 'a b'"));
    assert_sound::<Shell>(100);
}

machine! {
    /// An extension adds an operator, a statement and sugar.
    machine Power extends Curly;
    syntax text {
        op += "%" as Remainder, left 7;
        s += "unless" "(" e ")" B | x "+=" e ";" as Increase;
    }
    sugar [|unless (e) B|] => [|if (!e) B|];
    sugar [|x += e;|]      => [|x = x + e;|];
    arithmetic("%", n0, n1) = n where n = remainder(n0, n1);
    fn remainder(n, n) -> n? = i64::checked_rem;
}

#[test]
fn an_extension_adds_forms_and_operators() {
    assert_eq!(run::<Power>("var a = 1; unless (a == 2) { a += 2 * 7 % 4; } return a;"), "3");
}
