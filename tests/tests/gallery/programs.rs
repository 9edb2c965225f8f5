//! Programs of several files, open programs, code that is read at run time, and what a rule may ask of a run.

use super::*;
use aam_machines::{Curly, Iswim, Prototypes};
use aam_runtime::syntax::{Interface, Source};
use aam_runtime::{SyntaxError, machine};

/// Saves files in a new folder, and reads the first.
fn saved(folder: &str, files: &[(&str, &str)]) -> Result<Program<Curly>, SyntaxError> {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(folder);
    std::fs::create_dir_all(folder.join("lib")).unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.join(name), text).unwrap());
    Program::read(&mut Source::new(folder.join(files[0].0).to_str().unwrap(), files[0].1))
}

#[test]
fn an_imported_file_is_run_and_analyzed_at_its_own_positions() {
    let main =
        ("main.curly", "var ratio = import \"lib/ratio\";\nreturn ratio(6, 3) + (import \"./lib/ratio.curly\")(1, 0);");
    let program =
        saved("imports", &[main, ("lib/ratio.curly", "\u{feff}// A\r\nreturn function (a, b) { return a / b; };")])
            .unwrap();
    let Outcome::Error(error) = Curly::run(&program).outcome else { panic!("no error") };
    assert!(error.at.to_string().ends_with("lib/ratio.curly:2:35"), "{}", error.at);
    let findings = Curly::analyze(&program, Context::Zero).findings();
    assert_eq!(findings.iter().map(|finding| &finding.at).collect::<Vec<_>>(), [&error.at]);
    assert!(matches!(Analyzer::new(Context::Auto).check(&program), Verdict::Covered(_)));
}

#[test]
fn a_file_is_closed_and_must_be_there() {
    let error = saved("closed", &[("main.curly", "var a = 1; import \"b\";"), ("b.curly", "\nreturn a;")]).unwrap_err();
    assert!(error.to_string().ends_with("b.curly:2:8: unbound variable `a`"), "{error}");
    let error = saved("missing", &[("main.curly", "import \"lib\";")]).unwrap_err();
    assert_eq!(error.to_string(), "1:8: cannot find `lib`");
    assert!(error.help.unwrap().ends_with("missing/lib.curly`"));
    // Files that import each other are read once, and the table says what that means.
    let cycle =
        saved("cycle", &[("a.curly", "return false ? import \"b\" : 1;"), ("b.curly", "import \"a\";")]).unwrap();
    assert_eq!(answer(&Curly::run(&cycle).outcome), "1");
}

fn open<M: Machine>(text: &str, entries: &[&str], externs: &[&str]) -> Result<Analysis, SyntaxError> {
    let (mut source, mut interface) = (Source::new("open", text), Interface::default());
    (interface.entries, interface.externs) = (texts(entries), texts(externs));
    source.set_interface(interface);
    Program::<M>::read(&mut source).map(|program| Analyzer::new(Context::Auto).analyze(&program))
}

#[test]
fn unknown_code_may_call_an_entry_and_change_what_it_is_given() {
    let library = "let safe = method (self) { 1 + 2 } in\nlet double = method (self, n) { n + n } in nil";
    assert_eq!(errors(&open::<Prototypes>(library, &[], &[]).unwrap()), [""; 0]);
    assert_eq!(errors(&open::<Prototypes>(library, &["safe"], &[]).unwrap()), [""; 0]);
    assert_eq!(errors(&open::<Prototypes>(library, &["double"], &[]).unwrap()), ["2:35 wrong_type"]);
    let client = "let kept = (object.n := 1) in let lent = (object.n := 1) in\nhost.take(lent);\nkept.n + 1;\nlent.n";
    let lines: Vec<u32> =
        open::<Prototypes>(client, &[], &["host"]).unwrap().findings().iter().map(|own| own.at.line).collect();
    assert!(lines.contains(&4) && !lines.contains(&3), "{lines:?}");
    let refusal = |entry| open::<Prototypes>(library, &[entry], &[]).unwrap_err().message;
    assert_eq!(refusal("triple"), "the program does not define the entry `triple`");
    assert!(open::<Curly>("1;", &["f"], &[]).unwrap_err().message.contains("only closed programs"));
}

machine! {
    /// A model for S-expressions, a depth past which recursion is an error, and positions as values.
    machine Placed extends Iswim;
    syntax { e += (line e) | (position e) | input; }
    domains { m: Str; d += m; }
    each_extern = "(let (($name input)) $program)";
    each_entry = "(begin ($name input) $program)";
    input:    ev<input, _, κ>        => co<any(), κ>;
    line:     ev<(line e), _, κ>     => co<line(e), κ>;
    position: ev<(position e), _, κ> => co<position(e), κ>;
    #[before(call)]
    too_deep: ap<closure(_, _), _, κ> => error "the stack is too deep" where deeper_than(κ, 800);
    #[effect]
    fn any() -> n = |_| 0;
}

#[test]
fn a_model_serves_s_expressions_too() {
    let text = "(let ((one 1)) (letrec ((invert (lambda (n) (/ one n)))) (/ 1 size)))";
    assert_eq!(
        errors(&open::<Placed>(text, &["invert"], &["size"]).unwrap()),
        ["1:45 division_by_zero", "1:58 division_by_zero"]
    );
}

#[test]
fn a_rule_can_ask_where_a_form_is() {
    assert_eq!(run::<Placed>("(+ (line 0)\n\n (line 0))"), "4");
    let program = Program::<Placed>::read(&mut Source::new("here.placed", "\n  (position 0)")).unwrap();
    assert_eq!(answer(&Placed::run(&program).outcome), "\"here.placed:2:13\"");
}

#[test]
fn recursion_past_a_declared_depth_is_an_error_at_every_stage() {
    let sum = |count| format!("(letrec ((sum (lambda (n) (if (= n 0) 0 (+ n (sum (- n 1))))))) (sum {count}))");
    assert_eq!(run::<Placed>(&sum(790)), "312445");
    let program = Placed::parse(&sum(1000)).unwrap();
    assert_eq!(answer(&Placed::run(&program).outcome), "error too_deep");
    assert!(matches!(Analyzer::new(Context::Zero).check(&program), Verdict::Assumed { .. }));
    assert_eq!(errors(&Placed::analyze(&program, Context::Zero)), [""; 0]);
}

#[test]
fn code_that_is_read_is_run_by_the_same_table() {
    assert_eq!(run::<Prototypes>(r#"let o = eval "object.twice := method (self, n) { n + n }" in o.twice(21)"#), "42");
    let failure = |text: &str| match Prototypes::run(&Prototypes::parse(text).unwrap()).outcome {
        Outcome::Error(error) => format!("{} {} {}", error.at, error.rule, error.message),
        other => panic!("{other:?}"),
    };
    assert_eq!(failure("1;\neval \"object.k\""), "2:1 missing no object here has the key \"k\"");
    assert_eq!(failure("let x = 1 in eval \"1 + x\""), "1:14 program eval:1:5: unbound variable `x`");
}

#[test]
fn an_analysis_names_what_it_assumes_of_such_code() {
    let program = Prototypes::parse(r#"eval "1" + 1"#).unwrap();
    let analysis = Prototypes::analyze(&program, Context::Auto);
    assert!(texts(&analysis.notes()).concat().contains("the code that `eval` reads gives a number or a string"));
    assert_eq!(analysis.outcomes(), ["error", "value"]);
    assert!(matches!(Analyzer::new(Context::Zero).check(&program), Verdict::Assumed { .. }));
}

#[test]
fn code_that_is_garbage_takes_no_memory() {
    let text =
        r#"let c = (object.n := 0) in while (c.n == 20000) == nil do c.n := c.n + eval "let a = \"text\" in 1"; c.n"#;
    let run =
        Run::new(&Prototypes::parse(text).unwrap(), Stage::Written).limits(Limits::default().memory(12 << 20)).finish();
    assert_eq!(answer(&run.outcome), "20000");
}
