//! `aam lsp`, through the protocol.

use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

struct Editor {
    server: Child,
    output: BufReader<ChildStdout>,
    requests: u64,
    uri: String,
    /// The last diagnostics that were published.
    published: Value,
}

impl Editor {
    fn open(name: &str, text: &str) -> Editor {
        let mut command = Command::new(env!("CARGO_BIN_EXE_aam"));
        let mut server = command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (output, uri) = (BufReader::new(server.stdout.take().unwrap()), format!("file:///no%20folder/{name}"));
        let mut editor = Editor { server, output, requests: 0, uri, published: Value::Null };
        assert_eq!(
            editor.ask("initialize", json!({ "capabilities": {} }))["result"]["capabilities"]["hoverProvider"],
            true
        );
        editor
            .tell("textDocument/didOpen", json!({ "textDocument": { "uri": editor.uri, "version": 1, "text": text } }));
        editor
    }

    fn send(&mut self, text: &str) {
        write!(self.server.stdin.as_ref().unwrap(), "Content-Length: {}\r\n\r\n{text}", text.len()).unwrap();
    }

    fn tell(&mut self, method: &str, parameters: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": parameters }).to_string());
    }

    fn receive(&mut self) -> Value {
        let mut header = String::new();
        (0..2).for_each(|_| assert!(self.output.read_line(&mut header).unwrap() > 0));
        let mut body = vec![0; header.trim().trim_start_matches("Content-Length: ").parse().unwrap()];
        self.output.read_exact(&mut body).unwrap();
        let message: Value = serde_json::from_slice(&body).unwrap();
        if message["method"] == "textDocument/publishDiagnostics" {
            self.published = message["params"].clone();
        }
        message
    }

    fn ask(&mut self, method: &str, parameters: Value) -> Value {
        self.requests += 1;
        let id = self.requests;
        self.send(&json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": parameters }).to_string());
        std::iter::repeat_with(|| self.receive()).find(|message| message["id"] == id).unwrap()
    }

    fn at(&mut self, method: &str, line: u32, character: u32) -> Value {
        let position = json!({ "line": line, "character": character });
        let parameters = json!({ "textDocument": { "uri": self.uri }, "position": position, "context": { "includeDeclaration": false } });
        self.ask(&format!("textDocument/{method}"), parameters)["result"].clone()
    }

    fn edit(&mut self, version: u32, text: &str) {
        let change =
            json!({ "textDocument": { "uri": self.uri, "version": version }, "contentChanges": [{ "text": text }] });
        self.tell("textDocument/didChange", change);
    }

    /// The code and the start of each diagnostic, once the analysis has ended. A hover waits for that.
    fn settled(&mut self) -> Vec<String> {
        self.at("hover", 0, 0);
        let own = |own: &Value| format!("{} {}", own["code"].as_str().unwrap(), start(own));
        self.published["diagnostics"].as_array().unwrap().iter().map(own).collect()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        drop(self.server.stdin.take());
        self.server.wait().unwrap();
    }
}

fn start(placed: &Value) -> String {
    format!("{}:{}", placed["range"]["start"]["line"], placed["range"]["start"]["character"])
}

const SHAPES: &str = "(define (area w h) (* w h))\r\n(define (square s) (area s s))\r\n\"𝑥é\" (square 2) (car (area 1 2))\r\n(display 1)";

#[test]
fn findings_and_dead_code_have_columns_of_utf_16() {
    let mut editor = Editor::open("shapes.scm", SHAPES);
    assert_eq!(editor.settled(), ["wrong_type 2:17", "unreached 3:0"]);
    let diagnostics = &editor.published["diagnostics"];
    assert_eq!([&diagnostics[0]["severity"], &diagnostics[1]["tags"][0]], [1, 1]);
}

#[test]
fn hovers_definitions_references_and_calls() {
    let mut editor = Editor::open("shapes.scm", SHAPES);
    assert_eq!(start(&editor.at("definition", 1, 21)[0]), "0:9");
    assert_eq!(
        editor.at("references", 0, 10).as_array().unwrap().iter().map(start).collect::<Vec<_>>(),
        ["1:20", "2:23"]
    );
    assert!(
        editor.at("hover", 1, 21)["contents"]["value"].as_str().unwrap().contains("area : (number, number) -> number")
    );
    assert_eq!(editor.at("hover", 1, 25)["contents"]["value"], "s may hold\n2");
    let area = editor.at("prepareCallHierarchy", 0, 10)[0].clone();
    let callers = editor.ask("callHierarchy/incomingCalls", json!({ "item": area }))["result"].clone();
    assert_eq!([&callers[0]["from"]["name"], &callers[1]["from"]["name"]], ["the program", "square"]);
    let callees = editor.ask("callHierarchy/outgoingCalls", json!({ "item": callers[1]["from"] }));
    assert_eq!(callees["result"][0]["to"]["name"], "area");
}

#[test]
fn errors_of_scope_come_before_the_analysis() {
    let mut editor = Editor::open("typo.scm", "(car 1)\n(lenght '())");
    let first = editor.receive()["params"]["diagnostics"].clone();
    assert_eq!((first.as_array().unwrap().len(), &first[0]["code"]), (1, &json!("unbound")));
}

#[test]
fn the_extension_picks_the_machine_and_the_program_is_not_run() {
    let witness = format!("{}/written-by-the-server", env!("CARGO_TARGET_TMPDIR"));
    let mut editor = Editor::open("main.lua", &format!("io.open({witness:?}, 'w')\nlocal t\nreturn t.x"));
    assert!(editor.settled().contains(&"index_error 2:7".to_owned()));
    assert!(!std::path::Path::new(&witness).exists());
}

#[test]
fn it_outlasts_bad_text_and_bad_messages_and_drops_outdated_work() {
    let mut editor = Editor::open("open.scm", "(define (f");
    assert!(editor.settled()[0].starts_with("syntax 0:"));
    editor.send("{ no JSON");
    assert_eq!(editor.ask("textDocument/rename", json!({}))["error"]["code"], -32601);
    // This macro expands until a limit stops it.
    editor.edit(2, "(define-syntax m (syntax-rules () ((_ x) (m (x x))))) (m 1)");
    editor.edit(3, "(cdr 5)");
    assert_eq!(editor.settled(), ["wrong_type 0:0"]);
    assert_eq!(editor.published["version"], 3);
    assert!(editor.ask("shutdown", Value::Null)["error"].is_null());
    editor.tell("exit", Value::Null);
    assert!(editor.server.wait().unwrap().success());
}
