//! The `aam` command, as a user meets it.

mod support;

use serde_json::json;
use support::{Output, aam};

const IDENTITY: &str = "((lambda (x) x) (lambda (y) y))";

#[test]
fn a_run_gives_its_value_and_steps() {
    for stage in ["written", "store", "pointer", "timed"] {
        let run = aam(&format!("run -m cek --stage {stage} --format json -"), IDENTITY);
        let expected =
            json!({"outcome": "value", "value": {"kind": "closure", "at": "1:17"}, "steps": 4, "output": ""});
        assert_eq!((run.status, run.json()), (0, expected));
    }
}

#[test]
fn a_trace_shows_the_states_of_the_figure() {
    let expected = "   0  start  <((lambda (x) x) (lambda (y) y)), {}, mt>
   1  app    <(lambda (x) x), {}, ar((lambda (y) y), {}, mt)>
   2  arg    <(lambda (y) y), {}, fn((lambda (x) x), {}, mt)>
   3  call   <x, {x -> ((lambda (y) y), {})}, mt>
   4  var    <(lambda (y) y), {}, mt>
(lambda (y) y) at 1:17
";
    assert_eq!(aam("run -m cek --trace -", IDENTITY).stdout, expected);
}

#[test]
fn an_analysis_gives_calls_and_bindings() {
    let report = aam("analyze -m cek --format json -", IDENTITY).json();
    let closure = |at| json!([{"kind": "closure", "at": at}]);
    assert_eq!((&report["complete"], &report["outcomes"]), (&json!(true), &json!(["value"])));
    assert_eq!(report["results"], closure("1:17"));
    assert_eq!(report["calls"], json!({"1:1": closure("1:2")}));
    assert_eq!(report["bindings"], json!({"x@1:11": closure("1:17")}));
}

#[test]
fn the_status_tells_how_it_ended() {
    assert_eq!(aam("check machines/samples/cm/applet.cm", "").status, 0);
    assert_eq!(aam("run machines/samples/ceshk/uncaught.ceshk", "").status, 1);
    assert_eq!(aam("run --max-steps 100 machines/samples/cek/omega.cek", "").status, 3);
    let cut_short = aam("analyze -m cek --max-states 2 --format json -", IDENTITY);
    assert_eq!((cut_short.status, &cut_short.json()["complete"]), (3, &json!(false)));
}

#[test]
fn bad_input_is_named_with_its_position() {
    let cases: [(&[u8], &str, &str); 9] = [
        (b"(lambda (x)\n  (x y))", "unbound variable `y`", "2:6"),
        (b"((lambda (x) x)", "never closed", "1:1"),
        (b"(lambda (x) x))", "closes nothing", "1:15"),
        (b"(lambda (x) x]", "expected `)`", "1:14"),
        (b"(lambda (x) (x x x))", "not a form", "1:13"),
        (b"(lambda (x y) x)", "malformed `lambda`", "1:1"),
        (b"; nothing\n", "empty", "1:1"),
        (b"(x \xff\xfe)", "UTF-8", "1:4"),
        (b"\x7fELF\0\0", "text file", "1:1"),
    ];
    for command in ["run", "analyze", "check"] {
        for (input, cause, position) in cases {
            let Output { status, stderr, .. } = aam(&format!("{command} -m cek -"), input);
            assert!(status == 2 && stderr.contains(cause) && stderr.contains(&format!(":{position}")), "{stderr}");
        }
    }
}

#[test]
fn bad_flags_are_refused() {
    for (arguments, cause) in [
        ("analyze --context kcfa:x -", "kcfa:x"),
        ("analyze --timeout=-1 -", "seconds"),
        ("analyze --gc --engine fast -", "--gc"),
        ("run -m nosuch -", "nosuch"),
        ("run no/such/file.cek", "no/such/file.cek"),
    ] {
        let Output { status, stderr, .. } = aam(arguments, IDENTITY);
        assert!(status == 2 && stderr.contains(cause), "{stderr}");
    }
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let run = aam("run -m cek --format json -", "\u{feff}; größe\r\n((λ (größe) größe)\r\n\t[λ (値) 値])\r\n");
    assert_eq!(run.json()["value"], json!({"kind": "closure", "at": "3:2"}));
}

#[test]
fn a_program_may_be_nested_100000_deep() {
    const DEPTH: usize = 100_000;
    let operands = "((lambda (x) x) ".repeat(DEPTH) + "(lambda (y) y)" + &")".repeat(DEPTH);
    let lambdas = "(lambda (x) ".repeat(DEPTH) + "x" + &")".repeat(DEPTH);
    let run = aam("run -m cek --format json -", &operands).json();
    assert_eq!((&run["steps"], &run["value"]["at"]), (&json!(4 * DEPTH), &json!(format!("1:{}", 16 * DEPTH + 1))));
    for program in [&operands, &lambdas] {
        for command in ["analyze", "analyze --format json", "check"] {
            assert_eq!(aam(&format!("{command} -m cek -"), program).status, 0, "{command}");
        }
    }
}

#[test]
fn show_prints_the_derived_rules() {
    let var = |stage: &str| {
        let shown = aam(&format!("show cek --stage {stage}"), "").stdout;
        shown.lines().find(|line| line.starts_with("var:")).unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
    };
    assert_eq!(var("written"), "var: <x, ρ, κ> => <v, ρ1, κ> where (v, ρ1) = ρ(x);");
    assert_eq!(var("store"), "var: <x, ρ, σ, κ> => <v, ρ1, σ, κ> where (v, ρ1) = σ(ρ(x));");
    assert_eq!(var("abstract"), "var: <x, ρ, σ, κ, t> => <v, ρ1, σ, κ, tick(ς)> where (v, ρ1) in σ(ρ(x));");
    assert!(aam("machines", "").stdout.lines().any(|line| line.starts_with("ceshk ")));
}

#[test]
fn random_programs_are_checked_and_their_rules_counted() {
    let starved = aam("check -m cek --random 20 --max-states 1 --max-steps 1 --format json", "").json();
    assert!(starved["incomplete"].as_u64() > Some(0) && starved["cut_short"].as_u64() > Some(0), "{starved}");
    assert_eq!(starved["verdict"], "limit");
    for (flags, said) in [("20 --max-states 1", "most analyses did not end"), ("9999999 --timeout 0.1", "--timeout")] {
        let Output { status, stdout, stderr } = aam(&format!("check -m cek --random {flags}"), "");
        assert!(status == 3 && !stdout.starts_with("covered") && (stdout + &stderr).contains(said), "{flags}");
    }
    let check = aam("check -m cek --random 50 --seed 3 --format json", "");
    assert_eq!((check.status, &check.json()["programs"]), (0, &json!(50)));
    assert!(check.json()["rules"].as_array().unwrap().iter().all(|rule| rule["fired"].as_u64() > Some(0)));
    for bad in ["check -m cek --random 0", "check -m cek --random 5 -", "check -m cek --random 5 --gc", "check -m cek"]
    {
        assert_eq!(aam(bad, "").status, 2, "{bad}");
    }
}

#[test]
fn the_annotator_prints_a_program() {
    let annotated = aam("annotate - read", "(lambda (x) (grant (read write) x))");
    assert_eq!(annotated.stdout, "(lambda (x) (frame (read) (grant (read) x)))\n");
    assert_eq!(aam("annotate - read)", "fail").status, 2);
    assert!(aam("annotate -", "(grant x)").stderr.contains("1:1"));
}
