//! Seeded random grammars of text syntax. Every open form has a precedence, so none has a conflict left.

use fastrand::Rng;

const GRAMMARS: u64 = 16;

/// Many of these run into each other, or into the start of a comment, if they touch.
const SIGNS: [&str; 14] = ["-", "--", "->", ">", "!", "!=", "<", "<-", "*", ".", "..", "and", "not", "mod"];

/// A form: its declaration, and how a program writes it, with `_` for an expression.
type Form = (String, Vec<String>);

fn precedence(rng: &mut Rng) -> String {
    format!(", {} {}", ["left", "left", "right", "right", "nonassoc"][rng.usize(..5)], rng.u8(1..5))
}

fn forms(rng: &mut Rng) -> (Vec<Form>, String) {
    let mut signs = SIGNS.to_vec();
    rng.shuffle(&mut signs);
    let (infix, rest) = signs.split_at(rng.usize(2..5));
    let (ranked, rest) = rest.split_at(2);
    let (postfix, rest) = rest.split_at(rng.usize(..3));
    // An operand that follows another must not start like an operator or a call.
    let has_juxtaposition = rng.bool();
    let prefix = if has_juxtaposition { &rest[..2] } else { &[infix[0], rest[0]] };
    let form = |declared: String, written: &[&str]| (declared, written.iter().map(|own| (*own).to_owned()).collect());
    let mut all = vec![(r#"e0 op e1 as Ranked"#.to_owned(), ranked.iter().map(|sign| format!("_ {sign} _")).collect())];
    for (shapes, declared, written) in [(infix, "e0 # e1", "_ # _"), (prefix, "# e", "# _"), (postfix, "e #", "_ #")] {
        for sign in shapes {
            let declared =
                format!("{} as F{}{}", declared.replace('#', &format!("{sign:?}")), all.len(), precedence(rng));
            all.push(form(declared, &[&written.replace('#', sign)]));
        }
    }
    all.push(match has_juxtaposition {
        true => form(format!("e0 e1 as Apply{}", precedence(rng)), &["_ _"]),
        false => form(format!(r#"e0 "(" e "," ... ")" as Call{}"#, precedence(rng)), &["_()", "_(_)", "_(_, _)"]),
    });
    let others = [
        form(format!(r#"e0 "?" e1 ":" e2 as Choose{}"#, precedence(rng)), &["_ ? _ : _"]),
        form(format!(r#"e0 "[" e1 "]" as Index{}"#, precedence(rng)), &["_[_]"]),
        form(
            format!(r#""if" e0 "then" e1 ("else" e2)?, right {}"#, rng.u8(..1)),
            &["if _ then _", "if _ then _ else _"],
        ),
        form(format!(r#""let" x "=" e0 "in" e1{} binds x in e1"#, precedence(rng)), &["let v = _ in _"]),
        form(r#""{" (n ":" e) ";" ...+ "}" as Pairs"#.to_owned(), &["{1: _}", "{1: _; 2: _}"]),
    ];
    all.extend(others.into_iter().filter(|_| rng.u8(..3) > 0));
    let operator = |(sign, number): (&&str, u8)| format!("{sign:?} as Operator{number}{}", precedence(rng));
    (all, ranked.iter().zip(0..).map(operator).collect::<Vec<_>>().join(" | "))
}

/// A module for each grammar, with its machine and a test that hands that and its forms to `assert_inverse`.
pub fn rust() -> String {
    let module = |seed: u64| {
        let (forms, operators) = forms(&mut Rng::with_seed(seed));
        let (declared, written): (Vec<String>, Vec<Vec<String>>) = forms.into_iter().unzip();
        let (declared, written) = (declared.join("\n| "), written.concat());
        format!(
            r#"mod seed_{seed} {{
                aam_runtime::machine! {{
                    machine Drawn;
                    syntax text {{
                        comment "(*" "*)";
                        x: Var; n: Int;
                        op: Operator ::= {operators};
                        e: Exp ::= x | n | "(" e ")" | {declared};
                    }}
                    state <e>;
                    start e => <e>;
                    final <_> => outcome read;
                }}
                #[test]
                fn printing_and_parsing_are_inverse() {{
                    super::assert_inverse::<Drawn>(&{written:?});
                }}
            }}"#
        )
    };
    (0..GRAMMARS).map(module).collect()
}
