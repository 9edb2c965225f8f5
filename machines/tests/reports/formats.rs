//! `tests/pictures` also hands these formats to the programs that read them.

use crate::{aam, command, file};
use serde_json::{Value, json};

const AWKWARD: &str = "(define (f |</script><b>&\"\\\\%|) (car \"</script>{0}\\\\%\x1b[31m\")) (f 1)";

#[test]
fn sarif_has_each_finding_with_its_level_and_region() {
    let program =
        "(define (é x) (car x))\n(é '(1))\n(if (= (random 2) 0) (é 5))\n(if (= (random 2) 0) (cdr 5) (error \"no\"))";
    let path = file("sarif", "a b.scm", program);
    let output = command("analyze --format sarif").arg("a b.scm").current_dir(path.parent().unwrap()).output().unwrap();
    let log: Value = serde_json::from_slice(&output.stdout).unwrap();
    let (run, results) = (&log["runs"][0], log["runs"][0]["results"].as_array().unwrap());
    assert_eq!((&log["version"], &run["invocations"][0]["executionSuccessful"]), (&json!("2.1.0"), &json!(true)));
    assert_eq!(results.iter().map(|own| own["level"].clone()).collect::<Value>(), json!(["warning", "error", "note"]));
    let region = json!({"startLine": 1, "startColumn": 15, "endLine": 1, "endColumn": 22});
    let place = json!({"artifactLocation": {"uri": "a%20b.scm"}, "region": region});
    assert_eq!(results[0]["locations"][0]["physicalLocation"], place);
    assert_eq!(results[0]["relatedLocations"][0]["physicalLocation"]["region"]["startLine"], 3);
}

#[test]
fn the_state_graph_has_the_rules_of_the_run_on_its_edges() {
    let graph =
        aam("analyze -m cek --engine per-state --context paper:0 --format dot -", "((lambda (x) x) (lambda (y) y))")
            .stdout;
    let edges: Vec<&str> = graph.lines().filter(|line| line.contains("-> n")).map(str::trim).collect();
    let edge = |(from, rule)| format!("n{from} -> n{} [label=\"{rule}\"];", from + 1);
    assert_eq!(edges, (0..).zip(["start", "app", "arg", "call", "var"]).map(edge).collect::<Vec<_>>());
}

#[test]
fn the_call_graph_joins_each_procedure_to_those_that_it_calls() {
    let graph = aam("analyze -m scheme --format dot --graph calls -", "(define (f) (g))\n(define (g) (g))\n(f)").stdout;
    let edges: Vec<&str> = graph.lines().filter(|line| line.contains("-> n")).map(str::trim).collect();
    assert_eq!(edges, ["n0 -> n1 [label=\"3:1\"];", "n1 -> n2 [label=\"1:13\"];", "n2 -> n2 [label=\"2:13\"];"]);
}

#[test]
fn the_call_graph_has_the_calls_that_a_library_procedure_makes() {
    let graph = aam("analyze -m scheme --format dot --graph calls -", "(map (lambda (x) x) '(1))").stdout;
    assert!(graph.contains("n1 [label=\"1:6 (lambda (x) x)\"]") && !graph.contains("n2"), "{graph}");
}

#[test]
fn every_format_says_when_it_is_incomplete() {
    for format in ["text", "sarif", "dot", "html"] {
        let output =
            aam(&format!("analyze -m cek --max-states 1 --format {format} -"), "((lambda (x) x) (lambda (y) y))");
        assert!(output.status == 3 && output.stdout.contains("raise it with --max-states"), "{format}");
    }
    let text = aam("analyze -m cek --max-states 1 -", "((lambda (x) x) (lambda (y) y))").stdout;
    assert!(text.lines().next().unwrap().ends_with("no findings so far"), "{text}");
}

#[test]
fn a_programs_text_stays_text() {
    for command in
        ["analyze --show all", "analyze --format sarif", "analyze --format dot", "why --at 1:33", "run", "run --trace"]
    {
        let output = aam(&format!("{command} -m scheme -"), AWKWARD);
        assert!(output.status < 2 && !(output.stdout + &output.stderr).contains('\x1b'), "{command}");
    }
    for command in ["analyze", "run"] {
        let page = aam(&format!("{command} --format html -m scheme -"), AWKWARD).stdout;
        assert_eq!((page.matches("</script>").count(), page.matches("<b>").count()), (2, 0));
    }
    assert!(aam("analyze --format sarif -m scheme -", AWKWARD).stdout.contains("{{0}}"));
}

#[test]
fn latex_has_inherited_rules_and_guards() {
    let document = aam("show cm --stage abstract --format latex", "").stdout;
    assert!(document.is_ascii() && document.ends_with("\\end{document}\n"));
    for piece in [r"\footnotesize var}", r"\footnotesize deny}", r"where $\lnot \name{ok}(", r"\in \sigma (\rho (x))"] {
        assert!(document.contains(piece), "{piece} in {document}");
    }
}

#[test]
fn one_input_gives_the_same_bytes() {
    for format in ["text", "sarif", "dot", "html"] {
        let report = || aam(&format!("analyze -m scheme --format {format} -"), AWKWARD).stdout;
        assert_eq!(report(), report());
    }
}

/// The keys that some object has twice. A parsed value would have kept only one of each.
fn repeated_keys(json: &str) -> Vec<&str> {
    let (mut objects, mut repeated, mut rest) = (Vec::new(), Vec::new(), json);
    while let Some(start) = rest.find(['{', '}', '"']) {
        let mut length = 1;
        match &rest[start..=start] {
            "{" => objects.push(std::collections::HashSet::new()),
            "}" => drop(objects.pop()),
            _ => {
                let mut strings = serde_json::Deserializer::from_str(&rest[start..]).into_iter::<String>();
                let text = strings.next().unwrap().unwrap();
                length = strings.byte_offset();
                if rest[start + length..].starts_with(':') && !objects.last_mut().unwrap().insert(text) {
                    repeated.push(&rest[start..start + length]);
                }
            }
        }
        rest = &rest[start + length..];
    }
    repeated
}

#[test]
fn no_object_has_a_key_twice() {
    assert_eq!(repeated_keys(r#"{"a":{"b":"}\"","a":1},"c":[{"b":2}],"a":3}"#), ["\"a\""]);
    let part = "(define (g y) (let ((z y)) (car z))) (g '(1))";
    file("keys", "part.scm", part);
    for (name, program) in [
        ("loaded.scm", "(load \"part.scm\") (load \"./part.scm\") (define (f) (include \"part.scm\")) (f)"),
        ("copied.scm", "(define-syntax both (syntax-rules () ((_ e) (list e e)))) (both ((lambda (x) x) 1))"),
        ("made.scm", "(define-syntax m (syntax-rules () ((_ e) ((lambda (t) ((lambda (t) t) t)) e)))) (m (m 1))"),
        ("sugar.iswim", "(let* ((a 1) (a (+ a 1))) (begin a a (+ a 2)))"),
    ] {
        let path = file("keys", name, program);
        for engine in ["fast", "per-state"] {
            let mut analyze = command(&format!("analyze --engine {engine} --format json {name}"));
            let output = analyze.current_dir(path.parent().unwrap()).output().unwrap();
            let report = String::from_utf8(output.stdout).unwrap();
            assert!(output.status.success() && report.contains('@'), "{name}: {report}");
            assert_eq!(repeated_keys(&report), [""; 0], "{name}");
        }
    }
}
