//! A run-time error speaks of what the program wrote.

use aam_machines::Scheme;
use aam_runtime::{Context, Outcome};

use crate::parse;

const FAILURES: [(&str, &str); 21] = [
    ("(display 1 2)", "wrong type: `display` is given 2"),
    ("(newline 5)", "wrong type: `newline` is given 5"),
    ("(write-char 1)", "wrong type: `write-char` is given 1"),
    ("(write-string 1 (current-output-port))", "wrong type: `write-string` is given 1"),
    ("(read 1)", "wrong type: `read` is given 1"),
    ("(apply + 1)", "wrong type: `apply` is given 1"),
    ("(- 'a)", "wrong type: `-` is given a"),
    ("(+ 'a)", "wrong type: `+` is given a"),
    ("(atan 'a 1)", "wrong type: `atan` is given a, 1"),
    ("(string 1)", "wrong type: `string` is given 1"),
    ("(list-ref '(1) 3)", "wrong type: `list-ref` is given ()"),
    ("(vector-map - 1)", "wrong type: `vector-map` is given 1"),
    ("(for-each (lambda all 0) '(1) '(1) 1)", "wrong type: `for-each` is given 1"),
    ("(error-object-message 1)", "wrong type: `error-object-message` is given 1"),
    ("(force (delay-force 1))", "wrong type: `delay-force` is given 1"),
    ("(let () (define-record-type point #f #f (x across)) (across 1))", "wrong type: `across` is given 1"),
    ("(make-vector -1 'a)", "bad length: `make-vector` is given -1, a"),
    ("(car)", "wrong number of arguments: `car` takes 1 argument and is given 0"),
    ("(1 2)", "1 is not a procedure"),
    ("(vector-ref (vector 1) 1)", "1 is not an index of a vector of length 1"),
    ("nowhere", "`nowhere` is not defined"),
];

#[test]
fn a_run_a_finding_and_a_handler_get_the_same_message() {
    for (text, message) in FAILURES {
        let Outcome::Error(error) = Scheme::run(&parse(text)).outcome else { panic!("{text} does not fail") };
        assert_eq!(error.message, message);
        let findings = Scheme::analyze(&parse(text), Context::Zero).findings();
        // A finding leaves out the operands that are not at fault, and adds what the primitive takes.
        let at_fault = if text == "(atan 'a 1)" { message.trim_end_matches(", 1") } else { message };
        let told: Vec<&str> = findings.iter().filter_map(|found| found.message.split("; it takes ").next()).collect();
        assert_eq!(told, [at_fault]);
        let handled = format!("(guard (e (#t (display (error-object-message e)))) {text})");
        assert_eq!(Scheme::run(&parse(&handled)).output, message);
    }
}
